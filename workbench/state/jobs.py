"""Work on background threads. The only code in the application that starts one."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache, partial
from queue import SimpleQueue
from typing import Any, TypeVar

import shiboken6
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from solvers.control import Control, Listener, Stopped
from solvers.errors import InputError

Item = TypeVar("Item")
Refused = Callable[[InputError], object]

_PROGRESS_SECONDS = 0.05
_BEAT_SECONDS = 0.008
_MOST_WAIT_SECONDS = 0.4
_Inbox = SimpleQueue[tuple[Callable[[], object], threading.Event]]
_at_work: dict[threading.Event, Control] = {}
"""Each job's control, under the event that marks its end."""
_idle: list[_Inbox] = []


def _hand_over(task: Callable[[], object], control: Control) -> None:
    """To the thread that last fell idle, or to a new one. A new one for each job slowed a drag by a tenth.

    They are daemons, unlike a `ThreadPoolExecutor`'s, so that a solver deaf to Stop cannot hold up the exit.
    """
    if _idle:
        inbox = _idle.pop()
    else:
        inbox = SimpleQueue()
        threading.Thread(target=_serve, args=(inbox,), name="job", daemon=True).start()
    _at_work[ended := threading.Event()] = control
    inbox.put((task, ended))


def _serve(inbox: _Inbox) -> None:
    while True:
        task, ended = inbox.get()
        try:
            task()
        finally:
            del task, _at_work[ended]
            ended.set()
        _idle.append(inbox)


class _Courier(QObject):
    """Carries calls to the GUI thread. It outlives every runner, so no worker ever signals a dead object."""

    call = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.call.connect(self._make, Qt.ConnectionType.QueuedConnection)
        self.last_beat = 0.0
        """When the GUI thread was last free. It is kept up only while there are workers."""
        self._heart = QTimer(self, interval=round(1000 * _BEAT_SECONDS))
        self._heart.timeout.connect(self._beat)

    def start_beating(self) -> None:
        self.last_beat = time.monotonic()
        self._heart.start()

    def _beat(self) -> None:
        self.last_beat = time.monotonic()
        if not _at_work:
            self._heart.stop()

    def _make(self, call: Callable[[], object]) -> None:
        call()


_courier = cache(_Courier)


class _GivingWay(Control):
    """Holds its worker back, whenever that asks whether to go on, while the GUI thread is late.

    Painting one table takes Python's lock a thousand times, and would wait for a busy worker each time.
    The wait is limited, since the GUI thread may itself be waiting for the worker.
    """

    def __init__(self, courier: _Courier, listener: Listener) -> None:
        super().__init__(listener=listener)
        self._courier = courier

    @property
    def cancelled(self) -> bool:
        while 2 * _BEAT_SECONDS < time.monotonic() - self._courier.last_beat < _MOST_WAIT_SECONDS:
            if self._cancelled.wait(_BEAT_SECONDS / 2):
                break
        return self._cancelled.is_set()


@dataclass
class _Job:
    work: Callable[[Control], Any]
    done: Callable[[Any], object]
    refused: Refused | None
    each: Callable[[Any], object] | None = None
    control: Control = field(default_factory=Control)


class JobRunner(QObject):
    """Runs one job at a time and calls back on the GUI thread. A cancelled job is never heard from again.

    The work must touch no Qt object. `refused` hears an `InputError`, whole; any other exception is
    raised again on the GUI thread.
    """

    busy_changed = Signal(bool)
    progress = Signal(str, object)
    """What is being done, and the share finished or None."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job: _Job | None = None
        self._next: _Job | None = None
        self.failed = False
        """Whether the last job to answer did so with an error."""

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(
        self, work: Callable[[Control], Item], done: Callable[[Item], object], refused: Refused | None = None
    ) -> None:
        """Cancel the running job and begin this one."""
        self._switch(_Job(work, done, refused))

    def follow(
        self, work: Callable[[Control], Item], done: Callable[[Item], object], refused: Refused | None = None
    ) -> None:
        """Begin once the running job has answered, in place of any other that waits.

        For edits that come faster than answers, as in a drag, where `start` would never let one through.
        """
        if self.busy:
            self._next = _Job(work, done, refused)
        else:
            self.start(work, done, refused)

    def stream(
        self,
        work: Callable[[Control], Iterable[Item]],
        each: Callable[[Item], object],
        done: Callable[[], object] = lambda: None,
        refused: Refused | None = None,
    ) -> None:
        """Like `start`, for work whose results arrive one by one."""
        self._switch(_Job(work, lambda _: done(), refused, each))

    def cancel(self) -> None:
        """Become idle at once. The worker winds down on its own."""
        self._switch(None)

    def interrupt(self) -> None:
        """Ask the running job to stop, but still hear the best that it has."""
        self._next = None
        if self._job:
            self._job.control.cancel()

    def _switch(self, job: _Job | None) -> None:
        old, self._job, self._next = self._job, job, None
        if old:
            old.control.cancel()
        if job:
            self._launch(job)
        if (old is None) != (job is None):
            self.busy_changed.emit(self.busy)

    def _launch(self, job: _Job) -> None:
        courier, last_report = _courier(), 0.0

        def send(call: Callable[..., object], *arguments: object) -> None:
            courier.call.emit(partial(self._deliver, job, call, *arguments))

        def report(activity: str, share: float | None) -> None:
            nonlocal last_report
            if time.monotonic() - last_report > _PROGRESS_SECONDS:
                last_report = time.monotonic()
                send(lambda: self.progress.emit(activity, share))

        def run() -> None:
            try:
                result = job.work(job.control)
                if job.each:
                    for item in result:
                        send(job.each, item)
                        job.control.check()
                send(self._finish, partial(job.done, result))
            except Stopped:
                send(self._finish, lambda: None)
            except Exception as error:
                send(self._finish, partial(_fail, job, error), True)

        courier.start_beating()
        job.control = _GivingWay(courier, report)
        _hand_over(run, job.control)

    def _deliver(self, job: _Job, call: Callable[..., object], *arguments: object) -> None:
        if not shiboken6.isValid(self):
            job.control.cancel()
        elif job is self._job:
            call(*arguments)

    def _finish(self, answer: Callable[[], object], failed: bool = False) -> None:
        self.failed = failed
        self._switch(self._next)
        answer()


def _fail(job: _Job, error: Exception) -> None:
    if not (job.refused and isinstance(error, InputError)):
        raise error
    job.refused(error)


def cancel_jobs(owner: QObject) -> None:
    """Those of every runner within the owner."""
    for runner in owner.findChildren(JobRunner):
        runner.cancel()


def wind_down(seconds: float = 10) -> bool:
    """Cancel every job and wait for its end. Returns whether all have ended."""
    deadline, jobs = time.monotonic() + seconds, _at_work.copy()
    for control in jobs.values():
        control.cancel()
    for ended in jobs:
        ended.wait(max(0, deadline - time.monotonic()))
    return not _at_work
