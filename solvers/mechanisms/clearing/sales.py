"""The seller's side of package prices: no other sale may be more profitable than the one that she makes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from solvers.checks.conditions import Condition
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.languages.base import Formulation
from solvers.market.seller import Seller
from solvers.mechanisms.clearing.pool import Rule
from solvers.money import common_scale
from solvers.optimise.program import Exact, Program, ticks
from solvers.optimise.solver import Infeasible, Solver
from solvers.welfare.costs import Production
from solvers.welfare.shelf import Shelf


class Sales:
    def __init__(
        self, market: Market, shelf: Shelf, sold: Sequence[Bundle], scale: int, control: Control
    ) -> None:
        self._market, self._shelf, self._scale, self._control = (
            replace(market, bidders=()),
            shelf,
            scale,
            control,
        )
        self._seller = Seller(market)
        self._sale = Counter(shelf.places[package] for package in sold)
        self._cost = self._cost_of(self._sale)
        self.floors = [self._cost_of({index: 1}) for index in range(len(shelf.packages))]
        self.listed: list[Rule] = []
        self.complete = False

    def _cost_of(self, sale: Mapping[int, int]) -> int:
        return ticks(self._seller.cost({self._shelf.packages[at]: n for at, n in sale.items()}), self._scale)

    def objections(self, prices: Sequence[Exact]) -> list[Rule]:
        program = Program(self._scale * common_scale(prices))
        formulation, variables = Formulation(), {}
        for index in self._shelf.holding(Bundle()):
            if prices[index] > self.floors[index]:
                package = self._shelf.packages[index]
                most = min(self._market.supply[good] // units for good, units in package.items())
                variables[index] = variable = program.variable(
                    Fraction(prices[index], self._scale), upper=most
                )
                formulation.packages[variable] = index, package
                for good, units in package.items():
                    formulation.take(variable, good, units)
        Production(program, self._market, [formulation])
        profit = sum(prices[index] * copies for index, copies in self._sale.items()) - self._cost
        try:
            values = Solver(program, self._control).solve(above=Fraction(profit, self._scale)).values
        except Infeasible:
            return []
        other = {index: int(values[variable]) for index, variable in variables.items() if values[variable]}
        change = Counter(other)
        change.subtract(self._sale)
        terms = tuple(sorted((index, copies) for index, copies in change.items() if copies))
        return [Rule(terms, self._cost_of(other) - self._cost, partial(self._condition, terms))]

    def _condition(self, terms: Sequence[tuple[int, int]]) -> Condition:
        packages = self._shelf.packages
        drops = {packages[index]: -copies for index, copies in terms if copies < 0}
        return Condition("seller", drops, {packages[index]: copies for index, copies in terms if copies > 0})
