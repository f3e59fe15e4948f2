"""Welfare by trying every sale, with no solver: the independent witness for small markets."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from solvers.market import Bidder, Bundle, Cost, Market
from solvers.market.languages import Dots, Packages
from solvers.market.languages.packages import agent_value
from solvers.market.offer import bundle_count, offered_packages
from solvers.market.package_conversion import bundle_values
from solvers.market.seller import Seller
from solvers.money import common_scale

MOST_STEPS = 60_000
"""About ten milliseconds, so that checking never holds up a live edit."""
LIMIT = f"Too large to try every allocation, which is limited to {MOST_STEPS:,} steps."
_STEPS_PER_AMOUNT = 25
_AMOUNTS_PER_DOT = 20

Menu = Sequence[tuple[Bundle, Fraction]]
"""Packages with their values, of which one agent takes at most one."""


class TooLarge(Exception):
    """The enumeration would take more than `MOST_STEPS`."""


class Enumeration:
    """A dynamic programme over what a sale uses up: units of each good and in all, and steps at each node.

    Those counts are packed into one whole number. Each starts so far below a spare bit that passing its limit
    sets the bit.
    """

    def __init__(self, market: Market, other_amounts: Iterable[Fraction] = ()) -> None:
        self._market, self._steps = market, 0
        self._spend(_STEPS_PER_AMOUNT * sum(map(self._size_of, market.bidders)))
        self._offered = offered_packages(market) if market.packaging and market.bidders else []
        bids = sum(self._size_of(one) for one in market.bidders if isinstance(one.valuation, Packages))
        self._spend(5 * len(self._offered) * bids)
        self._scale = common_scale([*market.amounts(), *other_amounts])
        self._seller = Seller(market)
        everything = market.supply.size
        counters: list[tuple[str | Bundle | None, int | None, Cost]] = [(None, market.capacity, Cost())]
        counters += [(good.name, good.supply, good.cost) for good in market.goods]
        counters += [(node.bundle, node.cost.cap, node.cost) for node in market.packaging]
        self._width = width = everything.bit_length() + 1
        self._shifts = {key: index * width for index, (key, _, _) in enumerate(counters)}
        self._costly = [(self._shifts[key], cost) for key, _, cost in counters if any(cost.amounts)]
        self._spare = sum(1 << (shift + width - 1) for shift in self._shifts.values())
        self._empty = self._spare - sum(
            (1 + (everything if limit is None else min(limit, everything))) << self._shifts[key]
            for key, limit, _ in counters
        )
        self._costs: dict[int, int] = {}
        self._step_costs: dict[tuple[int, int], int] = {}
        self._choices = [[self._packed(menu) for menu in self._menus_of(one)] for one in market.bidders]

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise TooLarge

    def _size_of(self, bidder: Bidder) -> int:
        """Roughly how many amounts must be read to list its choices."""
        bids = bidder.valuation
        if isinstance(bids, Packages):
            return sum(map(len, bids.agents))
        dots = bids.count * _AMOUNTS_PER_DOT if isinstance(bids, Dots) else 0
        return bundle_count(self._market.supply) * (dots + len([0, *bids.amounts()]))

    def _menus_of(self, bidder: Bidder) -> list[Menu]:
        bids = bidder.valuation
        if not isinstance(bids, Packages):
            return [list(bundle_values(bids, self._market.supply).items())]
        if not self._market.packaging:
            return [[(bid.bundle, bid.value) for bid in agent] for agent in bids.agents]
        return [
            [(package, agent_value(agent, package)) for package in self._offered] for agent in bids.agents
        ]

    def _packed(self, menu: Menu) -> list[tuple[int, int]]:
        shifts, choices = self._shifts, []
        for package, value in menu:
            if value and package <= self._market.supply:
                units = sum(count << shifts[good] for good, count in package.items())
                steps = sum(1 << shifts[node] for node in self._seller.reach(package))
                choices.append((package.size + units + steps, self._ticks(value)))
        return choices

    def _ticks(self, money: Fraction) -> int:
        return money.numerator * (self._scale // money.denominator)

    def best(self, fees: Mapping[int, Fraction] | None = None, absent: int | None = None) -> Fraction:
        """The most welfare without the absent bidder, less the fee of each bidder who takes part."""
        table = {self._empty: 0}
        counts = [sum(map(len, agents)) * (index != absent) for index, agents in enumerate(self._choices)]
        left = sum(counts)
        for index, agents in enumerate(self._choices):
            # The table never shrinks, so this much work is certain to follow.
            if self._steps + len(table) * left > MOST_STEPS:
                raise TooLarge
            left -= counts[index]
            if index != absent:
                fee = self._ticks(fees[index]) if fees and index in fees else 0
                joined = {used: worth - fee for used, worth in table.items()} if fee else table
                for choices in agents:
                    joined = self._extended(joined, choices)
                table = (
                    {used: max(worth, table.get(used, worth)) for used, worth in joined.items()}
                    if fee
                    else joined
                )
        return self._best_of(table)

    def best_profit(self, prices: Mapping[Bundle, Fraction]) -> Fraction:
        """The most that the seller can make from any number of copies of each package."""
        table = {self._empty: 0}
        self._spend(_STEPS_PER_AMOUNT * len(prices))
        for choice in self._packed(list(prices.items())):
            while (more := self._extended(table, [choice])) != table:
                table = more
        return self._best_of(table)

    def _extended(self, table: dict[int, int], choices: list[tuple[int, int]]) -> dict[int, int]:
        self._spend(len(table) * len(choices))
        extended, spare = dict(table), self._spare
        for uses, value in choices:
            for used, worth in table.items():
                after = used + uses
                if not after & spare and (after not in extended or extended[after] < worth + value):
                    extended[after] = worth + value
        return extended

    def _best_of(self, table: dict[int, int]) -> Fraction:
        for used in table.keys() - self._costs.keys():
            self._spend(2 * len(self._costly))
            self._costs[used] = sum(self._cost(used - self._empty, *counter) for counter in self._costly)
        return Fraction(max(worth - self._costs[used] for used, worth in table.items()), self._scale)

    def _cost(self, counts: int, shift: int, cost: Cost) -> int:
        key = shift, (counts >> shift) % (1 << self._width)
        if key not in self._step_costs:
            self._spend(_STEPS_PER_AMOUNT)
            self._step_costs[key] = self._ticks(cost.total(key[1]))
        return self._step_costs[key]
