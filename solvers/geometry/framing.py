"""Round numbers for axes and grids, and the part of price space that is worth showing."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from solvers.geometry.demand import Floats
from solvers.geometry.shapes import Window

_OUTLIER = 4
"""A price this many times that of most others stays out of view, as a bid "whatever the price" should."""
_MOST_SPREAD = 2
"""The view widens to the end of a line only up to this many times the highest bid."""


@lru_cache(maxsize=256)
def round_step(least: float, leads: tuple[int, ...] = (1, 2, 5)) -> Fraction:
    """The smallest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least so large."""
    power = Fraction(10) ** math.floor(math.log10(least))
    return next(lead * power for lead in (*leads, 10, 100) if lead * power >= least * (1 - 1e-9))


@lru_cache(maxsize=16)
def window_around(left: float, bottom: float, right: float, top: float) -> Window:
    """A little larger, so that its corners are short decimals."""
    across, up = (round_step(span / 1000, (1,)) for span in (right - left, top - bottom))
    return Window(
        math.floor(left / across + 1e-6) * across,
        math.floor(bottom / up + 1e-6) * up,
        math.ceil(right / across - 1e-6) * across,
        math.ceil(top / up - 1e-6) * up,
    )


def extent(bids: Floats, vital: Floats, spread: Floats) -> tuple[float, float] | None:
    """A range for the vital prices, the bids but outliers, and the `spread` near them. None if all are 0.

    It starts at 0 unless the bids and the first vital price lie close together, away from 0.
    """
    reach = _MOST_SPREAD * max(bids.max(initial=0), vital.max()) or np.inf
    every = np.concatenate([bids, vital, spread[spread <= reach]])
    if not (positive := np.sort(every[every > 0])).size:
        return (1.1 * every.min(), -every.min()) if every.any() else None
    usual = max(positive[math.ceil(0.6 * (len(positive) - 1))], vital.max())
    high = float(positive[positive <= _OUTLIER * usual].max())
    anchors = np.append(bids, vital[0])
    low = float(anchors[anchors != 0].min(initial=high))
    if low < 0:
        low = max(low, -high) - 0.03 * high
    else:
        clustered = 0.6 * high < low < high and np.count_nonzero(np.diff(positive)) > 3
        low = low - 0.2 * (high - low) if clustered else 0.0
    step = round_step((high - low) / 40)
    return float(math.floor(low / step) * step), float(math.ceil((high + 0.14 * (high - low)) / step) * step)


def fitted(across: tuple[float, float], up: tuple[float, float]) -> Window:
    """Both axes get one range if theirs are alike, so that a tie between two goods runs at 45°."""
    low, high = min(across[0], up[0]), max(across[1], up[1])
    if high - low <= 1.7 * min(across[1] - across[0], up[1] - up[0]):
        across = up = low, high
    return window_around(across[0], up[0], across[1], up[1])


def steady(fit: Window, shown: Window | None) -> Window:
    """The window already shown if it still suits, so that the picture does not jump at every edit."""
    if shown is None:
        return fit
    for low, high in ((0, 2), (1, 3)):
        span = shown[high] - shown[low]
        if (
            fit[low] < shown[low] - span / 20
            or fit[high] > shown[high] + span / 20
            or fit[high] - fit[low] < span / 2
        ):
            return fit
    return shown


@lru_cache(maxsize=16)
def snapping_step(market_step: Fraction, per_pixel: float) -> Fraction:
    """A round step that the hand can feel, and that the market's own numbers are multiples of if possible."""
    steps = [round_step(1.5 * per_pixel, (1, 5))]
    while (larger := round_step(1.5 * float(steps[-1]), (1, 5))) <= 70 * per_pixel:
        steps.append(larger)
    return max((step for step in steps if not market_step % step), default=steps[0])
