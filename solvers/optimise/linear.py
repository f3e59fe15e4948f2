"""Linear programs with exact answers. HiGHS finds a basis; exact arithmetic confirms or corrects it."""

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from solvers.control import Control
from solvers.optimise.elimination import Singular
from solvers.optimise.highs import Matrix, Model, floats, shrinkage
from solvers.optimise.program import Exact, Program
from solvers.optimise.simplex import LOWER, Constraint, Infeasible, Simplex, Terms, Unbounded

__all__ = ["Infeasible", "LinearOptimum", "LinearProgram", "Unbounded"]

_SMALL = 150
"""Up to this many variables times constraints, exact pivots alone are quicker than a call to HiGHS."""


@dataclass(frozen=True)
class LinearOptimum:
    """The exact solution of a linear program, with its duals."""

    values: Sequence[Exact]
    objective: Fraction
    duals: dict[int, Fraction]
    """The objective's change per unit rise in a binding limit, where not zero.

    A row is keyed by its index, and a variable's bound by ~index.
    """


class LinearProgram:
    """It may be extended and solved again, for any objective, and starts from where it last ended."""

    def __init__(self, control: Control | None = None) -> None:
        self._control = control or Control()
        self._simplex = Simplex(self._control)
        self._variables = self.rows = 0
        self._guide: _Guide | None = None
        self._latest: tuple[Terms, list[Exact]] | None = None

    @staticmethod
    def relaxing(program: Program, control: Control) -> "LinearProgram":
        """The program's variables and rows, with no variable held to whole numbers."""
        relaxed = LinearProgram(control)
        for ends in zip(program.lower, program.upper, strict=True):
            relaxed.variable(*ends)
        for row in program.rows:
            relaxed.row(row.terms, lower=row.lower, upper=row.upper)
        return relaxed

    def variable(self, lower: Exact = 0, upper: Exact | None = None) -> int:
        """Add a variable and return its index. It needs a lower bound."""
        index = self._variables
        self._variables += 1
        self._put(~index, {index: 1}, lower, upper)
        self._simplex.activate(~index, LOWER)
        return index

    def row(self, terms: Terms, *, lower: Exact | None = None, upper: Exact | None = None) -> int:
        self.rows += 1
        self._put(self.rows - 1, {index: _lean(term) for index, term in terms.items() if term}, lower, upper)
        return self.rows - 1

    def bound(self, variable: int, lower: Exact, upper: Exact | None) -> None:
        self._put(~variable, {variable: 1}, lower, upper)

    def _put(self, key: int, terms: Terms, lower: Exact | None, upper: Exact | None) -> None:
        if lower is not None and upper is not None and lower > upper:
            raise Infeasible
        limits = (None if limit is None else _lean(limit) for limit in (lower, upper))
        self._simplex.put(key, Constraint(terms, *limits))
        if self._guide:
            self._guide.changed.add(key)

    def maximise(self, objective: Terms) -> LinearOptimum:
        """Raises `Infeasible`, with the constraints that conflict, or `Unbounded`."""
        simplex = self._simplex
        if self._variables * len(simplex.constraints) > _SMALL and not simplex.is_optimal(objective):
            self._guide = self._guide or _Guide(simplex.constraints, self._control)
            if basis := self._guide.basis(objective, self._variables, self.rows):
                with contextlib.suppress(Singular):
                    simplex.start_from(basis)
        duals = simplex.maximise(objective)
        if self._latest is None or self._latest[0] is not simplex.point:
            self._latest = simplex.point, [simplex.point.get(index, 0) for index in range(self._variables)]
        values = self._latest[1]
        total = Fraction(sum(values[index] * worth for index, worth in objective.items()))
        return LinearOptimum(values, total, {key: Fraction(dual) for key, dual in duals.items()})

    @property
    def basis(self) -> Iterable[int]:
        """The rows and bounds that fix the latest solution, keyed as its duals are."""
        return self._simplex.active.keys()

    def minimise(self, objective: Terms) -> LinearOptimum:
        best = self.maximise({index: -worth for index, worth in objective.items()})
        return LinearOptimum(best.values, -best.objective, {key: -dual for key, dual in best.duals.items()})

    def keep_optimal(self, latest: LinearOptimum) -> None:
        """From now on allow only the solutions that are as good as the latest, for its objective."""
        for key in latest.duals:
            constraint = self._simplex.constraints[key]
            limit = constraint.limit(self._simplex.active[key])
            self._put(key, constraint.terms, limit, limit)


def _lean(number: Exact) -> Exact:
    return number.numerator if number.denominator == 1 else number


class _Guide:
    """A floating-point copy of the program. Scaling all limits, or the objective, changes no basis."""

    def __init__(self, constraints: dict[int, Constraint], control: Control) -> None:
        self._constraints = constraints
        self._model = Model(control)
        self._scale = shrinkage(floats(limit for _, *limits in constraints.values() for limit in limits))
        self._variables = self._rows = 0
        self.changed = set(constraints)

    def basis(self, objective: Terms, variables: int, rows: int) -> dict[int, int] | None:
        self._catch_up(variables, rows)
        worths = np.zeros(variables)
        worths[list(objective)] = floats(objective.values())
        self._model.set_objective(worths * shrinkage(worths))
        self._model.relax()
        basis = self._model.basis()
        if basis is None or len(basis) != variables:
            return None
        return (
            None if any(self._constraints[key].limit(side) is None for key, side in basis.items()) else basis
        )

    def _catch_up(self, variables: int, rows: int) -> None:
        model, scale = self._model, self._scale
        if variables > self._variables:
            model.add_variables(*np.zeros((2, variables - self._variables)))
        if columns := sorted(~key for key in self.changed if key < 0):
            bounds = Matrix([self._constraints[~column] for column in columns])
            model.set_bounds(np.array(columns, np.int32), bounds.lower * scale, bounds.upper * scale)
        for key in sorted(key for key in self.changed if 0 <= key < self._rows):
            _, lower, upper = self._constraints[key]
            model.set_limits(
                key,
                -math.inf if lower is None else lower * scale,
                math.inf if upper is None else upper * scale,
            )
        if rows > self._rows:
            model.add_rows(Matrix([self._constraints[key] for key in range(self._rows, rows)]), scale)
        self._variables, self._rows = variables, rows
        self.changed.clear()
