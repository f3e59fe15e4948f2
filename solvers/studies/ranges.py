"""The values that a sweep visits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from solvers.errors import InputError
from solvers.market import Market
from solvers.market.plain import dot_lists
from solvers.market.seller import Seller
from solvers.mechanisms.rounds.pace import tidy_above
from solvers.money import ZERO, decimal_places, show_money
from solvers.studies.noise import huddle
from solvers.studies.numbers import PERCENT, Number

MOST_POINTS = 10_001
_USUAL_STEPS = 50


@dataclass(frozen=True)
class Span:
    """Even steps between two ends, given in either order."""

    start: Fraction
    stop: Fraction
    step: Fraction

    def values(self, number: Number) -> tuple[Fraction, ...]:
        """Rising, with both ends."""
        low, high = _ends(number, self.start, self.stop)
        if self.step <= 0:
            raise InputError("the step must be above zero")
        if number.grain and self.step % number.grain:
            raise InputError(f"the step must be {_multiple(number)}, not {show_money(self.step)}")
        steps = math.ceil((high - low) / self.step)
        if steps >= MOST_POINTS:
            raise InputError(
                f"that makes {steps + 1:,} points, and the most is {MOST_POINTS:,}; take larger steps"
            )
        return *(low + index * self.step for index in range(steps)), high


def sweep_values(
    market: Market,
    number: Number,
    start: Fraction | None = None,
    stop: Fraction | None = None,
    step: Fraction | None = None,
    count: int | None = None,
    values: Sequence[Fraction] | None = None,
) -> tuple[Fraction, ...]:
    """The given values in rising order, or else a range whose missing parts suit the market."""
    if values is not None:
        if (start, stop, step, count) != (None,) * 4:
            raise InputError("give either the values or a range, not both")
        if len(values) > MOST_POINTS:
            raise InputError(f"a sweep has at most {MOST_POINTS:,} points")
        return tuple(_fitting(number, set(values)))
    span = usual_span(market, number, start, stop)
    if count is None:
        return Span(span.start, span.stop, span.step if step is None else step).values(number)
    if step is not None:
        raise InputError("give either a step or a number of points, not both")
    return spaced(number, span.start, span.stop, count)


def spaced(number: Number, start: Fraction, stop: Fraction, points: int) -> tuple[Fraction, ...]:
    """So many values, evenly spaced but for rounding to short decimals; fewer if they are quantities."""
    if not 2 <= points <= MOST_POINTS:
        raise InputError(f"a sweep has from 2 to {MOST_POINTS:,} points")
    low, high = _ends(number, start, stop)
    step = (high - low) / (points - 1)
    inner = [low + index * step for index in range(1, points - 1)]
    if grain := number.grain:
        inner = [Fraction(round(value / grain) * grain) for value in inner]
    elif decimal_places(step) is None:
        # An auction's increment divides every value, so a step of 10/99 would multiply its rounds.
        places = max(0, 1 - math.floor(math.log10(step)))
        inner = [round(value, places) for value in inner]
    return tuple(sorted({low, *inner, high}))


def usual_span(
    market: Market, number: Number, start: Fraction | None = None, stop: Fraction | None = None
) -> Span:
    """A range over which something is likely to happen, in round steps. Either end may be given."""
    low, high = _natural_ends(market, number)
    step = _round_step((high if stop is None else stop) - (low if start is None else start), number)
    return Span(
        math.floor(low / step) * step if start is None else start,
        math.ceil(high / step) * step if stop is None else stop,
        step,
    )


def _natural_ends(market: Market, number: Number) -> tuple[Fraction, Fraction]:
    value, key = number.value, number.path[-1]
    if number.scales_bids and not huddle(market):
        return ZERO, PERCENT * 3 / 2
    if key == "lot":
        return value, 10 * value
    if (
        number.grain
        or key in ("limit", "step")
        or "held" in number.path[2:3]
        or "weights" in number.path[2:3]
    ):
        return min(value, ZERO), max(2 * abs(value), Fraction(4 * (number.grain or 1)))
    if key == "share":
        return ZERO, Fraction(1)
    if number.path[-2:] == ("strategy", "budget"):
        return ZERO, value * Fraction(3, 2) if number.stated else value or Fraction(10)
    per_unit = number.path[0] in ("goods", "groups") or key == "deduction"
    top = max((bidder.valuation.highest_bid(per_unit=per_unit) for bidder in market.bidders), default=ZERO)
    least = min(
        (amount for bids in dot_lists(market).values() for amount in bids.typical_amounts()), default=ZERO
    )
    rate = key == "reserve" or "values" in number.path[2:]
    low = min(2 * value, least * Fraction(11, 10) * rate, ZERO)
    # Bids in a tender lie close together, and all that can happen does so among them.
    close = huddle(market)
    gap = top - min(map(abs, close)) if close else top
    if key == "factor" or number.scales_bids:
        reach = 2 * gap / top if close else Fraction(1)
        ends = (1 - reach / 4, 1 + reach) if market.lowest_wins else (1 - reach, 1 + reach / 4)
        whole = PERCENT if number.scales_bids else 1
        return min(whole * ends[0], value), max(whole * ends[1], value)
    if close and key == "deduction":
        return ZERO, max(2 * gap, value)
    if close and number.path[0] == "goods" and number.path[2] == "reserve":
        highest = top if close[0] > 0 else close[1]
        return highest - 2 * gap, highest + gap / 2
    if number.path[0] == "packaging":
        package = market.packaging[int(number.path[1])].bundle
        low = min(value, max(value - Seller(market).stand_alone_cost(package), -top))
    return low, max(top * Fraction(11, 10), value * Fraction(3, 2)) or Fraction(10)


def _round_step(width: Fraction, number: Number) -> Fraction:
    least = abs(width) / _USUAL_STEPS / (number.grain or 1) or Fraction(1)
    step = tidy_above(least) if number.grain else tidy_above(least, (1, 2, Fraction(5, 2), 5))
    return max(step, Fraction(1)) * number.grain if number.grain else step


def _ends(number: Number, start: Fraction, stop: Fraction) -> list[Fraction]:
    if start == stop:
        raise InputError("the two ends of the range are the same")
    return _fitting(number, {start, stop})


def _fitting(number: Number, values: set[Fraction]) -> list[Fraction]:
    for value in values:
        if number.grain and value % number.grain:
            raise InputError(f"this number is a quantity, and {show_money(value)} is not {_multiple(number)}")
    return sorted(values)


def _multiple(number: Number) -> str:
    return (
        "a whole number" if number.grain == 1 else f"a multiple of the lot, {show_money(number.grain or 0)}"
    )
