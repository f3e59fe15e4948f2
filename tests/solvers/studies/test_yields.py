"""A yield times an amount is no money, so every study of a bill tender speaks of the average yield."""

from dataclasses import replace

import pytest

from solvers import Dots, Good, Market, Notation, solve
from solvers.control import Control
from solvers.studies.contender import Contender
from solvers.studies.contrast import contrast
from solvers.studies.contrast_print import printed_tables
from solvers.studies.findings import tallies
from solvers.studies.numbers import number_at
from solvers.studies.simulation import Results, try_market
from solvers.studies.simulation_summary import findings_table, means_table, simulation_verdict
from solvers.studies.sweep import Sweep
from solvers.studies.sweep_summary import sweep_table, sweep_verdict
from solvers.summary import statistics_table, totals

BIDS = {"North": Dots([({"Bill": 3}, 100)]), "South": Dots([({"Bill": 5}, 200)])}
BILLS = Market({"Bill": 200}, BIDS, sale="tender", wins="lowest", units=Notation("%", "£m"))
UNIFORM, OWN = Contender("tender"), Contender.parse("tender:pricing=pay-as-bid")


def simulated(market):
    results = Results((UNIFORM, OWN), market)
    for _ in range(3):
        results.add(try_market(market, results.contenders, None, Control()))
    return results


def test_scenarios():
    *_, found = contrast({"Base": BILLS, "Less": replace(BILLS, goods=[Good("Bill", 100)])}, OWN, Control())
    assert found.findings.endswith("average yield paid falls from 4.00% to 3.00%.")
    assert found.brief.rows[-1] == ("Average yield paid (%)", "4.00", "3.00", "−1.00")
    shown = str([found.results, found.awards, *printed_tables(found)])
    assert not [word for word in ("spent", "Welfare", "is paid", "gain", "saving") if word in shown]
    assert next(line.cells for line in found.lines if line.key == "revenue") == (800, 300)


def test_a_sweep():
    sweep = Sweep(BILLS, number_at(BILLS, ("goods", 0, "supply")), (0, 100, 200), (OWN,))
    points = [sweep.point(at, Control()) for at in range(3)]
    assert sweep_verdict(sweep, points, 0).startswith("Average yield paid ranges from 3.00% to 4.00%.")
    table = sweep_table(sweep, points, full=False)
    assert (table.columns[2], [row[2] for row in table.rows]) == ("Average yield paid (%)", [None, 3, 4])
    assert "Revenue" in sweep_table(sweep, points).columns


def test_a_simulation():
    results = simulated(BILLS)
    table = means_table(results, ("welfare", "revenue"))
    assert (table.columns[2:], [row[2] for row in table.rows]) == (("Average yield paid (%)",), ["5", "4"])
    assert "pays 1 percentage points more" in simulation_verdict(results)


@pytest.mark.parametrize(
    ("changes", "verb"), [({}, "pays"), ({"sale": "procurement"}, "spends"), ({"wins": "highest"}, "earns")]
)
def test_a_finding_says_which_way_the_money_goes(changes, verb):
    market = replace(BILLS, goods=[Good("Bill", 250)], **changes)
    assert f" {verb} less than " in str(findings_table(tallies(simulated(market)), market).rows)


def test_with_no_kind_of_sale_rates_or_non_competitive_bids_make_a_tender():
    bare = Market({"Bill": 200}, BIDS, wins="lowest")
    retail = {**BIDS, "Retail": Dots([{"weight": 5, "noncompetitive": "Bill"}])}
    tenders = replace(bare, units=BILLS.units), Market({"Bill": 200}, retail, wins="lowest")
    assert [one.words for one in tenders] == [BILLS.words] * 2
    assert bare.words.bidder == "supplier"


def test_the_tail_is_read_in_basis_points_and_stays_in_percent_for_programs():
    outcome = solve(BILLS)
    *_, found = contrast({"Base": BILLS}, UNIFORM, Control())
    tail = next(line for line in found.lines if line.key == "tail[Bill]")

    assert {one.title: one.text for one in totals(BILLS, outcome)}["Tail"] == "100.0 bp"
    assert (tail.what, tail.shown, tail.cells) == ("Tail (bp)", (100,), (1,))
    assert outcome.details["statistics"][0]["tail"] == 1


@pytest.mark.parametrize(
    ("units", "text"),
    [
        (Notation("%", "£m"), "200% × £m"),
        (Notation(), "200 yield × amount"),
        (Notation("%", "£m", per=100), "2% × £m ÷ 100"),
        (Notation("%", "£m", "£m a year", 100), "£2m a year"),
    ],
)
def test_a_total_says_what_it_is(units, text):
    assert replace(BILLS, units=units).notation.show_total(200) == text


def test_where_totals_are_interest_a_study_still_tells_amounts_and_yields():
    bills = replace(BILLS, units=Notation("%", "£m", "£m a year", 100, 1))
    *_, found = contrast({"Base": bills, "Less": replace(bills, goods=[Good("Bill", 100)])}, OWN, Control())
    assert found.findings.endswith(
        "amount allotted falls from £200m to £100m and interest cost falls from £8m a year to £3m a year."
    )
    sweep = Sweep(bills, number_at(bills, ("goods", 0, "supply")), (0, 100, 200), (OWN,))
    points = [sweep.point(at, Control()) for at in range(3)]
    assert "The clearing yield ranges from 3.0% to 5.0%." in sweep_verdict(sweep, points, 0)


def test_a_tender_that_does_not_fill_its_offer_says_so():
    bids = {"North": Dots([({"1m": 3}, 150), ({"6m": 4}, 70), ({"6m": 6}, 500)])}
    two = Market([Good("1m", 100), Good("6m", 200, reserve=5)], bids, sale="tender", wins="lowest")
    outcome = solve(two, "tender", pricing="pay-as-bid")
    assert "own yield, up to 3 for 1m and 4 for 6m. It falls short of the amount on offer: 6m by 130." in (
        outcome.verdict
    )
    assert [row[:4] for row in statistics_table(two, outcome).rows] == [
        ("1m", 100, 150, 100),
        ("6m", 200, 570, 70),
        ("Total", 300, 720, 170),
    ]
    assert "short of the amount on offer by £50m." in solve(replace(BILLS, goods=[Good("Bill", 350)])).verdict
    assert "short" not in solve(BILLS).verdict


def test_a_supply_curve_is_no_offer_to_fall_short_of():
    market = replace(BILLS, goods=[Good("Bill", reserve=[(100, 4), (300, 2)])])
    outcome = solve(market)
    assert outcome.sold.size == 100 and "short" not in outcome.verdict
    assert statistics_table(market, outcome).columns[1] == "Bid (£m)"


@pytest.mark.parametrize(
    ("contender", "title"), [(UNIFORM, "Yield of Bill"), (OWN, "Clearing yield of Bill")]
)
def test_a_yield_that_not_all_are_paid_is_called_the_clearing_one(contender, title):
    sweep = Sweep(BILLS, number_at(BILLS, ("goods", 0, "supply")), (200,), (contender,))
    assert f"{title} (%)" in sweep_table(sweep, [sweep.point(0, Control())], full=False).columns
