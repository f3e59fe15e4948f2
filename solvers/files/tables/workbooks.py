"""The sheets of an xlsx or ods workbook."""

import io
import zipfile
import zlib
from typing import Any
from xml.parsers import expat

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.tables.cells import Lazy, Percentage, Spelling
from solvers.files.tables.sheets import Sheet
from solvers.files.tables.survey import Marks, survey_workbook

_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, SyntaxError, expat.ExpatError),
    *(EOFError, OSError, LookupError, ValueError, OverflowError, RuntimeError),
)


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old Excel file, or has a password; save it as xlsx without one")
    return content.startswith(b"PK\x03\x04")


def workbook_sheets(content: bytes, control: Control) -> list[Sheet]:
    import python_calamine as calamine

    try:
        marks = survey_workbook(zipfile.ZipFile(io.BytesIO(content)), control)
    except InputError:
        raise
    except _UNREADABLE:
        raise InputError(
            "the workbook is damaged or cut short, or this is another kind of zip file"
        ) from None
    sheets = []
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in book.sheets_metadata:
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                control.report(f"Reading sheet {about.name}")
                grid = book.get_sheet_by_name(about.name)
                margin = [""] * (grid.start or (0, 0))[1]
                rows: list[list[Any]] = []
                for row in grid.iter_rows() if grid.start else ():
                    if len(rows) % 5_000 == 0:
                        control.check()
                    rows.append([*margin, *row] if margin else row)
                hidden = about.visible != calamine.SheetVisibleEnum.Visible
                sheets.append(_sheet(about.name, rows, marks.get(about.name, Marks()), hidden))
    except BaseException as error:
        # A panic in the library is no `Exception`, and its class cannot be imported.
        if isinstance(error, calamine.CalamineError | OSError) or type(error).__name__ == "PanicException":
            raise InputError(f"the workbook is damaged ({str(error)[:100]})") from None
        raise
    return sheets


def _sheet(name: str, rows: list[list[Any]], marks: Marks, hidden: bool) -> Sheet:
    _apply(marks, rows)
    spelling = Spelling()
    shown = Lazy(rows, lambda row: [spelling[cell] for cell in row])
    return Sheet(name, shown, spelling=spelling, hidden=hidden, hidden_rows=marks.hidden)


def _apply(marks: Marks, rows: list[list[Any]]) -> None:
    for down, across in marks.percentages:
        span = slice(across.start, across.stop)
        for cells in rows[down.start : down.stop]:
            cells[span] = [
                Percentage(cell) if isinstance(cell, float | int) else cell for cell in cells[span]
            ]
    for (row, column), text in marks.faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
