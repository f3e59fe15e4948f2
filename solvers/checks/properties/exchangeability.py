"""Strong exchangeability, which all assignment messages have (Fichtl 2023, publication 2, Definition 4)."""

import itertools
from collections.abc import Mapping

import numpy as np

from solvers.checks.properties.answer import Answer
from solvers.checks.properties.indifference import Pair, best_splits, spell_prices, tie_prices
from solvers.checks.properties.table import ValueTable
from solvers.control import Control


def unmatched_bundles(table: ValueTable, control: Control) -> Answer | None:
    """Two smallest demanded bundles whose differences cannot be paired off in swaps that stay demanded."""
    sizes = table.points.sum(axis=1)
    for splits in best_splits(table):
        control.check()
        if any(one.sum() != other.sum() for one, other in splits):
            continue
        for pair in splits:
            if _pairs_off(table, pair):
                continue
            if (prices := tie_prices(table, *pair, sizes < pair[0].sum(), control)) is not None:
                other, one = map(table.bundle, pair)
                detail = (
                    f"With {spell_prices(prices, table)}, it wants {table.spell(one)} or "
                    f"{table.spell(other)} equally, but their goods cannot be paired off so that every swap "
                    "between the two leaves both wanted."
                )
                return Answer(False, detail, (one, other), (prices,))
    return None


def _pairs_off(table: ValueTable, pair: Pair) -> bool:
    """Whether the correspondence σ exists. A swap keeps both demanded just if it keeps their total value."""
    one, other = pair
    unit, gap = np.eye(len(one), dtype=np.intp), one - other
    total = table.ticks[tuple(one)] + table.ticks[tuple(other)]
    swaps = [
        (i, j)
        for i, j in itertools.product(np.flatnonzero(gap > 0).tolist(), np.flatnonzero(gap < 0).tolist())
        if table.ticks[tuple(one - unit[i] + unit[j])] + table.ticks[tuple(other + unit[i] - unit[j])]
        == total
    ]
    room = dict(enumerate(np.abs(gap).tolist()))
    return _covers(np.flatnonzero(gap > 0).tolist(), swaps, room) and _covers(
        np.flatnonzero(gap < 0).tolist(), [(j, i) for i, j in swaps], room
    )


def _covers(side: list[int], swaps: list[tuple[int, int]], room: Mapping[int, int]) -> bool:
    """Hall's condition. If it holds on both sides, one set of swaps serves both (Mendelsohn–Dulmage)."""
    groups = (group for size in range(len(side)) for group in itertools.combinations(side, size + 1))
    return all(sum(room[j] for j in {j for i, j in swaps if i in group}) >= len(group) for group in groups)
