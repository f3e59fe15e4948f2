"""The form for any language that has none of its own: a table of the numbers that the language lists."""

from collections.abc import Sequence
from fractions import Fraction

from solvers.market.languages.base import BidNumber, Valuation
from solvers.market.problem import Path
from solvers.outcome import Cell
from workbench.editors.forms.base import BidderForm
from workbench.editors.rows import at_cell, money, whole
from workbench.state.bench import Bench
from workbench.widgets.layouts import column
from workbench.widgets.sheet import Changes, Column, Sheet, SheetModel
from workbench.widgets.text import Label, capitalised


class _Numbers(SheetModel):
    def __init__(self, form: "GeneralForm") -> None:
        super().__init__(form.bench)
        self._form = form
        self.numbers: Sequence[BidNumber] = ()

    def columns(self) -> Sequence[Column]:
        return Column("Number"), Column("Amount", True, True)

    def count(self) -> int:
        return len(self.numbers)

    def cell(self, row: int, column: int) -> Cell:
        return self.numbers[row].value if column else capitalised(self.numbers[row].label)

    def faint(self, row: int, column: int) -> bool:
        return not self.numbers[row].stated

    def path(self, row: int, column: int) -> Path | None:
        return self._form.place(*self.numbers[row].path) if column else None

    def write(self, changes: Changes) -> None:
        bids = self._form.bids
        for (row, _), text in sorted(changes.items()):
            number = self.numbers[row]
            with at_cell(self, changes, row, 1):
                value = Fraction(whole(text)) if isinstance(number.value, int) else money(text)
                bids = bids.with_number(number.path, value)
        self._form.change(f"change {number.label}" if len(changes) == 1 else "edit bids", bids)


class GeneralForm(BidderForm[Valuation]):
    def __init__(self, bench: Bench, language: type[Valuation]) -> None:
        self.language = language
        super().__init__(bench)
        self._model = _Numbers(self)
        self.sheet = Sheet(self._model, language.title)
        self.setLayout(column(Label(language.summary, "muted", wrap=True), (self.sheet, 1), spacing=4))

    def show_bids(self) -> None:
        self._model.numbers = tuple(self.bids.numbers(self.bench.market.supplies))
        self._model.reload()
