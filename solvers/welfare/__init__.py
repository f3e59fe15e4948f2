"""Who should win what: the welfare problem for any mix of bid languages, and the questions built on it."""

from solvers.welfare.allocation import Allocation, efficient
from solvers.welfare.coalitions import best_offer

__all__ = ["Allocation", "best_offer", "efficient"]
