"""Appendix B's program, with a personal price for every bundle.

Given the bidders' gains π, the least prices that it allows are ρ(x) = max(0, v(x) − π), and the economies'
own prices and offsets can equal them. That leaves π and each economy's profit μ, with a row for each
allocation. Those rows are added as the seller finds allocations that would pay her more.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from solvers.checks.efficiency import efficient
from solvers.checks.envy import no_loss
from solvers.checks.feasibility import feasible
from solvers.checks.universal import universal_equilibrium
from solvers.checks.vickrey import vickrey_payments
from solvers.control import Control, Stopped
from solvers.market import Market
from solvers.market.languages import Packages
from solvers.mechanisms.unfinished import stopped_outcome
from solvers.money import ZERO
from solvers.optimise.linear import LinearProgram
from solvers.outcome import Award, Cell, Outcome, Table
from solvers.welfare import Allocation
from solvers.welfare.allocation import allocate, sale_cost
from solvers.welfare.coalitions import better_offers
from solvers.welfare.program import WelfareProgram

_Economy = int | None


def _solve(
    market: Market, welfare: WelfareProgram, best: Allocation, control: Control
) -> tuple[dict[int, Fraction], dict[_Economy, Fraction]]:
    """The winners' gains, as large as they can be, and the seller's best profit in each economy.

    A loser gains nothing at any equilibrium, and the economy without it is cleared by the same allocation.
    """
    program = LinearProgram(control)
    gains = {winner: program.variable(0, 0) for winner in best.winners}
    economies: list[_Economy] = [None, *gains]
    profits = {economy: program.variable() for economy in economies}

    def add_rows(awards: tuple[Award, ...]) -> None:
        worth = sum((award.value for award in awards), -sale_cost(market, awards))
        served = {winner: gain for winner, gain in gains.items() if awards[winner].bundles}
        for economy, profit in profits.items():
            if economy not in served:
                program.row(dict.fromkeys([profit, *served.values()], 1), lower=worth)

    def optimise(objective: Mapping[int, int]) -> Sequence[int | Fraction]:
        while True:
            control.report("Looking for a better sale in each economy")
            optimum, rows = program.minimise(objective), program.rows
            values = list(optimum.values)
            asked = {winner: Fraction(values[gain]) for winner, gain in gains.items()}
            for economy, profit in profits.items():
                barred = {} if economy is None else {economy: best.welfare + 1}
                for sale in better_offers(welfare, asked | barred, Fraction(values[profit]), control):
                    add_rows(welfare.awards(sale))
            if rows == program.rows:
                program.row(objective, upper=optimum.objective)
                return values

    add_rows(best.awards)
    # Prices equal to values are always optimal, so the least total is found soonest with no gains at all.
    optimise(dict.fromkeys(profits.values(), 1) | dict.fromkeys(gains.values(), len(gains)))
    for gain in gains.values():
        program.bound(gain, 0, best.welfare)
    values = optimise(dict.fromkeys(gains.values(), -1))
    return (
        {winner: Fraction(values[gain]) for winner, gain in gains.items()},
        {economy: Fraction(values[profit]) for economy, profit in profits.items()},
    )


def solve_general(market: Market, control: Control) -> Outcome:
    welfare = WelfareProgram(market, control)
    best, solution = allocate(market, welfare, control)
    if solution is None:
        return stopped_outcome(market, best)
    try:
        gains, profits = _solve(market, welfare, best, control)
    except Stopped:
        return stopped_outcome(market, best)
    prices = [award.value - gains.get(index, ZERO) for index, award in enumerate(best.awards)]
    awards = list(best.awards)
    for winner in gains:
        # Formula (3).
        from_others = sum(prices, -prices[winner] - best.cost)
        awards[winner] = replace(awards[winner], payment=profits[winner] - from_others)
    without = {winner: sum(gains.values(), profits[winner] - gains[winner]) for winner in gains}
    names = {economy: None if economy is None else market.bidders[economy].name for economy in profits}
    economies = Table(
        "Economies",
        ("Economy", "Seller's best profit"),
        tuple(
            (f"Without {names[at]}" if names[at] else "Everyone", profit) for at, profit in profits.items()
        ),
        "A winner pays the seller's best profit without it, less what she makes from the others now.",
    )
    return Outcome(
        bidders=tuple(awards),
        cost=best.cost,
        checks=(
            feasible(market, awards, best.cost),
            universal_equilibrium(market, gains),
            efficient(market, awards, best.bound),
            vickrey_payments(market, awards, without),
            no_loss(awards),
        ),
        tables=(economies, _price_table(market, awards, gains)),
        details={
            "form": "general",
            "gains": [gains.get(index, ZERO) for index in range(len(awards))],
            "economies": [
                {"without": names[economy], "profit": profit} for economy, profit in profits.items()
            ],
        },
    )


def _price_table(market: Market, awards: Sequence[Award], gains: Mapping[int, Fraction]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for index, (bidder, award) in enumerate(zip(market.bidders, awards, strict=True)):
        values = {award.goods: award.value} if award.bundles else {}
        if isinstance(bids := bidder.valuation, Packages):
            bundles = (bid.bundle for agent in bids.agents for bid in agent if bid.bundle <= market.supply)
            values = {bundle: bids.value_of([bundle]) for bundle in bundles} | values
        if not bidder.seller:
            gain = gains.get(index, ZERO)
            rows += [
                (bidder.name, bundle, value, max(ZERO, value - gain)) for bundle, value in values.items()
            ]
    note = (
        "For the bundles won or bid on. Any bundle's price is its value less one fixed gain for that bidder."
    )
    return Table("Personal prices", ("Bidder", "Bundle", "Value", "Price"), tuple(rows), note)
