"""Demand and supply curves, for a market with one price."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, groupby
from typing import NamedTuple

from solvers.control import Control
from solvers.geometry.ladder import supply_of
from solvers.market import Bidder, Bundle, Market
from solvers.market.caps import demand_within, limits_of
from solvers.market.languages import Dots, Packages, Valuation
from solvers.market.languages.marks import Axes, Mark
from solvers.money import ZERO, common_scale


class Tread(NamedTuple):
    """So many more units are demanded below the price, or offered above it."""

    price: Fraction
    units: int
    owner: int = -1
    rows: tuple[int, ...] = ()
    """The bids whose value the price is, if it is any bid's."""


def demand_curve(market: Market, control: Control, *, by_package: bool = False) -> list[Tread]:
    """From the highest price down. `by_package`, a bidder without agents asks for no more than the supply."""
    treads: list[Tread] = []
    for owner, bidder in enumerate(market.bidders):
        control.check()
        found = [
            one._replace(owner=owner)
            for one in _treads(bidder, market, control)
            if one.price and one.units > 0
        ]
        rooms = [limit.most // limit.weights.size for limit in limits_of(market, bidder)]
        if by_package and bidder.valuation.agents is None:
            rooms.append(market.supply.size)
        treads += _best(found, min(rooms)) if rooms else found
    # Whole numbers are much quicker to compare than fractions.
    scale = common_scale(tread.price for tread in treads)
    return sorted(treads, key=lambda tread: -tread.price.numerator * (scale // tread.price.denominator))


def _best(treads: list[Tread], room: int) -> Iterator[Tread]:
    """The highest, up to so many units."""
    for tread in sorted(treads, key=lambda tread: -tread.price):
        if units := min(tread.units, room):
            yield tread._replace(units=units)
            room -= units


def supply_curve(market: Market) -> list[Tread]:
    """From the lowest cost up."""
    return [Tread(one.price or ZERO, one.end - one.start) for one in supply_of(market, 0, {})]


def _treads(bidder: Bidder, market: Market, control: Control) -> Iterator[Tread]:
    bids, good, supply = bidder.valuation, market.names[0], market.goods[0].supply
    if isinstance(bids, Dots):
        yield from _dot_treads(bids, good)
    elif bids.marginals is not None and bids.why_substitutes(market.supply):
        for value, run in groupby(range(min(supply, len(bids.marginals))), bids.marginals.__getitem__):
            rows = tuple(run)
            yield Tread(value, len(rows), rows=rows)
    elif bids.agents is not None and not limits_of(market, bidder):
        first = 0
        for agent in bids.agents:
            alone = len(agent) == 1 and agent[0].bundle.size == 1
            for tread in _asked(replace(bidder, valuation=Packages((agent,))), market, control):
                yield tread._replace(rows=(first,) if alone else ())
            first += len(agent)
    else:
        yield from _asked(bidder, market, control)


def _dot_treads(bids: Dots, good: str) -> Iterator[Tread]:
    """A negative bid shortens the positive bids at its price."""
    pairs = list(zip(bids.table([good], bids.scale)[:, 0].tolist(), bids.weights.tolist(), strict=True))
    owed = Counter[int]()
    for ticks, weight in pairs:
        if weight < 0:
            owed[ticks] -= weight
    for row, (ticks, weight) in enumerate(pairs):
        if weight > 0:
            cancelled = min(weight, owed[ticks])
            owed[ticks] -= cancelled
            yield Tread(Fraction(ticks, bids.scale), weight - cancelled, rows=(row,))


def _asked(bidder: Bidder, market: Market, control: Control) -> Iterator[Tread]:
    """Asks at the price where two known quantities tie, until that shows no quantity between them."""

    def ask(price: Fraction) -> tuple[int, Fraction]:
        control.check()
        bundle, value = demand_within(market, bidder, {market.names[0]: price})
        return bundle.size, value

    pairs = [((0, ZERO), ask(ZERO))]
    while pairs:
        few, many = pairs.pop()
        if many[0] > few[0]:
            price = (many[1] - few[1]) / (many[0] - few[0])
            between = ask(price)
            if between[1] - price * between[0] > few[1] - price * few[0]:
                pairs += [(between, many), (few, between)]
            else:
                yield Tread(price, many[0] - few[0])


def tread_at(bids: Valuation, good: str, row: int) -> Mark | None:
    """The bid in this row, as a mark whose y is its value."""
    if bids.agents is not None:
        listed = [bid for agent in bids.agents for bid in agent]
        return Mark((row,), ZERO, listed[row].value) if row < len(listed) else None
    mark = bids.mark_at(Axes(Bundle.of(good), Bundle.of(good), lambda _: None), row)
    return mark and mark._replace(x=ZERO)


def positions(treads: Sequence[Tread], price: Fraction, *, rising: bool) -> tuple[int, int]:
    """Where the treads at this price begin and end."""
    sign = 1 if rising else -1
    start = bisect_left(treads, sign * price, key=lambda tread: sign * tread.price)
    return start, bisect_right(treads, sign * price, key=lambda tread: sign * tread.price)


def quantities(treads: Sequence[Tread], price: Fraction, *, rising: bool) -> tuple[int, int]:
    """The least and the most units on a curve at the price."""
    start, stop = positions(treads, price, rising=rising)
    least = sum(tread.units for tread in treads[:start])
    return least, least + sum(tread.units for tread in treads[start:stop])


def gains_from_trade(demand: Sequence[Tread], supply: Sequence[Tread], price: Fraction) -> Fraction:
    """The Lyapunov function: what bidders and seller would gain if each could trade freely at the price."""
    total = ZERO
    for curve, rising in ((demand, False), (supply, True)):
        trading = curve[: positions(curve, price, rising=rising)[0]]
        scale = common_scale(tread.price for tread in trading)
        ticks = sum(one.units * one.price.numerator * (scale // one.price.denominator) for one in trading)
        total += abs(Fraction(ticks, scale) - price * sum(tread.units for tread in trading))
    return total


def crossing_prices(demand: Sequence[Tread], supply: Sequence[Tread]) -> tuple[Fraction, Fraction | None]:
    """The least and greatest price at which the curves meet; None if there is no greatest.

    They clear the market unless a bidder who would be rationed wants its units together or not at all.
    """
    wanted, offered = (list(accumulate(tread.units for tread in curve)) for curve in (demand, supply))

    def price(curve: Sequence[Tread], ends: list[int], unit: int) -> list[Fraction]:
        index = bisect_left(ends, unit)
        return [curve[index].price] if unit > 0 and index < len(curve) else []

    def fails(unit: int) -> bool:
        return price(demand, wanted, unit) < price(supply, offered, unit)

    most = min(max(wanted, default=0), max(offered, default=0))
    ends = sorted(end for end in {0, *wanted, *offered} if end <= most)
    sold = ends[bisect_left(ends, True, key=fails) - 1]
    floor = [supply[0].price] if supply else [ZERO]
    low = max(floor + price(supply, offered, sold) + price(demand, wanted, sold + 1))
    return low, min(price(demand, wanted, sold) + price(supply, offered, sold + 1), default=None)
