"""What a mechanism built on the efficient allocation returns when it is stopped, or cannot run."""

from solvers.checks.feasibility import feasible
from solvers.market import Market
from solvers.market.offer import too_many_bundles
from solvers.mechanisms.entry import not_linear_in_money
from solvers.money import show_money
from solvers.outcome import Outcome
from solvers.welfare import Allocation


def stopped_outcome(market: Market, allocation: Allocation, *, checked: bool = True) -> Outcome:
    """Not `checked` where valuing what each bidder wins would hold up the stop."""
    if allocation.optimal:
        verdict = "Stopped before the payments were settled. The allocation is the best one."
    else:
        verdict = (
            f"Stopped early. The best allocation found so far has welfare {show_money(allocation.welfare)}"
        )
        bound = allocation.bound
        verdict += "." if bound is None else f"; none has more than {show_money(bound)}."
    return Outcome(
        status="stopped",
        bidders=allocation.awards,
        cost=allocation.cost,
        checks=(feasible(market, allocation.awards, allocation.cost),) if checked else (),
        verdict=verdict,
        details={"bound": allocation.bound},
    )


def no_welfare_program(market: Market) -> str | None:
    """The refusal shared by the mechanisms that start from the efficient allocation."""
    if reason := not_linear_in_money(market):
        return reason
    if market.packaging and (reason := too_many_bundles(market)):
        return f"Packages carry costs, so {reason}; give it package bids."
    return None
