"""Whether an allocation has the greatest welfare."""

from collections.abc import Sequence
from fractions import Fraction

from solvers.checks.enumeration import LIMIT, Enumeration, TooLarge
from solvers.checks.feasibility import verdict
from solvers.market import Market
from solvers.market.seller import Seller
from solvers.money import show_money
from solvers.outcome import Award, Check, sale_of

EFFICIENT_CLAIM = "No other allocation has more welfare"


def welfare_of(market: Market, awards: Sequence[Award]) -> Fraction:
    return sum((award.value for award in awards), -Seller(market).cost(sale_of(awards)))


def efficient(market: Market, awards: Sequence[Award], best: Fraction | None = None) -> Check:
    """A market too large to enumerate is held to `best`, the optimum according to a solver."""
    try:
        best, by_solver = Enumeration(market).best(), False
    except TooLarge:
        if best is None:
            return Check(EFFICIENT_CLAIM, None, LIMIT)
        by_solver = True
    welfare = welfare_of(market, awards)
    fault = (
        None if welfare == best else f"Its welfare is {show_money(welfare)}; the best is {show_money(best)}."
    )
    evidence = "It meets the solver's upper bound." if by_solver else "Every allocation was tried."
    return verdict(EFFICIENT_CLAIM, fault, evidence, by_solver=by_solver)
