"""The bid languages, one module each."""

from solvers.market.languages.additive import Additive
from solvers.market.languages.assignment import Assignment
from solvers.market.languages.base import Valuation
from solvers.market.languages.dots import Dots
from solvers.market.languages.matroid import Matroid
from solvers.market.languages.packages import Packages
from solvers.market.languages.reports import Reports
from solvers.market.languages.units import Units

LANGUAGES: dict[str, type[Valuation]] = {
    kind.language: kind for kind in (Packages, Dots, Units, Additive, Matroid, Assignment, Reports)
}
"""Each class, called with no arguments, gives a bidder who wants nothing yet."""

__all__ = [
    "LANGUAGES",
    "Additive",
    "Assignment",
    "Dots",
    "Matroid",
    "Packages",
    "Reports",
    "Units",
    "Valuation",
]
