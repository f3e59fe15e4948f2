"""The strokes that all diagrams share: dots, pins, and words that keep out of each other's way."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise, tee

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from solvers.geometry.demand import Floats
from solvers.geometry.spots import Indices
from solvers.geometry.standing import BidStanding
from solvers.market.languages.marks import Kind
from workbench.diagrams.frame import outline
from workbench.widgets.figure import figure_font
from workbench.widgets.theme import Colours, wash

REACH = 16
"""How far a dot or the pin may reach from its place, at 12-pixel type. An axis's numbers stand clear."""
DASHED, DOTTED, SOLID = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.SolidLine
_WAYS = np.array([(1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (0, -1), (-1, 0), (0, 1)])
"""From a point to the words beside it, the most usual first."""


@dataclass(frozen=True)
class Look:
    colours: Colours
    text: int = 12
    """The size of the lettering in pixels. Everything else grows with it."""
    bidder: int | None = None
    bids: tuple[int, ...] = ()
    """The selection."""
    pixel_ratio: float | None = None
    """That of the screen, where dots may be stamped from images. None for a picture that must be vectors."""


def mix(colour: str | QColor, other: str | QColor, share: float) -> QColor:
    """The first colour with this share of the other."""
    one, two = QColor(colour), QColor(other)
    parts = zip((one.red(), one.green(), one.blue()), (two.red(), two.green(), two.blue()), strict=True)
    red, green, blue = (round(a + (b - a) * share) for a, b in parts)
    return QColor(red, green, blue)


class _Lettering:
    """A font that remembers how wide its texts are, since a drag writes the same ones again and again."""

    def __init__(self, pixels: int, bold: bool) -> None:
        self.font = figure_font(pixels, bold=bold)
        self.metrics = QFontMetricsF(self.font)
        # Wrapping the method itself would read its docstring, which PySide takes a tenth of a second to make.
        self.width = lru_cache(maxsize=1024)(lambda text: self.metrics.horizontalAdvance(text))


_lettering = cache(_Lettering)


class Brush:
    def __init__(self, painter: QPainter, look: Look, bounds: QRectF) -> None:
        self.painter, self.look, self.colours, self.bounds = painter, look, look.colours, bounds
        self.size = look.text / 12
        self._taken: list[QRectF] = []
        self._lines = np.zeros((0, 4))
        self.line_height = 1.25 * look.text
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def ink(
        self,
        line: str | QColor | None,
        width: float = 1,
        style: Qt.PenStyle = SOLID,
        fill: str | QColor | None = None,
    ) -> QPainter:
        """The painter, ready to draw so."""
        if line:
            cap = Qt.PenCapStyle.RoundCap if style == SOLID else Qt.PenCapStyle.FlatCap
            self.painter.setPen(QPen(QColor(line), width * self.size, style, cap, Qt.PenJoinStyle.RoundJoin))
        else:
            self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        return self.painter

    def dot(
        self,
        at: QPointF,
        radius: float,
        colour: str,
        standing: int = BidStanding.UNKNOWN,
        kind: int = Kind.DOT,
        negative: bool = False,
    ) -> None:
        """Full if winning, half full if marginal and pale if losing; hollow, with a bar, if negative."""
        surface, pale = self.colours.surface, mix(self.colours.surface, colour, 0.3)
        faded = mix(surface, colour, 0.65) if standing == BidStanding.LOSING else QColor(colour)
        if negative:
            style = DOTTED if standing == BidStanding.MARGINAL else SOLID
            self.ink(None, fill=surface).drawEllipse(at, radius, radius)
            self.ink(faded, 2, style).drawEllipse(at, radius, radius)
            self.ink(faded, 1.6).drawLine(
                QLineF(at - QPointF(0.45 * radius, 0), at + QPointF(0.45 * radius, 0))
            )
        elif standing in (BidStanding.MARGINAL, BidStanding.LOSING):
            self.ink(faded, 1.2, fill=pale if standing == BidStanding.LOSING else surface)
            self._shape(at, radius, kind)
            if standing == BidStanding.MARGINAL:
                self.ink(None, fill=colour)
                self._shape(at, radius, kind, half=True)
        else:
            self.ink(surface, 1, fill=colour)
            self._shape(at, radius + 0.5, kind)

    def _shape(self, at: QPointF, radius: float, kind: int, half: bool = False) -> None:
        x, y = at.x(), at.y()
        if kind == Kind.DOT and half:
            self.painter.drawPie(QRectF(x - radius, y - radius, 2 * radius, 2 * radius), 90 * 16, 180 * 16)
        elif kind == Kind.DOT:
            self.painter.drawEllipse(at, radius, radius)
        elif kind == Kind.SECOND_REPORT:
            self.painter.drawRect(QRectF(x - 0.8 * radius, y - 0.8 * radius, 1.6 * radius, 1.6 * radius))
        else:
            reach = radius * (1.3 if kind == Kind.PACKAGE else 1)
            corners = [(x, y - reach), (x - reach, y), (x, y + reach), (x + reach, y)]
            self.painter.drawPolygon(outline(corners[:3] if half else corners))

    def ring(self, at: QPointF, colour: str) -> None:
        """The sign of a true value."""
        self.ink(colour, 1.6, fill=self.colours.surface).drawEllipse(at, 3.5 * self.size, 3.5 * self.size)
        self.reserve(at, 4.5 * self.size)

    def pin(self, at: QPointF, colour: str) -> None:
        """The sign of the auction's price. It is open, so that a bid beneath it still shows."""
        radius = 9 * self.size
        for shade, width in ((wash(self.colours.surface, 0.8), 4.5), (colour, 2)):
            self.ink(shade, width).drawEllipse(at, radius, radius)
            for way in (QPointF(1, 0), QPointF(0, 1), QPointF(-1, 0), QPointF(0, -1)):
                self.painter.drawLine(QLineF(at + way * 0.65 * radius, at + way * 1.45 * radius))
        self.reserve(at, 1.3 * radius)

    def path(self, pixels: Floats) -> None:
        """The prices of an auction's rounds, with a bead for each round that is far enough from the last."""
        if len(pixels) < 2:
            return
        colours = self.colours
        turns = np.concatenate([[True], np.diff(np.round(pixels / 2), axis=0).any(axis=1)])
        turns[-1] = True
        line = outline(pixels := pixels[turns])
        self.avoid_along(pixels, weight=3)
        self.ink(wash(colours.surface, 0.7), 5).drawPolyline(line)
        self.ink(colours.text, 2).drawPolyline(line)
        if np.median(np.hypot(*np.diff(pixels, axis=0).T)) > 9:
            self.ink(colours.text, 6).drawPoints(line)
        side = 4 * self.size
        self.ink(colours.text, 2, fill=colours.surface).drawRect(
            QRectF(line.first(), line.first()).adjusted(-side, -side, side, side)
        )

    def measure(self, lines: Sequence[str], bold: bool = False) -> QSizeF:
        width = max(map(_lettering(self.look.text, bold).width, lines))
        return QSizeF(width, self.line_height * len(lines))

    def shortened(self, text: str, width: float, bold: bool = False) -> str:
        letters = _lettering(self.look.text, bold)
        fits = letters.width(text) <= width
        return text if fits else letters.metrics.elidedText(text, Qt.TextElideMode.ElideRight, width)

    def write(self, box: QRectF, lines: Sequence[str], colour: str | QColor, bold: bool = False) -> None:
        """Centred in the box."""
        letters = _lettering(self.look.text, bold)
        self.painter.setFont(letters.font)
        self.painter.setPen(QColor(colour))
        top = box.center().y() - self.line_height * len(lines) / 2
        for number, line in enumerate(lines):
            left = box.center().x() - letters.width(line) / 2
            self.painter.drawText(QPointF(left, top + (number + 0.78) * self.line_height), line)

    def write_from(
        self, left: float, middle: float, text: str, colour: str | QColor, bold: bool = False
    ) -> float:
        """Returns where the text ends."""
        size = self.measure([text], bold)
        self.write(QRectF(QPointF(left, middle - size.height() / 2), size), [text], colour, bold)
        return left + size.width()

    def reserve(self, at: QPointF, radius: float) -> None:
        self.block(QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius))

    def block(self, box: QRectF) -> None:
        """No words will be written here."""
        self._taken.append(box)

    def block_along(self, corners: Floats) -> None:
        """Nor across the level and upright lines through these pixels."""
        for start, end in pairwise(corners.tolist()):
            self.block(QRectF(QPointF(*start), QPointF(*end)).normalized().adjusted(-1, -1, 1, 1))

    def spare(self, shape: QPolygonF) -> None:
        """Keeps words off a shape that they could hide."""
        box = shape.boundingRect()
        if min(box.width(), box.height()) > 0 and max(box.width(), box.height()) < 60 * self.size:
            self._taken.append(box)

    def avoid(self, ends: Floats) -> None:
        """Words keep off the lines between these pairs of pixels where they can."""
        self._lines = np.concatenate([self._lines, ends.reshape(-1, 4)])

    def avoid_along(self, corners: Floats, weight: int = 1) -> None:
        """And off the line through these, roughly if they are many. It counts for so many lines."""
        corners = np.vstack([corners[: -1 : 1 + len(corners) // 24], corners[-1:]])
        self.avoid(np.hstack([corners[:-1], corners[1:]] * weight))

    def crossings(self, centres: Floats, size: QSizeF) -> Indices:
        """How many of the lines to avoid would run through words of this size, at each of the centres."""
        across, up = size.width() / 2, size.height() / 2 - 1
        x, y, u, v = self._lines.T
        right, down = centres[:, :1] - (x + u) / 2, centres[:, 1:] - (y + v) / 2
        crossed = (abs(right) < across + abs(u - x) / 2) & (abs(down) < up + abs(v - y) / 2)
        crossed &= abs((u - x) * down - (v - y) * right) < abs(u - x) * up + abs(v - y) * across
        counts: Indices = crossed.sum(axis=1)
        return counts

    def clearest(self, centres: Floats, size: QSizeF) -> Iterator[QRectF]:
        """A box around each of the centres, in their order, but those that fewer lines cross first."""
        for x, y in centres[np.argsort(self.crossings(centres, size), kind="stable")].tolist():
            yield QRectF(QPointF(x - size.width() / 2, y - size.height() / 2), size)

    def claim(self, boxes: Iterable[QRectF]) -> QRectF | None:
        """The first of the boxes that is in view and free. It is then taken."""
        for box in boxes:
            if self.bounds.contains(box) and not any(map(box.intersects, self._taken)):
                self._taken.append(box)
                return box
        return None

    def beside(self, spots: Iterable[QPointF], gap: float, size: QSizeF) -> Iterator[QRectF]:
        """Boxes all round each of the spots, the best first."""
        gaps = gap * np.where(_WAYS[:, :1], (1, 0.4), 1)
        shifts = _WAYS * (gaps + np.array([size.width(), size.height()]) / 2)
        centres = np.array([(spot.x(), spot.y()) for spot in spots]).reshape(-1, 1, 2) + shifts
        return self.clearest(centres.reshape(-1, 2), size)

    def plate(self, box: QRectF) -> None:
        """Hides the lines beneath some words."""
        self.ink(None, fill=wash(self.colours.surface, 0.9)).drawRoundedRect(box, 3, 3)

    def tag(self, spots: Iterable[QPointF], gap: float, text: str, colour: str | QColor) -> bool:
        """Words beside the first of the spots that has room."""
        text = self.shortened(text, 200 * self.size)
        size = self.measure([text]) + QSizeF(8, 0)
        if box := self.claim(self.beside(spots, gap, size)):
            self.plate(box)
            self.write(box, [text], colour)
        return box is not None

    def pill(self, at: QPointF, text: str, colour: str, gap: float = 14) -> None:
        """Words that must be seen, further off and on a lead if there is no room nearby."""
        text = self.shortened(text, self.bounds.width() * 0.7, bold=True)
        size = self.measure([text], bold=True) + QSizeF(12, 5) * self.size
        near, anyhow = tee(
            box for step in (0, 16, 36) for box in self.beside([at], (gap + step) * self.size, size)
        )
        box = self.claim(near) or next(filter(self.bounds.contains, anyhow), None)
        if box is None:
            return
        end = QPointF(min(max(at.x(), box.left()), box.right()), min(max(at.y(), box.top()), box.bottom()))
        if (length := math.hypot((end - at).x(), (end - at).y())) > 1.5 * gap * self.size:
            self.ink(colour).drawLine(QLineF(at + (end - at) * (9 * self.size / length), end))
        self.ink(None, fill=colour).drawRoundedRect(box, 4 * self.size, 4 * self.size)
        self.write(box, [text], self.colours.surface, bold=True)
