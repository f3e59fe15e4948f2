"""Every small change that can be made to an allotment of dot bids, as arcs with gains.

The nodes are "nothing", the seller's curves with the goods' first, and the caps that are full. A cycle is a
change that keeps within every limit, so an allotment is the best just when no cycle gains.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.market import Bundle
from solvers.market.dot_lists.table import NO_CAP, BidTable
from solvers.market.seller import Seller
from solvers.money import ZERO, as_quantity, exact_sum
from solvers.optimise.whole import Whole, magnitude, totals, whole_array

Rows = NDArray[np.intp]

_NOTHING = 0


@dataclass(frozen=True, eq=False)
class Tie:
    """Bids that are treated alike, and the exact share of their quantities that each good fills."""

    rows: Rows
    shares: Mapping[int, Fraction]

    @cached_property
    def share(self) -> Fraction:
        """Of all the goods together."""
        return sum(self.shares.values(), ZERO)


@dataclass(frozen=True, eq=False)
class Contest:
    """The bids that compete with each other: the non-competitive ones, or the rest."""

    bids: BidTable
    named: NDArray[np.bool_]
    weights: Whole
    caps: Whole
    before: Sequence[int]
    """The units of each good that went to an earlier stage."""
    priced: bool = True


class _Arcs(NamedTuple):
    starts: Rows
    ends: Rows
    gains: Whole

    def taking(self, chosen: NDArray[np.bool_]) -> "_Arcs":
        return _Arcs(*(column[chosen] for column in self))

    def reversed(self) -> "_Arcs":
        return _Arcs(self.ends, self.starts, self.gains)


class Swaps:
    """The graph of the ways in which lots of an allotment could change hands."""

    def __init__(self, stage: Contest, units: Whole, ties: Sequence[Tie], control: Control) -> None:
        """The bids in `ties` hold their exact shares, and the others their `units`."""
        self._stage, self._control, bids = stage, control, stage.bids
        units = units * stage.named.any(axis=1, keepdims=True)
        self._held, self._short = units > 0, units.sum(axis=1) < stage.weights
        for tie in ties:
            units[tie.rows], self._held[tie.rows], self._short[tie.rows] = 0, False, tie.share < 1
        won = totals(bids.owners, units, (len(stage.caps), units.shape[1])).astype(object)
        for tie in ties:
            asked = Counter[int]()
            for owner, weight in zip(
                bids.owners[tie.rows].tolist(), stage.weights[tie.rows].tolist(), strict=True
            ):
                asked[owner] += weight
            for good, share in tie.shares.items():
                self._held[tie.rows, good] = share > 0
                for owner, weight in asked.items():
                    won[owner, good] += as_quantity(weight * share)
        sold = [exact_sum(column) + before for column, before in zip(won.T, stage.before, strict=True)]
        won = np.column_stack([won, won.sum(axis=1)])
        self._seller = Seller(bids.market)
        self._used = self._seller.draws(Bundle(zip(bids.market.names, sold, strict=True)), packaged=False)
        self.within_limits = bool(
            not (self._held & ~stage.named).any()
            and all(0 <= min(tie.shares.values(), default=0) <= tie.share <= 1 for tie in ties)
            and all(units <= self._seller.curves[index].limit for index, units in self._used.items())
            and ((won <= stage.caps) | (stage.caps == NO_CAP)).all()
        )
        self._full = (won >= stage.caps) & (stage.caps != NO_CAP)

    @cached_property
    def _layout(self) -> tuple[int, _Arcs, _Arcs, _Arcs, Rows, Rows]:
        """The number of nodes; the arcs that leave each bid's total as it is, raise one, and lower one.

        The bid of each arc of the last two kinds follows.
        """
        stage, owners = self._stage, self._stage.bids.owners
        values = stage.bids.values * stage.priced
        goods, first = values.shape[1], len(self._seller.curves) + 1
        nodes = np.tile([*range(1, goods + 1), _NOTHING], (len(self._full), 1))
        bidders, columns = np.nonzero(self._full)
        nodes[bidders, columns] = caps = first + np.arange(len(bidders))
        sources, targets = nodes[owners, -1], nodes[owners, :-1]
        # A bidder at its cap can only give units up.
        in_all = columns == goods
        released = _Arcs(np.where(in_all, caps, columns + 1), np.where(in_all, _NOTHING, caps), 0 * caps)
        holders, held = np.nonzero(self._held)
        at, other = np.nonzero(stage.named[holders] & (held[:, None] != np.arange(goods)))
        row, old = holders[at], held[at]
        moved = _Arcs(targets[row, old], targets[row, other], values[row, other] - values[row, old])
        wanting, wanted = np.nonzero(stage.named & self._short[:, None])
        return (
            first + len(caps),
            _joined(self._sellers(), released, moved),
            _Arcs(sources[wanting], targets[wanting, wanted], values[wanting, wanted]),
            _Arcs(targets[holders, held], sources[holders], -values[holders, held]),
            wanting,
            holders,
        )

    def _sellers(self) -> _Arcs:
        """One step more or fewer along each curve, between it and the next that holds its goods."""
        curves, arcs, stage = self._seller.curves, [], self._stage
        for index, curve in enumerate(curves):
            pools = range(max(index + 1, len(stage.before)), len(curves))
            outer = next((at + 1 for at in pools if curve.goods[0] in curves[at].goods), _NOTHING)
            used = self._used.get(index, 0)
            if used < curve.limit:
                arcs.append((index + 1, outer, -stage.bids.ticks(curve.cost.marginal(math.floor(used) + 1))))
            if used > 0:
                arcs.append((outer, index + 1, stage.bids.ticks(curve.cost.marginal(math.ceil(used)))))
        starts, ends = (np.array([arc[at] for arc in arcs], np.intp) for at in (0, 1))
        return _Arcs(starts, ends, whole_array([arc[2] * stage.priced for arc in arcs]))

    @cached_property
    def _eager(self) -> tuple[_Arcs, _Arcs, _Arcs]:
        """In half ticks, with half a tick more for every unit that is allotted."""
        _, level, raising, lowering, *_ = self._layout
        return (
            level._replace(gains=2 * level.gains),
            raising._replace(gains=2 * raising.gains + 1),
            lowering._replace(gains=2 * lowering.gains - 1),
        )

    @cached_property
    def _potentials(self) -> Whole | None:
        return self._longest(_joined(*self._eager), dict.fromkeys(range(self._layout[0]), 0))

    @property
    def is_best(self) -> bool:
        """Whether no change gains, and none that breaks even allots more."""
        return self.within_limits and self._potentials is not None

    def _longest(self, arcs: _Arcs, starts: Mapping[int, int]) -> Whole | None:
        """The longest way to each node from these, each with its head start. None if a cycle gains."""
        nodes = self._layout[0]
        never = -2 * (nodes * magnitude(arcs.gains) + max(map(abs, starts.values())) + 1)
        lengths = np.full(nodes, never, dtype=whole_array([2 * never]).dtype)
        lengths[list(starts)] = list(starts.values())
        for _ in range(nodes + 1):
            self._control.check()
            offers = lengths[arcs.starts] + arcs.gains
            if not len(better := np.flatnonzero(offers > lengths[arcs.ends])):
                return lengths
            np.maximum.at(lengths, arcs.ends[better], offers[better].astype(lengths.dtype))
        return None

    def clearing_prices(self, highest: Iterable[int]) -> list[Fraction]:
        """For a best allotment: these goods' at their highest, and the others' then at their lowest."""
        arcs, bids = _joined(*self._layout[1:4]), self._stage.bids
        floors = dict(enumerate(map(bids.ticks, self._seller.floors.values()), 1))
        if raised := [good + 1 for good in highest]:
            back = self._longest(arcs.reversed(), {_NOTHING: 0})
            assert back is not None
            floors |= {node: -int(back[node]) for node in raised}
        prices = self._longest(arcs, {_NOTHING: 0, **floors})
        assert prices is not None
        return [Fraction(int(prices[node]), bids.scale) for node in floors]

    def passed_over(self, claims: Rows, excesses: Rows) -> int | None:
        """For a best allotment: a bid that could get more, at no loss, from one with less right to it.

        By bid, `claims` is the right to more and `excesses` the right to what it holds; −1 for neither.
        """
        potentials, (level, raising, lowering) = self._potentials, self._eager
        assert potentials is not None

        def breaking_even(arcs: _Arcs) -> NDArray[np.bool_]:
            even: NDArray[np.bool_] = potentials[arcs.starts] + arcs.gains == potentials[arcs.ends]
            return even

        nodes, *_, wanting, holders = self._layout
        ways = level.taking(breaking_even(level))
        takes = breaking_even(raising) & (claims[wanting] >= 0)
        raising, takers = raising.taking(takes), wanting[takes]
        # A giver needs a better claim at each of its ends. That rules out nearly all, whatever their number.
        leading = _greatest_reaching(raising.ends, claims[takers], ways, nodes)[lowering.starts]
        following = _greatest_reaching(raising.starts, claims[takers], ways.reversed(), nodes)[lowering.ends]
        rights = excesses[holders]
        gives = breaking_even(lowering) & (rights >= 0) & (rights < np.minimum(leading, following))
        if not gives.any():
            return None
        # Both ends must then lead to the same taker.
        givers = np.flatnonzero(gives)[np.argsort(rights[gives])]
        ahead = _marks(lowering.starts[givers], ways.reversed())
        behind = _marks(lowering.ends[givers], ways)
        for start, end, row in zip(
            raising.starts.tolist(), raising.ends.tolist(), takers.tolist(), strict=True
        ):
            if both := ahead[end] & behind[start]:
                weakest = givers[(both & -both).bit_length() - 1]
                if rights[weakest] < claims[row]:
                    return int(row)
        return None


def _joined(*parts: _Arcs) -> _Arcs:
    return _Arcs(*map(np.concatenate, zip(*parts, strict=True)))


def _greatest_reaching(sources: Rows, ranks: Rows, ways: _Arcs, nodes: int) -> Rows:
    """For each node, the greatest rank of the sources from which a way leads to it; −1 if none does."""
    greatest = np.full(nodes, -1)
    np.maximum.at(greatest, sources, ranks)
    while (greatest[ways.starts] > greatest[ways.ends]).any():
        np.maximum.at(greatest, ways.ends, greatest[ways.starts])
    return greatest


def _marks(sources: Rows, ways: _Arcs) -> Mapping[int, int]:
    """For each node, a number with a bit for each of the sources from which a way leads to it."""
    marks, leaving = defaultdict[int, int](int), defaultdict(list)
    for bit, node in enumerate(sources.tolist()):
        marks[node] |= 1 << bit
    for start, end in set(zip(ways.starts.tolist(), ways.ends.tolist(), strict=True)):
        leaving[start].append(end)
    changed = set(marks)
    while changed:
        before, changed = changed, set()
        for start in before:
            for end in leaving[start]:
                if marks[start] & ~marks[end]:
                    marks[end] |= marks[start]
                    changed.add(end)
    return marks
