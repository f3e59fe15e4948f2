"""The efficient allocation, with each winner paying its own value."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from solvers.checks.efficiency import efficient as most_welfare
from solvers.checks.envy import bids_paid
from solvers.checks.feasibility import feasible
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms import product_mix
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.product_mix.explanation import stopped
from solvers.mechanisms.unfinished import no_welfare_program, stopped_outcome
from solvers.mechanisms.wording import winners_sentence
from solvers.outcome import Award, Check, Outcome
from solvers.welfare import efficient


def run(market: Market, options: Options, control: Control) -> Outcome:
    if product_mix.suits(market):
        try:
            clearing = product_mix.clear(market, control)
        except product_mix.Unfinished as stop:
            return stopped(market, stop.bound)
        return _charged(clearing.awards, clearing.cost, clearing.efficiency_checks())
    allocation = efficient(market, control)
    if not allocation.optimal:
        return stopped_outcome(market, replace(allocation, awards=_paying(allocation.awards)))
    awards, cost = allocation.awards, allocation.cost
    return _charged(
        awards, cost, (feasible(market, awards, cost), most_welfare(market, awards, allocation.bound))
    )


def _paying(awards: Sequence[Award]) -> tuple[Award, ...]:
    return tuple(award if award.seller else replace(award, payment=award.value) for award in awards)


def _charged(awards: Sequence[Award], cost: Fraction, efficiency: Sequence[Check]) -> Outcome:
    awards = _paying(awards)
    paid = " Each winner pays what it bid." if any(award.payment for award in awards) else ""
    return Outcome(
        bidders=awards,
        cost=cost,
        checks=(*efficiency, bids_paid(awards)),
        verdict=winners_sentence(awards) + paid,
    )


MECHANISM = Mechanism(
    name="pay-as-bid",
    title="Pay as bid",
    family="Sealed bids",
    rank=1,
    summary="The allocation with the most welfare; each winner pays what it bid.",
    explanation=(
        "The seller accepts the bids that are together worth most after her costs, and each winner pays its "
        "own bid. It is simple and always has an answer. But a bidder who bids its true value gains "
        "nothing, so real bidders bid less, and the revenue shown here is the most that this rule could "
        "raise."
    ),
    source="The winner determination problem, as in Fichtl 2023, chapter 2",
    why_not=no_welfare_program,
    run=run,
)
