"""Of all the best allotments, the one that scales the marginal bids most evenly, in whole lots.

Those allotments are the circulations of a small network, in which bids with the same choices are one node.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from solvers.checks.tender import Tie
from solvers.control import Control
from solvers.mechanisms.tender.levelling import Arc, balancing, levelled
from solvers.mechanisms.tender.network import ROOT, BestFlow
from solvers.money import ZERO, places_among
from solvers.optimise.circulation import Arcs, Nodes, best_circulation
from solvers.optimise.lyapunov.sharing import ration
from solvers.optimise.whole import Whole, summable, totals, whole_array


def shared_out(best: BestFlow, control: Control) -> tuple[Whole, list[Tie]]:
    """Each bid's lots of each good, and the exact shares that those are rounded from."""
    loose = np.flatnonzero(best.choices.sum(axis=1) + best.marginal > 1)
    if not len(loose):
        return best.units.copy(), []
    margin = _Margin(best, loose, control)
    ties = margin.ties()
    return margin.rounded(ties), list(ties.values())


class _Margin:
    """The arcs on which the best allotments can differ, as columns, with the flow of one of them.

    A group of bids with the same choices has an inlet for all that it gets, and an outlet for each choice.
    """

    def __init__(self, best: BestFlow, loose: Nodes, control: Control) -> None:
        self._best, self._control, network = best, control, best.network
        hubs, choices = _without_idle_caps(best, loose), best.choices[loose]
        tails, heads = hubs[network.tails[loose]], np.where(choices, hubs[network.heads[loose]], ROOT)
        kinds = np.column_stack([best.marginal[loose], tails, heads])
        order = np.lexsort(kinds.T)
        firsts = np.flatnonzero(np.append(True, np.diff(kinds[order], axis=0).any(axis=1)))
        self._rows, self._starts = loose[order], np.append(firsts, len(order))
        """The bids, group by group, and where each group starts among them."""
        marginal, ends = kinds[order[firsts], 0], kinds[order[firsts], 1:]
        self._at_cap, self._nodes = (ends >= network.first_cap).any(axis=1), network.hubs + len(firsts)

        # A row for each group: its inlet, and then a column for each good.
        own, inlet = np.arange(network.hubs, self._nodes)[:, None], np.arange(ends.shape[1]) == 0
        weights, units = self._by_group(network.weights)[:, None], self._by_group(best.units)
        self._has = inlet | (ends != ROOT)
        table = (
            np.where(inlet, ends, own),
            np.where(inlet, own, ends),
            weights * (inlet & (marginal == 0)[:, None]),
            np.broadcast_to(weights, ends.shape),
            np.column_stack([units.sum(axis=1), units]),
        )
        groups = [column[self._has] for column in table]

        starts, stops = hubs[network.links.tails], hubs[network.links.heads]
        free = (best.link_gains == 0) & (starts != stops)
        links = [one[free] for one in (starts, stops, 0 * best.link_flow, network.links.room, best.link_flow)]

        # What the settled arcs leave over at each hub, these must carry.
        tails, heads, _, _, flow = map(np.concatenate, zip(links, groups, strict=True))
        lacks = _arrivals(tails, heads, flow, self._nodes)
        uneven = 1 + np.flatnonzero(lacks[1:])
        sent, amounts = lacks[uneven] > 0, whole_array(abs(lacks[uneven]))
        settled = [np.where(sent, uneven, ROOT), np.where(sent, ROOT, uneven), amounts, amounts, amounts]

        columns = map(np.concatenate, zip(links, settled, groups, strict=True))
        self._tails, self._heads, self._least, self._most, self._flow = columns
        self._places = np.zeros(ends.shape, np.intp)
        """Where each of a group's arcs is in the columns."""
        self._places[self._has] = np.arange(len(self._flow))[-len(groups[0]) :]

    def _by_group(self, amounts: Whole) -> Whole:
        return np.add.reduceat(amounts[self._rows], self._starts[:-1])

    def _members(self, group: int) -> Nodes:
        return self._rows[self._starts[group] : self._starts[group + 1]]

    def _outlets(self, group: int) -> dict[int, int]:
        """By good."""
        goods = np.flatnonzero(self._has[group, 1:])
        return dict(zip(goods.tolist(), self._places[group, 1 + goods].tolist(), strict=True))

    def ties(self) -> dict[int, Tie]:
        """By group, in the flow in which the least share is greatest, then the next least, and so on.

        A bid that just takes what its bidder's cap leaves it needs none. Nearly every capped bidder has one.
        """
        is_open = self._on_cycles()
        places, common = np.flatnonzero(is_open), self._best.network.first_cap
        nodes = np.union1d(np.arange(common), np.append(self._tails[places], self._heads[places]))
        tails, heads = (np.searchsorted(nodes, ends[places]) for ends in (self._tails, self._heads))
        arcs = [*map(Arc, *(one.tolist() for one in (tails, heads, self._least[places], self._most[places])))]
        arcs += balancing(_arrivals(tails, heads, self._flow[places], len(nodes)).tolist())
        inlets = set(np.flatnonzero(np.isin(places, self._places[:, 0])).tolist())
        exact = self._flow.astype(object)
        exact[places] = levelled(arcs, inlets, common, self._control)[: len(places)]
        scaled = (is_open[self._places] & self._has).any(axis=1) | (np.diff(self._starts) > 1) | ~self._at_cap
        ties = {}
        for group in np.flatnonzero(scaled).tolist():
            weight = int(self._most[self._places[group, 0]])
            shares = {good: Fraction(exact[arc], weight) for good, arc in self._outlets(group).items()}
            ties[group] = Tie(self._members(group), shares)
        return ties

    def _on_cycles(self) -> NDArray[np.bool_]:
        """The arcs that are left when any that is a node's last open one keeps its flow."""
        is_open: NDArray[np.bool_] = self._least < self._most
        while True:
            degrees = np.bincount(
                np.append(self._tails[is_open], self._heads[is_open]), minlength=self._nodes
            )
            if not (last := is_open & ((degrees[self._tails] == 1) | (degrees[self._heads] == 1))).any():
                return is_open
            is_open &= ~last

    def rounded(self, ties: dict[int, Tie]) -> Whole:
        """Each bid's lots of each good. Odd lots go to the largest remainders, then to earlier bids."""
        best, inlets = self._best, self._places[:, 0]
        lots, claims = _rounded_down(best, list(ties.values()))
        own = np.zeros(len(lots), np.intp)
        own[self._rows] = np.repeat(inlets, np.diff(self._starts))
        tails, heads, least, most = self._tails, self._heads, self._least.copy(), self._most.copy()
        least[inlets] = most[inlets] = self._by_group(lots)
        # Each arc becomes two: its least flow, which is worth more than any chain of claims, and the rest.
        needs = Arcs(tails, heads, least, np.full(len(least), (len(claims) + 1) * self._nodes))
        spares = Arcs(tails, heads, most - least, np.zeros(len(least), np.int64))
        odd = Arcs(tails[own[claims]], heads[own[claims]], np.ones_like(claims), -np.arange(len(claims)))
        flow = best_circulation(Arcs.joined(needs, spares, odd), self._nodes, self._control)
        needed, spare, won = np.split(flow, [len(least), 2 * len(least)])
        lots[claims[won > 0]] += 1
        units = best.units.copy()
        units[self._rows] = best.choices[self._rows] * lots[self._rows, None]
        for group in np.flatnonzero(self._has.sum(axis=1) > 2).tolist():
            held = {good: int(needed[arc] + spare[arc]) for good, arc in self._outlets(group).items()}
            parts = ration(held, lots[rows := self._members(group)].tolist())
            for good in held:
                units[rows, good] = [part.get(good, 0) for part in parts]
        return units


def _arrivals(tails: Nodes, heads: Nodes, flow: Whole, nodes: int) -> Whole:
    """What the flow brings each node, less what it takes away."""
    arrivals: Whole = totals(heads, summable(flow), nodes) - totals(tails, summable(flow), nodes)
    return arrivals


def _rounded_down(best: BestFlow, ties: list[Tie]) -> tuple[Whole, Nodes]:
    """Each bid's whole lots, and the bids that have a remainder, from the largest to the least."""
    lots, remainders = best.units.sum(axis=1), [ZERO]
    kinds = np.zeros(len(lots), np.intp)
    for tie in ties:
        top, bottom = tie.share.as_integer_ratio()
        sizes, where = np.unique(best.network.weights[tie.rows], return_inverse=True)
        parts = [divmod(size * top, bottom) for size in sizes.tolist()]
        lots[tie.rows] = np.array([whole for whole, _ in parts], lots.dtype)[where]
        kinds[tie.rows] = len(remainders) + where
        remainders += [Fraction(rest, bottom) for _, rest in parts]
    ranks = np.array(places_among(remainders))[kinds]
    return lots, np.argsort(-ranks, kind="stable")[: np.count_nonzero(ranks)]


def _without_idle_caps(best: BestFlow, loose: Nodes) -> Nodes:
    """Each hub, or the parent of a cap that the loose bids cannot reach, so that equal bids stay alike."""
    network = best.network
    spare = network.weights[loose, None] - best.units[loose]
    more = totals(network.heads[loose], spare * best.choices[loose], network.hubs)
    more += totals(network.tails[loose], network.weights[loose] - best.units[loose].sum(axis=1), network.hubs)
    hubs, count = np.arange(network.hubs), network.hubs - network.first_cap
    fits = best.link_flow[:count] + more[network.first_cap :] <= network.links.room[:count]
    idle = network.first_cap + np.flatnonzero(fits & (best.link_gains[:count] == 0))
    hubs[idle] = network.parents[idle]
    return hubs
