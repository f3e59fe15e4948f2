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
from solvers.mechanisms.rounds.log import PricePath, RoundLog
from solvers.mechanisms.rounds.pace import Pace
from solvers.mechanisms.rounds.pool_clock import Economy, PoolAuction
from solvers.mechanisms.rounds.pool_record import Envelope, PriceLine, on_clock, with_economies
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


class PriceStep(NamedTuple):
    """One round: the prices, the answers to them, and the next prices."""

    state: State
    demanded: NDArray[np.intp]
    """z: each bidder's best corner."""
    offsets: _Floats
    """α by economy and bidder."""
    supplied: _Floats
    """β: the size that each economy's seller would most like to sell to each bidder."""
    excess: _Floats
    following: State


class Update:
    """One round. Sizes count in lots of a typical run, so that the pace does not depend on the unit."""

    def __init__(self, auction: PoolAuction, step: Fraction) -> None:
        self.auction, pool = auction, auction.pool
        runs = sum(len(one.marginals) for one in auction.curves)
        self._lot = 10 ** int(math.log10(sum(one.sizes[-1] for one in auction.curves) / runs)) if runs else 1
        self.tick = step / self._lot
        width = max((len(one.sizes) for one in auction.curves), default=1)
        if len(auction.economies) * len(auction.curves) * width > MOST_PRICES:
            raise NotApplicable(
                f"The subgradient method would weigh more than {MOST_PRICES:,} prices a round",
                options={"method": "primal-dual"},
            )
        self.sizes = np.zeros((len(auction.curves), width))
        self.worths = np.full(self.sizes.shape, -math.inf)
        for row, curve in enumerate(auction.curves):
            self.sizes[row, : len(curve.sizes)] = curve.sizes
            net = [(corner.worth - pool.floor * corner.size) / self.tick for corner in curve.corners]
            self.worths[row, : len(net)] = net
        self._absent = np.where(np.isinf(self.worths), -math.inf, 0)
        self.members = np.array(
            [[row != out for row in range(len(self.sizes))] for out in auction.economies], bool
        )
        self._costs = np.array([float((cost - pool.floor) / self.tick) for _, _, cost in pool.stock])
        self._units = np.array([float(units) for _, units, _ in pool.stock])

    def opening(self, start: Fraction) -> State:
        clock = float(max(0, (start - self.auction.pool.floor) // self.tick))
        return State(np.full(len(self.members), clock), self.sizes * clock)

    def price(self, ticks: float) -> Fraction:
        return self.auction.pool.floor + self.tick * round(ticks)

    def offered(self, clocks: _Floats) -> _Floats:
        offered: _Floats = (clocks[:, None] >= self._costs) @ self._units
        return offered

    def profits(self, clocks: _Floats) -> _Floats:
        profits: _Floats = (clocks[:, None] - self._costs).clip(0) @ self._units
        return profits

    def turn(self, state: State) -> PriceStep:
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
        return PriceStep(state, demanded, margins.max(axis=2) * self.members, supplied, excess, following)

    def stretch(self, state: State) -> Iterator[PriceStep]:
        for _ in range(STRETCH):
            yield (turn := self.turn(state))
            state = turn.following


@dataclass(frozen=True)
class SubgradientRun:
    """A finished subgradient auction."""

    update: Update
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
        update, auction = self.update, self.update.auction
        turns = list(update.stretch(self.openings[-1]))
        clocks = self.clocks[-STRETCH:].mean(axis=0)
        offsets = np.mean([turn.offsets for turn in turns], axis=0)
        shares = np.mean([turn.supplied[0] for turn in turns], axis=0)
        total = min(round(float(shares.sum())), auction.pool.units)
        sizes = _whole_shares(shares, total, [curve.sizes[-1] for curve in auction.curves])
        revenues = offsets.sum(axis=1) + update.profits(clocks)
        bills = [size * update.price(clocks[0]) for size in sizes]
        for row, bidder in enumerate(auction.economies):
            if bidder is not None:
                discount = update.tick * round(revenues[0] - offsets[0, bidder] - revenues[row])
                bills[bidder] = max(bills[bidder] - discount, sizes[bidder] * auction.pool.floor)
        return auction.awards(sizes, bills)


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


def play(auction: PoolAuction, start: Fraction, pace: Pace) -> SubgradientRun:
    update = Update(auction, pace.increment)
    state, openings, clocks = update.opening(start), [], list[_Floats]()
    means: list[_Floats] = []
    while True:
        openings.append(state)
        points = []
        for turn in update.stretch(state):
            pace.begin(len(clocks) + 1)
            clocks.append(turn.state.clocks)
            points.append(np.concatenate([turn.state.clocks, turn.state.prices.ravel()]))
            state = turn.following
        means.append(np.mean(points, axis=0))
        # Settled prices only jitter: no average has moved by more than that price does in one round.
        jitter = np.abs(np.diff(points, axis=0)).max(axis=0)
        if len(means) > 1 and (np.abs(means[-1] - means[-2]) <= jitter).all():
            return SubgradientRun(update, openings, np.array(clocks), len(clocks) // STRETCH - 2)


class SubgradientRounds(RoundLog):
    """A round is told by playing its stretch again."""

    def __init__(self, run: SubgradientRun) -> None:
        self._run, self._update, self._auction = run, run.update, run.update.auction
        self._replayed: tuple[int, list[PriceStep]] = (-1, [])

    def __len__(self) -> int:
        return self._run.count

    def _turn(self, index: int) -> PriceStep:
        number, turns = self._replayed
        if number != index // STRETCH:
            turns = list(self._update.stretch(self._run.openings[index // STRETCH]))
            self._replayed = index // STRETCH, turns
        return turns[index % STRETCH]

    def economy_paths(self) -> Mapping[Economy, PricePath]:
        prices = float(self._auction.pool.floor) + float(self._update.tick) * self._run.clocks
        return {
            economy: PricePath(Bundle(), range(len(self)), prices[:, column].tolist())
            for column, economy in enumerate(self._auction.economies)
        }

    def paths(self) -> list[PricePath]:
        pool, main = self._auction.pool, np.array(self.economy_paths()[None].prices)
        paths = []
        for (bundle, lowest), good in zip(pool.prices(pool.floor), pool.market.names, strict=True):
            quotes = main + float(pool.premiums[good]) if good in pool.premiums else np.zeros(len(self))
            paths.append(PricePath(bundle, range(len(self)), quotes.clip(float(lowest)).tolist()))
        return paths

    def written_out(self, index: int) -> Round:
        update, auction, turn = self._update, self._auction, self._turn(index)
        corners = [one.corners[at] for one, at in zip(auction.curves, turn.demanded.tolist(), strict=True)]
        wanted = Bundle.total(corner.bundle for corner in corners)
        offered, last = int(update.offered(turn.state.clocks)[0]), index == len(self) - 1
        moves = (
            np.zeros(len(auction.economies)) if last else np.sign(turn.following.clocks - turn.state.clocks)
        )
        price, following = (update.price(state.clocks[0]) for state in (turn.state, turn.following))
        if last:
            story = (
                f"Prices have stopped drifting, so the averages of the last {STRETCH} rounds settle the sale."
            )
        else:
            voice = auction.voice
            move = ("stays at", f"{voice.up.verb}s to", f"{voice.down.verb}s to")[int(moves[0])]
            story = (
                f"{voice.bidders_want.capitalize()} {voice.units(wanted.size)}. Their personal prices favour "
                f"trading {voice.count(int(turn.supplied[0].sum()))} and {voice.seller_offers} "
                f"{voice.count(offered)}, so the {voice.words.price} {move} {auction.spell_clock(following)}."
            )
        one = Round(
            auction.pool.prices(price),
            story,
            tuple((corner.bundle,) for corner in corners),
            (auction.pool.cheapest(offered),) if offered else (),
            tuple(Bundle.of(good) for good in auction.market.names if good in wanted and moves[0] > 0),
        )
        states = [("steady", "rising", "falling")[int(move)] for move in moves]
        return with_economies(auction, on_clock(auction, one, offered), self.economy_prices(index), states)

    def economy_prices(self, index: int) -> Mapping[Economy, Fraction]:
        return dict(
            zip(self._auction.economies, map(self._update.price, self._run.clocks[index]), strict=True)
        )

    def envelope(self, index: int, bidder: int) -> Envelope:
        update, turn, curve = self._update, self._turn(index), self._auction.curves[bidder]
        gain = (update.worths[bidder] - turn.state.prices[bidder]).max()
        lines = [
            PriceLine(economy, float(update.price(clock)), float(update.tick) * float(offsets[bidder] + gain))
            for economy, clock, offsets in zip(
                self._auction.economies, turn.state.clocks, turn.offsets, strict=True
            )
            if economy != bidder
        ]
        return Envelope.of(curve, lines, [curve.sizes[turn.demanded[bidder]]])
