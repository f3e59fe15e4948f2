"""What a market has that a format lacks, in words."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import fields, replace
from typing import NamedTuple

from solvers.market import Bidder, Bundle, Market
from solvers.market.changes import BLANKS, SETTINGS, by_name
from solvers.market.keyed import stated_keys
from solvers.market.offer import MAX_BUNDLES, bundle_count, package_table
from solvers.mechanisms.wording import listed

Holds = Mapping[str, Collection[str]]
"""The fields that a format holds: the market's "settings", and those of the records in each of its lists."""

_IDENTITIES = ("name", "bundle", "valuation")
_PHRASES = {
    "sale": "the kind of sale",
    "units": "the units of prices and quantities",
    "wins": "the rule on which bid wins",
    "packaging": "the packaging costs and caps ({})",
    "groups": "the supply curve of the group {}",
    "caps": "the cap {}",
    "opening": "the opening price of {}",
    "step": "the price step of {}",
    "position": "the place in the cost graph of {}",
    "seller": "the fact that {} is the seller; its bids become a buyer's",
    "seats": "the recorded bids of {}",
    "extra": "the unknown keys of {}",
}
"""For the fields whose own names would say too little."""


class Written(NamedTuple):
    """A file's bytes, and sentences on what it lacks of the market."""

    content: bytes
    losses: list[str]


def left_out(things: list[str], kind: str) -> list[str]:
    """`kind` is the format, as in "CATS"."""
    return [f"{kind} cannot hold {thing}" for thing in things]


def unheld(market: Market, holds: Holds) -> Iterator[str]:
    """Whatever the project states beyond these fields. A format thus owns up to a rule that came after it."""
    for key in stated_keys(market):
        if key in SETTINGS and key not in holds.get("settings", ()):
            yield _PHRASES.get(key, f"the {key}")
    for part, blank in BLANKS.items():
        records = {name or "with no name": record for name, record in by_name(market, part).items()}
        if part not in holds:
            yield from _phrase(part, list(records))
            continue
        for key in (one.name for one in fields(blank)):
            if key not in (*_IDENTITIES, *holds[part]):
                usual = getattr(blank, key)
                yield from _phrase(key, [name for name, one in records.items() if getattr(one, key) != usual])
    workspace = market.workspace
    present = {
        "title": market.title,
        "notes": market.notes,
        "choice of mechanism": workspace.mechanism,
        "other scenarios": workspace.scenarios[1:],
        "saved views": workspace.views,
        "saved studies": workspace.studies,
        "unknown keys": market.extra,
    }
    if things := [thing for thing, found in present.items() if found]:
        yield f"the project's {listed(things, 10)}"


def _phrase(key: str, names: list[str]) -> list[str]:
    return [_PHRASES.get(key, f"the {key} of {{}}").format(listed(names))] if names else []


def rewritten(market: Market, fits: Callable[[Bidder], bool], kind: str) -> tuple[Market, list[str]]:
    """The market with each bidder that does not fit the format as a bid on every bundle, or else left out."""
    supply = Bundle((good, int(units)) for good, units in market.supply.items())  # A package has whole units.
    few = bundle_count(supply) <= MAX_BUNDLES
    bidders, fates = [], dict[str, list[str]]()
    for bidder in market.bidders:
        bids = bidder.valuation
        if fits(bidder):
            bidders.append(bidder)
            continue
        if not bids.quasilinear:
            fate = "they are left out"
        elif any(problem.blocking for problem in bids.problems(market.supplies)):
            fate = "they have problems, and are left out"
        elif not few:
            fate = f"they are left out, as the goods make more than {MAX_BUNDLES:,} bundles to bid on"
        else:
            fate = "they are written as a package bid on every bundle of the present supply"
            bidders.append(replace(bidder, valuation=package_table(bids, supply)))
        fates.setdefault(fate, []).append(bidder.name)
    losses = [f"the bids of {listed(names)} in their own form; {fate}" for fate, names in fates.items()]
    return replace(market, bidders=tuple(bidders)), left_out(losses, kind)


def comment(text: str) -> str:
    """A user's text for a comment: one short line of ASCII, which is all that other programs may take."""
    return text[:200].encode("unicode_escape").decode()
