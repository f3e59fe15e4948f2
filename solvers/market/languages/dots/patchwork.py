"""Large tables that share their unchanged rows, so that an undo history holds each row once."""

from functools import lru_cache
from typing import Any, cast

import numpy as np

from solvers.optimise.whole import Whole, whole_array

_FEW_CELLS = 50_000
_MOST_PIECES = 2_000


class Patchwork:
    """A table as runs of rows from other tables."""

    def __init__(self, pieces: list[Whole]) -> None:
        self.pieces = pieces


_EMPTY = Patchwork([whole_array(np.zeros((0, 0)))])


def pieces_of(table: Whole | Patchwork, start: int, stop: int) -> list[Whole]:
    """Rows `start` to `stop`, without copying them."""
    found = []
    for piece in table.pieces if isinstance(table, Patchwork) else [table]:
        if len(part := piece[max(0, start) : max(0, stop)]):
            found.append(part)
        start, stop = start - len(piece), stop - len(piece)
    return found


def joined(pieces: list[Whole], width: int) -> Whole | Patchwork:
    if len(pieces) <= _MOST_PIECES and sum(piece.size for piece in pieces) > _FEW_CELLS:
        return Patchwork(pieces)
    return whole_array(np.concatenate([np.zeros((0, width), dtype=np.int64), *pieces]))


@lru_cache(maxsize=3)
def _whole(table: Patchwork) -> Whole:
    array = np.concatenate(table.pieces)
    array.flags.writeable = False
    return array


class TableField:
    """A dataclass's field that may be given a patchwork, and always reads as one array."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, record: Any, owner: type | None = None) -> Whole:
        if record is None:
            # `dataclass` takes this for the default, which may not be an array.
            return cast(Whole, _EMPTY)
        table = vars(record)[self._name]
        return _whole(table) if isinstance(table, Patchwork) else table

    def __set__(self, record: Any, table: Whole | Patchwork) -> None:
        vars(record)[self._name] = _EMPTY.pieces[0] if table is _EMPTY else table
