import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QAbstractButton, QSlider
from python_calamine import CalamineWorkbook

from solvers import Good, Market, Packages, load, solve
from solvers.market.workspace import Workspace
from solvers.mechanisms import registry
from solvers.mechanisms.registry import find
from solvers.outcome import Round, Table
from tests.markets import case
from tests.workbench.user import (
    choose,
    click,
    click_cell,
    named,
    open_solved,
    press,
    rows,
    set_cost,
    settle,
    wait_until,
    words,
)
from workbench.examples import example
from workbench.views.rounds import RoundsView
from workbench.views.rounds.figures import figures


def running(market, mechanism, **options):
    return replace(market, workspace=Workspace(mechanism, tuple(options.items())))


@pytest.fixture
def watch(bench, show):
    def watch(name, mechanism, **options):
        open_solved(bench, running(case(name), mechanism, **options))
        return show(RoundsView(bench))

    return watch


def push(view, name):
    click(named(view, name, QAbstractButton))


def turn_to(view, title):
    bar = view.tabs.tabBar()
    place = next(place for place in range(bar.count()) if bar.tabText(place) == title)
    assert bar.isTabVisible(place)
    click(bar, bar.tabRect(place).center())


def test_stepping_shows_each_rounds_story_demands_and_supply(watch, bench):
    view = watch("ascending-with-costs", "ascending-package")
    assert "Round 4 of 4" in words(view)
    push(view, "Previous round")
    assert bench.selection.picked.round == 2
    assert "A + B is wanted by 2 and offered once, so its price rises to 11." in words(view)
    assert "The seller offers A + B.  Over-demanded: A + B." in words(view)
    assert [row[1] for row in rows(view.reports.sheets[0])] == ["nothing"] * 4 + ["A + B"] * 2
    assert rows(view.reports.sheets[1])[2] == ["A + B", "10", "2", "1", "▲"]


def test_the_slider_works_by_keyboard_and_follows_the_shared_round(watch, bench):
    view = watch("four-units", "clinching")
    slider = named(view, "Round", QSlider)
    slider.setFocus()
    press("Home", "Right", "Alt+Right")
    assert bench.selection.picked.round == 2
    assert rows(view.reports.sheets[0])[0] == ["A", "3 to 4", "1"]
    bench.selection.pick(round=0)
    assert slider.value() == 0


def test_play_starts_again_from_the_first_round_pauses_and_stops_at_the_end(watch, bench):
    view = watch("four-units", "iterative-vickrey")
    push(view, "Play")
    assert bench.selection.picked.round == 0
    push(view, "Pause")
    assert not view.player.playing
    view.player.speed.setFocus()
    press("End")
    push(view, "Play")
    wait_until(lambda: not view.player.playing)
    assert "Round 5 of 5" in words(view)


def test_a_click_on_the_paths_goes_to_that_round(watch, bench):
    view = watch("four-units", "uniform-clock")
    view.paths.grab()
    click(view.paths, QPoint(view.paths.width() // 2, 60))
    assert bench.selection.picked.round == 2


def test_the_vickrey_auction_shows_its_economies_and_each_bidders_envelope(watch, bench):
    view = watch("four-units", "iterative-vickrey")
    bench.selection.pick(round=2)
    assert [row[1:] for row in rows(view.reports.sheets[1])] == [
        ["2", "▲ Rising"],
        ["1", "✓ Cleared"],
        ["2", "✓ Cleared"],
        ["2", "▲ Rising"],
    ]
    turn_to(view, "Envelopes")
    before = view.envelopes.grab().toImage()
    push(view, "Next round")
    assert view.envelopes.grab().toImage() != before
    click(view.envelopes, view.envelopes.panels[1].center().toPoint())
    assert bench.selection.picked.bidder == 1
    assert view.reports.sheets[0].selected_rows() == (1,)


def test_the_repo_example_compares_the_three_auctions_and_reaches_every_bidder(bench, show):
    open_solved(bench, load(example("long-term-repo").path))
    view = show(RoundsView(bench))
    turn_to(view, "Comparison")
    assert [row[0] for row in rows(view.comparison)] == ["One path", "Envelope", "18 paths"]
    assert view.state() == {"page": "comparison"}
    view.restore({"page": "envelopes"})
    bench.selection.pick(bidder=16)
    view.envelopes.grab()
    assert 16 in view.envelopes.panels


def test_the_approximate_auction_plays_on_the_price_space_diagram(watch, bench):
    view = watch("reports-zigzag", "approximate")
    push(view, "First round")
    assert bench.outcome.rounds[0].story in words(view)
    turn_to(view, "Price space")
    settle(bench, view)
    assert named(view, "Price space").isVisible()


def test_all_rounds_are_listed_and_a_row_goes_to_its_round(watch, bench):
    view = watch("ascending-with-reserves", "sun-yang")
    turn_to(view, "All rounds")
    settle(bench, view)
    assert rows(view.history.sheet)[0][:7] == ["1", "2", "4", "8", "A + B", "A", "A"]
    click_cell(view.history.sheet, 1, 0)
    assert "Round 2 of 4" in words(view)


def test_rounds_export_as_csv_and_as_a_workbook_from_the_menu(window, answers, tmp_path):
    open_solved(window.bench, running(case("ascending-with-costs"), "ascending-package"))
    view = window.desk.tabs.bring_up("rounds")
    for name in ("rounds.csv", "rounds.xlsx"):
        answers.append(tmp_path / name)
        choose(window, "View", "Export rounds as a table")
        settle(window.bench, view)
    table = list(csv.reader((tmp_path / "rounds.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert table[0][:4] == ["Round", "Price of A", "Price of B", "Price of A + B"]
    assert [row[3] for row in table[1:]] == ["8", "9", "10", "11"]
    sheet = CalamineWorkbook.from_path(str(tmp_path / "rounds.xlsx")).get_sheet_by_index(0).to_python()
    assert [row[3] for row in sheet[1:]] == [8, 9, 10, 11]


def test_an_export_that_cannot_be_written_says_so(watch, bench, answers, tmp_path):
    view = watch("four-units", "clinching")
    answers += [tmp_path / "missing" / "rounds.csv", "OK"]
    view.history.export.trigger()
    wait_until(lambda: not answers)
    assert "The rounds were not saved" in answers.seen[-1]


def test_a_sealed_bid_mechanism_offers_an_auction_to_watch(watch, bench):
    view = watch("three-pairs", "vcg")
    assert "This mechanism has no rounds" in words(view)
    push(view, "Watch: Ascending package auction")
    settle(bench)
    assert "Round" in view.player.place.text() and not view.body.empty


def test_too_many_rounds_offers_the_suggested_increment(watch, bench):
    view = watch("four-units", "clinching", increment="0.00001")
    assert "Too many rounds" in words(view)
    push(view, "Use an increment of 0.002")
    settle(bench)
    assert "Round 2,001 of 2,001" in words(view)


def test_an_edit_marks_the_rounds_as_out_of_date_until_they_are_run_again(watch, bench):
    view = watch("four-units", "clinching")
    set_cost(bench, 3)
    assert view.notice.stale
    settle(bench)
    assert "Round 2 of 2" in words(view)
    bench.solving.set_live(False)
    set_cost(bench, 1)
    assert "Not solved yet" in words(view)


def test_figures_show_the_paths_and_envelopes_with_names_as_text():
    market = case("four-units")
    market = replace(market, bidders=(replace(market.bidders[0], name="<b>x"), *market.bidders[1:]))
    paths, envelopes = figures(market, solve(market, "iterative-vickrey"))
    assert "Without &lt;b&gt;x" in paths.svg()
    assert "&lt;b&gt;x" in envelopes.svg()
    assert len(figures(market, solve(market, "clinching"))) == 1
    assert figures(market, solve(market, "vcg")) == []


@pytest.mark.parametrize("mechanism", ["iterative-vickrey", "tatonnement", "ascending-package"])
def test_an_auction_of_one_round_with_no_bidders_is_shown(bench, show, mechanism):
    open_solved(bench, running(replace(case("four-units"), bidders=()), mechanism))
    view = show(RoundsView(bench))
    view.grab()
    assert "Round 1 of 1" in words(view)


def test_a_sealed_round_has_no_prices_and_shows_its_phase_and_its_own_tables(bench, show, monkeypatch):
    bids = Table("Bids", ("Bidder", "Bids"), (("A", 9), ("B", 7), ("C", 5)), subjects=(0, 1, 2))
    caps = Table("Caps", ("Cap",), ((12,),))

    def two_phases(market, options, control):
        outcome = find("clinching").run(market, options, control)
        sealed = Round(story="Everyone bids once more.", phase="Sealed", tables=(bids, caps, caps))
        return replace(outcome, rounds=[*(replace(one, phase="Clock") for one in outcome.rounds), sealed])

    entry = replace(find("clinching"), name="two-phases", run=two_phases)
    known = (*registry.mechanisms(), entry)
    monkeypatch.setattr(registry, "mechanisms", lambda: known)
    open_solved(bench, running(case("four-units"), "two-phases"))
    view = show(RoundsView(bench))
    view.grab()
    assert "Sealed." in words(view) and "The seller offers" not in words(view)
    assert [rows(sheet)[0] for sheet in view.reports.sheets] == [["A", "9"], ["12"], ["12"]]
    push(view, "Previous round")
    assert [sheet.isVisible() for sheet in view.reports.sheets] == [True, True, False]
    turn_to(view, "All rounds")
    settle(bench, view)
    assert [row[:3] for row in rows(view.history.sheet)[-2:]] == [["5", "Clock", "4"], ["6", "Sealed", ""]]


def test_all_rounds_of_the_envelopes_are_drawn_together_and_a_click_picks_one(watch, bench):
    view = watch("four-units", "iterative-vickrey")
    # The marginal values 8, 7, 6 and 5 are above the price, and one more is on it.
    assert "At a price of 4, bidders want from 4 to 5 units" in words(view)
    assert [row[1] for row in rows(view.reports.sheets[0])] == ["2 to 4", "1 to 3", "1 to 2"]
    turn_to(view, "All envelopes")
    view.grid.grab()
    assert list(view.grid.panels) == [0, 1, 2, 3, 4]
    assert view.figure().svg().count(">B<") == 5
    click(view.grid, view.grid.panels[1].center().toPoint())
    assert "Round 2 of 5" in words(view)


def test_a_market_that_no_auction_in_rounds_suits_is_told_why(watch, bench):
    view = watch("three-pairs", "vcg")
    goods = [Good(name, reserve=9) for name in "AB"]
    open_solved(bench, Market(goods, {"Metro": Packages({"A + B": 7})}, wins="lowest"))
    assert "Metro could be left with only part of a package." in words(view)
