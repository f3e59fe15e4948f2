"""A table of the bids that were made in an auction in rounds, read as its bidders' seats."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from solvers.encoding.json_text import excerpt
from solvers.errors import InputError
from solvers.files.agreement import on_terms
from solvers.files.doubts import Doubts
from solvers.files.names import folded, matching
from solvers.files.tables.market import MarketReading
from solvers.files.tables.numbers import Numbers, is_blank, roughly
from solvers.files.tables.rows import warn_of_lookalikes
from solvers.files.tables.sheets import TOP_ROWS, SourceSheet
from solvers.files.tables.table import SourceColumn, SourceTable
from solvers.files.terms import SaleTerms
from solvers.market import Bidder, Good, Market
from solvers.market.bundle import parse_bundle
from solvers.market.languages import Packages
from solvers.market.rules import Move
from solvers.mechanisms.entry import Mechanism
from solvers.mechanisms.registry import mechanisms
from solvers.mechanisms.spectrum.seats import seated, with_mechanism
from solvers.mechanisms.wording import counted
from solvers.money import parse_whole

_HEADINGS = {
    "round": "round|round number",
    "bidder": "bidder|operator",
    "good": "good|product|band|category",
    "quantity": "quantity|lots|units",
    "value": "price|amount",
    "bundle": "bundle|package",
}
_NEEDED = {"round", "bidder", "good", "quantity"}
_SUPPLEMENTARY = re.compile(r"s|supplementary")
_SEALED = "sealed"
_MOST_ROUNDS = 10_000


def read_recorded(
    sheets: Sequence[SourceSheet], given: Sequence[SaleTerms], context: Market, doubts: Doubts
) -> MarketReading | None:
    """The `context` with a seat for each bidder in the table. None if the sheets hold no recorded bids.

    A bidder or a good that it lacks is added, the good at the opening price that the table shows.
    """
    table = next(filter(None, map(_table, sheets)), None)
    if table is None or not (doubts.answered("auction") or _opens_at_one_price(table)):
        return None
    if not (auction := _auction(table, context, doubts)):
        return None
    market, moves = context, dict[str, list[Move]]()
    for name, move in _moves(table, context, doubts):
        moves.setdefault(name, []).append(move)
        for good, _ in move.quantities:
            if good not in market.order:
                opening = move.price if move.round == 1 else None
                market = replace(market, goods=(*market.goods, Good(good, 0, opening=opening)))
    rounds = {move.round for own in moves.values() for move in own}
    last = max(filter(None, rounds), default=0)
    for name, own in moves.items():
        if name not in (names := [bidder.name for bidder in market.bidders]):
            market = replace(market, bidders=(*market.bidders, Bidder(name, Packages())))
        passed = {*range(1, last + 1), *rounds} - {move.round for move in own}
        every = sorted((*own, *map(Move, passed)), key=lambda move: move.round or last + 1)
        market = seated(market, auction.name, [*names, name].index(name), every)
    warn_of_lookalikes((bidder.name for bidder in market.bidders), "bidders", doubts)
    warn_of_lookalikes(market.names, "goods", doubts)
    market = on_terms(market, given, doubts)
    options = dict(market.workspace.options if market.workspace.mechanism == auction.name else ())
    step = None if "step" in options else _step(market, auction, [*chain.from_iterable(moves.values())])
    market = with_mechanism(market, auction.name, options | ({"step": str(step)} if step else {}))
    unsupplied = tuple(
        good.name for good in market.goods if not good.supply and good.name not in context.order
    )
    extent = f"{counted(len(moves), 'bidder')} in {counted(last, 'round')}"
    told = f"recorded bids of {extent}, for the {auction.title}"
    if step:
        told += f", with the step of {step}% that round 2 shows"
    return MarketReading(market, "table", unsupplied, told, recorded=auction.name)


def _auction(table: SourceTable, context: Market, doubts: Doubts) -> Mechanism | None:
    """The market's own if it has seats, and otherwise asked. None if the bids are to be read as sealed."""
    auctions = {one.name: one for one in mechanisms() if one.seated}
    if context.workspace.mechanism in auctions and not doubts.answered("auction"):
        return auctions[context.workspace.mechanism]
    likely = list(auctions)
    if any(_SUPPLEMENTARY.fullmatch(folded(cell)) for cell in _cells(table, "round")):
        likely = [name for name in auctions if "supplementary" in auctions[name].read_options({})]
    choices = {name: f"they are the bids of a {one.title}" for name, one in auctions.items()}
    choices[_SEALED] = "the rounds are left out"
    return auctions.get(doubts.ask("auction", "the bids are in rounds", choices, next(iter(likely), None)))


def _step(market: Market, auction: Mechanism, moves: Sequence[Move]) -> int | None:
    """The whole percentage by which the highest prices of round 2 exceed those of round 1, if all agree.

    None if the default step would allow them, since a smaller rise may be a change within the round.
    """
    first = {move.quantities[0][0]: move.price for move in moves if move.round == 1 and move.price}
    rises: dict[str, Fraction] = {}
    for move in moves:
        if move.round == 2 and move.price and (opening := first.get(good := move.quantities[0][0])):
            rises[good] = max(rises.get(good, Fraction(0)), 100 * (move.price / opening - 1))
    steps = set(filter(None, rises.values()))
    usual = auction.read_options({}).get("step")
    if usual is None or len(steps) != 1 or any(good.step is not None for good in market.goods):
        return None
    (step,) = steps
    return int(step) if step.denominator == 1 and step > usual else None


def _table(sheet: SourceSheet) -> SourceTable | None:
    for top, row in enumerate(sheet.rows[:TOP_ROWS]):
        roles = {
            role: at
            for at, cell in enumerate(row[:50])
            for role, words in _HEADINGS.items()
            if re.fullmatch(rf"({words})( \(.*\))?", folded(cell[:50]))
        }
        if roles.keys() >= _NEEDED:
            below = enumerate(sheet.rows[top + 1 :], top + 2)
            rows = {at: one for at, one in below if _may_be_bid(one, row, roles["bidder"])}
            columns = [
                SourceColumn(
                    at + 1, row[at], ["".join(one[at : at + 1]).strip() for one in rows.values()], role
                )
                for role, at in roles.items()
            ]
            return SourceTable(sheet, columns, list(rows))
    return None


def _may_be_bid(row: Sequence[str], headings: Sequence[str], bidder: int) -> bool:
    """Not a row with neither bidder nor figure, such as one of units, and not the headings again."""
    filled = re.search(r"\d", "".join(row)) or re.search(r"\w", "".join(row[bidder : bidder + 1]))
    return bool(filled) and [*map(folded, row)] != [*map(folded, headings)]


def _cells(table: SourceTable, role: str) -> Sequence[str]:
    column = table.one(role)
    return column.cells if column else [""] * len(table.rows)


def _number(cell: str) -> int | None:
    try:
        return parse_whole(folded(cell))
    except InputError:
        return None


def _opens_at_one_price(table: SourceTable) -> bool:
    """Sealed bids may have a column of rounds too, but then those of round 1 name prices of their own."""
    rows = zip(*(_cells(table, role) for role in ("round", "good", "value")), strict=True)
    first = {(good, roughly(price, ".")) for number, good, price in rows if _number(number) == 1}
    return 0 < len(first) == len(dict(first))


def _moves(table: SourceTable, market: Market, doubts: Doubts) -> Iterator[tuple[str, Move]]:
    numbers, price, quantity = Numbers(table, doubts), table.one("value"), table.having("quantity")[0]
    prices = numbers.stated(price) if price else [None] * len(table.rows)
    bidders, goods = [bidder.name for bidder in market.bidders], list(market.names)

    def named(at: int, role: str, known: list[str]) -> str:
        if not (cell := table.having(role)[0].cells[at]):
            raise table.error(at, table.one(role), f"the {role} is missing")
        if not matching(cell, known):
            if role == "good" and market.goods:
                raise table.error(at, table.one(role), f"{excerpt(cell)} is not a good of this market")
            known.append(cell)
        return matching(cell, known) or cell

    rows = zip(_cells(table, "round"), _cells(table, "bundle"), numbers.wholes(quantity), prices, strict=True)
    for at, (cell, bundle, count, amount) in enumerate(rows):
        number = _number(cell)
        if not (0 < (number or 0) <= _MOST_ROUNDS or _SUPPLEMENTARY.fullmatch(folded(cell))):
            cause = f"a round is a number from 1 to {_MOST_ROUNDS:,}, or S for a supplementary bid"
            raise table.error(at, table.one("round"), cause)
        if bundle:
            try:
                quantities = tuple(parse_bundle(bundle, goods).items())
            except InputError as error:
                raise table.error(at, table.one("bundle"), error) from None
        elif count < 0 or is_blank(quantity.cells[at]):
            raise table.error(at, quantity, "a quantity is needed, of 0 or more")
        else:
            quantities = ((named(at, "good", goods), count),)
        yield named(at, "bidder", bidders), Move(number, quantities, None if bundle and number else amount)
