"""The rules of a sale that stand beside its goods and bids, and the ways in which a bidder may bid."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from solvers.market.bundle import NOTHING, Bundle
from solvers.market.costs import STORED_COST, Cost
from solvers.market.fields import Field
from solvers.market.keyed import Keyed, stored, stored_pairs
from solvers.market.workspace import Settings, read_settings
from solvers.money import ZERO, Quantity

Wins = Literal["highest", "lowest"]


@dataclass(frozen=True)
class Group(Keyed):
    """A supply curve on the total units sold of several goods, which adds to the goods' own.

    Any two groups are nested or disjoint. Past the last step of its `cost` or `reserve` nothing more is sold.

    >>> Group("Total", ["A", "B"], reserve=[(4000, 0), (2000, 3)]).limit
    6000
    """

    name: str = field(default="", metadata=stored(Field.text))
    goods: tuple[str, ...] = field(default=(), metadata=stored(Field.texts))
    cost: Cost = field(default=Cost(), metadata=STORED_COST)
    reserve: Cost | None = field(default=None, metadata=STORED_COST)
    """None for the cost."""

    @property
    def limit(self) -> Quantity | None:
        """The most units that its steps allow; None if it has none."""
        caps = (self.cost.cap, (self.reserve or self.cost).cap)
        return min((cap for cap in caps if cap is not None), default=None)


@dataclass(frozen=True)
class Cap(Keyed):
    """A limit on the weighted units that one bidder wins. It has a `limit` or else a `share`.

    A set-aside is a cap on those who are kept out.

    >>> cap = Cap("Low bands", {"700": 10, "800": 10}, share=0.4, held={"North": 15})
    >>> cap.room("North", {"700": 6, "800": 4})
    Fraction(25, 1)
    """

    name: str = field(default="", metadata=stored(Field.text))
    weights: Bundle = field(default=NOTHING, metadata=stored(Field.quantities))
    """What one unit of each good counts."""
    limit: Fraction | None = field(default=None, metadata=stored(Field.money))
    _: KW_ONLY
    share: Fraction | None = field(default=None, metadata=stored(Field.money))
    """A fraction of the weighted supply."""
    bidders: tuple[str, ...] | None = field(default=None, metadata=stored(Field.texts))
    """None for all. It never holds for the seller."""
    held: Bundle = field(default=NOTHING, metadata=stored(Field.quantities))
    """What each bidder, by name, has already, in the terms of the limit."""

    def covers(self, bidder: str) -> bool:
        return self.bidders is None or bidder in self.bidders

    def counted(self, units: Mapping[str, Quantity]) -> Fraction:
        return Fraction(sum(self.weights[good] * count for good, count in units.items()))

    def most(self, supplies: Mapping[str, Quantity]) -> Fraction:
        """Its limit, or what its share comes to."""
        return (self.share or ZERO) * self.counted(supplies) if self.limit is None else self.limit

    def room(self, bidder: str, supplies: Mapping[str, Quantity]) -> Fraction:
        """What a bidder that it covers may still win."""
        return max(ZERO, self.most(supplies) - self.held[bidder])


@dataclass(frozen=True)
class Strategy(Keyed):
    """How a bidder turns its true values into bids: factor × value − deduction × units, within a budget.

    Where the lowest bid wins, the deduction is added.

    >>> Strategy(factor=0.8, deduction=1).bid(Fraction(10), 2)
    Fraction(6, 1)
    """

    factor: Fraction = field(default=Fraction(1), metadata=stored(Field.money))
    deduction: Fraction = field(default=ZERO, metadata=stored(Field.money))
    budget: Fraction | None = field(default=None, metadata=stored(Field.money))
    least: Fraction = field(default=ZERO, metadata=stored(Field.money))
    """No value is shaded below this, so that a bid can stay in for what nobody else wants."""

    @cached_property
    def sincere(self) -> bool:
        return self.factor == 1 and not self.deduction and self.budget is None

    def bid(self, value: Fraction, units: Quantity) -> Fraction:
        """What it bids for so many units of this value in all, where the highest bid wins."""
        amount: Fraction = self.factor * value - self.deduction * units
        if value >= 0:
            amount = max(amount, min(self.least, value))
        return amount if self.budget is None else min(amount, self.budget)


SINCERE = Strategy()


Quantities = tuple[tuple[str, int], ...]


def _read_quantities(units: Field) -> Quantities:
    return tuple((good, count.whole()) for good, count in units.pairs())


@dataclass(frozen=True)
class Move(Keyed):
    """A bid that a person made in an auction in rounds. One with no quantities is a pass.

    >>> Move(2, {"A": 0}, price=104).quantities
    (('A', 0),)
    """

    round: int | None = field(default=None, metadata=stored(Field.whole))
    """From 1. None for a supplementary bid."""
    quantities: Quantities = field(default=(), metadata=stored_pairs(_read_quantities))
    """By good. Unlike a bundle it keeps a 0, which is a bid to give the good up."""
    price: Fraction | None = field(default=None, metadata=stored(Field.money))
    """What it names, if the round's prices do not say: a price within the round, or a bid's amount."""


@dataclass(frozen=True)
class Seat(Keyed):
    """In this mechanism a person bids for the bidder. Other mechanisms go by its values.

    >>> from solvers import Bidder, Good, Market, Units, solve
    >>> seat = Seat("clock", [Move(1, {"A": 2}), Move(2, {"A": 0}, price=104)])
    >>> bidders = [Bidder("Ash", Units([150, 150])), Bidder("Birch", Units([125, 125]), seats=[seat])]
    >>> [int(award.payment) for award in solve(Market([Good("A", 3, reserve=100)], bidders)).bidders]
    [208, 104]
    """

    mechanism: str = field(metadata=stored(Field.text))
    moves: tuple[Move, ...] = field(default=(), metadata=stored(Move.read_list))
    options: Settings = field(default=(), metadata=stored_pairs(read_settings))
    """The mechanism's, under which the bids were made. Under another step they would be other bids."""
