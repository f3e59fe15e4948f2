"""Money for each successive unit, as steps that can be dragged up and down."""

import bisect
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSize, Qt, Signal
from PySide6.QtGui import QHideEvent, QMouseEvent

from solvers.market import Step
from solvers.money import common_step
from workbench.widgets.plot import Plot
from workbench.widgets.text import tip
from workbench.widgets.theme import colours, wash

_REACH = 9
"""How many pixels a drag may start from a step's edge."""


class StepChart(Plot):
    dragged = Signal(int, object, object)
    """The step, its new amount, and the gesture for the undo step."""

    def __init__(self, name: str, y_title: str, hint: str) -> None:
        super().__init__(name, "Units", y_title)
        self.setToolTip(tip(hint))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotItem.layout.setContentsMargins(0, 8, 10, 0)
        self.steps: Sequence[Step] = ()
        self._ends: list[int] = []
        self._drag: tuple[int, Fraction, object] | None = None
        self._all, self._taken, self._edge = (
            pg.PlotCurveItem([0, 1], [0], stepMode="center", antialias=False) for _ in range(3)
        )
        for curve in (self._all, self._taken, self._edge):
            self.addItem(curve)
        self.getAxis("bottom").whole = True

    def sizeHint(self) -> QSize:
        return QSize(200, 130)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 100)

    def show_steps(self, steps: Sequence[Step], colour: str, taken: int = 0) -> None:
        """The first `taken` units are shaded more strongly."""
        self.steps = steps
        self._ends = list(itertools.accumulate(max(0, step.units) for step in steps))
        xs, ys = [0.0, *map(float, self._ends)], [float(step.cost) for step in steps]
        if not steps:
            xs, ys = [0, 1], [0]
        self._all.setData(xs, ys, fillLevel=0, brush=wash(colour, 0.14), pen=None)
        self._taken.setData(
            [min(x, float(taken)) for x in xs], ys, fillLevel=0, brush=wash(colour, 0.4), pen=None
        )
        self._edge.setData(xs, ys, pen=self.pen(colour if steps else colours().line))
        if self._drag is None:
            self._frame(max(1, xs[-1]), min(0, *ys), max(0, *ys))

    def _frame(self, units: float, low: float, high: float) -> None:
        room = 0.15 * (high - low) or 1
        self.setRange(
            xRange=(0, 1.06 * units), yRange=(low - room * (1 if low else 0.3), high + room), padding=0
        )

    def _value_at(self, event: QMouseEvent) -> QPointF:
        point: QPointF = self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint()))
        return point

    def _step_at(self, event: QMouseEvent) -> int | None:
        point, pixel = self._value_at(event), self.getViewBox().viewPixelSize()[1]
        index = bisect.bisect_left(self._ends, point.x())
        if (
            point.x() > 0
            and index < len(self.steps)
            and abs(float(self.steps[index].cost) - point.y()) <= _REACH * pixel
        ):
            return index
        return None

    def _snap(self) -> Fraction:
        """A round amount, fine enough for the chart's scale, and no finer than its numbers need."""
        low, high = self.viewRange()[1]
        coarse = Fraction(10) ** math.floor(math.log10((high - low) / 4))
        return coarse if common_step(step.cost for step in self.steps) % coarse == 0 else coarse / 10

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (index := self._step_at(event)) is not None:
            self._drag = index, self._snap(), object()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            over_edge = self._step_at(event) is not None
            self.viewport().setCursor(
                Qt.CursorShape.SizeVerCursor if over_edge else Qt.CursorShape.ArrowCursor
            )
        else:
            index, snap, gesture = self._drag
            self.dragged.emit(index, round(self._value_at(event).y() / snap) * snap, gesture)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.let_go()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.let_go()

    def let_go(self) -> None:
        """End any drag, as when the chart is about to show something else."""
        self._drag = None
        if self.steps:
            amounts = [float(step.cost) for step in self.steps]
            self._frame(max(1, float(self._ends[-1])), min(0, *amounts), max(0, *amounts))
