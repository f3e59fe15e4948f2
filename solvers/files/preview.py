"""A reading that shows its work, for a user who can then correct it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from solvers import outcome
from solvers.control import Control
from solvers.errors import InputError
from solvers.files.doubts import COLUMN, Doubts, ImportQuestion, cause_of
from solvers.files.listing import bid_tables, rule_tables
from solvers.files.merge import cautions
from solvers.files.read import read_content, read_terms_content
from solvers.files.tables.market import MarketReading
from solvers.files.tables.table import SourceTable
from solvers.files.terms import SaleTerms
from solvers.market import Market
from solvers.market.languages import Dots
from solvers.market.rules import Move
from solvers.mechanisms.wording import counted, listed

ROWS = 200
"""How many rows of each table are shown."""


@dataclass(frozen=True)
class Excerpt:
    """The top of one table in the file, and the role that each column was given."""

    name: str
    headings: tuple[str, ...]
    keys: tuple[str, ...]
    """For each column, the key of the answer that gives it another role."""
    roles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    numbers: tuple[int, ...]
    """Of those rows, in the file."""


@dataclass(frozen=True)
class Preview:
    """What a file would become under some answers, for the import dialog."""

    excerpts: tuple[Excerpt, ...] = ()
    questions: tuple[ImportQuestion, ...] = ()
    remarks: tuple[str, ...] = ()
    reading: MarketReading | None = None
    error: str = ""
    """Why there is no reading."""
    supply_error: str = ""
    """Why the table of supply was not used."""
    bids: tuple[outcome.Table, ...] = ()
    """And after them the groups, caps and other rules."""
    summary: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)
    """Those given, and those that the market remembered for this layout."""
    recalled: bool = False


def preview(
    content: bytes,
    supply_content: bytes | None,
    answers: Mapping[str, str],
    context: Market,
    control: Control,
) -> Preview:
    """Never raises `InputError`: as much as was understood is shown beside the error."""
    doubts, tables = Doubts(answers, context.workspace.layouts), list[SourceTable]()
    reading, error, given, supply_error = None, "", list[SaleTerms](), ""
    if supply_content is not None:
        try:
            given.append(read_terms_content(supply_content, doubts, control))
        except InputError as fault:
            supply_error = cause_of(fault)
    try:
        reading = read_content(content, given, doubts, control, context=context, show=tables.append)
        for caution in cautions(context, reading.market):
            doubts.warn(caution)
    except InputError as fault:
        error = cause_of(fault)
    return Preview(
        tuple(map(_excerpt, tables)),
        tuple(doubts.questions.values()),
        doubts.remarks,
        reading,
        error,
        supply_error,
        _tables(reading) if reading else (),
        ("bids to replay" if reading.recorded else _summary(reading.market)) if reading else "",
        doubts.answers,
        bool(doubts.recalled - {"terms"}),
    )


def _tables(reading: MarketReading) -> tuple[outcome.Table, ...]:
    market = reading.market
    if not reading.recorded:
        bids = bid_tables(market, ROWS)
        return (
            *(replace(one, title=market.bids_title(Dots)) if market.in_dots else one for one in bids),
            *rule_tables(market),
        )
    rows = [
        (move.round or "S", bidder.name, _asked(move), move.price)
        for bidder in market.bidders
        if (seat := bidder.seat(reading.recorded))
        for move in seat.moves
    ]
    note = f"The first {ROWS} of {len(rows):,}" if rows[ROWS:] else ""
    return (
        outcome.Table("Recorded bids", ("Round", "Bidder", "Bids for", "Price"), tuple(rows[:ROWS]), note),
    )


def _asked(move: Move) -> str:
    return ", ".join(f"{count:,} of {good}" for good, count in move.quantities) or "a pass"


def _excerpt(table: SourceTable) -> Excerpt:
    columns = table.columns
    return Excerpt(
        table.place(0 if table.rows else None),
        tuple(column.heading for column in columns),
        tuple(COLUMN + table.name(column) for column in columns),
        tuple(column.role for column in columns),
        tuple(zip(*(column.cells[:ROWS] for column in columns), strict=True)),
        tuple(table.rows[:ROWS]),
    )


def _summary(market: Market) -> str:
    """ "9 product-mix bids from 4 bidders, on 5 goods"."""
    counts: Counter[str] = Counter()
    for bidder in market.bidders:
        kind = market.bids_title(type(bidder.valuation))
        counts[kind.lower().removesuffix("s")] += bidder.valuation.count or 0
    bids = listed([counted(count, kind) for kind, count in counts.items() if count])
    people = counted(len(market.bidders), "bidder")
    rules = [
        counted(len(some), kind) for kind, some in (("group", market.groups), ("cap", market.caps)) if some
    ]
    under = f", under {listed(rules)}" if rules else ""
    return f"{f'{bids} from {people}' if bids else people}, on {counted(len(market.goods), 'good')}{under}"
