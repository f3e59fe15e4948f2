"""One supply curve, as a table of steps and a chart: the cost or reserve of a good, a group or a package."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from PySide6.QtWidgets import QWidget

from solvers.market import Cost, Market, Step
from solvers.market.edits import with_cost
from solvers.market.graph import CostGraph
from solvers.market.notation import heading
from solvers.market.problem import Path
from solvers.market.tuples import put
from solvers.money import ZERO, Quantity, as_quantity
from solvers.outcome import Cell
from workbench.editors.curves import curve_word, edit_supplies
from workbench.editors.rows import RowsModel, go_to_place, money, quantity, quantity_title, start_afresh
from workbench.editors.step_chart import StepChart
from workbench.state.bench import Bench
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import Changes, Column, Sheet
from workbench.widgets.text import capitalised
from workbench.widgets.theme import colours

_EVERY_UNIT = "all"


def _owner(market: Market, at: Path) -> Any:
    return next(iter(getattr(market, str(at[0]))[int(at[1]) :]), None)


class _Steps(RowsModel[Step]):
    """A flat amount is one row, for all units. So is a reserve that has not been set."""

    new_row = "New step"
    bench: Bench
    at: Path = "goods", 0, "cost"
    owner: Any = None
    curve: Cost | None = None
    name = word = ""
    extent: Quantity = 1
    """The units that a flat amount stands for."""

    @property
    def flat(self) -> bool:
        return not self.curve or self.curve.steps is None

    @property
    def falls(self) -> bool:
        return self.bench.market.lowest_wins and self.at[::2] == ("goods", "reserve")

    def columns(self) -> Sequence[Column]:
        market = self.bench.market
        units = "Copies" if self.at[0] == "packaging" else quantity_title(market)
        each = heading("Cost each" if self.word == "cost" else capitalised(self.word), market.units.price)
        order = "fall from step to step, never rise" if self.falls else "rise from step to step, never fall"
        return (
            Column(
                units, True, True, f"The length of this step; '{_EVERY_UNIT}' for one {self.word} throughout"
            ),
            Column(each, True, True, f"The {self.word} of each unit in this step. It may {order}"),
        )

    def cell(self, row: int, column: int) -> Cell:
        if column:
            return self.rows[row].cost if self.curve else None
        return _EVERY_UNIT if self.flat else self.rows[row].units

    def path(self, row: int, column: int) -> Path | None:
        if self.flat:
            return self.at if column else None
        return (*self.at, row, ("units", "cost")[column])

    def blank(self, rows: Sequence[Step]) -> Step:
        return Step(self.bench.market.lot, rows[-1].cost if rows else ZERO)

    def edited(self, record: Step, column: int, text: str) -> Step:
        return (
            replace(record, cost=money(text)) if column else replace(record, units=quantity(self.bench, text))
        )

    def write(self, changes: Changes) -> None:
        units = changes.get((0, 0), _EVERY_UNIT if self.flat else "1")
        if len(self.rows) > 1 or any(row for row, _ in changes) or units.casefold() not in ("", _EVERY_UNIT):
            super().write(changes)
        elif (0, 1) in changes:
            self.change(f"edit {self.word}", Cost(money(changes[0, 1])) if changes[0, 1] else None)
        elif self.curve:
            self.change(f"edit {self.word}", Cost(self.rows[0].cost))

    def store(self, step: str, rows: Sequence[Step]) -> None:
        if rows and self.flat and self.at[0] != "packaging":
            rows = _split(rows, self.extent)
        self.change(step, Cost(steps=tuple(rows)) if rows else None)

    def change(self, step: str, curve: Cost | None, gesture: object = None) -> None:
        market, unset = self.bench.market, Cost() if self.at[2] == "cost" else None
        if _owner(market, self.at) is self.owner:
            changed = with_cost(market, self.at, curve or unset)
            edit_supplies(self.bench, f"{step} of {self.name}", changed, gesture)


def _split(steps: Sequence[Step], supply: Quantity) -> Sequence[Step]:
    """The first steps of a curve that was flat. They keep its supply if they can."""
    first, spare = steps[0], as_quantity(supply - sum(step.units for step in steps))
    if spare > 0 and len(steps) == 1:
        return first, Step(spare, first.cost)
    if first.units == supply and supply + spare > 0:
        return replace(first, units=as_quantity(supply + spare)), *steps[1:]
    return steps


class CostEditor(QWidget):
    def __init__(self, bench: Bench, *, side_by_side: bool = False) -> None:
        super().__init__()
        self._bench, self._steps = bench, _Steps(bench)
        self.sheet = Sheet(self._steps, "Cost steps")
        hint = "Drag a step up or down to change it. The steps that the result uses are darker."
        self.chart = StepChart("Chart of the cost steps", "Cost each", hint)
        self.chart.dragged.connect(self._drag)
        self.setLayout((row if side_by_side else column)((self.sheet, 1), (self.chart, 1)))

    def show_cost(self, graph: CostGraph, place: Path) -> None:
        """That of a good or a package in the cost graph."""
        outcome = self._bench.outcome
        most = graph.seller.most_copies(graph.bundles[place])
        extent = graph.market.goods[int(place[1])].supply if place[0] == "goods" else max(1, most)
        taken = graph.usage(outcome.sale)[place].steps if outcome else 0
        self.show_curve((*place, "cost"), graph.name(place), extent, taken)

    def show_curve(self, at: Path, name: str, extent: Quantity, taken: Quantity) -> None:
        """`at` is as ("groups", 0, "reserve"). A flat curve is `extent` units long; `taken` are sold."""
        model, market = self._steps, self._bench.market
        owner = _owner(market, at)
        curve: Cost | None = getattr(owner, str(at[2]))
        if len((curve or Cost()).amounts) != len(model.rows) or at != model.at:
            self.chart.let_go()
        if at != model.at:
            start_afresh(self)
        model.at, model.owner, model.curve, model.name, model.extent = at, owner, curve, name, extent
        model.word = curve_word(market, at[0], at[2])
        model.noun = f"{model.word} step"
        flat = Step(extent, curve.flat if curve else ZERO)
        rows = [flat] if curve is None or curve.steps is None else curve.steps
        model.show_rows([replace(flat, units=1)] if model.flat and at[0] == "packaging" else rows)
        self.chart.setVisible(curve is not None)
        self.chart.set_titles(model.heads[0].title, model.heads[1].title)
        self.chart.show_steps(rows, colours().accent, taken)

    def go_to(self, path: Path) -> None:
        if not go_to_place(self.sheet, path):
            self.sheet.go_to(0, 1)

    def _drag(self, index: int, amount: Fraction, gesture: object) -> None:
        """A drag stops at the neighbouring steps, and at zero unless the curve may be below it."""
        model = self._steps
        steps = tuple(model.rows)
        before, after = (
            [step.cost for step in part] for part in (steps[:index][-1:], steps[index + 1 : index + 2])
        )
        lower, upper = (after, before) if model.falls else (before, after)
        zero = [ZERO] * (model.at[0] != "packaging" and min(step.cost for step in steps) >= 0)
        amount = min([max([amount, *lower, *zero]), *upper])
        curve = (
            Cost(amount) if model.flat else Cost(steps=put(steps, index, replace(steps[index], cost=amount)))
        )
        model.change(f"drag {model.word}", curve, gesture)
