"""Each bidder's expected gain against its own shading, while the others keep their strategies."""

from collections.abc import Collection

import pyqtgraph as pg
from PySide6.QtCore import Qt

from solvers.market.anonymity import by_alias
from solvers.market.notation import heading
from solvers.studies.equilibrium.search import Equilibria, Equilibrium
from solvers.studies.equilibrium.summary import gain_curves, strategy_title
from workbench.views.studies.chart import Chart
from workbench.widgets.legend import Key
from workbench.widgets.theme import colours

TITLE = "Expected gain, by own strategy"
_MOST_LINES = 6


class GainsChart(Chart):
    """A dot marks the strategy that each has. In an equilibrium it lies at the top of its line."""

    def __init__(self, *, named: bool) -> None:
        """It need not name its lines beside a table in the same colours."""
        super().__init__(TITLE)
        self._named = named

    def show_gains(self, found: Equilibria, entry: Equilibrium, bidders: Collection[int] = ()) -> None:
        """Of these bidders, or else of those that expect most."""
        self.clear()
        curves, groups, keys = gain_curves(found, entry), entry.game.players, []
        palette = colours().among(found.market.bidders)
        picked = [at for at in range(len(curves)) if set(groups[at]) & set(bidders)]
        by_gain = sorted(picked or range(len(curves)), key=lambda at: -entry.curves[at].own)
        for player in sorted(by_gain[:_MOST_LINES]):
            (tried, gains, own), colour = curves[player], palette.nth(groups[player][0])
            self.addItem(pg.PlotCurveItem(tried, gains, pen=self.pen(colour)))
            self.addItem(pg.ScatterPlotItem([tried[own]], [gains[own]], size=9, pen=None, brush=colour))
            # A key for each, since a legend would cut a list of names short.
            names = by_alias(found.market.bidders[index].name for index in groups[player])
            names = [f"{names[0]} and {len(names) - 1:,} more"] if names[2:] else names
            keys += [Key(name, self.pen(colour)) for name in names] * self._named
        if curves:
            sincere = self.pen(colours().muted, 1.5, Qt.PenStyle.DotLine)
            self.addItem(pg.InfiniteLine(float(found.search.by == "factor"), pen=sincere), ignoreBounds=True)
            keys.append(Key("Sincere", sincere))
        self.set_heading("" if curves else "Not yet tested", keys)
        for side in ("left", "bottom"):
            self.showAxis(side, bool(curves))
        gain = heading("Expected gain", found.market.notation.money)
        self.set_titles(f"{strategy_title(found)}, the others fixed", gain)
