"""The most valuable circulation in a large network, and its nodes' prices, in whole numbers of any size.

OR-Tools finds it in 64 bits. Larger numbers go in by their leading digits first: an optimum of the rounded
network lies within a known distance of a true one.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.optimise.whole import Whole, magnitude, times, whole_array

Nodes = NDArray[np.intp]

_BITS = 58


class Unsettled(Exception):
    """A flow is not shown to be the best circulation."""


class Arcs(NamedTuple):
    """A network's arcs as columns: their ends, capacities and worth a unit."""

    tails: Nodes
    heads: Nodes
    room: Whole
    worth: Whole

    @classmethod
    def joined(cls, *parts: Self) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @classmethod
    def of(cls, arcs: list[tuple[int, int, int, int]]) -> Self:
        tails, heads, room, worth = zip(*arcs, strict=True) if arcs else ((),) * 4
        return cls(np.array(tails, np.intp), np.array(heads, np.intp), whole_array(room), whole_array(worth))

    def both_ways(self, flow: Whole) -> "Arcs":
        """What can still be sent along each arc, and then what can be sent back."""
        back = Arcs(self.heads, self.tails, flow, -self.worth)
        return Arcs.joined(self._replace(room=self.room - flow), back)

    def reversed(self) -> "Arcs":
        return self._replace(tails=self.heads, heads=self.tails)

    def reduced(self, prices: Whole) -> Whole:
        """What each arc is worth to one who pays the price at its head and gets the price at its tail."""
        gains: Whole = self.worth + prices[self.tails] - prices[self.heads]
        return gains


def best_circulation(arcs: Arcs, nodes: int, control: Control) -> Whole:
    """The flow on each arc."""
    control.check()
    count = len(arcs.room)
    if (shift := (magnitude(arcs.room) * count).bit_length() - _BITS) > 0:
        flow = best_circulation(arcs._replace(room=whole_array(arcs.room >> shift)), nodes, control)
        while shift:
            step = min(shift, _BITS - (2 * count * count).bit_length())
            shift, flow = shift - step, flow.astype(object) << step
            left = arcs._replace(room=arcs.room >> shift).both_ways(flow)
            near = left._replace(room=whole_array(np.minimum(left.room, count << step)))
            forward, back = np.split(best_circulation(near, nodes, control), 2)
            flow = flow + forward - back
        return whole_array(flow)
    if (shift := (magnitude(arcs.worth) * nodes).bit_length() - _BITS) > 0:
        rounded = arcs._replace(worth=whole_array(arcs.worth >> shift))
        prices = least_prices(rounded.both_ways(best_circulation(rounded, nodes, control)), [0] * nodes)
        gains = arcs.reduced(prices.astype(object) << shift).clip(-nodes << shift, nodes << shift)
        return best_circulation(arcs._replace(worth=whole_array(gains)), nodes, control)

    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

    solver = SimpleMinCostFlow()
    added = solver.add_arcs_with_capacity_and_unit_cost(
        arcs.tails, arcs.heads, arcs.room.astype(np.int64), -arcs.worth.astype(np.int64)
    )
    if (status := solver.solve()) != solver.OPTIMAL:
        raise ArithmeticError(f"The minimum-cost flow ended as {status.name}")
    return whole_array(solver.flows(added))


def least_prices(arcs: Arcs, floors: Sequence[int | None], rounds: int | None = None) -> Whole:
    """The least prices, none below its floor, at which no arc with room gains.

    Bellman and Ford's method. A node that no floor holds up gets a price below any that is held up. Raises
    `Unsettled` if a cycle gains, or if prices still rise after so many `rounds`.
    """
    is_open = arcs.room > 0
    tails, heads, worth = arcs.tails[is_open], arcs.heads[is_open], arcs.worth[is_open]
    bottom = -2 * len(floors) * magnitude(worth) - max(abs(floor or 0) for floor in set(floors)) - 1
    kind = times(whole_array([bottom]), 2).dtype
    prices = np.array([bottom if floor is None else floor for floor in floors], dtype=kind)
    risen = np.ones(len(prices), dtype=bool)
    for _ in range(min(len(prices), rounds or len(prices))):
        live, before = np.flatnonzero(risen[tails]), prices.copy()
        np.maximum.at(prices, heads[live], before[tails[live]] + worth[live].astype(kind))
        if not (risen := prices > before).any():
            return prices
    raise Unsettled


def any_circulation(
    arcs: Sequence[tuple[int, int, int, int]], nodes: int, control: Control
) -> list[int] | frozenset[int]:
    """A flow on arcs (tail, head, least, most), or else nodes into which more must flow than can leave.

    Dinic's method, in Python's own numbers: it is for small networks with very long ones.
    """
    excess, leaving = [0] * nodes, [list[int]() for _ in range(nodes)]
    heads, room = list[int](), list[int]()
    for tail, head, least, most in arcs:
        excess[tail] -= least
        excess[head] += least
        if most > least:
            leaving[tail].append(len(heads))
            leaving[head].append(len(heads) + 1)
        heads += head, tail
        room += most - least, 0
    while sources := [node for node, amount in enumerate(excess) if amount > 0]:
        control.check()
        depth, queue, onward = dict.fromkeys(sources, 0), list(sources), dict[int, list[int]]()
        for node in queue:
            onward[node] = []
            for arc in leaving[node]:
                if room[arc] and heads[arc] not in depth:
                    depth[heads[arc]] = depth[node] + 1
                    queue.append(heads[arc])
                if room[arc] and depth[heads[arc]] > depth[node]:
                    onward[node].append(arc)
        if all(excess[node] >= 0 for node in queue):
            return frozenset(queue)
        for source in sources:
            path = list[int]()
            while excess[source] and (path or onward[source]):
                node = heads[path[-1]] if path else source
                if excess[node] < 0:
                    amount = min(excess[source], -excess[node], *map(room.__getitem__, path))
                    excess[source], excess[node] = excess[source] - amount, excess[node] + amount
                    while path:
                        arc = path.pop()
                        room[arc], room[arc ^ 1] = room[arc] - amount, room[arc ^ 1] + amount
                elif not onward[node]:
                    onward[heads[path.pop() ^ 1]].pop()
                elif room[onward[node][-1]]:
                    path.append(onward[node][-1])
                else:
                    onward[node].pop()
    return [least + sent for (_, _, least, _), sent in zip(arcs, room[1::2], strict=True)]
