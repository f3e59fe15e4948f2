"""Bids as dots: how large they are, which is under the pointer, and how much of each is drawn."""

import numpy as np
from PySide6.QtCore import QPointF

from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.demand import Floats
from solvers.geometry.marks import Kind
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.spots import Indices
from solvers.geometry.standing import Standing
from workbench.diagrams.brush import Brush, Look, mix
from workbench.diagrams.frame import Frame, outline

_MOST_DETAILED = 500
_MOST_NAMED = 16
_MOST_ON_A_CURVE = 60
_SPECK = 4
"""Beyond `_MOST_DETAILED`, one speck stands for all the bids in a square of this many pixels."""


class Scatter:
    """The marks that are in view."""

    def __init__(self, chart: PlaneChart | CurveChart, frame: Frame, look: Look) -> None:
        marks, self._chart, self._look = chart.marks, chart, look
        pixels = frame.pinned(marks.places)
        wanted = (marks.kinds != Kind.PAIR_REPORT) | np.isin(
            marks.owners, [look.bidder, chart.request.bidder]
        )
        shown = wanted & frame.holds(pixels)
        self.out_of_view = int(wanted.sum() - shown.sum())
        if isinstance(chart, CurveChart) and shown.sum() > _MOST_ON_A_CURVE:
            shown &= marks.owners == look.bidder
        self.marks, self.pixels = marks.where(shown), pixels[shown]
        weights, count = np.abs(self.marks.weights), len(self.pixels)
        largest = 6.0 if isinstance(chart, CurveChart) else float(np.interp(count, [12, 60, 250], [11, 8, 5]))
        heaviest = max(weights.max(initial=1), 3 if count <= 60 else 1)
        self.radii: Floats = (
            np.maximum(largest * np.sqrt(weights / heaviest), 0.42 * largest) * look.text / 12
        )
        if isinstance(chart, CurveChart):
            self.radii[:] = 4.5 * look.text / 12

    def picked(self) -> Indices:
        return np.flatnonzero(
            (self.marks.owners == self._look.bidder) & np.isin(self.marks.rows, self._look.bids)
        )

    def under(self, spot: QPointF) -> int | None:
        """Of dots in one place, the selected comes first, then its bidder's, then the smallest."""
        gaps = np.hypot(self.pixels[:, 0] - spot.x(), self.pixels[:, 1] - spot.y())
        near = np.flatnonzero(gaps <= self.radii + 3)
        if not len(near):
            return None
        own, picked = self.marks.owners[near] == self._look.bidder, np.isin(near, self.picked())
        return int(near[np.lexsort((-near, self.radii[near], ~own, ~picked, np.round(gaps[near])))[0]])

    def paint(self, brush: Brush) -> None:
        marks, colours = self.marks, brush.colours
        if len(self.pixels) > _MOST_DETAILED:
            self._paint_specks(brush)
        else:
            self._paint_dots(brush)
        for index in self.picked()[:_MOST_DETAILED].tolist():
            at, radius = QPointF(*self.pixels[index]), self.radii[index]
            self.paint_one(brush, index, at)
            radius = radius * (1.3 if marks.kinds[index] == Kind.PACKAGE else 1) + 3.5 * brush.size
            brush.ink(colours.accent, 2).drawEllipse(at, radius, radius)

    def paint_one(self, brush: Brush, index: int, at: QPointF, radius: float | None = None) -> None:
        marks = self.marks
        colour = brush.colours.nth(int(marks.owners[index]))
        size = radius or self.radii[index]
        brush.dot(at, size, colour, marks.standings[index], marks.kinds[index], marks.weights[index] < 0)

    def _paint_dots(self, brush: Brush) -> None:
        """The largest first. One that would be wholly hidden grows a rim that shows."""
        order = np.lexsort(
            (self.marks.owners == self._look.bidder, self.marks.kinds != Kind.PACKAGE, -self.radii)
        ).tolist()
        radii, above = self.radii.tolist(), dict[tuple[int, int], float]()
        places = self.pixels.tolist()
        few = len(order) <= _MOST_ON_A_CURVE
        for index in reversed(order) if few else ():
            key = round(places[index][0]), round(places[index][1])
            if key in above:
                radii[index] = min(
                    max(radii[index], above[key] + 3 * brush.size), radii[index] + 9 * brush.size
                )
            above[key] = radii[index]
        for index in order:
            self.paint_one(brush, index, at := QPointF(*places[index]), radii[index])
            if few:
                brush.reserve(at, radii[index] + 1)

    def _paint_specks(self, brush: Brush) -> None:
        cells = ((self.pixels - self.pixels.min(axis=0)) // _SPECK).astype(np.intp)
        grid = np.full(cells.max(axis=0) + 1, -1)
        grid[cells[:, 0], cells[:, 1]] = np.arange(len(cells))
        kept = grid[grid >= 0]
        colours, marks = brush.colours, self.marks
        groups = 2 * (marks.owners[kept] % len(colours.series)) + (marks.standings[kept] == Standing.LOSING)
        width = float(np.interp(len(kept), [500, 6000], [4.5, 2]))
        for group in np.unique(groups).tolist():
            colour = mix(colours.nth(group // 2), colours.surface, 0.6 * (group % 2))
            brush.ink(colour, width).drawPoints(outline(self.pixels[kept[groups == group]]))

    def name(self, brush: Brush) -> None:
        """Beside each dot while they are few, and otherwise beside one dot of each bidder."""
        marks, bidders = self.marks, self._chart.request.subject.market.bidders
        main = np.flatnonzero(marks.kinds < Kind.SECOND_REPORT)
        if len(main) > _MOST_ON_A_CURVE or len(set(marks.owners.tolist())) > _MOST_NAMED:
            return
        named: dict[int, list[tuple[str, QPointF]]] = {}
        for index in main[np.argsort(-self.radii[main], kind="stable")].tolist():
            owner, weight, spot = (
                int(marks.owners[index]),
                int(marks.weights[index]),
                QPointF(*self.pixels[index]),
            )
            if len(main) > _MOST_NAMED and owner in named:
                continue
            parts = [bidders[owner].name] * (owner not in named or self._chart.request.bidder is None)
            parts += [f"× {weight:,}".replace("-", "−")] * (weight != 1 and len(main) <= _MOST_NAMED)
            text, colour = " ".join(parts), mix(brush.colours.nth(owner), brush.colours.text, 0.3)
            said = any(text == old and (at - spot).manhattanLength() < 60 for old, at in named.get(owner, ()))
            if (
                text
                and not said
                and any(brush.tag([spot], self.radii[index] + gap, text, colour) for gap in (2, 9))
            ):
                named.setdefault(owner, []).append((text, spot))
