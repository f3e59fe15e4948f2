"""The market as a pool of units, in which one price settles all the others, and its bidders' demand curves.

Lahaie and Lubin 2025, sections 2.3 and 6. A demand curve holds runs of units, never units one by one.
"""

import itertools
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple, Self

import numpy as np

from solvers.checks.properties.caps import goods_alike
from solvers.checks.properties.table import first_units
from solvers.control import Control
from solvers.market import NOTHING, Bidder, Bundle, Market
from solvers.market.caps import demand_within, limits_of
from solvers.market.languages import Dots
from solvers.market.seller import Offer, Seller
from solvers.mechanisms.rounds.log import item_prices
from solvers.mechanisms.rounds.scope import beyond_substitutes
from solvers.money import ZERO, common_scale, common_step
from solvers.optimise.whole import whole_array
from solvers.outcome import Price


def why_no_pool(market: Market) -> str | None:
    """Why one clock cannot sell these goods, if it cannot."""
    if not any(good.supply > 0 for good in market.goods):
        return "A clock needs at least one unit to sell"
    if cause := beyond_substitutes(market):
        return cause
    if _interchangeable(market):
        return None
    seller, goods = Seller(market), [good for good, units in market.supply.items() if units > 0]
    room = seller.room
    if any(not set(goods) <= set(pool.goods) for pool in seller.pools):
        return "One clock can sell several goods only if each group holds them all"
    if any(market.supply[good] < room for good in goods):
        return "One clock can sell several goods only under a capacity that each could fill alone"
    if any(good.cost.total(room) != room * good.cost.first for good in market.goods if good.name in goods):
        return "One clock can sell several goods only if the cost of each is flat"
    return None


def _interchangeable(market: Market) -> bool:
    return len(market.supply) == 1 or goods_alike(market)


def _stock(market: Market, seller: Seller) -> list[Offer]:
    """All that she can sell, cheapest first, with what each unit adds to her cost."""
    left = [list(curve.runs())[::-1] for curve in seller.curves]
    paths = [[left[curve] for curve in seller.draws(Bundle.of(good))] for good in market.names]
    # Costs only rise, so a good whose last known cost is the least, and still holds, is the cheapest.
    waiting, stock = sorted((floor, floor, at) for at, floor in enumerate(seller.floors.values())), []
    while waiting:
        known, floor, at = heappop(waiting)
        if not all(path := paths[at]):
            continue
        if (cost := sum((runs[-1][1] for runs in path), ZERO)) == known:
            stock.append(Offer(market.names[at], units := min(runs[-1][0] for runs in path), cost))
            for runs in path:
                length, amount = runs.pop()
                runs += [(length - units, amount)] * (length > units)
        heappush(waiting, (cost, floor, at))
    return stock


@dataclass(frozen=True)
class Pool:
    """The K units on sale, and how every good's price follows from the clock's."""

    market: Market
    costs: Mapping[str, Fraction]
    """Of each good's first unit."""
    premiums: Mapping[str, Fraction]
    """Lahaie and Lubin's δ: what a unit of each good costs on top of the clock price. Cheapest first."""
    stock: Sequence[Offer]
    """The K units that the seller can sell, cheapest first, without premiums."""
    floor: Fraction
    """The lowest clock price."""
    idle_prices: Mapping[str, Fraction]
    """For each good that has no supply, a price at which nobody asks for it."""

    @classmethod
    def of(cls, market: Market) -> Self:
        seller, alike = Seller(market), _interchangeable(market)
        floors, stock = seller.floors, _stock(market, seller)
        floor = min(floors[good] for good in market.supply)
        premiums = {
            good: ZERO if alike else floors[good] - floor
            for good in sorted(market.supply, key=floors.__getitem__)
        }
        idle = {
            good: max([floors[good], *_dot_values(market, good)])
            for good in market.names
            if good not in premiums
        }
        return cls(market, floors, premiums, stock, floor, idle)

    @property
    def units(self) -> int:
        """K."""
        return sum(offer.units for offer in self.stock)

    @property
    def lead(self) -> str:
        """The good whose price the clock shows."""
        return next(iter(self.premiums))

    def stated(self, clock: Fraction) -> Fraction:
        """A clock price as the user has it."""
        return self.market.terms.price(self.lead, clock)

    def opening(self, start: Fraction) -> Fraction:
        """The clock price for the option `start`, in which 0 stands for none."""
        return start and max(ZERO, self.market.terms.plain_price(self.lead, start))

    def quote(self, clock: Fraction) -> dict[str, Fraction]:
        """Every good's price at this clock price, as far as bidders are concerned."""
        return {good: clock + premium for good, premium in self.premiums.items()} | dict(self.idle_prices)

    def prices(self, clock: Fraction) -> tuple[Price, ...]:
        """The posted prices, none of which is below its good's cost."""
        quote = self.quote(clock)
        return item_prices(self.market, (max(quote[good], cost) for good, cost in self.costs.items()))

    def premium(self, bundle: Bundle) -> Fraction:
        return bundle.price(self.premiums)

    def cheapest(self, count: int) -> Bundle:
        """The first units that the seller would part with."""
        taken = []
        for good, units, _ in self.stock:
            taken.append({good: min(units, count)})
            count -= min(units, count)
        return Bundle.total(taken)

    def delivered(self, bundles: Sequence[Bundle]) -> list[Bundle]:
        """What the winners of these bundles get. Where they see no difference, that is the cheapest units."""
        if not _interchangeable(self.market):
            return list(bundles)
        dealt, deliveries = 0, []
        for bundle in bundles:
            deliveries.append(self.cheapest(dealt + bundle.size) - self.cheapest(dealt))
            dealt += bundle.size
        return deliveries


def _dot_values(market: Market, good: str) -> Iterable[Fraction]:
    """Dot bids alone go on asking for a good that has no supply."""
    for bidder in market.bidders:
        if isinstance(bids := bidder.valuation, Dots):
            yield Fraction(int(bids.table([good], bids.scale).max(initial=0)), bids.scale)


class Corner(NamedTuple):
    """A bend in a bidder's value as a function of the units that it wins."""

    size: int
    worth: Fraction
    """The bundle's value less the premiums on its goods."""
    bundle: Bundle


_ORIGIN = Corner(0, ZERO, NOTHING)


@dataclass(frozen=True)
class DemandCurve:
    """A bidder as the clock sees it: the concave hull of its values for so many units."""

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


def demand_curves(pool: Pool, control: Control) -> list[DemandCurve]:
    found = []
    for bidder in pool.market.bidders:
        control.check()
        bids = bidder.valuation
        if limits_of(pool.market, bidder):
            found.append(DemandCurve(_by_asking(bidder, pool, control)))
        elif isinstance(bids, Dots):
            found.append(DemandCurve(_from_runs(_dot_runs(bids, pool), pool.floor)))
        elif bids.marginals is not None:
            found.append(DemandCurve(_from_runs(_unit_runs(bids.marginals, pool), pool.floor)))
        else:
            found.append(DemandCurve(_by_asking(bidder, pool, control)))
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


def _unit_runs(values: Sequence[Fraction], pool: Pool) -> Iterator[_Run]:
    marginals = iter(values)
    for good, premium in pool.premiums.items():
        own = itertools.islice(marginals, min(pool.market.supply[good], len(values)))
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


def _by_asking(bidder: Bidder, pool: Pool, control: Control) -> list[Corner]:
    """Eisner and Severance's method: ask for demand at the price at which two known corners tie.

    The goods' prices differ by slivers, so that demand for substitutes changes in one good at a time.
    """
    market, supply, bids = pool.market, pool.market.supply, bidder.valuation
    most = max(supply.size, demand_within(market, bidder, pool.quote(pool.floor)).bundle.size)
    sliver = common_step([*bids.amounts(), pool.floor, *pool.premiums.values()]) / (4 * len(supply) * most**2)
    tilts = {good: rank * sliver for rank, good in enumerate(pool.premiums)}

    def ask(clock: Fraction) -> Corner:
        control.check()
        prices = {good: price + tilts.get(good, ZERO) for good, price in pool.quote(clock).items()}
        bundle, value = demand_within(market, bidder, prices)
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
