"""Finster's Algorithm 2: raise the price of every package that is demanded more often than it is supplied."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solvers.mechanisms.rounds.pace import Pace
from solvers.mechanisms.rounds.packages.seller import Offer, Preferences, Supplier
from solvers.money import common_scale
from solvers.optimise.whole import Whole, holding, magnitude, times


class Buyers(NamedTuple):
    bidders: Sequence[int]
    """Their places in the market."""
    values: Whole
    """A row for each, and a column for each package, smallest first, in ticks."""
    scale: int


class Reports(NamedTuple):
    demands: tuple[int | None, ...]
    """Each buyer's package; None if it has nothing to gain."""
    supply: Offer

    @property
    def wanted(self) -> Counter[int]:
        return Counter(package for package in self.demands if package is not None)

    @property
    def over_demanded(self) -> list[int]:
        return sorted(self.wanted - Counter(self.supply))


@dataclass(frozen=True)
class Ascent:
    """A finished auction."""

    reserves: Sequence[Fraction]
    increment: Fraction
    reports: Sequence[Reports]
    rises: Mapping[int, Sequence[int]]
    """For each package that was ever over-demanded, the rounds in which it was."""

    @property
    def count(self) -> int:
        return len(self.reports)

    @property
    def travel(self) -> int:
        return max(map(len, self.rises.values()), default=0)

    def squeezed_out(self) -> list[tuple[int, int | None]]:
        """Each copy that is supplied but not demanded at the end, and the buyer who must take it, if any.

        A package whose price never rose stays with the seller. Any other goes to a buyer who asked for it at
        its last price or the one before: the latest to do so, and first those who have won least.
        """
        demands, supply = self.reports[-1]
        won = Counter(buyer for buyer, package in enumerate(demands) if package is not None)
        takers: list[tuple[int, int | None]] = []
        for package, copies in (Counter(supply) - self.reports[-1].wanted).items():
            if package not in self.rises:
                takers += [(package, None)] * copies
                continue
            last = {
                buyer: index
                for index in range(self.rises[package][-1], self.count)
                for buyer, demanded in enumerate(self.reports[index].demands)
                if demanded == package
            }
            held = Counter(buyer for buyer in last if demands[buyer] == package)
            for _ in range(copies):
                _, _, _, taker = min((held[buyer], -last[buyer], won[buyer], buyer) for buyer in last)
                held[taker] += 1
                won[taker] += 1
                takers.append((package, taker))
        return takers


def play(buyers: Buyers, seller: Preferences, reserves: Sequence[Fraction], pace: Pace) -> Ascent:
    scale = common_scale([Fraction(1, buyers.scale), pace.increment])
    step, prices = int(pace.increment * scale), [int(reserve * scale) for reserve in reserves]
    values = times(buyers.values, scale // buyers.scale)
    kind = holding(2 * max([magnitude(values) + step, *prices]))
    # Column 0 is the empty package, which a buyer with nothing to gain thus chooses first.
    gains: Whole = np.zeros((len(values), len(prices) + 1), dtype=kind)
    gains[:, 1:] = values - np.array(prices, dtype=kind)
    supplier, history = Supplier(seller, scale), list[Reports]()
    rises: defaultdict[int, list[int]] = defaultdict(list)
    while True:
        pace.begin(len(history) + 1)
        demands = tuple(column - 1 if column else None for column in gains.argmax(axis=1).tolist())
        reports = Reports(demands, supplier.offer())
        history.append(history[-1] if history and history[-1] == reports else reports)
        if not (rising := reports.over_demanded):
            return Ascent(reserves, pace.increment, history, dict(rises))
        for package in rising:
            rises[package].append(len(history) - 1)
            prices[package] += step
            gains[:, package + 1] -= step
            supplier.repriced(package, prices[package])
