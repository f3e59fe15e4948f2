"""The main window. It only wires its parts together."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from PySide6.QtCore import QByteArray, QMimeData, QSettings, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from workbench.state.bench import Bench
from workbench.state.jobs import cancel_jobs
from workbench.state.solving import is_large
from workbench.views.base import View
from workbench.widgets.actions import action
from workbench.widgets.dialogs import CANCEL, ask
from workbench.widgets.layouts import boxed, column
from workbench.window.anonymous import AnonymousSwitch
from workbench.window.controls import Controls, ToolBar
from workbench.window.files import Files
from workbench.window.furnishing import Furnishing
from workbench.window.gallery.page import Gallery
from workbench.window.menus import Menus
from workbench.window.notices import Notices
from workbench.window.status import StatusBar

if TYPE_CHECKING:
    from workbench.importing.actions import ImportActions
    from workbench.present.stage import Stage
    from workbench.reports.actions import ReportActions
    from workbench.window.desk import Desk

_BREATH_MS = 70
"""A large market's panes and first view are shown in turn, with pauses for painting and for input."""


class MainWindow(QMainWindow):
    """What only an open market needs is made after the window is shown, which keeps the start quick."""

    _all: ClassVar[list["MainWindow"]] = []

    def __init__(self) -> None:
        super().__init__()
        self.bench = bench = Bench(self)
        self.files = Files(bench, self)
        self.controls = Controls(bench, self)
        self.notices = Notices(bench, self.files)
        self.status = StatusBar(bench)
        self.status.watch(self.files.runner, "Open")
        # Not cancelled: a save that has reached the disk must still be heard from.
        self.status.watch(self.files.saving.runner, "Save", self.files.saving.runner.interrupt)
        self.gallery = Gallery(self.files)
        self.show_gallery = action(self, "&Examples", self._turn_page, "view-grid-outline", keys="Ctrl+E")
        self.show_gallery.setToolTip("Examples and recent files (Ctrl+E)")
        self.present = action(self, "&Present", self._present, "presentation-play", keys="F5")
        self.present.setToolTip("Full screen, for an audience (F5)")
        self.stage: Stage | None = None
        self.anonymous = AnonymousSwitch(self)
        self.begun = False
        """Whether it has a market, shown or not."""
        self._furnishing = Furnishing(bench, self)
        self._furnishing.made.connect(self._place_desk)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.gallery)
        self.setCentralWidget(boxed(column(self.notices, (self._pages, 1), spacing=0)))
        self.setStatusBar(self.status)
        self.menus = Menus(self)
        self.setAcceptDrops(True)

        bench.document.opened.connect(self._market_opened)
        for signal in (bench.document.changed, bench.document.settings_changed, bench.document.saved):
            signal.connect(self._retitle)
        bench.import_requested.connect(lambda: self.importing.menu_actions()[0].trigger())
        self.gallery.left.connect(self._turn_page)
        self.files.import_needed.connect(lambda path: self.importing.import_file(path, opening=True))

    @classmethod
    def opened(cls) -> "MainWindow":
        """A new window on the screen, as large as the last one."""
        window = cls()
        cls._all.append(window)
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        geometry = QSettings().value("geometry")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            room = window.screen().availableSize()
            window.resize(min(1440, room.width() - 40), min(860, room.height() - 60))
            if room.height() < 920:
                window.setWindowState(Qt.WindowState.WindowMaximized)
        window.show()
        window._furnishing.begin()
        return window

    @classmethod
    def keep_all_work(cls) -> None:
        for window in cls._all:
            window.files.autosave.write_now()

    @property
    def at_desk(self) -> bool:
        """Whether a market is shown, and not the gallery."""
        return self._pages.currentIndex() == 1

    @property
    def desk(self) -> "Desk":
        return self._furnishing.desk

    @cached_property
    def toolbar(self) -> ToolBar:
        toolbar = ToolBar(self.bench, self.controls, self.show_gallery, self.present)
        self.addToolBar(toolbar)
        return toolbar

    @cached_property
    def importing(self) -> "ImportActions":
        from workbench.importing.actions import ImportActions

        importing = ImportActions(self.bench, self)
        importing.imported.connect(lambda: self._show_desk(True))
        importing.imported.connect(lambda: self.desk.tabs.follow_kind())
        return importing

    @cached_property
    def reporting(self) -> "ReportActions":
        from workbench.reports.actions import ReportActions

        reporting = ReportActions(self.bench, self)
        self.status.watch(reporting.runner, "Save")
        return reporting

    def closeEvent(self, event: QCloseEvent) -> None:
        if (self.stage and not self.stage.close()) or not (self._report_done() and self.files.may_close()):
            event.ignore()
            return
        QSettings().setValue("geometry", self.saveGeometry())
        self.bench.solving.shut_down()
        cancel_jobs(self)
        self.files.autosave.discard()
        self.notices.release_drafts()
        if self in self._all:
            self._all.remove(self)
        event.accept()

    def _report_done(self) -> bool:
        """Waits for a report or export that is being written. Returns whether the window may then close."""
        if not (self.begun and (runner := self.reporting.runner).busy):
            return True
        heading, drop = "A file is still being written.", "Close without it"
        message = "The window will close as soon as it is saved."
        answer = ask(self, heading, message, [drop, CANCEL], until=runner.busy_changed)
        return answer == drop if runner.busy else not runner.failed

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.acceptProposedAction()
            self.files.open(path)

    def _place_desk(self, desk: "Desk") -> None:
        desk.tabs.made.connect(self._watch)
        self._pages.addWidget(desk)
        self.toolbar.hide()

    def _watch(self, view: View) -> None:
        for page in (view, *view.findChildren(View)):
            self.status.watch(page.runner, page.accessibleName(), page.stop)

    def _market_opened(self) -> None:
        self.desk.start_afresh()
        if not is_large(self.bench.market):
            self._show_sides()
            self.desk.show_first_view()
        else:
            editors = self.desk.panel.tabs
            editors.hide()
            self._in_turn(self._show_sides, editors.show, self._show_view_if_none)

    def _in_turn(self, first: Callable[[], object], *rest: Callable[[], object]) -> None:
        def step() -> None:
            first()
            if rest:
                self._in_turn(*rest)

        QTimer.singleShot(_BREATH_MS, self, step)

    def _show_view_if_none(self) -> None:
        if not self.bench.tab_states():  # The user may have been quicker.
            self.desk.show_first_view()

    def _show_sides(self) -> None:
        self._show_desk(True)
        self.desk.share_width()

    def _turn_page(self) -> None:
        self._show_desk(self.begun and not self.at_desk)

    def _show_desk(self, shown: bool) -> None:
        if shown or self.begun:
            self.begun = True
            self.toolbar.setVisible(shown)
            self.notices.remark.setVisible(shown and self.notices.remark.isVisible())
            self.gallery.offer_return(self.bench.document.name)
            self._pages.setCurrentWidget(self.desk if shown else self.gallery)
            self.menus.follow()

    def _retitle(self) -> None:
        document = self.bench.document
        name = document.path.name if document.path else document.name
        # Qt shows "[*]" as the mark of unsaved work, and a doubled one as text.
        self.setWindowTitle(name.replace("[*]", "[*][*]") + " [*]")
        self.setWindowModified(document.modified)

    def _present(self) -> None:
        from workbench.present.stage import Stage

        if self.at_desk and not self.stage:
            self.stage = Stage(self.bench, self.desk.tabs.name, self.desk.tabs.view.state(), self)
            self.stage.ended.connect(self._presented)
            self.stage.showFullScreen()
            self.stage.activateWindow()

    def _presented(self) -> None:
        self.stage = None
        self.activateWindow()


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
