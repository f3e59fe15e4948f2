"""The numbers along an axis, alike in every chart and exported figure."""

import math
from fractions import Fraction

from solvers.geometry.framing import round_step
from solvers.money import show_money

_LONGEST = 17
"""A number with more characters is given by its power of ten."""


def tick_step(span: float, most: float, *, whole: bool = False) -> Fraction:
    """The smallest round step of which the span holds at most so many."""
    return max(round_step(span / max(1, most)), Fraction(whole))


def tick_text(number: Fraction) -> str:
    text = show_money(number)
    return text if len(text) <= _LONGEST else f"{float(number):.15g}".replace("-", "−")


def ticks(low: float, high: float, most: float, *, whole: bool = False) -> list[tuple[float, str]]:
    """Round numbers from low to high, with their labels."""
    step = tick_step(high - low, most, whole=whole)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(float(count * step), tick_text(count * step)) for count in counts]
