"""The conditions under which package prices support an allocation (Finster 2025, section 2.3)."""

from collections.abc import Iterator, Sequence
from functools import partial

from solvers.checks.conditions import Buyer, Condition
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.languages import Packages
from solvers.market.offer import offered_packages
from solvers.market.package_conversion import bundle_values
from solvers.market.seller import Seller
from solvers.mechanisms.clearing.pool import Rule
from solvers.mechanisms.clearing.price_set import Conditions
from solvers.mechanisms.clearing.sales import Sales
from solvers.money import common_scale
from solvers.optimise.program import ticks
from solvers.welfare.shelf import Shelf


def package_conditions(market: Market, buyers: Sequence[Buyer], control: Control) -> Conditions:
    offered, seller, scale = offered_packages(market), Seller(market), common_scale(market.amounts())
    shelf = Shelf(offered, market.supply)
    rules: list[Rule] = []
    budgets = []
    for buyer in buyers:
        values = _values(market, buyer, shelf, scale, control)
        if buyer.holds:
            held = shelf.places[buyer.holds]
            budgets.append(Rule(((held, 1),), values[held], partial(Condition, buyer, {buyer.holds: 1}, {})))
            rules += [budgets[-1], *_switches(buyer, held, values, offered)]
        else:
            rules += [
                Rule(((index, -1),), -value, partial(_switch, buyer, offered[index]))
                for index, value in values.items()
            ]
    sales = Sales(market, shelf, [buyer.holds for buyer in buyers if buyer.holds], scale, control)
    return Conditions(
        offered,
        scale,
        sales.floors,
        [*rules, *sales.listed],
        budgets,
        None if sales.complete else sales.objections,
        [seller.can_sell({package: 1}) for package in offered],
    )


def _values(market: Market, buyer: Buyer, shelf: Shelf, scale: int, control: Control) -> dict[int, int]:
    """In ticks, by package, where not zero. A package is worth the best bid within it."""
    bids, values = market.bidders[buyer.bidder].valuation, dict[int, int]()
    if isinstance(bids, Packages) and buyer.agent is not None:
        for worth, bundle in sorted(
            ((ticks(bid.value, scale), bid.bundle) for bid in bids.agents[buyer.agent]),
            key=lambda bid: bid[0],
        ):
            control.check()
            values.update(dict.fromkeys(shelf.holding(bundle), worth))
    else:
        table = bundle_values(bids, market.supply, control)
        values = {shelf.places[bundle]: ticks(value, scale) for bundle, value in table.items()}
    return {index: value for index, value in values.items() if value}


def _switches(buyer: Buyer, held: int, values: dict[int, int], offered: Sequence[Bundle]) -> Iterator[Rule]:
    for index, value in values.items():
        if index != held:
            terms = ((held, 1), (index, -1)) if held < index else ((index, -1), (held, 1))
            yield Rule(terms, values[held] - value, partial(_switch, buyer, offered[index]))


def _switch(buyer: Buyer, package: Bundle) -> Condition:
    return Condition(buyer, {buyer.holds: 1} if buyer.holds else {}, {package: 1})
