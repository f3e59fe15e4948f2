"""How soon the window is usable, and how long it ever stalls. With a display it uses a real window."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from functools import cache

import numpy as np

from solvers.market.dot_lists.generator import random_dot_market
from tests.benchmarks.bench_sealed import complete_graph
from tests.benchmarks.harness import Benchmark, Measured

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
    from PySide6.QtCore import QEventLoop, QTimer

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
        beats, loop, heart = [time.perf_counter()], QEventLoop(), QTimer(interval=5)
        quiet = itertools.count()

        def beat():
            beats.append(time.perf_counter())
            if bench.solving.settled and next(quiet) > 100:
                loop.quit()

        heart.timeout.connect(beat)
        heart.start()
        bench.solving.run()
        loop.exec()
        assert bench.outcome.status == "solved"
        window.close()
        return Measured(max(later - earlier for earlier, later in itertools.pairwise(beats)))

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
]
