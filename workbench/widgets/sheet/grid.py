"""The cells of a sheet: fitting them to its room, and moving among them by keyboard."""

from collections.abc import Iterator
from itertools import accumulate, pairwise

from PySide6.QtCore import QEvent, QRect, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QLineEdit, QTableView, QWidget

from workbench.widgets.sheet.delegate import ENTER, CellDelegate, SpanningDelegate
from workbench.widgets.sheet.model import Index, SheetModel
from workbench.widgets.sheet.sizes import Need, broken, dot_width, fitted_title, needs, share

_Hint = QAbstractItemDelegate.EndEditHint
_MOST_WRAPPED = 300
_MARGINS, _LEADING = 7, 9
"""The pixels that a cell needs beside its text, and above and below it."""
_LONGEST = 9
"""In heights of a line."""


class Grid(QTableView):
    edit_ended = Signal(bool)
    """Whether what was typed was refused."""

    def __init__(self, model: SheetModel, *, wrap: bool, most_rows: int | None) -> None:
        super().__init__()
        self._model, self._wrap, self._most_rows = model, wrap, most_rows
        self._by_hand = self._fitting = False
        self._run: tuple[int, int] | None = None
        """The row and column at which the user began to type across a row with Tab."""
        self.most_lines: int | None = None
        """Wrapped text is cut short after so many lines. Its tooltip has all of it."""
        self._needs: list[Need] = []
        self._delegate, self._tiers = CellDelegate(model, self), SpanningDelegate(self)
        self.setModel(model)
        self.setItemDelegate(self._delegate)
        trigger = QTableView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        self.setWordWrap(wrap)
        self.setCornerButtonEnabled(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            # To embolden a title, Qt asks whether each cell under it is selected: seconds, on a long table.
            header.setHighlightSections(False)
            header.setMinimumSectionSize(12)
        self.horizontalHeader().sectionResized.connect(self._column_resized)
        model.modelReset.connect(self._forget_widths)
        model.reloaded.connect(self.measure)
        self.measure()

    @property
    def editable(self) -> bool:
        return any(head.editable for head in self._model.heads)

    def span(self, column: int | None) -> None:
        """From the next reload, give this column a line of its own in each row. Only for reading."""
        if column != self._tiers.column:
            self._tiers.column, self._by_hand = column, False
            rows, cells = QTableView.SelectionBehavior.SelectRows, QTableView.SelectionBehavior.SelectItems
            self.setItemDelegate(self._delegate if column is None else self._tiers)
            self.setSelectionBehavior(cells if column is None else rows)

    def measure(self) -> None:
        """Fit the columns to cells, titles or a font that have changed."""
        self._needs = needs(self._model, self.fontMetrics(), wrap=self._wrap, spanning=self._tiers.column)
        self.fit()

    def fit(self) -> None:
        """Give each column the room that it needs, and share out what is left."""
        if self._fitting:
            return
        self._fitting, room = True, self.viewport().width()
        model, metrics, spanning = self._model, self.fontMetrics(), self._tiers.column
        self.setShowGrid(self.editable)
        self.setAlternatingRowColors(not self.editable)
        self.setTabKeyNavigation(self.editable)
        self._tiers.usual, self._tiers.heights = metrics.height() * (spanning is not None), {}
        self.verticalHeader().setDefaultSectionSize(metrics.height() + self._tiers.usual + _LEADING)
        if not self._by_hand:
            self._set_widths()
        model.broken = {}
        if self._wrap and model.size <= _MOST_WRAPPED:
            for row, height in enumerate(self._heights()):
                self.setRowHeight(row, height)
        if self._most_rows:
            self.setFixedHeight(self._full_height(self._most_rows))
        self._fitting = False
        self.executeDelayedItemsLayout()  # Left to Qt, it would have the table painted twice.
        if self.viewport().width() < room:  # The rows have brought a scroll bar.
            self.fit()

    def _full_height(self, most_rows: int) -> int:
        rows = sum(self.rowHeight(row) for row in range(min(most_rows, self._model.rowCount())))
        wide = self.horizontalHeader().length() > self.viewport().width()
        bar = self.horizontalScrollBar().sizeHint().height() if wide else 0
        return rows + bar + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()

    def _heights(self) -> list[int]:
        """Qt's own measure asks the model dozens of questions a row, which is too slow for a long table."""
        model, spanning = self._model, self._tiers.column
        heights = [self.fontMetrics().height()] * model.rowCount()
        for column, head in enumerate(model.heads):
            if column == spanning:
                width = self.viewport().width() - self._tiers.indent
                self._tiers.heights = dict(enumerate(self._text_heights(column, width)))
            elif not head.number:
                heights[: model.size] = map(
                    max, heights, self._text_heights(column, self.columnWidth(column))
                )
        return [height + self._tiers.heights.get(row, 0) + _LEADING for row, height in enumerate(heights)]

    def _text_heights(self, column: int, width: int) -> Iterator[int]:
        model, metrics = self._model, self.fontMetrics()
        box = QRect(0, 0, width - _MARGINS - dot_width(model, column), 0)
        for row in range(model.size):
            text, height = model.indent(column) + model.text(row, column), metrics.height()
            if metrics.horizontalAdvance(text) > box.width() or "\n" in text:
                lines = model.broken[column, text] = broken(text, metrics, box.width())
                height = metrics.boundingRect(box, Qt.TextFlag.TextWordWrap.value, lines).height()
            yield min(height, self.most_lines * metrics.height()) if self.most_lines else height

    def _set_widths(self) -> None:
        model, metrics, spanning = self._model, self.fontMetrics(), self._tiers.column
        titles = {}
        for column, width in enumerate(self._widths(self._needs)):
            self.setColumnHidden(column, column == spanning)
            if column != spanning:
                self.setColumnWidth(column, width)
                titles[column] = fitted_title(model, metrics, column, width)
        if titles != model.titles:
            model.titles = titles
            model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, max(0, len(model.heads) - 1))
            self.scheduleDelayedItemsLayout()

    def _widths(self, wanted: list[Need]) -> list[int]:
        """At the first degree of crowding that makes the columns fit."""
        if not wanted or len(wanted) != len(self._model.heads):  # Qt may resize in the midst of a reload.
            return []
        room, elastic = self.viewport().width(), [not head.number for head in self._model.heads]
        for roomy, tight in pairwise(zip(*wanted, strict=True)):
            if sum(tight) <= room:
                return share(roomy, tight, elastic, room)
        # It scrolls whatever is done, so only a very long text is worth cutting.
        longest = 0 if self._wrap else _LONGEST * self.fontMetrics().height()
        widths = [max(need.least, min(need.folded, longest)) for need in wanted]
        whole = sum(edge <= room for edge in accumulate(widths))
        if not elastic[whole]:
            # Part of a number reads as another number, so the columns before it reach to the edge.
            widths[:whole] = share(widths[:whole], widths[:whole], elastic[:whole], room)
        return widths

    def _column_resized(self) -> None:
        self._by_hand = self._by_hand or (not self._fitting and self.horizontalHeader().underMouse())

    def _forget_widths(self) -> None:
        self._by_hand = False

    def minimumSizeHint(self) -> QSize:
        return QSize(80, 3 * self.verticalHeader().defaultSectionSize())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.fit()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and "_delegate" in vars(self):
            self.measure()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        entering = event.key() in ENTER
        current = self.currentIndex()
        if entering and self.state() != QTableView.State.EditingState and current.isValid():
            if current.flags() & Qt.ItemFlag.ItemIsEditable:
                self.edit(current)
            else:
                self.activated.emit(current)
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab leaves the table from its last cell, where Qt would go round for ever."""
        at = self.currentIndex().row(), self.currentIndex().column()
        if at == ((self._model.rowCount() - 1, len(self._model.heads) - 1) if forward else (0, 0)):
            return QWidget.focusNextPrevChild(self, forward)
        run, moved = self._run, super().focusNextPrevChild(forward)
        if run and self.currentIndex().row() == run[0]:
            self._run = run
        return moved

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        refused = self._delegate.refused and hint != _Hint.RevertModelCache
        self.edit_ended.emit(refused)
        if refused and hint != _Hint.NoHint:
            # Enter or Tab on bad text: it stays, to be corrected.
            if isinstance(editor, QLineEdit):
                editor.selectAll()
            return
        super().closeEditor(editor, _Hint.NoHint)
        self._move_on(hint)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        self._run = None

    def _move_on(self, hint: _Hint) -> None:
        """As in a spreadsheet, Enter after a run of Tabs goes beneath the cell at which the run began."""
        here, move = self.currentIndex(), QTableView.CursorAction
        row, column = self._run or (here.row(), here.column())
        if hint == _Hint.SubmitModelCache and self._run and row + 1 < self._model.rowCount():
            self.setCurrentIndex(self._model.index(row + 1, column))
            return
        moves = {
            _Hint.SubmitModelCache: move.MoveDown,
            _Hint.EditNextItem: move.MoveNext,
            _Hint.EditPreviousItem: move.MovePrevious,
        }
        for _ in self._model.heads if hint in moves else ():
            self.setCurrentIndex(self.moveCursor(moves[hint], Qt.KeyboardModifier.NoModifier))
            if self._model.heads[self.currentIndex().column()].editable:
                break
        if hint == _Hint.EditNextItem and self.currentIndex().row() == row:
            self._run = row, column
