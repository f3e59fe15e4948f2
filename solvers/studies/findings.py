"""Things that can be true of a sampled market, and how often they are."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Market
from solvers.studies.contender import Contender
from solvers.studies.measures import for_readers, takings_verb
from solvers.studies.simulation import Marks, Results, try_market
from solvers.studies.statistics import Estimate, share


class _Kind(NamedTuple):
    wording: str
    figure: str = ""
    """What falls short: of the other contender's, or else of `full`."""
    full: float | None = None


KINDS = {
    "no-equilibrium": _Kind("{} finds no equilibrium"),
    "less-revenue": _Kind("{} {earns} less than {}", "revenue"),
    "less-welfare": _Kind("{} gives less welfare than {}", "welfare"),
    "inefficient": _Kind("{} misses the best welfare", "efficiency", 100),
    "outside-core": _Kind("{} ends outside the core", "in_core", 1),
    "envy": _Kind("{} leaves a {bidder} envious", "envy_free", 1),
    "failed-check": _Kind("{} fails a check that it does not promise here", "checks_passed", 1),
    "fault": _Kind("{} fails, which is a fault of the program"),
}


@dataclass(frozen=True)
class Finding:
    """A property of a sampled market under one mechanism, or of two mechanisms in it: one of `KINDS`."""

    kind: str
    contenders: tuple[Contender, ...]

    def __str__(self) -> str:
        return ",".join((self.kind, *map(str, self.contenders)))

    def title(self, market: Market) -> str:
        """In this market's words."""
        titles = (contender.title_in(market) for contender in self.contenders)
        return KINDS[self.kind].wording.format(
            *titles, earns=takings_verb(market), bidder=market.words.bidder
        )

    def marks(self, results: Results) -> tuple[Marks, Marks]:
        """The markets that show it, and those in which the question was settled either way."""
        first, kind = self.contenders[0], KINDS[self.kind]
        if self.kind == "no-equilibrium":
            return results.where(first, "no-equilibrium"), results.where(first, "no-equilibrium", "solved")
        if self.kind == "fault":
            return results.where(first, "fault", "error"), np.ones(results.count, dtype=np.bool_)
        figure, *_ = *for_readers(results.market, kind.figure), kind.figure
        own = results.figures(first, figure)
        bar = results.figures(self.contenders[1], figure) if kind.full is None else kind.full
        return own < bar, ~np.isnan(own + bar)

    def holds(self, market: Market, seconds: float | None, control: Control) -> bool:
        results = Results(self.contenders, market)
        results.add(try_market(market, self.contenders, seconds, control))
        control.check()
        return bool(self.marks(results)[0][0])


class Tally(NamedTuple):
    """How many markets show a finding, and their share of those in which it was settled."""

    finding: Finding
    hits: int
    share: Estimate
    first: int
    """The index of the first market that shows it."""


def possible_findings(contenders: tuple[Contender, ...]) -> Iterator[Finding]:
    for name, kind in KINDS.items():
        for chosen in itertools.permutations(contenders, kind.wording.count("{}")):
            yield Finding(name, chosen)


def read_finding(text: str, contenders: tuple[Contender, ...]) -> Finding:
    known = {str(finding): finding for finding in possible_findings(contenders)}
    if text not in known:
        raise InputError(
            f"'{text}' is not a finding; write one of {', '.join(KINDS)}, then its mechanism or two, "
            f"with commas between, as in {next(iter(known))}"
        )
    return known[text]


def tallies(results: Results) -> list[Tally]:
    """The findings that some market shows."""
    found = []
    for finding in possible_findings(results.contenders):
        shown, settled = finding.marks(results)
        hits = int(shown.sum())
        if hits and (estimate := share(hits, int(settled.sum()))):
            found.append(Tally(finding, hits, estimate, int(shown.argmax())))
    return found
