"""A market in other programs' formats. Whatever a format cannot hold is named."""

from solvers.files.export.formats import FORMATS, export, format_of

__all__ = ["FORMATS", "export", "format_of"]
