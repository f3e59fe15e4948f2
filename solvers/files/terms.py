"""The terms of a sale that are given apart from its bids, by a table or on the command line."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeVar

from solvers.encoding.json_text import excerpt
from solvers.errors import InputError, located
from solvers.files.doubts import Doubts
from solvers.files.names import folded, matching
from solvers.market import Bundle, Cap, Cost, Good, Group, Market
from solvers.market.bundle import parse_bundle
from solvers.market.edits import with_supply
from solvers.market.rule_problems import seller_quantities
from solvers.money import Quantity, common_scale, decimal_places, parse_money, parse_quantity

Rule = TypeVar("Rule", bound=Group | Cap)
Stated = Mapping[str, Any]
"""Some fields of a record, by name."""

EVERY = ""
"""In place of a good's name, all of them."""

_ITEM = re.compile(r"\s*([^=]+?)\s*=\s*([1-9]\d{0,2}(?:,\d{3})+(?=\s*(?:[,;]|$))|[^,;=]*?)\s*(?:[,;]\s*|$)")
_ALL = re.compile(r"(?:all|every|total)?(?: (?:goods?|bands?|lots?))?")


@dataclass(frozen=True)
class SaleTerms:
    """Only what is stated. Until they are applied, a group's or cap's goods are as written: "A + B"."""

    goods: Mapping[str, Stated] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()
    caps: tuple[Cap, ...] = ()
    bidders: Mapping[str, Stated] = field(default_factory=dict)
    sale: Stated = field(default_factory=dict)
    """Fields of the market itself."""
    units: Stated = field(default_factory=dict)
    flag: str = ""
    """The option that gave them, if no table did."""
    answers: Mapping[str, str] = field(default_factory=dict, repr=False)
    """To questions about the bids, such as which of them win."""
    headings: tuple[str, ...] = field(default=(), repr=False)
    """Those of their tables, which may name a unit, or say that a reserve is a maximum."""

    @property
    def names(self) -> list[str]:
        return [name for name in self.goods if name != EVERY]

    def __add__(self, other: "SaleTerms") -> "SaleTerms":
        """The other's come first where both state a thing."""
        return SaleTerms(
            _overlaid(self.goods, other.goods),
            _renewed(self.groups, other.groups),
            _renewed(self.caps, other.caps),
            _overlaid(self.bidders, other.bidders),
            {**self.sale, **other.sale},
            {**self.units, **other.units},
            answers={**self.answers, **other.answers},
            headings=self.headings + other.headings,
        )

    def of(self, good: str) -> Stated:
        """What it states of this good, in any letter case."""
        name = good if good in self.goods else matching(good, self.names)
        return {**self.goods.get(EVERY, {}), **self.goods.get(name or EVERY, {})}

    @property
    def has_supply(self) -> bool:
        return any("supply" in stated for stated in self.goods.values())

    def applied(self, market: Market, doubts: Doubts) -> Market:
        """The market on these terms. A good of a table that it lacks is added."""
        with located(self.flag):
            goods = self._goods(market, doubts) if self.goods else market.goods
            market = replace(market, goods=goods, units=replace(market.units, **self.units), **self.sale)
            groups, caps = self.rules(market.names)
        bidders, names = list(market.bidders), [bidder.name for bidder in market.bidders]
        for wanted, stated in self.bidders.items():
            if name := matching(wanted, names):
                bidders[names.index(name)] = replace(bidders[names.index(name)], **stated)
            else:
                doubts.warn(f"{excerpt(wanted)} is in the table of bidders, but has no bids")
        caps = tuple(_spelled(cap, names) for cap in caps)
        groups, caps = _renewed(market.groups, groups), (_reset if self.flag else _renewed)(market.caps, caps)
        return replace(market, bidders=tuple(bidders), groups=groups, caps=caps)

    def rules(self, goods: Sequence[str]) -> tuple[tuple[Group, ...], tuple[Cap, ...]]:
        """Its groups and caps, on these goods."""
        groups = (
            replace(one, goods=tuple(_counted(dict.fromkeys(one.goods, 1), goods, f"group {one.name}")))
            for one in self.groups
        )
        caps = (replace(one, weights=_counted(one.weights, goods, f"cap {one.name}")) for one in self.caps)
        return tuple(groups), tuple(caps)

    def _goods(self, market: Market, doubts: Doubts) -> tuple[Good, ...]:
        found = {good.name: _restated(good, self.goods.get(EVERY, {}), doubts) for good in market.goods}
        for wanted in self.names:
            name = wanted if wanted in found else matching(wanted, market.names)
            if not name and self.flag:
                shown = ", ".join(market.names[:10]) + (", …" if market.names[10:] else "")
                raise InputError(f"there is no good named {excerpt(wanted)}; the goods are {shown}")
            if not name:
                doubts.warn(f"no bid names {excerpt(wanted)}, which the supply lists")
                found[name := wanted] = Good(wanted, 0)
            found[name] = _restated(found[name], self.goods[wanted], doubts)
        return tuple(found.values())


def _restated(good: Good, stated: Stated, doubts: Doubts) -> Good:
    new = replace(good, **stated)
    fitted = with_supply(new, new.supply) if stated else good
    for key in ("cost", "reserve"):
        if getattr(fitted, key) != getattr(new, key):
            doubts.warn(f"the {key} steps of {good.name} are fitted to its new supply")
    return fitted


def without(stated: Stated, key: str) -> Stated:
    return {name: value for name, value in stated.items() if name != key}


def _renewed(rules: Sequence[Rule], news: Sequence[Rule]) -> tuple[Rule, ...]:
    """The rules and the new ones, each of which takes the place of any that has its name."""
    left = {rule.name: rule for rule in news}
    kept = [left.pop(rule.name, rule) for rule in rules]
    return (*kept, *left.values())


def _overlaid(under: Mapping[str, Stated], over: Mapping[str, Stated]) -> dict[str, Stated]:
    found = dict(under)
    for wanted, stated in over.items():
        name = matching(wanted, list(under)) or wanted
        found[name] = {**found.get(name, {}), **stated}
    return found


def _counted(written: Mapping[str, Quantity], goods: Sequence[str], place: str) -> Bundle:
    """What each good counts, from lists such as "A + 2 B", "A, B" and "all"."""

    def listed(text: str) -> Bundle:
        if name := matching(text, goods):
            return Bundle({name: 1})
        if _ALL.fullmatch(folded(text)):
            return Bundle(dict.fromkeys(goods, 1))
        return parse_bundle(text if "+" in text else re.sub(r"[,;|&]| and ", "+", text), goods)

    with located(place):
        return Bundle.total(listed(text) * weight for text, weight in written.items())


def _spelled(cap: Cap, bidders: Sequence[str]) -> Cap:
    """With the names that its bidders have over their bids."""
    covered = cap.bidders and tuple(matching(name, bidders) or name for name in cap.bidders)
    held = Bundle((matching(name, bidders) or name, units) for name, units in cap.held.items())
    return replace(cap, bidders=covered, held=held)


def _reset(caps: Sequence[Cap], news: Sequence[Cap]) -> tuple[Cap, ...]:
    """Each new limit goes to the caps that hold all bidders on the same goods, or else is added."""
    limits, reset = {cap.weights: cap for cap in news}, list(caps)
    for at, old in enumerate(caps):
        if old.bidders is None and (new := limits.get(old.weights)):
            reset[at] = replace(old, limit=new.limit, share=new.share)
    general = {cap.weights for cap in caps if cap.bidders is None}
    return _renewed(reset, [cap for cap in news if cap.weights not in general])


def cap_on(good: str, most: Stated) -> Cap:
    """On each bidder's units of one good, or of `EVERY` good together. `most` is its limit or its share."""
    return Cap(good or "Each bidder", Bundle({good: 1}), **most)


def with_fine_lot(market: Market) -> Market:
    """With a lot as fine as its quantities' decimals. A lot that was chosen, such as 0.5 or 100, stays."""
    if market.lot.numerator != 1 or market.lot.denominator != 10 ** (decimal_places(market.lot) or 0):
        return market
    if market.languages - {"dots"}:
        return market
    quantities = [market.lot, *(quantity for _, _, quantity in seller_quantities(market))]
    lists = (bidder.valuation.as_dots(market.supplies) for bidder in market.bidders)
    quantities += [Fraction(1, bids.weight_scale) for bids in lists if bids]
    finest = Fraction(1, common_scale(quantities))
    places = decimal_places(finest)
    return replace(market, lot=finest if places is None else Fraction(1, 10**places))


def parse_flags(
    supply: str | None = None, reserve: str | None = None, cap: str | None = None, lot: str | None = None
) -> tuple[SaleTerms, ...]:
    """Each but the lot is "A=2,B=1", or one number for every good. A cap may be a percentage."""
    found = []
    if supply is not None:
        units = _by_good("--supply", supply, _parse_supply)
        found.append(SaleTerms({name: {"supply": units[name]} for name in units}, flag="--supply"))
    if reserve is not None:
        floors = _by_good("--reserve", reserve, parse_money)
        found.append(SaleTerms({name: {"reserve": Cost(floors[name])} for name in floors}, flag="--reserve"))
    if cap is not None:
        caps = (cap_on(name, most) for name, most in _by_good("--cap", cap, _parse_cap).items())
        found.append(SaleTerms(caps=tuple(caps), flag="--cap"))
    if lot is not None:
        with located("--lot"):
            if (size := parse_quantity(lot)) <= 0:
                raise InputError("a lot is more than 0")
        found.append(SaleTerms(sale={"lot": size}, flag="--lot"))
    return tuple(found)


def _by_good(flag: str, text: str, parse: Callable[[str], Any]) -> dict[str, Any]:
    with located(flag):
        if "=" not in text and re.match(r"\s*[\d.+−-]", text):
            return {EVERY: parse(text)}
        found: dict[str, Any] = {}
        start = 0
        while start < len(text) or not found:
            if not (item := _ITEM.match(text, start)):
                raise InputError(f"{excerpt(text[start:])} is not GOOD=NUMBER; write e.g. A=2,B=1")
            if item[1] in found:
                raise InputError(f"{excerpt(item[1])} is given twice")
            found[item[1]], start = parse(item[2]), item.end()
    return found


def _parse_supply(text: str) -> Quantity:
    if (units := parse_quantity(text)) < 0:
        raise InputError("a supply cannot be negative")
    return units


def _parse_cap(text: str) -> Stated:
    number = parse_money(text.strip().removesuffix("%"))
    return {"share": number / 100} if "%" in text else {"limit": number}
