from dataclasses import replace

import pytest
from PySide6.QtTest import QTest

from solvers import Bidder, Dots, Good, Market, Notation, solve
from tests.markets import case
from tests.solvers.geometry.test_crossing import BILL, VERTICAL
from tests.workbench.diagrams.hand import written
from tests.workbench.editors.gestures import LEFT, drag, hold_and_move
from tests.workbench.user import click, press, settle, words
from workbench.views.supply import SupplyView
from workbench.views.supply.figures import figures

TENDER = replace(BILL, sale="tender", units=Notation("%", "£m"))


@pytest.fixture
def supply_on(bench, show):
    def supply_on(market):
        bench.document.open(market)
        bench.solving.choose("tender")
        view = show(SupplyView(bench))
        settle(bench, view)
        return view

    return supply_on


def at(view, units, price, panel=0):
    return view.board.picture.panels[panel].frame.at(units, price).toPoint()


def test_the_figure_is_in_the_tenders_own_terms():
    (figure,) = figures(TENDER, solve(TENDER))
    expected = {
        "Yield (%)",
        "Amount (£m)",
        "Yield 4.02%",
        "£1,000m allotted of £1,550m bid",
        "Bids before caps",
    }
    assert expected <= set(written(figure))
    assert figures(case("packaging-costs"), None) == []


def test_the_amount_on_offer_is_dragged_as_one_undo_step(bench, supply_on):
    view = supply_on(TENDER)
    drag(view.board, at(view, 1000, 4.025), at(view, 600, 4.025))
    settle(bench, view)
    assert bench.market.goods[0].supply == 600 and float(bench.outcome.price("Bill")) == 4.02
    bench.document.undo_stack.undo()
    assert bench.market.same_economics(TENDER)


def test_a_groups_step_is_dragged_and_escape_puts_it_back(bench, supply_on):
    view = supply_on(VERTICAL)
    view.restore({"good": "S"})
    hold_and_move(view.board, at(view, 3, 6), at(view, 3, 8))
    assert bench.market.groups[0].reserve.amounts == (0, 8, 12)
    view.board.setFocus()
    press("Escape")
    assert bench.market.same_economics(VERTICAL) and view.state() == {"good": "S"}


def test_a_double_click_adds_a_step_but_not_while_presenting(bench, supply_on):
    view = supply_on(VERTICAL)
    view.restore({"good": "W", "whole": "yes"})
    QTest.mouseDClick(view.board, LEFT, pos=at(view, 2, 8))
    settle(bench, view)
    assert bench.market.goods[1] == Good("W", reserve=[(2, 5), (2, 8), (4, 11)])
    view.present()
    drag(view.board, at(view, 1, 5), at(view, 1, 7))
    assert bench.market.goods[1].reserve.first == 5


def test_a_column_is_read_and_picks_its_bid(bench, supply_on):
    view = supply_on(TENDER)
    QTest.mouseMove(view.board, at(view, 600, 4.005))
    assert [line.text for line in view.board.card] == [
        "B",
        "£400m at 4.01%",
        "Cut to £350m by a cap",
        "Allotted £350m",
    ]
    click(view.board, at(view, 600, 4.005))
    assert bench.selection.picked.bidder == 2


def test_package_bids_say_why_they_make_no_curve(supply_on):
    assert "costs are for packages" in words(supply_on(case("packaging-costs")))


def test_a_name_too_long_for_its_column_wraps_and_is_never_cut():
    name = "The Beech and Cedar Counties Permanent Mutual Building Society"
    bidders = [Bidder(name, Dots([({"A": 5}, 30)])), Bidder("Elm", Dots([({"A": 9}, 70)]))]
    market = Market([Good("A", 100)], bidders)
    (figure,) = figures(market, solve(market))
    lines = written(figure)
    assert name in " ".join(lines) and name not in lines


def test_a_sliver_does_not_stand_for_the_wide_bid_beside_it():
    bids = {"Retail": Dots([{"weight": 1, "noncompetitive": "Bill"}]), "Ash": Dots([({"Bill": 4}, 90_000)])}
    market = Market({"Bill": 100_000}, bids, sale="tender")
    (figure,) = figures(market, solve(market))
    assert "Ash" in written(figure) and "Non-competitive" not in written(figure)
