import pytest
from PySide6.QtWidgets import QLabel, QLineEdit

import solvers
from solvers.market.scenarios import add_scenario, with_views
from solvers.market.workspace import SavedView
from tests.markets import case
from tests.workbench.user import (
    choose,
    click,
    click_cell,
    named,
    on_x11,
    open_solved,
    press,
    rows,
    set_cost,
    settle,
    type_text,
    wait_until,
    words,
)

pytestmark = pytest.mark.x11


def present(window):
    choose(window, "View", "Present")
    wait_until(window.stage.isActiveWindow)
    settle(window.stage.bench)
    return window.stage


def captioned(caption):
    def fill(dialog):
        named(dialog, "Caption", QLineEdit).setFocus()
        type_text(f"{caption}\n")

    return fill


def test_saved_views_can_be_reordered_and_survive_a_save(opened, project, answers):
    def move_the_second_up(dialog):
        click_cell(dialog.sheet, 1, 1)
        click(named(dialog, "Move up"))
        assert [row[:2] for row in rows(dialog.sheet)] == [["Costs", "Cost graph"], ["Bids", "Price space"]]
        click(named(dialog, "Close"))

    answers.extend([captioned("Bids"), captioned("Costs"), move_the_second_up])
    choose(opened, "View", "Save this view")
    choose(opened, "View", "Cost graph")
    choose(opened, "View", "Save this view")
    choose(opened, "View", "Saved views")
    press("Ctrl+S")

    views = solvers.load(project).workspace.views
    assert [(view.caption, view.tab) for view in views] == [("Costs", "graph"), ("Bids", "prices")]


def test_the_arrow_keys_step_through_rounds_and_views(window):
    views = (
        SavedView(tab="rounds", caption="Watch", mechanism="iterative-vickrey"),
        SavedView(tab="prices", caption="<b>One price", mechanism="walrasian"),
    )
    open_solved(window.bench, with_views(case("four-units"), views))
    stage = present(window)
    assert stage.isFullScreen() or on_x11()  # A bare X server has no window manager to grant that.
    assert stage.caption.font().pointSizeF() > 1.5 * window.font().pointSizeF()
    shown = [widget for widget in stage.findChildren(QLabel) if widget.isVisible()]
    assert min(label.font().pointSizeF() for label in shown) > 1.2 * window.font().pointSizeF()

    press("Right", "Right", "Right", "Right")
    assert "Round 5 of 5" in stage.place.text()
    press("Right")
    settle(stage.bench)
    assert stage.caption.text() == "<b>One price"
    assert stage.results.headline.totals[1].number.text() == "16"
    press("Left")
    settle(stage.bench)
    assert "Round 5 of 5" in stage.place.text()

    press("Esc")
    assert window.stage is None
    assert not window.isWindowModified()


def test_each_view_shows_its_own_scenario(opened):
    opened.bench.document.edit("add a scenario", add_scenario(opened.bench.market, "Dear"))
    set_cost(opened.bench, 100)
    views = (SavedView(tab="prices", scenario=name) for name in ("Base", "Dear"))
    opened.bench.document.edit("save views", with_views(opened.bench.market, views))
    stage = present(opened)
    assert stage.bench.outcome.welfare == 16

    press("Down")
    settle(stage.bench)
    assert stage.bench.outcome.welfare == 5
    assert "Scenario: Dear" in words(stage)
    press("Up", "Esc")


def test_each_view_brings_out_the_bidder_that_it_had_picked(opened):
    second = opened.bench.market.bidders[1].name
    views = SavedView(tab="prices", state=(("picked bidder", second),)), SavedView(tab="prices")
    opened.bench.document.edit("save views", with_views(opened.bench.market, views))
    selection = present(opened).bench.selection
    assert selection.picked.bidder == 1
    press("Down")
    assert selection.picked.bidder is None
    press("Esc")


def test_changes_made_for_the_room_are_discarded_or_kept_as_one_step(opened, answers):
    before = opened.bench.market
    set_cost(present(opened).bench, 100)
    answers.extend(["Cancel", "Discard them"])
    press("Esc")
    assert opened.stage
    press("Esc")
    assert opened.bench.market is before

    stage = present(opened)
    set_cost(stage.bench, 50)
    set_cost(stage.bench, 100)
    answers.append("Keep them")
    press("Esc")
    settle(opened.bench)
    assert opened.bench.outcome.welfare == 5
    choose(opened, "Edit", "Undo changes made while presenting")
    assert opened.bench.market is before
