"""The table of one value for each good, which several forms share."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Generic, TypeVar

from solvers.market.languages.good_values import GoodValues
from solvers.market.problem import Path
from solvers.money import ZERO
from solvers.outcome import Cell
from workbench.editors.forms.base import BidderForm
from workbench.editors.rows import at_cell, money
from workbench.widgets.sheet import Changes, Column, SheetModel

Valued = TypeVar("Valued", bound=GoodValues)


class ValuesModel(SheetModel, Generic[Valued]):
    """A row for each good, then for each unknown name that the bids mention, so that it can be cleared."""

    def __init__(self, form: BidderForm[Valued], title: str) -> None:
        super().__init__(form.bench)
        self.form, self._title = form, title
        self.goods: tuple[str, ...] = ()
        self._values: dict[str, Fraction] = {}

    def show_values(self, mentioned: Sequence[str] = ()) -> None:
        self._values = dict(self.form.bids.values)
        self.goods = tuple(dict.fromkeys((*self.form.bench.market.names, *self._values, *mentioned)))
        self.reload()

    def columns(self) -> Sequence[Column]:
        return Column("Good"), Column(self._title, True, True)

    def count(self) -> int:
        return len(self.goods)

    def cell(self, row: int, column: int) -> Cell:
        return self._values.get(self.goods[row], ZERO) if column else self.goods[row]

    def faint(self, row: int, column: int) -> bool:
        return column == 1 and not self.cell(row, 1)

    def path(self, row: int, column: int) -> Path | None:
        return self.form.place("values", self.goods[row]) if column == 1 else None

    def edited(self, bids: Valued, good: str, column: int, text: str) -> Valued:
        values = dict(bids.values) | {good: money(text)}
        if not values[good]:
            del values[good]
        return replace(bids, values=tuple(values.items()))

    def write(self, changes: Changes) -> None:
        bids = self.form.bids
        for (row, column), text in sorted(changes.items()):
            with at_cell(self, changes, row, column):
                bids = self.edited(bids, self.goods[row], column, text)
        goods = {self.goods[row] for row, _ in changes}
        self.form.change(f"edit bid on {goods.pop()}" if len(goods) == 1 else "edit bids", bids)
