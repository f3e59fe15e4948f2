"""Product-mix bids, positive and negative (Fichtl 2023, publication 3, section 2.1)."""

from solvers.market.languages.dots.language import Dot, Dots

__all__ = ["Dot", "Dots"]
