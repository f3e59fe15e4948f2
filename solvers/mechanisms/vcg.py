"""The efficient allocation, with the payments of Vickrey, Clarke and Groves.

A winner pays the greatest welfare of the market without it, its marginal economy, less the welfare that the
others have with it (Lahaie and Lubin 2025).
"""

from collections.abc import Mapping
from dataclasses import replace

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.checks.optimum import Optimum
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms.allotment import Allotment, allot_then, too_many_to_cost
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.features import COST_GRAPH
from solvers.mechanisms.wording import in_money, winners_sentence
from solvers.outcome import Cell, Outcome, Table

_PAYS = (
    "Why each winner pays this",
    ("Winner", "Others without it", "Others with it", "Pays"),
    "A winner pays the difference that it makes to everyone else's welfare, the seller's costs included.",
    "Each winner pays what its winning costs the others.",
)
_PAID = (
    "Why each winner is paid this",
    ("Winner", "Bid", "Saving with it", "Saving without it", "Is paid"),
    "A winner is paid its bid, plus the difference that it makes to what the best bids save on the ceilings.",
    "Each winner is paid the most that it could have asked and still won.",
)


def run(market: Market, options: Options, control: Control) -> Outcome:
    return allot_then(_charge, market, control)


def _charge(allotment: Allotment) -> Outcome:
    allocation, economies = allotment.allocation, allotment.without_each_winner()
    awards = list(allocation.awards)
    for winner, economy in economies.items():
        others = allocation.welfare - awards[winner].value
        awards[winner] = replace(awards[winner], payment=economy.welfare - others)
    outcome = Outcome(bidders=tuple(awards), cost=allocation.cost, certificates=tuple(economies.values()))
    return outcome if allotment.control.bare else _explained(allotment.market, outcome, economies)


def _explained(market: Market, outcome: Outcome, economies: Mapping[int, Optimum]) -> Outcome:
    terms, welfare = market.terms, outcome.welfare
    winners = [(outcome.bidders[winner], economy.welfare) for winner, economy in economies.items()]
    rows: list[tuple[Cell, ...]] = []
    for award, alone in winners:
        bid, paid = (terms.amount(award.goods, amount) for amount in (award.value, award.payment))
        if terms.lowest:
            rows.append((award.name, bid, terms.total(welfare), terms.total(alone), paid))
        else:
            rows.append((award.name, terms.total(alone), terms.total(welfare - award.value), paid))
    title, columns, note, rule = _PAID if terms.lowest else _PAYS
    return replace(
        outcome,
        verdict=winners_sentence(outcome.bidders, market.words.bidder) + (f" {rule}" if rows else ""),
        tables=(in_money(market, Table(title, columns, tuple(rows), note)),) if rows else (),
        details={"welfare_without": {award.name: terms.total(alone) for award, alone in winners}},
    )


MECHANISM = Mechanism(
    name="vcg",
    title="Vickrey-Clarke-Groves",
    family="Sealed bids",
    rank=2,
    summary=Mirrored(
        "The allocation with the most welfare; each winner pays what its winning costs the others.",
        "The offers that save most win, and each is paid what it asked, plus the saving that it brings.",
    ),
    explanation=Mirrored(
        "The goods go where they are worth most. A winner pays the welfare that everyone else would have "
        "had without it, less what they have now. Its own bid does not set its payment, so bidding its true "
        "values is its best strategy. When goods are worth more together, revenue can be very low, and "
        "losers may have offered more than the winners pay; core payments mend that.",
        "The {seller} accepts the offers that together save most on its ceilings. A winner is paid what it "
        "asked, plus the saving that would be lost without it. Its own offer does not set its payment, so "
        "asking its true cost is its best strategy. When goods are cheaper to supply together, the winners "
        "may be paid more than losers asked for the same goods; core payments mend that.",
    ),
    source="Vickrey, Clarke and Groves, as in Lahaie and Lubin 2025",
    promises=(promises.efficient, promises.vickrey, promises.individually_rational),
    honours=COST_GRAPH | {"groups", "caps", "lowest-wins", "lot"},
    limits=too_many_to_cost,
    own_words=True,
    run=run,
)
