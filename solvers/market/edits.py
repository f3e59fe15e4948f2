"""Edits that reach across a market. Each returns a new market that shares what it did not change."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from solvers.errors import InputError
from solvers.market.languages.base import Valuation
from solvers.market.model import Good, Market

Item = TypeVar("Item")


def put(items: tuple[Item, ...], index: int, item: Item) -> tuple[Item, ...]:
    return (*items[:index], item, *items[index + 1 :])


def drop(items: tuple[Item, ...], indices: Iterable[int]) -> tuple[Item, ...]:
    gone = set(indices)
    return tuple(item for index, item in enumerate(items) if index not in gone)


def with_goods(market: Market, goods: tuple[Good, ...]) -> Market:
    """The market with goods added or reordered."""
    names = tuple(good.name for good in goods)
    bidders = tuple(replace(bidder, valuation=bidder.valuation.on_goods(names)) for bidder in market.bidders)
    return replace(market, goods=goods, bidders=bidders)


def rename_good(market: Market, index: int, new: str) -> Market:
    old = market.names[index]
    if new == old:
        return market
    if not new.strip():
        raise InputError("a good needs a name")
    if new in market.names:
        raise InputError(f"there is already a good named '{new}'")
    goods = put(market.goods, index, replace(market.goods[index], name=new))
    if market.names.count(old) > 1:
        return with_goods(market, goods)
    packaging = tuple(
        replace(
            node,
            bundle=node.bundle.renamed(old, new),
            links=tuple(link.renamed(old, new) for link in node.links),
        )
        for node in market.packaging
    )
    bidders = tuple(
        replace(bidder, valuation=bidder.valuation.renamed(old, new)) for bidder in market.bidders
    )
    return with_goods(replace(market, packaging=packaging, bidders=bidders), goods)


def remove_good(market: Market, index: int) -> Market:
    """The market without the good, and without the bids and graph nodes that need it."""
    name, goods = market.names[index], drop(market.goods, [index])
    if market.names.count(name) > 1:
        return with_goods(market, goods)
    packaging = tuple(node for node in market.packaging if name not in node.bundle)
    bidders = tuple(replace(bidder, valuation=bidder.valuation.without(name)) for bidder in market.bidders)
    return with_goods(replace(market, packaging=packaging, bidders=bidders), goods)


def with_bids(market: Market, index: int, bids: Valuation) -> Market:
    """The market in which the bidder at this index has these bids."""
    bidder = replace(market.bidders[index], valuation=bids.on_goods(market.names))
    return replace(market, bidders=put(market.bidders, index, bidder))
