import itertools
import random

from hypothesis import given
from hypothesis import strategies as st

from solvers.checks.properties import Profile, participants
from solvers.checks.properties.seller import dual_cost, set_cover_submodular, subadditive_costs
from solvers.checks.properties.unimodularity import unimodular, unimodular_changes
from solvers.control import Control
from solvers.market import Bundle
from tests import brute_force
from tests.markets import bundle, case, market, node, packages
from tests.solvers.checks.properties import twins
from tests.strategies import markets

seeds = st.integers(0, 2**32).map(random.Random)


def market_is_unimodular(name):
    return unimodular([profile for _, profile in participants(case(name))], Control())


@given(seeds)
def test_unimodularity_agrees_with_every_determinant(rng):
    supply = bundle("ABCD")
    for _ in range(10):
        entries = rng.choice([(-1, 0, 0, 1), (0, 1), (-1, 0, 0, 0, 1, 1, 2)])
        steps = [[rng.choice(entries) for _ in supply] for _ in range(rng.randint(1, 4))]
        directions = [twins.lowest_terms(step) for step in steps if any(step)]
        singles = [twins.point(Bundle.of(good), supply) for good in supply]
        answer = unimodular_changes([twins.as_bundle(step, supply) for step in directions], supply, Control())
        assert answer.holds == twins.unimodular(directions + singles, 4)
        culprits = [twins.point(change, supply) for change in answer.bundles]
        assert answer.holds == twins.unimodular(culprits + singles, 4)


def test_substitutes_and_two_families_are_unimodular():
    assert market_is_unimodular("spanning-tree-matroid").holds
    assert market_is_unimodular("tables-and-chairs").holds


def test_three_overlapping_pairs_are_not_unimodular():
    answer = market_is_unimodular("three-pairs")
    assert answer.holds is False
    assert set(answer.bundles) == {bundle("AB"), bundle("BC"), bundle("AC")}


@given(markets(("packages",), graph=True, capacity=False))
def test_subadditive_costs_agrees_with_every_pair_of_packages(market):
    costs = {part: brute_force.sale_cost(market, [part]) for part in brute_force.parts(market.supply)}
    expected = None not in costs.values() and all(
        costs[one + other] <= costs[one] + costs[other]
        for one, other in itertools.product(costs, costs)
        if one + other in costs
    )
    assert subadditive_costs(market, Control()).holds == expected


def test_a_packaging_cost_is_not_subadditive_but_a_discount_is():
    def answer(amount):
        return subadditive_costs(
            market("AB", costs={"A": 2, "B": 2}, packaging=[node("AB", amount)]), Control()
        )

    assert answer(-1).holds
    assert answer(1).detail == "A costs 2 and B costs 2, but A + B costs 5."


def test_the_dual_of_finsters_table_1():
    values = packages({"A": 1, "B": 2, "AB": 4, "AC": 2, "BC": 2, "ABC": 4})
    sales = ("A", "B", "C", "AB", "AC", "BC", "ABC")
    assert [dual_cost(values, bundle("ABC"), bundle(sold)) for sold in sales] == [2, 2, 0, 4, 2, 3, 4]
    assert set_cover_submodular(Profile(values, bundle("ABC"))).holds


@given(seeds)
def test_set_cover_submodularity_agrees_with_every_covering_pair(rng):
    values, supply = twins.random_bidder(rng, ("AB", "ABC"))
    goods = frozenset(supply)
    dual = {
        frozenset(part): brute_force.value(values, supply) - brute_force.value(values, supply - part)
        for part in brute_force.parts(supply)
    }
    expected = all(
        dual[s] + dual[t] >= dual[goods] + dual[s & t] for s in dual for t in dual if s | t == goods
    )
    assert set_cover_submodular(Profile(values, supply)).holds == expected
