"""The ascending package auction (Finster 2025, Algorithm 2; Sun and Yang 2014).

The price of every package that is demanded more often than it is supplied rises. The two mechanisms that hold
it differ only in their seller.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.checks.properties import Profile
from solvers.checks.properties.table import tabulate
from solvers.checks.rounds import Unions
from solvers.control import Control
from solvers.market import NOTHING, Bundle, Market
from solvers.market.offer import MAX_BUNDLES, bundle_count, offered_packages
from solvers.market.seller import Seller
from solvers.mechanisms.rounds.ending import award, ended, unmet
from solvers.mechanisms.rounds.log import PricePath, RoundLog
from solvers.mechanisms.rounds.pace import Pace
from solvers.mechanisms.rounds.package_supply import Partition, SellerPreferences, Supplier
from solvers.mechanisms.wording import counted, listed
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.whole import Whole, holding, magnitude, times, whole_array
from solvers.outcome import Outcome, Price, Round

_MANY_BUNDLES = 1000
_MOST_TOLD = 3
"""Over-demanded packages that get a sentence each."""


class Buyers(NamedTuple):
    """The values of those who bid."""

    values: Whole
    """A row for each, and a column for each package, smallest first, in ticks."""
    scale: int


class RoundAnswers(NamedTuple):
    """What the buyers and the seller answer to one round's prices."""

    demands: tuple[int | None, ...]
    """Each buyer's package; None if it has nothing to gain."""
    supply: Partition

    @property
    def wanted(self) -> Counter[int]:
        return Counter(package for package in self.demands if package is not None)

    @property
    def over_demanded(self) -> list[int]:
        return sorted(self.wanted - Counter(self.supply))


@dataclass(frozen=True)
class Ascent:
    """A finished auction."""

    reserves: Sequence[Fraction]
    increment: Fraction
    reports: Sequence[RoundAnswers]
    rises: Mapping[int, Sequence[int]]
    """For each package that was ever over-demanded, the rounds in which it was."""

    @property
    def count(self) -> int:
        return len(self.reports)

    @property
    def travel(self) -> int:
        return max(map(len, self.rises.values()), default=0)

    def last_to_want(self, package: int) -> dict[int, int]:
        """The buyers who asked for it at its last price or the one before, and when each last did."""
        return {
            buyer: index
            for index in range(self.rises[package][-1], self.count)
            for buyer, demanded in enumerate(self.reports[index].demands)
            if demanded == package
        }


class Leftover(NamedTuple):
    """A copy that is supplied but not demanded at the end."""

    package: int
    taker: int | None
    """The buyer who must take it, if any."""


def _settle(
    market: Market, packages: Sequence[Bundle], ascent: Ascent
) -> tuple[list[list[int]], list[Leftover]]:
    """Each buyer's packages, and what became of those that were squeezed out.

    A package whose price never rose stays with the seller. Any other goes to a buyer who wanted it last, and
    first to those who have won least. A buyer's packages are united, so a cap on the union can bar it.
    """
    seller, on_offer, last_round = Seller(market), set(packages), ascent.reports[-1]
    won = [[] if package is None else [package] for package in last_round.demands]

    def may_take(buyer: int, package: int) -> bool:
        unions = [Bundle.total(packages[part] for part in parts) for parts in won]
        unions[buyer] += packages[package]
        return unions[buyer] in on_offer and seller.can_sell(Counter(filter(None, unions)))

    leftovers = []
    for package in (Counter(last_round.supply) - last_round.wanted).elements():
        wanted = ascent.last_to_want(package) if package in ascent.rises else {}
        claims = sorted(
            (won[buyer].count(package), -when, len(won[buyer]), buyer) for buyer, when in wanted.items()
        )
        taker = next((buyer for *_, buyer in claims if may_take(buyer, package)), None)
        leftovers.append(Leftover(package, taker))
        if taker is not None:
            won[taker].append(package)
    return won, leftovers


def play(buyers: Buyers, seller: SellerPreferences, reserves: Sequence[Fraction], pace: Pace) -> Ascent:
    """Raise the over-demanded packages by one increment a round, until there are none."""
    scale = common_scale([Fraction(1, buyers.scale), pace.increment])
    step, prices = int(pace.increment * scale), [int(reserve * scale) for reserve in reserves]
    values = times(buyers.values, scale // buyers.scale)
    kind = holding(2 * max([magnitude(values) + step, *prices]))
    # Column 0 is the empty package, which a buyer with nothing to gain thus chooses first.
    gains: Whole = np.zeros((len(values), len(prices) + 1), dtype=kind)
    gains[:, 1:] = values - np.array(prices, dtype=kind)
    supplier, history = Supplier(seller, scale), list[RoundAnswers]()
    rises: defaultdict[int, list[int]] = defaultdict(list)
    while True:
        pace.begin(len(history) + 1)
        demands = tuple(column - 1 if column else None for column in gains.argmax(axis=1).tolist())
        reports = RoundAnswers(demands, supplier.offer())
        history.append(history[-1] if history and history[-1] == reports else reports)
        if not (rising := reports.over_demanded):
            return Ascent(reserves, pace.increment, history, dict(rises))
        for package in rising:
            rises[package].append(len(history) - 1)
            prices[package] += step
            gains[:, package + 1] -= step
            supplier.repriced(package, prices[package])


class PackageRounds(RoundLog):
    """The rounds in the form of Finster's Tables B2 and B3."""

    def __init__(
        self,
        market: Market,
        packages: Sequence[Bundle],
        bidders: Sequence[int],
        ascent: Ascent,
        leftovers: Sequence[Leftover],
        opening: Mapping[Bundle, Fraction],
    ) -> None:
        """`opening` has the first round's prices, in the order in which they are listed."""
        self._market, self._packages, self._bidders, self._ascent = market, packages, bidders, ascent
        self._opening = [Price(*pair) for pair in opening.items()]
        columns = {package: column for column, package in enumerate(opening)}
        self._columns = {package: columns[packages[package]] for package in ascent.rises}
        self._leftovers, self._latest = leftovers, (0, tuple(self._opening))

    def __len__(self) -> int:
        return self._ascent.count

    def _price(self, package: int, index: int) -> Fraction:
        ascent = self._ascent
        return ascent.reserves[package] + ascent.increment * bisect_left(ascent.rises.get(package, ()), index)

    def paths(self) -> list[PricePath]:
        last, step = len(self) - 1, float(self._ascent.increment)
        paths = [PricePath.through(bundle, [(0, price), (last, price)]) for bundle, price in self._opening]
        for package, column in self._columns.items():
            (bundle, reserve), rises = self._opening[column], self._ascent.rises[package]
            levels = {0: 0}
            for count, index in enumerate(rises):
                levels[index], levels[index + 1] = count, count + 1
            levels[last] = len(rises)
            start = float(reserve)
            paths[column] = PricePath(
                bundle, list(levels), [start + step * level for level in levels.values()]
            )
        return paths

    def _prices(self, index: int) -> tuple[Price, ...]:
        """Rounds are mostly read in order, and then share all but the few prices that have just risen."""
        latest, known = self._latest
        risen = self._ascent.reports[latest].over_demanded if index == latest + 1 else self._columns
        prices = list(known)
        for package in risen:
            prices[self._columns[package]] = Price(self._packages[package], self._price(package, index))
        self._latest = index, (known := tuple(prices))
        return known

    def written_out(self, index: int) -> Round:
        packages, reports = self._packages, self._ascent.reports[index]
        demands: list[tuple[Bundle, ...]] = [()] * len(self._market.bidders)
        for bidder, demanded in zip(self._bidders, reports.demands, strict=True):
            demands[bidder] = (NOTHING if demanded is None else packages[demanded],)
        leftovers = self._leftovers if index == len(self) - 1 else []
        return Round(
            self._prices(index),
            self._rising_story(index) or self._closing_story(),
            tuple(demands),
            tuple(packages[package] for package in reports.supply),
            tuple(packages[package] for package in reports.over_demanded),
            {"squeezed_out": [packages[package] for package, taker in leftovers if taker is not None]},
        )

    def _name(self, package: int) -> str:
        return self._market.spell(self._market.terms.bundle(self._packages[package]))

    def _rising_story(self, index: int) -> str:
        reports = self._ascent.reports[index]
        rising, total = reports.over_demanded, self._market.terms.total
        if len(rising) > _MOST_TOLD:
            return (
                f"{listed([self._name(package) for package in rising])} are each wanted more often than they "
                f"are offered, so their prices rise by {show_money(total(self._ascent.increment))}."
            )
        sentences = []
        for package in rising:
            copies = reports.supply.count(package)
            offered = {0: "not offered", 1: "offered once"}.get(copies, f"offered {counted(copies, 'time')}")
            sentences.append(
                f"{self._name(package)} is wanted by {reports.wanted[package]:,} and {offered}, "
                f"so its price rises to {show_money(total(self._price(package, index + 1)))}."
            )
        return " ".join(sentences)

    def _closing_story(self) -> str:
        story = "No package is wanted more often than it is offered, so the auction ends."
        names = [self._market.bidders[bidder].name for bidder in self._bidders]
        given = [
            f"{self._name(package)} to {names[taker]}"
            for package, taker in self._leftovers
            if taker is not None
        ]
        if given:
            story += f" What is offered but no longer wanted goes to whoever wanted it last: {listed(given)}."
        unsold = [package for package, taker in self._leftovers if taker is None]
        for rose, reason in (
            (False, "whose price never rose"),
            (True, "which a cap bars to those who wanted it"),
        ):
            if kept := [self._name(package) for package in unsold if (package in self._ascent.rises) == rose]:
                story += f" The seller keeps {listed(kept)}, {reason}."
        return story


def too_many_packages(market: Market) -> str | None:
    if bundle_count(market.supply) > MAX_BUNDLES:
        return f"This auction prices every bundle, and the goods make more than {MAX_BUNDLES:,}"
    return None


class PackageAuction:
    """The auction among these bidders, with this seller."""

    def __init__(self, market: Market, seller: SellerPreferences, bidders: Sequence[int], pace: Pace) -> None:
        self._market, self._asked = market, len(bidders)
        buyers = _buyers(market, seller.packages, bidders, pace.control)
        reserves = {package: seller.reserve(package) for package in seller.packages}
        span = Fraction(magnitude(buyers.values), buyers.scale)
        if len(reserves) > _MANY_BUNDLES:
            notice = f"{len(reserves):,} bundles can take minutes; package-equilibrium is far quicker"
            pace = replace(pace, notice=f" ({notice})")
        self._pace, ascent = pace.hold(
            partial(play, buyers, seller, list(reserves.values())), span, len(reserves)
        )
        # A good without supply, or a node larger than the supply, is listed though it cannot be demanded.
        costs = Seller(market)
        listing = dict.fromkeys([*offered_packages(market), *reserves])
        opening = {one: reserves[one] if one in reserves else costs.stand_alone_cost(one) for one in listing}
        won, leftovers = _settle(market, seller.packages, ascent)
        self._rounds = PackageRounds(market, seller.packages, bidders, ascent, leftovers, opening)
        self._parts: list[list[Bundle]] = [[] for _ in market.bidders]
        for bidder, parts in zip(bidders, won, strict=True):
            self._parts[bidder] = [seller.packages[part] for part in parts]

    @property
    def unsold(self) -> Bundle:
        return self._market.supply - Bundle.total(part for parts in self._parts for part in parts)

    def outcome(self, seller_warnings: tuple[str, ...], kept: Bundle = NOTHING) -> Outcome:
        """`kept` is for a seller with values who does not bid: the goods that she takes back."""
        market, control, prices = self._market, self._pace.control, dict(self._rounds[-1].prices)
        awards = tuple(
            award(
                bidder,
                Bundle.total(parts) + (kept if bidder.seller else NOTHING),
                sum((prices[part] for part in parts), ZERO),
            )
            for bidder, parts in zip(market.bidders, self._parts, strict=True)
        )
        answers = (
            (bidder.name, Profile(bidder.valuation, market.supply, control).superadditive)
            for bidder in (() if control.bare else market.bidders)
        )
        return ended(
            market,
            awards,
            self._rounds,
            self._pace,
            unmet=unmet("goods are worth at least as much together as apart", answers) + seller_warnings,
            success="The final package prices clear the market.",
            details={
                "queries": len(self._rounds) * self._asked,
                "squeezed_out": self._rounds[-1].details["squeezed_out"],
            },
            certificates=(Unions(self._parts),),
        )


def _buyers(market: Market, packages: Sequence[Bundle], bidders: Sequence[int], control: Control) -> Buyers:
    scale = common_scale(market.amounts())
    points = [tuple(package[good] for good in market.supply) for package in packages]
    tables = (tabulate(market.bidders[index].valuation, market.supply, control, scale) for index in bidders)
    rows = [[int(table.ticks[point]) for point in points] for table in tables]
    return Buyers(np.reshape(whole_array(rows), (len(bidders), len(packages))), scale)
