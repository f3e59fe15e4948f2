"""Whether the simulated bidders asked for what was best for them."""

import heapq
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.checks.feasibility import verdict
from solvers.checks.properties.table import tabulate
from solvers.checks.spectrum.replay import Replay
from solvers.market import Bidder, Bundle
from solvers.market.languages.base import Prices
from solvers.market.offer import bundle_count
from solvers.money import ZERO, Quantity, common_scale
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver
from solvers.outcome import Check

CLAIM = "Each bidder bid what was best for it, or what was recorded for it"
_FEW_BUNDLES = 256
"""Up to so many are listed, even if each value takes an optimisation."""
_MORE = 16
"""So many times more are listed if values are quick to find, and again when the user asks to check again."""

Standing = Mapping[str, tuple[int, Fraction]]
"""The lots of each good that a bidder must keep, and the price at which it holds them."""
Valued = tuple[Bundle, Fraction]
Merit = tuple[Fraction, int]
"""The gain and then the fewness of units, so that it is greater for the bundle that a bidder prefers."""


class Opportunity(NamedTuple):
    """What a bidder had to choose from."""

    prices: Prices
    limit: Quantity | None
    dearest: Prices | None = None
    """The prices at which its budget is counted, if they are others."""
    standing: Standing = MappingProxyType({})
    allows: Callable[[Bundle], bool] = lambda _: True
    """Any further rule."""

    def cost(self, bundle: Bundle, prices: Prices) -> Fraction:
        own = {good: price for good, (lots, price) in self.standing.items() if bundle[good] == lots}
        return bundle.price({**prices, **own} if own else prices)

    def with_standing(self, bundle: Bundle) -> Bundle:
        kept = {good: lots for good, (lots, _) in self.standing.items() if lots > bundle[good]}
        return Bundle({**bundle, **kept}) if kept else bundle


class Rivals:
    """The bundles that a bidder could have asked for instead.

    They are its bids, or all bundles if those are few. Otherwise its demand without any limits bounds them
    all, and when the user asks to check again, a program finds the best.
    """

    def __init__(self, replay: Replay, bidder: Bidder) -> None:
        self._replay, self._bidder = replay, bidder
        market, bids = replay.market, bidder.valuation
        self.proved = True
        """False once some demand could be neither confirmed nor refuted."""
        self.most = _FEW_BUNDLES * _MORE ** ((not bids.slow_to_value) + bool(replay.case.resolve))
        """The most bundles that are listed."""
        self._values: dict[Bundle, Fraction] = {}
        self._amounts: Sequence[Quantity] = []
        self._scale, self._units = 1, np.zeros((0, len(market.names)))
        if bids.agents is not None and len(bids.agents) == 1:
            self._amounts = [ZERO, *(bid.value for bid in bids.agents[0])]
            self._units = np.zeros((len(self._amounts), len(market.names)))
            for row, bid in enumerate(bids.agents[0], 1):
                for good, count in bid.bundle.items():
                    self._units[row, market.order[good]] = count
        elif bundle_count(market.supply) <= self.most:
            table = tabulate(bids, market.supply, replay.case.control)
            self._amounts, self._scale = table.ticks.ravel().tolist(), table.scale
            self._units = np.zeros((len(self._amounts), len(market.names)))
            self._units[:, [market.order[good] for good in table.goods]] = table.points
        ratios = (amount.as_integer_ratio() for amount in self._amounts)
        self._worths = np.array([top / (bottom * self._scale) for top, bottom in ratios])
        self.listed = bool(self._amounts)

    def _valued(self, row: int) -> Valued:
        """Floats hold any quantity that is on sale exactly."""
        bundle = Bundle(zip(self._replay.market.names, map(int, self._units[row].tolist()), strict=True))
        return bundle, Fraction(self._amounts[row], self._scale)

    def _row(self, by_good: Mapping[str, Quantity]) -> NDArray[np.float64]:
        return np.array([by_good.get(good, 0) for good in self._replay.market.names], dtype=float)

    def _limits(self, choice: Opportunity) -> list[tuple[Mapping[str, Quantity], Quantity]]:
        market, name = self._replay.market, self._bidder.name
        caps = [(cap.weights, cap.room(name, market.supplies)) for cap in market.caps if cap.covers(name)]
        points = {good.name: good.points for good in market.goods}
        return [*caps, *([] if choice.limit is None else [(points, choice.limit)])]

    def value(self, bundle: Bundle) -> Fraction:
        if bundle not in self._values:
            within = np.flatnonzero((self._units <= self._row(bundle)).all(axis=1))
            best = within[self._worths[within] == self._worths[within].max(initial=0)]
            self._values[bundle] = (
                Fraction(max(self._amounts[row] for row in best.tolist()), self._scale)
                if len(best)
                else self._bidder.valuation.value(bundle)
            )
        return self._values[bundle]

    def fault(self, at: int, asked: Bundle, choice: Opportunity) -> str | None:
        replay, bidder, budget = self._replay, self._bidder, self._bidder.strategy.budget

        def affordable(bundle: Bundle) -> bool:
            return budget is None or choice.cost(bundle, choice.dearest or choice.prices) <= budget

        who = f"In round {at + 1:,} {bidder.name}"
        if not affordable(asked):
            return f"{who} asks for more than its budget allows."
        gain = self.value(asked) - choice.cost(asked, choice.prices)
        if self.listed:
            rivals = list(map(self._valued, self._likely(choice, float(gain))[0].tolist()))
        elif replay.case.resolve:
            rivals = [self._solved(choice)]
        else:
            self.proved &= not choice.standing
            rivals = [bidder.valuation.demand(choice.prices, replay.market.supply)]
        for bundle, value in rivals:
            rival = choice.with_standing(bundle)
            if rival != asked and value - choice.cost(rival, choice.prices) > gain:
                if affordable(rival) and replay.allowed(bidder, rival, choice.limit) and choice.allows(rival):
                    return f"{who} would do better with {replay.market.spell(rival)}."
                self.proved &= self.listed
        return None

    def most_profitable(self, choice: Opportunity, count: int) -> dict[Bundle, Merit]:
        """So many of the listed bundles in which every unit adds value, with any that tie with the last."""
        rows, bounds = self._likely(choice, -math.inf)
        order, found = np.argsort(-bounds), dict[Bundle, Merit]()
        best: list[Merit] = []
        for row, bound in zip(rows[order].tolist(), bounds[order].tolist(), strict=True):
            self._replay.case.control.check()
            if len(best) == count and (not count or bound < best[0][0]):
                break
            if self._is_lean(row):
                bundle, value = self._valued(row)
                if bundle not in found and self._replay.allowed(self._bidder, bundle, choice.limit):
                    found[bundle] = value - bundle.price(choice.prices), -bundle.size
                    (heapq.heappush if len(best) < count else heapq.heappushpop)(best, found[bundle])
        return {bundle: merit for bundle, merit in found.items() if merit >= best[0]}

    def _is_lean(self, row: int) -> bool:
        """Whether it is worth more than all its parts, and no other bid for it is higher."""
        strong = np.flatnonzero(self._worths >= self._worths[row])
        amount, gaps = self._amounts[row], self._units[row] - self._units[strong]
        return amount > 0 and all(
            self._amounts[strong[at]] < amount or (self._amounts[strong[at]] == amount and not gaps[at].any())
            for at in np.flatnonzero((gaps >= 0).all(axis=1))
        )

    def _likely(self, choice: Opportunity, gain: float) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """The rows that may gain so much within the limits, and the most that each does, by floats."""
        units, each = self._units, self._row(choice.prices)
        if standing := choice.standing:
            held = self._row({good: lots for good, (lots, _) in standing.items()})
            units = np.maximum(units, held)
            each = np.where(
                units > held, each, self._row({good: price for good, (_, price) in standing.items()})
            )
        costs = (units * each).sum(axis=1)
        bounds = self._worths - costs + 1e-9 * (self._worths + costs)
        likely = bounds >= gain
        for weights, most in self._limits(choice):
            likely[likely] = (units[likely] * self._row(weights)).sum(axis=1) <= float(most) * (1 + 1e-9)
        return np.flatnonzero(likely), bounds[likely]

    def _solved(self, choice: Opportunity) -> Valued:
        """Each good has a column for the lots bid for at its price, and one for keeping the standing bid."""
        bids, supply, dearest = (
            self._bidder.valuation,
            self._replay.market.supply,
            choice.dearest or choice.prices,
        )
        paid = [price for _, price in choice.standing.values()]
        program = Program(common_scale([*bids.amounts(), *choice.prices.values(), *paid]))
        used, columns = bids.formulate(program, supply).units, list[tuple[int, str, int, Fraction]]()
        for good, most in supply.items():
            lots, price = choice.standing.get(good, (0, ZERO))
            new, keeps = program.variable(-choice.prices[good], upper=most), program.variable(-lots * price)
            program.row({new: 1, keeps: most}, upper=most)
            program.row({new: 1, keeps: lots + 1}, lower=lots + 1)
            program.row({**used.get(good, {}), new: -1, keeps: -lots}, upper=0)
            columns += (new, good, 1, dearest[good]), (keeps, good, lots, lots * price)
        rows: list[tuple[Mapping[int, Quantity], Quantity]] = [
            ({column: lots * weights[good] for column, good, lots, _ in columns}, most)
            for weights, most in self._limits(choice)
        ]
        if (budget := self._bidder.strategy.budget) is not None:
            rows.append(({column: cost for column, _, _, cost in columns}, budget))
        for terms, bound in rows:
            scale = common_scale(terms.values())
            program.row({column: int(one * scale) for column, one in terms.items()}, upper=bound * scale // 1)
        levels = Solver(program, self._replay.case.control).solve().values
        bundle = Bundle.total({good: lots * int(levels[column])} for column, good, lots, _ in columns)
        return bundle, self.value(bundle)


def sincere(faults: Iterable[str | None], rivals: Iterable[Rivals]) -> Check:
    fault = next(filter(None, faults), None)
    return verdict(CLAIM, fault, by_solver=not all(one.proved for one in rivals))


def not_recorded(at: int, bidder: Bidder) -> str:
    return f"In round {at + 1:,} {bidder.name} did not bid what was recorded for it."
