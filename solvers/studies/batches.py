"""Many like pieces of work, numbered, whose results come in order however the workers finish."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import partial

from solvers.control import Control
from solvers.studies.workers import Result, Work, Workers

_BATCH_SECONDS = 0.1
"""Long enough to hide the cost of sending work, and short enough for results to flow."""
_LARGEST_BATCH = 200
_BATCHES_AHEAD = 16
"""For each worker, how far the others may run ahead of a slow batch. It bounds the memory."""

_Batch = tuple[list[Result], float]


def in_order(work: Callable[[int, Control], Result], indices: range, workers: Workers) -> Iterator[Result]:
    """The work's result for each index."""
    size, due = 1, indices.start
    running: dict[Future[_Batch[Result]], tuple[int, Work[_Batch[Result]]]] = {}
    early: dict[int, list[Result]] = {}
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


def _batch(work: Callable[[int, Control], Result], indices: range, control: Control) -> _Batch[Result]:
    start, results = time.perf_counter(), []
    for index in indices:
        control.check()
        results.append(work(index, control))
    return results, time.perf_counter() - start
