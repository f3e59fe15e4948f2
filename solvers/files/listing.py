"""A market as tables. They are in the form that the readers take."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, islice

from solvers.files.tables.terms import SALE_ROWS
from solvers.market import Cost, Market, Strategy
from solvers.market.keyed import stated_keys, stored_keys
from solvers.market.languages import Valuation
from solvers.money import Quantity, format_money
from solvers.outcome import Cell, Table


def bid_tables(market: Market, most: int | None = None) -> list[Table]:
    """One table for each language that has a tabular form and some bids, of at most so many rows."""
    by_kind: dict[type[Valuation], list[tuple[str, Valuation]]] = {}
    for bidder in market.bidders:
        if bidder.valuation.count:
            by_kind.setdefault(type(bidder.valuation), []).append((bidder.name, bidder.valuation))
    tables = []
    for kind, bidders in by_kind.items():
        columns, rows = kind.listing(bidders, market.supplies)
        count = sum(bids.count or 0 for _, bids in bidders)
        note = f"The first {most:,} of {count:,} rows." if most is not None and count > most else ""
        tables.append(Table(kind.title, columns, tuple(islice(rows, most)), note))
    return tables


def supply_table(market: Market) -> Table:
    """One row for each step of each good's cost and reserve."""
    rows = [
        (good.name, *step, None if good.points == 1 else good.points, good.opening, good.step)
        for good in market.goods
        for step in _steps(good.supply, good.cost, good.reserve)
    ]
    return _table(
        "Supply", ("Good", "Supply", "Cost", "Reserve", "Points", "Opening price", "Price step"), rows, 3
    )


def rule_tables(market: Market, *, zeros: bool = False) -> list[Table]:
    """Those that it needs of its groups, caps, bidders and whole sale. `zeros` says that a 0 is a bid."""
    groups = [
        (group.name, " + ".join(group.goods), *step)
        for group in market.groups
        for step in _steps(group.limit, group.cost, group.reserve)
    ]
    goods = [name for name in market.names if any(name in cap.weights for cap in market.caps)]
    caps = [
        (
            *(cap.name, *(cap.weights[name] or None for name in goods), cap.limit),
            None if cap.share is None else f"{format_money(cap.share * 100)}%",
            None if cap.bidders is None else _names(cap.bidders),
            _names([f"{name}: {format_money(units)}" for name, units in cap.held.items()])
            if cap.held
            else None,
        )
        for cap in market.caps
    ]
    parts = stored_keys(Strategy)
    bidders = [
        (one.name, one.eligibility, *map(_stated(one.strategy).get, parts))
        for one in market.bidders
        if one.eligibility is not None or not one.strategy.sincere
    ]
    settings = _stated(market) | _stated(market.units) | ({"zeros": "bid"} if zeros else {})
    sale = [(title, settings[key]) for key, title in SALE_ROWS.items() if key in settings]
    tables = (
        _table("Groups", ("Group", "Goods", "Quantity", "Cost", "Reserve"), groups, 4),
        _table("Caps", ("Cap", *goods, "Limit", "Share", "Applies to", "Held"), caps),
        _table("Bidders", ("Bidder", "Eligibility", *map(str.capitalize, parts)), bidders),
        _table(
            "Sale",
            ("Rule", "Setting"),
            sale,
        ),
    )
    return [table for table in tables if table.rows]


def _stated(record: object) -> dict[str, Cell]:
    return {key: getattr(record, key) for key in stated_keys(record)}


def _names(names: Sequence[str]) -> str:
    """A semicolon shows that a comma is part of a name, and alone it stands for nobody."""
    text = "; ".join(names)
    return text if names[1:] or (names and ", " not in text) else f"{text};"


def _steps(units: Quantity | None, cost: Cost, reserve: Cost | None) -> Iterator[tuple[Cell, Cell, Cell]]:
    """Each stretch over which neither curve changes. With no `units` they have no end."""
    if reserve is None and cost.steps:
        yield from ((step.units, step.cost, None) for step in cost.steps)
    elif not units:
        yield units, cost.first, reserve.first if reserve else None
    else:
        curves = (cost, reserve or cost)
        ends = {end for curve in curves for end in accumulate(count for count, _ in curve.runs(units))}
        start = 0
        for amounts, run in groupby(
            sorted({units, *ends}), lambda end: [one.marginal(end) for one in curves]
        ):
            yield (end := max(run)) - start, amounts[0], amounts[1] if reserve else None
            start = end


def _table(title: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]], needed: int = 1) -> Table:
    """Without the empty columns, after those that are `needed`."""
    kept = [at for at in range(len(columns)) if at < needed or any(row[at] is not None for row in rows)]
    return Table(
        title, tuple(columns[at] for at in kept), tuple(tuple(row[at] for at in kept) for row in rows)
    )
