"""Examples, the icon and help text."""
