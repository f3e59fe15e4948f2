"""The pages of a report: a first that can be read alone, then the sections."""

from collections.abc import Sequence
from itertools import accumulate, takewhile, zip_longest

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from solvers.control import Control
from solvers.files.table_text import printable
from solvers.outcome import Table
from solvers.summary import Total
from workbench.reports.cells import spelled
from workbench.reports.parts import Fact, Front, Note, Part, Report, Section
from workbench.reports.pdf.pages import (
    BOTTOM,
    DOTS_PER_INCH,
    LEFT,
    PAPER_WIDTH,
    TOP,
    WIDTH,
    Mark,
    PdfPages,
    Type,
)
from workbench.reports.pdf.tables import SHORT, TableSetter
from workbench.widgets.figure import Figure
from workbench.widgets.theme import LIGHT

_FEW = 3
"""A report of more sections gets a list of contents."""
_CONTENTS_HEAD, _CONTENTS_LINE, _CONTENTS_WIDTH = 24, 17, WIDTH / 2 - 16
_LONG_TOTAL = 18
"""In characters."""
_FACT_INDENT = 140
_MOST_KEPT = 500
"""Words of up to this height stay on one page, with the heading above them."""
_SQUEEZE = 0.8
"""A diagram shrinks to this share of its size rather than leave a page half empty, and a table than fold."""

_Entries = Sequence[tuple[str, list[str]]]
"""A column of the contents: each section's key, and the lines of its title."""


def set_pages(report: Report, control: Control) -> PdfPages:
    return _Setter(report, control).pages()


def write_pdf(report: Report, control: Control) -> bytes:
    pages = set_pages(report, control)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(report.title)
    writer.setCreator("Auction Workbench")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(DOTS_PER_INCH)
    with QPainter(writer) as painter:
        for page in range(len(pages.marks)):
            control.report("Writing pages", page / len(pages.marks))
            if page:
                writer.newPage()
            pages.paint(page, painter)
    return bytes(buffer.data().data())


class _Setter:
    def __init__(self, report: Report, control: Control) -> None:
        self._report, self._pages = report, PdfPages()
        self._tables, self._small_tables = (TableSetter(self._pages, control, zoom) for zoom in (1, _SQUEEZE))
        self._body, self._label = Type(12.5), Type(12.5, LIGHT.muted)
        self._section, self._title = Type(18, bold=True), Type(13, bold=True)
        self._note, self._entry = Type(11, LIGHT.muted), Type(11.5)

    def pages(self) -> PdfPages:
        pages, report = self._pages, self._report
        pages.fill(0, 0, PAPER_WIDTH, 10, LIGHT.accent)
        pages.write(report.kind.upper(), Type(10.5, LIGHT.accent, True))
        pages.write(report.title, Type(27 if len(report.title) < 44 else 21, bold=True))
        pages.write(report.subtitle, self._label)
        pages.starts["summary"] = 0, 0
        alone = bool(report.front and report.front.parts)
        listed = alone and len(report.sections) > _FEW
        contents = self._contents_columns()
        lines = max(sum(len(title) for _, title in entries) for entries in contents)
        height = listed * (_CONTENTS_HEAD + lines * _CONTENTS_LINE)
        if report.front:
            self._front(report.front)
        # The contents stand at the foot of the summary, or else open the next page.
        page, top, fits = len(pages.marks) - 1, float(BOTTOM - height), pages.room > height + 12
        if alone and report.sections:
            pages.turn()
        if listed and not fits:
            page, top, pages.y = page + 1, TOP, TOP + height
        for section in report.sections:
            self._set_section(section)
        if listed:
            self._set_contents(contents, pages.marks[page], top)
        small = Type(10, LIGHT.muted)
        title, *rest = small.lines(report.title, WIDTH - 120)
        for number, marks in enumerate(pages.marks, 1):
            marks.append(small.mark(title + ("…" if rest else ""), LEFT, BOTTOM + 30))
            marks.append(
                small.mark(f"Page {number} of {len(pages.marks)}", LEFT + WIDTH, BOTTOM + 30, right=True)
            )
        return pages

    def _front(self, front: Front) -> None:
        pages = self._pages
        self._verdict(front)
        longest = max((len(one.text) for one in front.totals), default=0)
        across = 3 if longest > _LONG_TOTAL else 4 if front.totals[5:] else 5
        self._totals([front.totals[start : start + across] for start in range(0, len(front.totals), across)])
        if front.glossary:
            pages.skip(4)
            pages.write(front.glossary, self._note)
        for warning in front.warnings:
            pages.skip(6)
            pages.write(f"Warning: {warning}", Type(11.5, LIGHT.warning))
        pages.skip(12 * bool(front.parts))
        # A picture or table that would run over is dropped, the least telling first.
        parts, count, marks, top = list(front.parts), len(pages.marks), list(pages.marks[-1]), pages.y
        while True:
            self._set_parts(Section("", parts))
            spare = next((part for part in parts if isinstance(part, Figure | Table)), None)
            if len(pages.marks) == count or not spare:
                return
            parts.remove(spare)
            pages.marks[count - 1 :], pages.y = [list(marks)], top

    def _verdict(self, front: Front) -> None:
        pages, colour = self._pages, getattr(LIGHT, front.tone)
        large, small = Type(16 if len(front.verdict) < 200 else 13), Type(12, colour, True)
        lines = [(line, large) for line in large.lines(printable(front.verdict), WIDTH - 42)]
        lines += [(front.assurance, small)] if front.assurance else []
        pages.skip(20)
        # Line by line, so that even a verdict longer than the page is whole.
        for at, (line, style) in enumerate(lines):
            above = 6 if style is small else 0 if at else 13
            height = above + style.leading + 13 * (at == len(lines) - 1)
            pages.need(height)
            pages.fill(LEFT, pages.y, WIDTH, height + 1, LIGHT.window)
            pages.fill(LEFT, pages.y, 4, height + 1, colour)
            pages.put(style.mark(line, LEFT + 22, pages.y + above))
            pages.y += height

    def _totals(self, rows: Sequence[Sequence[Total]]) -> None:
        """In one grid, and in the largest type that fits."""
        pages, label = self._pages, self._note
        for size in range(21, 3, -1):
            figure = Type(size, bold=True)
            needs = [
                24 + max(max(figure.widths[one.text], label.widths[one.title]) for one in column if one)
                for column in zip_longest(*rows)
            ]
            if (spare := WIDTH - sum(needs)) >= 0:
                break
        for totals in rows:
            pages.skip(20)
            pages.need(60)
            x = float(LEFT)
            for total, need in zip(totals, needs, strict=False):
                pages.fill(x, pages.y, 0.8, 48, LIGHT.line)
                pages.put(label.mark(total.title, x + 12, pages.y + 1))
                pages.put(figure.mark(total.text, x + 12, pages.y + 40 - size * 1.07))
                x += need + spare / len(needs)
            pages.y += 52

    def _contents_columns(self) -> tuple[_Entries, _Entries]:
        """Two of about the same length."""
        entries = [
            (section.key, self._entry.lines(printable(section.title), _CONTENTS_WIDTH - 24))
            for section in self._report.sections
        ]
        ends = list(accumulate((len(title) for _, title in entries), initial=0))
        half = next(count for count, end in enumerate(ends) if 2 * end >= ends[-1])
        return entries[:half], entries[half:]

    def _set_contents(self, columns: Sequence[_Entries], marks: list[Mark], top: float) -> None:
        marks.append(self._title.mark("Contents", LEFT, top))
        for left, entries in zip((LEFT, LEFT + WIDTH - _CONTENTS_WIDTH), columns, strict=True):
            y = top + _CONTENTS_HEAD
            for key, title in entries:
                page = str(self._pages.starts[key][0] + 1)
                marks.append(self._entry.mark(page, left + _CONTENTS_WIDTH, y, right=True))
                for at, line in enumerate(title):
                    marks.append(self._entry.mark(line, left + 10 * bool(at), y))
                    y += _CONTENTS_LINE

    def _set_section(self, section: Section) -> None:
        pages = self._pages
        pages.skip(26)
        # Its heading and the words under it stay with its first table or picture.
        words = list(takewhile(lambda part: isinstance(part, str | Fact), section.parts))
        led = min(sum(map(self._opening, words)), _MOST_KEPT)
        pages.need(40 + led + sum(map(self._opening, section.parts[len(words) :][:1])))
        pages.starts[section.key] = len(pages.marks) - 1, pages.y
        pages.write(section.title, self._section)
        pages.fill(LEFT, pages.y + 2, WIDTH, 1.5, LIGHT.accent)
        pages.y += 4
        self._set_parts(section)

    def _set_parts(self, section: Section) -> None:
        pages = self._pages
        for part in section.parts:
            pages.skip(5 if isinstance(part, Fact | Note) else 8 if isinstance(part, str) else 12)
            if isinstance(part, Fact):
                self._set_fact(part)
            elif isinstance(part, str):
                pages.write(part, self._note if isinstance(part, Note) else self._body)
            else:
                pages.need(self._opening(part) - 12)
                if heading := section.heading_of(part):
                    pages.write(heading, self._title)
                if isinstance(part, Table):
                    self._set_table(part)
                else:
                    self._set_figure(part)

    def _set_fact(self, fact: Fact) -> None:
        pages, names = self._pages, self._label.lines(printable(fact.name), _FACT_INDENT - 12)
        pages.need(max(self._opening(fact), 2 * self._body.leading))
        if names[2:]:  # A saved view's caption, which gets a line to itself.
            pages.write(fact.name, self._label)
            names = []
        page, top = len(pages.marks), pages.y
        for at, name in enumerate(names):
            pages.put(self._label.mark(name, LEFT, top + at * self._label.leading))
        pages.write(fact.text, self._body, _FACT_INDENT)
        if len(pages.marks) == page:
            pages.y = max(pages.y, top + len(names) * self._label.leading)

    def _opening(self, part: Part) -> float:
        """How much of the part must share a page with its heading."""
        if isinstance(part, Table):
            top = Table(part.title, part.columns, part.rows[: SHORT + 1])
            return 40 + self._height(part.note) + self._tables.opening(spelled(top, self._report.market))
        if isinstance(part, Figure):
            return 42 + part.size[1] * _zoom(part) * _SQUEEZE + self._height(part.caption)
        text, indent = (part.text, _FACT_INDENT) if isinstance(part, Fact) else (part, 0)
        return min(8 + len(self._body.lines(text, WIDTH - indent)) * self._body.leading, _MOST_KEPT)

    def _height(self, note: str) -> float:
        return len(self._note.lines(note, WIDTH)) * self._note.leading if note else 0

    def _set_table(self, table: Table) -> None:
        if table.note:
            self._pages.write(table.note, self._note)
        self._pages.skip(5)
        cells = spelled(table, self._report.market)
        (self._tables if self._tables.fits(cells) else self._small_tables).set(cells, printable(table.title))
        self._pages.y += 4

    def _set_figure(self, figure: Figure) -> None:
        pages = self._pages
        fitting = (pages.room - self._height(figure.caption) - 8) / figure.size[1]
        zoom = max(min(_zoom(figure), fitting), _zoom(figure) * _SQUEEZE)
        box = QRectF(LEFT, pages.y + 4, WIDTH, figure.size[1] * zoom)
        pages.put(lambda painter: figure.paint(painter, box))
        pages.y += figure.size[1] * zoom + 7
        pages.write(figure.caption, self._note)


def _zoom(figure: Figure) -> float:
    """A little under life size, so that two of the usual shape share a page."""
    return min(0.85, WIDTH / figure.size[0], (BOTTOM - TOP - 200) / figure.size[1])
