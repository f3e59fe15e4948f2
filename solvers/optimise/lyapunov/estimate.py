"""A guess at the minimiser, in floating point: Newton's method on the function with its kinks rounded off.

Each bid spreads its weight over the nodes in proportion to exp(−regret / blur), and the blur shrinks stage by
stage to a fraction of a tick. The guess only saves steps: no result depends on its quality.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.optimise.lyapunov.function import Lyapunov, Point
from solvers.optimise.serial import solve_roughly, symmetric_product
from solvers.optimise.whole import whole_array

_SHRINK = 4
_LAST_BLUR = 0.15
_REACH = 4.0
"""The longest move of one Newton step, in blurs."""
_POOL_REACH = 200.0
"""The same for a node that no bid takes."""
_SURE = 14
"""A bid whose second choice is this many blurs worse than its first is taken to have no second choice."""
_LIMIT_BLUR = 0.02
"""That of the limits, in blurs."""
_MOST_ITERATIONS = 8
_LARGEST = 10**250

_Floats = NDArray[np.float64]


def estimate(function: Lyapunov, prices: Point, control: Control, spread: int | None = None) -> Point:
    """Prices near a minimiser, given some within `spread` of it, or by default anywhere below the ceiling."""
    count, rows = int((function.owners >= 0).sum()), function.open_to_bids
    if not count or max(function.ceiling, int(np.abs(function.weights).sum())) > _LARGEST:
        return prices
    unit = max(1.0, float(np.abs(function.weights).max()) / 1e6)
    own = function.values[:rows, :count].copy(), function.weights[:count], function.owners[:count]
    bids = Lyapunov(*own, function.supply[:rows], function.ceiling, rows)
    limits, near = _Limits(function, unit), bids
    blur, offset = max(_LAST_BLUR, (spread or function.ceiling / 2) / 16), np.zeros(function.size)
    while True:
        control.check()
        offset = _settle(near, limits, prices, offset, blur)
        moves = [round(move) for move in offset.tolist()]
        offset -= np.array(moves, dtype=float)
        prices = tuple(
            min(max(0, old + move), function.ceiling) for old, move in zip(prices, moves, strict=True)
        )
        if blur <= _LAST_BLUR:
            return prices
        blur = max(_LAST_BLUR, blur / _SHRINK)
        near = bids.near(prices[:rows], 0, int(_SURE * blur) + 1)[0]


class _Limits:
    """The limit bids, each split between its two nodes as in a primal-dual interior-point method.

    Blurred like the bids, their errors would add up along a chain of pools, and the chain would take
    hundreds of short steps to slide into place.
    """

    def __init__(self, function: Lyapunov, unit: float) -> None:
        """`unit` is the weight that counts as 1."""
        limits = function.taking(function.owners < 0, function.supply)
        columns, nodes = np.nonzero(-2 * function.ceiling < limits.values.T)
        values = whole_array(limits.values[nodes, columns])
        self._firsts, self._seconds, self._leads = nodes[::2], nodes[1::2], values[::2] - values[1::2]
        self._weights, self._shares = limits.weights.astype(float) / unit, np.where(self._firsts, 0.5, 0.99)
        """Each one's share of its first node. Where that is rejection, it seldom ends up taking the other."""
        self.unit, self.pooled = unit, function.supply[function.open_to_bids :]
        """The supply of the nodes that only they take."""

    def leads(self, prices: Point, blur: float) -> _Floats:
        """By how many blurs each prefers its first node."""
        exact = whole_array(prices)
        leads: _Floats = (self._leads - exact[self._firsts] + exact[self._seconds]).astype(float) / blur
        return leads

    def add_to(self, excess: _Floats, hessian: _Floats, leads: _Floats, move: _Floats) -> None:
        """Their demand and its slopes, after a move in blurs from the prices that gave the `leads`."""
        firsts, seconds, size = self._firsts, self._seconds, len(move)
        leads = leads - move[firsts] + move[seconds]
        # A barrier on each side makes share × slack equal to the limits' blur there.
        least = _LIMIT_BLUR + 2 * _LIMIT_BLUR**2 / (np.hypot(leads, 2 * _LIMIT_BLUR) + abs(leads))
        slack, other = least + np.maximum(-leads, 0), least + np.maximum(leads, 0)
        self._due, self._slopes = _LIMIT_BLUR / slack, 1 / (slack / self._shares + other / (1 - self._shares))
        excess += np.bincount(firsts, self._weights * self._due, size)
        excess += np.bincount(seconds, self._weights * (1 - self._due), size)
        np.subtract.at(hessian, (firsts, seconds), self._weights * self._slopes)
        np.subtract.at(hessian, (seconds, firsts), self._weights * self._slopes)

    def follow(self, step: _Floats) -> None:
        """Move the shares with the prices, but at most nine tenths of the way to an end."""
        shares = self._due + self._slopes * (step[self._seconds] - step[self._firsts])
        self._shares = shares.clip(self._shares / 10, 1 - (1 - self._shares) / 10).clip(1e-12, 1 - 1e-12)


def _settle(bids: Lyapunov, limits: _Limits, prices: Point, offset: _Floats, blur: float) -> _Floats:
    """The offset from the prices at which blurred demand is nearly the supply."""
    rows, size = bids.size, len(prices)
    regrets = bids.regrets(prices[:rows])
    if regrets.dtype == object:
        regrets = (regrets / blur).clip(max=100).astype(np.float32)
    else:
        regrets = np.multiply(regrets, np.float32(1 / blur), dtype=np.float32)
    # Single precision is several times slower on the subnormal numbers that a higher cap would bring.
    kernel = np.exp(np.negative(np.minimum(regrets, 30, out=regrets), out=regrets), out=regrets)
    weights = (bids.weights.astype(float) / limits.unit).astype(np.float32)
    supply = np.append(bids.supply, limits.pooled).astype(float) / limits.unit
    leads, move = limits.leads(prices, blur), offset / blur
    reach, slack = np.where(np.arange(size) < rows, _REACH, _POOL_REACH), 1e-3 / limits.unit
    for _ in range(_MOST_ITERATIONS):
        shares = kernel * np.exp(np.maximum(move[:rows].min() - move[:rows], -25)).astype(np.float32)[:, None]
        shares /= shares.sum(axis=0)
        taken, excess, hessian = shares * weights, -supply, np.zeros((size, size))
        excess[:rows] += taken.sum(axis=1)
        # The Hessian is a Laplacian, but for an entry that rounded negative bids leave above zero.
        hessian[:rows, :rows] = np.minimum(-symmetric_product(taken, shares), 0)
        limits.add_to(excess, hessian, leads, move)
        np.fill_diagonal(hessian, 0)
        np.fill_diagonal(hessian, np.abs(excess) / reach + slack - hessian.sum(axis=1) * (1 + 1e-9))
        step = solve_roughly(hessian, excess)
        limits.follow(step)
        move = move + step - step[0]
        if np.ptp(step[:rows]) < 1 and np.ptp(step) < _REACH:
            break
    settled: _Floats = move * blur
    return settled
