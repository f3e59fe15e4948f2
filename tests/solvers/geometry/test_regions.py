import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.control import Control
from solvers.geometry.demand import DemandMap
from solvers.geometry.regions import bands, regions
from solvers.geometry.shapes import Window, area, clip, point, sides_of, vertex
from solvers.geometry.space import Plane, PriceSpace
from solvers.market import Bundle
from solvers.market.languages import Dots, Packages
from solvers.market.languages.dots import Dot
from tests import brute_force
from tests.dot_markets import random_dot_market
from tests.markets import CASES, case, market
from tests.strategies import random_market

SEEDS = st.integers(0, 2**32).map(random.Random)


def square(top):
    return Window(Fraction(0), Fraction(0), Fraction(top), Fraction(top))


def item_map(sample, x=0, y=1):
    space = PriceSpace(sample)
    return DemandMap.of(Plane.through(space, x, y, space.complete({}, Control())), Control())


def random_plane(rng, by_package):
    while len((space := PriceSpace(random_market(rng, graph=by_package), by_package)).priced) < 2:
        pass
    x, y = rng.sample(range(len(space.priced)), 2)
    return Plane.through(
        space, x, y, [Fraction(rng.randint(0, 12), 2) for _ in space.priced], rng.random() < 0.5
    )


def random_point(rng, corners):
    shares = [rng.randint(1, 50) for _ in corners]
    places = list(map(point, corners))
    return [
        sum(share * place[axis] for share, place in zip(shares, places, strict=True)) / sum(shares)
        for axis in (0, 1)
    ]


def menus(space):
    """Every basket that each chooser could buy, with its value."""
    supply = space.market.supply
    for bidder in space.market.bidders:
        bids = bidder.valuation
        if not space.by_package:
            choices = brute_force.item_choices(bids, supply)
            yield [
                ({space.market.order[good]: n for good, n in bundle.items()}, value)
                for bundle, value in choices
            ]
            continue
        for one in [Packages((agent,)) for agent in bids.agents] if isinstance(bids, Packages) else [bids]:
            offered = [(index, package) for index, package in enumerate(space.priced) if package <= supply]
            yield [({}, 0), *(({index: 1}, brute_force.value(one, package)) for index, package in offered)]


def demanded(choosers, prices):
    totals = {frozenset()}
    for menu in choosers:
        gains = [value - sum(prices[index] * n for index, n in goods.items()) for goods, value in menu]
        best = [Counter(goods) for (goods, _), gain in zip(menu, gains, strict=True) if gain == max(gains)]
        totals = {frozenset((Counter(dict(total)) + goods).items()) for total in totals for goods in best}
    return totals


@pytest.mark.parametrize("by_package", [False, True])
@given(rng=SEEDS)
def test_regions_tile_the_window_and_agree_with_demand_at_random_points(by_package, rng):
    plane = random_plane(rng, by_package)
    demand = DemandMap.of(plane, Control())
    window = Window(
        *(Fraction(n, 3) for n in (rng.randint(-2, 5), rng.randint(-2, 5), 29, rng.randint(9, 40)))
    )
    found, choosers = regions(demand, window, Control()), list(menus(plane.space))
    assert sum(area(region.corners) for region in found) == area(
        clip(window.polygon, sides_of(demand.domain))
    )
    assert len({region.units for region in found}) == len(found)
    for region in rng.sample(found, min(len(found), 8)):
        truth = demanded(choosers, plane.prices(*random_point(rng, region.corners)))
        assert set(map(frozenset, region.baskets)) <= truth
        assert {plane.units(tuple(goods)) for goods in truth} == {region.units}


@pytest.mark.parametrize("name", sorted(path.name.split(".")[0] for path in CASES.glob("reports-*")))
def test_reported_regions_agree_with_the_approximated_preferences(name):
    sample, rng = case(name), random.Random(1)
    for region in regions(item_map(sample, 1, 0), square(11), Control()):
        b, a = random_point(rng, region.corners)
        total = Bundle.total(
            one.valuation.demand({"a": a, "b": b}, sample.supply).bundle for one in sample.bidders
        )
        assert region.units == (total["b"], total["a"])


def test_the_papers_bidder_has_sloped_lines_through_its_reported_points():
    # Ingebretsen Carlson 2015, Figure 2: through (10, 4) and (6, 4); (10, 8) and (6, 5); (6, 8) and (5, 5).
    slopes = {
        Fraction(int(v * w - y * t), int(u * w - x * t))
        for x, y, w, u, v, t in item_map(case("reports-paper-bidder")).only(0).facets.exact
        if u * w != x * t
    }
    assert slopes == {0, Fraction(3, 4), 3}


def test_a_negative_bid_cancels_lines():
    north = item_map(case("negative-bid-tie")).only(0)
    top = north.top
    assert sorted(north.facets.ends.tolist()) == [
        [0, 1, 1, 1],
        [1, 0, 1, 1],
        [1, 1, 2, 2],
        [2, 2, 2, top],
        [2, 2, top, 2],
    ]


def test_an_invalid_bid_leaves_lines_of_negative_weight():
    demand = item_map(case("invalid-negative-bid"))
    assert (demand.facets.drops < 0).any(axis=1).sum() == 3
    assert sum(area(region.corners) for region in regions(demand, square(6), Control())) == 36


def test_a_point_on_a_line_shows_both_sides():
    demand = item_map(case("local-local-global")).only(2)
    assert demand.around(vertex(4, 5)) == ((), ((0, 1), (1, 1)))
    assert demand.around(vertex(4, 4)) == (((0, 1), (1, 1)),)


def test_numbers_beyond_machine_integers_stay_exact():
    big = Fraction(10**30) + Fraction(1, 10**20)
    demand = item_map(market("AB", Dots.of([Dot({"A": big, "B": Fraction(10**29)}, 10**25)])))
    found = {region.units: region.corners for region in regions(demand, square(2 * 10**30), Control())}
    assert set(found) == {(0, 0), (10**25, 0), (0, 10**25)}
    assert vertex(big, 10**29) in found[0, 0]


def test_a_crowded_window_has_bands_and_a_closer_one_has_regions():
    rng = np.random.default_rng(1)
    values, weights = rng.integers(1, 1000, (300, 2)), rng.integers(1, 9, 300)
    demand = item_map(market("AB", Dots.from_ticks("AB", values, 1, weights)))
    assert regions(demand, square(1000), Control()) is None
    assert len(regions(demand, Window(*map(Fraction, (500, 500, 530, 530))), Control())) > 5
    for axis in (0, 1):
        found = bands(demand.facets, Window(*map(Fraction, (100, 200, 901, 803))), axis, Control())
        for row, column in rng.integers(0, 96, (30, 2)):
            prices = np.array([found.prices[4 * column], found.lines[row]])[:: 1 - 2 * axis]
            gains = values - prices
            takes = (gains[:, axis] > 0) & (gains[:, axis] > gains[:, 1 - axis])
            assert found.units[row, 4 * column] == weights[takes].sum()


def test_a_close_view_of_many_bids_agrees_with_demand():
    sample, rng = random_dot_market(np.random.default_rng(2), 4, 500, 60, 5, top=30), random.Random(2)
    plane = Plane.through(PriceSpace(sample), 2, 0, [Fraction(20)] * 4)
    found = regions(DemandMap.of(plane, Control()), Window(*map(Fraction, (14, 17, 19, 21))), Control())
    assert len(found) > 20
    for region in found:
        prices = dict(zip(sample.names, plane.prices(*random_point(rng, region.corners)), strict=True))
        total = Bundle.total(one.valuation.demand(prices, sample.supply).bundle for one in sample.bidders)
        assert (total[sample.names[2]], total[sample.names[0]]) == region.units
        assert sum(count for _, count in region.baskets[0]) == total.size
