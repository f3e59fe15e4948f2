"""Branch and bound over every way to give each winner one lot.

A branch names the next winner, in a fixed order of the bidders, and his lot. Two things cut it short:

- The best welfare that later bidders can make of the remaining goods, from a dynamic programme.
- Prices. Those that support some lots are closed under the maximum, so they have a highest vector, which
  further lots only lower. A branch ends when it has no prices or, for revenue, when they are too low.

Branches with the same number of lots are handled together, as rows of arrays.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers.checks.properties.table import Ticks
from solvers.mechanisms.bundling.construction import Objective
from solvers.mechanisms.bundling.demand import Lot
from solvers.mechanisms.bundling.kinds import Kinds
from solvers.mechanisms.bundling.oracle import LotSale, Oracle
from solvers.money import common_scale

Indices = NDArray[np.intp]

_CELLS = 2**17
"""About how many numbers one step works on."""
_ROOMY = 2**56


@dataclass(frozen=True)
class _Branches:
    winners: Indices
    lots: Indices
    prices: Ticks
    """No supporting price is higher. With nothing left to sell, these support the lots."""
    left: Indices
    later: Ticks
    """The most that the goods left are worth to the bidders after the last winner."""
    score: Ticks
    """The objective so far."""

    def __len__(self) -> int:
        return len(self.left)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def bounds(self) -> Ticks:
        return self.score + self.later


class LotSearch:
    """Branch and bound for the bundling equilibrium with the most of the objective."""

    def __init__(self, oracle: Oracle, kinds: Kinds, objective: Objective) -> None:
        self._oracle, self._kinds, self._for_revenue = oracle, kinds, objective == "revenue"
        bidders, control = oracle.market.bidders, oracle.control
        self._scale = common_scale(oracle.market.amounts())
        tables = [kinds.table(bidder.valuation, self._scale, control).reshape(-1) for bidder in bidders]
        self._order = sorted(oracle.everyone, key=lambda bidder: -tables[bidder][-1])
        # What the seller keeps brings no revenue.
        self._counts = np.array([not (self._for_revenue and bidders[one].seller) for one in self._order])
        self._dear = sum(int(table[-1]) for table in tables) + 1
        self._values = np.array(
            [tables[one] for one in self._order], np.int64 if self._dear < _ROOMY else object
        )
        self._later = self._best_welfare()
        self._parts = lru_cache(maxsize=2**24 // kinds.bundle_count)(self._nonempty_parts)
        self.optimum = Fraction(int(self._later[0, -1]), self._scale)
        self.bound = self.optimum
        """No equilibrium that has not been seen is better."""

    def _best_welfare(self) -> Ticks:
        """For each rank and bundle, the most that the bidders from that rank on can make of it."""
        shape = self._kinds.shape
        best = np.zeros((len(self._values) + 1, *shape), self._values.dtype)
        for rank in reversed(range(len(self._values))):
            self._oracle.control.report("Working out bounds", 1 - (rank + 1) / len(self._values))
            values, best[rank] = self._values[rank].reshape(shape), best[rank + 1]
            # Only bundles in which every unit adds value need trying.
            lean = values > 0
            for axis in range(len(shape)):
                lean.swapaxes(0, axis)[1:] &= np.diff(values, axis=axis).swapaxes(0, axis) > 0
            for point in np.argwhere(lean).tolist():
                self._oracle.control.check()
                with_it = best[rank][tuple(slice(units, None) for units in point)]
                rest = best[rank + 1][tuple(map(slice, with_it.shape))]
                np.maximum(with_it, rest + values[tuple(point)], out=with_it)
        return best.reshape(len(best), -1)

    def _nonempty_parts(self, index: int) -> Indices:
        parts, stride = np.zeros(1, np.intp), 1
        for size in reversed(self._kinds.shape):
            index, units = divmod(index, size)
            if units:
                parts = np.add.outer(np.arange(units + 1) * stride, parts).reshape(-1)
            stride *= size
        return parts[1:]

    def improvements(self, score: Fraction) -> Iterator[LotSale]:
        """Ever better equilibria than this score. When it ends, there is none better than the last."""
        self._record = int(score * self._scale)
        none, money = np.zeros((1, 0), np.intp), self._values.dtype
        everything = np.array([self._kinds.bundle_count - 1])
        stack = [
            _Branches(none, none, none.astype(money), everything, self._later[0, -1:], np.zeros(1, money))
        ]
        priced, appetite = [True], 1
        while stack:
            self.bound = Fraction(max(self._record, *(int(one.bounds.max()) for one in stack)), self._scale)
            self._oracle.control.report("Searching for better lots")
            branches = stack[-1]
            # Small steps at first dive to a good equilibrium, which then prunes the large steps.
            appetite = min(_CELLS, appetite + 1 + appetite // 8)
            count = min(appetite, self._step(branches, priced[-1]))
            was_priced, stack[-1], branches = priced[-1], branches[count:], branches[:count]
            if not stack[-1] or stack[-1].bounds[0] <= self._record:
                del stack[-1], priced[-1]
            branches = branches[branches.bounds > self._record]
            if branches and was_priced:
                branches = self._extended(branches)
            elif branches:
                branches = self._priced(branches)
                if (ends := branches[branches.left == 0]) and ends.score.max() > self._record:
                    self._record = int(ends.score.max())
                    yield self._sale(ends[ends.score.argmax()])
            if branches := branches[branches.bounds > self._record]:
                stack.append(branches[np.argsort(-branches.bounds, kind="stable")])
                priced.append(not was_priced)
        self.bound = Fraction(self._record, self._scale)

    def _step(self, branches: _Branches, priced: bool) -> int:
        """How many of these branches to extend, if they are priced, or else to price."""
        if not priced:
            return max(1, _CELLS // min(2 << branches.lots.shape[1], self._kinds.bundle_count))
        sample = branches.left[:32].tolist()
        parts = sum(len(self._parts(left)) + 1 for left in sample)
        return max(1, _CELLS * len(sample) // len(self._values) // parts)

    def _extended(self, branches: _Branches) -> _Branches:
        parts = [self._parts(left) for left in branches.left.tolist()]
        all_rows, all_lots = np.repeat(np.arange(len(branches)), list(map(len, parts))), np.concatenate(parts)
        last = branches.winners[all_rows, -1] if branches.lots.shape[1] else np.full(len(all_rows), -1)
        passed_over, found = np.zeros(len(all_rows), self._values.dtype), []
        for rank in range(int(last.min()) + 1, len(self._values)):
            # A lot that is worthless to its winner could as well be part of another, and one that a bidder
            # passed over values as much could as well be his.
            worth = np.where(last < rank, self._values[rank, all_lots], 0)
            allowed = worth > (passed_over if self._counts[rank] else 0)
            if self._counts[rank]:
                passed_over = np.maximum(passed_over, worth)
            rows, lots, worth = all_rows[allowed], all_lots[allowed], worth[allowed]
            left = branches.left[rows] - lots
            later, score = self._later[rank + 1, left], branches.score[rows] + worth * self._counts[rank]
            kept = np.flatnonzero((score + later > self._record) & ((later > 0) | (left == 0)))
            kept = kept[self._no_swap(branches[rows[kept]], rank, lots[kept])]
            found.append(
                [column[kept] for column in (rows, np.full(len(rows), rank), lots, worth, left, later, score)]
            )
        rows, ranks, lots, worth, left, later, score = map(np.concatenate, zip(*found, strict=True))
        winners, lots, prices = (
            np.column_stack((before[rows], new))
            for before, new in ((branches.winners, ranks), (branches.lots, lots), (branches.prices, worth))
        )
        return _Branches(winners, lots, prices, left, later, score)

    def _no_swap(self, branches: _Branches, rank: int, lots: Indices) -> NDArray[np.bool_]:
        """Whether the new winner should not swap lots with an earlier one.

        A swap that adds welfare rules out prices. One that changes nothing keeps the same prices, so only the
        arrangement in which the earlier winner has the greater lot is tried. That tames identical units.
        """
        values, earlier, theirs, own = self._values, branches.winners, branches.lots, lots[:, None]
        loss = values[earlier, theirs] + values[rank, own] - values[earlier, own] - values[rank, theirs]
        in_order = (theirs >= own) | (self._counts[earlier] != self._counts[rank])
        return np.asarray(((loss > 0) | ((loss == 0) & in_order)).all(axis=1))

    def _priced(self, branches: _Branches) -> _Branches:
        """With their highest prices, as `Oracle.supported` finds them, and without those that have none."""
        rows, sound = np.arange(len(branches)), np.zeros(len(branches), bool)
        branches = branches[rows]
        for _ in range(branches.lots.shape[1] + 1):
            moving = branches[rows]
            unions, bills = self._menu(moving)
            gains = [(self._values[ranks[:, None], unions] - bills).max(axis=1) for ranks in moving.winners.T]
            branches.prices[rows] = prices = self._values[moving.winners, moving.lots] - np.column_stack(
                gains
            )
            alive, fell = (prices >= 0).all(axis=1), (prices < moving.prices).any(axis=1)
            if self._for_revenue:
                branches.score[rows] = (prices * self._counts[moving.winners]).sum(axis=1)
                alive &= branches.score[rows] + moving.later > self._record
            settled = np.flatnonzero(alive & ~fell)
            unions = unions if len(unions) == 1 else unions[settled]
            sound[rows[settled]] = self._losers_content(moving[settled], unions, bills[settled])
            if not len(rows := rows[alive & fell]):
                break
        return branches[sound]

    def _menu(self, branches: _Branches) -> tuple[Indices, Ticks]:
        """Unions of lots and their prices. The goods left count as one more lot, at the most it can fetch."""
        offers = zip((*branches.lots.T, branches.left), (*branches.prices.T, branches.later), strict=True)
        size, count = self._kinds.bundle_count, branches.lots.shape[1] + 1
        if 2**count <= size * count:
            unions, bills = (
                np.zeros((len(branches), 1), np.intp),
                np.zeros((len(branches), 1), self._values.dtype),
            )
            for lots, prices in offers:
                unions, bills = (
                    np.hstack((unions, unions + lots[:, None])),
                    np.hstack((bills, bills + prices[:, None])),
                )
            return unions, bills
        # Many lots of few kinds make the same unions again and again, and only the cheapest way counts.
        unions, bills = np.arange(size)[None], np.full((len(branches), size), self._dear, self._values.dtype)
        bills[:, 0] = 0
        for lots, prices in offers:
            before = unions - lots[:, None]
            with_it = np.take_along_axis(bills, before, axis=1) + prices[:, None]
            bills = np.where(before >= 0, np.minimum(bills, with_it), bills)
        return unions, bills

    def _losers_content(self, branches: _Branches, unions: Indices, bills: Ticks) -> NDArray[np.bool_]:
        content, unions = np.ones(len(branches), bool), np.broadcast_to(unions, bills.shape)
        passed = np.where(branches.left == 0, len(self._values), branches.winners[:, -1])
        for rank in range(int(passed.max(initial=0))):
            rows = np.flatnonzero(content & (passed > rank) & (branches.winners != rank).all(axis=1))
            content[rows] = (self._values[rank][unions[rows]] <= bills[rows]).all(axis=1)
        return content

    def _sale(self, branch: _Branches) -> LotSale:
        lots = zip(branch.winners, self._kinds.bundles(branch.lots.tolist()), branch.prices, strict=True)
        return {
            self._order[rank]: Lot(goods, Fraction(int(price), self._scale)) for rank, goods, price in lots
        }
