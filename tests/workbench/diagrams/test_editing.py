from dataclasses import replace
from fractions import Fraction

from PySide6.QtCore import Qt

from solvers.market.languages import Additive, Dots, Units
from solvers.market.languages.dots import Dot
from tests.markets import case, market, packages


def dots(*rows):
    return Dots.of(Dot({"A": Fraction(a), "B": Fraction(b)}, weight) for a, b, weight in rows)


def rivals():
    return market("AB", dots((9, 3, 1), (2, 8, 1)), dots((5, 1, 1)))


def bids(hand, bidder=0):
    return hand.bench.market.bidders[bidder].valuation


def test_the_price_follows_a_dragged_dot_and_one_undo_takes_it_back(hand):
    hand.open(rivals())
    assert "Prices 5 and 1" in hand.reads
    hand.hold(5, 1)
    hand.pull(6.1, 1.9)
    hand.rest()
    assert "Prices 6 and 2" in hand.reads
    assert hand.card == ["P2", "6 for A", "2 for B"]
    hand.pull(6.9, 4.2)
    hand.let_go(6.9, 4.2)
    assert bids(hand, 1) == dots((7, 4, 1))
    assert (hand.bench.selection.picked.bidder, hand.bench.selection.picked.bids) == (1, (0,))
    undo = hand.bench.document.undo_stack
    assert (undo.count(), undo.undoText()) == (1, "move a bid of P2")
    undo.undo()
    hand.rest()
    assert hand.bench.market == rivals() and "Prices 5 and 1" in hand.reads


def test_a_drag_does_not_bring_back_what_was_undone_in_the_middle_of_it(hand):
    hand.open(rivals())
    hand.drag((2, 8), (2, 6))
    hand.hold(9, 3)
    hand.pull(8, 2)
    for _ in range(2):
        hand.bench.document.undo_stack.undo()
    hand.pull(7, 2)
    hand.let_go(7, 2)
    assert hand.bench.market == rivals() and hand.bench.dragger is None


def test_the_keys_reach_the_diagram_as_soon_as_its_tab_has_the_focus(hand):
    hand.open(rivals())
    hand.view.setFocus()
    hand.press("]")
    assert hand.bench.selection.picked.bids


def test_a_click_changes_nothing_and_a_level_drag_keeps_the_other_value(hand):
    hand.open(market("AB", dots((9, "10/3", 1))))
    hand.drag((9, 10 / 3))
    assert not hand.bench.document.modified
    hand.drag((9, 10 / 3), (4, 10 / 3))
    assert bids(hand).bid(0).values["B"] == Fraction(10, 3)
    assert abs(bids(hand).bid(0).values["A"] - 4) < 0.06


def test_shift_drags_finely_and_a_dot_stops_at_zero(hand):
    hand.open(rivals())
    hand.drag((5, 1), (5.5, -0.5), keys=Qt.KeyboardModifier.ShiftModifier)
    values = bids(hand, 1).bid(0).values
    assert "B" not in values and abs(values["A"] - 5.5) < 0.04


def test_escape_cancels_a_drag(hand):
    hand.open(rivals())
    hand.hold(5, 1)
    hand.pull(7, 6)
    hand.press("Escape")
    assert hand.bench.market == rivals() and hand.bench.document.undo_stack.count() == 0


def test_a_double_click_adds_a_dot_and_delete_removes_it(hand):
    hand.open(rivals())
    hand.drag((5, 1))
    hand.double_click(7.1, 5.9)
    assert bids(hand, 1) == dots((5, 1, 1), (7, 6, 1))
    hand.press("Delete")
    assert hand.bench.market == rivals()


def test_the_first_double_click_makes_a_bidder(hand):
    hand.open(market("AB"))
    hand.double_click(4, 6)
    assert bids(hand) == dots((4, 6, 1)) and hand.bench.outcome.welfare == 6


def test_everything_can_be_done_by_keyboard(hand):
    hand.open(rivals())
    hand.canvas.setFocus()
    hand.press("Right", "Up")
    assert hand.card[0] == "A at 6, B at 2"
    hand.press("[")
    assert hand.card[:3] == ["P2", "5 for A", "1 for B"]
    hand.press("Right", "Right", "Up")
    assert bids(hand, 1) == dots((7, 2, 1))
    hand.press("Escape", "Up", "Up", "Insert")
    assert bids(hand, 1) == dots((7, 2, 1), (7, 4, 1))


def test_package_bids_move_too(hand):
    hand.open(case("local-local-global"), "vcg")
    hand.drag((4.5, 4.5), (6.5, 7.5))
    assert bids(hand, 2) == packages({"AB": 14})
    hand.drag((7, 0), (8, 2))
    assert bids(hand) == packages({"A": 8, "B": 2})
    hand.press("Delete")
    assert bids(hand) == packages()


def test_a_reported_point_moves_but_stays_below_the_first_report(hand):
    hand.open(case("reports-paper-bidder"))
    hand.drag((6, 5), (7, 10))
    assert (bids(hand).v, bids(hand).z) == ((10, 8, 14), (7, 7, 10))
    hand.drag((10, 4), (10, 2))
    assert bids(hand).v == (10, 8, 12)


def test_a_step_of_the_demand_curve_moves_past_its_neighbour(hand):
    hand.open(case("four-units"))
    hand.drag((4.5, 4), (4.5, 5), (4.5, 7))
    assert bids(hand) == Units(tuple(map(Fraction, (8, 7, 5, 2))))
    assert hand.bench.selection.picked.bids == (1,) and "Price 5" in hand.reads


def test_a_language_without_rows_says_why_nothing_is_added(hand, qtbot):
    sample = market("AB", Additive((("A", Fraction(9)), ("B", Fraction(4)))))
    hand.open(sample)
    hand.drag((9, 4), (8, 3))
    assert bids(hand) == replace(sample.bidders[0].valuation, values=(("A", 8), ("B", 3)))
    with qtbot.waitSignal(hand.bench.notified) as heard:
        hand.double_click(2, 2)
    assert "P1" in heard.args[0] and hand.bench.document.undo_stack.count() == 1
