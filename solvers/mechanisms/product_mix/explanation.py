"""A cleared market as an outcome: the verdict, the price ranges and the steps that led there."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial

from solvers.market import Bundle, Market
from solvers.market.notation import heading
from solvers.mechanisms.product_mix.clearing import Clearing
from solvers.mechanisms.wording import (
    at_prices,
    counted,
    listed,
    stated_range,
    total_in_words,
    winners_sentence,
)
from solvers.optimise.lyapunov.descent import PriceMove
from solvers.outcome import Award, Cell, Outcome, Price, Table

MOST_STEPS_SHOWN = 200
_MOST_PRICE_COLUMNS = 4


def explained(clearing: Clearing) -> Outcome:
    auction, market = clearing.auction, clearing.auction.market
    goods = [Bundle.of(name) for name in market.names]
    cleared = f"The market clears {at_prices(market, clearing.prices.values())}".strip()
    outcome = Outcome(
        bidders=clearing.awards,
        cost=clearing.cost,
        prices=tuple(map(Price, goods, clearing.prices.values())),
        verdict=f"{cleared}. {winners_sentence(clearing.awards, market.words.bidder)}",
        certificates=(clearing.certificate,),
    )
    if clearing.control.bare:
        return outcome
    numbered = list(enumerate(clearing.steps, 1))
    shown = (
        numbered if len(numbered) <= MOST_STEPS_SHOWN else numbered[: MOST_STEPS_SHOWN - 1] + numbered[-1:]
    )
    terms, points = market.terms, (auction.start, *(step.prices for _, step in shown))
    path = [list(map(terms.price, market.names, auction.in_money(point))) for point in points]
    ranges = [
        stated_range(market, ends, partial(terms.price, good))
        for good, ends in zip(market.names, clearing.ranges, strict=True)
    ]
    table = Table(
        "Price ranges",
        ("Good", *(heading(end, market.notation.price) for end in ("Lowest", "Highest"))),
        tuple(
            (market.row_name(good), *("no limit" if end is None else end for end in ends))
            for good, ends in zip(goods, ranges, strict=True)
        ),
        "Each good's price in the lowest and in the highest prices that clear the market.",
    )
    details = {
        "ranges": ranges,
        "steps": len(clearing.steps),
        "steps_by_kind": dict(Counter(step.kind for step in clearing.steps)),
        "path": path,
    }
    return replace(outcome, tables=(table, _steps_table(clearing, shown, path)), details=details)


def stopped(market: Market, bound: Fraction) -> Outcome:
    return Outcome(
        status="stopped",
        bidders=tuple(Award(bidder.name, seller=bidder.seller) for bidder in market.bidders),
        verdict=f"Stopped before the market cleared. Welfare can be at most {total_in_words(market, bound)}.",
        details={"bound": market.terms.total(bound)},
    )


def _steps_table(clearing: Clearing, shown: list[tuple[int, PriceMove]], path: list[list[Fraction]]) -> Table:
    auction, market, names = clearing.auction, clearing.auction.market, clearing.auction.market.names
    width, notation = len(names) if len(names) <= _MOST_PRICE_COLUMNS else 0, market.notation
    start = f"{market.words.reserve}s" if market.stated.has_reserves else "seller's costs"
    rows: list[tuple[Cell, ...]] = [(0, *path[0][:width], None, f"Prices start at the {start}.")]
    for (number, step), prices in zip(shown, path[1:], strict=True):
        closed = notation.in_money(market.terms.total(auction.book.money(step.fall)))
        rows.append((number, *prices[:width], closed, _story(clearing, step)))
    note = (
        "The gap is what the bidders and the seller would gain if each could trade freely at the prices, "
        "less the greatest welfare (the Lyapunov function, less its minimum). The market clears when none is "
        "left."
    )
    if len(shown) < len(clearing.steps):
        note += f" Of {len(clearing.steps):,} steps, the first {len(shown) - 1} and the last are shown."
    titles = (
        *(heading("Price" if market.unnamed else name, notation.price) for name in names[:width]),
        heading("Gap closed", notation.money),
    )
    return Table("Steps", ("Step", *titles, "What happened"), tuple(rows), note)


def _story(clearing: Clearing, step: PriceMove) -> str:
    if step.kind != "descent":
        return {
            "estimate": "Prices jump to an estimate.",
            "flow": "With the negative bids' choices held fixed, a min-cost flow prices the positive bids.",
            "leap": "The market clears. Prices move as far as they can while it still does.",
        }[step.kind]
    market, falling = clearing.auction.market, step.rising & 1
    terms, notation = market.terms, market.notation
    moved = [name for node, name in enumerate(market.names, 1) if step.rising >> node & 1 != falling]
    subject = "the price" + "s" * (len(moved) > 1) + f" of {listed(moved, 4)}" * (not market.unnamed)
    down = falling != (terms.lowest and bool(moved))
    verb = ("fall" if down else "rise") + ("s" if len(moved) <= 1 else "")
    amount = notation.show_price(clearing.auction.book.money(step.distance))
    move = f"{subject if moved else f'the markup that the {market.words.seller} asks'} {verb} by {amount}"
    if not step.excess:
        return f"The market still clears when {move}."
    gaps = ("Demand exceeds supply", "Supply exceeds demand")
    gap = (("Bids exceed what is wanted", "Bids fall short") if terms.lowest else gaps)[falling]
    in_units = notation.quantity or terms.lot != 1
    excess = notation.show_quantity(terms.quantity(step.excess)) if in_units else counted(step.excess, "unit")
    return f"{gap} by {excess}, so {move}."
