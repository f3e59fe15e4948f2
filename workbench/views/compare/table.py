"""The comparison's rows. A small window goes without the lesser columns."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent

from solvers.market import Market
from solvers.mechanisms.wording import listed
from solvers.outcome import Cell
from solvers.studies.compare import COLUMNS, Comparison, Entry
from solvers.summary.cells import Fixed, show_alone, show_cell
from workbench.widgets.icons import icon
from workbench.widgets.sheet import Column, Sheet, SheetModel
from workbench.widgets.sheet.model import Index
from workbench.widgets.sheet.sizes import DOT, folded_title

_EFFICIENCY, _REVENUE = map(list(COLUMNS).index, ("Efficiency", "Revenue"))
_LESSER = ("Concentration", "Units sold", "Rounds", "Envy-free", "Bidders' gain", "In the core", "Welfare")
_SPARED = tuple(map(list(COLUMNS).index, _LESSER))
"""The columns that a narrow window goes without, in this order. A row's tooltip has them all."""
_MOST_NAMES = 3
_DISPLAY, _DECORATION, _ALIGNMENT = (
    getattr(Qt.ItemDataRole, f"{name}Role").value for name in ("Display", "Decoration", "TextAlignment")
)
_SIGNS = {
    "solved": ("alert", "warning"),
    "no-equilibrium": ("scale-unbalanced", "warning"),
    "stopped": ("timer-alert-outline", "warning"),
    "waiting": ("timer-sand", "muted"),
    "error": ("alert-circle", "bad"),
}


class ComparisonModel(SheetModel):
    """A row for each different outcome, under the names of the mechanisms that reach it."""

    def __init__(self, fits: Callable[[list[list[str]]], bool]) -> None:
        """`fits` says whether there is room for columns of these texts, beside the names."""
        super().__init__()
        self.comparison, self._fits = Comparison(Market(), ()), fits
        self._cells: list[tuple[Cell, ...]] = []
        self._kept: list[int] = []

    @property
    def groups(self) -> list[tuple[Entry, ...]]:
        return self.comparison.groups

    @property
    def names(self) -> list[str]:
        return [str(name) for name, *_ in self._cells]

    def show_comparison(self, comparison: Comparison) -> None:
        self.comparison, self._cells = comparison, []
        for group in comparison.groups:
            names = [comparison.marked_title(entry.contender) for entry in group]
            # Auctions that end alike may take different numbers of rounds.
            columns = zip(*map(comparison.shown_cells, group), strict=True)
            _, *figures = (cells[0] if len(set(cells)) == 1 else None for cells in columns)
            self._cells.append((listed(names, _MOST_NAMES), *figures))
        filled = [at for at in range(1, len(COLUMNS)) if any(row[at] is not None for row in self._cells)]
        self._kept = [0, *(filled or [_REVENUE])]
        titles = comparison.columns(unit=False)
        for spared in _SPARED:
            texts = [[titles[at], *(self._text(row, at) for row in self._cells)] for at in self._kept[1:]]
            self._kept = [at for at in self._kept if at != spared or self._fits(texts)]
        self.reload()

    def columns(self) -> list[Column]:
        titles, tips = self.comparison.columns(unit=False), self.comparison.meanings
        return [Column(titles[at], at > 0, tip=tips[at]) for at in self._kept]

    def count(self) -> int:
        return len(self._cells)

    def cell(self, row: int, column: int) -> Cell:
        return self._cells[row][self._kept[column]]

    def text(self, shown: int, column: int) -> str:
        row = self.source_row(shown)
        return (
            "" if column and self.groups[row][0].waiting else self._text(self._cells[row], self._kept[column])
        )

    def _text(self, cells: tuple[Cell, ...], at: int) -> str:
        if cells[at] is None:
            return "–"
        show = show_alone if isinstance(cells[at], Fixed) else show_cell
        return show(cells[at], self.comparison.market) + "%" * (at == _EFFICIENCY)

    def marked(self) -> bool:
        return any(entry.state or entry.cautions for entry, *_ in self.groups)

    def faint(self, row: int, column: int) -> bool:
        return not self.groups[row][0].solved or self.cell(row, column) is None

    def hint(self, row: int, column: int) -> str:
        (entry, *_), cells = self.groups[row], self._cells[row]
        check = dict(enumerate(entry.fairness, len(COLUMNS) - len(entry.fairness))).get(self._kept[column])
        if check and check.detail and not self.comparison.market.discreet:
            return check.detail
        names = (self.comparison.marked_title(one.contender) for one in self.groups[row])
        spared = (
            f"{title}: {self._text(cells, at)}"
            for at, title in enumerate(self.comparison.columns())
            if at not in self._kept and cells[at] is not None
        )
        return "\n".join((*names, *spared, entry.note or entry.state)).strip()

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if index.isValid() and index.row() < len(self.groups):
            entry = self.groups[self.source_row(index.row())][0]
            if role == _DECORATION and index.column() == 0:
                return icon(*_SIGNS[entry.status]) if entry.state or entry.cautions else None
            if index.column() == 1 and entry.state and role in (_DISPLAY, _ALIGNMENT):
                return entry.state if role == _DISPLAY else Qt.AlignmentFlag.AlignCenter
        return super().data(index, role)


class ComparisonSheet(Sheet):
    """A row with no figures says why, across their columns. It is never taller than its rows."""

    def __init__(self) -> None:
        self.rows = ComparisonModel(self._fits)
        super().__init__(self.rows, "Mechanisms", wrap=True)
        self.rows.reloaded.connect(self._arrange)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.rows.show_comparison(self.rows.comparison)

    def _fits(self, columns: list[list[str]]) -> bool:
        metrics = self.fontMetrics()
        names = max(map(metrics.horizontalAdvance, self.rows.names), default=0) + DOT + 12
        lines = ([*folded_title(title, metrics).split("\n"), *texts] for title, *texts in columns)
        needed = sum(max(map(metrics.horizontalAdvance, texts)) + 12 for texts in lines)
        return needed + min(names, 13 * metrics.height()) <= self.width() - 4

    def _arrange(self) -> None:
        grid, model = self.grid, self.rows
        grid.clearSpans()
        for shown in range(model.size):
            if model.groups[model.source_row(shown)][0].state and len(model.heads) > 2:
                grid.setSpan(shown, 1, 1, len(model.heads) - 1)
        frame = grid.horizontalHeader().sizeHint().height() + grid.horizontalScrollBar().sizeHint().height()
        self.setMaximumHeight(frame + 2 * grid.frameWidth() + grid.verticalHeader().length())
