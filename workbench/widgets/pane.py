"""The base of every widget that shows the open market."""

import itertools
from collections.abc import Sequence

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from workbench.state.bench import Bench
from workbench.widgets.theme import colours, theme

_DRAG_MS = 200
_FEW_BIDDERS = 16
_TURNS_MS = itertools.cycle((60, 120, 180, 240))


def identical(these: Sequence[object], those: Sequence[object]) -> bool:
    """Whether they are the very same objects. Comparing large markets by value would be slow."""
    return list(map(id, these)) == list(map(id, those))


class Pane(QWidget):
    """Calls `refresh` whenever what it shows may have changed, but only while it can be seen."""

    keeps_pace = False
    """Whether it follows every move of a drag in another pane. Otherwise it does so five times a second."""
    takes_turns = True
    """Whether it may show a large market's new result a moment late, so that not all panes work at once."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        self._shown: tuple[object, ...] = ()
        self._later = QTimer(self, singleShot=True)
        self._later.timeout.connect(self._refresh_if_due)
        for source in (bench.document, bench.selection, bench.parts, theme()):
            source.changed.connect(self._changed)
        bench.solving.changed.connect(self._solving_changed)

    def refresh(self) -> None:
        """Show the bench as it is now."""
        raise NotImplementedError

    def watched(self) -> tuple[object, ...]:
        """What it shows, compared by identity. A pane that shows less may say so, and is refreshed less."""
        solving = self.bench.solving
        work = solving.result, solving.problems, solving.refusal, solving.busy
        return self.bench.market, *work, self.bench.selection.picked, self.bench.parts.shown, colours()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh_if_due()

    def _solving_changed(self) -> None:
        bench = self.bench
        large = len(bench.market.bidders) > _FEW_BIDDERS and not bench.dragger
        if not (self.takes_turns and large and bench.outcome and self.isVisible()):
            self._changed()
        elif not self._later.isActive():
            self._later.start(next(_TURNS_MS))

    def _changed(self) -> None:
        if self.keeps_pace or self.bench.dragger in (None, self):
            self._refresh_if_due()
        elif not self._later.isActive():
            self._later.start(_DRAG_MS)

    def _refresh_if_due(self) -> None:
        if self.isVisible():
            before, self._shown = self._shown, self.watched()
            if not identical(before, self._shown):
                self.refresh()
