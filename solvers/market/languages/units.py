"""Marginal values for units of any good (Lahaie and Lubin 2025, section 2.3)."""

import itertools
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from solvers.market.bundle import Bundle
from solvers.market.fields import Amount, Field, all_of, given
from solvers.market.languages.base import (
    BidNumber,
    Demand,
    Exchange,
    Formulation,
    Listing,
    Prices,
    Revalue,
    Supplies,
    Valuation,
)
from solvers.market.languages.chance import Draw, Shake
from solvers.market.languages.dots import Dot, Dots
from solvers.market.languages.faults import value_fault
from solvers.market.languages.marks import Axes, Mark
from solvers.market.problem import Problem
from solvers.market.rules import Strategy
from solvers.market.tuples import drop, stretches
from solvers.money import ZERO
from solvers.optimise.program import Program


@dataclass(frozen=True, init=False)
class Units(Valuation):
    """What the first unit adds, the second and so on, whichever goods they are (Lahaie and Lubin 2025).

    >>> Units([8, 4.5]).value(Bundle({"A": 1, "B": 2}))
    Fraction(25, 2)
    """

    language = "units"
    title = "Marginal values"
    summary = "A value for the first unit, the second and so on, whichever goods they are."
    draw_settings = ("bids",)

    marginals: tuple[Fraction, ...] = ()

    def __init__(self, marginals: Iterable[Amount] = ()) -> None:
        exact = marginals if all_of(marginals, Fraction) else given(marginals, "marginals").amounts()
        vars(self).update(marginals=exact)

    @classmethod
    def read(cls, bidder: Field) -> Self:
        return cls(bidder["marginals"].amounts())

    def written(self) -> dict[str, Any]:
        return {"marginals": self.marginals}

    @cached_property
    def totals(self) -> tuple[Fraction, ...]:
        """The value of 0, 1, 2, … units."""
        return tuple(itertools.accumulate(self.marginals, initial=ZERO))

    @cached_property
    def diminishing(self) -> bool:
        return all(earlier >= later for earlier, later in itertools.pairwise(self.marginals))

    def value(self, bundle: Bundle) -> Fraction:
        return self.totals[min(bundle.size, len(self.marginals))]

    def exchanges(self, held: Bundle, supply: Bundle) -> Iterable[Exchange] | None:
        if not self.diminishing:
            return None
        last, following = (
            self.marginals[unit] if 0 <= unit < len(self.marginals) else ZERO
            for unit in (held.size - 1, held.size)
        )
        free = [good for good, units in supply.items() if held[good] < units]
        return [
            *(Exchange(good, None, -last) for good in held),
            *(Exchange(None, good, following) for good in free),
            *(Exchange(good, other, ZERO) for good in held for other in free if other != good),
        ]

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        by_price = sorted(supply, key=prices.__getitem__)
        units = (good for good in by_price for _ in range(supply[good]))
        cheapest = list(itertools.islice(units, len(self.marginals)))
        margins = (marginal - prices[good] for marginal, good in zip(self.marginals, cheapest, strict=False))
        gains = list(itertools.accumulate(margins, initial=ZERO))
        count = gains.index(max(gains))
        return Demand(Bundle.of(*cheapest[:count]), self.totals[count])

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        marginals = self.marginals[: supply.size]
        if self.diminishing:
            runs = ((value, len(list(run))) for value, run in itertools.groupby(marginals))
            balance = {program.variable(value, upper=length): 1 for value, length in runs if value}
        else:
            balance = {program.variable(self.totals[count]): count for count in range(1, len(marginals) + 1)}
            program.row(dict.fromkeys(balance, 1), upper=1)
        formulation = Formulation()
        for good, units in supply.items():
            variable = program.variable(upper=min(units, len(marginals)))
            formulation.take(variable, good)
            balance[variable] = -1
        program.row(balance, lower=0, upper=0)
        return formulation

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        for index, marginal in enumerate(self.marginals):
            if fault := value_fault(marginal):
                yield Problem(("marginals", index), f"unit {index + 1}", fault)

    def amounts(self) -> Iterable[Fraction]:
        return self.marginals

    def revalued(self, change: Revalue) -> Self:
        return replace(self, marginals=tuple(map(change, self.marginals)))

    def shaded(self, strategy: Strategy) -> Self:
        if self.diminishing:
            return self.revalued(lambda marginal: strategy.bid(marginal, 1))
        bids = (strategy.bid(total, count) for count, total in enumerate(self.totals))
        return self._with_totals(itertools.accumulate(bids, max))

    def budgeted(self, budget: Fraction) -> Self:
        return self._with_totals(min(total, budget) for total in self.totals)

    def _with_totals(self, totals: Iterable[Fraction]) -> Self:
        return replace(self, marginals=tuple(more - less for less, more in itertools.pairwise(totals)))

    def renamed(self, old: str, new: str) -> Self:
        return self

    def without(self, good: str) -> Self:
        return self

    def runs(self) -> Iterator[tuple[Fraction, tuple[int, ...]]]:
        """Each stretch of equal marginal values, with its rows."""
        for value, rows in itertools.groupby(range(self.count), self.marginals.__getitem__):
            yield value, tuple(rows)

    def as_dots(self, supplies: Supplies) -> Dots | None:
        """Falling marginal values are dots on the diagonal, while no good's supply holds the bidder back."""
        if not self.diminishing or self.count > min(supplies.values(), default=0):
            return None
        return Dots.of(Dot(dict.fromkeys(supplies, value), len(rows)) for value, rows in self.runs())

    def why_exchangeable(self, supply: Bundle) -> str | None:
        falling = self.diminishing or Units(self.marginals[: supply.size]).diminishing
        return "Marginal values that never rise always have this property." if falling else None

    def good_kinds(self, supply: Bundle) -> Iterable[Hashable]:
        return [None] * len(supply)

    def numbers(self, supplies: Supplies) -> Iterator[BidNumber]:
        for index, marginal in enumerate(self.marginals):
            yield BidNumber(("marginals", index), f"value of unit {index + 1}", marginal)

    @property
    def count(self) -> int:
        return len(self.marginals)

    @classmethod
    def listing(cls, bidders: Sequence[tuple[str, Self]], supplies: Supplies) -> Listing:
        rows = ((name, unit, value) for name, bids in bidders for unit, value in enumerate(bids.marginals, 1))
        return ("Bidder", "Unit", "Marginal value"), rows

    @classmethod
    def random(cls, draw: Draw) -> Self:
        return cls(tuple(sorted((draw.money(1, draw.top) for _ in range(draw.bids)), reverse=True)))

    def _in_kind(self, marginals: Iterable[Fraction]) -> Self:
        """These marginal values, in falling order if its own are."""
        ordered = sorted(marginals, reverse=True) if self.diminishing else marginals
        return replace(self, marginals=tuple(ordered))

    def shaken(self, shake: Shake) -> Self:
        return self._in_kind(map(shake, self.marginals))

    def simpler(self) -> Iterable[Self]:
        return map(self.removed, stretches(self.count))

    def marks(self, axes: Axes) -> Iterable[Mark]:
        return (Mark(rows, value, value, len(rows)) for value, rows in self.runs() if axes.goods)

    def moved(self, axes: Axes, mark: Mark, x: Fraction, y: Fraction) -> Self:
        farther = max(max(x, ZERO), max(y, ZERO), key=lambda value: abs(value - mark.x))
        return self.with_value("", mark.rows, farther)

    def with_value(self, good: str, rows: Sequence[int], value: Fraction) -> Self:
        before, after = self.marginals[: rows[0]], self.marginals[rows[-1] + 1 :]
        return self._in_kind((*before, *[value] * len(rows), *after))

    def row_after(self, rows: Sequence[int], after: Self) -> int:
        if not self.diminishing:
            return rows[0]
        gained = Counter(after.marginals) - Counter(drop(self.marginals, rows))
        return after.marginals.index(next(iter(gained)))

    def added(self, values: Mapping[Bundle, Fraction]) -> tuple[Self, int]:
        value = max(values.values())
        row = sum(old >= value for old in self.marginals) if self.diminishing else self.count
        return self._in_kind((*self.marginals, value)), row

    def removed(self, rows: Collection[int]) -> Self:
        return replace(self, marginals=drop(self.marginals, rows))
