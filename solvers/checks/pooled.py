"""Efficiency and Vickrey payments where one price sells a pool of units, at any size and with no solver.

At any prices, the bidders' best gains and the seller's best profit add up to a bound on welfare. For
substitutes the least such bound is the welfare itself, and in a pool it lies on one line of prices.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from solvers.checks.efficiency import efficient
from solvers.checks.feasibility import verdict
from solvers.checks.item_prices import best_profit
from solvers.checks.universal import CLAIM, economy_name
from solvers.checks.vickrey import vickrey_payments
from solvers.control import Control
from solvers.market import Market
from solvers.market.languages.base import Prices
from solvers.money import common_step, show_money
from solvers.outcome import Award, Check


class EconomyLine(NamedTuple):
    price: Fraction
    """Per unit of the cheapest good."""
    offsets: Mapping[int, Fraction]
    """For each member of the economy."""


class PoolWelfare:
    def __init__(self, market: Market, lowest: Prices, substitutes: bool, control: Control) -> None:
        """The line of prices starts at `lowest`, and all goods rise from there together."""
        self._market, self._lowest, self._substitutes, self._control = market, lowest, substitutes, control
        self._step = common_step([*market.amounts(), *lowest.values()])
        self._gains: dict[Fraction, tuple[list[Fraction], Fraction]] = {}

    def gains(self, rise: Fraction) -> tuple[list[Fraction], Fraction]:
        """Each bidder's best gain when prices have risen so far, and those with the seller's added up."""
        if rise not in self._gains:
            self._control.check()
            market, prices = self._market, {good: price + rise for good, price in self._lowest.items()}
            gains = [bidder.valuation.surplus(prices, market.supply) for bidder in market.bidders]
            self._gains[rise] = gains, sum(gains, best_profit(market, prices))
        return self._gains[rise]

    def bound(self, rise: Fraction, absent: int | None) -> Fraction:
        gains, total = self.gains(rise)
        return total if absent is None else total - gains[absent]

    def best(self, absent: int | None = None) -> Fraction:
        """The least bound, by bisection: the bound is convex in the rise."""

        def falls(steps: int) -> bool:
            return self.bound((steps + 1) * self._step, absent) < self.bound(steps * self._step, absent)

        low, high = -1, 0
        while falls(high):
            low, high = high, 4 * high + 3
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if falls(middle) else (low, middle)
        return self.bound(high * self._step, absent)

    def efficient(self, awards: Sequence[Award]) -> Check:
        check = efficient(self._market, awards, self.best() if self._substitutes else None)
        return _by_prices(check, "It meets an upper bound that prices prove.")

    def vickrey(self, awards: Sequence[Award]) -> list[Check]:
        """That the allocation is efficient, and that the payments are Vickrey's."""
        winners = (index for index, award in enumerate(awards) if award.bundles and not award.seller)
        without: Mapping[int, Fraction] | None = None
        if self._substitutes:
            without = {index: self.best(index) for index in winners}
        payments = vickrey_payments(self._market, awards, without)
        evidence = "The welfare without each winner was worked out afresh from the bids."
        return [self.efficient(awards), _by_prices(payments, evidence)]

    def universal(self, lines: Mapping[int | None, EconomyLine], floor: Fraction) -> Check:
        """That each economy's price clears it, and that each bidder gains the same on all of its lines."""
        first: dict[int, Fraction] = {}
        for absent, (price, offsets) in lines.items():
            where = economy_name(self._market, absent)
            if self.bound(price - floor, absent) != self.best(absent):
                return verdict(CLAIM, f"{where}, the price {show_money(price)} does not clear the market.")
            gains = self.gains(price - floor)[0]
            for bidder, offset in offsets.items():
                if first.setdefault(bidder, gains[bidder] - offset) != gains[bidder] - offset:
                    name = self._market.bidders[bidder].name
                    return verdict(CLAIM, f"{where}, {name} gains more or less than in another economy.")
        return verdict(CLAIM, None, "Each economy's price was tested against the bids.")


def _by_prices(check: Check, evidence: str) -> Check:
    """The check as it stands when its figures come from here and not from a solver."""
    if not check.by_solver:
        return check
    return replace(check, by_solver=False, detail=evidence if check.passed else check.detail)
