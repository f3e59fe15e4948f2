"""The subgradient auction (Lahaie and Lubin 2025, section 5), which only comes near the Vickrey outcome.

Each bidder has a price ρ for each corner of its schedule, and reports one best size a round. The paper gives
no rule for stopping or allocating. Here the auction stops once prices, averaged over a stretch of rounds,
have stopped drifting, and it allocates and charges from that stretch's averages.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.errors import NotApplicable
from solvers.market import Bundle
from solvers.mechanisms.rounds.clock.auction import Economy
from solvers.mechanisms.rounds.clock.record import Envelope, PriceLine, economy_state
from solvers.mechanisms.rounds.clock.settlement import Sale
from solvers.mechanisms.rounds.log import PricePath, RoundLog
from solvers.mechanisms.rounds.pace import Pace
from solvers.mechanisms.wording import counted
from solvers.money import show_money
from solvers.outcome import Award, Round

MOST_PRICES = 100_000
STRETCH = 100
"""Rounds over which prices are averaged. Only the state at the start of each stretch is stored."""

_Floats = NDArray[np.float64]


class State(NamedTuple):
    """Whole numbers of ticks, held as floats."""

    clocks: _Floats
    """p for each economy, above the floor."""
    prices: _Floats
    """ρ by bidder and corner, without the floor."""


class Turn(NamedTuple):
    state: State
    demanded: NDArray[np.intp]
    """z: each bidder's best corner."""
    offsets: _Floats
    """α by economy and bidder."""
    supplied: _Floats
    """β: the size that each economy's seller would most like to sell to each bidder."""
    excess: _Floats
    following: State


class Rule:
    """One round. Sizes count in lots of a typical run, so that the pace does not depend on the unit."""

    def __init__(self, sale: Sale, step: Fraction) -> None:
        self.sale, pool = sale, sale.pool
        runs = sum(len(one.marginals) for one in sale.schedules)
        self._lot = 10 ** int(math.log10(sum(one.sizes[-1] for one in sale.schedules) / runs)) if runs else 1
        self.tick = step / self._lot
        width = max((len(one.sizes) for one in sale.schedules), default=1)
        if len(sale.economies) * len(sale.schedules) * width > MOST_PRICES:
            raise NotApplicable(
                f"The subgradient method would weigh more than {MOST_PRICES:,} prices a round; "
                "choose the primal-dual method, which is exact at any size."
            )
        self.sizes = np.zeros((len(sale.schedules), width))
        self.worths = np.full(self.sizes.shape, -math.inf)
        for row, schedule in enumerate(sale.schedules):
            self.sizes[row, : len(schedule.sizes)] = schedule.sizes
            net = [(corner.worth - pool.floor * corner.size) / self.tick for corner in schedule.corners]
            self.worths[row, : len(net)] = net
        self._absent = np.where(np.isinf(self.worths), -math.inf, 0)
        self.members = np.array(
            [[row != out for row in range(len(self.sizes))] for out in sale.economies], bool
        )
        self._costs = np.array([float((cost - pool.floor) / self.tick) for cost, _, _ in pool.stock])
        self._units = np.array([float(units) for _, _, units in pool.stock])

    def opening(self, start: Fraction) -> State:
        clock = float(max(0, (start - self.sale.pool.floor) // self.tick))
        return State(np.full(len(self.members), clock), self.sizes * clock)

    def price(self, ticks: float) -> Fraction:
        return self.sale.pool.floor + self.tick * round(ticks)

    def offered(self, clocks: _Floats) -> _Floats:
        offered: _Floats = (clocks[:, None] >= self._costs) @ self._units
        return offered

    def profits(self, clocks: _Floats) -> _Floats:
        profits: _Floats = (clocks[:, None] - self._costs).clip(0) @ self._units
        return profits

    def turn(self, state: State) -> Turn:
        rows = np.arange(len(self.sizes))
        demanded = (self.worths - state.prices).argmax(axis=1)
        margins = state.prices + self._absent - self.sizes * state.clocks[:, None, None]
        chosen = margins.argmax(axis=2)
        supplied = self.sizes[rows, chosen] * self.members
        excess = supplied.sum(axis=1) - self.offered(state.clocks)
        pressure = np.zeros(self.sizes.shape)
        pressure[rows, demanded] = self.members.sum(axis=0)
        np.subtract.at(pressure, (np.broadcast_to(rows, chosen.shape), chosen), self.members)
        following = State((state.clocks + excess).clip(0), state.prices + pressure * float(self._lot) ** 2)
        return Turn(state, demanded, margins.max(axis=2) * self.members, supplied, excess, following)

    def stretch(self, state: State) -> Iterator[Turn]:
        for _ in range(STRETCH):
            yield (turn := self.turn(state))
            state = turn.following


@dataclass(frozen=True)
class Drift:
    """A finished subgradient auction."""

    rule: Rule
    openings: Sequence[State]
    """Of each stretch."""
    clocks: _Floats
    """By round and economy."""
    travel: int

    @property
    def count(self) -> int:
        return len(self.clocks)

    def awards(self) -> tuple[Award, ...]:
        """Formula (3) on the last stretch's average prices, for the main economy's average sale."""
        rule, sale = self.rule, self.rule.sale
        turns = list(rule.stretch(self.openings[-1]))
        clocks = self.clocks[-STRETCH:].mean(axis=0)
        offsets = np.mean([turn.offsets for turn in turns], axis=0)
        shares = np.mean([turn.supplied[0] for turn in turns], axis=0)
        total = min(round(float(shares.sum())), sale.pool.units)
        sizes = _whole_shares(shares, total, [schedule.sizes[-1] for schedule in sale.schedules])
        revenues = offsets.sum(axis=1) + rule.profits(clocks)
        bills = [size * rule.price(clocks[0]) for size in sizes]
        for row, bidder in enumerate(sale.economies):
            if bidder is not None:
                discount = rule.tick * round(revenues[0] - offsets[0, bidder] - revenues[row])
                bills[bidder] = max(bills[bidder] - discount, sizes[bidder] * sale.pool.floor)
        return sale.awards(sizes, bills)


def _whole_shares(shares: _Floats, total: int, most: Sequence[int]) -> list[int]:
    """The shares, scaled down if they exceed the total, and rounded by largest remainder."""
    exact = [Fraction(share) for share in shares.tolist()]
    if (whole := sum(exact)) > total:
        exact = [share * total / whole for share in exact]
    sizes = [int(share) for share in exact]
    for index in sorted(range(len(sizes)), key=lambda index: sizes[index] - exact[index])[
        : total - sum(sizes)
    ]:
        sizes[index] += 1
    return list(map(min, sizes, most))


def play(sale: Sale, start: Fraction, pace: Pace) -> Drift:
    rule = Rule(sale, pace.increment)
    state, openings, clocks = rule.opening(start), [], list[_Floats]()
    means: list[_Floats] = []
    while True:
        openings.append(state)
        points = []
        for turn in rule.stretch(state):
            pace.begin(len(clocks) + 1)
            clocks.append(turn.state.clocks)
            points.append(np.concatenate([turn.state.clocks, turn.state.prices.ravel()]))
            state = turn.following
        means.append(np.mean(points, axis=0))
        # Settled prices only jitter: no average has moved by more than that price does in one round.
        jitter = np.abs(np.diff(points, axis=0)).max(axis=0)
        if len(means) > 1 and (np.abs(means[-1] - means[-2]) <= jitter).all():
            return Drift(rule, openings, np.array(clocks), len(clocks) // STRETCH - 2)


class SubgradientRounds(RoundLog):
    def __init__(self, drift: Drift) -> None:
        self._drift, self._rule, self._sale = drift, drift.rule, drift.rule.sale
        self._replayed: tuple[int, list[Turn]] = (-1, [])

    def __len__(self) -> int:
        return self._drift.count

    def _turn(self, index: int) -> Turn:
        number, turns = self._replayed
        if number != index // STRETCH:
            turns = list(self._rule.stretch(self._drift.openings[index // STRETCH]))
            self._replayed = index // STRETCH, turns
        return turns[index % STRETCH]

    def economy_paths(self) -> Mapping[Economy, PricePath]:
        prices = float(self._sale.pool.floor) + float(self._rule.tick) * self._drift.clocks
        return {
            economy: PricePath(Bundle(), range(len(self)), prices[:, column].tolist())
            for column, economy in enumerate(self._sale.economies)
        }

    def paths(self) -> list[PricePath]:
        pool, main = self._sale.pool, np.array(self.economy_paths()[None].prices)
        paths = []
        for (bundle, lowest), good in zip(pool.prices(pool.floor), pool.market.names, strict=True):
            quotes = main + float(pool.premiums[good]) if good in pool.premiums else np.zeros(len(self))
            paths.append(PricePath(bundle, range(len(self)), quotes.clip(float(lowest)).tolist()))
        return paths

    def written_out(self, index: int) -> Round:
        rule, sale, turn = self._rule, self._sale, self._turn(index)
        corners = [one.corners[at] for one, at in zip(sale.schedules, turn.demanded.tolist(), strict=True)]
        wanted = Bundle.total(corner.bundle for corner in corners)
        offered, last = int(rule.offered(turn.state.clocks)[0]), index == len(self) - 1
        moves = np.zeros(len(sale.economies)) if last else np.sign(turn.following.clocks - turn.state.clocks)
        economies = [
            economy_state(sale, economy, rule.price(clock), ("steady", "rising", "falling")[int(move)])
            for economy, clock, move in zip(sale.economies, turn.state.clocks, moves, strict=True)
        ]
        price, following = rule.price(turn.state.clocks[0]), show_money(rule.price(turn.following.clocks[0]))
        if last:
            story = (
                f"Prices have stopped drifting, so the averages of the last {STRETCH} rounds settle the sale."
            )
        else:
            story = (
                f"Bidders ask for {counted(wanted.size, 'unit')}. Their personal prices favour selling "
                f"{int(turn.supplied[0].sum()):,} and the seller offers {offered:,}, so the price "
                f"{('stays at', 'rises to', 'falls to')[int(moves[0])]} {following}."
            )
        return Round(
            sale.pool.prices(price),
            story,
            tuple((corner.bundle,) for corner in corners),
            (sale.pool.cheapest(offered),) if offered else (),
            tuple(Bundle.of(good) for good in sale.market.names if good in wanted and moves[0] > 0),
            {"offered": offered, "economies": economies},
        )

    def envelope(self, index: int, bidder: int) -> Envelope:
        rule, turn, schedule = self._rule, self._turn(index), self._sale.schedules[bidder]
        gain = (rule.worths[bidder] - turn.state.prices[bidder]).max()
        lines = [
            PriceLine(economy, float(rule.price(clock)), float(rule.tick) * float(offsets[bidder] + gain))
            for economy, clock, offsets in zip(
                self._sale.economies, turn.state.clocks, turn.offsets, strict=True
            )
            if economy != bidder
        ]
        return Envelope.of(schedule, lines, [schedule.sizes[turn.demanded[bidder]]])
