from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.market import Bundle
from solvers.market.offer import offered_packages
from solvers.market.seller import Curve, Seller
from solvers.optimise.solver import Solver
from tests import brute_force
from tests.markets import bundle, cost, market
from tests.strategies import markets

AMOUNTS = st.lists(st.integers(0, 5).map(Fraction), min_size=30, max_size=30)


def assert_best(seller, prices, costs):
    """`costs` has every sale that she can make."""
    profits = {sold: sold.price(prices) - amount for sold, amount in costs.items()}
    best = max(profits.values())
    assert seller.room == max(sold.size for sold in costs)
    sizes = [sold.size for sold, profit in profits.items() if profit == best]
    keen, loath = seller.best_response(prices), seller.best_response(prices, dict.fromkeys(prices, 0))
    assert profits[keen] == profits[loath] == seller.best_profit(prices) == best
    assert (loath.size, keen.size) == (min(sizes), max(sizes))
    for sold, profit in profits.items():
        assert seller.goods_cost(sold) == costs[sold]
        gains = (
            saved + prices.get(takes, 0) - prices.get(gives, 0)
            for gives, takes, saved in seller.exchanges(sold)
        )
        assert any(gain > 0 for gain in gains) == (profit < best)


@given(markets(["additive"]), AMOUNTS)
def test_her_choice_at_item_prices_agrees_with_brute_force(one, amounts):
    seller = Seller(one)
    costs = {sold: brute_force.sale_cost(one, [sold]) for sold in brute_force.parts(one.supply)}
    assert all(seller.can_sell({sold: 1}) == (amount is not None) for sold, amount in costs.items())
    possible = {sold: amount for sold, amount in costs.items() if amount is not None}
    assert_best(seller, dict(zip(one.names, amounts, strict=False)), possible)


@given(AMOUNTS)
def test_nested_pools_with_rising_costs_add_to_the_goods_own(amounts):
    own, inner, outer = sorted(amounts[:2]), sorted(amounts[2:5]), sorted(amounts[5:9])
    one = market("AABBC", costs={"A": own})
    seller = Seller(one)
    seller.pools = Curve((), cost(inner), 3, ("A", "B")), Curve((), cost(outer), 4, one.names)
    costs = {
        sold: sum(own[: sold["A"]] + inner[: sold["A"] + sold["B"]] + outer[: sold.size])
        for sold in brute_force.parts(one.supply)
        if sold["A"] + sold["B"] <= 3 and sold.size <= 4
    }
    assert_best(seller, {good: 2 * price for good, price in zip("ABC", amounts[9:], strict=False)}, costs)


@given(markets(["packages"], graph=True), AMOUNTS)
def test_her_program_at_package_prices_finds_the_best_sale(one, amounts):
    packages = [package for package in offered_packages(one) if package <= one.supply]
    prices = {package: price * package.size for package, price in zip(packages, amounts, strict=False)}
    sales = ((sale, brute_force.sale_cost(one, sale)) for sale in brute_force._sales(packages, one.supply))
    best = max(sum(map(prices.get, sale)) - amount for sale, amount in sales if amount is not None)
    program, _ = Seller(one).sale_program(prices)
    assert Solver(program).solve().objective == best


@pytest.mark.parametrize(("sold", "place", "steps"), [("AAA", ("goods", 0), 3), ("AABB", ("capacity",), 4)])
def test_an_overrun_names_its_curve(sold, place, steps):
    curve, taken = Seller(market("AABB", capacity=3)).overrun({bundle(sold): 1})
    assert (curve.place, taken) == (place, steps)


def test_eagerness_breaks_ties_within_what_is_left():
    seller, prices = Seller(market("AABB", capacity=2)), {"A": Fraction(1), "B": Fraction(1)}
    assert seller.best_response(prices) == Bundle({"A": 2})
    assert seller.best_response(prices, {"A": 1, "B": 2}) == Bundle({"B": 2})
    assert seller.best_response(prices, {"A": 1, "B": 2}, within=bundle("AAB")) == bundle("AB")
