import shutil
import threading
from types import SimpleNamespace

import pytest

from solvers.mechanisms.run import run
from tests.markets import CASES
from tests.workbench.user import open_file


@pytest.fixture
def project(tmp_path):
    """Finster's Example 1, in a file of the test's own."""
    return shutil.copy(CASES / "packaging-costs.market.json", tmp_path / "land.market.json")


@pytest.fixture
def opened(window, project):
    open_file(window, project)
    return window


@pytest.fixture
def gate(monkeypatch):
    """Makes every solve wait until `gate.open` is set, deaf to Stop, as HiGHS can be."""
    gate = SimpleNamespace(open=threading.Event(), waiting=[])

    def held(market, name, options, control):
        control.report("Searching", 0.5)
        gate.waiting.append(control)
        gate.open.wait(120)
        return run(market, name, options, control)

    monkeypatch.setattr("workbench.state.solving.run", held)
    yield gate
    gate.open.set()
