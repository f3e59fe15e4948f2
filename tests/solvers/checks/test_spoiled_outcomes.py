"""Each check fails on an outcome spoiled in the way that it guards against."""

from dataclasses import replace
from fractions import Fraction

import pytest

import solvers
from solvers.checks import enumeration
from solvers.checks.conditions import Buyer, Condition, extreme_revenue, no_prices
from solvers.checks.core import Floor, in_core, least_revenue, nearest_to_vickrey
from solvers.checks.efficiency import efficient
from solvers.checks.envy import bids_paid, envy_free, no_loss
from solvers.checks.feasibility import feasible
from solvers.checks.fractional import Share, fractions_do_better
from solvers.checks.item_prices import item_equilibrium
from solvers.checks.package_prices import package_equilibrium
from solvers.checks.vickrey import vickrey_payments
from solvers.market import NOTHING
from solvers.outcome import Award
from solvers.welfare import best_offer
from tests.markets import bundle, case, market, node, packages

A, B, AB = bundle("A"), bundle("B"), bundle("AB")
# Two local bidders and a global one. VCG charges (4, 2), and the core (5.5, 3.5).
LOCALS = market("AB", packages({"A": 7}), packages({"B": 5}), packages({"AB": 9}))
BUYERS = [Buyer(0, 0, A), Buyer(1, 0, B), Buyer(2, 0, NOTHING)]
GLOBAL_WINS = (Award("P1"), Award("P2"), Award("P3", (AB,), Fraction(9)))


def paying(first, second):
    return (
        Award("P1", (A,), Fraction(7), Fraction(first)),
        Award("P2", (B,), Fraction(5), Fraction(second)),
        Award("P3"),
    )


def results(checks):
    return [check.passed for check in checks]


@pytest.mark.parametrize(
    ("spoiled", "awards", "cost", "fault"),
    [
        (LOCALS, (*paying(0, 0)[:2], GLOBAL_WINS[2]), 0, "the supply is 1"),
        (replace(LOCALS, capacity=1), paying(0, 0), 0, "the capacity is 1"),
        (replace(LOCALS, packaging=(node("AB", []),)), GLOBAL_WINS, 0, "capped at 0"),
        (LOCALS, (Award("P1", (A,), Fraction(8)), *GLOBAL_WINS[1:2], Award("P3")), 0, "at 7, not 8"),
        (LOCALS, (Award("P1", (A * -1,)), *GLOBAL_WINS[1:]), 0, "negative"),
        (LOCALS, paying(0, 0)[:2], 0, "in their order"),
        (LOCALS, paying(0, 0), 1, "costs the seller 0, not 1"),
    ],
)
def test_an_allocation_that_cannot_be_delivered_as_stated(spoiled, awards, cost, fault):
    check = feasible(spoiled, awards, cost)
    assert check.passed is False and fault in check.detail


def test_an_allocation_that_is_not_the_best():
    assert results([efficient(LOCALS, paying(0, 0)), efficient(LOCALS, GLOBAL_WINS)]) == [True, False]


def test_a_market_too_large_to_enumerate_is_held_to_the_solver_or_not_checked(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_STEPS", 0)
    awards = paying(4, 3)
    held = (
        efficient(LOCALS, GLOBAL_WINS, 12),
        vickrey_payments(LOCALS, awards, {0: 9, 1: 9}),
        in_core(LOCALS, awards, 9),
    )
    assert [(check.passed, check.by_solver) for check in held] == [(False, True)] * 3
    assert results(check(LOCALS, awards) for check in (efficient, vickrey_payments, in_core)) == [None] * 3


@pytest.mark.parametrize(
    ("prices", "paid", "expected"),
    [
        ((5, 4), (5, 4), [True, True, True]),
        ((5, 4), (5, 3), [False, True, True]),
        ((4, 4), (4, 4), [True, False, True]),
        ((8, 4), (8, 4), [True, False, True]),
    ],
)
def test_item_prices_that_are_not_paid_or_that_a_bidder_regrets(prices, paid, expected):
    assert results(item_equilibrium(LOCALS, paying(*paid), dict(zip("AB", prices, strict=True)))) == expected


def test_item_prices_at_which_the_seller_would_sell_more_or_that_are_below_cost():
    spare = market("AABC", *(bidder.valuation for bidder in LOCALS.bidders), costs={"C": 1})
    assert results(item_equilibrium(spare, paying(5, 4), {"A": 5, "B": 4, "C": 1})) == [True, True, False]
    assert not item_equilibrium(spare, paying(5, 4), {"A": 5, "B": 4, "C": 0})[0].passed


@pytest.mark.parametrize("steps", [0, enumeration.MOST_STEPS], ids=["by solver", "by enumeration"])
@pytest.mark.parametrize(
    ("pair", "expected"), [(9, [True, True, True]), (8, [True, False, True]), (10, [True, True, False])]
)
def test_package_prices_that_a_bidder_or_the_seller_regrets(monkeypatch, steps, pair, expected):
    monkeypatch.setattr(enumeration, "MOST_STEPS", steps)
    prices = {A: Fraction(5), B: Fraction(4), AB: Fraction(pair)}
    assert results(package_equilibrium(LOCALS, paying(5, 4), prices)) == expected


def test_payments_that_break_their_rule():
    assert results(vickrey_payments(LOCALS, paying(4, second)) for second in (2, 3)) == [True, False]
    assert results(bids_paid(paying(7, second)) for second in (5, 4)) == [True, False]
    assert results(no_loss(paying(7, second)) for second in (5, 6)) == [True, False]
    assert results(in_core(LOCALS, paying(*paid)) for paid in ((5, 4), (4, 4), (8, 4))) == [
        True,
        False,
        False,
    ]
    assert best_offer(LOCALS, paying(4, 2)) == 9


def test_a_loser_who_envies_a_winner():
    rivals = market("A", packages({"A": 7}), packages({"A": 5}))
    deals = ((Award("P1", (A,), Fraction(7), Fraction(price)), Award("P2")) for price in (5, 4))
    assert results(envy_free(rivals, awards) for awards in deals) == [True, False]


def test_core_payments_that_are_not_the_least_or_not_the_nearest():
    floor, vickrey = Floor(frozenset({0, 1}), Fraction(9), GLOBAL_WINS), {0: 4, 1: 2}
    assert results(least_revenue(LOCALS, paying(5, paid), [(floor, 1)]) for paid in (4, 5)) == [True, False]
    assert not least_revenue(LOCALS, paying(5, 4), []).passed
    invented = floor._replace(rival=(*GLOBAL_WINS[:2], Award("P3", (AB,), Fraction(10))))
    assert not least_revenue(LOCALS, paying(5, 5), [(invented, 1)]).passed
    proof = [(floor, Fraction(3, 2))]
    points = paying(5.5, 3.5), paying(5, 4)
    assert results(nearest_to_vickrey(LOCALS, awards, vickrey, proof, 0) for awards in points) == [
        True,
        False,
    ]


def test_prices_that_clear_but_are_not_the_lowest():
    proof = [(Condition(BUYERS[2], {}, {A: 1, B: 1}), Fraction(1))]

    def lowest(awards, proof):
        return extreme_revenue(LOCALS, awards, BUYERS, proof, highest=False, by_item=True).passed

    assert lowest(paying(5, 4), proof)
    assert not lowest(paying(5, 5), proof)
    assert not lowest(paying(5, 4), [])


@pytest.mark.parametrize(
    ("false_step", "fault"),
    [
        (Condition("seller", {A: 1, B: 1}, {AB: 1}), "do not contradict"),
        (Condition("seller", {A: 1}, {AB: 1}), "cannot make"),
        (Condition("cost", {AB: 1}, {}), "no ceiling"),
        (Condition(Buyer(2, 0, AB), {AB: 1}, {}), "misstates"),
        (Condition(BUYERS[2], {}, {AB: 2}), "does not have"),
    ],
)
def test_a_false_proof_that_there_are_no_package_prices(false_step, fault):
    steps = [
        Condition(BUYERS[2], {}, {AB: 1}),
        Condition(BUYERS[0], {A: 1}, {}),
        Condition(BUYERS[1], {B: 1}, {}),
    ]
    check = no_prices(LOCALS, paying(0, 0), BUYERS, [(step, Fraction(1)) for step in (*steps, false_step)])
    assert check.passed is False and fault in check.detail


def test_shares_that_do_not_fit_or_do_no_better():
    pairs = case("three-pairs")
    awards = solvers.solve(pairs, "pay-as-bid").bidders
    wants = [
        Buyer(index, 0, bidder.valuation.agents[0][0].bundle) for index, bidder in enumerate(pairs.bidders)
    ]
    tries = ([Share(buyer, Fraction(sixths, 6)) for buyer in wants] for sixths in (3, 2, 4))
    assert results(fractions_do_better(pairs, awards, shares) for shares in tries) == [True, False, False]
