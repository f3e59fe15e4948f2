"""Commands for menus and tool bars."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QToolButton, QWidget

from workbench.widgets.icons import icon


def action(
    owner: QWidget,
    text: str,
    act: Callable[[], object],
    icon_name: str = "",
    *,
    keys: str | QKeySequence.StandardKey = "",
    local: bool = False,
) -> QAction:
    """A command whose keys work throughout the window or, if `local`, while the focus is within its owner."""
    made = QAction(text, owner)
    made.triggered.connect(lambda: act())
    if icon_name:
        made.setIcon(icon(icon_name))
    if isinstance(keys, str):
        made.setShortcut(QKeySequence(keys))
    else:
        made.setShortcuts(keys)
    if local:
        made.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    owner.addAction(made)
    return made


def tool_button(command: QAction, *, labelled: bool = False) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(command)
    made.setAccessibleName(command.iconText())
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if labelled:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return made
