from dataclasses import replace
from fractions import Fraction

import pytest

from solvers.control import Control, Stopped
from solvers.errors import InputError
from solvers.outcome import Check
from solvers.studies import contender as contender_module
from solvers.studies import turns
from solvers.studies.compare import compare
from solvers.studies.contender import Contender, contenders
from solvers.studies.numbers import with_number
from tests.markets import case, gallery, market, packages

ENDLESS = Contender.parse("iterative-vickrey:increment=0.0000001:max_rounds=1000000000")


@pytest.fixture
def patient(monkeypatch):
    """No mechanism is handed to a process, however busy the machine."""
    monkeypatch.setattr(turns, "TURN_SECONDS", 600)


def compared(one, *names):
    *_, comparison = compare(one, map(Contender.parse, names) if names else contenders(), Control())
    return comparison, {str(entry.contender): entry for entry in comparison.entries}


def test_four_units_gives_the_three_revenues_of_lahaie_and_lubin(patient):
    comparison, entries = compared(case("four-units"))
    revenues = dict.fromkeys(("vcg", "core", "iterative-vickrey", "clinching", "universal-prices"), 13)
    revenues |= {"walrasian": 16, "uniform-clock": 16, "tatonnement": 16, "pay-as-bid": 26}
    for name, revenue in revenues.items():
        found = entries[name].measures
        assert (found.welfare, found.efficiency, found.revenue, found.surplus) == (
            26,
            100,
            revenue,
            26 - revenue,
        )
        assert (found.sold, found.concentration) == (4, Fraction(4 + 1 + 1, 16))
    assert entries["iterative-vickrey"].measures.rounds == 5
    assert "approximate" in {contender.name for contender, _ in comparison.refusals}
    assert comparison.verdict.startswith("Revenue ranges from 13 to 26")


def test_it_finds_envy_and_outcomes_outside_the_core(patient):
    _, entries = compared(case("local-local-global"), "vcg", "core")
    assert [entry.fairness.in_core.passed for entry in entries.values()] == [False, True]
    # B gains 3 from its unit, and would gain 10 − 5 from A's two.
    _, entries = compared(case("four-units"), "vcg", "walrasian")
    assert [entry.fairness.envy_free.passed for entry in entries.values()] == [False, True]


def test_the_core_is_judged_on_a_market_too_large_to_enumerate(patient):
    goods = "ABCDEFGHIJKLMNOPQRST"
    large = market(goods, *(packages({good: 2}) for good in goods), packages({goods: 21}))
    _, entries = compared(large, "vcg", "pay-as-bid")
    assert [entry.fairness.in_core.passed for entry in entries.values()] == [False, True]
    assert "a group could offer her 21" in entries["vcg"].fairness.in_core.detail


def test_lost_welfare_and_a_missing_equilibrium_are_shown(patient):
    comparison, entries = compared(case("bundling-two-thirds"), "walrasian", "bundling", "vcg")
    assert entries["bundling"].measures.efficiency == 70
    assert (entries["walrasian"].state, entries["walrasian"].measures.revenue) == ("No equilibrium", None)
    assert "1 of 2 reaches the best welfare, 3" in comparison.verdict


def test_an_auction_outside_its_assumptions_is_flagged(patient):
    _, entries = compared(case("three-pairs"), "tatonnement", "vcg")
    assert [bool(entry.cautions) for entry in entries.values()] == [True, False]


def test_mechanisms_that_share_the_surplus_alike_share_a_split(patient):
    comparison, _ = compared(case("four-units"), "vcg", "walrasian", "clinching")
    found = [([one.name for one in split.contenders], *split[1:]) for split in comparison.splits]
    assert found == [(["walrasian"], 16, (5, 3, 2)), (["vcg", "clinching"], 13, (8, 3, 2))]


def test_bidders_without_values_in_money_get_no_efficiency(patient):
    _, entries = compared(case("reports-zigzag"))
    assert list(entries) == ["approximate"]
    assert (entries["approximate"].measures.efficiency, entries["approximate"].cells[-2:]) == (
        None,
        (None, None),
    )


def test_a_slow_mechanism_does_not_hold_up_the_rest_and_can_be_cancelled():
    control = Control()
    with pytest.raises(Stopped):
        for comparison in compare(case("four-units"), [ENDLESS, Contender("vcg")], control, None):
            slow, quick = comparison.entries
            if quick.fairness.in_core:
                control.cancel()
    assert (slow.waiting, quick.measures.revenue) == (True, 13)


def test_a_mechanism_handed_to_a_process_brings_back_its_whole_outcome(monkeypatch):
    monkeypatch.setattr(turns, "TURN_SECONDS", 0)
    _, entries = compared(case("four-units"), "iterative-vickrey")
    entry = entries["iterative-vickrey"]
    assert [award.payment for award in entry.outcome.bidders] == [5, 4, 4]
    assert (len(list(entry.outcome.rounds)), entry.measures.efficiency) == (5, 100)


def test_the_time_limit_is_each_mechanisms_own(patient):
    *_, comparison = compare(case("four-units"), [ENDLESS], Control(), 0.05)
    assert comparison.entries[0].state == "Out of time"


def test_a_crash_in_one_mechanism_spares_the_others(patient, monkeypatch):
    run = contender_module.run
    monkeypatch.setattr(
        contender_module,
        "run",
        lambda one, name, *more, verify: 1 / 0 if name == "core" else run(one, name, *more),
    )
    _, entries = compared(case("four-units"), "core", "vcg")
    assert "core failed with ZeroDivisionError" in entries["core"].note
    assert entries["vcg"].measures.revenue == 13


def test_an_invalid_market_is_refused_with_its_problem():
    with pytest.raises(InputError, match="Capacity: it cannot be negative"):
        compared(replace(case("four-units"), capacity=-1))


def test_a_contender_drops_default_options_and_reads_its_own_spelling():
    assert Contender.parse("walrasian:prices=lowest") == Contender("walrasian")
    assert (
        str(Contender.parse("tatonnement:increment=1/2:direction=down"))
        == "tatonnement:direction=down:increment=0.5"
    )
    with pytest.raises(InputError, match="KEY=VALUE"):
        Contender.parse("walrasian:highest")


def test_no_mechanism_that_rewards_shading_is_crowned_on_sincere_bids(patient):
    comparison, entries = compared(case("local-local-global"), "vcg", "core", "pay-as-bid")
    assert [entry.figures["truthful"] for entry in entries.values()] == [True, False, False]
    assert comparison.verdict.startswith(
        "Revenue ranges from 6 to 12, but the highest figure may not hold, "
        "as bidders could gain there by changing their bids."
    )
    assert "every bidder bids its true values" in comparison.verdict


def test_a_truthful_mechanism_is_crowned_unless_it_failed_a_check(patient):
    shading = with_number(case("four-units"), ("strategy", "factor"), Fraction(1, 2))
    assert "keeps the strategy" in compared(shading, "vcg")[0].verdict
    comparison, entries = compared(case("four-units"), "vcg", "walrasian")
    vcg, other = entries.values()
    poorer = replace(other, measures=replace(other.measures, revenue=Fraction(1)))
    assert "the most under Vickrey" in replace(comparison, entries=(vcg, poorer)).verdict
    spoiled = replace(vcg, outcome=replace(vcg.outcome, checks=(Check("Sound", False),)))
    assert "the most comes where a check failed" in replace(comparison, entries=(spoiled, poorer)).verdict


def test_the_same_outcome_is_one_group(patient):
    comparison, _ = compared(case("four-units"), "vcg", "walrasian", "clinching", "uniform-clock")
    names = [[entry.contender.name for entry in group] for group in comparison.groups]
    assert names == [["vcg", "clinching"], ["walrasian", "uniform-clock"]]


def test_efficiency_is_by_true_values_and_ignores_reserves(patient):
    sale = market("AB", packages({"A": 6}), packages({"A": 5}), packages({"B": 4}))
    sale = with_number(sale, ("goods", 1, "reserve"), Fraction(9))
    sale = with_number(sale, ("bidders", 0, "strategy", "factor"), Fraction(1, 2))
    comparison, entries = compared(sale, "vcg")
    # The second bidder outbids the first, and B is not sold.
    assert (comparison.best, entries["vcg"].measures.efficiency) == (10, 50)
    assert [check.passed for check in entries["vcg"].fairness] == [True, True]


def test_a_tender_in_yields_is_compared_by_the_average_yield(patient):
    comparison, _ = compared(gallery("bill-tender"), "tender", "tender:pricing=pay-as-bid")
    assert comparison.findings.startswith("Average yield paid ranges from 4.03986% to 4.05000%")
    uniform = dict(zip(comparison.table.columns, comparison.table.rows[0], strict=True))
    assert (uniform["Average yield paid (%)"], uniform["Welfare (% × £m)"]) == (Fraction("4.05"), None)
    assert "Efficiency is not measured" in comparison.footnote and "Without a ceiling" in comparison.footnote
