"""What the languages with one value for each good share."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from solvers.market.bundle import Bundle
from solvers.market.fields import Amount, all_of, given
from solvers.market.languages.base import BidNumber, Reprice, Revalue, Supplies, Valuation
from solvers.market.languages.faults import good_fault, value_fault
from solvers.market.languages.marks import Axes, Mark
from solvers.market.problem import Path, Problem
from solvers.money import ZERO


@dataclass(frozen=True)
class GoodValues(Valuation):
    """Bids that put a value on each good. A language says how those combine."""

    values: tuple[tuple[str, Fraction], ...] = ()

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        for good, value in self.values:
            if fault := good_fault(good, supplies) or value_fault(value):
                yield Problem(("values", good), f"value of {good}", fault)

    def amounts(self) -> Iterable[Fraction]:
        return [value for _, value in self.values]

    def linked_goods(self, supply: Bundle) -> Iterable[Collection[str]]:
        valued = [good for good, value in self.values if value]
        return [[good] for good in valued] if self.adds_up(supply) else [valued]

    def numbers(self, supplies: Supplies) -> Iterator[BidNumber]:
        values = dict(self.values)
        for good in supplies:
            value = values.get(good, ZERO)
            yield BidNumber(("values", good), f"value of {good}", value, stated=bool(value))

    def with_number(self, path: Path, value: Fraction) -> Self:
        if path[0] != "values":
            return super().with_number(path, value)
        return replace(self, values=tuple((dict(self.values) | {str(path[1]): value}).items()))

    def marks(self, axes: Axes) -> Iterable[Mark]:
        values = [dict(self.values).get(good, ZERO) for good in axes.goods]
        return [Mark((0,), values[0], values[1])] if values else []

    def with_value(self, good: str, rows: Sequence[int], value: Fraction) -> Self:
        return self.with_number(("values", good), value) if value or good in dict(self.values) else self

    def revalued(self, change: Revalue) -> Self:
        return self.repriced(lambda amount, _: change(amount))

    def repriced(self, change: Reprice) -> Self:
        values = ((good, change(value, Bundle({good: 1}))) for good, value in self.values)
        return replace(self, values=tuple(values))

    def renamed(self, old: str, new: str) -> Self:
        if old == new or old not in dict(self.values):
            return self
        kept = ((good, value) for good, value in self.values if good != new)
        return replace(self, values=tuple((new if good == old else good, value) for good, value in kept))

    def without(self, good: str) -> Self:
        return replace(self, values=tuple(pair for pair in self.values if pair[0] != good))


Values = Mapping[str, Amount] | tuple[tuple[str, Fraction], ...]


def given_values(values: Values) -> tuple[tuple[str, Fraction], ...]:
    """From what a script passed."""
    pairs = all_of(values, tuple) and all(len(pair) == 2 for pair in values)
    return given(dict(values) if pairs else values, "values").values()
