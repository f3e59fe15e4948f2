"""A market under uncertainty as a game: what is drawn, what a shade means, and who gains what in a draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from solvers.checks import promises
from solvers.control import Control, Limited
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.languages.chance import Dice
from solvers.market.plain import dot_lists
from solvers.market.rules import Strategy
from solvers.outcome import Outcome
from solvers.studies.contender import Contender, Failure
from solvers.studies.equilibrium.responses import Profile
from solvers.studies.measures import best_welfare, failed_checks
from solvers.studies.noise import Shocked
from solvers.studies.simulation import Figures

Family = Literal["factor", "deduction"]
_MOST_OVERBID = 0.25


class Halt(NamedTuple):
    """Why a mechanism's search cannot go on."""

    status: str
    """One of `measures.UNSOLVED`."""
    reason: str


Answer = list[float] | Halt
"""NaN where the mechanism finds no prices."""


class Draws(NamedTuple):
    """A stretch of a Sobol sequence that is scrambled.

    Merely shifted, its points bunch along the diagonals, which is just where one bidder overtakes another.
    """

    seed: tuple[int, int]
    start: int
    points: Figures

    @staticmethod
    def of(source: Shocked, seed: tuple[int, int], indices: range) -> "Draws":
        from scipy.stats import qmc

        dimensions = min(max(1, source.dimensions), qmc.Sobol.MAXDIM)
        sobol = qmc.Sobol(dimensions, seed=np.random.default_rng(seed))
        if indices.start:
            sobol.fast_forward(indices.start)
        return Draws(seed, indices.start, sobol.random(len(indices)))

    def market(self, source: Shocked, index: int) -> Market:
        # Seeding dice takes longer than solving a small market does.
        needed = source.shock.bid or source.dimensions > self.points.shape[1]
        dice = Dice([*self.seed, index]) if needed else _UNTHROWN
        return source.at(self.points[index - self.start].tolist(), dice)


_UNTHROWN = Dice(0)


@dataclass(frozen=True)
class Game:
    """Its methods that take an index are the work on one draw, which may run anywhere."""

    source: Shocked
    contender: Contender
    by: Family
    players: tuple[tuple[int, ...], ...]
    """The bidders of each. The first stands for them all."""
    time_limit: float | None

    @property
    def least(self) -> float:
        """The lowest shade. Below 0 a bidder overbids."""
        return -_MOST_OVERBID if self.by == "factor" else 0

    @property
    def width(self) -> float:
        """Gains change with the shade about as fast as values differ between draws."""
        spread = math.hypot(*map(float, self.source.shock.percents.values())) / 100
        return min(0.08, spread / 6) or 0.01

    @cached_property
    def _deductions(self) -> list[Fraction]:
        """What a shade of 1 deducts for each player: about the most that a unit can be worth to it."""
        rise = math.prod(1 + percent / 100 for percent in self.source.shock.percents.values())
        bidders = self.source.market.bidders
        tops = (bidders[first].valuation.highest_bid(per_unit=True) * rise for first, *_ in self.players)
        return [Fraction(f"{float(top):.2g}") for top in tops]

    def strategy(self, player: int, shade: float) -> Strategy:
        """A bidder keeps its budget, which is no choice of its own."""
        market, exact = self.source.market, Fraction(repr(shade))
        budget = market.bidders[self.players[player][0]].strategy.budget
        if not shade:
            return Strategy(budget=budget)
        if self.by == "deduction":
            # A bid of 0 would not even win what nobody else wants.
            least = Fraction() if market.lowest_wins else self.source.step
            return Strategy(deduction=exact * self._deductions[player], budget=budget, least=least)
        places = max(3, len(str(exact.denominator)))
        return Strategy(round(1 / (1 - exact), places) if market.lowest_wins else 1 - exact, budget=budget)

    def strategies(self, profile: Profile) -> dict[int, Strategy]:
        """By bidder."""
        chosen = (self.strategy(*move) for move in enumerate(profile))
        return {index: one for group, one in zip(self.players, chosen, strict=True) for index in group}

    def refusal(self) -> NotApplicable | None:
        """Why the mechanism cannot run once every bidder shades, if it cannot."""
        shaded = self.strategies((self.width,) * len(self.players))
        return self.contender.refusal(with_strategies(self.source.market, shaded))

    @cached_property
    def _losers_stay_out(self) -> bool:
        """Where the best bids win, one that wins nothing would win nothing by shading more."""
        mechanism, lists = self.contender.mechanism, dot_lists(self.source.market).values()
        if self.by == "factor" and any(bids.has_negative_values for bids in lists):
            return False  # A factor moves a negative price the other way.
        at_one_price = mechanism.prices == "items" and mechanism.family != "Auctions in rounds"
        return at_one_price or promises.efficient in mechanism.promised(dict(self.contender.options))

    def gains(
        self,
        profile: dict[int, Strategy],
        moves: Sequence[tuple[int, Strategy]],
        draws: Draws,
        index: int,
        control: Control,
    ) -> Answer:
        """Each mover's true gain. A player's moves must be in rising order of shade."""
        market, gains = with_strategies(draws.market(self.source, index), profile), []
        unmoved: Outcome | Halt | None = None
        losers: set[int] = set()
        for player, strategy in moves:
            bidder = self.players[player][0]
            if player in losers:
                gains.append(0.0)
                continue
            if strategy == profile[bidder]:
                outcome = unmoved = unmoved or self._run(market, control)
            else:
                outcome = self._run(with_strategies(market, {bidder: strategy}), control)
            if isinstance(outcome, Halt):
                return outcome
            solved, award = outcome.status == "solved", outcome.bidders[bidder]
            gains.append(float(award.surplus) if solved else math.nan)
            if solved and outcome.assured and not award.bundles and self._losers_stay_out:
                losers.add(player)
        return gains

    def totals(self, profile: dict[int, Strategy], draws: Draws, index: int, control: Control) -> Answer:
        """Revenue, true welfare and the units sold."""
        outcome = self._run(with_strategies(draws.market(self.source, index), profile), control)
        if isinstance(outcome, Halt):
            return outcome
        if outcome.status != "solved":
            return [math.nan] * 3
        return [float(outcome.revenue), float(outcome.welfare), float(outcome.sold.size)]

    def best(self, draws: Draws, index: int, control: Control) -> Answer:
        welfare = best_welfare(draws.market(self.source, index), self.time_limit, control)
        return [math.nan if welfare is None else float(welfare)]

    def verified(self, profile: dict[int, Strategy], draws: Draws, index: int, control: Control) -> Answer:
        """1 if no check fails in a full solve, which must also give what the quick one gave."""
        market = with_strategies(draws.market(self.source, index), profile)
        if isinstance(quick := self._run(market, control), Halt):
            return quick
        if isinstance(full := self._run(market, control, bare=False), Halt):
            return full
        if full.faulty:
            claim = next(check.name for check in failed_checks(full) if check.promised)
            return Halt("error", f"A check failed in one of the draws: {claim}.")
        if (quick.status, quick.bidders) != (full.status, full.bidders):
            return Halt("error", "A draw gave another result when it was solved in full.")
        return [float(not failed_checks(full))]

    def _run(self, market: Market, control: Control, *, bare: bool = True) -> Outcome | Halt:
        outcome = self.contender.attempt(market, self.time_limit, Limited(control, None, bare=bare))
        if isinstance(outcome, Failure):
            return Halt(outcome.status, outcome.reason)
        return (
            Halt("stopped", "One of the draws was not solved in time.")
            if outcome.status == "stopped"
            else outcome
        )


def with_strategies(market: Market, strategies: dict[int, Strategy]) -> Market:
    bidders = (
        bidder
        if strategies.get(index, bidder.strategy) == bidder.strategy
        else replace(bidder, strategy=strategies[index])
        for index, bidder in enumerate(market.bidders)
    )
    return replace(market, bidders=tuple(bidders))


def unshaded(market: Market) -> Market:
    """All that a search depends on. A bidder keeps its budget, but no other strategy and no recorded bids."""
    bidders = (
        replace(one, strategy=Strategy(budget=one.strategy.budget), seats=()) for one in market.bidders
    )
    return replace(market.economics, bidders=tuple(bidders))
