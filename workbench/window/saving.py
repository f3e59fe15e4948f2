"""Writes the project in the background, while the user works on."""

import hashlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, QObject
from PySide6.QtWidgets import QApplication, QWidget

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.atomic import write_atomically
from solvers.files.project import project_bytes
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.widgets.dialogs import CANCEL, ask, ask_save_path
from workbench.window import recent

_PROJECTS = "Markets (*.market.json)"
_SAVE_AS = "Save as…"
_Flag = QEventLoop.ProcessEventsFlag


class Saving(QObject):
    """One save at a time. Work counts as unsaved, and keeps its recovery copy, until it is on the disk.

    Whoever would close or replace the market must `wait` first.
    """

    def __init__(self, bench: Bench, window: QWidget) -> None:
        super().__init__(window)
        self._bench, self._document, self._window = bench, bench.document, window
        self.runner = JobRunner(self)
        self._next: Callable[[], object] | None = None
        self._saved = False

    def save(self) -> None:
        self._saved = False
        if self.runner.busy:
            self._next = self._next or self.save
        elif self._document.path:
            self._write(self._document.path, overwrite=False)
        else:
            self.save_as()

    def save_as(self) -> None:
        document = self._document
        name = document.path.name if document.path else f"{document.name}.market.json"
        if path := ask_save_path(self._window, "Save the market", name, _PROJECTS):
            self._write(path, overwrite=True)

    def wait(self) -> bool:
        """Until no save is under way. Returns whether the last one asked for was written.

        The window is painted meanwhile, but keys and clicks are held back.
        """
        while self.runner.busy:
            QApplication.processEvents(_Flag.WaitForMoreEvents | _Flag.ExcludeUserInputEvents)
        return self._saved

    def _write(self, path: Path, *, overwrite: bool) -> None:
        if self.runner.busy:
            self._next = partial(self._write, path, overwrite=overwrite)
            return
        project, known = self._document.project, self._document.fingerprint
        self._next, self._saved = None, False

        def write(control: Control) -> str | None:
            control.report(path.name)
            content = project_bytes(project)
            if not overwrite and fingerprint(path) not in (None, known):
                return None
            control.check()
            write_atomically(path, content)
            return hashlib.sha256(content).hexdigest()

        def done(written: str | None) -> None:
            if written is None:
                self._ask_to_overwrite(path)
                return
            self._saved = True
            self._document.mark_saved(project, path, written)
            recent.remember(path)
            self._bench.notified.emit(f"Saved {path.name}")
            if self._next:
                self._next()

        self.runner.start(write, done, self._failed)

    def _ask_to_overwrite(self, path: Path) -> None:
        heading = f"{path.name} has changed on disk since it was opened here."
        answers = [_SAVE_AS, "Overwrite", CANCEL]
        answer = ask(self._window, heading, "Overwriting it would lose those changes.", answers)
        if answer == "Overwrite":
            self._write(path, overwrite=True)
        elif answer == _SAVE_AS:
            self.save_as()

    def _failed(self, error: InputError) -> None:
        message = f"{error}\n\nThe market is still open, and any older file there is unchanged."
        if ask(self._window, "The market was not saved.", message, [_SAVE_AS, CANCEL]) == _SAVE_AS:
            self.save_as()


def fingerprint(path: Path) -> str | None:
    """By content, since a file can change without changing its size or its time. None if there is no file."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        pass
    return None
