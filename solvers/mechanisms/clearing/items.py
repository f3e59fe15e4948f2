"""One price per good: the conditions under which it supports an allocation, or the proof that none does."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Literal

from solvers.checks.conditions import Buyer, Condition, Proof
from solvers.checks.fractional import Division, Share
from solvers.checks.properties.caps import uneven_cap
from solvers.control import Control
from solvers.market import NOTHING, Bundle, Market
from solvers.market.caps import demand_within, limits_of
from solvers.market.languages.base import Exchange
from solvers.market.notation import heading
from solvers.market.seller import Seller
from solvers.mechanisms.allotment import Allotment
from solvers.mechanisms.clearing.equilibrium import Pricing
from solvers.mechanisms.clearing.explanation import buyer_name
from solvers.mechanisms.clearing.price_set import Conditions, PriceSet, Rule
from solvers.mechanisms.wording import stands_for, total_in_words
from solvers.money import ZERO, common_scale
from solvers.optimise.linear import LinearProgram
from solvers.optimise.program import Exact, ticks
from solvers.outcome import Award, Outcome, Table

MOST_RANGES_UNASKED = 64


class ItemPricing(Pricing):
    """One price per good."""

    def __init__(self, allotment: Allotment) -> None:
        super().__init__(allotment)
        self.awards = tuple(
            replace(award, bundles=(award.goods,)) if award.bundles else award for award in self.awards
        )

    def price_set(self) -> PriceSet:
        return PriceSet(_conditions(self.market, self.awards, self.buyers, self.control), self.control)

    def bought(self, award: Award) -> Counter[Bundle]:
        return Counter({Bundle.of(good): units for good, units in award.goods.items()})

    def stated(self, bundle: Bundle, price: Fraction) -> Fraction:
        return self.market.terms.price(next(iter(bundle)), price)

    def in_units(self, table: Table) -> Table:
        unit = self.market.notation.price
        return replace(table, columns=(table.columns[0], *(heading(one, unit) for one in table.columns[1:])))

    def ranges_are_quick(self, price_set: PriceSet) -> bool:
        return price_set.lattice or price_set.dimension <= MOST_RANGES_UNASKED

    def refuted(self, outcome: Outcome, conflict: Proof) -> Outcome:
        market, terms, notation = self.market, self.market.terms, self.market.notation
        relaxation, shares = _best_fractions(market, self.buyers, self.control)
        gap = relaxation - outcome.welfare
        found = [
            (
                buyer_name(market, one),
                terms.bundle(one.holds),
                share,
                terms.amount(one.holds, one.value(market, one.holds)),
            )
            for one, share in shares
        ]
        rows = tuple((name, bundle, share, notation.in_money(value)) for name, bundle, share, value in found)
        note = (
            f"These shares fit the supply and give welfare {total_in_words(market, relaxation)}, which is "
            f"{total_in_words(market, gap)} more than whole goods can (the integrality gap). At clearing "
            "prices everyone would already have their best choice, and no sharing could do better."
            + stands_for(market)
        )
        columns = "Bidder", "Bundle", "Share", heading("Bid" if terms.lowest else "Value", notation.money)
        fractional = [dict(zip(("name", "bundle", "share", "value"), row, strict=True)) for row in found]
        return replace(
            outcome,
            verdict=(
                "No prices on single goods clear this market: at any prices, someone would rather trade "
                "differently. The allocation shown is the best one."
            ),
            tables=(Table("A division that beats every allocation", columns, rows, note),),
            details={
                "relaxation": terms.total(relaxation),
                "gap": terms.total(gap),
                "fractional": fractional,
            },
            certificates=(Division(shares),),
        )


def _conditions(
    market: Market, awards: Sequence[Award], buyers: Sequence[Buyer], control: Control
) -> Conditions:
    """Agents and uncapped substitutes bidders list their alternatives; any other is asked for its demand."""
    writer, seller, budgets = _Writer(market), Seller(market), []
    sold = Bundle.total(buyer.holds for buyer in buyers)
    rules = [writer.exchange("seller", exchange) for exchange in seller.exchanges(sold)]
    asked: list[tuple[Buyer, Fraction]] = []
    for buyer in buyers:
        control.check()
        bidder, value = market.bidders[buyer.bidder], awards[buyer.bidder].value
        if buyer.agent is not None:
            value = buyer.value(market, buyer.holds)
            offers = _offers(market, buyer)
            rules += [
                writer.switch(buyer, bundle, value - worth) for bundle, worth in [(NOTHING, ZERO), *offers]
            ]
        elif (
            not limits_of(market, bidder)
            and (exchanges := bidder.valuation.exchanges(buyer.holds, market.supply)) is not None
        ):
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
            bundle, worth = demand_within(market, market.bidders[buyer.bidder], prices)
            if worth - value > (bundle - buyer.holds).price(prices):
                found.append(writer.switch(buyer, bundle, value - worth))
        return found

    return Conditions(
        [Bundle.of(good) for good in market.names],
        writer.scale,
        [ticks(seller.floors[good], writer.scale) for good in market.names],
        rules,
        budgets,
        objections if asked else None,
        [seller.can_sell({Bundle.of(good): 1}) for good in market.names],
        not uneven_cap(market)
        and all(
            market.bidders[buyer.bidder].valuation.as_dots(market.supplies) is not None for buyer, _ in asked
        ),
    )


def _offers(market: Market, buyer: Buyer) -> list[tuple[Bundle, Fraction]]:
    """An agent's bids that fit the supply and its caps."""
    bidder = market.bidders[buyer.bidder]
    limits = limits_of(market, bidder)
    return [
        (bid.bundle, bid.value)
        for bid in (bidder.valuation.agents or ())[buyer.agent or 0]
        if bid.bundle <= market.supply and all(limit.allows(bid.bundle) for limit in limits)
    ]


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


def _condition(party: Buyer | Literal["seller"], change: Bundle) -> Condition:
    drops = {Bundle.of(good): -units for good, units in change.items() if units < 0}
    return Condition(party, drops, {Bundle.of(good): units for good, units in change.items() if units > 0})


def _exchanged(party: Buyer | Literal["seller"], gives: str | None, takes: str | None) -> Condition:
    return _condition(
        party, Bundle((good, units) for good, units in ((gives, -1), (takes, 1)) if good is not None)
    )


def _best_fractions(
    market: Market, buyers: Sequence[Buyer], control: Control
) -> tuple[Fraction, list[Share]]:
    """The best fractional allocation (Fichtl's LP relaxation over bundles): its welfare, and the shares.

    It is the dual of: minimise the buyers' surplus plus the seller's profit over all item prices. Bundles are
    written down as they are demanded.
    """
    scale, program = common_scale(market.amounts()), LinearProgram(control)
    prices = {good: program.variable() for good in market.names}
    surpluses = {buyer: program.variable() for buyer in buyers}
    objective = dict.fromkeys(surpluses.values(), 1)
    seller = Seller(market)
    net_prices = {good: {price: -1} for good, price in prices.items()}
    steps: list[tuple[dict[int, int], int, Fraction]] = []
    for pool in seller.pools:
        scarcity = program.variable()
        for good in pool.goods:
            net_prices[good][scarcity] = 1
        steps += [({scarcity: -1}, *run) for run in pool.runs()]
    steps += [(net_prices[good], units, cost) for good, units, cost in seller.offers]
    for earned, units, cost in steps:
        margin = program.variable()
        objective[margin] = units
        program.row({margin: 1} | earned, lower=-ticks(cost, scale))
    offers: dict[int, Buyer] = {}

    def offer(buyer: Buyer, bundle: Bundle, value: Fraction) -> None:
        terms = {surpluses[buyer]: 1} | {prices[good]: units for good, units in bundle.items()}
        offers[program.row(terms, lower=ticks(value, scale))] = buyer._replace(holds=bundle)

    for buyer in buyers:
        if buyer.agent is not None:
            for bundle, value in _offers(market, buyer):
                offer(buyer, bundle, value)
        elif buyer.holds:
            offer(buyer, buyer.holds, buyer.value(market, buyer.holds))
    while True:
        control.report("Finding the best division of the goods")
        best, known = program.minimise(objective), len(offers)
        posted = {good: Fraction(best.values[index], scale) for good, index in prices.items()}
        for buyer in buyers:
            if buyer.agent is None:
                control.check()
                bundle, value = demand_within(market, market.bidders[buyer.bidder], posted)
                if (value - bundle.price(posted)) * scale > best.values[surpluses[buyer]]:
                    offer(buyer, bundle, value)
        if len(offers) == known:
            shares = [Share(offers[row], share) for row, share in sorted(best.duals.items()) if row in offers]
            return best.objective / scale, sorted(shares, key=lambda share: share.buyer.bidder)
