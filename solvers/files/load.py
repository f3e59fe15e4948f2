"""Open any file that holds a market, recognised by its content."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from solvers.control import Control
from solvers.encoding.limits import MAX_FILE_BYTES, within
from solvers.errors import InputError, located
from solvers.files.agreement import on_terms
from solvers.files.doubts import COLUMN, Doubts, Unclear
from solvers.files.merge import cautions, replaced
from solvers.files.read import read_content, read_terms_content
from solvers.files.tables.market import MarketReading
from solvers.files.terms import SaleTerms, parse_flags
from solvers.market import Market
from solvers.market.fields import Amount
from solvers.market.reach import exceptions
from solvers.market.scenarios import open_scenario, scenarios_of, switch_scenario
from solvers.mechanisms.wording import listed

FilePath = str | os.PathLike[str]
ByGood = Amount | Mapping[str, Amount] | None


@dataclass(frozen=True)
class Loaded:
    """An opened market, with what there is to say of its file."""

    market: Market
    format: str
    """ "project" for the project file, which alone may be saved back to the same path."""
    warnings: tuple[str, ...] = ()
    description: str = ""
    """How a table was read, in one line. Empty for any other format."""


def load(
    path: FilePath,
    *,
    supply: ByGood = None,
    supply_file: FilePath | None = None,
    assume: Mapping[str, str] | None = None,
    scenario: str | None = None,
    bids: FilePath | None = None,
    reserve: ByGood = None,
    cap: ByGood = None,
    lot: Amount | None = None,
) -> Market:
    """The market in a project file or any importable file. Doubts about the file become Python warnings.

    The keywords are the command line's options of the same names. Raises `InputError`.
    """
    files = {"path": path, "supply_file": supply_file, "bids": bids}
    for name, file in files.items():
        if not isinstance(file, str | bytes | os.PathLike) and (file is not None or name == "path"):
            raise InputError(f"give the path of a file, not {type(file).__name__}", name)
    if not isinstance(assume, Mapping | None):
        raise InputError("give answers by their keys, as in {'lots': 'separate'}", "assume")
    assume = {str(key): str(answer) for key, answer in (assume or {}).items()}
    flags = {"reserve": reserve, "cap": cap, "lot": lot}
    spelled = {name: _spelled(value) for name, value in flags.items()}
    loaded = open_market(
        path, _spelled(supply), supply_file, assume=assume, scenario=scenario, bids=bids, rules=spelled
    )
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.market


def _spelled(value: ByGood) -> str | None:
    if isinstance(value, Mapping):
        return ";".join(f"{good}={number}" for good, number in value.items())
    return None if value is None else str(value)


def open_market(
    path: FilePath,
    supply: str | None = None,
    supply_file: FilePath | None = None,
    control: Control | None = None,
    assume: Mapping[str, str] | None = None,
    *,
    scenario: str | None = None,
    bids: FilePath | None = None,
    rules: Mapping[str, str | None] | None = None,
) -> Loaded:
    """Raises `InputError` naming the file, the place and the cause. The market may still have problems.

    `bids` is a file whose bids replace the base's, and so reach every scenario.
    `rules` are the options `reserve`, `cap` and `lot`.
    """
    control, given = control or Control(), parse_flags(supply, **rules or {})
    told: list[str] = []
    if supply_file is not None:
        own = Doubts(assume)
        with located(str(supply_file)):
            given = (read_terms_content(file_content(supply_file), own, control), *given)
        told += own.warnings(str(supply_file))

    def read(
        file: FilePath, terms: Sequence[SaleTerms], answers: Mapping[str, str] | None, context: Market
    ) -> MarketReading:
        doubts = Doubts(answers, context.workspace.layouts)
        with located(str(file)):
            chosen = scenario if file is path else None
            reading = read_content(
                file_content(file), terms, doubts, control, context=context, scenario=chosen
            )
            _require_supply(reading)
        for caution in cautions(context, reading.market):
            doubts.warn(caution)
        told.extend(doubts.warnings(str(file)))
        return reading

    if bids is None:
        reading = read(path, given, assume, Market())
        return Loaded(reading.market, reading.format, tuple(told), reading.description)
    design = read(path, (), None, Market()).market
    base = switch_scenario(design, scenarios_of(design)[0].name)
    reading = read(bids, given, assume, base)
    market = replaced(base, reading.project)
    if kept := exceptions(base, market):
        told.append(f"{bids}: {kept}")
    if design.workspace.base:
        market = on_terms(switch_scenario(market, open_scenario(design)), given, Doubts(assume))
    return Loaded(market, "table", tuple(told), reading.description)


def _require_supply(reading: MarketReading) -> None:
    if missing := reading.unsupplied:
        example = ",".join(f"{name}=10" for name in missing[:3]) + (",…" if missing[3:] else "")
        advice = f'; give --supply "{example}" or --supply-file'
        if len(missing) < len(reading.market.goods):
            advice += f', or leave a column out with --assume "{COLUMN}{missing[0]}=ignore"'
        raise Unclear(f"there is no supply for {listed(missing)}", advice=advice)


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
