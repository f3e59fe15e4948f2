"""A report as an xlsx workbook: a summary, a sheet for each table, and the diagrams."""

import io
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from solvers.control import Control
from solvers.files.export.workbook import Book
from solvers.market.notation import heading
from solvers.outcome import Table
from solvers.summary import Total, column_places
from workbench.reports.parts import Fact, Report
from workbench.widgets.figure import Figure
from workbench.widgets.theme import LIGHT

_TEXT_WIDTH = 95
"""In characters."""
_ROW_PIXELS = 20


def write_xlsx(report: Report, control: Control) -> bytes:
    book = Book(report.market, control, exact=False)
    _summary(book, report)
    for section in report.sections:
        for table in section.parts:
            if isinstance(table, Table):
                book.table(table)
        if figures := [part for part in section.parts if isinstance(part, Figure)]:
            _diagrams(
                book,
                book.sheet(
                    section.title if len(figures) == len(section.parts) else f"Chart, {section.title}"
                ),
                figures,
            )
    return book.content()


def _summary(book: Book, report: Report) -> None:
    sheet = book.sheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 26)
    sheet.set_row(0, 28)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    book.text(sheet, 0, 0, report.title, book.look(bold=True, font_size=18))
    book.text(sheet, 1, 0, report.subtitle, book.look(font_color=LIGHT.muted))
    row = 2
    for line in _lines(report):
        row += 1
        if isinstance(line, str):
            row += 1
            book.text(sheet, row, 0, line, book.look(bold=True, font_size=13, font_color=LIGHT.accent))
            continue
        if isinstance(line, Fact):
            book.text(sheet, row, 0, line.name, book.look(font_color=LIGHT.muted))
            book.paragraph(sheet, row, 1, line.text, _TEXT_WIDTH - 5)
        else:
            _write_total(book, sheet, row, line)


def _lines(report: Report) -> Iterator[str | Fact | Total]:
    """Text alone is a heading."""
    if front := report.front:
        yield Fact("Verdict", front.verdict)
        yield Fact("Checks", front.assurance)
        yield from (Fact("Warning", warning) for warning in front.warnings)
        yield from (part for part in front.parts[:1] if isinstance(part, Fact))
        if front.totals:
            yield "Totals"
            yield from front.totals
            yield Fact("", front.glossary)
    for section in report.sections:
        words = [part for part in section.parts if isinstance(part, str | Fact)]
        if words:
            yield section.title
            yield from (part if isinstance(part, Fact) else Fact("", part) for part in words)


def _write_total(book: Book, sheet: Any, row: int, total: Total) -> None:
    """As a number, which formulas can use, if it is one."""
    book.text(sheet, row, 0, heading(total.title, total.unit), book.look(font_color=LIGHT.muted))
    if isinstance(total.number, int | Fraction):
        places = column_places([total.number]) or 4 * (total.number.denominator > 1)
        look = book.look(bold=True, align="left", num_format="#,##0" + ("." + "0" * places if places else ""))
        sheet.write_number(row, 1, float(total.number), look)
    else:
        book.text(sheet, row, 1, total.text, book.look())


def _diagrams(book: Book, sheet: Any, figures: list[Figure]) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, _TEXT_WIDTH)
    row = 0
    for number, figure in enumerate(figures):
        book.text(sheet, row, 0, figure.title, book.look(bold=True))
        rows = math.ceil(figure.size[1] / _ROW_PIXELS) + 1
        # The image has twice as many pixels each way, for sharp screens and print.
        options = {"image_data": io.BytesIO(figure.png()), "x_scale": 0.5, "y_scale": 0.5}
        sheet.insert_image(row + 1, 0, f"diagram{number}.png", options | {"description": figure.title})
        book.paragraph(sheet, row + 1 + rows, 0, figure.caption, _TEXT_WIDTH - 5, font_color=LIGHT.muted)
        row += rows + 4
