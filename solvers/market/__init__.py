"""The market as immutable data: goods, the seller's costs and graph, bidders and their bid languages."""

from solvers.market.bundle import NOTHING, Bundle
from solvers.market.costs import Cost, Step
from solvers.market.model import Bidder, Good, Market, Node
from solvers.market.problem import Problem

__all__ = ["NOTHING", "Bidder", "Bundle", "Cost", "Good", "Market", "Node", "Problem", "Step"]
