"""Whether the seller can deliver an allocation, and whether its values and cost are stated truly."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from solvers.checks.buying import Mirrored
from solvers.control import Control
from solvers.market import Bidder, Bundle, Market
from solvers.market.graph import CostGraph
from solvers.market.seller import Seller
from solvers.money import as_quantity, show_money
from solvers.outcome import Award, Check, sale_of

FEASIBLE_CLAIM = Mirrored(
    "The seller can deliver this allocation, and its values and cost add up",
    "The {seller} can accept this allocation, and its bids add up",
)
CAPS_CLAIM = "Every bidder is within its caps"


def verdict(claim: str, fault: str | None, evidence: str = "", *, by_solver: bool = False) -> Check:
    """The check that fails with this fault, or passes with the evidence if there is none."""
    return Check(claim, fault is None, fault or evidence, by_solver)


def roster_fault(market: Market, awards: Sequence[Award]) -> str | None:
    """Whether the awards are even of this market's bidders and goods, as every other check presumes."""
    if [award.name for award in awards] != [bidder.name for bidder in market.bidders]:
        return "It does not list the market's bidders in their order."
    for bidder, award in zip(market.bidders, awards, strict=True):
        if award.seller != bidder.seller or (bidder.seller and award.payment):
            return (
                f"{bidder.name} is {'the seller, and pays nothing' if bidder.seller else 'not the seller'}."
            )
        if award.payment and not award.bundles:
            return f"{bidder.name} wins nothing, and pays {show_money(award.payment)}."
        for bundle in award.bundles:
            for good, units in bundle.items():
                if good not in market.order or units < 0:
                    return f"{bidder.name} wins a negative quantity, or a good that the market lacks."
    return None


def supply_fault(market: Market, sale: Counter[Bundle], seller: Seller | None = None) -> str | None:
    if not (overrun := (seller or Seller(market)).overrun(sale)):
        return None
    curve, steps = overrun
    if curve.package is not None:
        return (
            f"It takes step {steps:,} at {market.spell(curve.package)}, which is capped at {curve.limit:,}."
        )
    if curve.place[0] == "goods":
        return f"It takes {steps:,} of {curve.goods[0]}, and the supply is {curve.limit:,}."
    if curve.place[0] == "groups":
        group = market.groups[int(curve.place[1])].name
        return f"It takes {steps:,} of the group {group}, whose supply ends at {curve.limit:,}."
    return f"It takes {steps:,} in all, and the capacity is {curve.limit:,}."


def cap_fault(market: Market, bidder: Bidder, goods: Bundle) -> str | None:
    """From the caps as they are stated, and not from the limits that the solvers make of them."""
    for cap in market.caps if goods and not bidder.seller else ():
        count, room = cap.counted(goods), cap.room(bidder.name, market.supplies)
        if cap.covers(bidder.name) and count > room:
            return f"{bidder.name} has {show_money(count)} under {cap.name}, and may have {show_money(room)}."
    return None


def caps_fault(market: Market, won: Sequence[Bundle]) -> str | None:
    """The first `cap_fault` of the bidders, who win these goods. It is quick on thousands of them."""
    for cap in market.caps:
        most, weights = as_quantity(cap.most(market.supplies)), dict(cap.weights)
        for bidder, goods in zip(market.bidders, won, strict=True):
            count = sum(
                [weights.get(good, 0) * units for good, units in goods.items()], cap.held[bidder.name]
            )
            if count > most and (fault := cap_fault(market, bidder, goods)):
                return fault
    return None


class Delivery:
    """Judges allocations of one market, and values no bidder's winnings twice."""

    def __init__(self, market: Market, control: Control | None = None) -> None:
        self._market, self._seller, self._control = market, Seller(market), control or Control()
        self._sound: set[Award] = set()

    def cost(self, awards: Sequence[Award]) -> Fraction:
        return self._seller.cost(sale_of(awards))

    def welfare(self, awards: Sequence[Award]) -> Fraction:
        return sum((award.value for award in awards if award.value), -self.cost(awards))

    def fault(self, awards: Sequence[Award]) -> str | None:
        return self.sale_fault(awards) or caps_fault(self._market, [award.goods for award in awards])

    def sale_fault(self, awards: Sequence[Award]) -> str | None:
        """Any but a bidder's passing its caps."""
        market = self._market
        if fault := roster_fault(market, awards) or supply_fault(market, sale_of(awards), self._seller):
            return fault
        held = list(zip(market.bidders, awards, strict=True))
        for bidder, award in held:
            if (award.bundles or award.value) and award not in self._sound:
                self._control.check()
                if fault := _value_fault(bidder, award):
                    return fault
                self._sound.add(award)
        if market.packaging and any(len(award.bundles) > 1 for award in awards):
            return supply_fault(market, Counter(one for pair in held for one in _as_held(*pair)))
        return None


def _value_fault(bidder: Bidder, award: Award) -> str | None:
    """Agents take whole packages, but under item prices or in lots they share out what their bidder wins."""
    bids = bidder.valuation
    if award.value == bids.value_of(award.bundles) or award.value == (true := bids.value(award.goods)):
        return None
    return f"{bidder.name} values what it wins at {show_money(true)}, not {show_money(award.value)}."


def _as_held(bidder: Bidder, award: Award) -> tuple[Bundle, ...]:
    """Packages that no separate agents take are one package, so that a cap is not escaped by instalments."""
    bids = bidder.valuation
    agents = 1 if bids.agents is None else len(bids.agents)
    if len(award.bundles) > 1 and (
        len(award.bundles) > agents or award.value != bids.value_of(award.bundles)
    ):
        return (award.goods,)
    return award.bundles


def escaped_caps(market: Market, awards: Sequence[Award]) -> Iterator[str]:
    """A warning for each cap that does not count some larger package, for want of a link in the graph."""
    if all(node.cost.cap is None for node in market.packaging):
        return
    graph = CostGraph(market)
    escapes = graph.escapes()
    for node in filter(graph.can_bind, market.packaging):
        if packages := [escape.package for escape in escapes if node.bundle in escape.parts]:
            won = ((award.name, one) for award in awards for one in award.bundles if one in packages)
            winner, package = next(won, ("", packages[0]))
            example = market.spell(package) + (f", which {winner} wins" if winner else "")
            which = f"{len(packages):,} packages that contain it, such as" if packages[1:] else "the package"
            yield (
                f"The cap on {market.spell(node.bundle)} does not count {which} {example}. "
                "Link them in the cost graph, unless that is meant."
            )
