"""What a sheet shows. A subclass speaks of cells and rows; roles, sorting and problems are handled here."""

import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLineEdit, QWidget

from solvers.errors import InputError
from solvers.market import Bundle, Problem
from solvers.market.anonymity import Alias, by_alias
from solvers.market.bundle import spell_bundle
from solvers.market.notation import Notation, labelled
from solvers.market.problem import Path
from solvers.money import format_money, show_money
from solvers.outcome import Cell
from solvers.summary.cells import exact_tip
from workbench.state.bench import Bench
from workbench.widgets.icons import icon, swatch
from workbench.widgets.text import tip
from workbench.widgets.theme import colours, wash

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
Changes = Mapping[tuple[int, int], str]
"""Typed or pasted text by (row, column). Empty text clears a cell, and rows from `count()` on are new."""

TICKED = "yes"

_SAMPLE = 40
"""Columns are as wide as this many rows need."""
_NUMBER = re.compile(r"\d[\d,.]*")
_ROOT = QModelIndex()
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Column(NamedTuple):
    title: str
    number: bool = False
    editable: bool = False
    tip: str = ""
    choices: tuple[str, ...] = ()
    """If given, the cell is edited by picking one."""
    editor: Callable[[QWidget], QLineEdit] | None = None
    """Makes a special editor, given its parent."""
    ticks: bool = False
    """Whether its cells are tick boxes, which the model reads and writes as `TICKED` or as blank."""
    show: Callable[[Cell], str | None] = lambda _: None
    """How a cell reads, where that is not as it is typed and copied."""


class SheetModel(QAbstractTableModel):
    """Rows are counted as the subclass holds them, however they are sorted. Call `reload` on any change."""

    refused = Signal(str)
    reloaded = Signal()
    new_row: str | None = None
    """The hint in a blank last row, where typing adds a row. None if the table cannot grow."""

    def __init__(self, bench: Bench | None = None) -> None:
        super().__init__()
        self.bench = bench
        self.heads: tuple[Column, ...] = ()
        self.size = 0
        """The number of rows as of the last reload, without the blank one."""
        self.sorted_by: tuple[int, bool] | None = None
        """The column, and whether descending."""
        self.leading: Container[int] | None = None
        """The rows that come first from the next reload, unless the user sorts the sheet."""
        self.titles: dict[int, str] = {}
        """As the grid has fitted them to its columns."""
        self.broken: dict[tuple[int, str], str] = {}
        """Where the grid has broken the lines of a cell, by its column and text."""
        self._blank = 0
        self._order: list[int] | None = None
        self._writing = self.reloading = False

    def columns(self) -> Sequence[Column]:
        raise NotImplementedError

    def count(self) -> int:
        raise NotImplementedError

    def cell(self, row: int, column: int) -> Cell:
        raise NotImplementedError

    def write(self, changes: Changes) -> None:
        """Make all the changes as one undo step, or none and raise `InputError`."""
        raise NotImplementedError

    def remove(self, rows: Sequence[int]) -> None:
        """Delete the rows as one undo step. Only a table with a `new_row` is asked to."""
        raise NotImplementedError

    def path(self, row: int, column: int) -> Path | None:
        """The cell's place in the market, by which problems are marked and a number is swept."""
        return None

    def colour(self, row: int) -> str | None:
        """The colour of a dot that leads the row."""
        return None

    def marked(self) -> bool:
        """Whether a dot or an icon may lead a row."""
        return bool(self.size and self.colour(self.source_row(0)))

    def faint(self, row: int, column: int) -> bool:
        return False

    def hint(self, row: int, column: int) -> str:
        """The cell's tooltip."""
        return ""

    def spell(self, bundle: Bundle) -> str:
        return self.bench.market.spell(bundle) if self.bench else spell_bundle(bundle, {})

    def ranked(self, column: int) -> list[int]:
        """The rows in rising order of this column. A very long table may have a quicker way."""
        return sorted(range(self.size), key=lambda row: self._sort_key(self.cell(row, column)))

    def reload(self) -> None:
        """Show the subclass's data afresh, keeping the selection and any open editor if the columns allow."""
        heads, size, blank = tuple(self.columns()), self.count(), int(self.new_row is not None)
        before, after = self.rowCount(), size + blank
        self.reloading = True
        if heads != self.heads:
            self.titles = {}
        if len(heads) != len(self.heads):
            self.beginResetModel()
            self.heads, self.size, self._blank = heads, size, blank
            self._order = self.sorted_by = None
            self._reorder()
            self.endResetModel()
        else:
            if after > before:
                self.beginInsertRows(_ROOT, before, after - 1)
            elif after < before:
                self.beginRemoveRows(_ROOT, after, before - 1)
            self.heads, self.size, self._blank = heads, size, blank
            self._reorder()
            if after > before:
                self.endInsertRows()
            elif after < before:
                self.endRemoveRows()
            self._repaint()
        self.reloading = False
        self.reloaded.emit()

    def source_row(self, shown: int) -> int:
        return self._order[shown] if self._order and shown < len(self._order) else shown

    def shown_row(self, row: int) -> int:
        return self._order.index(row) if self._order and row < len(self._order) else row

    def shown_rows(self, rows: Sequence[int]) -> list[int]:
        wanted = {row for row in rows if row < self.size}
        return [at for at, row in enumerate(self._order) if row in wanted] if self._order else sorted(wanted)

    def value(self, shown: int, column: int) -> Cell:
        """The cell at a place on the screen, with a bundle spelled out."""
        row = self.source_row(shown)
        # The data may be ahead of the last reload, while the sheet is hidden or others hear of an edit first.
        if row >= min(self.size, self.count()):
            return None
        try:
            cell = self.cell(row, column)
        except IndexError:
            return None
        return self.spell(cell) if isinstance(cell, Bundle) else cell

    def text(self, shown: int, column: int) -> str:
        value = self.value(shown, column)
        if (text := self.heads[column].show(value)) is not None:
            return text
        return show_money(value) if isinstance(value, int | Fraction) else str(value or "")

    def sample(self, column: int) -> list[str]:
        """The texts by which the column is measured."""
        step = 1 + self.size // max(4, min(_SAMPLE, 400 // len(self.heads)))
        return [self.text(shown, column) for shown in range(0, self.size, step)]

    def title(self, column: int) -> str:
        """As shown, with the arrow of sorting."""
        arrow = self.sorted_by and self.sorted_by[0] == column and "▴▾"[self.sorted_by[1]]
        return self.indent(column) + self.heads[column].title + f"\N{NO-BREAK SPACE}{arrow}" * bool(arrow)

    def indent(self, column: int) -> str:
        """Without this gap, a price of 2 beside the bundle "A + B" would read as "2 A + B"."""
        if not 0 < column < len(self.heads):
            return ""
        before, head = self.heads[column - 1 : column + 1]
        return "\N{EM SPACE}" if before.number and not (head.number or head.ticks) else ""

    def everything(self) -> Iterator[list[Cell]]:
        """The titles, then each row as sorted."""
        yield [head.title for head in self.heads]
        for shown in range(self.size):
            yield [self.value(shown, column) for column in range(len(self.heads))]

    def place(self, index: Index) -> Path | None:
        row = self.source_row(index.row())
        try:
            return self.path(row, index.column()) if 0 <= row < min(self.size, self.count()) else None
        except IndexError:
            return None

    def commit(self, changes: Changes) -> bool:
        """`write`, by places on the screen. Returns whether the changes were accepted."""
        self._writing = True
        try:
            self.write(
                {(self.source_row(row), at): self._bare(at, text) for (row, at), text in changes.items()}
            )
            self.reload()
        except InputError as error:
            self.refused.emit(str(error))
            return False
        finally:
            self._writing = False
        return True

    def units(self) -> Notation:
        """Those that may be typed with a number."""
        return self.bench.market.units if self.bench else Notation()

    def _bare(self, column: int, text: str) -> str:
        """Money may be typed or pasted as it is shown elsewhere: "£1,500m" where amounts are in £m."""
        head, units = self.heads[column], self.units()
        # Only a currency, which comes first, is dropped: "35%" may be a share.
        if head.number and (number := _NUMBER.search(text)) and text[: number.start()].strip("-−"):
            titled = re.findall(r"\((.+)\)$", head.title)
            for unit in titled or (units.price, units.money):
                if text.lstrip("-−") == labelled(number[0], unit):
                    return "-" * text.startswith(("-", "−")) + number[0]
        return text

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.size + self._blank

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.heads)

    def flags(self, index: Index) -> Qt.ItemFlag:
        head = self.heads[index.column()] if index.isValid() else Column("")
        return _TICKABLE if head.ticks else _EDITABLE if head.editable else _READABLE

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        """Only for ticks. Text comes from the delegate."""
        ticked = role == _CHECK and Qt.CheckState(value) == Qt.CheckState.Checked
        return role == _CHECK and self.commit({(index.row(), index.column()): TICKED * ticked})

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == _DISPLAY:
                return str(self.source_row(section) + 1) if section < self.size else "+"
            return _RIGHT if role == _ALIGNMENT else None
        if section >= len(self.heads):
            return None
        head = self.heads[section]
        if role == _DISPLAY:
            return self.titles.get(section) or self.title(section)
        if role == _TOOLTIP:
            return tip(head.tip or head.title)
        return (_RIGHT if head.number else _LEFT) if role == _ALIGNMENT else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in _ROLES or not index.isValid():
            return None
        shown, column = index.row(), index.column()
        if role == _ALIGNMENT:
            return _RIGHT if self.heads[column].number else _LEFT
        row = self.source_row(shown)
        if row >= min(self.size, self.count()):
            if role == _DISPLAY and column == self.hint_column():
                return self.new_row
            return QColor(colours().muted) if role == _FOREGROUND else None
        if self.heads[column].ticks:
            state = Qt.CheckState.Checked if self.value(shown, column) else Qt.CheckState.Unchecked
            return state if role == _CHECK else None
        if role == _CHECK:
            return None
        if role == _DISPLAY:
            text = self.indent(column) + self.text(shown, column)
            return self.broken.get((column, text), text)
        if role == _EDIT:
            value = self.value(shown, column)
            return format_money(value) if isinstance(value, int | Fraction) else value
        if role == _FOREGROUND:
            return QColor(colours().muted) if self.faint(row, column) else None
        if problem := self._problem(index):
            return _marking(problem, role)
        if role == _TOOLTIP:
            text = self.text(shown, column)
            lines = exact_tip(text, self.value(shown, column)), self.hint(row, column)
            return tip("\n".join(filter(None, lines)) or text)
        return swatch(colour) if role == _DECORATION and not column and (colour := self.colour(row)) else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """A negative column restores the subclass's own order."""
        self.sorted_by = (column, order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self._order = None
        self._reorder()
        self._repaint()

    def _reorder(self) -> None:
        if self._writing and self._order is not None and self.size >= len(self._order):
            # As in a spreadsheet, a row that is being typed in stays where it is.
            self._order += range(len(self._order), self.size)
            self.sorted_by = None
        elif self.sorted_by:
            self._order = self.ranked(self.sorted_by[0])[:: -1 if self.sorted_by[1] else 1]
        elif self.size and (self.leading is not None or isinstance(self.cell(0, 0), Alias)):
            numbered = by_alias(range(self.size), lambda row: self.cell(row, 0))
            self._order = sorted(numbered, key=lambda row: row not in (self.leading or ()))
        elif self._order is not None and len(self._order) != self.size:
            self._order = None

    def _repaint(self) -> None:
        if self.heads:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.heads) - 1)
            if last := self.rowCount():
                self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, last - 1)
                self.dataChanged.emit(self.index(0, 0), self.index(last - 1, len(self.heads) - 1))

    def hint_column(self) -> int:
        """Where `new_row` stands."""
        editable = [column for column, head in enumerate(self.heads) if head.editable]
        return min(editable, key=lambda column: self.heads[column].number, default=0)

    def _problem(self, index: Index) -> Problem | None:
        if self.bench and self.bench.solving.problems and (path := self.place(index)):
            return self.bench.problem_at(path)
        return None

    def _sort_key(self, cell: Cell) -> tuple[int, Any]:
        if isinstance(cell, int | Fraction):
            return 1, cell
        text = self.spell(cell) if isinstance(cell, Bundle) else cell or ""
        # "Bidder 10" comes after "Bidder 9".
        return 2 * bool(text), re.sub(r"\d+", lambda digits: digits[0].zfill(20), text.casefold())


def _marking(problem: Problem, role: int) -> Any:
    kind = "bad" if problem.blocking else "warning"
    if role == _DECORATION:
        return icon("alert-circle" if problem.blocking else "alert", kind)
    return tip(problem.cause) if role == _TOOLTIP else wash(getattr(colours(), kind), 0.14)


# Looking up one of Qt's enumerations is slow enough to matter when it happens for every role of every cell.
_ROLES = tuple(
    getattr(Role, f"{name}Role").value
    for name in "Display Edit TextAlignment Foreground Background Decoration ToolTip CheckState".split()  # noqa: SIM905
)
_DISPLAY, _EDIT, _ALIGNMENT, _FOREGROUND, _, _DECORATION, _TOOLTIP, _CHECK = _ROLES
_READABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READABLE | Qt.ItemFlag.ItemIsEditable
_TICKABLE = _READABLE | Qt.ItemFlag.ItemIsUserCheckable
