"""Beneath the graph while nothing is selected: the packages that escape a cost, or else how to begin."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from solvers.market import Bundle
from solvers.market.graph import CostGraph, Escape
from solvers.outcome import Cell
from workbench.editors.graph.cards import escape_words
from workbench.editors.graph.commands import GraphCommands
from workbench.editors.rows import RowsModel
from workbench.state.bench import Bench
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.sheet import Column, Sheet
from workbench.widgets.text import Label, button, tip

_MEANING = (
    "A package bears its own cost and that of everything that its arrows lead to, one cost step of each. "
    "Select a box to edit its costs and see what it reaches."
)
_BEGINNING = (
    "A package costs the seller just what its goods do. Add one to the graph to give it a discount, "
    "a surcharge or a cap on the copies sold."
)
_GESTURES = (
    "Double-click the background to add a package. Drag from the dot under a package to one of its parts "
    "to link them. Drag the background to pan, with Shift to select, and scroll to zoom."
)


class _Escapes(RowsModel[Escape]):
    graph: CostGraph

    def columns(self) -> Sequence[Column]:
        return (Column("Warning"),)

    def cell(self, row: int, column: int) -> Cell:
        return escape_words(self.graph, self.rows[row])


class Notices(QWidget):
    def __init__(self, bench: Bench, commands: GraphCommands) -> None:
        super().__init__()
        self._model = _Escapes(bench)
        self.meaning = Label(wrap=True)
        self._guide = boxed(column(self.meaning, Label(_GESTURES, "muted", wrap=True), None, margin=4))
        self.heading = Label(role="warning", wrap=True)
        self.sheet = Sheet(self._model, "Packages that escape a cost or cap")
        self.sheet.grid.horizontalHeader().hide()
        self.mend = button("Link it", lambda: commands.close_escapes(self._chosen()))
        self.mend.setToolTip(tip("Add the arcs, and the packages, by which they bear those costs"))
        self.sheet.rows_picked.connect(self._name_button)
        self._list = boxed(column(row((self.heading, 1), self.mend), (self.sheet, 1)))
        self.setLayout(column(self._guide, self._list))

    def show_escapes(self, graph: CostGraph, escapes: Sequence[Escape], picked: Bundle | None) -> None:
        self.meaning.setText(_MEANING if graph.market.packaging else _BEGINNING)
        self._guide.setVisible(not escapes)
        self._list.setVisible(bool(escapes))
        count = "1 package escapes" if len(escapes) == 1 else f"{len(escapes):,} packages escape"
        self.heading.setText(f"{count} a cost or cap on a part. Leave it so only if that is meant.")
        self._model.graph = graph
        self._model.show_rows(escapes)
        if rows := [row for row, escape in enumerate(escapes) if escape.package == picked]:
            self.sheet.select_rows(rows)
        self._name_button()

    def _chosen(self) -> Sequence[Escape]:
        return [self._model.rows[row] for row in self.sheet.selected_rows()] or self._model.rows

    def _name_button(self) -> None:
        several = "Link these" if self.sheet.selected_rows() else "Link them all"
        self.mend.setText("Link it" if len(self._chosen()) == 1 else several)
