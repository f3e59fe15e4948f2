"""The sampled markets as a table, however many there are."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from solvers.outcome import Cell
from solvers.studies.findings import Finding
from solvers.studies.simulation import Results
from workbench.widgets.sheet import Column, SheetModel


class MarketsModel(SheetModel):
    def __init__(self) -> None:
        super().__init__()
        self._results = Results(())
        self.indices: Any = np.zeros(0, dtype=np.intp)
        """Each row's market."""
        self._figures: list[Any] = []

    def show_results(self, results: Results, measure: str, finding: Finding | None) -> None:
        """One measure under each mechanism, for the markets that show the finding, or for all."""
        self._results = results
        self.indices = np.flatnonzero(finding.marks(results)[0]) if finding else np.arange(results.count)
        self._figures = [results.shown(contender, measure)[self.indices] for contender in results.contenders]
        self.reload()

    def columns(self) -> list[Column]:
        return [
            Column("Market", True),
            *(Column(one.title_in(self._results.market), True) for one in self._results.contenders),
        ]

    def count(self) -> int:
        return len(self.indices)

    def cell(self, row: int, column: int) -> Cell:
        if not column:
            return int(self.indices[row]) + 1
        if not math.isnan(figure := float(self._figures[column - 1][row])):
            return (
                Fraction(repr(figure)) if figure == round(figure, 6) else Fraction(figure).limit_denominator()
            )
        status = self._results.status(self._results.contenders[column - 1], int(self.indices[row]))
        return None if status == "solved" else status.replace("-", " ")

    def faint(self, row: int, column: int) -> bool:
        return isinstance(self.cell(row, column), str)

    def ranked(self, column: int) -> list[int]:
        order: list[int] = np.argsort(
            self._figures[column - 1] if column else self.indices, kind="stable"
        ).tolist()
        return order
