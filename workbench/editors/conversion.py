"""Putting a bidder's values into another bid language. Safe to run on a worker thread."""

from collections.abc import Callable

from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Bundle, Market
from solvers.market.languages import Valuation
from solvers.market.offer import package_table


def _to_packages(bids: Valuation, supply: Bundle, control: Control) -> Valuation:
    return package_table(bids, supply)


CONVERSIONS: dict[str, tuple[str, Callable[[Valuation, Bundle, Control], Valuation]]] = {
    "packages": ("a package table", _to_packages),
}
"""By the language that they give: its name in a sentence, and the function."""


def converted(market: Market, index: int, language: str, control: Control) -> Valuation:
    bids, supplies = market.bidders[index].valuation, {good.name: good.supply for good in market.goods}
    if not bids.quasilinear:
        raise NotApplicable("it is not linear in money, so no other language can say what it wants")
    if not market.supply or min(supplies.values()) < 0:
        raise NotApplicable("give the goods a supply first")
    if problem := next((one for one in bids.problems(supplies) if one.blocking), None):
        raise NotApplicable(f"mend its bids first ({problem})")
    return CONVERSIONS[language][1](bids, market.supply, control)
