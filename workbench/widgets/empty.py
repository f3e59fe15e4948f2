"""What a view shows while it has nothing to show."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QWidget

from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.notice import Offer
from workbench.widgets.text import Label, button, caption


class OrEmpty(QStackedWidget):
    """Its content, or else a message that says what would be here and how to get there."""

    def __init__(self, content: QWidget, *others: QWidget) -> None:
        """`others` are buttons that stand beside the message's own."""
        super().__init__()
        self._act: Callable[[], object] = lambda: None
        self.heading = Label(role="heading", wrap=True, size=1.15)
        self.message = Label(role="muted", wrap=True)
        self.button = button("", lambda: self._act(), "primary")
        for label in (self.heading, self.message):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        texts = column(
            None, self.heading, self.message, row(None, self.button, *others, None), None, spacing=10
        )
        self.addWidget(content)
        self.addWidget(boxed(row(None, (texts, 10), None, margin=8)))

    @property
    def empty(self) -> bool:
        return self.currentIndex() == 1

    def show_content(self) -> None:
        self.setCurrentIndex(0)

    def show_empty(self, heading: str, message: str, action: Offer | None = None) -> None:
        self.heading.setText(heading)
        self.message.setText(message)
        self.button.setVisible(action is not None)
        if action:
            self.button.setText(caption(action[0]))
            self._act = action[1]
        self.setCurrentIndex(1)
