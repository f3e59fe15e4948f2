"""The left of the window: the market's goods, its bidders and its notes."""

from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget, QWidget

from solvers.market.problem import Path
from workbench.editors.bidders import BiddersPage
from workbench.editors.goods import GoodsPage
from workbench.editors.notes import NotesPage
from workbench.state.bench import Bench
from workbench.widgets.actions import action
from workbench.widgets.layouts import column


class MarketPanel(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._bidder: int | None = None
        self._relaying = False
        self.setAccessibleName("Market")
        self.goods, self.bidders, self.notes = GoodsPage(bench), BiddersPage(bench), NotesPage(bench)
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Parts of the market")
        for page, title in ((self.goods, "Goods"), (self.bidders, "Bidders"), (self.notes, "Notes")):
            self.tabs.addTab(page, title)
        self.setLayout(column(self.tabs))
        # A shortcut works only while a widget that holds it can be seen, and the pages take turns.
        self.addActions([self.goods.add, self.bidders.add])
        self._rest = [
            action(self, "Limit the total sold…", self._going_to("capacity")),
            action(self, "Edit title and notes…", self._going_to("title")),
        ]
        bench.place_requested.connect(self.go_to)
        bench.document.opened.connect(self._open)
        bench.selection.changed.connect(self._follow_selection)
        self._open()

    def sizeHint(self) -> QSize:
        return QSize(320, 600)

    def menu_actions(self) -> list[QAction]:
        """For the Market menu, separators included. Ask again whenever the menu opens."""
        return [*self.goods.menu_actions(), *self.bidders.menu_actions(), *self._rest]

    def go_to(self, path: Path) -> None:
        """Show and focus the editor of a place in the market."""
        match path:
            case ("goods" | "capacity", *_):
                self.tabs.setCurrentWidget(self.goods)
                self.goods.go_to(path)
            case ("bidders", *_):
                self.tabs.setCurrentWidget(self.bidders)
                self.bidders.go_to(path)
            case ("title" | "notes",):
                self.tabs.setCurrentWidget(self.notes)
                self.notes.go_to(path)
            case ("packaging", *_) if not self._relaying:
                # The graph's tab is made when first shown, so it has not heard this request.
                self._relaying = True
                try:
                    self._bench.view_requested.emit("graph")
                    self._bench.place_requested.emit(path)
                finally:
                    self._relaying = False

    def _going_to(self, key: str) -> Callable[[], None]:
        return lambda: self._bench.place_requested.emit((key,))

    def _open(self) -> None:
        self._bidder = None
        self.tabs.setCurrentWidget(self.bidders if self._bench.market.bidders else self.goods)

    def _follow_selection(self) -> None:
        before, self._bidder = self._bidder, self._bench.selection.picked.bidder
        if self._bidder not in (None, before):
            self.tabs.setCurrentWidget(self.bidders)
