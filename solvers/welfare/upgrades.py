"""Where a larger package can cost the seller less than the one bid on, a bid stands for that one too."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from solvers.market import Bundle, Market
from solvers.market.languages.packages import Agent, PackageBid, Packages
from solvers.market.offer import in_packages, offered_packages
from solvers.market.seller import Seller
from solvers.money import ZERO


def with_upgrades(market: Market) -> Market:
    """The market in package bids, each agent bidding on every offered package that could be best for it."""
    seller = Seller(market)
    offered = [package for package in offered_packages(market) if package <= market.supply]
    nodes = [package for package in offered if package in seller.node_costs]
    reach = cache(lambda package: frozenset(seller.reach(package)))
    firsts = {good.name: good.cost.first for good in market.goods}

    def never_cheaper(larger: Bundle, package: Bundle) -> bool:
        """It takes every step that the package takes, and its further steps save nothing even at best."""
        if not reach(package) <= reach(larger):
            return False
        further = (seller.node_costs[node].first for node in reach(larger) - reach(package))
        return sum(further, (larger - package).price(firsts)) >= 0

    @cache
    def upgrades(package: Bundle) -> list[Bundle]:
        candidates = offered if package in seller.node_costs else nodes
        return [larger for larger in candidates if package < larger and not never_cheaper(larger, package)]

    def upgraded(agent: Agent) -> Agent:
        values: dict[Bundle, Fraction] = {}
        for bid in agent:
            for package in (bid.bundle, *upgrades(bid.bundle)):
                values[package] = max(values.get(package, ZERO), bid.value)
        return tuple(PackageBid(package, value) for package, value in values.items())

    bidders = []
    for bidder in in_packages(market).bidders:
        assert isinstance(bidder.valuation, Packages)
        bidders.append(replace(bidder, valuation=Packages(tuple(map(upgraded, bidder.valuation.agents)))))
    return replace(market, bidders=tuple(bidders))
