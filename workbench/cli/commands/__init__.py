"""One module per command: its docstring is the help line, and it defines `add_arguments` and `run`."""
