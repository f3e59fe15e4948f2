"""The base of a tab whose results fill in while work goes on in the background."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Market
from workbench.state.bench import Bench
from workbench.views.base import View
from workbench.widgets.actions import action
from workbench.widgets.empty import OrEmpty
from workbench.widgets.icons import icon
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.stale import StaleNotice
from workbench.widgets.text import Label, OneLine, button, sentence
from workbench.widgets.theme import colours

LIVE_SECONDS = 5.0
"""A study that took longer is not run again unasked after an edit."""
_PAUSE_MS = 250
_DRAW_MS = 120


class StudyView(View):
    """A subclass makes `notice`, and lays it out with `verdict`, `activity` and `run_button`."""

    notice: StaleNotice
    unasked = True
    """Whether it may start by itself."""

    def __init__(self, bench: Bench, verb: str) -> None:
        super().__init__(bench)
        self.presenting = self.slow = False
        self.refusal = ""
        """Why the last run gave no result, or ended early."""
        self._started = self._drew_in = 0.0
        self.run_action = action(self, verb, self.run, "play")
        self.stop_action = action(self, "Stop", self.stop, "stop")
        self.run_button = button(verb, lambda: self.stop() if self.runner.busy else self.run())
        self.verdict = Label(wrap=True)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._doing, self._bar = OneLine("muted"), QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self.activity = boxed(row((self._doing, 3), (self._bar, 1)))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._drawing = QTimer(self, singleShot=True, interval=_DRAW_MS)
        self._pause.timeout.connect(self._run_if_seen)
        self._drawing.timeout.connect(self._draw_timed)
        self.runner.progress.connect(self._show_progress)
        self.runner.busy_changed.connect(self._show_busy)
        self._show_busy(False)

    def begin(self) -> None:
        """Start the work on `runner`, or raise `InputError`."""
        raise NotImplementedError

    def draw(self) -> None:
        """Show the results as they are now."""
        raise NotImplementedError

    @property
    def working(self) -> bool:
        return self.runner.busy or self._pause.isActive()

    def watched(self) -> tuple[object, ...]:
        return self.bench.market, colours()

    def present(self) -> None:
        self.presenting = True

    def run(self) -> None:
        self._pause.stop()
        self.refusal, self._started = "", time.monotonic()
        with self.refusing():
            self.begin()
        self.draw_soon()

    def stop(self) -> None:
        self._pause.stop()
        self.runner.cancel()
        self.ended()

    def run_after_edit(self) -> None:
        """Once the edits pause, if the study is quick and live mode is on."""
        if self.runner.busy:
            self.slow = time.monotonic() - self._started > LIVE_SECONDS
            self.runner.cancel()
        if self.bench.solving.live and self.unasked and not self.slow:
            self._pause.start()

    def ended(self) -> None:
        self.slow = time.monotonic() - self._started > LIVE_SECONDS
        self._drawing.stop()
        self.draw()

    def refuse(self, error: InputError) -> None:
        self.runner.cancel()
        self.refusal = sentence(str(error))
        self.ended()

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Around the reading of settings: an `InputError` ends the block, and is shown."""
        try:
            yield
        except InputError as error:
            self.refuse(error)

    def draw_soon(self) -> None:
        if not self._drawing.isActive():
            self._drawing.start()

    def mark_stale(self, stale: bool, reason: str = "") -> None:
        self.notice.follow(stale, awaited=self.working, reason=reason, offer=("Run again", self.run))

    def _run_if_seen(self) -> None:
        if self.isVisible():
            self.run()
        else:
            self.draw()

    def _draw_timed(self) -> None:
        # Drawing a great many results must not take most of the window's time. One slow drawing may only
        # have paid for imports.
        start, before = time.monotonic(), self._drew_in
        self.draw()
        self._drew_in = time.monotonic() - start
        self._drawing.setInterval(max(_DRAW_MS, round(8000 * min(before, self._drew_in))))

    def _show_busy(self, busy: bool) -> None:
        self.run_action.setEnabled(not busy)
        self.stop_action.setEnabled(busy)
        self.run_button.setText("Stop" if busy else self.run_action.text())
        self.run_button.setIcon(icon("stop" if busy else "play"))
        self._show_progress("Starting" if busy else "", None if busy else 0)
        self._bar.setVisible(busy)

    def _show_progress(self, activity: str, share: float | None) -> None:
        self._doing.say(activity)
        self._bar.setRange(0, 0 if share is None else 1000)
        self._bar.setValue(round(1000 * (share or 0)))


class _OfAMarket(Protocol):
    @property
    def market(self) -> Market: ...


Findings = TypeVar("Findings", bound=_OfAMarket)


class MarketStudyView(StudyView, Generic[Findings]):
    """A study of the open market as it stands: it starts when first seen, and follows the edits."""

    purpose: str
    """What the tab is for, shown while it has no findings."""

    def __init__(self, bench: Bench, verb: str) -> None:
        super().__init__(bench, verb)
        self.found: Findings | None = None
        self.complete = False
        self._asked: Market | None = None
        bench.document.changed.connect(self._drop_outdated_work)

    def lay_out(self, results: QWidget, *controls: QWidget, above: QWidget | None = None) -> None:
        content = boxed(column(self.verdict, (results, 1), spacing=8))
        self.notice, self.body = StaleNotice(content), OrEmpty(content)
        self._controls = boxed(row(*controls, self.run_button))
        footer = row((self.activity, 1), self._controls)
        self.setLayout(column(*filter(None, [above]), self.notice, (self.body, 1), footer, margin=8))

    def study(self, market: Market) -> Callable[[Control], Iterator[Findings]]:
        """The work, which yields ever more complete findings."""
        raise NotImplementedError

    def subject(self) -> Market:
        """The market that it studies."""
        return self.bench.market

    def stale_reason(self) -> str:
        """Why its findings are out of date, if that is not an edit of the market."""
        return ""

    @property
    def current(self) -> bool:
        """Whether there are findings, and for the market as it is now."""
        return not self.refusal and bool(self.found and self.found.market.same_economics(self.subject()))

    def present(self) -> None:
        super().present()
        self._controls.hide()

    def refresh(self) -> None:
        if self._asked is None and self.unasked:
            self.run()
        elif self._asked and not self._asked.same_economics(self.subject()):
            self.run_after_edit()
        self.draw()

    def begin(self) -> None:
        self._asked, self.complete = self.subject(), False
        self.runner.stream(self.study(self._asked), self._arrived, self._finished, self.refuse)

    def findings_to_draw(self) -> Findings | None:
        """Marked if they are out of date. If there are none, the tab says why."""
        found, verb = None if self.refusal else self.found, self.run_action.text()
        self.mark_stale(found is not None and not self.current, self.stale_reason())
        if found:
            self.body.show_content()
        elif not self.bench.market.goods or (self.refusal and not self.bench.market.bidders):
            advice = "First add goods and bidders on the left."
            self.body.show_empty(f"Nothing to {verb.lower()} yet", f"{self.purpose} {advice}")
        elif self.refusal:
            problems = self.bench.solving.problems
            offer = (
                ("Go to it", partial(self.bench.place_requested.emit, problems[0].path)) if problems else None
            )
            advice = f"First mend this:\n{self.refusal}"
            self.body.show_empty("The market has a problem", f"{self.purpose} {advice}", offer)
        elif self.working:
            self.body.show_empty("Working…", self.purpose)
        else:
            self.body.show_empty("No results yet", self.purpose, (verb, self.run))
        return found

    def _arrived(self, found: Findings) -> None:
        self.found = found
        self.draw_soon()

    def _finished(self) -> None:
        self.complete = True
        self.ended()

    def _drop_outdated_work(self) -> None:
        """Also while the tab is hidden, when nothing refreshes it."""
        if self.runner.busy and self._asked and not self._asked.same_economics(self.subject()):
            self.run_after_edit()
            self._asked = Market()
