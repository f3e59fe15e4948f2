"""Putting a bidder's values into another bid language. Safe to run on a worker thread."""

from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.languages import Dots, Valuation
from solvers.market.package_conversion import to_packages

CONVERSIONS = {"packages": "a package table", "dots": "product-mix bids"}
"""The languages that a bidder can be put into, as a sentence names them."""


def converted(market: Market, index: int, language: str, control: Control) -> Valuation:
    bids, supplies = market.bidders[index].valuation, market.supplies
    if not bids.quasilinear:
        raise NotApplicable("it is not linear in money, so no other language can say what it wants")
    if market.lowest_wins:
        raise NotApplicable("where the lowest bid wins, the other language would ask other amounts")
    if isinstance(bids, Dots) and (any(bids.noncompetitive) or any(bids.references)):
        raise NotApplicable("its references and non-competitive bids would be lost; clear them first")
    if not market.supply or min(supplies.values()) < 0:
        raise NotApplicable("give the goods a supply first")
    if problem := next((one for one in bids.problems(supplies) if one.blocking), None):
        raise NotApplicable(f"mend its bids first ({problem})")
    if language == "dots":
        # Imported here, on the worker: it brings the whole product-mix engine with it.
        from solvers.mechanisms.product_mix.conversion import to_dots

        return to_dots(bids, market.supply, control)
    return to_packages(bids, market.supply, control)
