from dataclasses import replace
from fractions import Fraction

import pytest
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit

from solvers.mechanisms.registry import mechanisms
from solvers.outcome import Check, Table
from tests.markets import case
from tests.workbench.user import (
    choose,
    click,
    click_cell,
    named,
    open_file,
    open_solved,
    press,
    rows,
    set_cost,
    settle,
    type_text,
    wait_until,
    words,
)
from workbench.state.jobs import wind_down
from workbench.widgets.sheet import TableSheet

pytestmark = pytest.mark.x11


def prices(window):
    results = window.desk.results
    results.tabs.setCurrentWidget(results.prices)
    return [price for _, price, _ in rows(results.prices.sheet)]


def test_a_result_leads_with_a_sentence_then_totals_tables_and_checks(opened):
    results = opened.desk.results

    assert results.headline.verdict.text().startswith("The market clears.")
    assert [total.number.text() for total in results.headline.totals] == ["16", "18", "4 of 4"]
    assert [row[0] for row in rows(results.allocation.sheet)] == ["North", "East", "South", "West"]
    assert prices(opened) == ["4", "5", "9"]
    results.tabs.setCurrentWidget(results.checks)
    assert "No bidder would rather buy something else" in words(results.checks)
    assert opened.status.work.text().startswith("Solved in")


def test_an_option_in_the_tool_bar_solves_again_and_can_be_undone(opened):
    named(opened.toolbar, "Prices", QComboBox).setFocus()
    press("Down")
    settle(opened.bench)
    assert prices(opened) == ["5", "5", "10"]

    press("Ctrl+Z")
    settle(opened.bench)
    assert prices(opened) == ["4", "5", "9"]
    assert named(opened.toolbar, "Prices", QComboBox).currentText() == "Lowest"


def test_every_option_of_every_mechanism_has_a_field_and_the_tool_bar_fits(opened):
    choose(opened, "Run", "Live")
    for mechanism in mechanisms():
        opened.bench.solving.choose(mechanism.name)
        settle(opened.bench)
        kinds = QCheckBox, QComboBox, QLineEdit
        fields = [field for kind in kinds for field in opened.toolbar.options.findChildren(kind)]

        assert opened.toolbar.picker.currentText() == mechanism.title
        assert {field.accessibleName() for field in fields} == {option.title for option in mechanism.options}
        assert opened.toolbar.sizeHint().width() <= 1280, mechanism.name


def test_a_bad_option_is_kept_in_its_field_and_explained(window):
    open_solved(window.bench, case("four-units"))
    window.bench.solving.choose("clinching")
    settle(window.bench)
    named(window.toolbar, "Increment", QLineEdit).setFocus()
    type_text("ten\n")
    settle(window.bench)

    assert named(window.toolbar, "Increment", QLineEdit).text() == "ten"
    assert "'ten' is not a number" in words(window.desk.results)


def test_an_option_of_one_market_does_not_leak_into_the_next(window, project):
    open_solved(window.bench, case("four-units"))
    window.bench.solving.choose("iterative-vickrey", {"start": 9})
    named(window.toolbar, "Starting price", QLineEdit).setFocus()
    open_file(window, project)

    assert window.bench.market == case("packaging-costs")


def test_a_mechanism_that_does_not_apply_says_why_and_offers_one_that_does(opened):
    opened.bench.solving.choose("walrasian")
    settle(opened.bench)
    assert "cannot reflect packaging costs" in words(opened.desk.results)

    click(named(opened.desk.results, "Use Package equilibrium"))
    settle(opened.bench)
    assert "Out of date" not in words(opened.desk.results)


def test_without_live_mode_an_edit_labels_the_result_until_run(opened):
    choose(opened, "Run", "Live")
    set_cost(opened.bench, 100)
    assert "Out of date" in words(opened.desk.results)
    settle(opened.bench)
    assert opened.bench.outcome is None

    press("Ctrl+R")
    settle(opened.bench)
    assert "Out of date" not in words(opened.desk.results)
    assert opened.bench.outcome.welfare == 5  # B to North for 5 and South for 3, at costs 1 and 2.


def test_stop_frees_the_window_before_the_solver_looks_up(opened, gate):
    set_cost(opened.bench, 100)
    wait_until(opened.status.bar.isVisible)
    click(named(opened.toolbar, "Stop"))

    assert not opened.bench.solving.busy
    assert not opened.status.bar.isVisible()
    gate.open.set()
    settle(opened.bench)
    assert opened.bench.outcome.status == "stopped"
    assert opened.status.work.text().startswith("Stopped after")


def test_an_answer_for_an_earlier_market_is_never_shown_as_current(opened, gate):
    set_cost(opened.bench, 0)
    wait_until(lambda: gate.waiting)
    set_cost(opened.bench, 100)
    shown = []
    opened.bench.solving.changed.connect(lambda: shown.append(opened.bench.outcome))
    gate.open.set()
    settle(opened.bench)

    assert {outcome.welfare for outcome in shown if outcome} == {5}


def test_closing_during_a_solve_cancels_it(opened, gate):
    press("Ctrl+R")
    wait_until(lambda: gate.waiting)

    assert opened.close()
    assert gate.waiting[0].cancelled
    gate.open.set()
    assert wind_down()


def test_a_problem_blocks_solving_and_one_click_leads_to_it(window):
    open_solved(window.bench, case("invalid-negative-bid"))
    assert "The market has a problem" in words(window.desk.results)

    click(named(window.status, "1 problem"))
    assert window.bench.selection.picked.bidder == window.bench.solving.problems[0].path[1]


def test_several_problems_are_listed_and_each_leads_to_its_place(window):
    market = case("local-local-global")
    open_solved(window.bench, replace(market, goods=market.goods[:1]))
    press("F8")
    problems = named(window.status, "Problems")
    assert [problems.item(row).text().split(",")[0] for row in (0, 1)] == ["Bidder East", "Bidder Global"]

    click(problems.viewport(), problems.visualItemRect(problems.item(1)).center())
    assert window.bench.selection.picked.bidder == 2


def test_an_explanation_shows_names_as_text_and_opens_as_a_table(opened, answers):
    table = Table("<i>Why", ("Who", "Pays"), (("<img src=x>", Fraction("1.5")), ("East", Fraction(2))))
    opened.bench.solving.show("vcg", {}, replace(opened.bench.outcome, tables=(table,)))
    explanations = opened.desk.results.explanations
    opened.desk.results.tabs.setCurrentWidget(explanations)
    assert "<i>Why" in explanations.page.toPlainText() and "<img src=x>" in explanations.page.toPlainText()

    def read(dialog):
        assert rows(dialog.findChild(TableSheet)) == [["<img src=x>", "1.5"], ["East", "2.0"]]
        dialog.accept()

    answers.append(read)
    explanations.page.setFocus()
    press("Tab", "Return")


def test_no_equilibrium_leads_to_the_diagnosis(window):
    open_solved(window.bench, case("no-package-prices"))
    assert len(rows(window.desk.results.allocation.sheet)[0]) == 3  # No payments to show.

    click(named(window.desk.results, "See what can clear this market"))
    assert window.desk.tabs.name == "diagnosis"


@pytest.mark.parametrize(("promised", "alarm"), [(True, True), (False, False)])
def test_a_failed_check_is_shown_as_failed(opened, promised, alarm):
    failed = Check("Nobody envies another", False, "North would swap", promised=promised)
    opened.bench.solving.show("vcg", {}, replace(opened.bench.outcome, checks=(failed,)))
    click(named(opened.desk.results, "1 of 1 check failed."))

    assert "Failed: Nobody envies another\nNorth would swap." in words(opened.desk.results)
    assert ("do not rely on this result" in words(opened.desk.results)) == alarm


def test_picking_a_row_picks_the_bidder_everywhere(opened):
    sheet = opened.desk.results.allocation.sheet
    sheet.sort_by(0)
    click_cell(sheet, 0, 0)
    assert opened.bench.selection.picked.bidder == 1  # East sorts first.

    opened.bench.selection.pick(bidder=3)
    assert sheet.selected_rows() == (3,)


def test_markup_in_a_name_stays_text(window):
    market = case("local-local-global")
    winner = replace(market.bidders[2], name="<b>x&y")
    open_solved(window.bench, replace(market, title="[*]<i>", bidders=(winner,)))

    assert "<b>x&y is the only winner" in window.desk.results.headline.verdict.text()
    assert window.desk.results.headline.verdict.textFormat().name == "PlainText"
    assert window.windowHandle().title().startswith("[*]<i>")
