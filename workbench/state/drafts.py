"""Copies of unsaved work that outlive a crash.

Each window keeps one draft, and holds a lock on it. A draft whose lock is free has lost its window.
"""

import contextlib
import json
import secrets
import threading
import time
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QSettings, QTimer, Signal

from solvers.errors import InputError
from solvers.files.atomic import remove_leftovers, write_atomically
from solvers.files.project import project_bytes
from solvers.market import Market
from workbench.state.document import Document
from workbench.state.jobs import JobRunner

_ENDING = ".market.json"
_DELAY_MS = 500


class Origin(NamedTuple):
    """Where a draft's market came from."""

    name: str = "Untitled market"
    path: str | None = None
    fingerprint: str | None = None


class Draft:
    """A project file, with its origin and its lock in files beside it."""

    def __init__(self, key: str | None = None) -> None:
        key = key or secrets.token_hex(8)
        self.path = _folder() / f"{key}{_ENDING}"
        self._origin = _folder() / f"{key}.origin"
        self._lock = QLockFile(str(_folder() / f"{key}.lock"))
        self._lock.setStaleLockTime(0)  # Stale only once its process is gone, however old.

    @property
    def origin(self) -> Origin:
        try:
            return Origin(*json.loads(self._origin.read_bytes()))
        except (OSError, ValueError, TypeError):
            return Origin()

    @property
    def written(self) -> datetime:
        return datetime.fromtimestamp(self.path.stat().st_mtime)

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def write(self, content: bytes, origin: Origin) -> None:
        with contextlib.suppress(OSError):  # Writing then fails, and says why.
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.claim()
        write_atomically(self._origin, json.dumps(origin).encode())
        write_atomically(self.path, content)

    def delete(self) -> None:
        for path in (self.path, self._origin):
            with contextlib.suppress(OSError):
                path.unlink()
        self.release()


def abandoned_drafts() -> list[Draft]:
    """Newest first. They are claimed, so that no other window offers them too."""
    remove_leftovers(_folder())
    drafts = (Draft(path.name.removesuffix(_ENDING)) for path in _folder().glob(f"*{_ENDING}"))
    claimed = [draft for draft in drafts if draft.claim() and draft.path.exists()]
    return sorted(claimed, key=lambda draft: draft.written, reverse=True)


def _folder() -> Path:
    return Path(QSettings().fileName()).parent / "recovery"


class Autosave(QObject):
    """Keeps a draft for as long as the document has unsaved work."""

    failed = Signal(object)
    """With the `InputError`."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._draft = document, Draft()
        self._runner = JobRunner(self)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._write_in_background)
        self._turn = 0
        """Counts writes and deletions, so that a slow write cannot undo a later one of either."""
        self._disk = threading.Lock()
        document.changed.connect(self._schedule)
        document.settings_changed.connect(self._schedule)
        document.saved.connect(self._update)
        document.opened.connect(self.discard)

    def adopt(self, draft: Draft) -> None:
        """Go on with the draft that the open market was recovered from, so that it is never without one."""
        self.discard()
        self._draft = draft

    def write_now(self) -> None:
        if self._document.modified:
            self._turn += 1
            with contextlib.suppress(InputError):
                self._write(self._turn, self._document.project, self._origin())

    def discard(self) -> None:
        self._timer.stop()
        self._runner.cancel()
        self._turn += 1
        with self._disk:
            self._draft.delete()

    def _schedule(self) -> None:
        # Not restarted by further edits: a long drag or steady typing is saved as it goes.
        if not self._timer.isActive():
            self._timer.start()

    def _update(self) -> None:
        # An edit or an undo may have been made while the market was being saved.
        if self._document.modified:
            self._schedule()
        else:
            self.discard()

    def _write_in_background(self) -> None:
        if self._runner.busy:
            self._timer.start()
        elif self._document.modified:
            self._turn += 1
            turn, market, origin = self._turn, self._document.project, self._origin()
            self._runner.start(lambda _: self._write(turn, market, origin), self._pace, self.failed.emit)
        else:
            self.discard()

    def _pace(self, seconds: float) -> None:
        """A large market is saved less often, so that saving takes at most a tenth of the time."""
        self._timer.setInterval(max(_DELAY_MS, round(10_000 * seconds)))

    def _origin(self) -> Origin:
        document = self._document
        return Origin(document.name, str(document.path) if document.path else None, document.fingerprint)

    def _write(self, turn: int, market: Market, origin: Origin) -> float:
        start = time.thread_time()
        content = project_bytes(market)
        with self._disk:
            if turn == self._turn:
                self._draft.write(content, origin)
        return time.thread_time() - start
