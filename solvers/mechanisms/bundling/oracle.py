"""The market as the constructions see it: value queries, demand queries over priced lots, and the optimum."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property

from solvers.checks.bundling import with_keeper
from solvers.control import Control, Limited
from solvers.market import Bundle, Market
from solvers.market.seller import Seller
from solvers.mechanisms.bundling.demand import Consumer, Lot, Purchase
from solvers.money import ZERO
from solvers.welfare import Allocation, efficient

LotSale = dict[int, Lot]
"""Each winner's lot, by the bidder's index. One lot each loses nothing: merging a winner's lots at their
summed price keeps an equilibrium, its welfare and its revenue."""
Holdings = dict[int, Bundle]


class Oracle:
    """Answers questions about one market, and remembers the answers."""

    def __init__(self, market: Market, control: Control, patience: float = math.inf) -> None:
        """`patience` is how many seconds the optimum may take before its best so far is used."""
        self.stated, self.market = market, with_keeper(market)
        self.supply, self.control, self.everyone = market.supply, control, range(len(self.market.bidders))
        self.reserves = Seller(market).floors
        self.reserved = self.supply.price(self.reserves)
        """By how much any welfare here exceeds that in the stated market."""
        self._consumers = [Consumer(bidder.valuation, self.supply, control) for bidder in self.market.bidders]
        self._patience = patience
        self.known_optimum: Allocation | None = None
        self._demand = cache(lambda bidder, lots: self._consumers[bidder].demand(lots))

    def value(self, bidder: int, goods: Bundle) -> Fraction:
        return self._consumers[bidder].value(goods)

    def demand(self, bidder: int, lots: Sequence[Lot]) -> Purchase:
        self.control.check()
        return self._demand(bidder, tuple(lots))

    def welfare(self, sale: LotSale) -> Fraction:
        return sum((self.value(bidder, lot.goods) for bidder, lot in sale.items()), ZERO)

    def revenue(self, sale: LotSale) -> Fraction:
        return sum(
            (lot.price for bidder, lot in sale.items() if not self.market.bidders[bidder].seller), ZERO
        )

    def optimum(self) -> Allocation:
        self.known_optimum = self.known_optimum or efficient(
            self.market, Limited(self.control, self._patience)
        )
        return self.known_optimum

    @property
    def best_holdings(self) -> Holdings:
        """What each winner holds in the efficient allocation, which need not give out every unit."""
        awards = self.optimum().awards
        self.control.check()
        return {bidder: award.goods for bidder, award in enumerate(awards) if award.value}

    def completed(self, holdings: Holdings, host: int) -> Holdings:
        """With every unit that nobody holds given to the host."""
        others = Bundle.total(goods for bidder, goods in holdings.items() if bidder != host)
        return holdings | {host: self.supply - others}

    @cached_property
    def grand_lot(self) -> LotSale:
        """Everything as one lot, to whoever values it most and at that value: always an equilibrium."""
        winner = max(self.everyone, key=lambda bidder: self.value(bidder, self.supply))
        return {winner: Lot(self.supply, self.value(winner, self.supply))} if self.supply else {}

    def dearest(self, sale: LotSale) -> LotSale:
        """The equilibrium's lots at their highest prices."""
        return self.supported({bidder: lot.goods for bidder, lot in sale.items()}) or sale

    def supported(self, holdings: Holdings) -> LotSale | None:
        """The highest prices at which everyone is content with these lots; None if there are no such prices.

        No price can exceed its holder's value less the most that he could gain at prices known to be at least
        as high. Lowering prices so settles within one pass for each lot, if it ever does.
        """
        sale = {bidder: Lot(goods, self.value(bidder, goods)) for bidder, goods in holdings.items()}
        for _ in range(len(sale) + 1):
            before = dict(sale)
            for place, (bidder, goods) in enumerate(holdings.items()):
                choice = self.demand(bidder, list(sale.values()))
                price = self.value(bidder, goods) - choice.gain
                if price < sale[bidder].price and (price < 0 or place in choice.lots):
                    return None
                sale[bidder] = Lot(goods, price)
            if sale == before:
                losers = (bidder for bidder in self.everyone if bidder not in sale)
                return (
                    None if any(self.demand(bidder, list(sale.values())).gain for bidder in losers) else sale
                )
        return None
