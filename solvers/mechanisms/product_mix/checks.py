"""Exact checks of a product-mix result, from the bids and the definitions alone.

At prices p, let D(b) be the goods that bid b demands, with rejection as one more good. A bidder demands x
exactly when x, with its rejected units, adds up to its weight and, for every set S, x(S) is at least the
weight of its bids with D(b) ⊆ S. The mechanism says how it broke the ties, and that evidence is verified
here, not trusted.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from solvers.checks.efficiency import EFFICIENT_CLAIM
from solvers.checks.feasibility import FEASIBLE_CLAIM, supply_fault, verdict
from solvers.checks.item_prices import BIDDERS_CLAIM, PAID_CLAIM, SELLER_CLAIM, seller_fault
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.dot_lists.book import Book
from solvers.market.seller import Seller
from solvers.mechanisms.product_mix.evidence import Exchanges, exchanges, reached
from solvers.money import ZERO, show_money
from solvers.optimise.lyapunov.function import as_sets
from solvers.optimise.lyapunov.sharing import Share
from solvers.optimise.whole import holding, magnitude, products, totals, whole_array
from solvers.outcome import Award, Check


class Audit:
    def __init__(
        self,
        market: Market,
        book: Book,
        awards: Sequence[Award],
        prices: Mapping[str, Fraction],
        shares: Sequence[Share],
        control: Control,
    ) -> None:
        self._market, self._book, self._awards, self._prices = market, book, awards, prices
        self._shares, self._control = shares, control
        ticks = whole_array([0, *(book.ticks(prices[good]) for good in market.names)])
        kind = np.result_type(book.values.dtype, holding(4 * magnitude(ticks)))
        gains = book.values - ticks.astype(kind)[:, None]
        best = gains.max(axis=0)
        self._demanded = gains == best
        self._utilities = totals(book.owners, products(book.weights, best), len(awards)).tolist()
        order, won = market.order, list(enumerate(award.bundles for award in awards))
        self._owners = np.array(
            [index for index, bundles in won for bundle in bundles for _ in bundle], dtype=np.intp
        )
        self._nodes = np.array(
            [order[good] + 1 for _, bundles in won for bundle in bundles for good in bundle], dtype=np.intp
        )
        self._units = whole_array(
            [units for _, bundles in won for bundle in bundles for _, units in bundle.items()]
        )
        self._bills = totals(self._owners, products(self._units, ticks[self._nodes]), len(awards)).tolist()
        sold = totals(self._nodes, self._units.astype(object), len(ticks)).tolist()
        self._sold = Bundle(zip(market.names, sold[1:], strict=True))

    def equilibrium(self, cost: Fraction, end: str) -> tuple[Check, ...]:
        bids = f"Checked for all {len(self._book.weights):,} bids, negative and tied ones included."
        claim = (
            "No lower prices clear the market"
            if end == "lowest"
            else "No clearing prices give the seller more"
        )
        return (
            self._feasible(cost),
            verdict(PAID_CLAIM, self._payment_fault()),
            verdict(BIDDERS_CLAIM, self._demand_fault, bids),
            verdict(SELLER_CLAIM, seller_fault(self._market, self._sold, self._prices)),
            verdict(claim, self._demand_fault or self._extreme_fault(end)),
        )

    def efficiency(self, cost: Fraction) -> tuple[Check, ...]:
        fault = self._demand_fault or seller_fault(self._market, self._sold, self._prices)
        evidence = "There are prices at which every bidder and the seller would choose just this."
        return self._feasible(cost), verdict(EFFICIENT_CLAIM, fault, evidence)

    def _is(self, money: Fraction, ticks: int) -> bool:
        return money.numerator * self._book.scale == ticks * money.denominator

    def _feasible(self, cost: Fraction) -> Check:
        """A bundle that a bidder demands is worth its price plus the bidder's indirect utility."""
        fault = supply_fault(self._market, Counter([self._sold]))
        if (self._units < 0).any():
            fault = "A bundle holds a negative quantity."
        if cost != (true := Seller(self._market).goods_cost(self._sold)):
            fault = f"The sale costs the seller {show_money(true)}, not {show_money(cost)}."
        for award, utility, bill in zip(self._awards, self._utilities, self._bills, strict=True):
            if not self._is(award.value, utility + bill):
                true = self._book.money(utility + bill)
                fault = f"{award.name}'s value should be {show_money(true)}, not {show_money(award.value)}."
        return verdict(FEASIBLE_CLAIM, fault)

    def _payment_fault(self) -> str | None:
        for award, bill in zip(self._awards, self._bills, strict=True):
            if not self._is(award.payment, due := 0 if award.seller else bill):
                return (
                    f"{award.name} pays {show_money(award.payment)}, not {show_money(self._book.money(due))}."
                )
        for good in self._market.goods:
            if (price := self._prices[good.name]) < good.cost.first:
                return (
                    f"{good.name} is priced at {show_money(price)} and costs {show_money(good.cost.first)}."
                )
        return None

    @cached_property
    def _exchanges(self) -> list[Exchanges | None]:
        return [exchanges(share.weights, share.taken, self._control) for share in self._shares]

    @cached_property
    def _demand_fault(self) -> str | None:
        owner = next(iter(self._discontented()), None)
        if owner is None:
            return None
        award = self._awards[owner]
        return f"At these prices {award.name} is not shown to demand {self._market.spell(award.goods)}."

    def _discontented(self) -> Iterable[int]:
        book, demanded = self._book, self._demanded
        single = demanded.sum(axis=0, dtype=np.int32) == 1
        tied = np.flatnonzero(~single)
        unexplained: defaultdict[tuple[int, int], int] = defaultdict(int)
        ties = zip(book.owners[tied].tolist(), as_sets(demanded[:, tied]), strict=True)
        for tie, weight in zip(ties, book.weights[tied].tolist(), strict=True):
            unexplained[tie] += weight
        for share, sound in zip(self._shares, self._exchanges, strict=True):
            if sound is None:
                yield share.owner
            for nodes, weight in share.weights.items():
                unexplained[share.owner, nodes] -= weight
        yield from (owner for (owner, _), weight in unexplained.items() if weight)
        size = len(demanded)
        choices = (demanded * np.arange(size, dtype=holding(size))[:, None]).max(axis=0)
        kind = np.result_type(book.weights, self._units)
        left = totals(
            (book.owners[single], choices[single]),
            book.weights[single].astype(kind),
            (len(self._awards), size),
        )
        np.subtract.at(left, (self._owners, self._nodes), self._units)
        for owner, _, taken in self._shares:
            for node, units in taken.items():
                left[owner, node] += units
        yield from np.flatnonzero(left[:, 1:].any(axis=1)).tolist()

    def _extreme_fault(self, end: str) -> str | None:
        """A set of goods can become cheaper unless someone would then swap something else for one of them."""
        names = self._market.names
        arcs = self._sellers_exchanges()
        for found in self._exchanges:
            for node, targets in (found or {}).items():
                arcs[node] |= targets
        pinned = 1
        if end == "highest":
            buyers = np.array([not award.seller for award in self._awards], dtype=bool)
            for node in np.unique(self._nodes[buyers[self._owners]]).tolist():
                pinned |= 1 << node
            back = reached(arcs, 1, backwards=True)
            if loose := [name for node, name in enumerate(names, 1) if (pinned & ~back) >> node & 1]:
                return f"The market would still clear with {loose[0]} dearer."
        held = reached(arcs, pinned)
        loose = [name for node, name in enumerate(names, 1) if not held >> node & 1]
        return f"The market would still clear with {loose[0]} cheaper." if loose else None

    def _sellers_exchanges(self) -> list[int]:
        """One more node stands for her room to sell, priced at the best margin that it shuts out."""
        market, sold, prices = self._market, self._sold, self._prices
        sale = len(market.goods) + 1
        arcs = [0] * (sale + 1)
        unsold = {
            node: prices[good.name] - good.cost.marginal(sold[good.name] + 1)
            for node, good in enumerate(market.goods, 1)
            if sold[good.name] < good.supply
        }
        margin = max([ZERO, *unsold.values()])
        for node, good in enumerate(market.goods, 1):
            price, units = prices[good.name], sold[good.name]
            arcs[0] |= (price == good.cost.first) << node
            arcs[node] |= (unsold.get(node) == margin) << sale
            arcs[sale] |= (units > 0 and price - good.cost.marginal(units) == margin) << node
        arcs[0] |= (margin == 0) << sale
        arcs[sale] |= market.capacity is None or sold.size < market.capacity
        return arcs
