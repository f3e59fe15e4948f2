"""A simulation's summary rows, packed in arrays."""

import math
from array import array

import numpy as np
from numpy.typing import NDArray

from solvers.studies.contender import Contender
from solvers.studies.simulation import FIGURES, Trial

STATUSES = ("solved", "no-equilibrium", "stopped", "not-applicable", "invalid", "fault", "error")
Figures = NDArray[np.float64]
Marks = NDArray[np.bool_]


class Results:
    """89 bytes for each market and mechanism. No market is kept: it can be drawn again."""

    def __init__(self, contenders: tuple[Contender, ...]) -> None:
        self.contenders = contenders
        self._statuses = {contender: array("B") for contender in contenders}
        self._figures = {(contender, name): array("d") for contender in contenders for name in FIGURES}
        self.notes: dict[tuple[Contender, str], str] = {}
        """The first note on each status."""
        self.count = 0

    def add(self, trial: Trial) -> None:
        for contender, row in zip(self.contenders, trial, strict=True):
            self._statuses[contender].append(STATUSES.index(row.status))
            for name, figure in zip(FIGURES, row.figures, strict=True):
                self._figures[contender, name].append(math.nan if figure is None else figure)
            if row.note:
                self.notes.setdefault((contender, row.status), row.note)
        self.count += 1

    def figures(self, contender: Contender, name: str) -> Figures:
        """By market; NaN where there is none."""
        return np.array(self._figures[contender, name], dtype=np.float64)

    def status(self, contender: Contender, index: int) -> str:
        return STATUSES[self._statuses[contender][index]]

    def where(self, contender: Contender, *statuses: str) -> Marks:
        return np.isin(np.array(self._statuses[contender]), [STATUSES.index(status) for status in statuses])
