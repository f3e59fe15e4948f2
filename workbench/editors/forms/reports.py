"""The form for two reports on two goods."""

from collections.abc import Sequence
from dataclasses import replace

from solvers.market.languages import Reports
from solvers.market.problem import Path
from solvers.outcome import Cell
from workbench.editors.forms.base import BidderForm
from workbench.editors.rows import at_cell, money
from workbench.state.bench import Bench
from workbench.widgets.layouts import column
from workbench.widgets.sheet import Changes, Column, Sheet, SheetModel
from workbench.widgets.text import Label, set_role

_FIRST = "First report (v): the price at which each package is just as good as buying nothing."
_SECOND = "Second report (z): lower prices at which all three are equally good. They may be negative."


class _Prices(SheetModel):
    def __init__(self, form: BidderForm[Reports]) -> None:
        super().__init__(form.bench)
        self._form = form

    def columns(self) -> Sequence[Column]:
        return Column("Package"), Column("First", True, True, _FIRST), Column("Second", True, True, _SECOND)

    def count(self) -> int:
        return 3

    def cell(self, row: int, column: int) -> Cell:
        bids = self._form.bids
        packages = bids.packages if len(bids.goods) == 2 else ("first good", "second good", "both")
        return (packages[row], bids.v[row], bids.z[row])[column]

    def path(self, row: int, column: int) -> Path | None:
        return self._form.place("vz"[column - 1], row) if column else None

    def write(self, changes: Changes) -> None:
        v, z = reports = list(self._form.bids.v), list(self._form.bids.z)
        for (row, at), text in changes.items():
            with at_cell(self, changes, row, at):
                reports[at - 1][row] = money(text)
        self._form.change(
            "edit reports", replace(self._form.bids, v=(v[0], v[1], v[2]), z=(z[0], z[1], z[2]))
        )


class ReportsForm(BidderForm[Reports]):
    language = Reports

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.sheet = Sheet(_Prices(self), "Reports", most_rows=3)
        meanings = (Label(text, "muted", wrap=True) for text in (_FIRST, _SECOND))
        self.substitutes = Label(wrap=True)
        self.setLayout(column(self.sheet, self.substitutes, *meanings, None))

    def show_bids(self) -> None:
        bids = self.bids
        self.sheet.model.reload()
        sound = not any(bids.problems(dict.fromkeys(self.bench.market.names, 1)))
        self.substitutes.setVisible(sound)
        if sound and (clause := bids.complements()):
            self.substitutes.setText(f"Not substitutes, so the auction may fail: it {clause}.")
            set_role(self.substitutes, "warning")
        elif sound:
            self.substitutes.setText("The goods are substitutes for this bidder.")
            set_role(self.substitutes, "good")
