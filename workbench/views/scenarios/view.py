"""The Scenarios tab."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget

from solvers.errors import InputError
from solvers.market import Market
from solvers.market.edits import numbered, unused
from solvers.market.scenarios import (
    add_scenario,
    open_scenario,
    remove_scenario,
    scenario_market,
    scenarios_of,
    switch_scenario,
)
from solvers.mechanisms.spectrum.seats import leave_seats
from solvers.mechanisms.wording import listed
from solvers.studies.contender import Contender, status_of
from solvers.studies.contrast import RESULTS, Contrast, common_contender, contrast
from solvers.studies.contrast_print import brief_table, printed_tables
from solvers.studies.lines import Line
from workbench.state.bench import Bench
from workbench.views.exhibit import Exhibit
from workbench.views.scenarios.bars import Bars, bars_figure
from workbench.views.scenarios.listing import LinesModel, ScenarioModel
from workbench.views.studies.base import StudyView
from workbench.views.studies.controls import Pages, labelled
from workbench.widgets.actions import action, tool_button
from workbench.widgets.choice import Choice
from workbench.widgets.empty import OrEmpty
from workbench.widgets.figure import Figure, export_actions
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.notice import Notice, Offer
from workbench.widgets.sheet import Sheet
from workbench.widgets.stale import StaleNotice
from workbench.widgets.text import Label, capitalised

_PURPOSE = (
    "A scenario is another policy for the same bids: other supply, reserves, caps or strategies. It shares "
    "whatever it has not changed, so new bids reach every scenario, and this tab sets them side by side."
)
_PAGES = {"results": "Results", "bidders": "Who wins", "chart": "Chart", "inputs": "What differs"}
_Question = tuple[dict[str, Market], Contender | None]


class ScenariosView(StudyView):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, "Compare")
        self.contrast: Contrast | None = None
        self._pair = "", ""
        """As the user chose it. No second scenario stands for all the others."""
        self._asked: _Question | None = None
        self._latest: tuple[Market, _Question] | None = None
        """The question that the project last posed, which takes time to work out."""
        self._figure = ""
        self.listing = Sheet(ScenarioModel(bench), "Scenarios", wrap=True, most_rows=4)
        self.listing.grid.most_lines = 2
        self._lines = {page: LinesModel() for page in ("results", "bidders", "inputs")}
        self.results, self.awards, self.inputs = (
            Sheet(model, _PAGES[page], wrap=True) for page, model in self._lines.items()
        )
        self.bars, self._number = Bars(), Choice("Number to chart", self._number_chosen)
        self.pages, self._stack = Pages("Comparison", _PAGES, self.draw), QStackedWidget()
        for shown in (self.results, self.awards, boxed(column(self._number, (self.bars, 1))), self.inputs):
            self._stack.addWidget(shown)
        self._add = action(self, "Add scenario", self._add_scenario, "plus")
        self._remove = action(self, "Delete scenario", self._remove_scenario, "minus")
        self._rename = action(
            self, "Rename scenario", lambda: self.listing.go_to(self._open_row(), edit=True)
        )
        self._exports = export_actions(self, self._chart_figure, self.bars)
        self._sides = [Choice(name, self._pair_chosen) for name in ("First scenario", "Second scenario")]
        buttons = (tool_button(one, labelled=True) for one in (self._add, self._remove))
        hint = Label("Click a scenario to open it.", "muted")
        self._managing = boxed(column(self.listing, row(*buttons, None, hint), spacing=2))
        self._choosing = boxed(
            row(
                (labelled("Compare", self._sides[0]), 1),
                (labelled("with", self._sides[1]), 1),
                self.run_button,
            )
        )
        self.seats = Notice(narrow=True)
        content = boxed(column(self.verdict, self.seats, self.pages, (self._stack, 1), spacing=2))
        self.notice = StaleNotice(content)
        self._body = OrEmpty(
            boxed(column(self._choosing, self.notice, (content, 1), self.activity, spacing=4))
        )
        self.setLayout(column(self._managing, (self._body, 1), margin=8, spacing=4))
        self.listing.rows_picked.connect(self._rows_picked)
        for page, sheet in (("results", self.results), ("bidders", self.awards)):
            sheet.row_activated.connect(partial(self._chart_row, page))

    def menu_actions(self) -> list[QAction]:
        return [self._add, self._rename, self._remove, self.run_action, self.stop_action, *self._exports]

    def state(self) -> dict[str, str]:
        state = {"first": self._pair[0], "second": self._pair[1], "figure": self._figure}
        return {key: value for key, value in state.items() if value} | {"page": self.pages.page}

    def restore(self, state: Mapping[str, str]) -> None:
        self._pair, self._asked = (state.get("first", ""), state.get("second", "")), None
        self._figure = state.get("figure", "")
        self.refresh()
        self.pages.turn_to(state.get("page", "results"))

    def present(self) -> None:
        super().present()
        for control in (self._managing, self._choosing, self._number):
            control.hide()

    def exhibit(self) -> Exhibit:
        if not (found := self.contrast) or not found.outcomes:
            return Exhibit()
        chart = self._chart_figure() if self._figure or self.pages.page == "chart" else None
        scenarios = scenarios_of(self.bench.market)
        notes = (f"{one.name}: {one.notes}" for one in scenarios if one.notes and one.name in found.names)
        # A finding about more than two names them itself.
        pair = f"{found.names[1]} against {found.names[0]}. " * bool(found.findings and not found.names[2:])
        return Exhibit([*notes, chart, *printed_tables(found)], pair + found.findings, brief_table(found))

    def refresh(self) -> None:
        names = [scenario.name for scenario in scenarios_of(self.bench.market)]
        self.listing.model.reload()
        if self.listing.selected_rows() != (self._open_row(),):
            self.listing.select_rows([self._open_row()])
        self._remove.setEnabled(len(names) > 1)
        first, second, *others = (*self._names(), "")
        self._sides[0].offer(((name, name) for name in names), first)
        rest = [("", "all the others")] * (len(names) > 2) + [(one, one) for one in names if one != first]
        self._sides[1].offer(rest, second * (len(others) < 2))
        if len(names) == 1:
            self.runner.cancel()
            self.contrast, self._pair, self._asked = None, ("", ""), None
        elif not self._asked or tuple(self._asked[0]) != self._names():
            self.run()
        elif self._stale():
            self.run_after_edit()
        self.draw()

    def begin(self) -> None:
        markets, contender = self._asked = self._question()
        self.contrast = None
        if not contender:
            raise InputError("choose a mechanism in the tool bar")
        self.runner.stream(partial(contrast, markets, contender), self._arrived, self.ended, self.refuse)

    def draw(self) -> None:
        if len(scenarios_of(self.bench.market)) == 1:
            self._body.show_empty("Only one scenario so far", _PURPOSE, ("Add scenario", self._add_scenario))
            return
        found, stale, page = self.contrast, self._stale(), self.pages.page
        self._body.show_content()
        self._stack.setEnabled(bool(found))
        self._stack.setCurrentIndex(list(_PAGES).index(page))
        self.activity.setVisible(self.runner.busy)
        self.mark_stale(stale)
        stopped = not (self.working or stale or self.refusal or (found and found.outcomes))
        verdict = " ".join(
            (found.verdict if found else "", self.refusal, "Stopped before the results." * stopped)
        )
        self.verdict.setText(" ".join(verdict.split()))
        self._offer_ways_on(None if self.presenting else found)
        if not found:
            return
        if page == "chart":
            line = self._charted()
            self._number.offer(((one.key, one.what) for one in self._numbers()), line and line.key)
            self.bars.clear()
            if line:
                self.bars.show_line(found, line)
        elif page == "inputs":
            self._lines[page].show_table(found.input_table)
        else:
            title = "Result" if page == "results" else capitalised(self.bench.market.words.bidder)
            self._lines[page].show_table(partial(found.table, title, self._listed(page)))

    def _offer_ways_on(self, found: Contrast | None) -> None:
        """A rehearsal reaches every scenario, and under other rules its bids may run out or be refused."""
        results = zip(found.names, found.outcomes, strict=False) if found else ()
        waiting = [name for name, result in results if status_of(result) == "awaiting"]
        if not (found and waiting):
            self.seats.hide()
            return
        offers: list[Offer] = [("Go to the auction", partial(self._go_to_auction, waiting[0]))]
        if not all(one.only_recorded for one in found.seated[waiting[0]]):
            every = [one.name for one in scenarios_of(self.bench.market)]
            simulate = partial(self._simulate, found.contender.name)
            if every[0] not in waiting:
                offers.append(("Simulate there", partial(simulate, waiting)))
            offers.append(("Simulate in all", partial(simulate, every)))
        text = f"Scenarios share a seat's bids. In {listed(waiting, 3)} they run out or are refused."
        self.seats.say(text, "warning", offers)

    def _go_to_auction(self, name: str) -> None:
        self.bench.document.edit(f"open scenario {name}", switch_scenario(self.bench.market, name))
        self.bench.view_requested.emit("rounds")

    def _simulate(self, mechanism: str, names: list[str]) -> None:
        self.bench.document.edit("leave the seats", leave_seats(self.bench.market, mechanism, names))
        self.bench.notified.emit("The seats are simulated again. Undo brings back their bids.")
        self.run()

    def _listed(self, page: str) -> list[Line]:
        return self.contrast.part(*RESULTS if page == "results" else [page]) if self.contrast else []

    def _numbers(self) -> list[Line]:
        return [line for line in self._listed("results") + self._listed("bidders") if line.numeric]

    def _charted(self) -> Line | None:
        numbers = self._numbers()
        return next((line for line in numbers if line.key == self._figure), next(iter(numbers), None))

    def _chart_figure(self) -> Figure | None:
        return bars_figure(self.contrast, line) if self.contrast and (line := self._charted()) else None

    def _chart_row(self, page: str, index: int) -> None:
        if lines := [line for line in self._listed(page)[index : index + 1] if line.numeric]:
            self._figure = lines[0].key
            self.pages.turn_to("chart")

    def _number_chosen(self) -> None:
        self._figure = self._number.value
        self.draw()

    def _open_row(self) -> int:
        return [one.name for one in scenarios_of(self.bench.market)].index(open_scenario(self.bench.market))

    def _names(self) -> tuple[str, ...]:
        names, (first, second) = [scenario.name for scenario in scenarios_of(self.bench.market)], self._pair
        first = first if first in names else names[0]
        others = [name for name in names if name != first]
        return (first, second) if second in others else (first, *others)

    def _question(self) -> _Question:
        market, names = self.bench.market, self._names()
        if not self._latest or self._latest[0] is not market or tuple(self._latest[1][0]) != names:
            markets = {name: scenario_market(market, name) for name in names}
            try:
                self._latest = market, (markets, common_contender(market, markets))
            except InputError:
                self._latest = market, (markets, None)
        return self._latest[1]

    def _stale(self) -> bool:
        if not self._asked:
            return False
        (before, contender), (now, chosen) = self._asked, self._question()
        same = before.keys() == now.keys() and all(before[name].same_economics(now[name]) for name in now)
        return contender != chosen or not same

    def _arrived(self, found: Contrast) -> None:
        self.contrast = found
        self.draw_soon()

    def _pair_chosen(self) -> None:
        # With two scenarios there is no choice of a second, and a third should join them.
        self._pair = self._sides[0].value, self._sides[1].value * (self._sides[1].count() > 1)
        self.refresh()

    def _rows_picked(self, rows: tuple[int, ...]) -> None:
        if len(rows) == 1:
            name = scenarios_of(self.bench.market)[rows[0]].name
            self.bench.document.edit(f"open scenario {name}", switch_scenario(self.bench.market, name))

    def _add_scenario(self) -> None:
        scenarios = scenarios_of(self.bench.market)
        name = unused(numbered("Scenario", len(scenarios) + 1), (one.name for one in scenarios))
        self._pair = "", ""
        self.bench.document.edit("add scenario", add_scenario(self.bench.market, name))
        self.listing.go_to(self._open_row(), edit=True)

    def _remove_scenario(self) -> None:
        name, row = open_scenario(self.bench.market), self._open_row()
        self.bench.document.edit(f"delete scenario {name}", remove_scenario(self.bench.market, name))
        heir = f" {scenarios_of(self.bench.market)[0].name} is now the base." * (not row)
        self.bench.notified.emit(
            f"Deleted the scenario {name} and its saved views; Undo brings them back.{heir}"
        )
