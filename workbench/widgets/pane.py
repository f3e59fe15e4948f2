"""The base of every widget that shows the open market."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from workbench.state.bench import Bench
from workbench.widgets.theme import colours, theme


class Pane(QWidget):
    """Calls `refresh` whenever what it shows may have changed, but only while it can be seen."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        self._shown: tuple[object, ...] = ()
        for source in (bench.document, bench.solving, bench.selection, theme()):
            source.changed.connect(self._refresh_if_due)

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

    def _refresh_if_due(self) -> None:
        if self.isVisible():
            before, self._shown = self._shown, self.watched()
            if list(map(id, before)) != list(map(id, self._shown)):
                self.refresh()
