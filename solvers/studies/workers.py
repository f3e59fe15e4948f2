"""Where a study's work runs: on the calling thread, on this machine's cores or on a cluster."""

import atexit
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent import futures
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any, Self, TypeVar

from solvers.control import Control, Limited
from solvers.errors import InputError

Returned = TypeVar("Returned")
Work = Callable[[Control], Returned]
"""It must pickle, and give the same result wherever it runs."""

MOST_CORES = 1024
_POLL_SECONDS = 0.05
_IDLE_SECONDS = 120
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_idle: list[Any] = []
"""Processes that have finished their work. The next study takes them, and need not wait for imports."""
_BATCH_SECONDS = 0.1
"""Long enough to hide the cost of sending work, and short enough for results to flow."""
_LARGEST_BATCH = 200
_PICKLING_TRIES = 5
_BATCHES_AHEAD = 16
"""For each worker, how far the others may run ahead of a slow batch. It bounds the memory."""

_Batch = tuple[list[Returned], float]


class Workers:
    """The calling thread, and the base of the others. Leaving a `with` block ends whatever still runs."""

    def __init__(self, control: Control) -> None:
        self.control = control

    @property
    def width(self) -> int:
        """How many pieces of work keep it busy."""
        return 1

    def submit(self, work: Work[Returned]) -> Future[Returned]:
        future: Future[Returned] = Future()
        future.set_result(work(Limited(self.control, None, quiet=True)))
        self.control.check()
        return future

    def result(self, future: Future[Returned], work: Work[Returned]) -> Returned:
        """The result of finished work."""
        return future.result()

    def finished(self, pending: Collection[Future[Returned]]) -> set[Future[Returned]]:
        """Wait until some of the work is done, or raise `Stopped`."""
        while True:
            self.watch()
            if done := futures.wait(pending, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                return done

    def watch(self) -> None:
        """Raise if there is no point in waiting any longer."""
        self.control.check()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Nothing outlives a call on this thread."""


class LocalCores(Workers):
    """Each piece of work has a process to itself, so that killing or losing one disturbs no other."""

    def __init__(self, control: Control, count: int | None = None) -> None:
        super().__init__(control)
        self._count = count or core_count()
        self._processes: dict[Future[Any], Any] = {}

    @property
    def width(self) -> int:
        return self._count

    def submit(self, work: Work[Returned]) -> Future[Returned]:
        sent = pickled(work)
        while True:
            try:
                process = _idle.pop()
            except IndexError:
                process = _new_process()
            try:
                future: Future[Returned] = process.submit(perform, sent)
            except futures.BrokenExecutor:
                continue  # It died while it was idle.
            self._processes[future] = process
            return future

    def result(self, future: Future[Returned], work: Work[Returned]) -> Returned:
        """Work whose process died is tried once more."""
        if isinstance(future.exception(), futures.BrokenExecutor):
            del self._processes[future]
            (future,) = self.finished([self.submit(work)])
        _idle.append(self._processes.pop(future))
        return future.result()

    def close(self) -> None:
        for process in self._processes.values():
            process.shutdown(kill_workers=True)
        self._processes.clear()


def core_count() -> int:
    """The cores that this process may use, within any limit of its container."""
    import loky

    return int(loky.cpu_count())


def read_cores(given: object) -> int:
    text = str(given)
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MOST_CORES):
        raise InputError(f"'{text}' is not a number of cores from 1 to {MOST_CORES:,}")
    return int(text)


def pickled(work: Work[Any]) -> bytes:
    """A window may be reading the same market, and a cached property that it fills in upsets the pickler."""
    for _ in range(_PICKLING_TRIES):
        with suppress(RuntimeError):
            return pickle.dumps(work)
    return pickle.dumps(work)


def perform(work: bytes) -> Any:
    """What another process runs. It cannot be asked to stop, so it is killed or left to its time limit."""
    return pickle.loads(work)(Control())


@atexit.register
def retire_idle() -> None:
    # Left to the interpreter's last clean-up, loky complains of modules that are already gone.
    while _idle:
        _idle.pop().shutdown()


def _new_process() -> Any:
    import loky

    return loky.ProcessPoolExecutor(
        1, timeout=_IDLE_SECONDS, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
    )


def _serve(parent: int) -> None:
    # Ctrl+C reaches every process of a terminal, and is the parent's to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()


def in_order(
    work: Callable[[int, Control], Returned], indices: range, workers: Workers
) -> Iterator[Returned]:
    """The work's result for each index, in order however the workers finish. It is sent in batches."""
    size, due = 1, indices.start
    running: dict[Future[_Batch[Returned]], tuple[int, Work[_Batch[Returned]]]] = {}
    early: dict[int, list[Returned]] = {}
    while indices or running:
        width = workers.width
        while indices and len(running) < width and len(early) < _BATCHES_AHEAD * width:
            # Batches shrink towards the end, so that all workers finish together.
            count = max(1, min(size, len(indices) // width))
            batch = partial(_batch, work, indices[:count])
            running[workers.submit(batch)] = indices.start, batch
            indices = indices[count:]
        for future in workers.finished(running):
            first, sent = running.pop(future)
            early[first], seconds = workers.result(future, sent)
            fitting = len(early[first]) * _BATCH_SECONDS / max(seconds, 1e-6)
            size = max(1, min(int(fitting), 2 * size, _LARGEST_BATCH))
        while due in early:
            results = early.pop(due)
            due += len(results)
            yield from results


def _batch(work: Callable[[int, Control], Returned], indices: range, control: Control) -> _Batch[Returned]:
    start, results = time.perf_counter(), []
    for index in indices:
        control.check()
        results.append(work(index, control))
    return results, time.perf_counter() - start
