"""Linear programs by HiGHS, in floating point. Nothing from here is believed until it has been verified.

A `Model` belongs to one thread at a time. Different models may run at once: HiGHS releases the GIL.
"""

import copy
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.optimise.program import Exact, Row
from solvers.optimise.simplex import LOWER, UPPER, Constraint

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]

_Status = highspy.HighsModelStatus
_COMFORTABLE = 2.0**20
"""HiGHS's tolerances are absolute (1e-7), and it warns of costs and bounds above 1e6."""
_ITERATIONS_BETWEEN_CHECKS = 500
_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off"}


def floats(numbers: Iterable[Exact | None], missing: float = 0.0) -> Floats:
    return np.array([missing if number is None else number for number in numbers], dtype=np.float64)


def shrinkage(numbers: Floats) -> float:
    """The power of two that brings the numbers down to a size that suits HiGHS, losing no digits."""
    largest = float(np.abs(numbers[np.isfinite(numbers)]).max(initial=0.0))
    return 1.0 if largest <= _COMFORTABLE else 2.0 ** -math.ceil(math.log2(largest / _COMFORTABLE))


class Matrix:
    """Rows in compressed form."""

    def __init__(self, rows: Sequence[Row | Constraint]) -> None:
        self.lower = floats((row.lower for row in rows), -math.inf)
        self.upper = floats((row.upper for row in rows), math.inf)
        self.lengths = np.array([len(row.terms) for row in rows], dtype=np.int32)
        self.columns = np.fromiter(itertools.chain.from_iterable(row.terms for row in rows), np.int32)
        entries = itertools.chain.from_iterable(row.terms.values() for row in rows)
        self.entries = np.fromiter(entries, np.float64)

    @staticmethod
    def dense(entries: Floats, upper: Floats) -> "Matrix":
        """These rows, with only upper limits."""
        matrix, (rows, columns) = Matrix([Row({})] * len(entries)), np.nonzero(entries)
        matrix.upper = upper
        matrix.lengths = np.bincount(rows, minlength=len(entries)).astype(np.int32)
        matrix.columns, matrix.entries = columns.astype(np.int32), entries[rows, columns]
        return matrix

    def measured_in(self, column_units: Floats, row_units: Floats) -> "Matrix":
        """The same rows, with each variable and each row's level counted in these units."""
        measured = copy.copy(self)
        measured.lower, measured.upper = self.lower / row_units, self.upper / row_units
        measured.entries = self.entries * column_units[self.columns] / np.repeat(row_units, self.lengths)
        return measured


class Model:
    """A maximisation problem that keeps its basis from one solve to the next."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._highs = highspy.Highs()
        self.sound = True
        """False once HiGHS has refused some numbers, after which it finds nothing."""
        for name, value in (_OPTIONS | {"simplex_iteration_limit": _ITERATIONS_BETWEEN_CHECKS}).items():
            self._accept(self._highs.setOptionValue(name, value))

    def _accept(self, status: Any) -> None:
        self.sound &= status != highspy.HighsStatus.kError

    def add_variables(self, lower: Floats, upper: Floats) -> None:
        self._accept(self._highs.addVars(len(lower), lower, upper))

    def add_rows(self, matrix: Matrix, scale: float = 1.0) -> None:
        starts = (np.cumsum(matrix.lengths) - matrix.lengths).astype(np.int32)
        limits = matrix.lower * scale, matrix.upper * scale
        entries = len(matrix.entries), starts, matrix.columns, matrix.entries
        self._accept(self._highs.addRows(len(starts), *limits, *entries))

    def set_objective(self, worths: Floats) -> None:
        # HiGHS minimises: only then does its dual simplex method stop early at a cut-off.
        self._accept(self._highs.changeColsCost(len(worths), np.arange(len(worths), dtype=np.int32), -worths))

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._accept(self._highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_limits(self, row: int, lower: float, upper: float) -> None:
        self._accept(self._highs.changeRowBounds(row, lower, upper))

    def relax(self, cutoff: float = -math.inf) -> bool:
        """Solve as a linear program, giving up once it cannot reach the cut-off. True if solved."""
        self._highs.setOptionValue("objective_bound", -cutoff)
        # A badly scaled program can cycle, and the callers can do without an answer.
        for _ in range(20 + (self._highs.getNumRow() + self._highs.getNumCol()) // 20):
            self._control.check()
            if not self.sound or not self._run():
                return False
            if (status := self._highs.getModelStatus()) != _Status.kIterationLimit:
                break
        return bool(status == _Status.kOptimal)

    def _run(self) -> bool:
        """False if HiGHS reports an error, so that the caller goes on in exact arithmetic alone."""
        if self._highs.run() != highspy.HighsStatus.kError:
            return True
        # Its pool of threads is shared, and it will not run if other code has given that another size.
        # Zero accepts any size; the simplex method uses one thread all the same.
        self._accept(self._highs.setOptionValue("threads", 0))
        return bool(self._highs.run() != highspy.HighsStatus.kError)

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats | None:
        """Positive where a row's upper limit binds, negative where its lower does."""
        solution = self._highs.getSolution()
        return -np.array(solution.row_dual) if self.sound and solution.dual_valid else None

    def conflict(self) -> Floats | None:
        """If the program was found infeasible, row weights that should show it, signed as `duals` are."""
        if not self.sound or self._highs.getModelStatus() != _Status.kInfeasible:
            return None
        _, found, ray = self._highs.getDualRay()
        return -np.array(ray) if found else None

    def basis(self) -> dict[int, int] | None:
        """The side of each active constraint: a row by its index, a variable's bound by ~index."""
        basis = self._highs.getBasis()
        if not self.sound or not basis.valid:
            return None
        basic, upper = highspy.HighsBasisStatus.kBasic.value, highspy.HighsBasisStatus.kUpper.value
        columns = ((~index, status.value) for index, status in enumerate(basis.col_status))
        rows = ((index, status.value) for index, status in enumerate(basis.row_status))
        statuses = itertools.chain(columns, rows)
        return {key: UPPER if status == upper else LOWER for key, status in statuses if status != basic}
