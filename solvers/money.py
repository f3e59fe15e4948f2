"""Exact amounts of money: reading them, spelling them and scaling them to whole numbers."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from solvers.errors import InputError

Quantity: TypeAlias = int | Any
"""An `int` if it is whole, else a `Fraction`. Solvers count lots, so to them it is always an `int`."""

ZERO = Fraction(0)
MAX_DIGITS = 40
"""The most digits that a number may have on either side of its decimal point or fraction bar."""
MOST_PLACES = 10
"""A table rounds an amount with more decimals, and marks it."""
LARGE = 10_000
"""From this size on, an amount that is not whole is shown with two decimals at least."""

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,12})?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+)\s*/\s*(\d+)", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)


class Money(Fraction):
    """An exact payment or total, which readers see rounded. A price is never one."""

    __slots__ = ()


def parse_money(amount: str | int | float | Decimal | Fraction) -> Fraction:
    """The exact amount that is spelled: 2.1, "2.1", "1/3", "1e6" or "1,250.5"."""
    if isinstance(amount, Fraction):
        return amount
    text = str(amount).strip().replace("−", "-")
    shown = text if len(text) <= 24 else text[:20] + "…"
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    if ratio := _RATIO.fullmatch(text):
        if max(map(len, ratio.groups())) > MAX_DIGITS:
            raise InputError(f"'{shown}' has more than {MAX_DIGITS} digits")
        if int(ratio[2]) == 0:
            raise InputError(f"'{shown}' divides by zero")
        return Fraction(int(ratio[1]), int(ratio[2]))
    if len(text) > 4 * MAX_DIGITS:
        raise InputError(f"'{shown}' is too long for a number of at most {MAX_DIGITS} digits")
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"'{shown}' is not a number" if text else "a number is missing")
    number = Decimal(text)
    if number.adjusted() >= MAX_DIGITS or int(number.as_tuple().exponent) < -MAX_DIGITS:
        raise InputError(f"'{shown}' has more than {MAX_DIGITS} digits")
    return Fraction(number)


def parse_whole(amount: str | int | float | Decimal | Fraction) -> int:
    number = parse_money(amount)
    if number.denominator != 1:
        raise InputError(f"{format_money(number)} is not a whole number")
    return int(number)


def as_quantity(amount: Fraction | int) -> Quantity:
    return amount.numerator if amount.denominator == 1 else amount


def parse_quantity(amount: str | int | float | Decimal | Fraction) -> Quantity:
    return as_quantity(parse_money(amount))


def decimal_places(amount: Fraction | int) -> int | None:
    """How many decimal places spell the amount exactly, or None if no number of them does."""
    rest, twos, fives = amount.denominator, 0, 0
    while rest % 2 == 0:
        rest, twos = rest // 2, twos + 1
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def format_money(amount: Fraction | int, *, grouped: bool = False) -> str:
    """The exact spelling, which `parse_money` reads back: "2.1", or "1/3" where no decimal is exact."""
    places = decimal_places(amount)
    if places is None:
        return f"{amount.numerator}/{amount.denominator}"
    whole, part = divmod(abs(amount.numerator) * 10**places // amount.denominator, 10**places)
    digits = f"{whole:,}" if grouped else str(whole)
    return ("-" if amount < 0 else "") + digits + (f".{part:0{places}d}" if places else "")


def show_money(amount: Fraction | int) -> str:
    """The spelling for readers: thousands are grouped, and an unwieldy fraction is rounded and marked.

    A large sum that is not whole has two decimals, as pounds have pennies.
    """
    if type(amount) is Money:
        return show_rounded(amount, money_places([amount]))
    exact = decimal_places(amount)
    if exact != 0 and not -LARGE < amount < LARGE and not 2 <= (exact or 0) <= MOST_PLACES:
        return show_rounded(amount, 2)
    if exact is None and (amount.denominator > 12 or not -100 <= amount <= 100):
        places = 3 + len(str(amount.denominator // abs(amount.numerator)))
        return "≈" + show_money(round(Fraction(amount), places))
    return format_money(amount, grouped=True).replace("-", "−")


def show_rounded(amount: Fraction | int, places: int) -> str:
    """Marked if digits are lost. A half goes away from zero, as it does in a spreadsheet."""
    top, bottom = abs(amount.numerator) * 10**places, amount.denominator
    whole, part = divmod((2 * top + bottom) // (2 * bottom), 10**places)
    marks = "≈" * bool(top % bottom) + "−" * (amount < 0)
    return f"{marks}{whole:,}" + (f".{part:0{places}}" if places else "")


def money_places(amounts: Iterable[Fraction | int]) -> int:
    """Two decimals at most, unless that leaves the largest under three digits or the least with none."""
    sizes = [abs(Fraction(amount)) for amount in amounts if amount]
    if (scale := common_scale(sizes)) == 1 or max(sizes) >= LARGE:
        return 2 * (scale > 1)
    most, least = (len(str(1 // size)) * (size < 1) for size in (max(sizes), min(sizes)))
    return min(max(2 + most, least), decimal_places(Fraction(1, scale)) or MAX_DIGITS)


def show_exact(amount: Fraction | int) -> str:
    """For the tooltip of a rounded figure."""
    near = "" if decimal_places(amount) is not None else f" ({show_rounded(amount, MOST_PLACES)})"
    return f"Exactly {format_money(amount, grouped=True).replace('-', '−')}{near}"


def common_scale(amounts: Iterable[Fraction | int]) -> int:
    """The least whole number that makes every amount whole when multiplied by it."""
    return math.lcm(*{amount.denominator for amount in amounts})


def in_proportion(*amounts: Fraction | int) -> tuple[int, ...]:
    """The amounts times their `common_scale`."""
    scale = common_scale(amounts)
    return tuple(amount.numerator * (scale // amount.denominator) for amount in amounts)


def exact_sum(amounts: Iterable[Fraction | int]) -> Fraction:
    """Like `sum`, and several times quicker on many fractions."""
    listed = list(amounts)
    return Fraction(sum(in_proportion(*listed)), common_scale(listed))


def places_among(amounts: Sequence[Fraction]) -> list[int]:
    """Each one's place among the distinct amounts, from 0 for the least. They must fit a float."""
    ratios = [amount.as_integer_ratio() for amount in amounts]
    distinct = dict(zip(ratios, amounts, strict=True))
    order = sorted(distinct, key=lambda ratio: (ratio[0] / ratio[1], distinct[ratio]))
    places = {ratio: place for place, ratio in enumerate(order)}
    return [places[ratio] for ratio in ratios]


def common_step(amounts: Iterable[Fraction | int]) -> Fraction:
    """The largest step that divides every amount; 1 if all are zero."""
    listed = list(amounts)
    top = math.gcd(*(amount.numerator for amount in listed))
    return Fraction(top or 1, common_scale(listed))
