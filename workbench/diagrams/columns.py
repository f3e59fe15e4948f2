"""Ranked bids as columns under a stepped curve."""

import textwrap
from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF, QRectF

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
    """At most two corners for each column of pixels."""
    points = np.stack([np.repeat(ends, 2)[1:], np.append(np.repeat(prices, 2), last)], axis=1)
    box = frame.box.adjusted(-9, -9, 9, 9)
    pixels = np.clip(frame.pixels(points), (box.left(), box.top()), (box.right(), box.bottom()))
    moves = np.diff(np.floor(pixels[:, 0])) != 0
    kept: Floats = pixels[np.append(True, moves) | np.append(moves, True)]
    return kept


def paint_columns(
    brush: Brush, frame: Frame, steps: Floats, floor: float, *, owned: bool = True
) -> list[tuple[QRectF, int]]:
    """One for each row of first unit, last unit, price, owner and standing. Returns each with its row.

    Where steps are narrower than two pixels, some stand for their neighbours. Unless `owned`, all look alike.
    """
    rows = np.flatnonzero((steps[:, 1] > frame.left) & (steps[:, 0] < frame.right))
    corners, colours = frame.pixels(steps[rows][:, [0, 2]]), brush.colours
    picked, coloured = brush.look.bidder if owned else None, owned and len(rows) <= _MOST_COLOURED
    first = np.unique(corners[:, 0] // 2, return_index=True)[1]
    rights = np.append(corners[first[1:], 0], frame.pixels(steps[rows[-1:]][:, [1, 2]])[:, 0])
    columns = []
    for (left, top), right, row in zip(
        corners[first].tolist(), rights.tolist(), rows[first].tolist(), strict=True
    ):
        owner, standing = map(int, steps[row, 3:5])
        box = QRectF(QPointF(left, min(top, floor)), QPointF(right, floor)) & frame.box
        depth = DEPTHS[BidStanding(standing)] + 0.14 * (owner == picked)
        colour = colours.nth(owner) if coloured or owner == picked else colours.accent
        gap = 1.0 if box.width() > 6 else -0.5
        brush.painter.fillRect(box.adjusted(0, 0, -gap, 0), mix(colours.surface, colour, depth))
        columns.append((box, row))
    return columns


def name_column(brush: Brush, box: QRectF, name: str, owner: int) -> None:
    """Across the column, or up it if it is narrow. A name is written whole or not at all."""
    if min(box.width(), box.height()) < brush.line_height:
        return
    colour, size = mix(brush.colours.nth(owner), brush.colours.text, 0.55), brush.measure([name])
    upright = size.width() + 6 > box.width()
    for lines in _wrappings(name):
        size = brush.measure(lines).transposed() if upright else size
        if size.width() > box.width():
            return
        lefts = (box.left() + share * (box.width() - size.width()) for share in (0.5, 0.15, 0.85))
        tops = np.arange(box.top() + 8, box.bottom() - size.height() - 2, 8)
        if spot := brush.claim(QRectF(QPointF(left, top), size) for left in lefts for top in tops):
            brush.painter.save()
            brush.painter.translate(spot.center())
            brush.painter.rotate(-90 * upright)
            brush.write(QRectF(), lines, colour)
            brush.painter.restore()
        if spot or not upright:
            return


def _wrappings(name: str) -> Iterator[list[str]]:
    """On one line, and then on ever shorter ones."""
    lines = [name]
    while True:
        yield lines
        shorter = textwrap.wrap(name, max(1, max(map(len, lines)) - 1), break_long_words=False)
        if shorter in ([], lines):
            return
        lines = shorter
