"""The tables in which a mechanism explains its result, set for a narrow pane."""

from html import escape

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QDialog, QTextBrowser

from solvers.market import Market
from solvers.outcome import Outcome, Table
from solvers.summary import number_columns, show_rows
from workbench.results.tables import ResultPage
from workbench.state.bench import Bench
from workbench.widgets.empty import OrEmpty
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import TableSheet
from workbench.widgets.text import Label, button
from workbench.widgets.theme import colours

_MOST_ROWS = 25
_MOST_LETTERS = 46
"""A table whose rows are longer is set as one paragraph a row."""


class Explanations(ResultPage):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._market, self._tables = Market(), tuple[Table, ...]()
        self.page = QTextBrowser(openLinks=False)
        self.page.setAccessibleName("Explanations")
        self.page.document().setDocumentMargin(8)
        self.page.anchorClicked.connect(self._enlarge)
        self._content = OrEmpty(self.page)
        self.setLayout(column(self._content))

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        self._market, self._tables = market, outcome.tables
        if not outcome.tables:
            self._content.show_empty("Nothing further", "Help, under This mechanism, explains its rule.")
            return
        scrolled = self.page.verticalScrollBar().value()
        self.page.setHtml(
            "".join(_section(index, table, market) for index, table in enumerate(outcome.tables))
        )
        self.page.verticalScrollBar().setValue(scrolled)
        self._content.show_content()

    def _enlarge(self, link: QUrl) -> None:
        table, dialog = self._tables[int(link.toString())], QDialog(self)
        dialog.setWindowTitle(table.title)
        sheet = TableSheet(table.title, wrap=True)
        sheet.show_table(table, self._market)
        heading, note = (
            Label(table.title, "heading", wrap=True, size=1.2),
            Label(table.note, "muted", wrap=True),
        )
        buttons = row(button("Copy", sheet.copy_table), button("Save as CSV…", sheet.export), None)
        buttons.addWidget(button("Close", dialog.accept, "primary"))
        dialog.setLayout(column(heading, (sheet, 1), note, buttons, margin=14, spacing=10))
        dialog.resize(860, 520)
        dialog.exec()
        dialog.deleteLater()


def _section(index: int, table: Table, market: Market) -> str:
    rows, numbers = show_rows(table.rows[:_MOST_ROWS], market), number_columns(table)
    width = sum(max(map(len, texts)) + 2 for texts in zip(table.columns, *rows, strict=True))
    body = (_grid if width <= _MOST_LETTERS else _paragraphs)(table.columns, rows, numbers)
    link = f"All {len(table.rows):,} rows" if len(table.rows) > _MOST_ROWS else "Open as a table"
    title = (
        f'<p style="margin: {18 if index else 0}px 0 4px; font-size: large"><b>{escape(table.title)}</b></p>'
    )
    anchor = f'<a href="{index}" style="color: {colours().accent}">{link}</a>'
    return f'{title}{body}<p style="margin: 6px 0 0">{_muted(table.note)} {anchor}</p>'


def _grid(titles: tuple[str, ...], rows: list[list[str]], numbers: list[bool]) -> str:
    def line(cells: list[str]) -> str:
        aligned = zip(cells, numbers, strict=True)
        return "<tr>" + "".join(
            f'<td align="{"right" if number else "left"}">{cell}</td>' for cell, number in aligned
        )

    lines = [line(list(map(_muted, titles))), *(line(list(map(escape, cells))) for cells in rows)]
    return f'<table width="100%" cellpadding="2" cellspacing="0">{"".join(lines)}</table>'


def _paragraphs(titles: tuple[str, ...], rows: list[list[str]], numbers: list[bool]) -> str:
    """A row's first cell leads, its numbers follow on the same line, and each sentence has its own."""
    paragraphs = []
    for cells in rows:
        (title, first, number), *rest = zip(titles, cells, numbers, strict=True)
        lead = escape(f"{title} {first}" if number else first)
        figures = [f"{_muted(title)}&nbsp;{escape(text)}" for title, text, number in rest if number and text]
        sentences = [
            f"{_muted(title + ':')} {escape(text)}" for title, text, number in rest if text and not number
        ]
        head = " &nbsp; ".join([f"<b>{lead}</b>", *figures])
        paragraphs.append(f'<p style="margin: 0 0 7px">{"<br>".join([head, *sentences])}</p>')
    return "".join(paragraphs)


def _muted(text: str) -> str:
    return f'<span style="color: {colours().muted}">{escape(text)}</span>'
