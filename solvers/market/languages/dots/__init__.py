"""Product-mix bids, positive and negative (Fichtl 2023, publication 3, section 2.1)."""

from solvers.market.languages.dots.language import Dots
from solvers.market.languages.dots.rows import Dot

__all__ = ["Dot", "Dots"]
