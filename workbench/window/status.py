"""The status bar: the market's problems on the left, the state of work on the right."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QProgressBar, QStatusBar

from solvers.market import Problem
from solvers.market.reach import reach
from solvers.mechanisms.wording import counted
from solvers.summary import show_duration
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.widgets.actions import action, tool_button
from workbench.widgets.icons import icon
from workbench.widgets.text import Label, button, tip

_QUIET_MS = 250
"""Work that ends sooner shows no progress bar."""
_DRAG_MS = 200
"""How often a drag's time is shown. Each new text has Qt lay out the whole window."""
_MESSAGE_MS = 6000
_MOST_PROBLEMS = 500


@dataclass
class _Work:
    title: str
    stop: Callable[[], object]
    step: str = ""
    share: float | None = None


class StatusBar(QStatusBar):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._watched: dict[JobRunner, _Work] = {}
        self.setSizeGripEnabled(False)
        self.problems = button("", self.list_problems, "link")
        self._message, self.scenario, self.work = (
            Label(role="muted"),
            Label(role="heading"),
            Label(role="muted"),
        )
        for label in (self._message, self.work):
            label.setMinimumWidth(1)  # A long text must not widen the window.
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(120)
        self.bar.setAccessibleName("Progress")
        self._cancel = tool_button(
            action(self, "Stop this work", lambda: (work := self._shown) and work.stop(), "close")
        )
        self.addWidget(self.problems)
        self.addWidget(self._message, 1)
        for widget in (self.scenario, self.work, self.bar, self._cancel):
            self.addPermanentWidget(widget)
        self.setMinimumHeight(self._cancel.sizeHint().height() + 6)
        self.setContentsMargins(4, 0, 8, 0)

        self._quiet = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._quiet.timeout.connect(partial(self._show_bar, True))
        self._later = QTimer(self, singleShot=True, interval=_DRAG_MS)
        self._later.timeout.connect(self._show_state)
        self._fading = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._fading.timeout.connect(self._message.clear)
        self._solving = _Work("Solving", bench.solving.stop)
        bench.solving.runner.progress.connect(partial(self._progress, self._solving))
        for signal in (bench.solving.changed, bench.document.changed):
            signal.connect(self._refresh)
        bench.notified.connect(self._notify)
        self._refresh()

    def watch(self, runner: JobRunner, title: str, stop: Callable[[], object] | None = None) -> None:
        """Show this runner's work too, for as long as the runner lives."""
        watched = self._watched
        watched[runner] = work = _Work(title, stop or runner.cancel)
        runner.progress.connect(partial(self._progress, work))
        runner.busy_changed.connect(lambda: self._progress(work, "", None))
        runner.destroyed.connect(lambda: watched.pop(runner))

    @property
    def _running(self) -> list[_Work]:
        """The market's own solve comes first, since a study may run for hours behind it."""
        watched = [work for runner, work in self._watched.items() if runner.busy]
        return [self._solving, *watched] if self._bench.solving.busy else watched

    @property
    def _shown(self) -> _Work | None:
        return next(iter(self._running), None)

    def list_problems(self) -> None:
        """Go to the only problem, or offer them all."""
        problems = self._bench.solving.problems[:_MOST_PROBLEMS]
        if len(problems) > 1:
            ProblemList(self, self._bench, problems).show()
        elif problems:
            self._bench.place_requested.emit(problems[0].path)
            self._notify(str(problems[0]))
        else:
            self._notify("The market has no problems.")

    def _notify(self, message: str) -> None:
        self._message.setText(" ".join(message.split()))
        self._fading.start()

    def _refresh(self) -> None:
        solving, scenario = self._bench.solving, self._bench.market.workspace.scenario
        reached = reach(self._bench.market).lower()
        self.scenario.setText(f"Scenario: {scenario[:40]} ({reached})  " if scenario and reached else "")
        # A market that has not been begun has no problems worth a red mark.
        self._show_problems(
            solving.problems if self._bench.market.goods or self._bench.market.bidders else ()
        )
        if not solving.busy:
            self._solving.step, self._solving.share = "", None
        self._show_work()

    def _show_work(self) -> None:
        if work := self._shown:
            self.bar.setRange(0, 0 if work.share is None else 1000)
            self.bar.setValue(round(1000 * (work.share or 0)))
            if self.bar.isHidden() and not self._quiet.isActive():
                self._quiet.start()
        else:
            self._quiet.stop()
            self._show_bar(False)
        if not self._bench.dragger:
            self._show_state()
        elif not self._later.isActive():
            self._later.start()

    def _show_state(self) -> None:
        if not self._bench.between_moves:
            self.work.setText(self._state())

    def _state(self) -> str:
        solving, outcome = self._bench.solving, self._bench.outcome
        if running := self._running:
            work, others = running[0], ", ".join(one.title for one in running[1:])
            step = work.step if self.bar.isVisible() else ""
            doing = (step or work.title) if work is self._solving else f"{work.title}: {step or 'working'}"
            return f"{doing}…" + f" Also running: {others}" * bool(others)
        if not outcome:
            return "Stopped" if solving.stopping else ""
        if outcome.awaits_bid:
            return "Waiting for a bid"
        done = "Stopped after" if outcome.status == "stopped" else "Solved in"
        paused = "; too slow for live mode" if solving.live and solving.slow else ""
        return f"{done} {show_duration(outcome.seconds)}{paused}"

    def _show_problems(self, problems: tuple[Problem, ...]) -> None:
        self.problems.setVisible(bool(problems))
        if problems:
            blocking = sum(problem.blocking for problem in problems)
            counts = {"problem": blocking, "warning": len(problems) - blocking}
            self.problems.setText(", ".join(counted(count, noun) for noun, count in counts.items() if count))
            self.problems.setIcon(_sign(problems[0]))
            self.problems.setToolTip(tip(f"{problems[0]}\nClick to go to it."))

    def _progress(self, work: _Work, step: str, share: float | None) -> None:
        work.step, work.share = step, share
        self._show_work()

    def _show_bar(self, visible: bool) -> None:
        self.bar.setVisible(visible)
        self._cancel.setVisible(visible)
        if visible:
            self._show_work()


class ProblemList(QListWidget):
    """Pops up above the status bar. Picking a problem goes to its place."""

    def __init__(self, bar: QStatusBar, bench: Bench, problems: tuple[Problem, ...]) -> None:
        super().__init__(bar)
        self._bench, self._problems = bench, problems
        self.setWindowFlags(Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAccessibleName("Problems")
        self.setWordWrap(True)
        self.setSpacing(3)
        for problem in problems:
            self.addItem(QListWidgetItem(_sign(problem), str(problem)))
        self.resize(
            min(700, bar.width()), min(300, 20 + 2 * len(problems) * self.fontMetrics().height() + 20)
        )
        corner = bar.mapToGlobal(bar.rect().topLeft())
        self.move(corner.x() + 4, corner.y() - self.height())
        self.setCurrentRow(0)
        self.setFocus()
        self.itemClicked.connect(self._go)
        self.itemActivated.connect(self._go)

    def _go(self, item: QListWidgetItem) -> None:
        self.close()
        self._bench.place_requested.emit(self._problems[self.row(item)].path)


def _sign(problem: Problem) -> QIcon:
    return icon("alert-circle", "bad") if problem.blocking else icon("alert", "warning")
