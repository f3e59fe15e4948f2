"""Open any file that holds a market, recognised by its content."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.cats import is_cats, read_cats
from solvers.files.decoding import decode
from solvers.files.doubts import Doubts
from solvers.files.foreign_json import is_product_mix, is_sats, read_product_mix, read_sats
from solvers.files.json_text import parse_json
from solvers.files.project import read_project
from solvers.market import Market


@dataclass(frozen=True)
class Loaded:
    market: Market
    format: str
    """ "project" for the project file, which alone may be saved back to the same path."""
    warnings: tuple[str, ...] = ()


def open_market(
    path: str | os.PathLike[str],
    supply: str | None = None,
    supply_file: str | os.PathLike[str] | None = None,
    control: Control | None = None,
    assume: Mapping[str, str] | None = None,
) -> Loaded:
    """Raises `InputError` naming the file, the place and the cause. The market may still have problems."""
    doubts = Doubts(assume)
    try:
        text = decode(Path(path).read_bytes(), doubts)
        if text.lstrip()[:1] not in "[{" and is_cats(text):
            market, kind = read_cats(text, doubts, control or Control()), "cats"
        elif is_product_mix(data := parse_json(text)):
            market, kind = read_product_mix(data, doubts), "product-mix"
        elif is_sats(data):
            market, kind = read_sats(data, doubts), "sats"
        else:
            (market, notes), kind = read_project(data), "project"
            for note in notes:
                doubts.warn(note)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}, {error}") from None
    return Loaded(market, kind, tuple(f"{path}, {note}" for note in doubts.warnings))


def load(path: str | os.PathLike[str]) -> Market:
    """The market in a project file or any importable file. Doubts about the file become Python warnings."""
    loaded = open_market(path)
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.market
