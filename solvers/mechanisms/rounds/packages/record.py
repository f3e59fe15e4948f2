"""The rounds of an ascending package auction, in the form of Finster's Tables B2 and B3."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from fractions import Fraction

from solvers.market import NOTHING, Bundle, Market
from solvers.mechanisms.rounds.log import PricePath, RoundLog
from solvers.mechanisms.rounds.packages.auction import Ascent
from solvers.mechanisms.wording import counted, listed
from solvers.money import show_money
from solvers.outcome import Price, Round

_MOST_TOLD = 3
"""Over-demanded packages that get a sentence each."""


class PackageRounds(RoundLog):
    def __init__(
        self,
        market: Market,
        packages: Sequence[Bundle],
        bidders: Sequence[int],
        ascent: Ascent,
        opening: Mapping[Bundle, Fraction],
    ) -> None:
        """`opening` has the first round's prices, in the order in which they are listed."""
        self._market, self._packages, self._bidders, self._ascent = market, packages, bidders, ascent
        self._opening = [Price(*pair) for pair in opening.items()]
        columns = {package: column for column, package in enumerate(opening)}
        self._columns = {package: columns[packages[package]] for package in ascent.rises}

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

    def written_out(self, index: int) -> Round:
        packages, reports, prices = self._packages, self._ascent.reports[index], list(self._opening)
        for package, column in self._columns.items():
            prices[column] = Price(packages[package], self._price(package, index))
        demands: list[tuple[Bundle, ...]] = [()] * len(self._market.bidders)
        for bidder, demanded in zip(self._bidders, reports.demands, strict=True):
            demands[bidder] = (NOTHING if demanded is None else packages[demanded],)
        squeezed = self._ascent.squeezed_out() if index == len(self) - 1 else []
        return Round(
            tuple(prices),
            self._rising_story(index) or self._closing_story(squeezed),
            tuple(demands),
            tuple(packages[package] for package in reports.supply),
            tuple(packages[package] for package in reports.over_demanded),
            {"squeezed_out": [packages[package] for package, taker in squeezed if taker is not None]},
        )

    def _name(self, package: int) -> str:
        return self._market.spell(self._packages[package])

    def _rising_story(self, index: int) -> str:
        reports = self._ascent.reports[index]
        rising = reports.over_demanded
        if len(rising) > _MOST_TOLD:
            return (
                f"{listed([self._name(package) for package in rising])} are each wanted more often than they "
                f"are offered, so their prices rise by {show_money(self._ascent.increment)}."
            )
        sentences = []
        for package in rising:
            copies = reports.supply.count(package)
            offered = {0: "not offered", 1: "offered once"}.get(copies, f"offered {counted(copies, 'time')}")
            sentences.append(
                f"{self._name(package)} is wanted by {reports.wanted[package]:,} and {offered}, "
                f"so its price rises to {show_money(self._price(package, index + 1))}."
            )
        return " ".join(sentences)

    def _closing_story(self, squeezed: Sequence[tuple[int, int | None]]) -> str:
        story = "No package is wanted more often than it is offered, so the auction ends."
        names = [self._market.bidders[bidder].name for bidder in self._bidders]
        given = [
            f"{self._name(package)} to {names[taker]}" for package, taker in squeezed if taker is not None
        ]
        if given:
            story += f" What is offered but no longer wanted goes to whoever wanted it last: {listed(given)}."
        if kept := [self._name(package) for package, taker in squeezed if taker is None]:
            story += f" The seller keeps {listed(kept)}, whose price never rose."
        return story
