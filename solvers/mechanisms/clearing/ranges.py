"""How far each price can move while the market still clears."""

from collections.abc import Sequence
from dataclasses import replace

from solvers.control import Stopped
from solvers.mechanisms.clearing.price_set import PriceSet, Range
from solvers.mechanisms.entry import Option
from solvers.outcome import Outcome, Price, Table

RANGES = Option(
    "ranges",
    "All price ranges",
    "Find the range of every price even in a large market, where that takes much longer than the prices.",
    kind="flag",
)


def with_ranges(outcome: Outcome, price_set: PriceSet) -> Outcome:
    """The checked outcome with its prices' ranges. A stop costs only those."""
    try:
        ranges = price_set.ranges(outcome.welfare)
    except Stopped:
        return replace(
            outcome,
            status="stopped",
            verdict=f"Stopped before the price ranges were found; the prices are final. {outcome.verdict}",
            details={**outcome.details, "bound": outcome.welfare},
        )
    return replace(
        outcome,
        tables=(*outcome.tables, _table(outcome.prices, ranges, together=price_set.lattice)),
        details={**outcome.details, "ranges": [list(ends) for ends in ranges]},
    )


def _table(prices: Sequence[Price], ranges: Sequence[Range], *, together: bool) -> Table:
    rows = tuple(
        (bundle, price, low, "no limit" if high is None else high)
        for (bundle, price), (low, high) in zip(prices, ranges, strict=True)
    )
    heading = "Good" if all(bundle.size == 1 for bundle, _ in prices) else "Package"
    note = "Each price can lie anywhere in its range, " + (
        "and all can be at their lowest, or at their highest, at once."
        if together
        else "but the others may have to move with it."
    )
    return Table("Price ranges", (heading, "Price", "Lowest", "Highest"), rows, note)
