"""Choosing and ordering a report's sections, beside a preview of its pages."""

from collections.abc import Callable
from functools import partial
from itertools import zip_longest

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QListWidget, QListWidgetItem, QWidget

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Market
from solvers.mechanisms.wording import counted
from workbench.reports.content import compose, section_title
from workbench.reports.gathering import Gathered
from workbench.reports.kinds import KINDS
from workbench.reports.parts import PAPER
from workbench.reports.pdf import set_pages
from workbench.reports.pdf.pages import PdfPages
from workbench.reports.preview import ReportPreview
from workbench.reports.sections import SECTIONS, available, chosen, with_sections, with_switches
from workbench.reports.write import left_out
from workbench.state.document import Document
from workbench.state.jobs import JobRunner
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.notice import Notice
from workbench.widgets.text import Label, OneLine, button, sentence, tip

NOTICES = "notices"
Material = tuple[Callable[[Control], Gathered], str]
"""The work that awaits what the report is made from, and its title."""

_KEY = Qt.ItemDataRole.UserRole
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_SHARE_OF_WINDOW = 0.94


def _idle(item: QListWidgetItem) -> bool:
    """Greyed and unticked while it has nothing to show. It stays chosen, to return when it has."""
    return not item.flags() & Qt.ItemFlag.ItemIsEnabled


class ReportDialog(QDialog):
    """Its choices are edits of the project, and one undo step. It stays open while files are written."""

    wanted = Signal(str)
    """One of `KINDS`, or `NOTICES`."""

    def __init__(self, parent: QWidget, document: Document, gather: Callable[[object], Material]) -> None:
        """`gather` takes the gesture that any edit of its own should join."""
        super().__init__(parent)
        self.setWindowTitle("Report")
        self._document, self._gather, self._gesture = document, gather, object()
        self.runner, self.preview, self.notice = JobRunner(self), ReportPreview(), Notice()
        self.sections, self.status, self.saved = QListWidget(), OneLine("muted"), OneLine("muted")
        self.sections.setAccessibleName("Sections")
        self.sections.setSpacing(2)
        self.sections.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.sections.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.anonymous, self.bids = QCheckBox("&Anonymous"), QCheckBox("Show individual &bids")
        self.anonymous.setToolTip(tip("Numbers stand for names throughout, here and in Present"))
        self.notes = QCheckBox("Show &notes")
        self.notes.setToolTip(tip("The project's and the scenarios'. Names are replaced, but figures stay"))
        self._saves = [
            button(f"{title}…", partial(self.wanted.emit, kind), "primary" * (kind == "pdf"))
            for kind, title in KINDS.items()
        ]
        self._fill(document.market)
        self._lay_out()
        self.resize(parent.window().size() * _SHARE_OF_WINDOW)
        self.sections.itemChanged.connect(self._sections_changed)
        self.sections.model().rowsMoved.connect(self._sections_changed)
        self.sections.currentRowChanged.connect(self._show_current)
        for box in (self.anonymous, self.bids, self.notes):
            box.clicked.connect(self._switched)
        self.runner.progress.connect(lambda doing, _: self.status.say(f"{doing}…"))
        self.finished.connect(self.runner.cancel)
        self._refresh()

    def _lay_out(self) -> None:
        up = button("Move up", partial(self._move, -1), icon_name="arrow-up")
        down = button("Move down", partial(self._move, 1), icon_name="arrow-down")
        notices = button("Allotment notices…", partial(self.wanted.emit, NOTICES))
        notices.setToolTip(tip("A PDF for each bidder, under its name, with its own bids and result alone"))
        close = button("Close", self.reject)
        for one in (up, down, notices, close, *self._saves[1:]):
            one.setAutoDefault(False)
        advice = Label("To add a picture or a further study, save its view (Ctrl+D).", "muted", wrap=True)
        choices = (self.sections, 1), row(up, down), advice, self.anonymous, self.bids, self.notes
        left = boxed(column(Label("Sections", "heading"), *choices))
        left.setFixedWidth(18 * self.fontMetrics().height())
        body = row(left, (column(self.notice, (self.preview, 1)), 1), spacing=14)
        saves = boxed(row(Label("Save as"), *self._saves))
        self._choices = left, notices, saves
        footer = row(notices, (self.status, 1), (self.saved, 1), saves, close)
        self.setLayout(column((body, 1), footer, margin=14, spacing=10))

    def _fill(self, market: Market) -> None:
        """What is not chosen stands where it usually would."""
        ticked, usual = chosen(market), available(market)
        keys = sorted(ticked, key=lambda key: key != "summary")
        for key, later in reversed(list(zip_longest(usual, usual[1:]))):
            if key not in keys:
                keys.insert(0 if key == "summary" else keys.index(later) if later else len(keys), key)
        for key in keys:
            title = section_title(market, key)
            item = QListWidgetItem(title if key in SECTIONS else f"View {key.partition(':')[2]}: {title}")
            item.setData(_KEY, key)
            item.setToolTip(tip(SECTIONS[key].tip if key in SECTIONS else title))
            item.setCheckState(_CHECKED if key in ticked else _UNCHECKED)
            self.sections.addItem(item)
        self.anonymous.setChecked(market.workspace.report.anonymous)
        self.bids.setChecked(market.workspace.report.bids)
        self.notes.setChecked(market.workspace.report.notes)

    @property
    def _items(self) -> list[QListWidgetItem]:
        return [self.sections.item(at) for at in range(self.sections.count())]

    def _move(self, step: int) -> None:
        if (at := self.sections.currentRow()) >= 0 and 0 <= at + step < self.sections.count():
            self._put(at, at + step)
            self._sections_changed()

    def _put(self, old: int, new: int) -> None:
        self.sections.insertItem(new, self.sections.takeItem(old))
        self.sections.setCurrentRow(new)

    def _sections_changed(self) -> None:
        if at := [item.data(_KEY) for item in self._items].index("summary"):
            self._put(at, 0)  # It is page one.
        keys = [item.data(_KEY) for item in self._items if item.checkState() == _CHECKED or _idle(item)]
        self._edit(with_sections(self._document.market, keys))

    def _switched(self) -> None:
        switches = {"anonymous": self.anonymous.isChecked(), "bids": self.bids.isChecked()}
        self._edit(with_switches(self._document.market, **switches, notes=self.notes.isChecked()))

    def _edit(self, market: Market) -> None:
        self._document.edit("change the report", market, self._gesture)
        self._refresh()

    def _refresh(self) -> None:
        for box in (self.bids, self.notes):
            box.setEnabled(self.anonymous.isChecked())
        for one in self._saves:
            one.setEnabled(bool(chosen(self._document.market)))
        awaited, title = self._gather(self._gesture)

        def work(control: Control) -> tuple[Gathered, PdfPages]:
            gathered = awaited(control)
            return gathered, set_pages(compose(gathered, title, PAPER, control), control)

        self.preview.setEnabled(False)
        self.status.say("Setting the pages…")
        self.runner.start(work, lambda found: self._show(*found), self._refused)

    def _show(self, gathered: Gathered, pages: PdfPages) -> None:
        self.preview.setEnabled(True)
        self.preview.show_pages(pages)
        self.status.say(counted(len(pages.marks), "page"))
        self.notice.say("\n".join(gaps := left_out(gathered)), "warning")
        self.notice.setVisible(bool(gaps))
        self.sections.blockSignals(True)
        for item in self._items:
            key = item.data(_KEY)
            absent = key in gathered.sections and key not in pages.starts
            why = (
                "withheld" if gathered.market.discreet and key in SECTIONS and SECTIONS[key].bids else "empty"
            )
            # A view or study that gave nothing keeps its tick, so that the user can stop it from running.
            if key in gathered.gaps:
                why = "left out"
            elif absent != _idle(item):
                item.setFlags(item.flags() ^ Qt.ItemFlag.ItemIsEnabled)
                item.setCheckState(_UNCHECKED if absent else _CHECKED)
            item.setText(item.text().partition("\N{EM SPACE}")[0] + f"\N{EM SPACE}({why})" * absent)
        self.sections.blockSignals(False)
        self._show_current()

    def _show_current(self) -> None:
        if self.sections.currentRow() >= 0:
            self.preview.go_to(self.sections.currentItem().data(_KEY))

    def _refused(self, error: InputError) -> None:
        self.preview.show_pages(None)
        self.status.say("")
        self.notice.say(sentence(str(error)), "bad")

    def show_writing(self, writing: bool) -> None:
        """A file takes over the gathering, so an unfinished preview begins again after it."""
        for part in self._choices:
            part.setEnabled(not writing)
        self.saved.say("Saving…" * writing)
        if writing:
            self.runner.cancel()
        elif not self.preview.isEnabled():
            self._refresh()
