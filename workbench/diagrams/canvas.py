"""A flat chart that answers the pointer and the keys."""

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication

from solvers.geometry.framing import round_step, snapping_step
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.readout import Readout, read
from solvers.geometry.shapes import Point
from solvers.market.languages.marks import Mark
from workbench.diagrams.brush import DOTTED, Brush
from workbench.diagrams.card import (
    MOST_BIDDERS,
    ReadoutLine,
    bid_card,
    demand_card,
    drag_card,
    paint_card,
    pile_card,
)
from workbench.diagrams.dots import Scatter
from workbench.diagrams.editing import Editor, Flat, Grip
from workbench.diagrams.surface import Surface
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner

_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_LAG_MS = 60
"""A dragged dot is painted with the next chart, or on its own if that takes longer than this."""
_PULL = 4
"""The readout is taken on the grid when the pointer is within this many pixels of it."""


class DiagramCanvas(Surface):
    gripped = Signal(bool)
    """A drag has begun or ended."""

    def __init__(self, bench: Bench) -> None:
        self._grip: Grip | None = None
        self._probe: Point | None = None
        self.card: list[ReadoutLine] = []
        super().__init__()
        self._bench, self.editor = bench, Editor(bench)
        self._reader = JobRunner(self)
        self._lag = QTimer(self, singleShot=True, interval=_LAG_MS)
        self._lag.timeout.connect(lambda: self.overlay.update())
        self._pressed = self._card_at = QPointF()
        self._dragged: Mark | None = None
        self._scatter: tuple[tuple[object, ...], Scatter] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def dragging(self) -> bool:
        return self._grip is not None

    def show_chart(self, chart: Flat, *, reframe: bool) -> None:
        super().show_chart(chart, reframe=reframe and not self.dragging)
        self._lag.stop()
        if self._probe:
            self._read(self._probe)

    def clear_chart(self) -> None:
        self.chart = None
        if self._grip:
            self._let_go()
        self._hide_card()
        self.redraw()

    def _local(self, event: QMouseEvent) -> QPointF:
        spot: QPointF = self.box.mapFromScene(self.mapToScene(event.position().toPoint()))
        return spot

    def _dots(self, chart: Flat) -> Scatter:
        key = chart, self.frame, self.look
        if not self._scatter or self._scatter[0] != key:
            self._scatter = key, Scatter(*key)
        return self._scatter[1]

    def _steps(self, chart: Flat, fine: bool = False) -> Point:
        if fine:
            return tuple(round_step(size / 3, (1,)) for size in self.frame.per_pixel)
        return tuple(snapping_step(chart.request.subject.space.step, size) for size in self.frame.per_pixel)

    def _snapped(self, chart: Flat, spot: QPointF, pull: float = np.inf) -> Point:
        """On the grid if that is within so many pixels, and otherwise on a finer one."""
        grids = zip(
            self.frame.prices(spot),
            self.frame.per_pixel,
            self._steps(chart),
            self._steps(chart, True),
            strict=True,
        )
        place = []
        for price, size, coarse, fine in grids:
            step = coarse if abs(round(price / coarse) * coarse - price) <= pull * size else fine
            place.append(round(price / step) * step)
        return tuple(place)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        chart, spot = self.chart, self._local(event)
        if chart and event.button() == Qt.MouseButton.LeftButton:
            dots = self._dots(chart)
            if (index := dots.under(spot)) is not None:
                self._grip = self.editor.grip(
                    chart, int(dots.marks.owners[index]), int(dots.marks.rows[index])
                )
                self._pressed, self._probe = spot, None
                return
            self._bench.selection.pick(bids=())
        self._hide_card()
        if event.button() != Qt.MouseButton.RightButton:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = self._local(event)
        if self._grip and self.editor.overtaken(self._grip):
            self._let_go()
        elif self._grip:
            self._drag(self._grip, spot, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif event.buttons():
            super().mouseMoveEvent(event)
        elif self.chart:
            self._hover(self.chart, spot)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._grip:
            self._let_go()
        else:
            super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        chart, spot = self.chart, self._local(event)
        on_chart = event.button() == Qt.MouseButton.LeftButton and self.frame.box.contains(spot)
        if chart and on_chart and self._dots(chart).under(spot) is None:
            self.editor.add(chart, self._snapped(chart, spot))
        else:
            self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        if not self._grip:
            self._hide_card()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if self._grip:
            self._let_go()

    def _drag(self, grip: Grip, spot: QPointF, fine: bool) -> None:
        if (
            not self._dragged
            and (spot - self._pressed).manhattanLength() < QApplication.startDragDistance() / 2
        ):
            return
        frame, mark = self.frame, grip.mark
        start = np.array([mark.x, mark.y], float)
        pixel = frame.pinned(start[None])[0] + (spot.x() - self._pressed.x(), spot.y() - self._pressed.y())
        edges = np.array([(frame.left, frame.bottom), (frame.right, frame.top)])
        wanted = np.clip(frame.prices(QPointF(*pixel)), *edges)
        # A bid of 0 is drawn at the edge, and stays 0 until it is pulled away from there.
        at_edge = (start == 0) & (wanted - edges[0] < _PULL * np.array(frame.per_pixel)) & (edges[0] > 0)
        across, up = np.where(at_edge, 0, wanted - start).tolist()
        self.gripped.emit(True)
        self._move(grip, grip.target((across, up), self._steps(grip.chart, fine)), spot)

    def _move(self, grip: Grip, to: Point, spot: QPointF) -> None:
        values, self._dragged = self.editor.move(grip, to)
        self._show_card(
            spot, drag_card(grip.chart, grip.owner, values, self._dragged) if self._dragged else []
        )

    def _let_go(self) -> None:
        self._grip = self._dragged = None
        self._hide_card()
        self.gripped.emit(False)

    def _hover(self, chart: Flat, spot: QPointF) -> None:
        dots = self._dots(chart)
        index = dots.under(spot)
        self.viewport().setCursor(
            Qt.CursorShape.CrossCursor if index is None else Qt.CursorShape.OpenHandCursor
        )
        if index is not None:
            self._describe(chart, dots, index)
        elif self.frame.box.contains(spot):
            self._read(self._snapped(chart, spot, _PULL))
        else:
            self._hide_card()

    def _describe(self, chart: Flat, dots: Scatter, index: int) -> None:
        self._hide_card()
        marks = dots.marks
        lines = bid_card(
            chart, *(int(column[index]) for column in (marks.owners, marks.rows, marks.standings))
        )
        self._show_card(
            QPointF(*dots.pixels[index]), lines + pile_card(chart, marks.where(dots.with_it(index)))
        )

    def _read(self, at: Point) -> None:
        if not (chart := self.chart):
            return
        self._probe, count, picked = at, len(chart.request.subject.market.bidders), self.picked.bidder
        room = max(1, min(MOST_BIDDERS, int(self.frame.box.height() / (1.4 * self.look.text)) - 8))
        bidders = list(range(min(count, room)))
        if picked is not None and room <= picked < count:
            bidders[-1] = picked

        def show(readout: Readout | None) -> None:
            self._show_card(self.frame.at(*map(float, at)), demand_card(chart, readout) if readout else [])

        self._reader.follow(
            lambda control: read(chart, at[0], at[1], bidders, control), show, lambda _: show(None)
        )

    def _show_card(self, at: QPointF, lines: list[ReadoutLine]) -> None:
        self._card_at, self.card = at, lines
        if not self._grip:
            self.overlay.update()
        elif not self._lag.isActive():
            self._lag.start()

    def _hide_card(self) -> None:
        self._probe = None
        self._reader.cancel()
        if self.card:
            self._show_card(QPointF(), [])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        chart, key = self.chart, Qt.Key(event.key())
        if chart and key in _ARROWS and not self._grip:
            self._nudge(chart, _ARROWS[key], bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif key == Qt.Key.Key_Escape and self._grip:
            self.editor.move(self._grip, (self._grip.mark.x, self._grip.mark.y))
            self._let_go()
        elif key == Qt.Key.Key_Escape and (self.picked.bids or self.card):
            self._hide_card()
            self._bench.selection.pick(bids=())
        else:
            event.ignore()

    def _nudge(self, chart: Flat, way: tuple[int, int], fine: bool) -> None:
        """Moves the selected bid by one step or, if there is none, the point that is read."""
        picked, steps = self.picked, self._steps(chart, fine)
        grip = (
            self.editor.grip(chart, picked.bidder, picked.bids[0])
            if picked.bidder is not None and picked.bids
            else None
        )
        x, y = (grip.mark.x, grip.mark.y) if grip else self._probe or self._start(chart)
        to = x + way[0] * steps[0], y + way[1] * steps[1]
        if grip:
            self._hide_card()
            self.editor.move(grip, to)
        elif self.frame.holds(self.frame.pixels(np.array(to, float)))[0]:
            self._read(to)

    def _start(self, chart: Flat) -> Point:
        if (
            isinstance(chart, PlaneChart)
            and chart.price
            and self.frame.box.contains(self.frame.at(*map(float, chart.price)))
        ):
            return chart.price
        return self._snapped(chart, self.frame.box.center())

    def add_bid(self) -> None:
        """At the point that is read, or else in the middle."""
        if self.chart:
            self.editor.add(self.chart, self._probe or self._snapped(self.chart, self.frame.box.center()))

    def pick_next(self, way: int) -> None:
        """Selects the next bid in view, or with −1 the one before."""
        if (chart := self.chart) and len((dots := self._dots(chart)).pixels):
            self.setFocus()
            picked = dots.picked()
            index = int(picked[0] + way if len(picked) else min(way, 0)) % len(dots.pixels)
            self.editor.grip(chart, int(dots.marks.owners[index]), int(dots.marks.rows[index]))
            self._describe(chart, dots, index)

    def paint_overlay(self, painter: QPainter) -> None:
        if not self.card:
            return
        frame, brush = self.frame, Brush(painter, self.look, self.frame.box)
        box, at = frame.box, self._card_at
        if self._grip and self._dragged and isinstance(self._grip.chart, PlaneChart):
            spot = QPointF(*frame.pinned(np.array([(self._dragged.x, self._dragged.y)], float))[0])
            colour = brush.colours.nth(self._grip.owner)
            brush.dot(
                spot, 5 * brush.size, colour, kind=self._dragged.kind, negative=self._dragged.weight < 0
            )
        elif self._probe:
            brush.ink(brush.colours.muted, 1, DOTTED).drawLine(
                QLineF(box.left(), at.y(), box.right(), at.y())
            )
            if isinstance(self.chart, PlaneChart):
                painter.drawLine(QLineF(at.x(), box.top(), at.x(), box.bottom()))
        paint_card(brush, at, self.card)
