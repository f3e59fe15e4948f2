"""The price-space diagram: dragging a dot, and drawing a large market."""

import statistics
import time

import numpy as np

from tests.benchmarks.bench_window import application as _application
from tests.benchmarks.harness import Benchmark, Measured
from tests.benchmarks.measure import clock
from tests.dot_markets import random_dot_market

_MOVES = 40


def _hand(market):
    """On the market, in the whole window."""
    from tests.workbench.diagrams.hand import Hand
    from workbench.window.main import MainWindow

    window = MainWindow()
    window.resize(1280, 720)
    window.show()
    window.bench.document.open(market)
    hand = Hand(window.desk.tabs.bring_up("prices"))
    hand.window = window
    hand.rest()
    return hand


def _two_goods(size):
    return random_dot_market(np.random.default_rng(1), 2, 180 * size, 20 * size, 6)


def _drag(size):
    from PySide6.QtCore import QEventLoop

    application, hand = _application(), _hand(_two_goods(size))
    marks = hand.chart.marks
    # A bid beside a negative one cannot move without making the list invalid, so a new one is dragged.
    hand.bench.selection.pick(bidder=int(marks.owners[0]))
    hand.canvas.editor.add(hand.chart, (35, 30))
    hand.rest()

    def drawn():
        subject = hand.chart.request.subject
        return subject.outcome and subject.stated is hand.bench.market

    def work():
        hand.hold(35, 30)
        times = []
        for move in range(1, _MOVES + 1):
            before, start = hand.bench.market, clock()
            hand.pull(36 + move, 31 + move)
            assert hand.bench.market is not before
            while not drawn():
                application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            # The first pass hands the scene's changes to the widget, and the second paints them.
            for _ in range(2):
                application.processEvents()
            times.append(clock() - start)
        hand.let_go(36 + _MOVES, 31 + _MOVES)
        return Measured(statistics.median(times))

    return work


def _solve_alone(size):
    import solvers

    market = _two_goods(size)
    solvers.solve(market)
    return lambda: solvers.solve(market)


def _stall(size):
    from PySide6.QtCore import QEventLoop, QTimer

    application, hand = (
        _application(),
        _hand(random_dot_market(np.random.default_rng(1), 10, 100_000 * size, 0, 50)),
    )

    def work():
        beats = [time.perf_counter()]
        heart = QTimer(interval=2, timeout=lambda: beats.append(time.perf_counter()))
        heart.start()
        for act in (lambda: hand.view.restore({"x": "Good 3"}), *[lambda: hand.canvas.zoom(3)] * 4):
            act()
            while not hand.view.charting.settled:
                application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            application.processEvents()
        heart.stop()
        return Measured(float(np.diff([*beats, time.perf_counter()]).max()))

    return work


BENCHMARKS = [
    Benchmark(
        "diagram-drag",
        "One move of a dot among 200 bids on two goods: check, solve, draw and repaint (ten times the bids)",
        _drag,
        seconds=0.025,
        baseline=_solve_alone,
        baseline_name="the solve alone",
    ),
    Benchmark(
        "diagram-stall",
        "The window's longest stall while 100,000 bids on 10 goods are drawn and zoomed (ten times the bids)",
        _stall,
        seconds=0.2,
        repeats=1,
    ),
]
