"""The sheets of an xlsx or ods workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from decimal import Decimal
from xml.parsers import expat

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.bulk import Memo
from solvers.files.tables.sheets import Sheet
from solvers.files.tables.survey import Marks, survey_workbook

_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]{1,3})?")
_REMEMBERED = 500_000
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, SyntaxError, expat.ExpatError),
    *(EOFError, OSError, LookupError, ValueError, OverflowError, RuntimeError),
)


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old Excel file, or has a password; save it as xlsx without one")
    return content.startswith(b"PK\x03\x04")


def workbook_sheets(content: bytes, control: Control) -> list[Sheet]:
    """Each cell is the text that the same sheet would have as CSV."""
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
                left = (grid.start or (0, 0))[1]
                rows, written = _as_text(grid.iter_rows() if grid.start else (), left, control)
                _apply(marks.get(about.name, Marks()), rows)
                hidden = about.visible != calamine.SheetVisibleEnum.Visible
                sheets.append(Sheet(about.name, rows, written=written, hidden=hidden))
    except BaseException as error:
        # A panic in the library is no `Exception`, and its class cannot be imported.
        if isinstance(error, calamine.CalamineError | OSError) or type(error).__name__ == "PanicException":
            raise InputError(f"the workbook is damaged ({str(error)[:100]})") from None
        raise
    return sheets


def _as_text(
    grid: Iterable[Sequence[object]], left: int, control: Control
) -> tuple[list[list[str]], frozenset[str]]:
    written: set[str] = set()

    def text(cell: object) -> str:
        if isinstance(cell, str):
            if "." in cell or "," in cell:
                written.add(cell.strip())
            return cell
        if isinstance(cell, float | int):
            # A spreadsheet shows 15 digits, and so hides the noise in 0.1 + 0.2. TRUE is 1.
            return f"{cell:.15g}" if abs(cell) < 1e15 else str(cell)
        return str(cell)

    rows, texts = [], Memo(text)
    for number, row in enumerate(grid):
        if number % 5_000 == 0:
            control.check()
            if len(texts) > _REMEMBERED:
                texts.clear()
        rows.append([""] * left + list(map(texts.__getitem__, row)))
    return rows, frozenset(written)


def _apply(marks: Marks, rows: list[list[str]]) -> None:
    shown = Memo[str, str](lambda cell: f"{Decimal(cell).scaleb(2):f}%" if _NUMBER.fullmatch(cell) else cell)
    for down, across in marks.percentages:
        for cells in rows[down.start : down.stop]:
            cells[across.start : across.stop] = [shown[cell] for cell in cells[across.start : across.stop]]
    for (row, column), text in marks.faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
