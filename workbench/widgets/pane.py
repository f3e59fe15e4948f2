"""The base of every widget that shows the open market."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from workbench.state.bench import Bench
from workbench.widgets.theme import colours, theme

_DRAG_MS = 200


class Pane(QWidget):
    """Calls `refresh` whenever what it shows may have changed, but only while it can be seen."""

    keeps_pace = False
    """Whether it follows every move of a drag in another pane. Otherwise it does so five times a second."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        self._shown: tuple[object, ...] = ()
        self._later = QTimer(self, singleShot=True, interval=_DRAG_MS)
        self._later.timeout.connect(self._refresh_if_due)
        for source in (bench.document, bench.solving, bench.selection, theme()):
            source.changed.connect(self._changed)

    def refresh(self) -> None:
        """Show the bench as it is now."""
        raise NotImplementedError

    def watched(self) -> tuple[object, ...]:
        """What it shows, compared by identity. A pane that shows less may say so, and is refreshed less."""
        solving = self.bench.solving
        work = solving.result, solving.problems, solving.refusal, solving.busy
        return self.bench.market, *work, self.bench.selection.picked, colours()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh_if_due()

    def _changed(self) -> None:
        if self.keeps_pace or self.bench.dragger in (None, self):
            self._refresh_if_due()
        elif not self._later.isActive():
            self._later.start()

    def _refresh_if_due(self) -> None:
        if self.isVisible():
            before, self._shown = self._shown, self.watched()
            if list(map(id, before)) != list(map(id, self._shown)):
                self.refresh()
