"""What these formats are known for, found by the bidders' true values once an auction is over."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from solvers.control import Control, Limited, Stopped
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.plain import benchmark
from solvers.mechanisms.allotment import Allotment
from solvers.mechanisms.run import run
from solvers.mechanisms.wording import counted, listed
from solvers.outcome import Outcome, Table
from solvers.welfare.supply_table import SupplyTable

_SECONDS = 20
"""For the best welfare, and for the same auction without its activity rule."""


class AuctionFinding(NamedTuple):
    """One way in which a finished auction fell short, and by how much."""

    kind: str
    text: str
    amount: Fraction | int
    bidder: str | None = None


_TITLES = {
    "welfare": "Welfare lost",
    "activity": "Activity rule",
    "unsold": "Unsold lots",
    "loss": "Winner's loss",
    "barred": "Barred",
}


def review(market: Market, outcome: Outcome, control: Control) -> Outcome:
    if outcome.status != "solved" or outcome.faulty:
        return outcome
    if unknown := [one.name for one in market.bidders if one.only_recorded]:
        told = [one.text for one in _unsold(market, outcome)]
        told.append(f"No values are given for {listed(unknown)}, so welfare and gains are unknown.")
        return replace(outcome, verdict=" ".join((outcome.verdict, *told)), valued=False)
    lost, best = list[AuctionFinding](), None
    with suppress(Stopped, NotApplicable):
        limited = Limited(control, _SECONDS)
        most, proved = _most_welfare(benchmark(market), limited)
        best = most if proved else None
        if most > outcome.welfare:
            lost.append(_shortfall(market, outcome, most, proved=proved))
            lost += _cost_of_activity(market, outcome, limited)
    losses = list(_losses(market, outcome))
    findings = [*lost, *_unsold(market, outcome), *losses, *_barred(market, outcome)]
    told = [one.text for one in findings if one.kind != "barred" and (one.kind != "loss" or len(losses) == 1)]
    if len(losses) > 1:
        told.insert(1, f"{listed([one.bidder or '' for one in losses])} pay more than their values.")
    if best == outcome.welfare and outcome.winners:
        told.insert(0, "No allocation has more welfare.")
    table = Table(
        "Findings", ("Finding", "What happened"), tuple((_TITLES[one.kind], one.text) for one in findings)
    )
    return replace(
        outcome,
        verdict=" ".join((outcome.verdict, *told)),
        tables=(table, *outcome.tables) if findings else outcome.tables,
        details={**outcome.details, "best_welfare": best, "findings": findings},
    )


def _most_welfare(market: Market, control: Control) -> tuple[Fraction, bool]:
    """The most found, and whether it is the best. No tie need be broken, which would take a program."""
    if SupplyTable.suits(market):
        return SupplyTable(market, control).best().worth, True
    allocation = Allotment(market, control).allocation
    return allocation.welfare, allocation.optimal


def _shortfall(market: Market, outcome: Outcome, best: Fraction, *, proved: bool) -> AuctionFinding:
    lost = best - outcome.welfare
    share = f"{float(100 * lost / best):.3g}%" if best > 0 else ""
    amount = market.notation.show_total(lost) + (f" ({share})" if share else "")
    return AuctionFinding(
        "welfare", f"Welfare is {'' if proved else 'at least '}{amount} short of the best.", lost
    )


def _cost_of_activity(market: Market, outcome: Outcome, control: Control) -> Iterator[AuctionFinding]:
    """Recorded bids cannot be made again under other rules."""
    seated = any(bidder.seat(outcome.mechanism) for bidder in market.bidders)
    if seated or outcome.options["activity"] == "none":
        return
    if outcome.details["barred"] or any(
        bid["amount"] == bid.get("cap") for bid in outcome.details.get("bids", ())
    ):
        # Only the allocation is wanted, so the quickest payments will do.
        changes = {"activity": "none"} | ({"payment": "pay-as-bid"} if "payment" in outcome.options else {})
        free = run(
            market, outcome.mechanism, {**outcome.options, **changes}, Limited(control, None, bare=True)
        )
        if free.status == "solved" and (gain := free.welfare - outcome.welfare) > 0:
            text = f"Without the activity rule, welfare would be {market.notation.show_total(gain)} more."
            yield AuctionFinding("activity", text, gain)


def _unsold(market: Market, outcome: Outcome) -> Iterator[AuctionFinding]:
    if outcome.winners and (left := market.supply - outcome.sold):
        named = listed([f"{count:,} of {good}" for good, count in left.items()])
        yield AuctionFinding(
            "unsold", f"{counted(left.size, 'lot')} stay{'s' * (left.size == 1)} unsold: {named}.", left.size
        )


def _losses(market: Market, outcome: Outcome) -> Iterator[AuctionFinding]:
    show = market.notation.show_total
    for award in outcome.bidders:
        if award.surplus < 0:
            text = (
                f"{award.name} is left with {market.spell(award.goods)}, worth {show(award.value)} to it, "
                f"for {show(award.payment)}: a loss of {show(-award.surplus)}."
            )
            yield AuctionFinding("loss", text, -award.surplus, award.name)


def _barred(market: Market, outcome: Outcome) -> Iterator[AuctionFinding]:
    for one in outcome.details["barred"]:
        text = (
            f"Its limit in points kept {one['bidder']} from its best bundle in "
            f"{counted(one['rounds'], 'round')}, first from {market.spell(one['bundle'])} in round "
            f"{one['round']:,}."
        )
        yield AuctionFinding("barred", text, one["rounds"], one["bidder"])
