"""Every dot bid of a plain market as a tender reads it: the goods that it names, and its bidder's caps."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solvers.market.dot_lists.book import DotBook
from solvers.market.languages.dots import Dots
from solvers.market.model import Market
from solvers.optimise.whole import Whole, whole_array

NO_CAP = -1


@dataclass(frozen=True, eq=False)
class BidTable:
    """A row for each bid, in the market's order, and a column for each good."""

    market: Market
    values: Whole
    """Money times `scale`, which also makes the seller's costs whole."""
    scale: int
    named: NDArray[np.bool_]
    weights: Whole
    owners: NDArray[np.intp]
    noncompetitive: NDArray[np.intp]
    """The good that it takes at any price, or −1."""

    @classmethod
    def of(cls, market: Market) -> Self:
        book = DotBook.of(market)
        values = whole_array(book.values[1:].T)
        named, goods = values != 0, np.full(len(values), -1)
        for rows, bids in lists_of(market):
            if bids.zeros is not None:
                named[rows] = bids.named(market.names)
            if bids.noncompetitive:
                goods[rows] = [market.order.get(good, -1) for good in bids.noncompetitive]
        return cls(market, values, book.scale, named, book.weights, book.owners, goods)

    def ticks(self, money: Fraction) -> int:
        return money.numerator * self.scale // money.denominator

    @cached_property
    def buying(self) -> NDArray[np.bool_]:
        """Whether a bid is a buyer's, and not the seller's own."""
        return np.array([not bidder.seller for bidder in self.market.bidders], dtype=bool)[self.owners]

    @cached_property
    def caps(self) -> Whole:
        """The most that each bidder may win of each good and, in the last column, in all; or `NO_CAP`.

        Every cap must be on one good, or on all equally.
        """
        market = self.market
        caps = np.full((len(market.bidders), len(market.goods) + 1), NO_CAP, dtype=object)
        for cap in market.caps:
            good, weight = next(iter(cap.weights.items()))
            column = caps[:, market.order[good] if len(cap.weights) == 1 else -1]
            usual = max(0, cap.most(market.supplies) // weight)
            for at, bidder in enumerate(market.bidders):
                if cap.covers(name := bidder.name) and not bidder.seller:
                    most = cap.room(name, market.supplies) // weight if name in cap.held else usual
                    column[at] = most if column[at] == NO_CAP else min(column[at], most)
        return whole_array(caps)


def lists_of(market: Market) -> Iterator[tuple[slice, Dots]]:
    """Each bidder's dot bids, with their rows in the table."""
    start = 0
    for bidder in market.bidders:
        if isinstance(bids := bidder.valuation, Dots):
            yield slice(start, start := start + bids.count), bids
