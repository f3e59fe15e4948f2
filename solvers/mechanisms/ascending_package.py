"""Finster's ascending package auction. A seller with values of her own bids in it: his extended auction."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

from solvers.checks import promises
from solvers.checks.properties import Answer
from solvers.checks.properties.seller import subadditive_costs
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.offer import every_bundle, offered_packages
from solvers.market.seller import Seller, units_sold
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.features import COST_GRAPH
from solvers.mechanisms.rounds.ending import unmet
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, Pace
from solvers.mechanisms.rounds.package_auction import PackageAuction, too_many_packages
from solvers.mechanisms.rounds.package_supply import SellerPreferences
from solvers.money import ZERO, show_money
from solvers.outcome import Outcome


class CostlySeller(SellerPreferences):
    """Her costs are those of the cost function graph."""

    def __init__(self, market: Market) -> None:
        self._costs = Seller(market)
        self.congested = [node.bundle for node in market.packaging if self._is_congested(node.bundle)]
        """The nodes at which one copy can make another dearer or impossible."""
        super().__init__(market, _on_offer(market), self.congested)

    def _is_congested(self, node: Bundle) -> bool:
        cost, copies = self._costs.node_costs[node], self._costs.most_copies(node)
        return (cost.cap is not None and cost.cap < copies) or cost.total(copies) != copies * cost.first

    def reserve(self, package: Bundle) -> Fraction:
        return self._costs.stand_alone_cost(package)

    def own_cost(self, package: Bundle) -> Fraction:
        nodes = (node for node in self._costs.reach(package) if node not in self.congested)
        return sum((self._costs.node_costs[node].first for node in nodes), ZERO)

    def shared_cost(self, sale: Counter[Bundle]) -> Fraction:
        costs = self._costs
        steps = costs.steps_taken(sale)
        return sum((costs.node_costs[node].total(steps[node]) for node in self.congested), ZERO) + (
            costs.goods_cost(units_sold(sale))
        )


def _on_offer(market: Market) -> list[Bundle]:
    """Every bundle, bar those that nobody names and that would slip a forbidden package past its cap."""
    forbidden = [node.bundle for node in market.packaging if node.cost.cap == 0]
    named = set(offered_packages(market)) if forbidden else set()
    return [
        bundle
        for bundle in every_bundle(market.supply)
        if bundle in named or not any(part <= bundle for part in forbidden)
    ]


def _run(market: Market, options: Options, control: Control) -> Outcome:
    seller = CostlySeller(market)
    costs = subadditive_costs(market, control)
    if costs.holds and seller.congested:
        name = market.spell(seller.congested[0])
        costs = Answer(False, f"A further copy of {name} costs more than the first, or cannot be sold.")
    assumption = "a package never costs more than its parts, nor more when others are sold too"
    auction = PackageAuction(market, seller, range(len(market.bidders)), Pace.of(market, options, control))
    outcome = auction.outcome(unmet(assumption, [("the seller", costs)]))
    kept = Counter(bundle for award in outcome.bidders if award.seller for bundle in award.bundles)
    if kept and any(map(seller.reserve, kept)):
        bought_back = show_money(market.terms.total(Seller(market).cost(kept)))
        note = f"The seller bids like any buyer, so what she buys back also bears its cost of {bought_back}."
        return replace(outcome, verdict=f"{outcome.verdict} {note}")
    return outcome


MECHANISM = Mechanism(
    name="ascending-package",
    title="Ascending package auction",
    family="Auctions in rounds",
    rank=10,
    summary="Every bundle has its own price, which rises while more bidders want it than the seller offers.",
    explanation=(
        "Prices start at the seller's costs. In each round every bidder names the one package that it "
        "likes best, and the seller names the packages that would earn her most. Whatever is wanted more "
        "often than it is offered becomes dearer. Use it when goods are worth more together, so that "
        "nobody is left holding half of what it needs. If the seller has values of her own, she bids to "
        "buy her goods back."
    ),
    assumes="Goods are worth at least as much together as apart, and cost no more together than apart.",
    source="Finster 2025, Algorithm 2 and section 4.3",
    options=(INCREMENT, MAX_ROUNDS),
    prices="packages",
    promises=(promises.package_prices, promises.efficient),
    honours=COST_GRAPH | {"groups", "lot"},
    limits=too_many_packages,
    instead=("package-equilibrium", "tatonnement"),
    own_words=True,
    run=_run,
)
