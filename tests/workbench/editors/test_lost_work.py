"""An edit changes what the user meant, and says so where it takes more."""

from dataclasses import replace
from fractions import Fraction

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Bidder, Bundle, Cap, Good, Market, Strategy
from solvers.market.languages import Dots, Packages, Units
from tests.workbench.editors.gestures import paste
from tests.workbench.user import click, click_cell, press, rows, type_text
from workbench.editors.conversion import converted


@pytest.fixture
def said(bench):
    messages = []
    bench.notified.connect(messages.append)
    return messages


def test_delete_and_paste_reach_only_the_cells_that_were_picked(bench, form_on):
    sheet = form_on(Market({"A": 9}, {"Ash": Dots([({"A": 5}, 1), ({"A": 6}, 2)])})).sheet
    click_cell(sheet, 0, 0)
    other = sheet.grid.visualRect(sheet.model.index(1, 1)).center()
    QTest.mouseClick(
        sheet.grid.viewport(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier, other
    )
    paste("3")
    assert [row[:2] for row in rows(sheet)] == [["3", "5"], ["2", "3"]]
    press("Delete")
    assert [row[:2] for row in rows(sheet)] == [["0", "5"], ["2", ""]]


def test_scrolling_over_the_rules_changes_none(bench, panel_on):
    panel = panel_on(start := Market([Good("Bill", 9)], sale="tender"))
    bench.place_requested.emit(("wins",))
    for choice in (panel.rules.sale, panel.rules.wins):
        buttons, keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        turn = (
            QPointF(5, 5),
            QPointF(),
            QPoint(),
            QPoint(0, -120),
            buttons,
            keys,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(choice, QWheelEvent(*turn))
    assert bench.market == start


@pytest.mark.parametrize(
    ("bids", "wins", "reason"),
    [
        (Dots([({"A": 3}, 1), ({"A": 7}, 1)]), "lowest", "lowest bid wins"),
        (Dots().edited({}, {0: 1}, noncompetitive={0: "A"}), "highest", "would be lost"),
        (Dots([({"A": 3}, 1)]).edited({}, {}, references={0: "T-01"}), "highest", "would be lost"),
    ],
)
def test_no_conversion_changes_or_drops_a_bid(bids, wins, reason):
    market = Market([Good("A", 2, reserve=10)], {"Ash": bids}, wins=wins)
    with pytest.raises(NotApplicable, match=reason):
        converted(market, 0, "packages", Control())


def test_a_smaller_supply_says_which_steps_it_cut(bench, panel_on, said):
    sheet = panel_on(Market([Good("A", reserve=[(1000, 5), (500, 7), (500, 9)])])).goods.sheet
    assert rows(sheet)[0][:3] == ["A", "2,000", "5 to 9, 3 steps"]
    click_cell(sheet, 0, 1)
    type_text("1800\n")
    assert not said
    click_cell(sheet, 0, 1)
    type_text("200\n")
    assert said == ["Steps past the new supply left the reserve of A. Undo restores them."]


def test_one_strategy_for_all_says_whose_it_replaced(bench, panel_on, said):
    strategies = {"Ash": Strategy(factor=0.8), "Birch": Strategy(budget=50), "Cedar": Strategy()}
    bidders = [Bidder(name, Units([9]), strategy=one) for name, one in strategies.items()]
    page = panel_on(Market({"A": 1}, bidders), 0).bidders
    click(page.strategy.share)
    assert said == ["Replaced the strategy and budget of Birch. Undo restores them."]


@pytest.mark.parametrize(
    ("weights", "left"), [({"A": 1, "B": 1}, {"B": 1}), ({"A": 1, "B": 0.5}, {"B": Fraction(1, 2)})]
)
def test_the_ticks_of_a_cap_start_from_what_it_is_on(bench, panel_on, weights, left):
    caps = panel_on(Market({"A": 2, "B": 2}, caps=[Cap("Cap", weights, 1)])).rules.caps
    bench.place_requested.emit(("caps", 0, "weights"))
    caps.sheet.go_to(0, 1, edit=True)
    entry = QApplication.focusWidget()
    entry.offer_list()
    QTest.keyClick(entry.ticks.list, Qt.Key.Key_Space)
    QTest.keyClick(entry.ticks.list, Qt.Key.Key_Return)
    assert bench.market.caps[0].weights == Bundle(left)


def test_a_holding_leaves_a_set_aside_as_it_was(bench, panel_on):
    cap = Cap("Incumbents", {"A": 1}, 2, bidders=["Ash"])
    caps = panel_on(Market({"A": 4}, {"Ash": Packages({"A": 3})}, caps=[cap])).rules.caps
    bench.place_requested.emit(("caps", 0, "held", "Ash"))
    assert caps.holdings.grid.hasFocus()
    type_text("1\n")
    assert bench.market.caps == (replace(cap, held=Bundle({"Ash": 1})),)
