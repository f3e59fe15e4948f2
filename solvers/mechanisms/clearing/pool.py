"""Conditions on prices, kept out of the linear program until they are broken."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.checks.conditions import Condition
from solvers.money import common_scale
from solvers.optimise.program import Exact
from solvers.optimise.whole import Whole, magnitude, whole_array

Terms = tuple[tuple[int, int], ...]
"""(price's index, multiple), in the order of the prices."""


class Rule(NamedTuple):
    """These multiples of the prices add up to at most `limit` ticks."""

    terms: Terms
    limit: int
    reason: Callable[[], Condition]
    """Asked only of the few rules that end up in a proof."""


class Pool:
    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        lengths = np.array([len(rule.terms) for rule in rules], np.intp)
        pairs = list(itertools.chain.from_iterable(rule.terms for rule in rules))
        self._starts = np.cumsum(lengths) - lengths
        self._columns = np.array([column for column, _ in pairs], np.intp)
        self._entries = whole_array([entry for _, entry in pairs])
        self._limits = whole_array([rule.limit for rule in rules])
        self._widest = magnitude(self._entries) * int(lengths.max(initial=0))

    def broken(self, prices: Sequence[Exact], most: int) -> list[Rule]:
        """Those that the prices break, the worst first."""
        if not self._rules:
            return []
        scale = common_scale(prices)
        point = whole_array([price.numerator * (scale // price.denominator) for price in prices])
        limits: Whole = self._limits
        if magnitude(point) * self._widest + (magnitude(limits) + 1) * scale >= 2**62:
            point, limits = point.astype(object), limits.astype(object)
        excess = np.add.reduceat(point[self._columns] * self._entries, self._starts) - limits * scale
        broken = np.flatnonzero(excess > 0)
        return [self._rules[index] for index in broken[np.argsort(-excess[broken], kind="stable")[:most]]]
