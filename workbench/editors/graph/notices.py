"""Beside the graph: how to use it, and the packages that lack a link."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from solvers.market import Bundle
from solvers.market.graph import CostGraph, Escape
from solvers.outcome import Cell
from workbench.editors.graph.commands import GraphCommands
from workbench.editors.graph.words import HOW_COSTS_ADD, missing_link_words
from workbench.editors.rows import RowsModel
from workbench.state.bench import Bench
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import Column, Sheet
from workbench.widgets.text import Label, button, tip

_MEANING = f"{HOW_COSTS_ADD} Select a box to see all that applies to it, and type a number to set its cost."
_BEGINNING = (
    "A package costs the seller just what its goods do. Add one to the graph to give it a saving, "
    "an added cost or a limit on the copies sold."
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
        return missing_link_words(self.graph, self.rows[row])


class Guide(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._meaning = Label(wrap=True)
        self.setLayout(column(self._meaning, Label(_GESTURES, "muted", wrap=True), None, margin=4))

    def explain(self, graph: CostGraph) -> None:
        self._meaning.setText(_MEANING if graph.market.packaging else _BEGINNING)


class MissingLinks(QWidget):
    def __init__(self, bench: Bench, commands: GraphCommands) -> None:
        super().__init__()
        self._model = _Escapes(bench)
        heading = Label("These are bid on. Leave a link out only if that is meant.", "warning", wrap=True)
        self.sheet = Sheet(self._model, "Missing links", wrap=True)
        self.sheet.grid.horizontalHeader().hide()
        self.mend = button("Link it", lambda: commands.close_escapes(self._chosen()))
        self.mend.setToolTip(tip("Add the links, and the packages, by which those costs and caps apply"))
        self.sheet.rows_picked.connect(self._name_button)
        self.setLayout(column(row((heading, 1), self.mend), (self.sheet, 1), spacing=2))

    def show_escapes(self, graph: CostGraph, escapes: Sequence[Escape], picked: Bundle | None) -> None:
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
