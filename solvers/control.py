"""Progress, cancellation and the time limit of one piece of work."""

import copy
import math
import threading
import time
from collections.abc import Callable
from typing import Any, Self

Listener = Callable[[str, float | None], None]
"""Hears what is being done, and the share finished if that is known. Called on the working thread."""


class Stopped(Exception):
    """The work was cancelled or ran out of time."""


class Control:
    """Shared by the thread that works and the one that may cancel it."""

    def __init__(
        self, time_limit: float | None = None, listener: Listener | None = None, *, bare: bool = False
    ) -> None:
        self.bare = bare
        """Whether only allocations, prices and payments are wanted: no checks and no explanation."""
        self.memory: dict[object, Any] | None = None
        """What solves of similar markets leave for each other, each mechanism under a key of its own.

        It may change how a result is proved, but never the result. So with it nothing need be explained.
        """
        self.on_allocation: Callable[[Any], object] | None = None
        """Hears an `Outcome` with nothing to pay, once the allocation is final and the payments are not."""
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self._listener = listener
        self._cancelled = threading.Event()

    def telling(self, on_allocation: Callable[[Any], object] | None) -> Self:
        """The same control, for work that is to tell this of its allocation."""
        twin = copy.copy(self)
        twin.on_allocation = on_allocation
        return twin

    def relaying(self, change: Callable[[Any], Any]) -> Self:
        """The same control, for work whose allocation must be changed before it is told."""
        tell = self.on_allocation
        return self.telling(lambda outcome: tell(change(outcome))) if tell else self

    def remembering(self, memory: dict[object, Any]) -> Self:
        """The same control, for work that shares this memory."""
        twin = copy.copy(self)
        twin.memory = memory
        return twin

    @property
    def explains(self) -> bool:
        """Whether anyone will read the result's tables and details."""
        return not self.bare and self.memory is None

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        return self.cancelled or time.monotonic() >= self._deadline

    def check(self) -> None:
        """Raise `Stopped` if the work should end. Cheap enough for inner loops."""
        if self.stopped:
            raise Stopped

    def report(self, activity: str, share: float | None = None) -> None:
        """Tell the listener, then `check`."""
        if self._listener:
            self._listener(activity, share)
        self.check()


class Limited(Control):
    """A part of some work, with a time limit of its own. It also ends when the whole does."""

    def __init__(
        self, whole: Control, seconds: float | None, *, quiet: bool = False, bare: bool = False
    ) -> None:
        """Unless `quiet`, it reports to the whole's listener."""
        super().__init__(seconds, None if quiet else whole.report, bare=bare or whole.bare)
        self._whole, self.memory = whole, whole.memory

    @property
    def cancelled(self) -> bool:
        return self._whole.stopped or super().cancelled

    @property
    def seconds_left(self) -> float:
        return min(super().seconds_left, self._whole.seconds_left)
