"""The market, set out for a reader."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from solvers.files.listing import bid_count, bid_tables
from solvers.market import Bidder, Cost, Market
from solvers.market.languages import LANGUAGES, Additive, Assignment, Dots, Matroid, Reports, Valuation
from solvers.market.languages.matroid import Graphic, Partition, Uniform
from solvers.mechanisms.wording import counted
from solvers.money import show_money
from solvers.outcome import Cell, Table


def amounts(pairs: Iterable[tuple[str, int | Fraction]]) -> str:
    """ "A at 4; B at 5"."""
    return "; ".join(f"{name} at {show_money(amount)}" for name, amount in pairs)


def terms(market: Market) -> list[Table]:
    """What is for sale, at what cost, and to whom."""
    goods = tuple((good.name, good.supply, _cost(good.cost)) for good in market.goods)
    capacity = (
        "" if market.capacity is None else f"At most {counted(market.capacity, 'unit')} can be sold in all."
    )
    tables = [Table("Goods", ("Good", "Supply", "Seller's cost of each unit"), goods, capacity)]
    if market.packaging:
        nodes = tuple(
            (node.bundle, "; ".join(map(market.spell, node.links)), _cost(node.cost), node.cost.cap)
            for node in market.packaging
        )
        note = (
            "A package's cost comes on top of its goods', and of those of the packages that it is linked to."
        )
        columns = ("Package", "Linked to", "Added cost of each copy", "Most copies")
        tables.append(without_empty_columns(Table("Packaging costs", columns, nodes, note)))
    people = tuple((_name(one), one.valuation.title, bid_count(one.valuation)) for one in market.bidders)
    return [*tables, without_empty_columns(Table("Bidders", ("Bidder", "Form of its bids", "Bids"), people))]


def bids(market: Market, most_rows: int, most_goods: int) -> list[Table]:
    """A table for each language, with a note that says how to read it."""
    if wide := len(market.goods) > most_goods and "dots" in market.languages:
        # Each such bid takes several lines.
        most_rows = max(20, most_rows * most_goods // (2 * len(market.goods)))
    tables = bid_tables(market, most_rows)
    if wide:
        tables = [_in_one_column(table) if table.title == Dots.title else table for table in tables]
    described: dict[str, list[tuple[Cell, ...]]] = {}
    for bidder in market.bidders:
        if words := _in_words(bidder.valuation):
            described.setdefault(bidder.valuation.title, []).append((bidder.name, *words))
    for title, rows in described.items():
        note = f"The first {most_rows:,} of {len(rows):,} rows." if rows[most_rows:] else ""
        table = Table(title, ("Bidder", *_COLUMNS[title]), tuple(rows[:most_rows]), note)
        tables.append(without_empty_columns(table))
    meanings = {kind.title: kind.summary for kind in LANGUAGES.values()}
    return [replace(table, note=f"{meanings[table.title]} {table.note}".strip()) for table in tables]


def _name(bidder: Bidder) -> str:
    return f"{bidder.name} (the seller)" if bidder.seller else bidder.name


def _cost(cost: Cost) -> Cell:
    if cost.steps is None or len(cost.steps) == 1:
        return cost.first
    return "first " + ", next ".join(f"{step.units:,} at {show_money(step.cost)}" for step in cost.steps)


def without_empty_columns(table: Table) -> Table:
    kept = [
        at
        for at in range(len(table.columns))
        if not at or any(row[at] not in (None, "") for row in table.rows)
    ]
    rows = tuple(tuple(row[at] for at in kept) for row in table.rows)
    return replace(table, columns=tuple(table.columns[at] for at in kept), rows=rows)


def _in_one_column(table: Table) -> Table:
    def prices(row: tuple[Cell, ...]) -> str:
        pairs = zip(table.columns[2:], row[2:], strict=True)
        return amounts((good, price) for good, price in pairs if price and isinstance(price, int | Fraction))

    rows = tuple((*row[:2], prices(row)) for row in table.rows)
    return replace(table, columns=(*table.columns[:2], "Prices"), rows=rows)


_COLUMNS = {
    Additive.title: ("Values", "Budget"),
    Matroid.title: ("Values", "Which goods count"),
    Assignment.title: ("Uses", "Limits"),
    Reports.title: ("As good as nothing", "Equally good"),
}


def _in_words(bids: Valuation) -> tuple[Cell, Cell] | None:
    """For the languages that have no table of their own."""
    if isinstance(bids, Additive):
        return amounts(bids.values), bids.budget
    if isinstance(bids, Matroid):
        return amounts(bids.values), _independent(bids.matroid)
    if isinstance(bids, Assignment):
        uses = (
            f"{use.name}: up to {use.units:,} of {use.good} at {show_money(use.value)}"
            for use in bids.variables
        )
        limits = (f"at most {limit.units:,} over {', '.join(limit.variables)}" for limit in bids.limits)
        return "; ".join(uses), "; ".join(limits)
    if isinstance(bids, Reports):
        packages = (*bids.goods, " + ".join(bids.goods))
        return amounts(zip(packages, bids.v, strict=True)), amounts(zip(packages, bids.z, strict=True))
    return None


def _independent(matroid: Uniform | Partition | Graphic) -> str:
    if isinstance(matroid, Uniform):
        return f"Any {matroid.rank:,}"
    if isinstance(matroid, Partition):
        return "; ".join(f"{group.rank:,} of {', '.join(group.goods)}" for group in matroid.groups)
    edges = "; ".join(f"{good} joins {one} and {other}" for good, one, other in matroid.edges)
    return f"Any that close no cycle, where {edges}"
