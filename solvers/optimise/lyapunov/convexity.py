"""Whether weighted bids add up to a convex function (Fichtl 2023, publication 3, section 2.1).

They do if, at all prices, the bids tied between any two nodes have no negative total weight. A bid's facet
between two nodes is an orthant, and another bid covers all of it exactly when it takes both nodes at prices
equal to the first bid's values. Most negative bids are covered by a few positive ones, which is a quick
proof. The others' facets are searched where they overlap. That is hard in general, so the work is bounded.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.optimise.lyapunov.function import as_sets, members
from solvers.optimise.whole import Whole, holding, magnitude, summable

MOST_WORK = 2_000_000_000
"""In comparisons of two numbers: about a second."""
_CALL = 150_000
"""The work that a few array operations count for, whatever their size."""
_NEIGHBOURS = (-1, 1, -2, 2, -3, 3)
"""Where the bids that a negative one cancels are usually written."""

_FIRST_TRIED = 8
"""The widest ties usually settle it, and the rest need not be read."""
_Gaps = list[tuple[int, int]]
"""Pairs of sets of nodes. Each stands for a bid's facets between a node of one and a node of the other."""


class Fault(NamedTuple):
    """At these prices, the bids tied between the two nodes have a negative total weight."""

    bid: int
    nodes: tuple[int, int]
    prices: tuple[int, ...]
    weight: int


class Unproved(NamedTuple):
    """The work ran out at this bid."""

    bid: int


class _Spent(Exception):
    pass


def find_fault(values: Whole, weights: Whole, most_work: int = MOST_WORK) -> Fault | Unproved | None:
    """None if the function is convex. `values` has a row for each node, and row 0 is all zero."""
    if len(values) < 2 or not (weights < 0).any():
        return None
    proof = _Proof(values.astype(holding(4 * magnitude(values)), order="C"), summable(weights), most_work)
    try:
        return next(proof.faults(), None)
    except _Spent:
        return Unproved(proof.bid)


class _Proof:
    def __init__(self, values: Whole, weights: Whole, work: int) -> None:
        self._values, self._weights, self._work = values, weights, work
        self._left: list[int] = weights.tolist()
        self._every = (1 << len(values)) - 1
        self.bid = 0

    def _spend(self, work: int) -> None:
        self._work -= work + _CALL
        if self._work < 0:
            raise _Spent

    def faults(self) -> Iterator[Fault]:
        exposed = {}
        for bid in self._beyond_neighbours():
            self.bid = bid
            self._spend(self._values.size)
            gains = self._values - self._values[:, self.bid, None]
            flags = gains == gains.max(axis=0)
            sizes = flags.view(np.uint8).sum(axis=0, dtype=np.uint8 if len(flags) < 256 else np.int32)
            tied = np.flatnonzero(sizes > 1)
            tied = tied[np.argsort(sizes[tied], kind="stable")[::-1]]
            batches = tied[:_FIRST_TRIED], tied[_FIRST_TRIED:]
            ties = (
                tie for batch in batches for tie in zip(batch.tolist(), as_sets(flags[:, batch]), strict=True)
            )
            if gaps := self._cover(self.bid, ties, partly=True):
                yield from self._faults_at_bid(flags[:, tied], self._weights[tied])
                exposed[self.bid] = gaps
        planes = set()
        for self.bid, gaps in exposed.items():
            own = self._values[:, self.bid].tolist()
            for nodes, missed in gaps:
                for one in members(nodes):
                    for other in members(missed >> one + 1 << one + 1):
                        if (plane := (one, other, own[other] - own[one])) not in planes:
                            planes.add(plane)
                            yield from self._faults_on_plane(*plane)

    def _beyond_neighbours(self) -> list[int]:
        """The negative bids that the bids written beside them do not cover."""
        negative = np.flatnonzero(self._weights < 0)
        own, columns = self._values.take(negative, axis=1), []
        for offset in _NEIGHBOURS:
            others = (negative + offset) % len(self._weights)
            gains = self._values.take(others, axis=1) - own
            columns.append(zip(others.tolist(), as_sets(gains == gains.max(axis=0)), strict=True))
        beside = zip(negative.tolist(), zip(*columns, strict=True), strict=True)
        return [
            bid for bid, ties in beside if self._cover(bid, sorted(ties, key=lambda tie: -tie[1].bit_count()))
        ]

    def _cover(self, bid: int, ties: Iterable[tuple[int, int]], *, partly: bool = False) -> _Gaps:
        """Set aside positive weight for the bid's facets, and return those that lack it.

        Unless `partly`, nothing is set aside for a bid that is left with a gap.
        """
        left, need, used = self._left, -self._left[bid], []
        gaps = [(self._every, self._every)]
        for other, tied in ties:
            if left[other] >= need and other not in used and (narrower := _narrowed(gaps, tied)) is not None:
                used.append(other)
                if not (gaps := narrower):
                    break
        for other in used if partly or not gaps else ():
            left[other] -= need
        return gaps

    def _faults_at_bid(self, flags: Whole, weights: Whole) -> Iterator[Fault]:
        """The plainest kind, which shows at prices equal to the bid's own values."""
        self._spend(flags.size * len(flags))
        between = np.triu((flags * weights) @ flags.T, 1)
        if (least := int(between.min())) < 0:
            one, other = divmod(int(between.argmin()), len(flags))
            yield Fault(self.bid, (one, other), tuple(self._values[:, self.bid].tolist()), least)

    def _faults_on_plane(self, one: int, other: int, gap: int) -> Iterator[Fault]:
        """Search where facets overlap, among the prices at which `other` is dearer than `one` by the gap."""
        self._spend(len(self._weights))
        bids = np.flatnonzero(self._values[other] - self._values[one] == gap)
        corners, weights = (self._values[:, bids] - self._values[one, bids]).T, self._weights[bids]
        waiting = [corners.min(axis=0) - 1]
        seen = set()
        while waiting:
            point = waiting.pop()
            inside = (corners <= point).all(axis=1)
            if (spare := int(weights[inside].sum())) < 0:
                prices = tuple(price - int(point[0]) for price in point.tolist())
                yield Fault(int(bids[inside & (weights < 0)][-1]), (one, other), prices, spare)
            for join in self._uncovered(np.maximum(corners[~inside], point), weights[~inside], spare):
                if (key := tuple(join.tolist())) not in seen:
                    seen.add(key)
                    waiting.append(join)

    def _uncovered(self, corners: Whole, weights: Whole, spare: int) -> Iterator[Whole]:
        """Corners of negative facets, such that the total is negative only beyond one of them."""
        negative, positive = np.flatnonzero(weights < 0), np.flatnonzero(weights > 0)
        self._spend(len(negative) * (_CALL // 8 + 4 * len(positive) * corners.shape[1]))
        left, above = weights[positive].tolist(), corners[positive]
        for bid in negative[np.argsort(corners[negative].sum(axis=1), kind="stable")].tolist():
            need = -int(weights[bid])
            for index in np.flatnonzero((above <= corners[bid]).all(axis=1)).tolist():
                units = min(need, left[index])
                left[index] -= units
                if not (need := need - units):
                    break
            if need > spare:
                yield corners[bid]
            else:
                spare -= need


def _narrowed(gaps: _Gaps, tied: int) -> _Gaps | None:
    """Without the facets between these nodes; None if there were none."""
    kept, changed = [], False
    for nodes, missed in gaps:
        if nodes & tied and missed & tied and ((nodes | missed) & tied).bit_count() > 1:
            changed = True
            for part, rest in ((nodes & tied, missed & ~tied), (nodes & ~tied, missed)):
                if part and rest and (part | rest).bit_count() > 1:
                    kept.append((part, rest))
        else:
            kept.append((nodes, missed))
    return kept if changed else None
