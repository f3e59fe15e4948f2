"""Open any file that holds a market, recognised by its content."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path

from solvers.errors import InputError
from solvers.files.json_text import parse_json
from solvers.files.project import read_project
from solvers.market import Market


@dataclass(frozen=True)
class Loaded:
    market: Market
    format: str
    """ "project" for the project file, which alone may be saved back to the same path."""
    warnings: tuple[str, ...] = ()


def open_market(path: str | os.PathLike[str]) -> Loaded:
    """Raises `InputError` naming the file, the place and the cause. The market may still have problems."""
    try:
        market, notes = read_project(parse_json(Path(path).read_text(encoding="utf-8-sig")))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}, {error}") from None
    return Loaded(market, "project", tuple(f"{path}, {note}" for note in notes))


def load(path: str | os.PathLike[str]) -> Market:
    """The market in a project file or any importable file. Doubts about the file become Python warnings."""
    loaded = open_market(path)
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.market
