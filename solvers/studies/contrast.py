"""Scenarios side by side under one mechanism: what differs in their inputs, and every number that results."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Bidder, Market
from solvers.market.anonymity import by_alias
from solvers.market.scenarios import scenario_market, scenarios_of
from solvers.mechanisms.registry import natural_mechanism
from solvers.mechanisms.wording import counted, listed
from solvers.outcome import Cell, Outcome, Table
from solvers.studies.contender import TIME_LIMIT, Contender, Failure, status_of
from solvers.studies.differences import Difference, input_changes
from solvers.studies.lines import Line, Side, result_lines
from solvers.studies.measures import (
    UNSOLVED,
    best_welfare,
    failed_checks,
    for_readers,
    measures,
    show_measure,
    title_of,
)
from solvers.summary import column_places, show_cell
from solvers.summary.cells import Worded

MOST_CHANGES = 2000
RESULTS = "goods", "totals", "statistics"
"""The parts that are about no one bidder."""
_BRIEF = 8


@dataclass(frozen=True)
class Contrast:
    """Scenarios under one mechanism. The others are set against the first, in its words and units."""

    names: tuple[str, ...]
    markets: tuple[Market, ...]
    contender: Contender
    changed_inputs: tuple[tuple[Difference, ...], ...]
    """From the first to each of the others, at most `MOST_CHANGES` each."""
    outcomes: tuple[Outcome | Failure, ...] = ()
    """Empty until all are in."""
    bests: tuple[Fraction | None, ...] = ()
    """The greatest welfare of each, where it is known."""

    @cached_property
    def lines(self) -> list[Line]:
        sides = itertools.zip_longest(self.markets, self.outcomes, self.bests) if self.outcomes else ()
        return result_lines([Side(*side) for side in sides])

    @cached_property
    def input_lines(self) -> list[Line]:
        cells: dict[str, list[Cell]] = {}
        for column, changes in enumerate(self.changed_inputs, 1):
            for what, before, after in changes:
                cells.setdefault(what, [before] * len(self.names))[column] = after
        return [Line("inputs", what, what, tuple(row)) for what, row in cells.items()]

    def part(self, *parts: str) -> list[Line]:
        return [line for line in self.lines if line.part in parts]

    def table(self, title: str, lines: Iterable[Line], *, exact: bool = False) -> Table:
        """With the change, for two scenarios. Unless `exact`, cells are text, with one notation in a row."""
        pair = len(self.names) == 2
        found = [(line, [*line.shown, *[line.rise] * pair]) for line in lines]
        prices = [cell for line, cells in found if line.key.startswith("price[") for cell in cells]
        rows = []
        for line, cells in found:
            alike = prices if line.key.startswith("price[") else cells
            rows.append((line.what, *(cells if exact else self._texts(cells, alike))))
        return Table("", (title, *self.names, *["Change"] * pair), tuple(rows))

    def _texts(self, cells: Sequence[Cell], alike: Sequence[Cell] = ()) -> list[str]:
        places, count = column_places(alike or cells), len(self.names)
        texts = [show_cell(cell, self.markets[0], places) for cell in cells]
        own = ["–" if cell is None else text for cell, text in zip(cells[:count], texts, strict=False)]
        rises = ["+" * (bool(text) and "−" not in text) + text for text in texts[count:]]
        return list(map(Worded.of, own + rises, cells))

    def input_table(self, *, exact: bool = False) -> Table:
        """For more than two scenarios, each one's differences from the first in turn."""
        if not self.names[2:]:
            return replace(self.table("Input", self.input_lines, exact=exact), title="What differs")
        rows = (
            (f"{name} › {what}", *(cells if exact else self._texts(cells)))
            for name, changes in zip(self.names[1:], self.changed_inputs, strict=True)
            for what, *cells in changes
        )
        return Table("What differs", ("Input", f"In {self.names[0]}", "Its own"), tuple(rows))

    @property
    def results(self) -> Table:
        table = self.table("Result", self.part(*RESULTS))
        return replace(table, title=f"Results under {self.contender.title_in(self.markets[0])}")

    @property
    def awards(self) -> Table:
        bidder = self.markets[0].words.bidder
        return replace(self.table(bidder.capitalize(), self.part("bidders")), title=f"By {bidder}")

    @property
    def brief(self) -> Table:
        """Each good's price and amount if all fit; else only the amounts, or only the totals."""
        totals = [line for line in self.part("totals") if line.key in ("sold", "revenue", "average")]
        goods = self.part("goods")
        amounts = [line for line in goods if not line.key.startswith("price[")]
        fitting = next(lines for lines in (goods, amounts, []) if len(lines) + len(totals) <= _BRIEF)
        return self.table("Scenario", (*fitting, *totals))

    @property
    def verdict(self) -> str:
        count = len(self.input_lines)
        if not count:
            sentences = [f"The {len(self.names)} scenarios have the same goods, rules and bids."]
        elif any(len(changes) == MOST_CHANGES for changes in self.changed_inputs):
            sentences = [f"Only the first {count:,} changed inputs are listed."]
        else:
            sentences = [f"{counted(count, 'input')} differ{'s' * (count == 1)}."]
        return " ".join((*sentences, self.findings)).strip()

    @property
    def findings(self) -> str:
        solved = {
            name: outcome
            for name, outcome in zip(self.names, self.outcomes, strict=False)
            if isinstance(outcome, Outcome) and outcome.status == "solved"
        }
        market = self.markets[0]
        told = for_readers(market, *(("sold", "revenue") if market.in_yields else ("revenue", "welfare")))
        moves = [move for measure in told if (move := self._move(measure, solved))]
        opening = f"Under {self.contender.title_in(self.markets[0])}, {' and '.join(moves)}." * bool(moves)
        return " ".join(filter(None, (opening, self.troubles, self.replays)))

    @property
    def seated(self) -> dict[str, list[Bidder]]:
        """The bidders whose bids are recorded, not simulated, in each scenario that has any."""
        found = ([one for one in market.bidders if one.seat(self.contender.name)] for market in self.markets)
        return {name: bidders for name, bidders in zip(self.names, found, strict=True) if bidders}

    @property
    def replays(self) -> str:
        """Recorded bids do not answer a policy, so a difference may be theirs."""
        if not (self.outcomes and (seated := self.seated)):
            return ""
        who = listed(by_alias({one.name: None for bidders in seated.values() for one in bidders}), 3)
        where = "every scenario" if len(seated) == len(self.names) else listed(list(seated), 3)
        return f"In {where} the bids recorded for {who} are replayed, whatever the prices."

    @property
    def troubles(self) -> str:
        sentences = []
        for name, outcome in zip(self.names, self.outcomes, strict=False):
            if isinstance(outcome, Failure):
                sentences.append(f"Scenario {name} cannot be solved: {outcome.reason.rstrip('.')}.")
            elif outcome.status != "solved":
                sentences.append(f"{name}: {UNSOLVED[status_of(outcome)].lower()}.")
            elif failed := failed_checks(outcome):
                sentences.append(f"{name}: {counted(len(failed), 'check')} failed.")
        return " ".join(sentences)

    def _move(self, measure: str, solved: Mapping[str, Outcome]) -> str:
        market = self.markets[0]
        name, total = title_of(market, measure, unit=False).lower(), partial(show_measure, market, measure)
        figures = {scenario: getattr(measures(outcome), measure) for scenario, outcome in solved.items()}
        amounts = {scenario: figure for scenario, figure in figures.items() if figure is not None}
        if len(amounts) < 2:
            return ""
        low, high = min(amounts.values()), max(amounts.values())
        if low == high:
            return f"{name} stays at {total(low)}"
        if len(self.names) == 2:
            old, new = amounts.values()
            return f"{name} {'rises' if new > old else 'falls'} from {total(old)} to {total(new)}"
        ends = (
            f"{total(end)} ({listed([one for one in amounts if amounts[one] == end], 2)})"
            for end in (low, high)
        )
        return f"{name} ranges from {' to '.join(ends)}"


def lined_up(project: Market, names: Sequence[str]) -> dict[str, Market]:
    """The scenarios of these names: all if there are none, and the base before one that is named alone."""
    every = [scenario.name for scenario in scenarios_of(project)]
    chosen = names if names[1:] else [every[0], *names] if names else every
    markets = {name: scenario_market(project, name) for name in chosen}
    if len(markets) < 2:
        raise InputError(f"there is no other scenario to compare with {chosen[0]}")
    return markets


def common_contender(project: Market, markets: Mapping[str, Market]) -> Contender:
    """The project's mechanism. If it has chosen none, a natural one that takes every scenario."""
    chosen = Contender.chosen(project)
    natural = (Contender(natural_mechanism(market)) for market in markets.values())
    tried = () if project.workspace.mechanism else itertools.chain([chosen], natural)
    return next((one for one in tried if not any(map(one.refusal, markets.values()))), chosen)


def contrast(
    markets: Mapping[str, Market],
    contender: Contender,
    control: Control,
    time_limit: float | None = TIME_LIMIT,
    verify: bool = False,
) -> Iterator[Contrast]:
    """Of these markets by name: with the inputs alone, then the results, then the efficiencies."""
    first, *others = markets.values()
    changes = tuple(tuple(itertools.islice(input_changes(first, other), MOST_CHANGES)) for other in others)
    yield (found := Contrast(tuple(markets), (first, *others), contender, changes))
    outcomes = []
    for index, (name, market) in enumerate(markets.items()):
        control.report(f"Solving {name}", index / len(markets))
        outcomes.append(contender.attempt(market, time_limit, control, verify))
    yield (found := replace(found, outcomes=tuple(outcomes)))
    control.report("Measuring efficiency")
    bests = (
        best_welfare(market, time_limit, control, [outcome])
        if isinstance(outcome, Outcome) and outcome.status == "solved"
        else None
        for market, outcome in zip(found.markets, outcomes, strict=True)
    )
    yield replace(found, bests=tuple(bests))
