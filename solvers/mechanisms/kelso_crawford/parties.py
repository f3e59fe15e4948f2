"""Who bids. A party is bound by what it holds, and says only what it would add at the asking prices."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from solvers.checks.properties.table import tabulate
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.languages import Additive, Dots, Packages, Units, Valuation
from solvers.market.languages.packages import Agent, agent_value

Vector = tuple[int, ...]
"""Units of each good, in the market's order."""


class Party(ABC):
    def __init__(self, market: Market, bidder: int | None, scale: int) -> None:
        self._market, self._scale = market, scale
        self.bidder = bidder
        """Its place in the market; None for the seller, who bids to keep what is worth less than it costs."""

    @abstractmethod
    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        """The further units that it would like best. Prices are in ticks."""

    def _ticks(self, money: Fraction) -> int:
        return int(money * self._scale)

    def _bundle(self, units: Sequence[int]) -> Bundle:
        return Bundle(zip(self._market.names, units, strict=True))


class _Agent(Party):
    def __init__(self, market: Market, bidder: int, scale: int, agent: Agent) -> None:
        super().__init__(market, bidder, scale)
        self._agent = agent
        self._bids = [
            ([bid.bundle[name] for name in market.names], self._ticks(bid.value))
            for bid in agent
            if bid.bundle <= market.supply
        ]

    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        best, wish = self._ticks(agent_value(self._agent, self._bundle(held))), (0,) * len(held)
        for bundle, value in self._bids:
            lacking = tuple(max(0, needed - units) for needed, units in zip(bundle, held, strict=True))
            if (gain := value - sum(map(int.__mul__, lacking, asks))) > best:
                best, wish = gain, lacking
        return wish


class _Greedy(Party):
    """With substitutes, the best addition is found one unit at a time."""

    def __init__(self, market: Market, bidder: int, scale: int, bids: Valuation, control: Control) -> None:
        super().__init__(market, bidder, scale)
        self._bids, self._control, self._known = bids, control, dict[Vector, list[int]]()
        # Dot bids are not held to the supply together: one too many is enough to drive the price up.
        self._limits = [good.supply + isinstance(bids, Dots) for good in market.goods]

    def _marginals(self, units: Vector) -> list[int]:
        """What one more unit of each good would add."""
        if units not in self._known:
            self._control.check()
            bundle = self._bundle(units)
            value = self._bids.value(bundle)
            self._known[units] = [
                self._ticks(self._bids.value(bundle + Bundle.of(name)) - value) if count < limit else 0
                for name, count, limit in zip(self._market.names, units, self._limits, strict=True)
            ]
        return self._known[units]

    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        best = held
        while max(gains := list(map(int.__sub__, self._marginals(best), asks)), default=0) > 0:
            good = gains.index(max(gains))
            best = (*best[:good], best[good] + 1, *best[good + 1 :])
        return tuple(map(int.__sub__, best, held))


class _Thorough(Party):
    """Weighs every bundle."""

    def __init__(self, market: Market, bidder: int, scale: int, control: Control) -> None:
        super().__init__(market, bidder, scale)
        table = tabulate(market.bidders[bidder].valuation, market.supply, control, scale)
        points = np.vstack([table.points[:1], table.by_size()])
        self._values = np.array([int(table.ticks[tuple(point)]) for point in points], dtype=object)
        self._bundles = np.zeros((len(points), len(market.goods)), dtype=int)
        self._bundles[:, [market.order[name] for name in market.supply]] = points

    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        larger = (self._bundles >= held).all(axis=1)
        additions = self._bundles[larger] - held
        gains = self._values[larger] - additions @ np.array(asks, dtype=object)
        return tuple(additions[gains.argmax()].tolist())


class _Keeper(Party):
    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        """She takes back the units that lose money, and the least profitable of those past her capacity."""
        market, wish = self._market, [0] * len(held)
        margins = sorted(
            (asks[index] - self._ticks(good.cost.marginal(unit)), index)
            for index, good in enumerate(market.goods)
            for unit in range(1, good.supply - held[index] + 1)
        )
        over = 0 if market.capacity is None else len(margins) - market.capacity
        for place, (margin, index) in enumerate(margins):
            wish[index] += margin < 0 or place < over
        return tuple(wish)


def must_weigh_every_bundle(bids: Valuation) -> bool:
    return (isinstance(bids, Units) and not bids.diminishing) or (
        isinstance(bids, Additive) and bids.budget is not None
    )


def parties(market: Market, scale: int, control: Control) -> list[Party]:
    """In the order of their turns. Each agent bids on its own, and the seller last."""
    found: list[Party] = []
    for index, bidder in enumerate(market.bidders):
        control.check()
        bids = bidder.valuation
        if isinstance(bids, Packages):
            found += [_Agent(market, index, scale, agent) for agent in bids.agents]
        elif must_weigh_every_bundle(bids):
            found.append(_Thorough(market, index, scale, control))
        else:
            found.append(_Greedy(market, index, scale, bids, control))
    return [*found, _Keeper(market, None, scale)]
