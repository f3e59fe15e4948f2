"""Other sales that the seller could make, listed without a solver."""

import itertools
from collections.abc import Iterator, Mapping

from solvers.control import Control
from solvers.market import Bundle, Cost, Market
from solvers.market.seller import Seller
from solvers.optimise.program import ticks
from solvers.welfare.shelf import Shelf

Change = tuple[tuple[int, int], ...]
"""(place on the shelf, copies more or fewer), in order."""

MOST_SALES = 200
_MOST_TRIALS = 100_000


class Moves:
    """Changes to one sale, and what they add to its cost. A counter is a good, a node, or the capacity."""

    def __init__(
        self, market: Market, shelf: Shelf, sale: Mapping[int, int], scale: int, control: Control
    ) -> None:
        self._sale, self._scale, self._control = sale, scale, control
        self._packages, self._within = shelf.packages, shelf.holding(Bundle())
        seller, goods = Seller(market), len(market.goods)
        nodes = {node: goods + index for index, node in enumerate(seller.node_costs)}
        self._costs = [*(good.cost for good in market.goods), *seller.node_costs.values(), Cost()]
        caps = [
            *(good.supply for good in market.goods),
            *(cost.cap for cost in seller.node_costs.values()),
            market.capacity,
        ]
        self._caps = [market.supply.size if cap is None else cap for cap in caps]
        self._draws = [
            [
                *((market.order[good], units) for good, units in package.items()),
                *((nodes[node], 1) for node in seller.reach(package)),
                (len(caps) - 1, package.size),
            ]
            for package in shelf.packages
        ]
        self._used = [0] * len(caps)
        for place, copies in sale.items():
            for counter, count in self._draws[place]:
                self._used[counter] += copies * count
        self._extras: dict[tuple[int, int], int] = {}
        # Each package's goods as the digits of one number, in a base at which no sum of two carries.
        base = 2 * max(market.supply.values(), default=0) + 1
        self._codes = {
            place: sum(units * base ** market.order[good] for good, units in shelf.packages[place].items())
            for place in self._within
        }

    def extra_cost(self, change: Change) -> int | None:
        """In ticks; None if the seller cannot make the changed sale."""
        shifts: dict[int, int] = {}
        for place, copies in change:
            for counter, count in self._draws[place]:
                shifts[counter] = shifts.get(counter, 0) + copies * count
        total = 0
        for key in shifts.items():
            counter, shift = key
            if self._used[counter] + shift > self._caps[counter]:
                return None
            if key not in self._extras:
                cost, used = self._costs[counter], self._used[counter]
                self._extras[key] = (
                    ticks(cost.total(used + shift) - cost.total(used), self._scale)
                    if any(cost.amounts)
                    else 0
                )
            total += self._extras[key]
        return total

    def change_to(self, other: Mapping[int, int]) -> Change:
        places = sorted({*other, *self._sale})
        return tuple((at, copies) for at in places if (copies := other.get(at, 0) - self._sale.get(at, 0)))

    def every_change(self) -> list[Change] | None:
        """None if there are more than `MOST_SALES` sales."""
        sales: list[tuple[dict[int, int], list[int]]] = [({}, self._caps)]
        for place in self._within:
            draws = self._draws[place]
            # The list grows as it is read, so that a sale with one more copy is itself extended.
            for sale, room in sales:
                if all(count <= room[counter] for counter, count in draws):
                    left = list(room)
                    for counter, count in draws:
                        left[counter] -= count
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
            for code, place in by_code.items():
                if code == goods:
                    yield _change(old, (place,))
                elif by_code.get(goods - code, -1) >= place:
                    yield _change(old, (place, by_code[goods - code]))

    def _replacing(self, sold: int) -> Iterator[int]:
        """The other packages for which there is room once a copy of this one is withdrawn."""
        room = [cap - used for cap, used in zip(self._caps, self._used, strict=True)]
        for counter, count in self._draws[sold]:
            room[counter] += count
        for place in self._within:
            if place != sold and all(count <= room[counter] for counter, count in self._draws[place]):
                yield place


def _change(old: tuple[int, ...], new: tuple[int, ...]) -> Change:
    copies = dict.fromkeys(old + new, 0)
    for place in new:
        copies[place] += 1
    for place in old:
        copies[place] -= 1
    return tuple(sorted(pair for pair in copies.items() if pair[1]))
