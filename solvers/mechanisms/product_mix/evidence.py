"""Whether tied bids may take what they are said to take, and what they would swap it for at no loss."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import and_, or_

from solvers.control import Control
from solvers.optimise.submodular import minimise

Exchanges = dict[int, int]
"""For each node that is taken, the set of nodes that would do as well in place of one unit of it."""

_MOST_LISTED = 512


def exchanges(weights: Mapping[int, int], taken: Mapping[int, int], control: Control) -> Exchanges | None:
    """None unless bids with these weights, on sets of nodes with a bit for each, demand what is taken."""
    every = reduce(or_, weights, 0)
    held = {node: units for node, units in taken.items() if units}
    if sum(held.values()) != sum(weights.values()) or any(
        n < 0 or not every >> node & 1 for node, n in held.items()
    ):
        return None
    if len(weights) == 1:
        return dict.fromkeys(held, every)

    def spare(nodes: int) -> int:
        needed = sum(weight for tied, weight in weights.items() if tied & nodes == tied)
        return sum(units for node, units in held.items() if nodes >> node & 1) - needed

    # Any other set needs no more than the union of the ties within it, and holds at least as much.
    unions = {0}
    for tied in weights:
        unions |= {nodes | tied for nodes in unions}
        if len(unions) > _MOST_LISTED:
            break
    else:
        spares = {nodes: spare(nodes) for nodes in unions}
        if min(spares.values()) < 0:
            return None
        tight = [nodes for nodes, units in spares.items() if not units]
        return {node: reduce(and_, (nodes for nodes in tight if nodes >> node & 1)) for node in held}

    bits = [1 << node for node in range(every.bit_length()) if every >> node & 1]

    def tightest(base: int) -> int:
        def joined(chosen: frozenset[int]) -> int:
            return reduce(or_, (bits[index] for index in chosen), base)

        return joined(minimise(len(bits), lambda chosen: spare(joined(chosen)), control=control).members)

    return None if spare(tightest(0)) < 0 else {node: tightest(1 << node) for node in held}


def reached(arcs: Sequence[int], start: int, *, backwards: bool = False) -> int:
    """The set of nodes to which the arcs lead from the start, or from which they lead to it."""
    found = 0
    while found != start:
        found = start
        for node, targets in enumerate(arcs):
            if backwards and targets & start:
                start |= 1 << node
            elif not backwards and start >> node & 1:
                start |= targets
    return found
