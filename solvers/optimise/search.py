"""Branch and bound whose every step is exact or safely rounded, so that its answer is a proof."""

import math
import operator
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solvers.control import Control
from solvers.optimise.highs import Floats
from solvers.optimise.linear import Infeasible, LinearOptimum, LinearProgram
from solvers.optimise.program import Exact, Program
from solvers.optimise.relaxation import Relaxation, RelaxedSolution

_NEARLY_WHOLE = 1e-6
_BLUR = 1e-11
_BOXES_PER_EXACT_SOLVE = 50
_MANY_UNITS = 1000


class _Box(NamedTuple):
    lower: Floats
    upper: Floats
    bound: float


class Search:
    """The objective is counted in `unit` ticks, the largest that its optimum is sure to be a multiple of."""

    def __init__(self, program: Program, control: Control) -> None:
        self._program, self._control = program, control
        self._integer = np.array(program.integer)
        continuous = any(
            worth for worth, whole in zip(program.objective, program.integer, strict=True) if not whole
        )
        self.unit = 1 if continuous else math.gcd(*program.objective) or 1
        self._objective = [worth // self.unit for worth in program.objective]
        self.found: list[Sequence[Exact]] = []
        """Solutions, each better than the one before."""
        self.worth: Exact = 0
        self.needed: int | float = -math.inf
        """What a solution must be worth to be of interest."""
        self.work = 0
        """In boxes."""
        self._used = np.zeros(len(program.objective), bool)
        self._read_rows()
        self._boxes = [_Box(self._relaxation.lower, self._relaxation.upper, math.inf)]

    def _read_rows(self) -> None:
        self._relaxation = Relaxation(self._program, self._objective, self._control)
        self._rows_read = len(self._program.rows)
        self._exact: LinearProgram | None = None

    @property
    def best(self) -> Sequence[Exact] | None:
        return self.found[-1] if self.found else None

    @property
    def bound(self) -> float:
        """On the solutions not yet ruled out."""
        return max((box.bound for box in self._boxes), default=-math.inf)

    @property
    def finished(self) -> bool:
        """Whether nothing better than `best` remains."""
        return all(box.bound < self.needed for box in self._boxes)

    def run(self, most_boxes: int, until: int | float = math.inf) -> bool:
        """Search on, depth first, `until` a solution is worth that much, and say whether it is `finished`."""
        end = self.work + most_boxes
        while self.work < end and self.needed <= until:
            self.work += 1
            while self._boxes and self._boxes[-1].bound < self.needed:
                self._boxes.pop()
            if not self._boxes:
                break
            self._control.check()
            if len(self._program.rows) > self._rows_read:
                self._read_rows()
            # The box stays listed until it is dealt with, so that `bound` holds after an interruption.
            self._boxes[-1:] = self._divide(self._boxes[-1])
        return self.finished

    def offer(self, values: Sequence[Exact]) -> bool:
        """Keep the values if they are a solution and the best so far. Rows that they break may be added."""
        program = self._program
        worth = sum(map(operator.mul, values, self._objective))
        if worth < self.needed or not program.allows(values):
            return False
        if cuts := [row for separate in program.separators for row in separate(values)]:
            program.rows += cuts
            return False
        self.found.append(values)
        self.worth, self.needed = worth, math.floor(worth) + 1
        return True

    def in_units(self) -> Program:
        return replace(self._program.copy(), objective=self._objective)

    def kernel(self, likely: Iterable[int]) -> Program:
        """The program in units, with only these variables and those that some relaxation so far has used."""
        program = self.in_units()
        for column in set(np.flatnonzero(~self._used).tolist()).difference(likely):
            program.upper[column] = program.lower[column]
        return program

    def remainder(self) -> Program:
        """The program in units, within the least box that holds all that is not yet ruled out."""
        program = self.in_units()
        lower = np.min([box.lower for box in self._boxes], axis=0)
        upper = np.max([box.upper for box in self._boxes], axis=0)
        for column in np.flatnonzero(self._integer).tolist():
            program.lower[column], program.upper[column] = int(lower[column]), int(upper[column])
        return program

    def limit(self, bound: int | float) -> None:
        """Take note that no solution of interest is worth more than this."""
        boxes = self._boxes if bound > -math.inf else []
        self._boxes = [box._replace(bound=min(box.bound, bound)) for box in boxes]

    def _divide(self, box: _Box) -> list[_Box]:
        """The parts of the box that may still hold something better, the most promising last."""
        estimate = self._relaxation.estimate(box.lower, box.upper, float(self.needed))
        if estimate.bound < self.needed or estimate.bound == -math.inf:
            return []
        box = box._replace(bound=min(box.bound, estimate.bound))
        # A bound that is above the best only by its rounding would stay so however often the box is halved.
        blurred = box.bound - self.needed + 1 < abs(box.bound) * _BLUR
        if (values := estimate.values) is not None and not blurred:
            values = np.clip(values, box.lower, box.upper)
            self._used |= values > self._relaxation.lower + _NEARLY_WHOLE
            distances = np.abs(values - np.rint(values)) * self._integer
            if distances.max() > _NEARLY_WHOLE:
                stakes = distances * (1 - distances) * (np.abs(self._relaxation.worths) + 1)
                column = int(np.where(distances > _NEARLY_WHOLE, stakes, 0).argmax())
                return _halves(self._narrowed(box, estimate), column, math.floor(values[column]))
            self.offer([round(value) for value in values.tolist()])
            if box.bound < self.needed:
                return []
        return [box] if len(self._program.rows) > self._rows_read else self._divide_exactly(box)

    def _narrowed(self, box: _Box, estimate: RelaxedSolution) -> _Box:
        """Reduced-cost fixing: without the values at which a variable alone would cost too much."""
        if estimate.slopes is None or not math.isfinite(room := estimate.bound - self.needed):
            return box
        slopes = estimate.slopes * self._integer
        with np.errstate(divide="ignore", over="ignore"):
            steps = np.floor((room + 0.5) * (1 + 1e-9) / np.abs(slopes))
        lower = np.where(slopes > 0, np.maximum(box.lower, box.upper - steps), box.lower)
        upper = np.where(slopes < 0, np.minimum(box.upper, box.lower + steps), box.upper)
        return _Box(lower, upper, box.bound)

    def _divide_exactly(self, box: _Box) -> list[_Box]:
        optimum = self._solve_exactly(box.lower, box.upper)
        if optimum is None or optimum.objective < self.needed:
            return []
        if split := [
            at for at, value in enumerate(optimum.values) if value.denominator > 1 and self._integer[at]
        ]:
            # A large quantity that is fractional because some yes or no is would shed one unit to a box.
            column = min(split, key=lambda at: self._program.upper[at] > _MANY_UNITS)
            return _halves(box, column, math.floor(optimum.values[column]))
        self.offer(optimum.values)
        return [box] if len(self._program.rows) > self._rows_read else []

    def _solve_exactly(self, lower: Floats, upper: Floats) -> LinearOptimum | None:
        self.work += _BOXES_PER_EXACT_SOLVE
        self._exact = self._exact or LinearProgram.relaxing(self._program, self._control)
        for column in np.flatnonzero(self._integer).tolist():
            self._exact.bound(column, int(lower[column]), int(upper[column]))
        try:
            return self._exact.maximise(
                {column: worth for column, worth in enumerate(self._objective) if worth}
            )
        except Infeasible:
            return None

    def in_money(self, worth: Exact) -> Fraction:
        return Fraction(worth * self.unit, self._program.scale)


def _halves(box: _Box, column: int, below: int) -> list[_Box]:
    upper, lower = box.upper.copy(), box.lower.copy()
    upper[column], lower[column] = min(below, upper[column]), max(below + 1, lower[column])
    halves = _Box(box.lower, upper, box.bound), _Box(lower, box.upper, box.bound)
    return [half for half in halves if half.lower[column] <= half.upper[column]]
