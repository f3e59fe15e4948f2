"""Who wins what and pays what, laid out for the width that there is."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from PySide6.QtGui import QResizeEvent

from solvers import summary
from solvers.market import Market
from solvers.outcome import Outcome, Table
from workbench.widgets.sheet import TableSheet
from workbench.widgets.sheet.sizes import Need
from workbench.widgets.text import Label
from workbench.widgets.theme import colours

_MANY_ROWS = 200
"""A longer table is slow to make, so it is judged by a sample, and no fuller one is tried."""
_FEW_ROWS = 6
"""With more, the winners come first, and room is kept for a scroll bar."""
_NAME, _WINS = 0, "Wins"


class _Layout(NamedTuple):
    most_goods: int
    """That get a column each. Otherwise a bidder's winnings are spelled out."""
    detail: float = 1
    """As in `summary.allocation_table`."""
    tiered: bool = False
    """Whether winnings that are spelled out have a line of their own in each row, or else the name has."""


class AllocationSheet(TableSheet):
    """Values and gains give way first, then one line to a row, and a column for each good last.

    Names, winnings and payments are always there, and no number is cut.
    """

    def __init__(self, name: str, *, brief: bool = False, wide: bool = False) -> None:
        """`brief` leaves out the bidders' values and gains. A `wide` one has every column, and may scroll."""
        super().__init__(name, wrap=True)
        self._details, self._wide = () if brief else (1.5, 2), wide
        self._shown: tuple[Market, Callable[[int, float], Table]] | None = None
        """A market, and its outcome's table for each layout. They are kept, since a resize asks again."""
        self._layout: _Layout | None = None
        self._note = Label("", "muted", wrap=True)
        self.grid.most_lines = 6
        layout = self.layout()
        assert layout
        layout.addWidget(self._note)

    def show_outcome(self, market: Market, outcome: Outcome, *, steady: bool = False) -> None:
        """`steady` keeps the layout, so that no row or column moves in the course of a drag."""
        tables = cache(
            lambda most, detail: summary.allocation_table(market, outcome, most_goods=most, detail=detail)
        )
        self._shown = market, tables
        if not steady:
            self.model.leading = set(outcome.winners if len(market.bidders) > _FEW_ROWS else ())
        self._fit(steady=steady, fresh=True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit(steady=False, fresh=False)

    def _fit(self, *, steady: bool, fresh: bool) -> None:
        if not self._shown:
            return
        market, tables = self._shown
        before = self._layout
        layout = self._layout = before if before and steady else self._best(market, tables)
        if fresh or layout != before:
            table, selected = tables(*layout[:2]), self.selected_rows()
            self.grid.span(_spanning(table) if layout.tiered else None)
            self.show_table(table, market, colours().among(market.bidders).nth, table.tips)
            self.select_rows(selected)
            self._note.setText(table.note)
            self._note.setVisible(bool(table.note))

    def _best(self, market: Market, tables: Callable[[int, float], Table]) -> _Layout:
        if self._wide:
            return _Layout(3 * summary.MOST_GOODS, 2)
        bar = self.grid.verticalScrollBar().sizeHint().width() * (len(market.bidders) > _FEW_ROWS)
        room = self.width() - 2 * self.grid.frameWidth() - bar
        step = 1 + len(market.bidders) // _MANY_ROWS

        @cache
        def needs(most_goods: int, detail: float) -> list[Need]:
            table = tables(most_goods, detail)
            return self.needs(replace(table, rows=table.rows[::step]), market, colours().nth)

        def fits(layout: _Layout) -> bool:
            """Text may take two lines, but a name does not for the sake of the least wanted columns."""
            columns = needs(*layout[:2])
            widths = [need.wrapped for need in columns]
            if layout.detail == 2:
                widths[_NAME] = columns[_NAME].folded
            if layout.tiered:
                del widths[_spanning(tables(*layout[:2]))]
            return sum(widths) <= room

        goods = (summary.MOST_GOODS, 0) if len(market.goods) <= summary.MOST_GOODS else (0,)
        plain = [_Layout(most, 1, tiered) for most in goods for tiered in (False, True)]
        best = next(filter(fits, plain), plain[-1])
        details = [detail for detail in self._details if step == 1 and not (best.tiered and detail == 2)]
        fuller = (best._replace(detail=detail) for detail in details)
        return [best, *takewhile(fits, fuller)][-1]


def _spanning(table: Table) -> int:
    """A good may be named as the column of winnings is, but its cells are numbers."""
    spelled = (
        at for at, cell in enumerate(table.rows[0] if table.rows else ()) if at and isinstance(cell, str)
    )
    return next((at for at in spelled if table.columns[at] == _WINS), _NAME)
