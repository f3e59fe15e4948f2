"""Submodularity and strong substitutes, by local tests on a table of values.

Strong substitutes is M♮-concavity (Fichtl 2023, Theorem 2.4.8). With every unit as a good of its own, that
is submodularity together with one exchange among any three units added to any bundle.
"""

import itertools
from collections.abc import Container, Iterator

import numpy as np

from solvers.checks.properties.answer import Answer
from solvers.checks.properties.table import Ticks, ValueTable, smallest
from solvers.market.bundle import Bundle
from solvers.money import show_money


def synergies(table: ValueTable) -> Iterator[tuple[int, int, Ticks]]:
    """For goods i ≤ j: how much more a unit of j adds after a unit of i than before it, on every bundle."""
    unit = np.eye(table.ticks.ndim, dtype=np.intp)
    for i, j in itertools.combinations_with_replacement(range(len(unit)), 2):
        both = unit[i] + unit[j]
        ends = table.shifted(both, both) + table.shifted(0 * both, both)
        yield i, j, ends - table.shifted(unit[i], both) - table.shifted(unit[j], both)


def synergy_in_words(table: ValueTable, base: Bundle, first: str, second: str) -> str:
    """What a unit of the second good adds to the base, without and with a unit of the first."""
    larger, unit = base + Bundle.of(first), Bundle.of(second)
    before, after = (show_money(table.value(held + unit) - table.value(held)) for held in (base, larger))
    start = f"adds {before} to {table.spell(base)}" if base else f"is worth {before} on its own"
    return f"{second} {start}, but adds {after} to {table.spell(larger)}"


def rising_marginal(table: ValueTable) -> Answer | None:
    """A counterexample to submodularity, whose bundles are a base and the base with two more units."""
    for i, j, synergy in synergies(table):
        if (point := smallest(synergy > 0)) is not None:
            base, first, second = table.bundle(point), table.goods[i], table.goods[j]
            detail = synergy_in_words(table, base, first, second) + "."
            return Answer(False, detail, (base, base + Bundle.of(first, second)))
    return None


def failed_exchange(table: ValueTable, mirrored: Container[str] = ()) -> Answer | None:
    """A counterexample to the exchange among three units, which submodular values may still have.

    Counting the `mirrored` goods downwards from their supply makes this the test of twisted M♮-concavity.
    """
    flips = np.array([good in mirrored for good in table.goods], dtype=bool)
    view = ValueTable(table.supply, np.flip(table.ticks, tuple(np.flatnonzero(flips).tolist())), table.scale)
    unit = np.eye(len(flips), dtype=np.intp)
    for i, j in itertools.combinations_with_replacement(range(len(unit)), 2):
        for k in range(len(unit)):
            reach = unit[i] + unit[j] + unit[k]
            if k in (i, j) or (reach >= table.ticks.shape).any():
                continue
            own, *others = (
                view.shifted(reach - unit[lone], reach) + view.shifted(unit[lone], reach)
                for lone in (k, i, j)
            )
            if (point := smallest((own > others[0]) & (own > others[1]))) is not None:
                steps = (step for lone in (k, i, j) for step in (unit[lone], reach - unit[lone]))
                points = (np.where(flips, table.points[-1] - point - step, point + step) for step in steps)
                return _exchange_in_words(table, list(map(table.bundle, points)))
    return None


def _exchange_in_words(table: ValueTable, bundles: list[Bundle]) -> Answer:
    def shared(one: Bundle, other: Bundle) -> str:
        return f"{table.spell(other)} and {table.spell(one)} come to {table.worth(one, other)}"

    own, *others = dict.fromkeys(map(shared, bundles[::2], bundles[1::2]))
    detail = f"Valued apart, {own}, but any exchange between them loses: {'; '.join(others)}."
    return Answer(False, detail, (bundles[0], bundles[1]))
