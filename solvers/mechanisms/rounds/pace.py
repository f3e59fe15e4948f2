"""The increment, the limit on rounds, and the round increment that keeps an auction within that limit."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol, Self, TypeVar

from solvers.checks.buying import Mirrored
from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.seller import Seller
from solvers.mechanisms.entry import Option, Options
from solvers.money import ZERO, common_step, format_money, show_money

MOST_ROUNDS = 50_000
_COMFORTABLE_ROUNDS = 2_000
"""What a round increment aims at."""
_FEW_STEPS = 5
"""Or, if that is more, this many rounds for each price that takes turns."""
_TELLING_STEPS = 10
"""A rehearsal in which some price moves this often is a fair guide to the real auction's length."""

INCREMENT = Option(
    "increment",
    "Increment",
    "How far a price moves in one round. By default, the largest step that keeps the result exact, or a "
    "round one if that would take too many rounds.",
    kind="money",
    positive=True,
)
MAX_ROUNDS = Option(
    "max_rounds",
    "Most rounds",
    f"An auction that would be longer needs a larger increment. By default {MOST_ROUNDS:,}.",
    kind="whole",
    positive=True,
)
START = Option(
    "start",
    "Starting price",
    Mirrored(
        "The cheapest good's price in the first round, if above its cost. From a high start, prices fall.",
        "The clock's {price} in the first round, if below the ceiling. From a low start, they rise.",
    ),
    kind="money",
    default=ZERO,
)


class Overrun(Exception):
    """The auction has passed its limit on rounds."""


class FinishedAuction(Protocol):
    """A finished auction of any kind."""

    @property
    def count(self) -> int:
        """Its rounds."""

    @property
    def travel(self) -> int:
        """About the most increments that any one price moved."""


Auction = TypeVar("Auction", bound=FinishedAuction)


@dataclass(frozen=True)
class Pace:
    """How far prices move in a round, and for how many rounds they may."""

    increment: Fraction
    exact_step: Fraction
    """The largest step that divides every value, cost and starting price."""
    most_rounds: int
    control: Control
    stated: bool
    """Whether the user chose the increment, so that no other may take its place."""
    exact_length: str = ""
    """Where a round increment did take its place: how many rounds the default would have needed."""
    parts: int = 1
    """The stated increment is this many times `increment`, where bids rise by less than was stated."""
    expected: int = 0
    """The rounds that a rehearsal foretold, if one was held."""
    notice: str = ""
    """Said with every report of progress."""

    @classmethod
    def of(cls, market: Market, options: Options, control: Control) -> Self:
        step = common_step([*market.amounts(), options.get("start", ZERO)])
        stated = options["increment"]
        return cls(stated or step, step, options["max_rounds"] or MOST_ROUNDS, control, bool(stated))

    @property
    def exact(self) -> bool:
        return self.exact_step % self.increment == 0

    @property
    def slack(self) -> Fraction:
        """How far from exact the result may be, for each unit."""
        return ZERO if self.exact else self.increment

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.exact:
            return ()
        increment, exact = show_money(self.increment), format_money(self.exact_step)
        approximate = "The result is approximate, and the checks allow for what a step of that size can do."
        if self.stated:
            cause = f"The increment {increment} does not divide every value, cost and starting price"
            return (f"{cause}. {approximate} An increment of {exact} would make it exact.",)
        cause = f"The exact increment, {exact}, would need {self.exact_length} rounds"
        return (f"{cause}, so the auction ran at {increment}. {approximate}",)

    def begin(self, number: int) -> None:
        """Call as each round opens, counting from 1. Raises `Overrun` or `Stopped`."""
        if number > self.most_rounds:
            raise Overrun
        if number % 64 == 1:
            known = number < self.expected
            length = f" of about {_roughly(self.expected)}" if known else ""
            self.control.report(
                f"Round {number:,}{length}{self.notice}", number / self.expected if known else None
            )
        self.control.check()

    def hold(
        self, play: Callable[["Pace"], Auction], span: Fraction, turns: int = 1
    ) -> tuple["Pace", Auction]:
        """Play the auction, and give the pace at which it was played.

        If it would need too many rounds, a round increment takes the place of the default, and is suggested
        in place of a stated one. No price moves further than `span`, and at worst `turns` prices take it in
        turns to do so.
        """
        steps = span // self.increment + 1
        needed = self._rehearse(play, steps) if steps * turns > self.most_rounds else 0
        length = f"about {_roughly(needed)}"
        if needed <= self.most_rounds:
            try:
                return self, play(replace(self, expected=needed))
            except Overrun:
                needed, length = 2 * self.most_rounds, f"more than {self.most_rounds:,}"
        cause = (
            f"At an increment of {show_money(self.increment * self.parts)} the auction would need {length} "
            f"rounds, and the most allowed is {self.most_rounds:,}"
        )
        if self.increment > span:
            raise NotApplicable(f"{cause}. No larger increment would help.")
        larger = self._round_increment(needed, turns)
        if self.stated:
            raise NotApplicable(cause, options={"increment": format_money(larger)})
        coarser = replace(self, increment=larger, parts=1, exact_length=self.exact_length or length)
        return coarser.hold(play, span, turns)

    def _rehearse(self, play: Callable[["Pace"], FinishedAuction], steps: int) -> int:
        """The rounds needed, judged from the same auction at a far larger increment; 0 if they are few."""
        factor = steps // (2 * _TELLING_STEPS)
        rehearsal = replace(self, most_rounds=MOST_ROUNDS, notice=f" of a rehearsal{self.notice}")
        while factor > 1:
            try:
                trial = play(replace(rehearsal, increment=self.increment * factor))
            except Overrun:
                return MOST_ROUNDS * factor
            if trial.travel >= _TELLING_STEPS:
                return trial.count * factor * (trial.travel - 1) // (trial.travel + 1)
            factor = factor * (trial.travel + 1) // (2 * _TELLING_STEPS)
        return 0

    def _round_increment(self, needed: int, turns: int) -> Fraction:
        # Where very many prices take turns, a short auction would leave each too few steps to mean anything.
        aim = Fraction(min(2 * max(_COMFORTABLE_ROUNDS, _FEW_STEPS * turns), self.most_rounds), 2)
        # Any increment that divides the values would be bid in parts again.
        least = 2 * self.exact_step if self.parts > 1 else ZERO
        return tidy_above(max(self.increment * needed / aim, least))


def _roughly(count: int) -> str:
    return f"{round(count, 2 - len(str(count))):,}"


def tidy_above(amount: Fraction, leads: Sequence[Fraction | int] = (1, 2, 5)) -> Fraction:
    """The least of …, 0.5, 1, 2, 5, 10, 20, … that is at least the positive amount."""
    lowest = len(str(amount.numerator)) - len(str(amount.denominator)) - 1
    tidy = (digit * Fraction(10) ** power for power in itertools.count(lowest) for digit in leads)
    return next(candidate for candidate in tidy if candidate >= amount)


def price_ceiling(market: Market) -> Fraction:
    """No unit adds more than this to any bidder's value, and no step or first unit costs the seller more."""
    seller, bids = Seller(market), (bidder.valuation.highest_bid() for bidder in market.bidders)
    return max([*seller.amounts(), *seller.floors.values(), *bids], default=ZERO)
