"""The market. It may be unfinished or invalid: `validation.problems` says what is wrong with it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from solvers.market.bundle import Bundle, spell_bundle
from solvers.market.costs import Cost
from solvers.market.languages.base import Valuation
from solvers.market.record import Record
from solvers.market.workspace import Workspace

Position = tuple[float, float]
"""Where a node stands in the graph editor."""


@dataclass(frozen=True)
class Good(Record):
    name: str
    supply: int = 1
    cost: Cost = field(default_factory=Cost)
    position: Position | None = None


@dataclass(frozen=True)
class Node(Record):
    """A package in the cost function graph. The arcs to its single goods are implied."""

    bundle: Bundle
    cost: Cost = field(default_factory=Cost)
    links: tuple[Bundle, ...] = ()
    position: Position | None = None


@dataclass(frozen=True)
class Bidder(Record):
    name: str
    valuation: Valuation
    seller: bool = False
    """Whether these bids are the seller's own values for keeping goods."""


@dataclass(frozen=True)
class Market(Record):
    goods: tuple[Good, ...] = ()
    bidders: tuple[Bidder, ...] = ()
    packaging: tuple[Node, ...] = ()
    capacity: int | None = None
    title: str = ""
    notes: str = ""
    workspace: Workspace = field(default_factory=Workspace)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The goods' names."""
        return tuple(good.name for good in self.goods)

    @cached_property
    def order(self) -> Mapping[str, int]:
        """Each good's index, by name."""
        return {name: index for index, name in enumerate(self.names)}

    @cached_property
    def supply(self) -> Bundle:
        return Bundle((good.name, good.supply) for good in self.goods)

    @property
    def room(self) -> int:
        """The most units that can be sold in all."""
        return self.supply.size if self.capacity is None else min(self.supply.size, self.capacity)

    @property
    def capacity_binds(self) -> bool:
        """Whether the capacity keeps the seller from selling her whole supply."""
        return self.room < self.supply.size

    @property
    def languages(self) -> frozenset[str]:
        return frozenset(bidder.valuation.language for bidder in self.bidders)

    def spell(self, bundle: Bundle) -> str:
        """The bundle as "A + 2 B"."""
        return spell_bundle(bundle, self.order)

    def amounts(self) -> Iterator[Fraction]:
        """Money of which every value and cost in the market is a whole combination."""
        priced: tuple[Good | Node, ...] = (*self.goods, *self.packaging)
        for item in priced:
            yield from item.cost.amounts
        for bidder in self.bidders:
            yield from bidder.valuation.amounts()

    def same_economics(self, other: "Market") -> bool:
        """Whether a result for one is a result for the other: titles, notes and layout may differ."""
        return self is other or self._economics == other._economics

    @cached_property
    def _economics(self) -> tuple[object, ...]:
        goods = tuple(replace(good, position=None) for good in self.goods)
        nodes = tuple(replace(node, position=None) for node in self.packaging)
        return goods, nodes, self.capacity, self.bidders
