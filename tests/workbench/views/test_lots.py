from dataclasses import replace

import pytest

import solvers
from tests.markets import case, market, packages
from tests.workbench.user import click, named, open_solved, press, rows, settle, words
from workbench.views.lots import LotsView
from workbench.views.lots.figures import figures


@pytest.fixture
def view(bench, show):
    open_solved(bench, case("no-package-prices"))
    view = show(LotsView(bench))
    click(named(view, "Bundle the goods"))
    settle(bench)
    return view


def test_it_shows_each_lot_with_its_price_and_winner(view):
    assert view.board.accessibleDescription() == (
        "A + B at 13, sold to North, who values it at 13. C at 10, sold to East, who values it at 10."
    )
    assert rows(view.gains)[0] == ["North", "0", "0", "−8", "−9"]


def test_a_click_or_an_arrow_picks_a_lots_winner(bench, view):
    click(view.board, view.board.picture.boxes[1].frame.center().toPoint())
    assert bench.selection.picked.bidder == 1
    view.board.setFocus()
    press("Left")
    assert bench.selection.picked.bidder == 0
    assert view.gains.selected_rows() == (0,)


def test_old_lots_are_dimmed_and_labelled(bench, view):
    bench.solving.set_live(False)
    bench.document.edit("remove bidders", replace(bench.market, bidders=bench.market.bidders[:1]))
    settle(bench)
    assert "Out of date." in words(view)
    assert not view.board.isEnabled()


def test_it_says_why_a_market_has_no_lots(bench, view):
    open_solved(bench, case("packaging-costs"))
    assert "It cannot reflect packaging costs" in words(view)


def test_the_figure_holds_the_lots_and_the_share_as_text():
    trial = case("bundling-two-thirds")
    trial = replace(trial, bidders=(replace(trial.bidders[0], name="<b>N&S"), trial.bidders[1]))
    (figure,) = figures(trial, solvers.solve(trial, "bundling"))
    for text in ("Price 2.1", "&lt;b&gt;N&amp;S", "(70%)"):
        assert text in figure.svg()
    assert figures(trial, solvers.solve(trial, "vcg")) == []


def test_a_figure_of_many_lots_says_how_many_are_left_out():
    goods = "ABCDEFGHIJKLMNOPQRST"
    trial = market(goods, *(packages({good: 1}) for good in goods))
    assert "2 more lots" in figures(trial, solvers.solve(trial, "bundling"))[0].svg()


def test_a_project_that_names_an_unknown_mechanism_is_offered_bundling(bench, view):
    trial = case("no-package-prices")
    open_solved(bench, replace(trial, workspace=replace(trial.workspace, mechanism="from-a-later-release")))
    assert "This mechanism makes no lots" in words(view)


def test_a_market_with_a_lot_size_is_drawn_in_its_own_totals(bench, show):
    bids = {"Ash": solvers.Dots([({"A": 6}, 200)]), "Birch": solvers.Dots([({"A": 4, "B": 5}, 200)])}
    trial = solvers.Market({"A": 200, "B": 100}, bids, lot=100)
    open_solved(bench, replace(trial, workspace=replace(trial.workspace, mechanism="bundling")))
    view = show(LotsView(bench))

    assert "No way of bundling clears the market with more welfare" in words(view)
    assert view.figure().svg().count("1,700") == 2  # 200 × 6 + 100 × 5, reached and at best.
