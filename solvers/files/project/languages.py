"""Each bid language's keys in the project file."""

from collections.abc import Callable
from typing import Any, NamedTuple

from solvers.files.project.fields import Field, written
from solvers.files.project.long_lists import read_dots, read_packages, write_dots, write_packages
from solvers.market.languages import Additive, Assignment, Matroid, Reports, Units, Valuation
from solvers.market.languages.assignment import Limit, Variable
from solvers.market.languages.matroid import Graphic, Group, Partition, Uniform
from solvers.market.languages.reports import Report


class Codec(NamedTuple):
    keys: tuple[str, ...]
    read: Callable[[Field], Valuation]
    write: Callable[[Any], dict[str, Any]]


def _read_units(bidder: Field) -> Units:
    return Units(tuple(marginal.money() for marginal in bidder["marginals"]))


def _read_additive(bidder: Field) -> Additive:
    budget = bidder.get("budget")
    return Additive(bidder["values"].values(), None if budget.data is None else budget.money())


def _read_structure(matroid: Field) -> Uniform | Partition | Graphic:
    match matroid["kind"].text():
        case "uniform":
            return Uniform(matroid["rank"].whole(), extra=matroid.extra("kind", "rank"))
        case "partition":
            groups = tuple(
                Group(_texts(group["goods"]), group["rank"].whole(), extra=group.extra("goods", "rank"))
                for group in matroid["groups"]
            )
            return Partition(groups, extra=matroid.extra("kind", "groups"))
        case "graphic":
            edges = tuple((good, *_read_ends(ends)) for good, ends in matroid["edges"].pairs())
            return Graphic(edges, extra=matroid.extra("kind", "edges"))
        case other:
            raise matroid["kind"].error(f"'{other}' is not uniform, partition or graphic")


def _read_ends(edge: Field) -> tuple[str, str]:
    ends = [str(end.data) if type(end.data) is int else end.text() for end in edge]
    if len(ends) != 2:
        raise edge.error("an edge has exactly two ends")
    return ends[0], ends[1]


def _write_matroid(bids: Matroid) -> dict[str, Any]:
    match bids.matroid:
        case Uniform(rank):
            keys: dict[str, Any] = {"kind": "uniform", "rank": rank}
        case Partition(groups):
            parts = [written(group.extra, goods=group.goods, rank=group.rank) for group in groups]
            keys = {"kind": "partition", "groups": parts}
        case Graphic(edges):
            keys = {"kind": "graphic", "edges": {good: ends for good, *ends in edges}}
    return {"values": dict(bids.values), "matroid": written(bids.matroid.extra, **keys)}


def _read_assignment(bidder: Field) -> Assignment:
    variables = tuple(
        Variable(
            use["name"].text(),
            use["good"].text(),
            use["value"].money(),
            use["units"].whole(),
            extra=use.extra("name", "good", "value", "units"),
        )
        for use in bidder["variables"]
    )
    limits = tuple(
        Limit(_texts(limit["variables"]), limit["units"].whole(), extra=limit.extra("variables", "units"))
        for limit in bidder.get("limits", [])
    )
    return Assignment(variables, limits)


def _write_assignment(bids: Assignment) -> dict[str, Any]:
    return {
        "variables": [
            written(use.extra, name=use.name, good=use.good, value=use.value, units=use.units)
            for use in bids.variables
        ],
        "limits": [
            written(limit.extra, variables=limit.variables, units=limit.units) for limit in bids.limits
        ],
    }


def _read_report(report: Field) -> Report:
    prices = [price.money() for price in report]
    if len(prices) != 3:
        raise report.error("a report has three prices: for each good and for both")
    return prices[0], prices[1], prices[2]


def _texts(items: Field) -> tuple[str, ...]:
    return tuple(item.text() for item in items)


CODECS = {
    "packages": Codec(("agents",), read_packages, write_packages),
    "dots": Codec(("bids",), read_dots, write_dots),
    "units": Codec(("marginals",), _read_units, lambda bids: {"marginals": bids.marginals}),
    "additive": Codec(
        ("values", "budget"),
        _read_additive,
        lambda bids: {"values": dict(bids.values), "budget": bids.budget},
    ),
    "matroid": Codec(
        ("values", "matroid"),
        lambda bidder: Matroid(bidder["values"].values(), _read_structure(bidder["matroid"])),
        _write_matroid,
    ),
    "assignment": Codec(("variables", "limits"), _read_assignment, _write_assignment),
    "reports": Codec(
        ("v", "z"),
        lambda bidder: Reports(_read_report(bidder["v"]), _read_report(bidder["z"])),
        lambda bids: {"v": bids.v, "z": bids.z},
    ),
}
