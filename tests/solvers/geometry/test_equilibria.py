import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.control import Control
from solvers.geometry.curves import crossing_prices, demand_curve, quantities, supply_curve
from solvers.geometry.demand import DemandMap
from solvers.geometry.equilibria import PlaneLyapunov, clearing_corners
from solvers.geometry.reported import clearing_parts
from solvers.geometry.shapes import clip, hull, point, sides_of, vertex
from solvers.geometry.solid import apexes, faces, has_solid
from solvers.geometry.space import Plane, PriceSpace
from solvers.market import Bundle
from tests import brute_force
from tests.markets import CASES, case
from tests.strategies import SUBSTITUTES, random_market

SEEDS = st.integers(0, 2**32).map(random.Random)


def whole_map(space, prices=None, x=0, y=1, linked=False):
    return DemandMap.of(
        Plane.through(space, x, y, prices or space.complete({}, Control()), linked), Control()
    )


def stocked_market(rng, least_goods, *kinds, **options):
    while True:
        sample = random_market(rng, *kinds, **options)
        if len(sample.supply) == len(sample.goods) >= least_goods:
            return sample


@pytest.mark.parametrize("by_package", [False, True])
@given(rng=SEEDS)
def test_the_clearing_set_and_its_slices_agree_with_brute_force(by_package, rng):
    kinds = [["packages"]] if by_package else []
    sample = stocked_market(rng, 2, *kinds, graph=by_package, goods=3 - by_package)
    space, welfare = PriceSpace(sample, by_package), brute_force.welfare(sample)
    truth = (brute_force.package_price_set if by_package else brute_force.item_price_set)(sample)
    corners = clearing_corners(space, welfare, Control())
    if corners is None:
        assert len(space.priced) > 5
        return
    direction = np.array([rng.randint(-3, 3) for _ in space.priced], float)
    if truth.least(-np.ones(len(direction))) == -np.inf:
        direction = abs(direction)
    least = truth.least(direction)
    assert bool(corners) == (least is not None)
    if not corners:
        assert PlaneLyapunov(whole_map(space), Control()).clearing(welfare) == []
        return
    assert (np.array(corners, float) @ direction).min() == pytest.approx(least, abs=1e-6)

    x, y = rng.sample(range(len(space.priced)), 2)
    demand = whole_map(space, rng.choice(corners), x, y, rng.random() < 0.5)
    plane, found = (
        demand.plane,
        PlaneLyapunov(demand, Control()).clearing(welfare, (corners[0][x], corners[0][y])),
    )
    ties = np.eye(len(space.priced))
    ties[:, [x, y]] -= plane.slopes
    offsets = np.array(plane.offsets, float)
    direction[[index for index in range(len(direction)) if index not in (x, y)]] = 0
    least = truth.least(direction, [*ties, *-ties], [*offsets + 1e-9, *-offsets + 1e-9])
    assert min(direction[[x, y]] @ np.array(point(at), float) for at in found) == pytest.approx(
        least, abs=1e-6
    )


def test_finsters_example_clears_between_its_lowest_and_highest_prices():
    corners = clearing_corners(PriceSpace(case("packaging-costs"), True), Fraction(16), Control())
    assert (min(corners), max(corners)) == ((4, 5, 9), (5, 5, 10))


def test_the_lyapunov_function_and_a_contour_by_hand():
    # L = (7 − a)⁺ + (5 − b)⁺ + (9 − a − b)⁺ + a + b, which is 12 up to (7, 5) wherever a + b ≥ 9.
    demand = whole_map(PriceSpace(case("local-local-global")))
    function = PlaneLyapunov(demand, Control())
    assert [function.value(vertex(*at)) for at in ((0, 0), (6, 4), (10, 1))] == [21, 12, 15]
    assert set(map(point, function.clearing(Fraction(12)))) == {(4, 5), (7, 2), (7, 5)}
    contour = set(map(point, function.at_most(Fraction(13), demand.domain)))
    assert contour == {(3, 5), (7, 1), (8, 1), (8, 5), (7, 6), (3, 6)}


@pytest.mark.parametrize("name", sorted(path.name.split(".")[0] for path in CASES.glob("reports-*")))
def test_clearing_prices_for_reports_agree_with_trying_every_assignment(name):
    sample = case(name)
    parts = clearing_parts(whole_map(PriceSpace(sample)), Control())

    def clears(prices):
        menus = [bidder.valuation.utilities(prices) for bidder in sample.bidders]
        best = [[package for package in menu if menu[package] == max(menu.values())] for menu in menus]
        return any(
            all(
                sold[good.name] <= good.supply
                and prices[good.name] >= good.cost.first
                and (sold[good.name] == good.supply or prices[good.name] == good.cost.first)
                for good in sample.goods
            )
            for sold in map(Bundle.total, itertools.product(*best))
        )

    def covers(part, at):
        return bool(clip([at], sides_of(part))) if len(part) > 2 else set(hull([*part, at])) == set(part)

    grid = [vertex(Fraction(a, 2), Fraction(b, 2)) for a in range(17) for b in range(17)]
    for at in [*grid, *itertools.chain(*parts)]:
        assert any(covers(part, at) for part in parts) == clears(dict(zip("ab", point(at), strict=True)))


@given(SEEDS)
def test_a_demand_curve_agrees_with_demand_between_its_steps(rng):
    sample = random_market(rng, goods=1, units=4)
    curve = demand_curve(sample, Control())
    price = Fraction(rng.randint(0, 1000), 101) + Fraction(1, 997)
    menus = [brute_force.item_choices(bidder.valuation, sample.supply) for bidder in sample.bidders]
    units = sum(max(menu, key=lambda choice: choice[1] - price * choice[0].size)[0].size for menu in menus)
    assert quantities(curve, price, rising=False) == (units, units)


@given(SEEDS)
def test_the_curves_cross_at_the_clearing_prices(rng):
    sample = stocked_market(rng, 1, SUBSTITUTES, goods=1, units=4, capacity=False)
    found = crossing_prices(demand_curve(sample, Control()), supply_curve(sample))
    assert list(map(float, found)) == pytest.approx(brute_force.item_price_set(sample).ranges()[0], abs=1e-6)


@pytest.mark.parametrize("apex", [(3, 5, 9), (5, 0, 5), (0, 0, 11), (7, 7, 7)])
def test_an_agent_is_indifferent_all_over_each_face(apex):
    found = list(faces(tuple(map(Fraction, apex)), Fraction(12)))
    assert len(found) == sum(range(sum(map(bool, apex)) + 1))
    for face in found:
        for corner in face.corners:
            gains = {None: 0} | {axis: apex[axis] - corner[axis] for axis in range(3)}
            assert {gains[choice] for choice in face.between} == {max(gains.values())}
            assert corner == apex or 0 in corner or 12 in corner


def test_finsters_figure_has_its_dot_at_the_agents_values():
    space = PriceSpace(case("packaging-costs"), True)
    assert has_solid(space) and next(apexes(space)) == (0, (3, 5, 9))
    assert not has_solid(PriceSpace(case("identical-units"), True))
