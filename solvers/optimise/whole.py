"""Arrays of whole numbers that never overflow silently."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Whole = NDArray[Any]
"""Whole numbers: machine integers where they fit with room to add, Python's own otherwise."""

_ROOMY = 2**61


def whole_array(numbers: Any) -> Whole:
    """A read-only array of the whole numbers."""
    try:
        array = np.asarray(numbers, dtype=np.int64)
        if magnitude(array) >= _ROOMY:
            array = array.astype(object)
    except OverflowError:
        array = np.asarray(numbers, dtype=object)
    array.flags.writeable = False
    return array


def magnitude(array: Whole) -> int:
    """The largest absolute value; 0 for an empty array."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def holding(bound: int) -> type:
    """The narrowest, and so the quickest, type for numbers of at most this size."""
    return np.int16 if bound < 2**15 else np.int32 if bound < 2**31 else np.int64 if bound < 2**63 else object


def times(array: Whole, factor: int) -> Whole:
    if factor == 1:
        return array
    fits = max(1, magnitude(array)) * abs(factor) < _ROOMY
    return whole_array((array if fits else array.astype(object)) * factor)


def summable(array: Whole) -> Whole:
    """The same numbers, in a type in which any of them can be added up."""
    return array.astype(np.int64 if magnitude(array) * array.size < _ROOMY else object, copy=False)


def products(left: Whole, right: Whole) -> Whole:
    """Element by element, in a type in which any of them can be added up."""
    kind = np.int64 if (magnitude(left) + 1) * (magnitude(right) + 1) * left.size < _ROOMY else object
    result: Whole = left.astype(kind, copy=False) * right.astype(kind, copy=False)
    return result


def totals(places: Any, amounts: Whole, shape: int | tuple[int, ...]) -> Whole:
    """The sum of the amounts at each place. They must be `summable`."""
    sums = np.zeros(shape, dtype=amounts.dtype)
    np.add.at(sums, places, amounts)
    return sums


def pro_rata(units: int, claims: Sequence[int]) -> list[int]:
    """Whole shares in proportion to the claims, by largest remainder; earlier claims win ties."""
    total = sum(claims) or 1
    shares = [units * claim // total for claim in claims]
    by_remainder = sorted(range(len(claims)), key=lambda index: -(units * claims[index] % total))
    for index in by_remainder[: units - sum(shares)]:
        shares[index] += 1
    return shares
