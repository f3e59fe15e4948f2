"""Pages that are filled from the top down, and painted once their number is known."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from solvers.encoding.bulk import Memo
from solvers.files.table_text import printable
from workbench.widgets.figure import figure_font
from workbench.widgets.theme import LIGHT

DOTS_PER_INCH = 96
"""All lengths are in these dots. The paper is A4."""
PAPER_WIDTH, PAPER_HEIGHT = 794, 1123
LEFT, WIDTH, TOP, BOTTOM = 72, 650, 72, 1035
_FACES = ["Noto Sans", "Segoe UI", "Helvetica Neue", "Liberation Sans", "Arial"]
_LONGEST_TERM = 60
_FINE = 8
"""Text is measured and drawn this many times too large, so that rounding to whole dots does not show."""

Mark = Callable[[QPainter], object]


@dataclass
class Type:
    size: float
    colour: str = LIGHT.text
    bold: bool = False

    @cached_property
    def font(self) -> QFont:
        font = figure_font(round(self.size * _FINE), bold=self.bold)
        font.setFamilies([*_FACES, font.family()])
        return font

    @cached_property
    def widths(self) -> Memo[str, float]:
        metrics = QFontMetricsF(self.font)
        return Memo(lambda text: metrics.horizontalAdvance(text) / _FINE)

    @property
    def leading(self) -> float:
        return self.size * 1.42

    def lines(self, text: str, width: float) -> list[str]:
        """The text broken at spaces, or within a word that is itself too wide. "2 A + B" breaks at "+"."""
        if "\n" in text:
            return [line for part in text.split("\n") for line in self.lines(part, width)]
        if len(text) < 300 and self.widths[text] <= width:
            return [text]
        lines, used = [""], 0.0
        terms = re.split(r"(?<= \+ )|(?<=; )", text)
        listing = terms[1:] and all(len(term) < _LONGEST_TERM for term in terms)
        if listing and any(self.widths[term.rstrip()] > width for term in terms):
            return [line for term in terms for line in self.lines(term.rstrip(), width)]
        for word in terms if listing else re.findall(r"\S+\s*", text):
            for piece in (word,) if self.widths[word.rstrip()] <= width else word:
                if lines[-1] and used + self.widths[piece.rstrip()] > width:
                    lines.append("")
                    used = 0
                lines[-1] += piece
                used += self.widths[piece]
        return [line.rstrip() for line in lines]

    def mark(self, text: str, x: float, top: float, *, right: bool = False) -> Mark:
        """One line, which starts at x or, if `right`, ends there."""
        start = QPointF(x - self.widths[text] if right else x, top + self.size * 1.07) * _FINE

        def paint(painter: QPainter) -> None:
            before = painter.transform()
            painter.scale(1 / _FINE, 1 / _FINE)
            painter.setFont(self.font)
            painter.setPen(QColor(self.colour))
            painter.drawText(start, text)
            painter.setTransform(before)

        return paint


class PdfPages:
    def __init__(self) -> None:
        self.marks: list[list[Mark]] = [[]]
        self.y: float = TOP
        self.starts: dict[str, tuple[int, float]] = {}
        """Each section's page, from 0, and its height on that."""

    def paint(self, page: int, painter: QPainter) -> None:
        for mark in self.marks[page]:
            mark(painter)

    @property
    def room(self) -> float:
        return BOTTOM - self.y

    def turn(self) -> None:
        self.marks.append([])
        self.y = TOP

    def need(self, height: float) -> None:
        """Begin a new page unless this much fits on the present one."""
        if height > self.room and self.y > TOP:
            self.turn()

    def skip(self, height: float) -> None:
        """Leave a gap, except at the top of a page."""
        if self.y > TOP:
            self.y += height

    def put(self, mark: Mark) -> None:
        self.marks[-1].append(mark)

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.put(lambda painter: painter.fillRect(QRectF(x, y, width, height), QColor(colour)))

    def write(self, text: str, style: Type, indent: float = 0) -> None:
        """A paragraph. It may run on to the next page, but leaves no single line behind."""
        lines = style.lines(printable(text), WIDTH - indent)
        self.need(min(len(lines), 2) * style.leading)
        for line in lines:
            self.need(style.leading)
            self.put(style.mark(line, LEFT + indent, self.y))
            self.y += style.leading
