"""Move prices, each only ever one way, until no move lowers the Lyapunov function."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from solvers.mechanisms.rounds.pace import Pace, price_ceiling
from solvers.mechanisms.tatonnement.reports import Parties, PriceVector, Reports, Vector
from solvers.mechanisms.tatonnement.rules import Rule


class Leg(NamedTuple):
    """Rounds in which the same prices move, for the same excess demand. The last round is a leg too."""

    first: int
    prices: PriceVector
    direction: Vector

    def after(self, rounds: int, increment: Fraction) -> PriceVector:
        return tuple(
            price + way * rounds * increment for price, way in zip(self.prices, self.direction, strict=True)
        )


@dataclass(frozen=True)
class Walk:
    """A finished auction."""

    parties: Parties
    increment: Fraction
    legs: Sequence[Leg]

    @property
    def count(self) -> int:
        return self.legs[-1].first + 1

    @property
    def travel(self) -> int:
        return self.count - 1


def play(parties: Parties, tracks: Vector, rule: Rule, pace: Pace) -> Walk:
    """`tracks` is +1 for a good whose price rises from its cost, and −1 if it falls from above all bids."""
    increment, floors = pace.increment, parties.floors
    top = (price_ceiling(parties.market) // increment + 1) * increment
    prices = tuple(floor if track > 0 else top for floor, track in zip(floors, tracks, strict=True))
    legs, index = list[Leg](), 0
    while True:
        pace.begin(index + 1)
        reports = Reports(parties, prices)
        ways = tuple(
            track if track > 0 or price > floor else 0
            for track, price, floor in zip(tracks, prices, floors, strict=True)
        )
        direction = rule(reports, ways, pace.control)
        if (slope := reports.slope(direction)) >= 0:
            return Walk(parties, increment, [*legs, Leg(index, prices, (0,) * len(prices))])
        legs.append(leg := Leg(index, prices, direction))
        rounds = _length(parties, leg, slope, pace)
        prices, index = leg.after(rounds, increment), index + rounds


def _length(parties: Parties, leg: Leg, slope: int, pace: Pace) -> int:
    """The rounds until the slope changes. So long the rule's choice stands, and it need not be made again."""

    def goes_on(rounds: int) -> bool:
        pace.control.check()
        prices = leg.after(rounds, pace.increment)
        moves = zip(prices, parties.floors, leg.direction, strict=True)
        if any(way < 0 and price <= floor for price, floor, way in moves):
            return False
        return Reports(parties, prices).slope(leg.direction) == slope

    low, high = 0, 1
    while goes_on(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if goes_on(middle) else (low, middle)
    return high
