"""The conditions under which one price per good supports an allocation."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Literal

from solvers.checks.conditions import Buyer, Condition
from solvers.control import Control
from solvers.market import NOTHING, Bundle, Market
from solvers.market.languages import Dots, Packages
from solvers.market.languages.base import Exchange
from solvers.mechanisms.clearing.pool import Rule
from solvers.mechanisms.clearing.price_set import Conditions
from solvers.money import ZERO, common_scale
from solvers.optimise.program import Exact, ticks
from solvers.welfare import Allocation


def item_conditions(
    market: Market, allocation: Allocation, buyers: Sequence[Buyer], control: Control
) -> Conditions:
    """Agents and substitutes bidders list their alternatives; any other bidder is asked for its demand."""
    writer = _Writer(market)
    rules, budgets = list(writer.seller_rules(Bundle.total(buyer.holds for buyer in buyers))), []
    asked: list[tuple[Buyer, Fraction]] = []
    for buyer in buyers:
        control.check()
        bids, value = market.bidders[buyer.bidder].valuation, allocation.awards[buyer.bidder].value
        if isinstance(bids, Packages) and buyer.agent is not None:
            value = buyer.value(market, buyer.holds)
            offers = [
                (bid.bundle, bid.value) for bid in bids.agents[buyer.agent] if bid.bundle <= market.supply
            ]
            rules += [
                writer.switch(buyer, bundle, value - worth) for bundle, worth in [(NOTHING, ZERO), *offers]
            ]
        elif (exchanges := bids.exchanges(buyer.holds, market.supply)) is not None:
            rules += [writer.exchange(buyer, exchange) for exchange in exchanges]
        else:
            asked.append((buyer, value))
        budgets.append(writer.switch(buyer, NOTHING, value))

    def objections(point: Sequence[Exact]) -> list[Rule]:
        prices = {
            good: Fraction(price, writer.scale) for good, price in zip(market.names, point, strict=True)
        }
        found = []
        for buyer, value in asked:
            control.check()
            bundle, worth = market.bidders[buyer.bidder].valuation.demand(prices, market.supply)
            if worth - value > (bundle - buyer.holds).price(prices):
                found.append(writer.switch(buyer, bundle, value - worth))
        return found

    return Conditions(
        [Bundle.of(good) for good in market.names],
        writer.scale,
        [ticks(good.cost.first, writer.scale) for good in market.goods],
        rules,
        budgets,
        objections if asked else None,
        [good.supply > 0 and market.capacity != 0 for good in market.goods],
        all(isinstance(market.bidders[buyer.bidder].valuation, Dots) for buyer, _ in asked),
    )


class _Writer:
    def __init__(self, market: Market) -> None:
        self._market = market
        self.scale = common_scale(market.amounts())

    def switch(self, buyer: Buyer, bundle: Bundle, loss: Fraction) -> Rule:
        """By taking this bundle instead, the buyer would save no more than the value that it would lose."""
        change = bundle - buyer.holds
        terms = tuple(sorted((self._market.order[good], -units) for good, units in change.items()))
        return Rule(terms, ticks(loss, self.scale), partial(_condition, buyer, change))

    def exchange(self, party: Buyer | Literal["seller"], exchange: Exchange) -> Rule:
        gives, takes, gain = exchange
        order, sign = self._market.order, -1 if party == "seller" else 1
        terms = [] if gives is None else [(order[gives], sign)]
        terms += [] if takes is None else [(order[takes], -sign)]
        return Rule(tuple(sorted(terms)), -ticks(gain, self.scale), partial(_exchanged, party, gives, takes))

    def seller_rules(self, sold: Bundle) -> Iterator[Rule]:
        """With rising costs and a capacity, she too need only consider one unit more, fewer or swapped."""
        market = self._market
        saved = {good.name: good.cost.marginal(sold[good.name]) for good in market.goods if good.name in sold}
        for good, cost in saved.items():
            yield self.exchange("seller", Exchange(good, None, cost))
        for spare in market.goods:
            if sold[spare.name] < spare.supply:
                extra = spare.cost.marginal(sold[spare.name] + 1)
                if sold.size != market.capacity:
                    yield self.exchange("seller", Exchange(None, spare.name, -extra))
                    continue
                for good, cost in saved.items():
                    if good != spare.name:
                        yield self.exchange("seller", Exchange(good, spare.name, cost - extra))


def _condition(party: Buyer | Literal["seller"], change: Bundle) -> Condition:
    drops = {Bundle.of(good): -units for good, units in change.items() if units < 0}
    return Condition(party, drops, {Bundle.of(good): units for good, units in change.items() if units > 0})


def _exchanged(party: Buyer | Literal["seller"], gives: str | None, takes: str | None) -> Condition:
    return _condition(
        party, Bundle((good, units) for good, units in ((gives, -1), (takes, 1)) if good is not None)
    )
