"""Every number in a market, by its path: finding it, naming it and changing it."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

from solvers.errors import InputError
from solvers.market import Bidder, Market
from solvers.market.edits import with_bids
from solvers.market.languages.base import BidNumber
from solvers.market.problem import Path
from solvers.market.rules import SINCERE
from solvers.market.tuples import put
from solvers.money import Quantity
from solvers.studies import supply_side

PERCENT = Fraction(100)
EVERYONE: Path = ("strategy",)
"""The owner of the numbers that set every buyer's strategy at once."""
_IN_LOTS = frozenset({"supply", "units", "weight", "capacity", "limit", "held", "lot"})
_PRICES = frozenset({"values", "marginals", "cost", "reserve", "opening", "deduction"})
_MOST_SUGGESTED = 30
_BY_NAME = re.compile(r"\.(values|weights|held)\.")
"""A name comes last, and may hold dots or be all digits."""


@dataclass(frozen=True)
class Number:
    """One number of a market, at its path by the project file's keys."""

    path: Path
    owner: str
    name: str
    phrase: str
    """Its name within a sentence: "the cost of A"."""
    value: Fraction
    grain: Quantity | None = None
    """For a quantity, that of which it is a multiple."""
    stated: bool = False
    """False for one that the market only implies, such as a limit that it lacks."""
    unit: str = ""
    vacant: bool = False
    """Whether no value of it gives this market, as with a ceiling that it lacks. `value` is a stand-in."""

    @property
    def title(self) -> str:
        return f"{self.owner}: {self.name}"

    @property
    def now(self) -> Fraction | None:
        return None if self.vacant else self.value

    @property
    def scales_bids(self) -> bool:
        """Whether it is the percentage by which all of one bidder's amounts of money are multiplied."""
        return len(self.path) == 2 and self.path[0] == "bidders"

    @property
    def honest(self) -> Fraction:
        """The value at which a bidder's report is its true one."""
        sincere = getattr(SINCERE, str(self.path[-1])) if self.path[-2:-1] == EVERYONE else None
        return self.value if sincere is None else sincere


def owners(market: Market) -> dict[Path, str]:
    """The parts of the market that hold numbers, with their names. A `discreet` one hides its buyers'."""
    found = {path: title for path, (title, _) in supply_side.owners(market).items()}
    if market.quasilinear and _buyers(market)[1:]:
        found[EVERYONE] = f"All {market.words.bidder}s"
    bidders = ((at, one) for at, one in enumerate(market.bidders) if one.seller or not market.discreet)
    return found | {("bidders", index): bidder.name for index, bidder in bidders}


def owner_of(path: Path) -> Path:
    return EVERYONE if path[:1] == EVERYONE else path[:2]


def numbers(market: Market, owner: Path) -> Iterator[Number]:
    """The numbers of one of the `owners`."""
    if owner == EVERYONE:
        for own in _strategy_numbers(market, _buyers(market)):
            phrase = f"every {market.words.bidder}'s {own.label}"
            number = _placed(market, own._replace(stated=False), (), owners(market)[owner], phrase)
            now = {getattr(bidder.strategy, str(own.path[-1])) for bidder in _buyers(market)}
            yield replace(number, vacant=len(now) > 1)
    elif owner[0] == "bidders":
        bidder = market.bidders[int(owner[1])]
        phrase = f"the level of {bidder.name}'s bids"
        yield Number(owner, bidder.name, "all bids, in percent", phrase, PERCENT, unit="%")
        for own in _conduct(market, bidder):
            yield _placed(market, own, owner, bidder.name)
        for own in bidder.valuation.numbers(market.supplies):
            yield _placed(market, own, owner, bidder.name)
    else:
        title, name = supply_side.owners(market)[owner]
        for own, noun in supply_side.numbers(market, owner):
            yield _placed(market, own, owner, title, f"the {noun} of {name}" if name else f"the {noun}")


def _buyers(market: Market) -> list[Bidder]:
    return [bidder for bidder in market.bidders if not bidder.seller]


def _conduct(market: Market, bidder: Bidder) -> Iterator[BidNumber]:
    if bidder.seller or not bidder.valuation.quasilinear:
        return
    yield from _strategy_numbers(market, [bidder])
    if bidder.eligibility is not None:
        yield BidNumber(("eligibility",), "eligibility", bidder.eligibility)
    elif market.sale == "spectrum":
        points = sum(good.points * good.supply for good in market.goods)
        yield BidNumber(("eligibility",), "eligibility", points, stated=False)


def _strategy_numbers(market: Market, bidders: Sequence[Bidder]) -> Iterator[BidNumber]:
    """By the first bidder's strategy. A budget that it lacks stands at about the most that any would bid."""
    strategy = bidders[0].strategy
    yield BidNumber((*EVERYONE, "factor"), "factor", strategy.factor, stated=False)
    yield BidNumber((*EVERYONE, "deduction"), "deduction", strategy.deduction, bool(strategy.deduction))
    if strategy.budget is not None:
        yield BidNumber((*EVERYONE, "budget"), "spending limit", strategy.budget)
    elif not market.lowest_wins:
        most = max(_most_bid(market, bidder) for bidder in bidders)
        yield BidNumber((*EVERYONE, "budget"), "spending limit", most, stated=False)


def _most_bid(market: Market, bidder: Bidder) -> Fraction:
    agents = bidder.valuation.agents
    return bidder.valuation.highest_bid() * (market.supply.size if agents is None else len(agents))


def _placed(market: Market, own: BidNumber, owner: Path, title: str, phrase: str = "") -> Number:
    path, notation = (*owner, *own.path), market.notation
    named = path[-2:-1] in (("values",), ("weights",), ("held",), ("marginals",))
    key = path[-2] if named else path[-1]
    grain = market.lot if key in _IN_LOTS else 1 if isinstance(own.value, int) else None
    if grain and (grain < 0 or own.value % grain):
        grain = None
    if key in _IN_LOTS:
        unit = notation.quantity * (path[0] != "caps")
    else:
        unit = "%" if key == "step" else notation.price * (key in _PRICES)
    phrase = phrase or f"{title}'s {own.label}"
    # Where the lowest bid wins, 0 is the best offer and the tightest ceiling, and so unlike having none.
    vacant = market.lowest_wins and not own.stated and (key == "values" or _lacks_ceiling(market, path))
    value = Fraction(own.value)
    return Number(path, title, own.label, phrase, value, grain or None, own.stated, unit, vacant)


def _lacks_ceiling(market: Market, path: Path) -> bool:
    return path[::2] == ("goods", "reserve") and not market.goods[int(path[1])].reserve


def number_at(market: Market, path: Path) -> Number:
    """Raises `InputError` if there is none. A bidder of very many bids finds its own without a search."""
    found, owner = None, owner_of(path)
    if owner in owners(market):
        if path[0] == "bidders" and path[2:]:
            bidder = market.bidders[int(path[1])]
            if path[2] in (*EVERYONE, "eligibility"):
                own = next((one for one in _conduct(market, bidder) if one.path == path[2:]), None)
            else:
                own = bidder.valuation.number_at(market.supplies, path[2:])
            found = _placed(market, own, owner, bidder.name) if own else None
        else:
            found = next((one for one in numbers(market, owner) if one.path == path), None)
    if not found:
        raise InputError(f"the market has no number at {'.'.join(map(str, path))}")
    return found


def with_number(market: Market, path: Path, value: Fraction) -> Market:
    """The market with the number at this path changed. It may be invalid."""
    change: dict[str, Any] = {str(path[-1]): value}

    def changed(bidder: Bidder) -> Bidder:
        if path[-1] == "eligibility":
            return replace(bidder, **change)
        return replace(bidder, strategy=replace(bidder.strategy, **change))

    match path:
        case ("strategy", _):
            return replace(
                market, bidders=tuple(one if one.seller else changed(one) for one in market.bidders)
            )
        case ("bidders", int(index), "strategy" | "eligibility", *_):
            return replace(market, bidders=put(market.bidders, index, changed(market.bidders[index])))
        case ("bidders", int(index)):
            bids = market.bidders[index].valuation
            return with_bids(market, index, bids.revalued(lambda amount: amount * value / PERCENT))
        case ("bidders", int(index), *_):
            return with_bids(market, index, market.bidders[index].valuation.with_number(path[2:], value))
    return supply_side.with_number(market, path, value)


def spell_path(market: Market, path: Path) -> str:
    """The path as the command line takes it: "goods.A.cost" or "bidders.East.marginals.0"."""
    return ".".join(map(str, (*_spelled_owner(market, path[:2]), *path[2:])))


def parse_path(market: Market, text: str) -> Path:
    """The inverse of `spell_path`. Whatever has a name may be given by its index too."""
    named = {".".join(map(str, owner)): owner for owner in owners(market)}
    named |= {spell_path(market, owner): owner for owner in owners(market)}
    for start in sorted(named, key=len, reverse=True):
        if text == start or text.startswith(f"{start}."):
            keys, *last = _BY_NAME.split(text[len(start) :], maxsplit=1)
            path = (*named[start], *(int(key) if _is_index(key) else key for key in keys.split(".")[1:]))
            try:
                return number_at(market, (*path, *last)).path
            except InputError:
                continue
    hint = "".join(f"try {name}, or " for name in _likeliest(market, text))
    raise InputError(
        f"the market has no number named '{text}'; {hint}list them with the command 'sweep FILE'"
    )


def _likeliest(market: Market, text: str) -> list[str]:
    """The name most like the text, if the market has any number. A long list is not searched whole."""
    some = (one for owner in owners(market) for one in islice(numbers(market, owner), _MOST_SUGGESTED))
    names = [spell_path(market, one.path) for one in islice(some, _MOST_SUGGESTED**2)]
    return difflib.get_close_matches(text[:200], names, n=1, cutoff=0)


def _is_index(key: str) -> bool:
    return key.isdecimal() and len(key) < 12


def _spelled_owner(market: Market, owner: Path) -> Path:
    match owner:
        case (("goods" | "bidders" | "groups" | "caps") as kind, int(index)):
            names = [item.name for item in getattr(market, kind)]
            return kind, names[index] if names[index] and names.count(names[index]) == 1 else index
    return owner
