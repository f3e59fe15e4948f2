"""Finding the tables on a sheet: their headings, and the rows that hold data."""

import bisect
import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from solvers.encoding.json_text import excerpt
from solvers.encoding.limits import MAX_CELLS, MAX_GOODS, within
from solvers.errors import InputError
from solvers.files.doubts import Doubts
from solvers.files.table_text import restored
from solvers.files.tables.cells import Lazy, restocked, stored
from solvers.files.tables.headings import header_score, loose_role, terms_kind
from solvers.files.tables.sheets import TOP_ROWS, SourceSheet

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad")) | {0xA0: " ", 0x202F: " "}
_NUMERIC = re.compile(r"[-+−$€£(]*\d[\d.,]*\)?%?")
_OTHER_ROW = re.compile(r"[;,\t|] ?-?[\d.]+(?:[;,\t|]|$)")
_SLICE = 1_000
_WHOLE = "the table"


@dataclass(eq=False)
class SourceColumn:
    """A column of an imported table, with the role that it is read in."""

    number: int
    """From 1."""
    heading: str
    cells: Sequence[str]
    role: str = "ignore"
    sources: Sequence["SourceColumn"] = ()
    """For a column that is gathered from several, the one that each cell came from."""

    @property
    def label(self) -> str:
        return excerpt(self.heading)[1:-1] or str(self.number)


@dataclass
class SourceTable:
    """An imported table, which knows where each cell stands on its sheet."""

    sheet: SourceSheet
    columns: list[SourceColumn]
    rows: list[int]
    """The number on the sheet of each row of data."""
    short_row: int | None = None
    """The first row that ends before the headings do."""

    def having(self, role: str) -> list[SourceColumn]:
        return [column for column in self.columns if column.role == role]

    def one(self, role: str) -> SourceColumn | None:
        return next(iter(self.having(role)), None)

    def name(self, column: SourceColumn) -> str:
        """What an answer calls the column. A heading means the same in each table; a number need not."""
        alike = [one for one in self.columns if one.heading.casefold() == column.heading.casefold()]
        return (
            column.heading
            if column.heading and "=" not in column.heading and not alike[1:]
            else f"#{column.number}"
        )

    def place(self, index: int | None = None, column: SourceColumn | None = None) -> str:
        """ "sheet Bids, row 7, column Price"."""
        row = None if index is None else self.rows[index]
        if column and column.sources:
            column = column.sources[index or 0]
        return _place(self.sheet, row, column)

    def error(self, index: int | None, column: SourceColumn | None, cause: object) -> InputError:
        place = self.place(index, column)
        return InputError(str(cause), "" if place == _WHOLE else place)

    def indices(self, span: range) -> range:
        """Of the rows that lie in this span of the sheet."""
        return range(bisect.bisect(self.rows, span.start), bisect.bisect(self.rows, span.stop))

    def copy(self) -> "SourceTable":
        """One from which rows can be dropped, and leave this whole."""
        return replace(self, columns=[replace(column) for column in self.columns])

    def drop(self, indices: set[int]) -> None:
        if indices:
            kept = [index not in indices for index in range(len(self.rows))]
            self.rows = list(itertools.compress(self.rows, kept))
            for column in self.columns:
                column.cells = restocked(column.cells, list(itertools.compress(stored(column.cells), kept)))
                column.sources = list(itertools.compress(column.sources, kept))


@dataclass(frozen=True)
class Block:
    """The rows of a sheet from some headings to the next."""

    sheet: SourceSheet
    header: int
    """An index into the sheet's rows; -1 where there are no headings."""
    end: int
    terms: str = ""
    """For a table of the sale's terms, its kind. Empty for one of bids."""

    @property
    def headings(self) -> tuple[str, ...]:
        cells = self.sheet.rows[max(self.header, 0)]
        return tuple(tidy(cell) if self.header >= 0 else f"#{at}" for at, cell in enumerate(cells, 1) if cell)

    @property
    def layout(self) -> str:
        """The name under which a project remembers how such a table was read."""
        return " | ".join(self.headings)


def _place(sheet: SourceSheet, row: int | None = None, column: SourceColumn | None = None) -> str:
    parts = (
        sheet.name and f"sheet {sheet.name}",
        row and f"row {row:,}",
        column and f"column {column.label}",
    )
    return ", ".join(part for part in parts if isinstance(part, str) and part) or _WHOLE


def tidy(cell: str) -> str:
    """A name in NFC, without stray or invisible spaces or an apostrophe that defused a formula."""
    plain = cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return restored(plain.strip())


def looks_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell.strip()))


def blocks(sheet: SourceSheet) -> list[Block]:
    """The tables with known headings. A second one begins after an empty row or a title."""
    rows = sheet.rows
    top = list(itertools.islice((index for index, row in enumerate(rows) if any(row)), TOP_ROWS))
    sparse = (index for index, row in enumerate(stored(rows)[:-1]) if len(row) < 2 or not (row[0] and row[1]))
    gaps = {index for index in sparse if len(row := stored(rows)[index]) - row.count("") < 2}
    after_gap = sorted(index + 1 for index in gaps)
    later = [
        index for index in after_gap if any(rows[index]) and not any(map(looks_numeric, rows[index][:4]))
    ]
    terms = {index: kind for index in {*top, *later} if (kind := terms_kind(rows[index]))}
    # Within a table of supply, "Unit" or "Lot" is a good's name.
    free = [index for index in top if index < min(terms, default=len(rows)) or index - 1 in gaps]
    scores = {index: header_score(rows[index]) for index in free if index not in terms}
    # The first row with two known headings wins over a later one with more.
    first = max(
        scores,
        key=lambda index: (min(scores[index][0], 2), scores[index][0] < 2 and scores[index][1]),
        default=None,
    )
    starts = sorted(terms)
    if first is not None and scores[first][0]:
        last = first
        starts.append(first)
        for index in later:
            new = index > first and index not in terms and header_score(rows[index])[0] > 1
            if new and (rows[index] != rows[last] or any(last < one < index for one in terms)):
                starts.append(last := index)
    bounds = itertools.pairwise([*sorted(starts), len(rows)])
    return [Block(sheet, start, end, terms.get(start, "")) for start, end in bounds]


def is_transposed(sheet: SourceSheet) -> bool:
    """Whether the first column reads as the headings of bids, and no row does."""
    top = sheet.rows[:20]
    across = max((header_score(row)[0] + bool(terms_kind(row)) for row in top), default=0)
    return across < 2 <= header_score([row[0] for row in top if any(map(looks_numeric, row[1:3]))])[0]


def unknown_block(sheet: SourceSheet) -> Block | None:
    """The likeliest table on a sheet with no known headings: the widest row, if numbers follow it."""
    top = sheet.rows[:TOP_ROWS]
    widths = [sum(map(bool, row)) for row in top]
    if max(widths, default=0) < 2 or not any(looks_numeric(cell) for row in top for cell in row):
        return None
    widest = widths.index(max(widths))
    headless = not any(widths[:widest]) and any(map(looks_numeric, top[widest]))
    return Block(sheet, -1 if headless else widest, len(sheet.rows))


def read_block(block: Block, doubts: Doubts) -> SourceTable:
    """The block by columns, without empty rows and columns, comments or repeated headings."""
    sheet = block.sheet
    headings, block = _headings(block)
    numbers, rows = list(_data_rows(block, doubts)), stored(sheet.rows)
    body = [rows[number - 1] for number in numbers]
    width = max(len(headings), max(map(len, body), default=0))
    within(width - TOP_ROWS, MAX_GOODS, "columns")
    within(width * len(body), MAX_CELLS, "cells")
    named = max((index + 1 for index, heading in enumerate(headings) if heading), default=0)
    short = next((number for number, row in zip(numbers, body, strict=True) if 1 < len(row) < named), None)
    headings += [""] * (width - len(headings))
    gathered: list[list[Any]] = [[] for _ in headings]
    for start in range(0, len(body), _SLICE):
        turned = itertools.zip_longest(headings, *body[start : start + _SLICE], fillvalue="")
        for cells, more in zip(gathered, turned, strict=True):
            cells += map(str.strip, more[1:]) if sheet.spelling is None else more[1:]
    columns = [
        SourceColumn(
            index + 1, heading, cells if sheet.spelling is None else Lazy(cells, sheet.spelling.__getitem__)
        )
        for index, (heading, cells) in enumerate(zip(headings, gathered, strict=True))
    ]
    table = SourceTable(sheet, [one for one in columns if one.heading or any(one.cells)], numbers, short)
    _warn_of_hidden_cells(table, doubts)
    _fill_merged_cells(table, doubts)
    if table.columns:
        first = table.columns[0]
        alike = {cell for cell in set(first.cells) if tidy(cell).casefold() == first.heading.casefold()}
        if alike:
            table.drop({at for at, cell in enumerate(first.cells) if cell in alike and _repeats(table, at)})
    return table


def _headings(block: Block) -> tuple[list[str], Block]:
    """The columns' headings, which may take two lines, and the block from the last of those."""
    rows, at = block.sheet.rows, block.header
    if at < 0:
        return [], block
    own = [tidy(cell) for cell in rows[at]]
    above = [tidy(cell) for cell in rows[at - 1]] if at else []
    below = [tidy(cell) for cell in rows[at + 1]] if at + 2 < block.end else []
    named = [cell for cell in own if cell]
    if len(set(named)) < len(named) and (joined := _joined(above, own)):
        return joined, block
    if (
        below
        and own[0]
        and not below[0]
        and not any(map(looks_numeric, below))
        and (joined := _joined(own, below))
    ):
        return joined, replace(block, header=at + 1)
    return own, block


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """Price over Weak and Strong is those two, and Weak over Amount and Rate is "Weak Amount, Weak Rate".

    None unless a heading of the upper line, not its first, spans several of the lower.
    """
    pairs = list(itertools.zip_longest(upper, lower, fillvalue=""))
    overs: Iterator[str] = itertools.accumulate((top for top, _ in pairs), lambda over, top: top or over)
    under = {at for at, (top, low) in enumerate(pairs) if low and not top and any(upper[1:at])}
    if not under:
        return None
    return [
        (f"{over} {low}" if loose_role(low) else low)
        if under & {at, at + 1} and low and any(upper[1 : at + 1])
        else top or low
        for at, (over, (top, low)) in enumerate(zip(overs, pairs, strict=True))
    ]


def _warn_of_hidden_cells(table: SourceTable, doubts: Doubts) -> None:
    """A row or column may have been hidden to withdraw its bids, or only to tidy the view."""
    marks = table.sheet.marks
    rows = [table.place(index) for span in marks.hidden_rows for index in table.indices(span)]
    columns = [
        table.place(None, column)
        for column in table.columns
        if any(column.number - 1 in span for span in marks.hidden_columns)
    ]
    for kind, places in (("rows", rows), ("columns", columns)):
        if places:
            more = f", as are {len(places) - 1:,} more" * (len(places) > 1)
            doubts.warn(f"{places[0]} is hidden{more}; hidden {kind} are read like any other")


def _fill_merged_cells(table: SourceTable, doubts: Doubts) -> None:
    """A merged cell holds for each of its rows, and a number for each of its columns too."""
    merged, numbered = table.sheet.marks.merged, {column.number - 1: column for column in table.columns}
    areas = [(table.indices(down), down, across) for down, across in merged if across.start in numbered]
    within(sum(len(rows) * len(across) for rows, _, across in areas), MAX_CELLS, "merged cells")
    places = []
    for rows, down, across in areas:
        first = numbered[across.start]
        if not rows or table.rows[rows[0]] != down.start + 1 or not first.cells[rows[0]]:
            continue
        wide = any(map(str.isdigit, text := first.cells[rows[0]])) and sum(map(str.isalpha, text)) < 4
        columns = [numbered[index] for index in across if index in numbered] if wide else [first]
        for column in columns:
            stored(column.cells)[rows.start : rows.stop] = [stored(first.cells)[rows[0]]] * len(rows)
        if len(rows) * len(columns) > 1:
            places.append(table.place(rows[0], first))
    if places:
        more = f", as are {len(places) - 1:,} more" * (len(places) > 1)
        doubts.warn(f"{places[0]} is merged{more}; it holds for each cell that it covers")


def _repeats(table: SourceTable, index: int) -> bool:
    """Whether the row is the headings again, as at the top of each printed page."""
    return all(tidy(column.cells[index]).casefold() == column.heading.casefold() for column in table.columns)


def _data_rows(block: Block, doubts: Doubts) -> Iterator[int]:
    """Their numbers on the sheet."""
    sheet = block.sheet
    for index, cells in enumerate(stored(sheet.rows)[block.header + 1 : block.end], block.header + 1):
        if len(cells) > 1 and str(cells[0])[:1].isalnum():
            yield index + 1
            continue
        row = sheet.rows[index]
        if not row or (not row[0].strip() and not "".join(row).strip()):
            continue
        if row[0].startswith(("# ", "//")) and not any(map(looks_numeric, row[1:])):
            doubts.warn("a comment is left out", _place(sheet, index + 1))
        elif len(row) == 1 and _OTHER_ROW.search(row[0][:500]) and " " not in row[0][:12]:
            cause = f"{excerpt(row[0])} is one cell; its columns are not parted as the headings are"
            raise InputError(cause, _place(sheet, index + 1))
        else:
            yield index + 1


def warn_of_rows_above(block: Block, doubts: Doubts) -> None:
    for index, row in enumerate(block.sheet.rows[: max(block.header, 0)]):
        if len(row) > 1 and any(map(looks_numeric, row[1:])):
            doubts.warn(f"{_place(block.sheet, index + 1)} stands above the headings, and is left out")
