"""What the rest of the code assumes of HiGHS. If a new release breaks one of these, look before upgrading."""

import math
import random
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from solvers.control import Control, Stopped
from solvers.optimise import highs, solver
from solvers.optimise.highs import Matrix, Model, floats, shrinkage
from solvers.optimise.program import Row
from solvers.optimise.simplex import LOWER, UPPER


def model(worths, rows, upper, control=None):
    built = Model(control or Control())
    built.add_variables(np.zeros(len(worths)), floats([upper] * len(worths)))
    built.add_rows(Matrix(rows))
    built.set_objective(floats(worths))
    return built


def packing(seed, bids, control=None):
    rng = random.Random(seed)
    rows = [Row(dict.fromkeys(rng.sample(range(bids), 12), 1), upper=1) for _ in range(bids // 2)]
    return model([rng.randint(100, 200) for _ in range(bids)], rows, 1, control)


def test_every_option_that_we_set_exists():
    for name, value in (highs._OPTIONS | highs._INTEGER_OPTIONS | {"objective_bound": 1.0}).items():
        assert highspy.Highs().setOptionValue(name, value) == highspy.HighsStatus.kOk, name


def test_its_tolerances_are_too_small_to_move_a_trusted_row_by_a_unit():
    options = highspy.Highs().getOptions()
    assert options.mip_feasibility_tolerance * solver.TRUSTED_ENTRY < 0.5
    assert max(options.primal_feasibility_tolerance, options.dual_feasibility_tolerance) <= 1e-7


def test_duals_and_the_basis_are_signed_by_the_side_that_binds():
    # max 3x − y with x ≤ 2, y ≥ 1 and a third variable that is best at its upper bound.
    built = model([3, -1, 1], [Row({0: 1}, upper=2), Row({1: 1}, lower=1)], 9)
    assert built.relax()
    assert built.values().tolist() == [2, 1, 9]
    assert built.duals().tolist() == [3, -1]
    assert built.basis() == {0: UPPER, 1: LOWER, ~2: UPPER}


def test_an_infeasible_program_gives_a_ray_signed_like_duals():
    built = model([1, 1], [Row({0: 1, 1: 1}, upper=1), Row({0: 1, 1: 1}, lower=2)], 9)
    assert not built.relax()
    first, second = built.conflict()
    assert first > 0 and second == pytest.approx(-first)


def test_a_cut_off_ends_the_solve_early_and_leaves_duals():
    built = packing(1, 200)
    assert not built.relax(cutoff=1e4)
    assert built.duals() is not None and built.conflict() is None
    assert built.relax()


def test_it_resumes_after_the_iteration_limit_at_which_we_look_for_a_stop(monkeypatch):
    whole = packing(1, 200)
    monkeypatch.setattr(highs, "_ITERATIONS_BETWEEN_CHECKS", 40)
    in_parts = packing(1, 200)
    assert whole.relax() and in_parts.relax()
    assert in_parts.values() == pytest.approx(whole.values())


def test_an_entry_that_it_refuses_leaves_no_answer_instead_of_a_wrong_one():
    built = model([1], [Row({0: 10**16}, upper=10**16)], 9)
    assert not built.sound and not built.relax()
    assert built.duals() is None and built.basis() is None


def test_large_numbers_are_shrunk_without_losing_digits():
    numbers = floats([10**22 + 2**30, 3])
    factor = shrinkage(numbers)
    assert math.log2(factor).is_integer() and 2**19 < numbers[0] * factor <= 2**20


def test_no_relative_gap_is_allowed():
    # Beside the first variable's worth, the whole knapsack lies within the default gap of 1e-4.
    rng = random.Random(3)
    weights = [rng.randint(20, 60) for _ in range(25)]
    worths = [weight + rng.randint(0, 9) for weight in weights]
    best = [0] * 401
    for weight, worth in zip(weights, worths, strict=True):
        best = [
            max(best[room], best[room - weight] + worth) if room >= weight else best[room]
            for room in range(401)
        ]
    built = model([10**8, *worths], [Row(dict(enumerate(weights, 1)), upper=400)], 1)
    result = built.solve_integer([True] * 26, None)
    assert result.finished and result.bound == pytest.approx(10**8 + best[400], abs=0.01, rel=0)


def test_an_integer_program_without_a_solution_is_reported():
    result = model([1], [Row({0: 2}, 1, 1)], 9).solve_integer([True], None)
    assert result == (True, None, -math.inf)


@pytest.mark.parametrize("how", ["cancel", "time limit"])
def test_branch_and_cut_can_be_stopped(how):
    control = Control(0 if how == "time limit" else None)
    built = packing(2, 300, control)
    if how == "cancel":
        control.cancel()
    assert not built.solve_integer([True] * 300, None).finished
    with pytest.raises(Stopped):
        built.relax()


def test_models_on_different_threads_do_not_disturb_each_other():
    def solved(seed):
        built = packing(seed, 80)
        built.relax()
        return built.values().tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solved, range(8))) == list(map(solved, range(8)))
