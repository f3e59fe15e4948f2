"""Square systems of linear equations, solved exactly by sparse Gaussian elimination."""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from solvers.control import Control
from solvers.money import common_scale
from solvers.optimise.program import Exact


class Singular(Exception):
    """The rows are not independent."""


def quotient(top: Exact, bottom: Exact) -> Exact:
    """An `int` wherever it can be, since arithmetic on those is fifty times faster than on fractions."""
    if bottom == 1:
        return top
    if type(top) is int and type(bottom) is int and not top % bottom:
        return top // bottom
    ratio = Fraction(top, bottom)
    return ratio.numerator if ratio.denominator == 1 else ratio


def whole(vector: Mapping[int, Exact]) -> tuple[int, dict[int, int]]:
    """The least scale at which every entry is whole, and the entries at that scale."""
    scale = common_scale(vector.values())
    return scale, {index: entry.numerator * (scale // entry.denominator) for index, entry in vector.items()}


def product(terms: Mapping[int, Exact], vector: Mapping[int, Exact]) -> Exact:
    total: Exact = 0
    for index, coefficient in terms.items():
        if index in vector:
            total += coefficient * vector[index]
    return total


class Factors:
    """The LU factors of a matrix given as {row: {column: coefficient}}, with no zeros stored."""

    def __init__(self, matrix: Mapping[int, Mapping[int, Exact]], control: Control) -> None:
        rows = {key: dict(terms) for key, terms in matrix.items()}
        holders: defaultdict[int, set[int]] = defaultdict(set)
        for key, terms in rows.items():
            for column in terms:
                holders[column].add(key)
        self._subtractions: list[tuple[int, int, Exact]] = []
        self._pivots: list[tuple[int, int, Exact, dict[int, Exact]]] = []
        shortest = sorted((len(terms), key) for key, terms in rows.items())
        # Outdated entries are popped too: freeing a large heap at once holds Python's lock, and the window.
        while shortest:
            length, key = heapq.heappop(shortest)
            if key not in rows or len(rows[key]) != length:
                continue
            if not length:
                raise Singular
            terms = rows.pop(key)
            for column in terms:
                holders[column].remove(key)
            if length > 1:
                control.check()
                column = min(terms, key=lambda column: (len(holders[column]), abs(terms[column])))
            pivot = terms.pop(column)
            self._pivots.append((key, column, pivot, terms))
            for target in holders.pop(column):
                row = rows[target]
                factor = quotient(row.pop(column), pivot)
                self._subtractions.append((target, key, factor))
                for other, coefficient in terms.items():
                    if rest := row.get(other, 0) - factor * coefficient:
                        row[other] = rest
                        holders[other].add(target)
                    else:
                        del row[other]
                        holders[other].remove(target)
                heapq.heappush(shortest, (len(row), target))

    def solve(self, right: Mapping[int, Exact]) -> dict[int, Exact]:
        """The non-zero entries, by column, of the x at which each row has the given value."""
        rest = dict(right)
        for target, source, factor in self._subtractions:
            if amount := rest.get(source):
                rest[target] = rest.get(target, 0) - factor * amount
        solution: dict[int, Exact] = {}
        for key, column, pivot, terms in reversed(self._pivots):
            amount = rest.get(key, 0)
            for other, coefficient in terms.items():
                if other in solution:
                    amount -= coefficient * solution[other]
            if amount:
                solution[column] = quotient(amount, pivot)
        return solution

    def combination(self, wanted: Mapping[int, Exact]) -> dict[int, Exact]:
        """The non-zero weights, by row, with which the rows add up to the wanted one."""
        rest = dict(wanted)
        weights: dict[int, Exact] = {}
        for key, column, pivot, terms in self._pivots:
            if amount := rest.get(column):
                weight = weights[key] = quotient(amount, pivot)
                for other, coefficient in terms.items():
                    rest[other] = rest.get(other, 0) - weight * coefficient
        for target, source, factor in reversed(self._subtractions):
            if amount := weights.get(target):
                weights[source] = weights.get(source, 0) - factor * amount
        return {key: weight for key, weight in weights.items() if weight}
