"""Checks of an approximated equilibrium (the paper's Definition 1), from the bidders' own utilities."""

from collections.abc import Sequence
from fractions import Fraction

from solvers.checks.feasibility import feasible, verdict
from solvers.checks.item_prices import BIDDERS_CLAIM, SELLER_CLAIM, item_prices_paid, seller_fault
from solvers.control import Control
from solvers.market import NOTHING, Bundle, Market
from solvers.market.languages import Reports
from solvers.market.languages.base import Prices
from solvers.mechanisms.approximate.parties import Pair
from solvers.money import show_money
from solvers.outcome import Award, Check

NONE_CLAIM = "No prices clear the market"
LOWEST_CLAIM = "No lower prices clear the market"


def equilibrium(market: Market, awards: Sequence[Award], cost: Fraction, prices: Prices) -> tuple[Check, ...]:
    sold = Bundle.total(award.goods for award in awards)
    return (
        feasible(market, awards, cost),
        item_prices_paid(market, awards, prices),
        verdict(BIDDERS_CLAIM, _bidders_fault(market, awards, prices)),
        verdict(SELLER_CLAIM, seller_fault(market, sold, prices)),
    )


def _demanded(bids: Reports, market: Market, prices: Prices) -> list[Bundle]:
    utilities = {bundle: level for bundle, level in bids.utilities(prices).items() if bundle <= market.supply}
    return [bundle for bundle, level in utilities.items() if level == max(utilities.values())]


def _bidders_fault(market: Market, awards: Sequence[Award], prices: Prices) -> str | None:
    for bidder, award in zip(market.bidders, awards, strict=True):
        bids = bidder.valuation
        if isinstance(bids, Reports):
            content = award.goods in _demanded(bids, market, prices)
        else:
            content = award.value - award.goods.price(prices) >= bids.surplus(prices, market.supply)
        if not content:
            better = market.spell(bids.demand(prices, market.supply).bundle)
            return f"{bidder.name} gets {market.spell(award.goods)}, and would rather have {better}."
    return None


def none_clears(market: Market, corners: Sequence[Pair], control: Control) -> Check:
    """Try every sum of demanded bundles at each corner. For bidders who all give reports."""
    for corner in corners:
        control.check()
        prices, sales = dict(zip(market.names, corner, strict=True)), {NOTHING}
        for bidder in market.bidders:
            assert isinstance(bidder.valuation, Reports)
            sums = (sale + bundle for bundle in _demanded(bidder.valuation, market, prices) for sale in sales)
            sales = {sale for sale in sums if sale <= market.supply and sale.size <= market.room}
        if any(not seller_fault(market, sale, prices) for sale in sales):
            return verdict(NONE_CLAIM, f"It clears at {' and '.join(map(show_money, corner))}.")
    return verdict(
        NONE_CLAIM,
        None,
        f"Every assignment was tried at all {len(corners):,} corners of the indifference lines.",
    )
