"""A table's cells as the text that a reader sees."""

import re
from fractions import Fraction
from typing import NamedTuple

from solvers.market import Bundle, Market
from solvers.money import decimal_places, show_money
from solvers.outcome import Cell, Table

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MOST_PADDING = 6
CHECK_TONES = {"Passed": "good", "Failed": "bad", "Not checked": "warning"}


class Spelled(NamedTuple):
    columns: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    tones: list[str | None]
    """For each row of the table of checks, the colour of its first cell."""


def printable(text: str) -> str:
    return _CONTROL.sub("\ufffd", text.replace("\r\n", "\n"))


def spelled(table: Table, market: Market) -> Spelled:
    columns = [[row[at] for row in table.rows] for at in range(len(table.columns))]
    checks = table.columns[:2] == ("Result", "Claim")
    return Spelled(
        list(map(printable, table.columns)),
        [any(isinstance(cell, int | Fraction) for cell in cells) for cells in columns],
        list(zip(*(_texts(cells, market) for cells in columns), strict=True)),
        [CHECK_TONES.get(str(row[0])) if checks else None for row in table.rows],
    )


def _texts(cells: list[Cell], market: Market) -> list[str]:
    """Decimals get the same number of places down the column, so that their digits line up."""
    denominators = {cell.denominator for cell in cells if isinstance(cell, Fraction)}
    counts = [decimal_places(Fraction(1, denominator)) for denominator in denominators]
    places = 0 if None in counts else max((count or 0 for count in counts), default=0)

    def text(cell: Cell) -> str:
        if isinstance(cell, int | Fraction):
            whole, _, part = (shown := show_money(cell)).partition(".")
            return f"{whole}.{part:0<{places}}" if 0 < places <= _MOST_PADDING else shown
        return printable(market.spell(cell) if isinstance(cell, Bundle) else cell or "")

    return list(map(text, cells))
