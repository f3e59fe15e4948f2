"""One number in each scenario, as bars."""

from fractions import Fraction

import pyqtgraph as pg
from PySide6.QtGui import QBrush, QColor

from solvers.studies.contrast import Contrast
from solvers.studies.lines import Line
from workbench.views.studies.chart import Chart
from workbench.widgets.figure import Figure, plot_figure
from workbench.widgets.legend import Key
from workbench.widgets.theme import colours


class Bars(Chart):
    def __init__(self) -> None:
        super().__init__("Scenarios")
        self.heights: list[float] = []
        self.hideAxis("bottom")

    def show_line(self, found: Contrast, line: Line) -> "Bars":
        self.clear()
        self.heights = [float(cell) if isinstance(cell, int | Fraction) else 0.0 for cell in line.shown]
        inks = [QColor(colours().ink(index)) for index in range(len(found.names))]
        places = list(range(len(inks)))
        self.addItem(
            pg.BarGraphItem(x=places, height=self.heights, width=0.6, brushes=inks, pen=pg.mkPen(None))
        )
        _, *texts = found.table("", [line]).rows[0]
        for place, height, text in zip(places, self.heights, texts, strict=False):
            label = pg.TextItem(str(text), colours().text, anchor=(0.5, 1))
            label.setFont(self.font())
            label.setPos(place, max(0, height))
            self.addItem(label, ignoreBounds=True)
        low, high = min(0, *self.heights), max(0, *self.heights)
        self.setXRange(-0.6, len(places) - 0.4, padding=0)
        self.setYRange(low, high + (0.15 * (high - low) or 1), padding=0.01)
        self.set_heading(
            line.what, [Key(name, QBrush(ink)) for name, ink in zip(found.names, inks, strict=True)]
        )
        return self


def bars_figure(found: Contrast, line: Line) -> Figure:
    return plot_figure(line.what, found.findings, lambda: Bars().show_line(found, line), (720, 320))
