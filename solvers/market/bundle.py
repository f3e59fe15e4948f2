"""Bundles of goods, and how people write them."""

import math
import re
from collections import Counter
from collections.abc import ItemsView, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from solvers.errors import InputError
from solvers.money import Quantity, as_quantity, format_money, parse_quantity

ANY_GOOD = "Units"
"""The one good of a market whose tables name none."""


class Bundle(Mapping[str, int]):
    """Units by good's name: immutable, hashable, and 0 for a good that it lacks.

    `a <= b` means that a is a part of b.

    >>> Bundle.of("A", "B") <= Bundle({"A": 1, "B": 2})
    True
    """

    __slots__ = ("_hash", "_units")

    def __init__(self, units: Mapping[str, Quantity] | Iterable[tuple[str, Quantity]] = ()) -> None:
        if isinstance(units, str):
            raise InputError("give units by good, as in Bundle({'A': 1, 'B': 2}) or Bundle.of('A', 'B', 'B')")
        self._units: dict[str, int] = {good: count for good, count in dict(units).items() if count}
        self._hash = hash(frozenset(self._units.items()))

    @staticmethod
    def of(*goods: str) -> "Bundle":
        """One unit for each mention: `Bundle.of("A", "B", "B")` is A + 2 B."""
        return Bundle.total({good: 1} for good in goods)

    @staticmethod
    def total(bundles: Iterable[Mapping[str, int]]) -> "Bundle":
        units: dict[str, int] = {}
        for bundle in bundles:
            for good, count in bundle.items():
                units[good] = units.get(good, 0) + count
        return Bundle(units)

    @property
    def size(self) -> int:
        return sum(self._units.values())

    def price(self, prices: Mapping[str, Fraction]) -> Fraction:
        """What the bundle costs at one price per good."""
        top, bottom = 0, 1  # Reducing the fraction once, at the end, is several times quicker.
        for good, count in self._units.items():
            price = prices[good]
            parts = price.denominator * count.denominator
            common = math.lcm(bottom, parts)
            top = top * (common // bottom) + price.numerator * count.numerator * (common // parts)
            bottom = common
        return Fraction(top, bottom)

    def renamed(self, old: str, new: str) -> "Bundle":
        if old not in self._units:
            return self
        return Bundle.total({new if good == old else good: count} for good, count in self.items())

    def items(self) -> ItemsView[str, int]:
        return self._units.items()

    def __getitem__(self, good: str) -> int:
        return self._units.get(good, 0)

    def __contains__(self, good: object) -> bool:
        return good in self._units

    def __iter__(self) -> Iterator[str]:
        return iter(self._units)

    def __len__(self) -> int:
        return len(self._units)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self._units == (other._units if isinstance(other, Bundle) else other)

    def __le__(self, other: "Bundle") -> bool:
        units = other._units
        for good, count in self._units.items():  # noqa: SIM110  (a generator takes twice as long)
            if count > units.get(good, 0):
                return False
        return True

    def __lt__(self, other: "Bundle") -> bool:
        return self != other and self <= other

    def __add__(self, other: "Bundle") -> "Bundle":
        return Bundle.total((self, other))

    def __sub__(self, other: "Bundle") -> "Bundle":
        return self + other * -1

    def __mul__(self, copies: Quantity) -> "Bundle":
        return Bundle((good, as_quantity(count * copies)) for good, count in self.items())

    def __reduce__(self) -> tuple[type["Bundle"], tuple[dict[str, int]]]:
        # The hash of a string differs between processes, so the stored one must not travel.
        return Bundle, (self._units,)

    def __repr__(self) -> str:
        return f"Bundle({self._units!r})"


NOTHING = Bundle()


def spell_bundle(bundle: Bundle, order: Mapping[str, int]) -> str:
    """The bundle as "A + 2 B", with its goods in the given order; "nothing" if it is empty."""
    goods = sorted(bundle, key=lambda good: order.get(good, len(order)))
    return " + ".join(_term(good, bundle[good], order) for good in goods) or "nothing"


def _term(good: str, count: int, goods: Iterable[str]) -> str:
    if count == 1:
        return good
    number = format_money(count)
    plain = f"{number} {good}"
    doubtful = good[:1].isdigit() or plain.casefold() in map(str.casefold, goods)
    return f"{number} × {good}" if doubtful else plain


_COUNTED = re.compile(r"([0-9]+(?:,[0-9]{3})*)\s*(.+)")
_WEIGHTED = re.compile(r"([0-9]+/[0-9]+|[0-9]*\.[0-9]+|[0-9]+(?:,[0-9]{3})*)\s*(.+)")
_TIMES = re.compile(r"^(?:[×*]\s*|[xX]\s+)")


def parse_bundle(text: str, goods: Sequence[str], *, decimals: bool = False) -> Bundle:
    """Read "A + 2 B", or "ABB" if every good is named by one letter. With `decimals`, "2.5 B" too.

    Letter case is free where that leaves no doubt, and a name may itself hold a "+".
    """
    if not text.strip() or (text.strip() == "nothing" and "nothing" not in goods):
        return NOTHING
    pieces, terms = text.split("+"), []
    widest = 1 + max((good.count("+") for good in goods), default=0)
    while pieces:
        for width in range(min(widest, len(pieces)), 0, -1):
            if term := _parse_term(
                "+".join(pieces[:width]).strip(), goods, _WEIGHTED if decimals else _COUNTED
            ):
                terms.append(term)
                del pieces[:width]
                break
        else:
            if not pieces[0].strip():
                raise InputError("a good is missing next to '+'")
            raise InputError(f"'{pieces[0].strip()}' is not a good of this market; {_advice(goods)}")
    return Bundle.total(terms)


def _advice(goods: Sequence[str]) -> str:
    if not goods:
        return "add a good first"
    example = Bundle.of(goods[0], *[goods[:2][-1]] * 2)
    return f"write e.g. '{spell_bundle(example, dict.fromkeys(goods, 0))}'"


def _parse_term(term: str, goods: Sequence[str], pattern: re.Pattern[str]) -> dict[str, int] | None:
    if good := _named(term, goods):
        return {good: 1}
    if counted := pattern.fullmatch(term):
        good = _named(counted[2], goods) or _named(_TIMES.sub("", counted[2]), goods)
        # "12" beside a good named "2" is a typing error, not one unit of it.
        touching = counted.end(1) == counted.start(2) and counted[2][0].isdigit()
        return {good: parse_quantity(counted[1])} if good and not touching else None
    if term.isalpha() and all(len(good) == 1 for good in goods) and set(term) <= set(goods):
        return Counter(term)
    return None


def _named(name: str, goods: Sequence[str]) -> str | None:
    if name in goods:
        return name
    alike = [good for good in goods if good.strip().casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else None
