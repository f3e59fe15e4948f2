"""The results pane."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QApplication

import solvers
from solvers.checks import enumeration
from solvers.market.workspace import Workspace
from solvers.summary import allocation_table
from tests.markets import case
from tests.solvers.mechanisms.test_tender import bill
from tests.workbench.user import click, click_cell, named, open_solved, rows, set_cost, settle, words
from workbench.results.pane import ResultsPane
from workbench.results.tables import AllocationTable


def test_check_again_settles_what_rested_on_the_solvers_word(bench, show, monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_STEPS", 0)
    pane = show(ResultsPane(bench))
    open_solved(bench, replace(case("local-local-global"), workspace=Workspace(mechanism="vcg")))
    click(named(pane, "2 checks passed; 2 more unproved."))
    assert "Solver's word: No other allocation has more welfare" in words(pane)

    click(named(pane, "Check again"))
    settle(bench)
    assert "All 4 checks passed." in words(pane) and "Solver's word" not in words(pane)
    assert not pane.checks.again.isVisible()

    set_cost(bench, 1)
    settle(bench)
    assert "Solver's word" in words(pane) and pane.checks.again.isVisible() and pane.checks.again.isEnabled()


def test_a_tender_leads_with_its_statistics_and_explains_the_picked_bidder(bench, show):
    pane = show(ResultsPane(bench))
    open_solved(bench, replace(bill(), sale="tender", units=solvers.Notation("%", "£m", decimals=3)))
    headline = [(one.title.text(), one.number.text()) for one in pane.headline.totals]
    assert headline == [("Stop-out", "4.020%"), ("Allotted", "£1,000m"), ("Cover", "1.55")]
    assert "4.00944%" in words(pane) and "Welfare" not in words(pane)

    pane.tabs.setCurrentWidget(pane.explanations)
    bench.selection.pick(bidder=1)
    assert pane.explanations.page.toPlainText().splitlines() == [
        "B",
        "Bids for £400m and is allotted £350m.",
        "Bid 1: £400m at 4.010%",
        "£350m: cut to the 35% cap",
    ]


def test_the_prices_are_said_once(bench, show):
    pane = show(ResultsPane(bench))
    open_solved(bench, case("liquidity-floor"))
    assert "The market clears at 8 for" in words(pane) and "Prices:" not in words(pane)
    open_solved(bench, case("packaging-costs"))
    assert "Prices:" in words(pane)


def test_every_bid_opens_at_full_width_and_follows_the_market(bench, show):
    pane = show(ResultsPane(bench))
    open_solved(bench, bill())
    click(named(pane, "Every bid, at full width"))
    sheet = pane.full.results.sheet
    assert rows(sheet)[2] == ["C", "", "200", "4.02", "111", "55.5", "scaled to 55.56% at the stop-out"]

    click_cell(sheet, 3, 0)
    assert (bench.selection.picked.bidder, bench.selection.picked.bids) == (3, (0,))
    bench.document.edit("drop the cap", replace(bench.market, caps=()))
    settle(bench)
    assert rows(sheet)[1][4:] == ["400", "100.0", "accepted in full"]


def test_the_workings_of_a_product_mix_auction_wait_behind_a_link(bench, show):
    pane = show(ResultsPane(bench))
    open_solved(bench, case("liquidity-floor"))
    pane.tabs.setCurrentWidget(pane.explanations)
    assert "Lyapunov" not in pane.explanations.page.toPlainText()

    pane.explanations.page.anchorClicked.emit(QUrl("workings"))
    assert "Lyapunov" in pane.explanations.page.toPlainText()


def test_no_number_is_cut_at_billions_in_the_narrowest_pane(bench, show):
    pane = show(ResultsPane(bench))
    pane.setFixedSize(280, 600)
    bids = {f"Caledonian Mutual {at}": solvers.Dots([({"A": 4.01 + at}, 12_345_678_901)]) for at in range(3)}
    open_solved(bench, solvers.Market({"A": 29_111_793_144, "B": 5}, bids))
    QApplication.processEvents()

    assert pane.headline.totals[2].number.text() == "29,111,793,144 of 29,111,793,149"
    for _, number in pane.headline.totals:
        assert number.fontMetrics().horizontalAdvance(number.text()) <= number.width()
    assert not pane.allocation.sheet.grid.horizontalScrollBar().maximum()


def test_where_no_prices_exist_one_click_gives_payments(bench, show):
    pane = show(ResultsPane(bench))
    for title, name in (("Use core payments", "core"), ("Use bundling equilibrium", "bundling")):
        open_solved(bench, case("no-package-prices"))
        click(named(pane, title))
        settle(bench)
        assert (bench.outcome.mechanism, bench.outcome.status) == (name, "solved")


@pytest.fixture
def narrow(bench, show):
    table = AllocationTable(bench)

    def narrow(market, width=318):
        show(table, width, 400)
        open_solved(bench, market)
        QApplication.processEvents()
        assert not table.sheet.grid.horizontalScrollBar().maximum()
        return table.sheet

    return narrow


def titles(sheet):
    """As they are painted."""
    columns = (at for at in range(len(sheet.model.heads)) if not sheet.grid.isColumnHidden(at))
    return [sheet.model.headerData(at, Qt.Orientation.Horizontal) for at in columns]


def test_a_narrow_table_keeps_the_payments_and_sets_their_unit_beneath_the_title(narrow):
    units = solvers.Notation("%", "£m", "£m in interest a year", per=100)
    sheet = narrow(replace(bill(), sale="tender", units=units), 290)

    assert rows(sheet)[1] == ["B", "350", "14.07"]
    assert titles(sheet) == ["Bidder", "Allotted\n(£m)", "Interest\n(£m in interest a year)"]


def test_long_winnings_go_beneath_the_name_and_break_between_goods(narrow):
    sites = "North Harbour Terminal", "Eastfield Logistics Park", "Southgate Rail Yard"
    bids = {"Aldermoor Infrastructure Partners": solvers.Packages({" + ".join(sites): 12_500_000.25})}
    market = solvers.Market(dict.fromkeys(sites, 1), bids, workspace=Workspace(mechanism="pay-as-bid"))
    sheet = narrow(market)

    assert titles(sheet) == ["Bidder", "Pays"] and rows(sheet)[0][2] == "12,500,000.25"
    lines = sheet.model.index(0, 1).data().split("\n")
    assert lines[1:] and all(site in "\n".join(lines) for site in sites)


def test_a_winner_of_many_goods_does_not_fill_the_table(narrow):
    goods = [f"Site {at}" for at in range(60)]
    bids = {"Ash": solvers.Packages({" + ".join(goods): 9})}
    sheet = narrow(solvers.Market(dict.fromkeys(goods, 1), bids, workspace=Workspace(mechanism="pay-as-bid")))

    assert sheet.grid.rowHeight(0) < 8 * sheet.fontMetrics().height()
    assert rows(sheet)[0][1].endswith("Site 59")


def test_amounts_too_wide_for_a_column_each_are_listed_by_good(narrow):
    bids = solvers.Dots([({good: 5}, 1_234_567_890) for good in "ABCD"])
    sheet = narrow(solvers.Market(dict.fromkeys("ABCD", 10**9), {"Ash": bids}))

    assert rows(sheet) == [["Ash", " · ".join(f"{good}: 1,000,000,000" for good in "ABCD"), "20,000,000,000"]]


def test_a_tender_of_several_goods_keeps_a_column_for_each_and_its_payments(bench, narrow):
    goods = [solvers.Good(f"Level {letter}", 1000) for letter in "ABC"]
    bids = solvers.Dots([({good.name: 5}, 2000) for good in goods])
    bidders = [solvers.Bidder("Beechwood Building Society", bids)]
    sheet = narrow(solvers.Market(goods, bidders, sale="tender"), 290)

    assert titles(sheet) == ["Level A", "Level B", "Level C", "Pays"]
    assert rows(sheet) == [["Beechwood Building Society", "1,000", "1,000", "1,000", "15,000"]]
    click_cell(sheet, 0, 2)
    assert bench.selection.picked.bidder == 0


def test_the_seller_is_marked_where_the_goods_are_listed():
    bidders = [
        solvers.Bidder("Ash", solvers.Dots([({"A": 9}, 1)])),
        solvers.Bidder("Bank", solvers.Dots([({"B": 5}, 1)]), seller=True),
    ]
    market = solvers.Market({"A": 1, "B": 1}, bidders)
    table = allocation_table(market, solvers.solve(market, "product-mix"), detail=0, most_goods=0)

    assert table.rows == (("Ash", "A: 1"), ("Bank", "keeps B: 1"))
