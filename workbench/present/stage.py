"""Present: full screen, on a copy of the market, so that answering the room's questions changes nothing."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QStackedWidget, QWidget

from solvers.market import Market
from solvers.market.anonymity import anonymous
from solvers.market.scenarios import add_view, viewed, with_views
from solvers.market.workspace import SavedView
from workbench.results.pane import ResultsPane
from workbench.state.bench import Bench
from workbench.state.jobs import cancel_jobs
from workbench.views.base import View
from workbench.views.catalogue import TABS, make_view
from workbench.views.rounds.timeline import Timeline
from workbench.widgets.actions import action, tool_button
from workbench.widgets.dialogs import CANCEL, ask
from workbench.widgets.layouts import column, row
from workbench.widgets.text import Label, scaled

_WITH_RESULT = ("prices", "graph", "lots")
"""The other views need the whole screen, or would give away the end of an auction."""
_WITH_ROUNDS = ("rounds", "prices")
_WATCHED = (QEvent.Type.Show, QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
_KEEP = "Keep them"


class Stage(QWidget):
    ended = Signal()

    def __init__(self, home: Bench, tab: str, state: Mapping[str, str], window: QWidget) -> None:
        """Without saved views it shows `tab` in `state`."""
        super().__init__(window, Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setWindowTitle("Presentation")
        self.setFont(scaled(window.font(), min(2.4, max(1.4, window.screen().size().height() / 540))))
        self._home, self.bench = home, Bench(self)
        self._slides = self._named_slides = (
            home.market.workspace.views or add_view(home.market, tab, state, "").workspace.views
        )
        self._named: Market | None = None
        """The market with its names, while an anonymous copy is shown."""
        self.index = 0
        self._views: dict[str, View] = {}
        self._stack = QStackedWidget()
        self.title = Label(role="muted")
        self.caption, self.place = Label(role="heading", wrap=True, size=1.3), Label(role="muted")
        self.results = ResultsPane(self.bench, brief=True)
        self._keys: dict[int, Callable[[], object]] = {
            Qt.Key.Key_Right: partial(self.step, 1),
            Qt.Key.Key_Left: partial(self.step, -1),
            Qt.Key.Key_PageDown: partial(self.step, 1),
            Qt.Key.Key_PageUp: partial(self.step, -1),
            Qt.Key.Key_Down: lambda: self.go_to(self.index + 1),
            Qt.Key.Key_Up: lambda: self.go_to(self.index - 1),
            Qt.Key.Key_Home: partial(self.go_to, 0),
            Qt.Key.Key_End: partial(self.go_to, len(self._slides) - 1),
            Qt.Key.Key_Escape: self.close,
        }
        action(self, "Undo", self.bench.document.undo_stack.undo, keys=QKeySequence.StandardKey.Undo)
        self.anonymous = action(
            self, "Anonymous (Ctrl+Shift+H)", self._switch, "incognito", keys="Ctrl+Shift+H"
        )
        self.anonymous.setCheckable(True)
        self.anonymous.setChecked(home.market.workspace.report.anonymous)
        buttons = (
            self.anonymous,
            action(self, "Back (←)", partial(self.step, -1), "chevron-left"),
            action(self, "Next (→)", partial(self.step, 1), "chevron-right"),
            action(self, "Leave (Esc)", self.close, "close"),
        )
        footer = row((self.title, 1), self.place, *map(tool_button, buttons), spacing=10)
        self.setLayout(column(self.caption, (row((self._stack, 2), (self.results, 1)), 1), footer, margin=18))
        self.title.setMinimumWidth(1)
        self.results.setFont(self.font())
        self.setFocus()
        self.bench.solving.changed.connect(self._show_place)
        self.bench.selection.changed.connect(self._show_place)
        self._open(home.market)
        # The views use the arrow keys too, but here they belong to the speaker.
        application = QApplication.instance()
        assert application
        application.installEventFilter(self)

    def _switch(self) -> None:
        self._open(self._named or self.bench.market)

    def _open(self, market: Market) -> None:
        """The slide in front, afresh, with or without the market's names."""
        self._named, self._slides, name = None, self._named_slides, self._home.document.name
        if self.anonymous.isChecked():
            self._named, market = market, with_views(replace(market, title=name), self._slides)
            market = anonymous(market, bids=market.workspace.report.bids)
            self._slides, name = market.workspace.views, market.title
        while self._views:
            _, view = self._views.popitem()
            cancel_jobs(view)
            self._stack.removeWidget(view)
            view.deleteLater()
        self.title.setText(name)
        self.bench.document.open(viewed(market, self._slides[self.index]))
        self._show(self._slides[self.index])

    def step(self, step: int) -> None:
        """To the next or previous round, and past the last or first to another view."""
        timeline = self._timeline()
        now = timeline.index(self.bench.selection.picked.round)
        if 0 <= now + step < len(timeline):
            self.bench.selection.pick(round=now + step)
        else:
            self.go_to(self.index + step, at_end=step < 0)

    def go_to(self, index: int, *, at_end: bool = False) -> None:
        if 0 <= index < len(self._slides) and index != self.index:
            self.index = index
            self.bench.document.edit("show another view", viewed(self.bench.market, self._slides[index]))
            self._show(self._slides[index], at_end=at_end)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if not (kind in _WATCHED and isinstance(watched, QWidget) and watched.window() is self):
            return False
        if kind == QEvent.Type.Show and not watched.testAttribute(Qt.WidgetAttribute.WA_SetFont):
            # Under a style sheet, a widget does not take the font of the parent that it is given.
            watched.setFont(self.font())
        if not (isinstance(event, QKeyEvent) and (command := self._keys.get(event.key()))):
            return False
        event.accept()
        if kind == QEvent.Type.KeyPress:
            command()
        return True

    def closeEvent(self, event: QCloseEvent) -> None:
        before = self._home.market
        after = viewed(self._named or self.bench.market, add_view(before, "", {}, "").workspace.views[-1])
        if after != before:
            message = "You changed the market while presenting. Your own copy is still as it was."
            answer = ask(self, "Discard the changes?", message, ["Discard them", _KEEP, CANCEL])
            if answer == CANCEL:
                event.ignore()
                return
            if answer == _KEEP:
                self._home.document.edit("changes made while presenting", after)
        self.bench.solving.shut_down()
        cancel_jobs(self)
        self.ended.emit()

    def _show(self, slide: SavedView, *, at_end: bool = False) -> None:
        tab = slide.tab if slide.tab in TABS else "prices"
        if tab not in self._views:
            self._views[tab] = make_view(tab, self.bench)
            self._stack.addWidget(self._views[tab])
            self._views[tab].setFont(self.font())
            self._views[tab].present()
        self.bench.document.undo_stack.clear()
        self.bench.selection.pick(package=None)
        self._stack.setCurrentWidget(self._views[tab])
        self._views[tab].return_to(slide, None if at_end else 0)
        self.caption.setText(slide.caption or self.title.text())
        if not (self.bench.outcome or self.bench.solving.busy):
            self.bench.solving.run()
        self._show_place()

    def _timeline(self) -> Timeline:
        tab = self._slides[self.index].tab
        return Timeline(self.bench.outcome if tab in _WITH_ROUNDS else None, sealed=tab == "rounds")

    def _show_place(self) -> None:
        slide, timeline = self._slides[self.index], self._timeline()
        parts = [
            f"Scenario: {slide.scenario}" if slide.scenario else "",
            timeline.title(timeline.index(self.bench.selection.picked.round)),
            f"View {self.index + 1} of {len(self._slides)}" if self._slides[1:] else "",
        ]
        self.place.setText("   ·   ".join(filter(None, parts)))
        self.results.setVisible(slide.tab in _WITH_RESULT)
