"""Rough prices for many linear programs at once, which differ only in their room and in the items allowed.

This is the primal-dual hybrid gradient method, with a step size for each row and item. In single precision
and side by side, a program takes a small fraction of what the simplex method does. Nothing here needs to be
right: `bounds` works out what the prices prove.
"""

import numpy as np
from scipy.sparse import csr_array

from solvers.optimise.serial import Floats
from solvers.optimise.whole import Whole

_STEPS = 6
"""In a round, after which the bounds are looked at."""
_ITEM_STEP = 2.0
"""How much faster than prices the items' shares move."""
_PRECISION = 1e-5
"""Of a sum in single precision, where its terms are near 1."""
_MONEY = 3
"""The unit of money, in mean slopes."""


def better_prices(
    uses: csr_array, worths: Floats, allowed: Whole, room: Floats, prices: Floats, needed: Floats, rounds: int
) -> Floats:
    """A column is a program: the items that it allows, its room, and prices to start from.

    `uses` is by item and row. A program is left alone once its bound is below what is needed.
    """
    # Only the change in prices is sought, on the scale of the slopes, so near ties are not lost in rounding.
    most = allowed.astype(np.float32)
    slopes = (worths[:, None] - uses @ prices).astype(np.float32)
    money = _MONEY * np.einsum("ij,ij->j", np.abs(slopes), most) / np.maximum(most.sum(axis=0), 1) + 1
    # Only rows in use are kept, each measured in its largest entry.
    largest = np.zeros(len(room))
    np.maximum.at(largest, uses.indices, uses.data)
    rows, places = np.flatnonzero(largest), np.cumsum(largest > 0) - 1
    entries, units = uses.data / largest[uses.indices], largest[rows, None]
    uses = csr_array((entries, places[uses.indices], uses.indptr), (len(worths), len(rows)), np.float32)
    best = np.zeros_like(prices)
    best[rows] = prices[rows] * (uses.T @ most > 0)
    needed = (needed - (best * room).sum(axis=0)) / money
    programs = _Programs(uses, slopes / money, most, room[rows] / units, -best[rows] * units / money)

    change, least, going = programs.mean.copy(), programs.bounds(), np.arange(len(needed))
    for turn in range(rounds):
        if not (hopeful := least[going] >= needed[going]).any():
            break
        if hopeful.mean() < 0.9:
            going = going[hopeful]
            programs.keep(np.flatnonzero(hopeful))
        for _ in range(_STEPS):
            programs.step()
        bounds = programs.bounds()
        lower = bounds < least[going] - _PRECISION
        if turn and not lower.any():
            break
        least[going[lower]], change[:, going[lower]] = bounds[lower], programs.mean[:, lower]
    best[rows] += change / units * money
    return best


class _Programs:
    """Items are taken further while they are worth their price, and prices rise while room is short.

    `most` is 1 where an item is allowed. Prices start at zero, and may fall as far as their `floors`.
    """

    def __init__(self, uses: csr_array, worths: Floats, most: Floats, room: Floats, floors: Floats) -> None:
        self._uses, self._by_row, self._worths, self._most = uses, uses.T, worths, most
        self._room, self._floors = room.astype(np.float32), floors.astype(np.float32)
        self._item_steps = _ITEM_STEP / np.maximum(uses.sum(axis=1), 1)[:, None]
        # Steps of 1 ÷ what is wanted are sure to converge. Where much is wanted, most of it stays at zero.
        wanted = self._by_row @ most
        self._row_steps = 1 / (_ITEM_STEP * np.clip(wanted, 1, 3 + wanted / 5))
        self._prices, self._used = np.zeros((2, *room.shape), np.float32)
        self._taken, self._steps = np.zeros_like(most), 0
        self.mean: Floats = self._prices.copy()
        """Of the prices so far, which swing about the best. Later ones weigh more."""

    def _slopes(self, prices: Floats) -> Floats:
        slopes: Floats = self._uses @ prices
        return np.subtract(self._worths, slopes, out=slopes)

    def step(self) -> None:
        slopes = self._slopes(self._prices)
        slopes *= self._item_steps
        self._taken += slopes
        self._taken.clip(0, 1, out=self._taken)
        self._taken *= self._most
        before, self._used = self._used, self._by_row @ self._taken
        shortage = 2 * self._used - before - self._room
        self._prices = np.maximum(self._prices + self._row_steps * shortage, self._floors)
        self.mean += (self._prices - self.mean) * (4 / (self._steps + 4))
        self._steps += 1

    def bounds(self) -> Floats:
        gains = np.einsum("ij,ij->j", self._slopes(self.mean).clip(0, np.inf), self._most)
        bounds: Floats = gains + np.einsum("ij,ij->j", self.mean, self._room)
        return bounds

    def keep(self, columns: Whole) -> None:
        for name in (
            "_worths",
            "_most",
            "_room",
            "_floors",
            "_row_steps",
            "_prices",
            "_taken",
            "_used",
            "mean",
        ):
            setattr(self, name, getattr(self, name).take(columns, axis=1))
