"""The regions of unique demand within a window, or their outline where there are too many to tell apart."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.control import Control
from solvers.geometry.demand import DemandMap, Facets, Floats
from solvers.geometry.shapes import (
    Polygon,
    Window,
    area,
    clip,
    height,
    hull,
    inside,
    line_through,
    rough,
    sides_of,
    split,
)
from solvers.geometry.space import Basket
from solvers.geometry.spots import Indices

MOST_LINES = 80
"""A window that more distinct facets cross has regions too small to read."""
_ROWS, _COLUMNS = 96, 384
_CHUNK = 1_000_000


class Region(NamedTuple):
    """A convex polygon throughout which demand is the same."""

    corners: Polygon
    units: tuple[int, int]
    """The demand along each axis."""
    baskets: tuple[Basket, ...]
    """The whole demand; two if held prices leave somebody indifferent all over the region."""


def crossing(facets: Facets, window: Window) -> Indices:
    """The facets that touch the window. Rounding may let in one that only comes close."""
    left, bottom, right, top = map(float, window)
    slack = 1e-9 * max(abs(right), abs(top))
    x, y, u, v = facets.ends.T
    near = (np.minimum(x, u) <= right + slack) & (np.maximum(x, u) >= left - slack)
    near &= (np.minimum(y, v) <= top + slack) & (np.maximum(y, v) >= bottom - slack)
    off_centre = (u - x) * ((top + bottom) / 2 - y) - (v - y) * ((left + right) / 2 - x)
    reach = abs(u - x) * ((top - bottom) / 2 + slack) + abs(v - y) * ((right - left) / 2 + slack)
    return np.flatnonzero(near & (abs(off_centre) <= reach))


class Strokes(NamedTuple):
    """The facets as they are drawn, cut to a window. A negative weight marks invalid bids."""

    ends: Floats
    weights: Floats
    owners: Indices


def strokes(facets: Facets, window: Window) -> Strokes:
    rows = crossing(facets, window)
    starts, ways = facets.ends[rows, :2], facets.ends[rows, 2:] - facets.ends[rows, :2]
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (np.array(window, float).reshape(2, 1, 2) - starts) / ways
    first = np.where(ways != 0, shares.min(axis=0), 0).max(axis=1, initial=0)[:, None]
    last = np.where(ways != 0, shares.max(axis=0), 1).min(axis=1, initial=1)[:, None]
    drops = facets.drops[rows]
    weights = np.where(drops.min(axis=1) < 0, drops.min(axis=1), drops.max(axis=1))
    return Strokes(np.hstack([starts + first * ways, starts + last * ways]), weights, facets.owners[rows])


def segments(facets: Facets, window: Window, most: int) -> list[Polygon] | None:
    """The facets within the window, with those that overlap joined. None if more than `most` remain."""
    rows = crossing(facets, window)
    x, y, u, v = facets.ends[rows].T
    upright = x == u
    slopes = (v - y) / np.where(upright, 1, u - x)
    lines = np.where(upright, x + np.pi * 1j, y - slopes * x + slopes * 1j)
    # The first few mostly settle it, and counting them all would hold Python's lock for long.
    if any(len(np.unique(some.astype(np.complex64))) > most for some in (lines[: 2 * most], lines)):
        return None
    by_line: dict[tuple[int, ...], list[Polygon]] = {}
    for row in set(map(tuple, facets.exact[rows].tolist())):
        start, end = inside([row[:3]]), inside([row[3:]])
        if (start[0] * end[2], start[1] * end[2]) > (end[0] * start[2], end[1] * start[2]):
            start, end = end, start
        by_line.setdefault(inside([line_through(start, end)]), []).append([start, end])
    joined = [piece for pieces in by_line.values() for piece in _joined(pieces)]
    sides = sides_of(window.polygon)
    return [piece for whole in joined if len(piece := clip(whole, sides)) == 2]


def _joined(pieces: list[Polygon]) -> Iterator[Polygon]:
    """The pieces lie on one line and point the same way."""
    scale = math.lcm(*(end[2] for piece in pieces for end in piece))
    spans = sorted([(x * (scale // w), y * (scale // w), scale) for x, y, w in piece] for piece in pieces)
    start, end = spans[0]
    for other_start, other_end in spans[1:]:
        if other_start > end:
            yield [inside([start]), inside([end])]
            start = other_start
        end = max(end, other_end)
    yield [inside([start]), inside([end])]


def cells(polygon: Polygon, cuts: list[Polygon], control: Control) -> Iterator[Polygon]:
    """Convex parts of the polygon that no segment enters: the leaves of a binary space partition."""
    stack = [(polygon, cuts)]
    while stack:
        control.check()
        polygon, cuts = stack.pop()
        if not cuts:
            yield polygon
            continue
        line = line_through(*cuts[0])
        halves = [split(cut, line) for cut in cuts[1:] if height(line, cut[0]) or height(line, cut[1])]
        for side, part in enumerate(split(polygon, line)):
            if len(part) > 2:
                stack.append((part, [half[side] for half in halves if len(half[side]) == 2]))


def regions(demand: DemandMap, window: Window, control: Control) -> list[Region] | None:
    """None if the window holds too many."""
    cuts = segments(demand.facets, window, MOST_LINES)
    if cuts is None:
        return None
    outline = clip(window.polygon, sides_of(demand.domain))
    if len(outline) < 3:
        return []
    nearby = replace(demand, spots=demand.spots.within(outline, demand.plane.scale))
    # The longest cuts go first, since a short one would be prolonged right across the window.
    cuts.sort(key=lambda cut: -math.dist(*map(rough, cut)))
    alike: dict[tuple[int, int], list[Polygon]] = {}
    for cell in cells(outline, cuts, control):
        alike.setdefault(nearby.units(inside(cell)), []).append(cell)
    return [
        Region(corners, units, nearby.baskets(inside(corners)))
        for units, parts in alike.items()
        for corners in _merged(parts, demand)
    ]


def _merged(parts: list[Polygon], demand: DemandMap) -> list[Polygon]:
    """A region is convex if every bidder is valid and linear in money. Otherwise it may stay in parts."""
    if len(parts) == 1:
        return parts
    whole = hull(corner for part in parts for corner in part)
    return [whole] if demand.convex or area(whole) == sum(map(area, parts)) else parts


class Bands(NamedTuple):
    """Demand for one axis's good, sampled along evenly spaced lines that run parallel to that axis."""

    lines: Floats
    """Where each line meets the other axis."""
    prices: Floats
    units: Floats
    """A row for each line and a column for each of `prices`."""

    def edges(self, levels: Sequence[float]) -> Floats:
        """For each level, points (this price, the other) across the window up to which demand is above it."""
        within = self.units <= np.array(levels)[:, None, None]
        reached = self.prices[np.where(within[..., -1], within.argmax(axis=2), -1)]
        margin = (self.lines[1] - self.lines[0]) / 2
        points = np.empty((len(levels), len(self.lines) + 2, 2))
        points[..., 0] = np.concatenate([reached[:, :1], reached, reached[:, -1:]], axis=1)
        points[..., 1] = np.concatenate([self.lines[:1] - margin, self.lines, self.lines[-1:] + margin])
        return points


def bands(facets: Facets, window: Window, axis: int, control: Control) -> Bands:
    """Demand at a point is the sum of the drops beyond it."""
    low, first, high, last = (float(window[index ^ axis]) for index in range(4))
    low, first = max(low, 0), max(first, 0)
    lines = first + (np.arange(_ROWS) + 0.5) * (last - first) / _ROWS
    ends = facets.ends[:, [index ^ axis for index in range(4)]]
    wanted = (facets.drops[:, axis] != 0) & (ends[:, 1] != ends[:, 3])
    (x, y, u, v), drops = ends[wanted].T, facets.drops[wanted, axis]
    slopes, zoom = (u - x) / (v - y), _COLUMNS / max(high - low, 1e-300)
    starts, stops = np.searchsorted(lines, np.minimum(y, v)), np.searchsorted(lines, np.maximum(y, v))
    # Where each facet meets the first line, and how far it moves from one line to the next, in columns.
    origins, strides = (x + slopes * (lines[0] - y) - low) * zoom, slopes * (lines[1] - lines[0]) * zoom
    lost = np.zeros(_ROWS * (_COLUMNS + 2))
    for chunk in np.array_split(np.arange(len(x)), 1 + len(x) * _ROWS // _CHUNK):
        control.check()
        counts = (stops - starts)[chunk]
        which = np.repeat(chunk, counts)
        rows = np.arange(len(which)) + np.repeat(stops[chunk] - np.cumsum(counts), counts)
        columns = np.ceil(origins[which] + strides[which] * rows)
        places = rows * (_COLUMNS + 2) + np.clip(columns, 0, _COLUMNS + 1).astype(np.intp)
        np.add.at(lost, places, drops[which])
    passed = lost.reshape(_ROWS, -1)
    passed.cumsum(axis=1, out=passed)
    return Bands(lines, np.linspace(low, high, _COLUMNS + 1), passed[:, -1:] - passed[:, :-1])
