"""The registry's entry."""

from dataclasses import replace

from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.offer import too_many_bundles
from solvers.mechanisms.entry import Mechanism, Option, Options
from solvers.mechanisms.rounds.clock.pool import why_no_pool
from solvers.mechanisms.rounds.clock.settlement import Sale
from solvers.mechanisms.unfinished import no_welfare_program
from solvers.mechanisms.universal_prices.envelopes import solve_pool
from solvers.mechanisms.universal_prices.general import solve_general
from solvers.mechanisms.wording import winners_sentence
from solvers.outcome import Outcome

MOST_BIDDERS = 40
"""For the general program."""


def _too_large(market: Market) -> str | None:
    if len(market.bidders) > MOST_BIDDERS:
        return f"Personal prices for every bundle are limited to {MOST_BIDDERS} bidders; use vcg."
    if reason := too_many_bundles(market):
        return f"Every bundle needs a personal price, so {reason}; use vcg."
    return None


def _why_not(market: Market) -> str | None:
    return no_welfare_program(market) or (why_no_pool(market, "vcg") and _too_large(market))


def _run(market: Market, options: Options, control: Control) -> Outcome:
    pooled = options["form"] == "auto" and not why_no_pool(market, "vcg")
    if pooled and not (sale := Sale.of(market, control)).doubts:
        outcome = solve_pool(sale, control)
    elif reason := _too_large(market):
        raise NotApplicable(reason)
    else:
        outcome = solve_general(market, control)
    if outcome.status != "solved":
        return outcome
    verdict = (
        f"{winners_sentence(outcome.bidders)} Personal prices clear the market with and without each bidder, "
        "and Vickrey payments follow from those prices alone."
    )
    return replace(outcome, verdict=verdict)


MECHANISM = Mechanism(
    name="universal-prices",
    title="Universal prices",
    family="Clearing prices",
    rank=60,
    summary=(
        "Personal prices that clear the market with and without each bidder, and the VCG payments they imply."
    ),
    explanation=(
        "Ordinary clearing prices show who should win, but not what each winner costs the others. Prices "
        "that would also clear the market without any one bidder do show it: a winner pays the revenue "
        "that the seller could make without it, less what she makes from the others now. Such prices "
        "always exist if each bidder may have its own. They are where the iterative Vickrey auction ends."
    ),
    source="Lahaie and Lubin 2025, section 3 and Appendix B",
    options=(
        Option(
            "form",
            "Form",
            "A pool of units has simple prices, made of one line for each economy. Otherwise each bundle "
            "has one.",
            choices=(("auto", "Simplest"), ("general", "Every bundle")),
        ),
    ),
    why_not=_why_not,
    run=_run,
)
