"""The bidders, and beneath them the form of the one that is picked."""

import importlib.util
from functools import partial
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QMenu, QStackedWidget

from solvers.errors import InputError
from solvers.market import Market, edits
from solvers.market.languages import LANGUAGES, Valuation
from solvers.market.problem import Path
from workbench.editors.bidder_list import BidderList, usual_language
from workbench.editors.controls import ListAndDetail, import_button, separator
from workbench.editors.conversion import CONVERSIONS, converted
from workbench.editors.fields import show_problem
from workbench.editors.forms.base import BidderForm
from workbench.editors.forms.general import GeneralForm
from workbench.editors.rows import start_afresh
from workbench.editors.strategy import StrategyForm
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.widgets.actions import action, menu_button, refill, tool_button
from workbench.widgets.empty import OrEmpty
from workbench.widgets.icons import icon, swatch
from workbench.widgets.layouts import boxed, column, row, tab_after
from workbench.widgets.pane import Pane, identical
from workbench.widgets.sheet import Sheet
from workbench.widgets.text import Label, OneLine, capitalised, tip, with_article
from workbench.widgets.theme import colours

_SELLER = "These are the seller's own values for keeping goods. She pays nothing."


class BiddersPage(Pane):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._listed: tuple[object, ...] = ()
        self._lit: tuple[int | None, int] = None, 0
        """The picked bidder and the number of columns, as of the last time that its row was selected."""
        self._forms: dict[str, BidderForm[Any]] = {}
        self.converter = JobRunner(self)
        self._list = model = BidderList(bench)
        model.conversion_wanted.connect(self._convert)
        self.sheet = Sheet(model, "Bidders")
        self.sheet.rows_picked.connect(self._pick)
        self._make_actions()
        self._lay_out()
        self.converter.busy_changed.connect(self._working.setVisible)
        bench.document.opened.connect(self._forget)

    def _make_actions(self) -> None:
        self.add = action(self, "Add bidder", self._add, "plus", keys="Ctrl+B")
        self.languages = QMenu("Add bidder by bid language", self, toolTipsVisible=True)
        self.languages.setIcon(icon("menu-down"))
        self.languages.menuAction().setToolTip("Add a bidder in another bid language")
        for kind in LANGUAGES.values():
            action(self.languages, kind.title, partial(self._add, kind)).setToolTip(tip(kind.summary))
        self._duplicate = action(self, "Duplicate bidder", self._duplicate_picked, "content-duplicate")
        self._remove = action(self, "Remove bidder", self._remove_chosen, "delete-outline")
        self._seller = action(self, "Bidder is the seller", self._toggle_seller)
        self._seller.setCheckable(True)
        self._conversions = {
            language: action(self, f"Convert bidder to {words}", partial(self._convert, None, language))
            for language, words in CONVERSIONS.items()
        }
        self._others = [
            action(self, "Rename bidder", lambda: self._rename(self._picked)),
            action(
                self,
                "Set bidder's strategy…",
                lambda: self.bench.place_requested.emit(("bidders", self._picked, "strategy")),
            ),
            self._seller,
            *self._conversions.values(),
            action(self, "Clear bidder's bids", self._clear),
            action(
                self,
                "Sweep this bidder's shading",
                lambda: self.bench.sweep_requested.emit(("bidders", self._picked)),
            ),
            action(
                self,
                "Sweep every bidder's shading",
                lambda: self.bench.sweep_requested.emit(("strategy", "factor")),
            ),
        ]
        self._lines = separator(self), separator(self)
        self._titles = {one: one.text() for one in (self.add, self._duplicate, self._remove, *self._others)}
        self.sheet.extra_actions = [self._duplicate, *self._others]
        self.more = QMenu("More for this bidder", self)
        self.more.setIcon(icon("dots-horizontal"))
        self.more.aboutToShow.connect(self._fill_more)
        self._stop = action(self, "Stop converting", self.converter.cancel, "stop")

    def _lay_out(self) -> None:
        self._languages_button = menu_button(self.languages)
        tools = row(
            tool_button(self.add, labelled=True),
            self._languages_button,
            None,
            *map(tool_button, (self._duplicate, self._remove)),
            spacing=2,
        )
        self._dot, self.heading = QLabel(), OneLine("heading")
        self.role, self.problem = Label(_SELLER, "muted", wrap=True), Label(wrap=True)
        self.refusal = Label(role="refusal", wrap=True)
        self._working = boxed(row((Label("Converting…", "muted"), 1), tool_button(self._stop, labelled=True)))
        for widget in (self.refusal, self._working):
            widget.hide()
        self.strategy, self._stack = StrategyForm(self.bench), QStackedWidget()
        self._more_button = menu_button(self.more)
        title = row(self._dot, (self.heading, 1), self._more_button, spacing=4)
        messages = self.role, self.problem, self.refusal, self._working
        beneath = column(title, *messages, self.strategy, (self._stack, 1), spacing=4)
        self._detail = OrEmpty(boxed(beneath), import_button(self.bench))
        above = boxed(column(tools, (self.sheet, 1), spacing=4))
        self.setLayout(column(ListAndDetail(self.sheet, above, self._detail), margin=6))

    @property
    def form(self) -> BidderForm[Any] | None:
        """The form that is shown."""
        shown = self._stack.currentWidget()
        return shown if isinstance(shown, BidderForm) and shown.isVisible() else None

    @property
    def _picked(self) -> int:
        """The first bidder stands in while none is picked."""
        return self.bench.selection.picked.bidder or 0

    def menu_actions(self) -> list[QAction]:
        self._enable()
        own = self.form.menu_actions() if self.form else []
        common = self.add, self.languages.menuAction(), self._duplicate, self._remove, *self._others
        return [*common, self._lines[0], *own, self._lines[1]]

    def watched(self) -> tuple[object, ...]:
        bench = self.bench
        return bench.market, bench.solving.problems, bench.selection.picked, bench.parts.shown, colours()

    def refresh(self) -> None:
        bench, model = self.bench, self.sheet.model
        listed = bench.market, bench.solving.problems, bench.parts.shown, colours()
        if not identical(listed, self._listed):
            self._listed = listed
            model.reload()
        index = bench.selection.picked.bidder
        if (index, len(model.heads)) != self._lit:
            self._lit = index, len(model.heads)
            self.refusal.hide()
            self.sheet.select_rows([] if index is None else [index])
        self._enable()
        if bench.market.bidders:
            self._show_bidder(self._picked)
        else:
            noun = bench.market.words.bidder
            message = "Add one and type its bids, or start from a spreadsheet."
            self._detail.show_empty(f"No {noun}s yet", message, (f"Add {with_article(noun)}", self._add))
        self._languages_button.setVisible("language" in bench.parts)

    def go_to(self, path: Path) -> None:
        match path:
            case ("bidders", int(index), *rest) if index < len(self.bench.market.bidders):
                self.bench.selection.pick(bidder=index)
                if rest[:1] == ["strategy"]:
                    self.strategy.go_to(path)
                elif self.form and rest and rest[0] not in ("name", "seller", "eligibility", "seats"):
                    self.form.go_to(tuple(rest))
                else:
                    self.sheet.go_to(index, self._list.column_of(rest[0] if rest else ""))
            case _:
                self.sheet.go_to(self.sheet.model.size)

    def _show_bidder(self, index: int) -> None:
        bidder = self.bench.market.bidders[index]
        language = bidder.valuation.language
        if language not in self._forms:
            self._forms[language] = _make_form(self.bench, type(bidder.valuation))
            self._stack.addWidget(self._forms[language])
            tab_after(self.strategy.share, self._forms[language])
        self._stack.setCurrentWidget(self._forms[language])
        self._detail.show_content()
        self._dot.setPixmap(swatch(colours().among(self.bench.market.bidders).nth(index)).pixmap(16))
        self.heading.say(bidder.name)
        self.role.setVisible(bidder.seller)
        self.strategy.setVisible(
            "strategy" in self.bench.parts and not (bidder.seller and bidder.strategy.sincere)
        )
        self.strategy.show_bidder(index)
        problem = self.bench.problem_at(("bidders", index))
        show_problem(self.problem, problem if problem and problem.path[2:] in ((), ("seller",)) else None)

    def _enable(self) -> None:
        bidders, noun = self.bench.market.bidders, self.bench.market.words.bidder
        for command, title in self._titles.items():
            command.setText(title.replace("bidder", noun).replace("Bidder", capitalised(noun)))
        general = "language" in self.bench.parts or any(bidder.seller for bidder in bidders)
        for command in (self.languages.menuAction(), self._seller, *self._conversions.values()):
            command.setVisible(general)
        for command in (self._duplicate, self._remove, *self._others):
            command.setEnabled(bool(bidders))
        if bidders:
            bidder = bidders[self._picked]
            self._seller.setChecked(bidder.seller)
            bids = bidder.valuation
            if same := self._conversions.get(bids.language):
                same.setEnabled(len(bids.agents or ()) > 1)

    def _fill_more(self) -> None:
        refill(self.more, self.form.menu_actions() if self.form else [], self._others)

    def _pick(self, rows: tuple[int, ...]) -> None:
        if rows and self.bench.selection.picked.bidder not in rows:
            self._lit = rows[0], len(self.sheet.model.heads)
            self.refusal.hide()
            self.bench.selection.pick(bidder=rows[0])

    def _add(self, kind: type[Valuation] | None = None) -> None:
        market = self.bench.market
        self._append(
            f"add {market.words.bidder}", edits.add_bidder(market, (kind or usual_language(market))())
        )

    def _duplicate_picked(self) -> None:
        market = self.bench.market
        self._append(
            f"duplicate {market.bidders[self._picked].name}", edits.duplicate_bidder(market, self._picked)
        )

    def _append(self, step: str, market: Market) -> None:
        self.bench.document.edit(step, market)
        self.bench.place_requested.emit(("bidders", len(market.bidders) - 1, "name"))

    def _rename(self, index: int) -> None:
        self.bench.place_requested.emit(("bidders", index, "name"))
        self.sheet.go_to(index, edit=True)

    def _remove_chosen(self) -> None:
        rows = self.sheet.selected_rows() if self.isVisible() else ()
        self.sheet.model.remove(rows if self._picked in rows else [self._picked])

    def _toggle_seller(self) -> None:
        bidder = self.bench.market.bidders[self._picked]
        step = f"make {bidder.name} {'a buyer' if bidder.seller else 'the seller'}"
        self.bench.document.edit(step, edits.with_seller(self.bench.market, self._picked, not bidder.seller))

    def _clear(self) -> None:
        bidder = self.bench.market.bidders[self._picked]
        cleared = edits.with_bids(self.bench.market, self._picked, type(bidder.valuation)())
        self.bench.document.edit(f"clear the bids of {bidder.name}", cleared)

    def _convert(self, index: int | None, language: str) -> None:
        market, index = self.bench.market, self._picked if index is None else index
        what = f"{market.bidders[index].name} to {CONVERSIONS[language]}"

        def refused(reason: InputError | str) -> None:
            self.refusal.setText(f"Cannot convert {what}: {reason}")
            self.refusal.show()
            if not self.isVisible():
                self.bench.notified.emit(self.refusal.text())

        def done(bids: Valuation) -> None:
            now = self.bench.market
            if now.supply == market.supply and now.bidders[index : index + 1] == (market.bidders[index],):
                self.bench.document.edit(f"convert {what}", edits.with_bids(now, index, bids))
            else:
                refused("it changed meanwhile; try again")

        self.refusal.hide()
        self.converter.start(partial(converted, market, index, language), done, refused)

    def _forget(self) -> None:
        self._lit = None, 0
        start_afresh(self)


def _make_form(bench: Bench, kind: type[Valuation]) -> BidderForm[Any]:
    """The language's own, such as `DotsForm` in `forms/dots.py`, or else the general one."""
    source = f"workbench.editors.forms.{kind.language}"
    module = importlib.import_module(source) if importlib.util.find_spec(source) else None
    own = getattr(module, f"{kind.language.capitalize()}Form", None)
    return own(bench) if own else GeneralForm(bench, kind)
