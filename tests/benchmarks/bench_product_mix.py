"""Product-mix auctions at the sizes of Fichtl 2023, publication 3, Table 2, beside a linear program."""

import random
import time
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

import solvers
from solvers.market import Bidder, Good, Market
from solvers.market.languages import Reports
from solvers.market.validation import problems
from solvers.mechanisms.registry import mechanisms
from tests.benchmarks.harness import Benchmark, Measured
from tests.dot_markets import random_dot_market, vertical

LARGEST = (50, 3500, 500)


def generated(size, goods, positive, negative, bidders=20, top=100):
    return random_dot_market(np.random.default_rng(1), goods, positive * size, negative * size, bidders, top)


def solving(market, mechanism="product-mix", **options):
    """Prices, allocation and checks, for a market that has been validated."""
    mechanisms()
    assert not problems(market)

    def work():
        outcome = solvers.solve(market, mechanism, **options)
        assert outcome.status == "solved" and not outcome.faulty

    return work


def linear_program(market):
    """The paper's (LP) on the positive bids alone. Building its matrix is not timed."""
    from scipy import sparse
    from scipy.optimize import linprog

    lists = [bidder.valuation for bidder in market.bidders]
    values = np.vstack([bids.ticks[bids.weights > 0] for bids in lists])
    weights = np.concatenate([bids.weights[bids.weights > 0] for bids in lists])
    bids, goods = values.shape
    each_bid = sparse.kron(sparse.eye(bids), np.ones((1, goods)))
    each_good = sparse.kron(np.ones((1, bids)), sparse.eye(goods))
    rows, limits = sparse.vstack([each_bid, each_good]).tocsr(), [*weights, *market.supply.values()]

    def work():
        assert linprog(-values.ravel(), rows, limits).success

    return work


def beside_the_program(name, sizes, speedup=None, bidders=20, top=100, algorithm="auto"):
    goods, positive, negative = sizes

    def markets(size):
        rng = np.random.default_rng(1)
        return [random_dot_market(rng, *sizes, bidders, top) for _ in range(size)]

    def each(prepare, size):
        jobs = list(map(prepare, markets(size)))
        return lambda: [job() for job in jobs]

    return Benchmark(
        f"product-mix-{name}",
        f"{positive:,} positive and {negative} negative bids from {bidders:,} bidders on {goods} goods, "
        f"values to {top:,}, algorithm {algorithm}: prices, allocation and checks (× markets)",
        partial(each, partial(solving, algorithm=algorithm)),
        baseline=partial(each, linear_program),
        baseline_name="linprog on the positive bids",
        speedup=speedup,
    )


def checking(size, *, shuffled):
    market = generated(size, *LARGEST, bidders=size)
    if shuffled:
        order = np.random.default_rng(2).permutation
        lists = [one.valuation.taking(order(one.valuation.count)) for one in market.bidders]
        bidders = (replace(one, valuation=bids) for one, bids in zip(market.bidders, lists, strict=True))
        market = replace(market, bidders=tuple(bidders))

    def work():
        assert not problems(market)

    return work


def checking_and_solving(size):
    market = generated(size, 50, 87_500, 12_500, bidders=100 * size)
    mechanisms()
    return lambda: solving(market)()


def reporting(bidders):
    rng, people = random.Random(1), []
    while len(people) < bidders:
        v = [Fraction(rng.randint(0, top)) for top in (600, 600, 1200)]
        bids = Reports(tuple(v), tuple(first - rng.randint(100, 400) for first in v), ("a", "b"))
        if not bids.complements():
            people.append(Bidder(f"Bidder {len(people) + 1}", bids))
    return solving(Market((Good("a", bidders // 3), Good("b", bidders // 4)), tuple(people)), "approximate")


def browsing(rows):
    """The slowest of scrolling to several places, sorting, and editing a cell, each with its repaint."""
    from tests.benchmarks.bench_window import application
    from tests.workbench.user import settle
    from workbench.editors.panel import MarketPanel
    from workbench.state.bench import Bench

    running, bench = application(), Bench()
    panel = MarketPanel(bench)
    panel.resize(320, 630)
    panel.show()
    bench.document.open(generated(1, 50, rows - rows // 8, rows // 8, bidders=1))
    bench.selection.pick(bidder=0)
    settle(bench, panel)
    bench.solving.set_live(False)
    sheet = panel.bidders.form.sheet
    deeds = [partial(sheet.go_to, rows * part // 10) for part in range(10)]
    deeds += [partial(sheet.sort_by, 1), partial(sheet.model.commit, {(0, 2): "12"})]

    def work():
        times = []
        for deed in deeds:
            start = time.perf_counter()
            deed()
            running.processEvents()
            times.append(time.perf_counter() - start)
        bench.solving.shut_down()
        return Measured(max(times))

    return work


BENCHMARKS = [
    beside_the_program("smallest", (10, 1020, 20)),
    beside_the_program("middle", (30, 1500, 500)),
    beside_the_program("largest", LARGEST, 10),
    beside_the_program("many-bidders", LARGEST, 10, bidders=2500),
    beside_the_program("fine-values", LARGEST, 4, top=10**6),
    beside_the_program("descent", LARGEST, algorithm="descent"),
    beside_the_program("dc", LARGEST, algorithm="dc"),
    Benchmark(
        "product-mix-100k",
        "100,000 bids on 50 goods: validity, prices, allocation and checks (× bids)",
        checking_and_solving,
        seconds=5,
        megabytes=1000,
    ),
    Benchmark(
        "product-mix-groups",
        "4,000 bids on 50 goods in a chain of 49 groups of five steps: prices, allocation, checks (× bids)",
        lambda size: solving(vertical(generated(size, *LARGEST))),
        baseline=lambda size: solving(generated(size, *LARGEST)),
        baseline_name="the same bids without groups",
    ),
    Benchmark(
        "product-mix-vcg",
        "Vickrey payments for 20 bidders with 4,000 bids on 50 goods (× bids)",
        lambda size: solving(generated(size, *LARGEST), "vcg"),
        baseline=lambda size: solving(generated(size, *LARGEST)),
        baseline_name="prices and allocation alone",
    ),
    Benchmark(
        "dots-validity",
        "Validity of one bidder's 3,500 positive and 500 negative bids on 50 goods, shuffled (× bidders)",
        partial(checking, shuffled=True),
        seconds=1,
        baseline=partial(checking, shuffled=False),
        baseline_name="each negative bid beside those that it cancels",
    ),
    Benchmark(
        "dots-table",
        "The slowest scroll, sort or edit in a table of 100,000 bids on 50 goods (larger: 400,000)",
        lambda size: browsing(100_000 * min(size, 4)),
        seconds=0.1,
        baseline=lambda _: browsing(100),
        baseline_name="100 bids",
    ),
    Benchmark(
        "approximate",
        "The approximate auction for 50 bidders, with its checks (× bidders)",
        lambda size: reporting(50 * size),
    ),
]
