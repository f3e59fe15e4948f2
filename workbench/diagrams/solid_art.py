"""Paints the three prices of two goods and their package, in parallel projection."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from solvers.geometry.demand import Floats
from solvers.geometry.framing import round_step
from solvers.geometry.shapes import Point, hull, rough, vertex
from solvers.geometry.solid import SolidChart, faces
from solvers.money import show_money
from workbench.diagrams import words
from workbench.diagrams.brush import DOTTED, Brush, Look, mix
from workbench.diagrams.frame import outline
from workbench.widgets.theme import Colours, wash

_MOST_AGENTS = 300
_MOST_FACED = 3


class Angle(NamedTuple):
    """In degrees."""

    turn: float = -28
    tilt: float = 18


def face_colour(colours: Colours, between: tuple[int | None, int]) -> str:
    return (
        colours.nth({(0, 1): 1, (0, 2): 0, (1, 2): 6}[between[0], between[1]])
        if between[0] is not None
        else colours.muted
    )


def focus(chart: SolidChart, look: Look) -> list[Point]:
    """The agents whose faces are drawn: the selected bidder's, or else the first bidder's."""
    owners = [owner for owner, _ in chart.agents]
    chosen = look.bidder if look.bidder in owners else next(iter(owners), None)
    return [apex for owner, apex in chart.agents if owner == chosen][:_MOST_FACED]


class SolidArt:
    def __init__(self, painter: QPainter, chart: SolidChart, box: QRectF, look: Look, angle: Angle) -> None:
        self._chart, self._look, self._colours, self._top = chart, look, look.colours, float(chart.top)
        self._brush, self._space = Brush(painter, look, box), chart.request.subject.space
        turn, tilt = map(math.radians, angle)
        right, away = (
            np.array([math.cos(turn), math.sin(turn), 0]),
            np.array([-math.sin(turn), math.cos(turn), 0]),
        )
        upward = np.array([0, 0, 1.0])
        self._depth = away * math.cos(tilt) - upward * math.sin(tilt)
        view = np.stack([right, -away * math.sin(tilt) - upward * math.cos(tilt)], axis=1)
        room = np.array([box.width() - 130 * self._brush.size, box.height() - 70 * self._brush.size])
        side = max(20, (room / (math.sqrt(2), math.cos(tilt) + math.sqrt(2) * abs(math.sin(tilt)))).min())
        self._view, self._centre = (
            view * side / self._top,
            np.array([box.center().x(), box.center().y() - 14]),
        )

    def _pixels(self, points: ArrayLike | Sequence[Point]) -> Floats:
        found: Floats = (np.array(points, float).reshape(-1, 3) - self._top / 2) @ self._view + self._centre
        return found

    def _at(self, point: ArrayLike | Point) -> QPointF:
        return QPointF(*self._pixels(np.array(point, float))[0])

    def paint(self) -> None:
        chart, brush, colours = self._chart, self._brush, self._colours
        self._walls()
        apexes = focus(chart, self._look)
        found = [face for apex in apexes for face in faces(apex, chart.top)]
        for face in sorted(found, key=lambda face: -np.array(face.corners, float).mean(axis=0) @ self._depth):
            colour = face_colour(colours, face.between)
            depth = (0.13 if face.between[0] is None else 0.3) / math.sqrt(len(apexes))
            brush.ink(wash(colour, 0.8), 1.1, fill=wash(colour, depth)).drawPolygon(
                outline(self._pixels(face.corners))
            )
        self._clearing()
        brush.path(self._pixels(chart.path))
        agents = chart.agents[:_MOST_AGENTS]
        for owner, apex in sorted(agents, key=lambda agent: -np.array(agent[1], float) @ self._depth):
            foot = (*apex[:2], Fraction(0))
            brush.ink(colours.nth(owner), 1, DOTTED).drawPolyline(outline(self._pixels([apex, foot])))
            brush.dot(
                self._at(apex), radius := (6.5 if apex in apexes else 4.5) * brush.size, colours.nth(owner)
            )
            brush.reserve(self._at(apex), radius)
        if chart.price:
            colour = colours.muted if chart.request.subject.stale else colours.text
            brush.pin(self._at(chart.price), colour)
            brush.pill(self._at(chart.price), words.price_label(chart, chart.price), colour)
        for owner, apex in sorted(agents[:16], key=lambda agent: agent[1] not in apexes):
            text = self._space.market.bidders[owner].name + f" ({', '.join(map(show_money, apex))})" * (
                apex in apexes
            )
            any(
                brush.tag(
                    [self._at(apex)], gap * brush.size, text, mix(colours.nth(owner), colours.text, 0.3)
                )
                for gap in (8, 16)
            )
        if len(apexes) == 1:
            self._name_regions(np.array(apexes[0], float))

    def _walls(self) -> None:
        """The three far walls with their grids, and a scale along one near edge in each direction."""
        brush, colours, top = self._brush, self._colours, self._top
        step = round_step(top / 7)
        ticks = [step * count for count in range(int(self._chart.top / step) + 1)]
        far = np.where(self._depth > 0, top, 0)
        for wall in range(3):
            one, other = np.delete(np.eye(3), wall, axis=0)
            origin = np.eye(3)[wall] * far[wall]
            square = [origin, origin + one * top, origin + (one + other) * top, origin + other * top]
            brush.ink(colours.line, fill=colours.stripe).drawPolygon(outline(self._pixels(square)))
            for tick, (along, across) in itertools.product(ticks, ((one, other), (other, one))):
                start = origin + along * float(tick)
                brush.ink(wash(colours.line, 0.7)).drawPolyline(
                    outline(self._pixels([start, start + across * top]))
                )
        starts = [np.array([0, top - far[1], far[2]]), np.array([top - far[0], 0, far[2]])]
        starts.append(
            min(
                (np.array([x, y, 0]) for x in (0, top) for y in (0, top)), key=lambda foot: self._at(foot).x()
            )
        )
        for axis, start in enumerate(starts):
            self._scale(axis, start, ticks)

    def _scale(self, axis: int, start: Floats, ticks: list[Fraction]) -> None:
        brush, way = self._brush, np.eye(3)[axis]
        ends = self._pixels([start, start + way * self._top])
        brush.ink(self._colours.muted, 1.2).drawPolyline(outline(ends))
        outwards = (ends[1] - ends[0])[::-1] * (1, -1)
        outwards *= np.sign(outwards @ (ends[0] - self._centre)) / max(float(np.hypot(*outwards)), 1e-9)

        def write(at: QPointF, gap: float, text: str) -> None:
            box = QRectF(QPointF(), size := brush.measure([text]))
            reach = (
                gap * brush.size + abs(outwards[0]) * size.width() / 2 + abs(outwards[1]) * size.height() / 2
            )
            box.moveCenter(at + QPointF(*outwards * reach))
            box.moveLeft(min(max(box.left(), brush.bounds.left()), brush.bounds.right() - size.width()))
            if brush.claim([box]):
                brush.write(box, [text], self._colours.muted)

        title = brush.shortened(f"Price of {words.name_of(self._space, axis)}", 220 * brush.size)
        if axis == 2:
            brush.tag([QPointF(*ends[1]) - QPointF(0, 16 * brush.size)], 0, title, self._colours.muted)
        for tick in ticks[axis > 0 :]:
            write(self._at(start + way * float(tick)), 5, show_money(tick))
        if axis < 2:
            write(QPointF(*ends.mean(axis=0)), 14 + brush.measure([show_money(ticks[-1])]).width(), title)

    def _clearing(self) -> None:
        """The set's outline as it is seen."""
        if corners := self._chart.clearing:
            seen = hull(
                vertex(round(x), round(y))
                for x, y in self._pixels(np.minimum(np.array(corners, float), self._top)).tolist()
            )
            shape, good = outline([rough(corner) for corner in seen]), self._colours.good
            if len(seen) < 3:
                self._brush.ink(wash(good, 0.4), 10).drawPolyline(shape)
            self._brush.ink(good, 2, fill=wash(good, 0.4)).drawPolygon(shape)
            self._brush.spare(shape)

    def _name_regions(self, apex: Floats) -> None:
        brush, dear = self._brush, (apex + self._top) / 2
        places = [("nothing", np.full(3, self._top) * 0.7 + apex * 0.3)]
        for axis in np.flatnonzero(apex).tolist():
            places.append(
                (words.name_of(self._space, axis), np.where(np.arange(3) == axis, apex * 0.2, dear))
            )
        for text, place in places:
            size = brush.measure([text := brush.shortened(text, 160 * brush.size, bold=True)], bold=True)
            if box := brush.claim(
                box for gap in (0, 12) for box in brush.beside([self._at(place)], gap, size)
            ):
                brush.write(box, [text], self._colours.text, bold=True)
