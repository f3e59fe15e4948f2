"""How much the boxes of the cost graph can say, and still be read in the room that there is."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from solvers.market import Market
from solvers.market.graph_layout import Layout, Size, overlaps
from solvers.market.model import Position
from solvers.market.problem import Path
from workbench.editors.canvas.drawing import CardRow
from workbench.editors.canvas.painting import ROW_HEIGHT, text_width
from workbench.editors.graph.names import NAMINGS

LEGIBLE = 0.84
"""The least zoom at which the type is still read with ease."""
_NEARLY = 0.93
"""Where nothing is legible, fuller words are worth this much of the best zoom."""
_PADDING, _GAP, _WIDEST_GAP = 10, (5, 24), (24, 56)
_NARROWEST, _ROOMY, _WIDEST = 44, 108, 200
_MOST_TRIED = 64
"""A graph of more boxes is never legible all at once, so only the briefest wording is tried."""


class Text(NamedTuple):
    """What a box says beneath its name."""

    costs: tuple[CardRow, ...]
    sale: CardRow


class Fit(NamedTuple):
    rows: Mapping[Path, tuple[CardRow, ...]]
    sizes: Mapping[Path, Size]
    longest: int
    """The most boxes in a row."""

    def cells(self, gap: Size = _GAP) -> dict[Path, Size]:
        return {at: (width + gap[0], height + gap[1]) for at, (width, height) in self.sizes.items()}


def fit(
    market: Market, layout: Layout, texts: Mapping[Path, Text], room: Size
) -> tuple[Fit, dict[Path, Position]]:
    """The fullest wording that is legible or, where the user has placed the boxes, that keeps them apart."""

    def zoom(one: Fit) -> float:
        width, height = layout.extent(one.cells(), one.longest)
        return min(room[0] / (width or 1), room[1] / (height or 1))

    def suits(one: Fit) -> bool:
        if layout.placed and len(texts) <= _MOST_TRIED:
            return overlaps(layout.placed, one.sizes) <= 1
        return zoom(one) >= LEGIBLE

    fits, again = itertools.tee(_fits(market, layout, texts, room[0]))
    if not (chosen := next(filter(suits, fits), None)):
        zooms = [(one, zoom(one)) for one in again]
        best = max(scale for _, scale in zooms)
        chosen = next(one for one, scale in zooms if scale >= _NEARLY * best)
    # What room is left over goes between the boxes, where the links run.
    extent, scale = layout.extent(chosen.cells(), chosen.longest), min(1.1, zoom(chosen))
    counts = layout.extent(dict.fromkeys(texts, (1, 1)), chosen.longest)
    across, down = (
        min(most, gap + (side / scale - taken) // (count or 1))
        for gap, most, side, taken, count in zip(_GAP, _WIDEST_GAP, room, extent, counts, strict=True)
    )
    return chosen, layout.arrange(chosen.cells((across, down)), chosen.longest)


def _fits(market: Market, layout: Layout, texts: Mapping[Path, Text], width: float) -> Iterator[Fit]:
    """The fullest first. The sale is given up first, then one row to a level, and then the goods' names."""
    widest, few = max(map(len, layout.levels), default=1), len(texts) <= _MOST_TRIED
    lengths = dict.fromkeys(math.ceil(widest / rows) for rows in range(1, 9))
    for naming in NAMINGS if few else NAMINGS[-1:]:
        names = naming(market, layout)
        for longest in lengths if few else [math.ceil(1.6 * math.sqrt(len(texts)))]:
            for with_sale in (True, False) if few else (False,):
                rows, sizes = dict[Path, tuple[CardRow, ...]](), dict[Path, Size]()
                for level in layout.levels:
                    share = width / math.ceil(len(level) / math.ceil(len(level) / longest)) - _GAP[0]
                    rest = {at: (*texts[at].costs, *[texts[at].sale] * with_sale) for at in level}
                    # Room is kept for a usual sale, so that solving moves nothing.
                    least = max(_ROOMY if with_sale else _NARROWEST, _width(rest))
                    inner = max(least, min(_WIDEST, share / LEGIBLE if few else _WIDEST)) - _PADDING
                    own = {at: (*_wrapped(names[at], int(inner)), *rest[at]) for at in level}
                    size = max(least, _width(own)), ROW_HEIGHT * max(map(len, own.values())) + _PADDING + 2
                    rows |= own
                    sizes |= dict.fromkeys(level, size)
                yield Fit(rows, sizes, longest)


def _width(boxes: Mapping[Path, Sequence[CardRow]]) -> float:
    return _PADDING + max(text_width(row.text, row.bold) for rows in boxes.values() for row in rows)


@lru_cache(maxsize=4096)
def _wrapped(pieces: tuple[str, ...], width: int) -> tuple[CardRow, ...]:
    lines = list(pieces[:1])
    for piece in pieces[1:]:
        if text_width(joined := f"{lines[-1]} {piece}", True) <= width:
            lines[-1] = joined
        else:
            lines.append(piece)
    lines = lines if len(lines) <= 5 else [*lines[:4], "+ …"]
    return tuple(CardRow(line if len(line) <= 40 else f"{line[:39]}…", bold=True) for line in lines)
