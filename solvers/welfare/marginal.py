"""The marginal economies: the market without each winner in turn."""

import os
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice

from solvers.control import Control, Limited
from solvers.optimise.solver import Solution, Solver
from solvers.welfare.program import WelfareProgram

_WORTH_A_THREAD = 0.02
"""Seconds for one economy. Quicker ones are mostly Python, which threads would only slow down."""
_MOST_THREADS = 8


def marginal_economies(
    welfare: WelfareProgram, best: Solution, winners: Sequence[int], control: Control
) -> dict[int, Solution]:
    """By winner's index, the best solution in which it wins nothing.

    One economy's solution often leaves out other winners too, and is then a good start for theirs. They are
    solved in waves, each of which knows only those before, so no answer depends on how many run at once.
    """
    found: dict[int, Solution] = {}
    helpers = Limited(control, None, quiet=True)

    def without(winner: int, known: Sequence[Solution]) -> Solution:
        program, own = welfare.program.copy(), welfare.columns[winner]
        program.lower[own.start : own.stop] = program.upper[own.start : own.stop] = [0] * len(own)
        starts = (one.values for one in known if not any(one.values[own.start : own.stop]))
        return Solver(program, helpers).solve(welfare.dropping(winner, best.values), *islice(starts, 1))

    def report() -> None:
        control.report("Solving the market without each winner", len(found) / (len(winners) or 1))

    report()
    slow = False
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        try:
            while wave := winners[len(found) :][: min(len(found) + 1, _MOST_THREADS)]:
                known = sorted(found.values(), key=lambda one: one.objective, reverse=True)
                start = time.thread_time()
                solutions = (pool.map if slow else map)(partial(without, known=known), wave)
                for winner, solution in zip(wave, solutions, strict=True):
                    found[winner] = solution
                    report()
                slow = slow or time.thread_time() - start > _WORTH_A_THREAD * len(wave)
        finally:
            helpers.cancel()
    return found
