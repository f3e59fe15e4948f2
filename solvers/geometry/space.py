"""The prices that a market has, and a plane through them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.caps import CapLimit
from solvers.market.languages import Dots, Valuation
from solvers.market.languages.marks import Axes
from solvers.market.offer import offered_packages
from solvers.market.seller import Seller
from solvers.money import ZERO, common_scale, common_step
from solvers.outcome import Price
from solvers.welfare.package_index import PackageIndex

Basket = tuple[tuple[int, int], ...]
"""(index of a priced good or package, how many), in the order of the index."""


def basket(parts: Iterable[tuple[int, int]]) -> Basket:
    counts: dict[int, int] = {}
    for index, count in parts:
        counts[index] = counts.get(index, 0) + count
    return tuple(sorted(pair for pair in counts.items() if pair[1]))


@dataclass(frozen=True, eq=False)
class PriceSpace:
    """One price per good or, if `by_package`, one per offered package. The goods come first in both."""

    market: Market
    by_package: bool = False

    @cached_property
    def seller(self) -> Seller:
        return Seller(self.market)

    @cached_property
    def priced(self) -> tuple[Bundle, ...]:
        market = self.market
        return tuple(offered_packages(market) if self.by_package else map(Bundle.of, market.names))

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(map(self.market.spell, self.priced))

    @cached_property
    def floors(self) -> tuple[Fraction, ...]:
        """No price that clears the market is below the seller's cost."""
        return tuple(map(self.seller.stand_alone_cost, self.priced))

    @cached_property
    def ceiling(self) -> Fraction:
        """At a higher price nobody wants anything, and the seller offers all that she has."""
        values = (bidder.valuation.highest_bid() for bidder in self.market.bidders)
        pools = sum((max(pool.cost.amounts, default=ZERO) for pool in self.seller.pools), ZERO)
        costs = (offer.cost + pools for offer in self.seller.offers)
        return max(ZERO, *values, *costs, *self.floors)

    @cached_property
    def step(self) -> Fraction:
        """The largest amount that divides every value and cost."""
        return common_step(self.market.amounts())

    def stated(self, index: int, price: Fraction) -> Fraction:
        """The price as the user reads it, and the other way about."""
        ceilings = self.market.terms.ceilings
        return price if ceilings is None else self.priced[index].price(ceilings) - price

    def read(self, prices: Iterable[Price]) -> dict[int, Fraction]:
        """Those of the prices that belong to this space, by index."""
        places = self._index.places
        return {places[bundle]: price for bundle, price in prices if bundle in places}

    @cached_property
    def _index(self) -> PackageIndex:
        return PackageIndex(self.priced, self.market.supply)

    def holding(self, bundle: Bundle, limits: Sequence[CapLimit]) -> list[int]:
        """The packages that hold the bundle and are within a bidder's caps, the smallest first."""
        return sorted(self._within(bundle, limits), key=self._sizes.__getitem__)

    def _within(self, bundle: Bundle, limits: Sequence[CapLimit]) -> Iterable[int]:
        found: Iterable[int] = self._index.holding(bundle)
        return (at for at in found if all(one.allows(self.priced[at]) for one in limits)) if limits else found

    @cached_property
    def _sizes(self) -> list[int]:
        return [bundle.size for bundle in self.priced]

    def goods_in(self, packages: Basket) -> Basket:
        order = self.market.order
        return basket(
            (order[good], units * count)
            for index, count in packages
            for good, units in self.priced[index].items()
        )

    def cheapest(
        self, bundle: Bundle, prices: Sequence[Fraction], limits: Sequence[CapLimit] = ()
    ) -> tuple[Basket, Fraction]:
        """The cheapest way to get a bundle that is bid on and fits the supply and limits, and its price."""
        if self.by_package:
            index = min(self._within(bundle, limits), key=prices.__getitem__)
            return ((index, 1),), prices[index]
        goods = self.basket_of(bundle)
        return goods, sum((prices[index] * count for index, count in goods), ZERO)

    def sells(self, bundle: Bundle) -> bool:
        """Whether the bundle fits the supply and has a price."""
        return bundle <= self.market.supply and (not self.by_package or bundle in self._index.places)

    def basket_of(self, bundle: Bundle) -> Basket:
        """What one buys to get just this bundle. Where packages are priced, it must be one of them."""
        if self.by_package:
            return ((self._index.places[bundle], 1),)
        return basket((self.market.order[good], units) for good, units in bundle.items())

    def complete(self, known: Mapping[int, Fraction], control: Control) -> tuple[Fraction, ...]:
        """Every price: those known, an estimate for each other good, and for a package that of its parts."""
        market, floors = self.market, self.floors
        goods = {
            name: known[index] if index in known else max(floors[index], self._estimate(name, control))
            for index, name in enumerate(market.names)
        }
        costs = dict(zip(market.names, floors, strict=False))
        return tuple(
            known[index] if index in known else bundle.price(goods) + floors[index] - bundle.price(costs)
            for index, bundle in enumerate(self.priced)
        )

    def _estimate(self, good: str, control: Control) -> Fraction:
        """About what a uniform-price auction of the good alone would charge."""
        offers: list[tuple[Fraction, int]] = []
        for bidder in self.market.bidders:
            control.check()
            offers += _offers(bidder.valuation, good)
        left, price = self.market.supply[good], ZERO
        # Fractions compare slowly, and this is only an estimate.
        for price, units in sorted(offers, key=lambda offer: -float(offer[0])):  # noqa: B007
            if (left := left - units) < 0:
                break
        return price if left < 0 else price / 2


def _offers(bids: Valuation, good: str) -> Iterator[tuple[Fraction, int]]:
    if isinstance(bids, Dots):
        values = bids.table([good], bids.scale)[:, 0]
        for row in np.flatnonzero((values > 0) & (values == bids.ticks.max(axis=1, initial=0))).tolist():
            yield Fraction(int(values[row]), bids.scale), int(bids.weights[row])
    elif bids.agents is not None:
        for agent in bids.agents:
            if bids_for_it := [bid for bid in agent if good in bid.bundle]:
                best = max(bids_for_it, key=lambda bid: float(bid.value) / bid.bundle.size)
                yield round(best.value / best.bundle.size, 4), 1
    elif value := bids.value(Bundle.of(good)):
        yield value, 1


@dataclass(frozen=True)
class Plane:
    """The prices at which all but two are held. Each is its offset plus its slopes times (x, y)."""

    space: PriceSpace
    x: int
    y: int
    offsets: tuple[Fraction, ...]
    slopes: tuple[tuple[int, int], ...]

    @staticmethod
    def through(
        space: PriceSpace, x: int, y: int, prices: Sequence[Fraction], linked: bool = False
    ) -> "Plane":
        """If `linked`, and the axes are goods, a package's price moves with those of the goods in it."""
        names = space.market.names
        if linked and max(x, y) < len(names):
            slopes = tuple((bundle[names[x]], bundle[names[y]]) for bundle in space.priced)
        else:
            slopes = tuple((int(index == x), int(index == y)) for index in range(len(prices)))
        pairs = zip(prices, slopes, strict=True)
        offsets = tuple(price - across * prices[x] - up * prices[y] for price, (across, up) in pairs)
        return Plane(space, x, y, offsets, slopes)

    @cached_property
    def scale(self) -> int:
        """Makes every value, cost and offset whole."""
        return common_scale([self.space.step, *self.offsets])

    @cached_property
    def linked(self) -> bool:
        """Whether some package's price moves with the axes."""
        return sum(map(any, self.slopes)) > 2

    @property
    def counts_goods(self) -> bool:
        """Whether the `units` along each axis are all those of a good, alone or in packages."""
        return self.linked or len(self.slopes) == len(self.space.market.goods)

    @cached_property
    def axes(self) -> Axes:
        """The plane as a bid language sees it."""
        return Axes(self.space.priced[self.x], self.space.priced[self.y], self._price_over_plane)

    def _price_over_plane(self, bundle: Bundle) -> tuple[int, int, Fraction] | None:
        if not self.space.sells(bundle):
            return None
        goods = self.space.basket_of(bundle)
        return *self.units(goods), sum((self.offsets[index] * count for index, count in goods), ZERO)

    def stated_offset(self, index: int, offset: Fraction) -> Fraction:
        """A held price, or premium over the axes' goods, as the user reads it; and the other way about."""
        space = self.space
        moving = zip((self.x, self.y), self.slopes[index], strict=True)
        return space.stated(index, offset) - sum(count * space.stated(axis, ZERO) for axis, count in moving)

    def ticks(self, money: Fraction) -> int:
        return money.numerator * (self.scale // money.denominator)

    def prices(self, x: Fraction, y: Fraction) -> list[Fraction]:
        moves = {(0, 0): ZERO, (1, 0): x, (0, 1): y}
        rises = (moves[slope] if slope in moves else slope[0] * x + slope[1] * y for slope in self.slopes)
        return [offset + rise if offset else rise for offset, rise in zip(self.offsets, rises, strict=True)]

    def units(self, goods: Basket) -> tuple[int, int]:
        """How fast the basket's price rises along each axis."""
        slopes = self.slopes
        return sum(n * slopes[index][0] for index, n in goods), sum(
            n * slopes[index][1] for index, n in goods
        )
