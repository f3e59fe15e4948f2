"""Ausubel's ascending auction: a bidder wins each unit at the price at which its rivals give it up."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from solvers.checks.buying import Mirrored
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, Pace
from solvers.mechanisms.rounds.pool import why_no_pool
from solvers.mechanisms.rounds.pool_clock import DIMINISHING, VICKREY_PROMISES, Clocks, PoolAuction
from solvers.mechanisms.rounds.pool_record import ClockRounds, one_path
from solvers.mechanisms.rounds.scope import HONOURED
from solvers.mechanisms.wording import listed
from solvers.money import ZERO
from solvers.outcome import Outcome, Round, Table


class Clinch(NamedTuple):
    """Units of which a bidder became sure at one level of the clock."""

    level: int
    bidder: int
    units: int


def _clinches(clocks: Clocks, sizes: Sequence[int], control: Control) -> list[Clinch]:
    """In each round a bidder is sure of the supply that the others' least demands leave over."""
    clinches, held = [], [0] * len(sizes)
    for level in range(clocks.count):
        control.check()
        least = [bidder.least(level) for bidder in clocks.bidders]
        excess = sum(least) - clocks.supply.greatest(level)
        for bidder, size in enumerate(sizes):
            sure = min(size, least[bidder] - excess) if excess > 0 else size
            if sure > held[bidder]:
                clinches.append(Clinch(level, bidder, sure - held[bidder]))
                held[bidder] = sure
    return clinches


class ClinchingRounds(ClockRounds):
    """One price path, with the units clinched so far."""

    def __init__(self, auction: PoolAuction, clocks: Clocks, clinches: Sequence[Clinch]) -> None:
        super().__init__(auction, clocks)
        self._clinches = clinches

    def written_out(self, index: int) -> Round:
        held = [0] * len(self.clocks.bidders)
        for level, bidder, units in self._clinches:
            held[bidder] += units * (level <= index)
        one = super().written_out(index)
        demands, prices = one.tables
        quantities = map(self.auction.market.terms.quantity, held)
        rows = tuple((*row, units) for row, units in zip(demands.rows, quantities, strict=True))
        demands = replace(demands, columns=(*demands.columns, "Clinched"), rows=rows)
        return replace(one, details={**one.details, "clinched": held}, tables=(demands, prices))

    def _story(self, index: int) -> str:
        bidders, voice = self.auction.market.bidders, self.auction.voice
        news = [
            f"{bidders[bidder].name} clinches {voice.units(units)}"
            for level, bidder, units in self._clinches
            if level == index
        ]
        reason = "" if index == len(self) - 1 else f", which the others no longer {voice.want}"
        return super()._story(index) + (f" {listed(news, 4)}{reason}." if news else "")


def _run(market: Market, options: Options, control: Control) -> Outcome:
    auction, pace = PoolAuction.of(market, control), Pace.of(market, options, control)
    pace, clocks = auction.run_clocks([None], ZERO, pace)
    sizes = auction.final_sizes(clocks)
    clinches = _clinches(clocks, sizes, control)
    bills: list[Fraction] = [ZERO] * len(sizes)
    rows = []
    for level, bidder, units in clinches:
        name, price = market.bidders[bidder].name, clocks.grid.price(level)
        bills[bidder] += units * price
        rows.append((level + 1, name, market.terms.quantity(units), auction.pool.stated(price)))
    awards = auction.awards(sizes, bills)
    note = "A dearer good adds its extra cost to the clock price." * any(auction.pool.premiums.values())
    if market.terms.lowest and len(auction.pool.premiums) > 1:
        note = f"The prices are those of {auction.pool.lead}. The other goods' fall in step with it."
    tables = (Table("Clinches", ("Round", "Bidder", "Units", "Price"), tuple(rows), note),) if rows else ()
    rounds = ClinchingRounds(auction, clocks, clinches)
    return auction.vickrey_outcome(awards, rounds, pace, {"queries": one_path(clocks).queries}, tables)


MECHANISM = Mechanism(
    name="clinching",
    title="Clinching auction",
    family="Auctions in rounds",
    rank=70,
    summary=Mirrored(
        "A rising clock in which each unit is paid for at the price at which its winner became sure of it.",
        "A falling clock in which each unit gets the {price} at which its winner became sure of it.",
    ),
    explanation=Mirrored(
        "The price rises and bidders reduce their demand. As soon as the others together want fewer units "
        "than are on offer, a bidder has clinched the rest, at the price of that moment. Holding back "
        "demand cannot lower the price of units already clinched, so sincere bidding pays, and the "
        "payments are Vickrey's.",
        "The {price} falls and {bidder}s withdraw units. As soon as the others together bid for less than "
        "the {supply}, a {bidder} has clinched the rest, at the {price} of that moment. Holding back cannot "
        "raise the {price} of units already clinched, so sincere bidding pays, and the payments are "
        "Vickrey's.",
    ),
    assumes=DIMINISHING,
    source="Ausubel 2004, as cited by Lahaie and Lubin 2025",
    options=(INCREMENT, MAX_ROUNDS),
    prices="items",
    promises=VICKREY_PROMISES,
    honours=HONOURED,
    limits=why_no_pool,
    instead=("vcg",),
    own_words=True,
    run=_run,
)
