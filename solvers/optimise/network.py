"""The most valuable flow in a small acyclic network, in whole numbers, by successive best paths."""

from collections import defaultdict, deque
from collections.abc import Hashable


class Network:
    """Arc 2k is the k-th that was added, and arc 2k + 1 undoes its flow."""

    def __init__(self) -> None:
        self._leaving: defaultdict[Hashable, list[int]] = defaultdict(list)
        self._heads: list[Hashable] = []
        self._room: list[int] = []
        self._worths: list[int] = []

    def add(self, tail: Hashable, head: Hashable, capacity: int, worth: int = 0) -> int:
        arc = len(self._heads)
        self._leaving[tail].append(arc)
        self._leaving[head].append(arc + 1)
        self._heads += head, tail
        self._room += capacity, 0
        self._worths += worth, -worth
        return arc

    def flow(self, arc: int) -> int:
        return self._room[arc + 1]

    def fill(self, source: Hashable, sink: Hashable) -> None:
        """Send the flow that is worth most, and among those the least."""
        while True:
            gains, last_arcs = self._best_paths(source, sink)
            if gains.get(sink, 0) <= 0:
                return
            path = [last_arcs[sink]]
            while (tail := self._heads[path[-1] ^ 1]) != source:
                path.append(last_arcs[tail])
            amount = min(self._room[arc] for arc in path)
            for arc in path:
                self._room[arc] -= amount
                self._room[arc ^ 1] += amount

    def gains(self, start: Hashable, avoiding: Hashable) -> dict[Hashable, int]:
        """The most that is gained by sending one more unit from the start to each node that it can reach."""
        return self._best_paths(start, avoiding)[0]

    def _best_paths(self, start: Hashable, end: Hashable) -> tuple[dict[Hashable, int], dict[Hashable, int]]:
        """Bellman-Ford. No path goes on from the end. A best flow leaves no gainful cycle."""
        gains, last_arcs, waiting = {start: 0}, {}, deque([start])
        while waiting:
            node = waiting.popleft()
            for arc in self._leaving[node]:
                if self._room[arc]:
                    head, gain = self._heads[arc], gains[node] + self._worths[arc]
                    if head not in gains or gain > gains[head]:
                        gains[head], last_arcs[head] = gain, arc
                        if head != end and head not in waiting:
                            waiting.append(head)
        return gains, last_arcs
