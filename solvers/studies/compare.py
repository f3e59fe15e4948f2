"""Every mechanism on one market."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from solvers.checks import promises
from solvers.checks.buying import Mirrored, in_users_words
from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.validation import require_valid
from solvers.mechanisms.wording import listed
from solvers.money import ZERO
from solvers.outcome import Award, Cell, Check, Outcome, Table
from solvers.studies.contender import TIME_LIMIT, Contender, Failure, status_of
from solvers.studies.measures import (
    MEANINGS,
    UNSOLVED,
    Fairness,
    Measures,
    all_valued,
    best_welfare,
    failed_checks,
    fairness,
    for_readers,
    measure_cell,
    measures,
    show_measure,
    takings,
    title_of,
)
from solvers.studies.shortlist import known_titles
from solvers.studies.turns import Turns
from solvers.summary.statistics import average_cell, has_payments

MARK = "†"
_MEASURES = ("welfare", "efficiency", "revenue", "surplus", "sold", "concentration", "rounds")
COLUMNS = {
    "Mechanism": "",
    **dict(MEANINGS[name] for name in _MEASURES),
    "Envy-free": "Whether no bidder would swap its goods and payment for another's",
    "In the core": Mirrored(
        "Whether no group of bidders can offer the seller a better deal",
        "Whether no group of {bidder}s can offer the {seller} a better deal",
    ),
}
"""Titles and their meanings."""


@dataclass(frozen=True)
class Entry:
    """One mechanism's row of a comparison."""

    contender: Contender
    outcome: Outcome | None = None
    """None until it has run, or if it failed."""
    failure: Failure | None = None
    measures: Measures = field(default_factory=Measures)
    fairness: Fairness = field(default_factory=Fairness)
    cautions: tuple[str, ...] = ()
    """Broken assumptions and failed checks."""

    @property
    def status(self) -> str:
        """Its outcome's, or else "error" or "waiting"."""
        return self.outcome.status if self.outcome else "error" if self.failure else "waiting"

    @property
    def waiting(self) -> bool:
        return self.status == "waiting"

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @property
    def truthful(self) -> bool:
        """Whether sincere bids are in each bidder's own interest: only Vickrey's payments make them so."""
        promised = self.contender.mechanism.promised(dict(self.contender.options))
        return promises.vickrey in promised and (self.outcome is None or self.outcome.assured)

    @property
    def state(self) -> str:
        """Why it has no figures, in a word or two; empty if it has."""
        return UNSOLVED.get(status_of(self.outcome) if self.outcome else self.status, "")

    @property
    def note(self) -> str:
        """What a reader of its row should know."""
        if self.failure:
            return self.failure.reason
        return " ".join(
            (self.outcome.verdict, *self.cautions) if self.outcome and self.state else self.cautions
        )

    @property
    def figures(self) -> dict[str, Fraction | int | None]:
        """Its measures and answers, by their keys for programs."""
        answers = {name: check and check.passed for name, check in self.fairness._asdict().items()}
        return vars(self.measures) | answers | {"flagged": bool(self.cautions), "truthful": self.truthful}

    @property
    def cells(self) -> tuple[Cell, ...]:
        """Under `COLUMNS`. The two ratios are rounded."""
        figures = vars(self.measures) | {
            "efficiency": _rounded(self.measures.efficiency, 1),
            "concentration": _rounded(self.measures.concentration, 2),
        }
        return self.contender.title, *(figures[name] for name in _MEASURES), *map(_yes_or_no, self.fairness)


class SurplusSplit(NamedTuple):
    """One way in which the surplus is shared out, and the mechanisms that share it so."""

    contenders: tuple[Contender, ...]
    profit: Fraction
    gains: tuple[Fraction, ...]
    """By bidder, in the market's order. The seller's own bids count in her profit."""


@dataclass(frozen=True)
class Comparison:
    """The mechanisms' results on one market, as far as they are in."""

    market: Market
    entries: tuple[Entry, ...]
    refusals: tuple[tuple[Contender, NotApplicable], ...] = ()
    """The mechanisms that do not apply, and why."""
    best: Fraction | None = None
    """The greatest welfare."""
    warnings: tuple[str, ...] = ()
    """About the market."""

    @cached_property
    def splits(self) -> list[SurplusSplit]:
        """By falling profit."""
        found: dict[tuple[Fraction, tuple[Fraction, ...]], list[Contender]] = {}
        for entry in self.entries:
            if entry.outcome and entry.solved and entry.outcome.valued:
                gains = tuple(award.surplus * (not award.seller) for award in entry.outcome.bidders)
                found.setdefault((entry.outcome.profit, gains), []).append(entry.contender)
        return sorted(
            (SurplusSplit(tuple(who), *key) for key, who in found.items()), key=lambda one: -one.profit
        )

    @cached_property
    def _titles(self) -> dict[Contender, str]:
        return known_titles(self.market, (entry.contender for entry in self.entries))

    def title(self, contender: Contender) -> str:
        """The name by which this kind of sale knows it."""
        return self._titles.get(contender) or contender.title_in(self.market)

    def marked_title(self, contender: Contender) -> str:
        truthful = any(entry.truthful for entry in self.entries if entry.contender == contender)
        return self.title(contender) + f"\N{NO-BREAK SPACE}{MARK}" * (not truthful)

    @cached_property
    def groups(self) -> list[tuple[Entry, ...]]:
        """The entries, with those together in which everyone wins and pays the same, the best known first."""
        found: dict[object, list[Entry]] = {}
        for entry in self.entries:
            same = entry.outcome and entry.solved and not entry.cautions and entry.outcome.bidders
            key = (
                tuple((award.goods, award.value, award.payment) for award in same)
                if same
                else entry.contender
            )
            found.setdefault(key, []).append(entry)
        return [
            tuple(sorted(one, key=lambda entry: entry.contender not in self._titles))
            for one in found.values()
        ]

    def columns(self, *, unit: bool = True) -> tuple[str, ...]:
        """`COLUMNS` in the market's words."""
        first, *_, envy, core = COLUMNS
        titles = {name: title_of(self.market, name, unit=unit) for name in _MEASURES}
        if not has_payments(self.market):
            titles["revenue"] = title_of(self.market, "average")
        return first, *titles.values(), envy, core

    @property
    def meanings(self) -> tuple[str, ...]:
        """Of the `COLUMNS`, in the market's words."""
        return tuple(in_users_words(meaning, self.market) for meaning in COLUMNS.values())

    def _takings(self, entry: Entry) -> Fraction:
        revenue = entry.measures.revenue or ZERO
        return revenue if has_payments(self.market) else revenue / (entry.measures.sold or 1)

    def _show_takings(self, amount: Fraction) -> str:
        return show_measure(self.market, for_readers(self.market, "revenue")[0], amount)

    def shown_cells(self, entry: Entry) -> tuple[Cell, ...]:
        """Its `cells` in the market's units."""
        _, *figures, envy, core = entry.cells
        shown = {
            name: measure_cell(self.market, name, cell) for name, cell in zip(_MEASURES, figures, strict=True)
        }
        if not has_payments(self.market):
            average = average_cell(self._takings(entry), self.market) if entry.measures.sold else None
            shown |= {"welfare": None, "revenue": average, "surplus": None}
        return self.marked_title(entry.contender), *shown.values(), envy, core

    @property
    def table(self) -> Table:
        rows = tuple(map(self.shown_cells, self.entries))
        return Table("", self.columns(), rows, self.footnote, tips=self.meanings)

    @property
    def assumption(self) -> str:
        """What bidding the figures rest on."""
        bidder = self.market.words.bidder
        sincere = all(one.strategy.sincere for one in self.market.bidders)
        truth = f"{self.market.words.value}s"
        conduct = f"bids its true {truth}" if sincere else "keeps the strategy that it has"
        sentences = [f"This assumes that every {bidder} {conduct}, whatever the mechanism."]
        for entry in self.entries:
            if seated := [one.name for one in self.market.bidders if one.seat(entry.contender.name)]:
                sentences.append(
                    f"{self.title(entry.contender)} replays the bids recorded for {listed(seated, 3)}."
                )
        return " ".join(sentences)

    @property
    def footnote(self) -> str:
        market = self.market
        shade = "ask for more" if market.lowest_wins else "shade bids"
        notes = {
            f"{MARK} It can pay to {shade} here, so these figures are no forecast.": not all(
                entry.truthful for entry in self.entries
            ),
            "Efficiency is not measured, as some bids are non-competitive, negative or of unknown value.": (
                market.quasilinear and not all_valued(market)
            ),
            "Without a ceiling, savings are measured from the highest bid.": market.lowest_wins
            and any(good.reserve is None for good in market.goods),
        }
        return " ".join(note for note, applies in notes.items() if applies)

    @property
    def verdict(self) -> str:
        return self.findings and f"{self.findings} {self.assumption}"

    def _revenue_sentence(self, solved: list[Entry]) -> str:
        """Only a mechanism whose figure would survive bidders who adapt is named as the best."""
        market, total = self.market, self._show_takings
        revenues = list(map(self._takings, solved))
        if len(set(revenues)) == 1:
            who = self.title(solved[0].contender) if len(solved) == 1 else "Every finished auction"
            verb = (
                ("spends" if market.lowest_wins else "raises") if has_payments(market) else "pays on average"
            )
            return f"{who} {verb} {total(revenues[0])}."
        best, most = (min(revenues), "least") if market.lowest_wins else (max(revenues), "most")
        top = [entry for entry, revenue in zip(solved, revenues, strict=True) if revenue == best]
        sound = [entry for entry in top if entry.outcome and not failed_checks(entry.outcome)]
        if named := [self.title(entry.contender) for entry in sound if entry.truthful]:
            ending = f"the {most} under {listed(named, 2)}"
        elif sound:
            end = "lowest" if market.lowest_wins else "highest"
            who = f"{market.words.bidder}s"
            ending = f"but the {end} figure may not hold, as {who} could gain there by changing their bids"
        else:
            ending = f"but the {most} comes where a check failed"
        spread = f"{total(min(revenues))} to {total(max(revenues))}"
        return f"{takings(market)[0].capitalize()} ranges from {spread}, {ending}."

    @property
    def findings(self) -> str:
        solved = [entry for entry in self.entries if entry.solved]
        sentences = [self._revenue_sentence(solved)] if solved else []
        if solved and self.best is not None and has_payments(self.market):
            count = sum((entry.measures.welfare or 0) >= self.best for entry in solved)
            if len(solved) == 1:
                who = "It reaches" if count else "It misses"
            else:
                share = "All" if count == len(solved) else f"{count} of {len(solved)}"
                who = f"{share} reach{'es' * (count == 1)}"
            sentences.append(f"{who} the best welfare, {self.market.notation.show_total(self.best)}.")
        if none := [
            self.title(entry.contender) for entry in self.entries if entry.status == "no-equilibrium"
        ]:
            sentences.append(f"{listed(none, 3)} find{'s' * (len(none) == 1)} no equilibrium.")
        return " ".join(sentences)


def compare(
    market: Market,
    contenders: Iterable[Contender],
    control: Control,
    time_limit: float | None = TIME_LIMIT,
    verify: bool = False,
) -> Iterator[Comparison]:
    """The comparison as it fills in, from empty rows to complete ones. The time limit is each mechanism's."""
    turns = Turns(control)
    book = _Book(market, contenders, turns, time_limit, verify)
    yield book.comparison()
    for _ in turns:
        yield (comparison := book.comparison())
        done, count = sum(not entry.waiting for entry in comparison.entries), len(comparison.entries)
        if done < count:
            control.report(f"{done} of {count} finished", done / count)
        else:
            control.report("Looking for envy and better offers")


class _Book:
    """Hands out the work of a comparison, and enters what comes back."""

    def __init__(
        self,
        market: Market,
        contenders: Iterable[Contender],
        turns: Turns,
        time_limit: float | None,
        verify: bool,
    ) -> None:
        self._market, self._turns, self._time_limit = market, turns, time_limit
        self._warnings = tuple(map(str, require_valid(market)))
        self._reasons = {contender: contender.refusal(market) for contender in contenders}
        self._entries = {one: Entry(one) for one, reason in self._reasons.items() if not reason}
        self._best: Fraction | None = None
        # Many mechanisms agree, and what they agree on is judged once.
        self._judged: dict[tuple[Award, ...], Fairness] = {}
        turns.add(partial(best_welfare, market, time_limit), self._enter_best)
        for contender in self._entries:
            turns.add(
                partial(contender.attempt, market, time_limit, verify=verify), partial(self._enter, contender)
            )

    def comparison(self) -> Comparison:
        refusals = tuple((contender, reason) for contender, reason in self._reasons.items() if reason)
        return Comparison(self._market, tuple(self._entries.values()), refusals, self._best, self._warnings)

    def _enter(self, contender: Contender, result: Outcome | Failure) -> None:
        if isinstance(result, Outcome):
            self._entries[contender] = self._entry(contender, result)
        elif result.refusal:
            del self._entries[contender]
            self._reasons[contender] = result.refusal
        else:
            self._entries[contender] = Entry(contender, failure=result)

    def _entry(self, contender: Contender, outcome: Outcome) -> Entry:
        cautions = (
            *(warning for warning in outcome.warnings if warning not in self._warnings),
            *(f"Check failed: {check.name}." for check in failed_checks(outcome)),
        )
        if outcome.status != "solved":
            return Entry(contender, outcome, cautions=cautions)
        awards = outcome.bidders
        if awards not in self._judged:
            self._judged[awards] = Fairness()
            judge = partial(fairness, self._market, outcome, self._time_limit)
            self._turns.add(judge, partial(self._enter_fairness, awards))
        return Entry(contender, outcome, None, measures(outcome, self._best), self._judged[awards], cautions)

    def _enter_fairness(self, awards: tuple[Award, ...], found: Fairness) -> None:
        self._judged[awards] = found
        for contender, entry in self._entries.items():
            if entry.outcome and entry.solved and entry.outcome.bidders == awards:
                self._entries[contender] = replace(entry, fairness=found)

    def _enter_best(self, welfare: Fraction | None) -> None:
        self._best = welfare
        for contender, entry in self._entries.items():
            if entry.outcome:
                self._entries[contender] = replace(entry, measures=measures(entry.outcome, welfare))


def _rounded(number: Fraction | None, places: int) -> Fraction | None:
    """An efficiency just short of the whole must not pass for it."""
    if number is None:
        return None
    rounded = round(number, places)
    return rounded - Fraction(1, 10**places) if number < rounded == 100 else rounded


def _yes_or_no(check: Check | None) -> str | None:
    return None if check is None or check.passed is None else "Yes" if check.passed else "No"
