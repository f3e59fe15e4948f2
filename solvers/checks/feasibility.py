"""Whether the seller can deliver an allocation, and whether its values and cost are stated truly."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from solvers.market import Bundle, Market
from solvers.market.seller import Seller, units_sold
from solvers.money import show_money
from solvers.outcome import Award, Check, sale_of

FEASIBLE_CLAIM = "The seller can deliver this allocation, and its values and cost add up"


def verdict(claim: str, fault: str | None, evidence: str = "", *, by_solver: bool = False) -> Check:
    """The check that fails with this fault, or passes with the evidence if there is none."""
    return Check(claim, fault is None, fault or evidence, by_solver)


def feasible(market: Market, awards: Sequence[Award], cost: Fraction | None = None) -> Check:
    fault = supply_fault(market, sale_of(awards)) or _value_fault(market, awards)
    if not fault and cost is not None and cost != (true := Seller(market).cost(sale_of(awards))):
        fault = f"The sale costs the seller {show_money(true)}, not {show_money(cost)}."
    return verdict(FEASIBLE_CLAIM, fault)


def supply_fault(market: Market, sale: Counter[Bundle]) -> str | None:
    if any(count < 0 for bundle in sale for count in bundle.values()):
        return "A bundle holds a negative quantity."
    units, seller = units_sold(sale), Seller(market)
    for good, count in units.items():
        if count > market.supply[good]:
            return f"It takes {count:,} of {good}, and the supply is {market.supply[good]:,}."
    if market.capacity is not None and units.size > market.capacity:
        return f"It takes {units.size:,} in all, and the capacity is {market.capacity:,}."
    for node, steps in seller.steps_taken(sale).items():
        if (cap := seller.node_costs[node].cap) is not None and steps > cap:
            return f"It takes step {steps:,} at {market.spell(node)}, which is capped at {cap:,}."
    return None


def _value_fault(market: Market, awards: Sequence[Award]) -> str | None:
    if [award.name for award in awards] != [bidder.name for bidder in market.bidders]:
        return "It does not list the market's bidders in their order."
    for bidder, award in zip(market.bidders, awards, strict=True):
        if award.seller != bidder.seller or (bidder.seller and award.payment):
            return (
                f"{bidder.name} is {'the seller, and pays nothing' if bidder.seller else 'not the seller'}."
            )
        # Agents take whole packages, but under item prices or in lots they share out what their bidder wins.
        if award.value != bidder.valuation.value_of(award.bundles):
            true = bidder.valuation.value(award.goods)
            if award.value != true:
                return (
                    f"{bidder.name} values what it wins at {show_money(true)}, not {show_money(award.value)}."
                )
    return None
