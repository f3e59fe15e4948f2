"""New and Open, and the questions that keep them from losing work."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from solvers.control import Control
from solvers.files.atomic import remove_leftovers
from solvers.files.doubts import Unclear
from solvers.mechanisms.wording import listed
from workbench.examples import Example
from workbench.state.bench import Bench
from workbench.state.drafts import Autosave, Draft
from workbench.state.jobs import JobRunner
from workbench.state.solving import Question
from workbench.views.base import View
from workbench.widgets.actions import finish_typing
from workbench.widgets.dialogs import CANCEL, ask, ask_open_path, tell
from workbench.window import recent
from workbench.window.saving import Saving, fingerprint
from workbench.window.start import ask_for_market

if TYPE_CHECKING:
    from solvers.files.load import Loaded

_READABLE = "Markets and bid tables (*.json *.txt *.cats *.csv *.tsv *.xlsx *.xls *.ods);;All files (*)"


class Files(QObject):
    import_needed = Signal(object)
    """The file at this path is a table, or raises a question: the import dialog should open it."""
    warned = Signal(tuple)
    """Doubts about the file that was just opened."""
    example_opened = Signal(object)

    def __init__(self, bench: Bench, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._window = bench.document, window
        self.runner = JobRunner(self)
        self.saving = Saving(bench, window)
        self.autosave = Autosave(bench.document)

    def new(self) -> None:
        if (market := ask_for_market(self._window)) and self.may_close():
            self.runner.cancel()
            self._document.open(market)

    def choose_and_open(self) -> None:
        if path := ask_open_path(self._window, "Open a market", _READABLE):
            self.open(path)

    def open(self, path: Path) -> None:
        path = path.absolute()
        if not path.exists():
            recent.forget(path)
        self._load(path, partial(self._show_file, path))

    def open_example(self, example: Example) -> None:
        """As a market without a file, so that saving never changes the example."""

        def show(loaded: Loaded, _: str | None) -> None:
            self._document.open(loaded.market)
            self.example_opened.emit(example)

        self._load(example.path, show)

    def recover(self, draft: Draft, recovered: Callable[[], object]) -> None:
        def show(loaded: Loaded, _: str | None) -> None:
            origin = draft.origin
            path = Path(origin.path) if origin.path else None
            self._document.open(loaded.market, path, origin.fingerprint, modified=True)
            self.autosave.adopt(draft)
            recovered()

        self._load(draft.path, show)

    def save(self) -> bool:
        """Waits for the end, and returns whether the market was saved."""
        self.saving.save()
        return self.saving.wait()

    def may_close(self) -> bool:
        """Whether the open market can be put away, after asking about a long study and unsaved work."""
        return self._may_stop_studies() and self._may_drop_market()

    def _may_stop_studies(self) -> bool:
        views = self._window.findChildren(View)
        if not (names := [view.accessibleName() for view in views if view.long_running and view.runner.busy]):
            return True
        heading = f"Work is still running in {listed(names)}."
        message = "Leaving this market stops it, and the results that you have not saved are lost."
        return ask(self._window, heading, message, ["Stop it and leave", CANCEL]) != CANCEL

    def _may_drop_market(self) -> bool:
        finish_typing(self._window)
        self.saving.wait()
        document = self._document
        if document.path and document.fingerprint and not os.path.isfile(document.path):
            heading = (
                f"{document.path.name} has been deleted or moved since it was opened here. Save it again?"
            )
            message = "This window may hold the only copy."
        elif document.modified:
            heading, message = f"Save the changes to “{document.name}”?", "They will be lost otherwise."
        else:
            return True
        answer = ask(self._window, heading, message, ["Save", "Don't save", CANCEL])
        if answer != "Save":
            return answer != CANCEL
        # Work in the background may have edited the market during the save.
        return self.save() and (not document.modified or self._may_drop_market())

    def _load(self, path: Path, show: Callable[[Loaded, str | None], object]) -> None:
        def read(control: Control) -> tuple[Loaded, str | None] | None:
            from solvers.files.load import open_market  # Slow to import, and not needed for the gallery.

            control.report(f"Reading {path.name}")
            remove_leftovers(path.parent, path.name)
            # Taken first: a change during the reading is then noticed at the next save.
            before = fingerprint(path)
            try:
                loaded = open_market(path, control=control)
            except Unclear:
                return None
            if loaded.format == "table":
                return None
            # What the window asks of every bidder at once is worked out here, and the market remembers it.
            _ = Question.of(loaded.market), loaded.market.notation
            return loaded, before

        def done(found: tuple[Loaded, str | None] | None) -> None:
            finish_typing(self._window)
            worked_on = self._document.project != agreed or self.saving.runner.busy
            if worked_on and not self._may_drop_market():
                return
            if found:
                show(*found)
            else:
                self.import_needed.emit(path)

        if self.may_close():
            agreed = self._document.project
            self.runner.start(read, done, partial(tell, self._window, "The file could not be opened."))

    def _show_file(self, path: Path, loaded: Loaded, digest: str | None) -> None:
        if loaded.format == "project":
            self._document.open(loaded.market, path, digest)
        else:
            self._document.open(replace(loaded.market, title=loaded.market.title or path.stem))
        recent.remember(path)
        if loaded.warnings:
            self.warned.emit(loaded.warnings)
