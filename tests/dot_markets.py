"""Short ways to write dot bids, and lists of them that are rich in negative bids."""

import itertools
from dataclasses import replace
from fractions import Fraction
from math import comb

import numpy as np

from solvers.market import Bidder, Good, Group, Market
from solvers.market.dot_lists.generator import random_dots
from solvers.market.languages.dots import Dot, Dots
from tests.strategies import random_market


def dots(*rows, goods="ABCDEFGHIJKL"):
    """`dots((3, 2, -1), …)`: each row is a bid's values and then its weight."""
    return Dots.of(Dot(dict(zip(goods, map(Fraction, row[:-1]), strict=False)), row[-1]) for row in rows)


def best_of(count, values):
    """The best `count` of the goods, one unit of each, by inclusion and exclusion over the sets of goods."""
    rows = []
    for size in range(1, len(values) + 1):
        # The r-th highest of some numbers is a signed sum of maxima, and so is the sum of the first `count`.
        lowest = len(values) - size + 1
        weight = sum(
            (-1) ** (rank - lowest) * comb(size - 1, len(values) - rank) for rank in range(lowest, count + 1)
        )
        for chosen in itertools.combinations(range(len(values)), size) if weight else ():
            rows.append((*(value if index in chosen else 0 for index, value in enumerate(values)), weight))
    return dots(*rows)


def knotty_market(rng, goods=3, units=2):
    """A tiny market whose negative bids are often tied at the clearing prices."""
    market = random_market(rng, ["dots"], goods=goods, units=units, seller=True)
    names, bidders = market.names, []
    for bidder in market.bidders:
        kind = rng.random() if len(names) > 1 else 1
        if kind < 0.4:
            bids = random_dots(np.random.default_rng(rng.getrandbits(32)), names, 3, 1, rng.randint(2, 4), 1)
        elif kind < 0.6:
            bids = best_of(2, [rng.randint(1, 3) for _ in names])
        elif kind < 0.7:
            bids = bidder.valuation
        else:
            bids = dots(*((*(rng.randint(0, 3) for _ in names), rng.randint(1, 2)) for _ in range(2)))
        bidders.append(replace(bidder, valuation=bids))
    return replace(market, bidders=tuple(bidders))


def random_dot_market(rng, goods, positive, negative, bidders, top=100, most_weight=10):
    """The bids are shared evenly among the bidders, and half their total weight among the goods as supply."""
    names = tuple(f"Good {number}" for number in range(1, goods + 1))
    singles, groups = _shared(positive - 3 * negative, bidders)[::-1], _shared(negative, bidders)
    lists = [
        random_dots(rng, names, single + 3 * group, group, top, most_weight)
        for single, group in zip(singles, groups, strict=True)
    ]
    supply = _shared(sum(sum(bids.weights.tolist()) for bids in lists) // 2, goods)
    people = tuple(Bidder(f"Bidder {number}", bids) for number, bids in enumerate(lists, 1))
    return Market(tuple(map(Good, names, supply)), people)


def _shared(total, parts):
    each, odd = divmod(total, parts)
    return [each + (index < odd) for index in range(parts)]


def vertical(market):
    """A chain of groups (all goods, all but the first, …), each with five steps up to 90% of its supply."""
    chain = (market.names[first:] for first in range(len(market.names) - 1))
    groups = (
        Group(
            f"From {goods[0]}", goods, reserve=[(units * 18 // 100, Fraction(step, 2)) for step in range(5)]
        )
        for goods in chain
        for units in [sum(market.supply[good] for good in goods)]
    )
    return replace(market, groups=tuple(groups))
