"""Goods that no bidder tells apart are units of one kind, and only their number matters."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np

from solvers.checks.properties.table import Ticks, first_units, table_size, tabulate
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.languages import Additive, Assignment, Dots, Matroid, Packages, Units, Valuation
from solvers.market.languages.matroid import Uniform


class Kinds:
    """A bundle is known by its index in the table of every number of units of every kind.

    The index of a union of disjoint bundles is the sum of their indices.
    """

    def __init__(self, market: Market) -> None:
        self._market = market
        marks = zip(
            market.supply, *(_marks(one.valuation, market.supply) for one in market.bidders), strict=True
        )
        kinds: dict[tuple[Hashable, ...], dict[str, int]] = {}
        for good, *mark in marks:
            kinds.setdefault(tuple(mark), {})[good] = market.supply[good]
        self.members = [Bundle(goods) for goods in kinds.values()]
        self._supply = Bundle((next(iter(goods)), goods.size) for goods in self.members)
        self.bundle_count = table_size(self._supply)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(units + 1 for units in self._supply.values())

    def table(self, valuation: Valuation, scale: int, control: Control) -> Ticks:
        if isinstance(valuation, Matroid) and len(self.members) < len(self._market.supply):
            values = []
            for index in range(self.bundle_count):
                control.check()
                values.append(int(valuation.value(self.bundles([index])[0]) * scale))
            return np.array(values, dtype=object).reshape(self.shape)
        return tabulate(valuation, self._supply, control, scale).ticks

    def bundles(self, indices: Sequence[int]) -> list[Bundle]:
        """Disjoint bundles of actual goods with these indices."""
        left, found = list(self.members), []
        for index in indices:
            counts = np.unravel_index(index, self.shape)
            parts = [first_units(goods, int(count)) for goods, count in zip(left, counts, strict=True)]
            left = [goods - part for goods, part in zip(left, parts, strict=True)]
            found.append(Bundle.total(parts))
        return found


def _marks(valuation: Valuation, supply: Bundle) -> Iterable[Hashable]:
    """For each good, a mark that is the same for goods whose units this bidder does not tell apart."""
    match valuation:
        case Units():
            return [None] * len(supply)
        case Additive(values=values):
            return (dict(values).get(good, 0) for good in supply)
        case Dots():
            return map(tuple, valuation.table(list(supply), valuation.scale).T.tolist())
        case Matroid(values=values, matroid=matroid):
            weights = dict(values)
            uniform = isinstance(matroid, Uniform)
            single = {good for good, units in supply.items() if units == 1 or matroid == Uniform(1)}
            return (
                weights.get(good, 0) and (weights[good] if uniform and good in single else good)
                for good in supply
            )
        case Packages(agents=agents):
            named = {good for agent in agents for bid in agent for good in bid.bundle}
        case Assignment(variables=uses):
            named = {use.good for use in uses}
        case _:
            named = set(supply)
    return (good if good in named else None for good in supply)
