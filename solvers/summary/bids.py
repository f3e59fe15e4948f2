"""What became of each bid, and of one bidder."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from solvers.errors import NotApplicable
from solvers.market import Bundle, Market
from solvers.market.languages.base import PackageBid
from solvers.market.notation import heading
from solvers.market.plain import dot_lists
from solvers.market.shading import bids_of
from solvers.mechanisms.ledger import Ledger, ledger_of
from solvers.mechanisms.registry import find
from solvers.mechanisms.wording import counted, listed
from solvers.money import ZERO, decimal_places
from solvers.outcome import Award, Cell, Outcome, Table
from solvers.summary.awards import MOST_GOODS, is_priced, winnings
from solvers.summary.cells import Fixed, price_cell, titled
from solvers.summary.statistics import has_payments, published

_MOST_TOLD = 40


class BidSheet:
    """The table of every bid, a row at a time, since there may be a million."""

    def __init__(
        self, market: Market, ledger: Ledger, most_goods: int = MOST_GOODS, *, apart: bool = False
    ) -> None:
        """With `apart`, what is allotted has a column for each good too."""
        self._market, self._ledger, self.count = market, ledger, ledger.starts[-1]
        units, words, few = market.notation, market.words, len(market.goods) <= most_goods
        self._references = any(bids.references for bids in dot_lists(market).values())
        self._ladder = market.names if ledger.paired and few else ()
        self._named = len(market.goods) > 1 and not ledger.paired
        self._apart = market.names if apart and few and market.goods[1:] else ()
        amount, price = decimal_places(market.lot) or 0, max(units.decimals or 0, ledger.decimals)
        titles = self._ladder or (titled(words.price) + "s" * ledger.paired,)
        self.columns: list[tuple[str, int | None]] = [
            (titled(words.bidder), None),
            *[("Reference", None)] * self._references,
            *[(titled(words.good), None)] * self._named,
            (heading(titled(words.quantity), units.quantity), amount),
            *((heading(title, units.price), price if few or not ledger.paired else None) for title in titles),
            (heading("Allotted", units.quantity), amount),
            *((heading(f"Of {good}", units.quantity), amount) for good in self._apart),
            ("%", 1),
            ("Reason", None),
        ]
        """Each one's title, and its decimal places if it holds numbers."""

    def rows(self, start: int, stop: int) -> Iterator[tuple[Cell, ...]]:
        market, firsts = self._market, self._ledger.taken.bids.noncompetitive
        for row, entry in enumerate(self._ledger.entries(slice(start, stop)), start):
            bid, won = self._ledger.prices_bid(row), entry["allotted"]
            if self._ladder:
                prices = [price_cell(bid.get(good), market) for good in self._ladder]
            elif self._ledger.paired:
                prices = [
                    "; ".join(
                        f"{good} {market.notation.show_price(p, unit=False)}" for good, p in bid.items()
                    )
                ]
            else:
                prices = [price_cell(next(iter(bid.values()), None), market)]
            yield (
                entry["bidder"],
                *[entry["reference"]] * self._references,
                *[next(iter(bid), market.names[firsts[row]] if firsts[row] >= 0 else "")] * self._named,
                entry["quantity"],
                *prices,
                None if won is None else won.size,
                *(None if won is None else won[good] for good in self._apart),
                Fixed.of(Fraction(100 * won.size, entry["quantity"] or 1), 1) if won is not None else None,
                entry["reason"],
            )

    def table(self, most: int) -> Table:
        note = f"The first {most:,} of {self.count:,} bids." if self.count > most else ""
        return Table("Every bid", tuple(title for title, _ in self.columns), tuple(self.rows(0, most)), note)


class Account(NamedTuple):
    """Why one bidder got what it got."""

    story: str
    bids: list[tuple[str, str]]
    """Each bid in words, and what became of it."""
    more: str = ""


def bidder_account(market: Market, outcome: Outcome, index: int) -> Account:
    """Why one bidder got what it got."""
    award, units, ledger = outcome.bidders[index], market.notation, ledger_of(outcome)
    if market.discreet:
        return Account("Its bids are not shown.", [])
    if ledger and not award.seller:
        amounts = [f"{units.show_quantity(count)} of {good}" for good, count in award.goods.items()]
        won = listed(amounts) if market.goods[1:] else units.show_quantity(award.goods.size)
        asked = units.show_quantity(ledger.asked[index])
        story = f"Bids for {asked} and is allotted {won if amounts else 'nothing'}."
    else:
        story = titled(("" if award.seller else "wins ") + winnings(market, award)) + "."
    if award.bundles and not award.seller and is_priced(outcome) and has_payments(market):
        story += f" It {market.words.pays} {market.notation.show_total(award.payment)}"
        told = award.bid is not None or not published(market, outcome)
        story += f"{_gain(market, award)}." if told and not market.bidders[index].only_recorded else "."
    if not ledger:
        lost = outcome.status == "solved" and not (award.bundles or award.seller)
        return Account(story, *_losing_bids(market, outcome, index)) if lost else Account(story, [])
    start, stop = ledger.starts[index : index + 2]
    entries = enumerate(ledger.entries(slice(start, min(stop, start + _MOST_TOLD))), start)
    bids = [_told(market, entry, ledger.prices_bid(row), row - start) for row, entry in entries]
    return Account(story, bids, _more(stop - start - len(bids)))


def _gain(market: Market, award: Award) -> str:
    show = market.notation.show_total
    worth = f"{'costs it' if market.lowest_wins else 'is worth'} {show(award.value)}"
    if award.bid is None:
        basis = f" for what {worth} by its own bids"
    else:
        basis = f", having bid {show(award.bid)} for what truly {worth}"
    return f"{basis}, so it {'loses' if award.surplus < 0 else 'gains'} {show(abs(award.surplus))}"


def _more(left: int) -> str:
    return f"And {counted(left, 'more bid')}." if left else ""


def _losing_bids(market: Market, outcome: Outcome, index: int) -> tuple[list[tuple[str, str]], str]:
    """A loser's packages, and what stood in the way of each. In rounds it has values, and bids as it goes."""
    bidder = market.bidders[index]
    if not (bidder.valuation.quasilinear and bidder.valuation.agents):
        return [], ""
    try:
        valuation = bidder.valuation if outcome.rounds else bids_of(market, bidder)
    except NotApplicable:  # A budget that the mechanism saw to itself.
        return [], ""
    bids = [bid for agent in valuation.agents or () for bid in agent]
    verb = "Bids" if not outcome.rounds else "Its cost is" if market.lowest_wins else "Its value is"
    told = []
    for bid in bids[:_MOST_TOLD]:
        reasons = _price_against(market, outcome, bid), _rivals(market, outcome, bid.bundle)
        offer = f"{verb} {market.notation.show_total(bid.value, exact=True)} for {market.spell(bid.bundle)}"
        told.append((offer, " ".join(filter(None, reasons))))
    return told, _more(len(bids) - len(told))


def _price_against(market: Market, outcome: Outcome, bid: PackageBid) -> str:
    """Nothing if the package has no price, or one that does not explain the loss."""
    kind, items = find(outcome.mechanism).prices, outcome.item_prices
    price = None if kind == "personal" else dict(outcome.prices).get(bid.bundle)
    if kind == "items" and all(good in items for good in bid.bundle):
        price = bid.bundle.price(items)
    if price is None or (gap := bid.value - price if market.lowest_wins else price - bid.value) < 0:
        return ""
    if not gap:
        return "That is just its price, so winning would gain nothing."
    beyond = f"{market.notation.show_total(gap)} {'less' if market.lowest_wins else 'more'}"
    return f"Its price is {market.notation.show_total(price, exact=True)}, which is {beyond}."


def _rivals(market: Market, outcome: Outcome, package: Bundle) -> str:
    """Who has the goods of which too little is left for the package."""
    if not package <= market.supply:
        return f"That exceeds the {market.words.supply}."
    sold = outcome.sold
    if not (short := [good for good in package if package[good] + sold[good] > market.supply[good]]):
        return "No other winner has taken what it needs."
    rivals = [one for one in outcome.bidders if not one.seller and any(one.goods[good] for good in short)]
    said = f"It needs {listed(short)}, won by {listed([one.name for one in rivals])}"
    if outcome.rounds:
        return f"{said}."
    total = market.notation.show_total(
        sum((one.value if one.bid is None else one.bid for one in rivals), ZERO)
    )
    return f"{said}, whose winning bids come to {total}."


def _told(
    market: Market, entry: Mapping[str, Any], prices: Mapping[str, Fraction], row: int
) -> tuple[str, str]:
    units, several = market.notation, len(market.goods) > 1
    named = [
        units.show_price(price) + f" for {good}" * several
        for good, price in islice(prices.items(), MOST_GOODS)
    ]
    bid = f"{entry['reference'] or f'Bid {row + 1}'}: {units.show_quantity(entry['quantity'])}"
    bid += f" at {' or '.join(named)}" * bool(named) + " or …" * (len(prices) > len(named))
    if entry["allotted"] is None:
        return bid, titled(entry["reason"])
    got = units.show_quantity(entry["allotted"].size) if entry["allotted"] else "Nothing"
    return bid, f"{got}: {entry['reason']}"
