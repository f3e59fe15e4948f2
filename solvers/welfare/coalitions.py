"""The group of bidders that can make the seller the best offer: the separation problem of the core."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from solvers.control import Control
from solvers.optimise.program import Exact, Program
from solvers.optimise.solver import Solver
from solvers.welfare.program import WelfareProgram


def better_offers(
    welfare: WelfareProgram,
    gains: Mapping[int, Fraction],
    profit: Fraction,
    control: Control,
    known: Iterable[Sequence[Exact]] = (),
) -> list[Sequence[Exact]]:
    """The welfare program's solutions behind some offers above the seller's profit, if there are any.

    Most are made up of bids that win in solutions already `known`.
    """
    program, count = _offers(welfare, gains), len(welfare.program.objective)
    likely = {column for values in known for column in itertools.compress(range(count), values)}
    likely.update(range(count, len(program.objective)))
    return [values[:count] for values in Solver(program, control).some_above(profit, likely)]


def _offers(welfare: WelfareProgram, gains: Mapping[int, Fraction]) -> Program:
    """The welfare program, in which a bidder that wins anything must be left its gain."""
    program = welfare.program.copy()
    program.refine(gains.values())
    for winner, gain in gains.items():
        formulation = welfare.formulations[winner]
        if len({agent for agent, _ in formulation.packages.values()}) == 1:
            for bid in formulation.packages:
                program.objective[bid] -= program.ticks(gain)
        elif gain:
            joins = program.variable(-gain)
            for taken in dict.fromkeys(
                variable for terms in formulation.units.values() for variable in terms
            ):
                program.row({taken: 1, joins: -program.upper[taken]}, upper=0)
    return program
