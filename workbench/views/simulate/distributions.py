"""One measure's distribution under each mechanism: a histogram, the markets themselves, and the mean."""

from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPen

from solvers.studies.measures import title_of
from solvers.studies.simulation import Results
from solvers.studies.statistics import bin_edges, mean, show_mean
from workbench.views.studies.chart import Chart
from workbench.widgets.figure import Figure, plot_figure
from workbench.widgets.legend import Key
from workbench.widgets.text import tip
from workbench.widgets.theme import colours, wash

_MOST_DOTS = 600
_LINES_A_ROW = 4
_REACH = 8
"""How many pixels from a dot a click may land."""
_BASE, _PEAK, _DOTS = 0.3, 0.4, 0.14
"""Within a mechanism's row, one high: the histogram's floor and height, and the band of dots."""


class Distributions(Chart):
    picked = Signal(int, int)
    """The user clicked the dot of this market, in this contender's row."""

    def __init__(self) -> None:
        super().__init__("Distributions")
        self.hideAxis("left")
        self.dots: Any = np.zeros((0, 4))
        """Rows of x, y, market and contender."""
        self._shown: tuple[Results, str] | None = None
        self.plotItem.layout.setContentsMargins(10, 4, 14, 2)

    def show_results(self, results: Results, measure: str) -> None:
        self.clear()
        self._shown = results, measure
        self.setMinimumHeight((3 + _LINES_A_ROW * len(results.contenders)) * self.fontMetrics().height())
        columns = [results.shown(contender, measure) for contender in results.contenders]
        edges = bin_edges(columns)
        counts = [np.histogram(one[~np.isnan(one)], edges)[0] for one in columns]
        shares = [one / max(1, one.sum()) for one in counts]
        tallest = max(one.max() for one in shares) or 1
        dots = []
        for index, (contender, figures) in enumerate(zip(results.contenders, columns, strict=True)):
            floor, colour = len(columns) - 1 - index, colours().accent
            some = shares[index] > 0
            sides = {
                "x0": edges[:-1][some],
                "x1": edges[1:][some],
                "height": _PEAK * shares[index][some] / tallest,
            }
            if some.any():
                pen = self.pen(colours().surface, 1)
                self.addItem(pg.BarGraphItem(**sides, y0=floor + _BASE, brush=wash(colour, 0.6), pen=pen))
            markets = _drawn_markets(figures)
            # The golden ratio spreads the dots evenly, and each stays put as more arrive.
            heights = floor + 0.06 + _DOTS * (markets * 0.6180339887 % 1)
            self.addItem(
                pg.ScatterPlotItem(figures[markets], heights, size=5, pen=None, brush=wash(colour, 0.6))
            )
            dots.append(np.column_stack([figures[markets], heights, markets, np.full(len(markets), index)]))
            self._draw_mean(contender.title_in(results.market), figures, floor, edges[0])
        self.dots = np.concatenate(dots)
        line, band = self.pen(colours().text, 1.5), self._interval_pen()
        self.set_heading(title_of(results.market, measure), [Key("Mean", line), Key("95% interval", band)])
        self.setRange(xRange=(edges[0], edges[-1]), yRange=(0, len(columns)), padding=0.01)

    def figure(self, caption: str) -> Figure | None:
        if not self._shown:
            return None
        results, measure = self._shown
        size = 720, 90 + 110 * len(results.contenders)
        return plot_figure(
            title_of(results.market, measure), caption, partial(_built, results, measure), size
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (dot := self._dot_at(event)):
            self.picked.emit(*dot)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        dot = self._dot_at(event)
        self.setCursor(Qt.CursorShape.PointingHandCursor if dot else Qt.CursorShape.ArrowCursor)
        self.setToolTip(tip(f"Market {dot[0] + 1:,}. Click to open it.") if dot else "")

    def _dot_at(self, event: QMouseEvent) -> tuple[int, int] | None:
        if not len(self.dots):
            return None
        box = self.plotItem.vb
        place = box.mapSceneToView(self.mapToScene(event.position().toPoint()))
        distances = np.hypot(*((self.dots[:, :2] - (place.x(), place.y())) / box.viewPixelSize()).T)
        _, _, market, contender = self.dots[distances.argmin()]
        return (int(market), int(contender)) if distances.min() <= _REACH else None

    def _interval_pen(self) -> QPen:
        pen = self.pen(colours().text, 5)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        return pen

    def _draw_mean(self, title: str, figures: Any, floor: int, left: float) -> None:
        estimate = mean(figures)
        label = pg.TextItem(
            f"{title}: {show_mean(estimate) or 'none'}", QColor(colours().text), anchor=(0, 0)
        )
        label.setFont(self.font())
        label.setPos(left, floor + 1.03)
        label.setZValue(5)
        self.addItem(label, ignoreBounds=True)
        if estimate:
            bottom, top, pen = floor + _BASE, floor + _BASE + _PEAK, self.pen(colours().text, 1.5)
            self.addItem(pg.PlotCurveItem([estimate.value] * 2, [bottom, top], pen=pen))
            if estimate.low is not None and estimate.high != estimate.low:
                self.addItem(
                    pg.PlotCurveItem([estimate.low, estimate.high], [bottom] * 2, pen=self._interval_pen())
                )


def _drawn_markets(figures: Any) -> Any:
    """The first few hundred, which are a fair sample, and the two extremes."""
    known = np.flatnonzero(~np.isnan(figures))
    if len(known) <= _MOST_DOTS:
        return known
    return np.union1d(known[:_MOST_DOTS], [np.nanargmin(figures), np.nanargmax(figures)])


def _built(results: Results, measure: str) -> Distributions:
    chart = Distributions()
    chart.show_results(results, measure)
    return chart
