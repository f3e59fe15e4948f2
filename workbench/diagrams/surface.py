"""The plot on which a flat chart is shown, panned and zoomed."""

from collections.abc import Callable, Sequence

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QFontInfo, QPainter
from PySide6.QtWidgets import QGraphicsItem, QWidget

from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.framing import window_around
from solvers.geometry.shapes import Window
from solvers.market import Bidder
from workbench.diagrams import words
from workbench.diagrams.brush import REACH, Look
from workbench.diagrams.editing import Flat
from workbench.diagrams.figures import paint_flat
from workbench.diagrams.frame import Frame
from workbench.state.selection import Picked
from workbench.widgets.plot import Plot
from workbench.widgets.theme import colours

_MOST_ZOOM = 10**5
_MOST_ZOOM_OUT = 10**4


def look_of(widget: QWidget, picked: Picked, bidders: Sequence[Bidder] = ()) -> Look:
    text = max(11, round(0.95 * QFontInfo(widget.font()).pixelSize()))
    return Look(colours().among(bidders), text, picked.bidder, picked.bids, widget.devicePixelRatioF())


class Layer(QGraphicsItem):
    """Paints in pixels, over the view box and a little beyond, so that a dot on an axis is whole."""

    def __init__(self, box: pg.ViewBox, paint: Callable[[QPainter], object]) -> None:
        super().__init__(box)
        self._paint, self._bounds = paint, QRectF()

    def cover(self, box: QRectF) -> None:
        self.prepareGeometryChange()
        self._bounds = box.adjusted(-24, -24, 24, 24)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        self._paint(painter)


class Surface(Plot):
    moved = Signal()
    """The user has panned or zoomed."""

    def __init__(self) -> None:
        super().__init__("Price-space diagram")
        self.chart: Flat | None = None
        self.picked = Picked()
        self._painted: Look | None = None
        self._ticks: dict[str, object] = {}
        # It is never dimmed, so nothing behind it need be painted.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.box = self.plotItem.vb
        self.box.setMouseEnabled(True, True)
        self.box.disableAutoRange()
        self.box.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape, False)
        self.box.setZValue(1)
        self.box.sigRangeChangedManually.connect(self.moved)
        self.plotItem.layout.setContentsMargins(4, 14, 18, 2)
        self._picture, self.overlay = Layer(self.box, self._paint), Layer(self.box, self.paint_overlay)
        self._picture.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.box.sigResized.connect(self._resized)
        self.box.sigRangeChanged.connect(self.redraw)
        self._resized()
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        offset = round((REACH - 2) * look_of(self, Picked()).text / 12)
        for side in ("bottom", "left"):
            self.plotItem.getAxis(side).setStyle(hideOverlappingLabels=False, tickTextOffset=offset)

    @property
    def frame(self) -> Frame:
        (left, right), (bottom, top) = self.box.viewRange()
        return Frame(self.box.rect(), left, bottom, right, top)

    @property
    def look(self) -> Look:
        return look_of(self, self.picked, self.chart.request.subject.market.bidders if self.chart else ())

    @property
    def window_shown(self) -> Window:
        frame = self.frame
        return window_around(frame.left, frame.bottom, frame.right, frame.top)

    def show_chart(self, chart: Flat, *, reframe: bool) -> None:
        self.chart = chart
        self.set_titles(*words.axis_titles(chart))
        self.setAccessibleDescription(words.caption(chart))
        self.plotItem.getAxis("bottom").whole = isinstance(chart, CurveChart)
        left, bottom, right, top = map(float, chart.fit)
        across, up = right - left, top - bottom
        if reframe:
            self.box.setLimits(xMin=None, yMin=None, xMax=None, yMax=None, minXRange=None, minYRange=None)
            self.frame_window(chart.window)
            self.box.setLimits(
                xMin=min(0, left, float(chart.window.left)),
                yMin=min(0, bottom, float(chart.window.bottom)),
                xMax=max(right * _MOST_ZOOM_OUT, float(chart.window.right)),
                yMax=max(top * _MOST_ZOOM_OUT, float(chart.window.top)),
                minXRange=across / _MOST_ZOOM,
                minYRange=up / _MOST_ZOOM,
            )
        self.redraw()

    def frame_window(self, window: Window) -> None:
        left, bottom, right, top = map(float, window)
        self.box.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)

    def zoom(self, factor: float) -> None:
        self.box.scaleBy((1 / factor, 1 / factor))
        self.moved.emit()

    def show_picked(self, picked: Picked) -> None:
        self.picked = picked
        if self.look != self._painted:
            self.redraw()

    def redraw(self, *_: object) -> None:
        if self.chart:
            self._number_axes(self.chart)
        self._picture.update()

    def _number_axes(self, chart: Flat) -> None:
        """The plot numbers an axis itself, unless the user counts in lots or down from a ceiling."""
        sides = zip(("bottom", "left"), words.axis_scales(chart), self.box.viewRange(), strict=True)
        for side, scale, (low, high) in sides:
            ticks = None if scale[:2] == (0, 1) else [scale.ticks(low, high, 7)]
            # Setting them makes the axis lay itself out afresh, which a drag should not pay for.
            axis = self.plotItem.getAxis(side)
            if self._ticks.get(side) != (ticks, axis.whole):
                self._ticks[side] = ticks, axis.whole
                axis.setTicks(ticks)

    def _resized(self, *_: object) -> None:
        for layer in (self._picture, self.overlay):
            layer.cover(self.box.rect())

    def _paint(self, painter: QPainter) -> None:
        if self.chart:
            self._painted = self.look
            paint_flat(painter, self.chart, self.frame, self._painted)

    def paint_overlay(self, painter: QPainter) -> None:
        """What changes with the pointer, and so is kept apart from the picture."""
