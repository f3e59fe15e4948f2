"""What a construction returns."""

from fractions import Fraction
from typing import Literal, NamedTuple

from solvers.mechanisms.bundling.economy import Sale

Objective = Literal["welfare", "revenue"]


class Construction(NamedTuple):
    sale: Sale
    story: str
    """How the lots came about."""
    guarantee: Fraction | None = None
    """The share of the best welfare that the proof promises for a market of this size, if it promises any."""
    of: Objective = "welfare"
    """What is promised to reach that share."""
