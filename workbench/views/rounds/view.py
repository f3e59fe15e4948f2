"""The player above, a picture of the whole auction in the middle, and the current round's reports below."""

import re
from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from solvers.mechanisms.registry import find, mechanisms, natural_mechanism
from solvers.mechanisms.rounds.pool_record import COMPARISON, HasEnvelopes
from solvers.mechanisms.rounds.tables import round_summary, round_tables
from solvers.mechanisms.spectrum.seats import turns
from workbench.results.standing import Standing, standing
from workbench.state.bench import Bench
from workbench.state.solving import Result
from workbench.views.base import View
from workbench.views.catalogue import make_view
from workbench.views.rounds.bid_form import BidForm
from workbench.views.rounds.board import RoundBoard
from workbench.views.rounds.canvases import EnvelopeCanvas, PathCanvas
from workbench.views.rounds.envelopes import EnvelopeChart
from workbench.views.rounds.figures import bar_figure, envelope_figure, grid_figure, path_figure
from workbench.views.rounds.history import History
from workbench.views.rounds.paths import PathChart
from workbench.views.rounds.player import Player
from workbench.views.rounds.reports import RoundReports
from workbench.views.rounds.seating import Seating
from workbench.views.rounds.timeline import Timeline
from workbench.widgets.actions import menu_button
from workbench.widgets.empty import OrEmpty
from workbench.widgets.figure import Figure, export_actions
from workbench.widgets.layouts import boxed, column, tab_after
from workbench.widgets.sheet import TableSheet
from workbench.widgets.stale import StaleNotice
from workbench.widgets.text import Label, OneLine, tip

_PAGES = {
    "bid": "Your bid",
    "board": "This round",
    "prices": "Price paths",
    "envelopes": "Envelopes",
    "grid": "All envelopes",
    "space": "Price space",
    "comparison": "Comparison",
    "table": "All rounds",
}
"""Of those that an auction has, it opens on the first."""
_WITH_REPORTS = ("prices", "envelopes")
_STORY_LINES = 3
_INVITATION = "Here you can watch an auction round by round: its prices, who wants what, and why prices move."


class RoundsView(View):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._result: Result | None = None
        self._timeline, self._index = Timeline(), 0
        self._wanted_page = ""
        """Kept while an auction that lacks it is shown."""
        self._presenting = False
        self._stepped = False
        """Whether the user chose the step shown. If not, a saved view plays the auction from its start."""
        self._space: View | None = None
        self.player = Player(self)
        self.story, self.summary = Label(wrap=True, size=1.1), OneLine("muted")
        self.story.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.paths, self.envelopes, self.grid = PathCanvas(), EnvelopeCanvas(), EnvelopeCanvas(grid=True)
        self.seating = Seating(bench, self.runner, self)
        self.board, self.form = RoundBoard(bench.selection), BidForm(bench, self.seating.take_back)
        self.comparison, self._comparison_note = (
            TableSheet(COMPARISON, most_rows=3),
            Label(role="muted", wrap=True),
        )
        self.history, self.reports = History(bench), RoundReports(bench.selection)
        self._pages: dict[str, QWidget] = {
            "bid": self.form,
            "board": self.board,
            "prices": self.paths,
            "envelopes": self.envelopes,
            "grid": self.grid,
            "space": boxed(column()),
            "comparison": boxed(column(self.comparison, self._comparison_note, None, margin=8, spacing=10)),
            "table": self.history,
        }
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Pictures of the auction")
        self.tabs.tabBar().setAccessibleName("Pictures of the auction")
        for name, title in _PAGES.items():
            self.tabs.addTab(self._pages[name], title)
        self._seat_button = menu_button(self.seating, labelled=True)
        self.tabs.setCornerWidget(self._seat_button)
        self._split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for part, share in ((self.tabs, 2), (self.reports, 1)):
            self._split.addWidget(part)
            self._split.setStretchFactor(self._split.count() - 1, share)
        self._split.setSizes([2000, 1050])
        self.notice = StaleNotice(self.story, self.summary, self.reports)
        self.body = OrEmpty(
            boxed(
                column(
                    self.player, self.story, self.summary, (self._split, 1), self.notice, margin=8, spacing=4
                )
            )
        )
        self.setLayout(column(self.body))
        self.setFocusProxy(self.player.slider)
        self._picture_actions = export_actions(
            self, self.figure, self.paths, self.envelopes, self.grid, self.board.bars
        )
        self.player.moved.connect(self._pick_round)
        self.paths.picked.connect(self._pick_round)
        self.grid.picked.connect(self._pick_round)
        self.seating.bid_wanted.connect(self._turn_to_bid)
        self.history.sheet.rows_picked.connect(lambda rows: self._pick_round(rows[0]) if rows else None)
        self.envelopes.picked.connect(lambda bidder: bench.selection.pick(bidder=bidder))
        self.tabs.currentChanged.connect(self._turned)

    def menu_actions(self) -> list[QAction]:
        return [
            *self.player.commands(),
            self.seating.menuAction(),
            self.history.export,
            *self._picture_actions,
        ]

    def state(self) -> dict[str, str]:
        picked = self.bench.selection.picked.round
        if picked is not None:
            return {"page": self._page, "round": str(picked + 1)}
        return {"page": self._page, **({"round": "last"} if self._stepped else {})}

    def restore(self, state: Mapping[str, str]) -> None:
        self._wanted_page = state["page"] if state.get("page") in _PAGES else ""
        if re.fullmatch(r"last|[1-9][0-9]{0,8}", step := state.get("round", "")):
            self.bench.selection.pick(round=None if step == "last" else int(step) - 1)
        self._offer_pages()
        self.refresh()

    def present(self) -> None:
        self._presenting, self.paths.ahead = True, False
        self.history.export_button.hide()
        self.player.place.hide()
        self._split.setOrientation(Qt.Orientation.Horizontal)
        self.reports.stack()

    @property
    def _page(self) -> str:
        return list(_PAGES)[self.tabs.currentIndex()]

    @property
    def _seated(self) -> bool:
        return bool(self._result and find(self._result.outcome.mechanism).seated)

    def refresh(self) -> None:
        solving, current = self.bench.solving, self.bench.outcome is not None
        result = solving.result
        # While the same auction is being run again, its last result stays, dimmed, so that nothing flickers.
        awaited = result and solving.busy and result.question.mechanism == solving.question.mechanism
        if not (result and (result.outcome.rounds or self._awaits_bid(result)) and (current or awaited)):
            result = None
        if result is not self._result:
            self._load(result)
        self._index = self._timeline.index(self.bench.selection.picked.round)
        self.seating.follow(self._index + 1 if self._index < len(self._timeline.rounds) else None)
        self.player.show_round(self._index, self._timeline)
        if result:
            self.body.show_content()
            self._show_step(result, current)
        else:
            self.body.show_empty(*_why_no_rounds(self.bench))
        self.history.export.setEnabled(bool(self._timeline) and current)
        for command in self._picture_actions:
            command.setEnabled(current and self.figure() is not None)

    def _awaits_bid(self, result: Result) -> bool:
        return bool(turns(result.outcome)) and not self._presenting

    def _load(self, result: Result | None) -> None:
        self._result = self.history.result = result
        self._stepped = False
        self._timeline = Timeline(result.outcome if result else None)
        self.paths.chart = self.envelopes.chart = self.grid.chart = None
        if result:
            market, outcome = result.market, result.outcome
            if outcome.rounds:
                self.paths.chart = PathChart(market, outcome)
            if isinstance(outcome.rounds, HasEnvelopes) and market.bidders:
                chart = EnvelopeChart(market, outcome.rounds, len(self._timeline))
                for canvas in (self.envelopes, self.grid):
                    canvas.chart = chart
                    canvas.setToolTip(tip(f"{chart.caption} Pick a bidder to see it."))
            for table in outcome.tables:
                if table.title == COMPARISON:
                    self.comparison.show_table(table, market)
                    self._comparison_note.setText(table.note)
            self._offer_pages()

    def _offer_pages(self) -> None:
        if not self._result:
            return
        outcome, begun, seated = self._result.outcome, bool(self._timeline), self._seated
        offered = dict.fromkeys(_PAGES, begun) | {
            "bid": self._awaits_bid(self._result),
            "board": begun and seated,
            "envelopes": self.envelopes.chart is not None,
            "grid": self.envelopes.chart is not None,
            "space": not seated and all(bundle.size == 1 for bundle, _ in outcome.prices),
            "comparison": any(table.title == COMPARISON for table in outcome.tables),
        }
        self.tabs.currentChanged.disconnect(self._turned)
        for place, shown in enumerate(offered.values()):
            # Qt forgets to lay the tabs out again if the last call changes nothing.
            if shown != self.tabs.isTabVisible(place):
                self.tabs.setTabVisible(place, shown)
        self.tabs.setCurrentWidget(self._pages[next(filter(offered.get, (self._wanted_page, *_PAGES)))])
        self.tabs.currentChanged.connect(self._turned)
        self._seat_button.setVisible(seated and not self._presenting)

    def _turned(self) -> None:
        self._wanted_page = self._page
        self.refresh()

    def _turn_to_bid(self) -> None:
        self.form.takes_focus = True
        self.restore({"page": "bid"})

    def _show_step(self, result: Result, current: bool) -> None:
        market, page, timeline, index = result.market, self._page, self._timeline, self._index
        self.notice.follow(not current, awaited=True)
        self.reports.setVisible(page in _WITH_REPORTS)
        for part in (self.player, self.story):
            part.setVisible(bool(timeline))
        self.summary.setVisible(not self._seated)
        if page == "bid":
            self.form.show_turn(result)
        if not timeline:
            return
        one, picked = timeline[index], self.bench.selection.picked.bidder
        bidder = picked if picked in range(len(market.bidders)) else None
        waiting = page != "bid" and index == len(timeline) - 1 and turns(result.outcome)
        self.story.setText(f"{one.story} {result.outcome.verdict}" if waiting else one.story)
        self.story.setMinimumHeight((_STORY_LINES - self._seated) * self.story.fontMetrics().lineSpacing())
        facts = round_summary(market, one) if one.prices else ""
        self.summary.say(f"{one.phase}.  {facts}" if one.phase else facts)
        index = min(index, len(timeline.rounds) - 1)
        for canvas in (self.paths, self.envelopes, self.grid):
            canvas.show_round(index, bidder, one.story)
        if page == "board":
            self.board.show_step(market, one, timeline[0])
        elif page in _WITH_REPORTS:
            # The bidders of a regulator's auction have the board, and the goods need the whole width.
            self.reports.show_tables(market, round_tables(market, timeline[index])[self._seated :])
        elif page == "table":
            self.history.show_round(index)
        elif page == "space" and not self._space:
            self._add_price_space()

    def _add_price_space(self) -> None:
        self._space, layout = make_view("prices", self.bench), self._pages["space"].layout()
        assert layout
        if self._presenting:
            self._space.present()
        layout.addWidget(self._space)
        tab_after(self.tabs.tabBar(), self._space)

    def _pick_round(self, index: int) -> None:
        """The last round is picked as the end, so that it stays the last when the market is edited."""
        last, self._stepped = len(self._timeline) - 1, True
        if self._page == "bid" and index < last:
            self.restore({"page": "board"})
        self.bench.selection.pick(round=None if index >= last else max(0, index))

    def figure(self) -> Figure | None:
        page, paths, envelopes = self._page, self.paths, self.envelopes
        if not self._result:
            return None
        bidders = len(self._result.market.bidders)
        if page == "board" and (bars := self.board.bars.chart):
            return bar_figure(bars, f"{self._timeline.title(self._index)}. {self.story.text()}")
        if page == "envelopes" and envelopes.chart:
            return envelope_figure(envelopes.chart, bidders, self._index, envelopes.bidder)
        if page == "grid" and envelopes.chart:
            return grid_figure(envelopes.chart, bidders, envelopes.bidder)
        return (
            path_figure(paths.chart, paths.index, paths.bidder) if page == "prices" and paths.chart else None
        )


def _why_no_rounds(bench: Bench) -> Standing:
    solving, market = bench.solving, bench.market
    if not (market.goods and market.bidders):
        return Standing("No auction yet", f"{_INVITATION} First add goods and bidders on the left.")
    in_rounds = [one for one in mechanisms() if one.family == "Auctions in rounds"]
    if solving.question.mechanism in [one.name for one in in_rounds] or solving.blocked:
        if bench.outcome and turns(bench.outcome):
            return Standing("No round has been played", bench.outcome.verdict)
        again = "Run again", solving.run
        return standing(bench) or Standing("Stopped", "The auction was stopped before its last round.", again)
    if not (suited := [one for one in in_rounds if not one.why_not(market)]):
        # Most refuse a procurement outright. Those that take one say what is wrong with this one.
        closest = min(in_rounds, key=lambda one: bool(one.unhonoured(market)))
        cause = str(closest.why_not(market)).removesuffix(".")
        return Standing("No auction in rounds suits this market", f"{closest.title} comes closest. {cause}.")
    prices = find(natural_mechanism(market)).prices
    auction = max(suited, key=lambda one: (one.natural(market), one.prices == prices))
    offer = f"Watch: {auction.title}", partial(solving.show, auction.name, {})
    return Standing("This mechanism has no rounds", _INVITATION, offer)
