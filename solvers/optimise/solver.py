"""Solve a `Program` exactly.

Most programs fall to a short search that proves its answer. A harder one goes to HiGHS's branch and cut,
whose answer is verified but whose proof is taken on trust; that is done only while one tick is well above
HiGHS's tolerances. With larger numbers the exact search goes on, and in the end the program is refused.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from solvers.control import Control, Stopped
from solvers.errors import NotApplicable
from solvers.money import ZERO
from solvers.optimise.highs import Matrix, Model, floats
from solvers.optimise.linear import LinearProgram
from solvers.optimise.program import Exact, Program
from solvers.optimise.search import Search
from solvers.optimise.simplex import Infeasible

__all__ = ["Infeasible", "Interrupted", "Solution", "Solver"]

_GLANCE = 40
SHORT_SEARCH = 2000
LONG_SEARCH = 100_000
"""Boxes searched before HiGHS takes over, and before a program that it cannot be trusted with is refused."""
TRUSTED_OBJECTIVE = 10**9
TRUSTED_ENTRY = 10**5
"""HiGHS takes a variable within 1e-6 of a whole number as whole, which must not move a row by a unit."""
_LARGEST_COUNT = 2**52
_LARGEST_NUMBER = 10**150


@dataclass(frozen=True)
class Solution:
    values: Sequence[Exact]
    objective: Fraction
    """In money."""
    proved: bool = True
    """Whether its optimality was proved here. Otherwise that rests on HiGHS."""


class Interrupted(Stopped):
    """Stopped, with the best solution so far, if any, and a bound on the objective, if any."""

    def __init__(self, best: Solution | None, bound: Fraction | None) -> None:
        self.best, self.bound = best, bound


class Solver:
    def __init__(self, program: Program, control: Control | None = None) -> None:
        self.program = program
        self._control = control or Control()

    def solve(self, start: Sequence[Exact] | None = None, *, above: Exact | None = None) -> Solution:
        """An optimal solution, the same on every run. Reads the program afresh, so it may have changed.

        `start` is a solution to improve on; if it is none, it is ignored. With `above`, only solutions worth
        more money than that count. Raises `Infeasible` or `Interrupted`.
        """
        if not self.program.objective:
            if not self.program.allows([]) or (above is not None and above >= 0):
                raise Infeasible
            return Solution([], ZERO)
        search = self._search(above)
        if start is not None:
            search.offer(start)
        try:
            proved = search.run(SHORT_SEARCH) or self._finish(search)
        except Interrupted:
            raise
        except Stopped:
            raise _interruption(search, search.bound) from None
        if (solution := _best(search, proved)) is None:
            raise Infeasible
        return solution

    def some_above(self, above: Exact) -> list[Sequence[Exact]]:
        """Solutions worth more money than this, the best last; none only if there are none.

        It does not go on to prove that the last is optimal, which is most of the work.
        """
        if not self.program.objective:
            return [[]] if above < 0 and self.program.allows([]) else []
        search = self._search(above)
        for _ in range(0, SHORT_SEARCH, _GLANCE):
            if search.run(_GLANCE) or search.found:
                break
        else:
            self._finish(search)
        return search.found

    def _search(self, above: Exact | None) -> Search:
        _require_sane_numbers(self.program)
        search = Search(self.program, self._control)
        if above is not None:
            search.needed = above * self.program.scale // search.unit + 1
        return search

    def relaxed(self) -> Fraction:
        """The optimum, in money, if no variable had to be whole. Only the rows written down so far count."""
        objective = {column: worth for column, worth in enumerate(self.program.objective) if worth}
        return (
            LinearProgram.relaxing(self.program, self._control).maximise(objective).objective
            / self.program.scale
        )

    def _finish(self, search: Search) -> bool:
        """Settle a hard program, and say whether that was done with proof."""
        if self._settled_by_highs(search):
            return False
        if not search.run(LONG_SEARCH):
            raise NotApplicable(
                "the amounts have too many significant digits for a problem this hard to be solved exactly; "
                "round them to about seven"
            )
        return True

    def _settled_by_highs(self, search: Search) -> bool:
        relaxation, rows = search.relaxation, -1
        while rows < len(self.program.rows):
            rows, matrix = len(self.program.rows), Matrix(self.program.rows)
            largest = max(np.abs(relaxation.worths).max(), abs(search.bound))
            if largest > TRUSTED_OBJECTIVE or np.abs(matrix.entries).max(initial=0) > TRUSTED_ENTRY:
                return False
            model = Model(self._control)
            model.add_variables(relaxation.lower, relaxation.upper)
            model.add_rows(matrix)
            model.set_objective(relaxation.worths)
            result = model.solve_integer(self.program.integer, floats(search.best) if search.best else None)
            if result.values is not None:
                search.offer_rounded(result.values)
            if not result.finished and self._control.stopped:
                raise _interruption(search, min(search.bound, result.bound + 0.5))
            if result.values is not None and result.bound + 0.5 >= search.needed:
                search.offer_completed(result.values)
            if result.bound == -math.inf:
                return search.best is None
            # A bound below a solution in hand would show that HiGHS has erred.
            if result.finished and result.bound + 0.5 < search.needed:
                return search.best is None or result.bound + 1.5 >= search.needed
        return False


def _require_sane_numbers(program: Program) -> None:
    ends = zip(program.lower, program.upper, program.integer, strict=True)
    if any(whole and max(-lower, upper) > _LARGEST_COUNT for lower, upper, whole in ends):
        raise NotApplicable("quantities above 4 × 10¹⁵ are too large to allocate; use larger units")
    if max(*map(abs, program.objective), *program.upper) > _LARGEST_NUMBER:
        raise NotApplicable(
            "the amounts have no common denominator of a workable size; round them to decimals"
        )


def _best(search: Search, proved: bool) -> Solution | None:
    return None if search.best is None else Solution(search.best, search.in_money(search.worth), proved)


def _interruption(search: Search, bound: float) -> Interrupted:
    bound = max(bound, search.needed - 1)
    return Interrupted(
        _best(search, False), search.in_money(math.floor(bound)) if math.isfinite(bound) else None
    )
