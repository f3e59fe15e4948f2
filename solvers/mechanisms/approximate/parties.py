"""What the bidders demand and the seller offers, at prices and just beyond them in a direction."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.checks.reports import menus, reach
from solvers.control import Control
from solvers.market import NOTHING, Bundle, Market
from solvers.market.offer import bundle_count
from solvers.market.seller import Seller
from solvers.money import ZERO, in_proportion

MOST_OPTIONS = 120
"""For a bidder in another language, whose bundles are listed."""

Pair = tuple[Fraction, Fraction]
"""The prices of a and b, or the rates at which they rise."""
Line = tuple[int, int, int]
"""(α, β, γ) for α·(price of a) + β·(price of b) + γ."""


class Alternative(NamedTuple):
    """A bundle that a chooser may take."""

    units: tuple[int, int]
    utility: Line
    """Only its order among one chooser's options has meaning."""
    bundle: Bundle
    value: Fraction


class Chooser(NamedTuple):
    """A bidder, or one agent of a bidder: it takes one option of greatest utility."""

    bidder: int
    options: Sequence[Alternative]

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
        bids = bidder.valuation
        for agent in menus(bids, market):
            # Of two bids on one bundle the higher counts.
            ordered = agent if bids.agents is None else sorted(agent, key=lambda bid: bid.value)
            values = {bid.bundle: bid.value for bid in ordered}
            menu = [(NOTHING, ZERO, Fraction(1))]
            menu += [(bundle, value, bids.utility_scale(bundle)) for bundle, value in values.items()]
            units = [(bundle[market.names[0]], bundle[market.names[1]]) for bundle, _, _ in menu]
            terms = in_proportion(
                *(
                    term / gap
                    for (a, b), (_, value, gap) in zip(units, menu, strict=True)
                    for term in (-a, -b, value)
                )
            )
            lines = zip(terms[::3], terms[1::3], terms[2::3], strict=True)
            options = [
                Alternative(counts, line, bundle, value)
                for counts, line, (bundle, value, _) in zip(units, lines, menu, strict=True)
            ]
            found.append(Chooser(index, options))
    return found


def too_many_options(market: Market) -> str | None:
    for bidder in market.bidders:
        bids = bidder.valuation
        if bids.quasilinear and bids.agents is None and bundle_count(reach(bids, market)) > MOST_OPTIONS:
            return f"{bidder.name} gives no reports and has more than {MOST_OPTIONS} bundles to choose from"
    return None


class TwoGoodSeller:
    """The seller. In the paper she offers everything from her reserve prices up; here costs may also rise."""

    def __init__(self, market: Market) -> None:
        self._market, self._seller = market, Seller(market)
        self.offers = [(market.order[good], cost, units) for good, units, cost in self._seller.offers]
        self.room = self._seller.room
        first, second = self._seller.floors.values()
        self.reserves = (first, second)
        self.grouped = bool(market.groups)
        """Whether `offers` and `room` only bound what she offers."""
        costs = {goods: {ZERO} for goods in (market.names[:1], market.names[1:], market.names)}
        for curve in self._seller.curves:
            costs[curve.goods] = {total + cost for total in costs[curve.goods] for _, cost in curve.runs()}
        *own, shared = costs.values()
        kinks = [(1 - good, good, -cost - more) for good in (0, 1) for cost in own[good] for more in shared]
        if any(len(pool.goods) == 2 for pool in self._seller.pools):
            kinks += [(1, -1, b - a) for a in own[0] for b in own[1]]
        self.kinks = {normal(in_proportion(*kink)) for kink in kinks}
        """The lines across which her offer can change."""

    def most(self, prices: Pair, rates: Pair = (ZERO, ZERO)) -> tuple[int, int, int]:
        """The most that she would sell of a, of b and of both, just beyond the prices."""
        a, b = self._market.names
        posted = {a: prices[0], b: prices[1]}
        # Of equal margins, the one that rises faster is about to be the better.
        first, second = (
            self._seller.best_response(posted, {a: 1, b: 2} if b_first else {a: 2, b: 1})
            for b_first in (rates[1] > rates[0], rates[1] >= rates[0])
        )
        return first[a], second[b], first.size

    def accepts(self, prices: Pair, units: Sequence[int]) -> bool:
        """Whether the sale is among her most profitable ones."""
        seller, names = self._seller, self._market.names
        sale, posted = Bundle(zip(names, units, strict=True)), dict(zip(names, prices, strict=True))
        profit = sale.price(posted) - seller.goods_cost(sale)
        return seller.can_sell({sale: 1}) and profit == seller.best_profit(posted)


def normal(line: Sequence[int]) -> Line:
    """The same line, written in the one way that makes equal lines equal."""
    a, b, c = line
    divisor = (math.gcd(a, b, c) or 1) * (-1 if (a, b) < (0, 0) else 1)
    return a // divisor, b // divisor, c // divisor
