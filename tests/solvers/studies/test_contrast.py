from dataclasses import replace
from fractions import Fraction

import pytest

import solvers
from solvers import Cap, Dots, Good, InputError, Market, Notation, with_scenario
from solvers.control import Control
from solvers.market.edits import with_bids
from solvers.studies.contender import Contender
from solvers.studies.contrast import contrast
from solvers.studies.contrast_print import brief_table, printed_tables
from tests.markets import market, packages

BIDS = {
    "North": Dots([({"A": 9}, 300), ({"B": 20}, 200)]),
    "South": Dots([({"A": 6}, 300), ({"B": 15}, 200)]),
}
REPO = Market(
    [Good("A", 400), Good("B", 300)], BIDS, sale="liquidity", units=Notation("bp", "£m", "£m", per=10000)
)
POLICIES = {
    "Base": REPO,
    "Floor": replace(REPO, goods=[Good("A", 400), Good("B", 300, reserve=18)]),
    "Capped": replace(REPO, caps=[Cap("Half", {"A": 1}, 150)]),
}


def contrasted(markets, name="tender"):
    *_, found = contrast(markets, Contender(name), Control())
    return found


def test_prices_and_amounts_by_good_come_first():
    found = contrasted(POLICIES)
    assert found.results.rows[:6] == (
        ("Spread of A (bp)", "6", "6", "0"),
        ("Spread of B (bp)", "15", "18", "15"),
        ("A allotted (£m)", "400", "400", "300"),
        ("B allotted (£m)", "300", "200", "300"),
        ("Allotted in all (£m)", "700", "600", "600"),
        ("Revenue (£m)", "0.69", "0.60", "0.45"),
    )
    # The floor turns away 100 that are worth 15, of a best 8,800.
    assert ("Efficiency within its limits (%)", "100.00", "82.95", "100.00") in found.results.rows
    assert ("South: B (£m)", "100", "0", "100") in found.awards.rows
    assert found.input_table().rows[0] == ("Floor › Collateral set B: minimum spread", "–", "18")
    assert "revenue ranges from £0.45m (Capped) to £0.69m (Base)" in found.verdict


def test_a_script_gets_a_record_for_each_scenario_in_undivided_totals():
    project = with_scenario(with_scenario(REPO, "Floor", REPO), "Floor", POLICIES["Floor"])
    records = solvers.compare_scenarios(project, mechanism="product-mix").records
    assert [(one["scenario"], one["revenue"], one["units[South][B]"]) for one in records] == [
        ("Base", 6900, 100),
        ("Floor", 6000, 0),
    ]
    with pytest.raises(InputError, match="no other scenario"):
        solvers.compare_scenarios(REPO)


def test_unless_one_is_chosen_the_mechanism_is_one_that_takes_every_scenario():
    study = solvers.compare_scenarios(with_scenario(replace(REPO, sale=""), "Capped", POLICIES["Capped"]))
    assert [one["sold"] for one in study] == [700, 600]


def test_only_packages_that_are_sold_somewhere_have_their_prices_listed():
    sides = {
        name: market("AB", packages({"AB": value}), packages({"A": 4}), packages({"B": 1}))
        for name, value in (("Old", 9), ("New", 7))
    }
    keys = [line.key for line in contrasted(sides, "package-equilibrium").lines]
    assert [key for key in keys if key.startswith("price")] == ["price[A + B]"]


def test_a_discreet_comparison_has_no_bid_and_no_gain():
    base = replace(REPO, units=replace(REPO.units, discreet=True))
    other = with_bids(base, 0, BIDS["North"].with_number(("bids", 0, "values", "A"), Fraction(11)))
    found = contrasted({"Old": base, "New": other})
    assert found.input_table().rows == (("North: bids", "as made", "changed", ""),)
    assert not [line for line in found.lines if line.key.startswith("gain")]


def test_a_scenario_without_an_equilibrium_or_with_a_problem_is_named():
    old, new = (market("AB", packages({"AB": value}), packages({"A": 2, "B": 2})) for value in (5, 3))
    assert (
        contrasted({"Old": old, "New": new}, "walrasian").verdict == "1 input differs. New: no equilibrium."
    )
    found = contrasted({"Old": old, "New": replace(old, capacity=-1)}, "walrasian")
    assert "Scenario New cannot be solved: Capacity" in found.verdict
    assert found.results.rows[0] == ("Status", "solved", "invalid market", "")


def test_the_brief_table_says_what_each_policy_is():
    base = replace(REPO, units=replace(REPO.units, discreet=True))
    more = replace(base, goods=[Good("A", 500), Good("B", 300)])
    rebid = with_bids(base, 0, BIDS["South"])
    assert brief_table(contrasted({"Base": base, "More": more, "Calm": rebid, "Same": base})).note == (
        "More: Collateral set A, supply £500m (was £400m). Calm: North, other bids. Same: no change."
    )


@pytest.mark.parametrize(("name", "title"), [("cca", "Last-round price of A"), ("walrasian", "Price of A")])
def test_a_clocks_price_that_nobody_pays_is_not_called_the_price(name, title):
    # The clock passes the loser's 40, and the winner pays just that.
    sides = {str(top): market("A", packages({"A": top}), packages({"A": 40})) for top in (90, 99)}
    sides = {key: replace(one, goods=[Good("A", 1, reserve=13)]) for key, one in sides.items()}
    assert contrasted(sides, name).results.rows[0][0] == title


def test_on_paper_a_rule_is_one_row_and_so_is_a_bidder():
    policies, *_, amounts, _ = printed_tables(contrasted(POLICIES))
    assert [row[:2] for row in policies.rows] == [("Floor", "Collateral set B"), ("Capped", "Cap Half")]
    assert amounts.rows == (("North", 500, 500, 350), ("South", 200, 100, 250))


@pytest.mark.parametrize(
    ("reserve", "expected"),
    [
        ("7.25", [("6.00", "7.25", "+1.25"), ("15.00", "15.00", "")]),
        ("22/3", [("6", "22/3", "+4/3"), ("15", "15", "")]),
    ],
)
def test_prices_share_one_notation_and_a_change_is_not_rounded_away(reserve, expected):
    dearer = replace(REPO, goods=[Good("A", 400, reserve=Fraction(reserve)), Good("B", 300)])
    rows = contrasted({"Base": REPO, "Dearer": dearer}, "product-mix").results.rows
    assert [row[1:] for row in rows[:2]] == expected
