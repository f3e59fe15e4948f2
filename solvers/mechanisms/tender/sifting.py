"""A short cut for large tenders: settle the bids that are far from the margin, and solve for the rest.

A sample gives a guess at the prices. No result depends on it: an allotment that is not then proved the best
of the whole network is thrown away.
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.mechanisms.tender.network import ROOT, BestFlow, TenderNetwork, steps_left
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
    caps, capped = network.caps.copy(), np.unique(network.owners[network.tails != ROOT])
    caps[capped, -1] -= totals(network.owners, units.sum(axis=1), len(caps))[capped]
    units[doubtful] = network.part(doubtful, caps, steps_left(network.steps, units)).best_units(control)
    return BestFlow(network, units, _MOST_ROUNDS)


def _guessed_prices(network: TenderNetwork, control: Control) -> Whole:
    """In half ticks. A capped bidder is in the sample with all of its bids or none."""
    rows = np.where(network.tails == ROOT, np.arange(len(network.tails)), network.tails) % _SAMPLED == 0
    part, whole = int(network.weights[rows].sum()), max(1, int(network.weights.sum()))
    steps = [(tail, head, room * part // whole, worth) for tail, head, room, worth in network.steps]
    sample = network.part(rows, network.caps, steps)
    prices = BestFlow(sample, sample.best_units(control)).prices
    guess: Whole = prices[1 : 1 + network.values.shape[1]] - prices[ROOT]
    return guess


def _choices(network: TenderNetwork, prices: Whole) -> tuple[Whole, NDArray[np.bool_]]:
    """What each bid takes at these prices, unless it nearly takes something else; and whether it does."""
    gains = times(network.values, 2) + 1 - prices
    gains = np.where(network.named, gains, min(gains.min(), 0) - 1)
    best = gains.max(axis=1)
    second = np.sort(np.column_stack([np.zeros_like(best), gains]), axis=1)[:, -2]
    tolls, owners = _tolls(network, best), network.owners
    leads = np.where(best < tolls, tolls - best, best - np.maximum(second, tolls))
    rank = min(int((leads == 0).sum()) + len(leads) // _DOUBTFUL, len(leads) - 1)
    doubtful = leads <= (reach := np.partition(leads, rank)[rank])
    lots = network.weights * ((best > tolls) & ~doubtful)
    # The bid that sets a toll takes what the cap leaves, if no other bid or good comes near.
    rivals = np.bincount(owners[doubtful], minlength=len(network.caps))[owners] > 1
    last = (best == tolls) & (best - second > reach) & ~rivals
    lots[last] = (network.caps[:, -1] - totals(owners, lots, len(network.caps)))[owners[last]]
    return (gains == best[:, None]) * lots[:, None], doubtful & ~last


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
