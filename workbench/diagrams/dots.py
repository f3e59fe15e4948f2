"""Bids as dots: how large they are, which is under the pointer, and how much of each is drawn."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPen

from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.demand import Floats
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.spots import Indices
from solvers.geometry.standing import BidStanding
from solvers.market.languages.marks import Kind
from workbench.diagrams import words
from workbench.diagrams.brush import DOTTED, REACH, Brush, Look, mix
from workbench.diagrams.frame import Frame, outline
from workbench.widgets.theme import Colours

_MOST_DETAILED = 500
_MOST_COLOURED = 2500
_MOST_NAMED = 16
_FEW = 60
"""So many dots get names and rims, and stand on a curve."""
_SPECK = 5
"""Beyond `_MOST_DETAILED`, one speck stands for all the bids in a square of this many pixels."""


@lru_cache(maxsize=4)
def _stamps(colours: Colours, text: int, ratio: float) -> Callable[..., QImage]:
    return lru_cache(maxsize=2048)(partial(_stamp, colours, text, ratio))


def _stamp(
    colours: Colours,
    text: int,
    ratio: float,
    radius: float,
    colour: str,
    standing: int,
    kind: int,
    negative: bool,
) -> QImage:
    """A dot in the middle of a square two letters wide. Stamping is ten times quicker than drawing."""
    side = math.ceil(2 * text * ratio)
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(0)
    with QPainter(image) as painter:
        Brush(painter, Look(colours, text), QRectF()).dot(
            QPointF(text, text), radius, colour, standing, kind, negative
        )
    return image


class Scatter:
    """The marks that are in view."""

    def __init__(self, chart: PlaneChart | CurveChart, frame: Frame, look: Look) -> None:
        marks, self._chart, self._frame, self._look = chart.marks, chart, frame, look
        pixels = frame.pinned(marks.places)
        wanted = (marks.kinds != Kind.PAIR_REPORT) | marks.of(look.bidder, chart.request.bidder)
        shown = wanted & frame.holds(pixels)
        self.out_of_view = int(wanted.sum() - shown.sum())
        if isinstance(chart, CurveChart) and shown.sum() > _FEW:
            shown &= marks.of(look.bidder)
        self.marks, self.pixels = marks.where(shown), pixels[shown]
        weights, count = np.abs(self.marks.weights), len(self.pixels)
        largest = 6.0 if isinstance(chart, CurveChart) else float(np.interp(count, [12, 60, 250], [11, 8, 5]))
        heaviest = max(weights.max(initial=1), np.interp(count, [_FEW, 250], [3, 1]))
        self.radii: Floats = (
            np.maximum(largest * np.sqrt(weights / heaviest), 0.42 * largest) * look.text / 12
        )
        if isinstance(chart, CurveChart):
            self.radii[:] = 4.5 * look.text / 12
        elif chart.crowded:
            # A bidder may name hundreds of packages, and wins few.
            self.radii[(self.marks.kinds == Kind.PACKAGE) & (self.marks.standings == BidStanding.LOSING)] *= (
                0.6
            )

    def picked(self) -> Indices:
        own, bids = np.flatnonzero(self.marks.of(self._look.bidder)), set(self._look.bids)
        return own[[row in bids for row in self.marks.rows[own].tolist()]]

    def with_it(self, index: int) -> Indices:
        """The other dots in the same place."""
        same = np.flatnonzero(np.abs(self.pixels - self.pixels[index]).max(axis=1) < 2)
        others: Indices = same[same != index]
        return others

    def under(self, spot: QPointF) -> int | None:
        """Of dots in one place, the selected comes first, then its bidder's, then the smallest."""
        gaps = np.hypot(self.pixels[:, 0] - spot.x(), self.pixels[:, 1] - spot.y())
        near = np.flatnonzero(gaps <= self.radii + 3)
        if not len(near):
            return None
        own, picked = self.marks.of(self._look.bidder)[near], np.isin(near, self.picked())
        return int(near[np.lexsort((-near, self.radii[near], ~own, ~picked, np.round(gaps[near])))[0]])

    def paint(self, brush: Brush) -> None:
        marks, count = self.marks, len(self.pixels)
        self._paint_values(brush)
        if count > _MOST_DETAILED:
            self._paint_specks(brush)
        else:
            order = np.lexsort((marks.of(self._look.bidder), marks.kinds != Kind.PACKAGE, -self.radii))
            self._paint_dots(brush, order, self._rims(order) if count <= _FEW else self.radii)
        self._paint_dots(brush, picked := self.picked()[:_FEW], self.radii)
        for index in picked.tolist():
            radius = self.radii[index] * (1.3 if marks.kinds[index] == Kind.PACKAGE else 1) + 3.5 * brush.size
            brush.ink(brush.colours.accent, 2).drawEllipse(QPointF(*self.pixels[index]), radius, radius)

    def _paint_values(self, brush: Brush) -> None:
        """A thread from each bid to a ring at its true value. Among many, only the selected bidder's."""
        if not self._chart.request.subject.true_values:
            return
        values = self._frame.pinned(self.marks.values)
        apart = np.abs(values - self.pixels).max(axis=1, initial=0) > 1
        if apart.sum() > _FEW:
            apart &= self.marks.of(self._look.bidder)
        brush.painter.save()
        brush.painter.setClipRect(brush.bounds.adjusted(-6, -6, 6, 6))
        for index in np.flatnonzero(apart)[:_MOST_DETAILED].tolist():
            colour, at = brush.colours.nth(self.marks.owners[index]), QPointF(*values[index])
            brush.ink(colour, 1.2, DOTTED).drawLine(QPointF(*self.pixels[index]), at)
            brush.ring(at, colour)
        brush.painter.restore()

    def _rims(self, order: Indices) -> Floats:
        """Radii with which a dot that would be wholly hidden by a later one still shows."""
        radii, above, rim = self.radii.copy(), dict[tuple[float, ...], float](), self._look.text / 4
        for index in order[::-1].tolist():
            place = tuple(self.pixels[index].round().tolist())
            if place in above:
                radii[index] = min(
                    max(radii[index], above[place] + rim),
                    max(radii[index], (REACH - 4) * self._look.text / 12),
                )
            above[place] = radii[index]
        return radii

    def _paint_dots(self, brush: Brush, order: Indices, radii: Floats) -> None:
        marks, look, few = self.marks.where(order), self._look, len(order) <= _FEW
        columns = (
            self.pixels[order],
            radii[order],
            marks.owners,
            marks.standings,
            marks.kinds,
            marks.weights < 0,
        )
        stamps = _stamps(look.colours, look.text, look.pixel_ratio)
        for (x, y), radius, owner, *how in zip(*(column.tolist() for column in columns), strict=True):
            colour = look.colours.nth(owner)
            if few or not look.pixel_ratio:
                brush.dot(QPointF(x, y), radius, colour, *how)
            else:
                stamp = stamps(round(2 * radius) / 2, colour, *how)
                brush.painter.drawImage(round(x) - look.text, round(y) - look.text, stamp)
            if few:
                brush.reserve(QPointF(x, y), radius + 1)

    def _paint_specks(self, brush: Brush) -> None:
        cells = ((self.pixels - self.pixels.min(axis=0)) // _SPECK).astype(np.intp)
        grid = np.full(cells.max(axis=0) + 1, -1)
        grid[cells[:, 0], cells[:, 1]] = np.arange(len(cells))
        own = np.flatnonzero(self.marks.of(self._look.bidder))
        grid[cells[own, 0], cells[own, 1]] = own
        kept = grid[grid >= 0]
        colours, marks = brush.colours, self.marks
        # Among very many, colours are only noise, and all but the selected bidder's specks are grey.
        shades, smooth = (colours.muted, *colours.series), len(kept) < _MOST_COLOURED
        coloured = marks.of(self._look.bidder)[kept] | smooth
        groups = 2 * coloured * (1 + marks.owners[kept] % len(colours.series))
        groups += marks.standings[kept] == BidStanding.LOSING.value
        width = float(np.interp(len(kept), [500, 6000], [4.5, 2]))
        brush.painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
        for group in np.unique(groups).tolist():
            colour = mix(shades[group // 2], colours.surface, 0.6 * (group % 2))
            cap = Qt.PenCapStyle.RoundCap if smooth else Qt.PenCapStyle.SquareCap
            brush.painter.setPen(QPen(colour, width * brush.size, c=cap))
            brush.painter.drawPoints(outline(self.pixels[kept[groups == group]]))
        brush.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def name(self, brush: Brush) -> None:
        """Beside each dot while they are few, and otherwise beside one dot of each bidder.

        Among many, a name beside a pile of several bidders' dots would mislead, and is left out.
        """
        marks, market = self.marks, self._chart.request.subject.market
        main = np.flatnonzero(marks.kinds < Kind.SECOND_REPORT)
        if len(main) > _FEW or len(set(marks.owners.tolist())) > _MOST_NAMED:
            return
        named: dict[int, list[tuple[str, QPointF]]] = {}
        for index in main[np.argsort(-self.radii[main], kind="stable")].tolist():
            owner, weight, spot = (
                int(marks.owners[index]),
                int(marks.weights[index]),
                QPointF(*self.pixels[index]),
            )
            shared = owner != self._look.bidder and (marks.owners[self.with_it(index)] != owner).any()
            if len(main) > _MOST_NAMED and (owner in named or shared):
                continue
            parts = [market.bidders[owner].name] * (owner not in named or self._chart.request.bidder is None)
            parts += [f"× {words.quantity(market, weight)}"] * (
                market.terms.quantity(weight) != 1 and len(main) <= _MOST_NAMED
            )
            text, colour = " ".join(parts), mix(brush.colours.nth(owner), brush.colours.text, 0.3)
            said = any(text == old and (at - spot).manhattanLength() < 60 for old, at in named.get(owner, ()))
            if (
                text
                and not said
                and any(brush.tag([spot], self.radii[index] + gap, text, colour) for gap in (4, 9))
            ):
                named.setdefault(owner, []).append((text, spot))
