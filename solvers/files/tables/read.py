"""From sheets to bidders and the terms that stand beside them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from solvers.control import Control
from solvers.encoding.json_text import excerpt
from solvers.errors import InputError
from solvers.files.doubts import COLUMN, ROWS, Doubts, Unclear
from solvers.files.tables import headings
from solvers.files.tables.bids import BidReader
from solvers.files.tables.layouts import choose_rows, is_wide, name_sections, one_bid_a_row, take_offers
from solvers.files.tables.meaning import choose_language, describe, lowest_wins
from solvers.files.tables.roles import Roles
from solvers.files.tables.rows import clean, warn_of_lookalikes
from solvers.files.tables.sheets import SourceSheet, is_fault
from solvers.files.tables.table import (
    Block,
    SourceTable,
    blocks,
    is_transposed,
    looks_numeric,
    read_block,
    tidy,
    unknown_block,
    warn_of_rows_above,
)
from solvers.files.tables.units import issue_in, kind_of_sale, require_one_unit, units_of
from solvers.files.terms import SaleTerms
from solvers.market import Market

NOT_A_MARKET = (
    "this is no project, CATS or SATS file, and has no table of bids; a table's headings are Bidder, then "
    "Quantity and the goods' names, or Value and Bundle, or Marginal value"
)
EXPORTED_SHEETS = {"dots": "Product-mix bids", "packages": "Package bids", "units": "Marginal values"}


@dataclass(frozen=True)
class Tables:
    """A file's blocks of cells, sorted into bids and terms of sale."""

    bids: list[Block]
    terms: list[Block]


@dataclass(frozen=True)
class Findings:
    """What tables of bids hold."""

    market: Market
    """Its bidders, direction, units and kind. It has no goods yet."""
    goods: tuple[str, ...]
    offered: SaleTerms
    """The supply that rows which sell make."""
    title: str
    """The lines above the headings."""
    description: str

    def followed_by(self, other: "Findings") -> "Findings":
        if self.market.wins != other.market.wins:
            raise Unclear(
                "the highest bids win in one table, and the lowest in another", advice="; give --assume wins="
            )
        require_one_unit((one.market.units.price for one in (self, other)), "prices")
        if twice := self.offered.goods.keys() & other.offered.goods.keys():
            raise InputError(f"two tables have rows that sell {min(twice)}; put those rows in one table")
        return Findings(
            replace(self.market, bidders=self.market.bidders + other.market.bidders),
            tuple(dict.fromkeys(self.goods + other.goods)),
            self.offered + other.offered,
            self.title,
            ", and ".join(dict.fromkeys([self.description, other.description])),
        )


def find_tables(sheets: Sequence[SourceSheet], doubts: Doubts) -> Tables:
    """The tables to read. Where several sheets hold bids, the user says which."""
    found = [block for sheet in sheets for block in blocks(sheet)]
    bids, terms = [one for one in found if not one.terms], [one for one in found if one.terms]
    if not bids:
        # "Member, Good, Quantity, Price" has a column that no table of supply has.
        wider = [
            one for one in terms if one.terms == "goods" and not all(map(headings.term_role, one.headings))
        ]
        bids, terms = [replace(one, terms="") for one in wider], [one for one in terms if one not in wider]
    if not bids and terms:
        raise InputError("this is a table of supply with no bids; open the bids and give it as --supply-file")
    bids = bids or [block for sheet in sheets if (block := unknown_block(sheet))]
    if not bids:
        raise InputError(NOT_A_MARKET)
    for block in bids:
        doubts.recall(block.layout)
    bids = _of_chosen_sheet(bids, doubts)
    for sheet in sheets:
        if all(block.sheet is not sheet for block in found + bids) and any(map(any, sheet.rows)):
            doubts.warn(f"sheet {sheet.name} has no headings of bids or supply, and is left out")
    own = [block for block in terms if any(block.sheet is one.sheet for one in bids)]
    shown = [block for block in terms if not block.sheet.hidden]
    # Of each kind, the tables beside the bids come first, and those of hidden sheets last.
    nearest = {one.terms: near for near in (terms, shown, own) for one in near}
    return Tables(bids, [one for one in terms if any(one is near for near in nearest[one.terms])])


def _of_chosen_sheet(bids: list[Block], doubts: Doubts) -> list[Block]:
    """The sheets of an export belong together, and other sheets may be other sales."""
    names = list(dict.fromkeys(block.sheet.name for block in bids))
    several = len(names) > 1 and set(names) - set(EXPORTED_SHEETS.values())
    told = "sheet" in doubts.answers.keys() - doubts.recalled
    if not (several or told):
        return bids
    sure = {
        block.sheet.name
        for block in bids
        if not block.sheet.hidden and headings.header_score(block.sheet.rows[block.header])[0] > 1
    }
    choices = {name: f"sheet {name} is read" for name in names if name} | {"all": "all of them are read"}
    likely = sure.pop() if len(sure) == 1 else None
    chosen = doubts.ask("sheet", "several sheets may hold bids", choices, likely)
    return [block for block in bids if block.sheet.name == chosen] or bids


def read_bids(
    tables: Tables,
    known: Sequence[str],
    context: Market,
    doubts: Doubts,
    control: Control,
    show: Callable[[SourceTable], object],
) -> Findings:
    """`show` is given each table as soon as it is found, for a preview even if it cannot be read."""
    found: Findings | None = None
    for block in tables.bids:
        control.report("Reading bids")
        if block.header == min(one.header for one in tables.bids + tables.terms if one.sheet is block.sheet):
            warn_of_rows_above(block, doubts)
        table = read_block(block, doubts)
        show(table)
        known = list(dict.fromkeys([*known, *(found.goods if found else ())]))
        new = _read_table(table, block, known, context, doubts, control)
        found = found.followed_by(new) if found else new
    assert found
    for key in doubts.answers.keys() - doubts.used - doubts.recalled:
        if key.startswith((COLUMN, ROWS)):
            raise InputError(f"--assume: there is no column {excerpt(key.partition(':')[2])}")
    warn_of_lookalikes(found.goods, "goods", doubts)
    warn_of_lookalikes((bidder.name for bidder in found.market.bidders), "bidders", doubts)
    return found


def _read_table(
    table: SourceTable, block: Block, known: Sequence[str], context: Market, doubts: Doubts, control: Control
) -> Findings:
    if is_transposed(block.sheet):
        cause = "the headings run down the first column; transpose the table, so that each bid is a row"
        raise table.error(None, None, cause)
    roles = Roles(table, known, doubts)
    words = [column.heading for column in table.columns]
    if not (headings.header_score(words)[0] or any(map(headings.loose_role, words)) or doubts.used):
        advice = f', as in --assume "{COLUMN}#1=bidder"'
        raise Unclear(f"{NOT_A_MARKET}; or give each column its role", advice=advice)
    roles.settle()
    above = block.sheet.rows[max(block.header - 5, 0) : max(block.header, 0)]
    titles = [tidy("".join(row)) for row in above if sum(map(bool, row)) == 1]
    name_sections(table, "".join(titles[-1:]), doubts)
    as_written = table
    if is_wide(table):
        clean(table, table.one("bidder"), "bidder", doubts)
        table = one_bid_a_row(table)
    language = choose_language(table, known, doubts)
    if table is as_written:
        clean(table, table.one("bidder"), "bidder", doubts)
        table = table.copy()
    choose_rows(table, doubts)
    if not table.rows:
        raise InputError(f"{table.place()} has headings but no bids")
    for column in table.having("bidder") + table.having("bundle"):
        if fault := next(filter(is_fault, dict.fromkeys(column.cells)), None):
            raise table.error(column.cells.index(fault), column, f"{excerpt(fault)} is not a name")
    offers = take_offers(table, doubts)
    lowest = lowest_wins(table, language, known, context, " ".join(titles), doubts)
    control.check()
    if lowest and not (known or table.having("good") or table.having("bundle")):
        known = issue_in(" ".join(titles))
    reader = BidReader(table, known, lowest, doubts)
    bidders, goods = reader.read(language)
    units = units_of(as_written, language, reader.numbers.unit)
    if language == "dots" and reader.numbers.decimals > max(one.valuation.decimals for one in bidders):
        units = replace(units, decimals=reader.numbers.decimals)
    market = Market(bidders=bidders, wins="lowest" if lowest else "highest", units=units)
    market = replace(market, sale=kind_of_sale(as_written, " ".join(titles), market, goods))
    offered = BidReader(offers, goods, lowest, doubts).supply_curves(goods) if offers else SaleTerms()
    return Findings(market, tuple(goods), offered, "\n".join(titles), describe(as_written, language, lowest))


def terms_tables(sheets: Sequence[SourceSheet]) -> list[Block]:
    """The tables of a file that was given for its supply. Its headings may be left out."""
    found = [block for sheet in sheets for block in blocks(sheet) if block.terms]
    if not found and len(sheets) == 1:
        first = [cell for cell in next(filter(any, sheets[0].rows), []) if cell]
        if len(first) in (2, 3) and all(map(looks_numeric, first[1:])):
            return [Block(sheets[0], -1, len(sheets[0].rows), "goods")]
    if not found:
        raise InputError("there is no table of supply; its headings are Good, Quantity and, if any, Cost")
    return found
