"""The efficient allocation (Fichtl 2023, chapter 2), with each winner paying its own value."""

from dataclasses import replace

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms.allotment import Allotment, allot_then, too_many_to_cost
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.features import COST_GRAPH
from solvers.mechanisms.wording import winners_sentence
from solvers.outcome import Outcome


def run(market: Market, options: Options, control: Control) -> Outcome:
    """Whoever wins in the best allocation pays, even if a stop means that it is only the best so far."""
    outcome = allot_then(_announce, market, control)
    awards = (award if award.seller else replace(award, payment=award.value) for award in outcome.bidders)
    return replace(outcome, bidders=tuple(awards))


def _announce(allotment: Allotment) -> Outcome:
    allocation = allotment.allocation
    paid = (
        f" Each winner {allotment.market.words.pays} what it bid."
        if any(allocation.awards[at].value for at in allocation.winners)
        else ""
    )
    return Outcome(
        bidders=allocation.awards,
        cost=allocation.cost,
        verdict=winners_sentence(allocation.awards, allotment.market.words.bidder) + paid,
    )


MECHANISM = Mechanism(
    name="pay-as-bid",
    title="Pay as bid",
    family="Sealed bids",
    rank=1,
    summary=Mirrored(
        "The allocation with the most welfare; each winner pays what it bid.",
        "The offers that save most win, and each is paid what it asked.",
    ),
    explanation=Mirrored(
        "The seller accepts the bids that are together worth most after her costs, and each winner pays its "
        "own bid. It is simple and always has an answer. But a bidder who bids its true value gains "
        "nothing, so real bidders bid less, and the revenue shown here is the most that this rule could "
        "raise.",
        "The {seller} accepts the offers that together save most on its ceilings, and each winner is paid "
        "what it asked. It is simple and always has an answer. But a {bidder} who asks only its true cost "
        "gains nothing, so real {bidder}s ask more, and the amount shown here is the least that this rule "
        "could spend.",
    ),
    source="The winner determination problem, as in Fichtl 2023, chapter 2",
    promises=(promises.efficient, promises.pays_bid),
    honours=COST_GRAPH | {"groups", "caps", "lowest-wins", "lot"},
    limits=too_many_to_cost,
    own_words=True,
    run=run,
)
