"""What the window and Present mode ask of a centre tab."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from solvers.market.workspace import SavedView
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.views.exhibit import Exhibit
from workbench.widgets.figure import Figure
from workbench.widgets.pane import Pane

_BIDDER, _ROUND = "picked bidder", "picked round"


class View(Pane):
    """Made as `View(bench)` when first shown. Present and reports make their own, on a copy of the bench.

    A view lives for one project. Opening another cancels its jobs and deletes it.
    """

    long_running = False
    """Whether its work can take hours, so that leaving the project in the middle of it asks first."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        # A click on a chart then ends the typing in a cell, even if the chart takes no focus itself.
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.runner = JobRunner(self)
        """For work that the user waits for. The status bar shows it, whichever tab is in front."""

    def stop(self) -> None:
        """The user stops the work on `runner`."""
        self.runner.cancel()

    def menu_actions(self) -> list[QAction]:
        """Its commands, which the View menu lists while it is in front."""
        return []

    def state(self) -> dict[str, str]:
        """Its settings, such as the axes, for a saved view."""
        return {}

    def restore(self, state: Mapping[str, str]) -> None:
        """Return to saved settings, as far as they still fit the market."""

    def snapshot(self) -> dict[str, str]:
        """Its `state`, with the bidder and the round that are picked."""
        picked, state = self.bench.selection.picked, self.state()
        if picked.bidder is not None:
            state[_BIDDER] = self.bench.market.bidders[picked.bidder].name
        if picked.round is not None:
            state[_ROUND] = str(picked.round + 1)
        return state

    def return_to(self, saved: SavedView, usual_round: int | None = None) -> None:
        """The inverse of `snapshot`. If it has no round, the usual one is picked; None is the end."""
        state, names = dict(saved.state), [bidder.name for bidder in self.bench.market.bidders]
        name, number = state.pop(_BIDDER, None), state.pop(_ROUND, "")[:12]
        self.bench.selection.pick(
            bidder=names.index(name) if name in names else None,
            round=max(0, int(number) - 1) if number.isdecimal() else usual_round,
        )
        self.restore(state)

    def figure(self) -> Figure | None:
        """Its picture as it is shown, in light colours."""
        return None

    def exhibit(self) -> Exhibit:
        """What it shows, for a report. It is asked once `present` and `restore` have had their effect."""
        return Exhibit([self.figure()])

    def present(self) -> None:
        """Hide editing controls for good. The widget's font is already the large one."""
