"""The seller's cost of one good, or of one node of the cost function graph."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from solvers.market.record import Record
from solvers.money import ZERO


@dataclass(frozen=True)
class Step(Record):
    units: int
    cost: Fraction


@dataclass(frozen=True)
class Cost:
    """Finster's incremental cost Δc(S, r): one number for every unit, or steps that end in a hard cap."""

    flat: Fraction = ZERO
    steps: tuple[Step, ...] | None = None

    @property
    def cap(self) -> int | None:
        """The most units that the steps allow; None for a flat cost."""
        return None if self.steps is None else sum(step.units for step in self.steps)

    @property
    def first(self) -> Fraction:
        return self.marginal(1)

    @property
    def amounts(self) -> tuple[Fraction, ...]:
        return (self.flat,) if self.steps is None else tuple(step.cost for step in self.steps)

    def runs(self, limit: int) -> Iterator[tuple[int, Fraction]]:
        """(units, cost of each) for the first `limit` units, or for as many as the cap allows."""
        for step in (Step(limit, self.flat),) if self.steps is None else self.steps:
            if (units := min(step.units, limit)) > 0:
                yield units, step.cost
                limit -= units

    def marginal(self, unit: int) -> Fraction:
        """The cost of the given unit, counted from 1. Past the cap it is that of the last step."""
        for step in self.steps or ():
            unit -= step.units
            if unit <= 0:
                return step.cost
        return self.steps[-1].cost if self.steps else self.flat

    def total(self, units: int) -> Fraction:
        """The cost of the first `units` units, those past the cap at the last step's cost."""
        beyond = 0 if self.cap is None else max(0, units - self.cap)
        return sum((count * cost for count, cost in self.runs(units)), beyond * self.marginal(units))
