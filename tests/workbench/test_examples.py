"""What the examples' stories say is so."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from workbench.resources import resource

import solvers
from solvers.market.scenarios import switch_scenario, viewed
from solvers.market.seller import Seller
from workbench.examples import NAMES, example, examples
from workbench.views.catalogue import TABS


def market(name):
    return solvers.load(example(name).path)


def test_the_gallery_lists_every_example_file():
    assert {path.name for path in resource("examples").iterdir()} == {f"{name}.market.json" for name in NAMES}


def test_every_saved_view_has_a_result_that_passes_every_check_at_once():
    for one in examples():
        project = solvers.load(one.path)
        for view in project.workspace.views:
            assert view.tab in TABS
            outcome = solvers.solve(viewed(project, view), view.mechanism, **dict(view.options))
            assert {check.result for check in outcome.checks} == {"Passed"}, view.caption


def test_under_stress_the_bank_lends_more_against_weak_collateral_at_a_higher_rate():
    calm, stress = (
        solvers.solve(switch_scenario(market("liquidity-auction"), name)) for name in ("Calm", "Stress")
    )

    assert calm.sold.size == stress.sold.size == 1500
    assert stress.sold["Weak"] > calm.sold["Weak"]
    assert stress.prices[1].price > calm.prices[1].price


def test_both_rates_follow_the_bid_that_the_first_example_invites_a_drag_of(tmp_path):
    text = example("liquidity-auction").path.read_text(encoding="utf-8")
    (tmp_path / "dragged.json").write_text(text.replace('"Strong": 14}', '"Strong": 22}'), encoding="utf-8")
    outcome = solvers.solve(solvers.load(tmp_path / "dragged.json"))

    # That bid sets the first rate. Weak, at a cost of 20 against 5, earns the same margin.
    assert [price for _, price in outcome.prices] == [22, 22 - 5 + 20]


def test_the_newcomer_wins_spectrum_only_with_the_soft_cap():
    for name, wins in (("Soft cap", True), ("No cap", False)):
        spectrum = switch_scenario(market("spectrum-soft-caps"), name)
        outcome = solvers.solve(spectrum)

        assert outcome.status == "solved"
        assert bool(outcome.bidders[2].bundles) == wins


def test_under_vcg_the_city_spends_more_than_a_loser_asked_and_the_core_mends_that():
    city = market("procurement")
    asked = city.bidders[3].valuation.agents[0][1]

    assert asked.bundle == city.supply
    assert solvers.solve(city, "vcg").revenue > asked.value == solvers.solve(city, "core").revenue


def test_without_the_cap_the_largest_dealer_takes_more_bills_and_the_yield_falls():
    capped = market("bill-tender")
    first, second = (solvers.solve(one) for one in (capped, replace(capped, caps=())))

    assert first.bidders[0].goods.size == 1400 < second.bidders[0].goods.size
    assert second.prices[0].price < first.prices[0].price


def test_under_stress_the_repo_lends_more_and_more_of_it_against_the_widest_collateral():
    calm, stress = (
        solvers.solve(switch_scenario(market("three-collateral-repo"), name), "tender")
        for name in ("Calm", "Stress")
    )
    assert stress.sold.size > calm.sold.size and stress.sold["Level C"] > calm.sold["Level C"]


@pytest.mark.parametrize(
    ("scenario", "steps", "cost"),
    [
        ("Star", {"A + B": 1, "A + C": 1, "B + C": 2, "A + B + C": 1}, 10 + 15 + 15 + 1 + 1 + 3 - 2),
        ("Complete", {"A + B": 2, "A + C": 2, "B + C": 3, "A + B + C": 1}, 10 + 15 + 15 + 4 + 4 + 7 - 2),
    ],
)
def test_finsters_example_2_sells_his_partition_and_takes_the_steps_that_each_graph_implies(
    scenario, steps, cost
):
    graphed = switch_scenario(market("two-cost-graphs"), scenario)
    outcome = solvers.solve(graphed)
    sold = [bundle for award in outcome.bidders for bundle in award.bundles]
    reached = (node for bundle in sold if bundle.size > 1 for node in Seller(graphed).reach(bundle))

    assert ["".join(bundle) for bundle in sold] == ["A", "B", "C", "AB", "AC", "BC", "BC", "ABC"]
    assert Counter(map(graphed.spell, reached)) == steps
    assert sum(award.value for award in outcome.bidders) - outcome.welfare == cost


@pytest.mark.parametrize(
    ("name", "mechanism", "path", "sold"),
    [
        ("ascending-with-reserves", "sun-yang", [(2, 4, 8), (3, 5, 9), (4, 6, 10), (5, 7, 11)], ["A", "B"]),
        ("ascending-with-costs", "ascending-package", [(4, 6, 8), (5, 7, 9), (5, 7, 10), (5, 7, 11)], ["AB"]),
    ],
)
def test_the_ascending_auctions_follow_finsters_tables_b2_and_b3(name, mechanism, path, sold):
    outcome = solvers.solve(market(name), mechanism)

    assert [tuple(price for _, price in one.prices) for one in outcome.rounds] == path
    assert ["".join(bundle) for award in outcome.bidders for bundle in award.bundles] == sold


def test_in_theorem_4_3_lots_reach_2_plus_2_epsilon_of_a_harmonic_sum():
    seats, epsilon = market("bundling-harmonic"), Fraction(1, 100)
    outcome = solvers.solve(seats, "bundling")

    assert (outcome.welfare, outcome.bidders[0].goods.size) == (2 + 2 * epsilon, 5)
    assert solvers.solve(seats, "vcg").welfare == epsilon + sum(Fraction(1, i) for i in range(1, 6))


def test_in_example_7_1_no_lots_raise_more_than_1_of_a_harmonic_sum():
    seats = market("bundling-revenue")

    assert solvers.solve(seats, "bundling", objective="revenue").revenue == 1
    assert solvers.solve(seats, "bundling").welfare == sum(Fraction(1, i) for i in range(1, 5))


@pytest.mark.parametrize(
    ("name", "welfare", "prices"),
    [("bundling-without-package-prices", 8, [8]), ("bundling-submodular", 3.5, [1.5, 1.5])],
)
def test_in_examples_8_1_and_8_2_lots_are_efficient_where_no_package_prices_exist(name, welfare, prices):
    packages, lots = (solvers.solve(market(name), one) for one in ("package-equilibrium", "bundling"))

    assert packages.status == "no-equilibrium"
    assert packages.welfare == lots.welfare == welfare
    assert [price for _, price in lots.prices] == prices
