"""Linear algebra that stays on one thread.

OpenBLAS shares any but a small job among threads that wait for each other. On a busy machine, such as one
that is painting a window, that is up to a hundred times slower than working alone.
"""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]

_TILE = 64
_SMALL_PRODUCT = _TILE**3
_SMALL_SYSTEM = 96
_MOST_ITERATIONS = 200


def symmetric_product(left: Floats, right: Floats) -> Floats:
    """`left @ right.T`, which must be symmetric, in double precision."""
    result = np.empty((len(left), len(left)))
    tiles = [slice(start, start + _TILE) for start in range(0, len(left), _TILE)]
    for rows, columns in combinations_with_replacement(tiles, 2):
        result[rows, columns] = tile = _in_pieces(left[rows], right[columns])
        result[columns, rows] = tile.T
    return result


def _in_pieces(left: Floats, right: Floats) -> Floats:
    width = _SMALL_PRODUCT // len(left) ** 2
    whole = left.shape[1] // width * width
    total: Floats = left[:, whole:] @ right[:, whole:].T
    if whole:
        one, other = (table[:, :whole].reshape(len(table), -1, width) for table in (left, right))
        total += (one.transpose(1, 0, 2) @ other.transpose(1, 2, 0)).sum(axis=0)
    return total


def solve_roughly(matrix: Floats, right: Floats) -> Floats:
    """For a positive definite matrix. A large system is solved to a few digits, by conjugate gradients."""
    if len(right) <= _SMALL_SYSTEM:
        return np.linalg.solve(matrix, right)
    if len(right) <= 2 * _TILE:
        return _by_halves(matrix, right)
    from scipy.sparse.linalg import LinearOperator, cg

    diagonal = matrix.diagonal()
    times = LinearOperator(matrix.shape, lambda vector: np.einsum("ij,j->i", matrix, vector), dtype=float)
    jacobi = LinearOperator(matrix.shape, lambda vector: vector / diagonal, dtype=float)
    solution: Floats = cg(times, right, rtol=1e-3, maxiter=_MOST_ITERATIONS, M=jacobi)[0]
    return solution


def _by_halves(matrix: Floats, right: Floats) -> Floats:
    """The second half of the unknowns is eliminated first."""
    half = len(right) // 2
    across = matrix[:half, half:]
    inner = np.linalg.solve(matrix[half:, half:], np.column_stack([matrix[half:, :half], right[half:]]))
    by_first, alone = inner[:, :-1], inner[:, -1]
    first = np.linalg.solve(matrix[:half, :half] - across @ by_first, right[:half] - across @ alone)
    return np.append(first, alone - by_first @ first)
