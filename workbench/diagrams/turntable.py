"""The three-dimensional view, which turns with the mouse or the arrow keys."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from solvers.geometry.solid import SolidChart
from workbench.diagrams.solid_art import Angle, SolidArt
from workbench.diagrams.surface import look_of
from workbench.state.bench import Bench
from workbench.widgets.theme import colours

_ARROWS = {
    Qt.Key.Key_Left: (-5, 0),
    Qt.Key.Key_Right: (5, 0),
    Qt.Key.Key_Up: (0, -5),
    Qt.Key.Key_Down: (0, 5),
}
_DEGREES_A_PIXEL = 0.45


class Turntable(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._last = bench, QPointF()
        self.chart: SolidChart | None = None
        self.angle = Angle()
        self.setAccessibleName("Three-dimensional price space")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    def turn_to(self, turn: float, tilt: float) -> None:
        self.angle = Angle(round((turn + 180) % 360 - 180, 1), round(min(max(tilt, 0), 85), 1))
        self.update()

    def paintEvent(self, _: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().surface))
            if self.chart:
                look = look_of(self, self._bench.selection.picked, self._bench.market.bidders)
                SolidArt(painter, self.chart, QRectF(self.rect()), look, self.angle).paint()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shift, self._last = (event.position() - self._last) * _DEGREES_A_PIXEL, event.position()
        self.turn_to(self.angle.turn - shift.x(), self.angle.tilt + shift.y())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if shift := _ARROWS.get(Qt.Key(event.key())):
            self.turn_to(self.angle.turn - shift[0], self.angle.tilt + shift[1])
        else:
            super().keyPressEvent(event)
