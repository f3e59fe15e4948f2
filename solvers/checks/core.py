"""Whether payments in the core are the point of it that was promised (Day and Cramton 2012)."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.checks.buying import Mirrored
from solvers.checks.case import Case
from solvers.checks.feasibility import Delivery, verdict
from solvers.money import ZERO, show_money
from solvers.outcome import Award, Check

_ONE = Fraction(1)


class Floor(NamedTuple):
    """A condition of the core: these bidders must together pay at least this much."""

    payers: frozenset[int]
    amount: Fraction
    rival: tuple[Award, ...] | None
    """The allocation, without them, that the others could agree on with the seller. None for a reserve."""


Weighted = Sequence[tuple[Floor, Fraction]]
LEAST_CLAIM = Mirrored("No payments in the core raise less", "No payments in the core spend more")


class Multipliers(NamedTuple):
    """The weight of each condition of the core in a proof about payments."""

    floors: Weighted = ()
    shift: Fraction = ZERO
    """That of the fixed revenue, which is the same for all."""


class CorePoint(NamedTuple):
    """A certificate: the multipliers that prove payments the least in the core, and then the nearest."""

    vickrey: Mapping[int, Fraction]
    """Each winner's VCG payment."""
    least: Weighted
    near: Multipliers = Multipliers()
    weightless: Multipliers = Multipliers()
    """Where only some winners have a weight, the others are first brought as near to VCG as can be."""


def least_revenue(case: Case, floors: Weighted) -> Check:
    """By duality: conditions that hold with equality, weighted so as to count each payment once.

    A winner who pays its whole value may be counted more than once, since it can pay no more.
    """
    fault = _proof_fault(case, Multipliers(floors), dict.fromkeys(case.outcome.winners, _ONE))
    evidence = Mirrored(
        "The binding groups' offers add up to the revenue.",
        "The binding groups' offers add up to the {revenue}.",
    )
    return verdict(LEAST_CLAIM, fault, evidence)


def nearest_to_vickrey(case: Case, point: CorePoint, weights: Mapping[int, Fraction]) -> Check:
    """By the Karush-Kuhn-Tucker conditions: a payer's floors weigh its rise over VCG ÷ its own weight."""
    rises = {one: case.awards[one].payment - point.vickrey.get(one, ZERO) for one in case.outcome.winners}
    slopes = {one: rise / weights[one] for one, rise in rises.items() if weights.get(one)}
    fault = _proof_fault(case, point.near, slopes or rises)
    if slopes and len(slopes) < len(rises):
        fault = fault or _proof_fault(case, point.weightless, rises | dict.fromkeys(slopes, ZERO))
    return verdict(
        "Of those, none are nearer to the VCG payments", fault, "The optimality conditions hold exactly."
    )


def _proof_fault(case: Case, multipliers: Multipliers, slopes: Mapping[int, Fraction]) -> str | None:
    """Why they do not show that no move of these payments in the core goes down these slopes."""
    awards, (floors, shift) = case.awards, multipliers
    if fault := _floors_fault(case, floors):
        return fault
    for index, slope in slopes.items():
        weight = sum((weight for floor, weight in floors if index in floor.payers), shift)
        if weight < slope or (weight > slope and awards[index].surplus):
            return f"The binding groups do not account for what {awards[index].name} pays."
    return None


def _floors_fault(case: Case, floors: Weighted) -> str | None:
    """Each must be a true condition of the core, and hold with equality."""
    awards, delivery = case.awards, Delivery(case.market)
    welfare = delivery.welfare(awards)
    for (payers, _, rival), weight in floors:
        names = ", ".join(awards[index].name for index in sorted(payers))
        if rival is None:
            if weight < 0 or any(awards[index].payment != case.bounds.get(index) for index in payers):
                return f"The proof needs {names} to pay just the reserve."
            continue
        if weight < 0 or any(rival[index].bundles for index in payers) or delivery.fault(rival):
            return f"The proof rests on an offer to displace {names} that cannot be made."
        allowed = welfare - delivery.welfare(rival)
        if (gain := sum((awards[index].surplus for index in payers), ZERO)) != allowed:
            return f"The proof needs {names} to gain {show_money(allowed)} in all, not {show_money(gain)}."
    return None
