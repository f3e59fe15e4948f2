"""Lemma 3.6 of Dobzinski et al. (2014): values within a factor of two carry much of any total."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

Key = TypeVar("Key")


def heaviest_bin(
    values: Mapping[Key, Fraction], copies: Mapping[Key, int] | None = None
) -> dict[Key, Fraction]:
    """The entries in the range [v, 2v) that holds the most value, over every v that is one of the values."""

    def total(entries: Mapping[Key, Fraction]) -> Fraction | int:
        return sum(value * (copies[key] if copies else 1) for key, value in entries.items())

    floors = sorted(set(values.values()), reverse=True)
    return max(
        ({key: value for key, value in values.items() if v <= value < 2 * v} for v in floors), key=total
    )


def bin_share(count: int) -> Fraction:
    """The least share of the total that the heaviest bin holds, of at most `count` values.

    The values below total / (2 × count) hold under half of it, and the others fit ⌊log₂ count⌋ + 2 bins.
    """
    return Fraction(1, 2 * (count.bit_length() + 1))
