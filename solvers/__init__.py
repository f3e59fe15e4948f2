"""Equilibrium prices for indivisible goods, in exact arithmetic.

    market = solvers.load("land.market.json")
    outcome = solvers.solve(market, "package-equilibrium", prices="highest")

What `__all__` lists is public and kept working. Everything else is internal.
"""

from solvers.errors import InputError, NotApplicable
from solvers.files.load import load
from solvers.files.project import save
from solvers.market import Market
from solvers.mechanisms.run import solve
from solvers.outcome import Outcome

__all__ = ["InputError", "Market", "NotApplicable", "Outcome", "load", "save", "solve"]
