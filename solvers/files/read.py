"""A market from a file's content, whatever its format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from solvers.control import Control
from solvers.encoding.bulk import no_collection
from solvers.encoding.json_text import excerpt, parse_json
from solvers.encoding.limits import screen
from solvers.errors import InputError
from solvers.files.agreement import inheriting, on_terms
from solvers.files.cats import is_cats, read_cats
from solvers.files.decoding import decode
from solvers.files.doubts import Doubts
from solvers.files.foreign_json import is_product_mix, is_sats, read_product_mix, read_sats
from solvers.files.project import read_project
from solvers.files.recorded import read_recorded
from solvers.files.tables.market import MarketReading, read_sheets
from solvers.files.tables.meaning import WINNERS
from solvers.files.tables.read import terms_tables
from solvers.files.tables.sheets import text_sheet
from solvers.files.tables.table import SourceTable
from solvers.files.tables.terms import read_terms
from solvers.files.tables.workbooks import is_workbook, workbook_sheets
from solvers.files.terms import SaleTerms, with_fine_lot
from solvers.market import Market
from solvers.market.scenarios import switch_scenario

_NO_MARKET = Market()
_JSON = re.compile(r"\s*(?:(?://[^\n]*|/\*.{0,1000}?\*/)\s*)*(?:\{|\[\s*(?:[\[\]{\"\d]|$))", re.DOTALL)


@no_collection()
def read_content(
    content: bytes,
    given: Sequence[SaleTerms],
    doubts: Doubts,
    control: Control,
    *,
    context: Market = _NO_MARKET,
    scenario: str | None = None,
    show: Callable[[SourceTable], object] = lambda table: None,
) -> MarketReading:
    """`context` is the market that the bids are for, whose terms stay wherever the file gives no others.

    The `given` terms hold for the `scenario`. `show` is given each bid table, even one that then fails.
    """
    text = "" if is_workbook(content) else _text(content, doubts)
    if _JSON.match(text[:10_000]):
        control.report("Reading the file")
        market, kind = _read_json(text, doubts)
    elif text and is_cats(text):
        market, kind = read_cats(text, doubts, control), "cats"
    elif scenario:
        raise InputError(f"there is no scenario named {excerpt(scenario)}; only a project has scenarios")
    else:
        sheets = [text_sheet(text, control)] if text else workbook_sheets(content, control)
        recorded = read_recorded(sheets, given, context, doubts)
        return recorded or read_sheets(sheets, given, context, doubts, control, show)
    if scenario:
        market = switch_scenario(market, scenario)
    if kind != "project":
        supplies = {good.name: {"supply": good.supply} for good in market.goods if kind == "product-mix"}
        goods = (
            context.goods[context.order[one.name]] if one.name in context.order else one
            for one in market.goods
        )
        market = SaleTerms(supplies).applied(replace(market, goods=tuple(goods)), doubts)
    stated = sum(given, SaleTerms())
    doubts.state(stated.answers)
    # Of these formats only a project can say which bids win. The others follow the open market.
    if "wins" in stated.answers or (kind != "project" and (context.lowest_wins or doubts.answered("wins"))):
        wins: Any = doubts.ask(
            "wins", "the best bid could be the highest or the lowest", WINNERS, context.wins
        )
        market = replace(market, wins=wins)
    elif doubts.answered("wins") not in (None, market.wins):
        doubts.warn(f"the project says that the {market.wins} bids win, so --assume wins has no effect")
    market = on_terms(inheriting(market, context), given, doubts)
    return MarketReading(with_fine_lot(market) if given and "lot" not in stated.sale else market, kind)


def read_terms_content(content: bytes, doubts: Doubts, control: Control) -> SaleTerms:
    """Of a file that was given for its supply and rules."""
    sheets = (
        workbook_sheets(content, control)
        if is_workbook(content)
        else [text_sheet(_text(content, doubts), control)]
    )
    return read_terms(terms_tables(sheets), "", doubts)


def _text(content: bytes, doubts: Doubts) -> str:
    screen(content)
    text = decode(content, doubts)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _read_json(text: str, doubts: Doubts) -> tuple[Market, str]:
    data = parse_json(text)
    if not (isinstance(data, dict) and "format" in data):
        if is_product_mix(data):
            return read_product_mix(data, doubts), "product-mix"
        if is_sats(data):
            return read_sats(data, doubts), "sats"
        if not (isinstance(data, dict) and "goods" in data):
            raise InputError("this JSON is no project, SATS export or product-mix file")
    market, warnings = read_project(data)
    for warning in warnings:
        doubts.warn(warning)
    return market, "project"
