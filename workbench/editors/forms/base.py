"""The base of the form for one bid language."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Generic, TypeVar

from PySide6.QtGui import QAction

from solvers.market import Problem
from solvers.market.edits import with_bids
from solvers.market.languages import Valuation
from solvers.market.problem import Path
from workbench.editors.rows import Row, RowsModel, go_to_place, start_afresh
from workbench.state.bench import Bench
from workbench.widgets.pane import Pane
from workbench.widgets.sheet import Sheet

Bids = TypeVar("Bids", bound=Valuation)


class BidderForm(Pane, Generic[Bids]):
    """Edits the picked bidder, or else the first. Made once, as `Form(bench)`, for all in its language."""

    language: type[Bids]
    sheet: Sheet
    """Its main table."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.index = 0
        """The bidder that is shown."""
        self.bids = self.language()
        """Its bids as they are shown."""

    def show_bids(self) -> None:
        """Show `bids`. Also called when the goods, problems, result, selection or theme change."""
        raise NotImplementedError

    def go_to(self, path: Path) -> None:
        """Focus the editor nearest to a place within the bidder, such as ("agents", 0, 1, "value")."""
        if not go_to_place(self.sheet, self.place(*path)):
            self.sheet.go_to(0, [head.editable for head in self.sheet.model.heads].index(True))

    def menu_actions(self) -> list[QAction]:
        """Its commands, which the Market menu lists while it is shown."""
        return []

    def refresh(self) -> None:
        index, bidders = self.bench.selection.picked.bidder or 0, self.bench.market.bidders
        if bidders and isinstance(bids := bidders[index].valuation, self.language):
            if index != self.index:
                start_afresh(self)
            self.index, self.bids = index, bids
            self.show_bids()

    def change(self, step: str, bids: Bids, gesture: object = None, *, decimals: int = 0) -> None:
        """Give the bidder these bids, as one undo step named as in "Undo <step>".

        Prices are from now on shown with the `decimals` that were typed, as 99.030 is.
        """
        market = self.bench.market
        # A field reports its text when it loses the focus, which may be because its bidder has gone.
        if self.index < len(market.bidders) and isinstance(
            market.bidders[self.index].valuation, self.language
        ):
            market = with_bids(market, self.index, bids)
            if decimals and decimals > (market.notation.decimals or 0):
                market = replace(market, units=replace(market.units, decimals=decimals))
            self.bench.document.edit(step, market, gesture)

    def place(self, *path: str | int) -> Path:
        """The market's path to a place within the bidder."""
        return ("bidders", self.index, *path)

    def problem_at(self, *path: str | int) -> Problem | None:
        return self.bench.problem_at(self.place(*path))


class FormRows(RowsModel[Row], Generic[Bids, Row]):
    """A table of one kind of record in a form's bids."""

    def __init__(self, form: BidderForm[Bids]) -> None:
        super().__init__(form.bench)
        self.form = form

    def with_rows(self, rows: Sequence[Row]) -> Bids:
        """The form's bids, with these rows in place of the table's."""
        raise NotImplementedError

    def store(self, step: str, rows: Sequence[Row]) -> None:
        self.form.change(step, self.with_rows(rows))
