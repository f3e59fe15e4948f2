from PySide6.QtWidgets import QApplication

from solvers.market import Cost, Market, Step
from tests.markets import bundle, case, cost, market, packages
from tests.workbench.editors.gestures import command, drag_step, mark, paste, undo_while_dragging
from tests.workbench.user import click, click_cell, named, press, rows, settle, type_text, words


def goods_on(panel_on, start):
    panel = panel_on(start)
    panel.tabs.setCurrentWidget(panel.goods)
    QApplication.processEvents()
    return panel.goods


def test_an_empty_market_says_how_to_begin_and_goods_are_typed_in(bench, panel_on):
    page = panel_on(Market()).goods
    assert "No goods yet" in words(page)
    click(named(page, "Add a good"))
    type_text("Gilts\t5\t2.1\tBills\t\t1; 2\n")
    assert rows(page.sheet) == [["Gilts", "5", "2.1"], ["Bills", "2", "1; 2"]]
    assert bench.market.goods[1].cost == cost([1, 2])


def test_renaming_a_good_renames_it_in_the_bids_and_is_one_undo_step(bench, panel_on):
    page = goods_on(panel_on, start := case("packaging-costs"))
    click_cell(page.sheet, 0, 0)
    type_text("B\n")
    assert page.sheet.refusal.text() == "There is already a good named 'B'"
    type_text("<b>Oak\n")
    assert bench.market.packaging[0].bundle == bundle(["<b>Oak", "B"])
    assert bench.market.bidders[0].valuation.value(bundle(["<b>Oak"])) == 3
    assert bench.document.undo_stack.undoText() == "change name of A"
    bench.document.undo_stack.undo()
    assert bench.market == start and rows(page.sheet)[0][0] == "A"


def test_a_paste_with_one_bad_cell_changes_nothing_and_names_it(bench, panel_on):
    page = goods_on(panel_on, start := market("A"))
    click_cell(page.sheet, 1, 0)
    paste("X\t2\t1\nY\tten\t1\n")
    assert page.sheet.refusal.text() == "Nothing was changed: row 3, column Supply: 'ten' is not a number"
    assert bench.market == start


def test_pasted_steps_that_contradict_the_pasted_supply_are_marked(bench, panel_on):
    page = goods_on(panel_on, market("A"))
    click_cell(page.sheet, 1, 0)
    paste("X\t5\t1; 2\n")
    settle(bench)
    assert "cover 2 units, but its supply is 5" in mark(page.sheet, 1, 2)


def test_removing_a_good_says_that_bids_went_with_it(bench, panel_on):
    page, heard = goods_on(panel_on, market("AB", packages({"A": 1, "B": 2}))), []
    bench.notified.connect(heard.append)
    click_cell(page.sheet, 1, 1)
    click(named(page, "Remove good"))
    assert bench.market == market("A", packages({"A": 1})) and "Undo restores" in heard[0]


def test_a_good_is_moved_and_stays_selected(bench, panel_on):
    page = goods_on(panel_on, market("ABC"))
    click_cell(page.sheet, 0, 0)
    command(page, "Move good down")
    command(page, "Move good down")
    assert bench.market.names == ("B", "C", "A") and not named(page, "Move good down").isEnabled()


def test_a_step_splits_a_flat_cost_without_changing_the_supply(bench, panel_on):
    page = goods_on(panel_on, market("A" * 5, costs={"A": 1}))
    assert rows(page.costs.sheet) == [["all", "1"]]
    click_cell(page.costs.sheet, 0, 0)
    type_text("3\t\t\t4\n")
    assert bench.market.goods[0].cost == Cost(steps=(Step(3, 1), Step(2, 4)))
    assert rows(page.sheet) == [["A", "5", "3 at 1; 2 at 4"]]


def test_a_falling_cost_is_kept_marked_and_found(bench, panel_on):
    panel = panel_on(market("ABB", packages({"A": 1}), costs={"B": [2, 1]}))
    bench.place_requested.emit(bench.solving.problems[0].path)
    steps = panel.goods.costs.sheet
    assert "falls from 2 to 1" in mark(steps, 1, 1) and mark(panel.goods.sheet, 1, 2)
    assert not mark(steps, 0, 1)
    type_text("3\n")
    settle(bench)
    assert not bench.solving.problems and not mark(steps, 1, 1)


def test_dragging_a_step_is_one_undo_step_and_stops_at_its_neighbour(bench, panel_on):
    page = goods_on(panel_on, market("AAA", costs={"A": [1, 4, 6]}))
    drag_step(page.costs.chart, 2, 4, 2)
    assert bench.market.goods[0].cost == cost([1, 2, 6]) and bench.document.undo_stack.count() == 1
    drag_step(page.costs.chart, 1, 1, 5)
    assert bench.market.goods[0].cost == cost([2, 2, 6])


def test_a_drag_goes_on_after_an_undo_as_one_new_step(bench, panel_on):
    page = goods_on(panel_on, start := market("AAA", costs={"A": [1, 4, 6]}))
    undo_while_dragging(bench, page.costs.chart, 2, 4, 2, 5)
    assert bench.market.goods[0].cost == cost([1, 5, 6])
    bench.document.undo_stack.undo()
    assert bench.market == start


def test_a_drag_ends_when_an_undo_takes_its_step_away(bench, panel_on):
    page = goods_on(panel_on, start := market("AA", costs={"A": [1, 4]}))
    bench.document.edit("add a step", market("AAA", costs={"A": [1, 4, 6]}))
    undo_while_dragging(bench, page.costs.chart, 3, 6, 5, 4, undos=2)
    assert bench.market == start


def test_capacity_is_set_refused_and_cleared(bench, panel_on):
    field = goods_on(panel_on, market("AB")).capacity
    bench.place_requested.emit(("capacity",))
    type_text("1.5\n")
    assert bench.market.capacity is None and "1.5 is not a whole number" in words(field)
    press("Esc")
    type_text("1\n")
    assert bench.market.capacity == 1 and "whole number" not in words(field)
    press("Backspace", "Return")
    assert bench.market.capacity is None


def test_title_and_notes_reach_the_market_key_by_key(bench, panel_on):
    panel = panel_on(market("A"))
    command(panel, "Edit title and notes…")
    type_text("Repo\tOne\nTwo")
    assert (bench.market.title, bench.market.notes) == ("Repo", "One\nTwo")
    bench.document.undo_stack.undo()
    assert (panel.notes.title.text(), panel.notes.notes.toPlainText()) == ("Repo", "")


def test_the_chart_draws_the_largest_numbers_that_can_be_typed(panel_on):
    page = goods_on(panel_on, market("A"))
    click_cell(page.sheet, 0, 2)
    type_text("1e39 at 1e39\n")
    page.costs.chart.grab()
    assert all(end > 1e39 for _, end in page.costs.chart.viewRange())
