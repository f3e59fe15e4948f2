"""The demand type of one agent, from its few bids alone, however many goods they name."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

from solvers.control import Control
from solvers.market import NOTHING, Bundle
from solvers.market.languages.packages import Agent
from solvers.money import ZERO
from solvers.optimise.linear import Infeasible, LinearProgram

MOST_BIDS = 20


def bid_changes(agent: Agent, supply: Bundle, control: Control) -> Iterator[Bundle]:
    """Each direction between two bids that, at some positive prices, beat all the bids off their line."""
    values = {NOTHING: ZERO}
    for bid in agent:
        if bid.bundle <= supply:
            values[bid.bundle] = max(bid.value, values.get(bid.bundle, ZERO))
    seen = set()
    for one, other in itertools.combinations(values, 2):
        control.check()
        if (change := _direction(one - other, supply)) not in seen and _tie(
            values, one, other, supply, control
        ):
            seen.add(change)
            yield change


def _direction(step: Bundle, supply: Bundle) -> Bundle:
    divisor = math.gcd(*step.values()) * (
        1 if next(step[good] for good in supply if good in step) > 0 else -1
    )
    return Bundle((good, units // divisor) for good, units in step.items())


def _tie(
    values: dict[Bundle, Fraction], one: Bundle, other: Bundle, supply: Bundle, control: Control
) -> bool:
    """A good that neither holds may as well be too dear to buy, which rules out the bids on it."""
    program, line = LinearProgram(control), _direction(one - other, supply)
    prices, margin = {good: program.variable() for good in one + other}, program.variable(upper=1)
    for price in prices.values():
        program.row({price: 1, margin: -1}, lower=0)
    for bundle, value in values.items():
        if bundle != one and all(good in prices for good in bundle):
            terms = {prices[good]: units for good, units in (bundle - one).items()}
            gain, off_the_line = value - values[one], _direction(bundle - one, supply) != line
            program.row(terms | {margin: -off_the_line}, lower=gain, upper=gain if bundle == other else None)
    try:
        return program.maximise({margin: 1}).objective > 0
    except Infeasible:
        return False
