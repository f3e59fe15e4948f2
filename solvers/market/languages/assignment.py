"""Milgrom's assignment messages for a buyer (Fichtl 2023, publication 2, Definitions 1 and 2)."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from solvers.market.bundle import Bundle
from solvers.market.fields import Field, Plain, all_of, given, written
from solvers.market.languages.base import (
    BidNumber,
    Cell,
    Demand,
    Exchange,
    Formulation,
    Listing,
    Prices,
    Reprice,
    Revalue,
    Supplies,
    Valuation,
)
from solvers.market.languages.chance import Draw
from solvers.market.languages.faults import good_fault, value_fault
from solvers.market.languages.marks import Axes, Mark
from solvers.market.problem import Problem
from solvers.market.record import Record
from solvers.market.tuples import drop, stretches
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.network import Network
from solvers.optimise.program import Program, ticks

_SOURCE, _SINK = -1, -2


@dataclass(frozen=True)
class Variable(Record):
    """One use for a good: up to `units` units, worth `value` each."""

    name: str
    good: str
    value: Fraction = ZERO
    units: int = 1


@dataclass(frozen=True)
class Limit(Record):
    """The most units that these variables may take together."""

    variables: tuple[str, ...] = ()
    units: int = 1


@dataclass(frozen=True)
class Families:
    """The limits, by index, split into laminar families."""

    overall: tuple[int, ...]
    per_good: tuple[int, ...]
    clash: tuple[int, int] | None = None
    """Two overlapping limits that make the split impossible."""


@dataclass(frozen=True, init=False)
class Assignment(Valuation):
    """Milgrom's assignment message: uses for goods, under nested limits (Fichtl 2023, publication 2).

    >>> uses = [dict(name="x", good="A", value=5, units=2), dict(name="y", good="A", value=3, units=2)]
    >>> Assignment(uses, [{"variables": ["x", "y"], "units": 3}]).value(Bundle({"A": 4}))
    Fraction(13, 1)
    """

    language = "assignment"
    title = "Assignment message"
    summary = "Uses for goods, each with a value per unit, under nested limits on their quantities."
    draw_settings = ("bids",)

    variables: tuple[Variable, ...] = ()
    limits: tuple[Limit, ...] = ()

    def __init__(
        self, variables: Iterable[Plain | Variable] = (), limits: Iterable[Plain | Limit] = ()
    ) -> None:
        if not all_of(variables, Variable):
            variables = tuple(map(_read_use, given(variables, "variables")))
        if not all_of(limits, Limit):
            limits = tuple(map(_read_limit, given(limits, "limits")))
        vars(self).update(variables=variables, limits=limits)

    @classmethod
    def read(cls, bidder: Field) -> Self:
        uses = tuple(map(_read_use, bidder["variables"]))
        return cls(uses, tuple(map(_read_limit, bidder.get("limits", []))))

    def written(self) -> dict[str, Any]:
        uses = [
            written(use.extra, name=use.name, good=use.good, value=use.value, units=use.units)
            for use in self.variables
        ]
        limits = [written(limit.extra, variables=limit.variables, units=limit.units) for limit in self.limits]
        return {"variables": uses, "limits": limits}

    @cached_property
    def families(self) -> Families:
        """Limits that cross lie in different families, and one over several goods in the overall family."""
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

    @cached_property
    def _trees(self) -> tuple[list[tuple[Hashable, Hashable]], dict[int, tuple[Hashable, Hashable]]]:
        """The ends of each variable's arc, and of each limit's. A node is a limit's index or a good's name.

        Units flow from the source down the overall tree of limits, through a variable, and up its good's
        tree.
        """
        # Of two limits on the same variables, the later counts as the inner one.
        inner_first = sorted(range(len(self.limits)), key=lambda i: (len(set(self.limits[i].variables)), -i))
        uses, limits = [], dict[int, tuple[Hashable, Hashable]]()
        for variable in self.variables:
            holding = [i for i in inner_first if variable.name in self.limits[i].variables]
            overall = [i for i in holding if i in self.families.overall]
            per_good = [i for i in holding if i in self.families.per_good]
            above: list[Hashable] = [*overall, _SOURCE]
            below: list[Hashable] = [*per_good, variable.good]
            uses.append((above[0], below[0]))
            limits.update((i, (parent, i)) for i, parent in zip(overall, above[1:], strict=True))
            limits.update((i, (i, parent)) for i, parent in zip(per_good, below[1:], strict=True))
        return uses, limits

    def _best_flow(self, gains: Sequence[int], available: Bundle) -> tuple[Network, Demand]:
        """For each variable's gain per unit, in any one unit of money."""
        network, (uses, limits) = Network(), self._trees
        arcs = [
            (variable, network.add(*ends, variable.units, gain))
            for variable, ends, gain in zip(self.variables, uses, gains, strict=True)
            if gain > 0
        ]
        for index, ends in limits.items():
            network.add(*ends, self.limits[index].units)
        for good in dict.fromkeys(variable.good for variable, _ in arcs):
            network.add(good, _SINK, available[good])
        network.fill(_SOURCE, _SINK)
        used = [(variable, units) for variable, arc in arcs if (units := network.flow(arc))]
        bundle = Bundle.total({variable.good: units} for variable, units in used)
        return network, Demand(bundle, sum((variable.value * units for variable, units in used), ZERO))

    @cached_property
    def _ticks(self) -> tuple[int, list[int]]:
        """A scale, and each variable's value at it."""
        scale = common_scale(self.amounts())
        return scale, [ticks(value, scale) for value in self.amounts()]

    def value(self, bundle: Bundle) -> Fraction:
        return self._best_flow(self._ticks[1], bundle)[1].value

    def exchanges(self, held: Bundle, supply: Bundle) -> Iterable[Exchange] | None:
        """Each is the best way to reroute one unit of the flow."""
        scale, values = self._ticks
        network, best = self._best_flow(values, held)
        if best.bundle != held:
            return None
        free = [good for good, units in supply.items() if held[good] < units]
        found = []
        for gives in (None, *held):
            gains = network.gains(_SOURCE if gives is None else gives, avoiding=_SINK)
            for takes in (None, *free):
                if takes != gives and (end := _SOURCE if takes is None else takes) in gains:
                    found.append(Exchange(gives, takes, Fraction(gains[end], scale)))
        return found

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        gains = [variable.value - prices[variable.good] for variable in self.variables]
        scale = common_scale(gains)
        return self._best_flow([ticks(gain, scale) for gain in gains], supply)[1]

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
        return self.repriced(lambda amount, _: change(amount))

    def repriced(self, change: Reprice) -> Self:
        uses = (replace(use, value=change(use.value, Bundle({use.good: 1}))) for use in self.variables)
        return replace(self, variables=tuple(uses))

    @property
    def sums_bids(self) -> bool:
        return True

    def unlabelled(self) -> Self:
        names = {use.name: f"use {number}" for number, use in enumerate(self.variables, 1)}
        uses = (Variable(names[use.name], use.good, use.value, use.units) for use in self.variables)
        limits = (
            Limit(tuple(names.get(use, "?") for use in one.variables), one.units) for one in self.limits
        )
        return replace(self, variables=tuple(uses), limits=tuple(limits))

    def renamed(self, old: str, new: str) -> Self:
        variables = (replace(use, good=new) if use.good == old else use for use in self.variables)
        return replace(self, variables=tuple(variables))

    def without(self, good: str) -> Self:
        return self._without_uses([index for index, use in enumerate(self.variables) if use.good == good])

    def _without_uses(self, indices: Collection[int]) -> Self:
        gone = {self.variables[index].name for index in indices}
        limits = (
            replace(limit, variables=tuple(name for name in limit.variables if name not in gone))
            for limit in self.limits
        )
        kept = tuple(limit for limit in limits if limit.variables)
        return replace(self, variables=drop(self.variables, indices), limits=kept)

    @property
    def slow_to_value(self) -> bool:
        return True

    def why_exchangeable(self, supply: Bundle) -> str | None:
        return "Assignment messages always have this property."

    def linked_goods(self, supply: Bundle) -> Iterable[Collection[str]]:
        return [[use.good for use in self.variables if use.value]]

    def numbers(self, supplies: Supplies) -> Iterator[BidNumber]:
        for index, use in enumerate(self.variables):
            yield BidNumber(("variables", index, "value"), f"value of use '{use.name}'", use.value)
            yield BidNumber(("variables", index, "units"), f"units of use '{use.name}'", use.units)
        for index, limit in enumerate(self.limits):
            yield BidNumber(("limits", index, "units"), f"units of limit {index + 1}", limit.units)

    def facts(self, supplies: Supplies) -> Iterator[tuple[str, Cell]]:
        for use in self.variables:
            yield f"good of use '{use.name}'", use.good
            yield f"value of use '{use.name}'", use.value
            yield f"units of use '{use.name}'", use.units
        for limit in self.limits:
            yield f"limit on {', '.join(limit.variables)}", limit.units

    @classmethod
    def listing(cls, bidders: Sequence[tuple[str, Self]], supplies: Supplies) -> Listing:
        return ("Bidder", "Uses", "Limits"), ((name, *bids._in_words()) for name, bids in bidders)

    def _in_words(self) -> tuple[str, str]:
        uses = (
            f"{use.name}: up to {use.units:,} of {use.good} at {show_money(use.value)}"
            for use in self.variables
        )
        limits = (f"at most {limit.units:,} over {', '.join(limit.variables)}" for limit in self.limits)
        return "; ".join(uses), "; ".join(limits)

    @classmethod
    def random(cls, draw: Draw) -> Self:
        uses = []
        for number in range(1, draw.bids + 1):
            good = draw.goods[draw.whole(0, len(draw.goods) - 1)]
            uses.append(Variable(f"use {number}", good, draw.money(1, draw.top), draw.whole(1, draw.supply)))
        nested = (part for part in (uses, uses[: (len(uses) + 1) // 2]) if len(part) > 1)
        limits = (
            Limit(tuple(use.name for use in part), draw.whole(1, sum(use.units for use in part) - 1))
            for part in nested
        )
        return cls(tuple(uses), tuple(limits))

    def simpler(self) -> Iterator[Self]:
        yield from (replace(self, limits=drop(self.limits, gone)) for gone in stretches(len(self.limits)))
        yield from map(self._without_uses, stretches(len(self.variables)))

    def marks(self, axes: Axes) -> Iterator[Mark]:
        for row, use in enumerate(self.variables):
            if use.good in axes.goods:
                x, y = (use.value * (use.good == good) for good in axes.goods)
                yield Mark((row,), x, y, use.units)

    def with_value(self, good: str, rows: Sequence[int], value: Fraction) -> Self:
        own = self.variables[rows[0]].good == good
        return self.with_number(("variables", rows[0], "value"), value) if own else self


def _read_use(use: Field) -> Variable:
    parts = use["name"].text(), use["good"].text(), use["value"].money(), use["units"].whole()
    return Variable(*parts, extra=use.extra("name", "good", "value", "units"))


def _read_limit(limit: Field) -> Limit:
    return Limit(limit["variables"].texts(), limit["units"].whole(), extra=limit.extra("variables", "units"))
