from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

import solvers
from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Good, Market, Notation, Strategy
from solvers.market.edits import rename_good
from solvers.market.languages import Dots, Packages, Units
from solvers.market.languages.chance import Dice
from solvers.studies import sweep as sweep_module
from solvers.studies.contender import Contender
from solvers.studies.generators import Recipe
from solvers.studies.lines import Side, result_lines
from solvers.studies.numbers import number_at, numbers, owners, parse_path, spell_path, with_number
from solvers.studies.ranges import Span, spaced, usual_span
from solvers.studies.sweep import Sweep, points
from solvers.studies.sweep_summary import stretches, sweep_table, sweep_verdict
from tests import brute_force
from tests.markets import CASES, case, gallery, market, packages
from tests.strategies import markets

NAMES = sorted(path.name.removesuffix(".market.json") for path in CASES.glob("*.market.json"))


def swept(one, name, values, *mechanisms, shading=False, cores=1):
    number = number_at(one, parse_path(one, name))
    sweep = Sweep(one, number, tuple(map(Fraction, values)), tuple(map(Contender.parse, mechanisms)), shading)
    return sweep, list(points(sweep, Control(), cores))


def test_every_number_of_every_case_can_be_named_changed_and_found_again():
    for one in map(case, NAMES):
        for number in (number for owner in owners(one) for number in numbers(one, owner)):
            assert parse_path(one, spell_path(one, number.path)) == number.path
            values = usual_span(one, number).values(number)
            among_close_bids = "reserve" in number.path and values[0] > 0
            assert among_close_bids or values[0] <= number.value <= values[-1]
            sweep = Sweep(one, number, values, ())
            assert sweep.position(with_number(one, number.path, number.value + 1)) == number.value + 1


def test_a_name_may_hold_dots_or_be_a_word_of_the_path():
    one = case("bundling-budgets")
    for name in ("1.5", "units", "0"):
        renamed = rename_good(one, 1, name)
        path = parse_path(renamed, f"bidders.0.values.{name}")
        assert number_at(with_number(renamed, path, Fraction(1, 2)), path).value == Fraction(1, 2)
        assert parse_path(renamed, f"goods.{name}.cost") == ("goods", 1, "cost")


def test_a_reserve_price_takes_over_from_the_highest_losing_bid():
    # The marginal values are 8, 7, 6, 5, 4, 3, ... for four units.
    sweep, found = swept(case("four-units"), "goods.Unit.cost", [0, 4, 4.5, 5.5, 7.5, 9], "walrasian")
    readings = [point.readings[0] for point in found]
    assert [one.prices[0].price for one in readings] == [4, 4, 4.5, 5.5, 7.5, 9]
    assert [one.units for one in readings] == [(2, 1, 1)] * 3 + [(1, 1, 1), (1, 0, 0), (0, 0, 0)]
    assert [one.measures.welfare for one in readings] == [26, 10, 8, 4.5, 0.5, 0]
    assert sweep_verdict(sweep, found, 0) == "Revenue peaks at 18, when the cost of Unit is 4.5."


def test_it_finds_where_no_equilibrium_exists():
    # Against one unit at 2, the pair must be worth nothing or at least 4: an unsold good is free.
    one = market("AB", packages({"AB": 3}), packages({"A": 2, "B": 2}))
    sweep, found = swept(one, "bidders.P1.agents.0.0.value", [0, 1, 3.5, 4, 5], "walrasian", "vcg")
    assert (stretches(found, 0), stretches(found, 1)) == ([("no-equilibrium", 1, 2)], [])
    assert sweep_verdict(sweep, found, 0).endswith("No equilibrium from 1 to 3.5.")


def test_values_that_make_the_market_invalid_leave_a_gap_with_the_reason():
    sweep, found = swept(case("packaging-costs"), "goods.A.cost.0.cost", [1, 2, 3], "vcg")
    assert [point.readings[0].status for point in found] == ["solved", "solved", "invalid"]
    assert "Invalid market at 3 (Good A, cost step 2: the cost falls" in sweep_verdict(sweep, found, 0)


def test_demand_reduction_pays_at_a_uniform_price_but_not_under_vcg():
    sweep, found = swept(case("demand-reduction"), "bidders.East", [50], "walrasian", "vcg", shading=True)
    assert [(point.value, [one.gain for one in point.readings]) for point in found] == [
        (50, [1, 2]),
        (100, [0, 2]),
    ]
    assert found[0].readings[0].measures.welfare == 5
    assert sweep_verdict(sweep, found, 0).startswith("Misreporting pays: East gains 1 by bidding 50%")
    assert sweep_verdict(sweep, found, 1).startswith("No misreport tried pays")
    table = sweep_table(sweep, found)
    assert (
        dict(zip(table.columns, table.rows[0], strict=True)).items()
        >= {"True gain": 1, "East pays": 1}.items()
    )


@settings(max_examples=12)
@given(markets(graph=True))
def test_shading_never_pays_under_vcg(one):
    _, found = swept(one, "bidders.0", [0, 60, 250], "vcg", shading=True)
    gains = {point.value: point.readings[0].gain for point in found}
    assert max(gains.values()) == gains[100] == brute_force.vcg_surpluses(one)[0]


@pytest.mark.parametrize(
    ("costs", "mechanism", "gain"),
    [(packages({"A": 12}), "vcg", 10 - 12), (solvers.Dots([({"A": 12}, 1)]), "tender", 6 - 12)],
)
def test_a_supplier_that_bids_its_way_under_the_ceiling_bears_its_whole_cost(costs, mechanism, gain):
    one = solvers.Market([solvers.Good("A", reserve=10)], {"Ash": costs}, wins="lowest")
    _, found = swept(one, "bidders.Ash", [50], mechanism, shading=True)
    assert [point.readings[0].gain for point in found] == [gain, 0]


def test_a_seller_who_inflates_her_value_is_judged_by_her_profit():
    one = market("A", Units((Fraction(2),)), Units((Fraction(5),)))
    one = replace(one, bidders=(replace(one.bidders[0], seller=True), one.bidders[1]))
    _, found = swept(one, "bidders.P1", [200, 300], "walrasian", shading=True)
    assert [point.readings[0].gain for point in found] == [2, 4, 2]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("goods.A.cost", range(0, 24, 2)),
        ("bidders.Bidder 1", range(40, 200, 20)),
        ("goods.B.supply", range(4)),
    ],
)
@pytest.mark.parametrize("prices", ["lowest", "highest"])
def test_a_point_learns_from_its_neighbours_and_still_equals_a_single_solve(name, values, prices):
    statuses = set()
    for seed in (4, 7):
        one = Recipe("packages", bidders=6, bids=3, goods=4, supply=2, top=30).draw(Dice(seed))
        sweep, found = swept(one, name, values, f"package-equilibrium:prices={prices}")
        backwards = [sweep.point(index, Control()) for index in reversed(range(len(values)))]
        assert backwards[::-1] == found
        for point in found:
            (reading,) = point.readings
            alone = solvers.solve(sweep.market_at(point.value), "package-equilibrium", prices=prices)
            assert (reading.status, reading.prices, reading.faulty) == (alone.status, alone.prices, False)
            if alone.status == "solved":
                assert reading.payments == tuple(award.payment for award in alone.bidders)
            else:
                assert reading.note == alone.verdict
            statuses.add(reading.status)
    assert statuses == {"solved", "no-equilibrium"}


def test_a_refutation_that_fails_its_check_is_told(monkeypatch):
    monkeypatch.setattr("solvers.checks.conditions._added_up", lambda *_, by_item: ({}, Fraction(0)))
    one = case("no-package-prices")
    sweep, found = swept(one, f"goods.{one.names[0]}.cost", [0], "package-equilibrium")
    assert found[0].readings[0].status == "no-equilibrium"
    assert "Check failed: No prices can meet" in sweep_verdict(sweep, found, 0)


def test_the_cores_give_the_same_points(monkeypatch):
    _, alone = swept(case("packaging-costs"), "packaging.0.cost", range(-2, 6), "package-equilibrium")
    monkeypatch.setattr(sweep_module, "_ALONE_SECONDS", 0)
    assert (
        swept(case("packaging-costs"), "packaging.0.cost", range(-2, 6), "package-equilibrium", cores=2)[1]
        == alone
    )


def test_moving_along_a_supply_loses_neither_cost_steps_nor_layout():
    one = case("packaging-costs")
    sweep = Sweep(one, number_at(one, ("goods", 0, "supply")), (), ())
    cut = sweep.moved(one, Fraction(0))
    placed = replace(cut, title="Mine", goods=(replace(cut.goods[0], position=(3.0, 4.0)), cut.goods[1]))
    back = sweep.moved(placed, Fraction(2))
    assert (back.same_economics(one), back.title, back.goods[0].position) == (True, "Mine", (3, 4))
    assert sweep.position(replace(one, capacity=1)) is None


def test_spaced_values_are_short_decimals():
    cost = number_at(case("four-units"), ("goods", 0, "cost"))
    values = spaced(cost, Fraction(0), Fraction(10), 100)
    assert (len(values), values[1], values[-1]) == (100, Fraction("0.1"), 10)
    assert all(100 % value.denominator == 0 for value in values)
    assert spaced(replace(cost, grain=1), Fraction(3), Fraction(0), 100) == (0, 1, 2, 3)


@pytest.mark.parametrize(
    ("span", "message"),
    [
        ((1, 1, 1), "are the same"),
        ((0, 4, 0), "above zero"),
        ((0, 2.5, 1), "2.5 is not a whole"),
        ((0, 10**9, 1), "larger steps"),
    ],
)
def test_a_senseless_range_is_refused(span, message):
    with pytest.raises(InputError, match=message):
        Span(*map(Fraction, span)).values(number_at(case("four-units"), ("goods", 0, "supply")))


@pytest.mark.parametrize(
    ("name", "number", "message"),
    [
        ("four-units", "goods.0.cost", "only a bidder's"),
        ("reports-zigzag", "bidders.0", "no values in money"),
    ],
)
def test_only_a_bidder_with_values_can_shade(name, number, message):
    with pytest.raises(InputError, match=message):
        swept(case(name), number, [1], "vcg", shading=True)


def test_a_reserve_moves_the_price_and_leaves_the_welfare():
    _, found = swept(market("A", packages({"A": 9}), packages({"A": 2})), "goods.A.reserve", [0, 6], "vcg")
    assert [(one.readings[0].measures.revenue, one.readings[0].measures.welfare) for one in found] == [
        (2, 9),
        (6, 9),
    ]


def test_strategies_are_swept_for_one_bidder_or_for_all():
    sale = market("A", packages({"A": 10}), packages({"A": 4}))
    sale = with_number(sale, ("bidders", 0, "strategy", "factor"), Fraction(1, 2))
    _, found = swept(sale, "strategy.factor", ["1/2", 1], "vcg")
    assert [point.readings[0].measures.revenue for point in found] == [2, 4]
    sweep, found = swept(sale, "bidders.0.strategy.factor", ["1/4", "1/2"], "pay-as-bid", shading=True)
    assert [point.readings[0].gain for point in found] == [0, 5, 0]
    assert sweep_verdict(sweep, found, 0).endswith("gains 5 by a factor of 0.5, and 0 honestly.")


def test_a_misreport_is_not_shaded_again_by_the_bidders_strategy():
    one = Market({"A": 1}, {"East": Units([10]), "West": Units([9])})
    shading = with_number(one, parse_path(one, "bidders.East.strategy.factor"), Fraction(1, 2))
    sweep, found = swept(shading, "bidders.East", [50, 100], "vcg", shading=True)
    assert sweep_verdict(sweep, found, 0).endswith("East gains at most 1, as by bidding honestly.")


def test_a_dealers_shading_is_swept_among_the_tenders_bids():
    one = gallery("bill-tender")
    span = usual_span(one, number_at(one, ("bidders", 0)))
    assert 99 < span.start < 100 < span.stop < 103 and span.step * Fraction("4.05") / 100 < Fraction("0.005")


def test_the_end_of_a_range_is_no_peak():
    one = Market({"A": 1}, {"East": Units([10]), "West": Units([8])})
    assert "still rising" in sweep_verdict(*swept(one, "strategy.factor", ["0.5", 1], "vcg"), 0)


def offers(ceiling):
    bids = {"Ash": Dots([({"A": 4}, 1)]), "Birch": Dots([({"B": 7}, 1)])}
    return Market([Good("A", reserve=ceiling), Good("B", reserve=ceiling)], bids, wins="lowest")


def test_an_offer_at_0_is_no_blank_and_a_ceiling_of_0_is_not_none():
    # At 0 Birch undercuts Ash for A, and gains more there than on B.
    sweep, found = swept(offers(9), "bidders.Birch.bids.0.values.A", [0, 8], "pay-as-bid")
    assert [point.readings[0].payments for point in found] == [(0, 0), (4, 7)]
    assert sweep.holds(sweep.market)
    assert sweep.position(sweep.market) is None
    assert sweep.position(sweep.moved(sweep.market, Fraction(0))) == 0
    with pytest.raises(InputError, match="Birch does not offer that good"):
        replace(sweep, shading=True)

    bill = Market({"A": 1}, {"Ash": Dots([({"A": 4}, 1)])}, wins="lowest")
    _, found = swept(bill, "goods.A.reserve", [0, 3, 4], "tender")
    assert [point.readings[0].units for point in found] == [(0,), (0,), (1,)]


def test_a_tender_accepts_a_swept_bid_of_0_at_its_floor():
    one = Market({"A": 1, "B": 1}, {"Ash": Dots([({"B": -1}, 1)])})
    _, found = swept(one, "bidders.Ash.bids.0.values.A", [-1, 0, 1], "tender")
    assert [point.readings[0].units for point in found] == [(0,), (1,), (1,)]


def test_a_swept_step_of_5_percent_replaces_the_auctions_own():
    one = Market([Good("A", reserve=100)], {"Ash": Units([200]), "Birch": Units([108])}, sale="spectrum")
    _, (point,) = swept(one, "goods.A.step", [5], "smra:step=50")
    assert 105 <= point.readings[0].measures.revenue < 120


def test_moving_back_restores_strategies_that_differed():
    one = case("four-units")
    first, *others = one.bidders
    one = replace(one, bidders=(replace(first, strategy=Strategy(0.5)), *others))
    sweep, _ = swept(one, "strategy.factor", [])
    levelled = sweep.moved(one, Fraction(1, 2))
    assert {bidder.strategy.factor for bidder in levelled.bidders} == {0.5}
    assert sweep.moved(levelled, None) == one


def test_studies_show_a_packages_price_in_money_as_a_result_does():
    bids = {"Ash": Packages({"A + B": 900}), "Birch": Packages({"A + B": 700})}
    one = Market({"A": 1, "B": 1}, bids, units=Notation("bp", money="£k", per=100))
    table = sweep_table(*swept(one, "goods.A.cost", [0], "package-equilibrium"), full=False)
    assert table.rows[0][table.columns.index("Price of A + B (£k)")] == 7
    (line,) = (
        one for one in result_lines([Side(one, solvers.solve(one), None)]) if one.key == "price[A + B]"
    )
    assert (line.what, line.shown, line.cells) == ("Price of A + B (£k)", (7,), (700,))


def test_a_misreport_is_valued_by_all_its_bidders_agents():
    # Ash wins A + B as one package, and its agents share it: 9 + 5.
    one = Market({"A": 1, "B": 1}, {"Ash": Packages([{"A": 9}, {"B": 5}])})
    _, found = swept(one, "bidders.Ash", [50], "ascending-package", shading=True)
    assert [(point.readings[0].gain, point.readings[0].measures.welfare) for point in found] == [(14, 14)] * 2


def test_a_misreport_does_not_move_the_bid_that_stands_in_for_a_ceiling():
    one = Market({"A": 1}, {"Ash": Dots([({"A": 4}, 1)]), "Birch": Dots([({"A": 7}, 1)])}, wins="lowest")
    _, found = swept(one, "bidders.Birch", [200], "tender", shading=True)
    assert [point.readings[0].measures.welfare for point in found] == [7 - 4] * 2
