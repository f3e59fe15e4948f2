"""Everything that a diagram of two prices shows, ready to paint."""

import itertools
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solvers.control import Control
from solvers.geometry.demand import DemandMap, Floats
from solvers.geometry.equilibria import PlaneLyapunov
from solvers.geometry.framing import extent, fitted, round_step, steady
from solvers.geometry.regions import Bands, Region, Strokes, bands, regions, strokes
from solvers.geometry.reported import clearing_parts
from solvers.geometry.request import Request
from solvers.geometry.shapes import Point, Polygon, Window, clip, hull, sides_of, vertex
from solvers.geometry.space import Plane
from solvers.geometry.standing import Marks, all_marks
from solvers.geometry.subject import Subject
from solvers.market import Bundle
from solvers.money import ZERO, in_proportion

MOST_PACKAGES = 300
"""Each corner of the clearing prices needs the seller's best sale, which is slow to find among more."""
_CONTOURS = 7
_MOST_LABELLED = 40


class LotLine(NamedTuple):
    """A priced bundle of the axes' goods, whose price fixes only a line."""

    bundle: Bundle
    price: Fraction
    ends: Polygon


@dataclass(frozen=True, eq=False)
class PlaneChart:
    """All that is drawn in the plane of two prices."""

    request: Request
    market_demand: DemandMap
    demand: DemandMap
    """Of the bidder asked for, or of the whole market."""
    marks: Marks
    price: Point | None
    """That of the result or of the round, on the axes."""
    on_plane: bool
    """Whether the held prices are those that go with `price`."""
    whole_path: Floats
    """The prices of every round."""
    fit: Window
    window: Window
    strokes: Strokes
    regions: list[Region] | None
    bands: tuple[Bands, ...]
    """One for each axis, where the regions are too many to label."""
    sold: Bundle
    clearing: list[Polygon] | None = None
    """None while not known."""
    shadow: Polygon | None = None
    """The prices on the axes that clear the market with some other prices. Empty if none do."""
    contours: tuple[tuple[Fraction, Polygon], ...] = ()
    finished: bool = False

    @property
    def plane(self) -> Plane:
        return self.demand.plane

    @property
    def crowded(self) -> bool:
        """Whether there are too many regions in view to label them."""
        return bool(self.bands)

    @property
    def path(self) -> Floats:
        """The prices of the rounds so far."""
        return self.whole_path[self.request.so_far]

    @property
    def costs(self) -> list[list[Fraction]]:
        """For each axis, the prices above 0 at which the seller begins to offer more."""
        space, found = self.plane.space, []
        # A group's steps move a good's own with what is sold of the others. Only the floor then stays put.
        sloped = any(any(pool.cost.amounts) for pool in space.seller.pools)
        for index in (self.plane.x, self.plane.y):
            offers = () if space.by_package or sloped else space.seller.offers
            steps = (offer.cost for offer in offers if offer.good == space.market.names[index])
            found.append(sorted(set(filter(None, (space.floors[index], *steps)))))
        return found

    @property
    def shows_shadow(self) -> bool:
        """Whether the shadow is more than the clearing prices of this plane."""
        return bool(self.shadow) and [set(self.shadow or ())] != list(map(set, self.clearing or ()))

    @property
    def lots(self) -> list[LotLine]:
        goods, lots = self.plane.axes.goods, []
        for bundle, price in (
            () if self.plane.space.by_package else self.request.subject.posted(self.request.round)
        ):
            if bundle.size > 1 and set(bundle) <= set(goods) and not self.request.subject.stale:
                side = in_proportion(bundle[goods[0]], bundle[goods[1]], -price)
                ends = clip(self.window.polygon, [side, tuple(-term for term in side), (1, 0, 0), (0, 1, 0)])
                lots += [LotLine(bundle, price, ends)] if len(ends) == 2 else []
        return lots


def plane_chart(request: Request, control: Control, before: PlaneChart | None = None) -> PlaneChart:
    """All that is quick to find. It takes what it can from the chart `before`."""
    subject, space = request.subject, request.subject.space
    known = space.read(subject.posted(request.round))
    plane, on_plane = _plane(request, known or _some_clearing(subject, control), control)
    reaching = max(request.window or request.shown or [ZERO])
    if before and (before.plane != plane or before.demand.top < reaching):
        before = None
    market_demand = before.market_demand if before else DemandMap.of(plane, control, reaching)
    if before and before.request.bidder == request.bidder:
        demand = before.demand
    else:
        demand = market_demand if request.bidder is None else market_demand.only(request.bidder)
    if before and before.request.round == request.round and before.request.bidder == request.bidder:
        marks, whole_path, fit = before.marks, before.whole_path, before.fit
    else:
        prices = [known[index] for index in range(len(known))] if _complete(request, known) else None
        marks = all_marks(plane, prices, subject.awards(request.round), subject.true_values, control)
        marks = marks if request.bidder is None else marks.where(marks.owners == request.bidder)
        whole_path = before.whole_path if before else subject.path(plane.x, plane.y)
        fit = _fit(request, demand, marks, whole_path)
    price = (known[plane.x], known[plane.y]) if plane.x in known and plane.y in known else None
    window = request.window or steady(fit, request.shown)
    if max(window) > demand.top:
        return plane_chart(replace(request, shown=window), control)
    if before and before.demand is demand and before.window == window:
        detail, contours = (before.strokes, before.regions, before.bands), before.contours
    else:
        found = regions(demand, window, control)
        crowded = found is None or len(found) > _MOST_LABELLED
        outlines = tuple(bands(demand.facets, window, axis, control) for axis in (0, 1) if crowded)
        detail, contours = (strokes(demand.facets, window), found, outlines), ()
    chart = PlaneChart(
        request, market_demand, demand, marks, price, on_plane, whole_path, fit, window, *detail, subject.sold
    )
    if before:
        contours = contours if request.contours else ()
        chart = replace(chart, clearing=before.clearing, shadow=before.shadow, contours=contours)
    if _is_quick(subject):
        chart = _with_clearing(chart, control)
    settled = chart.clearing is not None or subject.outcome is None
    return replace(chart, finished=settled and len(space.priced) == 2 and not request.contours)


def finish(chart: PlaneChart, control: Control) -> PlaneChart:
    """With what takes longer: the clearing prices, their shadow and the contours."""
    subject, plane = chart.request.subject, chart.plane
    if plane.space.by_package and len(plane.offsets) > MOST_PACKAGES:
        return replace(chart, finished=True)
    chart = _with_clearing(chart, control)
    if subject.has_welfare and len(plane.offsets) > 2 and (corners := subject.corners(control)) is not None:
        chart = replace(chart, shadow=hull(vertex(corner[plane.x], corner[plane.y]) for corner in corners))
    if chart.request.contours and not chart.contours and chart.market_demand.convex:
        chart = replace(chart, contours=_contours(chart, control))
    return replace(chart, finished=True)


def _is_quick(subject: Subject) -> bool:
    """Whether the clearing prices are found in about the time that the rest takes."""
    few = not subject.space.by_package or len(subject.space.priced) <= 4
    return subject.has_welfare and subject.knows_welfare and few


def _some_clearing(subject: Subject, control: Control) -> dict[int, Fraction]:
    """Where to hold the other prices of a small market, when the mechanism sets none."""
    small = 2 < len(subject.space.priced) <= 4 and _is_quick(subject)
    found = subject.corners(control) if small else None
    if not (corners := [corner for corner in found or () if max(corner) <= subject.space.ceiling]):
        return {}
    ends = zip(min(corners, key=sum), max(corners, key=sum), strict=True)
    return {index: (low + high) / 2 for index, (low, high) in enumerate(ends)}


def _complete(request: Request, known: dict[int, Fraction]) -> bool:
    return len(known) == len(request.subject.space.priced) and not request.subject.stale


def _plane(request: Request, known: dict[int, Fraction], control: Control) -> tuple[Plane, bool]:
    space = request.subject.space
    places = {name: index for index, name in enumerate(space.names)}
    x, y = map(places.get, request.axes, request.subject.axes)
    y = int(x == 0) if y == x else y
    prices = space.complete(known, control) if len(places) > 2 else (ZERO, ZERO)
    plane = Plane.through(space, x, y, prices, request.linked)
    offsets = list(plane.offsets)
    for name, offset in request.held:
        if (index := places.get(name, x)) not in (x, y):
            offsets[index] = offset if any(plane.slopes[index]) else max(offset, ZERO)
    return replace(plane, offsets=tuple(offsets)), tuple(offsets) == plane.offsets


def _fit(request: Request, demand: DemandMap, marks: Marks, path: Floats) -> Window:
    subject, plane = request.subject, demand.plane
    ends = demand.facets.ends.reshape(-1, 2)
    ends = ends[(ends < demand.top).all(axis=1) & (subject.market.quasilinear)]
    final, ranges = plane.space.read(subject.posted(None)), []
    for axis, index in enumerate((plane.x, plane.y)):
        vital = [final.get(index, ZERO), plane.space.floors[index]]
        vital += [fault.prices.get(plane.space.names[index], ZERO) for fault in subject.faults]
        vitals = np.concatenate([np.array(vital, float), path[:, axis]])
        inner = np.concatenate([marks.places[:, axis], marks.values[:, axis], ends[ends.all(axis=1), axis]])
        ranges.append(extent(inner, vitals, ends[:, axis]))
    either = ranges[0] or ranges[1] or (0.0, 10.0)
    return fitted(ranges[0] or either, ranges[1] or either)


def _with_clearing(chart: PlaneChart, control: Control) -> PlaneChart:
    subject = chart.request.subject
    if chart.clearing is not None:
        return chart
    if subject.has_welfare:
        polygon = PlaneLyapunov(chart.market_demand, control).clearing(subject.welfare(control), chart.price)
        return replace(chart, clearing=[polygon] if polygon else [])
    if subject.outcome and not subject.market.quasilinear:
        return replace(chart, clearing=clearing_parts(chart.market_demand, control))
    return chart


def _contours(chart: PlaneChart, control: Control) -> tuple[tuple[Fraction, Polygon], ...]:
    """At round levels, closer together near the least."""
    function, window = PlaneLyapunov(chart.market_demand, control), chart.window
    outline = clip(window.polygon, sides_of(chart.demand.domain))
    if len(outline) < 3:
        return ()
    shares = itertools.product([Fraction(share, 6) for share in range(7)], repeat=2)
    grid = [
        vertex(window.left * (1 - s) + window.right * s, window.bottom * (1 - t) + window.top * t)
        for s, t in shares
    ]
    samples = [
        *outline,
        *(at for at in grid if clip([at], sides_of(outline))),
        *itertools.chain(*chart.clearing or []),
    ]
    least, most = min(map(function.value, samples)), max(map(function.value, outline))
    if most == least:
        return ()
    step = round_step(float(most - least) / (2 * _CONTOURS**2))
    rises = ((most - least) * Fraction(number, _CONTOURS + 1) ** 2 for number in range(1, _CONTOURS + 1))
    levels = sorted({(math.floor((least + rise) / step) + 1) * step for rise in rises})
    found = ((level, function.at_most(level, outline, (level - least) / 200)) for level in levels)
    return tuple((level, polygon) for level, polygon in found if len(polygon) > 2)
