"""Phrases that verdicts and explanations share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from solvers.market import Market
from solvers.market.anonymity import by_alias
from solvers.market.notation import heading
from solvers.outcome import Award, Table

_MOST_PRICES_TOLD = 3


def counted(count: int, noun: str) -> str:
    """ "1 bidder", "2 bidders"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(names: Sequence[str], most: int = 6) -> str:
    """ "A, B and C", cut short with "and 4 more" past `most`."""
    names = by_alias(names)
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1:,} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def winners_sentence(awards: Sequence[Award], bidder: str = "bidder") -> str:
    buyers = [award for award in awards if not award.seller]
    winners = [award for award in buyers if award.bundles]
    if not winners:
        return "Nothing is bought." if bidder == "supplier" else "Nothing is sold."
    if len(winners) == 1:
        return f"{winners[0].name} is the only winner."
    if len(winners) == len(buyers):
        return f"Both {bidder}s win." if len(buyers) == 2 else f"All {len(buyers):,} {bidder}s win."
    return f"{len(winners):,} of {len(buyers):,} {bidder}s win."


def at_prices(market: Market, prices: Iterable[Fraction]) -> str:
    """ "at 4 for A and 5 for B", from a plain market's prices. Nothing if there are too many to tell."""
    if len(market.goods) > _MOST_PRICES_TOLD:
        return ""
    shown = list(map(market.notation.show_price, map(market.terms.price, market.names, prices)))
    named = [f"{price} for {good}" for good, price in zip(market.names, shown, strict=True)]
    return f"at {listed(named if shown[1:] else shown)}"


def total_in_words(market: Market, total: Fraction) -> str:
    """A gain or a welfare of the plain market, as the user counts it."""
    return market.notation.show_total(market.terms.total(total))


def stands_for(market: Market) -> str:
    """What the mechanism took for costs and values, if not the true ones, as sentences to end a note with."""
    stated = market.stated
    reserves = " Reserves count here as costs." * (stated.has_reserves and not stated.lowest_wins)
    return reserves + " Bids count here as values." * any(not one.strategy.sincere for one in stated.bidders)


def in_money(market: Market, table: Table, *, prices: bool = False) -> Table:
    """A table whose `Fraction`s are all totals, in the market's unit of money. `prices` are not rounded."""
    notation = market.notation
    shown = notation.in_money if prices else notation.readable
    totals = {at for row in table.rows for at, cell in enumerate(row) if isinstance(cell, Fraction)}
    return replace(
        table,
        columns=tuple(
            heading(title, notation.money * (at in totals)) for at, title in enumerate(table.columns)
        ),
        rows=tuple(
            tuple(shown(cell) if isinstance(cell, Fraction) else cell for cell in row) for row in table.rows
        ),
        note=(table.note + stands_for(market)).strip(),
    )


def stated_range(
    market: Market, ends: Iterable[Fraction | None], stated: Callable[[Fraction], Fraction]
) -> list[Fraction | None]:
    """A plain price's lowest and highest, as the user's. None is no limit."""
    return [None if end is None else stated(end) for end in ends][:: -1 if market.terms.lowest else 1]
