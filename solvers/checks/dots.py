"""Exact checks of item prices in a market of dot bids, from the bids and the definitions alone.

At prices p, let D(b) be the goods that bid b demands, with rejection as one more good. A bidder demands x
exactly when x, with its rejected units, adds up to its weight and, for every set S, x(S) is at least the
weight of its bids with D(b) ⊆ S (Fichtl 2023, publication 3). The certificate says how ties were broken.

A node is 0 for rejection, and otherwise a good's place in the market, from 1.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.checks.case import Case, Promise
from solvers.checks.feasibility import FEASIBLE_CLAIM, supply_fault, verdict
from solvers.checks.item_prices import (
    BIDDERS_CLAIM,
    LOWEST_CLAIM,
    MOST_REVENUE_CLAIM,
    PAID_CLAIM,
    SELLER_CLAIM,
    seller_fault,
)
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.dot_lists.book import DotBook
from solvers.market.languages.base import Prices
from solvers.market.seller import Seller
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.lyapunov.function import as_sets, members
from solvers.optimise.lyapunov.sharing import TiedShare
from solvers.optimise.submodular import minimise
from solvers.optimise.whole import holding, magnitude, products, times, totals, whole_array
from solvers.outcome import Award, Check

Nodes = frozenset[int]
Swaps = dict[int, Nodes]
"""For each node that is taken, the nodes that would do as well in place of one unit of it."""

_EXTREME_CLAIMS = {"lowest": LOWEST_CLAIM, "highest": MOST_REVENUE_CLAIM}
_REJECTION = 0
_MOST_LISTED = 512


def _audited(case: Case) -> Iterator[Check]:
    """Every check at once, since they share most of their work. Posted prices are tested as they are."""
    if case.market.caps:
        return iter([verdict(FEASIBLE_CLAIM, "Its proof takes no account of the bidders' caps.")])
    ties, posted = case.certificates(BrokenTies)[0], case.outcome.prices
    prices = {good: price for bundle, price in posted for good in bundle} if posted else ties.prices
    audit = DotAudit(
        case.market, case.awards, case.outcome.cost, BrokenTies(prices, ties.shares), case.control
    )
    return iter(
        audit.equilibrium(case.outcome.options.get("prices", "lowest")) if posted else audit.efficiency()
    )


def _audit_of(*claims: str) -> Promise:
    return lambda case: [check for check in case.test(_audited) if check.name in claims]


def _vickrey_within_bills(case: Case) -> Iterator[Check]:
    """Without a winner the others can keep what they have, and can gain no more than the prices allow."""
    yield from promises.vickrey(case)
    prices, fault = case.certificates(BrokenTies)[0].prices, None
    for award in case.awards:
        bill = award.goods.price(prices)
        if not 0 <= award.payment <= bill:
            paid = show_money(award.payment)
            fault = f"{award.name} pays {paid} for goods that clear at {show_money(bill)}."
    claim = Mirrored(
        "No winner pays more than at the prices that clear the market",
        "No winner is paid less than at the {price}s that clear the market",
    )
    yield verdict(claim, fault)


@dataclass(frozen=True)
class BrokenTies:
    """The certificate of an allocation of dot bids: prices that support it, and what the tied bids take."""

    prices: Prices
    shares: Sequence[TiedShare]

    proves: ClassVar = {
        promises.deliverable: _audit_of(FEASIBLE_CLAIM),
        promises.efficient: _audit_of(promises.EFFICIENT_CLAIM),
        promises.vickrey: _vickrey_within_bills,
        promises.item_prices: _audit_of(PAID_CLAIM, BIDDERS_CLAIM, SELLER_CLAIM),
        promises.extreme_prices: _audit_of(*_EXTREME_CLAIMS.values()),
    }


class DotAudit:
    """Works on whole arrays of bids, so that checking 100,000 takes less time than clearing them."""

    def __init__(
        self, market: Market, awards: Sequence[Award], cost: Fraction, ties: BrokenTies, control: Control
    ) -> None:
        self._market, self._awards, self._cost, self._control = market, awards, cost, control
        self._prices, self._shares = ties.prices, ties.shares
        self._seller, book = Seller(market), DotBook.of(market)
        self._book = book
        self._scale = math.lcm(book.scale, common_scale(self._prices.values()))
        prices = whole_array([0, *(int(self._prices[good] * self._scale) for good in market.names)])
        values = times(book.values, self._scale // book.scale)
        kind = np.result_type(values.dtype, holding(4 * magnitude(prices)))
        gains = values - prices.astype(kind)[:, None]
        best = gains.max(axis=0)
        self._demanded = gains == best
        self._utilities = totals(book.owners, products(book.weights, best), len(market.bidders)).tolist()
        won = [(owner, bundle) for owner, award in enumerate(awards) for bundle in award.bundles]
        self._winners = np.array([owner for owner, bundle in won for _ in bundle], np.intp)
        self._nodes = np.array([market.order[good] + 1 for _, bundle in won for good in bundle], np.intp)
        self._units = whole_array([units for _, bundle in won for _, units in bundle.items()])
        self._bills = totals(self._winners, products(self._units, prices[self._nodes]), len(awards)).tolist()
        sold = totals(self._nodes, self._units.astype(object), len(prices)).tolist()
        self._sold = Bundle(zip(market.names, sold[1:], strict=True))

    def equilibrium(self, end: str) -> tuple[Check, ...]:
        """That the prices clear the market, and are the "lowest" or the "highest" that do."""
        bids = f"Checked for all {len(self._book.weights):,} bids, negative and tied ones included."
        return (
            self._feasible(),
            verdict(PAID_CLAIM, self._payment_fault()),
            verdict(BIDDERS_CLAIM, self._demand_fault, bids),
            verdict(SELLER_CLAIM, seller_fault(self._market, self._sold, self._prices)),
            verdict(_EXTREME_CLAIMS[end], self._demand_fault or self._extreme_fault(end)),
        )

    def efficiency(self) -> tuple[Check, ...]:
        """That the allocation is feasible and efficient, whatever is then charged for it."""
        fault = self._demand_fault or seller_fault(self._market, self._sold, self._prices)
        evidence = Mirrored(
            "There are prices at which every bidder and the seller would choose just this.",
            "There are {price}s at which every {bidder} and the {seller} would choose just this.",
        )
        return self._feasible(), verdict(promises.EFFICIENT_CLAIM, fault, evidence)

    def _differs(self, money: Fraction, ticks: int) -> bool:
        return money.numerator * self._scale != ticks * money.denominator

    def _show(self, ticks: int) -> str:
        return show_money(Fraction(ticks, self._scale))

    def _feasible(self) -> Check:
        return verdict(
            FEASIBLE_CLAIM, supply_fault(self._market, Counter([self._sold])) or self._accounting_fault()
        )

    def _accounting_fault(self) -> str | None:
        """A bundle that a bidder demands is worth its price plus the bidder's indirect utility."""
        market = self._market
        if [(one.name, one.seller) for one in self._awards] != [
            (one.name, one.seller) for one in market.bidders
        ]:
            return "It does not list the market's bidders in their order."
        if (self._units < 0).any():
            return "A bundle holds a negative quantity."
        if self._cost != (true := self._seller.goods_cost(self._sold)):
            return f"The sale costs the seller {show_money(true)}, not {show_money(self._cost)}."
        for award, utility, bill in zip(self._awards, self._utilities, self._bills, strict=True):
            if award.payment and (award.seller or not award.bundles):
                return f"{award.name} buys nothing, and pays {show_money(award.payment)}."
            if self._differs(award.value, value := utility + bill):
                return f"{award.name}'s value should be {self._show(value)}, not {show_money(award.value)}."
        return None

    def _payment_fault(self) -> str | None:
        for award, bill in zip(self._awards, self._bills, strict=True):
            if self._differs(award.payment, due := 0 if award.seller else bill):
                return f"{award.name} pays {show_money(award.payment)}, not {self._show(due)}."
        for good, floor in self._seller.floors.items():
            if (price := self._prices[good]) < floor:
                return f"{good} is priced at {show_money(price)} and costs {show_money(floor)}."
        return None

    @cached_property
    def _swaps(self) -> list[Swaps | None]:
        found = []
        for _, weights, taken in self._shares:
            ties = {_nodes(nodes): weight for nodes, weight in weights.items()}
            found.append(swaps(ties, taken, self._control))
        return found

    @cached_property
    def _demand_fault(self) -> str | None:
        owner = next(self._discontented(), None)
        if owner is None:
            return None
        award = self._awards[owner]
        return f"At these prices {award.name} is not shown to demand {self._market.spell(award.goods)}."

    def _discontented(self) -> Iterator[int]:
        """The bidders who are not shown to demand what they win."""
        book, demanded = self._book, self._demanded
        single = demanded.sum(axis=0, dtype=np.int32) == 1
        # The shares must hold just the bids that are tied, and take what such bids can.
        tied = np.flatnonzero(~single)
        unexplained: defaultdict[tuple[int, int], int] = defaultdict(int)
        ties = zip(book.owners[tied].tolist(), as_sets(demanded[:, tied]), strict=True)
        for tie, weight in zip(ties, book.weights[tied].tolist(), strict=True):
            unexplained[tie] += weight
        for share, possible in zip(self._shares, self._swaps, strict=True):
            if possible is None:
                yield share.owner
            for nodes, weight in share.weights.items():
                unexplained[share.owner, nodes] -= weight
        yield from (owner for (owner, _), weight in unexplained.items() if weight)
        # With what the other bids demand, they must then add up to what each bidder wins.
        size = len(demanded)
        choices = (demanded * np.arange(size, dtype=holding(size))[:, None]).max(axis=0)
        weights = book.weights[single].astype(np.result_type(book.weights, self._units))
        unmet = totals((book.owners[single], choices[single]), weights, (len(self._awards), size))
        np.subtract.at(unmet, (self._winners, self._nodes), self._units)
        for owner, _, taken in self._shares:
            for node, units in taken.items():
                unmet[owner, node] += units
        yield from np.flatnonzero(unmet[:, 1:].any(axis=1)).tolist()

    def _extreme_fault(self, end: str) -> str | None:
        """A set of goods can become cheaper unless someone would then swap something else for one of them.

        So a price is held up just when a chain of swaps leads to its good from rejection, whose price is
        fixed, and held down when a chain leads back.
        """
        goods = dict(enumerate(self._market.names, 1))
        arcs = self._sellers_swaps()
        for possible in self._swaps:
            for node, others in (possible or {}).items():
                arcs[node] |= others
        fixed = {_REJECTION}
        if end == "highest":
            buyers = np.array([not award.seller for award in self._awards], dtype=bool)
            fixed.update(self._nodes[buyers[self._winners]].tolist())
            reverse = [{node for node, ends in enumerate(arcs) if at in ends} for at in range(len(arcs))]
            if loose := fixed - _reached(reverse, {_REJECTION}):
                return f"The market would still clear with {goods[min(loose)]} dearer."
        loose = goods.keys() - _reached(arcs, fixed)
        return f"The market would still clear with {goods[min(loose)]} cheaper." if loose else None

    def _sellers_swaps(self) -> list[set[int]]:
        """Each of her pools is one more node, at the least price that leaves her content with her sale.

        `Seller.exchanges` would say the same with a swap for every pair of goods, which doubles the time.
        """
        curves, used = self._seller.curves, self._seller.draws(self._sold, packaged=False)
        around, innermost = dict[int, int](), dict[str, int]()
        for node in range(len(curves), 0, -1):
            around[node] = innermost.get(curves[node - 1].goods[0], _REJECTION)
            innermost |= dict.fromkeys(curves[node - 1].goods, node)
        steps = [(node, curve, used.get(node - 1, 0)) for node, curve in enumerate(curves, 1)]
        last = {node: curve.cost.marginal(taken) for node, curve, taken in steps if taken}
        coming = {node: curve.cost.marginal(taken + 1) for node, curve, taken in steps if taken < curve.limit}
        goods = dict(enumerate(self._market.names, 1))
        prices = {_REJECTION: ZERO} | {node: self._prices[good] for node, good in goods.items()}
        for node, cost in coming.items():
            if node in prices and (pool := around[node]):
                prices[pool] = max(prices[node] - cost, prices.get(pool, prices[node] - cost))
        for node in range(len(curves), len(goods), -1):
            least = prices[around[node]] + last.get(node, curves[node - 1].cost.first)
            prices[node] = max(least, prices.get(node, least))
        arcs = [set[int]() for _ in range(len(curves) + 1)]
        arcs[_REJECTION].update(
            node for node, good in goods.items() if prices[node] == self._seller.floors[good]
        )
        for node, pool in around.items():
            if prices[node] - prices[pool] == coming.get(node):
                arcs[node].add(pool)
            if prices[node] - prices[pool] == last.get(node):
                arcs[pool].add(node)
        return arcs


@lru_cache(maxsize=1 << 15)
def _nodes(tie: int) -> Nodes:
    return frozenset(members(tie))


def _reached(arcs: Sequence[set[int]], start: set[int]) -> set[int]:
    """Without networkx, which takes longer to import than most of these markets take to clear."""
    found, newest = set(start), start
    while newest:
        newest = {end for node in newest for end in arcs[node]} - found
        found |= newest
    return found


def swaps(ties: Mapping[Nodes, int], taken: Mapping[int, int], control: Control) -> Swaps | None:
    """None unless bids of these weights, each torn between a set of nodes, demand what is taken.

    A unit can be swapped within the smallest set around it that holds no more than its bids need.
    """
    every = frozenset[int]().union(*ties)
    held = {node: units for node, units in taken.items() if units}
    if sum(held.values()) != sum(ties.values()) or min(held.values(), default=0) < 0 or held.keys() - every:
        return None
    if len(ties) == 1:
        return dict.fromkeys(held, every)

    def spare(nodes: Nodes) -> int:
        needed = sum(weight for tied, weight in ties.items() if tied <= nodes)
        return sum(units for node, units in held.items() if node in nodes) - needed

    # Any other set needs no more than the union of the ties within it, and holds at least as much.
    unions = {frozenset[int]()}
    for tied in ties:
        if len(unions) <= _MOST_LISTED:
            unions |= {nodes | tied for nodes in unions}
    if len(unions) <= _MOST_LISTED:
        spares = {nodes: spare(nodes) for nodes in unions}
        if min(spares.values()) < 0:
            return None
        tight = [nodes for nodes, units in spares.items() if not units]
        return {node: every.intersection(*(nodes for nodes in tight if node in nodes)) for node in held}

    listed = sorted(every)

    def tightest(*base: int) -> Nodes:
        def joined(chosen: frozenset[int]) -> Nodes:
            return frozenset((*base, *(listed[index] for index in chosen)))

        return joined(minimise(len(listed), lambda chosen: spare(joined(chosen)), control=control).members)

    return None if spare(tightest()) < 0 else {node: tightest(node) for node in held}
