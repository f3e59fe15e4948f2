"""Hundreds of random things that a user might do, on the real window. SHAKE_SEEDS=50 shakes it longer."""

import gc
import os
import random
import time
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QToolButton

import solvers
from solvers.errors import InputError
from solvers.market import edits, scenarios
from solvers.mechanisms.registry import mechanisms
from tests.strategies import random_valuation
from tests.workbench.user import (
    choose,
    click,
    click_cell,
    close_menus,
    named,
    press,
    settle,
    type_text,
    wait_until,
)
from workbench.editors.fields import TextField
from workbench.examples import example
from workbench.state.jobs import wind_down
from workbench.state.sales import new_market
from workbench.views.catalogue import TABS
from workbench.widgets.actions import finish_typing
from workbench.widgets.sheet import Sheet

pytestmark = pytest.mark.x11

STEPS = 300
STARTS = ("packaging-costs", "tender", "exposure-problem", "two-reports", "liquidity-floor", "four-units")
TEXTS = ("0", "1", "2", "3", "2.5", "7", "12", "-1", "1/3", "", "A", "A + B", "2 B", "ten", "<b>x", "=1+1")
RULE_TEXTS = ("35%", "NC", "all", "1 at 2; 1 at 3", "0.5", "yes", "bp")
LANGUAGES = ("packages", "dots", "units", "additive", "matroid", "assignment")
KEYS = (
    "Ctrl+Z",
    "Ctrl+Z",
    "Ctrl+Y",
    "Ctrl+R",
    "Ctrl+.",
    "Ctrl+S",
    "Ctrl+3",
    "F6",
    "Tab",
    "Down",
    "Esc",
    "Del",
)
BUTTONS = (
    "Undo",
    "Redo",
    "Run",
    "Move good up",
    "Move good down",
    "Remove good",
    "Remove bidder",
    "Duplicate bidder",
    "Add cap",
    "Remove cap",
    "Add group",
    "Vertical supply",
    "Remove group",
    "Grid",
)
MENUS = (
    "File",
    "Edit",
    "Market",
    "Run",
    "View",
    "Help",
    "Market/More fields",
    "Run/Mechanism",
    "View/Appearance",
    "File/Open recent",
)


class Shaker:
    def __init__(self, window, answers, rng, path):
        self.window, self.bench, self.rng, self.path = window, window.bench, rng, path
        self.answers = answers
        self.errands = [self.take_a_seat, self.look_anonymously, self.compose_a_report]
        """Each takes long, so it is done once, when it can be. It returns whether it was."""
        rng.shuffle(self.errands)

    def step(self):
        acts = {
            self.paste_in_a_cell: 12,
            self.type_in_a_cell: 14,
            self.rename_a_good_and_move_it: 2,
            self.type_in_a_field: 6,
            self.ask_for_more_or_less: 5,
            self.change_the_kind_or_direction: 2,
            self.press_a_key: 8,
            self.click_a_button: 8,
            self.open_a_menu: 5,
            self.visit_the_gallery: 1,
            self.delete_rows: 2,
            self.edit_the_structure: 8,
            self.window.controls.undo.trigger: 8,
            self.window.controls.redo.trigger: 6,
            self.window.controls.run.trigger: 4,
            self.window.controls.stop.trigger: 4,
            self.window.controls.live.trigger: 1,
            self.choose_a_mechanism: 8,
            self.switch_scenario: 4,
            self.pick_a_bidder: 6,
            self.turn_a_tab: 8,
            self.run_an_errand: 4,
            self.save: 2,
            self.wait_for_the_result: 10,
        }
        self.rng.choices(list(acts), list(acts.values()))[0]()
        QApplication.processEvents()

    def a_cell(self):
        sheets = [one for one in self.window.desk.panel.findChildren(Sheet) if one.isVisible()]
        if sheets := [one for one in sheets if one.grid.editable and one.model.rowCount()]:
            sheet = self.rng.choice(sheets)
            sheet.go_to(
                self.rng.randrange(sheet.model.rowCount()), self.rng.randrange(len(sheet.model.heads))
            )
            return sheet
        return None

    def type_in_a_cell(self):
        """Half the time the cell is left open for whatever comes next."""
        if sheet := self.a_cell():
            here = sheet.grid.currentIndex()
            if not sheet.model.heads[here.column()].choices:
                click_cell(sheet, here.row(), here.column())
                type_text(self.rng.choice(TEXTS + RULE_TEXTS) + self.rng.choice(("", "", "\n", "\t")))

    def type_in_a_field(self):
        if fields := [one for one in self.window.desk.panel.findChildren(TextField) if one.isVisible()]:
            (entry := self.rng.choice(fields).entry).setFocus()
            entry.selectAll()
            type_text(self.rng.choice(TEXTS + RULE_TEXTS) + self.rng.choice(("", "\n")))

    def ask_for_more_or_less(self):
        menu = self.window.desk.panel.more
        menu.aboutToShow.emit()
        self.rng.choice([one for one in menu.actions() if one.text() and one.isEnabled()]).trigger()

    def change_the_kind_or_direction(self):
        self.bench.place_requested.emit(("wins",))
        rules = self.window.desk.panel.rules
        self.rng.choice((rules.sale, rules.sale, rules.wins)).setFocus()
        press(self.rng.choice(("Up", "Down")))

    def rename_a_good_and_move_it(self):
        finish_typing(self.window)
        goods, name = self.bench.market.goods, f"g{self.rng.randrange(10**6)}"
        if len(goods) > 1:
            self.bench.place_requested.emit(("goods", 0, "name"))
            type_text(name)
            choose(self.window, "Market", f"Move {self.bench.market.words.good} down")
            press("F6")
            assert self.bench.market.goods[:2] == (goods[1], replace(goods[0], name=name))

    def press_a_key(self):
        press(self.rng.choice(KEYS))
        close_menus()

    def click_a_button(self):
        tools = (one for one in self.window.findChildren(QToolButton) if one.accessibleName() in BUTTONS)
        click(self.rng.choice([one for one in tools if one.isVisible() and one.isEnabled()]))

    def open_a_menu(self):
        choose(self.window, *self.rng.choice(MENUS).split("/"))
        close_menus()

    def visit_the_gallery(self):
        for _ in range(2):
            choose(self.window, "File", "Examples")

    def paste_in_a_cell(self):
        if sheet := self.a_cell():
            QApplication.clipboard().setText(self.rng.choice(TEXTS + RULE_TEXTS))
            sheet.paste()

    def delete_rows(self):
        if sheet := self.a_cell():
            sheet.delete_rows()

    def edit_the_structure(self):
        market, rng = self.bench.market, self.rng
        if len(market.goods) > 3 or len(market.bidders) > 6:
            market = edits.with_bidders(market, market.bidders[1:])
            market = (
                edits.remove_good(market, rng.randrange(len(market.goods))) if market.goods[2:] else market
            )
        elif not market.supply or rng.random() < 0.2:
            market = edits.add_good(market)
        elif market.bidders and rng.random() < 0.2:
            market = edits.with_seller(market, rng.randrange(len(market.bidders)), rng.random() < 0.5)
        elif min(good.supply for good in market.goods) > 0 and market.supply.size < 12 and market.lot == 1:
            market = edits.add_bidder(market, random_valuation(rng, rng.choice(LANGUAGES), market.supply))
        self.bench.document.edit("change the market", market)

    def choose_a_mechanism(self):
        suited = [one for one in mechanisms() if not one.why_not(self.bench.market)]
        mechanism = self.rng.choice(suited * 4 + list(mechanisms()))
        options = {one.name: self.rng.choice(one.choices)[0] for one in mechanism.options if one.choices}
        self.bench.solving.choose(mechanism.name, options if self.rng.random() < 0.5 else {})

    def switch_scenario(self):
        market, name = self.bench.market, self.rng.choice(("Base", "Boom", "Bust"))
        known = name in (one.name for one in scenarios.scenarios_of(market))
        self.bench.document.edit(
            "switch", (scenarios.switch_scenario if known else scenarios.add_scenario)(market, name)
        )

    def pick_a_bidder(self):
        if self.bench.market.bidders:
            self.bench.selection.pick(bidder=self.rng.randrange(len(self.bench.market.bidders)))

    def turn_a_tab(self):
        desk = self.window.desk
        self.bench.view_requested.emit(self.rng.choice(list(TABS)))
        desk.results.tabs.setCurrentIndex(self.rng.randrange(desk.results.tabs.count()))
        self.bench.place_requested.emit((self.rng.choice(("goods", "groups", "bidders", "bidders", "caps")),))

    def run_an_errand(self):
        finish_typing(self.window)
        if self.errands and not (errand := self.errands.pop(0))():
            self.errands.append(errand)

    def take_a_seat(self):
        if not (seated := [one for one in mechanisms() if one.seated and not one.why_not(self.bench.market)]):
            return False
        self.bench.solving.choose(self.rng.choice(seated).name, {})
        view = self.window.desk.tabs.bring_up("rounds")
        self.wait_for_the_result()
        view.seating.aboutToShow.emit()
        if seats := [one for one in view.seating.actions() if one.isCheckable()]:
            self.rng.choice(seats).trigger()
        for command in self.rng.choices((view.form.submit, view.seating.take_back), (3, 1), k=3):
            self.wait_for_the_result()
            command.trigger()
        return any(bidder.seats for bidder in self.bench.market.bidders)

    def compose_a_report(self):
        """The dialog is closed while its preview is still being made."""

        def compose(dialog):
            item = dialog.sections.item(self.rng.randrange(dialog.sections.count()))
            item.setCheckState(self.rng.choice((Qt.CheckState.Checked, Qt.CheckState.Unchecked)))
            dialog.sections.setCurrentItem(item)
            for name in self.rng.choices(("Move up", "Move down", "Anonymous"), k=2):
                named(dialog, name, QAbstractButton).click()
            dialog.reject()

        self.wait_for_the_result()
        if ready := bool(self.bench.outcome and self.bench.market.goods):
            self.answers.append(compose)
            choose(self.window, "File", "Report")
        return ready

    def look_anonymously(self):
        market = self.bench.market
        choose(self.window, "View", "Anonymous")
        other = self.window.anonymous.stand_in
        other.desk.tabs.bring_up(self.rng.choice(list(TABS)))
        assert other.bench.market.discreet and other.close()
        self.window.activateWindow()
        wait_until(self.window.isActiveWindow, 10)
        assert self.bench.market is market
        return True

    def save(self):
        assert self.window.files.save()
        # Equal scenarios may hold their changes differently, as the base has been edited since or not.
        saved, shown = (
            scenarios.in_every_scenario(one, lambda market: market)
            for one in (solvers.load(self.path), self.bench.document.project)
        )
        assert saved == shown

    def wait_for_the_result(self):
        # Some mechanisms take long on some markets, and a user would stop them too.
        solving, patience = self.bench.solving, time.monotonic() + 1
        wait_until(lambda: solving.settled or time.monotonic() > patience)
        solving.stop()
        settle(self.bench)
        outcome, market = self.bench.outcome, self.bench.market
        if outcome and outcome.status != "stopped":
            try:
                fresh = solvers.solve(market, market.workspace.mechanism, **dict(market.workspace.options))
            except InputError as error:
                pytest.fail(f"a result is shown for a market that has none: {error}")
            assert (outcome.bidders, outcome.prices) == (fresh.bidders, fresh.prices)
            assert not outcome.faulty

    def check_what_is_shown(self):
        results, result = self.window.desk.results, self.bench.solving.result
        if not results.content.empty and not results.staleness.text():
            assert result.market.same_economics(self.bench.market)
            assert results.headline.verdict.text().endswith(result.outcome.verdict)


def starting(name):
    if name != "tender":
        return solvers.load(example(name).path)
    bids = [({"A": 2.5}, 3), {"noncompetitive": "A", "weight": 0.5, "reference": "N-1"}]
    bidders = {"North": solvers.Dots(bids), "South": solvers.Dots([({"A": 3, "B": 0}, 4)])}
    return replace(new_market("tender"), goods={"A": 4, "B": 2}, bidders=bidders, lot=0.5)


def widgets():
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    return len(QApplication.allWidgets())


@pytest.mark.parametrize("seed", range(int(os.environ.get("SHAKE_SEEDS", 1))))
def test_the_window_survives_and_undoing_everything_restores_the_market(window, answers, tmp_path, seed):
    start, path = starting(STARTS[seed % len(STARTS)]), tmp_path / "shaken.market.json"
    window.bench.document.open(start, path)
    shaker, history = Shaker(window, answers, random.Random(seed), path), window.bench.document.undo_stack
    for _ in range(STEPS):
        shaker.step()
        shaker.check_what_is_shown()

    def there_and_back():
        for index in (min(20, history.count()), 0):
            history.setIndex(index)
            for _ in range(12):
                shaker.turn_a_tab()
                QApplication.processEvents()
        window.desk.tabs.bring_up("prices")
        settle(window.bench, window)
        return widgets()

    finish_typing(window)
    history.setIndex(0)
    assert window.bench.market == start
    for name in TABS:
        window.desk.tabs.bring_up(name)
    counts = []
    for _ in range(3):
        shaker.rng.seed(0)
        counts.append(there_and_back())
    assert counts[2] <= counts[1]
    assert wind_down(60)
