"""Editing one cell, and painting the cells of a row that has two tiers."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QRect, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPalette
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from workbench.widgets.sheet.model import Index, SheetModel
from workbench.widgets.sheet.sizes import DOT

ENTER = Qt.Key.Key_Return, Qt.Key.Key_Enter


class CellDelegate(QStyledItemDelegate):
    def __init__(self, model: SheetModel, parent: QWidget) -> None:
        super().__init__(parent)
        self._model = model
        self.refused = False
        """Whether the open editor holds text that the model would not take."""
        self._row: object = None
        """What stood in the editor's row when it opened. Qt knows that row only by its number."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        self.refused, self._row = False, self._describe(index)
        head = self._model.heads[index.column()]
        editor: QComboBox | QLineEdit
        if head.choices:
            editor = QComboBox(parent)
            editor.addItems(head.choices)
            editor.activated.connect(self._picked)
        else:
            editor = (head.editor or QLineEdit)(parent)
            if head.number:
                editor.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        editor.setAccessibleName(head.title)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Qt calls this again whenever the table is refreshed, which would wipe out what is being typed.
        if editor.property("original") is None:
            text = index.data(Qt.ItemDataRole.EditRole) or ""
            editor.setProperty("original", text)
            if isinstance(editor, QComboBox):
                editor.setCurrentText(text)
            elif isinstance(editor, QLineEdit):
                editor.setText(text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox | QLineEdit)
        text = editor.currentText() if isinstance(editor, QComboBox) else editor.text()
        self.refused = False
        if text == editor.property("original"):
            return
        if self._describe(index) != self._row:
            self.refused = True
            self._model.refused.emit(f"'{text}' was not entered: its row changed while you typed")
            return
        self.refused = not self._model.commit({(index.row(), index.column()): text.strip()})
        if not self.refused:
            editor.setProperty("original", text)

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        # Qt queues Enter behind the keys that are waiting, so in a busy window 3, Enter, 5 would enter 35.
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key()
        if pressed in ENTER and isinstance(editor, QLineEdit):
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.SubmitModelCache)
            return True
        return super().eventFilter(editor, event)

    def _describe(self, index: Index) -> object:
        """Only by what can be typed, since results may arrive in the other columns at any moment."""
        model = self._model
        typed = ((column, head.title) for column, head in enumerate(model.heads) if head.editable)
        return model.place(index), [(title, model.value(index.row(), column)) for column, title in typed]

    def _picked(self) -> None:
        editor = self.sender()
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.NoHint)


class SpanningDelegate(QStyledItemDelegate):
    """Paints one column's cell across its whole row: above the others if it is the first, or else beneath."""

    def __init__(self, view: QTableView) -> None:
        super().__init__(view)
        self._view = view
        self.column: int | None = None
        self.heights: dict[int, int] = {}
        """Of that cell, by row."""
        self.usual = 0
        """Its height in the rows that were not measured."""

    @property
    def indent(self) -> int:
        """What stands beneath a name begins where the name does, after its dot."""
        return DOT if self.column else 0

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, cell = self._view, option.rect.adjusted(0, 4, 0, -4)
        height = self.heights.get(index.row(), self.usual)
        top = cell.bottom() + 1 - height if self.column else cell.top()
        across = QRect(self.indent, top, view.viewport().width() - self.indent, height)
        rest = cell.adjusted(0, 0, 0, -height) if self.column else cell.adjusted(0, height, 0, 0)
        view.style().drawPrimitive(QStyle.PrimitiveElement.PE_PanelItemViewItem, option, painter, view)
        painter.save()
        painter.setClipRect(option.rect, Qt.ClipOperation.IntersectClip)
        for box, column in ((rest, index.column()), (across, self.column or 0)):
            part = QStyleOptionViewItem(option)
            part.rect = box
            part.state &= ~(QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus)
            if box is across and self.column:
                part.palette.setColor(QPalette.ColorRole.Text, option.palette.placeholderText().color())
            super().paint(painter, part, index.sibling(index.row(), column))
        painter.restore()
