"""Network flows in whole numbers."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple


class Arc(NamedTuple):
    tail: Hashable
    head: Hashable
    capacity: int
    worth: int


def most_valuable_flow(arcs: Sequence[Arc], source: Hashable, sink: Hashable) -> list[int]:
    """The flow on each arc that is worth most, and among those the least in total."""
    import networkx as nx  # A fifth of a second, which opening the window should not pay.

    if not arcs:
        return []
    most = sum(arc.capacity for arc in arcs)
    graph = nx.MultiDiGraph()
    keys = [
        graph.add_edge(arc.tail, arc.head, capacity=arc.capacity, weight=-arc.worth * (most + 1))
        for arc in arcs
    ]
    graph.add_edge(sink, source, capacity=most, weight=1)
    _, flow = nx.network_simplex(graph)
    return [flow[arc.tail][arc.head][key] for arc, key in zip(arcs, keys, strict=True)]
