"""Marginal values for units of any good (Lahaie and Lubin 2025, section 2.3)."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

from solvers.market.bundle import Bundle
from solvers.market.languages.base import (
    Demand,
    Exchange,
    Formulation,
    Prices,
    Revalue,
    Valuation,
    value_fault,
)
from solvers.market.problem import Problem
from solvers.money import ZERO
from solvers.optimise.program import Program


@dataclass(frozen=True)
class Units(Valuation):
    language = "units"
    title = "Marginal values"
    summary = "A value for the first unit, the second and so on, whichever goods they are."

    marginals: tuple[Fraction, ...] = ()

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

    def renamed(self, old: str, new: str) -> Self:
        return self

    def without(self, good: str) -> Self:
        return self
