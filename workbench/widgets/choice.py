"""A drop-down list whose entries come from the market."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QStyle, QStyleOptionComboBox, QStylePainter

from solvers.market.anonymity import by_alias


class Choice(QComboBox):
    """Titles with a value each. `chosen` hears the user only, and long titles do not widen the window."""

    def __init__(self, name: str, chosen: Callable[[], object], letters: int = 10) -> None:
        super().__init__()
        self._entries: list[tuple[Any, str]] = []
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMaxVisibleItems(20)
        self.activated.connect(lambda: chosen())

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Qt would choose another entry, and so edit the market as its form scrolls by."""
        event.ignore()

    def paintEvent(self, _: QPaintEvent) -> None:
        """Qt would cut a long title without a sign of it."""
        option, painter = self.face(), QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def face(self) -> QStyleOptionComboBox:
        """How it is drawn while closed."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        field = self.style().subControlRect(
            QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, self
        )
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, field.width() - 2
        )
        return option

    @property
    def value(self) -> Any:
        return self._entries[self.currentIndex()][0] if self._entries else None

    def offer(self, entries: Iterable[tuple[Any, str]], value: object) -> None:
        """Show these (value, title) pairs, on the given value or else on the first."""
        if (entries := by_alias(entries, lambda entry: entry[1])) != self._entries:
            self._entries = entries
            self.clear()
            self.addItems([title for _, title in entries])
            widest = max(
                (self.fontMetrics().horizontalAdvance(title) for _, title in entries[:300]), default=0
            )
            self.view().setMinimumWidth(min(widest + 40, 600))
        self.pick(value)

    def pick(self, value: object) -> None:
        self.setCurrentIndex(next((at for at, (one, _) in enumerate(self._entries) if one == value), 0))
