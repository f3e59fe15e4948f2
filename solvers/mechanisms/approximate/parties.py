"""What the bidders demand and the seller offers, at prices and just beyond them in a direction."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.control import Control
from solvers.market import NOTHING, Bundle, Market
from solvers.market.languages import Dots, Packages, Reports, Valuation
from solvers.market.offer import bundle_count, every_bundle
from solvers.money import ZERO, common_scale

MOST_OPTIONS = 120
"""For a bidder in another language, whose bundles are listed."""

Pair = tuple[Fraction, Fraction]
"""The prices of a and b, or the rates at which they rise."""
Line = tuple[int, int, int]
"""(α, β, γ) for α·(price of a) + β·(price of b) + γ."""


def whole(*amounts: Fraction | int) -> list[int]:
    """The amounts times their common denominator."""
    scale = common_scale(amounts)
    return [amount.numerator * (scale // amount.denominator) for amount in amounts]


class Option(NamedTuple):
    units: tuple[int, int]
    utility: Line
    """Only its order among one chooser's options has meaning."""
    bundle: Bundle
    value: Fraction


class Chooser(NamedTuple):
    """A bidder, or one agent of a bidder: it takes one option of greatest utility."""

    bidder: int
    options: Sequence[Option]

    def levels(self, at: Sequence[int]) -> list[int]:
        """The options' utilities at prices (x/w, y/w), times w. With w = 0, their slopes in a direction."""
        x, y, w = at
        return [a * x + b * y + c * w for _, (a, b, c), _, _ in self.options]

    def demand(self, at: Sequence[int]) -> "Chooser":
        """With only the best options. Asked again with a direction, it gives the demand just beyond."""
        if len(self.options) == 1:
            return self
        best = max(levels := self.levels(at))
        return Chooser(
            self.bidder, [one for one, level in zip(self.options, levels, strict=True) if level == best]
        )


def choosers(market: Market, control: Control) -> list[Chooser]:
    found = []
    for index, bidder in enumerate(market.bidders):
        control.check()
        for menu in _menus(bidder.valuation, market):
            units = [(bundle[market.names[0]], bundle[market.names[1]]) for bundle, _, _ in menu]
            terms = whole(
                *(
                    term / gap
                    for (a, b), (_, value, gap) in zip(units, menu, strict=True)
                    for term in (-a, -b, value)
                )
            )
            lines = zip(terms[::3], terms[1::3], terms[2::3], strict=True)
            options = [
                Option(counts, line, bundle, value)
                for counts, line, (bundle, value, _) in zip(units, lines, menu, strict=True)
            ]
            found.append(Chooser(index, options))
    return found


def _menus(bids: Valuation, market: Market) -> Iterator[list[tuple[Bundle, Fraction, Fraction]]]:
    """(bundle, v, d) for a utility of (v − price) / d. One who is linear in money has d = 1."""
    one = Fraction(1)
    nothing = (NOTHING, ZERO, one)
    if isinstance(bids, Reports):
        reports = zip(bids.packages, bids.v, bids.z, strict=True)
        yield [nothing, *((package, v, v - z) for package, v, z in reports if package <= market.supply)]
    elif isinstance(bids, Packages):
        for agent in bids.agents:
            values = {bid.bundle: bid.value for bid in sorted(agent, key=lambda bid: bid.value)}
            yield [
                nothing,
                *((bundle, value, one) for bundle, value in values.items() if bundle <= market.supply),
            ]
    else:
        yield [nothing, *((bundle, bids.value(bundle), one) for bundle in every_bundle(_reach(bids, market)))]


def _reach(bids: Valuation, market: Market) -> Bundle:
    """Dot bids are not held to the supply, and one unit more is enough to show that they want too much."""
    if isinstance(bids, Dots):
        return Bundle(
            {good.name: min(good.supply + 1, max(0, sum(bids.weights.tolist()))) for good in market.goods}
        )
    return market.supply


def too_many_options(market: Market) -> str | None:
    for bidder in market.bidders:
        bids = bidder.valuation
        if not isinstance(bids, Reports | Packages) and bundle_count(_reach(bids, market)) > MOST_OPTIONS:
            return (
                f"{bidder.name} does not give two reports and has more than {MOST_OPTIONS} bundles to choose "
                "from; give it reports, or give nobody reports and use walrasian."
            )
    return None


class Supplier:
    """The seller. In the paper she offers everything from her reserve prices up; here costs may also rise."""

    def __init__(self, market: Market) -> None:
        self._goods = market.goods
        self.offers = [
            (index, cost, units)
            for index, good in enumerate(market.goods)
            for units, cost in good.cost.runs(good.supply)
        ]
        self.room = market.room
        self.reserves = (market.goods[0].cost.first, market.goods[1].cost.first)
        kinks = [(1 - index, index, -cost) for index, cost, _ in self.offers]
        if self.room < market.supply.size:
            costs = [[cost for index, cost, _ in self.offers if index == good] for good in (0, 1)]
            kinks += [(1, -1, b - a) for a in costs[0] for b in costs[1]]
        self.kinks = {normal(whole(*kink)) for kink in kinks}
        """The lines across which her offer can change."""

    def most(self, prices: Pair, rates: Pair = (ZERO, ZERO)) -> tuple[int, int, int]:
        """The most that she would sell of a, of b and of both, just beyond the prices."""
        first, second = (self._best_sale(prices, rates, good) for good in (0, 1))
        return first[0], second[1], sum(first)

    def _best_sale(self, prices: Pair, rates: Pair, favoured: int) -> list[int]:
        margins = [
            (prices[good] - cost, rates[good], good == favoured, good, units)
            for good, cost, units in self.offers
        ]
        sale = [0, 0]
        for margin, _, _, good, units in sorted(margins, reverse=True):
            if margin >= 0:
                sale[good] += min(units, self.room - sum(sale))
        return sale

    def accepts(self, prices: Pair, sale: Sequence[int]) -> bool:
        """Whether the sale is among her most profitable ones."""
        if sum(sale) > self.room or any(
            units > good.supply for units, good in zip(sale, self._goods, strict=True)
        ):
            return False
        return self._profit(prices, sale) == self._profit(prices, self._best_sale(prices, (ZERO, ZERO), 0))

    def _profit(self, prices: Pair, sale: Sequence[int]) -> Fraction:
        parts = zip(prices, sale, self._goods, strict=True)
        return sum((price * units - good.cost.total(units) for price, units, good in parts), ZERO)


def normal(line: Sequence[int]) -> Line:
    """The same line, written in the one way that makes equal lines equal."""
    a, b, c = line
    divisor = (math.gcd(a, b, c) or 1) * (-1 if (a, b) < (0, 0) else 1)
    return a // divisor, b // divisor, c // divisor
