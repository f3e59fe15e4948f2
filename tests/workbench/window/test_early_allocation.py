"""The results pane shows who wins while the payments are still being found."""

import threading

from solvers.mechanisms import vcg
from tests.workbench.user import set_cost, settle, wait_until, words


def test_the_allocation_comes_first_and_goes_with_its_market(opened, monkeypatch):
    bench, pane, paid, charge = opened.bench, opened.desk.results, threading.Event(), vcg._charge
    monkeypatch.setattr(vcg, "_charge", lambda allotment: paid.wait(60) and charge(allotment))
    try:
        bench.solving.choose("vcg")
        wait_until(pane.early.isVisible)
        assert "The payments are still being found" in words(pane) and not bench.outcome
        assert "Still solving" in words(pane) and "not yet checked" in words(pane)
        assert not pane.headline.isVisible()
        assert pane.early.sheet.grid.model().columnCount() == 2

        set_cost(bench, 100)
        assert not pane.early.isVisible()
    finally:
        paid.set()
    settle(bench)
    assert bench.outcome.status == "solved" and pane.headline.isVisible()
