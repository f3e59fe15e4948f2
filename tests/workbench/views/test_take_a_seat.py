"""The player for the regulators' auctions, and Take a seat. Figures are worked by hand from the rules."""

from dataclasses import replace
from fractions import Fraction

import pytest
from PySide6.QtWidgets import QAbstractButton

import solvers
from solvers.market import Bidder, Good, Market, Notation
from solvers.market.languages import Packages
from solvers.market.rules import Move
from solvers.market.workspace import SavedView, Workspace
from solvers.mechanisms.spectrum.seats import seated, turns
from tests.workbench.user import (
    choose,
    click,
    named,
    open_solved,
    press,
    rows,
    set_cost,
    settle,
    type_text,
    wait_until,
    words,
)
from workbench.views.rounds import RoundsView


def award(mechanism, goods, bids, **options):
    bidders = [Bidder(name, Packages([own])) for name, own in bids.items()]
    return Market(goods, bidders, workspace=Workspace(mechanism, tuple(options.items())))


def three_lots(mechanism, **options):
    bids = {"Ash": {"A": 150, "2*A": 300}, "<b>Birch": {"A": 125, "2*A": 250}}
    return award(mechanism, [Good("A", 3, reserve=100)], bids, **options)


@pytest.fixture
def watch(bench, show):
    def watch(market):
        open_solved(bench, market)
        return show(RoundsView(bench))

    return watch


def command(view, text):
    view.seating.aboutToShow.emit()
    (entry,) = (one for one in view.seating.actions() if one.text() == text)
    assert entry.isEnabled()
    entry.trigger()
    settle(view.bench, view)


def push(view, name):
    click(named(view, name, QAbstractButton))
    settle(view.bench, view)


def enter(view, row, title, text):
    sheet = view.form.sheet
    sheet.go_to(row, [head.title for head in sheet.model.heads].index(title), edit=True)
    type_text(f"{text}\n")
    settle(view.bench, view)


def board(view):
    return [rows(sheet) for sheet in view.board.reports.sheets if sheet.isVisible()]


@pytest.mark.x11
def test_a_seat_in_the_clock_explains_a_refusal_and_a_cut_that_is_held_back(watch, bench):
    view = watch(three_lots("clock"))
    command(view, "Bid for <b>Birch")
    assert "Bid in round 1 for <b>Birch" in words(view)
    type_text("4\n")
    assert "the supply of A is only 3" in words(view)
    push(view, "Make this bid")
    assert bench.market.bidders[1].seat("clock").moves == ()
    push(view, "Suggest")
    assert "2 A costs 200 and is worth 250." in words(view)
    push(view, "Make this bid")
    assert rows(view.form.sheet) == [["A", "2", "2", "", "100", "110", "1", "1"]]
    enter(view, 0, "Wants", "0")
    enter(view, 0, "From price", "111")
    assert "a change in A needs a price from 100 to 110, not 111" in words(view)
    enter(view, 0, "From price", "104")
    press("Ctrl+Return")
    settle(bench, view)
    assert [one.payment for one in bench.outcome.bidders] == [208, 104]
    demand, (note,) = board(view)
    assert demand == [["Ash", "2", "2", "2"], ["<b>Birch", "1", "1", "2"]]
    assert "is refused, as it would leave lots unsold" in note[1]
    assert [(bar.figure, bar.remark) for bar in view.board.bars.chart.bars] == [("104", "3 for 3: met")]

    command(view, "Take back a round")
    assert rows(view.form.sheet)[0][2:4] == ["0", "104"]
    bench.document.undo_stack.undo()
    settle(bench, view)
    assert bench.outcome.status == "solved"


def test_amounts_are_typed_with_their_unit_and_a_seat_keeps_its_step(watch, bench):
    view = watch(replace(three_lots("clock", step="20"), units=Notation(price="$m")))
    command(view, "Bid for Ash")
    push(view, "Make this bid")
    bench.solving.choose("smra")
    bench.solving.choose("clock")
    settle(bench, view)
    enter(view, 0, "From price", "$115.5m")
    assert rows(view.form.sheet)[0][3:6] == ["115.5", "100", "120"]
    enter(view, 0, "From price", "$115")
    assert "'$115' is not a number" in words(view)


def test_a_saved_view_keeps_the_round_that_was_chosen(watch, bench):
    view = watch(three_lots("cca"))
    assert "round" not in view.state()
    view.player.moved.emit(1)
    second = view.state()
    view.player.moved.emit(99)
    last = view.state()
    for state, picked in ((second, 1), ({"round": "-3"}, 1), (last, None)):
        view.restore(state)
        assert bench.selection.picked.round == picked


def test_two_seats_bid_in_turn_in_the_smra_even_when_solving_is_not_live(watch, bench):
    view = watch(three_lots("smra"))
    bench.solving.set_live(False)
    command(view, "Bid for Ash")
    command(view, "Bid for <b>Birch")
    assert "Bid in round 1 for Ash, then for <b>Birch" in words(view)
    push(view, "Make this bid")
    enter(view, 0, "Bids for", "1")
    push(view, "Make this bid")
    enter(view, 0, "Bids for", "1")
    assert "may not bid for fewer" in words(view)
    for _ in range(2):
        push(view, "Clear")
        push(view, "Make this bid")
    assert [one.payment for one in bench.outcome.bidders] == [200, 100]
    push(view, "First round")
    command(view, "Bid again from round 1")
    assert [turn.round for turn in turns(bench.outcome)] == [1, 1]
    command(view, "Bid for Ash")
    assert not bench.market.bidders[0].seats


def test_supplementary_bids_show_their_caps_in_money_and_follow_one_another(watch, bench):
    """Ash drops from 2 lots to 1 at 110, so its cap for 2 is its bid for 1 plus 110."""
    market = seated(three_lots("cca"), "cca", 0, [Move(1, (("A", 2),)), Move(2, (("A", 1),))])
    view = watch(replace(market, units=Notation(per=Fraction(10))))
    push(view, "Clear")
    enter(view, 0, "A", "2")
    assert "needs both a bundle and an amount" in words(view)
    enter(view, 0, "Bid", "25")
    assert rows(view.form.sheet) == [["2", "25", "20", "22"]]
    assert "25 for 2 A is above its cap, 22" in words(view)
    enter(view, 1, "A", "1")
    enter(view, 1, "Bid", "14")
    assert rows(view.form.sheet) == [["2", "25", "20", "25"], ["1", "14", "11", "none"]]
    push(view, "Make this bid")
    assert [move.price for move in bench.market.bidders[0].seat("cca").moves[2:]] == [250, 140]
    assert bench.outcome.status == "solved"


def test_recorded_bids_that_the_rules_refuse_come_up_to_be_mended_or_taken_back(watch):
    moves = [Move(number, (("A", lots),)) for number, lots in enumerate((2, 3, 1, 1), 1)]
    view = watch(seated(three_lots("cca"), "cca", 0, moves))
    assert rows(view.form.sheet)[0][:3] == ["A", "2", "3"]
    assert "3 A needs 3 points, and its limit is 2" in words(view)
    push(view, "Take back a round")
    assert "Bid in round 1" in words(view)


def test_a_bid_half_written_outlasts_an_edit_and_the_seat_goes_with_its_bidder(watch, bench):
    view = watch(seated(three_lots("clock"), "clock", 1, []))
    enter(view, 0, "Bids for", "3")
    set_cost(bench, 5)
    settle(bench, view)
    assert rows(view.form.sheet)[0][:2] == ["A", "3"]
    bench.document.edit("remove a bidder", replace(bench.market, bidders=bench.market.bidders[:1]))
    view.form.submit.trigger()
    settle(bench, view)
    assert bench.outcome.status == "solved" and not view.form.isVisible()


@pytest.mark.parametrize("mechanism", ["clock", "smra", "cca"])
def test_bidding_as_suggested_ends_as_the_simulated_auction_does(watch, bench, mechanism):
    view = watch(three_lots(mechanism))
    simulated = bench.outcome
    command(view, "Bid for <b>Birch")
    command(view, "Bid as suggested until the rounds end")
    if mechanism == "cca":
        assert "Bid in the supplementary round" in words(view)
        push(view, "Make this bid")
    assert bench.outcome.bidders == simulated.bidders


def local_and_global():
    """VCG prices are 10 − 6 and 10 − 8. The core needs 10 in all, and shares the extra 4 equally."""
    bids = {"West": {"A": 8}, "East": {"B": 6}, "Both": {"A + B": 10}}
    return award("cca", [Good(name, 1, opening=1) for name in "AB"], bids, activity="none")


def test_the_board_says_when_eligibility_has_no_limit(watch):
    view = watch(three_lots("clock"))
    push(view, "First round")
    assert [row[-1] for row in board(view)[0]] == ["No limit", "No limit"]


def test_the_cca_goes_on_from_bids_to_vcg_to_core_prices(watch):
    view = watch(local_and_global())
    assert view.player.place.text() == "Core prices"
    payments, groups = board(view)
    assert payments == [["West", "8", "4", "2", "6"], ["East", "6", "2", "2", "4"]]
    assert any("Both" in cell for cell in groups[0])
    assert [[part.size for part in bar.parts] for bar in view.board.bars.chart.bars] == [[4, 2], [2, 2]]
    assert "West" in view.figure().svg()
    seen = []
    for _ in range(3):
        push(view, "Previous round")
        seen.append(view.player.place.text())
    assert seen == ["VCG prices", "Winners", "Supplementary"]
    assert ["Both", "1", "1", "10", "", ""] in board(view)[0]


def test_saved_bids_replay_in_present_through_the_sealed_phases(window, tmp_path):
    market = seated(three_lots("cca"), "cca", 0, [Move(1, (("A", 2),)), Move(2, (("A", 1),)), Move()])
    views = (SavedView(tab="rounds", mechanism="cca", state=(("page", "bid"),)),)
    solvers.save(replace(market, workspace=replace(market.workspace, views=views)), tmp_path / "a.json")
    open_solved(window.bench, solvers.load(tmp_path / "a.json"))
    choose(window, "View", "Present")
    stage = window.stage
    wait_until(stage.isActiveWindow)
    settle(stage.bench)
    places = []
    for _ in range(6):
        places.append(stage.place.text())
        press("Right")
    assert places == ["Round 1 of 2", "Round 2 of 2", "Supplementary", "Winners", "VCG prices", "Core prices"]
    assert not any(one.isVisible() and "seat" in one.text() for one in stage.findChildren(QAbstractButton))
    press("Esc")


def test_a_table_of_recorded_bids_imports_as_seats_and_keeps_the_values(window, answers, tmp_path):
    def accept(dialog):
        settle(window.bench, dialog)
        assert rows(dialog.bids)[-1] == ["2", "<b>Birch", "0 of A", "104"]
        assert not any(
            one.isVisible() and "Add" in one.text() for one in dialog.findChildren(QAbstractButton)
        )
        click(named(dialog, "Import", QAbstractButton))

    market, path = three_lots("clock"), tmp_path / "bids.csv"
    path.write_text("round,bidder,good,quantity,price\n1,<b>Birch,A,2,100\n2,<b>Birch,A,0,104\n")
    open_solved(window.bench, market)
    answers += [path, accept]
    command(window.desk.tabs.bring_up("rounds"), "Import recorded bids…")
    window.desk.tabs.bring_up("prices")
    answers += [path, accept]
    choose(window, "File", "Import bids")
    settle(window.bench)
    assert window.desk.tabs.name == "rounds"
    assert [one.valuation for one in window.bench.market.bidders] == [one.valuation for one in market.bidders]
    assert [one.payment for one in window.bench.outcome.bidders] == [208, 104]


@pytest.mark.parametrize(
    ("mechanism", "options", "told"),
    [
        ("clock", {"max_rounds": "0"}, "Most rounds: it must be above zero"),
        ("clock", {"max_rounds": "1"}, "Too many rounds"),
        ("ascending-package", {"max_rounds": "1", "increment": "1"}, "the most allowed is 1"),
    ],
)
def test_a_refusal_names_options_by_their_titles(watch, mechanism, options, told):
    said = words(watch(three_lots(mechanism, **options)))
    assert told in said and "max_rounds" not in said


def test_supplementary_bids_of_nine_digits_fit_the_width_of_a_small_window(bench, show):
    bands = ("700 MHz", "2.6 GHz", "3.6 GHz")
    bids = {f"{count}*{band}": 400_000_000 + count * 123_456_789 for band in bands for count in (1, 2, 3)}
    goods = [Good(band, 3, reserve=100_000_000) for band in bands]
    open_solved(bench, award("cca", goods, dict.fromkeys(("Albion Mobile", "Dunlin Telecom"), bids)))
    view = show(RoundsView(bench), 560)
    bench.selection.pick(round=len(bench.outcome.rounds))
    grid = view.board.reports.sheets[0].grid

    wait_until(grid.verticalScrollBar().isVisible)
    assert grid.horizontalHeader().length() <= grid.viewport().width()
