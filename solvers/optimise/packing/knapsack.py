"""A program as a knapsack of many rows: items that are taken or left, and that only ever use up room."""

import itertools
import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from solvers.optimise.program import Program
from solvers.optimise.whole import Whole, holding

_MOST_ITEMS = 10_000
_MOST_ROWS = 400
_MOST_CELLS = 2_000_000
_LARGEST_ROOM = 2**31
_LARGEST_ROOM_FOR_FEW, _FEW_UNITS = 2**40, 2**10
"""Where no item is more than a few units of its variable, so that its use cannot overflow."""
_LARGEST_WORTH = 2**62
_MOST_TOGETHER = 4
_SHORT_STAGE = 6
_JOINED_STAGE = 10


class Unsuited(Exception):
    """The program is no packing problem, or too large a one."""


@dataclass(frozen=True)
class Knapsack:
    """Each variable starts at the end of its range that uses least room, and items move it from there."""

    uses: Whole
    """By item and row."""
    worths: Whole
    moves: Whole
    """For each item, a variable and by how much it changes."""
    room: Whole
    filled: Whole
    """Whether each row is an equation, which must be left with no room."""
    start: list[int]
    worth: int
    """Of the start."""

    @staticmethod
    def of(program: Program) -> "Knapsack":
        """Raises `Unsuited`."""
        rows, ends = program.rows, list(zip(program.lower, program.upper, strict=True))
        if program.separators or not all(program.integer) or len(rows) > _MOST_ROWS:
            raise Unsuited
        signs: dict[int, int] = {}
        for terms, lower, upper in rows:
            if upper is None or lower not in (None, upper):
                raise Unsuited
            for column, entry in terms.items():
                if entry and signs.setdefault(column, 1 if entry > 0 else -1) * entry < 0:
                    raise Unsuited
        start = [high if signs.get(column) == -1 else low for column, (low, high) in enumerate(ends)]
        moves = [
            (column, signs.get(column, 1) * part)
            for column, (low, high) in enumerate(ends)
            for part in _parts(high - low)
        ]
        worths = [program.objective[column] * move for column, move in moves]
        worth = sum(map(operator.mul, program.objective, start))
        room = [
            (upper or 0) - sum(entry * start[column] for column, entry in terms.items())
            for terms, _, upper in rows
        ]
        longest = max((abs(move) for _, move in moves), default=0)
        largest = _LARGEST_ROOM_FOR_FEW if longest <= _FEW_UNITS else _LARGEST_ROOM
        if (
            not 0 < len(moves) <= _MOST_ITEMS
            or max(len(moves), len(ends)) * len(rows) > _MOST_CELLS
            or not all(0 <= left < largest for left in room)
            or max(program.largest_entry, longest) >= largest
            or sum(map(abs, worths), abs(worth)) >= _LARGEST_WORTH
        ):
            raise Unsuited
        entries, items = np.zeros((len(ends), len(rows)), np.int64), np.array(moves)
        for index, row in enumerate(rows):
            entries[list(row.terms), index] = list(row.terms.values())
        uses, filled = (
            entries[items[:, 0]] * items[:, 1:],
            np.array([row.lower is not None for row in rows], bool),
        )
        every = Knapsack(uses, np.array(worths), items, np.array(room, np.int64), filled, start, worth)
        return every.taking(np.flatnonzero((uses <= every.room).all(axis=1))).binding()

    def taking(self, items: Whole) -> "Knapsack":
        """With only these items, in this order."""
        return replace(self, uses=self.uses[items], worths=self.worths[items], moves=self.moves[items])

    def binding(self) -> "Knapsack":
        """Without the rows that have room for everything, and in the narrowest type.

        Empty rows are added, so that the room in all rows can be read as a few 64-bit words.
        """
        rows = np.flatnonzero((self.uses.sum(axis=0) > self.room) | self.filled)
        most = int(self.room[rows].max(initial=0))
        kind, more = np.int8 if most < 2**7 else holding(most), (0, -len(rows) % 8 if len(rows) else 8)
        return replace(
            self,
            uses=np.ascontiguousarray(np.pad(self.uses[:, rows], ((0, 0), more)), kind),
            room=np.pad(self.room[rows], more).astype(kind),
            filled=np.pad(self.filled[rows], more),
        )

    def stages(self, stakes: Whole) -> list[Whole]:
        """The items in groups, each of which finishes a row: first the rows with most at stake for each item.

        A group of which many could be taken together is cut short, since states merge only between groups.
        Very small ones are joined, since each has an overhead.
        """
        used, left, stages = self.uses > 0, np.ones(len(self.worths), bool), list[Whole]()
        counts = used.sum(axis=0)
        while counts.any():
            row = np.where(counts, stakes / np.maximum(counts, 1), -1).argmax()
            items = np.flatnonzero(left & used[:, row])
            left[items] = False
            counts -= used[items].sum(axis=0)
            few = np.sort(self.uses[items, row])[: _MOST_TOGETHER + 1].sum() > self.room[row]
            if stages and len(stages[-1]) + len(items) <= _JOINED_STAGE:
                stages[-1] = np.concatenate([stages[-1], items])
            else:
                stages += [items] if few else _short(items)
        return stages + _short(np.flatnonzero(left))

    def values(self, items: Iterable[int]) -> list[int]:
        values = list(self.start)
        for column, move in self.moves[list(items)].tolist():
            values[column] += move
        return values


def _parts(span: int) -> Iterator[int]:
    """1, 2, 4 and so on, and the rest: some of them add up to each number within the span."""
    for power in itertools.count():
        if span <= 0:
            return
        yield min(span, 2**power)
        span -= 2**power


def _short(items: Whole) -> list[Whole]:
    return [items[first : first + _SHORT_STAGE] for first in range(0, len(items), _SHORT_STAGE)]
