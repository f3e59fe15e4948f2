"""What the user has picked, shared by every view."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from solvers.market import Bundle
from workbench.state.document import Document


@dataclass(frozen=True)
class Picked:
    bidder: int | None = None
    """An index into the market's bidders, and always a valid one."""
    bids: tuple[int, ...] = ()
    """Rows of that bidder's bids. Rows that an edit has removed may linger."""
    package: Bundle | None = None
    """A single good or a package."""
    round: int | None = None
    """An index into the outcome's rounds; None for the end of the auction."""


class Selection(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.picked = Picked()
        document.opened.connect(self._forget)
        document.changed.connect(self._drop_removed_bidder)

    def pick(self, **fields: Any) -> None:
        """Change the given fields of `Picked`. Another bidder starts with no bids picked."""
        if fields.get("bidder", self.picked.bidder) != self.picked.bidder:
            fields.setdefault("bids", ())
        if (picked := replace(self.picked, **fields)) != self.picked:
            self.picked = picked
            self.changed.emit()

    def _forget(self) -> None:
        self.picked = Picked()

    def _drop_removed_bidder(self) -> None:
        # No signal: views hear of the new market next, and must not see it before the result is marked stale.
        count = len(self._document.market.bidders)
        if self.picked.bidder is not None and self.picked.bidder >= count:
            self.picked = replace(self.picked, bidder=count - 1 if count else None, bids=())
