"""Allotment notices: one for each bidder, with its own result and bids and no other's."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from solvers import summary
from solvers.errors import InputError
from solvers.files.table_text import printable
from solvers.market import NOTHING, Bundle, Market
from solvers.market.anonymity import Veil
from solvers.market.edits import numbered
from solvers.market.notation import heading, labelled
from solvers.mechanisms.ledger import Ledger, ledger_of
from solvers.mechanisms.registry import find
from solvers.mechanisms.wording import listed
from solvers.money import ZERO
from solvers.outcome import Award, Cell, Outcome, Table
from solvers.summary.cells import price_cell, show_alone, titled
from solvers.summary.statistics import average_cell, has_payments
from workbench.reports import market_tables
from workbench.reports.parts import PAPER, Front, Note, Part, Report, Section, today


def file_names(market: Market) -> dict[int, str]:
    """By each buyer's index. They differ even where a file system ignores case."""
    names: dict[int, str] = {}
    taken: set[str] = set()
    for index, bidder in enumerate(market.bidders):
        stem = "Notice to " + " ".join(re.sub(r"[^\w&'()+,-]", " ", printable(bidder.name)).split())[:50]
        name = next(one for one in chain([stem], numbered(stem, 2)) if one.casefold() not in taken)
        if not bidder.seller:
            names[index] = f"{name}.pdf"
            taken.add(name.casefold())
    return names


def require_final(outcome: Outcome) -> None:
    if outcome.faulty or outcome.status != "solved":
        cause = summary.checks_sentence(outcome) if outcome.faulty else outcome.verdict
        raise InputError(f"no notice is written of a result that is not final. {cause}")


def notice(market: Market, outcome: Outcome, index: int, title: str) -> Report:
    award = outcome.bidders[index]
    veil = Veil(market, but=award.name)
    # The base is the auction itself. Any other is named, lest a trial pass for the result.
    trials = [one.name for one in market.workspace.scenarios[1:]]
    scenario = f"Scenario: {market.workspace.scenario}" * (market.workspace.scenario in trials)
    setting = veil.text(title), veil.text(scenario), find(outcome.mechanism).title, today()
    sections = [
        Section("Your allotment", [_allotment(market, outcome, index)] if award.bundles else []),
        Section("Your bids", list(_bids(market, outcome, index))),
    ]
    return Report(
        market,
        "Allotment notice",
        printable(award.name),
        " · ".join(filter(None, setting)),
        Front(_story(market, award), "", "accent"),
        [section for section in sections if section.parts],
    )


def _story(market: Market, award: Award) -> str:
    units, goods = market.notation, award.goods
    if not goods:
        return "Nothing is allotted to you."
    of = "of" if units.quantity else "×"
    amounts = [f"{units.show_quantity(goods[good])} {of} {good}" for good in market.names if goods[good]]
    won = listed(amounts) if len(amounts) <= 4 else f"{units.show_quantity(goods.size)} in all"
    if not has_payments(market):
        shown = labelled(show_alone(_mean_cell(award.payment / goods.size, market), market), units.price)
        return f"You are allotted {won}, at an average {market.words.price} of {shown}."
    payment = units.show_total(award.payment, exact=not units.in_coin)
    verb = "The interest is" if market.in_yields else "You are paid" if market.lowest_wins else "You pay"
    return f"You are allotted {won}. {verb} {payment}."


def _mean_cell(mean: Fraction, market: Market) -> Cell:
    plain = round(mean, market.notation.decimals or 0) == mean
    return price_cell(mean, market) if plain else average_cell(mean, market)


def _entries(ledger: Ledger, index: int) -> Iterator[tuple[Mapping[str, Fraction], Bundle]]:
    """The prices in each of a bidder's bids, and what it gets."""
    start, stop = ledger.starts[index : index + 2]
    for row, entry in enumerate(ledger.entries(slice(start, stop)), start):
        yield ledger.prices_bid(row), entry["allotted"] or NOTHING


def _own_bills(outcome: Outcome, index: int) -> dict[str, Fraction]:
    """By good, at the bidder's own prices. A non-competitive bid's is the average."""
    bills = defaultdict[str, Fraction](Fraction)
    if ledger := ledger_of(outcome):
        averages = {one["good"]: one["average"] or ZERO for one in ledger.statistics}
        for prices, won in _entries(ledger, index):
            for good, amount in won.items():
                bills[good] += amount * prices.get(good, averages[good])
    return bills


def _allotment(market: Market, outcome: Outcome, index: int) -> Table:
    """A good's price, or the mean of the bidder's own, is shown only if that is what it pays."""
    units, words, prices, award = market.notation, market.words, outcome.item_prices, outcome.bidders[index]
    won = {good: award.goods[good] for good in market.names if award.goods[good]}
    charged = won.keys() <= prices.keys() and award.payment == sum(prices[good] * won[good] for good in won)
    title, as_bid = titled(words.price), outcome.options.get("pricing") == "pay-as-bid"
    if as_bid:
        bills = _own_bills(outcome, index)
        prices = {good: bills[good] / won[good] for good in won}
        title, charged = f"Average {words.price}", sum(bills.values()) == award.payment
    paying = charged and has_payments(market)
    owed = units.readable if units.in_coin else units.in_money  # A bill in millions needs every digit.
    rows: list[tuple[Cell, ...]] = [
        (
            good,
            amount,
            (_mean_cell if as_bid else price_cell)(prices[good], market) if charged else None,
            owed(prices[good] * amount) if paying else None,
        )
        for good, amount in won.items()
    ]
    if rows[1:]:
        rows.append((summary.TOTAL, award.goods.size, None, owed(award.payment) if paying else None))
    columns = (
        titled(words.good),
        heading("Allotted", units.quantity),
        heading(title, units.price),
        heading("Interest" if market.in_yields else "Payment", units.money),
    )
    return market_tables.without_empty_columns(Table("Your allotment", columns, tuple(rows)))


def _bids(market: Market, outcome: Outcome, index: int) -> Iterator[Part]:
    bidder = market.bidders[index]
    if ledger := ledger_of(outcome):
        sheet = summary.BidSheet(market, ledger, PAPER.goods)
        rows = tuple(sheet.rows(*ledger.starts[index : index + 2]))
        tables = [Table("Your bids", tuple(title for title, _ in sheet.columns), rows)]
    elif (
        bidder.strategy.sincere and not outcome.rounds
    ):  # Otherwise these are its values, and not what it bid.
        tables = market_tables.bids(replace(market, bidders=(bidder,)), PAPER.results, PAPER.goods)
    else:
        return
    for table in tables:
        if table.rows:
            own = replace(table, columns=table.columns[1:], rows=tuple(row[1:] for row in table.rows))
            yield market_tables.without_empty_columns(own)
    if ledger and outcome.mechanism == "tender":
        yield from map(Note, _published(market, outcome, ledger, index))


def _published(market: Market, outcome: Outcome, ledger: Ledger, index: int) -> Iterator[str]:
    """The figures on which the bidder's own results rest."""
    entries, price = list(_entries(ledger, index)), market.words.price

    def figures(key: str, goods: Container[str]) -> str:
        found = [one for one in ledger.statistics if one["good"] in goods and one["average"] is not None]
        cells = {one["good"]: show_alone(_mean_cell(one[key], market), market) for one in found}
        said = [
            labelled(cell, market.notation.price) + f" for {good}" * (len(market.goods) > 1)
            for good, cell in cells.items()
        ]
        return listed(said, len(said))

    if stop_outs := figures("stop_out", {good for prices, _ in entries for good in prices}):
        yield f"The stop-out, the worst {price} accepted, is {stop_outs}."
    unpriced = {good for prices, won in entries if not prices for good in won}
    if outcome.options.get("pricing") == "pay-as-bid" and (averages := figures("average", unpriced)):
        yield f"Non-competitive bids are allotted at the average {price} accepted: {averages}."
