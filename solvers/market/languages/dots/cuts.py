"""Negative bids in a welfare program. No flow expresses them, so their value is bounded by cuts."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from solvers.market.languages.base import Formulation
from solvers.money import common_scale
from solvers.optimise.lyapunov.conjugate import supporting_prices, utility
from solvers.optimise.program import Exact, Program, Row
from solvers.optimise.whole import Whole, times


def formulate_by_cuts(
    program: Program, supply: Mapping[str, int], values: Whole, weights: Whole, step: Fraction
) -> Formulation:
    """The value of x is held below u(p) + p·x, for prices p that are added as they are needed.

    `values` is in multiples of `step`, with a row for rejection and then one for each good of the supply.
    """
    formulation, factor = Formulation(), program.ticks(step)
    most = [max(0, min(units, sum(weights.tolist()))) for units in supply.values()]
    bundle = [program.variable(upper=units) for units in most]
    for variable, good in zip(bundle, supply, strict=True):
        formulation.take(variable, good)
    prices = supporting_prices(values, weights, most)
    worth = program.money_variable(
        step * (utility(values, weights, prices) + sum(map(int.__mul__, prices, most)))
    )

    def cut(prices: Sequence[int]) -> Row:
        terms = {variable: -price * factor for variable, price in zip(bundle, prices, strict=True) if price}
        return Row({worth: 1, **terms}, upper=utility(values, weights, prices) * factor)

    def separate(levels: Sequence[Exact]) -> list[Row]:
        parts = common_scale(levels[variable] for variable in bundle)
        units = [max(0, int(levels[variable] * parts)) for variable in bundle]
        row = cut(supporting_prices(values, times(weights, parts), units))
        level = sum(levels[variable] * entry for variable, entry in row.terms.items())
        return [row] if row.upper is not None and level > row.upper else []

    program.rows.append(cut(values[1:].max(axis=1, initial=0).tolist()))
    program.separators.append(separate)
    return formulation
