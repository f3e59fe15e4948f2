"""A market as tables. Those of bids and of supply are in the form that the readers take."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import islice

from solvers.files.bulk import Ticks
from solvers.market import Bidder, Market
from solvers.market.languages import Dots, Packages, Units, Valuation
from solvers.outcome import Cell, Table

Row = tuple[Cell, ...]
Listing = tuple[tuple[str, ...], Iterator[Row]]


def bid_count(valuation: Valuation) -> int | None:
    """The rows that the bids take in a table; None for a language that has no table."""
    if isinstance(valuation, Packages):
        return sum(map(len, valuation.agents))
    if isinstance(valuation, Units):
        return len(valuation.marginals)
    return valuation.count if isinstance(valuation, Dots) else None


def bid_tables(market: Market, most: int | None = None) -> list[Table]:
    """One table for each language that has a tabular form and some bids, of at most so many rows."""
    by_language: dict[str, list[Bidder]] = {}
    for bidder in market.bidders:
        if bid_count(bidder.valuation):
            by_language.setdefault(bidder.valuation.language, []).append(bidder)
    tables = []
    for language, bidders in by_language.items():
        columns, rows = _LISTINGS[language](market, bidders, most)
        count = sum(bid_count(bidder.valuation) or 0 for bidder in bidders)
        note = f"The first {most:,} of {count:,} rows." if most is not None and count > most else ""
        tables.append(Table(bidders[0].valuation.title, columns, tuple(islice(rows, most)), note))
    return tables


def supply_table(market: Market) -> Table:
    """One row for each step of each good's cost."""
    rows: list[Row] = []
    for good in market.goods:
        steps = [(step.units, step.cost) for step in good.cost.steps or ()]
        rows += [(good.name, *step) for step in steps or [(good.supply, good.cost.flat)]]
    return Table("Supply", ("Good", "Supply", "Cost"), tuple(rows))


def _dots(market: Market, bidders: Sequence[Bidder], most: int | None) -> Listing:
    lists = [(one.name, one.valuation) for one in bidders if isinstance(one.valuation, Dots)]
    # An unfinished market may have bids on goods that it lacks.
    goods = tuple(dict.fromkeys([*market.names, *(good for _, dots in lists for good in dots.goods)]))

    def rows() -> Iterator[Row]:
        for name, dots in lists:
            ticks = dots.table(goods, dots.scale)[:most].ravel()
            prices: Sequence[int | Fraction]
            prices = ticks.tolist() if dots.scale == 1 else Ticks(ticks, dots.scale).fractions()
            for row, weight in enumerate(dots.weights[:most].tolist()):
                yield name, weight, *prices[row * len(goods) : (row + 1) * len(goods)]

    return ("Bidder", "Quantity", *goods), rows()


def _packages(market: Market, bidders: Sequence[Bidder], most: int | None) -> Listing:
    lists = [(one.name, one.valuation.agents) for one in bidders if isinstance(one.valuation, Packages)]
    rows = (
        (name, number, bid.bundle, bid.value)
        for name, agents in lists
        for number, agent in enumerate(agents, 1)
        for bid in agent
    )
    if any(len(agents) > 1 for _, agents in lists):
        return ("Bidder", "Agent", "Bundle", "Value"), rows
    return ("Bidder", "Bundle", "Value"), ((name, bundle, value) for name, _, bundle, value in rows)


def _units(market: Market, bidders: Sequence[Bidder], most: int | None) -> Listing:
    rows = (
        (one.name, unit, value)
        for one in bidders
        if isinstance(one.valuation, Units)
        for unit, value in enumerate(one.valuation.marginals, 1)
    )
    return ("Bidder", "Unit", "Marginal value"), rows


_LISTINGS: dict[str, Callable[[Market, Sequence[Bidder], int | None], Listing]] = {
    "dots": _dots,
    "packages": _packages,
    "units": _units,
}
