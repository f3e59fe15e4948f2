"""The seller's side of package prices: no other sale may be more profitable than the one that she makes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial

from solvers.checks.conditions import Condition
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.languages.base import Formulation
from solvers.market.seller import Seller
from solvers.mechanisms.clearing.moves import Change, Moves
from solvers.mechanisms.clearing.pool import Rule
from solvers.money import common_scale
from solvers.optimise.program import Exact, Program, ticks
from solvers.optimise.solver import Solver
from solvers.welfare.costs import Production
from solvers.welfare.shelf import Shelf


class Sales:
    def __init__(
        self, market: Market, shelf: Shelf, sold: Sequence[Bundle], scale: int, control: Control
    ) -> None:
        self._market, self._shelf, self._scale, self._control = market, shelf, scale, control
        seller = Seller(market)
        self._sale = Counter(shelf.places[package] for package in sold)
        self._cost = ticks(seller.cost(Counter(sold)), scale)
        self._moves = Moves(market, shelf, self._sale, scale, control)
        self.floors = [ticks(seller.stand_alone_cost(package), scale) for package in shelf.packages]
        every = self._moves.every_change()
        self.listed = self._rules(self._moves.small_changes() if every is None else every)
        self.complete = every is not None
        """Whether prices that keep the listed rules leave her no objection."""

    def objections(self, prices: Sequence[Exact]) -> list[Rule]:
        """Rules against sales that would earn her more at these prices, in ticks, if there are any."""
        program = Program(self._scale * common_scale(prices))
        formulation = Formulation()
        for place in self._shelf.holding(Bundle()):
            if prices[place] > self.floors[place]:
                package = self._shelf.packages[place]
                most = min(self._market.supply[good] // units for good, units in package.items())
                copies = program.variable(Fraction(prices[place], self._scale), upper=most)
                formulation.packages[copies] = place, package
                for good, units in package.items():
                    formulation.take(copies, good, units)
        Production(program, self._market, [formulation])
        profit = sum(prices[place] * copies for place, copies in self._sale.items()) - self._cost
        sales = (
            {
                place: int(values[copies])
                for copies, (place, _) in formulation.packages.items()
                if values[copies]
            }
            for values in Solver(program, self._control).some_above(Fraction(profit, self._scale))
        )
        return self._rules(map(self._moves.change_to, sales))

    def _rules(self, changes: Iterable[Change]) -> list[Rule]:
        costed = ((change, self._moves.extra_cost(change)) for change in changes if change)
        return [
            Rule(change, cost, partial(self._condition, change))
            for change, cost in costed
            if cost is not None
        ]

    def _condition(self, change: Change) -> Condition:
        packages = self._shelf.packages
        drops = {packages[place]: -copies for place, copies in change if copies < 0}
        return Condition("seller", drops, {packages[place]: copies for place, copies in change if copies > 0})
