"""Markets on which a floating-point proof errs or no proof ends, and the second opinion on any market."""

import random
import threading
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import solvers
from solvers.control import Control
from solvers.mechanisms.run import run
from solvers.optimise import cpsat, solver
from solvers.optimise.packing import knapsack
from solvers.welfare import afresh
from tests import brute_force
from tests.strategies import random_market

HARD = Path(__file__).parent / "hard"


def hard(name):
    return solvers.load(HARD / f"{name}.market.json")


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    """The exact search settles none of these, so it need not try for long."""
    monkeypatch.setattr(solver, "SHORT_SEARCH", 40)


def test_near_ties_lose_no_unit_of_money_and_break_alike_on_every_run():
    market = hard("near-ties")
    values, used = np.zeros(1, np.int64), np.zeros((1, 2), np.int64)
    for bidder in market.bidders:
        [[bid]] = bidder.valuation.agents
        more = used + np.array([bid.bundle[good] for good in market.names])
        fits = (more <= [good.supply for good in market.goods]).all(axis=1)
        values, used = np.append(values, values[fits] + int(bid.value)), np.vstack([used, more[fits]])
    first, second = (solvers.solve(market, "pay-as-bid") for _ in range(2))
    assert first.welfare == values.max() == 948_465_870
    assert first.bidders == second.bidders


@pytest.mark.filterwarnings("ignore")
def test_a_knapsack_of_thirteen_digits_is_solved():
    assert solvers.solve(solvers.load(HARD / "knapsack.csv"), "pay-as-bid").welfare == 2_508_920_000_412


def test_all_or_nothing_bids_for_billions_of_units_are_proved():
    """The figure is what CP-SAT finds, though it cannot prove it."""
    outcome = solvers.solve(hard("all-or-nothing"), "pay-as-bid")
    assert outcome.status != "stopped" and outcome.welfare == Fraction("26277279947.27")


def test_the_core_of_billions_of_units_at_trillions_each_is_vcg():
    """Dot bids are substitutes, for which VCG is in the core."""
    core, vcg = (solvers.solve(hard("large-quantities"), name, verify=True) for name in ("core", "vcg"))
    assert core.bidders == vcg.bidders
    assert all(check.passed and not check.by_solver for check in core.checks)


@pytest.fixture
def no_packing(monkeypatch):
    """As for a market with too many bids for the dynamic programme."""
    monkeypatch.setattr(knapsack, "_MOST_ITEMS", 0)


@pytest.mark.usefixtures("no_packing")
@pytest.mark.parametrize("mechanism", ["pay-as-bid", "core", "walrasian"])
def test_a_search_that_may_never_end_stops_with_an_allocation_a_bound_and_the_cause(monkeypatch, mechanism):
    monkeypatch.setattr(solver, "EFFORT", 0.01)
    outcome = solvers.solve(hard("all-or-nothing"), mechanism)
    assert outcome.status == "stopped" and not outcome.faulty
    # The allocation that a longer search finds is worth 26,277,279,947.27.
    assert 25 * 10**9 < outcome.welfare <= 26_277_279_948 < outcome.details["bound"] < 27 * 10**9
    assert "Set a time limit" in outcome.warnings[-1]


@pytest.mark.usefixtures("no_packing")
def test_under_a_time_limit_it_goes_on_until_it_is_stopped_and_leaves_no_thread(monkeypatch):
    control, threads, maximise = Control(600), threading.active_count(), cpsat.maximise
    timer = threading.Timer(0.2, control.cancel)

    def cancelled_soon(program, needed, control, effort):
        assert effort == float("inf")
        timer.start()
        return maximise(program, needed, control, effort)

    monkeypatch.setattr(cpsat, "maximise", cancelled_soon)
    outcome = run(hard("all-or-nothing"), "vcg", {}, control)
    timer.join()
    assert (outcome.status, outcome.warnings) == ("stopped", ())
    assert outcome.welfare < 26_277_279_948 < outcome.details["bound"]
    assert threading.active_count() <= threads


@pytest.mark.parametrize("seed", range(25))
def test_the_second_opinion_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    market = random_market(rng, graph=seed % 3 == 0, goods=2)
    everyone = range(len(market.bidders))
    fees = {bidder: Fraction(rng.randint(0, 12), 3) for bidder in everyone}
    groups = [[one for one in everyone if mask >> one & 1] for mask in range(2 ** len(everyone))]
    worth = [(group, brute_force.welfare(market, group)) for group in groups]
    assert afresh(market, Control(), absent=0) == max(best for group, best in worth if 0 not in group)
    assert afresh(market, Control(), fees=fees) == max(
        best - sum(fees[one] for one in group) for group, best in worth
    )
