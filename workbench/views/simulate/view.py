"""The Simulate tab."""

import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Market
from solvers.mechanisms.wording import counted
from solvers.studies.contender import Contender
from solvers.studies.findings import Finding, tallies
from solvers.studies.journal import recorded_settings
from solvers.studies.noise import Nearby
from solvers.studies.shrink import shrink, size_of
from solvers.studies.simulate import simulate
from solvers.studies.simulation import Results, Simulation, Trial, read_simulation
from solvers.studies.simulation_summary import (
    differences_table,
    findings_table,
    means_table,
    simulation_verdict,
    troubles,
)
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.views.exhibit import Exhibit
from workbench.views.simulate.report import SimulationReport
from workbench.views.simulate.samples import Samples
from workbench.views.simulate.settings import SimulationSettings
from workbench.views.studies.base import StudyView
from workbench.views.studies.place import PlaceButton, place
from workbench.widgets.actions import action
from workbench.widgets.dialogs import ask_open_path, ask_save_path
from workbench.widgets.empty import OrEmpty
from workbench.widgets.figure import export_actions
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.stale import StaleNotice
from workbench.widgets.text import button, sentence, tip

_PURPOSE = (
    "Run mechanisms on many random markets, to see how revenue and welfare are spread "
    "and how often an equilibrium exists. Choose the markets and the mechanisms above."
)
_CSV = "CSV (*.csv)"
_PARCEL_SECONDS = 0.05


class SimulateView(StudyView):
    long_running = True

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, "Simulate")
        self.simulation: Simulation | None = None
        self.results = Results(())
        self._csv: Path | None = None
        self._shrinking: tuple[int, Finding, Market] | None = None
        self._one_at_a_time = threading.Lock()
        """A stopped run must have left its file before the next takes it up."""
        self._samples, self._opener = Samples(bench.document), JobRunner(self)
        self.settings, self.report = SimulationSettings(), SimulationReport()
        self._place = PlaceButton()
        self._record = button("To CSV…", self._run_into_file, "link")
        self._back = action(self, "Close the sampled market", self._go_home)
        self._commands = [
            self.run_action,
            self.stop_action,
            action(self, "Simulate into a CSV file…", self._run_into_file),
            action(self, "Resume from a CSV file…", self._resume_from_file),
            self.settings.mechanisms.choices.menuAction(),
            self._place.command,
            *self.report.commands,
            self._back,
            *export_actions(self, lambda: self.report.chart.figure(self.verdict.text()), self.report.chart),
        ]
        content = boxed(column(self.verdict, (self.report, 1), spacing=2))
        # Each result names a market that can be drawn again, whatever has changed since.
        self.notice, self._body = StaleNotice(content, usable=True), OrEmpty(content)
        footer = row((self.activity, 1), self._place, self._record, self.run_button)
        self.setLayout(column(self.settings, (self._body, 1), self.notice, footer, margin=8))
        self.settings.changed.connect(self._settings_changed)
        self.report.open_requested.connect(self._open)
        self.report.shrink_requested.connect(self._shrink)

    def menu_actions(self) -> list[QAction]:
        return self._commands

    def state(self) -> dict[str, str]:
        return self.settings.state() | {"page": self.report.pages.page, "measure": self.report.measure.value}

    def restore(self, state: Mapping[str, str]) -> None:
        self.settings.follow(self._samples.home())
        self.settings.restore(state)
        self.report.measure.pick(state.get("measure", "revenue"))
        self.report.pages.turn_to(state.get("page", "distributions"))
        # Opening a project must not start a long run unasked.
        if self.presenting:
            self.run()
        self.draw()

    def present(self) -> None:
        super().present()
        for control in (self.settings, self._place, self._record, self.run_button):
            control.hide()

    def exhibit(self) -> Exhibit:
        results, measure, simulation = self.results, self.report.shown_measure, self.simulation
        if self.refusal or not (simulation and results.count):
            return Exhibit()
        self.report.chart.show_results(results, measure)
        chart = self.report.chart.figure("")
        tables = {
            "Means": means_table(results, ("welfare", "revenue", measure)),
            "Differences, market by market": differences_table(results, measure),
            "How often": findings_table(tallies(results), results.market),
        }
        titled = (replace(table, title=title) for title, table in tables.items() if table.rows)
        parts = [
            sentence(f"{counted(results.count, 'market')}: {simulation.title}"),
            chart and replace(chart, title=""),
            *titled,
            *troubles(results),
        ]
        return Exhibit(parts, simulation_verdict(results))

    def refresh(self) -> None:
        self.settings.follow(self._samples.home())
        self.draw()

    def begin(self) -> None:
        """What is already known of the same simulation is kept, so this also resumes and extends."""
        wanted = self._wanted()
        if not self._continues(wanted):
            self.results, self._csv = wanted.no_results(), None
        self._start(wanted, resume=True)

    def stop(self) -> None:
        self._open_shrunk(finished=False)
        super().stop()

    def refuse(self, error: InputError) -> None:
        if not self.results.count:
            self._csv = None
        super().refuse(error)

    def draw(self) -> None:
        simulation, results = self.simulation, self.results
        try:
            wanted = self._wanted()
        except InputError:
            wanted = None
        current = wanted is not None and self._continues(wanted)
        going_on = wanted is not None and current and 0 < results.count < wanted.runs
        self.run_action.setText("Resume" if going_on else "Simulate")
        if not self.runner.busy:
            self.run_button.setText(self.run_action.text())
        self._back.setEnabled(self._samples.showing)
        self._record.setToolTip(
            tip(f"Results go to {self._csv}" if self._csv else "Write results as they arrive")
        )
        self._draw_notice(current)
        if simulation and results.count:
            self._body.show_content()
            partly = results.count < simulation.runs and not self.runner.busy
            stopped = f"Stopped after {results.count:,} of {simulation.runs:,} markets. " * partly
            self.verdict.setText(stopped + simulation_verdict(results))
            self.report.show_results(results)
        elif self.runner.busy:
            self._body.show_empty("Drawing markets…", "The results fill in as they arrive.")
        else:
            self._body.show_empty("How often?", _PURPOSE, ("Simulate", self.run))

    def _draw_notice(self, current: bool) -> None:
        noisy = bool(self.simulation and isinstance(self.simulation.source, Nearby))
        reason = f"These results are for other settings{' or another market' * noisy}."
        stale = bool(self.results.count) and not current
        self.notice.follow(stale, reason=reason, offer=("Run again", self.run))
        if self.refusal:
            self.notice.say(self.refusal, "bad")
        elif self._samples.showing:
            market = self.bench.market
            text = f"{market.workspace.scenario} is open as a scenario: {size_of(market)}."
            self.notice.say(text, "accent", [("Back to my market", self._go_home)])
        elif not stale and (found := troubles(self.results)):
            self.notice.say(found[0] + f" ({len(found) - 1} more like this.)" * (len(found) > 1), "warning")

    def _wanted(self) -> Simulation:
        return read_simulation(self.settings.state(), self._samples.home())

    def _continues(self, wanted: Simulation) -> bool:
        if not (had := self.simulation) or wanted.runs < self.results.count:
            return False
        old, new = had.source, wanted.source
        if isinstance(old, Nearby) and isinstance(new, Nearby) and old.market.same_economics(new.market):
            wanted = replace(wanted, source=replace(new, market=old.market))
        return replace(wanted, runs=had.runs) == had

    def _start(self, simulation: Simulation, *, resume: bool) -> None:
        self.simulation, self.refusal, self._shrinking = simulation, "", None
        (cores, scheduler), csv, skip, turn = place(), self._csv, self.results.count, self._one_at_a_time

        def parcels(control: Control) -> Iterator[list[Trial]]:
            trials = simulate(
                simulation, control, cores=cores, scheduler=scheduler, csv=csv, resume=resume, skip=skip
            )
            parcel, due = [], 0.0
            with turn, closing(trials):
                for trial in trials:
                    parcel.append(trial)
                    if time.monotonic() > due:
                        yield parcel
                        parcel, due = [], time.monotonic() + _PARCEL_SECONDS
            yield parcel

        self.runner.stream(parcels, self._arrived, self.ended, self.refuse)
        self.draw()

    def _arrived(self, trials: list[Trial]) -> None:
        for trial in trials:
            self.results.add(trial)
        self.draw_soon()

    def _settings_changed(self) -> None:
        self.refusal = ""
        self.draw()

    def _run_into_file(self) -> None:
        with self.refusing():
            wanted = self._wanted()
            if path := ask_save_path(self, "Simulate into a file", "simulation.csv", _CSV):
                self.results, self._csv = wanted.no_results(), path
                self._start(wanted, resume=False)

    def _resume_from_file(self) -> None:
        if path := ask_open_path(self, "Resume a simulation", _CSV):
            with self.refusing():
                settings = recorded_settings(path) or self.settings.state()
                wanted = read_simulation(settings, self._samples.home())
                self.settings.restore(settings)
                self.results, self._csv = wanted.no_results(), path
                self._start(wanted, resume=True)

    def _open(self, index: int, contender: Contender) -> None:
        if simulation := self.simulation:
            name, notes = f"Market {index + 1}", simulation.origin(index)
            self._opener.start(
                lambda _: simulation.market(index),
                lambda market: self._samples.open(market, name, notes, contender),
            )

    def _go_home(self) -> None:
        self.bench.document.edit("close the sampled market", self._samples.home())

    def _shrink(self, index: int, finding: Finding) -> None:
        """It takes the place of a running simulation, which can be resumed."""
        if simulation := self.simulation:
            self.refusal, self._shrinking = "", None
            work = partial(shrink, simulation.market(index), finding, simulation.time_limit)
            self.runner.stream(work, partial(self._shrank, index, finding), self._open_shrunk, self.refuse)

    def _shrank(self, index: int, finding: Finding, market: Market) -> None:
        self._shrinking = index, finding, market

    def _open_shrunk(self, *, finished: bool = True) -> None:
        if self._shrinking and self.simulation:
            (index, finding, market), self._shrinking = self._shrinking, None
            how = "Shrunk" if finished else "Partly shrunk"
            notes = f"{finding.title(market)}. {self.simulation.origin(index)}"
            self._samples.open(market, f"{how} market {index + 1}", notes, finding.contenders[0])
        self.ended()
