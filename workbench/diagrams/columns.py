"""Ranked bids as columns under a stepped curve."""

import textwrap
from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from solvers.geometry.demand import Floats
from solvers.geometry.standing import BidStanding
from workbench.diagrams.brush import Brush, mix
from workbench.diagrams.frame import Frame

_MOST_COLOURED = 150
DEPTHS = {
    BidStanding.UNKNOWN: 0.3,
    BidStanding.WINNING: 0.46,
    BidStanding.MARGINAL: 0.3,
    BidStanding.LOSING: 0.13,
}
"""How much of its bidder's colour a column has."""


def stairs(frame: Frame, ends: Floats, prices: Floats, last: float) -> Floats:
    """The corners of the first step, and of each that reaches across the edge of a pixel."""
    box = frame.box.adjusted(-9, -9, 9, 9)
    edges = frame.left + frame.per_pixel[0] * np.arange(-9, frame.box.width() + 10)
    steps = np.union1d(0, np.searchsorted(ends[1:], edges))
    steps = steps[steps < len(prices)]
    units = np.append(np.column_stack([ends[steps], ends[steps + 1]]), ends[-1])
    pixels = frame.pixels(np.column_stack([units, np.append(np.repeat(prices[steps], 2), last)]))
    return np.clip(pixels, (box.left(), box.top()), (box.right(), box.bottom()))


def paint_columns(
    brush: Brush, frame: Frame, steps: Floats, floor: float, *, owned: bool = True
) -> list[tuple[QRectF, int, QColor]]:
    """One for each row of first unit, last unit, price, owner and standing. Returns box, row and shade.

    Where steps are narrower than two pixels, some stand for their neighbours. Unless `owned`, all look alike.
    """
    rows = np.flatnonzero((steps[:, 1] > frame.left) & (steps[:, 0] < frame.right))
    colours, shade = brush.colours, cache(partial(mix, brush.colours.surface))
    picked, coloured = brush.look.bidder if owned else None, owned and len(rows) <= _MOST_COLOURED
    starts, ends = frame.across(steps[rows, 0]), frame.across(steps[rows, 1])
    drawn = rows[(np.diff(np.floor(starts / 2), prepend=-np.inf) > 0) | (ends - starts >= 2)]
    corners = frame.pixels(steps[drawn][:, [0, 2]])
    rights = np.append(corners[1:, 0], ends[-1:])
    columns = []
    for (left, top), right, row in zip(corners.tolist(), rights.tolist(), drawn.tolist(), strict=True):
        owner, standing = map(int, steps[row, 3:5])
        box = QRectF(QPointF(left, min(top, floor)), QPointF(right, floor)) & frame.box
        depth = DEPTHS[BidStanding(standing)] + 0.14 * (owner == picked)
        colour = colours.nth(owner) if coloured or owner == picked else colours.accent
        gap = 1.0 if box.width() > 6 else -0.5
        brush.painter.fillRect(box.adjusted(0, 0, -gap, 0), shade(colour, depth))
        columns.append((box, row, shade(colour, depth)))
    return columns


def name_column(brush: Brush, box: QRectF, shade: QColor, name: str, owner: int) -> None:
    """Across the column, up it if it is narrow, or over it if it is short too. Whole or not at all."""
    if box.width() < brush.line_height or not box.height():
        return
    upright = brush.measure([name]).width() + 6 > box.width()
    for lines, place in _name_places(brush, box, name, upright):
        if brush.claim([place]):
            # A line that runs across the chart passes behind the name.
            ground = shade if place.top() > box.top() else QColor(brush.colours.surface)
            brush.painter.fillRect(place.adjusted(1.5, -1, -1.5, 1), ground)
            brush.painter.save()
            brush.painter.translate(place.center())
            brush.painter.rotate(-90 * upright)
            brush.write(QRectF(), lines, mix(brush.colours.nth(owner), brush.colours.text, 0.55))
            brush.painter.restore()
            return


def _name_places(brush: Brush, box: QRectF, name: str, upright: bool) -> Iterator[tuple[list[str], QRectF]]:
    """The best first."""
    above = []
    for lines in _wrappings(name) if upright else [[name]]:
        size = brush.measure(lines).transposed() if upright else brush.measure(lines)
        if size.width() > box.width():
            break
        place = QRectF(QPointF(box.center().x() - size.width() / 2, box.top()), size)
        aside = 0.35 * (box.width() - size.width())
        for shift in (0, -aside, aside):
            for drop in np.arange(8, box.height() - size.height() - 2, 8):
                yield lines, place.translated(shift, drop)
        above.append((lines, place.translated(0, -size.height() - 3)))
    yield from above


def _wrappings(name: str) -> Iterator[list[str]]:
    """On one line, and then on ever shorter ones."""
    lines = [name]
    while True:
        yield lines
        shorter = textwrap.wrap(name, max(1, max(map(len, lines)) - 1), break_long_words=False)
        if shorter in ([], lines):
            return
        lines = shorter
