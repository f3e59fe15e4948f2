import itertools
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.checks.properties import Profile, participants, two_families
from solvers.checks.properties.bid_changes import bid_changes
from solvers.checks.properties.demand_type import demand_changes
from solvers.checks.properties.table import tabulate
from solvers.control import Control
from solvers.market import Bundle
from solvers.market.languages import Additive, Matroid, Reports, Units
from solvers.market.languages.matroid import Graphic
from solvers.market.languages.packages import PackageBid, Packages
from tests import brute_force
from tests.markets import bundle, case, market, packages
from tests.solvers.checks.properties import twins

seeds = st.integers(0, 2**32).map(random.Random)


def drawn(rng, *supplies):
    valuation, supply = twins.random_bidder(rng, *supplies)
    return Profile(valuation, supply), twins.table(valuation, supply)


@given(seeds)
def test_additivity_agrees_with_every_pair_of_bundles(rng):
    profile, v = drawn(rng)
    for answer, sign in ((profile.superadditive, 1), (profile.subadditive, -1)):
        assert answer.holds == all(synergy * sign >= 0 for synergy in twins.synergies(v))
        if not answer.holds:
            one, other, both = (
                v[twins.point(part, profile.supply)]
                for part in (*answer.bundles, Bundle.total(answer.bundles))
            )
            assert (both - one - other) * sign < 0


@given(seeds)
def test_submodularity_and_strong_substitutes_agree_with_their_axioms(rng):
    profile, v = drawn(rng, ("ABC", "AAB", "AABB", "ABCD", "AABC"))
    assert profile.submodular.holds == twins.submodular(v)
    assert profile.strong_substitutes.holds == twins.strong_substitutes(v)


@given(seeds)
def test_the_demand_type_from_bids_alone_agrees_with_that_from_the_table(rng):
    supply = bundle(rng.choice(("ABCD", "AABC", "AAABB")))
    parts = brute_force.parts(supply)[1:]
    bids = Packages((tuple(PackageBid(rng.choice(parts), Fraction(rng.randint(0, 9))) for _ in range(4)),))
    from_table = demand_changes(tabulate(bids, supply, Control()), Control())
    assert set(bid_changes(bids.agents[0], supply, Control())) == {change for change, _ in from_table}


@settings(max_examples=20)
@given(seeds)
def test_demand_type_and_concavity_agree_with_the_hull_of_the_values(rng):
    profile, v = drawn(rng, ("AB", "ABC", "AAB", "AABB"))
    assert {
        twins.point(change, profile.supply) for change in profile.demand_type.changes
    } == twins.demand_type(v)
    assert profile.concave.holds == twins.concave(v)


@given(seeds)
def test_gross_substitutes_holds_at_all_prices_tried_or_fails_at_the_prices_given(rng):
    profile, v = drawn(rng)
    answer, goods = profile.gross_substitutes, list(profile.supply)

    def drops_another(low, high):
        before, after = (max(twins.demanded(v, prices)) for prices in (low, high))
        return any(x > y and p == q for x, y, p, q in zip(before, after, low, high, strict=True))

    if answer.holds:
        for _ in range(20):
            low = [Fraction(rng.randrange(1, 10**7), 10**6) for _ in goods]
            high = list(low)
            high[rng.randrange(len(goods))] += Fraction(rng.randrange(1, 10**7), 10**6)
            assert not drops_another(low, high)
    else:
        assert answer.holds is False
        assert drops_another(*([prices.get(good, 999) for good in goods] for prices in answer.prices))


@given(seeds)
def test_strong_exchangeability_agrees_with_trying_every_correspondence(rng):
    profile, v = drawn(rng, ("ABCD", "AABB", "AABC"))
    assert profile.strongly_exchangeable.holds == twins.strongly_exchangeable(v)


@given(seeds)
def test_two_families_agrees_with_trying_every_split(rng):
    supply = rng.choice(("AB", "ABC", "AAB"))
    people = [drawn(rng, (supply,)) for _ in range(rng.randint(1, 2))]
    profiles, goods = [("", profile) for profile, _ in people], list(bundle(supply))
    fitting = set()
    for size in range(len(goods) + 1):
        for second in itertools.combinations(goods, size):
            fits = all(twins.twisted(v, set(map(goods.index, second))) for _, v in people)
            assert two_families(profiles, set(goods) - set(second)).answer.holds == fits
            fitting |= {second} if fits else set()
    found = two_families(profiles)
    assert found.answer.holds == bool(fitting)
    assert not fitting or found.second in fitting


def test_tables_and_chairs_are_two_families():
    found = two_families(list(participants(case("tables-and-chairs"))))
    assert found.answer.holds
    assert sorted(map(len, (found.first, found.second))) != [0, len(case("tables-and-chairs").goods)]


def test_three_goods_that_complement_each_other_fit_no_two_families():
    answer = two_families(list(participants(case("three-pairs")))).answer
    assert answer.holds is False
    assert answer.detail.count("are complements for") == 3


def test_the_spanning_tree_valuation_is_substitutes_but_no_assignment_message():
    """Ostrovsky and Paes Leme's valuation, on the six edges of a complete graph on four vertices."""
    edges = tuple(zip("ABCDEF", *zip(*itertools.combinations("wxyz", 2), strict=True), strict=True))
    tree = Matroid(tuple((good, Fraction(1)) for good in "ABCDEF"), Graphic(edges))
    profile = Profile(tree, bundle("ABCDEF"))
    assert profile.strong_substitutes.holds
    assert profile.strongly_exchangeable.holds is False
    assert not twins.strongly_exchangeable(twins.table(tree, profile.supply))


def test_a_budget_is_submodular_but_not_substitutes():
    north = case("bundling-budgets").bidders[0].valuation
    profile = Profile(north, bundle("ABC"))
    assert (profile.submodular.holds, profile.gross_substitutes.holds) == (True, False)
    assert Bundle({"A": 1, "B": -1, "C": -1}) in profile.demand_type.changes


def test_wanting_two_units_or_none_is_gross_but_not_strong_substitutes():
    profile = Profile(packages({"AA": 4}), bundle("AA"))
    assert (profile.gross_substitutes.holds, profile.strong_substitutes.holds) == (True, False)
    assert profile.concave.detail == "At no prices does it want A: some other bundle is always better."


def test_counterexamples_are_in_words():
    profile = Profile(packages({"A": 1, "B": 1, "AB": 3}), bundle("AB"))
    assert profile.subadditive.detail == "A is worth 1 and B is worth 1, but A + B is worth 3."
    assert profile.submodular.detail == "B is worth 1 on its own, but adds 2 to A."


def test_each_agent_is_a_participant():
    names = [name for name, _ in participants(market("AB", packages({"A": 1}, {"B": 1}), Units()))]
    assert names == ["P1's agent 1", "P1's agent 2", "P2"]


@pytest.mark.parametrize("question", ["gross_substitutes", "strong_substitutes", "strongly_exchangeable"])
def test_too_many_bundles_gives_not_checked_and_the_limit(question):
    goods = [f"G{number}" for number in range(40)]
    profile = Profile(Additive(tuple((good, Fraction(3)) for good in goods), Fraction(50)), Bundle.of(*goods))
    answer = getattr(profile, question)
    assert answer.holds is None
    assert answer.detail.startswith("Not checked: the goods that matter make more than")


def test_a_large_bidder_is_still_answered_where_its_bids_settle_it():
    goods = [f"G{number}" for number in range(40)]
    profile = Profile(packages({tuple(goods): 9}), Bundle.of(*goods))
    assert (profile.superadditive.holds, profile.subadditive.holds) == (True, False)
    assert profile.strong_substitutes.holds is False


def test_values_beyond_64_bits_stay_exact():
    huge = 10**30
    assert (
        Profile(packages({"A": huge, "B": huge, "AB": 2 * huge + 1}), bundle("AB")).submodular.holds is False
    )
    assert Profile(packages({"A": huge, "B": huge, "AB": 2 * huge}), bundle("AB")).submodular.holds


def test_properties_of_values_are_not_defined_for_two_reports():
    profile = Profile(Reports(goods=("A", "B")), bundle("AB"))
    assert {profile.superadditive.holds, profile.strong_substitutes.holds, profile.concave.holds} == {None}
