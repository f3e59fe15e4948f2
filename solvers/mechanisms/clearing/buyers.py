"""The parties that each take one bundle, and their names."""

from solvers.checks.conditions import Buyer
from solvers.market import NOTHING, Market
from solvers.market.languages import Packages
from solvers.welfare import Allocation


def buyers_of(market: Market, allocation: Allocation) -> list[Buyer]:
    buyers = []
    for index, bidder in enumerate(market.bidders):
        if isinstance(bidder.valuation, Packages):
            won = allocation.agents[index]
            buyers += [
                Buyer(index, agent, won.get(agent, NOTHING)) for agent in range(len(bidder.valuation.agents))
            ]
        else:
            buyers.append(Buyer(index, None, allocation.awards[index].goods))
    return buyers


def buyer_name(market: Market, buyer: Buyer) -> str:
    bidder = market.bidders[buyer.bidder]
    if (
        isinstance(bidder.valuation, Packages)
        and buyer.agent is not None
        and len(bidder.valuation.agents) > 1
    ):
        return f"{bidder.name} (agent {buyer.agent + 1})"
    return bidder.name
