"""Demand types, concavity and gross substitutes (Baldwin and Klemperer 2019; Fichtl 2023, section 2.4).

A demand type lists the directions in which demand can change when positive prices change a little. That
is enough for the unimodularity theorem: with a small reserve on each good no price is zero, and the reserves
can then shrink to nothing.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from solvers.checks.properties.answer import Answer
from solvers.checks.properties.indifference import Pair, best_splits, off_the_line, spell_prices, tie_prices
from solvers.checks.properties.table import ValueTable, spell_within
from solvers.control import Control
from solvers.market.bundle import Bundle
from solvers.money import show_money


def direction(table: ValueTable, pair: Pair) -> Bundle:
    """The step from one bundle to the other in lowest terms, with its first entry positive."""
    step = pair[1] - pair[0]
    return table.bundle(step // np.gcd.reduce(step) * np.sign(step[np.flatnonzero(step)[0]]))


def moves_together(change: Bundle) -> bool:
    """Whether two goods are taken up, or given up, at once: what gross substitutes rules out."""
    signs = [units > 0 for units in change.values()]
    return len(set(signs)) < len(signs)


def spell_change(change: Bundle, supply: Bundle) -> str:
    """ "A + B" for goods that come and go together, "A ↔ B" for a swap."""
    sides = (Bundle((good, max(0, sign * units)) for good, units in change.items()) for sign in (1, -1))
    return " ↔ ".join(spell_within(side, supply) for side in sides if side)


def demand_changes(table: ValueTable, control: Control) -> Iterator[tuple[Bundle, Pair]]:
    """Each direction of the demand type, simplest first, with two bundles between which demand so changes.

    Two bundles can be the only ones demanded only if no split of their total in another direction is as good.
    """
    candidates: dict[Bundle, list[Pair]] = {}
    for splits in best_splits(table):
        proper = [pair for pair in splits if (pair[0] != pair[1]).any()]
        if proper and all(direction(table, pair) == direction(table, proper[0]) for pair in proper[1:]):
            candidates.setdefault(direction(table, proper[0]), []).append(proper[0])
    for change in sorted(
        candidates, key=lambda change: (len(change), [-abs(change[good]) for good in table.goods])
    ):
        for pair in candidates[change]:
            control.check()
            if tie_prices(table, *pair, off_the_line(table, *pair), control, positive=True) is not None:
                yield change, pair
                break


def hidden_bundle(table: ValueTable, control: Control) -> Answer | None:
    """A counterexample to concavity: a bundle that is demanded at no prices."""
    nothing_worse = np.zeros(table.ticks.size, dtype=bool)
    for point in table.by_size():
        if ((point > 0) & (point < table.points[-1])).any() and tie_prices(
            table, point, point, nothing_worse, control
        ) is None:
            bundle = table.bundle(point)
            detail = f"At no prices does it want {table.spell(bundle)}: some other bundle is always better."
            return Answer(False, detail, (bundle,))
    return None


def price_counterexample(table: ValueTable, pair: Pair, control: Control) -> Answer:
    """Gross substitutes failing in round prices, given a change of demand in which goods move together."""
    off = off_the_line(table, *pair)
    tie = tie_prices(table, *pair, off, control, positive=True) or tie_prices(table, *pair, off, control)
    assert tie is not None
    change = table.bundle(pair[1] - pair[0])
    raised, dropped = next((a, b) for a, b in itertools.combinations(change, 2) if change[a] * change[b] > 0)
    step = Fraction(10) ** math.ceil(math.log10(max(tie.values())))
    reach = 2 + sum(map(abs, change.values())) // 2
    finer = itertools.cycle((2, 5))
    while True:
        control.check()
        rounded = {good: round(price / step) * step for good, price in tie.items()}
        for down, up in sorted(itertools.product(range(reach), repeat=2), key=sum)[1:]:
            low, high = (rounded | {raised: rounded[raised] + move * step} for move in (-down, up))
            before, after = _only_demand(table, low), _only_demand(table, high)
            if (
                all(low[good] > 0 for good, price in tie.items() if price)
                and before is not None
                and after is not None
                and after[dropped] < before[dropped]
            ):
                detail = (
                    f"With {spell_prices(low, table)}, it wants {table.spell(before)}. "
                    f"When {raised} rises to {show_money(high[raised])} it wants {table.spell(after)}: "
                    f"less {dropped}, whose price has not changed."
                )
                return Answer(False, detail, (before, after), (low, high))
        step /= next(finer)


def _only_demand(table: ValueTable, prices: Mapping[str, Fraction]) -> Bundle | None:
    """The demanded bundle, if there is but one that takes all of the free goods."""
    allowed = np.ones(table.ticks.size, dtype=bool)
    for (good, supply), units in zip(table.supply.items(), table.points.T, strict=True):
        if not prices.get(good):
            allowed &= units == (supply if good in prices else 0)
    bundles = list(map(table.bundle, table.points[allowed]))
    gains = [table.value(bundle) - bundle.price(prices) for bundle in bundles]
    return bundles[gains.index(max(gains))] if gains.count(max(gains)) == 1 else None
