"""A list of dot bids: its edits, its economics and its problems."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.errors import InputError
from solvers.market.bundle import ANY_GOOD, Bundle
from solvers.market.fields import Amount, Field, Plain, given, given_list
from solvers.market.languages.base import (
    BidKey,
    BidNumber,
    Cell,
    Demand,
    Formulation,
    Listing,
    Prices,
    Reprice,
    Revalue,
    Supplies,
    Valuation,
    good_fault,
)
from solvers.market.languages.chance import Draw, Shake
from solvers.market.languages.dots.codec import bid_lines, read_arrays
from solvers.market.languages.dots.cuts import formulate_by_cuts
from solvers.market.languages.dots.generator import random_bids
from solvers.market.languages.dots.patchwork import Patchwork, TableField, joined, pieces_of, same_rows
from solvers.market.languages.marks import Axes, Mark
from solvers.market.problem import Path, Problem
from solvers.market.record import Extra
from solvers.market.tuples import stretches
from solvers.money import ZERO, Quantity, as_quantity, common_scale, decimal_places, show_money
from solvers.optimise.lyapunov.conjugate import supporting_prices, utility
from solvers.optimise.lyapunov.convexity import Fault, Unproved, find_fault
from solvers.optimise.program import Program
from solvers.optimise.whole import Whole, magnitude, products, summable, times, totals, whole_array

_MOST_PROBLEMS = 100
"""For one good of one bidder."""
_MOST_PRICES_SHOWN = 6
_MOST_QUICKLY_VALUED = 200
_MOST_RUNS = 50
"""Of rows that are shared with the list they were taken from."""
_NO_BIDS = read_arrays(Field([], "", []))
_NOTES = {"extras": "extra", "references": "reference", "noncompetitive": "noncompetitive"}
"""The fields of `Dots` that have an entry for each bid, or none if all are blank, and those of a `Dot`."""

Flags = NDArray[np.bool_]


class Dot(NamedTuple):
    """One bid: `weight` units of whichever good's value exceeds its price by most."""

    values: Mapping[str, Fraction]
    """For the goods that it names. 0 is a bid."""
    weight: Quantity = 1
    extra: Extra = ()
    reference: str = ""
    noncompetitive: str = ""
    """The good that it takes at whatever price, if it names no price."""


@dataclass(frozen=True, eq=False, init=False)
class Dots(Valuation):
    """Product-mix bids, each for a quantity of whichever good is the best value (Fichtl 2023, publication 3).

    A bid is a pair (values by good, quantity), or an object as the project file has it. A negative quantity
    cancels other bids. They are held as arrays, so that 100,000 are cheap to edit and solve.

    >>> Dots([({"A": 5, "B": 7}, 2), {"values": {"A": 4}, "weight": 1}]).value(Bundle({"A": 2, "B": 1}))
    Fraction(16, 1)
    """

    language = "dots"
    title = "Product-mix bids"
    summary = "Each bid asks for a quantity of whichever good is the best value at the auction's prices."
    held_to_supply = False
    draw_settings = ("bids", "negative")

    goods: tuple[str, ...] = ()
    """The columns of `ticks`. A good of the market that is not among them has value 0."""
    ticks: TableField = TableField()  # noqa: RUF009
    """Values times `scale`, one row a bid."""
    scale: int = 1
    weights: Whole = field(default_factory=lambda: whole_array([]))
    """Quantities times `weight_scale`."""
    extras: tuple[Extra, ...] = ()
    """Each bid's unknown keys; empty if no bid has any."""
    weight_scale: int = 1
    """The least that makes every quantity whole. It is 1 in any market that a solver sees."""
    zeros: Flags | None = None
    """Where a 0 in `ticks` is a bid and not a blank; None if nowhere."""
    references: tuple[str, ...] = ()
    """Empty if no bid has one."""
    noncompetitive: tuple[str, ...] = ()
    """Each non-competitive bid's good, and "" for any other bid; empty if there is none."""

    def __init__(
        self, bids: Iterable[tuple[Mapping[str, Amount], Amount] | Plain] = (), **arrays: Any
    ) -> None:
        if unknown := arrays.keys() - _NO_BIDS.keys():
            raise InputError(f"Dots takes a list of bids, and has no argument '{min(unknown)}'")
        if rows := given_list(bids, "bids"):
            arrays = read_arrays(given(map(_keyed, rows), "bids"))
        vars(self).update(_NO_BIDS | arrays)
        vars(self).update({name: () for name in _NOTES if not any(getattr(self, name))})
        if self.zeros is not None and not self.zeros.any():
            vars(self).update(zeros=None)
        elif self.zeros is not None:
            self.zeros.flags.writeable = False
        if self.weight_scale > 1:
            common = math.gcd(self.weight_scale, int(np.gcd.reduce(self.weights, initial=0)))
            weights = whole_array(self.weights.astype(object) // common) if common > 1 else self.weights
            vars(self).update(weights=weights, weight_scale=self.weight_scale // common)

    @classmethod
    def read(cls, bidder: Field) -> Self:
        return cls(**read_arrays(bidder["bids"]))

    def written(self) -> dict[str, Any]:
        return {"bids": bid_lines(self)}

    def __repr__(self) -> str:
        shown = [f"({self.bid(row).values}, {self.quantity(row)})" for row in range(min(3, self.count))]
        return f"Dots([{', '.join(shown + [f'… {self.count - 3:,} more'] * (self.count > 3))}])"

    @classmethod
    def of(cls, bids: Iterable[Dot]) -> Self:
        rows = list(bids)
        goods = tuple(dict.fromkeys(good for bid in rows for good in bid.values))
        scale = common_scale(value for bid in rows for value in bid.values.values())
        values = (bid.values.get(good, ZERO) for bid in rows for good in goods)
        ticks = whole_array([value.numerator * (scale // value.denominator) for value in values])
        ticks = ticks.reshape(len(rows), len(goods))
        named = np.array([good in bid.values for bid in rows for good in goods], dtype=bool)
        notes = {name: tuple(getattr(bid, key) for bid in rows) for name, key in _NOTES.items()}
        quantities = _quantities([bid.weight for bid in rows])
        zeros = named.reshape(ticks.shape) & (ticks == 0)
        return cls(goods=goods, ticks=ticks, scale=scale, zeros=zeros, **quantities, **notes)

    @classmethod
    def from_ticks(cls, goods: Sequence[str], ticks: Any, scale: int, weights: Any, **fields: Any) -> Self:
        """A 0 is a blank, unless the other `fields` have it among their `zeros`."""
        array = whole_array(ticks).reshape(len(weights), len(goods))
        return cls(goods=tuple(goods), ticks=array, scale=scale, weights=whole_array(weights), **fields)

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

    @property
    def _stored(self) -> Whole | Patchwork:
        table: Whole | Patchwork = vars(self)["ticks"]
        return table

    def row(self, row: int) -> Whole:
        """`ticks[row]`, without putting a long list together after an edit."""
        row = range(self.count)[row]
        ticks: Whole = pieces_of(self._stored, row, row + 1)[0][0]
        return ticks

    def quantity(self, row: int) -> Quantity:
        weight = int(self.weights[row])
        return weight if self.weight_scale == 1 else as_quantity(Fraction(weight, self.weight_scale))

    def bid(self, row: int) -> Dot:
        zeros = [False] * len(self.goods) if self.zeros is None else self.zeros[row].tolist()
        cells = zip(self.goods, self.row(row).tolist(), zeros, strict=True)
        values = {good: Fraction(ticks, self.scale) for good, ticks, zero in cells if ticks or zero}
        notes = {key: column[row] for name, key in _NOTES.items() if (column := getattr(self, name))}
        return Dot(values, self.quantity(row), **notes)

    def named(self, goods: Sequence[str]) -> Flags:
        """Which of these goods each bid names a price for, in the shape of their `table`."""
        named: Flags = (self.table(goods, self.scale) != 0) | self._zeros_of(goods)
        return named

    def _zeros_of(self, goods: Sequence[str]) -> Flags:
        if self.zeros is None:
            return np.zeros((self.count, len(goods)), dtype=bool)
        return self._columns(self.zeros, goods)

    def _notes(self, name: str, count: int) -> tuple[Any, ...]:
        """One of the `_NOTES` for so many bids, with blanks where it has none."""
        notes: tuple[Any, ...] = getattr(self, name)
        return notes + (Dot._field_defaults[_NOTES[name]],) * (count - len(notes))

    def table(self, goods: Sequence[str], scale: int) -> Whole:
        """The values of these goods, in this order, times a multiple of `self.scale`."""
        return self._columns(times(self.ticks, scale // self.scale), goods)

    def _columns(self, ticks: NDArray[Any], goods: Sequence[str]) -> NDArray[Any]:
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
        own = self._stored if (goods, scale) == (self.goods, self.scale) else self.table(goods, scale)
        pieces = [*pieces_of(own, 0, start), new.table(goods, scale), *pieces_of(own, stop, self.count)]
        parts = math.lcm(self.weight_scale, new.weight_scale)
        old, added = (times(one.weights, parts // one.weight_scale) for one in (self, new))
        fields: dict[str, Any] = {"weights": whole_array(np.concatenate([old[:start], added, old[stop:]]))}
        if self.zeros is not None or new.zeros is not None:
            zeros, fresh = self._zeros_of(goods), new._zeros_of(goods)
            same = np.array_equal(zeros[start:stop], fresh)
            fields["zeros"] = zeros if same else np.concatenate([zeros[:start], fresh, zeros[stop:]])
        for name in _NOTES:
            if getattr(self, name) or getattr(new, name):
                notes = self._notes(name, self.count)
                fields[name] = (*notes[:start], *new._notes(name, new.count), *notes[stop:])
        ticks = joined(pieces, len(goods))
        return type(self)(goods=goods, ticks=ticks, scale=scale, weight_scale=parts, **fields)

    def edited(
        self,
        values: Mapping[tuple[int, str], Fraction | None],
        weights: Mapping[int, Quantity],
        **notes: Mapping[int, str],
    ) -> Self:
        """With these values (None is a blank), quantities, `references` and `noncompetitive` goods, by row.

        A row past the end is a new bid for 1.
        """
        rows = [*(row for row, _ in values), *weights, *(row for column in notes.values() for row in column)]
        start, stop = min([self.count, *rows]), max(rows, default=-1) + 1
        old, count = self.taking(range(start, min(stop, self.count))), max(0, stop - start)
        goods = tuple(dict.fromkeys((*self.goods, *(good for _, good in values))))
        amounts, columns = [value or ZERO for value in values.values()], {g: c for c, g in enumerate(goods)}
        scale = math.lcm(self.scale, common_scale(amounts))
        entries = whole_array([amount.numerator * (scale // amount.denominator) for amount in amounts])
        kept = old.table(goods, scale)
        ticks = np.zeros((count, len(goods)), dtype=np.result_type(kept, entries))
        zeros = np.zeros(ticks.shape, dtype=bool)
        ticks[: old.count], zeros[: old.count] = kept, old._zeros_of(goods)
        cells = [row - start for row, _ in values], [columns[good] for _, good in values]
        ticks[cells], zeros[cells] = entries, [value == 0 for value in values.values()]
        sizes = (old.quantity(row) if row < old.count else 1 for row in range(count))
        fields = _quantities([weights.get(row, size) for row, size in enumerate(sizes, start)])
        for name in _NOTES:
            changes = notes.get(name, {})
            fields[name] = tuple(changes.get(*note) for note in enumerate(old._notes(name, count), start))
        new = self.from_ticks(goods, ticks, scale, zeros=zeros, **fields)
        return self.spliced(start, start + old.count, new)

    def taking(self, rows: Sequence[int] | NDArray[np.intp]) -> Self:
        """Only these rows, in this order."""
        index = np.asarray(rows, dtype=np.intp)
        notes: dict[str, Any] = {
            name: tuple(own[row] for row in index) for name in _NOTES if (own := getattr(self, name))
        }
        runs = np.split(index, np.flatnonzero(np.diff(index) != 1)[:_MOST_RUNS] + 1)
        if len(index) and len(runs) <= _MOST_RUNS:
            pieces = [part for run in runs for part in pieces_of(self._stored, run[0], run[-1] + 1)]
        else:
            pieces = [self.ticks[index]]
        ticks, weights = joined(pieces, len(self.goods)), whole_array(self.weights[index])
        shared = slice(index[0], index[-1] + 1) if len(index) and len(runs) == 1 else index
        zeros = None if self.zeros is None else self.zeros[shared]
        return replace(self, ticks=ticks, weights=weights, zeros=zeros, **notes)

    def bid_keys(self, other: Valuation) -> tuple[list[BidKey], list[BidKey]] | None:
        if not isinstance(other, Dots):
            return None
        both = self.spliced(self.count, self.count, other)
        rows = np.column_stack([both.ticks, both.named(both.goods), both.weights]).tolist()
        extras, references, unpriced = (both._notes(name, both.count) for name in _NOTES)
        contents = zip(map(tuple, rows), extras, unpriced, strict=True)
        keys: list[BidKey] = list(zip(references, contents, strict=True))
        return keys[: self.count], keys[self.count :]

    def mixed(self, other: Self, rows: Sequence[int]) -> Self:
        return self.spliced(self.count, self.count, other).taking(rows)

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, Dots) or any(getattr(self, name) != getattr(other, name) for name in _NOTES):
            return False
        if self.weight_scale != other.weight_scale or not np.array_equal(self.weights, other.weights):
            return False
        goods, scale = tuple(dict.fromkeys(self.goods + other.goods)), math.lcm(self.scale, other.scale)
        with_zeros = self.zeros is not None or other.zeros is not None
        if with_zeros and not np.array_equal(self._zeros_of(goods), other._zeros_of(goods)):
            return False
        if (self.goods, self.scale) == (other.goods, other.scale):
            return same_rows(self._stored, other._stored, self.count)
        return np.array_equal(self.table(goods, scale), other.table(goods, scale))

    def __hash__(self) -> int:
        return hash((self.count, int(self.weights.sum())))

    def value(self, bundle: Bundle) -> Fraction:
        """The least, over all prices, of the indirect utility plus the bundle's price."""
        goods = [good for good in self.goods if good in bundle]
        parts = math.lcm(self.weight_scale, common_scale(bundle.values()))
        values, units = self._by_node(goods), [int(bundle[good] * parts) for good in goods]
        weights = times(self.weights, parts // self.weight_scale)
        prices = supporting_prices(values, weights, units)
        worth = utility(values, weights, prices) + sum(map(int.__mul__, prices, units))
        return Fraction(worth, self.scale * parts)

    def choices(self, row: int, prices: Prices) -> list[str | None]:
        """The goods that one bid finds best at these prices, with None for buying nothing."""
        values = self.bid(row).values
        gains: dict[str | None, Fraction] = {
            good: values.get(good, ZERO) - price for good, price in prices.items()
        }
        best = max(gains.setdefault(None, ZERO), *gains.values())
        return [good for good, gain in gains.items() if gain == best]

    def first_choices(self, prices: Prices) -> NDArray[np.intp]:
        """For each bid, the place among the prices, from 1, of its first best good; 0 if it gains none."""
        scale = math.lcm(self.scale, common_scale(prices.values()))
        ticks = whole_array([price.numerator * (scale // price.denominator) for price in prices.values()])
        gains = np.hstack(
            [np.zeros((self.count, 1), dtype=np.int64), self.table(list(prices), scale) - ticks]
        )
        best: NDArray[np.intp] = gains.argmax(axis=1)
        return best

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        """Every bid breaks ties the same way, rejection first, so that negative bids cancel consistently."""
        goods = [good for good in self.goods if good in prices]
        best = self.first_choices({good: prices[good] for good in goods})
        units = totals(best, summable(self.weights), len(goods) + 1).tolist()
        rows = np.flatnonzero(best)
        value = int(products(self.weights[rows], self.table(goods, self.scale)[rows, best[rows] - 1]).sum())
        bundle = Bundle(zip(goods, units[1:], strict=True))
        if self.weight_scale > 1:
            bundle *= Fraction(1, self.weight_scale)
        return Demand(bundle, Fraction(value, self.scale * self.weight_scale))

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        if self.has_negative_bids:
            units, step = {good: supply[good] for good in self.goods if good in supply}, self._step
            values = self._by_node(list(units)) // (step or 1)
            return formulate_by_cuts(program, units, values, self.weights, Fraction(step, self.scale))
        formulation = Formulation()
        for bid in map(self.bid, np.flatnonzero(self.weights).tolist()):
            shares = {}
            for good, value in bid.values.items():
                if value > 0 and good in supply:
                    variable = program.variable(value, upper=min(bid.weight, supply[good]))
                    formulation.take(variable, good)
                    shares[variable] = 1
            if len(shares) > 1:
                program.row(shares, upper=bid.weight)
        return formulation

    @cached_property
    def _step(self) -> int:
        return int(np.gcd.reduce(self.ticks, axis=None, initial=0))

    @cached_property
    def has_negative_values(self) -> bool:
        return bool(self.ticks.min(initial=0) < 0)

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        sound = True
        signs_mix = self.has_negative_bids and self.has_negative_values
        for good in self.goods:
            if (fault := good_fault(good, supplies)) or signs_mix:
                wrong = self.named([good]) if fault else self.table([good], self.scale) < 0
                for row in np.flatnonzero(wrong)[:_MOST_PROBLEMS].tolist():
                    sound, cause = False, fault or "a value cannot be negative beside negative quantities"
                    yield Problem(("bids", row, "values", good), f"bid {row + 1}", cause)
        for row, good in enumerate(self.noncompetitive):
            if good and (fault := good_fault(good, supplies) or _noncompetitive_fault(self.bid(row))):
                sound = False
                yield Problem(("bids", row, "noncompetitive"), f"bid {row + 1}", fault)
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
        total = show_money(Fraction(fault.weight, self.weight_scale))
        return (
            f"this negative bid cancels more than is there. At {where}, the bids that are torn between "
            f"{good} and {rival} add up to {total}, so demand for {good} would rise "
            "with its price. Move the bid, or add positive bids for it to cancel"
        )

    def amounts(self) -> Iterable[Fraction]:
        return [Fraction(self._step, self.scale)]

    def revalued(self, change: Revalue) -> Self:
        return self._changed([(self.named(self.goods), change)])

    def repriced(self, change: Reprice) -> Self:
        named, columns = self.named(self.goods), np.arange(len(self.goods))
        return self._changed(
            (named & (columns == column), lambda amount, unit=unit: change(amount, unit))
            for column, unit in enumerate(map(Bundle.of, self.goods))
        )

    def _changed(self, parts: Iterable[tuple[Flags, Callable[..., Fraction]]]) -> Self:
        """With a change for each set of cells, asked once for each distinct amount there."""
        found = []
        for cells, change in parts:
            distinct, where = np.unique(self.ticks[cells], return_inverse=True)
            found.append((cells, where, [change(Fraction(ticks, self.scale)) for ticks in distinct.tolist()]))
        scale = common_scale(value for _, _, values in found for value in values)
        ticks = np.zeros(self.ticks.shape, dtype=object)
        for cells, where, values in found:
            ticks[cells] = whole_array([one.numerator * (scale // one.denominator) for one in values])[where]
        return self.with_prices(ticks, scale)

    def with_prices(self, ticks: Whole, scale: int) -> Self:
        """With these prices for the goods that each bid names."""
        named = self.named(self.goods)
        ticks = whole_array(np.where(named, ticks, 0))
        return replace(self, ticks=ticks, scale=scale, zeros=named & (ticks == 0))

    @property
    def sums_bids(self) -> bool:
        return not self.has_negative_bids

    def reach(self, supply: Bundle) -> Bundle:
        total = as_quantity(Fraction(int(summable(self.weights).sum()), self.weight_scale))
        return Bundle({**supply, **{good: max(total, supply[good]) for good in self.goods}})

    def mirrored(self, ceilings: Prices) -> Self:
        """A bid above its ceiling has a negative value."""
        tops = [ceilings.get(good, ZERO) for good in self.goods]
        scale = math.lcm(self.scale, common_scale(tops))
        return self.with_prices(
            whole_array([int(top * scale) for top in tops]) - self.table(self.goods, scale), scale
        )

    def without_negative_values(self) -> Self:
        return replace(self, ticks=whole_array(np.maximum(self.ticks, 0)))

    def in_lots(self, lot: Quantity) -> Self:
        """With each quantity as a number of whole lots."""
        return replace(self, weights=whole_array(self._lots(lot)[0]), weight_scale=1)

    def off_lot(self, lot: Quantity) -> list[int]:
        """The first rows whose quantities are no multiple of the lot."""
        rows: list[int] = np.flatnonzero(self._lots(lot)[1])[:_MOST_PROBLEMS].tolist()
        return rows

    def _lots(self, lot: Quantity) -> tuple[Whole, Whole]:
        each = Fraction(lot * self.weight_scale)
        weights, size = times(self.weights, each.denominator), whole_array([each.numerator])
        return weights // size, weights % size

    @property
    def labels(self) -> Sequence[str]:
        return self.references

    def unlabelled(self) -> Self:
        return replace(self, references=(), extras=())

    def renamed(self, old: str, new: str) -> Self:
        if old not in self.goods and old not in self.noncompetitive:
            return self
        kept = self._without_column(new) if old in self.goods else self
        goods, unpriced = (
            tuple(new if good == old else good for good in names)
            for names in (kept.goods, kept.noncompetitive)
        )
        return replace(kept, goods=goods, noncompetitive=unpriced)

    def without(self, good: str) -> Self:
        unpriced = [row for row, name in enumerate(self.noncompetitive) if name == good]
        return (self.removed(unpriced) if unpriced else self)._without_column(good)

    def _without_column(self, good: str) -> Self:
        if good not in self.goods:
            return self
        goods = tuple(name for name in self.goods if name != good)
        ticks = whole_array(self.table(goods, self.scale))
        return replace(self, goods=goods, ticks=ticks, zeros=self._zeros_of(goods))

    @cached_property
    def decimals(self) -> int:
        return decimal_places(Fraction(self._step, self.scale)) or 0

    def as_dots(self, supplies: Supplies) -> Self:
        return self

    @property
    def rigid(self) -> bool:
        """A negative bid is valid only while it lines up with the positive ones."""
        return self.has_negative_bids

    @property
    def slow_to_value(self) -> bool:
        return self.count > _MOST_QUICKLY_VALUED or self.has_negative_bids

    def highest_bid(self, *, per_unit: bool = False) -> Fraction:
        return Fraction(self.largest, self.scale)

    def why_exchangeable(self, supply: Bundle) -> str | None:
        return None if self.has_negative_bids else "Positive product-mix bids always have this property."

    def why_substitutes(self, supply: Bundle) -> str | None:
        return None if self.validity else "Valid product-mix bids always have this property."

    def linked_goods(self, supply: Bundle) -> Iterable[Collection[str]]:
        return [[good for good, column in zip(self.goods, self.ticks.T, strict=True) if column.any()]]

    def good_kinds(self, supply: Bundle) -> Iterable[Hashable]:
        return map(tuple, self.table(list(supply), self.scale).T.tolist())

    def numbers(self, supplies: Supplies) -> Iterable[BidNumber]:
        return (number for row in range(self.count) for number in self._numbers_of(row, supplies))

    def _numbers_of(self, row: int, supplies: Supplies) -> Iterator[BidNumber]:
        bid = self.bid(row)
        for good in supplies:
            label = f"value of {good} in bid {row + 1}"
            yield BidNumber(("bids", row, "values", good), label, bid.values.get(good, ZERO))
        yield BidNumber(("bids", row, "weight"), f"quantity in bid {row + 1}", bid.weight)

    def number_at(self, supplies: Supplies, path: Path) -> BidNumber | None:
        match path:
            case ("bids", int(row), *_) if 0 <= row < self.count:
                return next((one for one in self._numbers_of(row, supplies) if one.path == path), None)
        return None

    def with_number(self, path: Path, value: Fraction) -> Self:
        row = int(path[1])
        if path[2] == "weight":
            return self.edited({}, {row: value})
        return self.with_value(str(path[3]), [row], value)

    @classmethod
    def listing(cls, bidders: Sequence[tuple[str, Self]], supplies: Supplies) -> Listing:
        # An unfinished market may have bids on goods that it lacks.
        goods = tuple(dict.fromkeys([*supplies, *(good for _, dots in bidders for good in dots.goods)]))
        titles = {"references": "Reference", "noncompetitive": "Non-competitive"}
        noted = [key for key in titles if any(getattr(dots, key) for _, dots in bidders)]

        def rows() -> Iterator[tuple[Cell, ...]]:
            for name, dots in bidders:
                money = cache(partial(Fraction, denominator=dots.scale)) if dots.scale > 1 else int
                table, named = dots.table(goods, dots.scale), dots.named(goods)
                notes = [dots._notes(key, dots.count) for key in noted]
                for row in range(dots.count):
                    cells = zip(table[row].tolist(), named[row].tolist(), strict=True)
                    prices = (money(ticks) if stated else None for ticks, stated in cells)
                    yield name, dots.quantity(row), *prices, *(column[row] for column in notes)

        # Over a column of prices, the name of an unnamed good would read as a quantity.
        priced = ("Price",) if goods == (ANY_GOOD,) else goods
        return ("Bidder", "Quantity", *priced, *map(titles.__getitem__, noted)), rows()

    @classmethod
    def random(cls, draw: Draw) -> Self:
        if draw.negative:
            rng, positive = np.random.default_rng(draw.whole(0, 2**62)), draw.bids - draw.negative
            ticks, weights = random_bids(rng, len(draw.goods), positive, draw.negative, draw.top, draw.supply)
        else:
            ticks = draw.dice.randint(0, draw.top + 1, (draw.bids, len(draw.goods)), dtype=np.int64)
            weights = draw.dice.randint(1, (draw.supply + 1) // 2 + 1, draw.bids, dtype=np.int64)
        return cls.from_ticks(draw.goods, ticks, 1, weights)

    def shaken(self, shake: Shake) -> Self:
        dice, share, step = shake.dice, shake.share, shake.step
        if self.rigid:
            factor = 1 + share * Fraction(int(dice.randint(-20, 21)), 20)
            return self.revalued(lambda amount: amount * factor)
        per_tick = 1 / (step * self.scale)
        steps = self.ticks.astype(object) * per_tick.numerator // per_tick.denominator
        shifts = np.rint(steps.astype(float) * float(share) * dice.uniform(-1, 1, steps.shape))
        moved = steps + np.frompyfunc(int, 1, 1)(shifts)
        moved = np.where(steps < 0, moved, np.maximum(0, moved))
        return self.with_prices(moved * step.numerator, step.denominator)

    def typical_amounts(self) -> list[Fraction]:
        return [Fraction(ticks, self.scale) for ticks in self.ticks[:20].ravel().tolist()]

    def simpler(self) -> Iterable[Self]:
        return (self.spliced(gone.start, gone.stop, []) for gone in stretches(self.count))

    def marks(self, axes: Axes) -> Iterable[Mark]:
        return filter(None, (self.mark_at(axes, row) for row in range(self.count)))

    def mark_at(self, axes: Axes, row: int) -> Mark | None:
        if row >= self.count or not axes.goods:
            return None
        bid = self.bid(row)
        x, y = (bid.values.get(good, ZERO) for good in axes.goods)
        return Mark((row,), x, y, bid.weight)

    def with_value(self, good: str, rows: Sequence[int], value: Fraction) -> Self:
        """A blank stays one under a value of 0."""
        blank = not value and (rows[0] >= self.count or good not in self.bid(rows[0]).values)
        return self.edited({(rows[0], good): None if blank else value}, {})

    def added(self, values: Mapping[Bundle, Fraction]) -> tuple[Self, int] | None:
        """The new bid is for a usual quantity."""
        if any(bundle.size > 1 for bundle in values):
            return None
        sizes = sorted(size for size in map(self.quantity, range(self.count)[-25:]) if size > 0) or [1]
        by_good = {good: value for bundle, value in values.items() for good in bundle}
        return self.spliced(self.count, self.count, [Dot(by_good, sizes[len(sizes) // 2])]), self.count

    def removed(self, rows: Collection[int]) -> Self:
        return self.taking(np.delete(np.arange(self.count), list(rows)))


def _quantities(quantities: Sequence[Quantity]) -> dict[str, Any]:
    """As fields of `Dots`."""
    parts = common_scale(quantities)
    return {"weights": whole_array([int(quantity * parts) for quantity in quantities]), "weight_scale": parts}


def _noncompetitive_fault(bid: Dot) -> str | None:
    if bid.values:
        return "a non-competitive bid names no price"
    return "a non-competitive bid cannot be for a negative quantity" if bid.weight < 0 else None


def _keyed(bid: Any) -> Any:
    return {"values": bid[0], "weight": bid[1]} if isinstance(bid, tuple | list) and len(bid) == 2 else bid
