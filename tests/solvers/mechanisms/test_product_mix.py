import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import solvers
from solvers.checks.dots import BrokenTies, DotAudit, swaps
from solvers.control import Control
from solvers.market import Bundle
from solvers.market.languages.dots import language
from solvers.mechanisms.product_mix import clear
from solvers.mechanisms.product_mix.clearing import Clearing
from solvers.mechanisms.run import run
from solvers.optimise.lyapunov.convexity import Unproved
from solvers.optimise.lyapunov.sharing import TiedShare
from tests import brute_force
from tests.dot_markets import best_of, dots, knotty_market, random_dot_market, vertical
from tests.markets import bundle, case, market, public_file

ALGORITHMS = ("auto", "descent", "dc")
knotty = st.integers(0, 2**32).map(lambda seed: knotty_market(random.Random(seed)))


def prices_of(outcome):
    return [price for _, price in outcome.prices]


def generated(*sizes, seed=0):
    return random_dot_market(np.random.default_rng(seed), *sizes)


@given(knotty)
def test_every_algorithm_gives_the_prices_and_an_allocation_that_brute_force_does(made):
    clearing, welfare = brute_force.item_price_set(made), brute_force.welfare(made)
    for end in ("lowest", "highest"):
        expected = clearing.select(end)
        for algorithm in ALGORITHMS:
            outcome = solvers.solve(made, "product-mix", prices=end, algorithm=algorithm)
            prices = dict(zip(made.names, prices_of(outcome), strict=True))

            assert list(map(float, prices.values())) == pytest.approx(expected, abs=1e-6)
            assert outcome.welfare == welfare
            assert all(check.passed for check in outcome.checks)
            for bidder, award in zip(made.bidders, outcome.bidders, strict=True):
                assert award.value == brute_force.value(bidder.valuation, award.goods)
    ranges = [math.inf if end is None else float(end) for pair in outcome.details["ranges"] for end in pair]
    assert ranges == pytest.approx([end for pair in clearing.ranges() for end in pair], abs=1e-6)


@given(knotty)
def test_nobody_gets_a_unit_that_adds_nothing(made):
    outcome = solvers.solve(made, "product-mix")
    sale = Bundle.total(award.goods for award in outcome.bidders)

    for bidder, award in zip(made.bidders, outcome.bidders, strict=True):
        for unit in map(Bundle.of, award.goods):
            saved = outcome.cost - brute_force.sale_cost(made, [sale - unit])
            assert award.value - brute_force.value(bidder.valuation, award.goods - unit) > saved


@given(knotty)
def test_welfare_without_each_bidder_is_that_of_brute_force(made):
    everyone = set(range(len(made.bidders)))
    buyers = [index for index in everyone if not made.bidders[index].seller]

    without = clear(made, Control()).welfare_without(buyers)

    assert without == {index: brute_force.welfare(made, everyone - {index}) for index in buyers}


@pytest.mark.parametrize(("bidders", "top"), [(6, 10**6), (500, 10**6), (500, 12), (60, 100)])
def test_shortcuts_for_vickrey_payments_agree_with_solving_afresh(bidders, top):
    made = replace(generated(4, 700, 60, bidders, top), capacity=1500)
    some = range(0, bidders, bidders // 6)

    without = clear(made, Control()).welfare_without(range(bidders))

    for index in some:
        others = replace(made, bidders=made.bidders[:index] + made.bidders[index + 1 :])
        assert without[index] == solvers.solve(others).welfare


@pytest.mark.parametrize("top", [3, 100, 10**6])
def test_on_larger_markets_the_algorithms_agree_and_prove_their_results(top):
    made = generated(8, 600, 150, 5, top)
    for end in ("lowest", "highest"):
        outcomes = [solvers.solve(made, prices=end, algorithm=algorithm) for algorithm in ALGORITHMS]

        assert len({(outcome.prices, outcome.bidders) for outcome in outcomes}) == 1
        assert all(check.passed for check in outcomes[0].checks)


@pytest.mark.parametrize(("goods", "top"), [(20, 10**6), (52, 1000)])
def test_a_long_chain_of_groups_is_priced_in_a_few_steps(goods, top):
    """Without an estimate that settles the groups' premiums, each takes exact steps of its own."""
    made = vertical(random_dot_market(np.random.default_rng(2), goods, 40 * goods, 0, 5, top))
    outcome = solvers.solve(made, "product-mix")

    assert all(check.passed for check in outcome.checks)
    assert outcome.details["steps"] < goods / 2


def test_positive_bids_reach_the_welfare_of_the_linear_program():
    made = generated(5, 120, 0, 1, 1000)
    bids = made.bidders[0].valuation
    rows = np.vstack([np.kron(np.eye(120), np.ones(5)), np.kron(np.ones(120), np.eye(5))])

    best = linprog(-bids.ticks.ravel(), rows, [*bids.weights, *made.supply.values()])

    assert solvers.solve(made).welfare == round(-best.fun)


def test_amounts_beyond_machine_numbers_scale_exactly():
    made, factor = generated(4, 300, 40, 3, 1000), Fraction(10**30, 7)
    larger = [replace(one, valuation=one.valuation.revalued(lambda x: x * factor)) for one in made.bidders]

    outcome = solvers.solve(replace(made, bidders=tuple(larger)))

    assert prices_of(outcome) == [price * factor for price in prices_of(solvers.solve(made))]
    assert all(check.passed for check in outcome.checks)


@pytest.mark.parametrize(
    ("name", "prices"),
    [
        ("example1", [2, 1]),
        ("example2", [2, 4]),
        ("example4", [2, 1, 1]),
        ("test", [50] * 3),
        ("disjoint_test", [50] * 200),
    ],
)
def test_published_files_give_their_published_prices(name, prices):
    made = solvers.load(public_file(f"product-mix/{name}.json"))
    for algorithm in ALGORITHMS:
        outcome = solvers.solve(made, algorithm=algorithm)

        assert prices_of(outcome) == prices
        assert all(check.passed for check in outcome.checks) and not outcome.warnings


def test_a_negative_bid_is_split_as_the_bids_that_it_cancels_are():
    # At (3, 1) the paper's bidder takes 100 A and 80 B. Splitting bid by bid could give it 140 and 40.
    bank = dots((7, 0, 100), (0, 5, 80), (20, 18, 40), (7, 5, -40))
    made = market("A" * 140 + "B" * 80, bank, dots((3, 1, 100)))

    outcome = solvers.solve(made)

    assert prices_of(outcome) == [3, 1]
    assert [award.goods for award in outcome.bidders] == [{"A": 100, "B": 80}, {"A": 40}]


def test_ties_too_tangled_to_list_are_still_broken_and_checked():
    made = market("ABCDEFGHI", *[best_of(8, [5] * 9)] * 2)

    outcome = solvers.solve(made)

    assert (prices_of(outcome), outcome.welfare) == ([5] * 9, 45)
    assert max(award.goods.size for award in outcome.bidders) <= 8
    assert all(check.passed for check in outcome.checks)


def test_evidence_too_large_to_list_is_judged_like_any_other():
    pairs = dict.fromkeys(map(frozenset, itertools.combinations(range(10), 2)), 1)

    assert swaps(pairs, dict(enumerate(range(10))), Control()) == {
        node: set(range(node + 1)) for node in range(1, 10)
    }
    assert swaps(pairs, dict(enumerate([0, 0, *range(3, 10), 3])), Control()) is None


def test_tied_bidders_share_in_proportion_to_their_quantities():
    outcome = solvers.solve(market("A" * 20, dots((5, 30)), dots((5, 10))))

    assert [award.goods["A"] for award in outcome.bidders] == [15, 5]


def test_descent_reports_each_step_from_the_reserves():
    made = market("AB", dots((5, 0, 1)), dots((3, 0, 1)), dots((0, 2, 2)), costs={"A": 1})

    outcome = solvers.solve(made, algorithm="descent")

    assert outcome.details["path"] == [[1, 0], [3, 2]]
    assert outcome.details["steps"] == 1
    assert outcome.tables[1].rows[1] == (
        1,
        3,
        2,
        4,
        "Demand exceeds supply by 2 units, so the prices of A and B rise by 2.",
    )


def test_the_dc_algorithm_reports_its_flows():
    outcome = solvers.solve(case("liquidity-floor"), algorithm="dc")

    assert outcome.details["steps_by_kind"]["flow"] >= 1
    assert outcome.details["path"][-1] == [8, 6]


def test_a_good_that_cannot_be_sold_has_no_highest_price():
    made = market("AB", dots((4, 6, 1)))
    made = replace(made, goods=(made.goods[0], replace(made.goods[1], supply=0)))

    outcome = solvers.solve(made, prices="highest")

    assert (prices_of(outcome), outcome.details["ranges"]) == ([4, 6], [[0, 4], [2, None]])


def test_stopped_work_gives_a_true_bound():
    made, control = (
        generated(8, 600, 0, 5, 10**6),
        Control(listener=lambda words, _: "step" in words and control.cancel()),
    )

    outcome = run(made, "product-mix", {"algorithm": "descent"}, control)

    assert outcome.status == "stopped"
    assert outcome.details["bound"] >= solvers.solve(made).welfare


def test_a_list_that_was_not_proved_is_solved_with_a_warning_or_refused_when_it_fails(monkeypatch):
    monkeypatch.setattr(language, "find_fault", lambda values, weights: Unproved(1))
    sound = market("AB", dots((2, 2, 1), (1, 1, -1), (1, 0, 1), (0, 1, 1)))
    unsound = market("A", dots((5, 2), (3, -1)), costs={"A": 3})

    assert "not proved valid" in solvers.solve(sound).warnings[0]
    with pytest.raises(solvers.InputError, match="P1: a negative bid cancels more than is there"):
        solvers.solve(replace(unsound, goods=(replace(unsound.goods[0], supply=2),)))


class TestChecksFail:
    """P1 wins A for 3; the prices from 3 to 5 clear."""

    made = market("A", dots((5, 1)), dots((3, 1)))

    def failures(self, price, winner, value, payment, shares, end="lowest"):
        clearing = clear(self.made, Control())
        awards = [
            replace(award, bundles=(), value=Fraction(0), payment=Fraction(0)) for award in clearing.awards
        ]
        if winner is not None:
            won = {"bundles": (bundle("A"),), "value": Fraction(value), "payment": Fraction(payment)}
            awards[winner] = replace(awards[winner], **won)
        audit = DotAudit(
            self.made, awards, Fraction(0), BrokenTies({"A": Fraction(price)}, shares), Control()
        )
        return [index for index, check in enumerate(audit.equilibrium(end)) if not check.passed]

    def test_only_when_something_is_wrong(self):
        assert self.failures(3, 0, 5, 3, [TiedShare(1, {0b11: 1}, {0: 1})]) == []

    def test_on_a_wrong_value_or_payment(self):
        assert self.failures(3, 0, 6, 2, [TiedShare(1, {0b11: 1}, {0: 1})]) == [0, 1]

    def test_on_a_price_between_two_ticks_that_is_charged_as_the_lower(self):
        assert 1 in self.failures("3.5", 0, 5, 3, [TiedShare(1, {0b11: 1}, {0: 1})])

    def test_on_the_wrong_winner(self):
        assert 2 in self.failures(3, 1, 3, 3, [TiedShare(1, {0b11: 1}, {1: 1})])

    def test_on_evidence_that_is_missing_or_made_up(self):
        assert 2 in self.failures(3, 0, 5, 3, [])
        assert 2 in self.failures(3, 0, 5, 3, [TiedShare(1, {0b11: 1}, {0: 2})])

    def test_on_a_good_left_unsold_above_its_cost(self):
        assert 3 in self.failures(6, None, 0, 0, [])

    def test_on_clearing_prices_that_are_not_at_the_chosen_end(self):
        assert self.failures(4, 0, 5, 4, []) == self.failures(4, 0, 5, 4, [], "highest") == [4]


def test_the_sealed_bid_mechanisms_break_a_tie_between_dot_bids_alike():
    made = market("AAAA", dots((5, 4)), dots((5, 4)))
    for mechanism in ("pay-as-bid", "vcg", "core"):
        outcome = solvers.solve(made, mechanism)
        assert [(award.goods.size, award.payment) for award in outcome.bidders] == [(2, 10), (2, 10)]
        assert all(check.passed for check in outcome.checks)


@pytest.mark.parametrize("error", [Fraction(1), Fraction(-100)])
def test_a_wrong_marginal_economy_is_caught_in_a_market_too_large_to_enumerate(monkeypatch, error):
    made, true = market("A" * 5000, dots((5, 10)), dots((5, 9000)), dots((6, 10))), Clearing.welfare_without
    monkeypatch.setattr(
        Clearing, "welfare_without", lambda *given: {at: alone + error for at, alone in true(*given).items()}
    )
    assert solvers.solve(made, "vcg").faulty
