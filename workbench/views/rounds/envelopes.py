"""Each bidder's value curve under its envelope of price lines (Lahaie and Lubin 2025, Figure 1)."""

import itertools
import math
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt

from solvers.market import Market
from solvers.market.anonymity import by_alias
from solvers.mechanisms.rounds.pool_record import HasEnvelopes
from workbench.views.rounds.axes import Align, AxisSpan, Ink, span_of
from workbench.widgets.legend import Key, Legend
from workbench.widgets.theme import wash
from workbench.widgets.ticks import ticks

_PANEL = 11.5, 8
"""The least width and height of a panel, in lines of text."""
_SMALL_PANEL = 5.5, 5.5

_Line = tuple[float, float]
"""Slope and intercept."""


class EnvelopeChart:
    title = "Values and envelope prices"
    grid_title = "Envelope prices, round by round"

    def __init__(self, market: Market, rounds: HasEnvelopes, count: int) -> None:
        self._market, self._rounds, self.count = market, rounds, count
        ends = [end(path.prices) for path in rounds.economy_paths().values() for end in (min, max)]
        low, high = min(ends), max(ends)
        # Prices that stay close together would all look like one line, unless their common part is taken off.
        bases = ticks(2 * low - high, low, 2) if 0 < high - low < high / 3 else []
        self._base, base = bases[-1] if bases else (0.0, "")
        self.axes_note = "Money against units" + (f", less {base} a unit" if base else "")
        self.caption = (
            f"{self.axes_note}. A bidder's price is the lowest of its economies' lines, shifted here so "
            "that it touches the value curve at the quantities that the bidder wants."
        )

    def paint(self, ink: Ink, bounds: QRectF, index: int, picked: int | None = None) -> dict[int, QRectF]:
        """As many bidders as fit, the picked one among them. Gives each one's panel."""
        em, count = ink.em, len(self._market.bidders)
        legend = _legend(ink, bounds.width())
        area = bounds.adjusted(0, 1.5 * em, 0, -legend.height)
        across = max(1, min(count, int(area.width() / (_PANEL[0] * em))))
        down = max(1, min(math.ceil(count / across), int(area.height() / (_PANEL[1] * em))))
        shown = self._page(ink, bounds, across * down, picked)
        width, height, panels = area.width() / across, area.height() / down, {}
        for place, bidder in enumerate(shown):
            panels[bidder] = QRectF(
                area.left() + place % across * width, area.top() + place // across * height, width, height
            )
            if bidder == picked:
                ink.painter.fillRect(panels[bidder].adjusted(-2, 0, -2, 0), wash(ink.colours.highlight, 0.45))
            self._paint_panel(ink, panels[bidder].adjusted(0, 0, -0.9 * em, 0), bidder, index)
        legend.paint(ink.painter, area.bottomLeft(), ink.colours)
        return panels

    def paint_grid(
        self, ink: Ink, bounds: QRectF, index: int | None = None, picked: int | None = None
    ) -> dict[int, QRectF]:
        """A row for each bidder, and a column for each round or as many as fit. Gives the columns."""
        em, legend = ink.em, _legend(ink, bounds.width())
        area = bounds.adjusted(0, 2.6 * em, 0, -legend.height)
        across = min(self.count, max(2, int(area.width() / (_SMALL_PANEL[0] * em))))
        rounds = [round(place * (self.count - 1) / max(1, across - 1)) for place in range(across)]
        if index is not None:
            rounds[min(range(across), key=lambda place: abs(rounds[place] - index))] = index
        note = f". {across} of {self.count:,} rounds" if across < self.count else ""
        shown = self._page(ink, bounds, max(1, int(area.height() / (_SMALL_PANEL[1] * em))), picked, note)
        width, height, columns = area.width() / across, area.height() / len(shown), {}
        for place, number in enumerate(rounds):
            left = area.left() + place * width
            box = columns[number] = QRectF(left, area.top() - 1.3 * em, width, area.height() + 1.3 * em)
            if number == index:
                ink.painter.fillRect(box.adjusted(-2, 0, -2, 0), wash(ink.colours.highlight, 0.45))
            title = f"Round {number + 1:,}"
            ink.write(left, area.top() - 0.6 * em, width, title, ink.colours.text, Align.AlignHCenter)
            for down, bidder in enumerate(shown):
                panel = QRectF(left, area.top() + down * height, width - 0.6 * em, height)
                self._paint_panel(ink, panel, bidder, number)
        legend.paint(ink.painter, area.bottomLeft(), ink.colours)
        return columns

    def _page(self, ink: Ink, bounds: QRectF, room: int, picked: int | None, note: str = "") -> list[int]:
        """The bidders that are shown with the picked one. The chart's first line says which."""
        count = len(bidders := self._market.bidders)
        order = by_alias(range(count), lambda index: bidders[index].name)
        first = order.index(picked) // room * room if picked in order else 0
        shown = order[first : first + room]
        note += f". Bidders {first + 1} to {first + len(shown)} of {count}" if len(shown) < count else ""
        ink.write(
            bounds.left(), bounds.top() + ink.em / 2, bounds.width(), self.axes_note + note, ink.colours.muted
        )
        return shown

    def _paint_panel(self, ink: Ink, bounds: QRectF, bidder: int, index: int) -> None:
        em, base, panel = ink.em, self._base, self._rounds.envelope(index, bidder)
        colours = ink.colours.among(self._market.bidders)
        name, colour = self._market.bidders[bidder].name, colours.nth(bidder)
        ink.write(bounds.left() + 2, bounds.top() + 0.7 * em, bounds.width(), name, colour)
        values = [(size, worth - base * size) for size, worth in zip(panel.sizes, panel.worths, strict=True)]
        up, most = span_of((worth for _, worth in values), 0.22), max(1, panel.sizes[-1])
        axes = ink.axes(bounds.adjusted(0, 1.1 * em, 0, 0), AxisSpan(0, most), up)
        # The main economy comes last, so that it lies on top of the lines that coincide with it.
        lines = {(slope - base, intercept): economy for economy, slope, intercept in reversed(panel.lines)}
        ink.painter.save()
        ink.painter.setClipRect(axes.box.adjusted(-1, -3, 1, 1), Qt.ClipOperation.IntersectClip)
        ink.pen(wash(colours.muted, 0.3), 6).drawPolyline(axes.line(_lowest(list(lines), most)))
        for (slope, intercept), economy in lines.items():
            ends = axes.line([(0, intercept), (most, intercept + slope * most)])
            if economy is None:
                ink.pen(colours.text, 1.2).drawPolyline(ends)
            else:
                ink.pen(colours.nth(economy), 1.2, Qt.PenStyle.DashLine).drawPolyline(ends)
        ink.painter.restore()
        ink.pen(colour, 2.2).drawPolyline(axes.line(values))
        for size, worth in panel.demanded:
            ink.dot(axes.at(size, worth - base * size), colour, 4.5)


def _legend(ink: Ink, width: float) -> Legend:
    colours = ink.colours
    keys = (
        Key("Value and demand", ink.pen(colours.nth(0), 2.2).pen()),
        Key("Price quoted", ink.pen(wash(colours.muted, 0.3), 6).pen()),
        Key("With everyone", ink.pen(colours.text, 1.2).pen()),
        Key("Without one bidder", ink.pen(colours.muted, 1.2, Qt.PenStyle.DashLine).pen()),
    )
    return Legend(keys, ink.painter.font(), width, most_rows=2)


def _lowest(lines: Sequence[_Line], most: float) -> list[tuple[float, float]]:
    """The lower envelope from 0 to `most`. Every line touches it, so it bends only where neighbours cross."""
    pairs = itertools.pairwise(sorted(lines))
    crossings = ((one[1] - other[1]) / (other[0] - one[0]) for one, other in pairs if one[0] != other[0])
    sizes = sorted({0, most, *(size for size in crossings if 0 < size < most)})
    return [(size, min(slope * size + intercept for slope, intercept in lines)) for size in sizes]
