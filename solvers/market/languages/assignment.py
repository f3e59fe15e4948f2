"""Milgrom's assignment messages for a buyer (Fichtl 2023, publication 2, Definitions 1 and 2)."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

from solvers.market.bundle import Bundle
from solvers.market.languages.base import (
    Demand,
    Formulation,
    Prices,
    Revalue,
    Valuation,
    good_fault,
    value_fault,
)
from solvers.market.problem import Problem
from solvers.market.record import Record
from solvers.money import ZERO, common_scale
from solvers.optimise.flow import Arc, most_valuable_flow
from solvers.optimise.program import Program


@dataclass(frozen=True)
class Variable(Record):
    """One use for a good: up to `units` units, worth `value` each."""

    name: str
    good: str
    value: Fraction = ZERO
    units: int = 1


@dataclass(frozen=True)
class Limit(Record):
    variables: tuple[str, ...] = ()
    units: int = 1


@dataclass(frozen=True)
class Families:
    """The limits, by index, split into laminar families."""

    overall: tuple[int, ...]
    per_good: tuple[int, ...]
    clash: tuple[int, int] | None = None
    """Two overlapping limits that make the split impossible."""


@dataclass(frozen=True)
class Assignment(Valuation):
    language = "assignment"
    title = "Assignment message"
    summary = "Uses for goods, each with a value per unit, under nested limits on their quantities."

    variables: tuple[Variable, ...] = ()
    limits: tuple[Limit, ...] = ()

    @cached_property
    def families(self) -> Families:
        """Limits that cross must lie in different families, and one over several goods lies in the overall one."""
        goods = {variable.name: variable.good for variable in self.variables}
        sets = [frozenset(limit.variables) for limit in self.limits]
        mixed = [len({goods.get(name) for name in names}) > 1 for names in sets]
        overall: dict[int, bool] = {}
        for first in sorted(range(len(sets)), key=lambda index: not mixed[index]):
            waiting = [] if first in overall else [first]
            overall.setdefault(first, True)
            for index in waiting:
                for other, names in enumerate(sets):
                    if not names & sets[index] or names <= sets[index] or names >= sets[index]:
                        continue
                    if other not in overall:
                        overall[other] = mixed[other] or not overall[index]
                        waiting.append(other)
                    if overall[other] == overall[index]:
                        return Families((), (), (min(index, other), max(index, other)))
        indices = range(len(sets))
        return Families(tuple(i for i in indices if overall[i]), tuple(i for i in indices if not overall[i]))

    def _best_uses(self, gains: Sequence[Fraction], available: Bundle) -> list[int]:
        """Units per variable, as a flow down the overall tree of limits and up each good's tree."""
        scale = common_scale(gains)
        useful = [
            (index, variable)
            for index, variable in enumerate(self.variables)
            if gains[index] > 0 and variable.good in available
        ]
        # Of two limits on the same variables, the later counts as the inner one.
        inner_first = sorted(range(len(self.limits)), key=lambda i: (len(set(self.limits[i].variables)), -i))
        uses: list[Arc] = []
        trees: dict[Hashable, Arc] = {}
        for index, variable in useful:
            holding = [i for i in inner_first if variable.name in self.limits[i].variables]
            above: list[Hashable] = [*(i for i in holding if i in self.families.overall), "source"]
            below: list[Hashable] = [*(i for i in holding if i in self.families.per_good), (variable.good,)]
            uses.append(Arc(above[0], below[0], variable.units, int(gains[index] * scale)))
            for i in holding:
                units = self.limits[i].units
                if i in above:
                    trees[i] = Arc(above[above.index(i) + 1], i, units, 0)
                else:
                    trees[i] = Arc(i, below[below.index(i) + 1], units, 0)
            trees[below[-1]] = Arc(below[-1], "sink", available[variable.good], 0)
        flows = most_valuable_flow([*uses, *trees.values()], "source", "sink")
        used = dict(zip((index for index, _ in useful), flows, strict=False))
        return [used.get(index, 0) for index in range(len(self.variables))]

    def _taking(self, uses: Sequence[int]) -> Demand:
        pairs = list(zip(self.variables, uses, strict=True))
        bundle = Bundle.total({variable.good: units} for variable, units in pairs)
        return Demand(bundle, sum((variable.value * units for variable, units in pairs if units), ZERO))

    def value(self, bundle: Bundle) -> Fraction:
        return self._taking(self._best_uses([variable.value for variable in self.variables], bundle)).value

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        gains = [variable.value - prices[variable.good] for variable in self.variables]
        return self._taking(self._best_uses(gains, supply))

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        formulation, columns = Formulation(), {}
        for variable in self.variables:
            if variable.value and variable.good in supply:
                column = program.variable(variable.value, upper=min(variable.units, supply[variable.good]))
                formulation.take(column, variable.good)
                columns[variable.name] = column
        for limit in self.limits:
            program.row({columns[name]: 1 for name in limit.variables if name in columns}, upper=limit.units)
        return formulation

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        names: set[str] = set()
        for index, variable in enumerate(self.variables):
            faults = {
                "name": "another use has the same name" if variable.name in names else None,
                "good": good_fault(variable.good, supplies),
                "value": value_fault(variable.value),
                "units": "the units cannot be negative" if variable.units < 0 else None,
            }
            names.add(variable.name)
            for key, fault in faults.items():
                if fault:
                    yield Problem(("variables", index, key), f"use '{variable.name}'", fault)
        for index, limit in enumerate(self.limits):
            place = f"limit {index + 1}"
            if limit.units < 0:
                yield Problem(("limits", index, "units"), place, "the units cannot be negative")
            for name in limit.variables:
                if name not in names:
                    yield Problem(("limits", index, "variables"), place, f"there is no use named '{name}'")
        if clash := self.families.clash:
            cause = (
                f"it overlaps limit {clash[0] + 1} without containing it or lying within it, so the limits "
                "do not split into one tree overall and one per good"
            )
            yield Problem(("limits", clash[1], "variables"), f"limit {clash[1] + 1}", cause)

    def amounts(self) -> Iterable[Fraction]:
        return [variable.value for variable in self.variables]

    def revalued(self, change: Revalue) -> Self:
        return replace(self, variables=tuple(replace(use, value=change(use.value)) for use in self.variables))

    def renamed(self, old: str, new: str) -> Self:
        variables = (replace(use, good=new) if use.good == old else use for use in self.variables)
        return replace(self, variables=tuple(variables))

    def without(self, good: str) -> Self:
        gone = {use.name for use in self.variables if use.good == good}
        limits = (
            replace(limit, variables=tuple(name for name in limit.variables if name not in gone))
            for limit in self.limits
        )
        return replace(
            self,
            variables=tuple(use for use in self.variables if use.good != good),
            limits=tuple(limit for limit in limits if limit.variables),
        )
