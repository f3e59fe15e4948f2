"""The few numbers that stand above a result."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from solvers.market import Market
from solvers.market.notation import labelled
from solvers.market.seller import Seller
from solvers.mechanisms.ledger import Ledger
from solvers.mechanisms.spectrum.record import epilogue
from solvers.outcome import Cell, Outcome
from solvers.summary.awards import is_priced
from solvers.summary.cells import exact_tip, show_alone, titled
from solvers.summary.statistics import has_payments, published, statistics_of

_OF_ONE_GOOD = ("stop_out", "allotted", "cover", "bid", "average", "tail", "scaled")
_OF_SEVERAL = ("allotted", "bid", "cover")


class Total(NamedTuple):
    """One of the figures above a result."""

    title: str
    text: str
    """With its unit."""
    meaning: str
    number: Cell = None
    unit: str = ""
    minor: bool = False
    """Whether it only repeats the others, so that a crowded place may leave it out."""
    technical: bool = False
    """Whether a reader may need its `meaning`."""

    @property
    def tip(self) -> str:
        return f"{self.meaning}. {exact_tip(self.text, self.number)}".removesuffix(". ")


def totals(market: Market, outcome: Outcome) -> list[Total]:
    """The three that matter most come first: a tender's statistics, or else welfare, revenue and the sale."""
    words, lowest, priced = market.words, market.lowest_wins, is_priced(outcome)

    def money(title: str, amount: Fraction | None, meaning: str, **flags: bool) -> Total:
        units = market.notation
        text, cell = ("–", None) if amount is None else (units.show_total(amount), units.readable(amount))
        return Total(titled(title), text, meaning, cell, units.money, **flags)

    paid = f"What the {words.bidder}s {'are paid' if lowest else 'pay'} in all"
    revenue = money(words.revenue, outcome.revenue if priced else None, paid)
    if ledger := published(market, outcome):
        return [*_statistics(market, outcome, ledger), *[revenue] * has_payments(market)]

    def welfare(meaning: str) -> Total:
        if not outcome.valued:
            return Total("Welfare", "Unknown", meaning, technical=True)
        return money("Welfare", outcome.welfare, meaning, technical=True)

    units, profit = market.notation, outcome.profit if priced else None
    sold, most = outcome.sold.size, Seller(market).room
    share = f"{units.show_quantity(sold, unit=False)} of {units.show_quantity(most)}"
    if lowest:
        return [
            revenue,
            money("Saving", profit, "The ceilings of what is bought, less the amount spent", technical=True),
            Total("Bought", share, "Units bought, of those wanted"),
            welfare("The ceilings of what is bought, less its cost to the winners"),
        ]
    minor = outcome.profit == outcome.revenue
    return [
        welfare(f"The winners' values, less the {words.seller}'s cost"),
        revenue,
        Total("Sold", share, f"Units that go to {words.bidder}s, of those on offer"),
        money(
            f"{words.seller}'s cost",
            outcome.cost,
            "The cost of the goods sold and of their packaging",
            minor=minor,
        ),
        money(
            f"{words.seller}'s profit",
            profit,
            "Revenue, plus the value of what is kept, less cost",
            minor=minor,
            technical=True,
        ),
    ]


def _statistics(market: Market, outcome: Outcome, ledger: Ledger) -> Iterator[Total]:
    single = len(market.goods) == 1
    found = statistics_of(market, outcome, ledger.statistics[0] if single else ledger.total)
    for key in _OF_ONE_GOOD if single else _OF_SEVERAL:
        title, cell, unit, meaning, _ = found[key]
        text = "–" if cell is None else labelled(show_alone(cell, market), unit)
        yield Total(title, text, meaning, cell, unit, technical=key not in ("allotted", "bid"))


def price_phrases(market: Market, outcome: Outcome) -> list[str]:
    """ "A at 4" for each price; none if the totals say it, or if sealed bids settle the payments."""
    ledger, units = published(market, outcome), market.notation
    if epilogue(outcome):
        return []
    if ledger and [price for _, price in outcome.prices] == [ledger.statistics[0]["stop_out"]]:
        return []
    if all(bundle.size == 1 for bundle, _ in outcome.prices):
        unset = {one["good"] for one in ledger.statistics if one["stop_out"] is None} if ledger else ()
        prices = ((market.spell(bundle), price) for bundle, price in outcome.prices)
        phrases = [f"{name} at {units.show_price(price)}" for name, price in prices if name not in unset]
    else:
        phrases = [
            f"{market.spell(bundle)} at {units.show_total(price, exact=True)}"
            for bundle, price in outcome.prices
        ]
    return list(dict.fromkeys(phrases))
