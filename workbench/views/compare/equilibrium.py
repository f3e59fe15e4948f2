"""The mechanisms side by side when bidders adapt to each."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QAction

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Market
from solvers.studies.contender import Contender
from solvers.studies.equilibrium.game import unshaded
from solvers.studies.equilibrium.search import (
    Equilibria,
    Equilibrium,
    equilibria,
    plan_search,
    usual_contenders,
)
from solvers.studies.equilibrium.summary import (
    applied,
    caveat,
    equilibria_verdict,
    strategies_table,
    summary_table,
)
from solvers.studies.shortlist import shortlist
from workbench.state.bench import Bench
from workbench.views.compare.gains import TITLE, GainsChart
from workbench.views.exhibit import Exhibit
from workbench.views.studies.base import MarketStudyView
from workbench.views.studies.draws import MechanismsButton, ShockFields
from workbench.views.studies.place import PlaceButton, place
from workbench.widgets.actions import action
from workbench.widgets.choice import Choice
from workbench.widgets.figure import Figure, export_actions, plot_figure
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.sheet import TableSheet
from workbench.widgets.text import Label, button, tip
from workbench.widgets.theme import colours

_FAMILIES = (("factor", "Shade by a factor"), ("deduction", "Shade by a deduction"))


class EquilibriumView(MarketStudyView[Equilibria]):
    """It runs only when asked, since a search can take minutes."""

    purpose = (
        "Each bidder knows how the others' values are drawn, but not the draws. "
        "This finds how far each would shade its bids under each mechanism."
    )
    unasked, long_running = False, True

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, "Search")
        self.setAccessibleName("Equilibrium")
        self._subject = bench.market, unshaded(bench.market)
        self._shown_for: Contender | None = None
        self._settings: dict[str, str] = {}
        """Those of the findings."""
        self._unlisted: dict[str, str] = {}
        """A saved view's settings that have no control."""
        self._shock, self._by = ShockFields(self.draw), Choice("Strategies", self.draw, 17)
        self._by.offer(_FAMILIES, "factor")
        self._mechanisms = MechanismsButton(
            "Mechanisms to search",
            self.subject,
            lambda: usual_contenders(self.subject()),
            self.draw,
            lambda contender: shortlist(self.subject()).get(contender) or contender.title_in(self.subject()),
        )
        self.summary, self.strategies = TableSheet("Equilibria", most_rows=5), TableSheet("Strategies")
        self.chart, self._whose, self._caveat = (
            GainsChart(named=False),
            Label(role="heading"),
            Label(role="muted", wrap=True),
        )
        self._apply = action(self, "Apply the strategies as a scenario", self._apply_strategies)
        self._apply_button = button("Apply as a scenario", self._apply_strategies)
        self._apply_button.setToolTip(tip("Open a copy of this market whose bidders follow these strategies"))
        self._place, self._exports = PlaceButton(), export_actions(self, self.figure, self.chart)
        self._asks = boxed(column(row((self._mechanisms, 2), (self._by, 1)), self._shock))
        chosen = row((column(self._whose, (self.strategies, 1), spacing=4), 1), (self.chart, 1))
        results = boxed(column(self.summary, (chosen, 1), self._caveat))
        self.lay_out(results, self._place, self._apply_button, above=self._asks)
        self.summary.rows_picked.connect(self._mechanism_picked)
        self.strategies.rows_picked.connect(lambda: self._draw_gains(self.chart))
        self.restore({})

    def menu_actions(self) -> list[QAction]:
        table = self.summary.commands["copy table"], self.summary.commands["export"]
        choices = self._mechanisms.choices.menuAction(), self._place.command
        return [self.run_action, self.stop_action, *choices, self._apply, *table, *self._exports]

    def state(self) -> dict[str, str]:
        """As `plan_search` takes it."""
        state = self._unlisted | {"shock": self._shock.text, "by": self._by.value}
        if self._mechanisms.picked is not None:
            state["mechanisms"] = shlex.join(map(str, self._mechanisms.picked))
        return state

    def restore(self, state: Mapping[str, str]) -> None:
        self._unlisted = {key: state[key] for key in ("draws", "seed") if key in state}
        self._shock.restore(state)
        self._by.pick(state.get("by"))
        self._mechanisms.restore(state)
        self.draw()

    def present(self) -> None:
        super().present()
        self._asks.hide()

    def subject(self) -> Market:
        """Applying the strategies does not outdate the search that found them."""
        if self._subject[0] is not self.bench.market:
            self._subject = self.bench.market, unshaded(self.bench.market)
        return self._subject[1]

    @property
    def current(self) -> bool:
        return super().current and self._settings == self.state()

    def study(self, market: Market) -> Callable[[Control], Iterator[Equilibria]]:
        self.found, self._settings = None, self.state()
        settings, (cores, scheduler) = self._settings, place()

        def work(control: Control) -> Iterator[Equilibria]:
            if settings.get("mechanisms") == "":
                raise InputError("choose at least one mechanism")
            return equilibria(plan_search(market, settings), control, cores=cores, scheduler=scheduler)

        return work

    def stale_reason(self) -> str:
        return "" if self._settings == self.state() else "These results are for other settings."

    @property
    def entry(self) -> Equilibrium | None:
        """The one whose strategies are shown: the user's pick, or else the last that has any."""
        entries = self.found.entries if self.found else ()
        picked = (one for one in entries if one.contender == self._shown_for)
        shading = (one for one in entries if one.converged and any(one.profile or ()) and not self.working)
        return (
            next(picked, None)
            or next(shading, None)
            or next((one for one in entries[::-1] if one.profile), None)
        )

    def draw(self) -> None:
        self._mechanisms.follow()
        self._shock.follow(self.subject())
        found, entry = self.findings_to_draw(), self.entry
        for control in (self._apply, self._apply_button):
            control.setEnabled(bool(self.current and entry and entry.profile))
        if not found:
            return
        stopped = not self.working and any(one.status == "waiting" for one in found.entries)
        verdict = equilibria_verdict(found) + " Stopped early: what did not finish has no claim." * stopped
        self.verdict.setText(verdict.strip() or "The results fill in as they arrive.")
        self._caveat.setText(f"{found.search.source.sentence} " * self.presenting + caveat(found))
        summary = summary_table(found, brief=True)
        self.summary.show_table(summary, found.market, tips=summary.tips)
        self.summary.select_rows([at for at, one in enumerate(found.entries) if one is entry])
        table = strategies_table(found, entry or found.entries[0], brief=True)
        self._whose.setText(table.title)
        buyers = sorted(entry.strategies) if entry else []
        palette = colours().among(found.market.bidders)
        self.strategies.show_table(table, found.market, lambda at: palette.nth(buyers[at]), table.tips)
        self._draw_gains(self.chart)

    def figure(self) -> Figure | None:
        if not (self.entry and self.entry.curves):
            return None
        caption = f"{self._whose.text()}. A dot marks each strategy. In an equilibrium it tops its line."
        return plot_figure(TITLE, caption, partial(_built, self._draw_gains))

    def exhibit(self) -> Exhibit:
        if not (self.current and (found := self.found)):
            return Exhibit()
        table = summary_table(found)
        meanings = "Regret is the most that a bidder would gain by changing its own strategy alone."
        table = replace(table, note=f"{found.search.source.sentence} {table.note} {meanings}")
        strategies = strategies_table(found, self.entry, brief=found.market.discreet) if self.entry else None
        gains = None if found.market.discreet else self.figure()
        return Exhibit([table, strategies, gains], equilibria_verdict(found))

    def _draw_gains(self, chart: GainsChart) -> None:
        if self.found:
            entry = self.entry or self.found.entries[0]
            buyers, rows = sorted(entry.strategies), self.strategies.selected_rows()
            chart.show_gains(self.found, entry, [buyers[at] for at in rows if at < len(buyers)])

    def _mechanism_picked(self, rows: tuple[int, ...]) -> None:
        if self.found and len(rows) == 1:
            self._shown_for = self.found.entries[rows[0]].contender
            self.draw()

    def _apply_strategies(self) -> None:
        if self.found and self.entry:
            self.bench.document.edit(
                "apply the strategies", applied(self.bench.market, self.found, self.entry)
            )


def _built(draw: Callable[[GainsChart], None]) -> GainsChart:
    draw(chart := GainsChart(named=True))
    return chart
