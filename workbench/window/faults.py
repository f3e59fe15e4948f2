"""What the user sees of an exception that nothing expected."""

import platform
import sys
import traceback
from collections.abc import Callable
from importlib.metadata import version
from types import TracebackType

from PySide6.QtCore import QTimer, qVersion
from PySide6.QtWidgets import QApplication

from workbench.widgets.dialogs import ask

_COPY = "Copy details"


def report_faults(keep_work: Callable[[], object]) -> None:
    """From now on an unexpected exception shows a message, after `keep_work` has run."""
    showing = False

    def show(error: BaseException) -> None:
        nonlocal showing
        try:
            keep_work()
        finally:
            _tell(error)
            # Closing the message repaints the window. A fault in painting must not bring it straight back.
            QTimer.singleShot(1000, listen)

    def listen() -> None:
        nonlocal showing
        showing = False

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        nonlocal showing
        sys.__excepthook__(kind, error, trace)
        if not showing:
            showing = True
            QTimer.singleShot(0, QApplication.instance(), lambda: show(error))  # type: ignore[arg-type]

    sys.excepthook = hook


def _tell(error: BaseException) -> None:
    versions = f"Auction Workbench {version('auction-workbench')}, Python {platform.python_version()}"
    details = (
        f"{versions}, Qt {qVersion()}, {platform.system()}\n\n{''.join(traceback.format_exception(error))}"
    )
    message = (
        "Your market is still open, and you can save it and go on. "
        f"The details tell the developers what happened.\n\n{type(error).__name__}: {str(error)[:300]}"
    )
    if ask(QApplication.activeWindow(), "Something went wrong.", message, [_COPY, "Close"], details) == _COPY:
        QApplication.clipboard().setText(details)
