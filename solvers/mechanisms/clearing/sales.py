"""The seller's side of package prices: no other sale may be more profitable than the one that she makes."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial

from solvers.checks.conditions import Condition
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.seller import Seller
from solvers.mechanisms.clearing.price_set import Rule
from solvers.optimise.program import Exact, ticks
from solvers.optimise.solver import Solver
from solvers.welfare.package_index import PackageIndex

Placed = Mapping[int, int]
"""A sale, as copies by place in the index."""
Change = tuple[tuple[int, int], ...]
"""(place in the index, copies more or fewer), in order."""

MOST_SALES = 200
_MOST_TRIALS = 100_000


class Sales:
    """Her objections to prices: listed if her sales are few, and otherwise found by a solver as needed."""

    def __init__(
        self,
        market: Market,
        offered: PackageIndex,
        sold: Sequence[Bundle],
        scale: int,
        control: Control,
        earlier: "Sales | None" = None,
    ) -> None:
        """`earlier` is of a market with the same packages and supply."""
        self._offered, self._scale, self._control = offered, scale, control
        self._seller = seller = Seller(market)
        self._sale = Counter(offered.places[package] for package in sold)
        self._cost = ticks(seller.cost(Counter(sold)), scale)
        self._moves = moves = _Moves(market, seller, offered, self._sale, scale, control)
        self._rivals: dict[Change, Placed] = {}
        self.floors = list(map(moves.cost_alone, range(len(offered.packages))))
        self.sellable = list(map(moves.can_sell_alone, range(len(offered.packages))))
        self._changes: list[Change]
        self.complete: bool
        """Whether prices that keep the listed rules leave her no objection."""
        if earlier and earlier._moves.shape == moves.shape:
            self._changes, self.complete = earlier._changes, earlier.complete
        elif (every := moves.every_change()) is not None:
            self._changes, self.complete = every, True
        else:
            self._changes, self.complete = list(moves.small_changes()), False
        self.listed = self._rules(self._changes)

    def objections(self, prices: Sequence[Exact]) -> list[Rule]:
        """Rules against sales that would earn her more at these prices, in ticks, if there are any."""
        places = self._offered.places
        above_cost = (
            place for place in self._offered.holding(Bundle()) if prices[place] > self.floors[place]
        )
        program, packages = self._seller.sale_program(
            {self._offered.packages[place]: Fraction(prices[place], self._scale) for place in above_cost}
        )
        profit = sum(prices[place] * copies for place, copies in self._sale.items()) - self._cost
        sold_before = set(self._sale).union(*self._rivals.values())
        untried = {copies for copies, package in packages.items() if places[package] not in sold_before}
        likely = set(range(len(program.objective))) - untried
        sales = (
            {places[package]: int(values[copies]) for copies, package in packages.items() if values[copies]}
            for values in Solver(program, self._control).some_above(Fraction(profit, self._scale), likely)
        )
        return self.against(sales)

    def against(self, sales: Iterable[Placed]) -> list[Rule]:
        """A rule against each of these other sales that she could make."""
        changes = {self._moves.change_to(sale): sale for sale in sales}
        self._rivals.update(changes)
        return self._rules(changes)

    def rivals(self, rules: Collection[Change]) -> list[Placed]:
        """The sales that the rules with these terms were made `against`."""
        return [sale for change, sale in self._rivals.items() if change in rules]

    def _rules(self, changes: Iterable[Change]) -> list[Rule]:
        costed = ((change, self._moves.extra_cost(change)) for change in changes if change)
        return [
            Rule(change, cost, partial(self._condition, change))
            for change, cost in costed
            if cost is not None
        ]

    def _condition(self, change: Change) -> Condition:
        packages = self._offered.packages
        drops = {packages[place]: -copies for place, copies in change if copies < 0}
        return Condition("seller", drops, {packages[place]: copies for place, copies in change if copies > 0})


class _Moves:
    """Changes to one sale, and what they add to its cost."""

    def __init__(
        self,
        market: Market,
        seller: Seller,
        offered: PackageIndex,
        sale: Placed,
        scale: int,
        control: Control,
    ) -> None:
        self._sale, self._control = sale, control
        self._packages, self._within = offered.packages, offered.holding(Bundle())
        costs = [curve.cost for curve in seller.curves]
        self._costly = [any(cost.amounts) for cost in costs]
        self._caps = [curve.limit for curve in seller.curves]
        self._draws = [list(seller.draws(package).items()) for package in offered.packages]
        self.shape = sale, self._caps, self._draws
        """All that decides which changes there are."""
        self._used = [0] * len(self._caps)
        for place, copies in sale.items():
            for curve, count in self._draws[place]:
                self._used[curve] += copies * count
        self._total = cache(lambda curve, steps: ticks(costs[curve].total(steps), scale))
        # Each package's goods as the digits of one number, in a base at which no sum of two carries.
        base = 2 * max(market.supply.values(), default=0) + 1
        self._codes = {
            place: sum(units * base ** market.order[good] for good, units in offered.packages[place].items())
            for place in self._within
        }

    def cost_alone(self, place: int) -> int:
        return sum(self._total(curve, count) for curve, count in self._draws[place] if self._costly[curve])

    def can_sell_alone(self, place: int) -> bool:
        return place in self._codes and all(count <= self._caps[curve] for curve, count in self._draws[place])

    def extra_cost(self, change: Change) -> int | None:
        """In ticks; None if the seller cannot make the changed sale."""
        shifts: dict[int, int] = {}
        for place, copies in change:
            for curve, count in self._draws[place]:
                shifts[curve] = shifts.get(curve, 0) + copies * count
        total = 0
        for curve, shift in shifts.items():
            used = self._used[curve]
            if used + shift > self._caps[curve]:
                return None
            if shift and self._costly[curve]:
                total += self._total(curve, used + shift) - self._total(curve, used)
        return total

    def change_to(self, other: Placed) -> Change:
        places = sorted({*other, *self._sale})
        return tuple((at, copies) for at in places if (copies := other.get(at, 0) - self._sale.get(at, 0)))

    def every_change(self) -> list[Change] | None:
        """None if there are more than `MOST_SALES` sales."""
        sales: list[tuple[dict[int, int], list[int]]] = [({}, self._caps)]
        for place in self._within:
            draws = self._draws[place]
            # The list grows as it is read, so that a sale with one more copy is itself extended.
            for sale, room in sales:
                if all(count <= room[curve] for curve, count in draws):
                    left = list(room)
                    for curve, count in draws:
                        left[curve] -= count
                    sales.append((sale | {place: sale.get(place, 0) + 1}, left))
                    if len(sales) > MOST_SALES:
                        return None
        return [self.change_to(sale) for sale, _ in sales]

    def small_changes(self) -> Iterator[Change]:
        """One package more, fewer or replaced; and one or two repacked as one or two others.

        They settle most of a price, which a solver's best sale, being many such changes at once, is slow to
        do.
        """
        sold, within = sorted(self._sale), self._within
        yield from (((place, 1),) for place in within)
        yield from (((place, -1),) for place in sold)
        if len(sold) * len(within) > _MOST_TRIALS:
            return
        for gone in sold:
            yield from (tuple(sorted(((gone, -1), (new, 1)))) for new in self._replacing(gone))
        dropped: list[tuple[int, ...]] = [(place,) for place in sold]
        if len(sold) ** 2 * len(within) <= 2 * _MOST_TRIALS:
            pairs = itertools.combinations_with_replacement(sold, 2)
            dropped += [(one, other) for one, other in pairs if one != other or self._sale[one] > 1]
        by_code = {code: place for place, code in self._codes.items()}
        for old in dropped:
            self._control.check()
            goods = sum(self._codes[place] for place in old)
            parts = by_code.keys() & [goods, *(goods - code for code in by_code)]
            for place in sorted(map(by_code.__getitem__, parts)):
                if not (rest := goods - self._codes[place]):
                    yield _change(old, (place,))
                elif by_code[rest] >= place:
                    yield _change(old, (place, by_code[rest]))

    def _replacing(self, sold: int) -> Iterator[int]:
        """The other packages for which there is room once a copy of this one is withdrawn."""
        room = [cap - used for cap, used in zip(self._caps, self._used, strict=True)]
        for curve, count in self._draws[sold]:
            room[curve] += count
        for place in self._within:
            if place != sold and all(count <= room[curve] for curve, count in self._draws[place]):
                yield place


def _change(old: tuple[int, ...], new: tuple[int, ...]) -> Change:
    copies = dict.fromkeys(old + new, 0)
    for place in new:
        copies[place] += 1
    for place in old:
        copies[place] -= 1
    return tuple(sorted(pair for pair in copies.items() if pair[1]))
