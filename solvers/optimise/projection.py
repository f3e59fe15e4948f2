"""The exact nearest point of a polyhedron, by Goldfarb and Idnani's dual active-set method."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from solvers.control import Control
from solvers.optimise.elimination import Factors, quotient
from solvers.optimise.program import Exact
from solvers.optimise.simplex import Infeasible


class HalfSpace(NamedTuple):
    terms: Mapping[int, int]
    at_least: Exact


class Projection(NamedTuple):
    point: dict[int, Exact]
    weights: dict[int, Exact]
    """By half-space's index. The point is the target plus the half-spaces' terms with these weights."""


def nearest(target: Mapping[int, Exact], spaces: Sequence[HalfSpace], control: Control) -> Projection:
    """Raises `Infeasible` if the half-spaces have no point in common."""
    point, weights = dict(target), dict[int, Exact]()
    while spaces:
        shortfalls = [space.at_least - _dot(space.terms, point) for space in spaces]
        if (worst := max(shortfalls)) <= 0:
            break
        _move_onto(shortfalls.index(worst), point, weights, spaces, control)
    return Projection(point, {index: weight for index, weight in weights.items() if weight})


def _move_onto(
    entering: int,
    point: dict[int, Exact],
    weights: dict[int, Exact],
    spaces: Sequence[HalfSpace],
    control: Control,
) -> None:
    """Slide along the active boundaries, letting go of each whose weight runs out on the way."""
    terms, at_least = spaces[entering]
    gathered: Exact = 0
    while True:
        control.check()
        normals = {index: spaces[index].terms for index in weights}
        gram = {
            row: {column: entry for column, other in normals.items() if (entry := _dot(normal, other))}
            for row, normal in normals.items()
        }
        parts = Factors(gram, control).solve(
            {index: _dot(normal, terms) for index, normal in normals.items()}
        )
        direction: dict[int, Exact] = dict(terms)
        for index, part in parts.items():
            for axis, entry in normals[index].items():
                direction[axis] = direction.get(axis, 0) - part * entry
        steps = [(quotient(weights[index], part), True, index) for index, part in parts.items() if part > 0]
        if speed := _dot(terms, direction):
            steps.append((quotient(at_least - _dot(terms, point), speed), False, entering))
        if not steps:
            raise Infeasible
        step, blocked, index = min(steps)
        for axis, entry in direction.items():
            point[axis] += step * entry
        for active, part in parts.items():
            weights[active] -= step * part
        gathered += step
        if not blocked:
            weights[entering] = gathered
            return
        del weights[index]


def _dot(terms: Mapping[int, int], vector: Mapping[int, Exact]) -> Exact:
    return sum(entry * vector[axis] for axis, entry in terms.items() if axis in vector)
