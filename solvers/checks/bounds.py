"""Reserves as mere bounds: unsold goods count nothing, and no bid or payment is below its reserve."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

from solvers.checks.buying import Mirrored
from solvers.checks.case import Case, Promise
from solvers.checks.feasibility import verdict
from solvers.control import Control
from solvers.market import Market
from solvers.market.languages.packages import Packages
from solvers.market.package_conversion import with_package_bids
from solvers.market.seller import Seller
from solvers.money import ZERO, show_money
from solvers.outcome import Award, Check


def admitted(market: Market, control: Control) -> Market:
    """The market without costs, in package bids, of which the buyers keep those that reach their reserves."""
    seller = Seller(market)
    if not any(seller.amounts()):
        return market
    reserve, bidders = cache(seller.stand_alone_cost), []
    for bidder in with_package_bids(market, control).bidders:
        agents = (
            tuple(bid for bid in agent if bidder.seller or bid.value >= reserve(bid.bundle))
            for agent in bidder.valuation.agents or ()
        )
        bidders.append(replace(bidder, valuation=Packages(agents)))
    return replace(market.with_costs(lambda _: ZERO), bidders=tuple(bidders))


def reserves(market: Market, awards: Sequence[Award]) -> dict[int, Fraction]:
    """By winner: what the seller would ask for each of its bundles, were it all that she sold."""
    seller = Seller(market)
    return {
        index: sum(map(seller.stand_alone_cost, award.bundles), ZERO)
        for index, award in enumerate(awards)
        if award.bundles and not award.seller
    }


def reserve_weights(
    market: Market, awards: Sequence[Award], known: Mapping[int, Fraction]
) -> dict[int, Fraction]:
    """The `reserves`, unless they are `known`, as the user has them: ceilings, if the lowest bid wins."""
    asked = known or reserves(market, awards)
    return {winner: max(ZERO, market.terms.amount(awards[winner].goods, asked[winner])) for winner in asked}


def valued_in(market: Market, awards: Sequence[Award]) -> tuple[Award, ...]:
    """The same winnings, at this market's bids for them."""
    return tuple(
        replace(award, value=bidder.valuation.value_of(award.bundles)) if award.bundles else award
        for bidder, award in zip(market.bidders, awards, strict=True)
    )


def within_bounds(*promises: Promise) -> Promise:
    """The promises as they hold among the `admitted` bids, with nobody paying less than its reserve."""

    def promise(case: Case) -> Iterator[Check]:
        bounds, bids = reserves(case.market, case.awards), admitted(case.market, case.control)
        faults = (
            f"{award.name} pays {show_money(award.payment)}, and its reserve is {show_money(bounds[index])}."
            for index, award in enumerate(case.awards)
            if index in bounds and award.payment < bounds[index]
        )
        claim = Mirrored(
            "No winner pays less than the reserve of what it wins",
            "No winner is paid more than the ceiling of what it wins",
        )
        yield verdict(claim, next(faults, None))
        awards = case.awards if bids is case.market else valued_in(bids, case.awards)
        outcome = replace(case.outcome, bidders=awards, cost=ZERO)
        resolve = case.resolve and partial(case.resolve, market=bids)
        among = Case(bids, outcome, promises, case.control, resolve, bounds)
        for one in promises:
            yield from among.test(one)

    return promise
