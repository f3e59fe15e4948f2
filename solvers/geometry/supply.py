"""What the seller offers at given prices."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.control import Control
from solvers.geometry.space import Basket, PriceSpace, basket
from solvers.market.languages.base import Formulation
from solvers.market.seller import Seller
from solvers.money import ZERO, common_scale
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver
from solvers.welfare.costs import Production


class Offer(NamedTuple):
    goods: Basket
    cost: Fraction

    def profit(self, prices: Sequence[Fraction]) -> Fraction:
        return sum((prices[index] * count for index, count in self.goods), -self.cost)


def best_offer(space: PriceSpace, prices: Sequence[Fraction], control: Control) -> Offer:
    """A most profitable sale. Under item prices it includes the units on which she only breaks even."""
    market = space.market
    if space.by_package and (len(space.priced) > len(market.goods)):
        return _packages(space, prices, control)
    steps = [
        (cost - prices[index], index, units, cost)
        for index, good in enumerate(market.goods)
        for units, cost in good.cost.runs(good.supply)
        if cost <= prices[index]
    ]
    room = market.room
    sold, total = [], ZERO
    for _, index, units, cost in steps if market.capacity is None else sorted(steps):
        sold.append((index, taken := min(units, room)))
        room, total = room - taken, total + taken * cost
    return Offer(basket(sold), total)


def _packages(space: PriceSpace, prices: Sequence[Fraction], control: Control) -> Offer:
    market, sale, indices = space.market, Formulation(), {}
    costs = [good.cost for good in market.goods] + [node.cost for node in market.packaging]
    program = Program(common_scale([*prices, *(amount for cost in costs for amount in cost.amounts)]))
    for index, (package, price) in enumerate(zip(space.priced, prices, strict=True)):
        most = min(market.supply[good] // units for good, units in package.items())
        if most and price > space.floors[index]:
            indices[variable := program.variable(price, upper=most)] = index
            sale.packages[variable] = 0, package
            for good, units in package.items():
                sale.take(variable, good, units)
    if not indices:
        return Offer((), ZERO)
    Production(program, market, [sale])
    copies = Solver(program, control).solve().values
    goods = basket((index, int(copies[variable])) for variable, index in indices.items())
    return Offer(goods, Seller(market).cost({space.priced[index]: count for index, count in goods}))
