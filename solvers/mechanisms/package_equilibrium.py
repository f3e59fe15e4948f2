"""One price per offered package (Finster 2025, sections 2 and 3).

Existence is decided on the true set of prices. His Proposition 4 holds in one direction only: SWLP lets the
seller choose fractional sales that are no mixture of real ones, so prices can exist although it has a gap.
"""

from dataclasses import replace
from fractions import Fraction

from solvers.checks.conditions import Buyer, Proof, extreme_revenue, no_prices
from solvers.checks.efficiency import efficient
from solvers.checks.feasibility import feasible
from solvers.checks.package_prices import package_equilibrium
from solvers.control import Control, Stopped
from solvers.market import Market
from solvers.market.offer import too_many_bundles
from solvers.market.package_conversion import with_package_bids
from solvers.mechanisms.clearing.buyers import buyers_of
from solvers.mechanisms.clearing.explanation import (
    conflict_details,
    conflict_table,
    explanation_table,
    price_terms,
)
from solvers.mechanisms.clearing.packages import package_conditions
from solvers.mechanisms.clearing.price_set import NoPrices, PriceSet
from solvers.mechanisms.clearing.ranges import RANGES, with_ranges
from solvers.mechanisms.entry import PRICES, Mechanism, Options, not_linear_in_money
from solvers.mechanisms.unfinished import stopped_outcome
from solvers.mechanisms.wording import counted, winners_sentence
from solvers.money import ZERO, show_money
from solvers.outcome import Outcome, Price, sale_of
from solvers.welfare import Allocation
from solvers.welfare.allocation import allocate
from solvers.welfare.program import WelfareProgram

MOST_RANGES_UNASKED = 8


def run(market: Market, options: Options, control: Control) -> Outcome:
    welfare = WelfareProgram(market, control)
    allocation, _ = allocate(market, welfare, control)
    if not allocation.optimal:
        return stopped_outcome(market, allocation)
    try:
        return _priced(market, allocation, _relaxation(market, welfare, control), options, control)
    except Stopped:
        return stopped_outcome(market, allocation)


def _relaxation(market: Market, welfare: WelfareProgram, control: Control) -> Fraction:
    """The value of Finster's SWLP, in which every bidder bids in packages."""
    if welfare.bids.languages - {"packages"}:
        welfare = WelfareProgram(with_package_bids(market, control), control)
    return welfare.solver.relaxed()


def _priced(
    market: Market, allocation: Allocation, relaxation: Fraction, options: Options, control: Control
) -> Outcome:
    control.report("Finding prices")
    buyers, highest = buyers_of(market, allocation), options["prices"] == "highest"
    conditions = package_conditions(market, buyers, control)
    price_set = PriceSet(conditions, control)
    sold = sale_of([award for award in allocation.awards if not award.seller])
    try:
        amounts, proof = price_set.select(
            {index: sold[package] for index, package in enumerate(conditions.bundles) if package in sold},
            highest=highest,
        )
    except NoPrices as none:
        return _unpriced(market, allocation, buyers, none.conflict, relaxation)
    prices = tuple(map(Price, conditions.bundles, amounts))
    posted = dict(prices)
    awards = tuple(
        award
        if award.seller
        else replace(award, payment=sum((posted[package] for package in award.bundles), ZERO))
        for award in allocation.awards
    )
    terms = price_terms(market, prices, sale_of(awards))
    explanation = explanation_table(market, prices, terms)
    if relaxation > allocation.welfare:
        note = (
            f" Fractions of packages would give welfare {show_money(relaxation)} (Finster's SWLP); prices "
            "exist all the same, because the seller cannot sell fractions."
        )
        explanation = replace(explanation, note=explanation.note + note)
    details = {
        "relaxation": relaxation,
        "terms": [
            {"bundle": bundle, "psi": cost + margin, "cost": cost, "margin": margin}
            for bundle, (cost, margin) in terms.items()
        ],
    }
    control.report("Checking the result")
    checks = (
        feasible(market, awards, allocation.cost),
        *package_equilibrium(market, awards, posted, control),
        extreme_revenue(market, awards, buyers, proof, highest=highest, by_item=False),
    )
    outcome = Outcome(
        bidders=awards,
        cost=allocation.cost,
        prices=prices,
        checks=checks,
        verdict=f"The market clears. {winners_sentence(awards)}",
        tables=(explanation,),
        details=details,
    )
    wanted = options["ranges"] or len(prices) <= MOST_RANGES_UNASKED
    return with_ranges(outcome, price_set) if wanted else outcome


def _unpriced(
    market: Market, allocation: Allocation, buyers: list[Buyer], conflict: Proof, relaxation: Fraction
) -> Outcome:
    awards = allocation.awards
    conditions = conflict_details(market, sale_of(awards), conflict)
    return Outcome(
        status="no-equilibrium",
        bidders=awards,
        cost=allocation.cost,
        checks=(
            feasible(market, awards, allocation.cost),
            efficient(market, awards, allocation.bound),
            no_prices(market, awards, buyers, conflict),
        ),
        verdict=(
            f"No package prices clear this market: {counted(len(conditions), 'condition')} cannot all hold. "
            "The allocation shown is the best one."
        ),
        tables=(conflict_table(conditions),),
        details={"relaxation": relaxation, "conflict": conditions},
    )


def _why_not(market: Market) -> str | None:
    if reason := not_linear_in_money(market):
        return reason
    if reason := too_many_bundles(market):
        return f"{reason}; " + ("give it package bids." if market.packaging else "use walrasian.")
    return None


MECHANISM = Mechanism(
    name="package-equilibrium",
    title="Package equilibrium",
    family="Clearing prices",
    rank=1,
    summary="One price for each package on offer that clears the market, or proof that there is none.",
    explanation=(
        "Each good and each package has its own price, the same for everyone. The prices clear the market "
        "when every bidder wins what it would choose at them, and the seller sells what earns her most "
        "after her costs, packaging included. A package may cost more or less than its parts, so this can "
        "work where goods are worth more together and one price per good fails. If no prices work, it names "
        "the conditions that conflict."
    ),
    source="Finster 2025, Selling Multiple Complements with Packaging Costs, sections 2 and 3",
    options=(PRICES, RANGES),
    why_not=_why_not,
    run=run,
)
