"""What the studies return to a script or a notebook."""

import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from solvers.errors import InputError, located
from solvers.market import Market
from solvers.market.notebook import html_table
from solvers.mechanisms.wording import counted
from solvers.money import parse_whole
from solvers.outcome import Outcome
from solvers.studies.simulation import Simulation

Record = dict[str, str | int | float | bool | None]


@dataclass(frozen=True, repr=False)
class Study:
    """What a study found. It iterates over its records, so `pandas.DataFrame(study)` is its table."""

    verdict: str
    """The result in a few sentences."""
    records: list[Record]
    """Flat dicts with the same keys. Amounts are floats, and None is a figure that is not defined."""
    warnings: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)

    def __len__(self) -> int:
        return len(self.records)

    def __repr__(self) -> str:
        return f"<Study of {counted(len(self), 'record')}: {self.verdict}>"

    def _repr_html_(self) -> str:
        rows = [["" if cell is None else str(cell) for cell in record.values()] for record in self]
        opening = "".join(f"<p>{html.escape(text)}</p>" for text in (self.verdict, *self.warnings))
        return opening + html_table(list(next(iter(self), ())), rows)


@dataclass(frozen=True, repr=False, kw_only=True)
class Compared(Study):
    """The result of `compare` or `compare_scenarios`."""

    outcomes: Mapping[str, Outcome]
    """Each mechanism's or scenario's whole, exact result."""
    refusals: Mapping[str, str]
    """Why each of the others does not apply."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Simulated(Study):
    """The result of `simulate`."""

    summary: Mapping[str, Any]
    """Means, paired differences and findings with their 95% intervals, by the keys of `simulate --json`."""
    _simulation: Simulation = field(compare=False)

    def market(self, number: int) -> Market:
        """The market that the records give this number, drawn again."""
        with located("market"):
            index = parse_whole(number) - 1
        if index not in range(self._simulation.runs):
            raise InputError(f"there is no market {number}; they go from 1 to {self._simulation.runs:,}")
        return self._simulation.market(index)


@dataclass(frozen=True, repr=False, kw_only=True)
class Adapted(Study):
    """The result of `equilibrium`."""

    summary: Mapping[str, Mapping[str, Any]]
    """Each mechanism's object of `equilibrium --json`."""
    markets: Mapping[str, Market]
    """For each mechanism that settled, the market with its bidders on their strategies."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Diagnosed(Study):
    """The result of `diagnose`."""

    clears: Mapping[str, bool | None]
    """Whether "Item prices", "Package prices" and "Bundling" can clear the market; None if not known."""
    best_welfare: Fraction | None
