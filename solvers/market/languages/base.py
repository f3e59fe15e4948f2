"""What every bid language provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar, NamedTuple, Self

from solvers.market.bundle import Bundle
from solvers.market.problem import Problem
from solvers.optimise.program import Exact, Program

Prices = Mapping[str, Fraction]
"""One price per good, none negative."""

Revalue = Callable[[Fraction], Fraction]


class Demand(NamedTuple):
    bundle: Bundle
    value: Fraction


class Exchange(NamedTuple):
    """One unit given up, one taken, or both, and what that adds to the bidder's value."""

    gives: str | None
    takes: str | None
    gain: Fraction


@dataclass
class Formulation:
    """How to read a bidder's winnings from the variables that it added to a welfare program."""

    units: dict[str, dict[int, int]] = field(default_factory=dict)
    """For each good, the units won as {variable: coefficient}."""
    packages: dict[int, tuple[int, Bundle]] = field(default_factory=dict)
    """For package bids only: the agent and the package behind each variable."""

    def take(self, variable: int, good: str, units: int = 1) -> None:
        self.units.setdefault(good, {})[variable] = units

    def agents(self, values: Sequence[Exact]) -> dict[int, Bundle]:
        """The package that each winning agent takes."""
        return dict(won for variable, won in self.packages.items() if values[variable])

    def bundles(self, values: Sequence[Exact]) -> tuple[Bundle, ...]:
        """One for each winning agent, or one in all for a language without agents."""
        if self.packages:
            return tuple(self.agents(values).values())
        goods = Bundle(
            (good, int(sum(values[variable] * units for variable, units in terms.items())))
            for good, terms in self.units.items()
        )
        return (goods,) if goods else ()


class Valuation(ABC):
    """A bidder's bids: immutable, and possibly invalid. The economics presumes that it has no problems."""

    language: ClassVar[str]
    """Its name in the project file."""
    title: ClassVar[str]
    summary: ClassVar[str]
    quasilinear: ClassVar[bool] = True

    @abstractmethod
    def value(self, bundle: Bundle) -> Fraction:
        """What the goods are worth together, with free disposal."""

    def value_of(self, packages: Sequence[Bundle]) -> Fraction:
        """What the packages are worth when none may be split between agents."""
        return self.value(Bundle.total(packages))

    def exchanges(self, held: Bundle, supply: Bundle) -> Iterable[Exchange] | None:
        """Exchanges such that, at prices at which none of them pays, no bundle is better than the one held.

        Strong substitutes have such a list (Fichtl 2023, section 2.4). None for a bidder that gives none.
        """
        return None

    @abstractmethod
    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        """One best bundle at item prices, with no unit that the bidder would as soon leave.

        It fits the supply, except that dot bids and agents are not held to the supply together.
        """

    def surplus(self, prices: Prices, supply: Bundle) -> Fraction:
        """The indirect utility u(p)."""
        bundle, value = self.demand(prices, supply)
        return value - bundle.price(prices)

    @abstractmethod
    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        """Add variables, rows and value to a welfare program, without listing bundles."""

    @abstractmethod
    def problems(self, supplies: Mapping[str, int]) -> Iterable[Problem]:
        """Problems given every good's supply, with paths and places relative to the bidder."""

    @abstractmethod
    def amounts(self) -> Iterable[Fraction]:
        """Money of which every value is a whole combination."""

    @abstractmethod
    def revalued(self, change: Revalue) -> Self:
        """The same bids with each amount of money changed."""

    @abstractmethod
    def renamed(self, old: str, new: str) -> Self: ...

    @abstractmethod
    def without(self, good: str) -> Self:
        """The bids that remain when the good leaves the market."""

    def on_goods(self, names: tuple[str, ...]) -> Self:
        """The same bids in a market with these goods, for a language that refers to goods by position."""
        return self


@dataclass(frozen=True)
class GoodValues(Valuation):
    """The part that the languages with one value per good share."""

    values: tuple[tuple[str, Fraction], ...] = ()

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        for good, value in self.values:
            if fault := good_fault(good, supplies) or value_fault(value):
                yield Problem(("values", good), f"value of {good}", fault)

    def amounts(self) -> Iterable[Fraction]:
        return [value for _, value in self.values]

    def revalued(self, change: Revalue) -> Self:
        return replace(self, values=tuple((good, change(value)) for good, value in self.values))

    def renamed(self, old: str, new: str) -> Self:
        if old == new or old not in dict(self.values):
            return self
        kept = ((good, value) for good, value in self.values if good != new)
        return replace(self, values=tuple((new if good == old else good, value) for good, value in kept))

    def without(self, good: str) -> Self:
        return replace(self, values=tuple(pair for pair in self.values if pair[0] != good))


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
