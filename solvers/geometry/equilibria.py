"""Ausubel's Lyapunov function L, and the prices that clear the market.

L is the bidders' best surplus plus the seller's best profit. It is convex and never below the greatest
welfare, and prices clear the market exactly where it equals that welfare (Fichtl 2023, section 2.4).
"""

import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from solvers.control import Control
from solvers.geometry.demand import AROUND, DemandMap
from solvers.geometry.menus import agents
from solvers.geometry.shapes import (
    Point,
    Polygon,
    Side,
    Vertex,
    carve,
    carve_solid,
    clip,
    height,
    point,
    vertex,
)
from solvers.geometry.space import Basket, Plane, PriceSpace
from solvers.geometry.supply import best_offer
from solvers.market.caps import demand_within, limits_of
from solvers.money import ZERO, in_proportion

MOST_PRICES = 8
_MOST_CORNERS = 600


def floor_sides(plane: Plane) -> set[Side]:
    """Within them no price is below the seller's cost."""
    rows = zip(plane.slopes, plane.offsets, plane.space.floors, strict=True)
    return {
        in_proportion(*slopes, offset - floor)
        for slopes, offset, floor in rows
        if any(slopes) or offset < floor
    }


class PlaneLyapunov:
    """L on one plane."""

    def __init__(self, demand: DemandMap, control: Control) -> None:
        self._demand, self._control = demand, control
        self._pieces: dict[Vertex, Side] = {}

    def _piece(self, at: Vertex) -> Side:
        """The coefficients of a tangent of L at the point, in ticks."""
        if at not in self._pieces:
            self._control.check()
            plane = self._demand.plane
            offer = best_offer(plane.space, plane.prices(*point(at)), self._control)
            across, up = plane.units(offer.goods)
            seller = across * plane.scale, up * plane.scale, plane.ticks(offer.profit(plane.offsets))
            self._pieces[at] = tuple(map(operator.add, self._demand.surplus(at), seller))
        return self._pieces[at]

    def value(self, at: Vertex) -> Fraction:
        return Fraction(height(self._piece(at), at), at[2] * self._demand.plane.scale)

    def _objection(self, level: Fraction, tolerance: Fraction, at: Vertex) -> Side | None:
        across, up, constant = self._piece(at)
        side = in_proportion(-across, -up, level * self._demand.plane.scale - constant)
        beyond = self.value(at) > level + tolerance if tolerance else height(side, at) < 0
        return side if beyond else None

    def at_most(self, level: Fraction, within: Polygon, tolerance: Fraction = ZERO) -> Polygon:
        """Where L is at most the level. A tolerance gives fewer corners, at which L may be that much more."""
        return carve(within, partial(self._objection, level, tolerance))

    def clearing(self, welfare: Fraction, near: Point | None = None) -> Polygon:
        """The prices of this plane that clear the market, given its greatest welfare.

        The tangents around a point that is `near` them cut away most of the plane at once.
        """
        plane = self._demand.plane
        within, shade = clip(self._demand.domain, floor_sides(plane)), Fraction(1, 4 * plane.scale)
        if near and not plane.space.by_package:
            around = (vertex(near[0] + across * shade, near[1] + up * shade) for across, up in AROUND)
            within = clip(within, filter(None, (self._objection(welfare, ZERO, at) for at in around)))
        return self.at_most(welfare, within)


def clearing_corners(space: PriceSpace, welfare: Fraction, control: Control) -> list[Point] | None:
    """The corners of the set of clearing prices, cut off far above every value. None if too many."""
    if len(space.priced) > MOST_PRICES:
        return None
    market = space.market
    listed = ((one, limits_of(market, one)) for one in market.bidders if space.by_package)
    bids = [(agent, limits) for one, limits in listed for agent in agents(space, one)]

    def demands(prices: Sequence[Fraction]) -> list[tuple[Basket, Fraction]]:
        if not space.by_package:
            by_name = dict(zip(market.names, prices, strict=True))
            answers = (demand_within(market, bidder, by_name) for bidder in market.bidders)
            return [
                (tuple((market.order[good], n) for good, n in got.items()), value) for got, value in answers
            ]
        chosen = []
        for agent, limits in bids:
            ways = (
                (*space.cheapest(bid.bundle, prices, limits), bid.value)
                for bid in agent
                if bid.bundle <= market.supply
            )
            gain, goods, value = max(
                ((value - price, goods, value) for goods, price, value in ways), default=(0, (), ZERO)
            )
            if gain > 0:
                chosen.append((goods, value))
        return chosen

    def objection(at: Vertex) -> Side | None:
        control.check()
        prices = point(at)
        offer, excess = best_offer(space, prices, control), [0] * len(prices)
        slack = welfare + offer.cost
        for index, count in offer.goods:
            excess[index] -= count
        for goods, value in demands(prices):
            slack -= value
            for index, count in goods:
                excess[index] += count
        side = in_proportion(*excess, slack)
        return side if height(side, at) < 0 else None

    corners = carve_solid(space.floors, 2 * space.ceiling + 1, objection, _MOST_CORNERS)
    return None if corners is None else list(map(point, corners))
