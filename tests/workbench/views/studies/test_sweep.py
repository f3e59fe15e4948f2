import csv
from dataclasses import replace
from fractions import Fraction

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

import solvers
from solvers import Good, Notation, Packages
from solvers.market import Market
from solvers.studies.contender import Contender
from solvers.studies.numbers import with_number
from tests.markets import case, market, packages
from tests.workbench.user import click, named, open_solved, press, rows, settle, wait_until, words
from tests.workbench.views.studies.hand import command, enter, finish, pick, turn_to
from workbench.views.catalogue import make_view

RESERVE = {"number": "goods.Unit.cost", "from": "0", "to": "8", "step": "2"}
SHADING = {"number": "bidders.East", "shade": "yes", "from": "50", "to": "150", "step": "50"}


def swept(tab, one, state):
    view = tab("sweep", one, wait=False)
    view.restore(state)
    return finish(view)


def lines(view, kind):
    chart = view.charts.charts[kind]
    assert chart.isVisible()
    return chart.lines


def pixel(chart, value):
    return chart.mapFromScene(chart.plotItem.vb.mapViewToScene(QPointF(value, 1)))


def test_a_number_chosen_anywhere_in_the_window_is_swept(window):
    open_solved(window.bench, case("demand-reduction"))
    window.bench.sweep_requested.emit(("goods", 0, "supply"))
    view = finish(window.desk.tabs.view)
    assert lines(view, "totals")["Welfare"] == [0, 3, 5, 7, 7]
    assert lines(view, "units") == {"North": [0, 1, 1, 1, 1], "East": [0, 0, 1, 2, 2]}


def test_it_plots_the_range_that_is_typed_and_saves_it(tab, answers, tmp_path):
    view = swept(tab, "four-units", RESERVE)
    enter(view, "From", "4.5")
    assert lines(finish(view), "prices") == {"Unit": [4.5, 6.5, None]}
    assert "Revenue peaks at 18" in words(view)
    turn_to(view, "Table")
    assert rows(view.sheet)[1] == ["6.5", "solved", "2", "13", "2", "6.5"]

    answers.extend([tmp_path / "sweep.csv", tmp_path / "sweep.svg"])
    command(view, "Save sweep as CSV")
    assert [row["A pays"] for row in csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines())][
        :2
    ] == ["9", "6.5"]
    command(view, "Export picture as SVG")
    assert "Units won" in (tmp_path / "sweep.svg").read_text()

    enter(view, "Step", "lots")
    assert "Step: 'lots' is not a number" in words(view)


def test_the_slider_and_a_drag_in_a_plot_move_the_market_as_one_undo_step(tab, bench):
    view = swept(tab, "four-units", RESERVE)
    before, chart = view.points, view.charts.charts["prices"]
    view.slider.setFocus()
    press("Right", "Right", "Right")
    settle(bench)
    assert (bench.outcome.prices[0].price, view.working, view.points is before) == (6, False, True)

    QTest.mousePress(chart.viewport(), Qt.MouseButton.LeftButton, pos=pixel(chart, 2.2))
    QTest.mouseMove(chart.viewport(), pixel(chart, 7.7))
    QTest.mouseRelease(chart.viewport(), Qt.MouseButton.LeftButton, pos=pixel(chart, 7.7))
    assert (bench.market.goods[0].cost.first, view.slider.value()) == (8, 4)
    bench.document.undo_stack.undo()
    assert view.slider.value() == 3
    click(named(view, "Return to the starting value"))
    assert bench.market == case("four-units")


def test_it_shades_where_no_equilibrium_exists(tab, bench):
    one = market("AB", packages({"AB": 3}), packages({"A": 2, "B": 2}))
    one = replace(one, workspace=replace(one.workspace, mechanism="walrasian"))
    view = swept(tab, one, {"number": "bidders.P1.agents.0.0.value", "from": "2", "to": "5", "step": "1"})
    chart = view.charts.charts["totals"]
    assert (chart.gaps, chart.keys[-1]) == ([("no-equilibrium", 2, 3.5)], "No equilibrium")
    picture = chart.grab().toImage()
    assert picture.pixelColor(pixel(chart, 2.5)) != picture.pixelColor(pixel(chart, 4.5))


def test_shading_keeps_the_true_values_while_the_slider_moves_the_bids(tab, bench):
    view = swept(tab, "demand-reduction", RESERVE)
    pick(view, "Whose number", "East")
    assert named(view, "Keep true values").isChecked()
    enter(view, "Step", "50")
    assert "Misreporting pays" in words(finish(view))

    view.slider.setFocus()
    press("Left")
    assert bench.market.bidders[1].valuation.marginals == (1, 1)
    bench.solving.choose("vcg")
    assert "No misreport tried pays: East gains at most 2" in words(finish(view))
    pick(view, "Second mechanism", "Item prices (Walrasian)")
    assert list(lines(finish(view), "gain").values()) == [[0, 2, 2, 1], [0, 1, 0, -2]]


def test_it_follows_edits_and_its_settings_make_a_saved_view(tab, bench, show):
    view = swept(tab, "demand-reduction", SHADING)
    north, east = bench.market.bidders
    edited = with_number(
        replace(bench.market, bidders=(north, replace(east, name="<b>x"))),
        ("goods", 0, "supply"),
        Fraction(1),
    )
    bench.document.edit("edit", edited)
    assert "<b>x gains at most 0" in words(finish(view))
    turn_to(view, "Units won")

    other = make_view("sweep", bench)
    other.present()
    other.restore(view.state())
    assert lines(finish(show(other)), "units")["North"][0] == 1
    assert other.points == view.points and not other.settings.isVisible()


def test_points_fill_in_and_stop_keeps_them(tab):
    view = tab("sweep", "four-units", wait=False)
    view.restore(RESERVE | {"step": "0.001"})
    wait_until(lambda: view.charts.charts["prices"].lines and "of 8,001 points" in words(view))
    click(named(view, "Stop"))
    assert f"Stopped after {len(lines(view, 'prices')['Unit'])} of 8,001 points" in words(view)


def test_an_empty_market_or_a_place_with_no_number_is_explained(tab, bench):
    view, messages = tab("sweep", Market()), []
    assert "add a good" in words(view)
    bench.notified.connect(messages.append)
    view.sweep(("goods", 0, "name"))
    assert "cannot be swept" in messages[0]


def test_a_market_that_is_slow_to_solve_is_swept_only_when_asked(bench, show):
    open_solved(bench, case("four-units"))
    bench.solving.slow = True
    view = show(make_view("sweep", bench))
    assert "Nothing is swept yet" in words(view) and not view.working
    click(named(view, "Sweep", QPushButton))
    assert finish(view).points


def test_of_many_winners_those_whose_winnings_change_most_are_named_unless_bids_are_withheld(tab):
    bids = {f"Firm {size}": solvers.Dots([({"A": 20 - size}, size)]) for size in range(1, 10)}
    state = {"number": "goods.A.supply", "from": "0", "to": "45", "step": "45"}
    view = swept(tab, sale := Market({"A": 45}, bids), state)
    assert list(lines(view, "units")) == [*(f"Firm {size}" for size in range(5, 10)), "4 others"]
    assert view.exhibit().finding.startswith("The supply of A goes from 0 to 45. ")
    view = swept(tab, solvers.anonymous(sale), state | {"plot": "units"})
    assert lines(view, "totals") and not view.charts.charts["units"].isVisible()


def test_a_procurement_opens_on_its_ceiling_in_its_own_units(tab):
    bids = {"North": Packages({"Route": 6}), "South": Packages({"Route": 8})}
    sale = Market([Good("Route", reserve=10)], bids, wins="lowest", units=Notation("£", money="£"))
    view = tab("sweep", Contender("vcg").chosen_for(sale))
    assert view.swept.number.phrase == "the ceiling of Route"
    assert "Amount spent ranges from £0 (0 bought) to £8 (1 bought)." in words(view)


def test_amounts_go_by_good_and_prices_are_those_of_what_is_sold_until_others_are_picked(tab):
    bids = solvers.Dots([({"A": 5, "B": 7.5}, 3)])
    view = tab("sweep", solvers.Market({"A": 4, "B": 4, "Unwanted": 4}, {"North": bids}))
    view.restore({"number": "goods.B.cost", "from": "1", "to": "4", "step": "1"})
    assert lines(finish(view), "amounts") == {"A": [0, 0, 3, 3], "B": [3, 3, 0, 0], "Unwanted": [0] * 4}
    assert lines(view, "prices") == {"A": [None, None, 0, 0], "B": [1, 2, None, None]}
    view.prices.aboutToShow.emit()
    next(one for one in view.prices.actions() if one.text() == "A").trigger()
    assert (list(lines(view, "prices")), view.state()["prices"]) == (["B"], "B")
    assert view.exhibit().parts[0].title == "The cost of B"

    view.restore({"number": "bidders.Gone"})
    assert "cannot be varied here" in words(finish(view)) and not view.exhibit().parts


def test_a_price_is_drawn_only_where_something_is_sold_at_it(tab):
    one = Market([Good("Unit")], [solvers.Bidder("Ash", solvers.Units([5]))])
    assert lines(swept(tab, one, RESERVE), "prices") == {"Unit": [0, 2, 4, None, None]}
