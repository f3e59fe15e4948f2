"""Keeps the market's problems and its result up to date, in the background."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Market, Problem
from solvers.market.problem import Path
from solvers.market.validation import problems
from solvers.mechanisms.entry import Mechanism, spell_option
from solvers.mechanisms.registry import find, mechanisms, natural_mechanism
from solvers.mechanisms.run import checked, run
from solvers.mechanisms.spectrum.seats import with_mechanism
from solvers.outcome import Outcome
from workbench.state.document import Document
from workbench.state.jobs import JobRunner

LIVE_SECONDS = 2.0
"""Live mode pauses after a solve that took longer."""
_PATIENCE_MS = 200
"""How long an outdated solve may run on, so that a drag still sees answers."""
_EARLY_MS = 400
"""How often a solve is asked for its allocation. A quicker one shows only its whole result."""
_MANY_BIDS = 10_000
_HEAD_START_SECONDS = 0.5
"""For showing a large market that has just been opened. A busy worker would make that twice as slow."""


def is_large(market: Market) -> bool:
    return sum(bidder.valuation.count or 0 for bidder in market.bidders) >= _MANY_BIDS


@dataclass(frozen=True)
class Question:
    market: Market
    mechanism: str
    options: tuple[tuple[str, str], ...]

    @staticmethod
    def of(market: Market) -> "Question":
        """What the market's own settings ask for."""
        workspace = market.workspace
        return Question(market, workspace.mechanism or natural_mechanism(market), workspace.options)

    @property
    def entry(self) -> Mechanism | None:
        """None for a mechanism that only a later release has."""
        return next((one for one in mechanisms() if one.name == self.mechanism), None)

    def solve(self, control: Control) -> Outcome:
        return run(self.market, self.mechanism, dict(self.options), control)

    def same_as(self, other: "Question") -> bool:
        alike = (self.mechanism, dict(self.options)) == (other.mechanism, dict(other.options))
        return alike and self.market.same_economics(other.market)


@dataclass(frozen=True)
class Result:
    question: Question
    outcome: Outcome

    @property
    def market(self) -> Market:
        """The market that was solved, which a stale outcome's bidders and goods refer to."""
        return self.question.market


_Found = tuple[tuple[Problem, ...], dict[Path, Problem]]


def _check(market: Market, pause: float) -> _Found:
    time.sleep(pause)
    found = tuple(sorted(problems(market), key=lambda problem: not problem.blocking))
    places = ((one.path[:end], one) for one in reversed(found) for end in range(len(one.path) + 1))
    return found, dict(places)


class Solving(QObject):
    changed = Signal()
    """The result, the refusal, the problems or the state of work is different."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.runner = JobRunner(self)
        self._checker = JobRunner(self)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._give_up)
        self._glance = QTimer(self, interval=_EARLY_MS)
        self._glance.timeout.connect(self._look_for_allocation)
        self._told: list[Result] = []
        self._early: Result | None = None
        self.question = Question.of(document.market)
        self.result: Result | None = None
        """The latest result, which may be stale."""
        self._matched: tuple[Market | None, Result | None, bool] = None, None, False
        self.problems: tuple[Problem, ...] = ()
        """Blocking ones first. As last checked, which just after an edit is for the market before it."""
        self.problem_index: dict[Path, Problem] = {}
        """The worst problem at or within each place."""
        self.refusal: InputError | None = None
        """Why the present question has no answer, other than its problems."""
        self.live = True
        self.slow = False
        """Whether solving takes too long for live mode."""
        self.stopping = False
        self._wanted = False
        self._started = 0.0
        self._checked = self._just_opened = self._announced_busy = False
        document.opened.connect(self._forget)
        document.changed.connect(self._market_changed)
        # Queued, since the runner falls idle just before it hands over its answer.
        self.runner.busy_changed.connect(self._runner_changed, Qt.ConnectionType.QueuedConnection)

    @property
    def asked(self) -> Question:
        """That of the market as it is now, even for one who hears of an edit before `question` follows it."""
        market = self._document.market
        return self.question if self.question.market is market else Question.of(market)

    @property
    def outcome(self) -> Outcome | None:
        """The outcome for the market and mechanism as they are now, if there is one."""
        market, result = self._document.market, self.result
        # Every pane asks several times an edit, and the answer takes a pass over all the bidders.
        if self._matched[0] is not market or self._matched[1] is not result:
            self._matched = market, result, result is not None and result.question.same_as(self.asked)
        return result.outcome if result and self._matched[2] else None

    @property
    def early(self) -> Result | None:
        """The allocation for the present question, while its payments are still being found."""
        early = self._early if self.runner.busy and not (self.stopping or self.outcome) else None
        return early if early and early.question.same_as(self.question) else None

    @property
    def busy(self) -> bool:
        """Whether an answer is on its way."""
        return self._wanted or (self.runner.busy and not self.stopping)

    @property
    def settled(self) -> bool:
        return not (self._wanted or self.runner.busy or self._checker.busy)

    @property
    def blocked(self) -> bool:
        return bool(self.problems) and self.problems[0].blocking

    def choose(self, mechanism: str, options: Mapping[str, object] | None = None) -> None:
        """Switch mechanism or options, as an undo step."""
        market = self._document.market
        spelled = ((name, spell_option(value)) for name, value in (options or {}).items())
        kept = {name: text for name, text in spelled if text}
        step = "change options" if mechanism == self.question.mechanism else f"choose {find(mechanism).title}"
        self._document.edit(step, with_mechanism(market, mechanism, kept))

    def show(self, mechanism: str, options: Mapping[str, object], outcome: Outcome | None = None) -> None:
        """Switch to a mechanism and show its result: the given one for this market, or else a new one."""
        self.choose(mechanism, options)
        if outcome:
            self._wanted = False
            self.runner.cancel()
            self._answered(self.question, outcome)
        elif not self.outcome:
            self.run()

    def set_live(self, live: bool) -> None:
        self.live, self.slow = live, False
        if live and not self.outcome and not self.busy:
            self.run()
        self._announce()

    def run(self) -> None:
        self._wanted, self.refusal = True, None
        self.runner.cancel()
        self._advance()

    def check_again(self) -> None:
        """Solve afresh whatever in the current result rests on the solver's word."""
        if (outcome := self.outcome) and not self.busy:
            question, self.stopping, self._started = self.question, False, time.monotonic()
            work = partial(checked, question.market, outcome, verify=True)
            self.runner.start(work, partial(self._answered, question), partial(self._refused, question))
            self._announce()

    def stop(self) -> None:
        """Free the window at once. The best result so far follows when the worker has wound down."""
        self._wanted, self.stopping = False, self.runner.busy
        self.runner.interrupt()
        self._announce()

    def shut_down(self) -> None:
        self._wanted = False
        self._patience.stop()
        self._checker.cancel()
        self.runner.cancel()

    def _announce(self) -> None:
        self._announced_busy = self.runner.busy
        self.changed.emit()

    def _runner_changed(self) -> None:
        """A job that is stopped or fails ends without an answer."""
        if self.runner.busy != self._announced_busy:
            self._announce()

    def _forget(self) -> None:
        # The first view is made before `changed` follows, and must find a real question.
        self.question, self._just_opened = Question.of(self._document.market), True
        self.result, self.problems, self.problem_index, self.refusal = None, (), {}, None
        self.slow = self._checked = False
        self.shut_down()

    def _market_changed(self) -> None:
        before, self.question = self.question, self.asked
        if before.same_as(self.question) and not self._just_opened:
            return
        pause = _HEAD_START_SECONDS if self._just_opened and is_large(self.question.market) else 0
        self._just_opened = False
        if before.mechanism != self.question.mechanism:
            self.slow = False
        elif self.runner.busy and time.monotonic() - self._started > LIVE_SECONDS:
            self.slow = True
        self.refusal = None
        self._wanted = self.live and not self.slow and not self.outcome
        if not self._wanted:
            self.runner.cancel()
        elif self.runner.busy and not self._patience.isActive():
            self._patience.start()
        market = self.question.market
        if not (self._checked and before.market.same_economics(market)):
            self._checked = False
            self._checker.follow(lambda _: _check(market, pause), partial(self._problems_found, market))
        self._advance()

    def _problems_found(self, market: Market, found: _Found) -> None:
        if market.same_economics(self.question.market):
            (self.problems, self.problem_index), self._checked = found, True
            self._advance()

    def _give_up(self) -> None:
        self.runner.cancel()
        self._advance()

    def _advance(self) -> None:
        if self._wanted and self._checked and not self.runner.busy:
            self._wanted = self.stopping = False
            self._patience.stop()
            if not self.blocked:
                question, self._started = self.question, time.monotonic()
                told: list[Result] = []
                self._told, self._early = told, None
                self._glance.start()
                self.runner.start(
                    lambda control: question.solve(
                        control.telling(lambda one: told.append(Result(question, one)))
                    ),
                    partial(self._answered, question),
                    partial(self._refused, question),
                )
        self._announce()

    def _look_for_allocation(self) -> None:
        if self._told or not self.runner.busy:
            self._glance.stop()
        if self._told and self.runner.busy:
            self._early = self._told[0]
            self._announce()

    def _answered(self, question: Question, outcome: Outcome) -> None:
        self.result, self.stopping = Result(question, outcome), False
        self.slow = outcome.seconds > LIVE_SECONDS
        self._advance()

    def _refused(self, question: Question, error: InputError) -> None:
        if question.same_as(self.question):
            self.refusal = error
        self._advance()
