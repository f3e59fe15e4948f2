"""Revenue from weighted matroid rank valuations (Dobzinski et al. 2014, Theorem 7.1 and Appendix C)."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction

from solvers.control import Limited, Stopped
from solvers.market import NOTHING, Bundle, Cost, Market
from solvers.market.languages import Matroid, Valuation
from solvers.market.languages.matroid import Graphic, Partition, Uniform
from solvers.mechanisms.bundling.construction import (
    Construction,
    bin_share,
    heaviest_bin,
    lift,
    with_leftovers,
)
from solvers.mechanisms.bundling.demand import Lot, merged
from solvers.mechanisms.bundling.oracle import Holdings, LotSale, Oracle
from solvers.mechanisms.run import run
from solvers.money import ZERO, common_step, show_money
from solvers.welfare import efficient

_NO_LOT = Lot(NOTHING, ZERO)


def not_uniform(market: Market) -> str | None:
    others = (one.name for one in market.bidders if _uniform_rank(one.valuation, market.supply) is None)
    return next(
        (f"{name} does not simply value its best few units (a uniform matroid)" for name in others), None
    )


def not_common(market: Market) -> str | None:
    first = market.bidders[0]
    for bidder in market.bidders:
        if (own := _structure(bidder.valuation, market.supply)) is None:
            return f"{bidder.name} does not value the best allowed set of goods (a matroid)"
        if own != _structure(first.valuation, market.supply):
            return f"{first.name} and {bidder.name} do not allow the same sets of goods"
    return None


def uniform_matroids(oracle: Oracle) -> Construction:
    reserve = _reserve(oracle)
    holdings = _most_sold(oracle, oracle.everyone, reserve)
    ranks = [_uniform_rank(bidder.valuation, oracle.supply) or 0 for bidder in oracle.market.bidders]
    full = [bidder for bidder in oracle.everyone if holdings.get(bidder, NOTHING).size == ranks[bidder]]
    opening = f"With item prices and a reserve of {show_money(reserve)}, most units sold go to bidders who"
    # The paper compares the two groups' revenue, but only units sold carry over to the second market.
    if 2 * sum(ranks[bidder] for bidder in full) < Bundle.total(holdings.values()).size:
        members = [bidder for bidder in oracle.everyone if bidder not in full]
        return with_leftovers(oracle, members, holdings, f"{opening} could use more.")
    sale = _at_item_prices(oracle, full, reserve)
    host = max(sale, key=ranks.__getitem__)
    sale[host] = merged((sale[host], Lot(oracle.supply - merged(sale.values()).goods, ZERO)))
    story = (
        f"{opening} can use no more. Their goods became lots at those prices, and the unsold goods joined "
        "the largest. The other bidders were then let in."
    )
    return Construction(lift(oracle, sale), story, bin_share(oracle.supply.size) / 8, "revenue")


def common_matroid(oracle: Oracle) -> Construction:
    """Each unsold unit goes free to a lot whose rank it does not raise, or else at its highest value."""
    reserve, bids = _reserve(oracle), oracle.market.bidders[0].valuation
    sale = _at_item_prices(oracle, oracle.everyone, reserve)
    while unsold := oracle.supply - merged(sale.values()).goods:
        oracle.control.check()
        pairs = [(bidder, good) for good in unsold for bidder in oracle.everyone]
        idle = (
            (bidder, good)
            for bidder, good in sorted(pairs, key=lambda pair: pair[0] not in sale)
            if _spans(bids, sale.get(bidder, _NO_LOT).goods, good, oracle.supply)
        )
        if found := next(idle, None):
            bidder, good = found
            extra = Lot(Bundle({good: unsold[good]}), ZERO)
        else:
            bidder, good = max(pairs, key=lambda pair: oracle.value(pair[0], Bundle.of(pair[1])))
            extra = Lot(Bundle.of(good), oracle.value(bidder, Bundle.of(good)))
        sale[bidder] = merged((sale.get(bidder, _NO_LOT), extra))
    story = (
        f"The goods were sold at item prices with a reserve of {show_money(reserve)}. Each unsold unit then "
        "joined a lot: free where it makes no larger allowed set, and otherwise at its highest value."
    )
    return Construction(sale, story, bin_share(oracle.supply.size) / 4, "revenue")


def _matroid(valuation: Valuation, supply: Bundle) -> int | Uniform | Partition | Graphic | None:
    """How many units count, if the bidder adds up its best few; or else any matroid that it has."""
    if isinstance(valuation, Matroid):
        matroid = valuation.matroid
        if isinstance(matroid, Uniform) and (matroid.rank <= 1 or supply.size == len(supply)):
            return min(matroid.rank, supply.size)
        return matroid
    if (marginals := valuation.marginals) is not None:
        rank = sum(map(bool, marginals))
        return (
            min(rank, supply.size) if len(set(marginals[:rank])) <= 1 and not any(marginals[rank:]) else None
        )
    return supply.size if valuation.adds_up(supply) else None


def _uniform_rank(valuation: Valuation, supply: Bundle) -> int | None:
    return rank if isinstance(rank := _matroid(valuation, supply), int) else None


def _structure(valuation: Valuation, supply: Bundle) -> Hashable:
    """Equal for bidders with the same matroid; None for a bidder who has none."""
    match matroid := _matroid(valuation, supply):
        case Partition(groups=groups):
            return frozenset((frozenset(group.goods), group.rank) for group in groups)
        case Graphic(edges=edges):
            return frozenset((good, frozenset(ends)) for good, *ends in edges)
        case Uniform(rank=rank):
            return Uniform(rank)
    return matroid


def _spans(valuation: Valuation, goods: Bundle, good: str, supply: Bundle) -> bool:
    """Whether one more unit of the good leaves the rank of these goods as it is."""
    matroid = _matroid(valuation, supply) or 0
    if isinstance(matroid, int):
        return goods.size >= matroid
    known = {edge[0] for edge in matroid.edges} if isinstance(matroid, Graphic) else supply
    before, after = ([one for one in held if one in known] for held in (goods, goods + Bundle.of(good)))
    return len(matroid.independent(before)) == len(matroid.independent(after))


def _reserve(oracle: Oracle) -> Fraction:
    """Lemma C.1's q. At least half as many units as its bin holds are sold at that reserve."""
    copies = {
        (one, good): units for one, goods in oracle.best_holdings.items() for good, units in goods.items()
    }
    weights = {(bidder, good): oracle.value(bidder, Bundle.of(good)) for bidder, good in copies}
    return min(heaviest_bin(weights, copies).values())


def _with_reserve(oracle: Oracle, members: Sequence[int], reserve: Fraction) -> Market:
    goods = tuple(replace(good, cost=Cost(reserve)) for good in oracle.market.goods)
    return Market(goods, tuple(replace(oracle.market.bidders[bidder], seller=False) for bidder in members))


def _most_sold(oracle: Oracle, members: Sequence[int], reserve: Fraction) -> Holdings:
    """Of the efficient allocations under the reserve, one that sells most: a hair off it breaks ties."""
    hair = common_step(oracle.market.amounts()) / (oracle.supply.size + 1)
    best = efficient(_with_reserve(oracle, members, reserve - hair), oracle.control)
    if not best.optimal:
        raise Stopped
    return {bidder: award.goods for bidder, award in zip(members, best.awards, strict=True) if award.bundles}


def _at_item_prices(oracle: Oracle, members: Sequence[int], reserve: Fraction) -> LotSale:
    """A competitive equilibrium with the reserve, at its highest prices, with one lot for each winner."""
    bare = Limited(oracle.control, None, bare=True)
    outcome = run(_with_reserve(oracle, members, reserve), "walrasian", {"prices": "highest"}, bare)
    if outcome.status == "stopped":
        raise Stopped
    holdings = _most_sold(oracle, members, reserve)
    prices = {good: price for unit, price in outcome.prices for good in unit}
    return {bidder: Lot(goods, goods.price(prices)) for bidder, goods in holdings.items()}
