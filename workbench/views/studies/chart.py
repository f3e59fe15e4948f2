"""A plot under a heading and a key, which are part of the picture when it is exported."""

from collections.abc import Sequence
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPen

from workbench.widgets.plot import Plot
from workbench.widgets.theme import colours

_GAP = 0.6
_MIDDLE_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Key(NamedTuple):
    title: str
    look: QPen | QBrush
    """A line's pen or an area's brush."""


def bold(font: QFont) -> QFont:
    heavier = QFont(font)
    heavier.setWeight(QFont.Weight.DemiBold)
    return heavier


def _key_places(width: float, font: QFont, heading: str, keys: Sequence[Key]) -> list[QRectF]:
    """After the heading, on a second line if need be. The longest titles are cut short until two will do."""
    metrics = QFontMetricsF(font)
    line = metrics.height()
    start = QFontMetricsF(bold(font)).horizontalAdvance(heading) + _GAP * line
    needs = [_mark_width(key, line) + metrics.horizontalAdvance(key.title) + 6 for key in keys]
    most = max(needs, default=0)
    while True:
        places, left, top = [], start, 0.0
        for need in (min(need, most) for need in needs):
            if left + need > width:
                left, top = 0, top + line
            places.append(QRectF(left, top, need, line))
            left += need + _GAP * line
        if top <= line or most < 3 * line:
            return places
        most *= 0.9


def _mark_width(key: Key, line: float) -> float:
    return line * (1.1 if isinstance(key.look, QPen) else 0.65)


def key_height(width: float, font: QFont, heading: str, keys: Sequence[Key]) -> float:
    places = _key_places(width, font, heading, keys)
    return places[-1].bottom() if places else QFontMetricsF(font).height()


def paint_key(painter: QPainter, box: QRectF, font: QFont, heading: str, keys: Sequence[Key]) -> None:
    """From the top of the box."""
    metrics = QFontMetricsF(font)
    painter.setFont(bold(font))
    painter.setPen(QColor(colours().text))
    painter.drawText(QRectF(box.left(), box.top(), box.width(), metrics.height()), _MIDDLE_LEFT, heading)
    painter.setFont(font)
    for key, place in zip(keys, _key_places(box.width(), font, heading, keys), strict=True):
        place.translate(box.topLeft())
        left, middle, mark = place.left(), place.center().y(), _mark_width(key, metrics.height())
        if isinstance(key.look, QPen):
            painter.setPen(key.look)
            painter.drawLine(QPointF(left, middle), QPointF(left + mark, middle))
        else:
            painter.fillRect(QRectF(left, middle - mark / 2, mark, mark), key.look)
        painter.setPen(QColor(colours().muted))
        title = metrics.elidedText(key.title, Qt.TextElideMode.ElideMiddle, place.width() - mark - 4)
        painter.drawText(place.adjusted(mark + 4, 0, 4, 0), _MIDDLE_LEFT, title)


class _Heading(pg.GraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading, self.face = "", QFont()
        self.keys: Sequence[Key] = ()

    def paint(self, painter: QPainter, *_: object) -> None:
        paint_key(painter, self.rect().adjusted(4, 0, 0, 0), self.face, self.heading, self.keys)


class Chart(Plot):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._heading = _Heading()
        layout = self.plotItem.layout
        layout.removeItem(self.plotItem.titleLabel)
        layout.addItem(self._heading, 0, 0, 1, 3)
        layout.setContentsMargins(4, 4, 14, 2)
        self.setMinimumHeight(60)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._heading.widthChanged.connect(self._fit_heading)

    @property
    def keys(self) -> list[str]:
        return [key.title for key in self._heading.keys]

    def set_heading(self, heading: str, keys: Sequence[Key]) -> None:
        self._heading.heading, self._heading.keys, self._heading.face = heading, keys, self.font()
        self._fit_heading()
        self._heading.update()
        self.setAccessibleDescription(f"{heading}: {', '.join(self.keys)}")

    def _fit_heading(self) -> None:
        top = self._heading
        height = key_height(top.rect().width() - 4, top.face, top.heading, top.keys)
        self.plotItem.layout.setRowFixedHeight(0, height + 6)
