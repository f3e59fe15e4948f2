"""Auctions in which one clock price sells a pool of units (Lahaie and Lubin 2025, Algorithm 1).

Every economy that has not cleared moves in every round. So those that rise share one price, and those that
fall share another. A moving line turns about the size just reported, which keeps each of a bidder's lines
touching its value curve. Under their lower envelope the bidder's least demand is therefore that at its
highest price, and its greatest demand that at its lowest: one report serves all the economies.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import accumulate
from typing import Any, NamedTuple, Self

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.checks.universal import Pooled, supporting_prices
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.mechanisms.rounds.ending import award, ended, not_substitutes
from solvers.mechanisms.rounds.pace import Pace
from solvers.mechanisms.rounds.pool import DemandCurve, Pool, demand_curves
from solvers.mechanisms.rounds.voice import Voice
from solvers.money import common_scale
from solvers.optimise.whole import pro_rata
from solvers.outcome import Award, Outcome, Round, Table

Economy = int | None
"""The index of the bidder who is left out; None for the main economy."""


class PriceGrid:
    """The prices that a clock can show. Level 0 is the start, and the lowest level is the floor."""

    def __init__(self, start: Fraction, increment: Fraction, floor: Fraction) -> None:
        self.start, self.increment = max(start, floor), increment
        self.scale = common_scale([self.start, increment, floor])
        self._start, self._step, self._floor = (int(x * self.scale) for x in (self.start, increment, floor))
        self.lowest = (self._floor - self._start) // self._step

    def ticks(self, level: int) -> int:
        return max(self._floor, self._start + level * self._step)

    def price(self, level: int) -> Fraction:
        return Fraction(self.ticks(level), self.scale)

    def level_below(self, amount: Fraction) -> int:
        return max(self.lowest, (amount - self.start) // self.increment)

    def level_above(self, amount: Fraction) -> int:
        if amount * self.scale <= self._floor:
            return self.lowest
        return -((self.start - amount) // self.increment)


class ProxyBidder:
    """A sincere bidder. It treats a value between two levels as the lower one, and so never overbids."""

    def __init__(self, curve: DemandCurve, grid: PriceGrid) -> None:
        self._sizes = curve.sizes
        self._exits = [-grid.level_below(marginal) for marginal in curve.marginals]

    def least(self, level: int) -> int:
        """κ̲: the size of its smallest demanded bundle."""
        return self._sizes[bisect_left(self._exits, -level)]

    def greatest(self, level: int) -> int:
        """κ̄."""
        return self._sizes[bisect_right(self._exits, -level)]


class SupplyCurve:
    """The least and the most units that the seller is content to sell."""

    def __init__(self, pool: Pool, grid: PriceGrid) -> None:
        self._levels = [grid.level_above(cost) for _, _, cost in pool.stock]
        self._sizes = list(accumulate((units for _, units, _ in pool.stock), initial=0))

    def least(self, level: int) -> int:
        return self._sizes[bisect_left(self._levels, level)]

    def greatest(self, level: int) -> int:
        return self._sizes[bisect_right(self._levels, level)]


class ReportSum(NamedTuple):
    """What the reports between the start and one level add up to, in the grid's ticks."""

    offsets: Sequence[int]
    """α for each bidder."""
    profit: int
    """How much more the seller makes than at the start."""


@dataclass(frozen=True)
class Clocks:
    """A finished auction."""

    grid: PriceGrid
    bidders: Sequence[ProxyBidder]
    supply: SupplyCurve
    stops: Mapping[Economy, int]
    """The level at which each economy cleared, which it reached by moving in every round from the first."""
    lines: Mapping[int, ReportSum]
    """For each of those levels."""

    @property
    def travel(self) -> int:
        return max(map(abs, self.stops.values()))

    @property
    def count(self) -> int:
        return self.travel + 1

    def level(self, economy: Economy, index: int) -> int:
        """In the round with this index."""
        return max(-index, min(index, self.stops[economy]))

    def members(self, economy: Economy) -> int:
        return len(self.bidders) - (economy is not None)

    def discount(self, bidder: int) -> Fraction:
        """How much better off the others and the seller are at the price without the bidder's rivalry.

        Its bill at the main economy's price, less this, is its Vickrey payment: formula (3) on these lines.
        """
        main, marginal = (self.lines[self.stops[economy]] for economy in (None, bidder))
        gap = sum(main.offsets) - main.offsets[bidder] - sum(marginal.offsets) + marginal.offsets[bidder]
        return Fraction(gap + main.profit - marginal.profit, self.grid.scale)


def play(
    pool: Pool, curves: Sequence[DemandCurve], economies: Sequence[Economy], start: Fraction, pace: Pace
) -> Clocks:
    """Move each economy's clock until its bidders' demand brackets the seller's supply."""
    grid = PriceGrid(start, pace.increment, pool.floor)
    bidders, supply = [ProxyBidder(curve, grid) for curve in curves], SupplyCurve(pool, grid)
    opening = ReportSum([0] * len(bidders), 0)
    stops, lines = dict.fromkeys(economies, 0), {0: opening}
    moving, latest = {1: list(economies), -1: list(economies)}, {1: opening, -1: opening}
    index = 0
    while any(moving.values()):
        pace.begin(index + 1)
        for way, waiting in moving.items():
            if not waiting:
                continue
            level = way * index
            sizes = [bidder.least(level) if way > 0 else bidder.greatest(level) for bidder in bidders]
            offered = supply.greatest(level) if way > 0 else supply.least(level)
            excess = sum(sizes) - offered
            moving[way] = [out for out in waiting if way * (excess - (0 if out is None else sizes[out])) > 0]
            if len(moving[way]) < len(waiting):
                lines[level] = latest[way]
            stops.update(dict.fromkeys(moving[way], level + way))
            step, (offsets, profit) = grid.ticks(level + way) - grid.ticks(level), latest[way]
            turned = [offset - step * size for offset, size in zip(offsets, sizes, strict=True)]
            latest[way] = ReportSum(turned, profit + step * offered)
        index += 1
    return Clocks(grid, bidders, supply, stops, lines)


VICKREY_PROMISES = (promises.efficient, promises.vickrey, supporting_prices, promises.individually_rational)
DIMINISHING = Mirrored(
    "Each further unit is worth no more to a bidder than the one before.",
    "No {bidder} would take a lower {price} for a further unit than for the one before.",
)
_VICKREY = Mirrored(f"{promises.VICKREY_CLAIM}.", f"{promises.VICKREY_CLAIM.buying}.")


@dataclass(frozen=True)
class PoolAuction:
    """A pool and its bidders."""

    pool: Pool
    curves: Sequence[DemandCurve]
    unmet: tuple[str, ...]
    """Warnings about bidders whose demand may skip sizes."""

    @classmethod
    def of(cls, market: Market, control: Control) -> Self:
        pool = Pool.of(market)
        return cls(pool, demand_curves(pool, control), not_substitutes(market, control))

    @property
    def market(self) -> Market:
        return self.pool.market

    @cached_property
    def voice(self) -> Voice:
        return Voice(self.market)

    @cached_property
    def economies(self) -> list[Economy]:
        """The main economy, then one without each buyer."""
        return [None, *(index for index, bidder in enumerate(self.market.bidders) if not bidder.seller)]

    def spell_clock(self, clock: Fraction) -> str:
        """Where the lowest bid wins no good need be the cheapest, so the clock's good is named."""
        named = self.voice.lowest and len(self.pool.premiums) > 1
        return self.voice.price(self.pool.lead, clock) + f" for {self.pool.lead}" * named

    def economy_name(self, economy: Economy) -> str:
        return "Everyone" if economy is None else f"Without {self.market.bidders[economy].name}"

    def run_clocks(self, economies: Sequence[Economy], start: Fraction, pace: Pace) -> tuple[Pace, Clocks]:
        top = max([start, self.pool.floor, *(one.marginals[0] for one in self.curves if one.marginals)])
        return pace.hold(partial(play, self.pool, self.curves, economies, start), top - self.pool.floor)

    def final_sizes(self, clocks: Clocks) -> list[int]:
        """From the sizes that are demanded on the main economy's line. Other lines would mislead."""
        return self.sizes_at(clocks.grid, clocks.stops[None])

    def sizes_at(self, grid: PriceGrid, level: int) -> list[int]:
        bidders, supply = [ProxyBidder(curve, grid) for curve in self.curves], SupplyCurve(self.pool, grid)
        least = [bidder.least(level) for bidder in bidders]
        greatest = [bidder.greatest(level) for bidder in bidders]
        # At the floor every unit that is still demanded is worth more than it costs.
        total = supply.greatest(level) if level == grid.lowest else supply.least(level)
        return self._rationed(least, greatest, total)

    def _rationed(self, least: Sequence[int], greatest: Sequence[int], total: int) -> list[int]:
        """Sizes within these ends, as near to the total as they can be, and pro rata where bidders allow."""
        claims = [high - low for low, high in zip(least, greatest, strict=True)]
        spare = max(0, min(total - sum(least), sum(claims)))
        sizes = [low + share for low, share in zip(least, pro_rata(spare, claims), strict=True)]
        if not self.unmet or all(map(self._would_take, range(len(sizes)), sizes)):
            return sizes
        sizes = list(least)
        for bidder in sorted(range(len(sizes)), key=lambda bidder: -claims[bidder]):
            size = least[bidder] + min(spare, claims[bidder])
            taken = size if self._would_take(bidder, size) else self.curves[bidder].corner_within(size).size
            sizes[bidder] = max(taken, least[bidder])
            spare -= sizes[bidder] - least[bidder]
        return sizes

    def _would_take(self, bidder: int, size: int) -> bool:
        curve = self.curves[bidder]
        return self._worth(bidder, curve.bundle(size)) >= curve.worth(size)

    def _worth(self, bidder: int, bundle: Bundle) -> Fraction:
        return self.market.bidders[bidder].valuation.value(bundle) - self.pool.premium(bundle)

    def awards(self, sizes: Sequence[int], bills: Sequence[Fraction]) -> tuple[Award, ...]:
        """The bills are for units at clock prices. The goods' premiums are added here."""
        chosen = [curve.bundle(size) for curve, size in zip(self.curves, sizes, strict=True)]
        awards = []
        for index, (bidder, bundle) in enumerate(
            zip(self.market.bidders, self.pool.delivered(chosen), strict=True)
        ):
            premium = self.pool.premium(bundle)
            value = None if self.unmet else self.curves[index].worth(bundle.size) + premium
            awards.append(award(bidder, bundle, bills[index] + premium, value))
        return tuple(awards)

    def vickrey_awards(self, clocks: Clocks) -> tuple[Award, ...]:
        sizes, price = self.final_sizes(clocks), clocks.grid.price(clocks.stops[None])
        bills = [size * price for size in sizes]
        for bidder in self.economies:
            if bidder is not None and sizes[bidder]:
                # The second amount is the larger only if the bidder's demand has gaps.
                alone = clocks.grid.price(clocks.stops[bidder])
                bills[bidder] = max(bills[bidder] - clocks.discount(bidder), sizes[bidder] * alone)
        return self.awards(sizes, bills)

    def vickrey_outcome(
        self,
        awards: tuple[Award, ...],
        rounds: Sequence[Round],
        pace: Pace,
        details: Mapping[str, Any],
        tables: tuple[Table, ...],
    ) -> Outcome:
        return ended(
            self.market,
            awards,
            rounds,
            pace,
            unmet=self.unmet,
            success=_VICKREY,
            details=details,
            tables=tables,
            certificates=() if self.unmet else (Pooled(),),
        )
