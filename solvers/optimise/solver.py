"""Solve a `Program` exactly.

Most programs fall to our own short search, which starts quickest and settles ties. Next comes a dynamic
programme, if the program is a packing problem. What those leave goes to CP-SAT; or, if its rows do not fit in
64 bits, the search goes on. No floating-point proof is relied on, and which of them answers depends on
counted work, never on the clock.
"""

import contextlib
import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction

from solvers.control import Control, Stopped
from solvers.errors import NotApplicable
from solvers.money import ZERO
from solvers.optimise.linear import LinearProgram
from solvers.optimise.packing import Packing
from solvers.optimise.program import Exact, Program
from solvers.optimise.search import Search
from solvers.optimise.simplex import Infeasible

__all__ = ["Infeasible", "Interrupted", "Solution", "Solver"]

_GLANCE = 10
"""The boxes that show which variables make up a kernel: a small part of the program, tried first."""
_BOXES_PER_ROW = 5
_FEW_ROWS = 20
_SOME = 60
"""The most solutions that packing lists at once."""
_KERNEL_WIDTH = 400
SHORT_SEARCH = 2000
"""Boxes searched before CP-SAT takes over."""
LONG_SEARCH = 100_000
EFFORT = 20.0
"""The boxes, or CP-SAT's work, after which a subset-sum problem is stopped if there is no time limit."""
_LARGE_ENTRY = 10**5
"""Filling a row with whole multiples of numbers this large is subset sum, whose proof may never end."""
_MANY_UNITS = 10**6
_TURNS = [(0.01 * 2**turn, 1000 * 2**turn) for turn in range(6)]
"""Where a variable counts many units, either method may be far the quicker, so they take turns at first."""
_LARGEST_COUNT = 2**52
_LARGEST_NUMBER = 10**150


@dataclass(frozen=True)
class Solution:
    """A value for each of a program's variables."""

    values: Sequence[Exact]
    objective: Fraction
    """In money."""


class Interrupted(Stopped):
    """Stopped, with the best solution so far, if any, and a bound on the objective, if any."""

    def __init__(self, best: Solution | None, bound: Fraction | None) -> None:
        self.best, self.bound = best, bound


class Solver:
    """Without `search_first`, the program goes straight to CP-SAT: a second opinion on our own search."""

    def __init__(
        self, program: Program, control: Control | None = None, *, search_first: bool = True
    ) -> None:
        self.program, self._search_first = program, search_first
        self._control = control or Control()

    def solve(self, *starts: Sequence[Exact], above: Exact | None = None) -> Solution:
        """An optimal solution, the same on every run. Reads the program afresh, so it may have changed.

        `starts` are solutions to improve on; one that is none is ignored. With `above`, only solutions worth
        more money than that count. Raises `Infeasible` or `Interrupted`.
        """
        if not self.program.objective:
            if not self.program.allows([]) or (above is not None and above >= 0):
                raise Infeasible
            return Solution([], ZERO)
        search = self._search(above)
        for start in starts:
            search.offer(start)
        try:
            if not (self._search_first and self._by_our_own(search)):
                self._finish(search)
        except Stopped:
            bound = max(search.bound, search.needed - 1)
            known = search.in_money(math.floor(bound)) if math.isfinite(bound) else None
            raise Interrupted(_best(search), known) from None
        if (solution := _best(search)) is None:
            raise Infeasible
        return solution

    def some_above(self, above: Exact, likely: Collection[int] = ()) -> list[Sequence[Exact]]:
        """Solutions worth more money than this; none only if there are none.

        It does not go on to prove that one is optimal, which is most of the work. It looks first among the
        `likely` variables.
        """
        if not self.program.objective:
            return [[]] if above < 0 and self.program.allows([]) else []
        search = self._search(above)
        needed = search.needed

        def among_the_likely() -> list[Sequence[Exact]]:
            kernel = Packing(search.kernel(likely), needed, self._control).solve(_SOME, (_KERNEL_WIDTH,))
            return [*search.found, *kernel.found]

        if search.run(_GLANCE):
            return search.found
        if found := among_the_likely():
            return found
        if search.run(self._patience - search.work, until=needed):
            return search.found
        if search.found:
            return among_the_likely()
        packing = Packing(search.in_units(), needed, self._control).solve(_SOME)
        if packing.found or packing.settled:
            return list(packing.found)
        if not search.run(SHORT_SEARCH - search.work, until=needed) and not search.found:
            self._finish(search)
        return search.found

    @property
    def _patience(self) -> int:
        """The boxes searched before packing is tried, which gains less the more rows there are."""
        return min(SHORT_SEARCH, _BOXES_PER_ROW * max(_FEW_ROWS, len(self.program.rows)))

    def _by_our_own(self, search: Search) -> bool:
        """Whether it is finished. The search is told nothing until it has had its chance to settle a tie."""
        if search.run(self._patience):
            return True
        packing = Packing(search.in_units(), search.needed, self._control)
        try:
            if not packing.solve().settled:
                search.run(SHORT_SEARCH - search.work, until=packing.bound)
        finally:
            for values in packing.found:
                search.offer(values)
            search.limit(packing.bound)
        return search.finished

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

    def _finish(self, search: Search) -> None:
        """Settle a hard program."""
        from solvers.optimise import cpsat

        with contextlib.suppress(cpsat.TooLarge):
            if max(itertools.compress(self.program.upper, self.program.integer), default=0) > _MANY_UNITS:
                for effort, boxes in _TURNS:
                    if self._by_cp_sat(search, effort) or search.run(boxes):
                        return
            if not self._by_cp_sat(search, EFFORT if self._may_never_end() else math.inf):
                raise Stopped
        while not search.run(LONG_SEARCH):
            if self._may_never_end():
                raise Stopped

    def _by_cp_sat(self, search: Search, effort: float) -> bool:
        """Whether it finished. It is asked again if its answer breaks a row not yet written down."""
        from solvers.optimise import cpsat

        while True:
            self._control.check()
            rows = len(self.program.rows)
            result = cpsat.maximise(search.remainder(), search.needed, self._control, effort)
            if result.values is not None:
                search.offer(result.values)
            search.limit(result.bound)
            if search.finished or len(self.program.rows) == rows:
                return search.finished

    def _may_never_end(self) -> bool:
        return self._control.seconds_left == math.inf and self.program.largest_entry > _LARGE_ENTRY


def _require_sane_numbers(program: Program) -> None:
    ends = zip(program.lower, program.upper, program.integer, strict=True)
    if any(whole and max(-lower, upper) > _LARGEST_COUNT for lower, upper, whole in ends):
        raise NotApplicable("quantities above 4 × 10¹⁵ are too large to allocate; use larger units")
    if max(*map(abs, program.objective), *program.upper) > _LARGEST_NUMBER:
        raise NotApplicable(
            "the amounts have no common denominator of a workable size; round them to decimals"
        )


def _best(search: Search) -> Solution | None:
    return None if search.best is None else Solution(search.best, search.in_money(search.worth))
