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
from solvers.summary import totals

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
