"""Dot bids on a plane, as arrays. From each spot three rays part x, y and the bid's best other choice."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solvers.geometry.shapes import Polygon, Side, Vertex
from solvers.geometry.space import Basket, Plane, basket
from solvers.market.languages import Dots
from solvers.optimise.whole import Whole, products, summable, times, totals, whole_array

Indices = NDArray[np.intp]

_FEW = 200


def values_in_ticks(bids: Dots, goods: tuple[str, ...], scale: int) -> Whole:
    """For any scale that makes the values whole, which need not be a multiple of the bids' own."""
    common = math.gcd(bids.scale, scale)
    table = bids.table(goods, bids.scale)
    if common < bids.scale:
        table = table.astype(object if bids.scale >= 2**62 else table.dtype) // (bids.scale // common)
    return times(table, scale // common)


@dataclass(frozen=True, eq=False)
class Spots:
    """An entry for each dot bid."""

    x: Whole
    y: Whole
    """In the plane's ticks: the bid's values for the axes' goods, less `rest`."""
    rest: Whole
    """The bid's best surplus from a held good, or 0."""
    weights: Whole
    owners: Indices
    least: Indices
    most: Indices
    """The held good that gives that surplus, or −1 for none: the first and the last, if several do."""

    @classmethod
    def of(cls, plane: Plane, bidders: dict[int, Dots]) -> Self:
        if not bidders:
            return cls(*[np.zeros(0, np.intp)] * 7)
        names = plane.space.market.names
        held = [index for index, slopes in enumerate(plane.slopes) if not any(slopes)]
        goods = tuple(names[index] for index in (plane.x, plane.y, *held))
        prices = whole_array([plane.ticks(plane.offsets[index]) for index in held])
        choices = np.array([-1, *held])
        parts = []
        for owner, bids in bidders.items():
            values = values_in_ticks(bids, goods, plane.scale)
            gains = np.concatenate([np.zeros((bids.count, 1), np.int64), values[:, 2:] - prices], axis=1)
            rest = gains.max(axis=1)
            # Every bid breaks ties in the same order, so that negative bids cancel.
            least, most = choices[gains.argmax(axis=1)], choices[::-1][gains[:, ::-1].argmax(axis=1)]
            owners = np.full(bids.count, owner)
            parts.append((values[:, 0] - rest, values[:, 1] - rest, rest, bids.weights, owners, least, most))
        x, y, rest, weights, *others = map(np.concatenate, zip(*parts, strict=True))
        return cls(x, y, rest, summable(weights), *others)

    def only(self, owner: int) -> Self:
        return self._taking(self.owners == owner)

    def _taking(self, chosen: Indices | NDArray[np.bool_]) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def within(self, polygon: Polygon, scale: int) -> Self:
        """Fewer spots with the same demand in the polygon: one for all whose choice is the same there."""
        if len(self.x) < _FEW:
            return self
        choices = np.array(
            [takes_x + 2 * takes_y for takes_x, takes_y in (self._choices(at, scale) for at in polygon)]
        )
        size = self.most.max() + 2
        groups = 3 * (size * (self.least + 1) + self.most + 1) + choices[0]
        groups = np.where((choices == choices[0]).all(axis=0), groups, -1 - np.arange(len(groups)))
        _, first, members = np.unique(groups, return_index=True, return_inverse=True)
        return replace(self._taking(first), weights=totals(members, self.weights, len(first)))

    def _choices(self, at: Vertex, scale: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which bids take x and which y. Ties go to a held good or nothing, then to y."""
        x, y, w = at
        takes_x = (self.x > x * scale // w) & (self.x - self.y > (x - y) * scale // w)
        return takes_x, (self.y > y * scale // w) & ~takes_x

    def units(self, at: Vertex, scale: int) -> tuple[int, int]:
        takes_x, takes_y = self._choices(at, scale)
        return int(self.weights @ takes_x), int(self.weights @ takes_y)

    def surplus(self, at: Vertex, scale: int) -> Side:
        """The bids' surplus in ticks, as the linear function that it follows at the point."""
        takes_x, takes_y = self._choices(at, scale)
        of_x, of_y, of_rest = self._worth
        worth = int(of_x @ takes_x) + int(of_y @ takes_y) + of_rest
        return -int(self.weights @ takes_x) * scale, -int(self.weights @ takes_y) * scale, worth

    @cached_property
    def _worth(self) -> tuple[Whole, Whole, int]:
        """Each bid's `x` and `y` for its whole weight, and the like of `rest` for all bids together."""
        x, y, rest = (products(self.weights, values) for values in (self.x, self.y, self.rest))
        return x, y, int(rest.sum())

    def baskets(self, at: Vertex, plane: Plane) -> tuple[Basket, Basket]:
        takes_x, takes_y = self._choices(at, plane.scale)

        def taken(otherwise: Indices) -> Basket:
            goods = np.where(takes_x, plane.x, np.where(takes_y, plane.y, otherwise))
            return basket(enumerate(totals(goods, self.weights, len(plane.slopes) + 1)[:-1].tolist()))

        least = taken(self.least)
        return least, least if len(plane.slopes) == 2 else taken(self.most)

    def rays(self, top: int) -> tuple[Whole, Whole, Indices]:
        """What negative bids leave of the rays, within the square from 0 to `top` ticks.

        Returns each piece's ends (x, y, x, y), the units of each good that are lost across it, and its owner.
        """
        x, y = self.x, self.y
        column, low, high, weights, owners = self._pieces(x, np.maximum(y, 0), np.full_like(x, top), x > 0)
        parts = [(np.stack([column, low, column, high], 1), np.outer(weights, [1, 0]), owners)]
        row, low, high, weights, owners = self._pieces(y, np.maximum(x, 0), np.full_like(x, top), y > 0)
        parts.append((np.stack([low, row, high, row], 1), np.outer(weights, [0, 1]), owners))
        gap, low, high, weights, owners = self._pieces(x - y, np.maximum(x - y, 0), x, (x > 0) & (y > 0))
        parts.append((np.stack([low, low - gap, high, high - gap], 1), np.outer(weights, [1, 1]), owners))
        ends, drops, owners = map(np.concatenate, zip(*parts, strict=True))
        return ends, drops, owners

    def _pieces(
        self, lines: Whole, starts: Whole, stops: Whole, wanted: NDArray[np.bool_]
    ) -> tuple[Whole, Whole, Whole, Whole, Indices]:
        """Adds up each bidder's weights along each of some parallel lines."""
        lines, owners = np.tile(lines[wanted], 2), np.tile(self.owners[wanted], 2)
        places = np.concatenate([starts[wanted], stops[wanted]])
        order = np.lexsort((places, lines, owners))
        lines, owners, places = lines[order], owners[order], places[order]
        # The changes along one line add up to 0, so one running sum serves for all.
        weights = np.cumsum(np.concatenate([self.weights[wanted], -self.weights[wanted]])[order])
        kept = np.flatnonzero((weights[:-1] != 0) & (places[:-1] < places[1:]))
        return lines[kept], places[kept], places[kept + 1], weights[kept], owners[kept]
