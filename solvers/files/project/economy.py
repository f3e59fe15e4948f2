"""The keys that describe the economy, which is the first scenario of a project that has several."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache
from typing import Any

from solvers.encoding.limits import MAX_GOODS, within
from solvers.market import Bidder, Cap, Good, Group, Market, Node
from solvers.market.costs import Cost, cost_data, read_cost
from solvers.market.fields import Field, written
from solvers.market.keyed import read_stored, stored_data, stored_keys
from solvers.market.languages import LANGUAGES, Valuation
from solvers.market.model import Economy, read_position

KEYS = tuple(part.name for part in fields(Economy))


def read_economy(economy: Field) -> Market:
    within(len(economy["goods"].items()), MAX_GOODS, "goods")
    goods = tuple(map(_read_good, economy["goods"]))
    return Market(
        goods,
        tuple(map(_read_bidder, economy["bidders"])),
        tuple(map(_read_node, economy.get("packaging", []))),
        **read_stored(Economy, economy),
    )


def economy_keys(market: Market) -> dict[str, Any]:
    """None stands for a key that is left out."""
    return {
        "goods": [_good_data(good) for good in market.goods],
        **stored_data(market),
        "packaging": [_node_data(node) for node in market.packaging] or None,
        "bidders": [_bidder_data(bidder) for bidder in market.bidders],
    }


def _read_good(good: Field) -> Good:
    return Good(
        good["name"].text(),
        good["supply"].quantity(),
        read_cost(good.get("cost", 0)),
        read_position(good.get("position")),
        **read_stored(Good, good),
        extra=good.extra("name", "supply", "cost", "position", *stored_keys(Good)),
    )


def _good_data(good: Good) -> dict[str, Any]:
    cost, rules = _cost_data(good.cost), stored_data(good)
    return written(good.extra, name=good.name, supply=good.supply, cost=cost, **rules, position=good.position)


def _cost_data(cost: Cost) -> Any:
    return None if cost == Cost() else cost_data(cost)


def _read_node(node: Field) -> Node:
    return Node(
        node["bundle"].bundle(),
        read_cost(node.get("cost", 0)),
        tuple(link.bundle() for link in node.get("links", [])),
        read_position(node.get("position")),
        extra=node.extra("bundle", "cost", "links", "position"),
    )


def _node_data(node: Node) -> dict[str, Any]:
    cost = _cost_data(node.cost)
    return written(
        node.extra, bundle=node.bundle, cost=cost, links=node.links or None, position=node.position
    )


def _rule_data(rule: Group | Cap) -> dict[str, Any]:
    return written(rule.extra, **stored_data(rule))


def _read_bidder(bidder: Field) -> Bidder:
    kind = LANGUAGES[bidder["language"].choice(LANGUAGES)]
    return Bidder(
        bidder["name"].text(),
        kind.read(bidder),
        bidder.get("seller", False).flag(),
        **read_stored(Bidder, bidder),
        extra=bidder.extra("name", "language", "seller", *stored_keys(Bidder), *_keys_of(kind)),
    )


@cache
def _keys_of(kind: type[Valuation]) -> tuple[str, ...]:
    return tuple(kind().written())


def _bidder_data(bidder: Bidder) -> dict[str, Any]:
    language, bids = bidder.valuation.language, stored_data(bidder) | bidder.valuation.written()
    return written(bidder.extra, name=bidder.name, language=language, seller=bidder.seller or None, **bids)


RECORDS: Mapping[str, tuple[Callable[[Field], Any], Callable[[Any], dict[str, Any]]]] = {
    "goods": (_read_good, _good_data),
    "packaging": (_read_node, _node_data),
    "groups": (Group.read, _rule_data),
    "caps": (Cap.read, _rule_data),
    "bidders": (_read_bidder, _bidder_data),
}
"""How to read and write one record of each list."""
