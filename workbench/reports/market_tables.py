"""The market, set out for a reader."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice

from solvers.market import Bidder, Cap, Cost, Good, Group, Market
from solvers.market.anonymity import by_alias
from solvers.market.languages import Dots, Valuation
from solvers.market.languages.base import spell_amounts
from solvers.market.notation import heading
from solvers.mechanisms.registry import mechanisms
from solvers.money import show_money
from solvers.outcome import Cell, Table
from solvers.summary.cells import price_cell
from workbench.widgets.text import capitalised


def rules(market: Market) -> Iterator[tuple[str, str]]:
    """Those that hold for the whole sale, each with its name."""
    units = market.notation
    if market.lowest_wins or market.sale:
        yield "Who wins", f"The {market.wins} {market.words.price}s"
    if market.lot != 1:
        yield "Lot", f"Every amount is a multiple of {units.show_quantity(market.lot)}"
    if market.capacity_binds:
        yield "Limit in all", units.show_quantity(market.room)
    if units.per != 1:
        yield (
            "Totals",
            f"{capitalised(market.words.price)} × {market.words.quantity} ÷ {show_money(units.per)}",
        )


def terms(market: Market) -> list[Table]:
    """What is for sale, at what cost and reserve, within which caps, and to whom."""
    words, units = market.words, market.notation
    good, seller = capitalised(words.good), capitalised(words.seller)
    priced: tuple[Good | Group, ...] = (*market.goods, *market.groups)
    costed = any(any(one.cost.amounts) for one in priced) or not (market.has_reserves or market.sale)
    curves = (
        heading(f"{seller}'s cost of each unit", units.price),
        heading(capitalised(words.reserve), units.price),
    )

    def steps(one: Good | Group) -> tuple[Cell, Cell]:
        reserve = _cost(one.reserve, market) if one.reserve else None
        return _cost(one.cost, market) if costed else None, reserve

    pointed = any(one.points != 1 for one in market.goods)
    goods = tuple(
        (one.name, one.supply, *steps(one), one.points if pointed else None, one.opening, one.step)
        for one in market.goods
    )
    clock = "Points", heading("Opening price", units.price), "Price step (%)"
    tables = [
        Table(f"{good}s", (good, heading(capitalised(words.supply), units.quantity), *curves, *clock), goods)
    ]
    if market.groups:
        groups = tuple((one.name, ", ".join(one.goods), one.limit, *steps(one)) for one in market.groups)
        effect = (
            f"come off the {words.good}s' ceilings"
            if market.lowest_wins
            else f"add to the {words.good}s' own"
        )
        note = f"A group's steps are on the total of its {words.good}s, and {effect}."
        tables.append(
            Table("Groups", ("Group", f"{good}s", heading("At most", units.quantity), *curves), groups, note)
        )
    if market.caps:
        titles = ("Cap", "Counts", "Limit", "Applies to", "Already held")
        note = f"Each {words.bidder} may win the limit, less what it holds already."
        tables.append(Table("Caps", titles, tuple(_cap(cap, market) for cap in market.caps), note))
    if market.packaging:
        nodes = tuple(
            (node.bundle, "; ".join(map(market.spell, node.links)), _cost(node.cost, market), node.cost.cap)
            for node in market.packaging
        )
        note = (
            "A package's cost comes on top of its goods', and of those of the packages that it is linked to."
        )
        columns = ("Package", "Linked to", "Added cost of each copy", "Most copies")
        tables.append(Table("Packaging costs", columns, nodes, note))
    people = tuple(
        (_name(one), one.valuation.title, one.valuation.count, one.eligibility, _conduct(one, market))
        for one in market.bidders
    )
    bidder = capitalised(words.bidder)
    tables.append(
        Table(f"{bidder}s", (bidder, "Form of its bids", "Bids", "Eligibility", "How it bids"), people)
    )
    # The result lists the bidders too, so this table must have more to say.
    telling = not market.discreet and any(row[-2:] != (None, "") for row in people)
    return list(map(without_empty_columns, tables if telling else tables[:-1]))


def _cap(cap: Cap, market: Market) -> tuple[Cell, ...]:
    weighted = any(weight != 1 for weight in cap.weights.values())
    amount = partial(market.notation.show_quantity, unit=not weighted)
    limit = amount(cap.most(market.supplies))
    held = "; ".join(f"{name}: {amount(cap.held[name])}" for name in by_alias(cap.held))
    covered = f"Every {market.words.bidder}" if cap.bidders is None else ", ".join(by_alias(cap.bidders))
    if market.discreet:
        # Holdings are often public, and would put a name to each number.
        held = "; ".join(map(amount, sorted(cap.held.values(), reverse=True)))
    return (
        cap.name,
        "\n".join(f"{good}: {show_money(n)} each" for good, n in cap.weights.items())
        if weighted
        else ", ".join(cap.weights),
        limit if cap.share is None else f"{show_money(100 * cap.share)}%, which is {limit}",
        covered or "Nobody",
        held,
    )


def _conduct(bidder: Bidder, market: Market) -> str:
    seats = (f"{one.title}: its bids are as recorded" for one in mechanisms() if bidder.seat(one.name))
    return "\n".join(filter(None, (_strategy(bidder, market), *seats)))


def _strategy(bidder: Bidder, market: Market) -> str:
    strategy, units = bidder.strategy, market.notation
    if strategy.sincere:
        return ""
    truth, change = ("cost", "plus") if market.lowest_wins else ("value", "less")
    parts = [
        "Bids " + (f"its {truth}" if strategy.factor == 1 else f"{show_money(strategy.factor)} × its {truth}")
    ]
    parts += [f"{change} {units.show_price(strategy.deduction)} a unit"] if strategy.deduction else []
    parts += [f"but no less than {show_money(strategy.least)}"] if strategy.least else []
    parts += [] if strategy.budget is None else [f"within {units.show_total(strategy.budget)}"]
    return ", ".join(parts)


def bids(market: Market, most_rows: int, most_goods: int) -> list[Table]:
    """A table for each language, with a note that says how to read it."""
    if wide := len(market.goods) > most_goods and "dots" in market.languages:
        # Each such bid takes several lines.
        most_rows = max(20, most_rows * most_goods // (2 * len(market.goods)))
    by_language: dict[type[Valuation], list[tuple[str, Valuation]]] = {}
    for bidder in by_alias(market.bidders, lambda one: one.name):
        by_language.setdefault(type(bidder.valuation), []).append((bidder.name, bidder.valuation))
    money = market.notation.money * (market.notation.per == 1)
    value = heading("Asks" if market.lowest_wins else "Value", money)
    titles, tables = {"Bidder": capitalised(market.words.bidder), "Value": value}, []
    for language, bidders in by_language.items():
        columns, rows = language.listing(bidders, market.supplies)
        count = sum(1 if bids.count is None else bids.count for _, bids in bidders)
        cut = f" The first {most_rows:,} of {count:,} rows." if count > most_rows else ""
        table = Table(
            language.title,
            tuple(titles.get(one, one) for one in columns),
            tuple(islice(rows, most_rows)),
            language.summary + cut,
        )
        if count:
            tables.append(
                _in_one_column(table, 2 + len(market.goods))
                if wide and language is Dots
                else without_empty_columns(table)
            )
    return tables


def _name(bidder: Bidder) -> str:
    return f"{bidder.name} (the seller)" if bidder.seller else bidder.name


def _cost(cost: Cost, market: Market) -> Cell:
    if cost.steps is None or len(cost.steps) == 1:
        return price_cell(cost.first, market)
    units = market.notation
    steps = (
        f"{units.show_quantity(one.units)} at {units.show_price(one.cost, unit=False)}" for one in cost.steps
    )
    return "first " + ", next ".join(steps)


def without_empty_columns(table: Table) -> Table:
    kept = [
        at
        for at in range(len(table.columns))
        if not at or any(row[at] not in (None, "") for row in table.rows)
    ]
    rows = tuple(tuple(row[at] for at in kept) for row in table.rows)
    return replace(table, columns=tuple(table.columns[at] for at in kept), rows=rows)


def _in_one_column(table: Table, notes: int) -> Table:
    """The columns from `notes` on are no prices, and stay."""

    def prices(row: tuple[Cell, ...]) -> str:
        pairs = zip(table.columns[2:], row[2:], strict=True)
        return spell_amounts((good, price) for good, price in pairs if isinstance(price, int | Fraction))

    rows = tuple((*row[:2], prices(row), *row[notes:]) for row in table.rows)
    return replace(table, columns=(*table.columns[:2], "Prices", *table.columns[notes:]), rows=rows)
