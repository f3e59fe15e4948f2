"""The first stage of every mechanism that finds the efficient allocation and then decides what is paid."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from solvers.checks.optimum import Optimum
from solvers.control import Control, Stopped
from solvers.market import Market
from solvers.market.offer import too_many_bundles
from solvers.mechanisms import product_mix
from solvers.mechanisms.product_mix.explanation import stopped
from solvers.mechanisms.wording import stands_for, total_in_words
from solvers.optimise.program import Exact
from solvers.outcome import Award, Outcome
from solvers.welfare.allocation import Allocation, allocate, sale_cost
from solvers.welfare.coalitions import better_offers
from solvers.welfare.marginal import marginal_economies
from solvers.welfare.program import WelfareProgram
from solvers.welfare.supply_table import SupplyTable

_SO_FAR = "These are the winners. The payments are still being found."
_GAVE_UP = (
    "Proving the best fit of such large all-or-nothing quantities may never end, so the search was cut "
    "short. Set a time limit to search for longer, or bid in larger lots."
)


class Allotment:
    """The efficient allocation, with what was learnt in finding it that later stages can use again."""

    def __init__(
        self,
        market: Market,
        control: Control,
        *,
        by_program: bool = False,
        chosen: Sequence[Award] | None = None,
    ) -> None:
        """Unless `by_program`, dot bids are cleared by the product-mix auction, with its rule for ties.

        `chosen` is an efficient allocation that the caller has picked by a rule of its own.
        """
        self.market, self.control = market, control
        self._clearing, self._solution = None, None
        self._known: list[Sequence[Exact]] = []
        """The program's solutions to the questions asked so far."""
        self._table = SupplyTable(market, control) if SupplyTable.suits(market) else None
        if chosen is not None:
            self.allocation = Allocation(tuple(chosen), sale_cost(market, chosen), None)
        elif self._table and (best := self._table.best()).unique:
            cost = sum((award.value for award in best.awards if award.bundles), -best.worth)
            self.allocation = Allocation(best.awards, cost, best.worth, agents=best.agents)
        elif not by_program and product_mix.suits(market):
            self._clearing = product_mix.clear(market, control)
            self.allocation = self._clearing.unpaid
        else:
            self.allocation, self._solution = allocate(market, self.welfare, control)

    @property
    def certificate(self) -> object:
        """What shows that the allocation is efficient."""
        return self._clearing.certificate if self._clearing else Optimum(self.allocation.welfare)

    @cached_property
    def welfare(self) -> WelfareProgram:
        return WelfareProgram(self.market, self.control)

    def without_each_winner(self, *, allocated: bool = False) -> dict[int, Optimum]:
        """The marginal economies. Those of dot bids come with their allocations only if `allocated`."""
        winners = self.allocation.winners
        if self._clearing and not allocated:
            alone = self._clearing.welfare_without(winners)
            return {winner: Optimum(welfare, winner) for winner, welfare in alone.items()}
        if self._table:
            others = ((winner, self._table.best(absent=winner)) for winner in winners)
            return {winner: Optimum(best.worth, winner, best.awards) for winner, best in others}
        best = self._solution or self.welfare.solver.solve()
        economies = marginal_economies(self.welfare, best, winners, self.control)
        self._known += [solution.values for solution in (best, *economies.values())]
        return {
            winner: Optimum(economy.objective, winner, self.welfare.awards(economy.values))
            for winner, economy in economies.items()
        }

    def better_offers(self, gains: Mapping[int, Fraction]) -> list[tuple[Award, ...]]:
        """Some allocations that give the seller more and leave their winners these gains, if any do.

        No gain may be above that under VCG.
        """
        if self._clearing:
            return []  # Among substitutes, VCG is in the core (Ausubel and Milgrom 2002).
        profit = self.allocation.welfare - sum(gains.values())
        if self._table:
            best = self._table.best(fees=gains)
            return [best.awards] if best.worth > profit else []
        offers = better_offers(self.welfare, gains, profit, self.control, self._known)
        self._known += offers
        return list(map(self.welfare.awards, offers))


def allot_then(
    charge: Callable[[Allotment], Outcome], market: Market, control: Control, *, by_program: bool = False
) -> Outcome:
    """Stopped at either stage, it gives the best allocation so far and a bound, with nothing to pay."""
    try:
        allotment = Allotment(market, control, by_program=by_program)
    except product_mix.Unfinished as stop:
        return stopped(market, stop.bound)
    allocation = allotment.allocation

    def unpaid(verdict: str) -> Outcome:
        bound = allocation.bound and market.terms.total(allocation.bound)
        return Outcome(
            status="stopped",
            bidders=allocation.awards,
            cost=allocation.cost,
            verdict=verdict,
            details={"bound": bound},
        )

    with contextlib.suppress(Stopped):
        if allocation.optimal:
            if control.on_allocation:
                control.on_allocation(unpaid(_SO_FAR))
            outcome = charge(allotment)
            return replace(outcome, certificates=(allotment.certificate, *outcome.certificates))
    return replace(unpaid(_how_far(market, allocation)), warnings=() if control.stopped else (_GAVE_UP,))


def _how_far(market: Market, allocation: Allocation) -> str:
    if allocation.optimal:
        return "Stopped before the payments were settled. The allocation is the best one."
    welfare, bound = total_in_words(market, allocation.welfare), allocation.bound
    most = "" if bound is None else f"; none has more than {total_in_words(market, bound)}"
    return f"Stopped early. The best allocation found so far has welfare {welfare}{most}.{stands_for(market)}"


def too_many_to_cost(market: Market) -> str | None:
    """Where packages carry costs, every bidder's values must be listed as package bids."""
    if market.packaging and (cause := too_many_bundles(market)):
        return f"Packages carry costs, so {cause}; give it package bids"
    return None
