"""The Diagnosis tab."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget, QWidget

from solvers.control import Control
from solvers.diagnosis import Diagnosis, stages
from solvers.market import Market
from solvers.mechanisms.registry import find
from solvers.outcome import Table
from workbench.state.bench import Bench
from workbench.views.diagnosis.cards import FindingsCard, RouteCard, prose
from workbench.views.exhibit import Exhibit
from workbench.views.studies.base import MarketStudyView
from workbench.views.studies.controls import Pages
from workbench.widgets.actions import action
from workbench.widgets.layouts import boxed, column, scrolling
from workbench.widgets.sheet import TableSheet
from workbench.widgets.text import set_role
from workbench.widgets.theme import colours

_PAGES = {"prices": "What clears", "bidders": "Each bidder", "market": "All bidders", "seller": "Seller"}
_ROUTES = ("item prices", "package prices", "bundling")
_NO_DUAL = "Mark a bidder as the seller to see her own values as costs (their set-function dual)."
_TOGETHER = "The theorems need these of every bidder, and of each agent in a bidder that has several."


class DiagnosisView(MarketStudyView[Diagnosis]):
    purpose = "This tab says whether item prices, package prices or bundling can clear the market, and why."

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, "Diagnose")
        self._routes = [RouteCard(partial(self._run_route, index)) for index in range(len(_ROUTES))]
        self._route_actions = [
            action(self, f"Run {title}", partial(self._run_route, index))
            for index, title in enumerate(_ROUTES)
        ]
        self.bidders, self.dual = (
            TableSheet("Bidders", most_rows=5),
            TableSheet("The seller's dual", most_rows=16),
        )
        self._bidder, self._together, self._seller = FindingsCard(), FindingsCard(), FindingsCard()
        self._bidders_note, self._dual_title, self._dual_note = (
            prose("muted"),
            prose("heading"),
            prose("muted"),
        )
        self._stack = QStackedWidget()
        for page in (
            _page(*self._routes),
            boxed(column(self.bidders, self._bidders_note, (_page(self._bidder), 1))),
            _page(self._together),
            _page(self._seller, self._dual_title, self.dual, self._dual_note),
        ):
            self._stack.addWidget(page)
        self.pages = Pages("Parts of the diagnosis", _PAGES, self.draw)
        self._page_actions = [
            action(self, f"Show: {title}", partial(self.pages.turn_to, name))
            for name, title in _PAGES.items()
        ]
        set_role(self.verdict, "heading")
        self.lay_out(boxed(column(self.pages, (self._stack, 1), spacing=8)))
        self.bidders.rows_picked.connect(self._rows_picked)

    def menu_actions(self) -> list[QAction]:
        return [self.run_action, self.stop_action, *self._route_actions, *self._page_actions]

    def state(self) -> dict[str, str]:
        return {"page": self.pages.page}

    def restore(self, state: Mapping[str, str]) -> None:
        self.pages.turn_to(state.get("page", "prices"))

    def exhibit(self) -> Exhibit:
        if not (self.current and (found := self.found)):
            return Exhibit()
        page, index = self.pages.page, self.bench.selection.picked.bidder or 0
        if page == "prices":
            rows = tuple((one.title, one.verdict, one.guarantee.detail) for one in found.routes)
            return Exhibit(
                [Table(_PAGES[page], ("Prices", "In this market", "In theory"), rows)], found.verdict
            )
        title, findings = _PAGES[page], found.seller if page == "seller" else found.together
        if page == "bidders" and index < len(found.bidders):
            title, findings = found.bidders[index].name, found.bidders[index].findings
        rows = tuple((f"{one.claim} ({one.term})", one.word, one.answer.detail) for one in findings)
        table = Table(title, ("Property", "Holds", "Why"), rows)
        return Exhibit([table if rows else None, found.dual if page == "seller" else None], found.verdict)

    def watched(self) -> tuple[object, ...]:
        return *super().watched(), self.bench.selection.picked

    def study(self, market: Market) -> Callable[[Control], Iterator[Diagnosis]]:
        return partial(stages, market)

    def draw(self) -> None:
        found = self.findings_to_draw()
        for index, command in enumerate(self._route_actions):
            command.setEnabled(found is not None and self.current and found.routes[index].applies)
        if not found:
            return
        self._stack.setCurrentIndex(self.pages.currentIndex())
        if self.current and not (self.complete or self.working):
            self.notice.say("The diagnosis was stopped before its end.", "warning", [("Run again", self.run)])
        self.verdict.setText(found.verdict)
        for card, route in zip(self._routes, found.routes, strict=True):
            card.show_route(route, offered=not self.presenting)
        self._together.show_findings("All bidders together", found.together, _TOGETHER)
        self._draw_bidders(found)
        self._draw_seller(found)

    def _draw_bidders(self, found: Diagnosis) -> None:
        rows = tuple((bidder.name, bidder.summary) for bidder in found.bidders)
        table = Table("Bidders", ("Bidder", "In short"), rows)
        self.bidders.show_table(table, found.market, colours().among(found.market.bidders).nth)
        self._bidders_note.setText(found.bidders_note)
        self._bidders_note.setVisible(bool(found.bidders_note))
        index = self.bench.selection.picked.bidder or 0
        if index < len(found.bidders):
            bidder = found.bidders[index]
            self.bidders.select_rows([index])
            self._bidder.show_findings(bidder.name, bidder.findings, f"Demand type: {bidder.demand_type}")
        else:
            self.bidders.select_rows([])
            self._bidder.show_findings("Checking…" if self.working else "This bidder was not examined", ())

    def _draw_seller(self, found: Diagnosis) -> None:
        note = "" if found.dual else _NO_DUAL if found.seller else "Not examined yet."
        self._seller.show_findings("The seller", found.seller, note)
        for widget in (self._dual_title, self.dual, self._dual_note):
            widget.setVisible(found.dual is not None)
        if found.dual:
            self._dual_title.setText(found.dual.title)
            self.dual.show_table(found.dual, found.market)
            self._dual_note.setText(found.dual.note)

    def _rows_picked(self, rows: tuple[int, ...]) -> None:
        if rows and rows[0] < len(self.bench.market.bidders):
            self.bench.selection.pick(bidder=rows[0])

    def _run_route(self, index: int) -> None:
        assert self.found
        route = self.found.routes[index]
        self.bench.solving.show(route.mechanism, {}, route.outcome if self.current else None)
        if find(route.mechanism).prices == "lots":
            self.bench.view_requested.emit("lots")


def _page(*parts: QWidget) -> QWidget:
    return scrolling(boxed(column(*parts, None, spacing=8)), "Findings")
