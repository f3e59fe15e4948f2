"""Sun and Yang's ascending package auction, whose seller maximises revenue and values what she keeps."""

from collections import Counter
from fractions import Fraction

from solvers.checks import promises
from solvers.checks.properties.table import tabulate
from solvers.control import Control
from solvers.market import NOTHING, Bundle, Market
from solvers.market.offer import every_bundle
from solvers.market.seller import Seller, units_sold
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, Pace
from solvers.mechanisms.rounds.package_auction import PackageAuction, too_many_packages
from solvers.mechanisms.rounds.package_supply import SellerPreferences
from solvers.money import ZERO
from solvers.outcome import Outcome


class RevenueSeller(SellerPreferences):
    """She values unsold goods at v⁰: her own bids, and the cost that she saves on whatever she leaves unused.

    That is a seller whose cost for everything sold is the dual of v⁰ (Finster 2025, Proposition 7). Prices
    start at v⁰ all the same, since the dual need not be subadditive.
    """

    def __init__(self, market: Market, control: Control) -> None:
        super().__init__(market, every_bundle(market.supply))
        self._supply, self._costs = market.supply, Seller(market)
        self._best_uses = dict.fromkeys([NOTHING, *self.packages], (ZERO, NOTHING))
        for bidder in market.bidders:
            if bidder.seller:
                values = tabulate(bidder.valuation, market.supply, control)
                for package in self.packages:
                    parts = [self._best_uses[package - Bundle.of(good)] for good in package]
                    whole = values.value(package) - self._costs.goods_cost(package), package
                    self._best_uses[package] = max([*parts, whole], key=lambda use: use[0])

    def used(self, unsold: Bundle) -> Bundle:
        """The part that is worth more to her than it costs."""
        return self._best_uses[unsold][1]

    def reserve(self, package: Bundle) -> Fraction:
        return self._best_uses[package][0] + self._costs.goods_cost(package)

    def own_cost(self, package: Bundle) -> Fraction:
        return ZERO

    def shared_cost(self, sale: Counter[Bundle]) -> Fraction:
        return self.reserve(self._supply) - self.reserve(self._supply - units_sold(sale))


def _run(market: Market, options: Options, control: Control) -> Outcome:
    seller = RevenueSeller(market, control)
    buyers = [index for index, bidder in enumerate(market.bidders) if not bidder.seller]
    auction = PackageAuction(market, seller, buyers, Pace.of(market, options, control))
    return auction.outcome((), seller.used(auction.unsold))


MECHANISM = Mechanism(
    name="sun-yang",
    title="Sun–Yang package auction",
    family="Auctions in rounds",
    rank=20,
    summary="An ascending package auction whose seller offers whichever split of the goods earns most.",
    explanation=(
        "Every bundle starts at the seller's own value for it. In each round every bidder names its best "
        "package, and the seller splits her goods into the packages whose prices add up to most. Whatever "
        "is wanted more often than it is offered becomes dearer. She keeps what never rises above her "
        "value. Use it when goods are worth more together and the seller has a use for them, but no "
        "preference about how they are split."
    ),
    assumes="Goods are worth at least as much together as apart, to the bidders and to the seller.",
    source="Sun and Yang 2014, as described by Finster 2025, section 4.2",
    options=(INCREMENT, MAX_ROUNDS),
    prices="packages",
    promises=(promises.package_prices, promises.efficient),
    honours=frozenset({"costs", "seller-bids", "lot"}),
    limits=too_many_packages,
    instead=("ascending-package", "package-equilibrium", "tatonnement"),
    own_words=True,
    run=_run,
)
