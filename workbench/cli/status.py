"""The exit statuses."""

from collections.abc import Iterable

from solvers.outcome import Outcome

DONE, FAULT, BAD_INPUT, STOPPED = 0, 1, 2, 3


def status_of(outcome: Outcome) -> int:
    return FAULT if outcome.faulty else STOPPED if outcome.status == "stopped" else DONE


def gravest(statuses: Iterable[int]) -> int:
    """The status of a command that did several things."""
    return max(statuses, key=(DONE, STOPPED, BAD_INPUT, FAULT).index, default=DONE)
