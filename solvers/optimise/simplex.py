"""The simplex method in exact arithmetic, from any starting basis.

A vertex is named by as many active constraints as there are variables. Bland's rule (least key first)
guarantees an end. It is slow over long distances, so large programs start from the basis that HiGHS found.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solvers.control import Control
from solvers.optimise.elimination import Factors, product, quotient, whole
from solvers.optimise.program import Exact

Terms = Mapping[int, Exact]
LOWER, UPPER = -1, 1


class Constraint(NamedTuple):
    """A row or a variable's bounds, where None is no limit."""

    terms: Terms
    lower: Exact | None
    upper: Exact | None

    def limit(self, side: int) -> Exact | None:
        return self.upper if side == UPPER else self.lower


class Infeasible(Exception):
    """The program has no solution."""

    def __init__(self, conflict: Mapping[int, Exact] | None = None) -> None:
        self.conflict = conflict or {}
        """For a linear program, weights by constraint under which the terms cancel but the limits do not.

        A positive weight takes the upper limit and a negative one the lower. None can be left out.
        """


class Unbounded(Exception):
    """The objective has no limit."""


class Simplex:
    """The simplex method in exact arithmetic."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self.constraints: dict[int, Constraint] = {}
        self.active: dict[int, int] = {}
        """The side at which each constraint of the basis holds with equality."""
        self._factors: Factors | None = None
        self._point: dict[int, Exact] | None = None
        self._duals: tuple[Factors, Terms, Terms] | None = None
        self._unchecked: list[int] | None = None
        """The constraints that the point is not known to satisfy; None for all."""

    def put(self, key: int, constraint: Constraint) -> None:
        """Add a constraint or change its limits."""
        if side := self.active.get(key):
            if constraint.limit(side) != self.constraints[key].limit(side):
                self._point = self._unchecked = None
            if constraint.limit(side) is None:
                self.active[key] = -side
        self.constraints[key] = constraint
        if self._unchecked is not None:
            self._unchecked.append(key)

    def activate(self, key: int, side: int) -> None:
        self.active[key] = side
        self._factors = self._point = self._unchecked = None

    def start_from(self, active: dict[int, int]) -> None:
        """Raises `Singular`, and changes nothing, if these constraints name no vertex."""
        if active != self.active:
            self._factors = Factors({key: self.constraints[key].terms for key in active}, self._control)
            self.active, self._point, self._unchecked = active, None, None

    @property
    def factors(self) -> Factors:
        if self._factors is None:
            self._factors = Factors({key: self.constraints[key].terms for key in self.active}, self._control)
        return self._factors

    @property
    def point(self) -> dict[int, Exact]:
        """The variables that are not zero."""
        if self._point is None:
            limits = {key: self.constraints[key].limit(side) or 0 for key, side in self.active.items()}
            self._point = self.factors.solve(limits)
        return self._point

    def duals(self, objective: Terms) -> Terms:
        """The weights, where not zero, with which the active constraints add up to the objective."""
        if self._duals is None or self._duals[:2] != (self.factors, objective):
            self._duals = self.factors, dict(objective), self.factors.combination(objective)
        return self._duals[2]

    def is_optimal(self, objective: Terms) -> bool:
        return not self._violated() and not self._holding_back(self.duals(objective))

    def maximise(self, objective: Terms) -> Terms:
        """Move to an optimal vertex and return the dual values that are not zero."""
        if self._violated():
            self._become_feasible(objective)
        while wrong := self._holding_back(duals := self.duals(objective)):
            self._release(min(wrong))
        return duals

    def _holding_back(self, duals: Terms) -> list[int]:
        """The active constraints that the objective would gain by leaving."""
        return [
            key for key, dual in duals.items() if (dual > 0) != (self.active[key] > 0) and self._loose(key)
        ]

    def _loose(self, key: int) -> bool:
        return self.constraints[key].lower != self.constraints[key].upper

    def _violated(self) -> tuple[int, int] | None:
        """The first constraint that the point breaks, and on which side."""
        keys = sorted(self.constraints if self._unchecked is None else self._unchecked)
        scale, point = whole(self.point) if keys else (1, {})
        for index, key in enumerate(keys):
            terms, lower, upper = self.constraints[key]
            level = product(terms, point)
            low = lower is not None and level * lower.denominator < lower.numerator * scale
            if low or (upper is not None and level * upper.denominator > upper.numerator * scale):
                self._unchecked = keys[index:]
                return key, LOWER if low else UPPER
        self._unchecked = []
        return None

    def _become_feasible(self, objective: Terms) -> None:
        """The dual simplex method, on the objective less whatever makes this basis unfit for it."""
        duals = dict(self.duals(objective))
        for key in self._holding_back(duals):
            del duals[key]
        while violated := self._violated():
            self._control.check()
            entering, side = violated
            parts = self.factors.combination(self.constraints[entering].terms)
            ratios = [
                (quotient(duals.get(key, 0), side * part), key)
                for key, part in parts.items()
                if (part > 0) == (side == self.active[key]) and self._loose(key)
            ]
            if not ratios:
                raise Infeasible({entering: side} | {key: -side * part for key, part in parts.items()})
            ratio, leaving = min(ratios)
            for key, part in parts.items():
                duals[key] = duals.get(key, 0) - side * ratio * part
            duals[entering] = side * ratio
            del self.active[leaving]
            self.activate(entering, side)

    def _release(self, leaving: int) -> None:
        """One step of the primal simplex method."""
        self._control.check()
        blocking = min(self._obstacles(self.factors.solve({leaving: -self.active[leaving]})), default=None)
        if blocking is None:
            raise Unbounded
        del self.active[leaving]
        self.activate(*blocking[1:])
        self._unchecked = []

    def _obstacles(self, direction: Terms) -> Iterator[tuple[Exact, int, int]]:
        """(distance in some common unit, constraint, side) for each limit that lies ahead."""
        scale, point = whole(self.point)
        _, direction = whole(direction)
        for key, constraint in self.constraints.items():
            if rate := product(constraint.terms, direction):
                side = UPPER if rate > 0 else LOWER
                if (limit := constraint.limit(side)) is not None:
                    yield quotient(limit * scale - product(constraint.terms, point), rate), key, side
