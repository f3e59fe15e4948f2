"""The auction, in Paes Leme's form (Fichtl 2023, section 2.5), with several units of a good.

A good's units are held at its price, or at the asking price one increment above. A bid takes units of the
first kind. When none is left, the asking price becomes the price.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from solvers.market import Market
from solvers.mechanisms.kelso_crawford.parties import Vector, parties
from solvers.mechanisms.rounds.pace import Pace
from solvers.money import common_scale


class Bid(NamedTuple):
    bidder: int | None
    """None for the seller."""
    good: int
    level: int
    """The increments by which the price bid is above the good's first cost."""
    outbid: tuple[int | None, ...]


class Turns(NamedTuple):
    """One round, in which every party has had its turn."""

    levels: Vector
    """Of the asking prices as it opened."""
    wanted: tuple[Vector, ...]
    """What each party held or bid for."""
    bids: tuple[Bid, ...]


@dataclass(frozen=True)
class Contest:
    """A finished auction."""

    increment: Fraction
    bidders: Sequence[int | None]
    """Of each party."""
    rounds: Sequence[Turns]
    queries: int

    @property
    def count(self) -> int:
        return len(self.rounds)

    @property
    def travel(self) -> int:
        return max(self.rounds[-1].levels, default=0)


class _Good:
    def __init__(self, supply: int, count: int) -> None:
        self.level = 0
        self.exposed = [0] * (count - 1) + [supply]
        """The units that each party holds below the asking price. At first the seller has them all."""
        self.safe = [0] * count

    def take(self, party: int, units: int) -> list[int]:
        """Give the party as many as can be had at the asking price, and say from whom."""
        outbid = []
        for other in reversed(range(len(self.safe))):
            if other != party and (taken := min(units, self.exposed[other])):
                self.exposed[other] -= taken
                self.safe[party] += taken
                units -= taken
                outbid.append(other)
        if units:
            # It wants more than the others have below the asking price, so its own units must meet that too.
            self.safe[party] += self.exposed[party]
            self.exposed[party] = 0
        if not any(self.exposed):
            self.level, self.exposed, self.safe = self.level + 1, self.safe, self.exposed
        return outbid


def play(market: Market, pace: Pace) -> Contest:
    scale = common_scale([pace.increment, *market.amounts()])
    step, floors = int(pace.increment * scale), [int(good.cost.first * scale) for good in market.goods]
    everyone = parties(market, scale, pace.control)
    goods = [_Good(good.supply, len(everyone)) for good in market.goods]
    wanted: list[Vector] = [()] * len(everyone)
    # A party that wants nothing more is not asked again until it is outbid, for prices only rise.
    restless, queries, rounds = set(range(len(everyone))), 0, list[Turns]()
    while not rounds or rounds[-1].bids:
        pace.begin(len(rounds) + 1)
        levels, bids = tuple(good.level for good in goods), []
        for place, party in enumerate(everyone):
            if place not in restless:
                continue
            pace.control.check()
            held = tuple(good.exposed[place] + good.safe[place] for good in goods)
            wish = party.wish(
                held, [floor + step * good.level for floor, good in zip(floors, goods, strict=True)]
            )
            wanted[place] = tuple(map(int.__add__, held, wish))
            queries += party.bidder is not None
            if not any(wish):
                restless.remove(place)
            for index, units in enumerate(wish):
                if units:
                    level, outbid = goods[index].level, goods[index].take(place, units)
                    restless.update(outbid)
                    bids.append(
                        Bid(party.bidder, index, level, tuple(everyone[one].bidder for one in outbid))
                    )
        rounds.append(Turns(levels, tuple(wanted), tuple(bids)))
    return Contest(pace.increment, [party.bidder for party in everyone], rounds, queries)


def settled(prices: Sequence[Fraction], step: Fraction, increment: Fraction) -> list[Fraction]:
    """The prices, rounded to multiples of the step at a threshold that none of them is on.

    For substitutes, each condition of equilibrium limits one price, or a difference of two, to a multiple of
    the step, and the auction ends within one increment of every such limit. This rounding therefore meets
    them all.
    """
    shift = increment
    while any((price + shift) % step == 0 for price in prices):
        shift += increment
    return [(price + shift) // step * step for price in prices]
