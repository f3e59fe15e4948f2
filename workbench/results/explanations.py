"""Why the picked bidder got what it got, and the tables in which the mechanism explains its result."""

from dataclasses import replace
from html import escape
from itertools import compress

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QDialog, QTextBrowser

from solvers.market import Market
from solvers.mechanisms.ledger import ledger_of
from solvers.outcome import Outcome, Table
from solvers.summary import Account, bidder_account, number_columns, show_rows
from workbench.results.tables import ResultPage
from workbench.state.bench import Bench
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import TableSheet
from workbench.widgets.text import Label, button
from workbench.widgets.theme import colours

_WORKINGS = "workings"
_GLUE = "\N{NO-BREAK SPACE}"
_MOST_ROWS = 25
_MOST_LETTERS = 46
"""A table whose rows are longer is set as one paragraph a row."""


class Explanations(ResultPage):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._market, self._outcome = Market(), Outcome(bidders=())
        self.page = QTextBrowser(openLinks=False)
        self.page.setAccessibleName("Explanations")
        self.page.document().setDocumentMargin(8)
        self.page.anchorClicked.connect(self._follow)
        self._disclosed, self._workings, self._html = False, "", ""
        self.setLayout(column(self.page))

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        self._market, self._outcome = market, outcome
        self._workings = "".join(_section(at, table, market) for at, table in enumerate(outcome.tables))

    def show_selection(self, outcome: Outcome) -> None:
        """Where every bid has its reason, the mechanism's workings wait behind a link."""
        index, html = self.bench.selection.picked.bidder or 0, self._workings
        if html and ledger_of(outcome):
            link = _link(_WORKINGS, f"{'▾' if self._disclosed else '▸'} How the prices were found")
            html = f'<p style="margin: 12px 0 0">{link}</p>{html * self._disclosed}'
        if index < len(outcome.bidders):
            html = _account(outcome.bidders[index].name, bidder_account(self._market, outcome, index)) + html
        if html != self._html:
            self._html, scrolled = html, self.page.verticalScrollBar().value()
            self.page.setHtml(html)
            self.page.verticalScrollBar().setValue(scrolled)

    def _follow(self, link: QUrl) -> None:
        if link.toString() == _WORKINGS:
            self._disclosed = not self._disclosed
            self.show_selection(self._outcome)
        else:
            self._enlarge(self._outcome.tables[int(link.toString())])

    def _enlarge(self, table: Table) -> None:
        dialog = QDialog(self)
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
    table = _unit_in_title(table)
    rows, numbers = show_rows(table.rows[:_MOST_ROWS], market), number_columns(table)
    width = sum(max(map(len, texts)) + 2 for texts in zip(table.columns, *rows, strict=True))
    body = (_grid if width <= _MOST_LETTERS else _paragraphs)(table.columns, rows, numbers)
    link = f"All {len(table.rows):,} rows" if len(table.rows) > _MOST_ROWS else "Open as a table"
    note = f"{_muted(table.note)} {_link(str(index), link)}"
    return f'{_heading(table.title, 18)}{body}<p style="margin: 6px 0 0">{note}</p>'


def _unit_in_title(table: Table) -> Table:
    """Said once, if every column of numbers has the same."""
    titles = list(compress(table.columns, number_columns(table)))
    units = {title[title.rfind(" (") :] if title.endswith(")") else "" for title in titles}
    if len(titles) < 2 or len(units) > 1:
        return table
    [unit] = units
    return replace(
        table, title=table.title + unit, columns=tuple(one.removesuffix(unit) for one in table.columns)
    )


def _account(name: str, account: Account) -> str:
    bids = (f"{_muted(bid)}<br>{escape(fate)}" for bid, fate in account.bids)
    paragraphs = filter(None, (escape(account.story), *bids, account.more))
    return _heading(name, 0) + "".join(f'<p style="margin: 0 0 7px">{text}</p>' for text in paragraphs)


def _heading(text: str, above: int) -> str:
    return f'<p style="margin: {above}px 0 4px; font-size: large"><b>{escape(text)}</b></p>'


def _link(target: str, text: str) -> str:
    return f'<a href="{target}" style="color: {colours().accent}">{text}</a>'


def _grid(titles: tuple[str, ...], rows: list[list[str]], numbers: list[bool]) -> str:
    def line(cells: list[str]) -> str:
        aligned = zip(cells, numbers, strict=True)
        return "<tr>" + "".join(
            f'<td align="right">{cell}&nbsp;</td>' if number else f"<td>{cell}</td>"
            for cell, number in aligned
        )

    lines = [line(list(map(_muted, titles))), *(line(list(map(escape, cells))) for cells in rows)]
    return f'<table width="100%" cellpadding="2" cellspacing="0">{"".join(lines)}</table>'


def _paragraphs(titles: tuple[str, ...], rows: list[list[str]], numbers: list[bool]) -> str:
    """A row's first cell leads, its numbers follow on the same line, and each sentence has its own."""
    paragraphs = []
    for cells in rows:
        (title, first, number), *rest = zip(titles, cells, numbers, strict=True)
        lead = escape(f"{title} {first}" if number else first)
        figures = [
            f"{_muted(title.replace(' ', _GLUE))}{_GLUE}{escape(text)}"
            for title, text, number in rest
            if number and text
        ]
        sentences = [
            f"{_muted(title + ':')} {escape(text)}" for title, text, number in rest if text and not number
        ]
        head = " &nbsp; ".join([f"<b>{lead}</b>", *figures])
        paragraphs.append(f'<p style="margin: 0 0 7px">{"<br>".join([head, *sentences])}</p>')
    return "".join(paragraphs)


def _muted(text: str) -> str:
    return f'<span style="color: {colours().muted}">{escape(text)}</span>'
