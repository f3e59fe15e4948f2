"""Proofs about every set of clearing prices: that there is none, or that none raises less or more.

Prices that clear the market support every efficient allocation, so they meet each condition that this one
sets. A weighted sum of conditions is then a proof, by Farkas's lemma. Only the conditions' names are taken
from the mechanism: their amounts are worked out here from the market.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from solvers.checks.buying import Mirrored
from solvers.checks.feasibility import cap_fault, verdict
from solvers.checks.item_prices import LEAST_REVENUE_CLAIM, MOST_REVENUE_CLAIM
from solvers.market import Bundle, Market
from solvers.market.caps import limits_of
from solvers.market.languages.packages import Packages, agent_value
from solvers.market.seller import Seller, units_sold
from solvers.money import ZERO, common_scale, show_money
from solvers.outcome import Award, Check, sale_of


class Buyer(NamedTuple):
    """A party that takes one bundle: an agent of package bids, or else a whole bidder.

    Agents that are under a cap together are one party.
    """

    bidder: int
    agent: int | None
    holds: Bundle

    def value(self, market: Market, bundle: Bundle) -> Fraction:
        bids = market.bidders[self.bidder].valuation
        if bids.agents is not None and self.agent is not None:
            return agent_value(bids.agents[self.agent], bundle)
        if bids.agents is not None:
            bids = Packages(
                tuple(bid for bid in agent if bid.bundle <= market.supply) for agent in bids.agents
            )
        return bids.value(bundle)

    def may_ask(self, market: Market, bundle: Bundle, *, by_item: bool) -> bool:
        """At item prices, dot bids and agents are not held to the supply together."""
        bidder = market.bidders[self.bidder]
        bids = bidder.valuation
        if self.agent is not None and len(bids.agents or ()) > 1 and limits_of(market, bidder):
            return False
        unbound = by_item and (not bids.held_to_supply or (bids.agents is not None and self.agent is None))
        return (unbound or bundle <= market.supply) and not cap_fault(market, bidder, bundle)


class Condition(NamedTuple):
    """A buyer, or the seller, does not gain by a change to the allocation; or a price covers its cost.

    Under item prices `drops` and `adds` hold single goods.
    """

    party: Buyer | Literal["seller", "cost"]
    drops: Mapping[Bundle, int]
    adds: Mapping[Bundle, int]


Proof = Sequence[tuple[Condition, Fraction]]
"""Conditions with their weights."""


class PriceProof(NamedTuple):
    """A certificate: conditions that add up to a contradiction, or to the revenue."""

    buyers: Sequence[Buyer]
    conditions: Proof


class _Unsound(Exception):
    pass


def no_prices(market: Market, awards: Sequence[Award], buyers: Sequence[Buyer], proof: Proof) -> Check:
    """For package prices. It presumes that the allocation is efficient."""
    claim = "No prices can meet all the conflicting conditions"
    try:
        terms, limit = _added_up(market, awards, buyers, proof, by_item=False)
    except _Unsound as flaw:
        return verdict(claim, str(flaw))
    if terms or limit >= 0:
        return verdict(claim, "Added up, the conditions do not contradict each other.")
    return verdict(claim, None, f"Added up with their weights, they demand that 0 ≤ {show_money(limit)}.")


def extreme_revenue(
    market: Market,
    awards: Sequence[Award],
    buyers: Sequence[Buyer],
    proof: Proof,
    *,
    highest: bool,
    by_item: bool,
) -> Check:
    claim = MOST_REVENUE_CLAIM if highest else LEAST_REVENUE_CLAIM
    try:
        terms, limit = _added_up(market, awards, buyers, proof, by_item)
    except _Unsound as flaw:
        return verdict(claim, str(flaw))
    sign = 1 if highest else -1
    sold = _priced(sale_of([award for award in awards if not award.seller]), by_item)
    revenue = sum((award.payment for award in awards), ZERO)
    if terms != {bundle: sign * copies for bundle, copies in sold.items()}:
        return verdict(claim, "The conditions do not add up to a limit on revenue.")
    fault = f"Revenue is {show_money(revenue)}, and the conditions allow {show_money(sign * limit)}."
    evidence = Mirrored(
        "The binding conditions add up to the revenue.", "The binding conditions add up to the {revenue}."
    )
    return verdict(claim, fault if sign * limit != revenue else None, evidence)


def _priced(sale: Mapping[Bundle, int], by_item: bool) -> Counter[Bundle]:
    if not by_item:
        return Counter(sale)
    return Counter({Bundle.of(good): units for good, units in units_sold(sale).items()})


def _added_up(
    market: Market, awards: Sequence[Award], buyers: Sequence[Buyer], proof: Proof, by_item: bool
) -> tuple[dict[Bundle, Fraction], Fraction]:
    """The sum, as: these multiples of the prices come to at most this much."""
    parties = {condition.party for condition, _ in proof if isinstance(condition.party, Buyer)}
    _require_true_holdings(market, awards, buyers, parties)
    seller, sale = Seller(market), _priced(sale_of(awards), by_item)
    cost = seller.cost(sale)
    scale, multiples, total = common_scale(weight for _, weight in proof), Counter[Bundle](), ZERO
    for condition, weight in proof:
        if weight < 0:
            raise _Unsound("A condition has a negative weight.")
        party, drops, adds = condition
        if party == "cost":
            sign, limit = 1, -sum((seller.stand_alone_cost(bundle) * n for bundle, n in adds.items()), ZERO)
            if drops:
                raise _Unsound("A cost is no ceiling on a price.")
        elif party == "seller":
            other = Counter(sale)
            other.subtract(drops)
            other.update(adds)
            if min(other.values(), default=0) < 0 or not seller.can_sell(other):
                raise _Unsound("A condition names a sale that the seller cannot make.")
            sign, limit = -1, seller.cost(other) - cost
        else:
            sign, limit = 1, _loss(market, party, condition, by_item)
        times = sign * int(weight * scale)
        for change, direction in ((drops, times), (adds, -times)):
            for bundle, copies in change.items():
                multiples[bundle] += direction * copies
        total += weight * limit
    return {bundle: Fraction(term, scale) for bundle, term in multiples.items() if term}, total


def _loss(market: Market, buyer: Buyer, condition: Condition, by_item: bool) -> Fraction:
    """The value that the buyer gives up by the change."""
    _, drops, adds = condition
    other = buyer.holds - units_sold(drops) + units_sold(adds)
    whole = by_item or (dict(drops) == ({buyer.holds: 1} if buyer.holds else {}) and sum(adds.values()) <= 1)
    if not whole or min(other.values(), default=0) < 0 or not buyer.may_ask(market, other, by_item=by_item):
        raise _Unsound(f"A condition names a choice that {market.bidders[buyer.bidder].name} does not have.")
    return buyer.value(market, buyer.holds) - buyer.value(market, other)


def _require_true_holdings(
    market: Market, awards: Sequence[Award], buyers: Sequence[Buyer], parties: set[Buyer]
) -> None:
    shares: defaultdict[int, dict[int | None, Buyer]] = defaultdict(dict)
    for buyer in buyers:
        shares[buyer.bidder][buyer.agent] = buyer
    for index in {party.bidder for party in parties}:
        own, award = shares[index], awards[index]
        if (
            any(party.bidder == index and own.get(party.agent) != party for party in parties)
            or Bundle.total(buyer.holds for buyer in own.values()) != award.goods
            or (
                None not in own
                and sum(buyer.value(market, buyer.holds) for buyer in own.values()) != award.value
            )
        ):
            raise _Unsound(f"A condition misstates what {award.name} wins.")
