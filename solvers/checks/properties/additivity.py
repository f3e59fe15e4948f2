"""Whether a whole is worth at least, or at most, the sum of its parts."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from solvers.checks.properties.answer import Answer
from solvers.checks.properties.table import ValueTable, smallest, spell_within
from solvers.control import Control
from solvers.market.bundle import Bundle
from solvers.money import show_money

Split = tuple[Bundle, Bundle]
SUPERADDITIVE, SUBADDITIVE = 1, -1
"""The sign that whole less parts must have, where it is not zero."""


def bad_split(table: ValueTable, sign: int, control: Control) -> Split | None:
    """Two bundles that fit the supply together, and whose whole less its parts has the wrong sign."""
    for point in table.by_size():
        if 2 * point.sum() > table.supply.size:
            break
        control.check()
        synergy = table.shifted(point, point) - table.shifted(0 * point, point) - table.ticks[tuple(point)]
        if (other := smallest(synergy * sign < 0)) is not None:
            return table.bundle(point), table.bundle(other)
    return None


def split_counterexample(
    splits: Iterable[Split],
    sign: int,
    value: Callable[[Bundle], Fraction],
    supply: Bundle,
    verb: str = "is worth",
) -> Answer | None:
    """The first of the splits whose whole less its parts has the wrong sign, in words."""
    for one, other in splits:
        first, second, whole = value(one), value(other), value(one + other)
        if (whole - first - second) * sign < 0:
            another = "another " if one == other else ""
            parts = (
                f"{spell_within(one, supply)} {verb} {show_money(first)} and "
                f"{another}{spell_within(other, supply)} {verb} {show_money(second)}"
            )
            together = f"only {show_money(whole)}" if sign == SUPERADDITIVE else show_money(whole)
            detail = f"{parts}, but {spell_within(one + other, supply)} {verb} {together}."
            return Answer(False, detail, (one, other))
    return None
