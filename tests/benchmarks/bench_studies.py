"""Sweeps, simulations and equilibria. Every time includes starting the processes that the work needs."""

import os
from fractions import Fraction

import solvers
from solvers import Market, Packages
from solvers.control import Control
from solvers.market.languages.chance import Dice
from solvers.mechanisms.registry import natural_mechanism
from solvers.studies.api import equilibrium
from solvers.studies.contender import Contender
from solvers.studies.generators import Recipe
from solvers.studies.numbers import number_at
from solvers.studies.ranges import spaced
from solvers.studies.simulate import simulate
from solvers.studies.simulation import Results, read_simulation
from solvers.studies.sweep import Sweep, points
from solvers.studies.workers import retire_idle
from tests.benchmarks.harness import Benchmark
from workbench.examples import example

DOTS = Recipe("dots", bidders=20, bids=10, goods=4, supply=20, top=100)
PACKAGES = Recipe("packages", bidders=50, bids=4, goods=8, supply=4, top=100)


def sweeping(recipe, seed=1):
    cores = 1 if os.environ.get("BENCHMARK_CPU_TIME") else None  # Other processes' time would be missed.

    def prepare(size):
        retire_idle()
        market = recipe.draw(Dice(seed))
        reserve = number_at(market, ("goods", 0, "cost"))
        values = spaced(reserve, Fraction(0), Fraction(120), 100 * size)
        sweep = Sweep(market, reserve, values, (Contender.of(natural_mechanism(market), {}),))

        def work():
            statuses = [point.readings[0].status for point in points(sweep, Control(), cores)]
            assert len(statuses) == 100 * size and set(statuses) <= {"solved", "no-equilibrium"}

        return work

    return prepare


def simulating(cores):
    def prepare(size):
        retire_idle()
        settings = {
            "random": "packages",
            "mechanisms": "package-equilibrium vcg core",
            "runs": str(1000 * size),
        }
        simulation = read_simulation(settings, None)

        def work():
            results = Results(simulation.contenders)
            for trial in simulate(simulation, Control(), cores=cores):
                results.add(trial)
            assert results.where(Contender("core"), "solved").sum() == 1000 * size

        return work

    return prepare


def adapting(market, mechanism, draws, **settings):
    def prepare(size):
        retire_idle()
        sale = market()

        def work():
            (found,) = equilibrium(sale, mechanism, draws=draws * size, cores=2, **settings)
            assert found["status"] in ("settled", "unsettled")

        return work

    return prepare


def locals_and_global():
    bids = {"West": Packages({"A": 0.5}), "East": Packages({"B": 0.5}), "Global": Packages({"A + B": 1})}
    return Market({"A": 1, "B": 1}, bids)


BENCHMARKS = [
    Benchmark(
        "equilibrium-locals",
        "Core prices among two local bidders and a global one, on two cores; eight times the draws",
        adapting(locals_and_global, "core", 2048, shock="bidder=100", by="deduction"),
        seconds=30,
        repeats=1,
    ),
    Benchmark(
        "equilibrium-award",
        "Core prices in the three-band award of five operators, on two cores; eight times the draws",
        adapting(lambda: solvers.load(example("three-band-award").path), "core", 512),
        seconds=300,
        repeats=1,
    ),
    Benchmark(
        "sweep-dots",
        "100 reserve prices on 200 dot bids for 4 goods, by product-mix; ten times the points",
        sweeping(DOTS),
        seconds=2,
    ),
    Benchmark(
        "sweep-packages",
        "100 reserve prices on 200 package bids for 8 goods, by package-equilibrium; ten times the points",
        sweeping(PACKAGES),
        seconds=2,
    ),
    Benchmark(
        "sweep-packages-clearing",
        "The same on a market that has prices at 98 of the points, and not at 9; ten times the points",
        sweeping(PACKAGES, seed=5),
        seconds=2,
    ),
    Benchmark(
        "simulate",
        "1,000 markets of 4 bidders and 3 goods through package-equilibrium, vcg and core, on two cores; "
        "ten times the markets",
        simulating(2),
        seconds=30,
        baseline=simulating(1),
        baseline_name="one core",
        speedup=1.6,
        repeats=1,
    ),
]
