"""The entry point: runs a command, or opens the window."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib.metadata import version

from solvers.control import Stopped
from solvers.errors import InputError
from workbench.cli import commands
from workbench.cli.status import BAD_INPUT, DONE, STOPPED
from workbench.preflight import require_display


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    try:
        if not words or (len(words) == 1 and words[0] not in names and not words[0].startswith("-")):
            require_display()
            from workbench.launch import open_window

            return open_window(words[0] if words else None)
        arguments = _parser([words[0]] if words[0] in names else names).parse_args(words)
        return int(arguments.run(arguments))
    except InputError as error:
        from workbench.cli.terminal import warn

        warn(str(error), "error")
        return BAD_INPUT
    except (KeyboardInterrupt, Stopped):
        return STOPPED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE


def _parser(names: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="auction-workbench",
        usage="auction-workbench [FILE]\n       auction-workbench COMMAND ...",
        description="Design auctions for indivisible goods. Without a command, the window opens.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('auction-workbench')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog=parser.prog)
    for name in names:
        command = importlib.import_module(f"{commands.__name__}.{name}")
        subparser = subparsers.add_parser(name, help=command.__doc__, description=command.__doc__)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser
