"""The files opened lately, shared by all windows."""

import json
from pathlib import Path

from PySide6.QtCore import QSettings

_MOST = 8


def recent_files() -> list[Path]:
    """Newest first."""
    try:
        return [Path(name) for name in json.loads(str(QSettings().value("recent", "[]")))]
    except (ValueError, TypeError):
        return []


def remember(path: Path) -> None:
    set_recent_files([path, *(other for other in recent_files() if other != path)])


def forget(path: Path) -> None:
    set_recent_files([other for other in recent_files() if other != path])


def set_recent_files(paths: list[Path]) -> None:
    QSettings().setValue("recent", json.dumps([str(path) for path in paths[:_MOST]]))
