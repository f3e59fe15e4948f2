"""Pieces of work of unknown length, of which no slow one holds up the rest."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any

from solvers.control import Control, Limited, Stopped
from solvers.studies.workers import LocalCores, Returned, Work, core_count

TURN_SECONDS = 0.3
_LEAST_PROCESSES = 6
"""More than there may be cores: the system shares those out, so a moderate piece overtakes an endless one."""

_Piece = tuple[Work[Any], Callable[[Any], object]]


class Turns:
    """Each piece has a short turn on this thread, and starts again in a process of its own if it needs more.

    Starting a process takes longer than most mechanisms do. A thread for each would starve a window.
    """

    def __init__(self, control: Control) -> None:
        self._control = control
        self._fresh: deque[_Piece] = deque()

    def add(self, work: Work[Returned], done: Callable[[Returned], object]) -> None:
        """`done` may add more."""
        self._fresh.append((work, done))

    def __iter__(self) -> Iterator[None]:
        """Yields whenever a piece is done."""
        slow: deque[_Piece] = deque()
        running: dict[Future[Any], _Piece] = {}
        with LocalCores(self._control, max(_LEAST_PROCESSES, core_count())) as cores:
            while self._fresh or slow or running:
                while slow and len(running) < cores.width:
                    running[cores.submit(slow[0][0])] = slow[0]
                    slow.popleft()
                ended = [one for one in running if one.done()] if self._fresh else cores.finished(running)
                for future in ended:
                    work, done = running.pop(future)
                    done(cores.result(future, work))
                    yield
                if self._fresh:
                    piece = self._fresh.popleft()
                    if self._take_turn(*piece):
                        yield
                    else:
                        slow.append(piece)

    def _take_turn(self, work: Work[Returned], done: Callable[[Returned], object]) -> bool:
        turn = Limited(self._control, TURN_SECONDS, quiet=True)
        try:
            result = work(turn)
            turn.check()
        except Stopped:
            self._control.check()
            return False
        done(result)
        return True
