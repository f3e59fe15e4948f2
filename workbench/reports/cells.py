"""A table's cells as the text that a reader sees."""

from typing import NamedTuple

from solvers.files.table_text import printable
from solvers.market import Market
from solvers.outcome import Table
from solvers.summary import number_columns, show_rows

_CHECK_TONES = {"Passed": "good", "Failed": "bad", "Not checked": "warning"}


class Spelled(NamedTuple):
    columns: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    tones: list[str | None]
    """For each row of the table of checks, the colour of its first cell."""


def spelled(table: Table, market: Market) -> Spelled:
    checks = table.columns[:2] == ("Result", "Claim")
    return Spelled(
        list(map(printable, table.columns)),
        number_columns(table),
        [tuple(map(printable, row)) for row in show_rows(table.rows, market)],
        [_CHECK_TONES.get(str(row[0])) if checks else None for row in table.rows],
    )
