"""All the rounds as one table, on the screen and in a file. Both are written out in the background."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from solvers.control import Control
from solvers.files.atomic import write_atomically
from solvers.files.export.workbook import Book
from solvers.files.table_text import save_csv
from solvers.mechanisms.rounds.tables import history_table
from solvers.outcome import Table
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.state.solving import Result
from workbench.widgets.actions import action
from workbench.widgets.dialogs import ask_save_path, tell
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import TableSheet
from workbench.widgets.text import Label, button

_MOST_CELLS = 100_000


class History(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.result: Result | None = None
        """What `export` writes."""
        self._listed: Result | None = None
        self._index = 0
        self._lister, self._writer = JobRunner(self), JobRunner(self)
        self.sheet, self._note = TableSheet("All rounds"), Label(role="muted", wrap=True)
        self.export = action(self, "Export rounds as a table…", self._export, "table-arrow-right")
        self.export_button = button("Export…", self.export.trigger, icon_name="table-arrow-right")
        self.setLayout(column((self.sheet, 1), row((self._note, 1), self.export_button)))

    def show_round(self, index: int) -> None:
        self._index = index
        if (result := self.result) and result is not self._listed:
            self._listed = result
            self.sheet.show_table(Table("", (), ()), result.market)
            self._note.setText("Writing out the rounds…")
            self._lister.start(
                lambda control: history_table(result.market, result.outcome.rounds, control, _MOST_CELLS),
                partial(self._show_table, result),
            )
        rows = [index] if index < self.sheet.model.size else []
        if tuple(rows) != self.sheet.selected_rows():
            self.sheet.select_rows(rows)
            self.sheet.grid.scrollTo(self.sheet.grid.currentIndex())

    def _show_table(self, result: Result, table: Table) -> None:
        self.sheet.show_table(table, result.market)
        self._note.setText(table.note)
        self.show_round(self._index)

    def _export(self) -> None:
        if not (result := self.result):
            return
        filters = "CSV tables (*.csv);;Excel workbooks (*.xlsx)"
        if path := ask_save_path(self, "Export rounds", f"{self._bench.document.name} rounds.csv", filters):
            self._bench.notified.emit("Writing out the rounds…")
            self._writer.start(
                partial(_write, result, path),
                lambda _: self._bench.notified.emit(f"Saved the rounds as {path.name}"),
                partial(tell, self, "The rounds were not saved"),
            )


def _write(result: Result, path: Path, control: Control) -> None:
    table = history_table(result.market, result.outcome.rounds, control)
    if path.suffix.lower() == ".xlsx":
        book = Book(result.market, control, exact=False)
        book.table(table)
        write_atomically(path, book.content())
    else:
        save_csv(path, [table.columns, *table.rows], result.market.order)
