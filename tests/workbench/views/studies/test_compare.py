from dataclasses import replace
from fractions import Fraction

from PySide6.QtCore import QPoint

from solvers.market import Market, Notation
from solvers.studies import turns
from solvers.studies.contender import Contender
from solvers.studies.numbers import with_number
from tests.markets import case, market, packages
from tests.workbench.user import click, click_cell, named, rows, wait_until, words
from tests.workbench.views.studies.hand import command, enter, finish, pick, turn_to

VCG = "Vickrey-Clarke-Groves"


def by_name(view):
    return {row[0].replace("\N{NO-BREAK SPACE}", " "): row[1:] for row in rows(view.sheet)}


def fewer_units(bench):
    bench.document.edit("change supply", with_number(bench.market, ("goods", 0, "supply"), Fraction(1)))


def test_it_opens_on_the_usual_mechanisms_and_a_click_opens_one(tab, bench, answers, tmp_path):
    view = tab("compare", "four-units")
    assert list(by_name(view)) == ["Uniform price †", "Pay as bid †", VCG]
    assert by_name(view)[VCG] == ["26", "100%", "13", "13", "4", "No", "Yes"]
    assert "from 13 to 26, but the highest figure may not hold" in words(view)
    assert "bids its true values" in words(view) and "† It can pay to shade" in words(view)
    assert "Seller 13, A 8, B 3, C 2" in view.chart.accessibleDescription()

    click_cell(view.sheet, list(by_name(view)).index(VCG), 3)
    assert (bench.outcome.mechanism, bench.outcome.revenue, view.working) == ("vcg", 13, False)
    line = view.fontMetrics().height()
    click(view.chart, QPoint(400, 8 + 2 * line))
    assert bench.outcome.mechanism == "pay-as-bid"
    assert rows(view.sheet)[view.sheet.selected_rows()[0]][0].startswith("Pay as bid")

    pick(view, "Which mechanisms", "Every mechanism")
    assert len(rows(finish(view).sheet)) < 8 < len(view.found.entries)
    answers.extend(["OK", tmp_path / "shares.svg"])
    command(view, "Why some do not apply")
    assert "two goods" in answers.seen[0] or "reports" in answers.seen[0]
    command(view, "Export picture as SVG")
    assert "Seller: 26" in (tmp_path / "shares.svg").read_text()


def test_it_follows_an_edit_in_live_mode_and_is_marked_stale_otherwise(tab, bench):
    view = tab("compare", "demand-reduction")
    fewer_units(bench)
    assert by_name(finish(view))[f"Uniform price † and {VCG}"][:3] == ["3", "100%", "2"]

    bench.solving.set_live(False)
    bench.document.undo_stack.undo()
    assert "the market as it was" in words(finish(view)) and not view.sheet.isEnabled()
    click(named(view, "Run again"))
    assert by_name(finish(view))[VCG][0] == "5"


def test_rows_fill_in_past_a_slow_mechanism_and_stop_keeps_them(tab, bench, monkeypatch):
    endless = Contender.parse("iterative-vickrey:increment=0.0000001:max_rounds=1000000000")
    field = [endless, Contender("vcg")]
    monkeypatch.setattr("workbench.views.compare.view.shortlist", lambda _: field)
    monkeypatch.setattr(turns, "TURN_SECONDS", 0.2)
    view = tab("compare", Contender("vcg").chosen_for(case("four-units")), wait=False)
    wait_until(lambda: by_name(view).get(VCG, [""])[0] == "26" and "1 of 2 finished" in words(view))
    assert named(view, "Progress").isVisible()

    click(named(view, "Stop"))
    assert "Stopped with 1 mechanism unfinished" in words(view)
    assert [row[1] for row in rows(view.sheet)] == ["", "26"]


def test_other_options_can_be_compared_and_are_remembered(tab):
    view = tab("compare", "reports-zigzag")
    before = len(rows(view.sheet))
    view.restore({"variants": "yes"})
    assert named(view, "Which mechanisms").currentText() == "Every option" and view.state() == {
        "variants": "yes"
    }
    view.bench.document.open(replace(case("demand-reduction"), capacity=1))
    assert len(by_name(finish(view))) > before
    (highest,) = (row for name, row in by_name(view).items() if "(prices: highest)" in name)
    assert highest[2] == "3"


def test_an_unfinished_market_says_what_to_mend(tab):
    assert "First add goods and bidders" in words(tab("compare", Market()))


def test_a_narrow_window_keeps_whole_words_and_shows_totals_in_their_units(tab):
    view = tab("compare", replace(case("four-units"), units=Notation(money="£m", per=10)))
    view.setFixedWidth(520)
    titles = [head.title for head in finish(view).sheet.rows.heads]
    assert titles[:5] == ["Mechanism", "Welfare", "Efficiency", "Revenue", "Bidders' gain"]
    assert "Concentration" not in titles and "Concentration: 0.38" in view.sheet.rows.hint(2, 0)
    assert by_name(view)[VCG][2] == "1.3" and "from £1.3m to £2.6m" in words(view)


def test_the_switch_finds_strategies_and_one_click_applies_them(tab, bench):
    view = tab("compare", market("A", packages({"A": 50}), packages({"A": 50})))
    view.restore({"shock": "bidder=100", "draws": "64", "mechanisms": "pay-as-bid"})
    assert not view.adapted.found
    turn_to(view, "Bidders adapt")
    first, second = rows(finish(view).adapted.strategies)
    assert 0.35 < float(first[1]) == float(second[1]) < 0.65
    assert "by up to 100%" in words(view) and "one equilibrium of perhaps several" in words(view)
    assert view.adapted.chart.keys[-1] == "Sincere" and view.adapted.figure()
    assert (view.state()["page"], view.state()["draws"]) == ("equilibrium", "64")

    click(named(view, "Apply as a scenario"))
    assert finish(view).adapted.current and bench.market.workspace.scenario.startswith("Pay as bid")
    assert bench.outcome.revenue == 50 * Fraction(first[1])
    enter(view, "Shock by good", 5)
    assert "for other settings" in words(view) and not view.working
    enter(view, "Shock by good", 500)
    assert "it must be from 0 to 100 percent" in words(view)
