"""Tables on the sheets of an xlsx file. Text is always written as text, never as a formula or a link."""

import io
import re
import textwrap
from fractions import Fraction
from typing import Any

from solvers.control import Control
from solvers.encoding.bulk import Memo
from solvers.errors import InputError
from solvers.market import Bundle, Market
from solvers.money import decimal_places, format_money
from solvers.outcome import Cell, Table
from solvers.summary import TOTAL, column_places
from solvers.summary.cells import Worded

MOST_ROWS = 1_048_000
_MOST_COLUMNS = 16_384
_MOST_CHARACTERS = 32_767
_EXACT_BELOW = 10**15
_WIDEST = 70
_SAMPLE = 300
_HEAD = {"bold": True, "bottom": 1, "bg_color": "#dce9f9"}
_RIGHT = {"align": "right", "indent": 2}


class Book:
    """If `exact`, an amount that a spreadsheet's number cannot hold is written as text, and not rounded."""

    def __init__(self, market: Market, control: Control, *, exact: bool) -> None:
        import xlsxwriter

        self._market, self._control, self._exact = market, control, exact
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._book.set_properties({"title": " ".join(market.title.split())[:200]})
        self._formats = Memo[tuple[tuple[str, Any], ...], Any](lambda look: self._book.add_format(dict(look)))

    def look(self, **properties: object) -> Any:
        """A cell's format, from XlsxWriter's properties."""
        return self._formats[tuple({"valign": "top", **properties}.items())]

    def sheet(self, title: str) -> Any:
        """A new XlsxWriter sheet, named as near to the title as Excel allows."""
        stem = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title.replace("'s", "’s")).split()) or "Table"
        taken = {name.lower() for name in self._book.sheetnames} | {"history"}
        names = (
            _cut(stem, 31) if lap == 1 else f"{_cut(stem, 26)} {lap}" for lap in range(1, len(taken) + 2)
        )
        sheet = self._book.add_worksheet(next(name for name in names if name.lower() not in taken))
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&L&B&A&RPage &P of &N")
        return sheet

    def text(self, sheet: Any, row: int, column: int, text: str, look: Any) -> None:
        if len(text) > _MOST_CHARACTERS:
            text = text[: _MOST_CHARACTERS - 1] + "…"
        if text.startswith("<r>"):
            # XlsxWriter would take it for markup of its own.
            sheet.write_rich_string(row, column, text[0], look, text[1:], look)
        else:
            sheet.write_string(row, column, text, look)

    def table(self, table: Table) -> None:
        """On a sheet of its own, with its headings held in view and repeated on each printed page."""
        if len(table.rows) > MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            raise InputError(
                f"a sheet holds {MOST_ROWS:,} rows, too few for '{table.title}'; write CSV instead"
            )
        sheet = self.sheet(table.title)
        styles = [self._begin_column(sheet, table, column) for column in range(len(table.columns))]
        totalled = bool(table.rows) and table.rows[-1][0] is TOTAL
        for number, row in enumerate(table.rows, 1):
            if number % 2000 == 0:
                self._control.report(f"Writing {table.title}", number / len(table.rows))
            lines = 1
            if row[0] is TOTAL:
                styles = [self._begin_column(sheet, table, at, bold=True, top=1) for at in range(len(row))]
            for column, (cell, (width, for_text, for_number)) in enumerate(zip(row, styles, strict=True)):
                if isinstance(cell, Worded):
                    places = len("".join(re.findall(r"\.(\d+)", cell)))
                    look = self.look(**_RIGHT, **_decimals(places), bold=row[0] is TOTAL)
                    sheet.write_number(number, column, float(cell.number), look)
                elif isinstance(cell, str | Bundle):
                    self.text(sheet, number, column, text := self._spelled(cell), for_text)
                    lines = max(lines, _lines(text, width))
                elif cell is not None and self._exact and not _is_float(cell):
                    sheet.write_string(number, column, format_money(cell), for_number)
                elif cell is not None:
                    sheet.write_number(number, column, float(cell), for_number)
            if lines > 1:
                sheet.set_row(number, _height(lines))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(table.rows) - totalled, len(table.columns) - 1)
        if table.note:
            below, width = len(table.rows) + 2, sum(width for width, _, _ in styles[:10])
            if styles[1:]:
                sheet.merge_range(below, 0, below, len(styles[:10]) - 1, "", self.look())
            self.paragraph(sheet, below, 0, table.note, width, italic=True)

    def paragraph(self, sheet: Any, row: int, column: int, text: str, width: int, **look: object) -> None:
        """In a cell so many characters wide. Not every spreadsheet makes a row as tall as its text needs."""
        self.text(sheet, row, column, text, self.look(text_wrap=True, **look))
        sheet.set_row(row, _height(_lines(text, width)))

    def _begin_column(self, sheet: Any, table: Table, column: int, **look: object) -> tuple[int, Any, Any]:
        """Writes the heading. Returns the width, and the formats of text and of numbers."""
        title, sample = table.columns[column], [row[column] for row in table.rows[:_SAMPLE]]
        numeric = any(isinstance(cell, int | Fraction | Worded) for cell in sample)
        # The indent keeps text off a number before it, and a heading from under its filter's button.
        side = _RIGHT if numeric else {"align": "left", "indent": min(column, 1)}
        self.text(sheet, 0, column, title, self.look(**_HEAD, **side))
        lengths = (
            len(self._spelled(cell if isinstance(cell, str | Bundle) else _near(cell))) for cell in sample
        )
        width = min(max(len(title) + 2, *lengths, 8), _WIDEST) + 2
        sheet.set_column(column, column, width + 4)
        digits = {} if self._exact else _number_look(table, column)
        return width, self.look(text_wrap=True, **side, **look), self.look(**side, **digits, **look)

    def content(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _spelled(self, cell: Cell) -> str:
        if isinstance(cell, Bundle):
            return self._market.spell(cell)
        return format_money(cell, grouped=True) if isinstance(cell, int | Fraction) else cell or ""


def _cut(name: str, most: int) -> str:
    """Between words, and before a bracket that would be left open."""
    return name if len(name) <= most else re.sub(r" \([^)]*$", "", textwrap.wrap(name, most)[0])


def _lines(text: str, width: int) -> int:
    return sum(len(line) // (width + 1) + 1 for line in text.split("\n"))


def _height(lines: int) -> int:
    """In points, of which a row can have 409."""
    return min(15 * lines + 1, 409)


def _near(amount: int | Fraction | None) -> Fraction:
    """As wide as it will be shown."""
    return round(Fraction(amount or 0), 6)


def _is_float(amount: int | Fraction) -> bool:
    """Whether a spreadsheet's 15 digits spell it."""
    if amount.denominator == 1:
        return abs(amount.numerator) < _EXACT_BELOW
    places = decimal_places(amount)
    return places is not None and abs(Fraction(amount)) * Fraction(10) ** places < _EXACT_BELOW


def _number_look(table: Table, column: int) -> dict[str, str]:
    """The same decimal places down the column, so that its digits line up."""
    cells = [cell for row in table.rows if isinstance(cell := row[column], Fraction)]
    return _decimals(column_places(cells) or 4 * any(cell.denominator > 1 for cell in cells))


def _decimals(places: int) -> dict[str, str]:
    return {"num_format": "#,##0" + ("." + "0" * min(places, 15) if places else "")}
