"""Small controls for a study's settings."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QBoxLayout, QLineEdit, QSizePolicy, QTabBar, QWidget

from workbench.widgets.layouts import row
from workbench.widgets.text import Label, tip

_MOST_DIGITS = 18


class NumberField(QLineEdit):
    """A field that widens to its number. `entered` hears of a change when the user has finished typing."""

    def __init__(self, name: str, entered: Callable[[], object], hint: str = "", digits: int = 6) -> None:
        super().__init__()
        self._entered = entered
        self.setAccessibleName(name)
        self.setToolTip(tip(hint))
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setMinimumWidth(self._width("0" * digits))
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.textChanged.connect(self.updateGeometry)
        self.editingFinished.connect(self._finish)

    def suggest(self, text: str) -> None:
        """Show what stands in while it is empty."""
        self.setPlaceholderText(text)
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        wanted = self._width((self.text() or self.placeholderText())[:_MOST_DIGITS])
        return QSize(max(self.minimumWidth(), wanted), super().sizeHint().height())

    def _width(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text) + 16

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._entered()


def labelled(title: str, control: QWidget) -> QBoxLayout:
    label = Label(title)
    label.setBuddy(control)
    return row(label, control, spacing=5)


class Pages(QTabBar):
    """The ways in which a study's results can be shown."""

    def __init__(self, name: str, titles: dict[str, str], turned: Callable[[], object]) -> None:
        super().__init__()
        self._names = list(titles)
        self.setAccessibleName(name)
        self.setExpanding(False)
        for title in titles.values():
            self.addTab(title)
        self.currentChanged.connect(lambda: turned())

    @property
    def page(self) -> str:
        return self._names[self.currentIndex()]

    def turn_to(self, page: str) -> None:
        if page in self._names and self.isTabVisible(self._names.index(page)):
            self.setCurrentIndex(self._names.index(page))

    def allow(self, page: str, allowed: bool) -> None:
        if not allowed and self.page == page:
            self.setCurrentIndex(0)
        if self.isTabVisible(self._names.index(page)) != allowed:
            self.setTabVisible(self._names.index(page), allowed)
