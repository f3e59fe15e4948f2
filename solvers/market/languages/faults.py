"""Why a good, a value or a bundle cannot stand in a bid. Each gives None if it can."""

from collections.abc import Container
from fractions import Fraction

from solvers.market.bundle import Bundle


def good_fault(good: str, goods: Container[str]) -> str | None:
    return None if good in goods else f"there is no good named '{good}'"


def value_fault(value: Fraction) -> str | None:
    return "a value cannot be negative" if value.numerator < 0 else None


def bundle_fault(bundle: Bundle, goods: Container[str]) -> str | None:
    for good, units in bundle.items():
        if fault := good_fault(good, goods):
            return fault
        if units < 0:
            return f"the units of {good} cannot be negative"
    return None if bundle else "the bundle is empty; choose its goods"
