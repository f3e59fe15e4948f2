"""A tender as a circulation: through caps and bids to the goods, and back along the supply curves."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.market.dot_lists.table import NO_CAP
from solvers.optimise.circulation import Arcs, Nodes, Unsettled, best_circulation, least_prices
from solvers.optimise.whole import Whole, times, totals, whole_array

ROOT = 0
Step = tuple[int, int, int, int]
"""Along a supply curve: its node, the next curve's, the units, and less their cost."""


class TenderNetwork:
    """Its hubs are the root, the curves with the goods' first, and the caps that can bind.

    A bid takes its units from one hub, its tail, to a head that depends on the good. Links join the hubs.
    """

    def __init__(
        self,
        values: Whole,
        named: Whole,
        weights: Whole,
        owners: Nodes,
        caps: Whole,
        steps: Sequence[Step],
        curves: int,
    ) -> None:
        self.values, self.weights, self.owners, self.caps, self.steps = values, weights, owners, caps, steps
        self.named = named & (weights > 0)[:, None]
        asked = np.column_stack([self.named, self.named.any(axis=1)]) * weights[:, None]
        bidders, columns = np.nonzero((caps != NO_CAP) & (totals(owners, asked, caps.shape) > caps))
        self.first_cap, self.hubs = 1 + curves, 1 + curves + len(bidders)
        capped, in_all = np.arange(self.first_cap, self.hubs), columns == values.shape[1]
        hubs = np.tile(np.append(np.arange(1, values.shape[1] + 1), ROOT), (len(caps), 1))
        self.parents = np.append(np.arange(self.first_cap), hubs[bidders, columns])
        """What each hub would be without the caps."""
        hubs[bidders, columns] = capped
        self.tails, self.heads = hubs[owners, -1], hubs[owners, :-1]
        ends = np.where(in_all, ROOT, capped), np.where(in_all, capped, columns + 1)
        self.links = Arcs.joined(
            Arcs(*ends, caps[bidders, columns], np.zeros(len(capped), np.int64)), Arcs.of(list(steps))
        )
        """The caps', in the order of their hubs, and then the steps."""
        self._rows, self._goods = np.nonzero(self.named)
        self._paired = np.flatnonzero(self.named.sum(axis=1) > 1)
        self.nodes = self.hubs + len(self._paired)

    def arcs(self, *, eager: bool) -> Arcs:
        """The links, an arc for each price that is bid, and one into a node of its own for each paired bid.

        If `eager`, every bid is half a tick higher, so that of the best allotments the largest wins.
        """
        rows, goods, paired = self._rows, self._goods, self._paired
        starts = self.tails.copy()
        starts[paired] = np.arange(self.hubs, self.nodes)
        worth, room = times(self.values[rows, goods], 1 + eager) + eager, self.weights.copy()
        room[paired] += 1
        return Arcs.joined(
            self.links._replace(worth=times(self.links.worth, 1 + eager)),
            Arcs(starts[rows], self.heads[rows, goods], room[rows], worth),
            Arcs(self.tails[paired], starts[paired], self.weights[paired], np.zeros(len(paired), np.int64)),
        )

    def part(self, rows: NDArray[np.bool_], caps: Whole, steps: Sequence[Step]) -> "TenderNetwork":
        """Some of the bids, under other caps and with other lengths for the steps."""
        bids = self.values[rows], self.named[rows], self.weights[rows], self.owners[rows]
        return TenderNetwork(*bids, caps, steps, self.first_cap - 1)

    def best_units(self, control: Control) -> Whole:
        """Each bid's lots of each good, in one allotment that is a `BestFlow`."""
        flow = best_circulation(self.arcs(eager=True), self.nodes, control)
        units = np.zeros(self.named.shape, dtype=self.weights.dtype)
        units[self.named] = flow[len(self.links.room) :][: len(self._rows)]
        return units

    def flow(self, units: Whole) -> Whole:
        """On each of the `arcs`, for an allotment within the caps."""
        got = units.sum(axis=1)
        through = totals(self.tails, got, self.hubs) + totals(self.heads, units, self.hubs)
        links = through[self.first_cap :], whole_array(along_steps(self.steps, units))
        return np.concatenate([*links, units[self.named], got[self._paired]])


def along_steps(steps: Sequence[Step], units: Whole) -> list[int]:
    """What the bids' lots take of each step, cheapest first. Raises `Unsettled` if they pass the supply."""
    arrived, taken = Counter(dict(enumerate(units.sum(axis=0).tolist(), 1))), []
    for tail, head, room, _ in steps:
        taken.append(min(room, arrived[tail]))
        arrived[tail] -= taken[-1]
        arrived[head] += taken[-1]
    if arrived.total() > arrived[ROOT]:
        raise Unsettled
    return taken


def steps_left(steps: Sequence[Step], units: Whole) -> list[Step]:
    """Once the bids have these lots."""
    taken = zip(steps, along_steps(steps, units), strict=True)
    return [(tail, head, room - used, worth) for (tail, head, room, worth), used in taken]


class BestFlow:
    """One allotment with the greatest Σ (bid − reserve), and then the most units."""

    def __init__(self, network: TenderNetwork, units: Whole, rounds: int | None = None) -> None:
        """Raises `Unsettled` unless `least_prices`, in so many rounds, proves that it is one."""
        self.network, self.units, self._flow = network, units, network.flow(units)
        arcs, count = network.arcs(eager=True), len(network.links.room)
        self.link_flow = self._flow[:count]
        self.prices = prices = least_prices(arcs.both_ways(self._flow), [0] * network.nodes, rounds)
        """Each node's, in half ticks."""
        self.link_gains = arcs.reduced(prices)[:count]
        gains = times(network.values, 2) + 1 + prices[network.tails][:, None] - prices[network.heads]
        best = np.where(network.named, gains, -1).max(axis=1)
        self.choices = network.named & (gains == best[:, None]) & (best >= 0)[:, None]
        """The goods that each bid may take in any such allotment."""
        self.marginal = best == 0
        """The bids that need not be filled."""

    def clearing_prices(
        self, floors: Sequence[int], given: Sequence[int], raised: Sequence[int] = ()
    ) -> list[int]:
        """The goods' lowest, but with the `raised` goods at their highest.

        `given` is what non-competitive bids had taken of each step.
        """
        network, goods = self.network, range(1, len(floors) + 1)
        steps = Arcs(*(column[network.hubs - network.first_cap :] for column in network.links))
        taken = Arcs(steps.heads, steps.tails, whole_array(given), -steps.worth)
        arcs = Arcs.joined(network.arcs(eager=False).both_ways(self._flow), taken)
        bounds: list[int | None] = [0, *[None] * (network.nodes - 1)]
        highest = -least_prices(arcs.reversed(), bounds) if raised else None
        for node, floor in zip(goods, floors, strict=True):
            bounds[node] = int(highest[node]) if highest is not None and node - 1 in raised else floor
        return list(map(int, least_prices(arcs, bounds)[goods]))
