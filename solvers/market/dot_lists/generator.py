"""Random dot bids that are always valid (Fichtl 2023, publication 3, Algorithm 3)."""

from collections.abc import Sequence

import numpy as np

from solvers.errors import InputError
from solvers.market.languages.dots import Dots
from solvers.market.model import Bidder, Good, Market
from solvers.optimise.whole import Whole

MOST_VALUES = 20_000_000
"""Bids times goods, for one bidder."""
LARGEST = 10**15


def generator_fault(goods: int, positive: int, negative: int, top: int, most_weight: int = 1) -> str | None:
    """Why no such bids can be made, if they cannot."""
    if goods < 1:
        return "there is no good to bid on"
    if min(positive, negative) < 0:
        return "the number of bids cannot be negative"
    if not (1 <= top <= LARGEST and 1 <= most_weight <= LARGEST):
        return f"the highest value and the largest quantity must be from 1 to {LARGEST:,}"
    if negative and goods < 2:
        return "a negative bid needs at least two goods"
    if negative and top < 2:
        return "a negative bid needs a highest value of at least 2"
    if positive < 3 * negative:
        return f"each negative bid comes with three positive ones, so at least {3 * negative:,} are needed"
    if (positive + negative) * goods > MOST_VALUES:
        return f"that is more than {MOST_VALUES:,} values"
    return None


def random_dots(
    rng: np.random.Generator,
    goods: Sequence[str],
    positive: int,
    negative: int = 0,
    top: int = 100,
    most_weight: int = 10,
) -> Dots:
    """This many bids of each sign, with whole values up to `top` and weights up to `most_weight`."""
    if fault := generator_fault(len(goods), positive, negative, top, most_weight):
        raise InputError(fault)
    single = positive - 3 * negative
    ticks = rng.integers(0, top, (single, len(goods)), endpoint=True)
    weights = rng.integers(1, most_weight, single, endpoint=True)
    if negative:
        signed = np.outer(rng.integers(1, most_weight, negative, endpoint=True), [1, 1, -1, 1])
        ticks = np.concatenate([ticks, _groups(rng, negative, len(goods), top)])
        weights = np.append(weights, signed)
    return Dots.from_ticks(goods, ticks, 1, weights)


def _groups(rng: np.random.Generator, count: int, goods: int, top: int) -> Whole:
    """Four rows a group: two bids, the negative one at their maximum, and one above it where they differ."""
    third = max(1, top // 3)
    sides = rng.integers(1, third, (count, goods), endpoint=True)
    first, second = rng.integers(0, 2, (2, count, goods))
    rows, one = np.arange(count), rng.integers(0, goods, count)
    other = (one + rng.integers(1, goods, count)) % goods
    first[rows, one], first[rows, other], second[rows, one], second[rows, other] = 1, 0, 0, 1
    corner = sides * (first | second)
    above = corner + rng.integers(1, third, (count, 1), endpoint=True) * (first ^ second)
    shift = rng.integers(0, top - above, endpoint=True)
    groups: Whole = np.stack([sides * first, sides * second, corner, above], axis=1) + shift[:, None]
    return groups.reshape(-1, goods)


def random_dot_market(
    rng: np.random.Generator,
    goods: int,
    positive: int,
    negative: int,
    bidders: int,
    top: int = 100,
    most_weight: int = 10,
) -> Market:
    """The bids are shared evenly among the bidders, and half their total weight among the goods as supply."""
    names = tuple(f"Good {number}" for number in range(1, goods + 1))
    if bidders < 1:
        raise InputError("there must be a bidder")
    if fault := generator_fault(min(goods, 2), positive, negative, top, most_weight):
        raise InputError(fault)
    singles, groups = _shared(positive - 3 * negative, bidders)[::-1], _shared(negative, bidders)
    lists = [
        random_dots(rng, names, single + 3 * group, group, top, most_weight)
        for single, group in zip(singles, groups, strict=True)
    ]
    supply = _shared(sum(sum(bids.weights.tolist()) for bids in lists) // 2, goods)
    people = tuple(Bidder(f"Bidder {number}", bids) for number, bids in enumerate(lists, 1))
    return Market(tuple(map(Good, names, supply)), people)


def _shared(total: int, parts: int) -> list[int]:
    each, odd = divmod(total, parts)
    return [each + (index < odd) for index in range(parts)]
