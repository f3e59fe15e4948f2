"""What follows the clock of a combinatorial auction, as phases that a player can step through."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from solvers.market import Market
from solvers.market.notation import heading
from solvers.mechanisms.entry import Options
from solvers.mechanisms.wording import counted, winners_sentence
from solvers.outcome import Cell, Outcome, Round, Table

_WINNERS = "Winners"
VCG_PHASE, CORE_PHASE = "VCG prices", "Core prices"
Bids = Sequence[Mapping[str, Any]]
"""As `details.bids` lists them."""


def later_phases(market: Market, options: Options, bids: Bids, sealed: Outcome) -> tuple[Round, ...]:
    """`sealed` is the outcome in which the bids are the values."""
    won = tuple(award.bundles for award in sealed.bidders)
    phases = [_supplementary(market, bids)] if options["supplementary"] != "none" else []
    if sealed.winners:
        winners = winners_sentence(sealed.bidders, market.words.bidder)
        story = f"At most one bid of each is taken, for the greatest total. {winners}"
        phases.append(
            Round(story=story, demands=won, phase=_WINNERS, tables=(_winning(market, bids, sealed),))
        )
        phases += (
            Round(story=story, demands=won, phase=phase, tables=tables)
            for phase, story, tables in _payments(market, options["payment"], sealed)
        )
    return tuple(phases)


def result_tables(market: Market, bids: Bids, phases: Sequence[Round]) -> tuple[Table, ...]:
    """The last word on the payments, the winning bids, and a count of the others."""
    sold = list(itertools.dropwhile(lambda one: one.phase != _WINNERS, phases))
    rows = []
    for bidder in market.bidders:
        own = [bid for bid in bids if bid["bidder"] == bidder.name]
        later = [bid for bid in own if bid["round"] is None]
        rows.append((bidder.name, len(own) - len(later), len(later), sum(map(_capped, later))))
    columns = ("Bidder", "In the clock", "Supplementary", "At the cap")
    made = Table("Bids made", columns, tuple(rows), subjects=tuple(range(len(rows))))
    return (*(table for phase in sold[1:][-1:] + sold[:1] for table in phase.tables), made)


def _capped(bid: Mapping[str, Any]) -> bool:
    return bool(bid["amount"] == bid["cap"])


def _money(market: Market, amount: Fraction | None) -> Cell:
    return None if amount is None else market.notation.in_money(Fraction(amount))


def _totals(market: Market, *titles: str) -> list[str]:
    return [heading(title, market.notation.money) for title in titles]


def _supplementary(market: Market, bids: Bids) -> Round:
    made, index = (
        [bid for bid in bids if bid["round"] is None],
        {one.name: at for at, one in enumerate(market.bidders)},
    )
    capped = sum(map(_capped, made))
    table = Table(
        "Supplementary bids",
        ("Bidder", "Bundle", *_totals(market, "Bid", "Cap"), "Round"),
        tuple(
            (
                bid["bidder"],
                bid["bundle"],
                _money(market, bid["amount"]),
                _money(market, bid["cap"]),
                bid["cap_round"],
            )
            for bid in made
        ),
        subjects=tuple(index[bid["bidder"]] for bid in made),
        tips=(
            "",
            "",
            "",
            "Its highest bid for what it chose in that round, plus the difference in price then",
            "The round whose choice caps the bid",
        ),
    )
    story = f"The bidders make {counted(len(made), 'sealed bid')}" + (
        f", {capped:,} of them at the cap." if capped else "."
    )
    return Round(story=story, phase="Supplementary", tables=(table,) if made else ())


def _winning(market: Market, bids: Bids, sealed: Outcome) -> Table:
    rounds = {(bid["bidder"], bid["bundle"], bid["amount"]): bid["round"] for bid in bids}
    rows = []
    for award in map(sealed.bidders.__getitem__, sealed.winners):
        number = rounds[award.name, award.goods, award.value]
        made = f"Round {number:,}" if number else "Supplementary"
        rows.append((award.name, award.goods, _money(market, award.value), made))
    columns = "Winner", "Bundle", *_totals(market, "Bid"), "Made in"
    return Table("Winning bids", columns, tuple(rows), subjects=tuple(sealed.winners))


def _payments(market: Market, rule: str, sealed: Outcome) -> Iterator[tuple[str, str, tuple[Table, ...]]]:
    if rule == "pay-as-bid":
        return
    vickrey, show = sealed.details["vcg_payments"], market.notation.show_total
    total = Fraction(sum(vickrey))
    rows = tuple(
        (
            award.name,
            *(_money(market, one) for one in (award.value, owed, award.payment - owed, award.payment)),
        )
        for award, owed in zip(sealed.bidders, vickrey, strict=True)
        if award.bundles
    )
    columns, winners = ("Winner", *_totals(market, "Bid", "VCG", "Extra", "Pays")), tuple(sealed.winners)
    story = f"A winner's VCG price is what the others' bids lose by its winning: {show(total)} in all."
    yield (
        VCG_PHASE,
        story,
        (Table(VCG_PHASE, columns[:3], tuple(row[:3] for row in rows), subjects=winners),),
    )
    if rule == "core":
        rise = sealed.revenue - total
        story = f"To match what groups of rivals bid, the winners pay {show(rise)} more."
        tables = Table("From bids to core prices", columns, rows, subjects=winners), *sealed.tables[1:]
        yield (
            CORE_PHASE,
            story if rise else "No group of rivals outbids the VCG prices, so they stand.",
            tables,
        )
