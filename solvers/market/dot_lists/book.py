"""Every dot bid of a market in one table of whole numbers."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solvers.market.languages.dots import Dots
from solvers.market.model import Market
from solvers.market.seller import Seller
from solvers.money import common_scale
from solvers.optimise.whole import Whole, holding, magnitude, summable, whole_array


@dataclass(frozen=True, eq=False)
class DotBook:
    """A plain market's dot bids in ticks, as the product-mix algorithms take them."""

    values: Whole
    """Money times `scale`. Row 0 stands for rejection, the others for the goods; each bid has a column."""
    weights: Whole
    owners: NDArray[np.intp]
    """Each bid's bidder, by index in the market."""
    scale: int
    """It also makes the seller's costs whole."""

    @classmethod
    def of(cls, market: Market) -> Self:
        """Bidders in other languages are left out."""
        lists = [bids if isinstance(bids := one.valuation, Dots) else Dots() for one in market.bidders]
        # Neighbours with the same columns are taken together, since there may be thousands of short lists.
        alike = groupby(lists, lambda bids: (bids.goods, bids.scale))
        runs = [(*columns, np.concatenate([bids.ticks for bids in run])) for columns, run in alike]
        scale = math.lcm(common_scale(Seller(market).amounts()), *{own for _, own, _ in runs})
        largest = max((magnitude(table) * (scale // own) for _, own, table in runs), default=0)
        counts = [len(bids.weights) for bids in lists]
        values: Whole = np.zeros((len(market.goods) + 1, sum(counts)), dtype=holding(4 * largest))
        start = 0
        for goods, own_scale, table in runs:
            known = [column for column, good in enumerate(goods) if good in market.order]
            rows = [market.order[goods[column]] + 1 for column in known]
            block = table.astype(values.dtype).T[known]
            values[rows, start : start + len(table)] = block * (scale // own_scale) if block.any() else 0
            start += len(table)
        weights = summable(np.concatenate([whole_array([]), *(bids.weights for bids in lists)]))
        return cls(values, weights, np.repeat(np.arange(len(lists)), counts), scale)

    def ticks(self, money: Fraction) -> int:
        return money.numerator * self.scale // money.denominator

    def money(self, ticks: int) -> Fraction:
        return Fraction(ticks) if self.scale == 1 else Fraction(ticks, self.scale)
