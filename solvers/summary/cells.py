"""Numbers in tables. A column has one notation, so that its digits line up."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

from solvers.market import Bundle, Market
from solvers.money import (
    LARGE,
    MAX_DIGITS,
    MOST_PLACES,
    Money,
    decimal_places,
    money_places,
    show_exact,
    show_money,
    show_rounded,
)
from solvers.outcome import Cell, Table

_WORDED_FIGURE = re.compile(r"≈?[−+]?\d[\d,.]*%?( ± [\d,.]+%?)?")


class _Total(str):
    """Told from a bidder or a good of the same name by identity."""


TOTAL = _Total("Total")
"""The first cell of a row that adds up those above it."""


class Worded(str):
    """A number that is spelled already, in the notation of its row. A workbook takes the number."""

    number: Fraction | int

    @classmethod
    def of(cls, text: str, cell: Cell) -> str:
        if not isinstance(cell, int | Fraction):
            return text
        worded = cls(text)
        worded.number = cell
        return worded


class Fixed(Fraction):
    """An exact number that custom rounds to so many decimals, or pads to them."""

    __slots__ = ("places",)
    places: int

    @classmethod
    def of(cls, number: Fraction | int | None, places: int) -> Self | None:
        if number is None:
            return None
        fixed = cls(number)
        fixed.places = places
        return fixed


def price_cell(price: Fraction | None, market: Market) -> Cell:
    """With at least the decimals that were bid."""
    if price is None or (own := decimal_places(price)) is None:
        return price
    return Fixed.of(price, max(own, min(market.notation.decimals or 0, MAX_DIGITS)))


def column_places(cells: Sequence[Cell]) -> int:
    """The decimal places of a column; 0 for whole numbers, or where it reads best as simple fractions.

    >>> column_places([Fraction("623.9")]), column_places([Fraction("2787878623.9")])
    (1, 2)
    """
    if Money in map(type, cells):
        return money_places(cell for cell in cells if isinstance(cell, int | Fraction))
    places, parts, simple = 0, set[Fraction](), True
    for cell in cells:
        if isinstance(cell, Fixed):
            places = max(places, cell.places)
        elif isinstance(cell, int | Fraction):
            simple = simple and abs(cell.numerator) <= 100 * cell.denominator
            if cell.denominator > 1:
                parts.add(Fraction(cell))
    counts = {bottom: decimal_places(Fraction(1, bottom)) for bottom in {part.denominator for part in parts}}
    exact = {bottom: count for bottom, count in counts.items() if count and count <= MOST_PLACES}
    if rounded := [abs(part) for part in parts if part.denominator not in exact]:
        if simple and not (places or exact) and max(counts) <= 12:
            return 0
        # Three significant digits at the least.
        places = max(places, 2 if (least := min(rounded)) >= 1 else 2 + len(str(int(1 / least))))
    pennies = 2 * any(abs(part) >= LARGE for part in parts)
    return max(places, *exact.values(), pennies)


def show_cell(cell: Cell, market: Market, places: int = 0) -> str:
    if isinstance(cell, int | Fraction):
        if not (places or isinstance(cell, Fixed)):
            return show_money(cell)
        return show_rounded(cell, places).removeprefix("≈" * isinstance(cell, Fixed))
    return market.spell(cell) if isinstance(cell, Bundle) else cell or ""


def show_alone(cell: Cell, market: Market) -> str:
    return show_cell(cell, market, column_places([cell]))


def show_rows(rows: Sequence[Sequence[Cell]], market: Market) -> list[list[str]]:
    places = [column_places(column) for column in zip(*rows, strict=True)]
    return [[show_cell(cell, market, count) for cell, count in zip(row, places, strict=True)] for row in rows]


def exact_tip(text: str, cell: Cell) -> str:
    """The figure behind a text that is marked as rounded; otherwise nothing."""
    number = cell.number if isinstance(cell, Worded) else cell
    return show_exact(number) if "≈" in text and isinstance(number, Fraction) else ""


def is_figure(cell: Cell, column: int) -> bool:
    """A number, or text that spells one. Text in the first column is a name, even "700"."""
    if isinstance(cell, str):
        return column > 0 and bool(_WORDED_FIGURE.fullmatch(cell))
    return isinstance(cell, int | Fraction)


def number_columns(table: Table) -> list[bool]:
    """Which columns hold numbers, and so are set flush right."""
    columns = range(len(table.columns))
    return [any(is_figure(row[column], column) for row in table.rows) for column in columns]


def titled(words: str) -> str:
    return words[:1].upper() + words[1:]
