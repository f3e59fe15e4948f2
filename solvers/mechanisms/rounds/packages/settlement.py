"""Set up an ascending package auction, and turn its last round into a checked outcome."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from solvers.checks.efficiency import efficient
from solvers.checks.feasibility import feasible, verdict
from solvers.checks.package_prices import package_equilibrium
from solvers.checks.properties import Profile
from solvers.checks.properties.table import tabulate
from solvers.control import Control
from solvers.market import NOTHING, Bundle, Market
from solvers.market.languages import Packages
from solvers.market.offer import MAX_BUNDLES, bundle_count, offered_packages
from solvers.market.package_conversion import essential_bids
from solvers.market.seller import Seller
from solvers.mechanisms.entry import not_linear_in_money
from solvers.mechanisms.rounds.assumptions import conclusion, promised_unless, unmet
from solvers.mechanisms.rounds.pace import Pace
from solvers.mechanisms.rounds.packages.auction import Ascent, Buyers, play
from solvers.mechanisms.rounds.packages.record import PackageRounds
from solvers.mechanisms.rounds.packages.seller import Preferences
from solvers.mechanisms.wording import counted, winners_sentence
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.whole import magnitude, whole_array
from solvers.outcome import Award, Check, Outcome, sale_of

_MANY_BUNDLES = 1000


def too_many_packages(market: Market) -> str | None:
    if reason := not_linear_in_money(market):
        return reason
    if bundle_count(market.supply) > MAX_BUNDLES:
        return (
            f"This auction prices every bundle, and the goods make more than {MAX_BUNDLES:,}; "
            "use package-equilibrium or tatonnement."
        )
    return None


class PackageAuction:
    """The auction among these bidders, with this seller."""

    def __init__(self, market: Market, seller: Preferences, bidders: Sequence[int], pace: Pace) -> None:
        self._market, self._packages, self._pace = market, seller.packages, pace
        self._buyers = buyers = _buyers(market, seller.packages, bidders, pace.control)
        reserves = {package: seller.reserve(package) for package in seller.packages}
        span = Fraction(magnitude(buyers.values), buyers.scale)
        if len(reserves) > _MANY_BUNDLES:
            notice = f"{len(reserves):,} bundles can take minutes; package-equilibrium is far quicker"
            pace = replace(pace, notice=f" ({notice})")
        self._ascent: Ascent = pace.hold(
            partial(play, buyers, seller, list(reserves.values())), span, len(reserves)
        )
        # A good without supply, or a node larger than the supply, is listed though it cannot be demanded.
        costs = Seller(market)
        listing = dict.fromkeys([*offered_packages(market), *reserves])
        opening = {one: reserves[one] if one in reserves else costs.stand_alone_cost(one) for one in listing}
        self._rounds = PackageRounds(market, seller.packages, bidders, self._ascent, opening)
        self._prices = dict(self._rounds[-1].prices)
        self._parts: list[list[Bundle]] = [[] for _ in market.bidders]
        demanded = [(package, buyer) for buyer, package in enumerate(self._ascent.reports[-1].demands)]
        for package, buyer in [*demanded, *self._ascent.squeezed_out()]:
            if package is not None and buyer is not None:
                self._parts[bidders[buyer]].append(seller.packages[package])

    @property
    def unsold(self) -> Bundle:
        return self._market.supply - Bundle.total(part for parts in self._parts for part in parts)

    def outcome(self, seller_warnings: tuple[str, ...], kept: Bundle = NOTHING) -> Outcome:
        """`kept` is for a seller with values who does not bid: the goods that she takes back."""
        market, control = self._market, self._pace.control
        awards = self._awards(kept)
        cost = Seller(market).cost(sale_of(awards))
        answers = (
            (bidder.name, Profile(bidder.valuation, market.supply, control).superadditive)
            for bidder in market.bidders
        )
        warnings = unmet("goods are worth at least as much together as apart", answers)
        warnings += seller_warnings + self._pace.warnings
        united = self._one_package_each()
        promises = [*package_equilibrium(united, awards, self._prices, control), *self._unions(awards)]
        if any(check.passed is False for check in promises):
            promises.append(efficient(market, awards))
        checks = (feasible(market, awards, cost), *promised_unless(warnings, promises))
        ending = conclusion(checks, "The final package prices clear the market.")
        return Outcome(
            bidders=awards,
            cost=cost,
            prices=self._rounds[-1].prices,
            rounds=self._rounds,
            checks=checks,
            verdict=f"The auction ends after {counted(len(self._rounds), 'round')}. "
            f"{winners_sentence(awards)} {ending}",
            details={
                "queries": len(self._rounds) * len(self._buyers.bidders),
                "squeezed_out": self._rounds[-1].details["squeezed_out"],
            },
            warnings=warnings,
            options={"increment": self._pace.increment},
        )

    def _awards(self, kept: Bundle) -> tuple[Award, ...]:
        """A bidder's packages are united at their summed price, unless a cap forbids the union."""
        seller, won = Seller(self._market), [tuple(parts) for parts in self._parts]
        awards = []
        for index, (bidder, parts) in enumerate(zip(self._market.bidders, self._parts, strict=True)):
            union = Bundle.total(parts) + (kept if bidder.seller else NOTHING)
            won[index] = (union,) if union else ()
            if not seller.can_sell(Counter(bundle for bundles in won for bundle in bundles)):
                won[index] = tuple(parts)
            payment = ZERO if bidder.seller else sum((self._prices[part] for part in parts), ZERO)
            awards.append(
                Award(bidder.name, won[index], bidder.valuation.value(union), payment, bidder.seller)
            )
        return tuple(awards)

    def _unions(self, awards: Sequence[Award]) -> list[Check]:
        unions = [(award, parts) for award, parts in zip(awards, self._parts, strict=True) if len(parts) > 1]
        measures = {"is priced at": self._prices.__getitem__, "costs": Seller(self._market).stand_alone_cost}
        faults = (
            f"{self._market.spell(award.goods)}, which {award.name} wins, {verb} "
            f"{show_money(measure(award.goods))}, and its parts {show_money(sum(map(measure, parts), ZERO))}."
            for award, parts in unions
            for verb, measure in measures.items()
            if measure(award.goods) != sum(map(measure, parts))
        )
        claim = "Packages that are united for one winner keep their total price and cost"
        return [verdict(claim, next(faults, None))] if unions else []

    def _one_package_each(self) -> Market:
        """The market as this auction sees it, in which a bidder's agents share one package."""
        bidders = list(self._market.bidders)
        for index, bidder in enumerate(bidders):
            if not isinstance(bidder.valuation, Packages) or len(bidder.valuation.agents) > 1:
                table = tabulate(bidder.valuation, self._market.supply, self._pace.control)
                values = {package: table.value(package) for package in self._packages}
                bidders[index] = replace(bidder, valuation=essential_bids(values, self._market.supply))
        return replace(self._market, bidders=tuple(bidders))


def _buyers(market: Market, packages: Sequence[Bundle], bidders: Sequence[int], control: Control) -> Buyers:
    scale = common_scale(market.amounts())
    points = [tuple(package[good] for good in market.supply) for package in packages]
    tables = (tabulate(market.bidders[index].valuation, market.supply, control, scale) for index in bidders)
    rows = [[int(table.ticks[point]) for point in points] for table in tables]
    return Buyers(bidders, np.reshape(whole_array(rows), (len(bidders), len(packages))), scale)
