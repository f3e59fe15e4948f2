"""Who wins what, and at which prices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.market import Bundle, Market
from solvers.market.notation import heading
from solvers.mechanisms.entry import Mechanism
from solvers.mechanisms.ledger import Ledger, ledger_of
from solvers.mechanisms.registry import mechanisms
from solvers.outcome import Award, Cell, Outcome, Table
from solvers.summary.cells import TOTAL, Fixed, price_cell, titled
from solvers.summary.statistics import average_cell, has_payments, published, statistics_table

MOST_GOODS = 6
"""That get a column each, unless there is room for more."""


def is_priced(outcome: Outcome) -> bool:
    """Whether payments were settled. Otherwise there is at most an allocation to show."""
    return outcome.status == "solved" or bool(outcome.prices or outcome.revenue)


def remedies(market: Market, outcome: Outcome) -> list[Mechanism]:
    """Where no prices clear the market: the mechanisms that always end in payments, and apply to it."""
    sure = (one for one in mechanisms() if one.fallback or one.prices == "lots")
    found = [one for one in sure if not one.why_not(market)] if outcome.status == "no-equilibrium" else []
    return sorted(found, key=lambda one: not one.fallback)


def winnings(market: Market, award: Award) -> str:
    """ "A + B, 2 × C" for one package of A and B, and two of C."""
    parts = []
    for bundle, copies in Counter(award.bundles).items():
        name = market.spell(bundle)
        parts.append(name if copies == 1 else f"{copies:,} × " + (name if bundle.size == 1 else f"({name})"))
    return ("keeps " if award.seller else "") + (", ".join(parts) or "nothing")


def _amounts(market: Market, award: Award) -> str:
    """ "A: £1,500m · B: £20m", where so much of each good is no bundle."""
    won, show = award.goods, market.notation.show_quantity
    amounts = (f"{good}: {show(won[good])}" for good in sorted(won, key=market.order.__getitem__))
    return ("keeps " if award.seller else "") + (" · ".join(amounts) or "nothing")


class _Column(NamedTuple):
    title: str
    tip: str
    cells: Sequence[Cell]
    rank: float = 0
    """The least `detail` at which it is shown."""
    adds: bool = True
    private: bool = False
    """Whether it tells what a bidder bid."""


def allocation_table(
    market: Market,
    outcome: Outcome,
    *,
    detail: float = 2,
    most_goods: int = MOST_GOODS,
    total: bool = False,
    by_good: bool = False,
) -> Table:
    """One row a bidder, in the market's order, and then the `total` if that is asked for.

    At `detail` 0 it has only what each wins, at 1 its payment too, at 1.5 also the bid and the true gain
    where bidders have strategies, and at 2 everything. With `most_goods` 0, the quantities that bids were
    allotted are listed good by good. With `by_good`, up to `most_goods` have a column each even where there
    are few of them or the packages matter, and those are then named too.
    """
    awards, ledger = outcome.bidders, published(market, outcome)
    packed = any(len(award.bundles) > 1 for award in awards)
    several = any(good.supply > 2 * market.lot for good in market.goods)
    apart = len(market.goods) <= most_goods and (by_good or (several and not packed))
    names = [f"{one.name} (keeps)" if apart and one.seller else one.name for one in awards]
    columns = [_Column(titled(market.words.bidder), "Click a row to see its bids", names, adds=False)]
    if ledger:
        columns.append(
            _Column(
                heading("Bid", market.notation.quantity),
                "All that it asks for",
                ledger.asked,
                2,
                private=True,
            )
        )
    if apart:
        columns += _goods(market, awards)
    if packed or not apart:
        spelled = _amounts if not most_goods and ledger_of(outcome) else winnings
        wins = [spelled(market, award) for award in awards]
        columns.append(_Column("Wins", "The goods, packages or lots that it gets", wins, adds=False))
    if ledger:
        columns += _shares(market, outcome, ledger)
    columns += _sums(market, outcome, ledger, terse=detail < 2)
    kept = [one for one in columns if one.rank <= detail and not (one.private and market.discreet)]
    rows = list(zip(*(column.cells for column in kept), strict=True))
    if total and len(awards) > 1:
        rows.append((TOTAL, *map(_sum, kept[1:])))
    unit = market.notation.quantity
    note = (
        f"Amounts of each {market.words.good} are in {unit}." if apart and unit and market.goods[1:] else ""
    )
    return Table(
        "Allotment" if ledger else "Allocation",
        tuple(column.title for column in kept),
        tuple(rows),
        note,
        tips=tuple(column.tip for column in kept),
    )


def _sum(column: _Column) -> Cell:
    return sum(cell for cell in column.cells if isinstance(cell, int | Fraction)) if column.adds else None


def _goods(market: Market, awards: Sequence[Award]) -> Iterator[_Column]:
    won, unit = [award.goods for award in awards], market.notation.quantity
    for good in market.names:
        title = good if market.goods[1:] else heading("Allotted" if market.sale or unit else "Wins", unit)
        yield _Column(
            title,
            heading("What it gets" + f" of {good}" * (not market.unnamed), unit),
            [goods[good] for goods in won],
        )


def _shares(market: Market, outcome: Outcome, ledger: Ledger) -> Iterator[_Column]:
    amounts, whole = (
        [0 if one.seller else one.goods.size for one in outcome.bidders],
        ledger.total["allotted"],
    )
    shares = [Fixed.of(Fraction(100 * amount, whole), 1) if amount else None for amount in amounts]
    yield _Column(
        "Share (%)", "Its share of all that is allotted", shares, 1 + has_payments(market), adds=False
    )
    if len(market.goods) == 1:
        pairs = zip(outcome.bidders, amounts, strict=True)
        means = [average_cell(one.payment / amount if amount else None, market) for one, amount in pairs]
        title = heading(f"Average {market.words.price} paid", market.notation.price)
        yield _Column(title, "Of all that it is allotted", means, 2, adds=False, private=True)


def _sums(market: Market, outcome: Outcome, ledger: Ledger | None, *, terse: bool) -> Iterator[_Column]:
    awards, lowest = outcome.bidders, market.lowest_wins
    shaded = outcome.valued and not all(bidder.strategy.sincere for bidder in market.bidders)

    def column(title: str, tip: str, amounts: Sequence[Fraction | None], rank: float = 2) -> _Column:
        cells = [None if amount is None else market.notation.readable(amount) for amount in amounts]
        return _Column(heading(title, market.notation.money), tip, cells, rank, private=rank > 1)

    # Where the lowest bid wins, a loser's 0 would read as the best offer of all.
    values = [None if lowest and not award.bundles else award.value for award in awards]
    if shaded:
        yield column("True cost" if lowest else "True value", "Of what it wins, before its strategy", values)
        bids = [
            value if value is None or one.bid is None else one.bid
            for one, value in zip(awards, values, strict=True)
        ]
        yield column(
            "Bid" if terse else "Winning bid",
            "What its strategy bid for what it wins",
            bids,
            2 if ledger else 1.5,
        )
    elif outcome.valued and not ledger:
        yield column("Asked" if lowest else "Value", "What it bid for what it wins", values)
    if is_priced(outcome):
        if shaded or has_payments(market):
            title = "Interest" if market.in_yields else titled(market.words.pays)
            yield column(title, "Its payment", [award.payment for award in awards], 1)
        if outcome.valued and (shaded or not ledger):
            tip = "Its payment less its cost" if lowest else "Value less payment (the bidder's surplus)"
            title, gains = "True gain" if shaded and not terse else "Gain", [one.surplus for one in awards]
            yield column(title, tip, gains, 1.5 if shaded else 2)


def result_tables(market: Market, outcome: Outcome, most_goods: int = MOST_GOODS) -> list[Table]:
    """The allocation, prices and statistics, in the order in which this kind of sale reads them."""
    allocation = allocation_table(market, outcome, most_goods=most_goods, total=True)
    statistics = [statistics_table(market, outcome)] if ledger_of(outcome) else []
    if published(market, outcome):
        return [*statistics, allocation]
    return [allocation, *([price_table(market, outcome)] if outcome.prices else []), *statistics]


def price_table(market: Market, outcome: Outcome) -> Table:
    """One row a price, in the outcome's order."""
    by_item, units = all(bundle.size == 1 for bundle, _ in outcome.prices), market.notation
    if by_item:
        sold = Counter({Bundle.of(good): count for good, count in outcome.sold.items()})
    else:
        sold = Counter(bundle for award in outcome.bidders if not award.seller for bundle in award.bundles)
    # Identical lots are listed one by one, and share their sales.
    listings = Counter(bundle for bundle, _ in outcome.prices)
    rows: list[tuple[Cell, ...]] = []
    for bundle, price in outcome.prices:
        copies = -(-sold[bundle] // listings[bundle]) if listings[bundle] > 1 else sold[bundle]
        sold[bundle] -= copies
        listings[bundle] -= 1
        shown = price_cell(price, market) if by_item else units.in_money(price)
        rows.append((market.row_name(bundle), shown, copies))
    taken = "Allotted" if market.in_yields else "Bought" if market.lowest_wins else "Sold"
    columns = (
        titled(market.words.good) if by_item else "Package",
        heading(titled(market.words.price), units.price if by_item else units.money),
        heading(taken, units.quantity * by_item),
    )
    return Table("Prices", columns, tuple(rows))
