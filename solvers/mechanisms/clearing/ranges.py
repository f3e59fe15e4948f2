"""How far each price can move while the market still clears."""

from collections.abc import Sequence

from solvers.mechanisms.clearing.price_set import Range
from solvers.mechanisms.entry import Option
from solvers.outcome import Price, Table

RANGES = Option(
    "ranges",
    "All price ranges",
    "Find the range of every price even in a large market, where that takes much longer than the prices.",
    kind="flag",
)


def range_table(prices: Sequence[Price], ranges: Sequence[Range], *, together: bool) -> Table:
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
