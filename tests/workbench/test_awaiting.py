"""An auction that awaits a person's bid has sold nothing yet, and has not run out of time."""

from dataclasses import replace

import solvers
from solvers.control import Control
from solvers.market import Good, Market
from solvers.market.rules import Seat
from solvers.market.workspace import Workspace
from tests.workbench.reports.readers import Page
from tests.workbench.reports.test_reports import gathered
from tests.workbench.user import open_solved
from workbench.cli.main import main
from workbench.reports.write import write_report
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
