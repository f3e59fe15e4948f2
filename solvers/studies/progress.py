"""Progress as a command or a script shows it."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from solvers.control import Listener
from solvers.files.table_text import printable

_QUIET_SECONDS = 0.5
"""Work that ends sooner shows no progress bar."""
_PAUSE_SECONDS = 0.05


def sparing(listener: Listener) -> Listener:
    """It passes on only news, and at most twenty times a second."""
    due, told = 0.0, None

    def tell(activity: str, share: float | None) -> None:
        nonlocal due, told
        if (activity, share) != told and time.monotonic() >= due:
            due, told = time.monotonic() + _PAUSE_SECONDS, (activity, share)
            listener(activity, share)

    return tell


@contextmanager
def progress_bar() -> Iterator[Listener]:
    """A listener that draws a bar on standard error, if that is a terminal, and leaves no trace of it."""
    console = Console(stderr=True)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    task = bar.add_task("Working", total=None)

    def show(activity: str, share: float | None) -> None:
        bar.tasks[0].total = None if share is None else 1
        bar.update(task, description=printable(activity), completed=share or 0)

    with ExitStack() as undo:
        if console.is_terminal:
            delay = threading.Timer(_QUIET_SECONDS, bar.start)
            delay.start()
            for step in (bar.stop, delay.join, delay.cancel):
                undo.callback(step)
        yield sparing(show)
