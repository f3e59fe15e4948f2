"""Search for an assignment that clears the market, at given prices or at any."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from solvers.control import Control
from solvers.mechanisms.approximate.parties import Chooser, Line, Option, Pair, Supplier, normal, whole
from solvers.optimise.whole import Whole, holding


def assignment(bidders: Sequence[Chooser], seller: Supplier, prices: Pair) -> list[Option] | None:
    """One demanded option each, making the smallest sale that the seller would choose, if any does."""
    at = whole(*prices, 1)
    demands = [bidder.demand(at).options for bidder in bidders]
    least = [[min(option.units[good] for option in demand) for good in (0, 1)] for demand in demands]
    base = [sum(units[good] for units in least) for good in (0, 1)]
    width = 1 + sum(max(option.units[0] for option in demand) for demand in demands) - base[0]
    # A set of totals is a number with one bit for each, so that adding an option to all of them is a shift.
    shifts = [
        [option.units[0] - a + (option.units[1] - b) * width for option in demand]
        for demand, (a, b) in zip(demands, least, strict=True)
    ]
    reachable = [1]
    for own in shifts:
        totals = 0
        for shift in own:
            totals |= reachable[-1] << shift
        reachable.append(totals)
    places = [place for place, bit in enumerate(reversed(bin(reachable.pop()))) if bit == "1"]
    sales = sorted((place % width + place // width, place) for place in places)
    accepted = (
        place
        for _, place in sales
        if seller.accepts(prices, (base[0] + place % width, base[1] + place // width))
    )
    if (place := next(accepted, None)) is None:
        return None
    chosen = []
    # Later bidders take as little as they can, so ties favour earlier ones.
    for demand, own, totals in zip(demands[::-1], shifts[::-1], reachable[::-1], strict=True):
        fitting = (
            (option, shift)
            for option, shift in zip(demand, own, strict=True)
            if shift <= place and totals >> place - shift & 1
        )
        option, shift = min(fitting, key=lambda pair: sum(pair[0].units))
        chosen.append(option)
        place -= shift
    return chosen[::-1]


class Corners:
    """The points where lines of indifference cross, from the reserves up to a limit, if one is given.

    Whatever is demanded between such lines is also demanded on them. So if any prices in that box clear the
    market then a corner does, and so does a corner other than the limit if any other prices do.
    """

    def __init__(self, bidders: Sequence[Chooser], seller: Supplier, limit: Pair | None = None) -> None:
        self._bidders, self._seller, self._limit = bidders, seller, limit
        walls = [(1 - good, good, -end[good]) for end in (seller.reserves, limit) if end for good in (0, 1)]
        lines = {*seller.kinks, *(normal(whole(*wall)) for wall in walls)}
        for bidder in bidders:
            for one, other in itertools.combinations(bidder.options, 2):
                lines.add(normal([a - b for a, b in zip(one.utility, other.utility, strict=True)]))
        box = (
            [whole(a, b, 1) for a, b in itertools.product(*zip(seller.reserves, limit, strict=True))]
            if limit
            else []
        )
        self._lines = sorted(line for line in lines if any(line[:2]) and (not box or _meets(line, box)))
        self.work = len(self._lines) ** 2 // 2 * sum(len(bidder.options) for bidder in bidders)
        """The most utilities that a search compares."""

    def points(self, control: Control) -> Iterator[Whole]:
        """Batches of rows (x, y, w), for prices (x/w, y/w). A corner may come more than once."""
        utilities = (option.utility for bidder in self._bidders for option in bidder.options)
        ends = [whole(*end, 1) for end in (self._seller.reserves, self._limit) if end]
        largest = max(abs(term) for line in (*self._lines, *utilities, *ends) for term in line)
        lines = np.array(self._lines, dtype=np.result_type(np.int64, holding(8 * largest**3)))
        batch = max(1, 20_000 // len(lines))
        for first in range(0, len(lines), batch):
            control.check()
            ones, others = np.nonzero(
                np.arange(first, min(first + batch, len(lines)))[:, None] < np.arange(len(lines))
            )
            one, other = lines[ones + first], lines[others]
            points = np.roll(one, -1, 1) * np.roll(other, 1, 1) - np.roll(one, 1, 1) * np.roll(other, -1, 1)
            points = points[points[:, 2] != 0]
            points *= np.sign(points[:, 2:])
            for sign, (x, y, w) in zip((1, -1), ends, strict=False):
                gaps = sign * (points[:, :2] * w - points[:, 2:] * np.array([x, y], dtype=points.dtype))
                points = points[(gaps >= 0).all(axis=1)]
            yield points

    def clearing(self, control: Control) -> list[Pair]:
        """Those that clear the market, the least in sum first."""
        likely = {
            as_prices(point)
            for points in self.points(control)
            for point in self._plausible(points, control).tolist()
        }
        found = []
        for prices in likely:
            control.check()
            if assignment(self._bidders, self._seller, prices) is not None:
                found.append(prices)
        return sorted(found, key=lambda prices: (sum(prices), prices))

    def _plausible(self, points: Whole, control: Control) -> Whole:
        """Without those at which bidders want too much, or too little, however their ties are broken."""
        least, most = np.zeros((2, 3, len(points)), dtype=np.int64)
        for bidder in self._bidders:
            control.check()
            levels = np.array([option.utility for option in bidder.options], dtype=points.dtype) @ points.T
            sizes = np.array([(*option.units, sum(option.units)) for option in bidder.options]).T[:, :, None]
            best = levels == levels.max(axis=0)
            least += np.where(best, sizes, sizes.max()).min(axis=1)
            most += (best * sizes).max(axis=1)
        seller = self._seller
        sure, willing = np.zeros((2, 2, len(points)), dtype=object)
        for good, cost, units in seller.offers:
            margins = points[:, good] * cost.denominator - points[:, 2] * cost.numerator
            sure[good, margins > 0] += units
            willing[good, margins >= 0] += units
        fits = (least[:2] <= willing).all(axis=0) & (least[2] <= seller.room)
        sells = (most[:2] >= np.minimum(sure, seller.room - willing[::-1])).all(axis=0)
        kept: Whole = points[fits & sells & (most[2] >= np.minimum(sure.sum(axis=0), seller.room))]
        return kept


def as_prices(point: Sequence[int]) -> Pair:
    return Fraction(point[0], point[2]), Fraction(point[1], point[2])


def _meets(line: Line, box: Sequence[Sequence[int]]) -> bool:
    heights = [sum(map(int.__mul__, line, corner)) for corner in box]
    return min(heights) <= 0 <= max(heights)
