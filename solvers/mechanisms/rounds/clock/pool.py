"""The market as a pool of units, in which one price settles all the others."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from solvers.market import Bundle, Market
from solvers.market.languages import Dots
from solvers.mechanisms.entry import needs_package_prices, not_linear_in_money
from solvers.mechanisms.rounds.log import item_prices
from solvers.money import ZERO
from solvers.outcome import Price


def why_no_pool(market: Market, instead: str) -> str | None:
    if reason := not_linear_in_money(market) or needs_package_prices(market):
        return reason
    if not any(good.supply > 0 for good in market.goods):
        return f"A clock needs at least one unit to sell; add a supply, or use {instead}."
    if _interchangeable(market):
        return None
    goods, capacity = [good for good in market.goods if good.supply > 0], market.capacity
    if capacity is None or any(good.supply < capacity for good in goods):
        return (
            "One clock can sell several goods only under a capacity that each could fill alone; use "
            f"{instead}."
        )
    if any(cost != good.cost.first for good in goods for _, cost in good.cost.runs(capacity)):
        return f"One clock can sell several goods only if the cost of each is flat; use {instead}."
    return None


def _interchangeable(market: Market) -> bool:
    return len(market.supply) == 1 or market.languages <= {"units"}


@dataclass(frozen=True)
class Pool:
    market: Market
    premiums: Mapping[str, Fraction]
    """Lahaie and Lubin's δ: what a unit of each good costs on top of the clock price. Cheapest first."""
    stock: Sequence[tuple[Fraction, str, int]]
    """(cost, good, units) for the K units that the seller can sell, cheapest first, without premiums."""
    floor: Fraction
    """The lowest clock price."""
    idle_prices: Mapping[str, Fraction]
    """For each good that has no supply, a price at which nobody asks for it."""

    @classmethod
    def of(cls, market: Market) -> Self:
        goods = sorted((good for good in market.goods if good.supply), key=lambda good: good.cost.first)
        floor, alike = goods[0].cost.first, _interchangeable(market)
        room = market.room
        stock = []
        runs = ((cost, good.name, units) for good in goods for units, cost in good.cost.runs(good.supply))
        for cost, name, units in sorted(runs, key=lambda run: run[0]):
            if room:
                stock.append((cost, name, min(units, room)))
                room -= min(units, room)
        premiums = {good.name: ZERO if alike else good.cost.first - floor for good in goods}
        idle = {
            good.name: max([good.cost.first, *_dot_values(market, good.name)])
            for good in market.goods
            if not good.supply
        }
        return cls(market, premiums, stock, floor, idle)

    @property
    def units(self) -> int:
        """K."""
        return sum(units for _, _, units in self.stock)

    def quote(self, clock: Fraction) -> dict[str, Fraction]:
        """Every good's price at this clock price, as far as bidders are concerned."""
        return {good: clock + premium for good, premium in self.premiums.items()} | dict(self.idle_prices)

    def prices(self, clock: Fraction) -> tuple[Price, ...]:
        """The posted prices, none of which is below its good's cost."""
        quote = self.quote(clock)
        return item_prices(
            self.market, (max(quote[good.name], good.cost.first) for good in self.market.goods)
        )

    def premium(self, bundle: Bundle) -> Fraction:
        return bundle.price(self.premiums)

    def cheapest(self, count: int) -> Bundle:
        """The first units that the seller would part with."""
        taken = []
        for _, good, units in self.stock:
            taken.append({good: min(units, count)})
            count -= min(units, count)
        return Bundle.total(taken)

    def delivered(self, bundles: Sequence[Bundle]) -> list[Bundle]:
        """What the winners of these bundles get. Where they see no difference, that is the cheapest units."""
        if not _interchangeable(self.market):
            return list(bundles)
        dealt, deliveries = 0, []
        for bundle in bundles:
            deliveries.append(self.cheapest(dealt + bundle.size) - self.cheapest(dealt))
            dealt += bundle.size
        return deliveries


def _dot_values(market: Market, good: str) -> Iterable[Fraction]:
    """Dot bids alone go on asking for a good that has no supply."""
    for bidder in market.bidders:
        if isinstance(bids := bidder.valuation, Dots):
            yield Fraction(int(bids.table([good], bids.scale).max(initial=0)), bids.scale)
