"""A market to and from the project file. Only the shape is checked: an invalid market opens and saves."""

import os
from typing import Any

from solvers.files.atomic import write_atomically
from solvers.files.json_text import laid_out
from solvers.files.project import workspace
from solvers.files.project.fields import Field, written
from solvers.files.project.languages import CODECS
from solvers.market import Bidder, Cost, Good, Market, Node, Step
from solvers.market.model import Position

FORMAT = "auction-workbench"
VERSION = 1
_KEYS = ("format", "version", "title", "notes", "goods", "capacity", "packaging", "bidders")


def save(market: Market, path: str | os.PathLike[str]) -> None:
    """Write the project file. If that fails, an older file at the path stays whole."""
    write_atomically(path, project_text(market).encode())


def project_text(market: Market) -> str:
    data = written(
        market.extra,
        format=FORMAT,
        version=VERSION,
        title=market.title or None,
        notes=market.notes or None,
        goods=[_good_data(good) for good in market.goods],
        capacity=market.capacity,
        packaging=[_node_data(node) for node in market.packaging] or None,
        bidders=[_bidder_data(bidder) for bidder in market.bidders],
        **workspace.workspace_keys(market.workspace),
    )
    return laid_out(data) + "\n"


def read_project(data: Any) -> tuple[Market, list[str]]:
    """The market in parsed JSON, and warnings."""
    project = Field(data, "", [])
    if project["format"].data != FORMAT:
        raise project["format"].error(f"expected '{FORMAT}'")
    version = project["version"].whole()
    if version > VERSION:
        cause = f"the file was saved by a newer Auction Workbench (format {version}); upgrade to open it"
        raise project["version"].error(cause)
    if version < 1:
        raise project["version"].error(f"there is no format {version}")
    goods = tuple(map(_read_good, project["goods"]))
    names = tuple(good.name for good in goods)
    capacity = project.get("capacity")
    market = Market(
        goods,
        tuple(_read_bidder(bidder, names) for bidder in project["bidders"]),
        tuple(map(_read_node, project.get("packaging", []))),
        None if capacity.data is None else capacity.whole(),
        project.get("title", "").text(),
        project.get("notes", "").text(),
        workspace.read_workspace(project),
        extra=project.extra(*_KEYS, *workspace.KEYS),
    )
    return market, project.warnings


def _read_cost(cost: Field) -> Cost:
    if not isinstance(cost.data, list):
        return Cost(cost.money())
    steps = (
        Step(step["units"].whole(), step["cost"].money(), extra=step.extra("units", "cost")) for step in cost
    )
    return Cost(steps=tuple(steps))


def _cost_data(cost: Cost) -> Any:
    if cost.steps is None:
        return cost.flat or None
    return [written(step.extra, units=step.units, cost=step.cost) for step in cost.steps]


def _read_position(position: Field) -> Position | None:
    if position.data is None:
        return None
    numbers = [float(number.money()) for number in position]
    if len(numbers) != 2:
        raise position.error("a position is two numbers")
    return numbers[0], numbers[1]


def _read_good(good: Field) -> Good:
    return Good(
        good["name"].text(),
        good["supply"].whole(),
        _read_cost(good.get("cost", 0)),
        _read_position(good.get("position")),
        extra=good.extra("name", "supply", "cost", "position"),
    )


def _good_data(good: Good) -> dict[str, Any]:
    return written(
        good.extra, name=good.name, supply=good.supply, cost=_cost_data(good.cost), position=good.position
    )


def _read_node(node: Field) -> Node:
    return Node(
        node["bundle"].bundle(),
        _read_cost(node.get("cost", 0)),
        tuple(link.bundle() for link in node.get("links", [])),
        _read_position(node.get("position")),
        extra=node.extra("bundle", "cost", "links", "position"),
    )


def _node_data(node: Node) -> dict[str, Any]:
    cost = _cost_data(node.cost)
    return written(
        node.extra, bundle=node.bundle, cost=cost, links=node.links or None, position=node.position
    )


def _read_bidder(bidder: Field, goods: tuple[str, ...]) -> Bidder:
    language = bidder["language"].text()
    if language not in CODECS:
        raise bidder["language"].error(f"'{language}' is not one of {', '.join(CODECS)}")
    codec = CODECS[language]
    return Bidder(
        bidder["name"].text(),
        codec.read(bidder).on_goods(goods),
        bidder.get("seller", False).flag(),
        extra=bidder.extra("name", "language", "seller", *codec.keys),
    )


def _bidder_data(bidder: Bidder) -> dict[str, Any]:
    language = bidder.valuation.language
    bids = CODECS[language].write(bidder.valuation)
    return written(bidder.extra, name=bidder.name, language=language, seller=bidder.seller or None, **bids)
