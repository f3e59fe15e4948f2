"""A sheet that shows a `Table` as it is."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from solvers.market import Bundle, Market
from solvers.outcome import Cell, Table
from solvers.summary import column_places, is_figure, show_cell
from workbench.widgets.sheet.model import Column, SheetModel
from workbench.widgets.sheet.sizes import Need, needs
from workbench.widgets.sheet.view import Sheet

RowColour = Callable[[int], str | None]


class _TableModel(SheetModel):
    def __init__(self) -> None:
        super().__init__()
        self.table, self.market = Table("", (), ()), Market()
        self.row_colour: RowColour | None = None
        self.tips: Sequence[str] = ()
        self._places: list[int] = []
        self._widest: list[Cell] = []

    def columns(self) -> list[Column]:
        columns = list(zip(*self.table.rows, strict=True))
        self._places, self._widest = list(map(column_places, columns)), list(map(_largest, columns))
        sample = self.table.rows[:200]
        return [
            Column(
                title,
                any(is_figure(row[column], column) for row in sample),
                tip=self.tips[column] if self.tips else "",
            )
            for column, title in enumerate(self.table.columns)
        ]

    def count(self) -> int:
        return len(self.table.rows)

    def cell(self, row: int, column: int) -> Cell:
        return self.table.rows[row][column]

    def text(self, shown: int, column: int) -> str:
        value = self.value(shown, column)
        return "" if value is None else show_cell(value, self.market, self._places[column])

    def sample(self, column: int) -> list[str]:
        widest = [show_cell(self._widest[column], self.market, self._places[column])] if self.size else []
        return super().sample(column) + widest

    def colour(self, row: int) -> str | None:
        return self.row_colour(row) if self.row_colour else None

    def spell(self, bundle: Bundle) -> str:
        return self.market.spell(bundle)


def _largest(cells: Sequence[Cell]) -> Cell:
    """The number with the most digits, or else the longest text."""
    numbers = (cell for cell in cells if isinstance(cell, int | Fraction))
    texts = (cell for cell in cells if isinstance(cell, str))
    return max(numbers, key=lambda one: abs(int(one)), default=None) or max(texts, key=len, default=None)


class TableSheet(Sheet):
    def __init__(self, name: str, *, wrap: bool = False, most_rows: int | None = None) -> None:
        self._tabled, self._spare = _TableModel(), _TableModel()
        super().__init__(self._tabled, name, wrap=wrap, most_rows=most_rows)
        self._spare.setParent(self)

    def show_table(
        self, table: Table, market: Market, colour: RowColour | None = None, tips: Sequence[str] = ()
    ) -> None:
        """`market` spells the bundles, `colour` gives a row's leading dot, and `tips` explain the columns."""
        model = self._tabled
        model.table, model.market, model.row_colour, model.tips = table, market, colour, tips
        model.reload()

    def needs(self, table: Table, market: Market, colour: RowColour | None = None) -> list[Need]:
        """The widths that this table's columns would need here."""
        model = self._spare
        model.table, model.market, model.row_colour = table, market, colour
        model.reload()
        return needs(model, self.grid.fontMetrics(), wrap=True)
