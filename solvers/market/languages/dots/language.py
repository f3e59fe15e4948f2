"""Dot bids as a language: what `Valuation` asks for, in its order."""

import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers.market.bundle import ANY_GOOD, Bundle
from solvers.market.fields import Field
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
)
from solvers.market.languages.chance import Draw, Shake
from solvers.market.languages.dots.codec import bid_lines, read_arrays
from solvers.market.languages.dots.cuts import formulate_by_cuts
from solvers.market.languages.dots.generator import random_bids
from solvers.market.languages.dots.problems import row_problems, validity_problem
from solvers.market.languages.dots.rows import NOTES, Dot, DotRows
from solvers.market.languages.marks import Axes, Mark
from solvers.market.problem import Path, Problem
from solvers.market.tuples import stretches
from solvers.money import ZERO, as_quantity, common_scale, decimal_places
from solvers.optimise.lyapunov.conjugate import supporting_prices, utility
from solvers.optimise.lyapunov.convexity import Fault, Unproved, find_fault
from solvers.optimise.program import Program
from solvers.optimise.whole import Whole, products, summable, times, totals, whole_array

_MOST_QUICKLY_VALUED = 200


class Dots(DotRows, Valuation):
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

    def __repr__(self) -> str:
        shown = [f"({self.bid(row).values}, {self.quantity(row)})" for row in range(min(3, self.count))]
        return f"Dots([{', '.join(shown + [f'… {self.count - 3:,} more'] * (self.count > 3))}])"

    # Economics

    def _by_node(self, goods: Sequence[str]) -> Whole:
        """A row of zeros for rejection, then a row of ticks for each of these goods."""
        return np.vstack([np.zeros(self.count, dtype=np.int64), self.table(goods, self.scale).T])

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
    def validity(self) -> Fault | Unproved | None:
        """None for a valid list. An edit makes a new list, so only the edited bidder is checked again."""
        return find_fault(self._by_node(self.goods), self.weights) if self.has_negative_bids else None

    def problems(self, supplies: Supplies) -> list[Problem]:
        if found := list(row_problems(self, supplies)):
            return found
        return [validity_problem(self, self.validity, supplies)] if self.validity else []

    def amounts(self) -> Iterable[Fraction]:
        return [Fraction(self._step, self.scale)]

    def reach(self, supply: Bundle) -> Bundle:
        total = as_quantity(Fraction(int(summable(self.weights).sum()), self.weight_scale))
        return Bundle({**supply, **{good: max(total, supply[good]) for good in self.goods}})

    # The rules of a sale

    @property
    def sums_bids(self) -> bool:
        return not self.has_negative_bids

    def competitive(self, won: Bundle) -> Bundle:
        """What is left once the non-competitive bids, which are filled first, have had theirs."""
        first = Bundle.total(
            {good: self.quantity(row)} for row, good in enumerate(self.noncompetitive) if good
        )
        return Bundle((good, max(0, units - first[good])) for good, units in won.items())

    def mirrored(self, ceilings: Prices) -> Self:
        """A bid above its ceiling has a negative value."""
        tops = [ceilings.get(good, ZERO) for good in self.goods]
        scale = math.lcm(self.scale, common_scale(tops))
        return self.with_prices(
            whole_array([int(top * scale) for top in tops]) - self.table(self.goods, scale), scale
        )

    def without_negative_values(self) -> Self:
        return replace(self, ticks=whole_array(np.maximum(self.ticks, 0)))

    # The project file

    @classmethod
    def read(cls, bidder: Field) -> Self:
        return cls(**read_arrays(bidder["bids"]))

    def written(self) -> dict[str, Any]:
        return {"bids": bid_lines(self)}

    # Structure that an algorithm or a theorem can use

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

    # Its numbers

    def numbers(self, supplies: Supplies) -> Iterable[BidNumber]:
        return (number for row in range(self.count) for number in self._numbers_of(row, supplies))

    def _numbers_of(self, row: int, supplies: Supplies) -> Iterator[BidNumber]:
        bid = self.bid(row)
        for good in () if bid.noncompetitive else supplies:
            label, value = f"value of {good} in bid {row + 1}", bid.values.get(good, ZERO)
            yield BidNumber(("bids", row, "values", good), label, value, good in bid.values)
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
        return self.edited({(row, str(path[3])): value}, {})

    @cached_property
    def decimals(self) -> int:
        return decimal_places(Fraction(self._step, self.scale)) or 0

    def bid_keys(self, other: Valuation) -> tuple[list[BidKey], list[BidKey]] | None:
        if not isinstance(other, Dots):
            return None
        both = self.spliced(self.count, self.count, other)
        rows = np.column_stack([both.ticks, both.named(both.goods), both.weights]).tolist()
        extras, references, unpriced = (both._notes(name, both.count) for name in NOTES)
        contents = zip(map(tuple, rows), extras, unpriced, strict=True)
        keys: list[BidKey] = list(zip(references, contents, strict=True))
        return keys[: self.count], keys[self.count :]

    def mixed(self, other: Self, rows: Sequence[int]) -> Self:
        return self.spliced(self.count, self.count, other).taking(rows)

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

    # Experiments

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

    # Diagrams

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

    # Edits

    def revalued(self, change: Revalue) -> Self:
        return self._changed([(self.named(self.goods), change)])

    def repriced(self, change: Reprice) -> Self:
        named, columns = self.named(self.goods), np.arange(len(self.goods))
        return self._changed(
            (named & (columns == column), lambda amount, unit=unit: change(amount, unit))
            for column, unit in enumerate(map(Bundle.of, self.goods))
        )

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

    @property
    def labels(self) -> Sequence[str]:
        return self.references

    def unlabelled(self) -> Self:
        return replace(self, references=(), extras=())
