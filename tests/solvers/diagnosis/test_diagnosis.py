import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import solvers
from solvers.control import Control, Stopped
from solvers.diagnosis import diagnose, examination, stages
from solvers.diagnosis.additive_prices import additive_prices
from solvers.diagnosis.findings import TimeBudget
from solvers.diagnosis.theorems import Theorems
from solvers.market import Bidder, Good, Market
from solvers.market.languages import Additive, Dots, Units
from solvers.market.languages.dots import Dot
from solvers.welfare import efficient
from tests import brute_force
from tests.markets import CASES, bundle, case, market, node, packages
from tests.strategies import markets


def theorems(market):
    return Theorems(market, TimeBudget(Control(), 600))


def patient(market):
    return diagnose(market, seconds=600)


def assert_promises_kept(market):
    promised = theorems(market)
    if promised.item_prices.holds:
        assert brute_force.item_prices(market) is not None
    if promised.package_prices.holds:
        assert brute_force.package_prices(market) is not None


@settings(max_examples=20)
@given(markets(goods=3, units=1, seller=True))
def test_what_a_theorem_promises_exists(market):
    assert_promises_kept(market)


@settings(max_examples=20)
@given(markets(("packages", "packages", "dots", "units"), goods=2, units=2, seller=True))
def test_what_a_theorem_promises_exists_with_several_units(market):
    assert_promises_kept(market)


@settings(max_examples=20)
@given(markets(("packages",), goods=3, units=2, graph=True), st.integers(0, 2**32).map(random.Random))
def test_what_a_theorem_promises_exists_with_packaging_costs(trial, rng):
    wishes = brute_force.parts(trial.supply)[1:] or [bundle("A")]
    singles = (
        packages({tuple(g for g in w for _ in range(w[g])): rng.randint(1, 15)})
        for w in rng.choices(wishes, k=3)
    )
    assert_promises_kept(
        replace(trial, bidders=tuple(Bidder(f"P{n}", bids) for n, bids in enumerate(singles)))
    )


def test_dot_bids_count_beyond_the_supply():
    """Within one A and one B the dot bid is additive, but at item prices it swaps one good for the other."""
    either = Dots.of([Dot({"A": Fraction(3), "B": Fraction(3)}, 2)])
    assert theorems(market("AB", either, packages({"AB": 7}))).item_prices.holds is False


@pytest.mark.parametrize(
    ("name", "clears", "sources"),
    [
        ("spanning-tree-matroid", [True, True, True], ["Kelso and Crawford", "item prices are", "Lemma 8.2"]),
        ("four-units", [True, True, True], ["Milgrom and Strulovici", "item prices are", "Lemma 8.2"]),
        ("tables-and-chairs", [True, True, True], ["Sun and Yang", "item prices are", "Lemma 8.2"]),
        ("three-pairs", [False, True, True], ["No theorem", "Finster 2025, Theorem 1", "Lemma 8.2"]),
        ("bundling-submodular", [False, False, True], ["No theorem", "No theorem", "Corollary 2.2"]),
        ("bundling-two-thirds", [False, False, True], ["No theorem", "No theorem", "Proposition 2.4"]),
        ("bundling-harmonic", [False, False, True], ["No theorem", "No theorem", "Theorem 4.1"]),
        ("no-package-prices", [False, False, True], ["No theorem", "No theorem", "Corollary 5.2"]),
        ("packaging-costs", [True, True, None], ["packaging costs", "No theorem", "packaging costs"]),
        ("reports-zigzag", [True, None, None], ["Ingebretsen Carlson", "two reports", "two reports"]),
    ],
)
def test_which_prices_clear_the_papers_markets_and_by_which_theorem(name, clears, sources):
    routes = patient(case(name)).routes
    assert [route.clears for route in routes] == clears
    for route, source in zip(routes, sources, strict=True):
        assert source in route.guarantee.detail


def test_finsters_first_example_clears_at_item_prices_despite_its_cost_graph():
    found = patient(case("packaging-costs"))
    assert found.verdict == "One price per good can clear this market."
    assert any(f"at {a} for A and {b} for B" in found.routes[0].verdict for a, b in [(4, 5), (5, 4)])


def test_a_packages_saving_can_take_item_prices_below_the_goods_costs():
    trial = market("AB", packages({"AB": 7}), costs={"A": 5, "B": 5}, packaging=[node("AB", -4)])
    prices = additive_prices(trial, efficient(trial, Control()), Control())
    assert sum(prices.values()) == 6 and max(prices.values()) <= 5


def test_a_cost_graph_can_rule_out_item_prices():
    """A and B go to different bidders, and at any item prices the seller would rather save 1 on the pair."""
    trial = market("AB", packages({"A": 3}), packages({"B": 3}), packaging=[node("AB", -1)], costs={"A": 1})
    found = patient(trial)
    assert [route.clears for route in found.routes[:2]] == [False, True]


@settings(max_examples=25)
@given(markets(("packages",), goods=3, units=2, graph=True))
def test_item_prices_under_a_cost_graph_are_the_package_prices_that_add_up(trial):
    clearing = brute_force.package_price_set(trial)
    sums = np.array([[package[good] for good in trial.names] for package in clearing.goods])
    least = linprog(np.ones(len(trial.names)), np.array(clearing.rows) @ sums, clearing.limits)

    prices = additive_prices(trial, efficient(trial, Control()), Control())

    assert (prices and float(sum(prices.values()))) == (pytest.approx(least.fun) if least.success else None)


def test_runs_of_neighbouring_goods_are_unimodular_though_not_two_families():
    runs = market("ABC", packages({"AB": 3}), packages({"BC": 3}), packages({"ABC": 4}))
    assert "Baldwin and Klemperer" in theorems(runs).item_prices.detail


def test_the_welfare_of_each_route_is_stated():
    found = patient(case("bundling-two-thirds"))
    assert found.verdict == (
        "Neither item prices nor package prices can clear this market. "
        "Bundling the goods into lots can, reaching 70% of the best possible welfare."
    )
    assert [route.welfare for route in found.routes] == [None, None, Fraction("2.1")]
    assert found.best_welfare == 3
    assert [bidder.summary for bidder in found.bidders] == [
        "Sees the goods as complements",
        "Sees the goods as substitutes",
    ]


def test_where_nothing_clears_it_points_to_sealed_bids():
    costly = replace(case("bundling-two-thirds"), packaging=[node("AB", "0.01")])
    assert "VCG" in patient(costly).verdict


def test_the_sellers_values_are_shown_as_costs():
    values = packages({"A": 1, "B": 2, "AB": 4, "AC": 2, "BC": 2, "ABC": 4})
    trial = market("ABC", Units((Fraction(1),)))
    found = patient(replace(trial, bidders=(*trial.bidders, Bidder("Owner", values, seller=True))))
    assert [finding.answer.holds for finding in found.seller] == [True, True, True]
    assert [cost for _, _, cost in found.dual.rows] == [2, 2, 0, 4, 2, 3, 4]


def test_a_cap_on_a_package_voids_finsters_theorem():
    trial = market("AABB", packages({"AB": 5}), packages({"AB": 5}), packaging=[node("AB", [0])])
    assert theorems(trial).package_prices.holds is False


def test_too_many_bundles_is_not_checked_but_a_theorem_still_counts():
    goods = tuple(Good(f"G{number}") for number in range(20))
    values = tuple((good.name, Fraction(2)) for good in goods)
    by_theorem, unknown = (
        patient(Market(goods, (Bidder("P", Additive(values, budget)),))).routes[1]
        for budget in (None, Fraction(5))
    )
    assert (by_theorem.clears, unknown.clears) == (True, None)
    assert unknown.verdict.startswith("Not checked")
    assert "4,096" in unknown.verdict


def test_past_the_time_limit_nothing_is_claimed():
    found = diagnose(case("no-package-prices"), seconds=0)
    assert [route.clears for route in found.routes] == [None, None, True]
    assert found.routes[0].verdict == "Not checked: it is past the time limit of 0 s."
    assert found.bidders[0].findings[0].answer.holds is None


def test_no_library_is_loaded_in_a_questions_time():
    script = """
import sys, solvers
from solvers.diagnosis import diagnose
from solvers.diagnosis.findings import TimeBudget

def ask(budget, question, ask=TimeBudget.ask):
    before = set(sys.modules)
    answer = ask(budget, question)
    print(*{name for name in set(sys.modules) - before if "." not in name})
    return answer

TimeBudget.ask = ask
diagnose(solvers.load(sys.argv[1]))
"""
    command = [sys.executable, "-c", script, CASES / "no-package-prices.market.json"]
    assert set(subprocess.check_output(command, text=True).splitlines()) == {""}


def test_only_the_first_bidders_are_listed(monkeypatch):
    monkeypatch.setattr(examination, "MOST_BIDDERS", 2)
    found = patient(case("three-pairs"))
    assert (len(found.bidders), found.bidders_note) == (2, "Only the first 2 of 3 bidders are listed.")


def test_cancelling_ends_it():
    control = Control()
    steps = stages(case("three-pairs"), control)
    next(steps)
    control.cancel()
    with pytest.raises(Stopped):
        next(steps)


def test_an_invalid_market_is_refused_with_its_problem():
    with pytest.raises(solvers.InputError, match="a value cannot be negative"):
        diagnose(market("A", packages({"A": -1})))


def test_the_sellers_numbers_say_when_they_are_in_lots():
    kept = Bidder("Seller", Dots.of([Dot({"A": 3}, 10), Dot({"A": 1}, 10)]), seller=True)
    found = patient(Market({"A": 20}, (kept, Bidder("Ann", Dots.of([Dot({"A": 5}, 10)]))), lot=10))
    assert found.dual.note.endswith("in lots of 10.")
    (together,) = (one for one in found.seller if one.term == "superadditive values")
    assert together.word == "No" and together.answer.detail.endswith("in lots of 10.")
