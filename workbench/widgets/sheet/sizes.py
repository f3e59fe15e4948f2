"""How much room the columns of a sheet need, where their text breaks, and how they share too little."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics

from workbench.widgets.sheet.model import SheetModel

DOT = 22
"""The pixels that a dot or an icon takes before a name."""
_PADDING = 12
_BETWEEN_GOODS = re.compile(r"(?<= [+·]) ")


class Need(NamedTuple):
    """A column's width at each degree of crowding."""

    whole: int
    """With its title and every cell on one line."""
    folded: int
    """With its title on two lines."""
    wrapped: int
    """With its text on two lines too, if the sheet wraps."""
    least: int
    """With its text cut short or wrapped further. A number is never cut."""


def needs(model: SheetModel, metrics: QFontMetrics, *, wrap: bool, spanning: int | None = None) -> list[Need]:
    """The `spanning` column has a line of its own in each row, and so takes no width from the others."""
    return [
        Need(0, 0, 0, 0) if column == spanning else _need(model, metrics, column, wrap)
        for column in range(len(model.heads))
    ]


def _need(model: SheetModel, metrics: QFontMetrics, column: int, wrap: bool) -> Need:
    head, line, extra = model.heads[column], metrics.height(), _PADDING + dot_width(model, column)
    texts = {model.indent(column) + text for text in model.sample(column)}
    widths = {text: metrics.horizontalAdvance(text) + extra for text in texts}
    cells = max([*widths.values(), 3 * line if head.editable else 0])
    title = metrics.horizontalAdvance(model.title(column)) + _PADDING
    whole, halved = max(cells, title), _width(folded_title(model.title(column), metrics), metrics) + _PADDING
    if whole - max(cells, halved) > line:  # A second line is not worth a few pixels.
        title = halved
    folded = max(cells, title)
    if head.number:
        # Numbers are typed under the names of goods, which may be long.
        return Need(whole, folded, folded, min(folded, max(cells, 4 * line)) if head.editable else folded)
    wrapped = folded
    if wrap:
        longest = sorted(widths, key=widths.__getitem__)[-3:]
        wrapped = max([title, *(_width(_halved(text, metrics), metrics) + extra for text in longest)])
    # The names of a result's rows must tell them apart.
    least = (7 if not (column or wrap or head.editable) else 5 if wrap else 4) * line + extra - _PADDING
    return Need(whole, folded, wrapped, min(wrapped, max(title, least)))


def dot_width(model: SheetModel, column: int) -> int:
    return DOT if not column and model.marked() else 0


def fitted_title(model: SheetModel, metrics: QFontMetrics, column: int, width: int) -> str:
    """On one line, or two, or cut short. Qt would cut two lines as if they were one."""
    title, room = model.title(column), width - _PADDING
    if metrics.horizontalAdvance(title) <= room:
        return title
    lines = folded_title(title, metrics).split("\n")
    return "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideRight, room + 4) for line in lines)


def folded_title(title: str, metrics: QFontMetrics) -> str:
    """On two lines, of which a unit has the second."""
    name, bracket, unit = title.rpartition(" (")
    return f"{name}\n({unit}" if bracket else _halved(title, metrics)


def _width(text: str, metrics: QFontMetrics) -> int:
    return metrics.size(Qt.TextFlag.TextExpandTabs, text).width()


def _halved(text: str, metrics: QFontMetrics) -> str:
    """On the two narrowest lines. A bundle breaks only between its goods."""
    pieces = goods if (goods := _BETWEEN_GOODS.split(text))[1:] else text.split(" ")
    if len(pieces) < 2:
        return text
    middle = len(text) / 2
    cuts = sorted(range(1, len(pieces)), key=lambda cut: abs(len(" ".join(pieces[:cut])) - middle))[:2]
    halves = (f"{' '.join(pieces[:cut])}\n{' '.join(pieces[cut:])}" for cut in cuts)
    return min(halves, key=lambda two: _width(two, metrics))


def broken(text: str, metrics: QFontMetrics, width: int) -> str:
    """With a bundle's lines ending between its goods, so that no name is parted from its number."""
    lines: list[str] = []
    for piece in _BETWEEN_GOODS.split(text):
        if lines and metrics.horizontalAdvance(joined := f"{lines[-1]} {piece}") <= width:
            lines[-1] = joined
        elif metrics.horizontalAdvance(piece) > width:
            return text
        else:
            lines.append(piece)
    return "\n".join(line.removesuffix(" ·") for line in lines)


def share(wanted: Sequence[int], floors: Sequence[int], elastic: Sequence[bool], room: int) -> list[int]:
    """What is spare goes mostly to the `elastic`. What is lacking comes from all, down to their floors."""
    spare = room - sum(wanted)
    if spare >= 0:
        weights = [bool(width) * (3 if more else 1) for width, more in zip(wanted, elastic, strict=True)]
    else:
        weights = [width - floor for width, floor in zip(wanted, floors, strict=True)]
        spare = max(spare, -sum(weights))
    total = sum(weights) or 1
    widths = [width + spare * weight // total for width, weight in zip(wanted, weights, strict=True)]
    if shown := [column for column, width in enumerate(widths) if width]:
        widths[shown[-1]] += max(0, room - sum(widths))
    return widths
