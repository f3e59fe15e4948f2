"""Product-mix bids, positive and negative (Fichtl 2023, publication 3, section 2.1)."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.market.bundle import Bundle
from solvers.market.languages.base import Demand, Formulation, Prices, Revalue, Valuation, good_fault
from solvers.market.problem import Problem
from solvers.market.record import Extra
from solvers.money import ZERO, common_scale
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver

Whole = NDArray[Any]
"""Whole numbers: int64 where they fit with room to add, Python's own otherwise."""

_ROOMY = 2**61


def whole_array(numbers: Any) -> Whole:
    """A read-only array of the whole numbers, which never overflows silently."""
    try:
        array = np.asarray(numbers, dtype=np.int64)
        if array.size and max(int(array.max()), -int(array.min())) >= _ROOMY:
            array = array.astype(object)
    except OverflowError:
        array = np.asarray(numbers, dtype=object)
    array.flags.writeable = False
    return array


def times(array: Whole, factor: int) -> Whole:
    if factor == 1:
        return array
    largest = int(np.abs(array).max(initial=1))
    return whole_array((array if largest * abs(factor) < _ROOMY else array.astype(object)) * factor)


class Dot(NamedTuple):
    values: Mapping[str, Fraction]
    weight: int = 1
    extra: Extra = ()


@dataclass(frozen=True, eq=False)
class Dots(Valuation):
    """Held as arrays, so that 100,000 bids are cheap to edit and to solve. Build one with `of` or `from_ticks`."""

    language = "dots"
    title = "Product-mix bids"
    summary = "Each bid asks for a quantity of whichever good is the best value at the auction's prices."

    goods: tuple[str, ...] = ()
    """The columns of `ticks`. A good of the market that is not among them has value 0."""
    ticks: Whole = field(default_factory=lambda: whole_array(np.zeros((0, 0))))
    """Values times `scale`, one row a bid."""
    scale: int = 1
    weights: Whole = field(default_factory=lambda: whole_array([]))
    extras: tuple[Extra, ...] = ()
    """Each bid's unknown keys; empty if no bid has any."""

    @classmethod
    def of(cls, bids: Iterable[Dot]) -> Self:
        rows = list(bids)
        goods = tuple(dict.fromkeys(good for bid in rows for good in bid.values))
        scale = common_scale(value for bid in rows for value in bid.values.values())
        values = (bid.values.get(good, ZERO) for bid in rows for good in goods)
        ticks = whole_array([value.numerator * (scale // value.denominator) for value in values])
        extras = tuple(bid.extra for bid in rows) if any(bid.extra for bid in rows) else ()
        weights = whole_array([bid.weight for bid in rows])
        return cls(goods, ticks.reshape(len(rows), len(goods)), scale, weights, extras)

    @classmethod
    def from_ticks(cls, goods: Sequence[str], ticks: Any, scale: int, weights: Any) -> Self:
        array = whole_array(ticks).reshape(len(weights), len(goods))
        return cls(tuple(goods), array, scale, whole_array(weights))

    @property
    def count(self) -> int:
        return len(self.weights)

    def bid(self, row: int) -> Dot:
        pairs = zip(self.goods, self.ticks[row].tolist(), strict=True)
        values = {good: Fraction(ticks, self.scale) for good, ticks in pairs if ticks}
        return Dot(values, int(self.weights[row]), self.extras[row] if self.extras else ())

    def table(self, goods: Sequence[str], scale: int) -> Whole:
        """The values of these goods, in this order, times a multiple of `self.scale`."""
        ticks = times(self.ticks, scale // self.scale)
        if tuple(goods) == self.goods:
            return ticks
        table = np.zeros((self.count, len(goods)), dtype=ticks.dtype)
        columns = {good: column for column, good in enumerate(self.goods)}
        shared = [index for index, good in enumerate(goods) if good in columns]
        table[:, shared] = ticks[:, [columns[goods[index]] for index in shared]]
        return table

    def spliced(self, start: int, stop: int, bids: Iterable[Dot]) -> Self:
        """With rows `start` to `stop` replaced by the bids: an edit, an insertion or a deletion."""
        new = self.of(bids)
        goods, scale = tuple(dict.fromkeys(self.goods + new.goods)), math.lcm(self.scale, new.scale)
        table = self.table(goods, scale)
        ticks = np.concatenate([table[:start], new.table(goods, scale), table[stop:]])
        weights = np.concatenate([self.weights[:start], new.weights, self.weights[stop:]])
        extras: tuple[Extra, ...] = ()
        if self.extras or new.extras:
            old = self.extras or ((),) * self.count
            extras = (*old[:start], *(new.extras or ((),) * new.count), *old[stop:])
        return replace(self.from_ticks(goods, ticks, scale, weights), extras=extras if any(extras) else ())

    def taking(self, rows: Sequence[int] | NDArray[np.intp]) -> Self:
        """Only these rows, in this order."""
        index = np.asarray(rows, dtype=np.intp)
        extras = tuple(self.extras[row] for row in index) if self.extras else ()
        kept = self.from_ticks(self.goods, self.ticks[index], self.scale, self.weights[index])
        return replace(kept, extras=extras if any(extras) else ())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Dots) or self.extras != other.extras:
            return False
        goods, scale = tuple(dict.fromkeys(self.goods + other.goods)), math.lcm(self.scale, other.scale)
        return self is other or (
            np.array_equal(self.weights, other.weights)
            and np.array_equal(self.table(goods, scale), other.table(goods, scale))
        )

    def __hash__(self) -> int:
        return hash((self.count, int(self.weights.sum())))

    def value(self, bundle: Bundle) -> Fraction:
        program = Program(self.scale)
        for good, terms in self.formulate(program, bundle).units.items():
            program.row(terms, upper=bundle[good])
        return Solver(program).solve().objective

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        """Every bid breaks ties the same way, rejection first, so that negative bids cancel consistently."""
        scale = math.lcm(self.scale, common_scale(prices[good] for good in self.goods if good in prices))
        goods = [good for good in self.goods if good in prices]
        table = self.table(goods, scale)
        gains = table - whole_array([int(prices[good] * scale) for good in goods])
        best = np.concatenate([np.zeros((self.count, 1), dtype=gains.dtype), gains], axis=1).argmax(axis=1)
        units, value = {}, 0
        for column, good in enumerate(goods):
            rows = best == column + 1
            weights = self.weights[rows].astype(object)
            units[good] = int(weights.sum())
            value += int(weights.dot(table[rows, column].astype(object)))
        return Demand(Bundle(units), Fraction(value, scale))

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        if (self.weights < 0).any():
            raise NotImplementedError("negative bids")
        formulation = Formulation()
        for bid in map(self.bid, range(self.count)):
            shares = {}
            for good, value in bid.values.items():
                if good in supply:
                    variable = program.variable(value, upper=min(bid.weight, supply[good]))
                    formulation.take(variable, good)
                    shares[variable] = 1
            program.row(shares, upper=bid.weight)
        return formulation

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        for column, good in enumerate(self.goods):
            fault = good_fault(good, supplies)
            values = self.ticks[:, column]
            for row in np.flatnonzero(values != 0 if fault else values < 0).tolist():
                yield Problem(
                    ("bids", row, "values", good), f"bid {row + 1}", fault or "a value cannot be negative"
                )

    def amounts(self) -> Iterable[Fraction]:
        return [Fraction(int(np.gcd.reduce(self.ticks, axis=None, initial=0)), self.scale)]

    def revalued(self, change: Revalue) -> Self:
        distinct, where = np.unique(self.ticks, return_inverse=True)
        values = [change(Fraction(ticks, self.scale)) if ticks else ZERO for ticks in distinct.tolist()]
        scale = common_scale(values)
        ticks = whole_array([int(value * scale) for value in values])[where].reshape(self.ticks.shape)
        return replace(self, ticks=whole_array(ticks), scale=scale)

    def renamed(self, old: str, new: str) -> Self:
        if old not in self.goods:
            return self
        kept = self.without(new)
        return replace(kept, goods=tuple(new if good == old else good for good in kept.goods))

    def without(self, good: str) -> Self:
        if good not in self.goods:
            return self
        goods = tuple(name for name in self.goods if name != good)
        return replace(self, goods=goods, ticks=whole_array(self.table(goods, self.scale)))
