"""Solve a `Program` with HiGHS."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import highspy
import numpy as np

from solvers.control import Control, Stopped
from solvers.optimise.program import Exact, Program


@dataclass(frozen=True)
class Solution:
    values: Sequence[Exact]
    objective: Fraction
    """In money."""


class Infeasible(Exception):
    """The program has no solution."""


class Interrupted(Stopped):
    """Stopped, with the best solution so far, if any, and a bound on the objective, if any."""

    def __init__(self, best: Solution | None, bound: Fraction | None) -> None:
        self.best, self.bound = best, bound


class Solver:
    def __init__(self, program: Program, control: Control | None = None) -> None:
        self.program = program
        self._control = control or Control()

    def solve(self) -> Solution:
        """An optimal solution. Reads the program afresh, so rows, bounds and objective may have changed."""
        program = self.program
        count = len(program.objective)
        if not count:
            return Solution([], Fraction(0))
        while True:
            self._control.check()
            highs = highspy.Highs()
            highs.setOptionValue("output_flag", False)
            highs.setOptionValue("mip_rel_gap", 0.0)
            highs.addVars(count, np.array(program.lower, float), np.array(program.upper, float))
            index = np.arange(count, dtype=np.int32)
            highs.changeColsCost(count, index, -np.array(program.objective, float))
            highs.changeColsIntegrality(count, index, np.array(program.integer, np.uint8))
            for row in program.rows:
                terms: Mapping[int, int] = row.terms
                highs.addRow(
                    -math.inf if row.lower is None else row.lower,
                    math.inf if row.upper is None else row.upper,
                    len(terms),
                    np.array(list(terms), np.int32),
                    np.array(list(terms.values()), float),
                )
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                raise Infeasible
            values = [round(value) for value in highs.getSolution().col_value]
            cuts = [row for separate in program.separators for row in separate(values)]
            if not cuts:
                return Solution(
                    values, Fraction(sum(map(int.__mul__, values, program.objective)), program.scale)
                )
            program.rows += cuts
