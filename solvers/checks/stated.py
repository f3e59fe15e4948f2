"""Whether the plain market stands for the user's, and a restated outcome for the one that was checked.

Nothing here goes through the methods that make a plain market or lead back from one.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from solvers.checks.feasibility import caps_fault, verdict
from solvers.market import Bidder, Bundle, Market
from solvers.market.languages import Dots, Valuation
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.whole import times, whole_array
from solvers.outcome import Award, Check, Outcome

STATED_CLAIM = "The amounts shown agree with the bids and rules as they were entered"


def as_stated(market: Market, solved: Market, found: Outcome, shown: Outcome) -> Check:
    """`found` is a deliverable outcome of the plain market `solved`, and `shown` is its restatement."""
    return verdict(STATED_CLAIM, next(_Statement(market, solved, found, shown).faults(), None))


@dataclass(frozen=True)
class _Statement:
    market: Market
    solved: Market
    found: Outcome
    shown: Outcome

    def faults(self) -> Iterator[str]:
        market = self.market
        for good, counted in zip(market.goods, self.solved.goods, strict=True):
            if counted.supply * market.lot != good.supply:
                yield f"It was solved for another supply of {good.name}."
        for party in zip(
            market.bidders, self.solved.bidders, self.found.bidders, self.shown.bidders, strict=True
        ):
            bidder, plain, found, shown = party
            if bidder.strategy.sincere and not self._same_bids(bidder.valuation, plain.valuation):
                yield f"It was solved for other bids than {bidder.name}'s."
            if found.bundles or shown.bundles or shown.value or shown.payment:
                yield from self._award_faults(bidder, found, shown)
        held = zip(market.bidders, self.shown.bidders, strict=True)
        if fault := caps_fault(
            market, [_competitive(bidder.valuation, award.goods) for bidder, award in held]
        ):
            yield fault
        yield from self._price_faults()
        yield from self._sale_faults()

    @cached_property
    def _tops(self) -> Mapping[str, Fraction]:
        """What savings are measured from. Where a good has no ceiling any number serves, if it is kept to."""
        own = {good.name: good.reserve.first for good in self.market.goods if good.reserve}
        return {**dict.fromkeys(self.market.names, ZERO), **(self.solved.terms.ceilings or {}), **own}

    def _amount(self, goods: Bundle, plain: Fraction) -> Fraction:
        """What a plain bid or payment comes to, for these goods in the user's units."""
        total = plain if self.market.lot == 1 else Fraction(plain * self.market.lot)
        return goods.price(self._tops) - total if self.market.lowest_wins else total

    def _units(self, lots: Bundle) -> Bundle:
        return lots if self.market.lot == 1 else Bundle((g, n * self.market.lot) for g, n in lots.items())

    def _same_bids(self, bids: Valuation, plain: Valuation) -> bool:
        if not self.market.lowest_wins and self.market.lot == 1 and bids is plain:
            return True
        if isinstance(bids, Dots) and isinstance(plain, Dots):
            return self._same_dots(bids, plain)
        if bids.agents is not None and plain.agents is not None and self.market.lowest_wins:
            savings = [
                [(bid.bundle, max(ZERO, bid.bundle.price(self._tops) - bid.value)) for bid in agent]
                for agent in bids.agents
            ]
            return savings == [[(bid.bundle, bid.value) for bid in agent] for agent in plain.agents]
        return False

    def _same_dots(self, bids: Dots, plain: Dots) -> bool:
        """A bid that is worth less than nothing may have become a blank."""
        goods, each = bids.goods, Fraction(self.market.lot * bids.weight_scale)
        if (plain.goods, plain.noncompetitive) != (goods, bids.noncompetitive) or not np.array_equal(
            times(plain.weights, each.numerator), times(bids.weights, each.denominator)
        ):
            return False
        tops = [self._tops.get(good, ZERO) for good in goods] if self.market.lowest_wins else []
        scale = math.lcm(bids.scale, plain.scale, common_scale(tops))
        due, got = times(bids.ticks, scale // bids.scale), times(plain.ticks, scale // plain.scale)
        if tops:
            named = bids.ticks != 0 if bids.zeros is None else (bids.ticks != 0) | bids.zeros
            due = (whole_array([top.numerator * scale // top.denominator for top in tops]) - due) * named
        return bool(((got == due) | ((got == 0) & (due < 0))).all())

    def _award_faults(self, bidder: Bidder, found: Award, shown: Award) -> Iterator[str]:
        goods = shown.goods
        if shown.bundles != tuple(map(self._units, found.bundles)):
            yield f"{bidder.name} is shown with other goods than it won."
        bid, budget = self._amount(goods, found.value), bidder.strategy.budget
        if (shown.value if shown.bid is None else shown.bid) != (bid if budget is None else min(bid, budget)):
            yield f"{bidder.name} bid {show_money(bid)} for what it wins, which is not what is shown."
        unsettled = self.found.status != "solved" and not any(one.payment for one in self.found.bidders)
        if shown.payment != (due := ZERO if unsettled else self._amount(goods, found.payment)):
            yield f"{bidder.name}'s payment should be {show_money(due)}, not {show_money(shown.payment)}."

    def _price_faults(self) -> Iterator[str]:
        """A price is for one of the user's units, or for a whole package."""
        if len(self.found.prices) != len(self.shown.prices):
            yield "It does not list the prices that were found."
        for (lots, plain), (goods, price) in zip(self.found.prices, self.shown.prices, strict=False):
            each = goods == lots and lots.size == 1
            due = self._amount(goods, plain / self.market.lot if each else plain)
            if price != due or not (each or goods == self._units(lots)):
                yield f"The price of {self.market.spell(goods)} should be {show_money(due)}."

    def _sale_faults(self) -> Iterator[str]:
        """Packaging costs the same in both markets, so it is what is left of either's cost."""
        market, shown = self.market, self.shown
        sale = Bundle.total(award.goods for award in shown.bidders if award.bundles)
        groups = [sum(sale[good] for good in group.goods) for group in market.groups]
        if self.found.options.get("rounding") != "up":
            for group, units in zip(market.groups, groups, strict=True):
                if group.limit is not None and units > group.limit:
                    yield f"It takes {show_money(units)} of the group {group.name}, which is past its end."
        reserves = sum(((good.reserve or good.cost).total(sale[good.name]) for good in market.goods), ZERO)
        pooled = list(zip(market.groups, groups, strict=True))
        added = sum(((group.reserve or group.cost).total(units) for group, units in pooled), ZERO)
        if market.lowest_wins:
            unlimited = Bundle((good.name, sale[good.name]) for good in market.goods if not good.reserve)
            allowed = reserves - added
            stand_in = unlimited.price(self.solved.terms.open_ended)
            if self._amount(sale, self.found.cost) != allowed + unlimited.price(self._tops):
                yield "It was solved for other ceilings."
            if (shown.ceilings, shown.cost) != (allowed + stand_in, ZERO):
                yield f"The ceilings of what is bought come to {show_money(allowed + stand_in)}."
            return
        packaging = self._amount(sale, self.found.cost) - reserves - added
        if packaging and not market.packaging:
            yield "It was solved for other reserves."
        cost = sum((good.cost.total(sale[good.name]) for good in market.goods), packaging)
        cost += sum(group.cost.total(units) for group, units in pooled)
        if shown.cost != cost:
            yield f"The sale costs the seller {show_money(cost)}, not {show_money(shown.cost)}."


def _competitive(bids: Valuation, won: Bundle) -> Bundle:
    """Non-competitive bids stand outside the caps."""
    if not isinstance(bids, Dots) or not bids.noncompetitive:
        return won
    left = dict(won)
    for row, good in enumerate(bids.noncompetitive):
        if good in left:
            left[good] = max(0, left[good] - bids.quantity(row))
    return Bundle(left)
