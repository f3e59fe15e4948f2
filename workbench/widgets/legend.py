"""The legend of any chart, painted alike on the screen and in exported figures."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPen

from solvers.market.anonymity import by_alias
from workbench.widgets.theme import Colours

_MIDDLE_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_GAP, _LONGEST, _SHORTEST = 0.7, 16, 3
"""Between entries, and the bounds on an entry's width, in heights of a line."""


class Key(NamedTuple):
    """One entry of a legend."""

    title: str
    look: QPen | QBrush | Callable[[QPainter, QPointF], object]
    """A line's pen, an area's brush, or a function that paints a sign, a line high, around a point."""


def bold(font: QFont) -> QFont:
    heavier = QFont(font)
    heavier.setWeight(QFont.Weight.DemiBold)
    return heavier


class Legend:
    """Keys flow after the heading, from left to right. The longest are cut short to fit in `most_rows`."""

    def __init__(
        self, keys: Iterable[Key], font: QFont, width: float, heading: str = "", most_rows: int = 4
    ) -> None:
        self.keys, self._font, self._heading = by_alias(keys, lambda key: key.title), font, heading
        self._metrics = QFontMetricsF(font)
        self._line = line = self._metrics.height()
        self._row = 1.15 * line
        self._start = QFontMetricsF(bold(font)).horizontalAdvance(heading) + _GAP * line if heading else 0
        longest = min(width, _LONGEST * line)
        while True:
            self._places = self._flow(width, longest)
            self.height = self._places[-1].bottom() if self._places else self._row
            if round(self.height / self._row) <= most_rows or longest < _SHORTEST * line:
                break
            longest *= 0.9
        if (whole := self._flow(width, width)) and whole[-1].bottom() <= self.height:
            self._places = whole

    @property
    def titles(self) -> list[str]:
        return [key.title for key in self.keys]

    def paint(self, painter: QPainter, corner: QPointF, colours: Colours) -> None:
        """With its top left at the corner."""
        painter.save()
        painter.translate(corner)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(bold(self._font))
        painter.setPen(QColor(colours.text))
        painter.drawText(QRectF(0, 0, self._start, self._row), _MIDDLE_LEFT, self._heading)
        for key, place in zip(self.keys, self._places, strict=True):
            left, middle, sign = place.left(), place.center().y(), self._sign_width(key)
            if isinstance(key.look, QPen):
                painter.setPen(key.look)
                painter.drawLine(QPointF(left, middle), QPointF(left + sign, middle))
            elif isinstance(key.look, QBrush):
                painter.fillRect(QRectF(left, middle - sign / 2, sign, sign), key.look)
            else:
                key.look(painter, QPointF(left + sign / 2, middle))
            painter.setFont(self._font)
            painter.setPen(QColor(colours.muted))
            title = self._metrics.elidedText(
                key.title, Qt.TextElideMode.ElideMiddle, place.width() - sign - 4
            )
            painter.drawText(place.adjusted(sign + 4, 0, 4, 0), _MIDDLE_LEFT, title)
        painter.restore()

    def _sign_width(self, key: Key) -> float:
        return self._line * (0.65 if isinstance(key.look, QBrush) else 1.1)

    def _flow(self, width: float, longest: float) -> list[QRectF]:
        places, left, top = [], self._start, 0.0
        for key in self.keys:
            need = min(longest, self._sign_width(key) + self._metrics.horizontalAdvance(key.title) + 6)
            if left and left + need > width:
                left, top = 0, top + self._row
            places.append(QRectF(left, top, need, self._row))
            left += need + _GAP * self._line
        return places
