"""The Lots tab."""

from functools import partial

from PySide6.QtGui import QAction

from solvers.mechanisms.registry import mechanisms
from workbench.results.standing import Standing, standing
from workbench.state.bench import Bench
from workbench.views.base import View
from workbench.views.lots.board import LotsBoard
from workbench.views.lots.figures import figures
from workbench.views.lots.picture import has_lots, story_of
from workbench.widgets.empty import OrEmpty
from workbench.widgets.figure import Figure, export_actions
from workbench.widgets.layouts import boxed, column, scrolling
from workbench.widgets.sheet import TableSheet
from workbench.widgets.stale import StaleNotice
from workbench.widgets.text import Label, sentence
from workbench.widgets.theme import colours

_PURPOSE = "This tab shows how the goods are tied into lots that clear the market, and who wins each."


class LotsView(View):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.board, self.gains = LotsBoard(), TableSheet("Gains from each lot", most_rows=12)
        self._story, self._gains_title = Label(wrap=True), Label(role="heading", wrap=True)
        self._gains_note = Label(role="muted", wrap=True)
        self._gains = boxed(column(self._gains_title, self.gains, self._gains_note))
        self._content = boxed(column(self._story, self.board, self._gains, None, spacing=10))
        self._notice = StaleNotice(self._content)
        self._body = OrEmpty(scrolling(self._content, "Lots and gains"))
        self._exports = export_actions(self, self.figure, self.board)
        self.setLayout(column(self._notice, (self._body, 1), margin=8))
        self.board.picked.connect(lambda bidder: bench.selection.pick(bidder=bidder))
        self.gains.rows_picked.connect(self._rows_picked)

    def menu_actions(self) -> list[QAction]:
        return self._exports

    def present(self) -> None:
        self._gains.hide()

    def refresh(self) -> None:
        bench, result = self.bench, self.bench.solving.result
        for command in self._exports:
            command.setEnabled(has_lots(bench.outcome))
        if not (result and has_lots(result.outcome) and self._makes_lots):
            self._notice.follow(False)
            self._body.show_empty(*self._absence())
            return
        outcome, bidder = result.outcome, bench.selection.picked.bidder
        if stale := standing(bench):
            self._notice.follow(True, awaited=bench.solving.busy, reason=stale.message, offer=stale.offer)
        else:
            self._notice.follow(False)
        self._body.show_content()
        self._story.setText(story_of(result.market, outcome))
        self.board.show_lots(result.market, outcome, bidder)
        table = outcome.tables[0]
        self._gains_title.setText(table.title)
        self.gains.show_table(table, result.market, colours().among(result.market.bidders).nth)
        self.gains.select_rows([bidder] if bidder is not None and bidder < len(table.rows) else [])
        self._gains_note.setText(table.note)

    @property
    def _makes_lots(self) -> bool:
        chosen = self.bench.solving.question.mechanism
        return any(one.prices == "lots" for one in mechanisms() if one.name == chosen)

    def _rows_picked(self, rows: tuple[int, ...]) -> None:
        if rows and rows[0] < len(self.bench.market.bidders):
            self.bench.selection.pick(bidder=rows[0])

    def _absence(self) -> Standing:
        bench = self.bench
        if not (bench.market.goods and bench.market.bidders):
            return Standing("No lots yet", f"{_PURPOSE} First add goods and bidders on the left.")
        if self._makes_lots:
            return standing(bench) or Standing("There are no lots", f"{_PURPOSE} Nothing was sold.")
        bundling = next(mechanism for mechanism in mechanisms() if mechanism.prices == "lots")
        if reason := bundling.why_not(bench.market):
            return Standing("Bundling does not apply", f"{_PURPOSE} {sentence(reason)}")
        offer = "Bundle the goods", partial(bench.solving.show, bundling.name, {})
        return Standing("This mechanism makes no lots", _PURPOSE, offer)

    def figure(self) -> Figure | None:
        return next(iter(figures(self.bench.market, self.bench.outcome)), None)
