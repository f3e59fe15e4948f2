"""The open market and its undo history."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from solvers.market import Market
from solvers.market.scenarios import followed


class Document(QObject):
    changed = Signal()
    """The market is another one."""
    opened = Signal()
    """The market is an unrelated one. Sent just before `changed`, so that views can forget their settings."""
    saved = Signal()
    settings_changed = Signal()
    """The `project` may be another one, though the market is not."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.market = Market()
        self.path: Path | None = None
        self.fingerprint: str | None = None
        """Of the file at `path`, when it was last read or written here."""
        self.with_settings: Callable[[Market], Market] = lambda market: market
        """Adds the settings that the user has changed in the tabs. They are saved, but are no undo steps."""
        self._stored: Market | None = self.market

    @property
    def name(self) -> str:
        return self.market.title or (self.path.name if self.path else "Untitled market")

    @property
    def project(self) -> Market:
        """What a save writes."""
        return self.with_settings(self.market)

    @property
    def modified(self) -> bool:
        """Whether closing would lose work. Trying another mechanism is not work."""
        project, stored = self.project, self._stored
        if stored is None or not project.same_economics(stored):
            return True
        return project is not stored and _work(project) != _work(stored)

    def edit(self, name: str, market: Market, gesture: object = None) -> None:
        """Make the market current as one undo step, named as in "Undo <name>".

        Successive edits with the same `gesture`, any object made when a drag begins, share a step.
        """
        if market != self.market:
            self.undo_stack.push(_Edit(self, name, followed(self.market, market), gesture))

    def open(
        self,
        market: Market,
        path: Path | None = None,
        fingerprint: str | None = None,
        *,
        modified: bool = False,
    ) -> None:
        self.undo_stack.clear()
        self.fingerprint = fingerprint
        self.market, self.path, self._stored = market, path, None if modified else market
        self.opened.emit()
        self.changed.emit()

    def mark_saved(self, project: Market, path: Path, fingerprint: str | None = None) -> None:
        self.path, self.fingerprint, self._stored = path, fingerprint, project
        self.saved.emit()

    def _show(self, market: Market) -> None:
        self.market = market
        self.changed.emit()


def _work(market: Market) -> Market:
    return replace(market, workspace=replace(market.workspace, mechanism=None, options=()))


class _Edit(QUndoCommand):
    def __init__(self, document: Document, name: str, after: Market, gesture: object) -> None:
        # A menu would take "&" for a shortcut, and Qt splits the text at a line break.
        super().__init__(" ".join(name.replace("&", "&&").split()))
        self._document, self._before, self._after, self._gesture = document, document.market, after, gesture

    def redo(self) -> None:
        self._document._show(self._after)

    def undo(self) -> None:
        self._document._show(self._before)

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._gesture is not self._gesture:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True
