"""A market of dot bids in whole numbers, with the seller written as bids of her own."""

from fractions import Fraction
from typing import NamedTuple

from solvers.market import Market
from solvers.market.dot_lists.book import Book
from solvers.optimise.lyapunov.function import Bids, Limit, Lyapunov, Point


class Offer(NamedTuple):
    """One step of a good's supply curve."""

    node: int
    cost: int
    units: int


class Auction:
    """Node 0 is rejection, and the goods follow.

    A capacity that can bind is one more node, of which each unit sold takes one. Its price is the margin that
    the seller asks on top of every cost.
    """

    def __init__(self, market: Market) -> None:
        self.market, self.book = market, Book.of(market)
        book, goods = self.book, market.goods
        self.offers = [
            Offer(node, book.ticks(cost), units)
            for node, good in enumerate(goods, 1)
            for units, cost in good.cost.runs(good.supply)
        ]
        supply, floors = [good.supply for good in goods], [book.ticks(good.cost.first) for good in goods]
        self.room = market.room
        self._capacity_node = len(goods) + 1 if market.capacity_binds else 0
        limits = [Limit(*offer, other=self._capacity_node) for offer in self.offers]
        if self._capacity_node:
            limits.append(Limit(self._capacity_node, 0, self.room))
            supply.append(self.room)
            floors.append(0)
        self.start: Point = (0, *floors)
        self.function = Lyapunov.of(Bids(book.values, book.weights, book.owners), limits, supply, floors)

    def margin(self, prices: Point) -> int:
        return prices[self._capacity_node]

    def in_money(self, prices: Point) -> list[Fraction]:
        """The goods' prices."""
        return [self.book.money(price) for price in prices[1 : len(self.market.goods) + 1]]

    def welfare_bound(self, prices: Point) -> Fraction:
        """The bidders' and the seller's best gains at any prices add up to at least the greatest welfare."""
        function = self.function
        constant = function.ceiling * (function.size - 1) + sum(
            cost * units for _, cost, units in self.offers
        )
        return self.book.money(function(prices) - constant)
