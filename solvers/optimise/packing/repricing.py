"""Rough prices for many linear programs at once, which differ only in their room and in the items allowed.

This is the primal-dual hybrid gradient method, with a step size for each row and item. In single precision
and side by side, a program takes about a fiftieth of what the simplex method does. Nothing here needs to be
right: `bounds` works out what the prices prove.
"""

import numpy as np
from scipy.sparse import csr_array

from solvers.optimise.highs import Floats
from solvers.optimise.whole import Whole

PRECISION = 1e-5
"""It cannot tell apart bounds that differ by a smaller share."""
_ROUNDS = 10
_STEPS = 8
_ITEM_STEP = 2.5
"""How much faster than prices the items' shares move."""


def better_prices(
    uses: csr_array, worths: Floats, allowed: Whole, room: Floats, prices: Floats, needed: Floats
) -> Floats:
    """A column is a program: the items that it allows, its room, and prices to start from.

    `uses` is by item and row. A program is left alone once its bound is below what is needed.
    """
    # Only rows in use are kept. They are measured in their largest entries, and money in the mean worth.
    largest, money = np.zeros(len(room)), max(1.0, np.abs(worths).sum() / max(1, len(worths)))
    np.maximum.at(largest, uses.indices, uses.data)
    rows, places = np.flatnonzero(largest), np.cumsum(largest > 0) - 1
    entries, units = uses.data / largest[uses.indices], largest[rows, None]
    uses = csr_array((entries, places[uses.indices], uses.indptr), (len(worths), len(rows)), np.float32)
    programs = _Programs(uses, worths / money, allowed, room[rows] / units, prices[rows] * units / money)

    best, least, going = np.zeros_like(prices), programs.bounds(), np.arange(len(needed))
    best[rows] = prices[rows] * (programs.mean > 0)
    for turn in range(_ROUNDS):
        if not (hopeful := least[going] >= needed[going] / money).any():
            break
        if hopeful.mean() < 0.9:
            going = going[hopeful]
            programs.keep(np.flatnonzero(hopeful))
        for _ in range(_STEPS):
            programs.step()
        bounds = programs.bounds()
        lower = bounds < least[going] * (1 - PRECISION)
        if turn and not lower.any():
            break
        least[going[lower]] = bounds[lower]
        best[np.ix_(rows, going[lower])] = programs.mean[:, lower] * (money / units)
    return best


class _Programs:
    """Items are taken further while they are worth their price, and prices rise while room is short."""

    def __init__(self, uses: csr_array, worths: Floats, allowed: Whole, room: Floats, prices: Floats) -> None:
        self._uses, self._by_row, self._worths = uses, uses.T, worths.astype(np.float32)[:, None]
        self._allowed, self._room = allowed.astype(np.float32), room.astype(np.float32)
        item_steps = _ITEM_STEP / np.maximum(uses.sum(axis=1), 1)
        self._pull, self._push = self._worths * item_steps[:, None], uses.copy()
        self._push.data *= item_steps.repeat(np.diff(uses.indptr))
        # Steps of 1 ÷ what is wanted are sure to converge. Where much is wanted, most of it stays at zero.
        wanted = self._by_row @ self._allowed
        self._row_steps = 1 / (_ITEM_STEP * np.clip(wanted, 1, 3 + wanted / 5))
        self._prices = prices.astype(np.float32) * (wanted > 0)
        self._taken, self._used, self._steps = np.zeros_like(self._allowed), np.zeros_like(self._room), 0
        self.mean: Floats = self._prices.copy()
        """Of the prices so far, which swing about the best. Later ones weigh more."""

    def step(self) -> None:
        self._taken -= self._push @ self._prices
        self._taken += self._pull
        self._taken.clip(0, 1, out=self._taken)
        self._taken *= self._allowed
        before, self._used = self._used, self._by_row @ self._taken
        shortage = 2 * self._used - before - self._room
        self._prices = (self._prices + self._row_steps * shortage).clip(0, np.inf)
        self.mean += (self._prices - self.mean) * (4 / (self._steps + 4))
        self._steps += 1

    def bounds(self) -> Floats:
        gains = (self._worths - self._uses @ self.mean).clip(0, np.inf)
        bounds: Floats = (self.mean * self._room).sum(axis=0) + np.einsum("ij,ij->j", gains, self._allowed)
        return bounds

    def keep(self, columns: Whole) -> None:
        for name in ("_allowed", "_room", "_row_steps", "_prices", "_taken", "_used", "mean"):
            setattr(self, name, getattr(self, name).take(columns, axis=1))
