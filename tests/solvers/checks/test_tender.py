"""Each check of a tender fails when the mechanism breaks the rule that it guards."""

from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

import solvers
from solvers import Cap, Dots, Market
from solvers.checks.feasibility import FEASIBLE_CLAIM
from solvers.checks.tender import Tie, audit
from solvers.control import Control
from solvers.mechanisms.run import checked
from solvers.mechanisms.tender.allotment import allot
from solvers.mechanisms.tender.charging import charged
from tests.solvers.mechanisms.test_tender import FIVE, STRONG_AND_WEAK, each_alone

ONE = each_alone({"A": 5}, ({"A": 9}, 2), ({"A": 5}, 2), ({"A": 5}, 6), ({"A": 4}, 3))
CAPPED = Market({"A": 9}, {"P": Dots([({"A": 9}, 2), ({"A": 8}, 2)])}, caps=[Cap("C", {"A": 1}, 3)])
TWINS = Market(
    {"A": 9, "B": 9},
    {"P": Dots([({"A": 9}, 4), ({"A": 9}, 4)]), "Q": Dots([({"B": 3}, 1)])},
    caps=[Cap("C", {"A": 1, "B": 1}, 4)],
)
RETAIL = each_alone({"A": 2}, {"noncompetitive": "A", "weight": 2}, ({"A": 5}, 2))
TWO = each_alone([solvers.Good(good.name, good.supply, good.reserve or 0) for good in STRONG_AND_WEAK], *FIVE)


def tie(rows, *shares):
    return Tie(np.array(rows), dict(enumerate(map(F, shares))))


def failures(market, outcome, **options):
    found = checked(market, replace(outcome, mechanism="tender", options=options, checks=()), Control())
    return [check.name for check in found.checks if not check.passed]


@pytest.mark.parametrize(
    ("market", "units", "changes", "claim"),
    [
        (ONE, [2, 1, 2, 0], {}, None),
        (ONE, [2, 2, 2, 0], {}, FEASIBLE_CLAIM),
        (ONE, [3, 1, 1, 0], {}, FEASIBLE_CLAIM),
        (ONE, [2, 1, 1, 1], {"ties": ()}, audit.BEST_CLAIM),
        (ONE, [2, 1, 1, 0], {"ties": ()}, audit.BEST_CLAIM),
        (ONE, [2, 2, 1, 0], {"ties": ()}, audit.EVEN_CLAIM),
        (ONE, [2, 0, 3, 0], {}, audit.ROUNDING_CLAIM),
        (ONE, [2, 2, 1, 0], {}, audit.ROUNDING_CLAIM),
        (ONE, [2, 1, 2, 0], {"ties": [tie([1, 2], "1/2")]}, audit.BEST_CLAIM),
        (CAPPED, [2, 2], {"weights": np.array([2, 2])}, FEASIBLE_CLAIM),
        (CAPPED, [1, 2], {"weights": np.array([1, 2]), "ties": ()}, audit.CUT_CLAIM),
        (CAPPED, [2, 0], {"weights": np.array([2, 0]), "ties": ()}, audit.CUT_CLAIM),
        (TWINS, [[2, 0], [2, 0], [0, 1]], {"ties": ()}, None),
        (TWINS, [[3, 0], [1, 0], [0, 1]], {"ties": ()}, audit.EVEN_CLAIM),
        (TWINS, [[3, 0], [2, 0], [0, 1]], {"ties": ()}, FEASIBLE_CLAIM),
        (RETAIL, [1, 1], {"ties": ()}, audit.FIRST_CLAIM),
        (TWO, [[4, 0], [0, 3], [2, 2], [0, 3], [0, 0]], {"ties": ()}, audit.EVEN_CLAIM),
        (TWO, [[4, 0], [0, 3], [0, 4], [0, 1], [2, 0]], {}, audit.ROUNDING_CLAIM),
        (TWO, [[3, 1], [0, 3], [2, 2], [0, 2], [1, 0]], {}, FEASIBLE_CLAIM),
    ],
)
def test_an_allotment_against_the_rules_with_payments_to_match(market, units, changes, claim):
    sound = allot(market, Control(), round_up=False)
    allotted = replace(sound.allotted, units=np.reshape(units, sound.allotted.units.shape), **changes)
    outcome = charged(replace(sound, allotted=allotted), "stop-out", Control(), as_bid=False)
    assert failures(market, outcome, price="stop-out") == ([claim] if claim else [])


def test_a_bid_at_exactly_the_reserve_that_is_left_out():
    market = each_alone([solvers.Good("A", 2, cost=3)], ({"A": 3}, 2))
    sound = allot(market, Control(), round_up=False)
    allotted = replace(sound.allotted, units=np.array([[0]]), ties=())
    outcome = charged(replace(sound, allotted=allotted), "stop-out", Control(), as_bid=False)
    assert failures(market, outcome) == [audit.BEST_CLAIM]


@pytest.mark.parametrize(
    ("run", "claimed", "claim"),
    [
        ({"price": "stop-out"}, {"price": "lowest"}, audit.PRICE_CLAIM),
        ({"price": "lowest"}, {"price": "highest"}, audit.PRICE_CLAIM),
        ({"price": "lowest"}, {"price": "stop-out"}, audit.PRICE_CLAIM),
        ({"pricing": "pay-as-bid"}, {}, audit.CHARGE_CLAIM),
        ({}, {"pricing": "pay-as-bid"}, audit.CHARGE_CLAIM),
    ],
)
def test_the_result_of_one_option_passed_off_as_anothers(run, claimed, claim):
    market = replace(ONE, goods=(solvers.Good("A", 10),))
    assert failures(market, solvers.solve(market, "tender", **run), **claimed) == [claim]


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        ({"value": F(37)}, FEASIBLE_CLAIM),
        ({"bundles": (solvers.Bundle({"A": 3, "B": 1}),)}, FEASIBLE_CLAIM),
        ({"payment": F(1, 3)}, audit.CHARGE_CLAIM),
    ],
)
def test_an_award_that_its_bids_do_not_add_up_to(change, claim):
    found = solvers.solve(TWINS, "tender").as_solved
    spoiled = replace(found, bidders=(replace(found.bidders[0], **change), found.bidders[1]))
    assert failures(TWINS, spoiled) == [claim]


def test_one_rounding_passed_off_as_the_other():
    assert failures(ONE, solvers.solve(ONE, "tender"), rounding="up") == [audit.ROUNDING_CLAIM]
    assert failures(ONE, solvers.solve(ONE, "tender", rounding="up")) == [FEASIBLE_CLAIM]
