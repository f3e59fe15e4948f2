"""View › Anonymous: a second window on an anonymous copy stands in for this one, which loses nothing."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject

from solvers.market.anonymity import anonymous, by_alias
from solvers.market.workspace import SavedView
from workbench.widgets.actions import action

if TYPE_CHECKING:
    from workbench.window.main import MainWindow


class AnonymousSwitch(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.stand_in: MainWindow | None = None
        self._home: MainWindow | None = None
        """In a stand-in, the window with the names."""
        self.command = action(window, "Anon&ymous", self._switch, "incognito", keys="Ctrl+Shift+H")
        self.command.setCheckable(True)

    def _switch(self) -> None:
        self.command.setChecked(self._home is not None)
        if self._home:
            self._window.close()
            return
        home = self._window
        self.stand_in = other = home.opened()
        other.notices.release_drafts()
        other.restoreGeometry(home.saveGeometry())
        other.anonymous.stand_in_for(home, bids=False)
        home.hide()

    def stand_in_for(self, home: "MainWindow", *, bids: bool) -> None:
        window, tabs, market = self._window, home.desk.tabs, home.bench.market
        if self._home:
            if not window.files.may_close():
                return
            window.bench.document.opened.disconnect(self._go_home)
        # The view in front is taken along as a saved one, since its settings may hold names too.
        view = SavedView(tab=tabs.name, state=tuple(tabs.view.snapshot().items()))
        workspace = replace(market.workspace, views=(*market.workspace.views, view))
        copy = anonymous(replace(market, title=home.bench.document.name, workspace=workspace), bids=bids)
        *views, view = copy.workspace.views
        window.bench.document.open(replace(copy, workspace=replace(copy.workspace, views=tuple(views))))
        window.desk.tabs.open_on(view)
        if copy.bidders and window.bench.selection.picked.bidder is None:
            # The panes would otherwise show which is the project's first.
            index, _ = by_alias(enumerate(copy.bidders), lambda entry: entry[1].name)[0]
            window.bench.selection.pick(bidder=index)
        self._home = home
        self.command.setChecked(True)
        window.bench.document.opened.connect(self._go_home)
        window.installEventFilter(self)
        other = (
            f"{'Hide' if bids else 'Show'} individual bids",
            lambda: self.stand_in_for(home, bids=not bids),
        )
        text = "Anonymous. This is a copy: what you change here does not reach your project."
        window.notices.anonymity.say(text, offers=[other, ("Back to the names", window.close)])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Hide and not event.spontaneous():
            self._go_home()
        return False

    def _go_home(self) -> None:
        """When the stand-in closes, or is given another project."""
        if home := self._home:
            self._home = home.anonymous.stand_in = None
            self._window.bench.document.opened.disconnect(self._go_home)
            self._window.notices.anonymity.hide()
            self.command.setChecked(False)
            home.show()
