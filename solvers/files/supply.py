"""Supply that is given apart from the bids."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from solvers.errors import InputError
from solvers.files.doubts import Doubts, excerpt
from solvers.market import Good
from solvers.market.edits import with_supply
from solvers.money import parse_whole

_ITEM = re.compile(r"\s*([^=]+?)\s*=\s*([1-9]\d{0,2}(?:,\d{3})+(?=\s*(?:[,;]|$))|[^,;=]*?)\s*(?:[,;]\s*|$)")


@dataclass(frozen=True)
class Supply:
    goods: tuple[Good, ...] = ()
    """From a table, with their costs."""
    units: Mapping[str, int] = field(default_factory=dict)
    """From `--supply A=2,B=1`. They override the table's."""
    each: int | None = None
    """From `--supply 4`: the units of every good."""

    @property
    def names(self) -> list[str]:
        listed = [good.name for good in self.goods]
        return listed + [name for name in self.units if not matching(name, listed)]

    def applied(self, goods: Sequence[Good], doubts: Doubts) -> tuple[Good, ...]:
        """The goods with this supply. A good of the table that is not among them is added."""
        found = {good.name: good for good in goods}
        names = list(found)
        for good in self.goods:
            if name := matching(good.name, names):
                found[name] = replace(found[name], supply=good.supply, cost=good.cost)
            else:
                found[good.name] = good
                doubts.warn(f"no bid names {excerpt(good.name)}, which the supply lists")
        names = list(found)
        given = dict.fromkeys(names, self.each) if self.each is not None else {}
        for wanted, units in self.units.items():
            if not (name := matching(wanted, names)):
                shown = ", ".join(names[:10]) + (", …" if names[10:] else "")
                raise InputError(f"--supply: there is no good named {excerpt(wanted)}; the goods are {shown}")
            given[name] = units
        for name, units in given.items():
            if found[name].cost.steps and units != found[name].supply:
                doubts.warn(f"the cost steps of {name} are fitted to its new supply")
            found[name] = with_supply(found[name], units)
        return tuple(found.values())


@lru_cache(maxsize=1 << 15)
def folded(name: str) -> str:
    """The same for names that differ only in letter case, spacing or how their accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def matching(name: str, names: Sequence[str]) -> str | None:
    """The one among the names that is this one, in any letter case."""
    if name in names:
        return name
    alike = [one for one in names if folded(one) == folded(name)]
    return alike[0] if len(alike) == 1 else None


def parse_supply(text: str) -> Supply:
    """ "A=2,B=1", or one number for every good."""
    try:
        if "=" not in text and re.match(r"\s*[\d+-]", text):
            return Supply(each=_units(text))
        units: dict[str, int] = {}
        start = 0
        while start < len(text) or not units:
            if not (item := _ITEM.match(text, start)):
                raise InputError(f"{excerpt(text[start:])} is not GOOD=UNITS; write e.g. A=2,B=1")
            if item[1] in units:
                raise InputError(f"{excerpt(item[1])} is given twice")
            units[item[1]], start = _units(item[2]), item.end()
    except InputError as error:
        raise InputError(f"--supply: {error}") from None
    return Supply(units=units)


def _units(text: str) -> int:
    if (units := parse_whole(text)) < 0:
        raise InputError("a supply cannot be negative")
    return units
