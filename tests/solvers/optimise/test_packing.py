"""The dynamic programme for packing problems, against trying every solution."""

import itertools
import math
import operator
import random

import numpy as np
import pytest

from solvers.control import Control
from solvers.optimise import solver
from solvers.optimise.packing import Packing, beam, bounds, knapsack
from solvers.optimise.program import Program
from solvers.optimise.search import Search
from solvers.optimise.solver import Solver


def random_packing(rng):
    """With ties or near ties, ranges, equations, large rooms and variables that make room."""
    program, base = Program(), rng.choice([0, 0, 10**9, 10**16])
    signs = []
    for _ in range(rng.randint(1, 8)):
        signs.append(rng.choice([1, 1, 1, 1, -1]))
        lower = rng.choice([0, 0, 0, -1, 1])
        worth = signs[-1] * (base * rng.randint(1, 3) + rng.randint(-1, 5))
        program.variable(worth, lower=lower, upper=lower + rng.choice([0, 1, 1, 1, 1, 2, 3]))
    for _ in range(rng.randint(0, 4)):
        top = rng.choice([1, 3, 3, 5, 300, 10**6, 10**10])
        terms = {at: sign * rng.randint(1, top) for at, sign in enumerate(signs) if rng.random() < 0.7}
        level = sum(entry * rng.randint(program.lower[at], program.upper[at]) for at, entry in terms.items())
        program.row(terms, lower=level if rng.random() < 0.15 else None, upper=level)
    return program


def worth(program, values):
    return sum(map(operator.mul, program.objective, values))


def every_solution(program):
    ranges = (range(low, high + 1) for low, high in zip(program.lower, program.upper, strict=True))
    return [values for values in itertools.product(*ranges) if program.allows(values)]


@pytest.fixture
def always_repricing(monkeypatch):
    monkeypatch.setattr(beam.Beam, "_worth_repricing", lambda _, states: len(states.worth) > 0)
    monkeypatch.setattr(knapsack, "_JOINED_STAGE", 0)
    monkeypatch.setattr(knapsack, "_SHORT_STAGE", 2)


@pytest.mark.parametrize("repricing", [False, True])
def test_whatever_it_claims_is_so_at_any_width(repricing, request):
    if repricing:
        request.getfixturevalue("always_repricing")
    settled = 0
    for seed in range(250):
        rng = random.Random(seed)
        program = random_packing(rng)
        worths = sorted(worth(program, values) for values in every_solution(program))
        needed = rng.choice([-math.inf, rng.choice(worths or [0]), max(worths, default=0) + 1])
        wanted = [one for one in worths if one >= needed]
        widths = rng.choice([(1,), (1, 2, 1000), (1000,)])
        packing = Packing(program, needed, Control()).solve(rng.choice([0, 0, 5]), widths)
        found = [worth(program, values) for values in packing.found]
        assert all(map(program.allows, packing.found)) and set(found) <= set(wanted), seed
        assert found == sorted(found) and packing.bound >= max(wanted, default=-math.inf), seed
        if packing.settled:
            assert found[-1:] == wanted[-1:] and (not wanted or wanted.count(wanted[-1]) == 1), seed
            settled += 1
    assert settled > 120


def auction(seed, spread):
    """Six bidders with five exclusive bids each, on five goods of four units."""
    rng, program, taken = random.Random(seed), Program(), [{} for _ in range(5)]
    for _ in range(6):
        bids = []
        for _ in range(5):
            units = {good: rng.randint(1, 3) for good in rng.sample(range(5), rng.randint(2, 3))}
            bids.append(program.variable(sum(units.values()) * 3 * spread + rng.randint(0, spread)))
            for good, count in units.items():
                taken[good][bids[-1]] = count
        program.row(dict.fromkeys(bids, 1), upper=1)
    for terms in taken:
        program.row(terms, upper=4)
    return program


@pytest.mark.parametrize("spread", [1, 10**8])
def test_it_agrees_with_the_search_and_leaves_ties_to_it(spread, monkeypatch, always_repricing):
    monkeypatch.setattr(solver, "_BOXES_PER_ROW", 0)
    monkeypatch.setattr(solver, "_GLANCE", 1)
    for seed in range(6):
        program = auction(seed, spread)
        search = Search(program, Control())
        assert search.run(solver.SHORT_SEARCH)
        best = Solver(program).solve()
        assert list(best.values) == list(search.best)
        assert not Solver(program).some_above(best.objective)
        found = Solver(program).some_above(best.objective - 1)
        assert found and all(program.allows(one) and worth(program, one) == best.objective for one in found)


def test_no_prices_however_wild_lose_the_optimum(monkeypatch, always_repricing):
    rng = np.random.default_rng(0)
    wild = [-1e9, 0, 0, 1, 3e8, 3e8, 1e300, math.inf, math.nan]
    monkeypatch.setattr(bounds, "better_prices", lambda *given: rng.choice(wild, given[4].shape))
    for seed in range(3):
        search = Search(program := auction(seed, 10**8), Control())
        assert search.run(solver.SHORT_SEARCH)
        best = worth(program, search.best)
        packing = Packing(program, best, Control()).solve(widths=(10**4,))
        assert packing.bound == worth(program, packing.found[-1]) == best


def test_a_program_that_packs_nothing_is_left_alone():
    program = Program()
    one, other = program.variable(3), program.variable(2)
    program.row({one: 1, other: -1}, upper=0)
    program.row({one: 1, other: 1}, upper=1)
    packing = Packing(program, 0, Control()).solve()
    assert (packing.found, packing.bound, packing.settled) == ([], math.inf, False)
