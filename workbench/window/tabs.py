"""The centre of the window: one tab a view, each made when it is first shown."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QMenu, QTabWidget

from solvers.market import Market
from solvers.market.workspace import SavedView
from workbench.reports.sections import study, with_studies
from workbench.state.bench import Bench
from workbench.state.sales import SALES
from workbench.views.base import View
from workbench.views.catalogue import TABS, make_view
from workbench.widgets.actions import action, menu_button, refill
from workbench.widgets.layouts import boxed, column, tab_after
from workbench.widgets.text import tip

_NAMES = tuple(TABS)
_LOOK_MS = 500
"""How often the views are asked for their settings, since they do not say when those change."""


class Tabs(QTabWidget):
    made = Signal(View)

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._views: dict[str, View] = {}
        bench.tab_states = lambda: {name: view.state() for name, view in self._views.items()}
        bench.document.with_settings = self._with_settings
        self._untouched: dict[str, object] = {}
        """Each view's `_settings` before the user had a hand in them."""
        self._seen: object = None
        looking = QTimer(self, interval=_LOOK_MS)
        looking.timeout.connect(self._look_at_settings)
        looking.start()
        self.setAccessibleName("Views")
        self.tabBar().setAccessibleName("Views")
        self.setElideMode(Qt.TextElideMode.ElideNone)
        for index, tab in enumerate(TABS.values()):
            self.addTab(boxed(column()), tab.title)
            self.setTabToolTip(index, tip(tab.tip))
        self.more = QMenu("More views", self, toolTipsVisible=True)
        self.more.menuAction().setIconText("More ▾")
        self.more.aboutToShow.connect(self._list_hidden)
        self.setCornerWidget(menu_button(self.more, labelled=True))
        self.currentChanged.connect(self._turned)
        bench.document.changed.connect(self._hide_others)
        bench.view_requested.connect(self.bring_up)
        bench.sweep_requested.connect(lambda path: self.bring_up("sweep").sweep(path))  # type: ignore[attr-defined]

    @property
    def name(self) -> str:
        """Of the view in front."""
        return _NAMES[self.currentIndex()]

    @property
    def first(self) -> str:
        """The view on which a project opens, unless it has saved one."""
        return "supply" if "supply" in self._needed() else SALES[self._bench.market.sale].views[0]

    @property
    def view(self) -> View:
        """The one in front."""
        if self.name not in self._views:
            self._views[self.name] = view = make_view(self.name, self._bench)
            layout = self.currentWidget().layout()
            assert layout
            layout.addWidget(view)
            self.made.emit(view)
            if settings := study(self._bench.market, self.name):
                view.restore(settings)
            view.show()
            tab_after(self.tabBar(), view)
            self._untouched[self.name] = self._settings(self.name)
        return self._views[self.name]

    def bring_up(self, name: str) -> View:
        """An unknown name, as from a newer file, leaves the view in front as it is."""
        if name in TABS:
            self.setTabVisible(_NAMES.index(name), True)
            self.setCurrentIndex(_NAMES.index(name))
        return self.view

    def open_on(self, saved: SavedView) -> None:
        """Show a project's first view, whose settings are no change of the user's."""
        self.bring_up(saved.tab).return_to(saved)
        self._untouched[self.name] = self._settings(self.name)

    def follow_kind(self) -> None:
        """Leave a view that the market, as an import has made it, does not call for."""
        if self.name not in self._usual():
            self.bring_up(self.first)

    def drop_views(self) -> None:
        self._untouched.clear()
        while self._views:
            _, view = self._views.popitem()
            view.hide()
            view.deleteLater()

    def _settings(self, name: str) -> object:
        """Those that the market keeps for the tab, and those that it shows."""
        return study(self._bench.market, name), self._views[name].state()

    def _with_settings(self, market: Market) -> Market:
        changed = [name for name, settings in self._untouched.items() if self._settings(name) != settings]
        return (
            with_studies(market, {name: self._views[name].state() for name in changed}) if changed else market
        )

    def _look_at_settings(self) -> None:
        before, self._seen = self._seen, {name: self._views[name].state() for name in self._untouched}
        if self._seen != before:
            self._bench.document.settings_changed.emit()

    def _turned(self) -> None:
        self.bring_up(self.name)
        self._hide_others()

    def _hide_others(self) -> None:
        """The tabs must fit a small screen, so those that do not apply wait under More."""
        usual = {self.name, *self._usual()}
        for index, name in enumerate(TABS):
            wanted = name in usual
            if wanted != self.isTabVisible(index):
                self.setTabVisible(index, wanted)

    def _usual(self) -> set[str]:
        return {*SALES[self._bench.market.sale].views, *self._needed()}

    def _needed(self) -> list[str]:
        market, chosen = self._bench.market, self._bench.solving.question.entry
        return [name for name, tab in TABS.items() if chosen and tab.needed(market, chosen)]

    def _list_hidden(self) -> None:
        refill(self.more)
        for index, (name, tab) in enumerate(TABS.items()):
            if not self.isTabVisible(index):
                action(self.more, tab.title, partial(self.bring_up, name)).setToolTip(tip(tab.tip))
