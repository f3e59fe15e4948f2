from dataclasses import replace
from fractions import Fraction

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from solvers.market import Bidder, Good, Market
from solvers.market.languages import Additive
from tests.markets import bundle, case, cost, market, node, packages
from tests.workbench.editors.gestures import (
    LEFT,
    card,
    command,
    drag,
    handle,
    hold_and_move,
    middle,
    on_line,
)
from tests.workbench.user import click, click_cell, named, press, rows, settle, type_text, words
from workbench.editors.graph.figures import figures, graph_figure

UNLINKED = market("ABC", packaging=[node("AB"), node("BC"), node("ABC")])


def titles(canvas, keys):
    return {canvas.drawing.cards[key].title for key in keys}


def test_an_empty_market_says_how_to_begin(bench, graph_on):
    view = graph_on(Market())
    click(named(view, "Add a good"))
    assert view.canvas.isVisible() and titles(view.canvas, view.canvas.drawing.cards) == {"A"}


def test_a_package_is_added_and_given_a_cost_and_a_cap(bench, graph_on):
    view = graph_on(market("AABB"))
    click(named(view, "Add package"))
    type_text("A\n")
    assert "needs two or more units" in words(view)
    type_text(" + 2 B\n")
    press("Return")
    type_text("3\n")
    assert bench.market.packaging == (node("ABB", 3),)
    click_cell(view.inspector.costs.sheet, 0, 0)
    type_text("1\n")
    assert bench.market.packaging[0].cost == cost([3])
    assert card(view.canvas, "A + 2 B").facts == ("cost 3 · cap 1",)


def test_a_double_click_puts_a_package_there(graph_on):
    canvas = graph_on(market("AB")).canvas
    before = card(canvas, "A").centre
    spot = canvas.to_drawing(QPoint(90, 60).toPointF())
    QTest.mouseDClick(canvas, LEFT, pos=QPoint(90, 60))
    type_text("AB\n")
    assert card(canvas, "A + B").centre == spot.toPoint().toTuple() and card(canvas, "A").centre == before


def test_an_arc_is_drawn_selected_and_deleted(bench, graph_on):
    canvas = graph_on(UNLINKED).canvas
    drag(canvas, handle(canvas, "A + B + C"), middle(canvas, "A + B"))
    assert bench.market.packaging[2].links == (bundle("AB"),)
    assert bench.document.undo_stack.undoText() == "link A + B + C to A + B"
    click(canvas, on_line(canvas, ("packaging", 2, "links", 0)))
    press("Delete")
    assert bench.market == UNLINKED


def test_an_illegal_arc_is_refused_while_it_is_drawn(bench, graph_on):
    canvas = graph_on(UNLINKED).canvas
    hold_and_move(canvas, handle(canvas, "A + B"), middle(canvas, "B + C"))
    assert words(canvas) == "B + C is not a part of A + B"
    QTest.mouseRelease(canvas, LEFT, pos=middle(canvas, "B + C"))
    assert bench.market == UNLINKED


def test_arcs_are_made_by_keys_alone(bench, graph_on):
    canvas = graph_on(UNLINKED).canvas
    canvas.setFocus()
    press("Up", "Up", "Shift+Up", "L")
    assert bench.market.packaging[2].links == (bundle("AB"),)


def test_selecting_a_package_shows_its_costs_and_lights_what_it_reaches(bench, graph_on):
    view = graph_on(case("linked-packages"))
    click(view.canvas, middle(view.canvas, "A + B + C"))
    assert titles(view.canvas, view.canvas.lit) == {"A + B + C", "A + B", "A", "B", "C"}
    assert "One alone costs 2." in words(view) and bench.selection.picked.package == bundle("ABC")
    bench.selection.pick(package=bundle("AB"))
    assert rows(view.inspector.costs.sheet) == [["1", "0"], ["1", "5"], ["1", "9"]]


def test_a_move_is_one_undo_step_and_tidying_puts_it_back(bench, graph_on):
    view = graph_on(UNLINKED)
    canvas, start = view.canvas, middle(view.canvas, "A + B")
    drag(canvas, start, start - QPoint(80, 20))
    assert (middle(canvas, "A + B") - start + QPoint(80, 20)).manhattanLength() <= 2
    assert bench.document.undo_stack.count() == 1 and bench.market.same_economics(UNLINKED)
    click(named(view, "Tidy"))
    assert bench.market == UNLINKED and middle(canvas, "A + B") == start


def test_a_box_selects_several_and_goods_survive_deleting(bench, graph_on):
    canvas = graph_on(UNLINKED).canvas
    corner = QPoint(canvas.width() - 3, canvas.height() - 3)
    drag(canvas, corner, middle(canvas, "A + B"), Qt.KeyboardModifier.ShiftModifier)
    press("Delete")
    assert bench.market == replace(UNLINKED, packaging=(node("ABC"),))
    assert titles(canvas, canvas.selected) == {"B", "C"}
    press("Delete")
    assert "under Goods" in words(canvas)


def test_zooming_and_fitting(graph_on):
    view = graph_on(UNLINKED)
    canvas = view.canvas
    gap = middle(canvas, "C").x() - middle(canvas, "A").x()
    click(named(view, "Zoom in"))
    assert middle(canvas, "C").x() - middle(canvas, "A").x() > 1.2 * gap
    click(named(view, "Fit to view"))
    assert middle(canvas, "C").x() - middle(canvas, "A").x() == gap


def test_the_complete_graph_and_the_star_are_filled_in(bench, graph_on):
    view = graph_on(market("ABC"))
    for kind, arcs in (("Complete", 3), ("Star", 0)):
        command(view, "Fill in", f"{kind} graph of every combination of goods")
        settle(bench, view)
        assert len(view.canvas.drawing.cards) == 7
        assert sum(not line.implied for line in view.canvas.drawing.lines.values()) == arcs


def test_a_package_that_escapes_a_cap_is_pointed_out_and_linked(bench, graph_on):
    view = graph_on(market("AABBC", packages({"ABC": 9}), packaging=[node("AB", [0])]))
    assert rows(view.notices.sheet) == [["A + B + C is bid on, but escapes the cap on A + B."]]
    assert card(view.canvas, "A + B + C").mark == "warning"
    click(named(view, "Link it"))
    settle(bench, view)
    assert bench.market.packaging[1] == node("ABC", links=["AB"]) and not card(view.canvas, "A + B + C").mark
    bench.document.undo_stack.undo()
    settle(bench, view)
    assert card(view.canvas, "A + B + C").look == "ghost"


def test_a_problem_is_marked_at_its_node_and_leads_to_its_cell(bench, graph_on):
    view = graph_on(market("AB", packaging=[node("AB", -1)]))
    assert card(view.canvas, "A + B").mark == "bad"
    bench.place_requested.emit(bench.solving.problems[0].path)
    assert "a discount cannot exceed" in words(view)
    type_text("1\n")
    settle(bench, view)
    assert not card(view.canvas, "A + B").mark


def test_after_a_solve_nodes_show_copies_steps_and_prices(bench, graph_on):
    view = graph_on(case("packaging-costs"))
    bench.solving.run()
    settle(bench, view)
    pair, good = card(view.canvas, "A + B"), card(view.canvas, "A")
    assert (pair.headline, pair.facts[1]) == ("1 sold at 9", "1 of 2 steps used")
    assert (good.headline, good.facts[1]) == ("1 sold at 4", "2 of 2 units used")
    (figure,) = figures(bench.market, bench.outcome)
    assert "1 sold at 9" in figure.svg()
    click(view.canvas, middle(view.canvas, "A + B"))
    press("Delete")
    assert not card(view.canvas, "A").headline and figures(bench.market, None) == []


def test_nothing_can_be_edited_while_presenting(bench, graph_on):
    view = graph_on(UNLINKED)
    view.present()
    view.restore({"selected": "A + B"})
    assert titles(view.canvas, view.canvas.lit) == {"A + B", "A", "B"}
    drag(view.canvas, handle(view.canvas, "A + B + C") - QPoint(0, 3), middle(view.canvas, "A + B"))
    press("Delete")
    assert bench.market == UNLINKED and view.state() == {"selected": "A + B + C"}


def test_a_card_has_room_for_large_quantities(bench, graph_on):
    view = graph_on(Market((Good("Gilts", 25_000),), (Bidder("P", Additive((("Gilts", Fraction(1)),))),)))
    bench.solving.run()
    settle(bench, view)
    drawn = graph_figure(view.canvas.drawing, solved=True).svg()
    assert "25,000 of 25,000 units used" in drawn
