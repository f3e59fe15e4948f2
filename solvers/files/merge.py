"""Bringing an imported market into the open one, which was the `context` of its reading.

So its goods and settings are the open market's already, wherever its file does not give them anew.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from solvers.errors import InputError
from solvers.files.tables.units import same_unit
from solvers.files.terms import with_fine_lot
from solvers.market import Bidder, Cap, Group, Market, Notation
from solvers.market.changes import BLANKS, SETTINGS, by_name
from solvers.market.edits import absentees, numbered, rename_bidders
from solvers.market.keyed import stated_keys
from solvers.market.languages import Dots, Packages
from solvers.market.workspace import Remembered
from solvers.mechanisms.wording import listed

_MOST_LAYOUTS = 20
_DATES = re.compile(r"\d+(?:st|nd|rd|th)?|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")


def renamings(market: Market, imported: Market) -> dict[str, str]:
    """New names for the imported bidders whose own are taken. Their bids are never pooled with another's."""
    own = {bidder.name for bidder in market.bidders}
    taken = own | {bidder.name for bidder in imported.bidders}
    names = {}
    for bidder in imported.bidders:
        if bidder.name in own:
            names[bidder.name] = next(name for name in numbered(bidder.name, 2) if name not in taken)
            taken.add(names[bidder.name])
    return names


def cautions(market: Market, imported: Market) -> Iterator[str]:
    """Where the two disagree on what their numbers mean, or a new good escapes a rule on all the old ones."""
    if market.goods and market.wins != imported.wins:
        yield f"in the market the {market.wins} bids win, and in the file the {imported.wins}"
    for kind, name in (("price", "prices"), ("quantity", "quantities")):
        own, new = getattr(market.units, kind), getattr(imported.units, kind)
        if market.goods and not same_unit(own, new):
            yield f"the market's {name} are in {own} and the file's in {new}; no number is converted"
    if news := [name for name in imported.names if name not in market.order]:
        counted: dict[Group | Cap, set[str]] = {group: set(group.goods) for group in market.groups}
        counted |= {cap: set(cap.weights) for cap in market.caps}
        renewed = {rule.name for rule in imported.groups} | {rule.name for rule in imported.caps}
        for rule, goods in counted.items():
            if goods == set(market.names) and rule.name not in renewed:
                title = f"{type(rule).__name__.lower()} {rule.name}".strip()
                yield f"the market's {title} counts all its goods, but will not count {listed(news)}"


def added(market: Market, imported: Market) -> Market:
    """With the imported bidders, goods, graph nodes and rules too, and a lot that suits the bids of both."""
    return with_fine_lot(_merged(market, imported))


def _merged(market: Market, imported: Market) -> Market:
    """Whatever both have is as imported."""
    turned = market.wins != imported.wins
    if turned and not all(bidder.seller for bidder in market.bidders):
        raise InputError(
            f"bids of which the {imported.wins} win cannot join those of which the {market.wins} do"
        )
    names = renamings(market, imported)
    imported = rename_bidders(imported, [names.get(one.name, one.name) for one in imported.bidders])
    parts: dict[str, Any] = {key: getattr(imported, key) for key in SETTINGS}
    parts |= {part: _joined(market, imported, part) for part in BLANKS}
    parts["sale"] = (turned and imported.sale) or market.sale or imported.sale
    parts["units"] = imported.units if turned else _filled(market.units, imported.units)
    layouts: dict[str, Remembered] = {}
    for layout in imported.workspace.layouts + market.workspace.layouts:
        layouts.setdefault(layout.kind or layout.name, layout)
    workspace = replace(market.workspace, layouts=tuple(layouts.values())[:_MOST_LAYOUTS])
    return replace(market, **parts, workspace=workspace)


def _joined(market: Market, imported: Market, part: str) -> tuple[Any, ...]:
    """The records of both. An imported one takes its namesake's place, in the list and in the cost graph."""
    if part == "bidders":
        return market.bidders + imported.bidders
    records = _by_identity(market, part)
    for name, new in _by_identity(imported, part).items():
        if part == "goods" and (old := records.get(name)):
            new = replace(new, position=old.position, extra=old.extra)
        records[name] = new
    return tuple(records.values())


def _by_identity(market: Market, part: str) -> dict[object, Any]:
    """A package is known by its goods in any order, and a rule with no name only by all that it says."""
    if part == "packaging":
        return {node.bundle: node for node in market.packaging}
    return {name if record.name else record: record for name, record in by_name(market, part).items()}


def _filled(own: Notation, new: Notation) -> Notation:
    """The market's own units, where it has them and the file has no others."""
    if not (same_unit(own.price, new.price) and same_unit(own.quantity, new.quantity)):
        return new
    gaps = set(stated_keys(new)).difference(stated_keys(own))
    if own.money:
        gaps.discard("per")  # The market's totals are in its own unit as they are.
    return replace(own, **{key: getattr(new, key) for key in gaps})


def replaced(market: Market, imported: Market) -> Market:
    """With the imported bids in place of the buyers'. All else stays, unless the file gives it anew."""
    own, empty = imported.workspace, not (market.goods or market.bidders)
    usual = market.workspace.mechanism and market.sale == imported.sale
    # Recorded bids replay only in the auction that they were made in.
    if own.mechanism and ((empty and not usual) or any(one.seat(own.mechanism) for one in imported.bidders)):
        market = replace(
            market, workspace=replace(market.workspace, mechanism=own.mechanism, options=own.options)
        )
    # Last week's date must not stand over this week's bids.
    if empty or _DATES.sub("", market.title.casefold()) == _DATES.sub("", imported.title.casefold()):
        market = replace(market, title=imported.title, notes=market.notes or imported.notes)
    new_seller = any(bidder.seller for bidder in imported.bidders)
    staying = tuple(bidder for bidder in market.bidders if bidder.seller and not new_seller)
    successors = tuple(_successors(market, imported))
    return _merged(replace(market, bidders=staying), replace(imported, bidders=successors))


def _successors(market: Market, imported: Market) -> Iterator[Bidder]:
    """Each imported buyer, with its namesake's rules but not its seats, or with any strategy that all share.

    Then come those that a cap names and that have not bid, so that it still holds when they do.
    """
    buyers = {bidder.name: bidder for bidder in market.bidders if not bidder.seller}
    nothing = Packages() if imported.in_packages else Dots()
    strategies = {bidder.strategy for bidder in buyers.values()}
    newcomer = Bidder("", nothing)
    if len(strategies) == 1 < len(buyers):
        newcomer = replace(newcomer, strategy=strategies.pop())
    for bidder in imported.bidders:
        old = buyers.get(bidder.name, newcomer)
        kept = {key: getattr(old, key) for key in set(stated_keys(old)) - {"seats", *stated_keys(bidder)}}
        yield replace(bidder, **kept) if kept and not bidder.seller else bidder
    named = absentees(replace(market, bidders=imported.bidders))
    yield from (replace(old, valuation=nothing, seats=()) for old in buyers.values() if old.name in named)
