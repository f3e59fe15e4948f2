"""Tables as text, for CSV files and the clipboard."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

from solvers.files.atomic import write_atomically
from solvers.market.bundle import Bundle, spell_bundle
from solvers.money import decimal_places, format_money

Rows = Iterable[Iterable[object]]
"""Cells are text, numbers, bundles or None. A heading is a row like any other."""

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?[\d,]*\.?\d+(?:[eE][+-]?\d+)?%?")


def printable(text: str) -> str:
    """Without control characters, or the stray bytes of a file's name."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


def defused(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def restored(text: str) -> str:
    """The inverse of `defused`."""
    return text[1:] if text[:1] == "'" and defused(text[1:]) == text else text


def cell_text(cell: object, order: Mapping[str, int] | None = None, *, exact: bool = False) -> str:
    """A spreadsheet reads "1/3" as a date, so unless `exact` such an amount becomes the nearest decimal."""
    if isinstance(cell, Fraction):
        return format_money(cell) if exact or decimal_places(cell) is not None else repr(float(cell))
    if isinstance(cell, Bundle):
        return defused(spell_bundle(cell, order or {}))
    if isinstance(cell, int | float):
        return str(cell)
    return "" if cell is None else defused(str(cell))


def delimited(
    rows: Rows, delimiter: str = ",", order: Mapping[str, int] | None = None, *, exact: bool = False
) -> str:
    """The rows, each ended by a line feed. `order` is the market's, for the goods within a bundle."""
    special = re.compile(f'[{re.escape(delimiter)}"\r\n]')

    def quoted(cell: object) -> str:
        text = cell_text(cell, order, exact=exact)
        return '"' + text.replace('"', '""') + '"' if special.search(text) else text

    return "".join(delimiter.join(map(quoted, row)) + "\n" for row in rows)


def save_csv(
    path: str | os.PathLike[str], rows: Rows, order: Mapping[str, int] | None = None, *, exact: bool = False
) -> None:
    """Write a CSV file, or TSV if the name ends so. Raises `InputError` if it cannot be written."""
    text = delimited(rows, "\t" if str(path).lower().endswith(".tsv") else ",", order, exact=exact)
    write_atomically(path, spreadsheet_bytes(text))


def spreadsheet_bytes(text: str) -> bytes:
    # Without a byte-order mark Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def pasted_rows(text: str) -> list[list[str]]:
    """The cells of a range copied from a spreadsheet. Only tabs part them, so "1,250" stays one cell."""
    text = text.removeprefix("\ufeff").rstrip("\r\n")
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:
        rows = [line.split("\t") for line in text.splitlines()]
    return [[restored(cell.strip()) for cell in row or [""]] for row in rows]
