"""The clocks of the main economy and of the marginal economies (Lahaie and Lubin 2025, Algorithm 1).

Every economy that has not cleared moves in every round. So those that rise share one price, and those that
fall share another. A moving line turns about the size just reported, which keeps each of a bidder's lines
touching its value curve. Under their lower envelope the bidder's least demand is therefore that at its
highest price, and its greatest demand that at its lowest: one report serves all the economies.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from solvers.mechanisms.rounds.clock.pool import Pool
from solvers.mechanisms.rounds.clock.schedule import Schedule
from solvers.mechanisms.rounds.pace import Pace
from solvers.money import common_scale

Economy = int | None
"""The index of the bidder who is left out; None for the main economy."""


class Dial:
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


class Proxy:
    """A sincere bidder. It treats a value between two levels as the lower one, and so never overbids."""

    def __init__(self, schedule: Schedule, dial: Dial) -> None:
        self._sizes = schedule.sizes
        self._exits = [-dial.level_below(marginal) for marginal in schedule.marginals]

    def least(self, level: int) -> int:
        """κ̲: the size of its smallest demanded bundle."""
        return self._sizes[bisect_left(self._exits, -level)]

    def greatest(self, level: int) -> int:
        """κ̄."""
        return self._sizes[bisect_right(self._exits, -level)]


class Supply:
    """The least and the most units that the seller is content to sell."""

    def __init__(self, pool: Pool, dial: Dial) -> None:
        self._levels = [dial.level_above(cost) for cost, _, _ in pool.stock]
        self._sizes = list(accumulate((units for _, _, units in pool.stock), initial=0))

    def least(self, level: int) -> int:
        return self._sizes[bisect_left(self._levels, level)]

    def greatest(self, level: int) -> int:
        return self._sizes[bisect_right(self._levels, level)]


class Line(NamedTuple):
    """What the reports between the start and one level add up to, in the dial's ticks."""

    offsets: Sequence[int]
    """α for each bidder."""
    profit: int
    """How much more the seller makes than at the start."""


@dataclass(frozen=True)
class Clocks:
    """A finished auction."""

    dial: Dial
    bidders: Sequence[Proxy]
    supply: Supply
    stops: Mapping[Economy, int]
    """The level at which each economy cleared, which it reached by moving in every round from the first."""
    lines: Mapping[int, Line]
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
        return Fraction(gap + main.profit - marginal.profit, self.dial.scale)


def play(
    pool: Pool, schedules: Sequence[Schedule], economies: Sequence[Economy], start: Fraction, pace: Pace
) -> Clocks:
    dial = Dial(start, pace.increment, pool.floor)
    bidders, supply = [Proxy(schedule, dial) for schedule in schedules], Supply(pool, dial)
    opening = Line([0] * len(bidders), 0)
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
            step, (offsets, profit) = dial.ticks(level + way) - dial.ticks(level), latest[way]
            turned = [offset - step * size for offset, size in zip(offsets, sizes, strict=True)]
            latest[way] = Line(turned, profit + step * offered)
        index += 1
    return Clocks(dial, bidders, supply, stops, lines)
