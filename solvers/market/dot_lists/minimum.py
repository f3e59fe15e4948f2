"""The bids for "at least this much, whatever the price" (Fichtl 2023, publication 3, Example 2)."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.errors import InputError
from solvers.market.languages.dots import Dot, Dots
from solvers.money import show_money


class Want(NamedTuple):
    """An ordinary bid: up to `units` of one good, at up to `value` each."""

    good: str
    units: int
    value: Fraction


def at_least(minimum: int, wants: Sequence[Want], highest_bid: Fraction) -> Dots:
    """The ordinary bids, and two more that buy the minimum when all of those would lose.

    One bids as high as is allowed for whichever good is the least overpriced. The other is negative, and
    cancels it wherever an ordinary bid wins.
    """
    if not wants:
        raise InputError("give a quantity for at least one good")
    if minimum < 1:
        raise InputError("the minimum must be at least 1")
    for good, units, value in wants:
        if value < 0:
            raise InputError(f"the price for {good} cannot be negative")
        if units < minimum:
            raise InputError(
                f"the quantity of {good} ({units:,}) cannot be less than the minimum ({minimum:,})"
            )
        if value >= highest_bid:
            raise InputError(
                f"the highest bid allowed must be above the price for {good} ({show_money(value)})"
            )
    values = {want.good: want.value for want in wants}
    lift = highest_bid - max(values.values())
    ordinary = (Dot({good: value}, units) for good, units, value in wants)
    return Dots.of(
        [
            *ordinary,
            Dot({good: value + lift for good, value in values.items()}, minimum),
            Dot(values, -minimum),
        ]
    )
