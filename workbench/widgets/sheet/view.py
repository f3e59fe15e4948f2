"""A grid with the commands of a spreadsheet, and a line that says why an entry was refused."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QPoint,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from solvers.errors import InputError
from solvers.files.table_text import delimited, pasted_rows, save_csv
from workbench.widgets.actions import action
from workbench.widgets.dialogs import ask_save_path
from workbench.widgets.layouts import column
from workbench.widgets.sheet.grid import Grid
from workbench.widgets.sheet.model import SheetModel
from workbench.widgets.text import Label, capitalised

_Key = QKeySequence.StandardKey


class Sheet(QWidget):
    """Rows in its signals and methods are the model's own, however the sheet is sorted."""

    rows_picked = Signal(tuple)
    """The user selected cells of these rows."""
    row_activated = Signal(int)
    """By double-click or Enter on a cell that cannot be edited."""

    def __init__(
        self,
        model: SheetModel,
        name: str,
        *,
        numbered: bool = False,
        wrap: bool = False,
        most_rows: int | None = None,
    ) -> None:
        """`wrap` suits sentences. With `most_rows` it is as tall as its rows, up to that."""
        super().__init__()
        self.model, self._name = model, name
        self.extra_actions: list[QAction] = []
        """For the top of the context menu."""
        self._quiet = False
        self._refused_in: object = None
        model.setParent(self)
        self.grid = Grid(model, wrap=wrap, most_rows=most_rows)
        self.grid.setAccessibleName(name)
        self.grid.verticalHeader().setVisible(numbered)
        self.refusal = Label(role="refusal", wrap=True)
        self.refusal.hide()
        self.setLayout(column((self.grid, 1), self.refusal, spacing=2))
        self.setFocusProxy(self.grid)

        self.commands = {
            "cut": self._command("Cut", self.cut, _Key.Cut),
            "copy": self._command("Copy", self.copy, _Key.Copy),
            "paste": self._command("Paste", self.paste, _Key.Paste),
            # On X11 the standard key includes Ctrl+D, which saves a view.
            "delete": self._command("Delete", self.delete, "Del"),
            "delete rows": self._command("Delete rows", self.delete_rows, "Ctrl+Delete"),
            "sweep": self._command("Sweep this number", self._sweep),
            "copy table": self._command("Copy whole table", self.copy_table),
            "export": self._command("Save table as CSV…", self.export),
        }
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.grid.customContextMenuRequested.connect(self._offer_menu)
        self.grid.horizontalHeader().sectionPressed.disconnect()
        self.grid.horizontalHeader().sectionClicked.connect(self.sort_by)
        self.grid.selectionModel().selectionChanged.connect(self._selection_changed)
        self.grid.activated.connect(lambda index: self.row_activated.emit(model.source_row(index.row())))
        self.grid.edit_ended.connect(self.refusal.setVisible)
        model.refused.connect(self._refuse)
        model.reloaded.connect(self._drop_old_refusal)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.refusal.isVisible():
            self.refusal.hide()
        else:
            super().keyPressEvent(event)

    def selected_rows(self) -> tuple[int, ...]:
        spans = self._spans()
        shown = {row for span in spans for row in range(span.top(), min(span.bottom() + 1, self.model.size))}
        return tuple(sorted(map(self.model.source_row, shown)))

    def select_rows(self, rows: Sequence[int]) -> None:
        """Light up these rows, unless they are the selected ones already. `rows_picked` is not sent."""
        shown = self.model.shown_rows(rows)
        if shown == self.model.shown_rows(self.selected_rows()):
            return
        selection, index = QItemSelection(), self.model.index
        for first, last in _runs(shown):
            selection.select(index(first, 0), index(last, len(self.model.heads) - 1))
        self._quiet = True
        chooser = self.grid.selectionModel()
        if shown:
            current = index(shown[0], max(0, self.grid.currentIndex().column()))
            chooser.setCurrentIndex(current, QItemSelectionModel.SelectionFlag.NoUpdate)
        chooser.select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._quiet = False

    def go_to(self, row: int, column: int = 0, *, edit: bool = False) -> None:
        """Focus a cell, and perhaps open its editor. Row `count()` is the blank one."""
        index = self.model.index(self.model.shown_row(row), column)
        self.grid.setCurrentIndex(index)
        self.grid.scrollTo(index)
        self.grid.setFocus()
        if edit and index.isValid():
            self.grid.edit(index)

    def sort_by(self, column: int) -> None:
        """Rising, then falling, then as it was."""
        rows, now = self.selected_rows(), self.model.sorted_by
        order = Qt.SortOrder.DescendingOrder if now == (column, False) else Qt.SortOrder.AscendingOrder
        self.model.sort(-1 if now == (column, True) else column, order)
        self.grid.measure()
        self.select_rows(rows)
        self.grid.scrollToTop()

    def available(self) -> set[str]:
        """The commands that would do something now."""
        model, current = self.model, self.grid.currentIndex()
        selected, editable = self.grid.selectionModel().hasSelection(), self.grid.editable
        number = current.isValid() and model.heads[current.column()].number
        conditions = {
            "cut": selected and editable,
            "copy": selected,
            "paste": editable,
            "delete": selected and editable,
            "delete rows": selected and model.new_row is not None,
            "sweep": number and model.bench and model.place(current),
        }
        return {name for name in self.commands if conditions.get(name, True)}

    def copy(self) -> None:
        rows, columns = self._selected_block()
        if cells := [[self.model.value(row, column) for column in columns] for row in rows]:
            QApplication.clipboard().setText(delimited(cells, "\t", exact=self.grid.editable))

    def copy_table(self) -> None:
        QApplication.clipboard().setText(delimited(self.model.everything(), "\t", exact=self.grid.editable))

    def cut(self) -> None:
        self.copy()
        self.delete()

    def paste(self) -> None:
        """From the first selected cell on, adding rows as needed. One value fills the whole selection."""
        model, (rows, columns) = self.model, self._selected_block(blank=True)
        block = pasted_rows(QApplication.clipboard().text())
        titles = {head.title.casefold() for head in model.heads}
        if len(block) > 1 and all(text.strip().casefold() in titles for text in block[0]):
            block = block[1:]
        if not block or not self.grid.editable:
            return
        if rows and [len(line) for line in block] == [1]:
            cells = dict.fromkeys(self._selected_cells(model.rowCount()), block[0][0])
        else:
            top, left = (rows[0], columns[0]) if rows else (model.size if model.new_row else 0, 0)
            width = max(map(len, block))
            if left + width > len(model.heads):
                self._refuse(f"Nothing was pasted: {width} columns do not fit from here.")
                return
            if model.new_row is None and top + len(block) > model.size:
                self._refuse(f"Nothing was pasted: {len(block)} rows do not fit from here.")
                return
            cells = {
                (row, column): text
                for row, line in enumerate(block, top)
                for column, text in enumerate(line, left)
            }
        self._commit(cells)

    def delete(self) -> None:
        """Whole rows are removed; otherwise the selected cells are cleared."""
        editable = {column for column, head in enumerate(self.model.heads) if head.editable}
        whole = all(editable <= set(range(span.left(), span.right() + 1)) for span in self._spans())
        if self.model.new_row is not None and whole:
            self.delete_rows()
        else:
            self._commit(dict.fromkeys(self._selected_cells(self.model.size), ""))

    def delete_rows(self) -> None:
        if self.model.new_row is not None and (rows := self.selected_rows()):
            self._attempt(lambda: self.model.remove(rows))
            self.model.reload()

    def export(self) -> None:
        if path := ask_save_path(self, "Save table", f"{self._name}.csv", "CSV (*.csv)"):
            self._attempt(lambda: save_csv(path, self.model.everything()))

    def _command(self, text: str, act: Callable[[], object], keys: str | _Key = "") -> QAction:
        return action(self.grid, text, act, keys=keys, local=True)

    def _spans(self) -> list[QItemSelectionRange]:
        selection = self.grid.selectionModel().selection()
        return [selection.at(index) for index in range(selection.count())]

    def _selected_block(self, *, blank: bool = False) -> tuple[list[int], list[int]]:
        """The rows and columns on the screen that hold a selected cell."""
        spans = self._spans()
        end = self.model.rowCount() if blank else self.model.size
        rows = {row for span in spans for row in range(span.top(), min(span.bottom() + 1, end))}
        return sorted(rows), sorted({at for span in spans for at in range(span.left(), span.right() + 1)})

    def _selected_cells(self, end: int) -> Iterator[tuple[int, int]]:
        """Those above this row. With Ctrl they need not make a block."""
        for span in self._spans():
            rows = range(span.top(), min(span.bottom() + 1, end))
            yield from product(rows, range(span.left(), span.right() + 1))

    def _commit(self, cells: dict[tuple[int, int], str]) -> None:
        heads = self.model.heads
        if changes := {at: text.strip() for at, text in cells.items() if heads[at[1]].editable}:
            self.refusal.hide()
            self.model.commit(changes)

    def _attempt(self, act: Callable[[], object]) -> None:
        self.refusal.hide()
        try:
            act()
        except InputError as error:
            self._refuse(str(error))

    def _refuse(self, reason: str) -> None:
        self.refusal.setText(capitalised(reason))
        self.refusal.show()
        # A command that ends the typing may edit the market at once, and the refusal must outlast that edit.
        self._refused_in = None
        QTimer.singleShot(0, self, lambda: setattr(self, "_refused_in", self._subject()))

    def _subject(self) -> object:
        """It changes with any edit, another project or another bidder, but not with a new result."""
        bench = self.model.bench
        return bench and (id(bench.market), bench.selection.picked.bidder)

    def _drop_old_refusal(self) -> None:
        if self._refused_in not in (None, self._subject()):
            self.refusal.hide()

    def _sweep(self) -> None:
        if self.model.bench and (path := self.model.place(self.grid.currentIndex())):
            self.model.bench.sweep_requested.emit(path)

    def _offer_menu(self, point: QPoint) -> None:
        menu, available = QMenu(self), self.available()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.extra_actions)
        for group in (
            ("sweep",),
            ("cut", "copy", "paste", "delete", "delete rows"),
            ("copy table", "export"),
        ):
            menu.addSeparator()
            menu.addActions([self.commands[name] for name in group if name in available])
        menu.popup(self.grid.viewport().mapToGlobal(point))

    def _selection_changed(self) -> None:
        # Qt moves the selection off rows that vanish, which is not the user picking others.
        if not (self._quiet or self.model.reloading):
            self.rows_picked.emit(self.selected_rows())


def _runs(rows: Sequence[int]) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for row in rows:
        if runs and runs[-1][1] == row - 1:
            runs[-1] = runs[-1][0], row
        else:
            runs.append((row, row))
    return runs
