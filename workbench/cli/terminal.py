"""Tables, warnings and progress in a terminal. Users' text is printed as text, never as markup or escapes."""

import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from solvers.control import Control
from solvers.files.result_json import write_outcome
from solvers.files.table_text import printable
from solvers.market import Market
from solvers.outcome import Outcome, Table
from solvers.studies.progress import progress_bar
from solvers.summary import number_columns, show_rows
from workbench.cli.status import DONE, STOPPED, gravest, status_of

_PIPED_WIDTH = 160
_GRACE_SECONDS = 1.0
"""The least time for writing rounds, so that a stopped auction of ordinary length keeps its record."""


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def say(*parts: str | Text, style: str = "") -> None:
    """One line on standard output."""
    line = Text.assemble(*(plain(part, style) if isinstance(part, str) else part for part in parts))
    console = _console()
    console.print(line, soft_wrap=not console.is_terminal)


def warn(message: str, kind: str = "warning") -> None:
    print(f"{kind}: {printable(message)}", file=sys.stderr)


def print_table(table: Table, market: Market | None = None) -> None:
    """With a blank line above. `market` spells its bundles."""
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="dim")
    rows = show_rows(table.rows, market or Market())
    for at, (title, number) in enumerate(zip(table.columns, number_columns(table), strict=True)):
        # A table runs past the edge before a number is folded.
        least = max(len(row[at]) for row in rows) if number else None
        drawn.add_column(
            plain(title), justify="right" if number else "left", overflow="fold", min_width=least
        )
    for row in rows:
        drawn.add_row(*map(plain, row))
    say("")
    if table.title:
        say(table.title, style="bold")
    _console().print(drawn, crop=False)
    if table.note:
        say(table.note, style="dim")


@contextmanager
def progress(time_limit: float | None = None) -> Iterator[Control]:
    """A control that shows a bar on standard error for long work, and that the first Ctrl+C cancels."""
    with progress_bar() as listener, _interruptible(Control(time_limit, listener)) as control:
        yield control


def print_json(
    outcome: Outcome, control: Control, more: Mapping[str, Any] | None = None, end: str = "\n"
) -> int:
    """Its object, and its exit status. The rounds end early at Ctrl+C, or soon after `control` stops."""
    writing = Control(max(_GRACE_SECONDS, 0 if control.cancelled else control.seconds_left))
    with _interruptible(writing):
        warning = write_outcome(outcome, sys.stdout.write, writing, more)
        print(end=end, flush=True)
    if writing.cancelled:
        control.cancel()
    if warning:
        warn(warning)
    return gravest([status_of(outcome), STOPPED if warning else DONE])


@contextmanager
def _interruptible(control: Control) -> Iterator[Control]:
    """The first Ctrl+C cancels the control, and the second ends the program."""

    def cancel(*_: object) -> None:
        control.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, cancel))
        yield control


class _Output(Console):
    def on_broken_pipe(self) -> None:
        """rich would exit with status 1, which here says that a check failed."""
        raise BrokenPipeError


def _console() -> Console:
    return _Output(highlight=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH)
