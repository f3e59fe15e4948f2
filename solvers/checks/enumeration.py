"""Welfare by trying every sale, with no solver: the independent witness for small markets."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import product
from typing import Any, Generic, TypeVar

import numpy as np

from solvers.checks.feasibility import cap_fault
from solvers.market import NOTHING, Bidder, Bundle, Market
from solvers.market.languages.packages import agent_value
from solvers.market.offer import bundle_count, offered_packages
from solvers.market.package_conversion import bundle_values
from solvers.market.seller import Curve, Seller
from solvers.money import common_scale
from solvers.optimise.whole import Whole

MOST_STEPS = 60_000
"""About ten milliseconds, so that checking never holds up a live edit."""
LIMIT = f"Too large to try every allocation, which is limited to {MOST_STEPS:,} steps."
_STEPS_PER_AMOUNT = 25
_AMOUNTS_PER_ROW = 20
_STEPS_PER_SLICE, _CELLS_PER_STEP = 20, 100
_MOST_AXES = 32
_UNREACHED = -(2**62)

Menu = Iterable[tuple[Bundle, Fraction]]
"""Packages with their values, of which one agent takes at most one."""
Choices = Sequence[tuple[int, int]]
"""An agent's menu: what each package uses up, as an odometer's reading, and its value in ticks."""
Table = TypeVar("Table")
"""The most value, in whole ticks, for each usage of the seller's curves."""


class TooManySteps(Exception):
    """The enumeration would take more than `MOST_STEPS`."""


class _Budget:
    def __init__(self) -> None:
        self.left = MOST_STEPS

    def expect(self, steps: int) -> None:
        """Give up now if so much work is certain to follow."""
        if steps > self.left:
            raise TooManySteps

    def spend(self, steps: int) -> None:
        self.expect(steps)
        self.left -= steps


class _Odometer:
    """The steps taken on each of the seller's curves, as one whole number, so that two usages add up at once.

    Each curve has its own digits. They start so far below a spare bit that passing its limit sets that bit.
    """

    def __init__(self, curves: Sequence[Curve], most: int) -> None:
        """No curve can be asked for more than `most` steps at a time."""
        self._width = most.bit_length() + 1
        spare = 1 << (self._width - 1)
        self.past_a_limit = self.reading(dict.fromkeys(range(len(curves)), spare))
        self.limits = [min(curve.limit, most) for curve in curves]
        self.start = self.reading({at: spare - 1 - limit for at, limit in enumerate(self.limits)})

    def reading(self, steps: Mapping[int, int]) -> int:
        return sum(count << (curve * self._width) for curve, count in steps.items())

    def steps(self, reading: int, curve: int) -> int:
        return (reading >> (curve * self._width)) % (1 << self._width)


class _Tables(ABC, Generic[Table]):
    """One way to store tables. `costs` gives the ticks for so many steps, on each curve that has a cost."""

    def __init__(
        self, odometer: _Odometer, costs: Mapping[int, Callable[[int], int]], budget: _Budget
    ) -> None:
        self._odometer, self._costs, self._budget = odometer, costs, budget

    @abstractmethod
    def empty(self) -> Table: ...

    @abstractmethod
    def steps_per_choice(self, table: Table) -> int:
        """In extending this table. It is never less for those that follow from it."""

    @abstractmethod
    def extended(self, table: Table, choices: Choices) -> Table:
        """With one more agent, who takes one of these choices or none."""

    @abstractmethod
    def charged(self, without: Table, joined: Table, fee: int) -> Table:
        """The better of doing without a bidder, and of having it join for a fee."""

    @abstractmethod
    def best_of(self, table: Table) -> int:
        """The most value less cost."""


class _Sparse(_Tables[dict[int, int]]):
    """Only the usages that the bids reach: for few bids, on any supply."""

    def empty(self) -> dict[int, int]:
        return {self._odometer.start: 0}

    def steps_per_choice(self, table: dict[int, int]) -> int:
        return len(table)

    def extended(self, table: dict[int, int], choices: Choices) -> dict[int, int]:
        self._budget.spend(len(table) * len(choices))
        extended, past_a_limit = dict(table), self._odometer.past_a_limit
        for uses, value in choices:
            for usage, worth in table.items():
                after = usage + uses
                if not after & past_a_limit and (after not in extended or extended[after] < worth + value):
                    extended[after] = worth + value
        return extended

    def charged(self, without: dict[int, int], joined: dict[int, int], fee: int) -> dict[int, int]:
        return {usage: max(worth - fee, without.get(usage, worth - fee)) for usage, worth in joined.items()}

    def best_of(self, table: dict[int, int]) -> int:
        known, odometer = self._known_costs, self._odometer
        for usage in table.keys() - known.keys():
            self._budget.spend(2 * len(self._costs))
            taken = usage - odometer.start
            known[usage] = sum(cost(odometer.steps(taken, curve)) for curve, cost in self._costs.items())
        return max(worth - known[usage] for usage, worth in table.items())

    @cached_property
    def _known_costs(self) -> dict[int, int]:
        return {}


class _Dense(_Tables[Whole]):
    """Every usage, in an array with an axis for each curve: for many bids on a small supply."""

    def empty(self) -> Whole:
        table = np.full([limit + 1 for limit in self._odometer.limits], _UNREACHED)
        table.flat[0] = 0
        return table

    def steps_per_choice(self, table: Whole) -> int:
        return _STEPS_PER_SLICE + table.size // _CELLS_PER_STEP

    def extended(self, table: Whole, choices: Choices) -> Whole:
        self._budget.spend(self.steps_per_choice(table) * len(choices))
        extended = table.copy()
        for uses, value in choices:
            taken = [(self._odometer.steps(uses, curve), size) for curve, size in enumerate(table.shape)]
            before = table[tuple([slice(max(0, size - steps)) for steps, size in taken])]
            after = extended[tuple([slice(steps, None) for steps, _ in taken])]
            np.maximum(after, before + value, out=after)
        return extended

    def charged(self, without: Whole, joined: Whole, fee: int) -> Whole:
        better: Whole = np.maximum(without, joined - fee)
        return better

    def best_of(self, table: Whole) -> int:
        axes = np.indices(table.shape, sparse=True)
        for curve, cost in self._costs.items():
            table = table - np.array(list(map(cost, range(table.shape[curve]))))[axes[curve]]
        return int(table.max())


class Enumeration:
    """A dynamic programme that adds one agent at a time to a table of what a sale uses up."""

    def __init__(self, market: Market, other_amounts: Iterable[Fraction] = ()) -> None:
        """Any fees or prices that it will be asked about must be among the `other_amounts`."""
        self._market, self._budget = market, _Budget()
        for bidder in market.bidders:
            self._budget.spend(_STEPS_PER_AMOUNT * self._size_of(bidder))
        self._offered = offered_packages(market) if market.packaging and market.bidders else []
        bids = sum(len(agent) for one in market.bidders for agent in one.valuation.agents or ())
        self._budget.spend(5 * len(self._offered) * bids)
        self._amounts = [*market.amounts(), *other_amounts]
        self._scale = common_scale(self._amounts)
        self._seller = seller = Seller(market)
        self._odometer = _Odometer(seller.curves, market.supply.size)
        self._choices = list(map(self._agents_of, market.bidders))
        costs = {at: self._cost_of(one) for at, one in enumerate(seller.curves) if any(one.cost.amounts)}
        kind = _Dense if self._is_dense() else _Sparse
        self._tables: _Tables[Any] = kind(self._odometer, costs, self._budget)

    def best(self, fees: Mapping[int, Fraction] | None = None, absent: int | None = None) -> Fraction:
        """The most welfare without the absent bidder, less the fee of each bidder who takes part."""
        members = [index for index in range(len(self._choices)) if index != absent]
        return self._best_of(self._joined(self._tables.empty(), members, fees or {}))

    def best_without_each(self, absent: Sequence[int | None]) -> list[Fraction]:
        """The most welfare without each of these in turn.

        The economies that lack one half of them share the table of the other half, and so on. Each such
        halving is one more pass over the bids, and is allowed as many steps as the first.
        """

        def without_each(table: object, these: Sequence[int | None]) -> Iterator[Fraction]:
            if len(these) == 1:
                yield self._best_of(table)
                return
            first, second = these[: len(these) // 2], these[len(these) // 2 :]
            for out, present in ((first, second), (second, first)):
                members = [index for index in present if index is not None]
                yield from without_each(self._joined(table, members, {}), out)

        if not absent:
            return []
        others = [index for index in range(len(self._choices)) if index not in absent]
        table = self._joined(self._tables.empty(), others, {})
        self._budget.left += MOST_STEPS * (len(absent) - 1).bit_length()
        return list(without_each(table, absent))

    def best_profit(self, prices: Mapping[Bundle, Fraction]) -> Fraction:
        """The most that the seller can make from any number of copies of each package. It has no bidders."""
        self._budget.spend(_STEPS_PER_AMOUNT * len(prices))
        table, choices = self._tables.empty(), self._choices_in(prices.items())
        for done, choice in enumerate(choices):
            self._budget.expect(len(table) * (len(choices) - done))
            while (more := self._tables.extended(table, [choice])) != table:
                table = more
        return self._best_of(table)

    def _is_dense(self) -> bool:
        """Whether arrays of machine integers would hold the tables, and take fewer steps."""
        limits, menus = self._odometer.limits, [choices for agents in self._choices for choices in agents]
        cells, reached, sparse = math.prod(limit + 1 for limit in limits), 1, 0
        for choices in menus:
            sparse, reached = sparse + reached * len(choices), min(cells, reached * (len(choices) + 1))
        slices = sum(map(len, menus)) * (_STEPS_PER_SLICE + cells // _CELLS_PER_STEP)
        dense = slices + _STEPS_PER_AMOUNT * sum(limits)
        if dense >= min(sparse, self._budget.left) or len(limits) > _MOST_AXES:
            return False
        values = sum(max((value for _, value in choices), default=0) for choices in menus)
        others = self._ticks(max(map(abs, self._amounts))) * (sum(limits) + len(self._choices))
        return values + others < -_UNREACHED // 2

    def _joined(self, table: Any, members: Sequence[int], fees: Mapping[int, Fraction]) -> Any:
        tables = self._tables
        choices_left = sum(len(choices) for index in members for choices in self._choices[index])
        for index in members:
            self._budget.expect(tables.steps_per_choice(table) * choices_left)
            joined = table
            for choices in self._choices[index]:
                joined, choices_left = tables.extended(joined, choices), choices_left - len(choices)
            table = tables.charged(table, joined, self._ticks(fees[index])) if fees.get(index) else joined
        return table

    def _best_of(self, table: object) -> Fraction:
        return Fraction(self._tables.best_of(table), self._scale)

    def _cost_of(self, curve: Curve) -> Callable[[int], int]:
        @cache
        def cost(steps: int) -> int:
            self._budget.spend(_STEPS_PER_AMOUNT)
            return self._ticks(curve.cost.total(steps))

        return cost

    def _size_of(self, bidder: Bidder) -> int:
        """Roughly how many amounts must be read to list its choices."""
        bids = bidder.valuation
        if bids.agents is not None:
            return sum(map(len, bids.agents))
        rows = (bids.count or 0) * _AMOUNTS_PER_ROW
        return bundle_count(self._market.supply) * (rows + len([0, *bids.amounts()]))

    def _agents_of(self, bidder: Bidder) -> list[Choices]:
        """Agents that are under caps together choose as one."""
        market, menus = self._market, self._menus_of(bidder)
        if bidder.seller or not any(cap.covers(bidder.name) for cap in market.caps):
            return list(map(self._choices_in, menus))
        allowed = cache(lambda goods: goods <= market.supply and not cap_fault(market, bidder, goods))
        joint = {(NOTHING, 0): 0}
        for menu in menus:
            offers = [(bid[0], choice) for bid in menu for choice in self._choices_in([bid])]
            self._budget.spend(_STEPS_PER_AMOUNT * len(joint) * len(offers))
            for ((goods, used), worth), (package, (uses, value)) in product(list(joint.items()), offers):
                if allowed((key := (goods + package, used + uses))[0]):
                    joint[key] = max(joint.get(key, 0), worth + value)
        return [[(used, worth) for (_, used), worth in joint.items() if worth]]

    def _menus_of(self, bidder: Bidder) -> list[Menu]:
        agents = bidder.valuation.agents
        if agents is None:
            return [bundle_values(bidder.valuation, self._market.supply).items()]
        if not self._market.packaging:
            return [[(bid.bundle, bid.value) for bid in agent] for agent in agents]
        return [[(package, agent_value(agent, package)) for package in self._offered] for agent in agents]

    def _choices_in(self, menu: Menu) -> Choices:
        """Of the packages that could be sold."""
        return [
            (self._odometer.reading(self._seller.draws(package)), self._ticks(value))
            for package, value in menu
            if value and package <= self._market.supply
        ]

    def _ticks(self, money: Fraction) -> int:
        return money.numerator * (self._scale // money.denominator)
