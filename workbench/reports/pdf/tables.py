"""Tables that run over pages under repeated headings, and that fold when they are too wide."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.control import Control
from workbench.reports.cells import Spelled
from workbench.reports.pdf.pages import BOTTOM, LEFT, TOP, WIDTH, PdfPages, Type
from workbench.widgets.theme import LIGHT

SHORT = 16
"""A table of no more rows is kept on one page."""
_SIDE, _ABOVE = 7, 3.5
"""A cell's padding."""
_GUTTER = 14
"""Between numbers, which end at the right, and text that follows them."""
_NARROWEST_TEXT = 110
_NAMES = 1.4
"""How much wider the first column stays."""
_WIDEST_NUMBER = 230


class _Fold(NamedTuple):
    """The columns that share a page's width."""

    columns: list[int]
    widths: list[float]
    indents: list[int]
    numeric: list[bool]

    def wrapped(self, row: Sequence[str], style: Type) -> list[list[str]]:
        cells = zip(self.columns, self.widths, self.indents, strict=True)
        return [style.lines(row[at], width - indent - _SIDE) for at, width, indent in cells]


class TableSetter:
    def __init__(self, pages: PdfPages, control: Control, zoom: float = 1) -> None:
        self._pages, self._control, self._narrowest = pages, control, _NARROWEST_TEXT * zoom
        self._body, self._head = Type(11.5 * zoom), Type(11.5 * zoom, bold=True)
        self._continued = Type(10.5, LIGHT.muted)
        self._tones = {
            tone: Type(11.5 * zoom, getattr(LIGHT, tone), True) for tone in ("good", "warning", "bad")
        }

    def fits(self, table: Spelled) -> bool:
        return len(list(self._folds(table))) == 1

    def opening(self, table: Spelled) -> float:
        """The room to ask for: all of a short table, or the first rows of a long one."""
        fold = next(self._folds(table))
        rows = [table.columns, *table.rows[: 5 if table.rows[SHORT:] else SHORT]]
        counts = (max(map(len, fold.wrapped(row, self._body))) for row in rows)
        return min(sum(count * self._body.leading + 2 * _ABOVE for count in counts), 450)

    def set(self, table: Spelled, title: str) -> None:
        for number, fold in enumerate(self._folds(table)):
            if number:
                self._pages.skip(14)
                self._pages.need(120)
                self._pages.write(f"{title}, further columns", self._continued)
            self._set_fold(table, title, fold)

    def _set_fold(self, table: Spelled, title: str, fold: _Fold) -> None:
        pages, leading = self._pages, self._body.leading
        heads = [lines[:6] for lines in fold.wrapped(table.columns, self._head)]
        self._row(heads, fold, self._head, self._head, LIGHT.highlight)
        # In a long table, a name that takes several lines is given once for a run of rows on a page.
        names = {row[0] for row in table.rows[SHORT:]}
        once, above = any(self._body.widths[one[:200]] > fold.widths[0] - 2 * _SIDE for one in names), None
        for row, tone in zip(table.rows, table.tones, strict=True):
            style = self._head if table.totalled and row is table.rows[-1] else self._body
            cells = fold.wrapped(row, style)
            owed: list[str] = cells[0] if once and row[0] == above and any(cells[1:]) else []
            cells[0], above = [] if owed else cells[0], row[0]
            # A total is not left alone at the top of a page.
            kept = leading + 2 * _ABOVE if table.totalled and row is table.rows[-2] else 0
            while count := max(map(len, cells)):
                fits = int((pages.room - kept - 2 * _ABOVE) // leading)
                # Only a very tall row is cut in two.
                if fits < count and (fits < 3 or count * leading < (BOTTOM - TOP) / 4):
                    self._control.check()
                    pages.turn()
                    cells[0], owed = owed or cells[0], []
                    pages.write(f"{title[:200]}, continued", self._continued)
                    pages.skip(3)
                    self._row(heads, fold, self._head, self._head, LIGHT.highlight)
                else:
                    first = self._tones[tone] if tone else style
                    self._row([lines[:fits] for lines in cells], fold, first, style)
                    cells = [lines[fits:] for lines in cells]

    def _row(self, cells: list[list[str]], fold: _Fold, first: Type, others: Type, wash: str = "") -> None:
        pages, x, style = self._pages, float(LEFT), first
        height = max(map(len, cells)) * others.leading + 2 * _ABOVE
        if wash:
            pages.fill(LEFT, pages.y, WIDTH, height, wash)
        else:
            pages.fill(LEFT, pages.y + height - 0.6, WIDTH, 0.6, LIGHT.line)
        for lines, width, indent, numeric in zip(cells, fold.widths, fold.indents, fold.numeric, strict=True):
            for number, line in enumerate(lines):
                top = pages.y + _ABOVE + number * style.leading
                pages.put(style.mark(line, x + width - _SIDE if numeric else x + indent, top, right=numeric))
            x, style = x + width, others
        pages.y += height

    def _folds(self, table: Spelled) -> Iterator[_Fold]:
        """Runs of columns that fit the page, each led by the first."""
        needs, floors = [], []
        before = [False, *table.numeric]
        indents = [_SIDE + _GUTTER * (before[at] and not number) for at, number in enumerate(table.numeric)]
        for at, title in enumerate(table.columns):
            longest = sorted({line for row in table.rows for line in row[at][:200].split("\n")}, key=len)[
                -20:
            ]
            style = self._head if table.totalled or (any(table.tones) and not at) else self._body
            cells = max((style.widths[text] for text in longest), default=0)
            word = max(self._head.widths[one] for one in title.split() or [""])
            needs.append(max(cells, self._head.widths[title]) + indents[at] + _SIDE + 2)
            least = max(
                min(cells, _WIDEST_NUMBER if table.numeric[at] else self._narrowest * (1 if at else _NAMES)),
                min(word, self._narrowest),
            )
            floors.append(min(needs[-1], least + indents[at] + _SIDE + 2))
        runs = [[0]]
        for at in range(1, len(needs)):
            if sum(floors[one] for one in runs[-1]) + floors[at] > WIDTH:
                runs.append([0])
            runs[-1].append(at)
        for run in runs:
            widths = _shared([needs[at] for at in run], [floors[at] for at in run])
            yield _Fold(run, widths, [indents[at] for at in run], [table.numeric[at] for at in run])


def _shared(needs: list[float], floors: list[float]) -> list[float]:
    """Spare room goes to all alike. A shortage falls on the widest columns first."""
    if (spare := WIDTH - sum(needs)) >= 0:
        return [need + spare / len(needs) for need in needs]

    def capped(cap: float) -> list[float]:
        return [max(floor, min(need, cap)) for need, floor in zip(needs, floors, strict=True)]

    widths = next((found for cap in range(WIDTH, 0, -2) if sum(found := capped(cap)) <= WIDTH), floors)
    return [width + (WIDTH - sum(widths)) / len(widths) for width in widths]
