"""The sheets of an xlsx or ods workbook."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.limits import MAX_CELLS, MAX_ROWS, MAX_WORKBOOK_BYTES, within
from solvers.files.tables.sheets import Sheet

_CHUNK = 1 << 19
_MOST_EXPANSION = 200
"""Real sheets unpack to between 5 and 30 times their size."""

_FILLED = re.compile(rb""" r=["']([A-Za-z]{1,9})(\d{1,12})["'][^>]*+(?<!/)>""")
_FAULTY = re.compile(
    rb"""<(?:\w+:)?c (?=[^>]*?r="([A-Z]+)(\d+)")"""
    rb"""(?:[^>]*?t="e"[^>]*>(?:<(?:\w+:)?f[^<]*(?:</[^<]*)?)?<(?:\w+:)?v>([^<]*)"""
    rb"""|(?![^>]*t="str")[^>]*><(?:\w+:)?f[^<]*(?:</(?:\w+:)?f>)?"""
    rb"""(?:<(?:\w+:)?v ?/>|<v></v>)?</(?:\w+:)?c>)"""
)
_UNCALCULATED = "a formula with no saved result"


@dataclass
class _Survey:
    """What the reading library would hide or choke on. It reads an error as an empty cell."""

    cells: int = 0
    faults: dict[str, dict[tuple[int, int], str]] = field(default_factory=dict)
    """By sheet, then by row and column from 0."""

    def count(self, rows: int, columns: int) -> None:
        within(rows, MAX_ROWS, "rows")
        within(self.cells + rows * columns, MAX_CELLS, "cells, counting from A1 to the last that is filled,")


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old Excel file, or has a password; save it as xlsx without one")
    return content.startswith(b"PK\x03\x04")


def workbook_sheets(content: bytes, control: Control) -> list[Sheet]:
    import python_calamine as calamine

    try:
        survey = _survey(zipfile.ZipFile(io.BytesIO(content)), control)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        SyntaxError,
        expat.ExpatError,
        EOFError,
        OSError,
        LookupError,
        ValueError,
        RuntimeError,
    ):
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
                rows, written = _as_text(grid.iter_rows() if grid.start else iter(()), left, control)
                _mark_faults(rows, survey.faults.get(about.name, {}))
                hidden = about.visible != calamine.SheetVisibleEnum.Visible
                sheets.append(Sheet(about.name, rows, written=written, hidden=hidden))
    except BaseException as error:
        # A panic in the library is no `Exception`, and its class cannot be imported.
        if isinstance(error, calamine.CalamineError | OSError) or type(error).__name__ == "PanicException":
            raise InputError(f"the workbook is damaged ({str(error)[:100]})") from None
        raise
    return sheets


def _as_text(
    grid: Iterator[Sequence[object]], left: int, control: Control
) -> tuple[list[list[str]], frozenset[str]]:
    rows, texts = [], set()
    for number, row in enumerate(grid):
        if number % 5_000 == 0:
            control.check()
        # A spreadsheet shows 15 digits, and so hides the noise in 0.1 + 0.2.
        cells = [f"{cell:.15g}" if type(cell) is float and abs(cell) < 1e15 else str(cell) for cell in row]
        rows.append([""] * left + cells if left else cells)
        texts.update([cell for cell in row if type(cell) is str])
    return rows, frozenset(text.strip() for text in texts if "." in text or "," in text)


def _mark_faults(rows: list[list[str]], faults: dict[tuple[int, int], str]) -> None:
    for (row, column), text in faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text


def _survey(archive: zipfile.ZipFile, control: Control) -> _Survey:
    parts = archive.infolist()
    within(sum(part.file_size for part in parts), MAX_WORKBOOK_BYTES, "bytes, once the workbook is unpacked,")
    for part in parts:
        if part.file_size > 20_000_000:
            within(part.file_size // (part.compress_size or 1), _MOST_EXPANSION, "bytes for each packed byte")
    survey = _Survey()
    if "content.xml" in archive.namelist():
        _survey_ods(archive, survey, control)
        return survey
    names = _sheet_names(archive)
    for part in parts:
        # Reading every part to its end also proves that none is larger than it says.
        if part.filename in names:
            _survey_xlsx(_pieces(archive, part, control), names[part.filename], survey)
        else:
            for _ in _pieces(archive, part, control):
                pass
    return survey


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name, by its part of the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    return {
        f"xl/{targets[value]}": sheet.get("name", "")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo, control: Control) -> Iterator[bytes]:
    """The part's content, cut only between rows."""
    with archive.open(part) as stream:
        rest = b""
        while chunk := stream.read(_CHUNK):
            control.report("Unpacking the workbook", stream.tell() / part.file_size)
            piece = rest + chunk
            cut = piece.rfind(b"row>") + 4 if b"row>" in piece else len(piece)
            yield piece[:cut]
            rest = piece[cut:]
        yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _survey_xlsx(pieces: Iterator[bytes], name: str, survey: _Survey) -> None:
    height = width = 0
    for piece in pieces:
        if found := _FILLED.findall(piece):
            columns, rows = map(set, zip(*found, strict=True))
            height, width = max(height, *map(int, rows)), max(width, *map(_column_number, columns))
            survey.count(height, width)
        if b't="e"' in piece or b"<f" in piece or b":f" in piece:
            for column, row, error in _FAULTY.findall(piece):
                text = html.unescape(error.decode(errors="replace")) or _UNCALCULATED
                survey.faults.setdefault(name, {})[int(row) - 1, _column_number(column) - 1] = text
    survey.cells += height * width


def _survey_ods(archive: zipfile.ZipFile, survey: _Survey, control: Control) -> None:
    """A row or a cell may stand for any number of copies of itself."""
    name, row, next_row, column, height, width = "", 0, 0, 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal name, row, next_row, column, height, width
        if tag in ("table:table-cell", "table:covered-table-cell"):
            first = column
            column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            filled = "office:value-type" in attributes or "office:value" in attributes
            if (filled or "table:formula" in attributes) and (next_row > height or column > width):
                height, width = max(height, next_row), max(width, column)
                survey.count(height, width)
            if "table:formula" in attributes and (
                not filled or attributes.get("calcext:value-type") == "error"
            ):
                survey.faults.setdefault(name, {})[row, first] = "#ERROR" if filled else _UNCALCULATED
        elif tag == "table:table-row":
            row, column = next_row, 0
            next_row += abs(int(attributes.get("table:number-rows-repeated", 1)))
        elif tag == "table:table":
            survey.cells += height * width
            name, next_row, height, width = attributes.get("table:name", ""), 0, 0, 0

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    for piece in _pieces(archive, archive.getinfo("content.xml"), control):
        parser.Parse(piece)
