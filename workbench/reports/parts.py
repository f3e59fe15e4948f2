"""What a report is made of, in no particular format."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from operator import itemgetter
from typing import NamedTuple

from solvers.market import Market
from solvers.market.anonymity import by_alias
from solvers.outcome import Table
from solvers.summary import Total
from workbench.widgets.figure import Figure


class RowLimits(NamedTuple):
    """How much of a long table a format shows."""

    results: int
    """Rows of the result, and of goods and bidders."""
    bids: int
    rounds: int
    goods: int
    """The most goods that get a column each."""


PAPER = RowLimits(results=10_000, bids=500, rounds=200, goods=10)
SCREEN = RowLimits(results=20_000, bids=2_000, rounds=1_000, goods=10)
WORKBOOK = RowLimits(results=1_000_000, bids=1_000_000, rounds=10_000, goods=1_000)


class Fact(NamedTuple):
    name: str
    text: str


class Note(str):
    """A paragraph in small print."""


Part = str | Fact | Table | Figure
"""Text is a paragraph."""


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]
    key: str = ""
    """Which of the project's sections it is."""

    def heading_of(self, part: Table | Figure) -> str:
        """Its title, unless the section's has just said that."""
        return "" if self.title.endswith(part.title) else part.title


class Front(NamedTuple):
    """What stands under the title."""

    verdict: str
    assurance: str
    """What the checks found."""
    tone: str
    """ "good", "warning" or "bad"."""
    warnings: Sequence[str] = ()
    totals: Sequence[Total] = ()
    parts: Sequence[Part] = ()
    """If there are any, it is a summary and has page one to itself."""

    @property
    def glossary(self) -> str:
        """What the totals mean whose titles do not say."""
        terms = (one for one in self.totals if one.technical)
        return " ".join(f"{one.title} is {one.meaning[:1].lower()}{one.meaning[1:]}." for one in terms)


@dataclass(frozen=True)
class Report:
    market: Market
    """For its units and words."""
    kind: str
    title: str
    subtitle: str
    front: Front | None
    sections: Sequence[Section]


def today() -> str:
    day = date.today()
    return f"{day.day} {day:%B %Y}"


def in_order(part: Part) -> Part:
    """A table lists anonymous bidders by their numbers."""
    return replace(part, rows=tuple(by_alias(part.rows, itemgetter(0)))) if isinstance(part, Table) else part


def cut(table: Table, most: int) -> Table:
    if len(table.rows) <= most:
        return table
    note = f"{table.note} The first {most:,} of {len(table.rows):,} rows.".strip()
    return replace(table, rows=table.rows[:most], note=note)
