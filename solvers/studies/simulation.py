"""Seeded random markets through chosen mechanisms. A market depends only on the seed and its number."""

import math
import shlex
from array import array
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.errors import InputError, located
from solvers.market import Market
from solvers.market.languages.chance import Dice
from solvers.market.validation import require_valid
from solvers.market.value_models import VALUE_MODELS
from solvers.mechanisms.registry import mechanisms, natural_mechanism
from solvers.money import parse_money, parse_whole
from solvers.outcome import Award, Outcome
from solvers.studies.contender import TIME_LIMIT, Contender, Failure, status_of
from solvers.studies.generators import PARAMETERS, Modelled, Recipe
from solvers.studies.measures import (
    MEANINGS,
    Fairness,
    best_welfare,
    divisor,
    failed_checks,
    fairness,
    measures,
)
from solvers.studies.noise import USUAL_SPREAD, Nearby, Noise, Shock, Shocked
from solvers.studies.shortlist import shortlist

USUAL_RUNS = 200
MOST_RUNS = 100_000_000
MOST_SEED = 2**31 - 1
_BENCHMARKS = ("vcg", "core")
"""Named, not derived: a new mechanism must not change what a released command prints."""
ANSWERS = ("envy_free", "in_core", "checks_passed")
"""The figures that are 1 for yes and 0 for no."""
FIGURES = (*MEANINGS, *ANSWERS)
STATUSES = (
    "solved",
    "no-equilibrium",
    "stopped",
    "not-applicable",
    "invalid",
    "fault",
    "error",
    "awaiting",
)
Source = Recipe | Modelled | Noise | Shocked
Figures = NDArray[np.float64]
Marks = NDArray[np.bool_]


class TrialRow(NamedTuple):
    """All that is kept of one mechanism's run on one market."""

    status: str
    """An outcome's or a `Failure`'s; "fault" if a check failed that should hold."""
    figures: tuple[float | None, ...] = (None,) * len(FIGURES)
    note: str = ""


Trial = tuple[TrialRow, ...]
"""One market's rows, one for each contender."""


@dataclass(frozen=True)
class Simulation:
    """Which markets are drawn, how many, and the mechanisms that run on each."""

    source: Source
    contenders: tuple[Contender, ...]
    runs: int = USUAL_RUNS
    seed: int = 1
    time_limit: float | None = TIME_LIMIT
    """For each run of a mechanism."""

    def __post_init__(self) -> None:
        if not self.contenders:
            raise InputError("choose at least one mechanism")
        if not 1 <= self.runs <= MOST_RUNS:
            raise InputError(f"the number of markets must be from 1 to {MOST_RUNS:,}")
        if not 0 <= self.seed <= MOST_SEED:
            raise InputError(f"the seed must be from 0 to {MOST_SEED:,}")

    @property
    def title(self) -> str:
        return f"{self.source.title}, seed {self.seed}"

    def settings(self) -> dict[str, str]:
        """All that decides its results, as text."""
        return {
            **self.source.settings(),
            "mechanisms": shlex.join(map(str, self.contenders)),
            "seed": str(self.seed),
            "runs": str(self.runs),
        }

    def market(self, index: int) -> Market:
        """The market at this index, which readers count from 1."""
        if isinstance(self.source, Modelled):
            # Published work names a model's instances by consecutive seeds.
            return self.source.instance(self.seed + index)
        return self.source.draw(Dice([self.seed, index]))

    def no_results(self) -> "Results":
        return Results(self.contenders, self.source.market if isinstance(self.source, Nearby) else None)

    def origin(self, index: int) -> str:
        return f"Market {index + 1:,} of a simulation: {self.title}."

    def trial(self, index: int, control: Control) -> Trial:
        return try_market(self.market(index), self.contenders, self.time_limit, control)

    def require_sense(self) -> None:
        """Refuse at once what could give no result at all."""
        if isinstance(self.source, Nearby):
            require_valid(self.source.market)
        samples = [self.market(index) for index in range(min(self.runs, 5))]
        for contender in self.contenders:
            first, *others = (contender.refusal(market) for market in samples)
            if first and all(others):
                raise InputError(f"{contender.name} does not apply to these markets. {first.reason}")


def read_source(settings: Mapping[str, str], market: Market | None) -> Source:
    """Noise and shocks are around the given market."""
    if settings.get("random") in VALUE_MODELS:
        return Modelled(settings["random"])
    if "random" in settings:
        return Recipe(
            settings["random"], **{key: _whole(settings, key) for key in PARAMETERS if key in settings}
        )
    if market is None:
        raise InputError("name a market to add noise to, or a kind of random market")
    if "shock" in settings:
        return Shocked(market.economy, Shock.parse(settings["shock"]))
    return Noise(market.economy, parse_money(settings.get("noise", USUAL_SPREAD)))


def read_simulation(
    settings: Mapping[str, str], market: Market | None, time_limit: float | None = TIME_LIMIT
) -> Simulation:
    """The inverse of `Simulation.settings`, with defaults for what is missing."""
    source = read_source(settings, market)
    counts = {key: _whole(settings, key) for key in ("runs", "seed") if key in settings}
    contenders = (
        read_contenders(settings["mechanisms"]) if "mechanisms" in settings else usual_contenders(source)
    )
    return Simulation(source, contenders, time_limit=time_limit, **counts)


def read_contenders(text: str) -> tuple[Contender, ...]:
    try:
        words = shlex.split(text)
    except ValueError:
        raise InputError(f"'{text}' is not a list of mechanisms") from None
    return tuple(dict.fromkeys(map(Contender.parse, words)))


def usual_contenders(source: Source) -> tuple[Contender, ...]:
    """Clearing prices, beside the sealed-bid rules that they are most often weighed against.

    A value model is of spectrum, and takes the formats that sell it. Shocks to a tender or an award, and any
    market that those rules refuse, take what such a sale chooses among.
    """
    if isinstance(source, Modelled) and (formats := [one.name for one in mechanisms() if one.seated]):
        return tuple(map(Contender, formats))
    market = source.specimen()
    usual = tuple(map(Contender, (natural_mechanism(market), *(_BENCHMARKS if market.quasilinear else ()))))
    if isinstance(source, Nearby):
        known = isinstance(source, Shocked) and market.sale in ("tender", "liquidity", "spectrum")
        if known or any(one.refusal(market) for one in usual[1:]):
            return tuple(shortlist(market))
    return usual


def try_market(
    market: Market, contenders: tuple[Contender, ...], seconds: float | None, control: Control
) -> Trial:
    outcomes = [contender.attempt(market, seconds, control) for contender in contenders]
    solved = [one for one in outcomes if isinstance(one, Outcome) and one.status == "solved"]
    best = best_welfare(market, seconds, control, solved) if solved else None
    judged: dict[tuple[Award, ...], Fairness] = {}

    def row(outcome: Outcome | Failure) -> TrialRow:
        if isinstance(outcome, Failure):
            return TrialRow(outcome.status, note=outcome.reason)
        failures = " ".join(f"Check failed: {check.name}." for check in failed_checks(outcome))
        if outcome.faulty or outcome.status != "solved":
            return TrialRow("fault" if outcome.faulty else status_of(outcome), note=failures)
        if outcome.bidders not in judged:
            judged[outcome.bidders] = fairness(market, outcome, seconds, control)
        answers = (None if check is None else check.passed for check in judged[outcome.bidders])
        figures = (*vars(measures(outcome, best)).values(), *answers, not failures)
        return TrialRow("solved", tuple(None if one is None else float(one) for one in figures), failures)

    return tuple(map(row, outcomes))


def _whole(settings: Mapping[str, str], key: str) -> int:
    with located(key):
        return parse_whole(settings[key])


class Results:
    """The rows so far, in arrays: 89 bytes each. No market is kept, since it can be drawn again."""

    def __init__(self, contenders: tuple[Contender, ...], market: Market | None = None) -> None:
        self.contenders = contenders
        self.market = market or Market()
        """The one whose words and units they are shown in."""
        self._statuses = {contender: array("B") for contender in contenders}
        self._figures = {(contender, name): array("d") for contender in contenders for name in FIGURES}
        self.notes: dict[tuple[Contender, str], str] = {}
        """The first note on each status."""
        self.count = 0

    def add(self, trial: Trial) -> None:
        for contender, row in zip(self.contenders, trial, strict=True):
            self._statuses[contender].append(STATUSES.index(row.status))
            for name, figure in zip(FIGURES, row.figures, strict=True):
                self._figures[contender, name].append(math.nan if figure is None else figure)
            if row.note:
                self.notes.setdefault((contender, row.status), row.note)
        self.count += 1

    def figures(self, contender: Contender, name: str) -> Figures:
        """By market; NaN where there is none."""
        if name == "average":
            sold = self.figures(contender, "sold")
            return self.figures(contender, "revenue") / np.where(sold > 0, sold, np.nan)
        return np.array(self._figures[contender, name], dtype=np.float64)

    def shown(self, contender: Contender, name: str) -> Figures:
        """Its `figures` in the market's units."""
        return self.figures(contender, name) / float(divisor(self.market, name))

    def status(self, contender: Contender, index: int) -> str:
        return STATUSES[self._statuses[contender][index]]

    def where(self, contender: Contender, *statuses: str) -> Marks:
        return np.isin(np.array(self._statuses[contender]), [STATUSES.index(status) for status in statuses])
