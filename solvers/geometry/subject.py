"""A market and its result, made fit to draw."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from solvers.checks import promises
from solvers.control import Control, Stopped
from solvers.errors import NotApplicable
from solvers.geometry.demand import Floats
from solvers.geometry.equilibria import clearing_corners
from solvers.geometry.shapes import Point
from solvers.geometry.space import PriceSpace
from solvers.market import Bundle, Market, Problem
from solvers.market.languages import Packages, Valuation
from solvers.market.offer import too_many_bundles
from solvers.market.plain import dot_lists, plain
from solvers.market.rules import SINCERE
from solvers.market.seller import Seller
from solvers.market.validation import problems
from solvers.mechanisms.registry import find, mechanisms
from solvers.mechanisms.rounds.log import PricePath, price_paths
from solvers.outcome import Award, Outcome, Price
from solvers.welfare import efficient


def _is_efficient(outcome: Outcome) -> bool:
    """Whether its mechanism promised the greatest welfare in this very run."""
    exact = outcome.status != "stopped" and outcome.assured and not outcome.slack and not outcome.faulty
    return exact and promises.efficient in find(outcome.mechanism).promised(outcome.options)


def _why_not(market: Market) -> str | None:
    """Price space runs from 0 up, or from the ceilings down, and every bid has a place in it."""
    stated = market.stated
    lists = dot_lists(stated).values()
    if any(any(bids.noncompetitive) for bids in lists):
        return "A non-competitive bid names no price, so it has no place here"
    if unlimited := list(market.terms.open_ended):
        return f"Where the lowest bid wins, the diagram starts from the ceilings, and {unlimited[0]} has none"
    below_zero = any(bids.has_negative_values for bids in lists) and not stated.lowest_wins
    if below_zero or any(curve.cost.first < 0 for curve in Seller(market).curves if curve.package is None):
        return "The diagram has no negative prices"
    return None


def _worth(values: Valuation, _: Fraction, bundle: Bundle) -> Fraction:
    return values.value(bundle)


class InvalidBid(NamedTuple):
    """A negative bid that no positive bids cover at these prices."""

    bidder: int
    row: int | None
    prices: dict[str, Fraction]


class Subject:
    """All geometry is that of the plain market, whose `terms` lead back to the one that the user `stated`.

    A `stale` outcome is that of an earlier market, and only its prices are used.
    """

    def __init__(self, market: Market, mechanism: str, outcome: Outcome | None, stale: bool = False) -> None:
        self.stated, self.mechanism, self.stale = market, mechanism, stale
        outcome = outcome and (outcome.as_solved or outcome)
        self.outcome = None if stale else outcome
        self._prices = outcome.prices if outcome else ()
        self._welfare: Fraction | None = None
        self._corners: list[list[Point] | None] = []

    @cached_property
    def market(self) -> Market:
        return plain(self.stated)

    @cached_property
    def true_values(self) -> dict[int, Valuation]:
        """Those of each bidder with a strategy, in the rows of its bids."""
        stated, found = self.stated, {}
        shading = [at for at, bidder in enumerate(stated.bidders) if not bidder.strategy.sincere]
        sincere = tuple(replace(bidder, strategy=SINCERE) for bidder in stated.bidders) if shading else ()
        for at in set(shading) - set(self.left_out):
            bids = self.market.bidders[at].valuation
            values = plain(replace(stated, bidders=sincere[at : at + 1], caps=())).bidders[0].valuation
            if (values.language, values.count) != (bids.language, bids.count):
                values = bids.repriced(partial(_worth, values))
            found[at] = values
        return found

    @cached_property
    def _problems(self) -> list[Problem]:
        return [] if self.outcome else [problem for problem in problems(self.stated) if problem.blocking]

    @cached_property
    def faults(self) -> list[InvalidBid]:
        found = (problem for problem in self._problems if problem.prices)
        return [
            InvalidBid(int(path[1]), int(path[3]) if len(path) > 3 else None, dict(problem.prices))
            for problem in found
            for path in [problem.path]
        ]

    @cached_property
    def left_out(self) -> list[int]:
        """The bidders whose bids have a problem that leaves their demand undefined."""
        paths = (problem.path for problem in self._problems if not problem.prices)
        return sorted(
            {
                int(path[1])
                for path in paths
                if path[0] == "bidders" and path[2:] not in (("name",), ("seller",))
            }
        )

    @cached_property
    def space(self) -> PriceSpace:
        """The prices that the mechanism sets, or that would replace its payments.

        Raises `NotApplicable` if the seller's side has a problem, or a rule cannot be drawn.
        """
        if problem := next((problem for problem in self._problems if problem.path[0] != "bidders"), None):
            raise NotApplicable(f"{problem}.")
        market, out = self.market, set(self.left_out)
        if reason := _why_not(market):
            raise NotApplicable(f"{reason}.")
        if out:
            bidders = (
                replace(one, valuation=Packages()) if at in out else one
                for at, one in enumerate(market.bidders)
            )
            market = replace(market, bidders=tuple(bidders))
        # A project from a later release may name a mechanism that is not here.
        in_packages = any(one.prices == "packages" for one in mechanisms() if one.name == self.mechanism)
        wanted = bool(in_packages or market.packaging) and not self.faults
        if wanted and market.terms.lot != 1:
            raise NotApplicable("Package prices are drawn only for goods that are sold in single units.")
        return PriceSpace(market, wanted and market.quasilinear and not too_many_bundles(market))

    @cached_property
    def axes(self) -> tuple[int, int]:
        """The first two goods, unless nobody bids for either alone: then the two packages most bid on."""
        space = self.space
        if not (space.by_package and space.market.in_packages):
            return 0, 1
        bundles = (
            bid.bundle
            for one in space.market.bidders
            for agent in one.valuation.agents or ()
            for bid in agent
        )
        counts = Counter(space.basket_of(bundle)[0][0] for bundle in bundles if space.sells(bundle))
        if counts[0] or counts[1] or len(counts) < 2:
            return 0, 1
        x, y = sorted(index for index, _ in counts.most_common(2))
        return x, y

    @property
    def last_round(self) -> int:
        """−1 if there are no rounds."""
        return len(self.outcome.rounds) - 1 if self.outcome else -1

    def posted(self, number: int | None) -> Sequence[Price]:
        """The prices of a round, or for None those of the result."""
        if self.outcome and number is not None and number <= self.last_round:
            return self.outcome.rounds[number].prices
        return self._prices

    @cached_property
    def _paths(self) -> dict[Bundle, PricePath]:
        return {path.bundle: path for path in price_paths(self.outcome.rounds if self.outcome else ())}

    def path(self, *indices: int) -> Floats:
        """These prices, a row for each round. It has no rows unless the auction posts them all."""
        paths = [self._paths.get(self.space.priced[index]) for index in indices]
        rounds = np.arange(self.last_round + 1)
        columns = [np.interp(rounds, path.rounds, path.prices) for path in paths if path]
        return np.stack(columns, axis=1) if all(paths) else np.zeros((0, len(indices)))

    @cached_property
    def sold(self) -> Bundle:
        """What is sold at the result's prices; without those, all that is for sale."""
        return self.outcome.sold if self.outcome and self.outcome.prices else self.market.supply

    def awards(self, number: int | None) -> Sequence[Award] | None:
        """None unless the auction has ended, and ended well."""
        ended = number is None or number >= self.last_round
        return self.outcome.bidders if self.outcome and self.outcome.status == "solved" and ended else None

    @property
    def has_welfare(self) -> bool:
        """Whether the clearing prices can be found from the greatest welfare."""
        solved = self.outcome is not None and self.outcome.status != "stopped"
        priced_in_full = self.space.by_package or not self.market.packaging
        return solved and priced_in_full and self.market.quasilinear

    @property
    def knows_welfare(self) -> bool:
        return self._welfare is not None or bool(self.outcome and _is_efficient(self.outcome))

    def welfare(self, control: Control) -> Fraction:
        if self._welfare is None and self.outcome and _is_efficient(self.outcome):
            self._welfare = self.outcome.welfare
        if self._welfare is None:
            allocation = efficient(self.market, control)
            if not allocation.optimal:
                raise Stopped
            self._welfare = allocation.welfare
        return self._welfare

    def corners(self, control: Control) -> list[Point] | None:
        """Those of the whole set of clearing prices, unless it is too large."""
        if not self._corners:
            self._corners.append(clearing_corners(self.space, self.welfare(control), control))
        return self._corners[0]
