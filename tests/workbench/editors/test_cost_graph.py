from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from solvers.market import Bidder, Bundle, Good, Market, Node, graph_edits
from solvers.market.graph import CostGraph
from solvers.market.languages import Additive
from tests.markets import bundle, case, market, node, packages
from tests.workbench.editors.gestures import (
    LEFT,
    card,
    command,
    drag,
    handle,
    hold_and_move,
    middle,
    on_line,
    paste,
)
from tests.workbench.user import click, click_cell, named, press, rows, settle, type_text, words
from workbench.editors.graph.figures import figures, graph_figure
from workbench.editors.graph.view import CostGraphView

UNLINKED = market("ABC", packaging=[node("AB"), node("BC"), node("ABC")])


def titles(canvas, keys):
    return {canvas.drawing.cards[key].title for key in keys}


def said(canvas, title):
    return [row.text for row in card(canvas, title).rows if row.text]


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
    type_text("3\t1\n")
    assert bench.market.packaging == (node("ABB", [3]),)
    assert said(view.canvas, "A + 2 B") == ["A + 2 B", "adds 3", "at most 1"]


def test_typing_on_a_selected_box_sets_its_cost_and_does_not_zoom(bench, graph_on):
    view = graph_on(market("AB", packaging=[node("AB", [0])], costs={"A": 9}))
    click(view.canvas, middle(view.canvas, "A + B"))
    zoom = view.canvas.zoom
    type_text("-8\n")
    assert bench.market.packaging == (node("AB", [-8]),) and view.canvas.zoom == zoom
    assert said(view.canvas, "A + B")[1] == "saves 8"


def test_the_table_lists_adds_and_deletes_packages(bench, graph_on):
    start = market("ABC", packages({"BC": 9}), packaging=[node("AB", 2)], costs={"B": 4})
    view = graph_on(start)
    assert [row[:4] for row in rows(view.table)[3:5]] == [["A + B", "2", "", "6"], ["B + C", "", "", "4"]]
    click_cell(view.table, 4, 1)
    type_text("-1\n")
    assert bench.market.packaging[1:] == (node("BC", -1),)
    click_cell(view.table, 5, 0)
    paste("A + B\t1; 2\nA + B + C\t5\n")
    assert bench.market.packaging == (node("AB", [1, 2]), node("BC", -1), node("ABC", 5))
    assert titles(view.canvas, view.canvas.selected) == {"A + B + C"}
    click_cell(view.table, 3, 2)
    press("Delete")
    assert "give it one cost first" in words(view.table)
    press("Ctrl+Delete")
    assert len(bench.market.packaging) == 2 and bench.document.undo_stack.count() == 3


@pytest.mark.parametrize("count", [4, 5])
def test_the_complete_graph_is_legible_in_a_small_window(bench, show, count):
    goods = [Good(name, 1, 40) for name in ("Oak", "Pine", "Birch Hill", "Spruce", "Larch Wood")[:count]]
    start = Market(goods, packaging=[Node("Oak + Pine", -8)])
    bench.document.open(graph_edits.filled(start, graph_edits.combinations(start), complete=True))
    canvas = show(CostGraphView(bench), 618, 600).canvas
    drawing = canvas.drawing
    assert 12 * canvas.zoom >= 10 and canvas.visible_part.adjusted(-1, -1, 1, 1).contains(drawing.bounds)
    assert not any(one.intersects(other) for one, other in combinations(drawing.boxes.values(), 2))
    assert said(canvas, "Oak + Pine")[:2] == ["Oak + Pine" if count == 4 else "O+P", "saves 8"]
    assert said(canvas, "Oak")[:2] == ["Oak" if count == 4 else "O: Oak", "costs 40"]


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
    view.pages.setCurrentIndex(1)
    assert titles(view.canvas, view.canvas.lit) == {"A + B + C", "A + B", "A", "B", "C"}
    assert "one costs 2 in all." in words(view) and bench.selection.picked.package == bundle("ABC")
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
    view.pages.setCurrentWidget(view.missing)
    assert rows(view.missing.sheet) == [
        ["A + B + C is not linked to A + B, so that cap does not apply to it."]
    ]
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


def test_after_a_solve_nodes_show_what_is_sold_and_to_whom(bench, graph_on):
    view = graph_on(case("packaging-costs"))
    bench.solving.run()
    settle(bench, view)
    assert said(view.canvas, "A + B")[-1] == "1 sold at 9"
    assert said(view.canvas, "A")[-1] == "1 sold, 1 in packages"
    (winner,) = (one.name for one in bench.outcome.bidders if bundle("AB") in one.bundles)
    assert card(view.canvas, "A + B").tag == winner and rows(view.table)[2][-2:] == ["9", winner]
    (figure,) = figures(bench.market, bench.outcome)
    assert "1 sold at 9" in figure.svg()
    click(view.canvas, middle(view.canvas, "A + B"))
    press("Delete")
    assert not card(view.canvas, "A").owners and figures(bench.market, None) == []


def test_a_good_sold_within_a_package_says_so(bench, graph_on):
    view = graph_on(market("ABC", packages({"AB": 9}), packaging=[node("AB", 1)]))
    bench.solving.run()
    settle(bench, view)
    assert [said(view.canvas, good)[-1] for good in "AC"] == ["sold in a package", "unsold at 0"]
    assert card(view.canvas, "A").owners == (0,)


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
    drawn = graph_figure(CostGraph(bench.market), bench.outcome).svg()
    assert "supply 25,000" in drawn and "25,000 sold at 0" in drawn


def test_keys_edit_the_package_that_they_seemed_to_lead_to(bench, graph_on):
    view = graph_on(market("ABC", packages({"AB": 9, "AC": 8, "BC": 7})))
    assert [row[0] for row in rows(view.table)[4:6]] == ["A + C", "B + C"]
    click_cell(view.table, 4, 1)
    type_text("3\t1\n")
    settle(bench)
    type_text("4\n")
    assert bench.market.packaging == (node("AC", [3]), node("BC", 4))
    click_cell(view.table, 0, 1)
    bench.document.edit("move A down", replace(bench.market, goods=bench.market.goods[::-1]))
    type_text("7\n")
    assert {good.name: good.cost.first for good in bench.market.goods} == {"A": 7, "B": 0, "C": 0}


def test_links_run_down_between_the_cards_and_behind_none(graph_on):
    every = [node("".join(goods)) for size in (2, 3, 4) for goods in combinations("ABCD", size)]
    drawing = graph_on(market("ABCD", packaging=every)).canvas.drawing
    assert len(drawing.lines) == 28
    for key, line in drawing.lines.items():
        points = [drawing.route(key).pointAtPercent(step / 100) for step in range(101)]
        heights = [round(point.y(), 3) for point in points]
        assert heights == sorted(heights)
        others = [box for at, box in drawing.boxes.items() if at not in (line.source, line.target)]
        assert not any(box.contains(point) for box in others for point in points)


def test_long_names_are_shortened_to_a_word_before_they_become_letters(graph_on):
    goods = [
        "North Harbour Terminal",
        "Eastfield Logistics Park",
        "The Southgate Yard",
        "Westmoor Store",
        "Central Depot",
    ]
    runs = [Bundle.of(*goods[first : first + size]) for size in (2, 3, 5) for first in range(6 - size)]
    canvas = graph_on(graph_edits.filled(Market(dict.fromkeys(goods, 1)), runs, complete=True)).canvas

    def name(title):
        return " ".join(row.text for row in card(canvas, title).rows if row.bold)

    assert name(" + ".join(goods[1:3])) == "Eastfield + Southgate"
    assert (name(" + ".join(goods)), name(goods[0])) == ("All 5 goods", goods[0])
