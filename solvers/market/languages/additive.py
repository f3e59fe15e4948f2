"""Additive values, capped at an optional budget (Dobzinski et al. 2014, section 6)."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

from solvers.market.bundle import NOTHING, Bundle
from solvers.market.fields import Amount, Field, given
from solvers.market.languages.base import (
    BidNumber,
    Demand,
    Exchange,
    Formulation,
    Listing,
    Prices,
    Reprice,
    Supplies,
    spell_amounts,
)
from solvers.market.languages.chance import Draw
from solvers.market.languages.good_values import GoodValues, Values, given_values
from solvers.market.problem import Problem
from solvers.money import ZERO, common_scale
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver

_MOST_SEARCH_NODES = 2000


@dataclass(frozen=True, init=False)
class Additive(GoodValues):
    """A value for each unit of each good, added up as far as a budget (Dobzinski et al. 2014, section 6).

    >>> Additive({"A": 3, "B": 2}, budget=7).value(Bundle({"A": 2, "B": 1}))
    Fraction(7, 1)
    """

    language = "additive"
    title = "Value per unit"
    summary = "A value for each unit of each good, added up and capped at an optional budget."
    draw_settings = ("budget",)

    budget: Fraction | None = None

    def __init__(self, values: Values = (), budget: Amount | None = None) -> None:
        vars(self).update(values=given_values(values), budget=given(budget, "budget").optional(Field.money))

    @classmethod
    def read(cls, bidder: Field) -> Self:
        return cls(bidder["values"].values(), bidder.get("budget").optional(Field.money))

    def written(self) -> dict[str, Any]:
        return {"values": dict(self.values), "budget": self.budget}

    def value(self, bundle: Bundle) -> Fraction:
        total = sum((value * bundle[good] for good, value in self.values if good in bundle), ZERO)
        return total if self.budget is None else min(total, self.budget)

    def exchanges(self, held: Bundle, supply: Bundle) -> Iterable[Exchange] | None:
        if self.value(supply) == self.budget:
            return None
        values = dict(self.values)
        return [
            *(Exchange(good, None, -values.get(good, ZERO)) for good in held),
            *(Exchange(None, good, value) for good, value in self.values if held[good] < supply[good]),
        ]

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        bundle = Bundle((good, supply[good]) for good, value in self.values if value > prices[good])
        if self.budget is not None and self.value(bundle) == self.budget:
            found = self._search_knapsack(self.budget, prices, bundle)
            bundle = self._solve_knapsack(prices, bundle) if found is None else found
            bundle = self._without_idle_units(self.budget, bundle, prices)
        return Demand(bundle, self.value(bundle))

    def _search_knapsack(self, budget: Fraction, prices: Prices, worthwhile: Bundle) -> Bundle | None:
        """Branch and bound over goods by price per unit of value; None if that takes too long."""
        values = dict(self.values)
        goods = sorted(worthwhile, key=lambda good: prices[good] / values[good])
        best_gain, best = ZERO, Bundle()
        # Entries: the next good, the most units of it to try, the budget left, the gain, the units taken.
        stack: list[tuple[int, int | None, Fraction, Fraction, dict[str, int]]] = [
            (0, None, budget, ZERO, {})
        ]
        for _ in range(_MOST_SEARCH_NODES):
            if not stack:
                return best
            index, most, room, gain, taken = stack.pop()
            if gain > best_gain:
                best_gain, best = gain, Bundle(taken)
            if index == len(goods) or room <= 0:
                continue
            good = goods[index]
            count = min(worthwhile[good], math.ceil(room / values[good])) if most is None else most
            bound, left = gain, room
            for other in goods[index:]:
                used = min(left, values[other] * (count if other == good else worthwhile[other]))
                bound, left = bound + used * (1 - prices[other] / values[other]), left - used
            if bound > best_gain:
                if count:
                    stack.append((index, count - 1, room, gain, taken))
                used = min(room, count * values[good])
                stack.append(
                    (index + 1, None, room - used, gain + used - count * prices[good], taken | {good: count})
                )
        return None

    def _solve_knapsack(self, prices: Prices, worthwhile: Bundle) -> Bundle:
        program = Program(common_scale([*self.amounts(), *prices.values()]))
        variables = {
            good: next(iter(terms)) for good, terms in self.formulate(program, worthwhile).units.items()
        }
        for good, variable in variables.items():
            program.objective[variable] -= program.ticks(prices[good])
        solution = Solver(program).solve()
        return Bundle((good, int(solution.values[variable])) for good, variable in variables.items())

    def _without_idle_units(self, budget: Fraction, bundle: Bundle, prices: Prices) -> Bundle:
        values, units = dict(self.values), dict(bundle)
        excess = bundle.price(values) - budget
        for good in bundle:
            # A unit is idle if the part of its value that lies within the budget is no more than its price.
            idle = max(0, min(units[good], (excess + prices[good]) // values[good]))
            units[good] -= idle
            excess -= idle * values[good]
        return Bundle(units)

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        formulation, spending = Formulation(), {}
        capped = self.budget is not None and self.value(supply) == self.budget
        for good, value in self.values:
            if value and good in supply:
                most = (
                    supply[good] if self.budget is None else min(supply[good], math.ceil(self.budget / value))
                )
                variable = program.variable(ZERO if capped else value, upper=most)
                formulation.take(variable, good)
                spending[variable] = -program.ticks(value if self.budget is None else min(value, self.budget))
        if capped:
            program.row(spending | {program.money_variable(self.value(supply)): 1}, upper=0)
        return formulation

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        yield from super().problems(supplies)
        if self.budget is not None and self.budget < 0:
            yield Problem(("budget",), "budget", "it cannot be negative")

    def amounts(self) -> Iterable[Fraction]:
        return [*super().amounts(), self.budget or ZERO]

    def repriced(self, change: Reprice) -> Self:
        """The values go first: noise draws its dice in this order, and seeds are released."""
        changed = super().repriced(change)
        return changed if self.budget is None else replace(changed, budget=change(self.budget, NOTHING))

    @property
    def sums_bids(self) -> bool:
        return self.budget is None

    def budgeted(self, budget: Fraction) -> Self:
        return replace(self, budget=budget if self.budget is None else min(budget, self.budget))

    def adds_up(self, supply: Bundle) -> bool:
        return self.budget is None or replace(self, budget=None).value(supply) <= self.budget

    def why_exchangeable(self, supply: Bundle) -> str | None:
        return "Values that add up always have this property." if self.adds_up(supply) else None

    def why_submodular(self, supply: Bundle) -> str | None:
        capped = "Values that add up until a budget runs out always have this property."
        return self.why_exchangeable(supply) or capped

    def good_kinds(self, supply: Bundle) -> Iterable[Hashable]:
        values = dict(self.values)
        return (values.get(good, ZERO) for good in supply)

    def numbers(self, supplies: Supplies) -> Iterator[BidNumber]:
        yield from super().numbers(supplies)
        budget = self.value(Bundle(supplies)) if self.budget is None else self.budget
        yield BidNumber(("budget",), "budget", budget, stated=self.budget is not None)

    @classmethod
    def listing(cls, bidders: Sequence[tuple[str, Self]], supplies: Supplies) -> Listing:
        rows = ((name, spell_amounts(bids.values), bids.budget) for name, bids in bidders)
        return ("Bidder", "Values", "Budget"), rows

    @classmethod
    def random(cls, draw: Draw) -> Self:
        values = draw.values()
        everything = int(sum(values.values())) * draw.supply
        budget = draw.money(max(1, everything * draw.budget // 100), everything)
        return cls(tuple(values.items()), budget if budget < everything else None)

    def simpler(self) -> Iterable[Self]:
        return [] if self.budget is None else [replace(self, budget=None)]
