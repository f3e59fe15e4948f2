"""Rows and columns of widgets in one line of code."""

import itertools

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QScrollArea, QVBoxLayout, QWidget

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""None is a stretch, and a pair gives its part a share of the spare room."""


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def boxed(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def tab_after(before: QWidget, added: QWidget) -> None:
    """Make Tab lead from a control into a widget that was added later, and so would come last of all."""
    stops, widget, own = [], before.nextInFocusChain(), set(added.findChildren(QWidget)) | {added}
    while widget and widget is not before:
        if widget in own and widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
            stops.append(widget)
        widget = widget.nextInFocusChain()
    for first, second in itertools.pairwise([before, *stops]):
        QWidget.setTabOrder(first, second)


def scrolling(widget: QWidget, name: str = "") -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setAccessibleName(name or widget.accessibleName())
    area.setWidget(widget)
    return area


def clear(layout: QLayout) -> None:
    """Remove and delete everything in the layout."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def _filled(layout: QBoxLayout, parts: tuple[Part, ...], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item, stretch)
        else:
            layout.addLayout(item, stretch)
    return layout
