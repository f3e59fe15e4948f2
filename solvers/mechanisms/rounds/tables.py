"""Any auction's rounds as tables: one round in detail, or all of them with a row each."""

from collections import Counter
from collections.abc import Sequence

from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.mechanisms.rounds.log import price_paths
from solvers.mechanisms.wording import counted
from solvers.outcome import Cell, Round, Table

_MOST_IDLE = 15
"""With more prices than this, packages that play no part are left out."""


def demand_text(market: Market, one: Round, bidder: int) -> str:
    """On a clock, which says how many units are `offered`, two bundles are the ends of a range."""
    reported = one.demands[bidder] if one.demands else ()
    if "offered" not in one.details:
        return " or ".join(map(market.spell, reported)) or "–"
    goods = list(Bundle.total(reported))
    if len(goods) != 1:
        return " to ".join(map(market.spell, reported))
    sizes = " to ".join(f"{bundle.size:,}" for bundle in reported)
    return sizes if len(market.goods) == 1 else f"{sizes} {goods[0]}"


def supply_text(market: Market, one: Round) -> str:
    if "offered" in one.details:
        return counted(one.details["offered"], "unit")
    return ", ".join(map(market.spell, one.supply)) or "nothing"


def demand_table(market: Market, one: Round) -> Table:
    """One row a bidder, in the market's order."""
    clinched = one.details.get("clinched")
    rows = tuple(
        (bidder.name, demand_text(market, one, index), *([clinched[index]] if clinched else []))
        for index, bidder in enumerate(market.bidders)
    )
    return Table("Demand", ("Bidder", "Wants", *(["Clinched"] if clinched else [])), rows)


def balance_table(market: Market, one: Round) -> Table:
    """One row a price. Where a bidder is content with several bundles, its first is counted."""
    wanted, offered = Counter(reported[0] for reported in one.demands if reported), Counter(one.supply)
    if by_item := all(bundle.size == 1 for bundle, _ in one.prices):
        wanted, offered = (_by_good(Bundle.total(counts.elements())) for counts in (wanted, offered))
    any_mix = "offered" in one.details and len(market.supply) > 1
    under = one.details.get("under_demanded", ())
    rows = tuple(
        (
            bundle,
            price,
            wanted[bundle],
            None if any_mix else offered[bundle],
            "▲" if bundle in one.over_demanded else "▼" if bundle in under else "",
        )
        for bundle, price in one.prices
        if by_item or len(one.prices) <= _MOST_IDLE or bundle in wanted or bundle in offered
    )
    return Table("Prices", ("Good" if by_item else "Package", "Price", "Wanted", "Offered", ""), rows)


def _by_good(units: Bundle) -> Counter[Bundle]:
    return Counter({Bundle.of(good): count for good, count in units.items()})


def economy_table(one: Round) -> Table:
    """One row for each of the round's `economies`."""
    states = {"cleared": "✓ Cleared", "rising": "▲ Rising", "falling": "▼ Falling", "steady": "Steady"}
    rows = tuple(
        (f"Without {own['without']}" if own["without"] else "Everyone", own["price"], states[own["state"]])
        for own in one.details["economies"]
    )
    return Table("Economies", ("Economy", "Price", "State"), rows)


def history_table(
    market: Market, rounds: Sequence[Round], control: Control, most_cells: int | None = None
) -> Table:
    """One row a round. Among many packages, only those whose prices move have a column."""
    paths = price_paths(rounds)
    shown = [
        column
        for column, path in enumerate(paths)
        if len(paths) <= _MOST_IDLE or path.bundle.size == 1 or min(path.prices) < max(path.prices)
    ]
    marginal = [own["without"] for own in rounds[0].details.get("economies", ())[1:]]
    columns = (
        "Round",
        *(f"Price of {market.spell(paths[column].bundle)}" for column in shown),
        "Seller offers",
        *(f"{bidder.name} wants" for bidder in market.bidders),
        "Over-demanded",
        *(f"Price without {name}" for name in marginal),
        "What happened",
    )
    count = len(rounds) if most_cells is None else min(len(rounds), max(1, most_cells // len(columns)))
    rows: list[tuple[Cell, ...]] = []
    for index in range(count):
        if index % 16 == 0:
            control.report("Writing out the rounds", index / count)
        one = rounds[index]
        rows.append(
            (
                index + 1,
                *(one.prices[column].price for column in shown),
                supply_text(market, one),
                *(demand_text(market, one, bidder) for bidder in range(len(market.bidders))),
                ", ".join(map(market.spell, one.over_demanded)),
                *(own["price"] for own in one.details.get("economies", ())[1:]),
                one.story,
            )
        )
    note = (
        f"The first {count:,} of {len(rounds):,} rounds. An export has them all."
        if count < len(rounds)
        else ""
    )
    return Table("Rounds", columns, tuple(rows), note)
