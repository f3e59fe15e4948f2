"""Fields for one entry outside a table. A refused entry stays, with the reason beneath it."""

from collections.abc import Callable
from fractions import Fraction

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from solvers.errors import InputError
from solvers.market import Problem
from solvers.market.problem import Path
from solvers.money import format_money, show_money
from workbench.state.bench import Bench
from workbench.widgets.actions import action
from workbench.widgets.layouts import column, row
from workbench.widgets.text import Label, capitalised, set_role, tip


def show_problem(label: Label, problem: Problem | None) -> None:
    """The problem's cause in the label, which is hidden if there is none."""
    if problem:
        label.setText(capitalised(problem.cause))
        set_role(label, "bad" if problem.blocking else "warning")
    label.setVisible(problem is not None)


def align_titles(form: QWidget) -> None:
    """Give the titles of all its fields one width."""
    titles = [label for label in form.findChildren(QLabel) if label.buddy()]
    width = max(title.sizeHint().width() for title in titles)
    for title in titles:
        title.setMinimumWidth(width)


class TextField(QWidget):
    """`write` hears what was typed, on Enter or on leaving, and may raise `InputError`."""

    def __init__(
        self,
        bench: Bench,
        title: str,
        entry: QLineEdit,
        write: Callable[[str], object],
        *,
        above: bool = False,
    ) -> None:
        """The title stands beside the entry, or else `above` it."""
        super().__init__()
        self._bench, self._write = bench, write
        self._path: Path = ()
        self._text = ""
        self.entry, self.message = entry, Label(role="bad", wrap=True)
        self.message.hide()
        label = Label(title)
        label.setBuddy(entry)
        entry.setAccessibleName(title)
        entry.editingFinished.connect(self._finish)
        parts = (label, entry, self.message, None) if above else (row(label, (entry, 1)), self.message)
        self.setLayout(column(*parts, spacing=2))
        self.setFocusProxy(entry)

    def show_text(self, path: Path, text: str) -> None:
        """What is being typed is kept, unless the field now stands for something else."""
        if (path, text) != (self._path, self._text) or not self.entry.isModified():
            self._path, self._text = path, text
            self.revert()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.revert()
        else:
            super().keyPressEvent(event)

    def revert(self) -> None:
        if self.entry.text() != self._text:
            self.entry.setText(self._text)
        self.entry.setModified(False)
        problem = self._bench.problem_at(self._path) if self._path else None
        set_role(self.entry, "bad" if problem else "")
        show_problem(self.message, problem)

    def _finish(self) -> None:
        try:
            if self.entry.text() != self._text:
                self._write(self.entry.text().strip())
        except InputError as error:
            set_role(self.entry, "bad")
            show_problem(self.message, Problem(self._path, "", str(error)))
        else:
            self.revert()


class AmountField(TextField):
    def __init__(
        self,
        bench: Bench,
        title: str,
        write: Callable[[str], object],
        *,
        blank: str = "",
        hint: str = "",
        above: bool = False,
    ) -> None:
        """`blank` says what it means to leave the field empty."""
        super().__init__(bench, title, QLineEdit(placeholderText=blank), write, above=above)
        self.setToolTip(tip(hint))
        self.entry.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.entry.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.entry.customContextMenuRequested.connect(self._offer_menu)

    def show_number(self, path: Path, number: Fraction | int | None) -> None:
        whole = number is not None and number.denominator == 1
        self.show_text(path, "" if number is None else (show_money if whole else format_money)(number))

    def _offer_menu(self, point: QPoint) -> None:
        menu = self.entry.createStandardContextMenu()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        first = menu.actions()[0]
        sweep = action(menu, "Sweep this number", lambda: self._bench.sweep_requested.emit(self._path))
        menu.insertAction(first, sweep)
        menu.insertSeparator(first)
        menu.popup(self.entry.mapToGlobal(point))
