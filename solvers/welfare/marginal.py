"""The marginal economies: the market without each winner in turn."""

from collections.abc import Sequence

from solvers.control import Control
from solvers.optimise.solver import Solution
from solvers.welfare.program import WelfareProgram


def marginal_economies(
    welfare: WelfareProgram, best: Solution, winners: Sequence[int], control: Control
) -> dict[int, Solution]:
    """By winner's index, the best solution in which it wins nothing."""
    program, found = welfare.program, {}
    for done, winner in enumerate(winners):
        control.report("Solving the market without each winner", done / len(winners))
        own = slice(welfare.columns[winner].start, welfare.columns[winner].stop)
        bounds = program.lower[own], program.upper[own]
        program.lower[own] = program.upper[own] = [0] * len(bounds[0])
        try:
            found[winner] = welfare.solver.solve(welfare.dropping(winner, best.values))
        finally:
            program.lower[own], program.upper[own] = bounds
    return found
