"""Shows what was understood of a file, and lets the user put it right before anything changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QDialog, QPlainTextEdit, QProgressBar, QPushButton, QWidget

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.doubts import COLUMN, ROWS
from solvers.files.load import file_content
from solvers.files.merge import renamings
from solvers.files.preview import Preview, preview
from solvers.files.terms import with_fine_lot
from solvers.market import Market
from solvers.mechanisms.wording import listed
from solvers.outcome import Table
from workbench.importing.columns import ColumnsSheet
from workbench.importing.questions import Questions
from workbench.importing.supply import SupplyModel
from workbench.state.jobs import JobRunner
from workbench.widgets.dialogs import ask_open_path
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.sheet import Sheet, TableSheet
from workbench.widgets.text import Label, button, sentence, set_role

TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods);;All files (*)"


class ImportDialog(QDialog):
    """Once accepted, `imported()` is the market that was shown, and `adding` says what to do with it.

    `content` is called in the background. An empty `market` leaves nothing to add to or to replace.
    """

    def __init__(
        self, parent: QWidget, name: str, content: Callable[[], bytes], market: Market, verb: str = "Import"
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{verb} {name}")
        self.resize(1040, 660)
        self.adding = False
        self._content, self._market, self._verb = content, market, verb
        self._answers: dict[str, str] = {}
        self._supply: bytes | None = None
        self._preview = Preview()
        self._runner = JobRunner(self)

        self._status = Label(role="heading", wrap=True, size=1.1)
        self._description = Label(role="muted", wrap=True)
        self._afresh = button("Read afresh", self._forget, "link")
        self._afresh.setToolTip("Without the answers that were given for the last file with these headings")
        self._bar = QProgressBar(textVisible=False, maximum=0)
        self._bar.setAccessibleName("Progress of reading")
        self._questions = Questions()
        self.cells = ColumnsSheet()
        self.bids = TableSheet("Bids as understood")
        self._supply_model = SupplyModel()
        self.supply = Sheet(self._supply_model, "Supply")
        self._source_choice = _picker("Table of the file", self._show_tables)
        self._bids_choice = _picker("Table as understood", self._show_tables)
        self._bids_note = Label(role="muted")
        self._remarks = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self._remarks.setAccessibleName("Remarks on the file")
        self._need = Label(role="warning", wrap=True)
        self._add = button("Add to market", partial(self._finish, adding=True))
        self._replace = button(verb, self._finish, "primary")
        self._lay_out()

        self._questions.answered.connect(self._answer)
        self.cells.role_chosen.connect(self._answer)
        self._supply_model.edited.connect(self._update_buttons)
        self._runner.busy_changed.connect(self._update_buttons)
        self.finished.connect(self._runner.cancel)
        self._show(self._preview)
        self._status.setText(f"Reading {name}…")
        self._read()

    @property
    def recorded(self) -> bool:
        """Whether the bids were recorded by round. They become seats, and the bidders' values stay."""
        return bool(self._preview.reading and self._preview.reading.recorded)

    def imported(self) -> Market:
        assert self._preview.reading
        market = replace(self._preview.reading.project, goods=tuple(self._supply_model.goods))
        return market if market.goods == self._preview.reading.market.goods else with_fine_lot(market)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter presses a button only if that has the focus. In a table it confirms a cell."""
        focus = self.focusWidget()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and isinstance(focus, QPushButton):
            focus.click()
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        source = row(Label("In the file", "heading"), None, self._source_choice)
        self._source = boxed(column(source, (self.cells, 1)))
        supply_file, cancel = (
            button("From a file…", self._choose_supply, "link"),
            button("Cancel", self.reject),
        )
        bids = row(Label("As understood", "heading"), self._bids_note, None, self._bids_choice)
        supply = row(Label("Supply", "heading"), None, supply_file)
        # A strut of the same height in both keeps the tops of the two tables level.
        for heading in (bids, supply):
            heading.addStrut(max(self._bids_choice.sizeHint().height(), supply_file.sizeHint().height()))
        halves = (column(bids, (self.bids, 1)), 3), (column(supply, (self.supply, 1)), 2)
        self._result = boxed(row(*halves, spacing=12))
        for one in (supply_file, cancel, self._afresh, self._add, self._replace):
            one.setAutoDefault(False)
        self.setLayout(
            column(
                self._status,
                row((self._description, 1), self._afresh),
                self._bar,
                self._questions,
                (self._source, 100),
                (self._result, 100),
                self._remarks,
                None,
                row((self._need, 100), None, cancel, self._add, self._replace),
                margin=14,
                spacing=10,
            )
        )

    def _read(self) -> None:
        content, given = self._content, (self._supply, dict(self._answers), self._market)

        def work(control: Control) -> Preview:
            try:
                return preview(content(), *given, control)
            except InputError as error:
                return Preview(error=str(error))

        self._runner.start(work, self._show)

    def _answer(self, key: str, answer: str) -> None:
        if key in ("sheet", "encoding"):
            # The columns may now be others.
            self._answers = {
                one: text for one, text in self._answers.items() if not one.startswith((COLUMN, ROWS))
            }
        elif key.startswith(COLUMN):
            self._answers.pop("language", None)
            self._answers.pop(ROWS + key.removeprefix(COLUMN), None)
        self._answers[key] = answer
        self._read()

    def _forget(self) -> None:
        self._market = replace(self._market, workspace=replace(self._market.workspace, layouts=()))
        self._read()

    def _choose_supply(self) -> None:
        if path := ask_open_path(self, "Supply from a file", TABLES):
            self._runner.start(
                lambda _: file_content(path), self._use_supply, lambda error: self._need.setText(str(error))
            )

    def _use_supply(self, content: bytes) -> None:
        self._supply = content
        self._supply_model.forget_typing()
        self._read()

    def _show(self, shown: Preview) -> None:
        fresh, self._preview = self._preview.reading is None, shown
        self._questions.show_questions(shown.questions, shown.answers)
        asking = self._questions.focus_open_question()
        self._status.setText("One question first." if asking else sentence(shown.error or shown.summary))
        set_role(self._status, "bad" if shown.error and not asking else "heading")
        description = shown.reading.description if shown.reading else ""
        recalled = " The answers given for this layout before are used again." * shown.recalled
        self._description.setText((sentence(description) + recalled).strip())
        self._description.setVisible(bool(description or recalled))
        self._afresh.setVisible(shown.recalled)
        self._source.setVisible(bool(shown.excerpts))
        self._result.setVisible(shown.reading is not None)
        _fill(self._source_choice, [f"From {excerpt.name}" for excerpt in shown.excerpts])
        _fill(self._bids_choice, [table.title for table in shown.bids])
        self._show_tables()
        self._supply_model.show_reading(shown.reading)
        self._show_remarks()
        self._update_buttons()
        if fresh and (missing := self._supply_model.missing):
            self.supply.go_to([good.name for good in self._supply_model.goods].index(missing[0]), 1)
        elif fresh and shown.reading:
            self._replace.setFocus()

    def _show_tables(self) -> None:
        shown = self._preview
        if shown.excerpts:
            self.cells.show_excerpt(shown.excerpts[self._source_choice.currentIndex()])
        if shown.reading:
            market = shown.reading.market
            people = tuple((one.name, market.bids_title(type(one.valuation))) for one in market.bidders)
            tables = shown.bids or (Table("", ("Bidder", "Bids"), people),)
            table = tables[max(0, self._bids_choice.currentIndex())]
            self.bids.show_table(table, market)
            self._bids_note.setText(table.note)

    def _show_remarks(self) -> None:
        remarks = list(map(sentence, self._preview.remarks))
        reading = self._preview.reading
        if reading and not self.recorded and (names := renamings(self._market, reading.market)):
            new = next(iter(names.values()))
            remarks.append(f"If added, a bidder that the market already has gets a number, as in {new}.")
        self._remarks.setPlainText("\n".join(remarks))
        self._remarks.setFixedHeight(min(len(remarks), 3) * self._remarks.fontMetrics().lineSpacing() + 20)
        self._remarks.setVisible(bool(remarks))

    def _update_buttons(self) -> None:
        missing = self._supply_model.missing
        self._bar.setVisible(self._runner.busy)
        self._need.setText(f"Enter the supply of {listed(missing)}." if missing else "")
        if fault := self._preview.supply_error:
            self._need.setText(f"The file of supply is not used: {fault}.")
        reading, market = self._preview.reading, self._market
        self._replace.setEnabled(bool(reading) and not missing and not self._runner.busy)
        replacing = bool(market.goods or market.bidders) and not self.recorded
        self._add.setVisible(replacing)
        self._replace.setText("Replace bids" if replacing else self._verb)
        staying = "The buyers' bids go. The goods, supply, rules and the seller's bids stay."
        self._replace.setToolTip(staying if replacing else "")
        joins = reading is not None and (reading.market.wins == market.wins or not market.bidders)
        self._add.setEnabled(self._replace.isEnabled() and joins)

    def _finish(self, adding: bool = False) -> None:
        if self.supply.refusal.isVisible():
            # What was typed there would be lost without a word.
            self.supply.setFocus()
            return
        self.adding = adding
        self.accept()


def _picker(name: str, changed: Callable[[], object]) -> QComboBox:
    picker = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
    picker.setAccessibleName(name)
    picker.activated.connect(lambda _: changed())
    return picker


def _fill(picker: QComboBox, names: Sequence[str]) -> None:
    """It keeps its place if it can, and is shown only if there is a choice."""
    index = picker.currentIndex()
    picker.clear()
    picker.addItems(names)
    picker.setCurrentIndex(index if 0 <= index < len(names) else 0)
    picker.setVisible(len(names) > 1)
