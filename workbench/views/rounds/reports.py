"""What was said in one round: each bidder's demand, beside the prices or the economies."""

from PySide6.QtWidgets import QBoxLayout, QWidget

from solvers.market import Bundle, Market
from solvers.mechanisms.rounds.tables import balance_table, demand_table, economy_table
from solvers.outcome import Round
from workbench.state.selection import Selection
from workbench.widgets.layouts import row
from workbench.widgets.sheet import TableSheet
from workbench.widgets.theme import colours

_BALANCE_TIPS = (
    "",
    "The price in this round",
    "How many the bidders ask for",
    "How many the seller offers",
    "▲ is over-demanded, so its price rises. ▼ is under-demanded, so its price falls.",
)
_ECONOMY_TIPS = (
    "The main economy has every bidder, and each marginal economy lacks one",
    "The clock price: that of the cheapest good",
    "An economy has cleared when its bidders want just the units on offer",
)


class RoundReports(QWidget):
    def __init__(self, selection: Selection) -> None:
        super().__init__()
        self._selection = selection
        self._subjects: list[Bundle | int | None] = []
        """The package of each row on the right, or the bidder that its economy lacks."""
        self.demands, self.balance = TableSheet("Demand in this round"), TableSheet("Prices in this round")
        self.demands.rows_picked.connect(lambda rows: selection.pick(bidder=rows[0]) if rows else None)
        self.balance.rows_picked.connect(self._pick_subject)
        self._layout = row((self.demands, 4), (self.balance, 5), spacing=8)
        self.setLayout(self._layout)

    def stack(self) -> None:
        """One table above the other, for a place beside the picture."""
        self._layout.setDirection(QBoxLayout.Direction.TopToBottom)

    def show_round(self, market: Market, one: Round) -> None:
        picked = self._selection.picked
        self.demands.show_table(demand_table(market, one), market, colours().nth)
        self.demands.select_rows([row for row in range(len(market.bidders)) if row == picked.bidder])
        if "economies" in one.details:
            places = {bidder.name: index for index, bidder in enumerate(market.bidders)}
            self._subjects = [places.get(economy["without"]) for economy in one.details["economies"]]
            self.balance.show_table(economy_table(one), market, self._economy_colour, _ECONOMY_TIPS)
        else:
            table = balance_table(market, one)
            self._subjects = [cell for cell, *_ in table.rows if isinstance(cell, Bundle)]
            self.balance.show_table(table, market, tips=_BALANCE_TIPS)
        chosen = {picked.bidder, picked.package} - {None}
        self.balance.select_rows([place for place, subject in enumerate(self._subjects) if subject in chosen])

    def _economy_colour(self, place: int) -> str:
        bidder = self._subjects[place]
        return colours().nth(bidder) if isinstance(bidder, int) else colours().text

    def _pick_subject(self, rows: tuple[int, ...]) -> None:
        if rows:
            subject = self._subjects[rows[0]]
            self._selection.pick(**{"package" if isinstance(subject, Bundle) else "bidder": subject})
