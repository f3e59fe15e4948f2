"""The table of every bid, which works out only the rows that are looked at."""

from functools import cache

from solvers import summary
from solvers.market import Market
from solvers.mechanisms.ledger import Ledger, ledger_of
from solvers.outcome import Cell, Outcome
from workbench.results.tables import ResultPage
from workbench.state.bench import Bench
from workbench.widgets.layouts import column
from workbench.widgets.sheet import Sheet
from workbench.widgets.sheet.model import Column, SheetModel
from workbench.widgets.theme import colours

_PAGE = 500


class _BidModel(SheetModel):
    def __init__(self) -> None:
        super().__init__()
        self.ledger: Ledger | None = None
        self._market, self._columns, self._places = Market(), list[Column](), list[int]()

    def show_ledger(self, market: Market, ledger: Ledger) -> None:
        sheet = summary.BidSheet(market, ledger)
        self._page = cache(lambda number: list(sheet.rows(number * _PAGE, (number + 1) * _PAGE)))
        self.ledger, self._market = ledger, market
        self._columns = [Column(title, places is not None) for title, places in sheet.columns]
        self._places = [places or 0 for _, places in sheet.columns]
        self.reload()

    def columns(self) -> list[Column]:
        return self._columns

    def count(self) -> int:
        return self.ledger.starts[-1] if self.ledger else 0

    def cell(self, row: int, column: int) -> Cell:
        return self._page(row // _PAGE)[row % _PAGE][column]

    def text(self, shown: int, column: int) -> str:
        return summary.show_cell(self.value(shown, column), self._market, self._places[column])

    def owner(self, row: int) -> int:
        assert self.ledger
        return int(self.ledger.taken.bids.owners[row])

    def colour(self, row: int) -> str | None:
        return colours().among(self._market.bidders).nth(self.owner(row))


class BidsTable(ResultPage):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._model = _BidModel()
        self.sheet = Sheet(self._model, "Every bid")
        self.sheet.rows_picked.connect(self._pick)
        self.setLayout(column(self.sheet))

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        if ledger := ledger_of(outcome):
            self._model.show_ledger(market, ledger)

    def _pick(self, rows: tuple[int, ...]) -> None:
        if len(rows) == 1 and self.bench.outcome and (ledger := self._model.ledger):
            owner = self._model.owner(rows[0])
            self.bench.selection.pick(bidder=owner, bids=(rows[0] - ledger.starts[owner],))
