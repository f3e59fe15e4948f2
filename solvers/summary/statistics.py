"""The statistics that the operator of a tender publishes."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from solvers.market import Market
from solvers.market.notation import heading
from solvers.mechanisms.ledger import Ledger, ledger_of
from solvers.outcome import Cell, Outcome, Table
from solvers.summary.cells import TOTAL, Fixed, price_cell, show_alone, titled


class Statistic(NamedTuple):
    """One published figure of a tender."""

    title: str
    cell: Cell
    unit: str
    meaning: str
    times: int = 1
    """By which the ledger's number is multiplied to be in the `unit`."""


def published(market: Market, outcome: Outcome) -> Ledger | None:
    """The outcome's ledger, if its readers look for the statistics first and not for welfare."""
    return ledger_of(outcome) if "total" in outcome.details or market.sale else None


def has_payments(market: Market) -> bool:
    """A yield times an amount is no sum of money, unless the units make it one."""
    return bool(market.units.money) or not (market.lowest_wins and market.in_yields)


def average_cell(average: Any, market: Market) -> Cell:
    return Fixed.of(average, (market.notation.decimals or 0) + 2)


def statistics_of(market: Market, outcome: Outcome, entry: Mapping[str, Any]) -> dict[str, Statistic]:
    """From a ledger's entry for one good, or its total."""
    units, word, get = market.notation, market.words.price, entry.get
    stop_out = None if get("average") is None else get("stop_out")
    price = outcome.item_prices.get(entry["good"]) if get("stop_out") is not None else None
    own = outcome.options.get("pricing") == "pay-as-bid"
    ledger = ledger_of(outcome)
    offers = ledger.offered if ledger else {}
    offer = offers.get(entry["good"]) if "good" in entry else sum(offers.values())
    offered = Statistic("Offered", offer, units.quantity, f"The {market.words.supply}")
    return {
        **({"offered": offered} if offers else {}),
        "bid": Statistic("Bid", entry["bid"], units.quantity, "The amount asked for, before any cap"),
        "allotted": Statistic("Allotted", entry["allotted"], units.quantity, "The amount accepted"),
        "cover": Statistic("Cover", Fixed.of(entry["cover"], 2), "", "The amount bid over that allotted"),
        "price": Statistic(
            f"Clearing {word}" if own else titled(word),
            price_cell(price, market),
            units.price,
            f"The uniform {word}" + ", which is not charged here" * own,
        ),
        "stop_out": Statistic(
            "Stop-out", price_cell(stop_out, market), units.price, "The worst accepted bid"
        ),
        "average": Statistic(
            "Average",
            average_cell(get("average"), market),
            units.price,
            "The mean of the accepted competitive bids, weighted by their allotments",
        ),
        "tail": _tail(market, get("tail")),
        "scaled": Statistic(
            "Filled at the stop-out",
            Fixed.of(get("scaled"), 2),
            "%",
            "The share allotted of the bids at the stop-out",
        ),
    }


def _tail(market: Market, tail: Fraction | None) -> Statistic:
    """That of rates in percent is quoted in basis points."""
    units, meaning = market.notation, "The distance from the average to the stop-out"
    if not (units.price.startswith("%") and (market.in_yields or market.sale == "liquidity")):
        return Statistic("Tail", average_cell(tail, market), units.price, meaning)
    points = Fixed.of(tail and 100 * tail, max(1, units.decimals or 0))
    return Statistic("Tail", points, "bp", f"{meaning}, in hundredths of a percentage point", 100)


def _lines(market: Market, outcome: Outcome) -> list[list[Statistic]]:
    """One for each good, and then one for the total. Prices that are the stop-outs are not repeated."""
    ledger = ledger_of(outcome)
    assert ledger
    lines = [statistics_of(market, outcome, entry) for entry in (*ledger.statistics, ledger.total)]
    repeated = all(line["price"].cell == line["stop_out"].cell for line in lines)
    return [[one for key, one in line.items() if key != "price" or not repeated] for line in lines]


def _names(market: Market) -> tuple[str, ...]:
    return ("All",) if market.unnamed else market.names


def statistics_table(market: Market, outcome: Outcome) -> Table:
    """For an outcome with a ledger: a row for each good, and one for the total if there are several."""
    lines, good, ledger = _lines(market, outcome), market.words.good, ledger_of(outcome)
    names = (*market.names, TOTAL) if market.goods[1:] else _names(market)
    note = f"A bid that names more than one {good} counts for each, and once in the total."
    return Table(
        "Statistics",
        (titled(good), *(heading(one.title, one.unit) for one in lines[0])),
        tuple((name, *(one.cell for one in line)) for name, line in zip(names, lines, strict=False)),
        note if ledger and ledger.paired else "",
        tips=("", *(one.meaning for one in lines[0])),
    )


def statistics_by_measure(market: Market, outcome: Outcome) -> Table:
    """The same, turned on its side for a narrow place, without the total. Its numbers are text."""
    lines = _lines(market, outcome)[: len(market.goods)]

    def text(one: Statistic) -> str:
        return "" if one.cell is None else show_alone(one.cell, market) + "%" * (one.unit == "%")

    rows = tuple(
        (heading(ones[0].title, "" if ones[0].unit == "%" else ones[0].unit), *map(text, ones))
        for ones in zip(*lines, strict=True)
    )
    return Table("Statistics", ("", *_names(market)), rows)
