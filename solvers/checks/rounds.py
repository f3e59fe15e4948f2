"""What only the auctions in rounds promise: one package a bidder, and where a tâtonnement ends."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.checks.case import Case, Promise
from solvers.checks.feasibility import verdict
from solvers.checks.item_prices import LOWEST_CLAIM, best_gain, to_within
from solvers.checks.properties.table import tabulate
from solvers.market import Bundle
from solvers.market.package_conversion import essential_bids
from solvers.market.seller import Seller
from solvers.money import ZERO, common_step, show_money
from solvers.optimise.submodular import minimise
from solvers.outcome import Check

_MOST_GOODS = 12
"""Whose prices are tried in sets."""


def _one_package_each(case: Case) -> Iterator[Check]:
    """Package prices clear the market in which a bidder's agents share one package."""
    market = case.market
    on_offer = [package for package, _ in case.outcome.prices if package <= market.supply]
    bidders = []
    for bidder in market.bidders:
        table = tabulate(bidder.valuation, market.supply, case.control)
        values = {package: table.value(package) for package in on_offer}
        bidders.append(replace(bidder, valuation=essential_bids(values, market.supply)))
    yield from promises.package_prices(replace(case, market=replace(market, bidders=tuple(bidders))))
    if (unions := case.certificate(Unions)) and any(len(parts) > 1 for parts in unions.parts):
        claim = "Packages that are united for one winner keep their total price and cost"
        yield verdict(claim, next(_union_faults(case, unions), None), to_within(case.outcome.slack))


def _union_faults(case: Case, unions: "Unions") -> Iterator[str]:
    prices = dict(case.outcome.prices)
    measures = {
        "is priced at": lambda one: prices.get(one, ZERO),
        "costs": Seller(case.market).stand_alone_cost,
    }
    for award, parts in zip(case.awards, unions.parts, strict=True):
        for verb, measure in measures.items() if len(parts) > 1 else ():
            whole, apart = measure(award.goods), sum(map(measure, parts), ZERO)
            if abs(whole - apart) > case.outcome.slack * len(parts):
                yield (
                    f"{case.market.spell(award.goods)}, which {award.name} wins, {verb} {show_money(whole)}, "
                    f"and its parts {show_money(apart)}."
                )


@dataclass(frozen=True)
class Unions:
    """A certificate of an ascending package auction, in which each bidder wins the union of its packages."""

    parts: Sequence[Sequence[Bundle]]
    """For each bidder."""
    proves: ClassVar[dict[Promise, Promise]] = {promises.package_prices: _one_package_each}


def lowest_prices(case: Case) -> Iterator[Check]:
    floors = Seller(case.market).floors
    goods = [good for good, price in case.outcome.item_prices.items() if price > floors[good]]
    yield from _no_move_clears(case, LOWEST_CLAIM, goods, goods, -1)


def highest_prices(case: Case) -> Iterator[Check]:
    sold = Bundle.total(award.goods for award in case.awards)
    claim = Mirrored("No good that is sold could be dearer", "No {good} that is bought could be cheaper")
    yield from _no_move_clears(case, claim, case.market.names, sold, 1)


def _no_move_clears(
    case: Case, claim: str, goods: Sequence[str], watched: Collection[str], way: int
) -> Iterator[Check]:
    """Whether moving the prices of any of these goods one step, a watched one among them, ends the clearing.

    Clearing prices minimise the Lyapunov function. For substitutes it is L♮-convex, so that one step tells,
    and its change is submodular in the set that moves (Fichtl 2023, publication 1, section 5).
    """
    market, outcome = case.market, case.outcome
    if outcome.slack or not outcome.assured:
        return
    if len(goods) > _MOST_GOODS:
        yield Check(
            claim, None, f"Too large to try every set of prices, which is limited to {_MOST_GOODS} goods."
        )
        return
    prices = outcome.item_prices
    seller, step = Seller(market), common_step([*market.amounts(), *prices.values()])

    def lyapunov(chosen: Collection[int]) -> int:
        """In steps, each of which outweighs a slight preference for moving watched goods."""
        moved = prices | {goods[index]: prices[goods[index]] + way * step for index in chosen}
        gains = (best_gain(market, bidder, moved) for bidder in market.bidders)
        steps = int(sum(gains, seller.best_profit(moved)) / step)
        return steps * (len(goods) + 1) - sum(goods[index] in watched for index in chosen)

    at_rest = lyapunov(())
    best = minimise(len(goods), lambda chosen: lyapunov(chosen) - at_rest, control=case.control)
    names = ", ".join(goods[index] for index in sorted(best.members))
    fault = f"The prices of {names} can {'rise' if way > 0 else 'fall'} by {show_money(step)}."
    yield verdict(claim, fault if best.value < 0 else None)
