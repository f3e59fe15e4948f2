"""What differs between two markets. Goods and bidders are matched by name."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar

from solvers.market import Bidder, Market
from solvers.market.anonymity import by_alias
from solvers.market.languages import Dots
from solvers.market.notation import heading
from solvers.mechanisms.wording import listed
from solvers.money import show_money
from solvers.outcome import Cell
from solvers.studies import supply_side

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class Difference(NamedTuple):
    """One input or result, in two scenarios."""

    what: str
    before: Cell
    """None where that side has no such thing."""
    after: Cell


BIDS_CHANGED = Difference("bids", "as made", "changed")
"""All that is told of bids that may not be shown."""


def input_changes(before: Market, after: Market) -> Iterator[Difference]:
    yield from _differing(*(supply_side.facts(one, before.words) for one in (before, after)))
    old, new = ({bidder.name: index for index, bidder in enumerate(one.bidders)} for one in (before, after))
    for name, here, there in by_alias(_paired(old, new), lambda entry: entry[0]):
        one = None if here is None else before.bidders[here]
        other = None if there is None else after.bidders[there]
        if _role(one) != _role(other):
            yield Difference(name, _role(one), _role(other))
        if one and other and one != other:
            for change in _bidder_changes(before, one, after, other):
                yield change._replace(what=f"{name}: {change.what}")
    for kind, first, second in (("goods", before.names, after.names), ("bidders", old, new)):
        orders = [name for name in first if name in second], [name for name in second if name in first]
        if orders[0] != orders[1]:
            yield Difference(f"Order of the {kind}, which breaks ties", *map(listed, orders))


def _paired(
    old: Mapping[_Key, _Value], new: Mapping[_Key, _Value]
) -> Iterator[tuple[_Key, _Value | None, _Value | None]]:
    return ((key, old.get(key), new.get(key)) for key in {**old, **new})


def _differing(old: Mapping[str, Cell], new: Mapping[str, Cell]) -> Iterator[Difference]:
    return (Difference(*entry) for entry in _paired(old, new) if entry[1] != entry[2])


def _role(bidder: Bidder | None) -> str | None:
    return bidder.valuation.title + ", as the seller" * bidder.seller if bidder else None


def _bidder_changes(before: Market, one: Bidder, after: Market, other: Bidder) -> Iterator[Difference]:
    yield from _differing(_conduct(one, before.discreet), _conduct(other, before.discreet))
    if before.discreet and not (one.seller and other.seller):
        yield from [BIDS_CHANGED] * (one.valuation != other.valuation)
    elif isinstance(one.valuation, Dots) and isinstance(other.valuation, Dots):
        yield from _dot_changes(one.valuation, other.valuation)
    elif one.valuation.language == other.valuation.language:
        yield from _differing(_bid_facts(before, one), _bid_facts(after, other))


def _conduct(bidder: Bidder, discreet: bool) -> dict[str, Cell]:
    """All that comes between its values and its bids."""
    strategy = bidder.strategy
    facts: dict[str, Cell] = {
        "factor": strategy.factor,
        "deduction": strategy.deduction,
        "least bid": strategy.least,
        "spending limit": strategy.budget,
        "eligibility": bidder.eligibility,
    }
    if discreet:
        del facts["spending limit"]
    for seat in bidder.seats:
        facts[f"bids recorded in {seat.mechanism}"] = len(seat.moves)
        facts |= {f"{key} of the bids recorded in {seat.mechanism}": value for key, value in seat.options}
        for number, move in enumerate(() if discreet else seat.moves, 1):
            asked = ", ".join(f"{count:,} {good}" for good, count in move.quantities) or "nothing"
            price = "" if move.price is None else f" at {show_money(move.price)}"
            when = f" in round {move.round}" if move.round else ""
            facts[f"recorded bid {number} in {seat.mechanism}"] = asked + price + when
    return facts


def _bid_facts(market: Market, bidder: Bidder) -> dict[str, Cell]:
    facts: dict[str, Cell] = {}
    seen: Counter[str] = Counter()
    for name, value in bidder.valuation.facts(market.supplies):
        seen[name] += 1
        facts[name if seen[name] == 1 else f"{name} ({seen[name]})"] = value
    return facts


def _dot_changes(old: Dots, new: Dots) -> Iterator[Difference]:
    """Row by row if the lists are equally long. Otherwise rows have shifted, and whole bids come and go."""
    before, after = old.bid_keys(new) or ([], [])
    if old.count == new.count:
        for row in (row for row in range(old.count) if before[row] != after[row]):
            for change in _differing(_dot_facts(old, row), _dot_facts(new, row)):
                yield change._replace(what=f"bid {row + 1}, {change.what}")
        return
    had, has = Counter(before), Counter(after)
    places = {
        bid: (dots, row) for dots, rows in ((old, before), (new, after)) for row, bid in enumerate(rows)
    }
    for key, *_ in _paired(had - has, has - had):
        bid = places[key][0].bid(places[key][1])
        values = ", ".join(f"{good} at {show_money(value)}" for good, value in bid.values.items())
        what = f"{bid.noncompetitive}, non-competitive" if bid.noncompetitive else values or "nothing"
        yield Difference(
            heading(f"bids for {show_money(bid.weight)} of {what}", bid.reference), had[key], has[key]
        )


def _dot_facts(dots: Dots, row: int) -> dict[str, Cell]:
    bid = dots.bid(row)
    notes = {"reference": bid.reference or None, "non-competitive for": bid.noncompetitive or None}
    return {
        **{f"value of {good}": value for good, value in bid.values.items()},
        "quantity": bid.weight,
        **notes,
    }
