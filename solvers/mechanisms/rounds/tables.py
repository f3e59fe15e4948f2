"""Any auction's rounds as tables: one round in detail, or all of them with a row each.

A round may bring its own `tables`. The first has a row for each bidder, with what it wants in the second
column, and its note, if any, is what the seller offers. A round that brings none gets the two plain ones.
They are in the user's terms, even if they are made from a plain market's round of item prices.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence

from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.mechanisms.rounds.log import HasEconomies, price_paths
from solvers.mechanisms.rounds.voice import Voice
from solvers.mechanisms.wording import listed
from solvers.outcome import Cell, Round, Table

_MOST_IDLE = 15
"""With more prices than this, packages that play no part are left out."""


def round_tables(market: Market, one: Round) -> tuple[Table, ...]:
    return one.tables or (demand_table(market, one), *([price_table(market, one)] if one.prices else []))


def round_summary(market: Market, one: Round) -> str:
    """The seller's side of a round, in one line."""
    voice, over = Voice(market), listed([market.spell(bundle) for bundle in one.over_demanded]) or "nothing"
    return f"{voice.seller_offers.capitalize()} {_offered(market, one)}.  Over-{voice.demanded}: {over}."


def _offered(market: Market, one: Round) -> str:
    return (one.tables[0].note if one.tables else "") or ", ".join(map(market.spell, one.supply)) or "nothing"


def demand_table(market: Market, one: Round, spell: Callable[[Sequence[Bundle]], str] | None = None) -> Table:
    """Unless `spell` says otherwise, a bidder's bundles are alternatives."""
    voice, demands = Voice(market), one.demands or [()] * len(market.bidders)
    wants = map(spell or (lambda reported: " or ".join(map(voice.spell, reported)) or "–"), demands)
    rows = tuple((bidder.name, text) for bidder, text in zip(market.bidders, wants, strict=True))
    columns = voice.words.bidder.capitalize(), f"{voice.want}s".capitalize()
    return Table("Demand", columns, rows, subjects=tuple(range(len(rows))))


def price_table(
    market: Market, one: Round, *, under_demanded: Collection[Bundle] = (), any_mix: bool = False
) -> Table:
    """One row a price. Where a bidder is content with several bundles, its first is counted.

    With `any_mix` the seller offers so many units in all, and no number of each good.
    """
    voice, terms = Voice(market), market.terms
    wanted, offered = Counter(reported[0] for reported in one.demands if reported), Counter(one.supply)
    if by_item := all(bundle.size == 1 for bundle, _ in one.prices):
        wanted, offered = (_by_good(Bundle.total(counts.elements())) for counts in (wanted, offered))
    arrows = dict.fromkeys(under_demanded, voice.down.arrow) | dict.fromkeys(
        one.over_demanded, voice.up.arrow
    )
    rows = tuple(
        (
            bundle,
            terms.price(next(iter(bundle)), price),
            terms.quantity(wanted[bundle]),
            None if any_mix else terms.quantity(offered[bundle]),
            arrows.get(bundle, ""),
        )
        for bundle, price in one.prices
        if by_item or len(one.prices) <= _MOST_IDLE or bundle in wanted or bundle in offered
    )
    name, price = voice.words.good if by_item else "package", voice.words.price
    columns = tuple(map(str.capitalize, (name, price, f"{voice.want}ed", f"{voice.offer}ed", "")))
    moves = (
        f"{way.arrow} is {side}-{voice.demanded}, so its {price} {way.verb}s."
        for way, side in ((voice.up, "over"), (voice.down, "under"))
    )
    counts = f"How many the {voice.bidders_want}", f"How many {voice.seller_offers}"
    tips = "", f"The {price} in this round", *counts, " ".join(moves)
    named = tuple((market.row_name(row[0]), *row[1:]) for row in rows)
    return Table("Prices", columns, named, subjects=tuple(row[0] for row in rows), tips=tips)


def _by_good(units: Bundle) -> Counter[Bundle]:
    return Counter({Bundle.of(good): count for good, count in units.items()})


def history_table(
    market: Market, rounds: Sequence[Round], control: Control, most_cells: int | None = None
) -> Table:
    """One row a round. Among many packages, only those whose prices move have a column."""
    paths = price_paths(rounds)
    shown = [
        path.bundle
        for path in paths
        if len(paths) <= _MOST_IDLE or path.bundle.size == 1 or min(path.prices) < max(path.prices)
    ]
    economies = rounds if isinstance(rounds, HasEconomies) else None
    marginal = [out for out in economies.economy_paths() if out is not None] if economies else []
    phased, voice = bool(rounds[0].phase), Voice(market)
    columns = (
        "Round",
        *["Phase"] * phased,
        *(f"Price of {market.spell(bundle)}" for bundle in shown),
        voice.seller_offers.removeprefix("the ").capitalize(),
        *(f"{bidder.name} {voice.want}s" for bidder in market.bidders),
        f"Over-{voice.demanded}",
        *(f"Price without {market.bidders[out].name}" for out in marginal),
        "What happened",
    )
    count = len(rounds) if most_cells is None else min(len(rounds), max(1, most_cells // len(columns)))
    rows: list[tuple[Cell, ...]] = []
    for index in range(count):
        if index % 16 == 0:
            control.report("Writing out the rounds", index / count)
        one = rounds[index]
        prices, demands = dict(one.prices), one.tables[0] if one.tables else demand_table(market, one)
        without = economies.economy_prices(index) if economies else {}
        rows.append(
            (
                index + 1,
                *[one.phase] * phased,
                *map(prices.get, shown),
                _offered(market, one),
                *(row[1] for row in demands.rows),
                ", ".join(map(market.spell, one.over_demanded)),
                *(without[out] for out in marginal),
                one.story,
            )
        )
    note = (
        f"The first {count:,} of {len(rounds):,} rounds. An export has them all."
        if count < len(rounds)
        else ""
    )
    return Table("Rounds", columns, tuple(rows), note)
