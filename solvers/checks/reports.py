"""Checks of an approximated equilibrium of two goods (Ingebretsen Carlson 2015, Definition 1).

Every utility is linear in the two prices, so whatever is demanded between lines of indifference is also
demanded on them. If any prices in a box clear the market, then so do those at some corner where lines cross.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from solvers.checks import enumeration
from solvers.checks.case import Case
from solvers.checks.enumeration import TooManySteps
from solvers.checks.feasibility import verdict
from solvers.checks.item_prices import (
    BIDDERS_CLAIM,
    LOWEST_CLAIM,
    SELLER_CLAIM,
    item_prices_paid,
    seller_fault,
)
from solvers.market import Bundle, Market
from solvers.market.languages import Valuation
from solvers.market.languages.base import Agent, Prices
from solvers.market.offer import every_bundle
from solvers.market.seller import Seller
from solvers.money import ZERO, common_scale, in_proportion, show_money
from solvers.outcome import Award, Check

NONE_CLAIM = "No prices clear the market"

Line = tuple[int, ...]
"""(α, β, γ) for α·(price of a) + β·(price of b) + γ. As a point it is the prices (α/γ, β/γ)."""
Utilities = dict[tuple[int, int], Line]
"""Those of one agent, by the units of each good, up to a positive factor."""

_COMPARISONS_PER_STEP = 5


def reach(bids: Valuation, market: Market) -> Bundle:
    """The most that a bidder may ask for. One unit past the supply shows that dot bids want too much."""
    if bids.held_to_supply or not (dots := bids.as_dots(market.supplies)):
        return market.supply
    return Bundle({good.name: min(good.supply + 1, max(0, int(dots.weights.sum()))) for good in market.goods})


def menus(bids: Valuation, market: Market) -> list[Agent]:
    """For each of the bidder's agents, all that it may choose besides nothing."""
    most = reach(bids, market)
    unlisted = bids.quasilinear and bids.agents is None
    agents = bids.menus(every_bundle(most) if unlisted else ())
    return [tuple(bid for bid in agent if bid.bundle <= most) for agent in agents]


def approximate_prices(case: Case) -> Iterator[Check]:
    """One price per good clears the market at the approximated preferences; or else no prices do."""
    market, awards = case.market, case.awards
    if case.outcome.status == "no-equilibrium":
        yield _no_corner_clears(case, NONE_CLAIM, None)
        return
    prices = case.outcome.item_prices
    regrets = (
        _regret(market, one.valuation, won, prices) for one, won in zip(market.bidders, awards, strict=True)
    )
    yield item_prices_paid(market, awards, prices)
    yield verdict(BIDDERS_CLAIM, next(filter(None, regrets), None))
    yield verdict(SELLER_CLAIM, seller_fault(market, Bundle.total(award.goods for award in awards), prices))


def lowest_approximate_prices(case: Case) -> Iterator[Check]:
    """No prices clear the market that are lower for one good and no higher for the other."""
    if not case.outcome.prices:
        return
    if case.outcome.details.get("lowest", True):
        yield _no_corner_clears(case, LOWEST_CLAIM, case.outcome.item_prices)
    else:
        yield Check(LOWEST_CLAIM, None, "Not everyone sees substitutes, and there are too many to search.")


def _regret(market: Market, bids: Valuation, award: Award, prices: Prices) -> str | None:
    if bids.quasilinear:
        content = award.value - award.goods.price(prices) >= bids.surplus(prices, market.supply)
    else:
        (menu,) = menus(bids, market)
        levels = {Bundle(): ZERO}
        for bid in menu:
            levels[bid.bundle] = (bid.value - bid.bundle.price(prices)) / bids.utility_scale(bid.bundle)
        content = levels.get(award.goods) == max(levels.values())
    if content:
        return None
    better = bids.demand(prices, market.supply).bundle
    return f"{award.name} gets {market.spell(award.goods)}, and would rather have {market.spell(better)}."


def _no_corner_clears(case: Case, claim: str, below: Prices | None) -> Check:
    """Tries every assignment at every corner from the reserves up to these prices, which are left out."""
    market, seller = case.market, Seller(case.market)
    agents = [utilities for one in market.bidders for utilities in _utilities(one.valuation, market)]
    most = math.inf if case.resolve else _COMPARISONS_PER_STEP * enumeration.MOST_STEPS
    try:
        for corner in _corners(market, agents, below, most / sum(map(len, agents))):
            case.control.check()
            for sale in _demanded_in_all(market, seller.room, agents, corner):
                prices = {good: Fraction(corner[at], corner[2]) for at, good in enumerate(market.names)}
                if prices != below and seller.can_sell({sale: 1}) and not seller_fault(market, sale, prices):
                    return verdict(claim, f"It clears at {' and '.join(map(show_money, prices.values()))}.")
    except TooManySteps:
        return verdict(claim, None, by_solver=True)
    return verdict(claim, None, "Every assignment was tried at every corner of the lines of indifference.")


def _utilities(bids: Valuation, market: Market) -> Iterator[Utilities]:
    first, second = market.names
    for menu in menus(bids, market):
        exact = {(0, 0): [ZERO, ZERO, ZERO]}
        for bid in sorted(menu, key=lambda bid: bid.value):
            a, b = bid.bundle[first], bid.bundle[second]
            exact[a, b] = [term / bids.utility_scale(bid.bundle) for term in (-a, -b, bid.value)]
        scale = common_scale(term for line in exact.values() for term in line)
        yield {units: tuple(int(term * scale) for term in line) for units, line in exact.items()}


def _height(line: Line, point: Line) -> int:
    return line[0] * point[0] + line[1] * point[1] + line[2] * point[2]


def _corners(
    market: Market, agents: Sequence[Utilities], below: Prices | None, most: float
) -> Iterator[Line]:
    """Raises `TooManySteps` if there may be more than `most`."""
    seller = Seller(market)
    low_a, low_b = (seller.floors[good] for good in market.names)
    walls = [in_proportion(1, 0, -low_a), in_proportion(0, 1, -low_b)]
    costs_a, costs_b, shared = (
        set(map(sum, itertools.product(*(one.cost.amounts for one in seller.curves if one.goods == goods))))
        for goods in (market.names[:1], market.names[1:], market.names)
    )
    lines = {in_proportion(1, 0, -cost - more) for cost in costs_a for more in shared}
    lines |= {in_proportion(0, 1, -cost - more) for cost in costs_b for more in shared}
    if seller.pools:
        lines.update(in_proportion(1, -1, b - a) for a in costs_a for b in costs_b)
    for agent in agents:
        for one, other in itertools.combinations(agent.values(), 2):
            lines.add(tuple(left - right for left, right in zip(one, other, strict=True)))
    if below:
        high_a, high_b = (below[good] for good in market.names)
        walls += [in_proportion(-1, 0, high_a), in_proportion(0, -1, high_b)]
        box = [in_proportion(a, b, 1) for a in (low_a, high_a) for b in (low_b, high_b)]
        heights = {line: [_height(line, point) for point in box] for line in lines}
        lines = {line for line in lines if min(heights[line]) <= 0 <= max(heights[line])}
    if math.comb(len(lines) + len(walls), 2) > most:
        raise TooManySteps
    for (a, b, c), (d, e, f) in itertools.combinations(sorted(lines.union(walls)), 2):
        if determinant := a * e - b * d:
            sign = 1 if determinant > 0 else -1
            point = sign * (b * f - c * e), sign * (c * d - a * f), sign * determinant
            if all(_height(wall, point) >= 0 for wall in walls):
                yield point


def _demanded_in_all(market: Market, room: int, agents: Sequence[Utilities], corner: Line) -> list[Bundle]:
    """Every sum of demanded bundles within the supply, and of at most `room` units."""
    (most_a, most_b), totals = market.supplies.values(), {(0, 0)}
    for agent in agents:
        levels = {units: _height(line, corner) for units, line in agent.items()}
        best = max(levels.values())
        sums = [(a + c, b + d) for (c, d), level in levels.items() if level == best for a, b in totals]
        totals = {(a, b) for a, b in sums if a <= most_a and b <= most_b and a + b <= room}
        if not totals:
            break
    return [Bundle(zip(market.names, units, strict=True)) for units in totals]
