"""What a scenario has of its own. Everything else it takes from the base, as that is at the time.

Goods, packages, groups, caps and bidders are matched by name, and each of their fields is shared or not.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from solvers.market.amendments import Amendment
from solvers.market.bundle import Bundle, spell_bundle
from solvers.market.edits import absentees, numbered, unused, without_names
from solvers.market.languages import Packages
from solvers.market.model import Bidder, Economy, Good, Market, Node
from solvers.market.record import Record
from solvers.market.rules import Cap, Group

BLANKS: Mapping[str, Any] = {
    "goods": Good(""),
    "packaging": Node(Bundle()),
    "groups": Group(),
    "caps": Cap(),
    "bidders": Bidder("", Packages()),
}
"""The fields of an economy that list records, each with one that says nothing."""
SETTINGS = tuple(one.name for one in fields(Economy) if one.name not in BLANKS)
"""Its other fields, which hold for the whole sale."""
STRATEGY = "strategy"
"""The part that stands for every buyer's strategy, those who come later included."""
_CURVES = ("cost", "reserve")

Verb = Literal["set", "edit", "add", "remove", "order"]


@dataclass(frozen=True)
class Change(Record):
    """One thing in which a scenario does not follow the base."""

    verb: Verb
    part: str
    """A field of `Economy`, or `STRATEGY`."""
    name: str = ""
    """Of the record to edit, add or remove."""
    value: Any = None
    """The whole part to set; an edit's (field, value) pairs; the record to add; or the names in order."""


def by_name(market: Market, part: str) -> dict[str, Any]:
    """Its records. In an unfinished market, those whose names are taken get a number."""
    found: dict[str, Any] = {}
    for record in getattr(market, part):
        name = spell_bundle(record.bundle, {}) if part == "packaging" else record.name
        found[unused(numbered(name, 2), found) if name in found else name] = record
    return found


def changed(base: Market, changes: Collection[Change]) -> Market:
    """The base with the changes. An edit of a record that the base lacks waits for it to come back."""
    market = _with_settings(base, changes)
    lists: dict[str, Any] = {
        part: tuple(_records(by_name(market, part), own).values())
        for part in BLANKS
        if (own := [one for one in changes if one.part == part and one.verb != "set"])
    }
    market = replace(market, **lists) if lists else market
    # A cap of its own may name a bank that missed a week.
    return without_names(market, absentees(market)) if changes else market


def changes_between(base: Market, market: Market, earlier: Collection[Change] = ()) -> tuple[Change, ...]:
    """Those that make the market from the base.

    The `earlier` ones stay wherever the market is as they left it, even if the base now agrees with them.
    """
    before = changed(base, earlier)
    found = list(_settings(base, before, market, {one.part: one for one in earlier if one.verb == "set"}))
    settled = _with_settings(base, found)
    for part in BLANKS:
        if not any(one.part == part for one in found):
            own = [one for one in earlier if one.part == part and one.verb != "set"]
            shared, was, now = (by_name(one, part) for one in (settled, before, market))
            found += _list_changes(part, shared, was, now, own)
    return tuple(found)


def _with_settings(base: Market, changes: Iterable[Change]) -> Market:
    settings = {one.part: one.value for one in changes if one.verb == "set"}
    if strategy := settings.pop(STRATEGY, None):
        bidders = (one if one.seller else replace(one, strategy=strategy) for one in base.bidders)
        settings.setdefault("bidders", tuple(bidders))
    return replace(base, **settings) if settings else base


def _records(records: dict[str, Any], changes: Iterable[Change]) -> dict[str, Any]:
    records, order = dict(records), dict[str, int]()
    for change in changes:
        name = change.name
        if change.verb == "order":
            order = {one: place for place, one in enumerate(change.value)}
        elif change.verb == "remove":
            records.pop(name, None)
        elif change.verb == "add":
            records[name] = change.value
        elif record := _edited(records.get(name), name, dict(change.value)):
            records[name] = record
    return dict(sorted(records.items(), key=lambda item: order.get(item[0], len(order))))


def _edited(record: Any, name: str, own: dict[str, Any]) -> Any:
    if isinstance(bids := own.get("valuation"), Amendment):
        own["valuation"] = bids.applied(record and record.valuation)
    if record is None:
        return Bidder(name, **own) if bids and own["valuation"].count != 0 else None
    if "supply" in own:
        shared = ((key, getattr(record, key)) for key in _CURVES if key not in own)
        own |= {key: curve and curve.fitted(own["supply"]) for key, curve in shared}
    return replace(record, **own)


def _settings(base: Market, before: Market, market: Market, earlier: dict[str, Change]) -> Iterator[Change]:
    for part in SETTINGS:
        value = getattr(market, part)
        if value != getattr(base, part) or (part in earlier and value == getattr(before, part)):
            yield Change("set", part, value=value)
    if ("bidders" in earlier and market.bidders == before.bidders) or not _shares_bids(base, market):
        yield Change("set", "bidders", value=market.bidders)
        return
    usual, strategies = ([one.strategy for one in m.bidders if not one.seller] for m in (base, market))
    if strategies[1:] and len(set(strategies)) == 1 and usual and strategies[0] not in usual:
        yield Change("set", STRATEGY, value=strategies[0])
    elif STRATEGY in earlier and 2 * strategies.count(earlier[STRATEGY].value) >= len(strategies):
        yield earlier[STRATEGY]


def _shares_bids(base: Market, market: Market) -> bool:
    """False for a market with bids of another day, which no bidder from the base's next file should join."""
    shared = {bidder.name: bidder.valuation for bidder in base.bidders}
    for bidder in market.bidders:
        if (bids := shared.get(bidder.name)) and not bidder.seller and bids.count != 0:
            if bids == bidder.valuation:
                return True
            amendment = Amendment.between(bids, bidder.valuation)
            if amendment and amendment.slight and amendment.bids.count != bidder.valuation.count:
                return True
    return all(one.seller or one.valuation == shared.get(one.name) for one in market.bidders)


def _list_changes(
    part: str, base: dict[str, Any], before: dict[str, Any], now: dict[str, Any], earlier: list[Change]
) -> list[Change]:
    known = {one.name: one for one in earlier if one.verb != "order"}
    found = []
    for name in dict.fromkeys((*now, *base, *known)):
        record, change = now.get(name), known.get(name)
        if change and record == before.get(name):
            found.append(change)
        elif record is None:
            found += [Change("remove", part, name)] * (name in base)
        elif name not in base or record.extra != base[name].extra:
            found.append(Change("add", part, name, record))
        else:
            kept = dict(change.value) if change and change.verb == "edit" else {}
            own = _own_fields(base[name], before.get(name), record, kept)
            found += [Change("edit", part, name, own)] * bool(own)
    if list(_records(base, found)) != list(now):
        found.append(Change("order", part, value=tuple(now)))
    return found


def _own_fields(shared: Any, before: Any, record: Any, kept: dict[str, Any]) -> tuple[tuple[str, Any], ...]:
    own: dict[str, Any] = {}
    for key in (one.name for one in fields(record)):
        value = getattr(record, key)
        if key in kept and before and value == getattr(before, key):
            own[key] = kept[key]
        elif value != getattr(shared, key):
            amendment = Amendment.between(shared.valuation, value) if key == "valuation" else None
            own[key] = amendment if amendment and amendment.slight else value
    if "cost" in own and isinstance(record, Good | Group) and record.reserve is None:
        # Its cost is its reserve, which one that the base gains later must not override.
        own["reserve"] = None
    if isinstance(record, Good):
        # A good's steps add up to its supply, so a scenario that has one of the two has the other.
        steps = {key: curve for key in _CURVES if (curve := getattr(record, key)) and curve.steps is not None}
        if own.keys() & {"supply", *steps}:
            own |= {key: one for key, one in steps.items() if one.cap != record.supply}
            own["supply"] = record.supply
    return tuple(sorted(own.items()))
