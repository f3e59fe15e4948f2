import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPushButton, QSlider

import solvers
from solvers.market import Good, Market
from solvers.market.edits import with_bids
from solvers.market.languages import Dots
from tests.markets import CASES, case, market, packages
from tests.workbench.diagrams.hand import written
from tests.workbench.user import click, named, type_text, words
from workbench.diagrams.brush import Brush
from workbench.diagrams.figures import figures
from workbench.examples import example


def test_regions_are_labelled_for_the_market_or_for_one_bidder(hand):
    hand.open(case("local-local-global"), "walrasian")
    assert {"nothing", "A", "B", "A + B", "2 A + 2 B", "Prices 4 and 5", "Clearing prices"} <= set(hand.reads)
    hand.choose("Whose demand", "Global")
    assert {"nothing", "A + B"} <= set(hand.reads) and not {"A", "2 A + 2 B", "North"} & set(hand.reads)
    hand.bench.selection.pick(bidder=0)
    hand.rest()
    assert "A" in hand.reads and "A + B" not in hand.reads


def test_hovering_reads_demand_and_excess_supply(hand):
    hand.open(case("local-local-global"), "walrasian")
    hand.hover(2, 6)
    assert hand.card == [
        "A at 2, B at 6",
        "North: A",
        "East: nothing",
        "Global: A + B",
        "Excess supply of A: −1",
    ]
    hand.hover(7, 3)
    assert hand.card[1:] == ["North: nothing or A", "East: B", "Global: nothing", "The market clears here"]
    hand.hover(4.5, 4.5)
    assert hand.card == ["Global", "9 for A + B", "Marginal"]


def test_dots_are_winning_marginal_or_losing(hand):
    hand.open(case("liquidity-floor"))
    for at, standing in (((9, 6), "Winning"), ((8, 0), "Marginal"), ((0, 4), "Losing")):
        hand.hover(*at)
        assert hand.card[-1] == standing
    hand.hover(7, 5)
    assert "Quantity −40" in hand.card


def test_one_good_has_curves(hand):
    hand.open(case("four-units"))
    assert {"Units", "Supply", "Price 4"} <= set(hand.reads)
    assert hand.chart.clearing == [(4, 5)]
    hand.hover(7, 6.5)
    assert hand.card[1:] == ["A: 1 Unit", "B: 1 Unit", "C: nothing", "Excess supply of Unit: +2"]


def test_other_prices_are_held_at_the_result_or_by_hand(hand):
    hand.open(case("packaging-costs"))
    hand.choose("Price up", "AB")
    assert {"Price of A", "Price of AB", "Prices 4 and 9"} <= set(hand.reads)
    field = named(hand.view, "Price of B", QLineEdit)
    assert field.text() == "5"
    field.setFocus()
    field.selectAll()
    type_text("ten\n")
    assert "not a number" in field.toolTip()
    field.selectAll()
    type_text("20\n")
    hand.rest()
    assert "held by hand" in words(hand.view) and "No prices here clear" in words(hand.view)
    slider = named(hand.view, "Price of B", QSlider)
    slider.setValue(slider.minimum())
    hand.rest()
    assert field.text() == "0"
    click(named(hand.view, "Reset", QPushButton))
    hand.rest()
    assert field.text() == "5" and "No prices" not in words(hand.view)


def test_a_package_can_stand_still_instead_of_moving_with_its_goods(hand):
    hand.open(case("packaging-costs"))
    assert "AB at p(A) + p(B)" in hand.view.figure().caption
    QTest.keyClick(named(hand.view, "Packages move with their goods", QCheckBox), Qt.Key.Key_Space)
    hand.rest()
    assert "AB at 9" in hand.view.figure().caption


def test_the_solid_turns_with_the_mouse(hand):
    hand.open(case("packaging-costs"))
    hand.command("Three dimensions")
    assert {"North (3, 5, 9)", "Prices 4, 5 and 9", "Price of AB"} <= set(hand.reads)
    solid = hand.view.turntable
    before = solid.grab().toImage()
    QTest.mousePress(solid, Qt.MouseButton.LeftButton, pos=QPoint(200, 200))
    QTest.mouseMove(solid, QPoint(300, 240))
    QTest.mouseRelease(solid, Qt.MouseButton.LeftButton)
    assert solid.grab().toImage() != before


def test_contours_are_labelled(hand):
    hand.open(case("local-local-global"), "walrasian")
    hand.command("Lyapunov contours")
    levels = [Fraction(text[4:]) for text in hand.reads if text.startswith("L = ")]
    assert len(levels) > 3 and min(levels) > 12


def test_the_path_is_traced_up_to_the_current_round(hand):
    hand.open(case("ascending-with-reserves"), "sun-yang")
    hand.bench.selection.pick(round=2)
    hand.rest()
    rounds = hand.bench.outcome.rounds
    assert hand.chart.path.tolist() == [
        [price for _, price in rounds[index].prices[:2]] for index in range(3)
    ]
    assert any(text.startswith("Round 3: ") for text in hand.reads)


def test_an_invalid_bid_is_marked(hand):
    hand.open(case("invalid-negative-bid"))
    assert {"Invalid bid", "fails here"} <= set(hand.reads)
    assert "North has a negative bid" in words(hand.view)


def test_a_bidder_with_a_problem_is_left_out_and_a_bad_good_is_explained(hand):
    sample = market("AB", packages({"A": 3}), packages({"Z": 1}))
    hand.open(sample)
    assert "A" in hand.reads and "mended: P2" in words(hand.view)
    hand.open(replace(sample, goods=(Good("A", -1),)))
    assert "supply cannot be negative" in words(hand.view)
    hand.open(Market())
    assert "Nothing is for sale yet" in words(hand.view)


def test_an_outdated_price_says_so(hand):
    hand.open(case("local-local-global"), "walrasian")
    hand.bench.solving.set_live(False)
    hand.bench.document.edit("raise", with_bids(hand.bench.market, 2, packages({"AB": 10})))
    hand.rest()
    assert "Out of date: prices 4 and 5" in hand.reads and "Clearing prices" not in hand.reads


def test_labels_too_long_for_the_whole_demand_all_count_the_axes_and_say_so(hand):
    hand.open(solvers.load(example("procurement").path))
    assert {"neither", "2 Airport", "3 Airport + 3 Harbour"} <= set(hand.reads)
    assert not any("…" in text or "Campus" in text for text in hand.reads)
    assert "Labels count only Airport and Harbour." in words(hand.view)


def test_a_label_leaves_a_cost_line_where_it_has_room(hand, monkeypatch):
    boxes = {}
    hand.open(Market([Good("A", cost=4), Good("B")], {"North": Dots([({"A": 8, "B": 8}, 1)])}))
    monkeypatch.setattr(Brush, "write", lambda _, box, lines, *how, **more: boxes.update({lines[0]: box}))
    hand.canvas.redraw()
    hand.canvas.grab()
    line = hand.canvas.frame.at(4, 0).x()
    assert not any(boxes[label].left() < line < boxes[label].right() for label in "AB")


def test_a_crowded_award_shows_where_demand_meets_sales_and_why_no_mark_wins(hand):
    hand.open(solvers.load(example("three-band-award").path))
    assert {"demand for 6 × 700 MHz", "demand for 6 × 2.6 GHz"} <= set(hand.reads)
    assert "No winning bid is for 700 MHz and 2.6 GHz alone." in words(hand.view)


def test_a_large_market_gains_regions_when_zoomed_and_fits_again(hand):
    rng = np.random.default_rng(3)
    hand.open(
        market("A" * 300 + "B" * 300, Dots.from_ticks("AB", rng.integers(1, 1000, (900, 2)), 1, [1] * 900))
    )
    whole = hand.canvas.window_shown
    assert "Zoom in" in words(hand.view) and "demand for 300 A" in hand.reads
    hand.canvas.setFocus()
    hand.press(*["+"] * 11)
    assert hand.chart.regions and "Zoom in" not in words(hand.view)
    hand.press("Home")
    assert hand.canvas.window_shown == whole
    hand.press("+", "Home")
    assert hand.canvas.window_shown == whole


def test_a_saved_view_comes_back(hand):
    hand.open(case("linked-packages"))
    hand.choose("Price across", "BC")
    hand.choose("Whose demand", "South")
    hand.command("Zoom in")
    state, reads = hand.view.state(), hand.reads
    hand.view.restore({})
    hand.rest()
    assert hand.view.state() == {} and hand.reads != reads
    hand.view.restore(state)
    hand.rest()
    assert (hand.view.state(), hand.reads) == (state, reads)
    assert hand.canvas.window_shown == hand.chart.window
    hand.view.restore({"x": "gone", "held": "[1", "window": "1 1 0", "bidder": "?", "angle": "nan 1"})
    hand.rest()
    assert "Price of A" in hand.reads


def test_presenting_hides_the_controls_but_dots_still_move(hand):
    hand.open(case("packaging-costs"))
    hand.view.present()
    hand.rest()
    assert not any(slider.isVisible() for slider in hand.view.findChildren(QSlider))
    hand.drag((1, 2), (2, 1))
    assert hand.bench.market.bidders[1].valuation == packages({"A": 2, "B": 1, "AB": 9})


def test_a_name_stays_text():
    sample = market("AB", packages({"A": 3}))
    sample = replace(sample, bidders=(replace(sample.bidders[0], name="<b>x & y"),))
    assert "<b>x & y" in written(figures(sample, None)[0])


@pytest.mark.parametrize("name", sorted(path.name.split(".")[0] for path in CASES.glob("*.market.json")))
def test_every_case_has_a_vector_figure_that_names_its_bidders_and_price(name):
    sample = case(name)
    outcome = None if name.startswith("invalid") else solvers.solve(sample)
    (figure,) = figures(sample, outcome)
    texts = written(figure)
    assert "<image" not in figure.svg() and {bidder.name for bidder in sample.bidders} <= set(texts)
    marked = any(re.match(r"Prices? [≈\d]", text) for text in texts)
    assert marked == bool(outcome and outcome.prices)


def test_a_market_of_packages_alone_has_packages_on_its_axes():
    sample = case("three-pairs")
    assert {"Price of AB", "Price of BC", "Prices 2 and 2"} <= set(
        written(figures(sample, solvers.solve(sample))[0])
    )


def test_a_bid_whatever_the_price_stays_out_of_view():
    sample = market("AB", Dots.from_ticks("AB", [[5, 3], [4, 7], [6, 1], [10**6, 0]], 1, [1] * 4))
    assert {"1 more out of view", "nothing"} & set(written(figures(sample, None)[0])) == {
        "1 more out of view"
    }
