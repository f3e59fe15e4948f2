"""What every bid language provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from solvers.market.bundle import NOTHING, Bundle
from solvers.market.fields import Field
from solvers.market.languages.chance import Draw, Shake
from solvers.market.languages.marks import Axes, Mark
from solvers.market.problem import Path, Problem
from solvers.market.record import Record
from solvers.market.rules import Strategy
from solvers.market.tuples import put_number
from solvers.money import ZERO, show_money
from solvers.optimise.program import Exact, Program

if TYPE_CHECKING:
    from solvers.market.languages.dots import Dots

Supplies = Mapping[str, int]
"""Every good's supply, even if it is 0, in the market's order."""

Prices = Mapping[str, Fraction]
"""One price per good, none negative."""

Revalue = Callable[[Fraction], Fraction]
Reprice = Callable[[Fraction, Bundle], Fraction]
"""From an amount and the goods that it is for, which are none if it is for no particular good."""


Cell = str | int | Fraction | Bundle | None

Listing = tuple[tuple[str, ...], Iterable[tuple[Cell, ...]]]
"""A table's columns and rows."""


@dataclass(frozen=True)
class PackageBid(Record):
    """An offer of `value` for the whole of `bundle`."""

    bundle: Bundle
    value: Fraction


Agent = tuple[PackageBid, ...]
"""Bids of which at most one wins."""


BidKey = tuple[Hashable, Hashable]
"""What a bid is known by through any change of price, or "" if nothing; and the rest of it."""


class BidNumber(NamedTuple):
    """One number in a bidder's bids."""

    path: Path
    """Within the bidder, by the project file's keys."""
    label: str
    value: Fraction | int
    """Money is a `Fraction`, and a quantity an `int` if it is whole."""
    stated: bool = True
    """False for one that the bidder leaves out, such as a budget. `value` then has the same effect."""


class Demand(NamedTuple):
    """A best bundle at some prices, and its value."""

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
    """A bidder's bids: immutable, and possibly invalid. The economics presumes that it has no problems.

    A language is a frozen dataclass that gives the abstract methods and is listed in `LANGUAGES`. Every other
    method has a default that is right for any language, and is overridden to be quicker or to say more.
    """

    language: ClassVar[str]
    """Its name in the project file."""
    title: ClassVar[str]
    summary: ClassVar[str]
    quasilinear: ClassVar[bool] = True
    held_to_supply: ClassVar[bool] = True
    """Whether it chooses among the bundles within the supply. Otherwise it may ask for more than there is."""
    goods_needed: ClassVar[int | None] = None
    """The number of goods that its market must have, if that is fixed."""
    draw_settings: ClassVar[tuple[str, ...]] = ()
    """Those of a `Draw`'s `bids`, `synergy`, `negative` and `budget` that `random` heeds."""

    # Economics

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

    def reach(self, supply: Bundle) -> Bundle:
        """The supply, with more of a good of which it may ask for more. Agents count one at a time."""
        return supply

    # The rules of a sale. None means that the language cannot say the result.

    def shaded(self, strategy: Strategy) -> Self | None:
        """The bids under a strategy that has no budget."""
        if self.sums_bids:
            return self.repriced(lambda amount, goods: strategy.bid(amount, goods.size))
        return None if strategy.deduction else self.revalued(lambda amount: amount * strategy.factor)

    @property
    def sums_bids(self) -> bool:
        """Whether a bundle's value is the best sum of some amounts, each for the goods that it takes."""
        return False

    def budgeted(self, budget: Fraction) -> Self | None:
        """The bids with no bundle worth more than this."""
        return None

    def mirrored(self, ceilings: Prices) -> Self | None:
        """Offers to supply, as bids of what each saves on the ceilings of its goods."""
        return None

    # The project file

    @classmethod
    @abstractmethod
    def read(cls, bidder: Field) -> Self:
        """From its keys in the bidder's object. Only their shape is checked."""

    @abstractmethod
    def written(self) -> dict[str, Any]:
        """Every one of its keys, with None for one that is left out."""

    # Structure that an algorithm or a theorem can use

    @property
    def agents(self) -> tuple[Agent, ...] | None:
        """The agents of a bidder that names the packages that it wants. None if it values every bundle."""
        return None

    def menus(self, bundles: Iterable[Bundle]) -> tuple[Agent, ...]:
        """Its agents, or else one agent that bids its value on each of these bundles."""
        if self.agents is not None:
            return self.agents
        return (tuple(PackageBid(bundle, self.value(bundle)) for bundle in bundles),)

    def utility_scale(self, bundle: Bundle) -> Fraction:
        """The d for which a bundle on its `menus` has utility (value − price) / d: 1 if it is quasilinear."""
        return Fraction(1)

    def complements(self) -> str | None:
        """For a bidder that is not quasilinear: why it is not gross substitutes, if it is not."""
        return None

    @property
    def marginals(self) -> tuple[Fraction, ...] | None:
        """What each further unit adds, for a bidder to which all goods are alike. None for any other."""
        return None

    def as_dots(self, supplies: Supplies) -> "Dots | None":
        """Product-mix bids with the same demand, if they can be written down without a search."""
        return None

    @property
    def rigid(self) -> bool:
        """Whether its amounts must stay in proportion, so that rounding or moving one makes it invalid."""
        return False

    @property
    def slow_to_value(self) -> bool:
        """Whether each bundle's value takes an optimisation."""
        return False

    def highest_bid(self, *, per_unit: bool = False) -> Fraction:
        """Its largest amount of money. `per_unit` shares a bid on a package among the package's units."""
        return max(self.amounts(), default=ZERO)

    def adds_up(self, supply: Bundle) -> bool:
        """Whether each unit of a good is known to add the same, whatever else is held."""
        return False

    def why_exchangeable(self, supply: Bundle) -> str | None:
        """Why the bids are a case of Milgrom's assignment messages, if their form shows it."""
        return None

    def why_substitutes(self, supply: Bundle) -> str | None:
        """Why the bidder is strong substitutes, if the form of its bids shows it."""
        return self.why_exchangeable(supply)

    def why_submodular(self, supply: Bundle) -> str | None:
        return self.why_substitutes(supply)

    def why_superadditive(self, supply: Bundle) -> str | None:
        return "Its values simply add up." if self.adds_up(supply) else None

    def linked_goods(self, supply: Bundle) -> Iterable[Collection[str]]:
        """Sets of goods that it values together. Sets that do not meet add up; other goods are worthless."""
        return [supply]

    def good_kinds(self, supply: Bundle) -> Iterable[Hashable]:
        """For each good a token, which is the same for goods whose units the bidder does not tell apart."""
        valued = {good for goods in self.linked_goods(supply) for good in goods}
        return (good if good in valued else None for good in supply)

    # Its numbers, for forms, sweeps, differences and reports

    @abstractmethod
    def numbers(self, supplies: Supplies) -> Iterable[BidNumber]:
        """Every amount and quantity that could be changed."""

    def number_at(self, supplies: Supplies, path: Path) -> BidNumber | None:
        return next((number for number in self.numbers(supplies) if number.path == path), None)

    def with_number(self, path: Path, value: Fraction) -> Self:
        """With one of its `numbers` changed. By default the path is one of attributes and indices."""
        changed: Self = put_number(self, path, value)
        return changed

    def facts(self, supplies: Supplies) -> Iterable[tuple[str, Cell]]:
        """Everything in which two bidders of this language can differ, under labels that survive an edit."""
        return ((number.label, number.value) for number in self.numbers(supplies) if number.stated)

    @property
    def decimals(self) -> int:
        """The decimal places in which it quotes prices of single units, if it does."""
        return 0

    @property
    def count(self) -> int | None:
        """How many bids it lists, each a row of its `listing`. None if it is no list, and takes one row."""
        return None

    def bid_keys(self, other: "Valuation") -> tuple[list[BidKey], list[BidKey]] | None:
        """Its bids and the other's, as keys that are equal where they are. None unless they can be `mixed`.

        With these a scenario can have one bid of its own and share the rest.
        """
        return None

    def mixed(self, other: Self, rows: Sequence[int]) -> Self:
        """A list of these rows, counted through its own bids and then the other's."""
        raise NotImplementedError

    @classmethod
    def listing(cls, bidders: Sequence[tuple[str, Self]], supplies: Supplies) -> Listing:
        """One table of these named bidders' bids, for a reader. Rows are made as they are asked for."""
        stated = (
            (name, [(number.label, number.value) for number in bids.numbers(supplies) if number.stated])
            for name, bids in bidders
        )
        return ("Bidder", "Bids"), ((name, spell_amounts(numbers)) for name, numbers in stated)

    # Experiments

    @classmethod
    @abstractmethod
    def random(cls, draw: Draw) -> Self:
        """Valid bids on the draw's goods."""

    def shaken(self, shake: Shake) -> Self:
        """Valid bids near these, of the same kind."""
        return self.revalued(shake)

    def typical_amounts(self) -> list[Fraction]:
        """Some of its amounts, by which to judge their size."""
        return list(map(abs, self.amounts()))

    def simpler(self) -> Iterable[Self]:
        """The bids with some part left out, boldest first, for shrinking a market."""
        return ()

    # Diagrams

    def marks(self, axes: Axes) -> Iterable[Mark]:
        """Its points in the plane. By default one, at its values for each axis alone."""
        return [Mark((0,), self.value(axes.x), self.value(axes.y))] if axes.goods else []

    def mark_at(self, axes: Axes, row: int) -> Mark | None:
        return next((mark for mark in self.marks(axes) if row in mark.rows), None)

    def moved(self, axes: Axes, mark: Mark, x: Fraction, y: Fraction) -> Self:
        """With the mark as near to the point as it can go."""
        across, up = axes.goods
        return self.with_value(across, mark.rows, max(x, ZERO)).with_value(up, mark.rows, max(y, ZERO))

    def with_value(self, good: str, rows: Sequence[int], value: Fraction) -> Self:
        """With the value that a mark's rows put on the good changed, if one number holds it."""
        return self

    def row_after(self, rows: Sequence[int], after: Self) -> int:
        """Where these rows begin in the bids that moving them gave."""
        return rows[0]

    def added(self, values: Mapping[Bundle, Fraction]) -> tuple[Self, int] | None:
        """With a new bid of these positive values, and its row. None if the language has no such bid."""
        return None

    def removed(self, rows: Collection[int]) -> Self | None:
        """Without these rows. None if the language has no rows to remove."""
        return None

    # Edits

    @abstractmethod
    def revalued(self, change: Revalue) -> Self:
        """The same bids with each amount of money changed."""

    def repriced(self, change: Reprice) -> Self:
        """Like `revalued`, with each amount's goods."""
        return self.revalued(lambda amount: change(amount, NOTHING))

    @abstractmethod
    def renamed(self, old: str, new: str) -> Self: ...

    @abstractmethod
    def without(self, good: str) -> Self:
        """The bids that remain when the good leaves the market."""

    @property
    def labels(self) -> Sequence[str]:
        """The references of its bids, by which a note might point to one."""
        return ()

    def unlabelled(self) -> Self:
        """The same bids with none of their bidder's own words."""
        return self

    def on_goods(self, names: tuple[str, ...]) -> Self:
        """The same bids in a market with these goods, for a language with `goods_needed`.

        Such a language may refer to goods by position, and every `Market` tells it which they are.
        """
        return self


def spell_amounts(pairs: Iterable[tuple[str, int | Fraction]]) -> str:
    """ "A at 4; B at 5"."""
    return "; ".join(f"{name} at {show_money(amount)}" for name, amount in pairs)
