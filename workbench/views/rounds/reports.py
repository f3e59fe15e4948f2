"""What was said in one round: the tables that it brings, side by side."""

from functools import partial

from PySide6.QtWidgets import QBoxLayout, QWidget

from solvers.market import Bundle, Market
from solvers.outcome import Table
from workbench.state.selection import Selection
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import TableSheet
from workbench.widgets.text import OneLine
from workbench.widgets.theme import colours

_MOST_ROWS = 15


class RoundReports(QWidget):
    """Picking a row picks its bidder or package in the whole window."""

    def __init__(self, selection: Selection, *, titled: bool = False) -> None:
        """`titled` tables have headings, wrap their text, and are as tall as their rows."""
        super().__init__()
        self._selection, self._titled = selection, titled
        self._titles: list[OneLine] = []
        self._tables: tuple[Table, ...] = ()
        self.sheets: list[TableSheet] = []
        self._layout = row(spacing=8)
        self.setLayout(self._layout)
        self._add_sheet()
        self._add_sheet()

    def _add_sheet(self) -> None:
        name = "Prices in this round" if self.sheets else "Demand in this round"
        wrap = self._titled or not self.sheets  # A bidder's demand can be a long bundle.
        sheet = TableSheet(name, wrap=wrap, most_rows=_MOST_ROWS if self._titled else None)
        sheet.rows_picked.connect(partial(self._pick, len(self.sheets)))
        self._titles.append(OneLine("muted"))
        share = 0 if self._titled else 5 if self.sheets else 4
        self._layout.addLayout(column(self._titles[-1], (sheet, 1), spacing=2), share)
        self.sheets.append(sheet)

    def stack(self) -> None:
        """One table above the other, for a place beside the picture."""
        self._layout.setDirection(QBoxLayout.Direction.TopToBottom)

    def show_tables(self, market: Market, tables: tuple[Table, ...]) -> None:
        self._tables, picked = tables, self._selection.picked
        while len(self.sheets) < len(self._tables):
            self._add_sheet()
        for place, (sheet, title) in enumerate(zip(self.sheets, self._titles, strict=True)):
            table = tables[place] if place < len(tables) else None
            sheet.setVisible(table is not None)
            title.setVisible(bool(self._titled and table and table.title))
            if table and self._titled:
                title.say(table.title)
                sheet.setAccessibleName(table.title or table.columns[-1])
        chosen = {picked.bidder, picked.package} - {None}
        for sheet, table in zip(self.sheets, self._tables, strict=False):
            of_bidders = any(isinstance(subject, int) for subject in table.subjects)
            sheet.show_table(
                table, market, partial(_colour, market, table) if of_bidders else None, table.tips
            )
            sheet.select_rows([place for place, subject in enumerate(table.subjects) if subject in chosen])

    def _pick(self, place: int, rows: tuple[int, ...]) -> None:
        if rows and (subjects := self._tables[place].subjects):
            subject = subjects[rows[0]]
            self._selection.pick(**{"package" if isinstance(subject, Bundle) else "bidder": subject})


def _colour(market: Market, table: Table, place: int) -> str:
    subject = table.subjects[place]
    return colours().among(market.bidders).nth(subject) if isinstance(subject, int) else colours().text
