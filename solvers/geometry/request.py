"""What to draw."""

from dataclasses import dataclass
from fractions import Fraction

from solvers.geometry.shapes import Window
from solvers.geometry.subject import Subject


@dataclass(frozen=True)
class Request:
    """Goods and packages are named as `Market.spell` writes them. An unknown name is passed over."""

    subject: Subject
    axes: tuple[str, str] = ("", "")
    bidder: int | None = None
    """None for the whole market."""
    held: tuple[tuple[str, Fraction], ...] = ()
    """Offsets that replace those of the result."""
    linked: bool = True
    contours: bool = False
    solid: bool = False
    round: int | None = None
    """None for the end of the auction."""
    window: Window | None = None
    """None to fit."""
    shown: Window | None = None
    """A window to keep, if it fits well enough."""

    @property
    def so_far(self) -> slice:
        """The rounds up to the one shown."""
        return slice(None if self.round is None else self.round + 1)
