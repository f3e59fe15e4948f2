"""Paints demand and supply curves."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from solvers.geometry.curve_chart import CurveChart
from workbench.diagrams import words
from workbench.diagrams.brush import DASHED, Brush, Look
from workbench.diagrams.columns import name_column, paint_columns, stairs
from workbench.diagrams.dots import Scatter
from workbench.diagrams.frame import Frame, outline
from workbench.diagrams.plane_art import clearing_fill
from workbench.widgets.text import capitalised


class CurveArt:
    def __init__(self, painter: QPainter, chart: CurveChart, frame: Frame, look: Look) -> None:
        self._chart, self._frame, self._look, self._colours = chart, frame, look, look.colours
        self._brush = Brush(painter, look, frame.box)

    def paint(self) -> None:
        chart, frame, brush, colours = self._chart, self._frame, self._brush, self._colours
        brush.painter.save()
        brush.painter.setClipRect(frame.box.adjusted(-1, -1, 1, 1))
        self._clearing(fill=True)
        columns = paint_columns(brush, frame, chart.steps, frame.at(0, 0).y())
        self._clearing(fill=False)
        steps, ends = chart.steps, np.cumsum([0.0, *(tread.units for tread in chart.supply)])
        demand = stairs(frame, np.append(steps[:, 0], steps[:, 1].max(initial=0)), steps[:, 2], 0)
        supply = stairs(frame, ends, np.array([tread.price for tread in chart.supply], float), frame.top)
        brush.ink(colours.muted, 1.4).drawPolyline(outline(demand))
        brush.ink(colours.text, 3).drawPolyline(outline(supply))
        brush.block_along(supply)
        self._rounds()
        brush.painter.restore()
        Scatter(chart, frame, self._look).paint(brush)
        self._price()
        brush.tag(
            (QPointF(supply[-1, 0], frame.box.top() + down) for down in range(24, 300, 20)),
            5,
            capitalised(chart.request.subject.market.words.supply),
            colours.text,
        )
        for box, row, shade in columns:
            owner = int(steps[row, 3])
            name_column(brush, box, shade, chart.request.subject.market.bidders[owner].name, owner)

    def _level(self, price: float) -> QLineF:
        box, y = self._frame.box, self._frame.at(0, price).y()
        return QLineF(box.left(), y, box.right(), y)

    def _clearing(self, fill: bool) -> None:
        for low, high in self._chart.clearing or ():
            top, foot = self._level(self._frame.top if high is None else float(high)), self._level(float(low))
            band = QRectF(top.p1(), foot.p2())
            spare = max(0, 4 * self._brush.size - band.height() / 2)
            if fill:
                self._brush.painter.fillRect(band.adjusted(0, -spare, 0, spare), clearing_fill(self._colours))
            elif high != low:
                self._brush.ink(self._colours.good, 1.4).drawLines([top, foot])

    def _rounds(self) -> None:
        """The price of each round so far, up the right-hand edge."""
        path = self._chart.path
        pixels = self._frame.pixels(np.stack([path, path], axis=1))
        pixels[:, 0] = self._frame.box.right() - 10 * self._brush.size
        self._brush.path(pixels)

    def _price(self) -> None:
        chart, brush = self._chart, self._brush
        if chart.price is None or not self._frame.bottom <= chart.price <= self._frame.top:
            return
        colour = self._colours.muted if chart.request.subject.stale else self._colours.text
        line = self._level(float(chart.price))
        brush.ink(colour, 1.5, DASHED).drawLine(line)
        brush.pill(
            line.p2() - QPointF(16 * brush.size, 0), words.price_label(chart, [chart.price]), colour, 7
        )
        brush.claim([QRectF(line.p1(), line.p2()).adjusted(0, -1, 0, 1)])
