import pytest
from PySide6.QtCore import QSettings

from solvers.studies import sweep, turns
from tests.markets import case
from tests.workbench.user import open_solved
from tests.workbench.views.studies.hand import finish
from workbench.views.catalogue import make_view


@pytest.fixture(autouse=True)
def no_processes(monkeypatch, desk):
    """However busy the machine, the work stays in this process unless a test says otherwise."""
    monkeypatch.setattr(turns, "TURN_SECONDS", 600)
    monkeypatch.setattr(sweep, "_ALONE_SECONDS", 600)
    QSettings().setValue("simulate/cores", 1)


@pytest.fixture
def tab(bench, show):
    """Shows a tab on a market or a named case, and by default waits for its results."""

    def tab(name, market, *, wait=True):
        open_solved(bench, case(market) if isinstance(market, str) else market)
        view = show(make_view(name, bench))
        return finish(view) if wait else view

    return tab
