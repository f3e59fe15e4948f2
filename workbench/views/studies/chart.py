"""A plot under a heading and a key, which are part of the picture when it is exported."""

from collections.abc import Sequence
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPen

from workbench.widgets.plot import Plot
from workbench.widgets.theme import colours

_MIDDLE_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Key(NamedTuple):
    title: str
    look: QPen | QBrush
    """A line's pen or an area's brush."""


def bold(font: QFont) -> QFont:
    heavier = QFont(font)
    heavier.setWeight(QFont.Weight.DemiBold)
    return heavier


def paint_key(painter: QPainter, box: QRectF, font: QFont, heading: str, keys: Sequence[Key]) -> None:
    """On one line. The longest titles are cut short until all fit."""
    metrics = QFontMetricsF(font)
    mark, gap = 1.1 * metrics.height(), 0.7 * metrics.height()
    painter.setFont(bold(font))
    painter.setPen(QColor(colours().text))
    painter.drawText(box, _MIDDLE_LEFT, heading)
    left = box.left() + (QFontMetricsF(bold(font)).horizontalAdvance(heading) + gap if heading else 0)
    widths = [metrics.horizontalAdvance(key.title) + 1 for key in keys]
    most, room = max(widths, default=0), box.right() - left - len(keys) * (mark + 4 + gap) + gap
    while most > mark and sum(min(width, most) for width in widths) > room:
        most -= 2
    painter.setFont(font)
    for key, width in zip(keys, widths, strict=True):
        middle, width = box.center().y(), min(width, most)
        if isinstance(key.look, QPen):
            painter.setPen(key.look)
            painter.drawLine(QPointF(left, middle), QPointF(left + mark, middle))
            left += mark + 4
        else:
            painter.fillRect(QRectF(left, middle - 0.3 * mark, 0.6 * mark, 0.6 * mark), key.look)
            left += 0.6 * mark + 4
        painter.setPen(QColor(colours().muted))
        title = metrics.elidedText(key.title, Qt.TextElideMode.ElideRight, width)
        painter.drawText(QRectF(left, box.top(), width + gap, box.height()), _MIDDLE_LEFT, title)
        left += width + gap


class _Heading(pg.GraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading, self.face = "", QFont()
        self.keys: Sequence[Key] = ()

    def paint(self, painter: QPainter, *_: object) -> None:
        paint_key(painter, self.rect().adjusted(4, 0, 0, -3), self.face, self.heading, self.keys)


class Chart(Plot):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._heading = _Heading()
        layout = self.plotItem.layout
        layout.removeItem(self.plotItem.titleLabel)
        layout.addItem(self._heading, 0, 0, 1, 3)
        layout.setContentsMargins(4, 4, 14, 2)
        self.setMinimumHeight(60)

    @property
    def keys(self) -> list[str]:
        return [key.title for key in self._heading.keys]

    def set_heading(self, heading: str, keys: Sequence[Key]) -> None:
        self._heading.heading, self._heading.keys, self._heading.face = heading, keys, self.font()
        self.plotItem.layout.setRowFixedHeight(0, self.fontMetrics().height() + 6)
        self._heading.update()
        self.setAccessibleDescription(f"{heading}: {', '.join(self.keys)}")
