"""The right-hand pane. A result that no longer matches the market is labelled at once, and dimmed."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy, QTabWidget

from solvers import summary
from solvers.market import Market
from solvers.mechanisms.ledger import ledger_of
from solvers.mechanisms.registry import find
from solvers.outcome import Outcome
from workbench.results.early import EarlyAllocation
from workbench.results.explanations import Explanations
from workbench.results.full import FullWindow
from workbench.results.headline import Headline
from workbench.results.standing import standing
from workbench.results.tables import AllocationTable, Checks, Prices
from workbench.state.bench import Bench
from workbench.widgets.dialogs import tell
from workbench.widgets.empty import OrEmpty
from workbench.widgets.icons import icon, set_icon
from workbench.widgets.layouts import boxed, clear, column, row
from workbench.widgets.notice import Notice, Offer
from workbench.widgets.pane import Pane
from workbench.widgets.stale import StaleNotice
from workbench.widgets.text import Label, button, tip

_LONGEST_WARNING = 220


class ResultsPane(Pane):
    keeps_pace, takes_turns = True, False

    def __init__(self, bench: Bench, *, brief: bool = False) -> None:
        """`brief` is for an audience: fewer columns, and nothing that leads elsewhere."""
        super().__init__(bench)
        self._brief = brief
        self.method, self.staleness = Label(role="muted"), Label(role="warning")
        self.method.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.warning = Notice(narrow=True)
        self.headline = Headline()
        self.allocation, self.prices = AllocationTable(bench, brief=brief), Prices(bench)
        self.checks, self.explanations = Checks(bench, brief=brief), Explanations(bench)
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Parts of the result")
        pages = {
            "Allocation": self.allocation,
            "Prices": self.prices,
            "Checks": self.checks,
            "Why": self.explanations,
        }
        for title, page in pages.items():
            page.setContentsMargins(0, 6, 0, 0)
            self.tabs.addTab(page, title)
        bench.document.opened.connect(self._show_first)
        self._proof = button("", partial(self.tabs.setCurrentWidget, self.checks), "link")
        diagnose = partial(bench.view_requested.emit, "diagnosis")
        self._remedies = column()
        self._unpriced = boxed(
            column(self._remedies, button("See what can clear this market", diagnose, "link"))
        )
        self._widen = button("", self._open_in_full, "link", "arrow-expand-horizontal")
        self.full: FullWindow | None = None
        footer = column(*[self._widen] * (not brief), self._proof, spacing=0)
        self._body = boxed(
            column(self.headline, self._unpriced, self.warning, (self.tabs, 1), footer, spacing=8)
        )
        self.obstacle = StaleNotice(self._body, narrow=True, usable=True)
        self.content = OrEmpty(
            boxed(column(row((self.method, 1), self.staleness), self.obstacle, (self._body, 1)))
        )
        self.early = EarlyAllocation()
        self.content.addWidget(self.early)
        self.setLayout(column(self.content, margin=10))
        self.setMinimumWidth(280)
        self._outcome: Outcome | None = None

    def _show_first(self) -> None:
        self.tabs.setCurrentIndex(0)

    def watched(self) -> tuple[object, ...]:
        solving = self.bench.solving
        return (
            self.bench.market,
            solving.result,
            solving.early,
            solving.problems,
            solving.refusal,
            solving.busy,
            solving.stopping,
        )

    def refresh(self) -> None:
        if early := self.bench.solving.early:
            self.early.show_result(early)
            self.content.setCurrentWidget(self.early)
            return
        result, obstacle = self.bench.solving.result, standing(self.bench)
        if result is None or not (self.bench.market.goods and self.bench.market.bidders):
            assert obstacle
            self.content.show_empty(*obstacle)
            return
        if result.outcome.awaits_bid and (not obstacle or self.bench.solving.busy):
            offer = "Go to the auction", partial(self.bench.view_requested.emit, "rounds")
            base, verdict = self.bench.market.workspace.base, result.outcome.verdict
            shared = {seat for one in base.bidders for seat in one.seats if seat.moves} if base else set()
            if any(one.seat(result.outcome.mechanism) in shared for one in result.market.bidders):
                verdict += " Its bids so far were made in the base. Bid on, or leave the seat here alone."
            self.content.show_empty("Waiting for a bid", verdict, None if self._brief else offer)
            return
        if result.outcome is not self._outcome:
            self._outcome = result.outcome
            self.headline.show_outcome(result.market, result.outcome)
            self._show_context(result.market, result.outcome)
        self.content.show_content()
        if not self.bench.between_moves:
            self.staleness.setText("Out of date" if obstacle else "")
        self.obstacle.follow(
            obstacle is not None,
            awaited=self.bench.solving.busy,
            reason=f"{obstacle.heading}. {obstacle.message}" if obstacle else "",
            offer=obstacle.offer if obstacle and not self._brief else None,
        )

    def _show_context(self, market: Market, outcome: Outcome) -> None:
        mechanism = find(outcome.mechanism).worded(market)
        self.method.setText(mechanism.title)
        self.method.setToolTip(tip(mechanism.describe(outcome.options)))
        titles = self.allocation.title(market, outcome), self.prices.title(market, outcome)
        for at, title in enumerate(titles):
            # Even the same text would have Qt lay out and paint the whole page again.
            if self.tabs.tabText(at) != title:
                self.tabs.setTabText(at, title)
        itemised = ledger_of(outcome) and not market.discreet
        self._widen.setText("Every bid, at full width" if itemised else "Open at full width")
        self._unpriced.setVisible(outcome.status == "no-equilibrium" and not self._brief)
        clear(self._remedies)
        for at, other in enumerate(summary.remedies(market, outcome)):
            use = button(
                f"Use {other.title[:1].lower()}{other.title[1:]}",
                partial(self.bench.solving.show, other.name, {}),
                "" if at else "primary",
            )
            use.setToolTip(tip(other.worded(market).summary))
            self._remedies.addWidget(use)
        proved = outcome.checks and all(check.passed and check.settled for check in outcome.checks)
        self._proof.setText(summary.checks_sentence(outcome, brief=True))
        self._proof.setToolTip(tip(summary.checks_sentence(outcome)))
        sound = ("shield-check", "good") if proved else ("shield-alert", "warning")
        set_icon(self._proof, icon("shield-alert", "bad") if outcome.faulty else icon(*sound))
        self._show_warnings(outcome.warnings)

    def _open_in_full(self) -> None:
        self.full = self.full or FullWindow(self, self.bench)
        self.full.show()
        self.full.results.show_first()
        self.full.raise_()

    def _show_warnings(self, warnings: tuple[str, ...]) -> None:
        if not warnings:
            self.warning.hide()
            return
        first, offers = warnings[0], list[Offer]()
        if len(first) > _LONGEST_WARNING:
            first = first[: first.rfind(" ", 0, _LONGEST_WARNING)] + "…"
        if warnings != (first,):
            title = f"Show all {len(warnings):,}" if warnings[1:] else "Read on"
            heading, whole = "Warnings about this result", "\n\n".join(warnings)
            offers = [
                (
                    title,
                    partial(tell, self, heading, "\n\n".join(warnings[:6]), whole if warnings[6:] else ""),
                )
            ]
        self.warning.say(first, "warning", offers)
