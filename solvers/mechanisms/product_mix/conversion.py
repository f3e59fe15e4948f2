"""The dot bids of a small strong-substitutes bidder (Fichtl 2023, publication 3, section 2.1).

A bid is rejected when every price is at least its value. So the units that a bidder gives up, as a function
of the prices, are the cumulative sum of its bids' weights, and differencing along every axis recovers them. A
bid's value for a good is always one of the bidder's marginal values, so only those prices need be tried.
"""

import math

import numpy as np

from solvers.checks.properties import Profile
from solvers.checks.properties.table import table_size, tabulate
from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Bundle
from solvers.market.languages import Dots, Valuation
from solvers.market.offer import MAX_BUNDLES
from solvers.optimise.whole import Whole, holding, magnitude

MOST_PRICES = 5_000_000


def to_dots(valuation: Valuation, supply: Bundle, control: Control | None = None) -> Dots:
    """Bids that give every bundle within the supply the same value. Raises `NotApplicable` if none do."""
    control = control or Control()
    if isinstance(valuation, Dots):
        return valuation
    if not valuation.quasilinear:
        raise NotApplicable("two reports give no values in money, which product-mix bids need")
    if table_size(supply) > MAX_BUNDLES + 1:
        raise NotApplicable(f"the goods make more than {MAX_BUNDLES:,} bundles, too many to convert")
    if not supply:
        return Dots()
    substitutes = Profile(valuation, supply, control).strong_substitutes
    if not substitutes.holds:
        doubt = "this bidder is not" if substitutes.holds is False else "that could not be checked"
        raise NotApplicable(
            f"product-mix bids express only strong substitutes, and {doubt}. {substitutes.detail}"
        )
    table = tabulate(valuation, supply, control)
    axes = [np.unique(np.append(np.diff(table.ticks, axis=axis), 0)) for axis in range(len(supply))]
    if (
        math.prod(max(len(axis), size) for axis, size in zip(axes, table.ticks.shape, strict=True))
        > MOST_PRICES
    ):
        raise NotApplicable(f"its marginal values make more than {MOST_PRICES:,} prices, too many to try")
    demanded = _fewest_units(table.ticks, axes, control)
    weights = demanded.flat[0] - demanded
    for axis in range(len(axes)):
        weights = np.diff(weights, axis=axis, prepend=0)
    # Positive bids first, and the highest first.
    places = np.argwhere(weights)[::-1]
    places = places[np.argsort(weights[tuple(places.T)] < 0, kind="stable")]
    ticks = np.column_stack([axis[column] for axis, column in zip(axes, places.T, strict=True)])
    return Dots.from_ticks(table.goods, ticks, table.scale, weights[tuple(places.T)])


def _fewest_units(values: Whole, axes: list[Whole], control: Control) -> Whole:
    """The size of the smallest bundle demanded at each price of a grid. Goods are maximised out in turn."""
    base = sum(values.shape)
    kind = np.result_type(np.int64, holding(4 * (magnitude(values) + 1) * base**2))
    # A tick counts for more than all the units, which then only break ties.
    scores = values.astype(kind) * base
    for prices in axes:
        control.check()
        charge = prices.astype(kind) * base + 1
        layers = scores[..., None]
        best = layers[0] - 0 * charge
        for units in range(1, len(layers)):
            best = np.maximum(best, layers[units] - units * charge)
        scores = best
    sizes: Whole = -scores % base
    return sizes.astype(np.int64)
