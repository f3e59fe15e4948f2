"""The circulation in which the least share of some arcs, the inlets, is greatest, and then the next least."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from solvers.control import Control
from solvers.mechanisms.tender.network import ROOT
from solvers.money import common_scale, in_proportion
from solvers.optimise.circulation import any_circulation
from solvers.optimise.program import Exact

_ONE = Fraction(1)


class Arc(NamedTuple):
    tail: int
    head: int
    least: Exact
    most: Exact

    def times(self, scale: int) -> tuple[int, int, int, int]:
        least, most = (limit.numerator * (scale // limit.denominator) for limit in (self.least, self.most))
        return self.tail, self.head, least, most

    def fixed(self, amount: Exact) -> "Arc":
        return Arc(self.tail, self.head, amount, amount)


def levelled(arcs: Sequence[Arc], inlets: Collection[int], common: int, control: Control) -> list[Exact]:
    """The flow on each arc. The first `common` nodes are everyone's, and the rest fall into small parts.

    Each part is first levelled alone, which gives its inlets a top. Without the tops every bidder whose
    caps bind would take a level of the whole network.
    """

    @cache
    def alone(part: tuple[Arc, ...], own: tuple[int, ...]) -> list[Fraction]:
        left = list(part)
        while tops := {at: _ONE for at in own if left[at].least < left[at].most}:
            left = _next_level(left, tops, control)
        return [Fraction(left[at].least, part[at].most) for at in own]

    arcs = list(arcs)
    while True:
        places, lacks = _settle_forced(arcs)
        rest, tops = [*map(arcs.__getitem__, places), *balancing(lacks)], dict[int, Fraction]()
        unsettled = {at for at, place in enumerate(places) if place in inlets}
        for members in _parts(rest, common) if unsettled else ():
            if own := {local: at for local, at in enumerate(members) if at in unsettled}:
                part = _renumbered([rest[at] for at in members], common)
                tops.update(zip(own.values(), alone(part, tuple(own)), strict=True))
        for place, arc in zip(places, _next_level(rest, tops, control), strict=False):
            arcs[place] = arc
        if not tops:
            return [arc.least for arc in arcs]


def _parts(arcs: Sequence[Arc], common: int) -> Iterator[list[int]]:
    """The arcs, by index, that still hang together without the common nodes. Importing networkx is slower."""
    touching = defaultdict(list)
    for at, arc in enumerate(arcs):
        for node in arc[:2]:
            if node >= common:
                touching[node].append(at)
    while touching:
        members = touching.popitem()[1]
        for at in members:
            for node in arcs[at][:2]:
                members += touching.pop(node, ())
        yield sorted(set(members))


def _renumbered(arcs: Sequence[Arc], common: int) -> tuple[Arc, ...]:
    """With the common nodes merged into the root, and the others counted from 1."""
    numbers = dict[int, int]()

    def number(node: int) -> int:
        return ROOT if node < common else numbers.setdefault(node, len(numbers) + 1)

    return tuple(Arc(number(tail), number(head), least, most) for tail, head, least, most in arcs)


def _node_count(arcs: Sequence[Arc]) -> int:
    return 1 + max((max(arc.tail, arc.head) for arc in arcs), default=ROOT)


def _next_level(arcs: Sequence[Arc], tops: Mapping[int, Fraction], control: Control) -> list[Arc]:
    """Raises the open inlets together, each up to its top, and fixes what that settles: all, if none is open.

    By Newton's method: a level that is too high fails at some cut, which gives a lower.
    """
    level, cut, nodes = _ONE, [0] * len(arcs), _node_count(arcs)
    # In whole numbers, which are far quicker than fractions: arcs times `unit`, and shares times `parts`.
    unit, parts = common_scale(limit for arc in arcs for limit in arc[2:]), common_scale(tops.values())
    whole = [arc.times(unit) for arc in arcs]
    limits = dict(zip(tops, in_proportion(*tops.values()), strict=True))
    while True:
        raised, finer = (level * parts).as_integer_ratio()
        factor = parts * finer
        trial = [(tail, head, least * factor, most * factor) for tail, head, least, most in whole]
        for at, top in limits.items():
            tail, head, _, most = whole[at]
            trial[at] = tail, head, min(raised, top * finer) * most, most * factor
        found = any_circulation(trial, nodes, control)
        if isinstance(found, list):
            break
        cut = [(arc.tail in found) - (arc.head in found) for arc in arcs]
        level = _highest_level(whole, limits, parts, cut)
    scale = unit * factor
    return [
        arc.fixed(Fraction(flow, scale) if flow % scale else flow // scale)
        if side or not tops or (at in tops and tops[at] <= level)
        else arc
        for at, (arc, side, flow) in enumerate(zip(arcs, cut, found, strict=True))
    ]


def balancing(lacks: Sequence[Exact]) -> list[Arc]:
    """Arcs to or from the root, which make the other arcs bring each node what it lacks."""
    return [
        Arc(node, ROOT, amount, amount) if amount > 0 else Arc(ROOT, node, -amount, -amount)
        for node, amount in enumerate(lacks)
        if node != ROOT and amount
    ]


def _settle_forced(arcs: list[Arc]) -> tuple[list[int], list[Exact]]:
    """Fixes each arc that is a node's last open one. Gives those left, and what they must bring each node."""
    nodes = _node_count(arcs)
    lacks: list[Exact] = [0] * nodes
    touching = [set[int]() for _ in range(nodes)]
    for at, (tail, head, least, most) in enumerate(arcs):
        if least < most:
            touching[tail].add(at)
            touching[head].add(at)
        else:
            lacks[tail] += least
            lacks[head] -= least
    leaves = list(range(nodes))
    for node in leaves:
        if len(touching[node]) == 1:
            arc = arcs[at := touching[node].pop()]
            other, amount = (arc.tail, lacks[node]) if arc.head == node else (arc.head, -lacks[node])
            arcs[at], lacks[other], lacks[node] = arc.fixed(amount), lacks[other] + lacks[node], 0
            touching[other].remove(at)
            leaves.append(other)
    return sorted(set().union(*touching)), lacks


def _highest_level(
    arcs: Sequence[tuple[int, int, int, int]], tops: Mapping[int, int], parts: int, cut: Sequence[int]
) -> Fraction:
    """The greatest share of the open inlets, each up to its top, with no more in (−1) than can go out (1).

    A top is a share times `parts`.
    """
    sides = zip(arcs, cut, strict=True)
    room = parts * sum(most if side > 0 else -least for (_, _, least, most), side in sides if side)
    needs = sorted((top, arcs[at][3]) for at, top in tops.items() if cut[at] < 0)
    weight = sum(need for _, need in needs)
    for top, need in needs:
        if top * weight > room:
            break
        room, weight = room - top * need, weight - need
    return Fraction(room, weight * parts)
