"""Whether priced lots are a competitive bundling equilibrium (Dobzinski et al. 2014, section 1)."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from solvers.checks.feasibility import verdict
from solvers.checks.item_prices import regret
from solvers.control import Control, Stopped
from solvers.market import Bundle, Market
from solvers.market.languages import Valuation
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver
from solvers.outcome import Award, Check, Price, sale_of

MOST_SETS = 32
"""The most sets of lots that are tried one by one. Beyond that a program finds the best."""

_CONTENT = "No bidder would rather buy other lots"

_Lots = tuple[Price, ...]


def bundling_equilibrium(
    market: Market, awards: Sequence[Award], lots: Sequence[Price], control: Control | None = None
) -> tuple[Check, ...]:
    sold = verdict(
        "Every unit is in a lot, and every lot is sold at its price", _sale_fault(market, awards, lots)
    )
    try:
        return sold, _content(market, awards, lots, control or Control())
    except Stopped:
        return sold, Check(_CONTENT, None, "The work was stopped first.")


def _sale_fault(market: Market, awards: Sequence[Award], lots: Sequence[Price]) -> str | None:
    if (bundled := Bundle.total(lot.bundle for lot in lots)) != market.supply:
        return f"The lots hold {market.spell(bundled)}, but the supply is {market.spell(market.supply)}."
    if sale_of(awards) != Counter(lot.bundle for lot in lots):
        return "The winners do not hold each lot exactly once."
    prices = dict(lots)
    for bundle, price in lots:
        if price < 0 or price != prices[bundle]:
            return f"{market.spell(bundle)} has a negative price, or two prices."
    for award in awards:
        if not award.seller and award.payment != (bill := _bill(award, lots)):
            return f"{award.name} pays {show_money(award.payment)} for lots priced at {show_money(bill)}."
    return None


def _bill(award: Award, lots: Sequence[Price]) -> Fraction:
    return sum((price for bundle in award.bundles if (price := dict(lots).get(bundle))), ZERO)


def _content(market: Market, awards: Sequence[Award], lots: Sequence[Price], control: Control) -> Check:
    stock, proved = Counter(lots), True
    listed = math.prod(copies + 1 for copies in stock.values()) <= MOST_SETS
    for bidder, award in zip(market.bidders, awards, strict=True):
        control.check()
        if listed:
            best = max(_every_set(stock), key=lambda chosen: _gain(bidder.valuation, chosen))
        else:
            best, exact = _best_set(bidder.valuation, stock, control)
            proved = proved and exact
        gain, most = award.value - _bill(award, lots), _gain(bidder.valuation, best)
        if most > gain:
            return verdict(_CONTENT, regret(market, award.name, gain, [lot.bundle for lot in best], most))
    evidence = (
        "Every set of lots was tried." if listed else "Each bidder's best set of lots was found by a program."
    )
    return verdict(_CONTENT, None, evidence, by_solver=not proved)


def _gain(valuation: Valuation, chosen: _Lots) -> Fraction:
    return valuation.value(Bundle.total(lot.bundle for lot in chosen)) - sum(lot.price for lot in chosen)


def _every_set(stock: Counter[Price]) -> list[_Lots]:
    counts = itertools.product(*(range(copies + 1) for copies in stock.values()))
    return [tuple(Counter(dict(zip(stock, taken, strict=True))).elements()) for taken in counts]


def _best_set(valuation: Valuation, stock: Counter[Price], control: Control) -> tuple[_Lots, bool]:
    """And whether that was proved in exact arithmetic."""
    program = Program(common_scale([*valuation.amounts(), *(lot.price for lot in stock)]))
    uses = valuation.formulate(program, Bundle.total(lot.bundle for lot in stock.elements())).units
    bought = {lot: program.variable(-lot.price, upper=copies) for lot, copies in stock.items()}
    for good, terms in uses.items():
        supplied = {variable: -lot.bundle[good] for lot, variable in bought.items() if good in lot.bundle}
        program.row(terms | supplied, upper=0)
    solution = Solver(program, control).solve()
    chosen = Counter({lot: int(solution.values[variable]) for lot, variable in bought.items()})
    return tuple(chosen.elements()), solution.proved
