"""A market as tables of bids, supply and rules, which open here again."""

from dataclasses import replace

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.doubts import Doubts, cause_of
from solvers.files.export.losses import Holds, Written, left_out, rewritten, unheld
from solvers.files.export.workbook import Book
from solvers.files.listing import bid_tables, rule_tables, supply_table
from solvers.files.read import read_content
from solvers.files.table_text import delimited, spreadsheet_bytes
from solvers.files.tables.read import EXPORTED_SHEETS
from solvers.market import Good, Market
from solvers.market.edits import absentees, without_names
from solvers.mechanisms.wording import listed
from solvers.outcome import Table

_KIND = "a bid table"
_HOLDS: Holds = {
    "settings": ["capacity", "sale", "units", "wins", "lot"],
    "goods": ["supply", "cost", "reserve", "points", "opening", "step"],
    "groups": ["goods", "cost", "reserve"],
    "caps": ["weights", "limit", "share", "bidders", "held"],
    "bidders": ["strategy", "eligibility"],
}


def write_text_tables(delimiter: str, market: Market, control: Control) -> Written:
    """One table below another, parted by empty rows."""
    market, tables, losses = _tables(market)
    texts = (delimited((table.columns, *table.rows), delimiter, market.order, exact=True) for table in tables)
    content = spreadsheet_bytes("\n".join(texts))
    return Written(content, losses + _misreadings(content, market, control))


def write_workbook(market: Market, control: Control) -> Written:
    market, tables, losses = _tables(market)
    book = Book(market, control, exact=True)
    for table in tables:
        book.table(table)
    content = book.content()
    return Written(content, losses + _misreadings(content, market, control))


def _tables(market: Market) -> tuple[Market, list[Table], list[str]]:
    """The market as far as tables hold it, those tables, and what they lack."""
    features = list(unheld(market, _HOLDS))
    market, losses = rewritten(market, lambda bidder: bidder.valuation.language in EXPORTED_SHEETS, _KIND)
    if idle := [bidder.name for bidder in market.bidders if not bidder.valuation.count]:
        features.append(f"bidders with no bids ({listed(idle)})")
    bidders = [bidder for bidder in market.bidders if bidder.valuation.count]
    if not bidders:
        raise InputError("; ".join(["there are no bids for a table", *losses]))
    languages = list(dict.fromkeys(bidder.valuation.language for bidder in bidders))
    grouped = sorted(bidders, key=lambda bidder: languages.index(bidder.valuation.language))
    if any(one is not other for one, other in zip(grouped, bidders, strict=True)):
        features.append(
            "the order of bidders of several kinds, which can break ties; each kind has its own table"
        )
    market = replace(market, bidders=tuple(grouped))
    market = without_names(market, absentees(market))
    tables = bid_tables(market)
    zeros = any(_needs_zeros(table, market) for table in tables if table.title == EXPORTED_SHEETS["dots"])
    rules = rule_tables(market, zeros=zeros)
    tables += [] if _supply_goes_unsaid(market) and not rules else [supply_table(market), *rules]
    return market, tables, losses + left_out(features, _KIND)


def _needs_zeros(table: Table, market: Market) -> bool:
    """Whether it has a bid of 0 and no blank, so that a reader would take the one for the other."""
    prices = [row[2 : 2 + len(market.goods)] for row in table.rows]
    return (
        bool(market.goods[1:]) and not any(None in row for row in prices) and any(0 in row for row in prices)
    )


def _supply_goes_unsaid(market: Market) -> bool:
    """Whether package bids alone give these goods, so that the file can be one plain table."""
    if not market.in_packages:
        return False
    agents = (agent for bidder in market.bidders for agent in bidder.valuation.agents or ())
    named = {good for agent in agents for bid in agent for good in bid.bundle}
    simple = all(name.isalpha() and len(name) == 1 for name in named)
    return simple and _plain_goods(market) == [Good(name) for name in sorted(named, key=str.casefold)]


def _plain_goods(market: Market) -> list[Good]:
    return [replace(good, position=None, extra=()) for good in market.goods]


def _misreadings(content: bytes, market: Market, control: Control) -> list[str]:
    """A table has no room to say that "Total" is a bidder or "Value" a good, so it is read back to see."""
    try:
        again = read_content(content, (), Doubts(), control).market
    except InputError as error:
        return [f"the file will not open here as it is: {cause_of(error)}"]
    if supply_table(again) != supply_table(market):
        return ["the file will not open here with the same goods and supply; plainer names would mend that"]
    if rule_tables(replace(again, sale=market.sale)) != rule_tables(market):
        return ["the file will not open here with the same rules; plainer names would mend that"]
    read = {bidder.name: bidder for bidder in again.bidders}
    changed = [
        bidder.name
        for bidder in market.bidders
        if bidder.name not in read
        or (
            bidder.valuation != read[bidder.name].valuation
            # Unknown keys and empty agents make bids unequal that are the same.
            and bid_tables(Market(market.goods, (bidder,)))
            != bid_tables(Market(market.goods, (read[bidder.name],)))
        )
    ]
    return (
        [f"the file will not open here with the same names and bids for {listed(changed)}"] if changed else []
    )
