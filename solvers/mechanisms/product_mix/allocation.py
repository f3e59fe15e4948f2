"""Who wins what at clearing prices."""

from typing import NamedTuple

import numpy as np

from solvers.control import Control
from solvers.market import Bundle
from solvers.mechanisms.product_mix.auction import Auction
from solvers.money import ZERO
from solvers.optimise.lyapunov.function import Point
from solvers.optimise.lyapunov.sharing import Share, Sharing, tied_bids
from solvers.optimise.lyapunov.ties import NotConvex
from solvers.optimise.whole import products, totals, whole_array
from solvers.outcome import Award

_SELLER = -1


class Allocation(NamedTuple):
    awards: tuple[Award, ...]
    shares: list[Share]
    """How the bidders' ties were broken: the evidence that each gets a bundle that it demands."""


def allocate(auction: Auction, prices: Point, control: Control) -> Allocation:
    """Of the allocations that clear the market at these prices, one that sells the fewest units."""
    book, nodes = auction.book, len(auction.market.goods) + 1
    gains = auction.function.gains(prices)[:nodes, : len(book.weights)]
    utilities = gains.max(axis=0)
    ties, best, sure = tied_bids(gains == utilities, book.weights, book.owners)
    weights = auction.function.weights[: len(sure)]
    won = totals((book.owners[sure], best[sure]), weights[sure], (len(auction.market.bidders), nodes))
    shares = _break_ties(auction, prices, ties, won.sum(axis=0).tolist(), control)
    cells = [(owner, node, units) for owner, _, taken in shares for node, units in taken.items()]
    if cells:
        owners, places, amounts = zip(*cells, strict=True)
        np.add.at(won, (list(owners), list(places)), np.array(amounts, dtype=won.dtype))
    winners, goods = np.nonzero(won[:, 1:])
    units = won[winners, goods + 1]
    bills = totals(winners, products(units, whole_array(prices)[goods + 1]), len(won)).tolist()
    surpluses = totals(book.owners, products(weights, utilities), len(won)).tolist()
    items = list(zip(map(auction.market.names.__getitem__, goods.tolist()), units.tolist(), strict=True))
    ends = np.searchsorted(winners, np.arange(len(won) + 1)).tolist()
    awards = []
    for index, bidder in enumerate(auction.market.bidders):
        if ends[index] == ends[index + 1]:
            awards.append(Award(bidder.name, seller=bidder.seller))
            continue
        bundle, value = (
            Bundle(items[ends[index] : ends[index + 1]]),
            book.money(surpluses[index] + bills[index]),
        )
        payment = ZERO if bidder.seller else book.money(bills[index])
        awards.append(Award(bidder.name, (bundle,), value, payment, bidder.seller))
    return Allocation(tuple(awards), shares)


def _break_ties(
    auction: Auction, prices: Point, ties: dict[int, dict[int, int]], demand: list[int], control: Control
) -> list[Share]:
    """Each of the seller's offers takes either its good back or a unit of `sale`, her room to sell."""
    sale, margin = len(demand), auction.margin(prices)
    excess = [
        0,
        *(units - good.supply for units, good in zip(demand[1:], auction.market.goods, strict=True)),
        0,
    ]
    torn: dict[int, int] = {}
    for node, cost, units in auction.offers:
        if prices[node] - cost == margin:
            torn[1 << node | 1 << sale] = torn.get(1 << node | 1 << sale, 0) + units
        else:
            excess[sale if prices[node] - cost > margin else node] += units
    # With no margin to earn she need not use her room, and uses only as much of it as clears the market.
    excess[sale] = excess[sale] - auction.room if margin else 0
    ties = {**ties, _SELLER: torn}
    excess[0] = -sum(excess) - sum(sum(weights.values()) for weights in ties.values())
    sharing = Sharing(ties, excess, control)
    if not margin:
        sharing.fall_back_on(sale, 0)
    if sharing.over_demanded:
        raise NotConvex
    return [share for share in sharing.shares() if share.owner != _SELLER]
