"""A market to and from the project file. Only the shape is checked: an invalid market opens and saves."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solvers.encoding.bulk import no_collection
from solvers.encoding.json_text import laid_out
from solvers.errors import InputError
from solvers.files.atomic import write_atomically
from solvers.files.project import economy, migration, scenarios, workspace
from solvers.market import Market
from solvers.market.fields import Field, given, written
from solvers.market.scenarios import base_of

FORMAT = "auction-workbench"
VERSION = 2
_KEYS = ("format", "version", "title", "notes", "scenarios")
_OTHER_FORMATS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".txt", ".cats", ".lp", ".mps")


def save(market: Market, path: str | os.PathLike[str]) -> None:
    """Write the project file, which is JSON whatever its name. If that fails, an older file stays whole."""
    if not isinstance(market, Market) or not isinstance(path, str | os.PathLike):
        raise InputError("save takes a Market and then a path")
    write_atomically(path, project_bytes(market))
    if (suffix := os.path.splitext(path)[1].lower()) in _OTHER_FORMATS:
        advice = "name it .market.json, or export with the command 'convert'"
        warnings.warn(f"{path}: this is a project file in JSON, not a {suffix} file; {advice}", stacklevel=2)


def project_bytes(market: Market) -> bytes:
    return b"".join([piece.encode(errors="backslashreplace") for piece in _pieces(market)])


def project_text(market: Market) -> str:
    return "".join(_pieces(market))


@no_collection()
def _pieces(market: Market) -> list[str]:
    data = written(
        market.extra,
        format=FORMAT,
        version=VERSION,
        title=market.title or None,
        notes=market.notes or None,
        **economy.economy_keys(base_of(market)),
        scenarios=scenarios.scenarios_data(market) or None,
        **workspace.workspace_keys(market.workspace),
    )
    return [*laid_out(data), "\n"]


def read_project(data: Any) -> tuple[Market, list[str]]:
    """The market in parsed JSON, and warnings."""
    doubts: list[str] = []
    project = Field(data, "", doubts)
    if project["format"].data != FORMAT:
        raise project["format"].error(f"expected '{FORMAT}'")
    version = project["version"].whole()
    if version > VERSION:
        cause = f"a newer version of Auction Workbench saved this file (format {version}); upgrade to open it"
        raise project["version"].error(cause)
    if version < 1:
        raise project["version"].error(f"there is no format {version}")
    if version == 1:
        migration.set_aside_later_keys(project)
    read = migration.read_economy if version == 1 else economy.read_economy
    market = replace(
        read(project),
        title=project.get("title", "").text(),
        notes=project.get("notes", "").text(),
        workspace=workspace.read_workspace(project),
        extra=project.extra(*_KEYS, *economy.KEYS, *workspace.KEYS),
    )
    return scenarios.with_scenarios(market, project.get("scenarios", []), read), doubts


def from_dict(data: Mapping[str, Any]) -> Market:
    """The market that has these keys of the project file. `format` and `version` may be left out.

    An unknown key is kept, with a warning.

    >>> bidder = {"name": "North", "language": "units", "marginals": [8, 2.1]}
    >>> from_dict({"goods": [{"name": "A", "supply": 2}], "bidders": [bidder]})
    <Market: 1 good, 2 units, 1 bidder (units)>
    """
    keys = {key: part.data for key, part in given(data, "").pairs()}
    market, doubts = read_project({"format": FORMAT, "version": VERSION} | keys)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return market
