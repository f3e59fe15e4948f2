"""Kelso and Crawford's auction in Paes Leme's form (Fichtl 2023, section 2.5), with several units of a good.

A good's units are held at its price, or at the asking price one increment above. A bid takes units of the
first kind. When none is left, the asking price becomes the price. A party is bound by what it holds, and says
only what it would add at the asking prices.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.checks.properties.table import tabulate
from solvers.control import Control
from solvers.market import Bidder, Bundle, Market
from solvers.market.caps import limits_of
from solvers.market.languages import Valuation
from solvers.market.languages.packages import Agent, agent_value
from solvers.market.offer import MAX_BUNDLES, bundle_count
from solvers.market.seller import Seller
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.rounds.ending import ended, item_awards, not_substitutes
from solvers.mechanisms.rounds.log import PricePath, RoundLog, item_prices
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, Pace, price_ceiling, tidy_above
from solvers.mechanisms.rounds.scope import HONOURED, beyond_substitutes
from solvers.mechanisms.rounds.voice import Voice
from solvers.mechanisms.wording import counted, listed
from solvers.money import common_scale
from solvers.outcome import Outcome, Round

MOST_UNITS = 100
_MOST_TOLD = 3

Vector = tuple[int, ...]
"""Units of each good, in the market's order."""


class Party(ABC):
    """One who takes a turn: a bidder, an agent of package bids, or the seller."""

    def __init__(self, market: Market, bidder: int | None, scale: int) -> None:
        self._market, self._scale = market, scale
        self.bidder = bidder
        """Its place in the market; None for the seller, who bids to keep what is worth less than it costs."""
        self._caps = () if bidder is None else limits_of(market, market.bidders[bidder])

    @abstractmethod
    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        """The further units that it would like best. Prices are in ticks."""

    def _may_hold(self, units: Iterable[int]) -> bool:
        goods = Bundle(zip(self._market.names, units, strict=True) if self._caps else ())
        return all(cap.allows(goods) for cap in self._caps)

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
            gain = value - sum(map(int.__mul__, lacking, asks))
            if gain > best and self._may_hold(map(int.__add__, held, lacking)):
                best, wish = gain, lacking
        return wish


class _Greedy(Party):
    """With substitutes, the best addition is found one unit at a time."""

    def __init__(self, market: Market, bidder: int, scale: int, bids: Valuation, control: Control) -> None:
        super().__init__(market, bidder, scale)
        self._bids, self._control, self._known = bids, control, dict[Vector, list[int]]()
        # Dot bids and agents are not held to the supply together: one too many drives the price up.
        unbound = not bids.held_to_supply or bids.agents is not None
        self._limits = [good.supply + unbound for good in market.goods]

    def _marginals(self, units: Vector) -> list[int]:
        """What one more unit of each good would add."""
        if units not in self._known:
            self._control.check()
            bundle = self._bundle(units)
            value = self._bids.value(bundle)
            self._known[units] = [
                self._ticks(self._bids.value(bundle + Bundle.of(name)) - value)
                if count < limit and all(cap.allows(bundle + Bundle.of(name)) for cap in self._caps)
                else 0
                for name, count, limit in zip(self._market.names, units, self._limits, strict=True)
            ]
        return self._known[units]

    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        best = held
        while max(gains := list(map(int.__sub__, self._marginals(best), asks)), default=0) > 0:
            good = gains.index(max(gains))
            best = (*best[:good], best[good] + 1, *best[good + 1 :])
        return tuple(map(int.__sub__, best, held))


class _Exhaustive(Party):
    """Weighs every bundle."""

    def __init__(self, market: Market, bidder: int, scale: int, control: Control) -> None:
        super().__init__(market, bidder, scale)
        table = tabulate(market.bidders[bidder].valuation, market.supply, control, scale)
        points = np.vstack([table.points[:1], table.by_size()])
        self._values = np.array([int(table.ticks[tuple(point)]) for point in points], dtype=object)
        self._bundles = np.zeros((len(points), len(market.goods)), dtype=int)
        self._bundles[:, [market.order[name] for name in market.supply]] = points
        if self._caps:
            allowed = list(map(self._may_hold, self._bundles.tolist()))
            self._values, self._bundles = self._values[allowed], self._bundles[allowed]

    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        larger = (self._bundles >= held).all(axis=1)
        additions = self._bundles[larger] - held
        gains = self._values[larger] - additions @ np.array(asks, dtype=object)
        return tuple(additions[gains.argmax()].tolist())


class _ReserveBidder(Party):
    def __init__(self, market: Market, scale: int) -> None:
        super().__init__(market, None, scale)
        self._seller = Seller(market)
        self._eagerness = {good: 1 + index for good, index in market.order.items()}

    def wish(self, held: Vector, asks: Sequence[int]) -> Vector:
        """She takes back the units that are no part of her best sale."""
        names, released = self._market.names, self._market.supply - self._bundle(held)
        prices = {good: Fraction(ask, self._scale) for good, ask in zip(names, asks, strict=True)}
        sold = self._seller.best_response(prices, self._eagerness, released)
        return tuple(released[good] - sold[good] for good in names)


def _weighs_every_bundle(bids: Valuation, supply: Bundle) -> bool:
    return bids.agents is None and bids.held_to_supply and not bids.why_substitutes(supply)


def _agents_as_one(market: Market, bidder: Bidder) -> bool:
    return len(bidder.valuation.agents or ()) > 1 and bool(limits_of(market, bidder))


def parties(market: Market, scale: int, control: Control) -> list[Party]:
    """In the order of their turns. Each agent bids on its own, bar a shared cap, and the seller last."""
    found: list[Party] = []
    for index, bidder in enumerate(market.bidders):
        control.check()
        bids = bidder.valuation
        if bids.agents is not None and not _agents_as_one(market, bidder):
            found += [_Agent(market, index, scale, agent) for agent in bids.agents]
        elif _weighs_every_bundle(bids, market.supply):
            found.append(_Exhaustive(market, index, scale, control))
        else:
            found.append(_Greedy(market, index, scale, bids, control))
    return [*found, _ReserveBidder(market, scale)]


class Bid(NamedTuple):
    """One party's bid for more units of one good, and whom it displaced."""

    bidder: int | None
    """None for the seller."""
    good: int
    level: int
    """The increments by which the price bid is above the good's first cost."""
    outbid: tuple[int | None, ...]


class RoundOfTurns(NamedTuple):
    """One round, in which every party has had its turn."""

    levels: Vector
    """Of the asking prices as it opened."""
    wanted: tuple[Vector, ...]
    """What each party held or bid for."""
    bids: tuple[Bid, ...]


@dataclass(frozen=True)
class BiddingHistory:
    """A finished auction."""

    floors: Sequence[Fraction]
    increment: Fraction
    bidders: Sequence[int | None]
    """Of each party."""
    rounds: Sequence[RoundOfTurns]
    queries: int

    @property
    def count(self) -> int:
        return len(self.rounds)

    @property
    def travel(self) -> int:
        return max(self.rounds[-1].levels, default=0)

    def price(self, good: int, level: int) -> Fraction:
        return self.floors[good] + max(0, level) * self.increment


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


def play(market: Market, pace: Pace) -> BiddingHistory:
    """Give every party its turn, round after round, until a round has no bid."""
    scale = common_scale([pace.increment, *market.amounts()])
    floors = list(Seller(market).floors.values())
    step, openings = int(pace.increment * scale), [int(floor * scale) for floor in floors]
    everyone = parties(market, scale, pace.control)
    goods = [_Good(good.supply, len(everyone)) for good in market.goods]
    wanted: list[Vector] = [()] * len(everyone)
    # A party that wants nothing more is not asked again until it is outbid, for prices only rise.
    restless, queries, rounds = set(range(len(everyone))), 0, list[RoundOfTurns]()
    while not rounds or rounds[-1].bids:
        pace.begin(len(rounds) + 1)
        levels, bids = tuple(good.level for good in goods), []
        for place, party in enumerate(everyone):
            if place not in restless:
                continue
            pace.control.check()
            held = tuple(good.exposed[place] + good.safe[place] for good in goods)
            wish = party.wish(
                held, [opening + step * good.level for opening, good in zip(openings, goods, strict=True)]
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
        rounds.append(RoundOfTurns(levels, tuple(wanted), tuple(bids)))
    return BiddingHistory(floors, pace.increment, [party.bidder for party in everyone], rounds, queries)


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


class BiddingRounds(RoundLog):
    """A round's prices are the standing prices as it opens. The last round's are those that winners pay."""

    def __init__(self, market: Market, history: BiddingHistory, final: Sequence[Fraction]) -> None:
        self._market, self._history, self._final = market, history, final

    def __len__(self) -> int:
        return self._history.count

    def paths(self) -> list[PricePath]:
        paths, step = [], float(self._history.increment)
        for index, good in enumerate(self._market.goods):
            floor = float(self._history.floors[index])
            prices = [floor + step * max(0, turns.levels[index] - 1) for turns in self._history.rounds[:-1]]
            paths.append(
                PricePath(Bundle.of(good.name), range(len(self)), [*prices, float(self._final[index])])
            )
        return paths

    def wanted(self, index: int) -> list[Bundle]:
        """What each bidder holds or bids for."""
        names, bundles = self._market.names, [Bundle()] * len(self._market.bidders)
        for bidder, units in zip(self._history.bidders, self._history.rounds[index].wanted, strict=True):
            if bidder is not None:
                bundles[bidder] += Bundle(zip(names, units, strict=True))
        return bundles

    def written_out(self, index: int) -> Round:
        market, turns = self._market, self._history.rounds[index]
        prices = [self._history.price(good, level - 1) for good, level in enumerate(turns.levels)]
        story = " ".join(map(self._told, turns.bids[:_MOST_TOLD]))
        if len(turns.bids) > _MOST_TOLD:
            story += f" And {counted(len(turns.bids) - _MOST_TOLD, 'more bid')}."
        if index == len(self) - 1:
            story = "Nobody bids again, so each bidder wins what it holds."
            if prices != list(self._final):
                story += " Prices are rounded to the nearby ones that clear the market exactly."
            prices = list(self._final)
        offered = market.supply - Bundle(zip(market.names, turns.wanted[-1], strict=True))
        contested = {bid.good for bid in turns.bids if bid.bidder is None or bid.outbid != (None,)}
        return Round(
            item_prices(market, prices),
            story,
            tuple((bundle,) for bundle in self.wanted(index)),
            (offered,) if offered else (),
            tuple(Bundle.of(market.names[good]) for good in sorted(contested)),
        )

    def _told(self, bid: Bid) -> str:
        bidders, good, voice = self._market.bidders, self._market.names[bid.good], Voice(self._market)
        price = voice.price(good, self._history.price(bid.good, bid.level))
        rivals = listed([bidders[rival].name for rival in dict.fromkeys(bid.outbid) if rival is not None], 3)
        beats = f" and {voice.outbids} {rivals}" if rivals else ""
        if bid.bidder is None:
            return (
                f"The {voice.words.seller} would rather {voice.keep} {good} at {price}{beats and ','}{beats}."
            )
        return f"{bidders[bid.bidder].name} bids {price} for {good}{beats}."


def _limits(market: Market) -> str | None:
    if market.supply.size > MOST_UNITS:
        return f"Bidders take units from one another, which is too slow past {MOST_UNITS}"
    for bidder in market.bidders:
        if bundle_count(market.supply) > MAX_BUNDLES and _weighs_every_bundle(
            bidder.valuation, market.supply
        ):
            return f"{bidder.name} would have to weigh more than {MAX_BUNDLES:,} bundles a round"
        if _agents_as_one(market, bidder) and not bidder.valuation.why_substitutes(market.supply):
            return f"Agents bid for packages one by one, and a cap ties those of {bidder.name} together"
    return beyond_substitutes(market)


def _with_fine_bids(stated: Pace, goods: int) -> Pace:
    """An increment that divides all values promises an exact result, which takes bids in parts of it.

    Every good can end one bid out, and rounding needs a threshold that is clear of them all.
    """
    needed = (goods + 2) * stated.increment / stated.exact_step
    if not stated.exact or needed <= 1:
        return stated
    parts = int(tidy_above(needed))
    return replace(stated, increment=stated.increment / parts, parts=parts)


def _run(market: Market, options: Options, control: Control) -> Outcome:
    pace = _with_fine_bids(Pace.of(market, options, control), len(market.goods))
    pace, history = pace.hold(partial(play, market), price_ceiling(market), market.supply.size + 1)
    levels = zip(history.floors, history.rounds[-1].levels, strict=True)
    prices = [floor + (level - 1) * pace.increment for floor, level in levels]
    if pace.exact:
        prices = settled(prices, pace.exact_step, pace.increment)
    final = list(map(max, prices, history.floors))
    rounds = BiddingRounds(market, history, final)
    return ended(
        market,
        item_awards(market, rounds.wanted(-1), item_prices(market, final)),
        rounds,
        pace,
        unmet=() if control.bare else not_substitutes(market, control),
        success="The final prices clear the market.",
        details={"queries": history.queries, "bid_step": pace.increment},
    )


MECHANISM = Mechanism(
    name="kelso-crawford",
    title="Kelso–Crawford auction",
    family="Auctions in rounds",
    rank=40,
    summary=Mirrored(
        "Bidders take turns to outbid one another on single goods, until nobody wants to bid again.",
        "Each {bidder} in turn undercuts the others on single {good}s, until nobody wants to bid again.",
    ),
    explanation=Mirrored(
        "All goods are on sale at once. In its turn a bidder keeps what it holds, and may take more from "
        "the others by bidding a small step above the standing price. It is the model of the simultaneous "
        "ascending auctions used for spectrum. A bid cannot be withdrawn, so a bidder who needs two goods "
        "together may be left paying for one of them.",
        "All {good}s are open at once. In its turn a {bidder} keeps what it holds, and may take more from "
        "the others by bidding a small step below the standing {price}. A bid cannot be withdrawn, so a "
        "{bidder} who needs two {good}s together may be left with one of them.",
    ),
    assumes="Bidders see all units as substitutes.",
    source="Kelso and Crawford 1982, as in Fichtl 2023, section 2.5",
    options=(INCREMENT, MAX_ROUNDS),
    prices="items",
    promises=(promises.item_prices, promises.efficient),
    honours=HONOURED,
    limits=_limits,
    instead=("tatonnement",),
    own_words=True,
    run=_run,
)
