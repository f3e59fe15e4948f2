"""Exact optimisation over the prices that meet a list of conditions, and further ones found on demand."""

import itertools
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.checks.conditions import Condition, Proof
from solvers.control import Control
from solvers.market import Bundle
from solvers.money import common_scale
from solvers.optimise.linear import Infeasible, LinearOptimum, LinearProgram
from solvers.optimise.program import Exact
from solvers.optimise.whole import Whole, magnitude, whole_array

Multiples = tuple[tuple[int, int], ...]
"""(price's index, multiple), in the order of the prices."""


class Rule(NamedTuple):
    """These multiples of the prices add up to at most `limit` ticks."""

    terms: Multiples
    limit: int
    reason: Callable[[], Condition]
    """Asked only of the few rules that end up in a proof."""


Oracle = Callable[[Sequence[Exact]], list[Rule]]
"""Given prices in ticks, returns rules that they break: none only if they break none."""
Range = tuple[Fraction, Fraction | None]

_FEW_RULES = 12


@dataclass(frozen=True)
class Conditions:
    """The inequalities that prices must meet to support an allocation."""

    bundles: Sequence[Bundle]
    """What is priced."""
    scale: int
    """Ticks to the unit of money."""
    floors: Sequence[int]
    """Stand-alone costs."""
    rules: Iterable[Rule]
    budgets: Iterable[Rule]
    """No winner pays more than its value. These keep revenue bounded from the start."""
    oracle: Oracle | None
    sellable: Sequence[bool]
    """Whether the seller could sell it alone. Only then does its price have a ceiling."""
    substitutes: bool = False
    """Whether what the oracle enforces could be written as limits on prices and their differences."""


class NoPrices(Exception):
    """The conditions cannot all hold, as the `conflict` proves."""

    def __init__(self, conflict: Proof) -> None:
        self.conflict = conflict


class PriceSet:
    """The prices that clear the market: a polyhedron, whose faces are written down as they are met."""

    def __init__(self, conditions: Conditions, control: Control, likely: Collection[Multiples] = ()) -> None:
        """The listed rules with `likely` terms are written down from the start."""
        self._conditions, self._control = conditions, control
        self.dimension = len(conditions.bundles)
        self._lowest = [
            Rule(((index, -1),), -floor, partial(Condition, "cost", {}, {bundle: 1}))
            for index, (bundle, floor) in enumerate(zip(conditions.bundles, conditions.floors, strict=True))
        ]
        self._rows = self._tightest(conditions.budgets)
        listed = self._tightest(conditions.rules)
        self.lattice = (conditions.substitutes or not conditions.oracle) and all(
            _is_difference(rule.terms) for rule in listed
        )
        """Whether all prices can be at their lowest together, and all at their highest."""
        self._supports: list[list[tuple[int, int]]] = [[] for _ in self._lowest]
        """For each price, (another, step) wherever it must be at least that other plus the step."""
        for terms, limit, _ in listed:
            if len(terms) == 2 and terms[0][1] * terms[1][1] == -1:
                (other, _), (index, _) = terms if terms[0][1] == 1 else terms[::-1]
                self._supports[index].append((other, -limit))
        self._waiting = _Waiting(listed) if len(listed) > _FEW_RULES else None
        self._rows += [rule for rule in listed if not self._waiting or rule.terms in likely]
        self.binding: set[Multiples] = set()
        """The terms of the rules that an optimum or a conflict has rested on."""
        self._approved: set[tuple[Exact, ...]] = set()

    def _tightest(self, rules: Iterable[Rule]) -> list[Rule]:
        """One rule for each combination of prices. A plain lower limit becomes a bound on its variable."""
        tightest: dict[Multiples, Rule] = {}
        for rule in rules:
            terms = rule.terms
            if len(terms) == 1 and terms[0][1] == -1:
                if rule.limit < self._lowest[terms[0][0]].limit:
                    self._lowest[terms[0][0]] = rule
            elif terms and (terms not in tightest or rule.limit < tightest[terms].limit):
                tightest[terms] = rule
        return list(tightest.values())

    def select(self, sold: Mapping[Bundle, int], *, highest: bool) -> tuple[dict[Bundle, Fraction], Proof]:
        """The lexicographically lowest prices of least or most revenue, and the proof of that revenue.

        Raises `NoPrices`.
        """
        bundles, sign = self._conditions.bundles, 1 if highest else -1
        revenue = {index: sign * sold[bundle] for index, bundle in enumerate(bundles) if bundle in sold}
        while True:
            program = self._program()
            try:
                best = self._optimise(program, revenue)
            except Infeasible as infeasible:
                raise NoPrices(self._proof(infeasible.conflict)) from None
            proof = self._proof(best.duals)
            program.keep_optimal(best)
            # The oracle is dear, so it is asked only once ties are broken. If it objects, all is redone.
            prices = self._break_ties(program, best.values)
            if not self._objections(prices):
                return dict(zip(bundles, self._in_money(prices), strict=True)), proof

    def _break_ties(self, program: LinearProgram, prices: Sequence[Exact]) -> Sequence[Exact]:
        if self.lattice:
            return self._optimise(program, dict.fromkeys(range(len(prices)), -1)).values
        least: dict[int, Exact] = {}  # Lower limits that hold on what is left of the set.

        def at_a_limit(index: int) -> bool:
            limits = (least[other] + step for other, step in self._supports[index] if other in least)
            return prices[index] in (-self._lowest[index].limit, *limits)

        for index in range(len(prices)):
            # Most prices rest on one of the few that are paid, and one program for that one settles them all.
            supports = (
                other for other, step in self._supports[index] if prices[other] + step == prices[index]
            )
            if not at_a_limit(index) and (support := next(supports, None)) is not None:
                prices = self._optimise(program, {support: -1}, ask=False).values
                least[support] = prices[support]
            if at_a_limit(index):
                program.bound(index, prices[index], prices[index])
            else:
                best = self._optimise(program, {index: -1}, ask=False)
                program.keep_optimal(best)
                prices = best.values
            least[index] = prices[index]
        return prices

    def ranges(self, welfare: Fraction) -> list[Range]:
        """Each price's least and greatest value, in a set that is not empty."""
        conditions, program = self._conditions, self._program()
        indices = range(len(conditions.bundles))
        capped = [index for index in indices if conditions.sellable[index]]
        # The seller's profit is at most the welfare, so no price in the set reaches these ceilings.
        room = int(welfare * conditions.scale) + 1
        for index in capped:
            program.bound(index, -self._lowest[index].limit, conditions.floors[index] + room)
        if self.lattice:
            lows = list(self._optimise(program, dict.fromkeys(indices, -1)).values)
            highs = list(self._optimise(program, dict.fromkeys(capped, 1)).values)
        else:
            lows, highs = [-rule.limit for rule in self._lowest], [0] * len(indices)
            for index in indices:
                self._control.report("Finding the price ranges", index / len(indices))
                if all(point[index] > lows[index] for point in self._approved):
                    lows[index] = self._optimise(program, {index: -1}).values[index]
                if conditions.sellable[index]:
                    highs[index] = self._optimise(program, {index: 1}).values[index]
        ends = zip(self._in_money(lows), self._in_money(highs), conditions.sellable, strict=True)
        return [(low, high if sellable else None) for low, high, sellable in ends]

    def _program(self) -> LinearProgram:
        program = LinearProgram(self._control)
        for rule in self._lowest:
            program.variable(-rule.limit)
        return program

    def _optimise(
        self, program: LinearProgram, objective: Mapping[int, int], *, ask: bool = True
    ) -> LinearOptimum:
        """The best prices that keep every rule; without `ask`, every rule that is listed or was found."""
        while True:
            self._control.check()
            for rule in self._rows[program.rows :]:
                program.row(dict(rule.terms), upper=rule.limit)
            try:
                best = program.maximise(objective)
            except Infeasible as infeasible:
                self._note(infeasible.conflict)
                raise
            self._note(program.basis)
            if self._waiting and (broken := self._waiting.broken(best.values, len(best.values) + _FEW_RULES)):
                self._rows += broken
            elif not ask or not self._objections(best.values):
                return best

    def _note(self, keys: Iterable[int]) -> None:
        self.binding.update(self._rows[key].terms for key in keys if key >= 0)

    def _objections(self, prices: Sequence[Exact]) -> bool:
        point, oracle = tuple(prices), self._conditions.oracle
        if point in self._approved:
            return False
        if oracle and (rules := oracle(prices)):
            self._rows += rules
            self._control.report(f"Finding prices: {len(self._rows):,} conditions so far")
            return True
        self._approved.add(point)
        return False

    def _proof(self, weights: Mapping[int, Exact]) -> Proof:
        rules = (
            (self._rows[key] if key >= 0 else self._lowest[~key], weights[key]) for key in sorted(weights)
        )
        return [(rule.reason(), abs(Fraction(weight))) for rule, weight in rules]

    def _in_money(self, prices: Sequence[Exact]) -> list[Fraction]:
        return [Fraction(price, self._conditions.scale) for price in prices]


class _Waiting:
    """Rules that are kept out of the linear program until they are broken."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        self._kept: Sequence[Exact] = ()
        """The latest prices that broke none. Breaking ties comes back to them again and again."""
        lengths = np.array([len(rule.terms) for rule in rules], np.intp)
        pairs = list(itertools.chain.from_iterable(rule.terms for rule in rules))
        self._starts = np.cumsum(lengths) - lengths
        self._columns = np.array([column for column, _ in pairs], np.intp)
        self._entries = whole_array([entry for _, entry in pairs])
        self._limits = whole_array([rule.limit for rule in rules])
        self._widest = magnitude(self._entries) * int(lengths.max(initial=0))

    def broken(self, prices: Sequence[Exact], most: int) -> list[Rule]:
        """Those that the prices break, the worst first."""
        if prices == self._kept:
            return []
        scale = common_scale(prices)
        point = whole_array([price.numerator * (scale // price.denominator) for price in prices])
        limits: Whole = self._limits
        if magnitude(point) * self._widest + (magnitude(limits) + 1) * scale >= 2**62:
            point, limits = point.astype(object), limits.astype(object)
        excess = np.add.reduceat(point[self._columns] * self._entries, self._starts) - limits * scale
        broken = np.flatnonzero(excess > 0)
        self._kept = self._kept if broken.size else prices
        return [self._rules[index] for index in broken[np.argsort(-excess[broken], kind="stable")[:most]]]


def _is_difference(terms: Multiples) -> bool:
    return len(terms) == 1 or (len(terms) == 2 and terms[0][1] == -terms[1][1])
