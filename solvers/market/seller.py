"""The seller's side: what the cost function graph makes a sale cost (Finster 2025, Definitions 5 to 7)."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from solvers.market.bundle import Bundle
from solvers.market.costs import Cost
from solvers.market.model import Market
from solvers.money import ZERO

Sale = Mapping[Bundle, int]
"""Copies sold of each package: Finster's partition k."""


class Seller:
    """Safe to build on an invalid market: links that are no legal arcs are passed over."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._good_costs = {good.name: good.cost for good in market.goods}
        self.node_costs = {node.bundle: node.cost for node in market.packaging}
        self._totals: dict[tuple[str | Bundle, int], Fraction] = {}
        self._reach: dict[Bundle, tuple[Bundle, ...]] = {}
        for node in sorted(market.packaging, key=lambda node: node.bundle.size):
            below = (part for link in node.links if link < node.bundle for part in self.reach(link))
            self._reach[node.bundle] = tuple(dict.fromkeys((node.bundle, *below)))

    def reach(self, package: Bundle) -> tuple[Bundle, ...]:
        """The nodes at which a copy of the package takes a step, itself first; none if it is no node."""
        return self._reach.get(package, ())

    def steps_taken(self, sale: Sale) -> Counter[Bundle]:
        """The steps that the sale takes at each node: Finster's r_S."""
        steps: Counter[Bundle] = Counter()
        for package, copies in sale.items():
            for node in self.reach(package):
                steps[node] += copies
        return steps

    def can_sell(self, sale: Sale) -> bool:
        """Whether the sale respects the supply, the capacity and every hard cap."""
        units, capacity = units_sold(sale), self._market.capacity
        if not units <= self._market.supply or (capacity is not None and units.size > capacity):
            return False
        caps = ((self.node_costs[node].cap, steps) for node, steps in self.steps_taken(sale).items())
        return all(cap is None or steps <= cap for cap, steps in caps)

    def cost(self, sale: Sale) -> Fraction:
        """Finster's C⁰(k)."""
        steps = self.steps_taken(sale).items()
        packaging = (self._total(node, self.node_costs[node], count) for node, count in steps)
        return sum(filter(None, packaging), self.goods_cost(units_sold(sale)))

    def goods_cost(self, units: Bundle) -> Fraction:
        """The cost of these units, without packaging."""
        costs = self._good_costs
        totals = (self._total(good, costs[good], count) for good, count in units.items() if good in costs)
        return sum(filter(None, totals), ZERO)

    def _total(self, vertex: str | Bundle, cost: Cost, steps: int) -> Fraction:
        if (key := (vertex, steps)) not in self._totals:
            self._totals[key] = cost.total(steps) if any(cost.amounts) else ZERO
        return self._totals[key]

    def stand_alone_cost(self, package: Bundle) -> Fraction:
        """The cost of selling one copy and nothing else, below which no price falls."""
        return self.cost({package: 1})


def units_sold(sale: Sale) -> Bundle:
    return Bundle.total(package if copies == 1 else package * copies for package, copies in sale.items())
