"""The efficient allocation, with the payments of Vickrey, Clarke and Groves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from solvers.checks.efficiency import efficient
from solvers.checks.envy import no_loss
from solvers.checks.feasibility import feasible
from solvers.checks.vickrey import vickrey_payments, within_clearing_bills
from solvers.control import Control, Stopped
from solvers.market import Market
from solvers.mechanisms import product_mix
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.product_mix.explanation import stopped
from solvers.mechanisms.unfinished import no_welfare_program, stopped_outcome
from solvers.mechanisms.wording import winners_sentence
from solvers.outcome import Check, Outcome, Table
from solvers.welfare import Allocation
from solvers.welfare.allocation import allocate
from solvers.welfare.marginal import marginal_economies
from solvers.welfare.program import WelfareProgram


def run(market: Market, options: Options, control: Control) -> Outcome:
    if product_mix.suits(market):
        return _for_dot_bids(market, control)
    welfare = WelfareProgram(market, control)
    allocation, best = allocate(market, welfare, control)
    if best is None:
        return stopped_outcome(market, allocation)
    try:
        economies = marginal_economies(welfare, best, allocation.winners, control)
    except Stopped:
        return stopped_outcome(market, allocation)
    without = {winner: economy.objective for winner, economy in economies.items()}
    awards = allocation.awards
    checks = feasible(market, awards, allocation.cost), efficient(market, awards, allocation.bound)
    return _charged(market, allocation, without, checks)


def _for_dot_bids(market: Market, control: Control) -> Outcome:
    """Each economy's welfare is the minimum of its Lyapunov function."""
    try:
        clearing = product_mix.clear(market, control)
    except product_mix.Unfinished as stop:
        return stopped(market, stop.bound)
    allocation = clearing.unpaid
    try:
        without = clearing.welfare_without(allocation.winners)
        outcome = _charged(market, allocation, without, clearing.efficiency_checks())
    except Stopped:
        return stopped_outcome(market, allocation, checked=False)
    return replace(outcome, checks=(*outcome.checks, within_clearing_bills(outcome.bidders, clearing.awards)))


def _charged(
    market: Market, allocation: Allocation, without: Mapping[int, Fraction], efficiency: Sequence[Check]
) -> Outcome:
    """`without` is the welfare of each winner's marginal economy."""
    awards, rows, welfare = list(allocation.awards), [], allocation.welfare
    for winner, alone in without.items():
        others = welfare - awards[winner].value
        awards[winner] = replace(awards[winner], payment=alone - others)
        rows.append((awards[winner].name, alone, others, alone - others))
    table = Table(
        "Why each winner pays this",
        ("Winner", "Others without it", "Others with it", "Pays"),
        tuple(rows),
        "A winner pays the difference that it makes to everyone else's welfare, the seller's costs included.",
    )
    return Outcome(
        bidders=tuple(awards),
        cost=allocation.cost,
        checks=(
            *efficiency,
            vickrey_payments(market, awards, without),
            no_loss(awards),
        ),
        verdict=winners_sentence(awards)
        + (" Each winner pays what its winning costs the others." if rows else ""),
        tables=(table,) if rows else (),
        details={
            "welfare_without": {market.bidders[winner].name: alone for winner, alone in without.items()}
        },
    )


MECHANISM = Mechanism(
    name="vcg",
    title="Vickrey-Clarke-Groves",
    family="Sealed bids",
    rank=2,
    summary="The allocation with the most welfare; each winner pays what its winning costs the others.",
    explanation=(
        "The goods go where they are worth most. A winner pays the welfare that everyone else would have "
        "had without it, less what they have now. Its own bid does not set its payment, so bidding its true "
        "values is its best strategy. When goods are worth more together, revenue can be very low, and "
        "losers may have offered more than the winners pay; core payments mend that."
    ),
    source="Vickrey, Clarke and Groves, as in Lahaie and Lubin 2025",
    why_not=no_welfare_program,
    run=run,
)
