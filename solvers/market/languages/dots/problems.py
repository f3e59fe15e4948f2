"""What can be wrong with a list of dot bids, in words and with its place."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from solvers.market.languages.base import Supplies
from solvers.market.languages.dots.rows import MOST_PROBLEMS, Dot, DotRows
from solvers.market.languages.faults import good_fault
from solvers.market.problem import Problem
from solvers.money import show_money
from solvers.optimise.lyapunov.convexity import Fault, Unproved

_MOST_PRICES_SHOWN = 6


def row_problems(bids: DotRows, supplies: Supplies) -> Iterator[Problem]:
    """Those of single bids."""
    signs_mix = bids.has_negative_bids and bids.has_negative_values
    for good in bids.goods:
        if (fault := good_fault(good, supplies)) or signs_mix:
            wrong = bids.named([good]) if fault else bids.table([good], bids.scale) < 0
            cause = fault or "a value cannot be negative beside negative quantities"
            for row in np.flatnonzero(wrong)[:MOST_PROBLEMS].tolist():
                yield Problem(("bids", row, "values", good), f"bid {row + 1}", cause)
    for row, good in enumerate(bids.noncompetitive):
        if good and (fault := good_fault(good, supplies) or _noncompetitive_fault(bids.bid(row))):
            yield Problem(("bids", row, "noncompetitive"), f"bid {row + 1}", fault)


def _noncompetitive_fault(bid: Dot) -> str | None:
    if bid.values:
        return "a non-competitive bid names no price"
    return "a non-competitive bid cannot be for a negative quantity" if bid.weight < 0 else None


def validity_problem(bids: DotRows, flaw: Fault | Unproved, supplies: Supplies) -> Problem:
    """That of a negative bid which cancels more than is there, or is not proved not to."""
    path, place = ("bids", flaw.bid, "weight"), f"bid {flaw.bid + 1}"
    if isinstance(flaw, Unproved):
        cause = "the list is too intricate to check in full, so it is not proved valid from this bid on"
        return Problem(path, place, cause, blocking=False)
    amounts = dict(zip(bids.goods, flaw.prices[1:], strict=True))
    prices = tuple((good, Fraction(amounts.get(good, 0), bids.scale)) for good in supplies)
    return Problem(path, place, _explain(bids, flaw, prices), prices=prices)


def _explain(bids: DotRows, fault: Fault, prices: Sequence[tuple[str, Fraction]]) -> str:
    one, other = fault.nodes
    good = bids.goods[(one or other) - 1]
    rival = bids.goods[other - 1] if one else "nothing"
    if len(prices) > _MOST_PRICES_SHOWN and fault.prices[1:] == tuple(bids.ticks[fault.bid].tolist()):
        where = "prices equal to its values"
    else:
        where = "prices " + ", ".join(f"{name} = {show_money(price)}" for name, price in prices)
    total = show_money(Fraction(fault.weight, bids.weight_scale))
    return (
        f"this negative bid cancels more than is there. At {where}, the bids that are torn between "
        f"{good} and {rival} add up to {total}, so demand for {good} would rise "
        "with its price. Move the bid, or add positive bids for it to cancel"
    )
