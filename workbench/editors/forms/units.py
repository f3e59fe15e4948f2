"""The form for marginal values."""

import itertools
import re
from collections.abc import Sequence
from fractions import Fraction

from solvers.errors import InputError
from solvers.market import Step
from solvers.market.languages import Units
from solvers.market.problem import Path
from solvers.money import ZERO, parse_whole
from solvers.outcome import Cell
from workbench.editors.controls import stacked
from workbench.editors.forms.base import BidderForm, FormRows
from workbench.editors.rows import at_cell, money, step_name
from workbench.editors.step_chart import StepChart
from workbench.state.bench import Bench
from workbench.widgets.layouts import column
from workbench.widgets.sheet import Changes, Column, Sheet
from workbench.widgets.text import Label
from workbench.widgets.theme import colours

MOST_AT_ONCE = 100_000
_MOST_SINGLE = 40
"""With more units, those of equal value are one step of the chart and are dragged together."""
_RUN = re.compile(r"\bat\b|[@×*x]")


class _Marginals(FormRows[Units, Fraction]):
    noun = "unit"
    new_row = "Next unit"

    def columns(self) -> Sequence[Column]:
        return (
            Column("Adds", True, True, "The marginal value of this unit. Type 50 at 3 for fifty such units"),
            Column("Total", True, tip="The value of this many units"),
        )

    def cell(self, row: int, column: int) -> Cell:
        return self.form.bids.totals[row + 1] if column else self.rows[row]

    def faint(self, row: int, column: int) -> bool:
        return column == 1

    def path(self, row: int, column: int) -> Path | None:
        return None if column else self.form.place("marginals", row)

    def write(self, changes: Changes) -> None:
        """One entry may stand for many units, which push the later ones down."""
        runs: dict[int, list[Fraction]] = {}
        for (row, _), text in changes.items():
            with at_cell(self, changes, row, 0):
                runs[row] = _run(text)
        old = [*self.rows, *[ZERO] * (max(runs) + 1 - len(self.rows))]
        rows = [value for row, kept in enumerate(old) for value in runs.get(row, [kept])]
        verb = "add" if min(runs) >= len(self.rows) else "edit"
        self.store(step_name(verb, self.noun, sum(map(len, runs.values()))), rows)

    def with_rows(self, rows: Sequence[Fraction]) -> Units:
        return Units(tuple(rows))


def _run(text: str) -> list[Fraction]:
    *count, value = _RUN.split(text, maxsplit=1)
    if not (count and count[0].strip()[-1:].isdigit()):
        return [money(text)]
    if not 1 <= (units := parse_whole(count[0])) <= MOST_AT_ONCE:
        raise InputError(f"one entry can stand for 1 to {MOST_AT_ONCE:,} units")
    return [money(value)] * units


class UnitsForm(BidderForm[Units]):
    language = Units

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._model = _Marginals(self)
        self._charted, self._steps = self.bids, list[Step]()
        self._dragged: tuple[object, int, int] = None, 0, 0
        self.sheet = Sheet(self._model, "Marginal values", numbered=True)
        hint = "Drag a step up or down to change its value. The units won are darker."
        self.chart = StepChart("Chart of the marginal values", "Value added", hint)
        self.chart.dragged.connect(self._drag)
        self.meaning = Label(role="muted", wrap=True)
        self.setLayout(column(self.meaning, (stacked((self.sheet, 160), (self.chart, 150)), 1), spacing=4))

    def show_bids(self) -> None:
        marginals, outcome = self.bids.marginals, self.bench.outcome
        self._model.show_rows(marginals)
        if self.bids is not self._charted:
            self._charted = self.bids
            if len(marginals) <= _MOST_SINGLE:
                self._steps = [Step(1, value) for value in marginals]
            else:
                self._steps = [Step(len(list(run)), value) for value, run in itertools.groupby(marginals)]
        won = outcome.bidders[self.index].goods.size if outcome else 0
        self.chart.show_steps(self._steps, colours().among(self.bench.market.bidders).nth(self.index), won)
        rising = "" if self.bids.diminishing else " Where they rise, units are complements."
        self.meaning.setText(f"What each further unit of any good adds.{rising}")

    def _drag(self, index: int, amount: Fraction, gesture: object) -> None:
        # Steps merge as the dragged one passes a neighbour's value, so its units are noted at the start.
        if self._dragged[0] is not gesture:
            start = sum(step.units for step in self._steps[:index])
            self._dragged = gesture, start, sum(step.units for step in self._steps[: index + 1])
        (_, start, stop), marginals = self._dragged, self.bids.marginals
        stop = min(stop, len(marginals))
        moved = (*marginals[:start], *[max(ZERO, amount)] * (stop - start), *marginals[stop:])
        self.change("drag value", Units(moved), gesture)
