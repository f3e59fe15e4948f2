"""The one model of the seller: the cost of a sale, her best response, and her rows in a program.

She is a set of supply curves. A package that is sold takes steps along the curves of its goods, of the nodes
that it reaches in the cost function graph (Finster 2025, Definitions 5 to 7), and of the pools that hold its
goods. A pool is a curve on the total of several goods: a group or the capacity. Any two pools are nested or
disjoint, so that without packaging she is a substitutes trader.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from solvers.market.bundle import Bundle
from solvers.market.costs import Cost
from solvers.market.languages.base import Exchange, Formulation, Prices
from solvers.market.model import Market
from solvers.market.problem import Path
from solvers.money import ZERO, common_scale, exact_sum
from solvers.optimise.program import Exact, Program, ticks

Sale = Mapping[Bundle, int]
"""Copies sold of each package: Finster's partition k."""


class Curve(NamedTuple):
    """A rising cost for each step, up to a limit."""

    place: Path
    """("goods", i), ("packaging", i), ("groups", i) or ("capacity",)."""
    cost: Cost
    limit: int
    """The most steps. For a node with no cap, as many as the supply allows."""
    goods: tuple[str, ...] = ()
    """Each unit of these takes a step. Empty for a node."""
    package: Bundle | None = None
    """For a node: each copy of a package that reaches this one takes a step."""

    def runs(self) -> Iterator[tuple[int, Fraction]]:
        """(steps, cost of each), from the cheapest up to the limit."""
        return self.cost.runs(self.limit)


class Offer(NamedTuple):
    """Units of one good that each cost the same on that good's own curve."""

    good: str
    units: int
    cost: Fraction


class Seller:
    """Safe to build on an invalid market: links that are no legal arcs are passed over."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self.node_costs = {node.bundle: node.cost for node in market.packaging}
        self._totals: dict[tuple[int, int], Fraction] = {}
        self._alone: dict[Bundle, Fraction] = {}
        self._reach: dict[Bundle, tuple[Bundle, ...]] = {}
        for node in sorted(market.packaging, key=lambda node: node.bundle.size):
            below = (part for link in node.links if link < node.bundle for part in self.reach(link))
            self._reach[node.bundle] = tuple(dict.fromkeys((node.bundle, *below)))

    # Her curves

    @cached_property
    def pools(self) -> tuple[Curve, ...]:
        """The curves that tie goods together, inner ones first. One that can never matter is left out."""
        market = self._market
        pools = []
        for index, group in enumerate(market.groups):
            goods = tuple(filter(set(group.goods).__contains__, market.names))
            supply = sum(map(market.supplies.__getitem__, goods))
            limit = supply if group.limit is None else min(supply, group.limit)
            if goods and (limit < supply or any(group.cost.amounts)):
                pools.append(Curve(("groups", index), group.cost, limit, goods))
        pools.sort(key=lambda pool: len(pool.goods))
        if market.capacity_binds:
            pools.append(Curve(("capacity",), Cost(), market.room, market.names))
        return tuple(pools)

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """The goods' in the market's order, then the nodes', then the pools."""
        goods = (
            Curve(("goods", index), good.cost, good.supply, (good.name,))
            for index, good in enumerate(self._market.goods)
        )
        nodes = []
        for index, node in enumerate(self._market.packaging):
            limit = self.most_copies(node.bundle) if node.cost.cap is None else node.cost.cap
            nodes.append(Curve(("packaging", index), node.cost, limit, package=node.bundle))
        return (*goods, *nodes, *self.pools)

    @cached_property
    def _curves_of(self) -> dict[str | Bundle, list[int]]:
        """The indices of each good's curves, its own first, and of each node's."""
        found = defaultdict(list)
        for index, curve in enumerate(self.curves):
            for key in curve.goods if curve.package is None else (curve.package,):
                found[key].append(index)
        return dict(found)

    @cached_property
    def offers(self) -> tuple[Offer, ...]:
        """The goods' own curves, step by step. They are all of her side if she has no pools or packaging."""
        goods = self._market.goods
        return tuple(Offer(good.name, *run) for good in goods for run in good.cost.runs(good.supply))

    @cached_property
    def floors(self) -> dict[str, Fraction]:
        """What each good's first unit costs, below which its price does not fall."""
        firsts = [curve.cost.first for curve in self.curves]
        return {good: exact_sum(firsts[at] for at in self._curves_of[good]) for good in self._market.names}

    @cached_property
    def room(self) -> int:
        """The most units that she can sell in all, within every supply and pool. Packaging is left aside."""
        units = dict(self._market.supplies)
        for pool in self.pools:
            # From here outwards the pool's goods count together, under the first one's name.
            units[pool.goods[0]] = min(pool.limit, sum(units.pop(good, 0) for good in pool.goods))
        return sum(units.values())

    @property
    def linear(self) -> bool:
        """Whether every unit of a good costs the same, whatever else is sold. Packaging is left aside."""
        return not self.pools and all(offer.cost == self.floors[offer.good] for offer in self.offers)

    def amounts(self) -> Iterator[Fraction]:
        """Money of which every cost is a whole combination."""
        return (amount for curve in self.curves for amount in curve.cost.amounts)

    def most_copies(self, package: Bundle) -> int:
        """As far as the goods' supplies go."""
        supply = self._market.supply
        return min((supply[good] // units for good, units in package.items()), default=0)

    def reach(self, package: Bundle) -> tuple[Bundle, ...]:
        """The nodes at which a copy of the package takes a step, itself first; none if it is no node."""
        return self._reach.get(package, ())

    # The cost of a sale

    def draws(self, package: Bundle, *, packaged: bool = True) -> dict[int, int]:
        """The steps that one copy takes, by index in `curves`. Goods that are sold loose reach no node."""
        steps: dict[int, int] = {}
        for good, units in package.items():
            for index in self._curves_of.get(good, ()):
                steps[index] = steps.get(index, 0) + units
        for node in self.reach(package) if packaged else ():
            steps[self._curves_of[node][-1]] = 1
        return steps

    def usage(self, sale: Sale) -> dict[int, int]:
        """The steps that the sale takes, by index in `curves`: at a node, Finster's r_S."""
        steps = self.draws(units_sold(sale), packaged=False)
        return steps | {self._curves_of[node][-1]: count for node, count in self.steps_taken(sale).items()}

    def steps_taken(self, sale: Sale) -> Counter[Bundle]:
        """The steps that the sale takes at each node."""
        steps: Counter[Bundle] = Counter()
        for package, copies in sale.items():
            for node in self.reach(package):
                steps[node] += copies
        return steps

    def overrun(self, sale: Sale) -> tuple[Curve, int] | None:
        """The first curve whose limit the sale passes, with the steps that it takes there."""
        taken = ((self.curves[index], steps) for index, steps in sorted(self.usage(sale).items()))
        return next(((curve, steps) for curve, steps in taken if steps > curve.limit), None)

    def can_sell(self, sale: Sale) -> bool:
        """Whether the sale is of the market's goods, and within every limit."""
        return units_sold(sale) <= self._market.supply and not self.overrun(sale)

    def cost(self, sale: Sale) -> Fraction:
        """Finster's C⁰(k)."""
        return self._cost_of(self.usage(sale))

    def goods_cost(self, units: Bundle) -> Fraction:
        """The cost of these units, without packaging."""
        return self._cost_of(self.draws(units, packaged=False))

    def stand_alone_cost(self, package: Bundle) -> Fraction:
        """The cost of selling one copy and nothing else, below which no price falls."""
        if package not in self._alone:
            self._alone[package] = self._cost_of(self.draws(package))
        return self._alone[package]

    def _cost_of(self, usage: Mapping[int, int]) -> Fraction:
        costs = [self._total(curve, steps) for curve, steps in usage.items() if curve in self._costly]
        return sum(costs[1:], costs[0]) if costs else ZERO

    @cached_property
    def _costly(self) -> set[int]:
        return {index for index, curve in enumerate(self.curves) if any(curve.cost.amounts)}

    def _total(self, curve: int, steps: int) -> Fraction:
        if (curve, steps) not in self._totals:
            self._totals[curve, steps] = self.curves[curve].cost.total(steps)
        return self._totals[curve, steps]

    # Her choice at item prices, without packaging

    def best_response(
        self, prices: Prices, eagerness: Mapping[str, int] | None = None, within: Bundle | None = None
    ) -> Bundle:
        """A most profitable sale, of the goods `within` if that is given.

        Among equal margins she sells first the good with more `eagerness`, and then the earlier one. She
        sells a unit on which she breaks even if its good's eagerness is positive, as it is by default.
        """
        market = self._market
        keen = eagerness or dict.fromkeys(market.names, 1)
        # In ticks, since each pool sorts its margins again.
        scale = common_scale([*(prices[good] for good in market.names), *self.amounts()])
        margins = [
            (ticks(prices[good.name], scale) - ticks(cost, scale), good.name, units)
            for good in market.goods
            for units, cost in good.cost.runs(good.supply if within is None else within[good.name])
        ]
        for pool in self.pools:
            members = set(pool.goods)
            inside = [run for run in margins if run[1] in members]
            inside.sort(key=lambda run: (-run[0], -keen[run[1]], market.order[run[1]]))
            margins = [*(run for run in margins if run[1] not in members), *_through(pool, inside, scale)]
        sold = dict.fromkeys(market.names, 0)
        for margin, good, units in margins:
            if margin > 0 or (margin == 0 and keen[good] > 0):
                sold[good] += units
        return Bundle(sold)

    def best_profit(self, prices: Prices) -> Fraction:
        sold = self.best_response(prices)
        return sold.price(prices) - self.goods_cost(sold)

    def exchanges(self, sold: Bundle) -> Iterator[Exchange]:
        """One unit fewer, more or swapped, each with the cost that it saves.

        At prices at which none of them pays, no sale is better. Swaps that the others imply are left out.
        """
        curves, used = self.curves, defaultdict(int, self.draws(sold, packaged=False))
        last = [curve.cost.marginal(used[index]) for index, curve in enumerate(curves)]
        coming = [curve.cost.marginal(used[index] + 1) for index, curve in enumerate(curves)]
        full = {index for index, curve in enumerate(curves) if used[index] >= curve.limit}
        given = [good for good in self._market.names if good in sold]
        for good in given:
            yield Exchange(good, None, sum((last[index] for index in self._curves_of[good]), ZERO))
        for spare in self._market.names:
            own, *pools = path = self._curves_of[spare]
            if full.isdisjoint(path):
                yield Exchange(None, spare, -sum((coming[index] for index in path), ZERO))
            # A swap saves more than its two halves only within a pool that is full or at the end of a step.
            kinked = {index for index in pools if index in full or last[index] != coming[index]}
            for good in given if kinked and own not in full else ():
                other = self._curves_of[good]
                entered = [index for index in path if index not in other]
                if good != spare and not kinked.isdisjoint(other) and full.isdisjoint(entered):
                    saved = sum((last[index] for index in other if index not in path), ZERO)
                    yield Exchange(good, spare, saved - sum(coming[index] for index in entered))

    # Her rows in a program

    def formulate(self, program: Program, formulations: Iterable[Formulation]) -> "Production":
        """Make the program pay for, and keep within, what the formulations take.

        Finster's constraint x ≤ φ(y) is written as "steps taken at a node = copies sold that reach it", which
        is the same program, and sparse.
        """
        taken: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for formulation in formulations:
            for good, terms in formulation.units.items():
                own, *pools = self._curves_of[good]
                taken[own].update(terms)
                for pool in pools:
                    for variable, units in terms.items():
                        taken[pool][variable] = taken[pool].get(variable, 0) + units
            for variable, (_, package) in formulation.packages.items():
                for node in self.reach(package):
                    taken[self._curves_of[node][-1]][variable] = 1
        production = Production(program)
        for index, terms in sorted(taken.items()):
            curve = self.curves[index]
            most = curve.limit if curve.package is None else self.most_copies(curve.package)
            production.charge(terms, list(curve.cost.runs(most)))
        return production

    def sale_program(self, prices: Mapping[Bundle, Fraction]) -> tuple[Program, dict[int, Bundle]]:
        """A program of her profit at package prices, and the package that each variable counts."""
        program, sale = Program(common_scale([*prices.values(), *self.amounts()])), Formulation()
        for package, price in prices.items():
            gains = program.ticks(price) > program.ticks(self.stand_alone_cost(package))
            if gains and (most := self.most_copies(package)):
                copies = program.variable(price, upper=most)
                sale.packages[copies] = 0, package
                for good, units in package.items():
                    sale.take(copies, good, units)
        self.formulate(program, [sale])
        return program, {copies: package for copies, (_, package) in sale.packages.items()}


class Production:
    """The variables for cost steps in one program."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._ladders: list[tuple[Mapping[int, int], list[int]]] = []

    def charge(self, taken: Mapping[int, int], runs: Sequence[tuple[int, Fraction]]) -> None:
        """Make these terms climb one curve."""
        program = self._program
        if len(runs) > 1:
            steps = [program.variable(-amount, upper=length) for length, amount in runs]
            program.row({**taken, **dict.fromkeys(steps, -1)}, lower=0, upper=0)
            self._ladders.append((taken, steps))
            return
        length, amount = runs[0] if runs else (0, 0)
        program.row(taken, upper=length)
        if ticks := program.ticks(amount):
            for variable, count in taken.items():
                program.objective[variable] -= ticks * count

    def fitted(self, values: Sequence[Exact]) -> list[Exact]:
        """The values, with the cost steps set to the cheapest that cover what is taken."""
        fitted = list(values)
        for taken, steps in self._ladders:
            left = sum(values[variable] * count for variable, count in taken.items())
            for step in steps:
                fitted[step] = min(left, self._program.upper[step])
                left -= fitted[step]
        return fitted


def _through(
    pool: Curve, margins: Iterable[tuple[int, str, int]], scale: int
) -> Iterator[tuple[int, str, int]]:
    """Falling (margin in ticks, good, units), less the pool's rising costs, as far as its limit."""
    steps, room, cost = ((units, ticks(cost, scale)) for units, cost in pool.runs()), 0, 0
    for margin, good, units in margins:
        while units:
            if not room:
                room, cost = next(steps, (0, 0))
            if not (count := min(units, room)):
                return
            yield margin - cost, good, count
            units, room = units - count, room - count


def units_sold(sale: Sale) -> Bundle:
    units: dict[str, int] = {}
    for package, copies in sale.items():
        for good, count in package.items():
            units[good] = units.get(good, 0) + count * copies
    return Bundle(units)
