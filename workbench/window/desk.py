"""The three panes in which an open market is edited, pictured and read."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from solvers.market.scenarios import viewed
from solvers.market.workspace import SavedView
from workbench.editors.panel import MarketPanel
from workbench.present.saved_views import SavedViews, ask_to_save_view
from workbench.results.pane import ResultsPane
from workbench.state.bench import Bench
from workbench.state.jobs import cancel_jobs
from workbench.state.sales import SALES
from workbench.window.tabs import Tabs


class Desk(QSplitter):
    def __init__(self, bench: Bench, panel: MarketPanel, results: ResultsPane) -> None:
        super().__init__()
        self._bench = bench
        self.panel, self.tabs, self.results = panel, Tabs(bench), results
        self._panes: tuple[QWidget, ...] = (self.panel, self.tabs, self.results)
        self.setHandleWidth(1)
        self.setChildrenCollapsible(False)
        for index, (pane, stretch) in enumerate(zip(self._panes, (1, 5, 1), strict=True)):
            self.addWidget(pane)
            self.setStretchFactor(index, stretch)
        self.setSizes([320, 618, 340])
        self._by_hand = False
        self.splitterMoved.connect(self._leave_to_user)

    def start_afresh(self) -> None:
        """Nothing of one project, neither a result nor work on one, may reach the next."""
        cancel_jobs(self)
        self.tabs.drop_views()

    def share_width(self) -> None:
        """As suits the kind of sale, until the user does."""
        market = self._bench.market
        if not self._by_hand and self.panel.isVisible():
            (left, middle, right), width = self.sizes(), SALES[market.sale].width
            width += max(0, self.width() - 1280) // 7
            self.setSizes([width, left + middle - width, right])

    def show_first_view(self) -> None:
        """For a market just opened: its first saved view that shows it as it is, or else the usual one."""
        market = self._bench.market
        fitting = (
            view for view in market.workspace.views if viewed(market, view).workspace == market.workspace
        )
        self.tabs.open_on(next(fitting, SavedView(tab=self.tabs.first)))
        if market.goods:
            self.tabs.view.setFocus()
        else:
            self._bench.place_requested.emit(("goods",))

    def _leave_to_user(self) -> None:
        self._by_hand = True

    def save_view(self) -> None:
        ask_to_save_view(self, self._bench, self.tabs.name, self.tabs.view.snapshot())

    def arrange_views(self) -> None:
        dialog = SavedViews(self, self._bench, self._go_to)
        dialog.exec()
        dialog.deleteLater()

    def _go_to(self, view: SavedView) -> None:
        self._bench.document.edit("go to a saved view", viewed(self._bench.market, view))
        self.tabs.bring_up(view.tab).return_to(view)

    def show_sides(self, shown: bool) -> None:
        self.panel.setVisible(shown)
        self.results.setVisible(shown)

    def focus_next_pane(self) -> None:
        focus = QApplication.focusWidget()
        now = next((at for at, pane in enumerate(self._panes) if focus and pane.isAncestorOf(focus)), -1)
        pane = self.tabs if self.panel.isHidden() else self._panes[(now + 1) % len(self._panes)]
        for widget in (pane, *pane.findChildren(QWidget)):
            if widget.isVisible() and widget.isEnabled() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
                widget.setFocus(Qt.FocusReason.TabFocusReason)
                return
