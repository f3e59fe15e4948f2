"""A bidder as the clock sees it: what it would take at each price, in runs of units and never one by one."""

import itertools
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.checks.properties.table import first_units
from solvers.control import Control
from solvers.market import NOTHING, Bundle
from solvers.market.languages import Dots, Units, Valuation
from solvers.mechanisms.rounds.clock.pool import Pool
from solvers.money import ZERO, common_scale, common_step
from solvers.optimise.whole import whole_array


class Corner(NamedTuple):
    size: int
    worth: Fraction
    """The bundle's value less the premiums on its goods."""
    bundle: Bundle


_ORIGIN = Corner(0, ZERO, NOTHING)


@dataclass(frozen=True)
class Schedule:
    corners: Sequence[Corner]
    """The bundles that it demands as the clock price falls to the floor, starting from nothing."""

    @cached_property
    def sizes(self) -> list[int]:
        return [corner.size for corner in self.corners]

    @cached_property
    def marginals(self) -> list[Fraction]:
        """The worth of each unit from one corner to the next. These never rise."""
        return [_slope(*pair) for pair in itertools.pairwise(self.corners)]

    def corner_within(self, size: int) -> Corner:
        return self.corners[bisect_right(self.sizes, size) - 1]

    def bundle(self, size: int) -> Bundle:
        """Its choice of so many units. Between corners it may not demand this, unless it has substitutes."""
        index = bisect_right(self.sizes, size) - 1
        below = self.corners[index]
        if below.size == size:
            return below.bundle
        change = self.corners[index + 1].bundle - below.bundle
        added = Bundle((good, units) for good, units in change.items() if units > 0)
        return below.bundle + first_units(added, size - below.size)

    def worth(self, size: int) -> Fraction:
        """On the straight line between corners."""
        index = bisect_right(self.sizes, size) - 1
        below = self.corners[index]
        return below.worth + (self.marginals[index] * (size - below.size) if size > below.size else 0)


def schedules(pool: Pool, control: Control) -> list[Schedule]:
    found = []
    for bidder in pool.market.bidders:
        control.check()
        bids = bidder.valuation
        if isinstance(bids, Dots):
            found.append(Schedule(_from_runs(_dot_runs(bids, pool), pool.floor)))
        elif isinstance(bids, Units):
            found.append(Schedule(_from_runs(_unit_runs(bids, pool), pool.floor)))
        else:
            found.append(Schedule(_by_asking(bids, pool, control)))
    return found


_Run = tuple[Fraction, str, int]
"""The worth of each unit, the good and the units."""


def _dot_runs(bids: Dots, pool: Pool) -> Iterator[_Run]:
    """The clock moves all prices together, so each bid keeps to one good until it drops out."""
    goods = list(pool.premiums)
    scale = common_scale([Fraction(1, bids.scale), *pool.premiums.values()])
    net = bids.table(goods, scale) - whole_array([int(premium * scale) for premium in pool.premiums.values()])
    best = net.argmax(axis=1)
    weights: Counter[tuple[int, int]] = Counter()
    rows = zip(net[np.arange(bids.count), best].tolist(), best.tolist(), bids.weights.tolist(), strict=True)
    for ticks, good, weight in rows:
        weights[-ticks, good] += weight
    for (ticks, good), weight in sorted(weights.items()):
        if weight > 0:
            yield Fraction(-ticks, scale), goods[good], weight


def _unit_runs(bids: Units, pool: Pool) -> Iterator[_Run]:
    marginals = iter(bids.marginals)
    for good, premium in pool.premiums.items():
        own = itertools.islice(marginals, min(pool.market.supply[good], len(bids.marginals)))
        for marginal, run in itertools.groupby(own):
            yield marginal - premium, good, sum(1 for _ in run)


def _from_runs(runs: Iterator[_Run], floor: Fraction) -> list[Corner]:
    """The upper hull: a run that is worth more than the one before it is only ever taken with that one."""
    corners = [_ORIGIN]
    for marginal, good, units in runs:
        size, worth, bundle = corners[-1]
        corner = Corner(size + units, worth + marginal * units, bundle + Bundle({good: units}))
        while len(corners) > 1 and _slope(*corners[-2:]) < _slope(corners[-1], corner):
            corners.pop()
        corners.append(corner)
    while len(corners) > 1 and _slope(*corners[-2:]) <= floor:
        corners.pop()
    return corners


def _by_asking(bids: Valuation, pool: Pool, control: Control) -> list[Corner]:
    """Eisner and Severance's method: ask for demand at the price at which two known corners tie.

    The goods' prices differ by slivers, so that demand for substitutes changes in one good at a time.
    """
    supply = pool.market.supply
    most = max(supply.size, bids.demand(pool.quote(pool.floor), supply).bundle.size)
    sliver = common_step([*bids.amounts(), pool.floor, *pool.premiums.values()]) / (4 * len(supply) * most**2)
    tilts = {good: rank * sliver for rank, good in enumerate(pool.premiums)}

    def ask(clock: Fraction) -> Corner:
        control.check()
        prices = {good: price + tilts.get(good, ZERO) for good, price in pool.quote(clock).items()}
        bundle, value = bids.demand(prices, supply)
        return Corner(bundle.size, value - pool.premium(bundle) - bundle.price(tilts), bundle)

    corners, waiting = [_ORIGIN], [ask(pool.floor)]
    while waiting and waiting[-1].size:
        clock = _slope(corners[-1], waiting[-1])
        found = ask(clock)
        if found.worth - clock * found.size > corners[-1].worth - clock * corners[-1].size:
            waiting.append(found)
        else:
            corners.append(waiting.pop())
    return [Corner(size, worth + bundle.price(tilts), bundle) for size, worth, bundle in corners]


def _slope(below: Corner, above: Corner) -> Fraction:
    return (above.worth - below.worth) / (above.size - below.size)
