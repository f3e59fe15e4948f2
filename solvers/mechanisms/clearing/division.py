"""The best fractional allocation (Fichtl's LP relaxation over bundles), by generating bundles on demand.

It is the dual of: minimise the buyers' surplus plus the seller's profit over all item prices.
"""

from collections.abc import Sequence
from fractions import Fraction

from solvers.checks.conditions import Buyer
from solvers.checks.fractional import Share
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.languages import Packages
from solvers.money import common_scale
from solvers.optimise.linear import LinearProgram
from solvers.optimise.program import ticks


def best_fractions(market: Market, buyers: Sequence[Buyer], control: Control) -> tuple[Fraction, list[Share]]:
    """Its welfare, and the shares."""
    scale, program = common_scale(market.amounts()), LinearProgram(control)
    prices = {good: program.variable() for good in market.names}
    surpluses = {buyer: program.variable() for buyer in buyers}
    objective = dict.fromkeys(surpluses.values(), 1)
    scarcity = {} if market.capacity is None else {program.variable(): 1}
    objective |= dict.fromkeys(scarcity, market.capacity or 0)
    for good in market.goods:
        for units, cost in good.cost.runs(good.supply):
            margin = program.variable()
            objective[margin] = units
            program.row({margin: 1, prices[good.name]: -1} | scarcity, lower=-ticks(cost, scale))
    offers: dict[int, Buyer] = {}

    def offer(buyer: Buyer, bundle: Bundle, value: Fraction) -> None:
        terms = {surpluses[buyer]: 1} | {prices[good]: units for good, units in bundle.items()}
        offers[program.row(terms, lower=ticks(value, scale))] = buyer._replace(holds=bundle)

    for buyer in buyers:
        bids = market.bidders[buyer.bidder].valuation
        if isinstance(bids, Packages) and buyer.agent is not None:
            for bid in bids.agents[buyer.agent]:
                if bid.bundle <= market.supply:
                    offer(buyer, bid.bundle, bid.value)
        elif buyer.holds:
            offer(buyer, buyer.holds, bids.value(buyer.holds))
    while True:
        control.report("Finding the best division of the goods")
        best, known = program.minimise(objective), len(offers)
        posted = {good: Fraction(best.values[index], scale) for good, index in prices.items()}
        for buyer in buyers:
            if buyer.agent is None:
                control.check()
                bundle, value = market.bidders[buyer.bidder].valuation.demand(posted, market.supply)
                if (value - bundle.price(posted)) * scale > best.values[surpluses[buyer]]:
                    offer(buyer, bundle, value)
        if len(offers) == known:
            shares = [Share(offers[row], share) for row, share in sorted(best.duals.items()) if row in offers]
            return best.objective / scale, sorted(shares, key=lambda share: share.buyer.bidder)
