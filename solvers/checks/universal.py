"""Vickrey outcomes that prices prove (Lahaie and Lubin 2025): in a pool of units, and by universal prices.

At any prices, the bidders' best gains and the seller's best profit add up to a bound on welfare. For
substitutes the least such bound is the welfare itself, and in a pool it lies on one line of prices.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import ClassVar, NamedTuple

from solvers.checks import promises
from solvers.checks.case import Case, Promise
from solvers.checks.enumeration import LIMIT, Enumeration, TooManySteps
from solvers.checks.feasibility import verdict
from solvers.checks.item_prices import best_gain, item_equilibrium
from solvers.checks.properties.caps import goods_alike
from solvers.control import Control
from solvers.market import Market
from solvers.market.seller import Seller
from solvers.money import common_step, show_money
from solvers.outcome import Check

_CLAIM = "The prices clear the market, and the market without any one bidder"


class PoolWelfare:
    """The best welfare of a pool, with or without one bidder, from the bids alone and at any size."""

    def __init__(self, market: Market, control: Control) -> None:
        self._seller, self._bidders = Seller(market), list(market.bidders)
        self._lowest = self._seller.floors
        self.floor = min(self._lowest[good] for good in market.supply)
        # Prices rise together from the costs, or from the least of them if no bidder tells the goods apart.
        if goods_alike(market):
            self._lowest = dict.fromkeys(market.names, self.floor)
        for good in set(market.names) - set(market.supply):
            self._bidders = [replace(one, valuation=one.valuation.without(good)) for one in self._bidders]
        self._market, self._control, self._step = market, control, common_step(market.amounts())
        self._gains: dict[Fraction, tuple[list[Fraction], Fraction]] = {}

    def gains(self, rise: Fraction) -> tuple[list[Fraction], Fraction]:
        """Each bidder's best gain when prices have risen so far, and those with the seller's added up."""
        if rise not in self._gains:
            self._control.check()
            market, prices = self._market, {good: price + rise for good, price in self._lowest.items()}
            gains = [best_gain(market, bidder, prices) for bidder in self._bidders]
            self._gains[rise] = gains, sum(gains, self._seller.best_profit(prices))
        return self._gains[rise]

    def bound(self, rise: Fraction, absent: int | None) -> Fraction:
        gains, total = self.gains(rise)
        return total if absent is None else total - gains[absent]

    def best(self, absent: int | None = None, **_: object) -> Fraction:
        """The least bound, by bisection: the bound is convex in the rise. No promise in a pool needs fees."""

        def falls(steps: int) -> bool:
            return self.bound((steps + 1) * self._step, absent) < self.bound(steps * self._step, absent)

        low, high = -1, 0
        while falls(high):
            low, high = high, 4 * high + 3
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if falls(middle) else (low, middle)
        return self.bound(high * self._step, absent)


def _by_bounds(promise: Promise, case: Case) -> Iterator[Check]:
    yield from promise(replace(case, resolve=case.resolve or PoolWelfare(case.market, case.control).best))


class EconomyLine(NamedTuple):
    """What one economy charges: a price a unit of the cheapest good, plus an offset for each member."""

    price: Fraction
    offsets: Mapping[int, Fraction]


@dataclass(frozen=True)
class Pooled:
    """A certificate that the market is a pool of substitutes, with each economy's line if there are any."""

    lines: Mapping[int | None, EconomyLine] = field(default_factory=dict)
    proves: ClassVar[dict[Promise, Promise]] = {
        promise: partial(_by_bounds, promise) for promise in (promises.efficient, promises.vickrey)
    }


class Gains(NamedTuple):
    """A certificate: personal prices are each bidder's values less its gain, but never negative."""

    by_bidder: Mapping[int, Fraction]


def supporting_prices(case: Case) -> Iterator[Check]:
    """Among substitutes any posted prices clear the market, though the winners do not pay them."""
    prices = case.outcome.item_prices
    if prices and case.outcome.assured:
        yield from item_equilibrium(case.market, case.awards, prices, case.control, case.outcome.slack)[1:]


def universal_prices(case: Case) -> Iterator[Check]:
    """Section 2.2. Certificate: `Pooled` with its lines, or `Gains`."""
    if pooled := case.certificate(Pooled):
        fault = next(_line_faults(case, pooled.lines), None)
        yield verdict(_CLAIM, fault, "Each economy's price was tested against the bids.")
    else:
        yield _gains_clear(case, (case.certificate(Gains) or Gains({})).by_bidder)


def _economies(market: Market) -> dict[int | None, str]:
    buyers = ((index, f"Without {one.name}") for index, one in enumerate(market.bidders) if not one.seller)
    return dict([(None, "With everyone"), *buyers])


def _line_faults(case: Case, lines: Mapping[int | None, EconomyLine]) -> Iterator[str]:
    """Each economy's price must clear it, and each bidder must gain the same on all of its lines."""
    welfare, first = PoolWelfare(case.market, case.control), dict[int, Fraction]()
    for absent, where in _economies(case.market).items():
        if absent not in lines:
            yield f"{where}, there is no price."
            continue
        price, offsets = lines[absent]
        if welfare.bound(price - welfare.floor, absent) != welfare.best(absent):
            yield f"{where}, the price {show_money(price)} does not clear the market."
        gains = welfare.gains(price - welfare.floor)[0]
        for bidder, offset in offsets.items():
            if first.setdefault(bidder, gains[bidder] - offset) != gains[bidder] - offset:
                yield f"{where}, {case.awards[bidder].name} gains more or less than in another economy."


def _gains_clear(case: Case, gains: Mapping[int, Fraction]) -> Check:
    """They clear an economy exactly when its members' gains and the seller's best profit are its welfare."""
    market, evidence = case.market, "Every allocation was tried in every economy."
    for absent, where in _economies(market).items():
        try:
            welfare = Enumeration(market).best(absent=absent)
            profit = Enumeration(market, gains.values()).best(gains, absent)
        except TooManySteps:
            if not case.resolve:
                return Check(_CLAIM, None, LIMIT)
            welfare, profit = case.resolve(absent=absent), case.resolve(absent=absent, fees=gains)
            evidence = "Every economy was solved again from scratch, with a fresh model."
        claims = sum((gain for bidder, gain in gains.items() if bidder != absent), profit)
        if claims != welfare:
            return verdict(
                _CLAIM,
                f"{where}, the parties expect {show_money(claims)} in all, "
                f"but the best welfare is {show_money(welfare)}.",
            )
    return verdict(_CLAIM, None, evidence)
