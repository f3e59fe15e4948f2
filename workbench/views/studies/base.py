"""The base of a tab whose results fill in while work goes on in the background."""

import time

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar

from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.views.base import View
from workbench.widgets.actions import action
from workbench.widgets.icons import icon
from workbench.widgets.layouts import boxed, row
from workbench.widgets.notice import Notice
from workbench.widgets.text import Label, OneLine, button, sentence, set_role
from workbench.widgets.theme import colours

LIVE_SECONDS = 5.0
"""A study that took longer is not run again unasked after an edit."""
_PAUSE_MS = 250
_DRAW_MS = 120


class StudyView(View):
    """A subclass lays out `verdict`, `notice`, `activity` and `run_button` among its own widgets."""

    def __init__(self, bench: Bench, verb: str) -> None:
        super().__init__(bench)
        self.runner = JobRunner(self)
        self.presenting = self.slow = False
        self.refusal = ""
        """Why the last run gave no result, or ended early."""
        self._started = 0.0
        self.run_action = action(self, verb, self.run, "play")
        self.stop_action = action(self, "Stop", self.stop, "stop")
        self.run_button = button(verb, lambda: self.stop() if self.runner.busy else self.run())
        self.verdict = Label(wrap=True)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notice = Notice()
        self._doing, self._bar = OneLine("muted"), QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self.activity = boxed(row((self._doing, 3), (self._bar, 1)))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._drawing = QTimer(self, singleShot=True, interval=_DRAW_MS)
        self._pause.timeout.connect(self._run_if_seen)
        self._drawing.timeout.connect(self._draw_timed)
        self.runner.progress.connect(self._show_progress)
        self.runner.busy_changed.connect(self._show_busy)
        bench.document.opened.connect(self._start_afresh)
        self._show_busy(False)

    def begin(self) -> None:
        """Start the work on `runner`."""
        raise NotImplementedError

    def draw(self) -> None:
        """Show the results as they are now."""
        raise NotImplementedError

    def forget(self) -> None:
        """Drop the results and settings, which belong to another project."""
        raise NotImplementedError

    @property
    def working(self) -> bool:
        return self.runner.busy or self._pause.isActive()

    def watched(self) -> tuple[object, ...]:
        return self.bench.market, colours()

    def run(self) -> None:
        self._pause.stop()
        self.refusal, self._started = "", time.monotonic()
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
        if self.bench.solving.live and not self.slow:
            self._pause.start()

    def ended(self) -> None:
        self.slow = time.monotonic() - self._started > LIVE_SECONDS
        self._drawing.stop()
        self.draw()

    def refuse(self, reason: str) -> None:
        self.runner.cancel()
        self.refusal = sentence(reason)
        self.ended()

    def draw_soon(self) -> None:
        if not self._drawing.isActive():
            self._drawing.start()

    def say(self, verdict: str, *, stale: bool = False) -> None:
        self.verdict.setText(verdict)
        set_role(self.verdict, "muted" if stale else "")

    def offer_to_run_again(self, stale: bool) -> None:
        if stale and not self.working:
            self.notice.say(
                "These results are for the market as it was.", "warning", [("Run again", self.run)]
            )
        else:
            self.notice.hide()

    def _run_if_seen(self) -> None:
        if self.isVisible():
            self.run()

    def _draw_timed(self) -> None:
        # Drawing a great many results must not take most of the window's time.
        start = time.monotonic()
        self.draw()
        self._drawing.setInterval(max(_DRAW_MS, round(8000 * (time.monotonic() - start))))

    def _start_afresh(self) -> None:
        self._pause.stop()
        self._drawing.stop()
        self.runner.cancel()
        self.slow, self.refusal = False, ""
        self.forget()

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
