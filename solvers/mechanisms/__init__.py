"""The mechanisms. Each module or package here that defines `MECHANISM` is in the registry."""
