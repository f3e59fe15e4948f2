"""Product-mix bids, positive and negative (Fichtl 2023, publication 3, section 2.1)."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.market.bundle import Bundle
from solvers.market.languages.base import Demand, Formulation, Prices, Revalue, Valuation, good_fault
from solvers.market.problem import Problem
from solvers.market.record import Extra
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.lyapunov.conjugate import supporting_prices, utility
from solvers.optimise.lyapunov.convexity import Fault, Unproved, find_fault
from solvers.optimise.program import Exact, Program, Row
from solvers.optimise.whole import Whole, magnitude, products, summable, times, totals, whole_array

_MOST_PROBLEMS = 100
"""For one good of one bidder."""
_MOST_PRICES_SHOWN = 6


class Dot(NamedTuple):
    values: Mapping[str, Fraction]
    weight: int = 1
    extra: Extra = ()


@dataclass(frozen=True, eq=False)
class Dots(Valuation):
    """Held as arrays, so that 100,000 bids are cheap to edit and solve. Build with `of` or `from_ticks`."""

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

    @cached_property
    def largest(self) -> int:
        """The greatest of the ticks, whatever its sign."""
        return magnitude(self.ticks)

    @cached_property
    def has_negative_bids(self) -> bool:
        return bool((self.weights < 0).any())

    @cached_property
    def validity(self) -> Fault | Unproved | None:
        """None for a valid list. An edit makes a new list, so only the edited bidder is checked again."""
        return find_fault(self._by_node(self.goods), self.weights) if self.has_negative_bids else None

    def _by_node(self, goods: Sequence[str]) -> Whole:
        """A row of zeros for rejection, then a row of ticks for each of these goods."""
        return np.vstack([np.zeros(self.count, dtype=np.int64), self.table(goods, self.scale).T])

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

    def spliced(self, start: int, stop: int, bids: "Iterable[Dot] | Dots") -> Self:
        """With rows `start` to `stop` replaced by the bids: an edit, an insertion or a deletion."""
        new = bids if isinstance(bids, Dots) else self.of(bids)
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
        if self is other:
            return True
        if not isinstance(other, Dots) or self.extras != other.extras:
            return False
        goods, scale = tuple(dict.fromkeys(self.goods + other.goods)), math.lcm(self.scale, other.scale)
        return np.array_equal(self.weights, other.weights) and np.array_equal(
            self.table(goods, scale), other.table(goods, scale)
        )

    def __hash__(self) -> int:
        return hash((self.count, int(self.weights.sum())))

    def value(self, bundle: Bundle) -> Fraction:
        """The least, over all prices, of the indirect utility plus the bundle's price."""
        goods = [good for good in self.goods if good in bundle]
        values, units = self._by_node(goods), [bundle[good] for good in goods]
        prices = supporting_prices(values, self.weights, units)
        return Fraction(
            utility(values, self.weights, prices) + sum(map(int.__mul__, prices, units)), self.scale
        )

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        """Every bid breaks ties the same way, rejection first, so that negative bids cancel consistently."""
        goods = [good for good in self.goods if good in prices]
        scale = math.lcm(self.scale, common_scale(prices[good] for good in goods))
        table = np.hstack([np.zeros((self.count, 1), dtype=np.int64), self.table(goods, scale)])
        ticks = (prices[good].numerator * (scale // prices[good].denominator) for good in goods)
        best = (table - whole_array([0, *ticks])).argmax(axis=1)
        units = totals(best, summable(self.weights), len(goods) + 1).tolist()
        value = int(products(self.weights, table[np.arange(self.count), best]).sum())
        return Demand(Bundle(zip(goods, units[1:], strict=True)), Fraction(value, scale))

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        if self.has_negative_bids:
            return self._formulate_by_cuts(program, supply)
        formulation = Formulation()
        for bid in map(self.bid, np.flatnonzero(self.weights).tolist()):
            shares = {}
            for good, value in bid.values.items():
                if good in supply:
                    variable = program.variable(value, upper=min(bid.weight, supply[good]))
                    formulation.take(variable, good)
                    shares[variable] = 1
            if len(shares) > 1:
                program.row(shares, upper=bid.weight)
        return formulation

    def _formulate_by_cuts(self, program: Program, supply: Bundle) -> Formulation:
        """No flow expresses negative bids. The value is held below u(p) + p·x, for prices added as needed."""
        formulation, total = Formulation(), sum(self.weights.tolist())
        goods = [good for good in self.goods if good in supply]
        values, factor = self._by_node(goods), program.ticks(Fraction(self._step, self.scale))
        values //= self._step or 1
        units = [program.variable(upper=max(0, min(supply[good], total))) for good in goods]
        for variable, good in zip(units, goods, strict=True):
            formulation.take(variable, good)
        worth = program.money_variable(self.value(supply))

        def cut(prices: Sequence[int]) -> Row:
            terms = {
                variable: -price * factor for variable, price in zip(units, prices, strict=True) if price
            }
            return Row({worth: 1, **terms}, upper=utility(values, self.weights, prices) * factor)

        def separate(levels: Sequence[Exact]) -> list[Row]:
            parts = common_scale(levels[variable] for variable in units)
            bundle = [max(0, int(levels[variable] * parts)) for variable in units]
            row = cut(supporting_prices(values, times(self.weights, parts), bundle))
            level = sum(levels[variable] * entry for variable, entry in row.terms.items())
            return [row] if row.upper is not None and level > row.upper else []

        program.rows.append(cut(values[1:].max(axis=1, initial=0).tolist()))
        program.separators.append(separate)
        return formulation

    @cached_property
    def _step(self) -> int:
        return int(np.gcd.reduce(self.ticks, axis=None, initial=0))

    @cached_property
    def _has_negative_values(self) -> bool:
        return bool(self.largest and self.ticks.min() < 0)

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        sound = True
        if self._has_negative_values or not all(map(supplies.__contains__, self.goods)):
            for column, good in enumerate(self.goods):
                fault, values = good_fault(good, supplies), self.ticks[:, column]
                for row in np.flatnonzero(values != 0 if fault else values < 0)[:_MOST_PROBLEMS].tolist():
                    sound, cause = False, fault or "a value cannot be negative"
                    yield Problem(("bids", row, "values", good), f"bid {row + 1}", cause)
        if sound and (flaw := self.validity):
            path, place = ("bids", flaw.bid, "weight"), f"bid {flaw.bid + 1}"
            if isinstance(flaw, Fault):
                amounts = dict(zip(self.goods, flaw.prices[1:], strict=True))
                prices = tuple((good, Fraction(amounts.get(good, 0), self.scale)) for good in supplies)
                yield Problem(path, place, self._explain(flaw, prices), prices=prices)
            else:
                cause = (
                    "the list is too intricate to check in full, so it is not proved valid from this bid on"
                )
                yield Problem(path, place, cause, blocking=False)

    def _explain(self, fault: Fault, prices: Sequence[tuple[str, Fraction]]) -> str:
        one, other = fault.nodes
        good = self.goods[(one or other) - 1]
        rival = self.goods[other - 1] if one else "nothing"
        if len(prices) > _MOST_PRICES_SHOWN and fault.prices[1:] == tuple(self.ticks[fault.bid].tolist()):
            where = "prices equal to its values"
        else:
            where = "prices " + ", ".join(f"{name} = {show_money(price)}" for name, price in prices)
        return (
            f"this negative bid cancels more than is there. At {where}, the bids that are torn between "
            f"{good} and {rival} add up to {show_money(fault.weight)}, so demand for {good} would rise "
            "with its price. Move the bid, or add positive bids for it to cancel"
        )

    def amounts(self) -> Iterable[Fraction]:
        return [Fraction(self._step, self.scale)]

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
