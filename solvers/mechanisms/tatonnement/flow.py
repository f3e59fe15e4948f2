"""Exchange within the demand sets until demand meets supply (Fichtl 2023, publication 1, section 5.3).

For substitutes this is a submodular flow. Its nodes are the goods and one for "nothing", and a good on the
second track counts downwards, so that every exchange that a party accepts moves a unit between two nodes.
"""

from collections.abc import Sequence

from solvers.control import Control
from solvers.mechanisms.tatonnement.reports import DemandSet, Reports, Vector
from solvers.optimise.submodular import Minimum, minimise_increments


class _Holder:
    """A party, with one of the bundles that it demands."""

    def __init__(self, demand: DemandSet, signs: Vector, start: Vector, control: Control) -> None:
        self._demand, self._signs, self._control = demand, signs, control
        self.held = _by_node(start, signs)
        nodes = range(len(self.held))
        self._open = [
            node for node in nodes if self._corner([node], [])[node] != self._corner([], [node])[node]
        ]
        self._reach: dict[int, list[int]] = {}

    def _corner(self, first: Sequence[int], last: Sequence[int]) -> list[int]:
        """The bundle with the least of each of the first nodes in turn, and the most of the last."""
        ranks = [0] * len(self.held)
        for place, node in enumerate(first):
            ranks[node] = len(first) - place
        for node in last:
            ranks[node] = -1
        weights = [sign * (rank - ranks[-1]) for sign, rank in zip(self._signs, ranks, strict=False)]
        return _by_node(self._demand.least(weights), self._signs)

    def _tightest(self, source: int, others: Sequence[int]) -> Minimum:
        """Of the sets that add some others to the source, the smallest of which it could give up least."""

        def increments(order: list[int]) -> list[int]:
            nodes = [others[index] for index in order]
            corner = self._corner([source, *nodes], [])
            return [self.held[node] - corner[node] for node in nodes]

        return minimise_increments(len(others), increments, control=self._control)

    def reach(self, source: int) -> list[int]:
        """The nodes that it would take in place of a unit of this one."""
        if source not in self._reach:
            others = [node for node in self._open if node != source] if source in self._open else []
            self._reach[source] = [others[index] for index in sorted(self._tightest(source, others).members)]
        return self._reach[source]

    def room(self, source: int, target: int) -> int:
        others = [node for node in self._open if node not in (source, target)]
        return self.held[source] - self._corner([source], [])[source] + self._tightest(source, others).value

    def move(self, source: int, target: int, units: int) -> None:
        self.held[source] -= units
        self.held[target] += units
        self._reach.clear()


def _by_node(bundle: Sequence[int], signs: Vector) -> list[int]:
    counts = list(map(int.__mul__, bundle, signs))
    return [*counts, -sum(counts)]


def balance(reports: Reports, signs: Vector, control: Control) -> list[Vector]:
    """Each bidder's bundle. Without substitutes they may be neither demanded nor within the supply."""
    sparing = range(1, len(signs) + 1)
    starts = [party.least(sparing) for party in reports.sets[:-1]]
    starts.append(reports.sets[-1].least([-weight for weight in sparing]))
    holders = [
        _Holder(party, signs, start, control) for party, start in zip(reports.sets, starts, strict=True)
    ]
    columns = zip(_by_node(reports.supply, signs), *(holder.held for holder in holders), strict=True)
    excess = [sum(held) - units for units, *held in columns]
    while path := _shortest_path(holders, excess):
        source, target = path[-1][1], path[0][2]
        units = min(excess[source], -excess[target], *(holder.room(*arc) for holder, *arc in path))
        if units <= 0:
            break
        for holder, given, taken in path:
            holder.move(given, taken, units)
        excess[source] -= units
        excess[target] += units
    return [tuple(map(int.__mul__, holder.held, signs)) for holder in holders[:-1]]


def _shortest_path(holders: Sequence[_Holder], excess: Sequence[int]) -> list[tuple[_Holder, int, int]]:
    """Exchanges that lead from too much demand to too little, the last first."""
    queue = [node for node, units in enumerate(excess) if units > 0]
    came: dict[int, list[tuple[_Holder, int, int]]] = {node: [] for node in queue}
    for node in queue:
        for holder in holders:
            for other in holder.reach(node):
                if other not in came:
                    came[other] = [(holder, node, other), *came[node]]
                    queue.append(other)
                    if excess[other] < 0:
                        return came[other]
    return []
