"""The search for each mechanism's equilibrium, and its test on fresh draws."""

import itertools
import shlex
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple, get_args

import numpy as np

from solvers.control import Control
from solvers.errors import InputError, located
from solvers.market import Market
from solvers.market.rules import Strategy
from solvers.market.validation import require_valid
from solvers.money import parse_whole
from solvers.studies.cluster import workers_at
from solvers.studies.contender import TIME_LIMIT, Contender
from solvers.studies.equilibrium.alike import players
from solvers.studies.equilibrium.game import Answer, Draws, Family, Game, Halt, unshaded
from solvers.studies.equilibrium.responses import ROUNDS, GainCurve, Move, Profile, Responses
from solvers.studies.noise import Shock, Shocked, usual_shock
from solvers.studies.shortlist import known_titles, shortlist
from solvers.studies.simulation import MOST_SEED, Figures, read_contenders
from solvers.studies.workers import Workers, in_order

FAMILIES: tuple[Family, ...] = get_args(Family)
MOST_PLAYERS = 100
_DRAWS, _LEAST_DRAWS, _MOST_DRAWS = 4096, 64, 2**20
"""By default the players share the first, which keeps the number of solves about the same for any market."""
_MEAN_DRAWS, _VERIFIED = 512, 8
_TEST = (range(32), range(32, 64), range(64, 128), range(128, 256))
_ATTEMPTS = 2
_SURELY, _AT_MOST = 0.01, 0.05
"""In shares of all bidders' expected gains: what no change may be shown to gain, and the most regret."""
_MOST_UNPRICED = 0.1


@dataclass(frozen=True)
class EquilibriumSearch:
    """What is asked for."""

    source: Shocked
    contenders: tuple[Contender, ...]
    by: Family = "factor"
    draws: int | None = None
    seed: int = 1
    time_limit: float | None = TIME_LIMIT
    """For each run of a mechanism."""

    @property
    def market(self) -> Market:
        return self.source.market

    @cached_property
    def players(self) -> tuple[tuple[int, ...], ...]:
        return players(self.market)

    @cached_property
    def _titles(self) -> dict[Contender, str]:
        return known_titles(self.market, self.contenders)

    def title(self, contender: Contender) -> str:
        return self._titles.get(contender) or contender.title_in(self.market)

    @property
    def size(self) -> int:
        """The draws of the search: a power of two."""
        return 1 << (self.draws or max(256, _DRAWS // len(self.players))).bit_length() - 1

    def game(self, contender: Contender) -> Game:
        return Game(self.source, contender, self.by, self.players, self.time_limit)

    def settings(self) -> dict[str, str]:
        """As `plan_search` takes them."""
        given = {"shock": self.source.shock, "by": self.by, "draws": self.draws, "seed": self.seed}
        mechanisms = shlex.join(map(str, self.contenders))
        return {key: str(value) for key, value in given.items() if value is not None} | {
            "mechanisms": mechanisms
        }


def plan_search(
    market: Market, settings: Mapping[str, object], time_limit: float | None = TIME_LIMIT
) -> EquilibriumSearch:
    """From "shock", "by", "draws", "seed" and "mechanisms", with defaults for any that is missing or None."""
    given = {key: value for key, value in settings.items() if value not in (None, "")}
    require_valid(market)
    if not market.quasilinear:
        raise InputError("a bidder here has no values in money, so its gain from a strategy is not defined")
    if (by := given.get("by", "factor")) not in FAMILIES:
        raise InputError(f"'{by}' is neither factor nor deduction", "by")
    counts = {}
    for key, least, most in (("draws", _LEAST_DRAWS, _MOST_DRAWS), ("seed", 0, MOST_SEED)):
        with located(key):
            if key in given:
                counts[key] = parse_whole(str(given[key]))
                if not least <= counts[key] <= most:
                    raise InputError(f"it must be from {least:,} to {most:,}")
    source = Shocked(unshaded(market), Shock.parse(given.get("shock", usual_shock(market))))
    chosen = read_contenders(str(given.get("mechanisms", ""))) or usual_contenders(market)
    if not 1 <= sum(not bidder.seller for bidder in market.bidders) <= MOST_PLAYERS:
        raise InputError(f"an equilibrium is sought for 1 to {MOST_PLAYERS} bidders")
    return EquilibriumSearch(source, chosen, by, time_limit=time_limit, **counts)


def usual_contenders(market: Market) -> tuple[Contender, ...]:
    """Thousands of auctions in rounds can take hours, so those must be asked for."""
    usual = tuple(shortlist(market))
    return tuple(one for one in usual if one.mechanism.family != "Auctions in rounds") or usual


class Means(NamedTuple):
    """Over the fresh draws. A draw in which the mechanism finds no prices sells nothing."""

    revenue: float
    welfare: float
    efficiency: float | None
    """Mean welfare in percent of the mean best welfare."""
    sold: float


@dataclass(frozen=True)
class Equilibrium:
    """One mechanism's result, as far as it is in."""

    game: Game
    status: str = "waiting"
    """ "settled", "unsettled", or one of `measures.UNSOLVED`."""
    note: str = ""
    profile: Profile | None = None
    """The best so far; None before the first round."""
    curves: tuple[GainCurve, ...] = ()
    """Each player's, on fresh draws."""
    means: Means | None = None
    sincere: Means | None = None
    revenues: Figures = field(default_factory=lambda: np.zeros(0), compare=False)
    """By fresh draw, which are the same for every mechanism."""
    passed_checks: bool = True
    """In the sample that was solved in full. Outside its assumptions a mechanism may fail without fault."""

    @property
    def contender(self) -> Contender:
        return self.game.contender

    @property
    def converged(self) -> bool:
        return self.status == "settled"

    @property
    def strategies(self) -> dict[int, Strategy]:
        return self.game.strategies(self.profile) if self.profile else {}

    @property
    def gains(self) -> float:
        """What all bidders expect to gain."""
        return sum(
            len(group) * abs(curve.own) for group, curve in zip(self.game.players, self.curves, strict=True)
        )

    @property
    def regret(self) -> tuple[float, float] | None:
        """The most that any bidder gains by changing its own strategy, and the 95% limit of that."""
        if not self.curves:
            return None
        return max(one.regret for one in self.curves), max(one.regret_limits[1] for one in self.curves)

    @property
    def discontented(self) -> list[int]:
        """The players that have too much to gain for this to be called an equilibrium."""
        slack = self.gains + 1e-9 * abs(self.means.welfare if self.means else 0)
        return [
            player
            for player, curve in enumerate(self.curves)
            if curve.regret_limits[0] > _SURELY * slack or curve.regret > _AT_MOST * slack
        ]


@dataclass(frozen=True)
class Equilibria:
    """A search's result for each mechanism, as far as it has come."""

    search: EquilibriumSearch
    entries: tuple[Equilibrium, ...]

    @property
    def market(self) -> Market:
        return self.search.market


def equilibria(
    search: EquilibriumSearch, control: Control, *, cores: int | None = None, scheduler: str | None = None
) -> Generator[Equilibria, None, None]:
    """The results as they fill in, one mechanism after another. They are the same wherever they run."""
    entries = [_unstarted(search.game(contender)) for contender in search.contenders]
    yield Equilibria(search, tuple(entries))
    waiting = [at for at, entry in enumerate(entries) if entry.status == "waiting"]
    with workers_at(control, cores, scheduler) as workers:
        sampler = _Sampler(search, workers, len(waiting))
        for at in waiting:
            try:
                for stage in sampler.stages(entries[at]):
                    entries[at] = stage
                    yield Equilibria(search, tuple(entries))
            except _Halted as halted:
                entries[at] = replace(entries[at], status=halted.args[0].status, note=halted.args[0].reason)
                yield Equilibria(search, tuple(entries))


def _unstarted(game: Game) -> Equilibrium:
    refusal = game.refusal()
    return Equilibrium(game, "not-applicable", refusal.reason) if refusal else Equilibrium(game)


class _Halted(Exception):
    """Carries a `Halt`."""


class _Sampler:
    """Takes each mechanism through its stages, with the draws of each spread over the workers."""

    def __init__(self, search: EquilibriumSearch, workers: Workers, mechanisms: int) -> None:
        self._search, self._workers, self._mechanisms = search, workers, mechanisms
        self._begun, self._step, self._doing = 0, 0, ""
        self._fresh = range(min(_MEAN_DRAWS, search.size))
        self._best: float | None = None

    def stages(self, found: Equilibrium) -> Iterator[Equilibrium]:
        game, self._step = found.game, 0
        self._begun += 1
        self._say(game, "sincere bids")
        responses = Responses(partial(self._play, game, 0), len(game.players), game.least, game.width)
        sincere = self._totals(game, responses.profile)
        yield (found := replace(found, sincere=self._means(game, sincere)))
        rounds = responses.scan()
        for attempt in range(1, _ATTEMPTS + 1):
            self._say(game, "searching" + " again" * (attempt > 1))
            for _ in itertools.chain(rounds, responses.refine(self._search.size)):
                self._step = min(self._step + 1, ROUNDS)
                yield (found := replace(found, profile=responses.profile, curves=()))
            self._say(game, "testing on fresh draws")
            stages = [draws for draws in _TEST if draws.stop <= self._search.size]
            curves = responses.curves(partial(self._play, game, 1 + attempt), stages, finest=0.5)
            found = replace(found, curves=tuple(curves))
            if not found.discontented:
                break
            for player in found.discontented if attempt < _ATTEMPTS else ():
                responses.reconsider(player, curves[player].best)
        assert found.profile
        totals = self._totals(game, found.profile) if any(found.profile) else sincere
        passed = self._each(partial(game.verified, found.strategies), 1, range(_VERIFIED)).all()
        notes = ["It failed a check in draws outside its assumptions."] * (not passed)
        if unpriced := np.isnan(totals[:, 0]).mean():
            notes.append(f"In {unpriced:.1%} of the draws it finds no prices, and sells nothing.")
        yield replace(
            found,
            status="unsettled" if found.discontented else "settled",
            note=" ".join(notes),
            means=self._means(game, totals),
            revenues=np.nan_to_num(totals[:, 0]),
            passed_checks=bool(passed),
        )

    def _say(self, game: Game, activity: str) -> None:
        self._doing = f"{self._search.title(game.contender)}: {activity}"

    def _each(self, work: Callable[[Draws, int, Control], Answer], stream: int, indices: range) -> Figures:
        """A row for each draw. Stream 0 is the search's, 1 the means', and each test has one of its own."""
        draws, rows = Draws.of(self._search.source, (self._search.seed, stream), indices), []
        share = (self._begun - 1 + self._step / (ROUNDS + 2)) / self._mechanisms
        for answer in in_order(partial(work, draws), indices, self._workers):
            self._workers.control.report(self._doing, share)
            if isinstance(answer, Halt):
                raise _Halted(answer)
            rows.append(answer)
        return np.array(rows)

    def _play(
        self, game: Game, stream: int, profile: Profile, moves: Sequence[Move], draws: range
    ) -> Figures:
        rising = sorted(set(moves))
        work = partial(
            game.gains, game.strategies(profile), [(one[0], game.strategy(*one)) for one in rising]
        )
        return np.nan_to_num(self._each(work, stream, draws))[:, list(map(rising.index, moves))]

    def _totals(self, game: Game, profile: Profile) -> Figures:
        totals = self._each(partial(game.totals, game.strategies(profile)), 1, self._fresh)
        if (unpriced := np.isnan(totals[:, 0]).mean()) > _MOST_UNPRICED:
            raise _Halted(Halt("no-equilibrium", f"It finds no prices in {unpriced:.0%} of the draws."))
        return totals

    def _means(self, game: Game, totals: Figures) -> Means:
        if self._best is None:
            self._best = float(self._each(game.best, 1, self._fresh).mean())
        revenue, welfare, sold = np.nan_to_num(totals).mean(axis=0).tolist()
        efficiency = round(100 * welfare / self._best, 9) if self._best > 0 else None
        return Means(revenue, welfare, efficiency, sold)
