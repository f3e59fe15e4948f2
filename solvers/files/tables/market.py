"""The market that a file's tables make, with the terms that are given apart and those of the open market."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from solvers.control import Control
from solvers.encoding.json_text import excerpt
from solvers.files.agreement import agreed, inheriting, suited
from solvers.files.doubts import Doubts, Unclear
from solvers.files.names import matching
from solvers.files.tables.read import Findings, find_tables, read_bids
from solvers.files.tables.sheets import SourceSheet
from solvers.files.tables.table import SourceTable
from solvers.files.tables.terms import read_terms
from solvers.files.tables.units import offer_in, stated_unit
from solvers.files.terms import EVERY, SaleTerms, with_fine_lot
from solvers.market import Bidder, Good, Market
from solvers.market.bundle import ANY_GOOD
from solvers.market.workspace import Remembered
from solvers.mechanisms.wording import listed
from solvers.money import format_money


@dataclass(frozen=True)
class MarketReading:
    """A file's content as a market, which may still lack supplies."""

    market: Market
    format: str
    """ "project", "cats", "sats", "product-mix" or "table"."""
    unsupplied: tuple[str, ...] = ()
    """The goods whose supply is needed and not given. They have none in the market."""
    description: str = ""
    """How a table was read, in one line."""
    title: str = ""
    """The first line above a table's headings."""
    layouts: tuple[Remembered, ...] = ()
    recorded: str = ""
    """For bids recorded by round, their auction. The market is then the open one, with seats."""

    @property
    def project(self) -> Market:
        """The market with its title, and with the answers that a later file of this layout can use."""
        workspace = replace(self.market.workspace, layouts=self.layouts or self.market.workspace.layouts)
        return replace(self.market, title=self.market.title or self.title, workspace=workspace)


def read_sheets(
    sheets: Sequence[SourceSheet],
    given: Sequence[SaleTerms],
    context: Market,
    doubts: Doubts,
    control: Control,
    show: Callable[[SourceTable], object],
) -> MarketReading:
    tables = find_tables(sheets, doubts)
    every_heading = [cell for block in tables.bids + tables.terms for cell in block.headings]
    own = read_terms(tables.terms, stated_unit(every_heading, "quantity"), doubts)
    if own.has_supply and any(one.has_supply and not one.flag for one in given):
        doubts.warn("its own table of supply is left out, since a file of supply is given")
        own = replace(own, goods={})
    doubts.state(sum(given, own).answers)
    named = [
        matching(name, context.names) or name
        for name in sum((one for one in given if one.flag != "--reserve"), own).names
    ]
    found = read_bids(tables, list(dict.fromkeys([*named, *context.names])), context, doubts, control, show)
    if "units" in found.market.languages:
        found = replace(
            found, goods=tuple(dict.fromkeys([*found.goods, *(named or context.names)])) or (ANY_GOOD,)
        )
    own = _with_offers(own, given, found, doubts)
    # Terms that are as in the last file are no news, and leave alone whatever has been designed since.
    unchanged = Remembered(
        hashlib.sha256(repr(own).encode()).hexdigest()[:16], (("terms", "ignore"),), "terms"
    )
    doubts.recall(unchanged.name)
    market, unsupplied = _assembled(found, named, (own, *given), context, doubts)
    answers = tuple(answer for answer in doubts.answers.items() if answer[0] != "terms")
    layouts = (*(Remembered(block.layout, answers) for block in tables.bids), unchanged)
    title = re.split(r"\. |\n", found.title)[0][:200]
    return MarketReading(market, "table", unsupplied, found.description, title, layouts)


def _assembled(
    found: Findings, named: Sequence[str], layers: Sequence[SaleTerms], context: Market, doubts: Doubts
) -> tuple[Market, tuple[str, ...]]:
    """The market, and its goods that still need a supply. `layers` are the file's terms, then those given."""
    default, olds = int(found.market.languages == {"packages"}), {good.name: good for good in context.goods}
    goods = (olds.get(name) or Good(name, default) for name in dict.fromkeys([*found.goods, *olds]))
    market = inheriting(replace(found.market, goods=tuple(goods)), context)
    if idle := [name for name in olds if name not in (*found.goods, *named)]:
        doubts.warn(f"the file does not name {listed(idle)}, which the market keeps")
    own, *given = (suited(terms, market, doubts) for terms in layers)
    # With every good accounted for, a further name is a good that nobody wants and no typing error.
    whole = all(matching(name, named) for name in found.goods)
    for terms in (agreed(own, market, context, doubts), *given):
        adding = whole and terms.flag == "--supply"
        market = (replace(terms, flag="") if adding else terms).applied(market, doubts)
    if whole:
        # The order of the goods breaks ties, and should not hang on that of the columns.
        order = {matching(name, market.names): index for index, name in enumerate(named)}
        market = replace(
            market, goods=tuple(sorted(market.goods, key=lambda good: order.get(good.name, len(order))))
        )
    stated = sum(given, own)
    if "lot" not in stated.sale and (fine := with_fine_lot(market)).lot != market.lot:
        doubts.warn(f"the quantities have decimals, so the lot is {format_money(fine.lot)}")
        market = fine
    unstated = tuple(name for name in market.names if name not in olds and "supply" not in stated.of(name))
    if default:
        _warn_of_short_supply(market.bidders, set(unstated), doubts)
    return market, () if default else unstated


def _with_offers(own: SaleTerms, given: Sequence[SaleTerms], found: Findings, doubts: Doubts) -> SaleTerms:
    """With the supply that the rows which sell make, or that the title states."""
    if found.offered.goods:
        if any(one.has_supply and not one.flag for one in (own, *given)):
            cause = "both a table and the rows that sell give the supply"
            raise Unclear(cause, advice="; --assume sells=ignore leaves those out")
        return own + found.offered
    offer = offer_in(found.title.replace("\n", "; "), found.market.units.quantity)
    if offer and len(found.goods) == 1 and "supply" not in sum(given, own).of(found.goods[0]):
        doubts.warn(
            f"the supply is taken to be {format_money(offer[1], grouped=True)}, from {excerpt(offer[0])}"
        )
        return own + SaleTerms({EVERY: {"supply": offer[1]}})
    return own


def _warn_of_short_supply(bidders: Sequence[Bidder], defaulted: set[str], doubts: Doubts) -> None:
    """One unit is a poor guess for a good of which somebody wants more."""
    agents = (agent for one in bidders if defaulted for agent in one.valuation.agents or ())
    bundles = {bid.bundle for agent in agents for bid in agent}
    if short := defaulted & {good for bundle in bundles for good, units in bundle.items() if units > 1}:
        doubts.warn(f"no supply of {listed(sorted(short))} is stated; at 1, bids for more cannot win")
