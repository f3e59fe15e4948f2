"""The prices at which a bidder wants two bundles equally, found by an exact linear program."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from solvers.checks.properties.table import Point, ValueTable
from solvers.control import Control
from solvers.money import ZERO, show_money
from solvers.optimise.linear import Infeasible, LinearProgram

MOST_COMPARED = 256
"""The most bundles for the questions that compare them pair by pair."""

Pair = tuple[NDArray[np.intp], NDArray[np.intp]]


def best_splits(table: ValueTable) -> Iterator[list[Pair]]:
    """For each total of two bundles, the most valuable ways to split it in two.

    Two bundles that are demanded at the same prices are such a split, and so are the others of their total.
    """
    values, points = table.ticks.reshape(-1), table.points
    first, second = np.triu_indices(len(values))
    doubled = [2 * size - 1 for size in table.ticks.shape]
    totals = np.ravel_multi_index(tuple((points[first] + points[second]).T), doubled)
    worth = values[first] + values[second]
    best = np.zeros(int(totals.max()) + 1, dtype=values.dtype)
    np.maximum.at(best, totals, worth)
    groups: dict[int, list[Pair]] = {}
    for index in np.flatnonzero(worth == best[totals]):
        groups.setdefault(int(totals[index]), []).append((points[first[index]], points[second[index]]))
    return iter(groups.values())


def off_the_line(table: ValueTable, one: Point, other: Point) -> NDArray[np.bool_]:
    """Which bundles do not lie on the line through these two."""
    step, offsets = np.subtract(other, one), table.points - one
    axis = np.flatnonzero(step)[0]
    off: NDArray[np.bool_] = (offsets * step[axis] != np.outer(offsets[:, axis], step)).any(axis=1)
    return off


def tie_prices(
    table: ValueTable,
    one: Point,
    other: Point,
    worse: NDArray[np.bool_],
    control: Control,
    *,
    positive: bool = False,
) -> dict[str, Fraction] | None:
    """Prices at which both bundles are demanded and none of the `worse` is, if there are any.

    A good that both lack is left out, as too dear to buy. Unless the prices must be `positive`, one that
    both have all of is free, and held fixed.
    """
    points, values = table.points, table.ticks.reshape(-1)
    fixed = np.equal(one, other) & (np.equal(one, 0) | (np.equal(one, points[-1]) & (not positive)))
    axes = np.flatnonzero(~fixed).tolist()
    program = LinearProgram(control)
    prices = [program.variable() for _ in axes]
    margin = program.variable(upper=int(values.max()) + 1)
    for price in prices if positive else ():
        program.row({price: 1, margin: -1}, lower=0)
    own = int(table.ticks[tuple(one)])
    for index in np.flatnonzero((points == one)[:, fixed].all(axis=1)):
        terms = dict(zip(prices, (points[index] - one)[axes].tolist(), strict=True))
        gain = int(values[index]) - own
        if any(terms.values()):
            equal = (points[index] == other).all()
            program.row(terms | {margin: -int(worse[index])}, lower=gain, upper=gain if equal else None)
    try:
        optimum = program.maximise({margin: 1})
    except Infeasible:
        return None
    if optimum.objective <= 0:
        return None
    found = {
        table.goods[axis]: Fraction(optimum.values[price], table.scale)
        for axis, price in zip(axes, prices, strict=True)
    }
    return {
        good: found.get(good, ZERO)
        for good, units in zip(table.goods, one, strict=True)
        if units or good in found
    }


def spell_prices(prices: Mapping[str, Fraction], table: ValueTable) -> str:
    """ "A at 3, B at 2"."""
    text = ", ".join(f"{good} at {show_money(price)}" for good, price in prices.items())
    return text if len(prices) == len(table.goods) else f"{text} and the other goods too dear"
