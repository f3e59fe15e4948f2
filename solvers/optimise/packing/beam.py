"""One pass of the dynamic programme.

The items are decided a stage at a time. A state is a partial solution's worth and the room that it leaves, in
whole numbers. Of states with the same room only the best goes on, and none that is bounded below what is
needed. If too many are left the least promising are dropped, and the pass proves only that they were no
better than their bounds.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.control import Control
from solvers.optimise.highs import Floats
from solvers.optimise.packing.bounds import Bounds, PriceLists
from solvers.optimise.whole import Whole

_SLACK = 4
"""Within a stage, before they merge, there may be this many times more states."""
_PAIRS_AT_ONCE = 2**18
_STATES_AT_ONCE = 2**10
_FEW_STATES = 60
"""Repricing has an overhead that fewer do not repay; nor, with many rows, do fewer than rows³ ÷ 500."""
_GROWTH = 2
"""States are repriced when they have become this many times more."""
_PROVING_ROUNDS, _RANKING_ROUNDS = 20, 7
"""Of repricing. A pass that has dropped a hopeful state is only looking for solutions."""
_MOST_CELLS = 30_000_000
"""The width times the items. A state keeps a byte for each item."""


class Packed(NamedTuple):
    """A solution, as values of the program's variables."""

    worth: int
    values: Sequence[int]


class _States(NamedTuple):
    room: Whole
    worth: Whole
    step: Whole
    """The last one taken on the way here; 0 for none."""
    place: Whole
    """The first item that is undecided, counted within the stage."""
    bound: Floats
    prices: Whole
    """The price list that it has inherited."""

    def at(self, places: Whole | slice) -> "_States":
        if isinstance(places, slice):
            return _States(*(part[places] for part in self))
        return _States(*(part.take(places, axis=0) for part in self))


def _joined(parts: Sequence[_States]) -> _States:
    return parts[0] if len(parts) == 1 else _States(*map(np.concatenate, zip(*parts, strict=True)))


class _Merger(NamedTuple):
    """The states that gave way to better ones at the end of a stage, each named by its last step."""

    end: int
    kept: Whole
    lost: Whole
    shortfall: Whole


class Beam:
    """The pass is made when this is built. It seeks the solutions that are worth at least `needed`."""

    def __init__(self, root: Bounds, needed: int | float, width: int, control: Control) -> None:
        self._needed, self._control = needed - root.knapsack.worth, control
        self._dropped, self._last_repriced = -math.inf, 0
        stages = self._arrange(root)
        knapsack = self._knapsack
        self._width = min(width, _MOST_CELLS // (len(knapsack.worths) + len(knapsack.room)))
        self._taken = [np.zeros((2, 1), np.int32)]
        """For each step, the one before it and the item that it takes."""
        self.steps, self._mergers = 1, list[_Merger]()
        kind = knapsack.room.dtype
        self._signs = np.full(8 // kind.itemsize, np.iinfo(kind).min, kind).view(np.uint64)
        """The sign bits of the rows that share a word."""
        self._lists = self._bounds.opening
        """One for each state that entered the stage."""
        states = _States(knapsack.room[None], *np.zeros((5, 1), np.int64))
        wanted = knapsack.uses.sum(axis=0)
        for stage in stages:
            if not len(states.worth):
                break
            reached = [states := self._entering(states, stage)]
            while len(states.worth):
                reached.append(states := self._extended(states, stage))
            wanted -= knapsack.uses[stage.start : stage.stop].sum(axis=0)
            states = self._pruned(self._merged(_joined(reached), wanted, stage), stage)
        self._last = states

    def _arrange(self, root: Bounds) -> list[range]:
        """Leave out the items that no solution can afford, and put the rest in stages."""
        knapsack = root.knapsack
        (rest,), (taken,) = root.outlook(root.opening, len(knapsack.worths))
        bound, slopes = root.price_of(knapsack.room[None], root.opening.prices)[0] + rest[0], taken - rest[1:]
        items = np.flatnonzero(bound + np.minimum(slopes, 0) >= self._needed)
        items = items[np.argsort(-slopes[items], kind="stable")]
        stages = knapsack.taking(items).stages(root.stakes) or [items]
        self._knapsack = knapsack.taking(items[np.concatenate(stages)]).binding()
        self._bounds = Bounds(self._knapsack, self._control)
        ends = itertools.accumulate(map(len, stages), initial=0)
        return list(itertools.starmap(range, itertools.pairwise(ends)))

    @property
    def dropped(self) -> int | float:
        """No solution that was lost for want of width is worth more."""
        return (
            self._dropped if math.isinf(self._dropped) else math.floor(self._dropped) + self._knapsack.worth
        )

    def _entering(self, states: _States, stage: range) -> _States:
        """Each state's prices serve for all that come of it within the stage."""
        self._outlook = self._bounds.outlook(self._lists, len(stage))
        lists = np.arange(len(states.worth))
        return self._bounded(states.room, states.worth, states.step, np.zeros_like(lists), lists)

    def _bounded(self, room: Whole, worth: Whole, step: Whole, place: Whole, prices: Whole) -> _States:
        bound = worth + self._outlook.rest[prices, place]
        for first in range(0, len(room), _STATES_AT_ONCE):
            some = slice(first, first + _STATES_AT_ONCE)
            bound[some] += self._bounds.price_of(room[some], self._lists.prices.take(prices[some], axis=1))
        return _States(room, worth, step, place, bound, prices)

    def _best(self, states: _States, most: int) -> _States:
        """Of those that are hopeful, at most so many, taking note of what is dropped."""
        kept = np.flatnonzero(states.bound >= self._needed)
        if len(kept) > most:
            order = np.argpartition(-states.bound, most)
            self._dropped, kept = max(self._dropped, states.bound[order[most]]), order[:most]
        return states.at(kept)

    def _extended(self, states: _States, stage: range) -> _States:
        """Those that take one more of the stage's items."""
        size, most, found = _PAIRS_AT_ONCE // (len(stage) + 1) + 1, _SLACK * self._width, list[_States]()
        for first in range(0, len(states.worth), size):
            self._control.check()
            found.append(self._best(self._children(states.at(slice(first, first + size)), stage), most))
            if sum(len(some.worth) for some in found) > 2 * most:
                found = [self._best(_joined(found), most)]
        children = self._best(_joined(found), most)
        self._taken.append(np.array([children.step, stage.start + children.place - 1], np.int32))
        self.steps += len(children.step)
        return children._replace(step=np.arange(self.steps - len(children.step), self.steps))

    def _children(self, states: _States, stage: range) -> _States:
        knapsack, (rest, taken) = self._knapsack, self._outlook
        lacking = self._needed - (states.bound - rest[states.prices, states.place])
        hopeful = taken.take(states.prices, axis=0) >= lacking[:, None]
        hopeful &= np.arange(len(stage)) >= states.place[:, None]
        parents, places = np.divmod(np.flatnonzero(hopeful), len(stage) or 1)
        room = states.room.take(parents, axis=0)
        room -= knapsack.uses.take(stage.start + places, axis=0)
        short = np.zeros(len(room), np.uint64)
        for word in room.view(np.uint64).T:
            short |= word
        fit = np.flatnonzero(short & self._signs == 0)
        parents, places = parents[fit], places[fit]
        worth = states.worth[parents] + knapsack.worths[stage.start + places]
        return self._bounded(
            room.take(fit, axis=0), worth, states.step[parents], places + 1, states.prices[parents]
        )

    def _merged(self, states: _States, wanted: Whole, stage: range) -> _States:
        """The best for each room. Room beyond what is still `wanted` makes no difference."""
        knapsack = self._knapsack
        wanted = np.minimum(wanted, knapsack.room).astype(knapsack.room.dtype)
        if knapsack.filled.any():
            states = states.at(np.flatnonzero((states.room <= wanted)[:, knapsack.filled].all(axis=1)))
        states = self._bounded(
            np.minimum(states.room, wanted),
            states.worth,
            states.step,
            np.full_like(states.place, len(stage)),
            states.prices,
        )
        states = states.at(np.flatnonzero(states.bound >= self._needed))
        digest = np.zeros(len(states.worth), np.uint64)
        for word in states.room.view(np.uint64).T:
            digest = (digest ^ digest >> np.uint64(29) ^ word) * np.uint64(0x9E3779B97F4A7C15)
        # The digest only brings equal rooms together; the rooms themselves are compared.
        order = np.lexsort((-states.worth, digest))
        rooms, first = states.room.view(np.uint64).take(order, axis=0), np.ones(len(order), bool)
        first[1:] = (rooms[1:] != rooms[:-1]).any(axis=1)
        kept, lost = order[first], order[~first]
        better = kept[first.cumsum()[~first] - 1]
        shortfall = states.worth[better] - states.worth[lost]
        self._mergers.append(_Merger(stage.stop, states.step[better], states.step[lost], shortfall))
        return states.at(kept)

    def _pruned(self, states: _States, stage: range) -> _States:
        """Those that go on to the next stage, each with a price list of its own."""
        lists = self._lists._replace(open=self._lists.open[len(stage) :])
        if len(lists.open) and self._worth_repricing(states):
            states, lists = self._repriced(self._best(states, _SLACK * self._width), lists)
            states = self._best(states, self._width)
            self._last_repriced = len(states.worth)
        states = self._best(states, _GROWTH * self._width)
        self._lists = lists.at(states.prices)
        return states

    def _worth_repricing(self, states: _States) -> bool:
        few = max(_FEW_STATES, len(self._knapsack.room) ** 3 // 500, _GROWTH * self._last_repriced)
        return len(states.worth) > few

    def _repriced(self, states: _States, inherited: PriceLists) -> tuple[_States, PriceLists]:
        """Those that are left under prices found for each, which are far tighter than its parent's."""
        rounds = _RANKING_ROUNDS if self._dropped >= self._needed else _PROVING_ROUNDS
        # Siblings have the same items open, so a batch of them has few to consider.
        states, kept, lists = states.at(states.prices.argsort(kind="stable")), [], []
        for batch in self._bounds.batches(len(states.worth), len(inherited.open)):
            some = states.at(batch)
            bounds, own = self._bounds.repriced(
                some.room, inherited.at(some.prices), float(self._needed) - some.worth, rounds
            )
            some = some._replace(bound=np.fmin(some.bound, some.worth + bounds))
            hopeful = np.flatnonzero(some.bound >= self._needed)
            kept.append(some.at(hopeful))
            lists.append(own.at(hopeful))
        states = _joined(kept)
        return states._replace(prices=np.arange(len(states.worth))), PriceLists(
            *map(np.hstack, zip(*lists, strict=True))
        )

    def solutions(self) -> Iterator[Packed]:
        """Those that are worth what is needed and were not dropped, the best first.

        Each after the first leaves one before it at some merger, for the way that a lesser state came there.
        """
        before, taken = np.concatenate(self._taken, axis=1)
        last, knapsack = self._last, self._knapsack
        waiting = [
            (-worth, len(self._mergers), step, list[int]())
            for worth, step in zip(last.worth.tolist(), last.step.tolist(), strict=True)
        ]
        while waiting and -waiting[0][0] >= self._needed:
            loss, stages, step, later = heapq.heappop(waiting)
            for stage in reversed(range(stages)):
                end, kept, lost, shortfall = self._mergers[stage]
                while step and taken[step] >= end:
                    step, later = int(before[step]), [int(taken[step]), *later]
                for other in np.flatnonzero(kept == step).tolist():
                    heapq.heappush(waiting, (loss + int(shortfall[other]), stage, int(lost[other]), later))
            while step:
                step, later = int(before[step]), [int(taken[step]), *later]
            yield Packed(knapsack.worth - loss, knapsack.values(later))
