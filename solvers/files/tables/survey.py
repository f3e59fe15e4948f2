"""A first pass over a workbook's XML, for what the reading library would hide or choke on."""

import html
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat

from solvers.control import Control
from solvers.files.limits import (
    FREE_CELLS,
    MAX_CELLS,
    MAX_EXPANSION,
    MAX_REPEATED_TEXT,
    MAX_ROWS,
    MAX_SPARSENESS,
    MAX_WORKBOOK_BYTES,
    within,
)

_CHUNK = 1 << 19
_SMALL_PART = 20_000_000
_UNCALCULATED = "a formula with no saved result"

_CELL = rb"""<(?:\w+:)?c (?=[^>]*?r="([A-Z]{1,3})(\d{1,7})")"""
_FORMULA = rb"""<(?:\w+:)?f[^<]*(?:</(?:\w+:)?f>)?"""
_FILLED = re.compile(rb""" r=["']([A-Za-z]{1,9})(\d{1,12})["'][^>]*+(?<!/)>""")
_UNPLACED = re.compile(rb"[<:]c(?![^>]*\sr=)[\s>]")
_ROW = re.compile(rb"""row [^>]*?\br=["'](\d{1,12})""")
_HIDDEN = re.compile(rb"""row (?=[^>]*?\bhidden=["'](?:1|true))[^>]*?\br=["'](\d{1,7})""")
_ERROR = re.compile(_CELL + rb"""[^>]*?t="e"[^>]*>(?:%b)?<(?:\w+:)?v>([^<]*)""" % _FORMULA)
_NO_RESULT = _CELL + rb"""(?![^>]*t="str")[^>]*>%b(?:<(?:\w+:)?v ?/>|<v>%b</v>)?</(?:\w+:)?c>"""
_SHARED = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>\s*(\d{1,12})""")
_LONG_TEXT = 200
_BUILT_IN_PERCENTAGES = {"9", "10"}


@dataclass
class Marks:
    """Cells of one sheet, by row and column from 0."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    """The library reads an error as an empty cell."""
    percentages: list[tuple[range, range]] = field(default_factory=list)
    """The library reads 5% as 0.05, and does not say that it did."""
    hidden: list[range] = field(default_factory=list)
    """Rows that are hidden or filtered out, which the library reads like any other."""


@dataclass
class _Survey:
    cells: int = 0
    """That the sheets before the present one span."""
    written: int = 0
    text: int = 0
    sheets: defaultdict[str, Marks] = field(default_factory=lambda: defaultdict(Marks))

    @property
    def room(self) -> int:
        """The cells that the present sheet may span."""
        return min(MAX_CELLS, FREE_CELLS + MAX_SPARSENESS * self.written) - self.cells

    def count(self, rows: int, columns: int) -> None:
        within(rows, MAX_ROWS, "rows")
        within(
            self.cells + rows * columns,
            self.cells + self.room,
            "cells, counting from A1 to the last that is filled,",
        )

    def repeat(self, characters: int) -> None:
        self.text += characters
        within(self.text, MAX_REPEATED_TEXT, "characters of repeated text")


def survey_workbook(archive: zipfile.ZipFile, control: Control) -> dict[str, Marks]:
    """By sheet. Raises `InputError` for a workbook that is past a limit."""
    parts = archive.infolist()
    within(sum(part.file_size for part in parts), MAX_WORKBOOK_BYTES, "bytes, once the workbook is unpacked,")
    for part in parts:
        if part.file_size > _SMALL_PART:
            within(part.file_size // (part.compress_size or 1), MAX_EXPANSION, "bytes for each packed byte")
    survey = _Survey()
    (_survey_ods if "content.xml" in archive.namelist() else _survey_xlsx)(archive, survey, control)
    return survey.sheets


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


def _survey_xlsx(archive: zipfile.ZipFile, survey: _Survey, control: Control) -> None:
    book = _parsed(archive, "xl/workbook.xml")
    links = _parsed(archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    names = {
        f"xl/{targets[value]}": sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    # A program that cannot calculate saves 0 for each formula, and asks the spreadsheet to do the work.
    placeholder = b"0?" if book.find(".//{*}calcPr[@fullCalcOnLoad]") is not None else b""
    no_result = re.compile(_NO_RESULT % (_FORMULA, placeholder))
    styles, lengths = _percentage_styles(archive), _long_texts(archive, control)
    percentage = re.compile(_CELL + rb"""[^>]*?\bs="(?:%b)"[^>]*+(?<!/)>""" % "|".join(styles).encode())
    for part in archive.infolist():
        height = width = 0
        # Reading every part to its end also proves that none is larger than it says.
        for piece in _pieces(archive, part, control):
            if part.filename not in names:
                continue
            marks = survey.sheets[names[part.filename]]
            survey.written += piece.count(b"c>")
            if lengths:
                survey.repeat(sum(lengths.get(int(index), 0) for index in _SHARED.findall(piece)))
            rows, columns = _extent(piece, height, width, survey.room)
            height, width = max(height, rows), max(width, columns)
            survey.count(height, width)
            if b't="e"' in piece:
                for column, row, error in _ERROR.findall(piece):
                    marks.faults[_at(row, column)] = html.unescape(error.decode(errors="replace"))
            if b"f" in piece and (b"<f" in piece or b":f" in piece):
                marks.faults |= {_at(row, column): _UNCALCULATED for column, row in no_result.findall(piece)}
            if b"hidden" in piece:
                marks.hidden += [_only(int(row) - 1) for row in _HIDDEN.findall(piece)]
            if styles:
                cells = (_at(row, column) for column, row in percentage.findall(piece))
                marks.percentages += [(_only(row), _only(column)) for row, column in cells]
        survey.cells += height * width


def _parsed(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    within(archive.getinfo(name).file_size, _SMALL_PART, f"bytes in {name}")
    return ElementTree.fromstring(archive.read(name))


def _percentage_styles(archive: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = _parsed(archive, "xl/styles.xml")
    # A sign in quotes or behind a backslash is only printed, and multiplies nothing.
    own = {
        one.get("numFmtId"): "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", one.get("formatCode", ""))
        for one in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return [str(at) for at, number in enumerate(formats) if own.get(number, number in _BUILT_IN_PERCENTAGES)]


def _long_texts(archive: zipfile.ZipFile, control: Control) -> dict[int, int]:
    """The length of each long text that cells may share, by its index."""
    lengths, index, length = dict[int, int](), 0, 0

    def text(characters: str) -> None:
        nonlocal length
        length += len(characters)

    def end(tag: str) -> None:
        nonlocal index, length
        if tag.rpartition(":")[2] == "si":
            if length > _LONG_TEXT:
                lengths[index] = length
            index, length = index + 1, 0

    if "xl/sharedStrings.xml" in archive.namelist():
        parser = expat.ParserCreate()
        parser.CharacterDataHandler, parser.EndElementHandler = text, end
        for piece in _pieces(archive, archive.getinfo("xl/sharedStrings.xml"), control):
            parser.Parse(piece)
    return lengths


def _extent(piece: bytes, rows_before: int, columns_before: int, room: int) -> tuple[int, int]:
    """The last row and column that the piece fills, or those before if it is surely within the room."""
    height, width, digits = rows_before, columns_before, len(str(rows_before))
    # Looking for one cell beyond a bound is much quicker than listing them all.
    near = b"[A-%c]" % (64 + width) if 0 < width <= 26 else b"[A-Z]{1,2}"
    beyond = re.compile(rb"""<c(?! r="%b\d{1,%d}+"(?:>|(?: [st]="\w++")*+/?>))[\s/>]""" % (near, digits))
    roomy = 10**digits * (width if width <= 26 else 26 * 27) <= room
    if width and roomy and not (b":" in piece and b":c" in piece) and not beyond.search(piece):
        return height, width
    if found := _FILLED.findall(piece):
        columns, rows = map(set, zip(*found, strict=True))
        height, width = max(map(int, rows)), max(map(_column_number, columns))
    starts = sum(map(piece.count, (b"<c ", b"<c>", b":c ", b":c>")))
    if starts > piece.count(b"<c r=") and _UNPLACED.search(piece):
        # A cell that does not give its place follows the one before it.
        height = max([height, *map(int, _ROW.findall(piece))])
        width += max(len(_UNPLACED.findall(row)) for row in piece.split(b"row>"))
    return height, width


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _at(row: bytes, column: bytes) -> tuple[int, int]:
    return max(int(row) - 1, 0), _column_number(column) - 1


def _only(index: int) -> range:
    return range(index, index + 1)


def _survey_ods(archive: zipfile.ZipFile, survey: _Survey, control: Control) -> None:
    """A row, a cell or a space may stand for any number of copies of itself."""
    marks, rows, columns, height, width = Marks(), range(0), range(0), 0, 0

    def following(before: range, copies: str) -> range:
        return range(before.stop, before.stop + abs(int(copies)))

    def text(characters: str) -> None:
        if (copies := len(rows) * len(columns)) > 1 and not characters.isspace():
            survey.repeat(len(characters) * copies)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal marks, rows, columns, height, width
        if tag in ("table:table-cell", "table:covered-table-cell"):
            columns = following(columns, attributes.get("table:number-columns-repeated", "1"))
            kind, formula = attributes.get("office:value-type"), "table:formula" in attributes
            survey.written += 1
            if "office:string-value" in attributes:
                text(attributes["office:string-value"])
            filled = kind or "office:value" in attributes
            if (filled or formula) and (rows.stop > height or columns.stop > width):
                height, width = max(height, rows.stop), max(width, columns.stop)
                survey.count(height, width)
            if formula and (not filled or attributes.get("calcext:value-type") == "error"):
                marks.faults[rows.start, columns.start] = "#ERROR" if filled else _UNCALCULATED
            elif kind == "percentage":
                marks.percentages.append((rows, columns))
        elif tag == "table:table-row":
            rows, columns = following(rows, attributes.get("table:number-rows-repeated", "1")), range(0)
            if attributes.get("table:visibility", "visible") != "visible":
                marks.hidden.append(rows)
        elif tag == "text:p" and marks.faults.get((rows.start, columns.start)) == _UNCALCULATED:
            del marks.faults[rows.start, columns.start]  # Its result is empty text, which has no type.
        elif tag == "text:s":
            survey.repeat(abs(int(attributes.get("text:c", 1))) * len(rows) * len(columns))
        elif tag == "table:table":
            survey.cells += height * width
            marks, rows, height, width = survey.sheets[attributes.get("table:name", "")], range(0), 0, 0

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    for piece in _pieces(archive, archive.getinfo("content.xml"), control):
        parser.Parse(piece)
