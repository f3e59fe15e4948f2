"""Answers for tiny markets by listing everything, straight from the definitions.

It reads the market's data and calls none of the library's economics. Prices are floats, from SciPy.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
from scipy.optimize import linprog

from solvers.market import NOTHING, Bundle
from solvers.market.languages import Packages
from solvers.market.languages.matroid import Partition, Uniform


def parts(bundle):
    """Every part of the bundle, nothing included, by size and then in the goods' order."""
    counts = itertools.product(*(range(units, -1, -1) for units in bundle.values()))
    return [Bundle(zip(bundle, units, strict=True)) for units in sorted(counts, key=sum)]


def _independent(matroid, goods):
    if isinstance(matroid, Uniform):
        return len(goods) <= matroid.rank
    if isinstance(matroid, Partition):
        return all(len(set(goods) & set(group.goods)) <= group.rank for group in matroid.groups)
    ends = {good: {one, other} for good, one, other in matroid.edges}
    subsets = (subset for size in range(1, len(goods) + 1) for subset in itertools.combinations(goods, size))
    return all(len(set().union(*(ends[good] for good in subset))) > len(subset) for subset in subsets)


@cache
def _dots_utility(bids, goods):
    """Every price vector on the bids' own grid, and the indirect utility there, in steps of that grid.

    Equal bids may list their goods in different orders, so those are part of the key.
    """
    step = int(np.gcd.reduce(bids.ticks, axis=None, initial=0)) or 1
    values = (bids.ticks // step).astype(np.int64)
    grid = np.array(list(itertools.product(*(range(top + 1) for top in values.max(axis=0, initial=0)))))
    utility = (values[None] - grid[:, None]).max(axis=2, initial=0) @ bids.weights.astype(np.int64)
    return grid, utility, Fraction(step, bids.scale)


@cache
def value(valuation, bundle):
    match valuation.language:
        case "packages":
            choices = itertools.product(*((None, *agent) for agent in valuation.agents))
            won = ([bid for bid in choice if bid] for choice in choices)
            return max(
                sum(b.value for b in bids) for bids in won if Bundle.total(b.bundle for b in bids) <= bundle
            )
        case "dots":
            grid, utility, step = _dots_utility(valuation, valuation.goods)
            return step * int((utility + grid @ np.array([bundle[good] for good in valuation.goods])).min())
        case "units":
            return sum(valuation.marginals[: bundle.size])
        case "additive":
            total = sum(amount * bundle[good] for good, amount in valuation.values)
            return total if valuation.budget is None else min(total, valuation.budget)
        case "matroid":
            values = {good: amount for good, amount in valuation.values if amount and good in bundle}
            sets = (list(part) for part in parts(Bundle.of(*values)))
            return max(
                sum(map(values.get, goods)) for goods in sets if _independent(valuation.matroid, goods)
            )
        case "assignment":
            return max(worth for taken, worth in _assignments(valuation) if taken <= bundle)
    raise ValueError(valuation.language)


@cache
def _assignments(message):
    found = []
    for counts in itertools.product(*(range(use.units + 1) for use in message.variables)):
        uses = list(zip(message.variables, counts, strict=True))
        if all(
            sum(n for use, n in uses if use.name in limit.variables) <= limit.units
            for limit in message.limits
        ):
            found.append(
                (Bundle.total({use.good: n} for use, n in uses), sum(use.value * n for use, n in uses))
            )
    return found


def item_choices(valuation, supply):
    """(bundle, value) for all that the bidder may demand at item prices."""
    if valuation.language == "packages":
        agents = (
            [(NOTHING, 0), *((b.bundle, b.value) for b in agent if b.bundle <= supply)]
            for agent in valuation.agents
        )
        return [
            (Bundle.total(b for b, _ in bids), sum(v for _, v in bids)) for bids in itertools.product(*agents)
        ]
    if valuation.language == "dots":
        most = int(valuation.weights.sum())
        within = parts(Bundle(dict.fromkeys(valuation.goods, most)))
        return [(bundle, value(valuation, bundle)) for bundle in within if bundle.size <= most]
    return [(bundle, value(valuation, bundle)) for bundle in parts(supply)]


def surplus(valuation, prices, supply):
    return max(worth - bundle.price(prices) for bundle, worth in item_choices(valuation, supply))


def _unit_costs(cost, count):
    """The costs of the first `count` units, or of fewer if the steps end."""
    if cost.steps is None:
        return [cost.flat] * count
    return [step.cost for step in cost.steps for _ in range(step.units)][:count]


def _reached(market, package):
    links = next((node.links for node in market.packaging if node.bundle == package), None)
    return set() if links is None else {package}.union(*(_reached(market, link) for link in links))


def _draws(market, packages):
    units = Bundle.total(packages)
    steps = Counter(node for package in packages for node in _reached(market, package))
    return [(good.cost, units[good.name]) for good in market.goods] + [
        (node.cost, steps[node.bundle]) for node in market.packaging
    ]


def sale_cost(market, packages):
    """None if the seller cannot make this sale."""
    units = Bundle.total(packages)
    if not units <= market.supply or (market.capacity is not None and units.size > market.capacity):
        return None
    draws = _draws(market, packages)
    if any(len(_unit_costs(cost, count)) < count for cost, count in draws):
        return None
    return sum(sum(_unit_costs(cost, count)) for cost, count in draws)


def _floor(market, package):
    """The stand-alone cost, with units past the last step at that step's cost."""
    total = 0
    for cost, count in _draws(market, [package]):
        amounts = _unit_costs(cost, count)
        total += sum(amounts) + (count - len(amounts)) * (cost.steps[-1].cost if cost.steps else cost.flat)
    return total


def offered(market):
    packages = [Bundle.of(name) for name in market.names] + [node.bundle for node in market.packaging]
    for bidder in market.bidders:
        if bidder.valuation.language == "packages":
            packages += [
                bid.bundle
                for agent in bidder.valuation.agents
                for bid in agent
                if bid.bundle <= market.supply
            ]
        else:
            packages += parts(market.supply)[1:]
    return list(dict.fromkeys(packages))


def _agents(market, by_package):
    """(bidder's index, {bundle: value}) for each party that takes one bundle."""
    bundles = [NOTHING, *offered(market)] if by_package else parts(market.supply)
    bundles = [bundle for bundle in bundles if bundle <= market.supply]
    for index, bidder in enumerate(market.bidders):
        if by_package and bidder.valuation.language == "packages":
            for agent in bidder.valuation.agents:
                yield (
                    index,
                    {b: max((bid.value for bid in agent if bid.bundle <= b), default=0) for b in bundles},
                )
        else:
            yield index, {bundle: value(bidder.valuation, bundle) for bundle in bundles}


def _shares(menus, left):
    if not menus:
        yield ()
        return
    for bundle in menus[0]:
        if bundle <= left:
            yield from ((bundle, *rest) for rest in _shares(menus[1:], left - bundle))


def _best(market, agents):
    """The most welfare, and each agent's bundle."""
    menus = [menu for _, menu in agents]
    costed = ((shares, sale_cost(market, shares)) for shares in _shares(menus, market.supply))
    totals = (
        (sum(menu[bundle] for menu, bundle in zip(menus, shares, strict=True)) - cost, shares)
        for shares, cost in costed
        if cost is not None
    )
    return max(totals, key=lambda pair: pair[0])


def welfare(market, members=None):
    """Of the bidders with these indices (by default all) and the seller. The same packages stay on offer."""
    agents = _agents(market, bool(market.packaging))
    present = [(i, menu) for i, menu in agents if members is None or i in members or market.bidders[i].seller]
    return _best(market, present)[0]


def vcg_surpluses(market):
    """What each bidder gains, which unlike its payment does not depend on ties. None for the seller."""
    everyone, total = set(range(len(market.bidders))), welfare(market)
    return [
        None if one.seller else total - welfare(market, everyone - {i})
        for i, one in enumerate(market.bidders)
    ]


def fractional_welfare(market):
    """The most welfare if each agent, each other bidder and the seller may mix their choices."""
    sales = ((sale, sale_cost(market, [sale])) for sale in parts(market.supply))
    menus = [[(sale * -1, -cost) for sale, cost in sales if cost is not None]]
    for bids in (bidder.valuation for bidder in market.bidders):
        parties = [Packages((agent,)) for agent in bids.agents] if bids.language == "packages" else [bids]
        menus += [item_choices(party, market.supply) for party in parties]
    choices = [(party, *choice) for party, menu in enumerate(menus) for choice in menu]
    units = [[bundle[good] for _, bundle, _ in choices] for good in market.names]
    mixes = [[owner == party for owner, _, _ in choices] for party in range(len(menus))]
    worths = [-float(worth) for _, _, worth in choices]
    return -linprog(worths, units, [0] * len(units), mixes, [1] * len(mixes)).fun


class PriceSet:
    """All clearing prices: those at which each party's choice is worth at least each of its alternatives."""

    def __init__(self, goods, floors):
        self.goods, self.floors = goods, floors
        self.rows, self.limits = [np.zeros(len(goods))], [0.0]
        self.revenue = np.zeros(len(goods))

    def vector(self, counts):
        return np.array([counts[good] for good in self.goods], float)

    def prefer(self, bought, worth, alternatives):
        for other, other_worth in alternatives:
            self.rows.append(self.vector(bought) - self.vector(other))
            self.limits.append(float(worth - other_worth))

    def least(self, objective, rows=(), limits=()):
        """None if there are no such prices, and −∞ if there is no least."""
        bounds = [(float(floor), None) for floor in self.floors]
        options = {"presolve": False}
        result = linprog(
            objective, [*self.rows, *rows], [*self.limits, *limits], bounds=bounds, options=options
        )
        return {0: result.fun, 2: None, 3: -math.inf}[result.status]

    def select(self, which):
        rows, limits = [], []
        for objective in (self.revenue * (1 if which == "lowest" else -1), *np.eye(len(self.goods))):
            if (least := self.least(objective, rows, limits)) is None:
                return None
            rows.append(objective)
            limits.append(least + 1e-9)
        return limits[1:]

    def ranges(self):
        return [[self.least(unit), -self.least(-unit)] for unit in np.eye(len(self.goods))]


def item_price_set(market):
    agents = list(_agents(market, by_package=False))
    shares = _best(market, agents)[1]
    found = PriceSet(market.names, [_floor(market, Bundle.of(name)) for name in market.names])
    for bidder, (_, menu), bundle in zip(market.bidders, agents, shares, strict=True):
        found.prefer(bundle, menu[bundle], item_choices(bidder.valuation, market.supply))
        found.revenue += 0 if bidder.seller else found.vector(bundle)
    sales = ((sale, sale_cost(market, [sale])) for sale in parts(market.supply))
    sold = Bundle.total(shares)
    found.prefer(
        sold * -1, -sale_cost(market, shares), [(s * -1, -cost) for s, cost in sales if cost is not None]
    )
    return found


def _sales(packages, left):
    yield ()
    for index, package in enumerate(packages):
        if package <= left:
            yield from ((package, *rest) for rest in _sales(packages[index:], left - package))


def package_price_set(market):
    agents, packages = list(_agents(market, by_package=True)), offered(market)
    shares = _best(market, agents)[1]
    found = PriceSet(packages, [_floor(market, package) for package in packages])
    for (index, menu), bundle in zip(agents, shares, strict=True):
        found.prefer(
            Counter([bundle]), menu[bundle], [(Counter([other]), worth) for other, worth in menu.items()]
        )
        found.revenue += 0 if market.bidders[index].seller else found.vector(Counter([bundle]))

    def given_up(sale):
        return Counter({package: -copies for package, copies in Counter(sale).items()})

    sales = ((sale, sale_cost(market, sale)) for sale in _sales(packages, market.supply))
    found.prefer(
        given_up(shares), -sale_cost(market, shares), [(given_up(s), -c) for s, c in sales if c is not None]
    )
    return found


def item_prices(market, which="lowest"):
    """One per good, or None if no item prices clear the market."""
    return item_price_set(market).select(which)


def package_prices(market, which="lowest"):
    """One per offered package, or None if no package prices clear the market."""
    return package_price_set(market).select(which)
