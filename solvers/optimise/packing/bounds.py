"""What the undecided items can still add, given the room that is left.

Any prices y ≥ 0 on the rows bound that by y·room + Σ max(0, worth − y·use), over the items still open. So
prices may be found roughly: their errors can weaken a bound but never falsify it. Each bound is raised by the
most that rounding can have taken from it, as in `relaxation`.

Arrays of floats here have a column for each state.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.control import Control
from solvers.optimise.highs import Floats, Matrix, Model, shrinkage
from solvers.optimise.packing.knapsack import Knapsack
from solvers.optimise.packing.repricing import better_prices
from solvers.optimise.whole import Whole

_CUTS = 24
_FIT_TESTS = 5
"""The sizes tried in each row. An item that is wrongly thought to fit only weakens a bound."""
_CELLS_AT_ONCE = 2**19
_DEAREST = 2.0**80


class PriceLists(NamedTuple):
    """Each belongs to one state, and serves for all that come of it."""

    prices: Floats
    """By row or cut, and list."""
    open: Whole
    """By undecided item and list: false if it does not fit, or if taking it would lose too much."""

    def at(self, lists: Whole) -> "PriceLists":
        return PriceLists(*(part.take(lists, axis=1) for part in self))


class Outlook(NamedTuple):
    """What items can add beyond the price of the room, by price list and by item of one stage."""

    rest: Floats
    """That item and all after it. The last column is for the end of the stage."""
    taken: Floats
    """The same, if that item is taken."""


def _usable(prices: Floats) -> Floats:
    """Whatever a floating-point method returned, as prices under which every bound is a number."""
    usable: Floats = np.nan_to_num(prices).clip(0, _DEAREST)
    return usable


class Bounds:
    """Prices are for the rows and then the cuts. The `opening` list is the best for the whole room."""

    def __init__(self, knapsack: Knapsack, control: Control) -> None:
        self.knapsack, self._control, room = knapsack, control, knapsack.room
        sizes = [sorted(set(uses) - {0}) for uses in knapsack.uses.T.tolist()]
        each = max(2, _CUTS // max(1, int(np.count_nonzero(room))))
        cuts = [
            (row, size)
            for row in np.flatnonzero(room > 2).tolist()
            for size in [size for size in sizes[row] if room[row] % size][:each]
        ]
        self._cut_rows, divisors = np.array(cuts, np.intp).reshape(-1, 2).T
        self._divisors = divisors.astype(room.dtype)[:, None]
        self._spare = room[self._cut_rows, None] % self._divisors
        tests = [
            (row, size) for row, some in enumerate(sizes) for size in some[:: len(some) // _FIT_TESTS + 1]
        ]
        self._test_rows, self._test_sizes = np.array(tests, np.intp).reshape(-1, 2).T
        self._needs = csr_array(knapsack.uses[:, self._test_rows] >= self._test_sizes, dtype=np.float32)
        uses, self._worths = self.levels(knapsack.uses), knapsack.worths.astype(float)
        self._uses, self._sizes = csr_array(uses.T), uses.sum(axis=1) + self.levels(room[None])[:, 0]
        self.opening = PriceLists(self._best_prices(uses), np.ones((len(self._worths), 1), bool))

    def levels(self, amounts: Whole) -> Floats:
        """The amounts in each row, and then in each cut.

        A cut divides a row by one of its smaller entries and rounds down (mixed-integer rounding). That is
        rising and superadditive, so amounts that fit in some room still do when all are counted so.
        """
        whole = amounts.T.take(self._cut_rows, axis=0)
        times = whole // self._divisors
        rest = whole - times * self._divisors
        cut = times * (self._divisors - self._spare) + np.maximum(rest - self._spare, 0)
        levels: Floats = np.concatenate([amounts.T, cut]).astype(float, order="C")
        return levels

    def _best_prices(self, uses: Floats) -> Floats:
        scale, model, items = shrinkage(self._worths), Model(self._control), len(self._worths)
        model.add_variables(np.zeros(items), np.ones(items))
        model.add_rows(Matrix.dense(uses, self.levels(self.knapsack.room[None])[:, 0]))
        model.set_objective(self._worths * scale)
        model.relax()
        duals = model.duals()
        return np.zeros((len(uses), 1)) if duals is None else _usable(duals[:, None] / scale)

    @property
    def stakes(self) -> Floats:
        """The price of each row's whole room."""
        room, prices = self.knapsack.room, self.opening.prices[:, 0]
        cuts = np.bincount(self._cut_rows, prices[len(room) :], len(room))
        stakes: Floats = (prices[: len(room)] + cuts) * room
        return stakes

    def price_of(self, rooms: Whole, prices: Floats) -> Floats:
        """Of each room, under its own list."""
        total: Floats = np.einsum("ij,ij->j", self.levels(rooms), prices)
        return total

    def batches(self, count: int, items: int) -> list[slice]:
        """Of states, each small enough for the processor's cache."""
        size = _CELLS_AT_ONCE // (items + len(self._sizes)) + 1
        return [slice(start, start + size) for start in range(0, count, size)]

    def _rounding(self, prices: Floats) -> Floats:
        """The most that a bound under each list can be off by."""
        size: Floats = np.einsum("i,ij->j", self._sizes, prices) + np.abs(self._worths).sum()
        return size * (sum(self._uses.shape) + 64) * 2.0**-51

    def outlook(self, lists: PriceLists, count: int) -> Outlook:
        """For a stage of so many of the undecided items."""
        first = len(self._worths) - len(lists.open)
        uses, rounding = self._uses[first:], self._rounding(lists.prices)
        rest, taken = np.empty((len(rounding), count + 1)), np.empty((len(rounding), count))
        for some in self.batches(len(rounding), len(lists.open)):
            self._control.check()
            slopes = self._worths[first:, None] - uses @ lists.prices[:, some]
            gains = slopes.clip(0, np.inf) * lists.open[:, some]
            gains = np.vstack([gains[:count], gains[count:].sum(axis=0) + rounding[some]])
            rest[some] = gains[::-1].cumsum(axis=0)[::-1].T
            taken[some] = np.where(lists.open[:count, some], slopes[:count], -np.inf).T + rest[some, 1:]
        return Outlook(rest, taken)

    def repriced(
        self, rooms: Whole, lists: PriceLists, needed: Floats, rounds: int
    ) -> tuple[Floats, PriceLists]:
        """Tighter bounds for rooms that have inherited these lists, with the lists that prove them."""
        self._control.check()
        first = len(self._worths) - len(lists.open)
        items = first + np.flatnonzero(lists.open.any(axis=1))
        short = rooms.T.take(self._test_rows, axis=0) < self._test_sizes[:, None]
        fitting = lists.open[items - first] & (self._needs[items] @ short.astype(np.float32) == 0)
        uses, worths, levels = self._uses[items], self._worths[items], self.levels(rooms)
        prices = _usable(better_prices(uses, worths, fitting, levels, lists.prices, needed, rounds))
        slopes = worths[:, None] - uses @ prices
        bounds = (slopes.clip(0, np.inf) * fitting).sum(axis=0) + (levels * prices).sum(axis=0)
        bounds += self._rounding(prices)
        still_open = np.zeros_like(lists.open)
        still_open[items - first] = fitting & (slopes >= needed - bounds)
        return bounds, PriceLists(prices, still_open)
