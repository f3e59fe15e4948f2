"""The market that solvers see: whole lots, bids for values, costs for reserves, and the highest bid wins.

Each step takes a market to one with a rule fewer. All are safe on an unfinished market.
"""

import math
from collections.abc import Set
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from solvers.market.bundle import Bundle
from solvers.market.caps import limit_of
from solvers.market.costs import Cost, Step
from solvers.market.dot_lists.table import BidTable
from solvers.market.languages import Dots
from solvers.market.model import Bidder, Good, Market
from solvers.market.rules import SINCERE, Cap, Group, Strategy
from solvers.market.seller import Seller
from solvers.market.shading import bids_of
from solvers.market.terms import Terms
from solvers.money import ZERO, Quantity, as_quantity

KEEPS = frozenset({"budgets", "eligibility", "negative-prices"})
"""What a mechanism may see to itself. Otherwise a budget is written into the bids, eligibility becomes a
cap, and a dot bid that is worth less than nothing becomes a blank."""


def plain(market: Market, keeps: Set[str] = frozenset()) -> Market:
    """The market itself if it has no rules to restate. Otherwise its `terms` lead back.

    Raises `NotApplicable` if a bidder's strategy cannot be written as bids.
    """
    if market.terms.stated is not None or not has_rules(market):
        return market
    kept = {
        "budgets": any(bidder.strategy.budget is not None for bidder in market.bidders),
        "eligibility": any(bidder.eligibility is not None for bidder in market.bidders),
        "negative-prices": bool(dot_lists(market)),
    }
    return _plain(_Same(market), frozenset(name for name in KEEPS if name in keeps and kept[name]))


def benchmark(market: Market) -> Market:
    """The plain market whose best welfare, times the lot, efficiency is measured against.

    It has true values and true costs, and the limits of supply, groups and caps.
    """
    if not has_rules(market):
        return market
    bidders = tuple(replace(bidder, strategy=SINCERE, eligibility=None) for bidder in market.bidders)
    if market.lowest_wins:
        highest = _highest_values(market)
        goods = tuple(
            replace(good, reserve=good.reserve or Cost(highest[good.name])) for good in market.goods
        )
        return plain(replace(market, goods=goods, bidders=bidders))
    goods = tuple(replace(good, reserve=None) for good in market.goods)
    groups = tuple(replace(group, cost=_limited(group.cost, group), reserve=None) for group in market.groups)
    return plain(replace(market, goods=goods, groups=groups, bidders=bidders))


def dot_lists(market: Market) -> dict[str, Dots]:
    """By bidder's name."""
    return {one.name: one.valuation for one in market.bidders if isinstance(one.valuation, Dots)}


def has_rules(market: Market) -> bool:
    """Whether its plain market differs from it."""
    return bool(
        market.lowest_wins
        or market.groups
        or market.caps
        or market.has_reserves
        or any(not one.strategy.sincere or one.eligibility is not None for one in market.bidders)
        or any(bids.has_negative_values for bids in dot_lists(market).values())
        or not _in_whole_units(market)
    )


def _in_whole_units(market: Market) -> bool:
    return (
        market.lot == 1
        and all(type(good.supply) is int for good in market.goods)
        and not isinstance(market.capacity, Fraction)
        and all(bids.weight_scale == 1 for bids in dot_lists(market).values())
    )


@dataclass(frozen=True, eq=False)
class _Same:
    """A key that is equal only for the very same market, which takes no time to find out."""

    market: Market

    def __hash__(self) -> int:
        return id(self.market)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.market is other.market


# Not cached on the market, where every step of an undo history would keep its own.
@lru_cache(maxsize=6)
def _plain(key: _Same, keeps: frozenset[str]) -> Market:
    stated = key.market
    lot = stated.lot if stated.lot > 0 else 1
    counted = stated if _in_whole_units(stated) else _in_lots(stated, lot)
    market = _with_bids(counted, keep_budgets="budgets" in keeps)
    changed = zip(counted.bidders, market.bidders, strict=True)
    tabled = tuple(one.name for one, other in changed if one.valuation.language != other.valuation.language)
    terms = Terms(stated, lot, tabled=tabled)
    if market.lowest_wins:
        market, terms = _mirrored(market, terms)
    if "negative-prices" not in keeps:
        market = _without_losing_bids(market)
    market = _with_caps(reserves_as_costs(market), keep_eligibility="eligibility" in keeps)
    return replace(market, terms=terms)


def _in_lots(market: Market, lot: Quantity) -> Market:
    """What is no multiple of the lot is rounded down."""
    each = 1 / Fraction(lot)

    def curves(item: Good | Group) -> dict[str, Any]:
        return {"cost": item.cost.in_lots(lot), "reserve": item.reserve and item.reserve.in_lots(lot)}

    def counted(bidder: Bidder) -> Bidder:
        bids, budget = bidder.valuation, bidder.strategy.budget
        return replace(
            bidder,
            valuation=bids.in_lots(lot) if isinstance(bids, Dots) else bids,
            strategy=bidder.strategy if budget is None else replace(bidder.strategy, budget=budget * each),
            eligibility=bidder.eligibility and as_quantity(bidder.eligibility * each),
        )

    return replace(
        market,
        lot=1,
        goods=tuple(replace(good, supply=good.supply // lot, **curves(good)) for good in market.goods),
        groups=tuple(replace(group, **curves(group)) for group in market.groups),
        capacity=market.capacity and market.capacity // lot,
        caps=tuple(
            replace(cap, limit=cap.limit and cap.limit * each, held=cap.held * each) for cap in market.caps
        ),
        bidders=tuple(map(counted, market.bidders)),
    )


def _with_bids(market: Market, *, keep_budgets: bool) -> Market:
    def bidding(bidder: Bidder) -> Bidder:
        if bidder.strategy.sincere:
            return bidder
        left = Strategy(budget=bidder.strategy.budget) if keep_budgets else SINCERE
        return replace(bidder, valuation=bids_of(market, bidder, budget=not keep_budgets), strategy=left)

    return replace(market, bidders=tuple(map(bidding, market.bidders)))


def _highest_values(market: Market) -> dict[str, Fraction]:
    """The highest price that a dot bid names for each good, or 0 if none names it."""
    ranges = _price_ranges(market)
    return {good: ranges.get(good, (ZERO, ZERO))[1] for good in market.names}


def _price_ranges(market: Market) -> dict[str, tuple[Fraction, Fraction]]:
    bids, ranges = BidTable.of(market), {}
    for good, ticks, named in zip(market.names, bids.values.T, bids.named.T, strict=True):
        if len(prices := ticks[named]):
            ranges[good] = Fraction(int(prices.min()), bids.scale), Fraction(int(prices.max()), bids.scale)
    return ranges


def _beyond_every_bid(market: Market) -> Fraction:
    """A ceiling so high that one more unit bought outweighs any chain of bids that it displaces."""
    prices = [ZERO, *(price for ends in _price_ranges(market).values() for price in ends)]
    prices += [amount for good in market.goods if good.reserve for amount in good.reserve.amounts]
    steps = sum(max(map(abs, (one.reserve or one.cost).amounts), default=ZERO) for one in market.groups)
    return Fraction(
        math.floor(max(prices) + (len(market.goods) + 1) * (max(prices) - min(prices) + 2 * steps)) + 1
    )


def _mirrored(market: Market, terms: Terms) -> tuple[Market, Terms]:
    """A bid is worth the first ceiling of its goods less the bid, and a lower ceiling is a cost."""
    ceilings = {good.name: good.reserve.first for good in market.goods if good.reserve}
    if unlimited := [good for good in market.names if good not in ceilings]:
        ceilings |= dict.fromkeys(unlimited, _beyond_every_bid(market))
        highest = _highest_values(terms.stated or market)
        terms = replace(terms, open_ended={good: highest[good] for good in unlimited})
    goods = tuple(
        replace(good, reserve=_below(ceilings[good.name], good.reserve) if good.reserve else Cost())
        for good in market.goods
    )
    bidders = tuple(
        replace(bidder, valuation=bidder.valuation.mirrored(ceilings) or bidder.valuation)
        for bidder in market.bidders
    )
    return replace(market, wins="highest", goods=goods, bidders=bidders), replace(terms, ceilings=ceilings)


def _below(top: Fraction, ceiling: Cost) -> Cost:
    return ceiling.revalued(lambda amount: top - amount)


def _without_losing_bids(market: Market) -> Market:
    def kept(bidder: Bidder) -> Bidder:
        if isinstance(bids := bidder.valuation, Dots) and bids.has_negative_values:
            return replace(bidder, valuation=bids.without_negative_values())
        return bidder

    return replace(market, bidders=tuple(map(kept, market.bidders)))


def _limited(cost: Cost, group: Group) -> Cost:
    """The cost, ending where the first of the group's two curves does."""
    if group.limit is None or cost.cap == group.limit:
        return cost
    return cost.fitted(group.limit) if cost.steps else Cost(steps=(Step(group.limit, cost.flat),))


def reserves_as_costs(market: Market) -> Market:
    """A group that can never matter is left out, and one without a name gets its number."""
    goods = tuple(
        replace(one, cost=one.reserve, reserve=None) if one.reserve else one for one in market.goods
    )
    groups = tuple(
        Group(group.name or f"Group {number}", group.goods, _limited(group.reserve or group.cost, group))
        for number, group in enumerate(market.groups, 1)
    )
    market = replace(market, goods=goods, groups=groups)
    pools = {pool.place for pool in Seller(market).pools}
    return replace(market, groups=tuple(one for at, one in enumerate(groups) if ("groups", at) in pools))


def _with_caps(market: Market, *, keep_eligibility: bool) -> Market:
    """Each has a name and a `limit`, which stays right for a part of the supply. Idle ones are left out."""
    caps = [
        replace(cap, name=cap.name or f"Cap {number}", limit=cap.most(market.supplies), share=None)
        for number, cap in enumerate(market.caps, 1)
    ]
    if not keep_eligibility and (limited := [one for one in market.bidders if one.eligibility is not None]):
        points = Bundle((good.name, good.points) for good in market.goods)
        caps += [
            Cap(f"{one.name}'s eligibility", points, Fraction(one.eligibility or 0), bidders=(one.name,))
            for one in limited
        ]
        market = replace(
            market, bidders=tuple(replace(bidder, eligibility=None) for bidder in market.bidders)
        )
    binding = (cap for cap in caps if any(limit_of(market, bidder, cap) for bidder in market.bidders))
    return replace(market, caps=tuple(binding))
