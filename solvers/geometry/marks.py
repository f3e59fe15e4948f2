"""Bids as points of a plane, and the edits that moving, adding and removing such points make."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from solvers.geometry.space import Plane
from solvers.market import Bundle
from solvers.market.edits import drop, put
from solvers.market.languages import Assignment, Dots, Packages, Reports, Units, Valuation
from solvers.market.languages.base import GoodValues
from solvers.market.languages.dots import Dot
from solvers.market.languages.packages import Agent, PackageBid
from solvers.money import ZERO, common_step


class Kind(IntEnum):
    DOT = 0
    """Its coordinates are values for the two axes."""
    PACKAGE = 1
    """It lies where a package costs just what is bid for it."""
    SECOND_REPORT = 2
    PAIR_REPORT = 3
    """A report for the pair, less that for one good."""


class Mark(NamedTuple):
    rows: tuple[int, ...]
    """The bids that it stands for. A package bid's row counts the bids of earlier agents too."""
    x: Fraction
    y: Fraction
    weight: int = 1
    kind: Kind = Kind.DOT


def marks(bids: Valuation, plane: Plane) -> Iterator[Mark]:
    """For any language but dots, which `mark_at` gives one at a time."""
    if isinstance(bids, Packages):
        firsts = itertools.accumulate(map(len, bids.agents), initial=0)
        for first, agent in zip(firsts, bids.agents, strict=False):
            yield from _agent_marks(agent, first, plane)
    elif not (goods := axis_goods(plane)):
        return
    elif isinstance(bids, Reports):
        for first, kind, (a, b, both) in ((0, Kind.DOT, bids.v), (3, Kind.SECOND_REPORT, bids.z)):
            points = ((a, b, kind), (a, both - a, Kind.PAIR_REPORT), (both - b, b, Kind.PAIR_REPORT))
            for row, (x, y, shape) in enumerate(points, first):
                yield (
                    Mark((row,), x, y, kind=shape) if goods == bids.goods else Mark((row,), y, x, kind=shape)
                )
    elif isinstance(bids, GoodValues):
        x, y = (dict(bids.values).get(good, ZERO) for good in goods)
        yield Mark((0,), x, y)
    elif isinstance(bids, Units):
        for value, rows in runs(bids):
            yield Mark(rows, value, value, len(rows))
    elif isinstance(bids, Assignment):
        for row, use in enumerate(bids.variables):
            if use.good in goods:
                x, y = (use.value * (use.good == good) for good in goods)
                yield Mark((row,), x, y, use.units)


def mark_at(bids: Valuation, plane: Plane, row: int) -> Mark | None:
    if not isinstance(bids, Dots):
        return next((mark for mark in marks(bids, plane) if row in mark.rows), None)
    if row >= bids.count or not (goods := axis_goods(plane)):
        return None
    bid = bids.bid(row)
    x, y = (bid.values.get(good, ZERO) for good in goods)
    return Mark((row,), x, y, bid.weight)


def axis_goods(plane: Plane) -> tuple[str, ...]:
    """Empty if an axis is a package."""
    names = plane.space.market.names
    return (names[plane.x], names[plane.y]) if max(plane.x, plane.y) < len(names) else ()


def runs(bids: Units) -> Iterator[tuple[Fraction, tuple[int, ...]]]:
    """Each stretch of equal marginal values, with its rows."""
    for value, rows in itertools.groupby(range(len(bids.marginals)), bids.marginals.__getitem__):
        yield value, tuple(rows)


def _course(bundle: Bundle, plane: Plane) -> tuple[int, int, Fraction]:
    """The bundle's price as its slopes and offset."""
    goods = plane.space.basket_of(bundle)
    return *plane.units(goods), sum((plane.offsets[index] * count for index, count in goods), ZERO)


def _agent_marks(agent: Agent, first: int, plane: Plane) -> Iterator[Mark]:
    """One dot for the bids on the axes, and a mark for each bid on a package made of the axes' goods.

    A bid that needs a held good too is marked only if the agent would otherwise have no mark.
    """
    axes = plane.space.priced[plane.x], plane.space.priced[plane.y]
    bids = [(row, bid) for row, bid in enumerate(agent, first) if plane.space.sells(bid.bundle)]
    own = [max(((bid.value, row) for row, bid in bids if bid.bundle == axis), default=None) for axis in axes]
    x, y = (best[0] if best else ZERO for best in own)
    found = [Mark(tuple(sorted(best[1] for best in own if best)), x, y)] if any(own) else []
    others: list[Mark] = []
    for row, bid in bids:
        across, up, offset = _course(bid.bundle, plane)
        if bid.bundle not in axes and (across or up) and bid.value > offset:
            # Half way along the facet that the bid makes, if it makes one.
            lift = (bid.value - offset - across * x - up * y) / (across + up)
            place = (x + lift if across else ZERO, y + lift if up else ZERO)
            if min(place) < 0:
                place = ((bid.value - offset) / across, ZERO) if x > y else (ZERO, (bid.value - offset) / up)
            pure = all(good in axes[0] or good in axes[1] for good in bid.bundle)
            (found if pure else others).append(Mark((row,), *place, kind=Kind.PACKAGE))
    yield from found or others[:2]


def moved(bids: Valuation, plane: Plane, mark: Mark, x: Fraction, y: Fraction) -> Valuation:
    """The bids with the mark as near to the point as it can go."""
    goods, row = axis_goods(plane), mark.rows[0]
    if isinstance(bids, Reports):
        return _moved_report(bids, row, *((x, y) if goods == bids.goods else (y, x)))
    x, y = max(x, ZERO), max(y, ZERO)
    if isinstance(bids, Packages) and mark.kind == Kind.PACKAGE:
        number, place = locate(bids, row)
        across, up, offset = _course(bids.agents[number][place].bundle, plane)
        return revalued(bids, "", mark.rows, max(ZERO, across * x + up * y + offset))
    if isinstance(bids, Packages):
        return _moved_packages(bids, plane, mark, x, y)
    if isinstance(bids, Units):
        return revalued(bids, "", mark.rows, max((x, y), key=lambda value: abs(value - mark.x)))
    for good, value in zip(goods, (x, y), strict=True):
        bids = revalued(bids, good, mark.rows, value)
    return bids


def revalued(bids: Valuation, good: str, rows: Sequence[int], value: Fraction) -> Valuation:
    """With the value that these rows put on the good changed."""
    row = rows[0]
    if isinstance(bids, Dots):
        bid = bids.bid(row)
        return bids.spliced(row, row + 1, [bid._replace(values={**bid.values, good: value})])
    if isinstance(bids, Units):
        marginals = (*bids.marginals[:row], *[value] * len(rows), *bids.marginals[rows[-1] + 1 :])
        return replace(
            bids, marginals=tuple(sorted(marginals, reverse=True)) if bids.diminishing else marginals
        )
    if isinstance(bids, Packages):
        number, place = locate(bids, row)
        agent = put(bids.agents[number], place, replace(bids.agents[number][place], value=value))
        return replace(bids, agents=put(bids.agents, number, agent))
    if isinstance(bids, Assignment) and bids.variables[row].good == good:
        return replace(bids, variables=put(bids.variables, row, replace(bids.variables[row], value=value)))
    if isinstance(bids, GoodValues) and (value or good in dict(bids.values)):
        return replace(bids, values=tuple((dict(bids.values) | {good: value}).items()))
    return bids


def _moved_report(bids: Reports, row: int, a: Fraction, b: Fraction) -> Reports:
    """The second report always stays below the first."""
    second, which = divmod(row, 3)
    old = bids.z if second else bids.v
    new = ((a, b, old[2]), (*old[:2], old[0] + b), (*old[:2], a + old[1]))[which]
    step = common_step([*bids.amounts(), a, b])
    if second:
        za, zb, zab = (min(z, v - step) for z, v in zip(new, bids.v, strict=True))
        return replace(bids, z=(za, zb, zab))
    va, vb, vab = (max(v, z + step) for v, z in zip(new, bids.z, strict=True))
    return replace(bids, v=(va, vb, vab))


def locate(bids: Packages, row: int) -> tuple[int, int]:
    """The agent of a row, and the bid's place among that agent's."""
    for number, agent in enumerate(bids.agents):
        if row < len(agent):
            return number, row
        row -= len(agent)
    raise IndexError(row)


def _moved_packages(bids: Packages, plane: Plane, mark: Mark, x: Fraction, y: Fraction) -> Packages:
    number, place = locate(bids, mark.rows[0])
    agent = bids.agents[number]
    places = {agent[index].bundle: index for index in (place + row - mark.rows[0] for row in mark.rows)}
    for axis, value in ((plane.space.priced[plane.x], x), (plane.space.priced[plane.y], y)):
        if axis in places:
            agent = put(agent, places[axis], replace(agent[places[axis]], value=value))
        elif value:
            agent = (*agent, PackageBid(axis, value))
    return replace(bids, agents=put(bids.agents, number, agent))


def row_after(before: Valuation, rows: Sequence[int], after: Valuation) -> int:
    """Where moved rows now begin. Falling marginal values are kept in order, so theirs may change."""
    if isinstance(before, Units) and isinstance(after, Units) and before.diminishing:
        gained = Counter(after.marginals) - Counter(drop(before.marginals, rows))
        return after.marginals.index(next(iter(gained)))
    return rows[0]


def added(
    bids: Valuation, axes: Sequence[Bundle], values: Sequence[Fraction]
) -> tuple[Valuation, int] | None:
    """With a new bid of these values for the axes, and its row. None if the language has no such bid."""
    wanted = {axis: value for axis, value in zip(axes, values, strict=True) if value > 0}
    if not wanted:
        return None
    if isinstance(bids, Packages):
        agent = tuple(itertools.starmap(PackageBid, wanted.items()))
        return replace(bids, agents=(*bids.agents, agent)), sum(map(len, bids.agents))
    if isinstance(bids, Dots) and all(axis.size == 1 for axis in axes):
        sizes = sorted(weight for weight in bids.weights[-25:].tolist() if weight > 0) or [1]
        bid = Dot({good: value for axis, value in wanted.items() for good in axis}, sizes[len(sizes) // 2])
        return bids.spliced(bids.count, bids.count, [bid]), bids.count
    if isinstance(bids, Units):
        value = max(wanted.values())
        row = sum(old >= value for old in bids.marginals) if bids.diminishing else len(bids.marginals)
        return replace(bids, marginals=(*bids.marginals[:row], value, *bids.marginals[row:])), row
    return None


def removed(bids: Valuation, rows: Sequence[int]) -> Valuation | None:
    """Without these rows. None if the language has no rows to remove."""
    gone = set(rows)
    if isinstance(bids, Dots):
        return bids.taking([row for row in range(bids.count) if row not in gone])
    if isinstance(bids, Units):
        return replace(bids, marginals=drop(bids.marginals, gone))
    if isinstance(bids, Packages):
        numbers = itertools.count()
        kept = [(agent, tuple(bid for bid in agent if next(numbers) not in gone)) for agent in bids.agents]
        return replace(bids, agents=tuple(left for agent, left in kept if left or not agent))
    return None
