"""The Compare tab: the mechanisms on the bids as they are, with a switch to their equilibria."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import cast

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLayout

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Market
from solvers.mechanisms.wording import counted
from solvers.outcome import Table
from solvers.studies.compare import COLUMNS, Comparison, Entry, compare
from solvers.studies.contender import Contender, contenders
from solvers.studies.shortlist import shortlist
from workbench.state.bench import Bench
from workbench.views.compare.equilibrium import EquilibriumView
from workbench.views.compare.shares import SharesChart
from workbench.views.compare.table import ComparisonSheet
from workbench.views.exhibit import Exhibit
from workbench.views.studies.base import MarketStudyView
from workbench.views.studies.controls import Pages
from workbench.widgets.actions import action
from workbench.widgets.choice import Choice
from workbench.widgets.dialogs import tell
from workbench.widgets.figure import export_actions
from workbench.widgets.layouts import boxed, column
from workbench.widgets.text import Label, button, sentence

_FIELDS = (("", "For this kind of sale"), ("all", "Every mechanism"), ("variants", "Every option"))


class CompareView(MarketStudyView[Comparison]):
    purpose = "This tab runs the mechanisms that apply, side by side."

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, "Compare")
        self.sheet, self.chart, self.adapted = ComparisonSheet(), SharesChart(), EquilibriumView(bench)
        self._field, self._footnote = Choice("Which mechanisms", self.run, 17), Label(role="muted", wrap=True)
        self._field.offer(_FIELDS, "")
        self._field_actions = [
            action(self, f"Compare: {title.lower()}", partial(self._show_field, field))
            for field, title in _FIELDS
        ]
        self._refusals = button("", self._explain_refusals, "link")
        self._why_action = action(self, "Why some do not apply…", self._explain_refusals)
        self._exports = export_actions(self, self.chart.figure, self.chart)
        results = column((self.sheet, 100), self._footnote, (self.chart, 1))
        self.lay_out(boxed(results), self._refusals, self._field)
        self._as_bid = boxed(cast(QLayout, self.layout()))
        self.pages = Pages(
            "Bidding", {"bids": "Bids as they are", "equilibrium": "Bidders adapt"}, self._turned
        )
        self._switch = action(
            self, "Compare at equilibrium", lambda: self._ask_for(1 - self.pages.currentIndex())
        )
        self._switch.setCheckable(True)
        self.setLayout(column(self.pages, (self._as_bid, 1), (self.adapted, 1), spacing=0))
        self.adapted.hide()
        self.pages.tabBarClicked.connect(self._ask_for)
        self.sheet.rows_picked.connect(self._rows_picked)
        self.chart.picked.connect(self._open)

    @property
    def adapting(self) -> bool:
        return self.pages.page == "equilibrium"

    @property
    def working(self) -> bool:
        return super().working or (self.adapting and self.adapted.working)

    def menu_actions(self) -> list[QAction]:
        if self.adapting:
            return [self._switch, *self.adapted.menu_actions()]
        table = self.sheet.commands["copy table"], self.sheet.commands["export"]
        running = self.run_action, self.stop_action
        return [self._switch, *running, *self._field_actions, self._why_action, *table, *self._exports]

    def state(self) -> dict[str, str]:
        field = {self._field.value: "yes"} if self._field.value else {}
        search = self.adapted.state() if self.adapting or self.adapted.found else {}
        return field | search | ({"page": "equilibrium"} if self.adapting else {})

    def restore(self, state: Mapping[str, str]) -> None:
        self.pages.turn_to(state.get("page", "bids"))
        self._show_field(next((field for field, _ in _FIELDS if state.get(field) == "yes"), ""))
        self.adapted.restore(state)
        # Opening a project must not start a long run unasked.
        if self.adapting and self.presenting and not self.adapted.current:
            self.adapted.run()

    def present(self) -> None:
        super().present()
        self.adapted.present()
        self.pages.hide()

    def exhibit(self) -> Exhibit:
        if self.adapting:
            return self.adapted.exhibit()
        if not (self.current and (found := self.found) and found.entries):
            return Exhibit()
        notes = [f"{found.title(one.contender)}: {one.note}" for one in found.entries if one.note]
        chart = self.chart.figure()
        return Exhibit(
            [
                _printed(found, self._footnote.text()),
                chart and replace(chart, title="", caption=""),
                *notes,
            ],
            found.verdict,
        )

    def study(self, market: Market) -> Callable[[Control], Iterator[Comparison]]:
        which, chosen = self._field.value, self._chosen()
        usual = contenders(variants=which == "variants") if which else shortlist(market)
        # The window's own mechanism and options are compared too, beside that mechanism's defaults.
        field = list(dict.fromkeys([*usual, *filter(None, [chosen])]))
        names = [contender.name for contender in field]
        field.sort(key=lambda contender: names.index(contender.name))
        return partial(compare, market.economy, field)

    def draw(self) -> None:
        comparison, chosen = self.findings_to_draw(), self._chosen()
        refusals = dict.fromkeys(one.name for one, _ in comparison.refusals) if comparison else {}
        self._refusals.setText(f"{len(refusals)} do{'es' * (len(refusals) == 1)} not apply")
        self._refusals.setVisible(bool(refusals))
        self._why_action.setEnabled(bool(refusals))
        if not comparison:
            return
        if not comparison.entries:
            self.body.show_empty("No mechanism applies", self.purpose, ("Why not", self._explain_refusals))
        unfinished = 0 if self.working else sum(entry.waiting for entry in comparison.entries)
        stopped = f" Stopped with {counted(unfinished, 'mechanism')} unfinished." * bool(unfinished)
        self.verdict.setText((comparison.verdict + stopped).strip())
        notation = comparison.market.notation
        units = f"Totals are in {notation.money}. " * bool(notation.money)
        units += f"Quantities are in {notation.quantity}. " * bool(notation.quantity)
        self._footnote.setText(units + comparison.footnote)
        self.sheet.rows.show_comparison(comparison)
        self.sheet.select_rows(
            [
                at
                for at, group in enumerate(comparison.groups)
                if any(one.contender == chosen for one in group)
            ]
        )
        self.chart.show_comparison(comparison, chosen)

    def _show_field(self, field: str) -> None:
        if field != self._field.value:
            self._field.pick(field)
            self.run()

    def _turned(self) -> None:
        self._as_bid.setVisible(not self.adapting)
        self.adapted.setVisible(self.adapting)
        self._switch.setChecked(self.adapting)

    def _ask_for(self, page: int) -> None:
        """The user's own turn to the equilibria starts the search for them."""
        self.pages.setCurrentIndex(page)
        if self.adapting and not (self.adapted.found or self.adapted.working):
            self.adapted.run()

    def _chosen(self) -> Contender | None:
        try:
            return Contender.chosen(self.bench.market)
        except InputError:
            return None

    def _rows_picked(self, rows: tuple[int, ...]) -> None:
        group = [entry.contender for entry in self.sheet.rows.groups[rows[0]]] if len(rows) == 1 else []
        if group and self._chosen() not in group:
            self._open(group[0])

    def _open(self, contender: Contender) -> None:
        entries = self.found.entries if self.found and self.current else ()
        outcome = next((one for one in entries if one.contender == contender), Entry(contender)).outcome
        self.bench.solving.show(contender.name, dict(contender.options), outcome)

    def _explain_refusals(self) -> None:
        reasons = (
            {one.mechanism.title: sentence(refusal.cause) for one, refusal in self.found.refusals}
            if self.found
            else {}
        )
        lines = "\n\n".join(f"{title}: {reason}" for title, reason in reasons.items())
        tell(self, "These mechanisms do not apply to this market.", lines)


def _printed(comparison: Comparison, note: str) -> Table:
    """A row for each mechanism, without the columns that are empty and the one that matters least."""
    titles = (title + " (%)" * (title == "Efficiency") for title in comparison.columns(unit=False))
    columns = zip(COLUMNS, titles, *map(comparison.shown_cells, comparison.entries), strict=True)
    kept = [one[1:] for one in columns if one[0] != "Concentration" and set(one[2:]) != {None}]
    heads, *rows = zip(*kept, strict=True)
    fairness = list(zip(COLUMNS, comparison.meanings, strict=True))[-2:]
    terms = (f"{title}: {tip[:1].lower()}{tip[1:]}." for title, tip in fairness if title in heads)
    return Table("", heads, tuple(rows), " ".join([note, *terms]).strip())
