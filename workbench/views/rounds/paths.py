"""Prices against rounds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QRectF, Qt

from solvers.market import Bundle, Market
from solvers.market.notation import heading
from solvers.mechanisms.rounds.log import HasEconomies, PricePath, price_paths
from solvers.outcome import Outcome
from workbench.views.rounds.axes import Align, AxisSpan, Ink, RoundAxes, span_of
from workbench.widgets.theme import wash

_MOST_PRICES = 8
_MOST_ECONOMIES = 40
_MOST_NAMED = 5
"""With more marginal economies than this, only the picked bidder's has a label."""
_MOST_POINTS = 300


class PathCurve(NamedTuple):
    name: str
    rounds: NDArray[Any]
    prices: NDArray[Any]
    without: int | None = None
    """The bidder who is left out, if this is a marginal economy's price."""

    def at(self, index: int) -> float:
        return float(np.interp(index, self.rounds, self.prices))

    def between(self, first: int, last: int) -> list[tuple[float, float]]:
        """Points to draw, with rounds counted from 1. A long path is thinned."""
        stride = len(self.rounds) // _MOST_POINTS + 1
        rounds, prices = self.rounds[::stride], self.prices[::stride]
        inner = (first < rounds) & (rounds < last)
        points = zip((rounds[inner] + 1).tolist(), prices[inner].tolist(), strict=True)
        return [(first + 1, self.at(first)), *points, (last + 1, self.at(last))]


def _curve(name: str, path: PricePath, without: int | None = None) -> PathCurve:
    return PathCurve(name, np.array(path.rounds), np.array(path.prices), without)


class PathChart:
    title = "Prices round by round"

    def __init__(self, market: Market, outcome: Outcome) -> None:
        self.count, paths = len(outcome.rounds), price_paths(outcome.rounds)
        self._bidders = market.bidders
        self._axis = heading(market.words.price.capitalize(), market.notation.price)
        shown = _most_telling(paths, set(outcome.sale))
        self.prices = [_curve(market.spell(path.bundle), path) for path in shown]
        economies = outcome.rounds.economy_paths() if isinstance(outcome.rounds, HasEconomies) else {}
        # Those that end furthest from the main economy say most.
        marginal = sorted(
            (out for out in economies if out is not None), key=lambda out: economies[out].prices[-1]
        )
        self.economies = [
            _curve(f"Without {market.bidders[out].name}", economies[out], out)
            for out in marginal[:_MOST_ECONOMIES]
        ]
        notes = [f"{len(shown)} of {len(paths):,} prices are shown."] if len(shown) < len(paths) else []
        notes += ["Each dashed line is the clock price without one bidder."] if self.economies else []
        self.caption = " ".join(notes)
        curves = self.prices + self.economies
        self._up = span_of((float(end(curve.prices)) for curve in curves for end in (np.min, np.max)), 0.05)

    def paint(
        self, ink: Ink, bounds: QRectF, index: int, bidder: int | None = None, *, ahead: bool = True
    ) -> RoundAxes:
        """As of the round with this index. With `ahead`, the later rounds are shown faintly."""
        em, colours = ink.em, ink.colours.among(self._bidders)
        curves = [(curve, colours.nth(curve.without or 0)) for curve in self.economies]
        curves += [(curve, colours.ink(place)) for place, curve in enumerate(self.prices)]
        named = [
            (curve, colour)
            for curve, colour in curves
            if curve.without in (None, bidder) or len(self.economies) <= _MOST_NAMED
        ]
        widest = max((ink.metrics.horizontalAdvance(curve.name) for curve, _ in named), default=0)
        gutter = max(min(widest, bounds.width() / 4), ink.metrics.horizontalAdvance("Round") + em) + em
        ink.write(
            bounds.left(),
            bounds.top() + em / 2,
            bounds.width(),
            f"{self._axis}. {self.caption}".strip(". "),
            colours.muted,
        )
        axes = ink.axes(bounds.adjusted(0, 1.2 * em, -gutter, 0), AxisSpan(1, max(2, self.count)), self._up)
        box = axes.box
        ink.write(
            box.right() + 1.6 * em, box.bottom() + 0.8 * em, gutter, "Round", colours.muted, Align.AlignLeft
        )
        cursor = axes.at(index + 1, 0).x()
        ink.pen(wash(colours.accent, 0.6)).drawLine(QLineF(cursor, box.top(), cursor, box.bottom()))
        for curve, colour in curves:
            marginal = curve.without is not None
            width = 2.2 if not marginal or curve.without == bidder else 1.3
            style = Qt.PenStyle.DashLine if marginal else Qt.PenStyle.SolidLine
            if ahead and index < self.count - 1:
                later = axes.line(curve.between(index, self.count - 1))
                ink.pen(wash(colour, 0.22), width, style).drawPolyline(later)
            ink.pen(colour, width, style).drawPolyline(axes.line(curve.between(0, index)))
        for curve, colour in named:
            ink.dot(axes.at(index + 1, curve.at(index)), colour)
        end = self.count - 1 if ahead else index
        left = (box.right() if ahead else cursor) + 0.6 * em
        labels = sorted((axes.at(1, curve.at(end)).y(), curve.name, colour) for curve, colour in named)
        heights = _spread([height for height, _, _ in labels], em, box.bottom() - em / 4)
        for height, (_, name, colour) in zip(heights, labels, strict=True):
            ink.write(left, height, gutter - 0.6 * em, name, colour)
        return axes


def _most_telling(paths: Sequence[PricePath], sold: set[Bundle]) -> list[PricePath]:
    """The packages that are sold, and then those whose prices moved most, in their own order."""

    def interest(place: int) -> tuple[bool, float]:
        bundle, _, prices = paths[place]
        return bundle in sold, abs(prices[-1] - prices[0])

    chosen = sorted(range(len(paths)), key=interest, reverse=True)[:_MOST_PRICES]
    return [paths[place] for place in sorted(chosen)]


def _spread(heights: Sequence[float], gap: float, limit: float) -> list[float]:
    """The sorted heights, moved apart to at least the gap, with none past the limit."""
    spread = list(heights)
    for place in range(1, len(spread)):
        spread[place] = max(spread[place], spread[place - 1] + gap)
    for place in reversed(range(len(spread))):
        spread[place] = limit = min(spread[place], limit)
        limit -= gap
    return spread
