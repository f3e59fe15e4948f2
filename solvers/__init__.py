"""Equilibrium prices for indivisible goods, in exact arithmetic.

    market = solvers.load("land.market.json")
    outcome = solvers.solve(market, "package-equilibrium", prices="highest")

What `__all__` lists is public and kept working. Everything else is internal.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solvers.errors import InputError, NotApplicable
    from solvers.files.load import load
    from solvers.files.project import save
    from solvers.market import Market
    from solvers.mechanisms.run import solve
    from solvers.outcome import Outcome

__all__ = ["InputError", "Market", "NotApplicable", "Outcome", "load", "save", "solve"]

_HOMES = {
    "InputError": "errors",
    "Market": "market",
    "NotApplicable": "errors",
    "Outcome": "outcome",
    "load": "files.load",
    "save": "files.project",
    "solve": "mechanisms.run",
}


def __getattr__(name: str) -> object:
    """Each name is imported on first use, so that the window can open before the file readers have loaded."""
    if name not in _HOMES:
        raise AttributeError(f"module 'solvers' has no attribute '{name}'")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
