"""An auction that awaits a person's bid has sold nothing yet, and has not run out of time."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QAbstractButton

import solvers
from solvers.control import Control
from solvers.market import Good, Market
from solvers.market.rules import Seat
from solvers.market.scenarios import switch_scenario
from solvers.market.workspace import Workspace
from solvers.mechanisms.spectrum.drafts import played_on
from tests.workbench.reports.readers import Page
from tests.workbench.reports.test_reports import gathered
from tests.workbench.user import click, named, open_solved, words
from tests.workbench.views.studies.hand import finish
from workbench.cli.main import main
from workbench.reports.write import write_report
from workbench.views.catalogue import make_view
from workbench.window.status import StatusBar


def seated():
    bids = {"Ash": solvers.Packages({"A": 9}), "Birch": solvers.Packages({"A": 7})}
    market = Market([Good("A", reserve=2)], bids, workspace=Workspace(mechanism="clock"))
    ash, birch = market.bidders
    market = replace(market, bidders=(replace(ash, seats=(Seat("clock"),)), birch))
    return solvers.with_scenario(market, "Dearer", replace(market, goods=(Good("A", reserve=3),)))


def test_every_study_says_so(tmp_path, capsys):
    solvers.save(seated(), path := str(tmp_path / "seated.market.json"))
    for command, *flags in (
        ("compare", "--scenarios"),
        ("sweep", "goods.A.reserve", "-m", "clock", "--from", "1", "--to", "2", "--step", "1"),
        ("simulate", "-m", "clock", "--shock", "bidder=10", "-n", "2", "--cores", "1"),
    ):
        main([command, path, *flags])
        said = " ".join("".join(capsys.readouterr()).lower().split())
        assert "awaits a" in said and "out of time" not in said, said


def test_the_report_and_the_status_bar_show_no_result(bench, show, tmp_path):
    status = show(StatusBar(bench))
    outcome = open_solved(bench, seated())
    assert status.work.text() == "Waiting for a bid"
    for kind in ("pdf", "xlsx", "html"):
        write_report(gathered(seated(), outcome), "Seated", path := tmp_path / f"report.{kind}", Control())
    text = " ".join(Page(path).texts)
    assert "waiting for Ash" in text and "Welfare" not in text and "Allocation" not in text


@pytest.mark.parametrize(("way", "kept"), [("Simulate there", ["Base"]), ("Simulate in all", [])])
def test_a_scenario_that_outlasts_a_rehearsal_offers_a_way_on(bench, show, way, kept):
    base = played_on(switch_scenario(seated(), "Base"), "clock", {}, Control())
    market = solvers.with_scenario(base, "Cheaper", replace(base, goods=(Good("A", reserve=1),)))
    open_solved(bench, market := switch_scenario(market, "Base"))
    view = finish(show(make_view("scenarios", bench)))
    view.restore({"second": "Cheaper"})
    assert "In Cheaper they run out" in words(finish(view))
    assert "In every scenario the bids recorded for Ash are replayed" in view.exhibit().finding

    click(named(view, way, QAbstractButton))
    found = finish(view).contrast
    assert [one.status for one in found.outcomes] == ["solved"] * 2 and list(found.seated) == kept
    assert view.seats.isHidden() and bench.market.workspace.scenario == "Base"
    bench.document.undo_stack.undo()
    assert bench.market == market
