"""The market's title and notes."""

from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from solvers.market.problem import Path
from workbench.state.bench import Bench
from workbench.widgets.layouts import column
from workbench.widgets.pane import Pane
from workbench.widgets.text import Label


class NotesPage(Pane):
    """Each key enters the market at once, so saving misses nothing. A run of typing is one undo step."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._typing = {"title": object(), "notes": object()}
        self._showing = False
        self.title = QLineEdit(placeholderText="Untitled market")
        self.notes = QPlainTextEdit(tabChangesFocus=True)
        self.notes.setPlaceholderText("What is sold, to whom, and where the numbers come from")
        labels = Label("Title", "heading"), Label("Notes", "heading")
        for label, entry in zip(labels, (self.title, self.notes), strict=True):
            label.setBuddy(entry)
            entry.setAccessibleName(label.text())
        self.title.textEdited.connect(lambda text: self._write("title", text))
        self.notes.textChanged.connect(lambda: self._write("notes", self.notes.toPlainText()))
        hint = Label("Reports have the title and, unless anonymous, the notes.", "muted", wrap=True)
        self.setLayout(column(labels[0], self.title, labels[1], (self.notes, 1), hint, margin=8))

    def watched(self) -> tuple[object, ...]:
        return self.bench.market.title, self.bench.market.notes

    def refresh(self) -> None:
        market, self._showing = self.bench.market, True
        if self.title.text() != market.title:
            self.title.setText(market.title)
            self.title.setCursorPosition(0)
        if self.notes.toPlainText() != market.notes:
            self.notes.setPlainText(market.notes)
        self._showing = False

    def go_to(self, path: Path) -> None:
        (self.title if path == ("title",) else self.notes).setFocus()

    def _write(self, key: str, text: str) -> None:
        if not self._showing:
            market = self.bench.market
            edited = replace(market, title=text) if key == "title" else replace(market, notes=text)
            self.bench.document.edit(f"edit {key}", edited, self._typing[key])
