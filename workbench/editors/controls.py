"""Small arrangements that the editors share."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSplitter, QToolButton, QWidget

from workbench.widgets.actions import tool_button


def stacked(*parts: tuple[QWidget, int]) -> QSplitter:
    """Widgets one above another, sharing the height in these proportions until the user drags."""
    splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
    splitter.setStyleSheet("QSplitter::handle { background: none; }")
    for widget, _ in parts:
        splitter.addWidget(widget)
    splitter.setSizes([10 * share for _, share in parts])
    return splitter


def separator(owner: QWidget) -> QAction:
    line = QAction(owner)
    line.setSeparator(True)
    return line


def menu_button(menu: QMenu, *, labelled: bool = False) -> QToolButton:
    made = tool_button(menu.menuAction(), labelled=labelled)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    made.setStyleSheet("QToolButton::menu-indicator { image: none; }")
    return made
