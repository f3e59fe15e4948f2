"""The function itself: its value, its ties and its course along a direction."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.optimise.whole import Whole, holding, magnitude, products, summable, totals, whole_array

Point = tuple[int, ...]
"""A price for each node. That of node 0, which stands for rejection, is 0."""


class BidArrays(NamedTuple):
    """Each owner's bids add up to a convex function."""

    values: Whole
    """A row for each node and a column for each bid. Row 0, for rejection, is all zero."""
    weights: Whole
    owners: NDArray[np.intp]


class LimitBid(NamedTuple):
    """A bid that takes `node` while its price is less than `value` above that of `other`, else `other`."""

    node: int
    value: int
    weight: int
    other: int = 0


@dataclass(frozen=True, eq=False)
class Lyapunov:
    """Every bid takes its weight of one node, so L is unchanged when all prices move together."""

    values: Whole
    """A row for each node and a column for each bid, which makes a bid's best node quick to find."""
    weights: Whole
    owners: NDArray[np.intp]
    """−1 for a limit. The limits come last."""
    supply: Whole
    """Adds up to the total weight."""
    ceiling: int
    """No price of interest is as high as this."""
    open_to_bids: int
    """How many nodes come before those that only limits take."""

    @classmethod
    def of(
        cls,
        bids: BidArrays,
        limits: Sequence[LimitBid],
        supply: Sequence[int],
        floors: Sequence[int],
        chain: int = 0,
    ) -> Self:
        """The function on nodes 1, 2, … with this supply, whose minimisers lie between floors and ceiling.

        The bids never take a node for which they have no row. The limits must take up the whole supply of a
        node that is priced below its floor: one more unit of demand then holds the price up.
        Where limits stack one node's price on another's, `chain` is the most that their values add up to.
        """
        (rows, count), size = bids.values.shape, len(supply) + 1
        ceiling = 2 * max([magnitude(bids.values), chain, *floors, *(limit.value for limit in limits)]) + 1
        limits = [
            *limits,
            *(LimitBid(node, floor, 1) for node, floor in enumerate(floors, 1)),
            *(LimitBid(node, ceiling, 1) for node in range(1, size)),
        ]
        values = np.full((size, count + len(limits)), -2 * ceiling, dtype=holding(16 * ceiling))
        values[:rows, :count] = bids.values
        columns = np.arange(count, values.shape[1])
        values[[limit.other for limit in limits], columns] = 0
        values[[limit.node for limit in limits], columns] = [limit.value for limit in limits]
        weights = summable(np.concatenate([bids.weights, whole_array([limit.weight for limit in limits])]))
        stock = [units + 1 for units in supply]  # The bid at the ceiling releases this unit above it.
        held = np.array([int(weights.sum()) - sum(stock), *stock], dtype=weights.dtype)
        return cls(values, weights, np.append(bids.owners, np.full(len(limits), -1)), held, ceiling, rows)

    def holding_up(self, prices: Mapping[int, int]) -> Self:
        """With only those minimisers at which these nodes are at least this dear. There must be some."""
        values = np.full((self.size, len(prices)), -2 * self.ceiling, dtype=self.values.dtype)
        values[0] = 0
        values[list(prices), np.arange(len(prices))] = list(prices.values())
        supply, ones = self.supply.copy(), np.ones(len(prices), dtype=np.intp)
        supply[0] += len(prices)
        return replace(
            self,
            values=np.hstack([self.values, values]),
            weights=np.append(self.weights, ones),
            owners=np.append(self.owners, -ones),
            supply=supply,
        )

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.supply)

    def gains(self, prices: Point) -> Whole:
        """Each bid's value less price at each node."""
        kind = np.result_type(self.values.dtype, holding(4 * max(map(abs, prices))))
        gains: Whole = self.values - np.array(prices, dtype=kind)[:, None]
        return gains

    def regrets(self, prices: Point) -> Whole:
        """How much worse each node is for each bid than its best."""
        gains = self.gains(prices)
        np.subtract(gains.max(axis=0), gains, out=gains)
        return gains

    def __call__(self, prices: Point) -> int:
        utility = int(products(self.weights, self.gains(prices).max(axis=0)).sum())
        return utility + sum(map(int.__mul__, self.supply.tolist(), prices))

    def taking(self, bids: NDArray[np.bool_], supply: Whole) -> Self:
        """Only these bids, with another supply."""
        return replace(
            self,
            values=self.values.compress(bids, axis=1),
            weights=self.weights[bids],
            owners=self.owners[bids],
            supply=supply,
        )

    def without(self, owner: int) -> Self:
        """The function without one owner's bids."""
        kept, supply = self.owners != owner, self.supply.copy()
        supply[0] -= self.weights[~kept].sum()
        return self.taking(kept, supply)

    def near(self, prices: Point, count: int, least: int = 1) -> tuple[Self, int]:
        """A function of about `count` bids, and a radius of at least `least` within which it is as good.

        While no difference between two prices has changed by more than the radius, the other bids keep to
        one node each, so the two functions differ by a constant.
        """
        regrets = self.regrets(prices)
        best, bids = first_true(regrets == 0), np.arange(len(self.weights))
        regrets[best, bids] = 8 * self.ceiling
        margins = regrets.min(axis=0)
        place = min(count, len(bids) - 1)
        radius = max(least, int(np.partition(margins, place)[place]))
        sure = margins > radius
        return self.taking(~sure, self.supply - totals(best[sure], self.weights[sure], self.size)), radius

    def kinks(self, regrets: Whole, rising: int) -> Iterator[tuple[int, int]]:
        """As the prices of a set of nodes rise: each distance at which the slope changes, and by how much."""
        outside = [node for node in range(self.size) if not rising >> node & 1]
        distances = regrets[outside].min(axis=0)
        leaving = np.flatnonzero(distances)
        leaving = leaving[np.argsort(distances[leaving], kind="stable")]
        distances = distances[leaving]
        last = np.flatnonzero(np.append(distances[1:] != distances[:-1], True)) if len(leaving) else leaving
        return zip(distances[last].tolist(), np.cumsum(self.weights[leaving])[last].tolist(), strict=True)


def first_true(flags: NDArray[np.bool_]) -> NDArray[Any]:
    """`argmax(axis=0)`, several times quicker on many short columns."""
    countdown: Whole = np.arange(len(flags), 0, -1, dtype=holding(len(flags)))
    first: NDArray[Any] = len(flags) - (flags * countdown[:, None]).max(axis=0)
    return first


def as_sets(flags: NDArray[np.bool_]) -> list[int]:
    """Each column as a set of nodes: a number with one bit for each."""
    if len(flags) < 63:
        sets: list[int] = ((1 << np.arange(len(flags))) @ flags).tolist()
        return sets
    return [int.from_bytes(bits.tobytes(), "little") for bits in np.packbits(flags.T, 1, bitorder="little")]


@lru_cache(maxsize=1 << 15)
def members(nodes: int) -> tuple[int, ...]:
    """The nodes of a set, in order."""
    found = []
    while nodes:
        lowest = nodes & -nodes
        found.append(lowest.bit_length() - 1)
        nodes ^= lowest
    return tuple(found)
