"""The comparison's rows, under headings short enough for a small window."""

from typing import Any

from PySide6.QtCore import Qt

from solvers.outcome import Cell
from solvers.studies.compare import COLUMNS, Entry
from workbench.widgets.icons import icon
from workbench.widgets.sheet import Column, SheetModel
from workbench.widgets.sheet.model import Index

_SHORT = {
    "Efficiency": "Effic.",
    "Bidders' gain": "Gain",
    "Units sold": "Sold",
    "Concentration": "Conc.",
    "Envy-free": "No envy",
    "In the core": "Core",
}
_EFFICIENCY = list(COLUMNS).index("Efficiency")
_SIGNS = {
    "": ("alert", "warning"),
    "No equilibrium": ("scale-unbalanced", "warning"),
    "Out of time": ("timer-alert-outline", "warning"),
    "Not finished": ("timer-sand", "muted"),
    "Failed": ("alert-circle", "bad"),
}


class ComparisonModel(SheetModel):
    def __init__(self) -> None:
        super().__init__()
        self.entries: tuple[Entry, ...] = ()
        self._cells: list[tuple[Cell, ...]] = []

    def show_entries(self, entries: tuple[Entry, ...]) -> None:
        self.entries, self._cells = entries, [entry.cells for entry in entries]
        self.reload()

    def columns(self) -> list[Column]:
        first, *others = COLUMNS
        return [
            Column(first),
            *(Column(_SHORT.get(one, one), True, tip=f"{one}. {COLUMNS[one]}") for one in others),
        ]

    def count(self) -> int:
        return len(self.entries)

    def cell(self, row: int, column: int) -> Cell:
        return self._cells[row][column]

    def text(self, shown: int, column: int) -> str:
        if self.value(shown, column) is None:
            return "" if self.entries[self.source_row(shown)].waiting else "–"
        return super().text(shown, column) + "%" * (column == _EFFICIENCY)

    def faint(self, row: int, column: int) -> bool:
        return not self.entries[row].solved or self._cells[row][column] is None

    def hint(self, row: int, column: int) -> str:
        entry = self.entries[row]
        check = dict(enumerate(entry.fairness, len(COLUMNS) - len(entry.fairness))).get(column)
        return (
            check.detail
            if check and check.detail
            else f"{entry.contender.title}\n{entry.note or entry.state}".strip()
        )

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == _DECORATION and index.column() == 0 and index.row() < len(self.entries):
            entry = self.entries[self.source_row(index.row())]
            return icon(*_SIGNS[entry.state]) if entry.state or entry.cautions else None
        return super().data(index, role)


_DECORATION = Qt.ItemDataRole.DecorationRole.value
