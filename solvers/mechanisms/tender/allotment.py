"""Who gets what in a tender: the non-competitive bids first, and then the rest."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from solvers.checks.tender import Allotted, Tie
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.dot_lists.table import NO_CAP, BidTable
from solvers.market.seller import Seller
from solvers.mechanisms.tender.margin import shared_out
from solvers.mechanisms.tender.network import ROOT, BestFlow, Step, TenderNetwork, along_steps, steps_left
from solvers.mechanisms.tender.sifting import best_flow
from solvers.optimise.whole import Whole, pro_rata, totals


@dataclass(frozen=True, eq=False)
class TenderAllotment:
    """Each bid's lots, with the flow from which the clearing prices follow."""

    bids: BidTable
    allotted: Allotted
    rounded_up: bool
    best: BestFlow
    given: list[int]
    """What the non-competitive bids take of each of the seller's steps."""

    def clearing_prices(self, *, highest: bool) -> list[Fraction]:
        """Only the prices of what competitive bids buy can be `highest`. The rest are as low as can be."""
        bids = self.bids
        floors = list(map(bids.ticks, Seller(bids.market).floors.values()))
        bought = self.allotted.units[bids.buying & (bids.noncompetitive < 0)].any(axis=0) & highest
        prices = self.best.clearing_prices(floors, self.given, np.flatnonzero(bought).tolist())
        return [Fraction(price, bids.scale) for price in prices]


def allot(market: Market, control: Control, *, round_up: bool) -> TenderAllotment:
    bids, seller = BidTable.of(market), Seller(market)
    first, first_ties = _noncompetitive(bids, seller, control)
    steps = _steps(bids, seller)
    steps, given = steps_left(steps, first), along_steps(steps, first)
    weights, caps = bids.weights, bids.caps
    if len(market.goods) == 1:
        weights, caps = _cut_to_caps(bids), np.full(caps.shape, NO_CAP)
    control.report("Ranking the bids")
    network = TenderNetwork(bids.values, bids.named, weights, bids.owners, caps, steps, len(seller.curves))
    best = best_flow(network, control)
    control.report("Scaling the bids at the margin")
    units, ties = shared_out(best, control)
    for tie in ties if round_up else ():
        hundredths = math.ceil(tie.share * 10_000)
        units[tie.rows, 0] = -(-weights[tie.rows].astype(object) * hundredths // 10_000)
    return TenderAllotment(
        bids, Allotted(first + units, (*first_ties, *ties), weights), round_up, best, given
    )


def _noncompetitive(bids: BidTable, seller: Seller, control: Control) -> tuple[Whole, list[Tie]]:
    """If they do not all fit, they hold a tender of their own, in which every bid is the same."""
    named = bids.noncompetitive[:, None] == np.arange(len(bids.market.goods))
    units = named * bids.weights[:, None]
    if seller.can_sell({Bundle(zip(bids.market.names, units.sum(axis=0).tolist(), strict=True)): 1}):
        return units, []
    steps = [(tail, head, room, 0) for tail, head, room, _ in _steps(bids, seller)]
    uncapped, values = np.full(bids.caps.shape, NO_CAP), np.zeros(named.shape, dtype=np.int64)
    network = TenderNetwork(values, named, bids.weights, bids.owners, uncapped, steps, len(seller.curves))
    return shared_out(best_flow(network, control), control)


def _steps(bids: BidTable, seller: Seller) -> list[Step]:
    """Those of the seller's curves, inner curves first."""
    outer = dict[int, int]()
    for good in bids.market.names:
        path = [index + 1 for index in seller.draws(Bundle.of(good))]
        outer.update(zip(path, [*path[1:], ROOT], strict=True))
    curves = enumerate(seller.curves, 1)
    return [
        (node, outer[node], units, -bids.ticks(cost)) for node, one in curves for units, cost in one.runs()
    ]


def _cut_to_caps(bids: BidTable) -> Whole:
    """For one good. A bidder loses its worst bids first, and equal ones in proportion."""
    weights, caps = bids.weights.copy(), bids.caps[:, 0]
    asked = totals(bids.owners, weights * bids.named[:, 0], len(caps))
    ends = np.searchsorted(bids.owners, np.arange(len(caps) + 1))
    for bidder in np.flatnonzero((caps != NO_CAP) & (asked > caps)).tolist():
        rows = ends[bidder] + np.flatnonzero(bids.named[ends[bidder] : ends[bidder + 1], 0])
        values, own = bids.values[rows, 0], weights[rows]
        order = np.argsort(-values)
        last = values[order[np.searchsorted(own[order].cumsum(), caps[bidder], side="right")]]
        weights[rows[values < last]] = 0
        room = int(caps[bidder] - own[values > last].sum())
        weights[rows[values == last]] = pro_rata(room, own[values == last].tolist())
    return weights
