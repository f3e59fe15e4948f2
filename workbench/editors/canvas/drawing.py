"""What a canvas shows, and where each part of it lies."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPainterPathStroker

from solvers.market import Bidder
from solvers.market.model import Position
from solvers.market.problem import Path

Key = Path
Mark = Literal["", "warning", "bad"]

MARGIN = 12
_MOST_ROUTED = 24
"""In a drawing of more cards, arrows do not look for a way round the cards between their ends."""
_MOST_IMPLIED = 250
"""Past this many, implied lines are shown only while they are lit."""
_CLEARANCE = 8
"""Between an arrow and a card that it passes."""


class CardRow(NamedTuple):
    """A line of text on a card."""

    text: str
    colour: Literal["text", "muted", "accent"] = "text"
    bold: bool = False


@dataclass(frozen=True)
class CanvasCard:
    centre: Position
    title: str
    rows: tuple[CardRow, ...] = ()
    """What it says, if that is not just its title."""
    size: tuple[float, float] | None = None
    owners: tuple[int, ...] = ()
    """The bidders whose colours it bears."""
    tag: str = ""
    """Names the owners, on its upper edge."""
    used: float | None = None
    """The share to which a gauge along its foot is filled."""
    look: Literal["plain", "filled", "ghost"] = "plain"
    mark: Mark = ""
    tip: str = ""
    movable: bool = True
    joins: bool = False
    """Whether a line can be drawn from it: from its handle, or from anywhere on it if it cannot move."""


class CanvasLink(NamedTuple):
    source: Key
    target: Key
    implied: bool = False
    """Shown dashed, and cannot be selected."""
    label: str = ""
    bend: float = 0
    """How far its middle lies to one side."""
    mark: Mark = ""


@dataclass(frozen=True)
class Drawing:
    size: tuple[float, float] = (1, 1)
    """Of a card that has none of its own."""
    cards: Mapping[Key, CanvasCard] = field(default_factory=dict)
    lines: Mapping[Key, CanvasLink] = field(default_factory=dict)
    directed: bool = True
    bidders: tuple[Bidder, ...] = ()
    """Whom the cards' `owners` count."""

    @cached_property
    def boxes(self) -> dict[Key, QRectF]:
        return {
            key: QRectF(card.centre[0] - width / 2, card.centre[1] - height / 2, width, height)
            for key, card in self.cards.items()
            for width, height in [card.size or self.size]
        }

    @cached_property
    def bounds(self) -> QRectF:
        bounds = QRectF()
        for box in self.boxes.values():
            bounds |= box
        if len(self.cards) <= _MOST_ROUTED:
            for key in self.lines:
                bounds |= self.route(key).boundingRect()
        return bounds.adjusted(-MARGIN, -MARGIN, MARGIN, MARGIN)

    @cached_property
    def crowded(self) -> bool:
        return sum(line.implied for line in self.lines.values()) > _MOST_IMPLIED

    def shifted(self, keys: Iterable[Key], by: QPointF) -> "Drawing":
        cards = dict(self.cards)
        for key in keys:
            x, y = cards[key].centre
            cards[key] = replace(cards[key], centre=(x + by.x(), y + by.y()))
        return replace(self, cards=cards)

    def handle(self, key: Key) -> QPointF:
        """Where a new line starts."""
        box = self.boxes[key]
        return QPointF(box.center().x(), box.bottom()) if self.directed else box.center()

    def card_at(self, point: QPointF) -> Key | None:
        return next((key for key, box in reversed(self.boxes.items()) if box.contains(point)), None)

    def handle_at(self, point: QPointF, reach: float) -> Key | None:
        for key, card in self.cards.items():
            if card.joins and QLineF(point, self.handle(key)).length() <= reach:
                return key
            if card.joins and not card.movable and self.boxes[key].contains(point):
                return key
        return None

    def line_at(self, point: QPointF, reach: float) -> Key | None:
        stroker, near = QPainterPathStroker(), QRectF(point, point).adjusted(-reach, -reach, reach, reach)
        stroker.setWidth(2 * reach)
        for key, line in self.lines.items():
            close = not line.implied and self.route(key).boundingRect().adjusted(-1, -1, 1, 1).intersects(
                near
            )
            if close and stroker.createStroke(self.route(key)).contains(point):
                return key
        return None

    def neighbour(self, key: Key, direction: QPointF) -> Key:
        """The nearest card that way, or the same card if there is none."""

        def remoteness(other: Key) -> float:
            gap = self.boxes[other].center() - self.boxes[key].center()
            along = QPointF.dotProduct(gap, direction)
            aside = abs(gap.x() * direction.y() - gap.y() * direction.x())
            return along + aside * (4 if direction.x() else 0.5) if along > 1 else math.inf

        nearest = min(self.cards, key=remoteness)
        return nearest if remoteness(nearest) < math.inf else key

    def route(self, key: Key) -> QPainterPath:
        if key not in self._routes:
            self._routes[key] = self._route(self.lines[key])
        return self._routes[key]

    @cached_property
    def _routes(self) -> dict[Key, QPainterPath]:
        return {}

    def _route(self, line: CanvasLink) -> QPainterPath:
        source, target = self.boxes[line.source], self.boxes[line.target]
        if line.source == line.target:
            return _loop(source.center(), 40 + abs(line.bend))
        if not self.directed:
            return _curve(source.center(), target.center(), line.bend)
        if target.top() <= source.bottom():
            return _curve(_border(source, target.center()), _border(target, source.center()), 0)
        start, most = self.handle(line.source), 0.35 * target.width()
        aside = max(-most, min(most, 0.15 * (start.x() - target.center().x())))
        end = QPointF(target.center().x() + aside, target.top())
        if len(self.cards) <= _MOST_ROUTED:
            others = [box for key, box in self.boxes.items() if key not in (line.source, line.target)]
            return _round_about(start, end, others)
        return _curve(start, end, 0)


def _curve(start: QPointF, end: QPointF, bend: float) -> QPainterPath:
    path, gap = QPainterPath(start), end - start
    if bend:
        aside = QPointF(gap.y(), -gap.x()) * (2 * bend / (math.hypot(gap.x(), gap.y()) or 1))
        path.quadTo(start + gap / 2 + aside, end)
    else:
        path.lineTo(end)
    return path


def _loop(centre: QPointF, reach: float) -> QPainterPath:
    path = QPainterPath(centre)
    path.cubicTo(centre + QPointF(-reach, -reach), centre + QPointF(reach, -reach), centre)
    return path


def _round_about(start: QPointF, end: QPointF, boxes: list[QRectF]) -> QPainterPath:
    """Down through the nearest gap in each row of cards, since behind a card it would seem to end."""
    between = [box for box in boxes if box.top() > start.y() and box.bottom() < end.y()]
    straight = _curve(start, end, 0)
    if not any(straight.intersects(box) for box in between):
        return straight
    path = QPainterPath(start)
    for row in _rows(between):
        top, bottom = row[0].top(), max(box.bottom() for box in row)
        here = path.currentPosition()
        share = ((top + bottom) / 2 - here.y()) / (end.y() - here.y())
        x = _nearest_gap(here.x() + share * (end.x() - here.x()), row)
        _swerve(path, QPointF(x, top))
        path.lineTo(x, bottom)
    _swerve(path, end)
    return path


def _rows(boxes: list[QRectF]) -> list[list[QRectF]]:
    """From the top, parted wherever a level line passes between them."""
    rows: list[list[QRectF]] = []
    for box in sorted(boxes, key=QRectF.top):
        if not rows or box.top() > max(other.bottom() for other in rows[-1]):
            rows.append([])
        rows[-1].append(box)
    return rows


def _nearest_gap(wanted: float, row: list[QRectF]) -> float:
    """The nearest x that keeps clear of the boxes, or halves a gap too narrow for that."""
    spots, left = [], -math.inf
    for box in sorted(row, key=QRectF.left):
        if box.left() > left:
            clear = min(_CLEARANCE, (box.left() - left) / 2)
            spots.append(max(left + clear, min(wanted, box.left() - clear)))
        left = max(left, box.right())
    return min([*spots, max(wanted, left + _CLEARANCE)], key=lambda x: abs(x - wanted))


def _swerve(path: QPainterPath, to: QPointF) -> None:
    """Leaves downwards and arrives so."""
    here = path.currentPosition()
    middle = (here.y() + to.y()) / 2
    path.cubicTo(QPointF(here.x(), middle), QPointF(to.x(), middle), to)


def _border(box: QRectF, towards: QPointF) -> QPointF:
    gap = towards - box.center()
    return box.center() + gap / max(2 * abs(gap.x()) / box.width(), 2 * abs(gap.y()) / box.height(), 1)
