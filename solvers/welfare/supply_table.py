"""The welfare problem of a small supply, by dynamic programming over every quantity that could be sold.

It answers in microseconds what takes a program milliseconds, which matters to a study of many draws. It has
no rule for ties, and says when it meets one.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from typing import NamedTuple

import numpy as np

from solvers.control import Control
from solvers.market import NOTHING, Bidder, Bundle, Market
from solvers.market.caps import limits_of
from solvers.market.languages.base import PackageBid
from solvers.market.package_conversion import to_packages
from solvers.market.seller import Seller
from solvers.money import ZERO, common_scale
from solvers.optimise.program import ticks
from solvers.optimise.whole import Whole
from solvers.outcome import Award

MOST_SALES = 4096
MOST_CELLS = 3_000_000
"""About ten milliseconds. Package bids do not count: each costs a table less than it would a program."""
_CELLS_PER_AGENT = 10_000
_CELLS_PER_VALUE = 15_000
"""What it takes to value one bundle for a bidder that does not bid in packages."""
_BIDS_AT_ONCE = 128


class Best(NamedTuple):
    """The best allocation in a supply table, and whether any other ties with it."""

    worth: Fraction
    """The welfare, less any fees."""
    awards: tuple[Award, ...]
    agents: tuple[Mapping[int, Bundle], ...]
    """For each bidder, what each of its winning agents takes."""
    unique: bool


class _Sales:
    """Every bundle within a supply, numbered from nothing. One more number stands for all that is not."""

    def __init__(self, supply: Mapping[str, int]) -> None:
        shape = [units + 1 for units in supply.values()]
        self.count = math.prod(shape)
        self.units = dict(zip(supply, np.indices(shape).reshape(len(shape), self.count), strict=True))
        self._strides = {good: math.prod(shape[axis + 1 :]) for axis, good in enumerate(supply)}
        self.before = lru_cache(maxsize=2048)(self._before)

    def _before(self, bundle: Bundle) -> Whole:
        """For each sale, the one that the bundle is added to."""
        numbers = np.arange(self.count + 1) - sum(self._strides[good] * n for good, n in bundle.items())
        numbers[-1] = self.count
        for good, units in bundle.items():
            numbers[:-1][self.units[good] < units] = self.count
        return numbers.astype(np.int16)


@lru_cache(maxsize=2)
def _sales(supply: tuple[tuple[str, int], ...]) -> _Sales:
    return _Sales(dict(supply))


class _Choices(NamedTuple):
    """An agent's bids, after that for nothing."""

    bundles: Sequence[Bundle]
    values: Whole
    rows: Whole
    """Of its bundles, in the table's list of all that are bid on."""


class SupplyTable:
    """A table holds, in ticks, the most that the agents so far would bid for exactly each sale."""

    @staticmethod
    def suits(market: Market) -> bool:
        sales = math.prod(good.supply + 1 for good in market.goods)
        if market.packaging or sales > MOST_SALES:
            return False
        cells = 0
        for bidder in market.bidders:
            bids = bidder.valuation
            if bids.agents is None:
                cells += sales * _CELLS_PER_VALUE * (10 if bids.slow_to_value else 1) * (bids.count or 1)
            elif len(bids.agents) > 1 and limits_of(market, bidder):
                return False
            else:
                cells += _CELLS_PER_AGENT * len(bids.agents)
        return cells <= MOST_CELLS

    def __init__(self, market: Market, control: Control) -> None:
        self._market, self._control = market, control
        self._sales, self._scale = _sales(tuple(market.supply.items())), common_scale(market.amounts())
        self._rows = {NOTHING: 0}
        self._choices = list(map(self._agents, market.bidders))
        self._before = np.array(list(map(self._sales.before, self._rows)))
        self._most = sum(int(agent.values.max()) for agents in self._choices for agent in agents)
        """No bids add up to more."""
        self._costs = self._seller_costs()

    def _agents(self, bidder: Bidder) -> list[_Choices]:
        bids, supply, limits = bidder.valuation, self._market.supply, limits_of(self._market, bidder)
        return [
            self._read(
                [
                    bid
                    for bid in agent
                    if bid.value
                    and bid.bundle <= supply
                    and all(limit.allows(bid.bundle) for limit in limits)
                ]
            )
            for agent in (bids if bids.agents is not None else to_packages(bids, supply)).agents or ()
        ]

    def _read(self, bids: Sequence[PackageBid]) -> _Choices:
        bundles = [NOTHING, *(bid.bundle for bid in bids)]
        values = [0, *(ticks(bid.value, self._scale) for bid in bids)]
        return _Choices(
            bundles,
            np.array(values, _kind(max(values))),
            np.array([self._rows.setdefault(bundle, len(self._rows)) for bundle in bundles]),
        )

    def _seller_costs(self) -> Whole:
        """Of each sale. One that she cannot make, or that no bids could pay for, costs just too much."""
        sales, beyond, curves = self._sales, self._most + 1, Seller(self._market).curves
        costs: Whole = np.zeros(sales.count, _kind(beyond * len(curves)))
        for curve in curves:
            goods = [good for good in curve.goods if good in sales.units]
            most = sum(self._market.supply[good] for good in goods)
            if goods and (curve.limit < most or any(curve.cost.amounts)):
                totals = [0]
                for units, cost in curve.cost.runs(min(curve.limit, most)):
                    start, step = totals[-1], ticks(cost, self._scale)
                    totals += (min(start + step * unit, beyond) for unit in range(1, units + 1))
                totals += [beyond] * (most + 1 - len(totals))
                costs += np.array(totals, costs.dtype)[sum(sales.units[good] for good in goods)]
        return np.minimum(costs, beyond)

    def best(self, *, absent: int | None = None, fees: Mapping[int, Fraction] | None = None) -> Best:
        """Without the absent bidder, and less the fee of each bidder who wins anything."""
        finer = common_scale(fee * self._scale for fee in fees.values()) if fees else 1
        if fees:
            charges = {bidder: ticks(fee, self._scale * finer) for bidder, fee in fees.items()}
            tables = self._extended([[self._empty(finer)]], finer, charges)
        elif absent is None:
            tables = self._everyone
        else:
            tables = self._extended([*self._everyone[: absent + 1], [self._everyone[absent][-1]]])
        last = tables[-1][-1][:-1]
        worths = last - self._costs.astype(last.dtype) * finer
        sale = int(worths.argmax())
        awards, agents, unique = self._traced(tables, sale, finer)
        unique = unique and np.count_nonzero(worths == worths[sale]) == 1
        return Best(Fraction(int(worths[sale]), self._scale * finer), awards, agents, unique)

    @cached_property
    def _everyone(self) -> list[list[Whole]]:
        return self._extended([[self._empty(1)]])

    def _empty(self, finer: int) -> Whole:
        """Only nothing can be sold. Every other sale is worth less than any bids could make up."""
        lack = (self._most + 1) * finer
        table: Whole = np.full(self._sales.count + 1, -lack, _kind(lack))
        table[0] = 0
        return table

    def _extended(
        self, tables: list[list[Whole]], finer: int = 1, fees: Mapping[int, int] | None = None
    ) -> list[list[Whole]]:
        """With a list for each further bidder: the table before it, after each agent, and after its fee."""
        for bidder in range(len(tables) - 1, len(self._choices)):
            self._control.check()
            own = [tables[-1][-1]]
            for choices in self._choices[bidder]:
                own.append(reduce(np.maximum, self._offers(own[-1], choices, finer)))
            fee = fees.get(bidder) if fees else None
            tables.append([*own, np.maximum(own[0], own[-1] - fee) if fee else own[-1]])
        return tables

    def _offers(self, table: Whole, choices: _Choices, finer: int) -> Iterator[Whole]:
        """The table with the agent's best bid for each sale, from one batch of its bids at a time."""
        values = choices.values.astype(table.dtype, copy=False) * finer
        for start in range(0, len(values), _BIDS_AT_ONCE):
            offers = table.take(self._before.take(choices.rows[start : start + _BIDS_AT_ONCE], axis=0))
            offers += values[start : start + _BIDS_AT_ONCE, None]
            yield offers.max(axis=0)

    def _traced(
        self, tables: list[list[Whole]], sale: int, finer: int
    ) -> tuple[tuple[Award, ...], tuple[dict[int, Bundle], ...], bool]:
        """Who makes up the sale, from the last bidder back, and whether nobody else could."""
        awards, agents, unique = [], [], True
        for index in reversed(range(len(self._choices))):
            bidder, own, won, value = self._market.bidders[index], tables[index + 1], dict[int, Bundle](), 0
            # An absent bidder has one table. One whose fee takes all that it adds stays out.
            if len(own) > 1 and (own[-1] is own[-2] or own[-1][sale] > own[0][sale]):
                for agent in reversed(range(len(self._choices[index]))):
                    bundles, values, rows = self._choices[index][agent]
                    before = self._before[rows, sale]
                    offers = own[agent][before] + values.astype(own[0].dtype, copy=False) * finer
                    choice, *others = np.flatnonzero(offers == own[agent + 1][sale]).tolist()
                    unique, sale = unique and not others, int(before[choice])
                    if choice:
                        won, value = {agent: bundles[choice], **won}, value + int(values[choice])
            worth = Fraction(value, self._scale) if value else ZERO
            awards.append(Award(bidder.name, tuple(won.values()), worth, seller=bidder.seller))
            agents.append(won if bidder.valuation.agents is not None else {})
        return tuple(awards[::-1]), tuple(agents[::-1]), unique


def _kind(largest: int) -> type:
    """A type with room to add a few numbers of this size."""
    return np.int64 if largest < 2**60 else object
