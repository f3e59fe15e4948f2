"""Open any file that holds a market, recognised by its content."""

import os
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.doubts import COLUMN, Doubts, Unclear
from solvers.files.limits import MAX_FILE_BYTES, within
from solvers.files.read import read_content, read_supply_content
from solvers.files.supply import Supply, parse_supply
from solvers.market import Good, Market
from solvers.mechanisms.wording import listed

FilePath = str | os.PathLike[str]

_PLACE = re.compile(r"(?:line|row|sheet|column) [^:]*:|[\w.\[\]]+:")


@dataclass(frozen=True)
class Loaded:
    market: Market
    format: str
    """ "project" for the project file, which alone may be saved back to the same path."""
    warnings: tuple[str, ...] = ()


def load(
    path: FilePath,
    *,
    supply: str | Mapping[str, int] | None = None,
    supply_file: FilePath | None = None,
    assume: Mapping[str, str] | None = None,
) -> Market:
    """The market in a project file or any importable file. Doubts about the file become Python warnings.

    The keywords are the command line's `--supply`, `--supply-file` and `--assume`. Raises `InputError`.
    """
    if isinstance(supply, Mapping):
        supply = ",".join(f"{good}={units}" for good, units in supply.items())
    loaded = open_market(path, supply, supply_file, assume=assume)
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.market


def open_market(
    path: FilePath,
    supply: str | None = None,
    supply_file: FilePath | None = None,
    control: Control | None = None,
    assume: Mapping[str, str] | None = None,
) -> Loaded:
    """Raises `InputError` naming the file, the place and the cause. The market may still have problems."""
    control, doubts = control or Control(), Doubts(assume)
    given = Supply() if supply is None else parse_supply(supply)
    notes: tuple[str, ...] = ()
    if supply_file is not None:
        goods, notes = _open_supply(supply_file, Doubts(assume), control)
        given = replace(given, goods=goods)
    with _naming(path):
        reading = read_content(file_content(path), given, doubts, control)
        if missing := reading.unsupplied:
            example = ",".join(f"{name}=10" for name in missing[:3]) + (",…" if missing[3:] else "")
            advice = f'give --supply "{example}" or --supply-file'
            if reading.stated:
                advice += f', or leave a column out with --assume "{COLUMN}{missing[0]}=ignore"'
            raise Unclear(f"there is no supply for {listed(missing)}; {advice}")
    return Loaded(reading.market, reading.format, notes + tuple(_in(path, note) for note in doubts.warnings))


def _open_supply(
    path: FilePath, doubts: Doubts, control: Control
) -> tuple[tuple[Good, ...], tuple[str, ...]]:
    """The goods in a table of supply, and warnings."""
    with _naming(path):
        goods = read_supply_content(file_content(path), doubts, control)
    return goods, tuple(_in(path, note) for note in doubts.warnings)


def file_content(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            within(size, MAX_FILE_BYTES, "bytes")
            # A pipe or a device has no size, and may have no end.
            content = file.read() if size else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    within(len(content), MAX_FILE_BYTES, "bytes")
    return content


def _in(path: FilePath, message: object) -> str:
    return f"{path}{',' if _PLACE.match(str(message)) else ':'} {message}"


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(_in(path, error)) from None
