"""A short cut for large tenders: settle the bids that are far from the margin, and solve for the rest.

A sample gives a guess at the prices. No result depends on it: an allotment that is not then proved the best
of the whole network is thrown away.
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.mechanisms.tender.network import ROOT, BestFlow, TenderNetwork
from solvers.optimise.circulation import Unsettled
from solvers.optimise.whole import Whole, times, totals

MANY_BIDS = 20_000
_SAMPLED = 16
"""One bid in so many."""
_DOUBTFUL = 8
"""One bid in so many is solved for, besides those that the guess leaves just at the margin."""
_MOST_ROUNDS = 50
"""Of the proof, which takes a few unless the allotment is not the best."""


def best_flow(network: TenderNetwork, control: Control) -> BestFlow:
    # Under caps on single goods, the goods' prices do not say what a bidder takes.
    if len(network.weights) >= MANY_BIDS and (network.heads < network.first_cap).all():
        with suppress(Unsettled):
            return _sifted(network, control)
    return BestFlow(network, network.best_units(control))


def _sifted(network: TenderNetwork, control: Control) -> BestFlow:
    units, doubtful = _choices(network, _guessed_prices(network, control))
    units[doubtful] = 0
    taken, caps = network.along_steps(units), network.caps.copy()
    capped = np.unique(network.owners[network.tails != ROOT])
    caps[capped, -1] -= totals(network.owners, units.sum(axis=1), len(caps))[capped]
    rooms = [room - used for (_, _, room, _), used in zip(network.steps, taken, strict=True)]
    units[doubtful] = network.part(doubtful, caps, rooms).best_units(control)
    return BestFlow(network, units, _MOST_ROUNDS)


def _guessed_prices(network: TenderNetwork, control: Control) -> Whole:
    """In half ticks. A capped bidder is in the sample with all of its bids or none."""
    rows = np.where(network.tails == ROOT, np.arange(len(network.tails)), network.tails) % _SAMPLED == 0
    part, whole = int(network.weights[rows].sum()), max(1, int(network.weights.sum()))
    sample = network.part(rows, network.caps, [room * part // whole for _, _, room, _ in network.steps])
    prices = BestFlow(sample, sample.best_units(control)).prices
    guess: Whole = prices[1 : 1 + network.values.shape[1]] - prices[ROOT]
    return guess


def _choices(network: TenderNetwork, prices: Whole) -> tuple[Whole, NDArray[np.bool_]]:
    """What each bid takes at these prices, and whether it nearly takes something else."""
    gains = times(network.values, 2) + 1 - prices
    gains = np.where(network.named, gains, min(gains.min(), 0) - 1)
    options = np.column_stack([_tolls(network, gains.max(axis=1)), gains])
    second, best = np.sort(options, axis=1)[:, -2:].T
    leads = best - second
    rank = min(int((leads == 0).sum()) + len(leads) // _DOUBTFUL, len(leads) - 1)
    units = (gains == best[:, None]) * network.weights[:, None]
    return units, leads <= np.partition(leads, rank)[rank]


def _tolls(network: TenderNetwork, gains: Whole) -> Whole:
    """What each bid must gain to be worth its place under its bidder's cap: that of the first not to fit."""
    order = np.lexsort((-gains, network.owners))
    owners, weights = network.owners[order], network.weights[order]
    before = np.cumsum(weights) - weights
    asked = before + weights - before[np.searchsorted(owners, owners)]
    beyond = order[(network.tails[order] != ROOT) & (asked > network.caps[owners, -1])]
    tolls = np.zeros(len(network.caps), dtype=gains.dtype)
    np.maximum.at(tolls, network.owners[beyond], gains[beyond])
    by_bid: Whole = tolls[network.owners]
    return by_bid
