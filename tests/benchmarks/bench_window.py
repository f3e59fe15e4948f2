"""How soon the window is usable, and how long it ever stalls. With a display it uses a real window."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from tests.benchmarks.bench_sealed import complete_graph
from tests.benchmarks.harness import Benchmark, Measured
from tests.dot_markets import random_dot_market

START = """
import os, sys
from PySide6.QtCore import QTimer
from workbench.cli.main import main
from workbench.window.main import MainWindow

def painted(window, event):
    if {ready}:
        QTimer.singleShot(0, lambda: os._exit(0))

MainWindow.paintEvent = painted
main(sys.argv[1:])
"""
BARE_QT = """
import os
from PySide6.QtWidgets import QApplication, QWidget

class Window(QWidget):
    def paintEvent(self, event):
        os._exit(0)

application = QApplication([])
window = Window()
window.show()
application.exec()
"""


@cache
def own_settings():
    """So that no benchmark reads or writes the user's settings and recovery copies."""
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    os.environ["XDG_CONFIG_HOME"] = folder.name
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    return folder


def running(script, *arguments):
    own_settings()
    command = [sys.executable, "-c", script, *arguments]
    return lambda: subprocess.run(command, check=True, capture_output=True)


def start_solved(_):
    from workbench.examples import example

    ready = "window.bench.outcome or window.update()"
    return running(START.format(ready=ready), str(example("liquidity-auction").path))


@cache
def application():
    from workbench.launch import start_application

    own_settings()
    return start_application()


def longest_stall(market, mechanism):
    """From Run until the result has been drawn, with every pane showing."""
    from tests.workbench.user import settle, wait_until
    from workbench.window.main import MainWindow

    application()
    window = MainWindow()
    window.resize(1280, 720)
    window.show()
    bench = window.bench
    bench.solving.live = False
    bench.document.open(market)
    bench.solving.choose(mechanism)
    settle(bench, window)
    opened = time.monotonic() + 0.5  # The window's first painting is no part of a solve.
    wait_until(lambda: time.monotonic() > opened)

    def work():
        stall = stall_during(window, bench.solving.run)
        assert bench.outcome.status == "solved"
        window.close()
        return stall

    return work


def stall_during(window, act):
    """From the act until the window has had no work for half a second."""
    from PySide6.QtCore import QEventLoop, QTimer

    from workbench.state.jobs import JobRunner

    # On a busy machine, the GUI thread's own time is the figure that means something.
    clock = time.thread_time if os.environ.get("BENCHMARK_CPU_TIME") else time.perf_counter
    beats, loop, heart, quiet = [clock()], QEventLoop(), QTimer(interval=5), itertools.count(1)

    def beat():
        nonlocal idle
        beats.append(clock())
        if next(quiet) % 25 == 0:
            idle = 0 if any(runner.busy for runner in window.findChildren(JobRunner)) else idle + 1
            if idle == 4:
                loop.quit()

    idle = 0
    heart.timeout.connect(beat)
    heart.start()
    act()
    loop.exec()
    return Measured(max(later - earlier for earlier, later in itertools.pairwise(beats)))


def large_market(kind, size):
    from solvers.market.workspace import Workspace
    from tests.benchmarks.bench_files import dot_market, package_market
    from tests.benchmarks.bench_tender import generated

    if kind == "tender":
        capped = generated(100_000 * size, 1000 * size, 100, cap=0.49)
        return replace(capped, sale="tender", workspace=Workspace("tender"))
    return (package_market if kind == "packages" else dot_market)(size)


def file_stall(kind, size, *, saving):
    """In a new window that has stood on its gallery for a moment."""
    import solvers
    from workbench.window.main import MainWindow

    application()
    solvers.save(large_market(kind, size), path := Path(own_settings().name) / "large.market.json")
    window = MainWindow.opened()
    window.showNormal()
    window.resize(1280, 720)
    stall_during(window, lambda: None)
    opening = partial(stall_during, window, lambda: window.files.open(path))
    if saving:
        opening()

    def work():
        stall = stall_during(window, window.files.saving.save) if saving else opening()
        assert window.bench.document.path == path and window.close()
        return stall

    return work


def many_dots(size):
    return random_dot_market(np.random.default_rng(1), 50, 3500 * size, 500 * size, 20 * size)


BENCHMARKS = [
    Benchmark(
        "window-start",
        "From the command to the painted gallery (no larger size)",
        lambda _: running(START.format(ready="True")),
        seconds=1.5,
        baseline=lambda _: running(BARE_QT),
        baseline_name="an empty Qt window",
    ),
    Benchmark("window-start-solved", "From the command to a solved example (no larger size)", start_solved),
    Benchmark(
        "window-stall-packages",
        "The window's longest stall while `package-prices` is solved and shown (× units, agents)",
        lambda size: longest_stall(complete_graph(size), "package-equilibrium"),
        seconds=0.1,
    ),
    Benchmark(
        "window-stall-dots",
        "The same under VCG, for 4,000 dot bids on 50 goods (× bids, bidders)",
        lambda size: longest_stall(many_dots(size), "vcg"),
        seconds=0.1,
    ),
    *(
        Benchmark(
            f"window-stall-{verb}" + f"-{kind}" * (kind != "dots"),
            f"The window's longest stall while 100,000 {bids} are {done} (× bidders)",
            partial(file_stall, kind, saving=verb == "save"),
            seconds=0.1,
            repeats=1,
        )
        for kind, bids in (
            ("dots", "dot bids on 10 goods"),
            ("packages", "package bids on 10 goods"),
            ("tender", "capped bids in a tender"),
        )
        for verb, done in (("open", "opened, solved and drawn"), ("save", "saved"))
    ),
]
