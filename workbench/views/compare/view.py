"""The Compare tab."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox

from solvers.errors import InputError
from solvers.market import Market
from solvers.mechanisms.wording import counted, without_advice
from solvers.studies.compare import Comparison, Entry, compare
from solvers.studies.contender import Contender, contenders
from solvers.studies.scenarios import economy
from workbench.state.bench import Bench
from workbench.views.compare.shares import SharesChart
from workbench.views.compare.table import ComparisonSheet
from workbench.views.studies.base import StudyView
from workbench.widgets.actions import action
from workbench.widgets.dialogs import tell
from workbench.widgets.empty import OrEmpty
from workbench.widgets.figure import export_actions
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.text import button, tip

_PURPOSE = "This tab runs every mechanism that applies, side by side."


class CompareView(StudyView):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, "Compare")
        self.comparison: Comparison | None = None
        self._asked: Market | None = None
        self.sheet, self.chart = ComparisonSheet(), SharesChart()
        self._variants = QCheckBox("Every option")
        self._variants.setToolTip(tip("Also run each mechanism with each other choice of its options"))
        self._variants_action = action(self, "Compare every option too", self._variants.click)
        self._variants_action.setCheckable(True)
        self._refusals = button("", self._explain_refusals, "link")
        self._why_action = action(self, "Why some do not apply…", self._explain_refusals)
        self._exports = export_actions(self, self.chart.figure, self.chart)
        self._results = boxed(column((self.sheet, 100), (self.chart, 1)))
        self._body = OrEmpty(boxed(column(self.verdict, (self._results, 1))))
        self._footer = boxed(row((self.activity, 1), self._refusals, self._variants, self.run_button))
        self.setLayout(column(self.notice, (self._body, 1), self._footer, margin=8))
        self._variants.toggled.connect(self._variants_action.setChecked)
        self._variants.toggled.connect(lambda: self.run())
        self.sheet.rows_picked.connect(self._rows_picked)
        self.chart.picked.connect(self._open)
        bench.document.changed.connect(self._drop_outdated_work)

    def menu_actions(self) -> list[QAction]:
        table = self.sheet.commands["copy table"], self.sheet.commands["export"]
        return [
            self.run_action,
            self.stop_action,
            self._variants_action,
            self._why_action,
            *table,
            *self._exports,
        ]

    def state(self) -> dict[str, str]:
        return {"variants": "yes"} if self._variants.isChecked() else {}

    def restore(self, state: Mapping[str, str]) -> None:
        self._variants.setChecked(state.get("variants") == "yes")

    def present(self) -> None:
        for control in (self._refusals, self._variants, self.run_button):
            control.hide()
        self.presenting = True

    def forget(self) -> None:
        self.comparison = self._asked = None

    def refresh(self) -> None:
        if self._asked is None:
            self.run()
        elif not self._asked.same_economics(self.bench.market):
            self.run_after_edit()
        self.draw()

    def begin(self) -> None:
        market = self._asked = economy(self.bench.market)
        variants, chosen = self._variants.isChecked(), self._chosen()
        # The window's own options are compared too, beside the mechanism's defaults.
        field = list(dict.fromkeys([*contenders(variants=variants), *filter(None, [chosen])]))
        names = [contender.name for contender in field]
        field.sort(key=lambda contender: names.index(contender.name))
        self.runner.stream(
            lambda control: compare(market, field, control), self._arrived, self.ended, self.refuse
        )

    def draw(self) -> None:
        comparison, chosen = self.comparison, self._chosen()
        refusals = dict.fromkeys(one.name for one, _ in comparison.refusals) if comparison else {}
        self._refusals.setText(f"{len(refusals)} do{'es' * (len(refusals) == 1)} not apply")
        self._refusals.setVisible(bool(refusals) and not self.presenting)
        self._why_action.setEnabled(bool(refusals))
        if self.refusal or not (comparison and comparison.entries):
            self.notice.hide()
            self._draw_empty()
            return
        stale = not comparison.market.same_economics(self.bench.market)
        self._body.show_content()
        self._results.setEnabled(not stale)
        self.offer_to_run_again(stale)
        unfinished = 0 if self.working else sum(entry.waiting for entry in comparison.entries)
        stopped = f" Stopped with {counted(unfinished, 'mechanism')} unfinished." * bool(unfinished)
        self.say((comparison.verdict + stopped).strip(), stale=stale)
        self.sheet.rows.show_entries(comparison.entries)
        self.sheet.select_rows(
            [at for at, entry in enumerate(comparison.entries) if entry.contender == chosen]
        )
        self.chart.show_comparison(comparison, chosen)

    def _draw_empty(self) -> None:
        if self.refusal:
            self._body.show_empty(
                "Nothing to compare yet", f"{_PURPOSE} First mend the market:\n{self.refusal}"
            )
        elif self.working:
            self._body.show_empty("Comparing…", _PURPOSE)
        elif self.comparison:
            self._body.show_empty("No mechanism applies", _PURPOSE, ("Why not", self._explain_refusals))
        else:
            self._body.show_empty("Nothing compared yet", _PURPOSE, ("Compare", self.run))

    def _arrived(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.draw_soon()

    def _drop_outdated_work(self) -> None:
        if self.runner.busy and self._asked and not self._asked.same_economics(self.bench.market):
            self.run_after_edit()
            self._asked = Market()

    def _chosen(self) -> Contender | None:
        try:
            return Contender.chosen(self.bench.market)
        except InputError:
            return None

    def _rows_picked(self, rows: tuple[int, ...]) -> None:
        if len(rows) == 1:
            self._open(self.sheet.rows.entries[rows[0]].contender)

    def _open(self, contender: Contender) -> None:
        entries = self.comparison.entries if self.comparison else ()
        current = self.comparison and self.comparison.market.same_economics(self.bench.market)
        outcome = next((one for one in entries if one.contender == contender), Entry(contender)).outcome
        self.bench.solving.show(contender.name, dict(contender.options), outcome if current else None)

    def _explain_refusals(self) -> None:
        reasons = (
            {one.mechanism.title: reason for one, reason in self.comparison.refusals}
            if self.comparison
            else {}
        )
        lines = "\n\n".join(f"{title}: {without_advice(reason)}." for title, reason in reasons.items())
        tell(self, "These mechanisms do not apply to this market.", lines)
