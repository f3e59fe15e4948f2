"""The forms of the rules of a sale."""

from dataclasses import replace
from fractions import Fraction

from PySide6.QtCore import QPoint

from solvers.market import Bundle, Cap, Cost, Good, Group, Notation, Strategy
from solvers.market.languages import Dots
from tests.markets import market, packages
from tests.workbench.editors.gestures import command, drag_step, mark, paste
from tests.workbench.user import click, click_cell, named, press, rows, settle, type_text, words
from workbench.state.sales import new_market


def sale(kind, goods, **fields):
    return replace(new_market(kind), goods=goods, **fields)


def titles(sheet):
    return [head.title for head in sheet.model.heads]


def go(bench, *path):
    bench.place_requested.emit(path)


def ask_for(panel, title):
    panel.more.aboutToShow.emit()
    command(panel, "More fields", title)


def test_a_reserve_is_no_cost_and_a_blank_is_no_reserve(bench, panel_on):
    panel = panel_on(start := market("AA", costs={"A": 1}))
    assert titles(panel.goods.sheet) == ["Good", "Supply", "Cost"]
    ask_for(panel, "Reserves")
    click_cell(panel.goods.sheet, 0, 2)
    type_text("0\n")
    assert bench.market.goods[0] == Good("A", 2, cost=1, reserve=0)
    assert "Reserve of A" in words(panel) and bench.document.undo_stack.undoText() == "change reserve of A"
    click_cell(panel.goods.costs.sheet, 0, 1)
    press("Delete")
    assert bench.market == start and rows(panel.goods.sheet) == [["A", "2", "", "1"]]


def test_a_field_in_use_is_shown_and_cannot_be_hidden_and_the_next_project_starts_plain(bench, panel_on):
    panel = panel_on(sale("tender", [Good("Bill", 9, opening=2)]))
    assert titles(panel.goods.sheet) == ["Issue", "Amount (£m)", "Ceiling", "Opening"]
    panel.more.aboutToShow.emit()
    assert [one.text() for one in panel.more.actions() if not one.isEnabled()] == ["Opening prices"]
    ask_for(panel, "Ceilings")
    assert "Ceiling" not in titles(panel.goods.sheet)
    bench.document.open(sale("tender", {"Bill": 9}))
    assert titles(panel.goods.sheet) == ["Issue", "Amount (£m)", "Ceiling"]


def test_a_ceiling_is_dragged_no_higher_than_the_step_before(bench, panel_on):
    page = panel_on(sale("tender", [Good("Bill", reserve=[6, 4, 1])])).goods
    drag_step(page.costs.chart, 2, 4, 6.8)
    assert bench.market.goods[0] == Good("Bill", reserve=[6, 6, 1])


def test_decimals_wait_for_a_lot_size_and_what_is_off_the_lot_is_marked(bench, panel_on):
    panel = panel_on(market("A"))
    click_cell(panel.goods.sheet, 0, 1)
    type_text("2.5\n")
    assert "choose Lot size under More" in panel.goods.sheet.refusal.text()
    press("Esc")
    ask_for(panel, "Lot size")
    type_text("0\n")
    assert "must be above zero" in words(panel.rules)
    type_text(".5\n")
    go(bench, "goods", 0, "supply")
    type_text("2.25\n")
    settle(bench)
    assert bench.market.lot == Fraction(1, 2) and "multiple" in mark(panel.goods.sheet, 0, 1)


def test_bids_have_references_zeros_blanks_decimals_and_no_price(bench, form_on):
    form = form_on(sale("liquidity", {"A": 9, "B": 9}, lot=0.5, bidders={"North": Dots()}))
    click_cell(form.sheet, 0, 0)
    paste("1.5\t0\t\tN-1\n2\t-1\t2.25\t\n3\t\tnc\t=N3\n")
    first, third = {"values": {"A": 0}, "weight": 1.5, "reference": "N-1"}, {"weight": 3, "reference": "=N3"}
    assert form.bids == Dots([first, ({"A": -1, "B": 2.25}, 2), third | {"noncompetitive": "B"}])
    shown = [["1.5", "0.00", "", "N-1"], ["2", "−1.00", "2.25", ""], ["3", "", "NC", "=N3"]]
    assert [row[:4] for row in rows(form.sheet)] == shown and "3 bids for up to £6.5m" in words(form)

    click_cell(form.sheet, 2, 1)
    type_text("7\n")
    settle(bench)
    assert "names no price" in mark(form.sheet, 2, 2)
    go(bench, *bench.solving.problems[0].path)
    type_text("8\n")
    assert form.bids.taking([2]) == Dots([third | {"values": {"A": 7, "B": 8}}])


def test_a_yield_keeps_the_decimals_that_were_typed(bench, form_on):
    form = form_on(sale("tender", {"Bill": 9}, bidders={"North": Dots([({"Bill": 4.1}, 1)])}))
    click_cell(form.sheet, 1, 0)
    paste("2\t4.030%")
    assert [row[:2] for row in rows(form.sheet)] == [["1", "4.100"], ["2", "4.030"]]
    bench.document.undo_stack.undo()
    assert rows(form.sheet)[0][1] == "4.1"


def test_vertical_supply_is_one_click_and_a_new_good_joins_the_total(bench, panel_on):
    panel = panel_on(sale("liquidity", {"A": 9, "B": 9, "C": 9}))
    go(bench, "groups")
    click(named(panel, "Vertical supply"))
    type_text("8 at 0; 4 at 6\n5\n")
    total, rest = (
        Group("Total", list("ABC"), reserve=[(8, 0), (4, 6)]),
        Group("B onwards", ["B", "C"], reserve=5),
    )
    assert bench.market.groups == (total, rest) and not named(panel, "Vertical supply").isEnabled()
    click_cell(panel.groups.sheet, 0, 2)
    click_cell(panel.groups.costs.sheet, 2, 0)
    type_text("4\t12\n")
    assert rows(panel.groups.sheet) == [
        ["Total", "all", "0 to 12, 3 steps"],
        ["B onwards", "B + C", "5"],
    ]
    press("Ctrl+G")
    assert [group.goods for group in bench.market.groups] == [tuple("ABCD"), tuple("BC")]


def test_groups_that_overlap_are_marked_and_found(bench, panel_on):
    panel = panel_on(replace(market("ABC"), groups=[Group("One", ["A", "B"]), Group("Two", ["B", "C"])]))
    go(bench, *bench.solving.problems[0].path)
    assert mark(panel.groups.sheet, 1, 1)
    type_text("2 C\n")
    assert "counts each of its members once" in panel.groups.sheet.refusal.text()
    type_text("C\n")
    settle(bench)
    assert not bench.solving.problems


def test_a_tenders_cap_is_a_name_and_a_share_or_an_amount(bench, panel_on):
    panel = panel_on(start := sale("tender", {"Bill": 1000}))
    go(bench, "caps")
    click(named(panel, "Add cap"))
    type_text("35%\n")
    assert bench.market.caps == (Cap("Cap 1", {"Bill": 1}, share=0.35),)
    go(bench, "caps", 0, "name")
    type_text("Share\n")
    assert bench.market.caps == (Cap("Share", {"Bill": 1}, share=0.35),)
    assert rows(panel.rules.caps.sheet) == [["Share", "35%"]] and "more than £350m" in words(panel)
    go(bench, "caps", 0, "share")
    type_text("200\n")
    assert bench.market.caps == (Cap("Share", {"Bill": 1}, 200),)
    click(named(panel, "Remove cap"))
    assert bench.market == start


def test_holdings_and_set_asides_follow_their_bidders(bench, panel_on):
    bidders = dict.fromkeys(("Ash", "Elm", "Oak"), packages())
    panel = panel_on(sale("spectrum", {"A": 4, "B": 4}, bidders=bidders, caps=[Cap("Low", {"A": 1}, 50)]))
    go(bench, "caps", 0, "weights")
    type_text("10 A + 5 B\n")
    holdings = panel.rules.caps.holdings
    click_cell(holdings, 0, 2)
    type_text("20\n")
    box = holdings.grid.visualRect(holdings.model.index(2, 1))
    click(holdings.grid.viewport(), QPoint(box.left() + 9, box.center().y()))
    cap = Cap("Low", {"A": 10, "B": 5}, 50, bidders=["Ash", "Elm"], held={"Ash": 20})
    assert bench.market.caps == (cap,) and [row[3] for row in rows(holdings)] == ["30", "50", "any"]

    go(bench, "bidders", 0, "name")
    paste("Elm\nAsh\n")
    assert bench.market.caps[0].held == Bundle({"Elm": 20})
    click(named(panel, "Remove operator"))
    assert bench.market.caps == (replace(cap, bidders=["Ash"], held={}),)


def test_a_tender_turns_from_yields_to_prices_with_its_units_unless_they_were_edited(bench, panel_on):
    panel = panel_on(sale("tender", {"Bill": 1000}))
    go(bench, "wins")
    assert (
        panel.rules.wins.currentText() == "The lowest yield"
        and "£100m at 4% comes to £4m a year" in words(panel)
    )
    press("Up")
    assert (bench.market.wins, bench.market.units) == ("highest", Notation("per 100", "£m", "£m", 100))
    go(bench, "units", "money")
    type_text("$m\t\t3\n")
    go(bench, "wins")
    press("Down")
    assert (bench.market.wins, bench.market.units) == ("lowest", Notation("per 100", "£m", "$m", 100, 3))


def test_points_openings_steps_and_eligibility(bench, panel_on):
    panel = panel_on(sale("spectrum", ()))
    ask_for(panel, "A price step for each band")
    type_text("700\t6\t100\t2\t120\t5%\n")
    assert bench.market.goods == (Good("700", 6, Cost(), reserve=100, points=2, opening=120, step=5),)
    go(bench, "bidders")
    type_text("Ash\t8\n")
    assert (bench.market.bidders[0].name, bench.market.bidders[0].eligibility) == ("Ash", 8)


def test_package_bids_are_a_grid_or_bundles(bench, form_on):
    form = form_on(sale("spectrum", {"A": 4, "B": 4}, bidders={"Ash": packages({"AAB": 9})}))
    assert titles(form.sheet) == ["A", "B", "Value (£m)"] and rows(form.sheet) == [["2", "1", "9"]]
    click_cell(form.sheet, 0, 0)
    paste("\t3\t7\n1\t0\t2\n")
    assert form.bids == packages({"BBB": 7, "A": 2})
    click(named(form, "Grid"))
    assert rows(form.sheet) == [["3 B", "7"], ["A", "2"]]


def test_a_strategy_is_set_for_one_and_then_for_all_but_the_seller(bench, panel_on):
    panel = panel_on(market("A", packages(), packages(), packages()), 2)
    command(panel, "Bidder is the seller")
    bench.selection.pick(bidder=0)
    command(panel, "Set bidder's strategy…")
    type_text("80%\t1\t500\n")
    strategy = Strategy(0.8, 1, 500)
    assert [one.strategy for one in bench.market.bidders] == [strategy, Strategy(), Strategy()]
    assert "0.8 × value − 1 a unit, up to 500" in words(panel)
    click(named(panel, "Use for all"))
    assert [one.strategy for one in bench.market.bidders] == [strategy, strategy, Strategy()]
    bench.document.undo_stack.undo()
    assert bench.market.bidders[1].strategy.sincere


def test_a_cap_on_each_becomes_one_for_each_issue_in_one_step(bench, panel_on):
    total = Cap("Dealer", {"1m": 1, "6m": 1}, share=0.25)
    panel = panel_on(start := sale("tender", {"1m": 1000, "6m": 2000}, caps=[total]))
    go(bench, "caps", 0, "weights")
    assert "more than £750m in all" in words(panel)
    type_text("Each\n")
    assert bench.market.caps == tuple(Cap(f"Dealer ({good})", {good: 1}, share=0.25) for good in ("1m", "6m"))
    go(bench, "caps", 1, "share")
    assert "more than £500m of 6m." in words(panel)
    bench.document.undo_stack.undo()
    assert bench.market == start


def test_a_cap_says_that_non_competitive_bids_are_outside_it(bench, panel_on):
    retail = {"Retail": Dots([{"weight": 5, "noncompetitive": "Bill"}])}
    panel = panel_on(sale("tender", {"Bill": 100}, bidders=retail, caps=[Cap("Dealer", {"Bill": 1}, 25)]))
    go(bench, "caps", 0, "limit")
    assert "more than £25m, besides any non-competitive bids." in words(panel)
