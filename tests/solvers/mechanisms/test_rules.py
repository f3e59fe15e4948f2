"""Every mechanism under reserves, groups, caps, lowest-wins, lots and strategies, against brute force."""

import itertools
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, currently_in_test_context, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import solvers
from solvers import Cap, Dots, Good, Group, Market, Packages
from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import NOTHING, Bundle, Cost
from solvers.mechanisms.registry import find
from solvers.mechanisms.run import run
from tests import brute_force, brute_rules
from tests.strategies import QUASILINEAR, RULES, SUBSTITUTES, random_market, random_ruled_market

FEW = settings(max_examples=settings().max_examples // 2)
WHICH = st.sampled_from(["lowest", "highest"])
SEEDS = st.integers(0, 2**32).map(random.Random)
ALWAYS_APPLY = ("pay-as-bid", "vcg", "core", "walrasian", "product-mix")
OF_THE_SALE = ("reserves", "groups", "caps", "lowest-wins", "lot")


def ruled(rules=RULES, kinds=QUASILINEAR, **sizes):
    return SEEDS.map(lambda rng: random_ruled_market(rng, rules, kinds, **sizes))


def solved(market, mechanism, **options):
    """A result that keeps the rules and its promises. A random market that it refuses is no example."""
    if currently_in_test_context() and mechanism not in ALWAYS_APPLY:
        assume(not find(mechanism).why_not(market))
    outcome = solvers.solve(market, mechanism, **options)
    assert [check for check in outcome.checks if check.promised and check.passed is False] == []
    assert brute_rules.fault(market, outcome) is None
    return outcome


def efficient(market, mechanism, **options):
    outcome = solved(market, mechanism, **options)
    assert brute_rules.gain(market, outcome) == brute_rules.best_gain(market)
    return outcome


def gains(market, outcome):
    """Of each buyer, at its bids."""
    way, buyers = brute_rules.sign(market), (award for award in outcome.bidders if not award.seller)
    return [way * ((award.value if award.bid is None else award.bid) - award.payment) for award in buyers]


def losses_without_groups(market):
    """For each group of buyers, a row of who is in it, and the gain that would be lost without it."""
    buyers, best = (
        [at for at, one in enumerate(market.bidders) if not one.seller],
        brute_rules.best_gain(market),
    )
    rows = list(itertools.product((0, 1), repeat=len(buyers)))
    others = ({buyer for buyer, out in zip(buyers, row, strict=True) if not out} for row in rows)
    return rows, [best - brute_rules.best_gain(market, members) for members in others]


def vickrey_gains(rows, losses):
    return [loss for row, loss in zip(rows, losses, strict=True) if sum(row) == 1][::-1]


def assert_nearest_in_core(found, rows, losses, weights, most=None):
    """The gains are the greatest in all, and no other such lie at an acute angle to the way to VCG."""
    most = most or [max(losses)] * len(found)
    limits, ends = np.array(losses, float), [(0, float(top)) for top in most]
    assert all(0 <= gain <= top for gain, top in zip(found, most, strict=True))
    assert all(np.dot(row, found) <= loss for row, loss in zip(rows, losses, strict=True))
    assert sum(found) == pytest.approx(-linprog([-1] * len(found), rows, limits, bounds=ends).fun)
    away = np.array(found, float) - np.array(list(map(min, vickrey_gains(rows, losses), most)), float)
    weights = np.array(weights, float)
    for slope in (away * (weights == 0), away / np.where(weights, weights, np.inf)):
        other = linprog(slope, rows, limits, [[1] * len(found)], [float(sum(found))], bounds=ends)
        assert other.fun >= slope @ np.array(found, float) - 1e-6
        ends = [
            end if weight else (gain, gain) for end, weight, gain in zip(ends, weights, found, strict=True)
        ]


@FEW
@given(ruled(seller=True) | ruled(kinds=["packages"], bidders=4, chance=0.7))
def test_core_payments_under_the_rules_by_table_and_by_program(market):
    outcome = efficient(market, "core")
    found = gains(market, outcome)
    assert_nearest_in_core(found, *losses_without_groups(market), [1] * len(found))
    with patch("solvers.welfare.supply_table.MOST_SALES", 0):
        assert run(market, "core", {}, Control(bare=True)).bidders == outcome.bidders


def locals_and_globals(rng):
    """Single-minded bidders, whose core is often above VCG, and flat reserves of which some are 0."""
    goods = [Good(name, 1, reserve=rng.choice([0, 0, 1, 2, 4])) for name in "ABCD"]
    wanted = [*"ABC", *("+".join(rng.sample("ABCD", rng.randint(2, 3))) for _ in range(2))]
    bids = (Packages({one: rng.randint(3, 9) * (1 + one.count("+"))}) for one in wanted)
    return Market(goods, dict(zip("PQRST", bids, strict=True)))


def reserve_of(market, bundle):
    return brute_rules.sale_total(market, bundle)


@FEW
@given(
    SEEDS.map(locals_and_globals), st.sampled_from(["equal", "reserve"]), st.sampled_from(["bids", "bounds"])
)
def test_the_options_of_core_against_every_coalition(market, weights, reserves):
    outcome, most = solved(market, "core", weights=weights, reserves=reserves), None
    asked = [reserve_of(market, award.goods) for award in outcome.bidders]
    if reserves == "bounds":
        most = [award.value - reserve for award, reserve in zip(outcome.bidders, asked, strict=True)]
        bids = {one.name: one.valuation.agents[0] for one in market.bidders}
        kept = {
            name: [[bid]] * (bid.value >= reserve_of(market, bid.bundle)) for name, (bid,) in bids.items()
        }
        market = Market(
            market.supplies, {name: Packages(map(tuple, agents)) for name, agents in kept.items()}
        )
    assert brute_rules.gain(market, outcome) == brute_rules.best_gain(market)
    found = gains(market, outcome)
    assert_nearest_in_core(
        found, *losses_without_groups(market), asked if weights == "reserve" else [1] * 5, most
    )


def single_bids(reserves, *bids):
    bidders = {f"P{number}": Packages(dict([bid])) for number, bid in enumerate(bids, 1)}
    return Market([Good(name, reserve=reserve) for name, reserve in reserves.items()], bidders)


FIVE_BIDS = ("A", 28), ("B", 20), ("A+B", 32), ("A", 14), ("B", 12)
CHAIN = single_bids(dict.fromkeys("ABCD", 10), ("A+B", 100), ("C+D", 100), ("B+C", 90))


@pytest.mark.parametrize(
    ("market", "options", "payments"),
    [
        (single_bids({"A": 8, "B": 4}, *FIVE_BIDS), {}, [17, 15]),
        (single_bids({"A": 8, "B": 4}, *FIVE_BIDS), {"weights": "reserve"}, [18, 14]),
        (single_bids({"A": 8, "B": 0}, *FIVE_BIDS), {"weights": "reserve"}, [20, 12]),
        (CHAIN, {}, [55, 55]),
        (CHAIN, {"reserves": "bounds"}, [45, 45]),
        (single_bids({"A": 10, "B": 1}, ("A", 9), ("A+B", 12), ("B", 5)), {"reserves": "bounds"}, [0, 11]),
    ],
)
def test_worked_core_payments(market, options, payments):
    assert [award.payment for award in solved(market, "core", **options).bidders[:2]] == payments


def test_a_reserve_in_steps_cannot_be_a_bound():
    market = Market([Good("A", 2, reserve=[1, 2])], {"P": Packages({"A": 5})})
    with pytest.raises(NotApplicable) as refusal:
        solvers.solve(market, "core", reserves="bounds")
    assert refusal.value.options == {"reserves": "bids"}


def assert_item_prices(market, outcome, which):
    expected = brute_rules.item_prices(market, which)
    assert [price for _, price in outcome.prices] == pytest.approx(expected or [], abs=1e-5)


@FEW
@given(
    ruled(("reserves", "groups", "lowest-wins", "lot"), ["dots"], chance=0.7, seller=True, units=3),
    WHICH,
    st.sampled_from(["auto", "descent", "dc"]),
)
def test_product_mix_under_groups(market, which, algorithm):
    outcome = efficient(market, "product-mix", prices=which, algorithm=algorithm)
    assert_item_prices(market, outcome, which)
    with patch("solvers.mechanisms.product_mix.suits", lambda _: False):
        by_program = solvers.solve(market, "walrasian", prices=which)
    assert by_program.details["ranges"] == outcome.details["ranges"]
    assert outcome.sold.size <= by_program.sold.size or any(one.seller for one in market.bidders)
    with patch("solvers.welfare.supply_table.MOST_SALES", 0):
        assert gains(market, efficient(market, "vcg")) == vickrey_gains(*losses_without_groups(market))


@FEW
@given(
    ruled(("groups", "caps"), chance=0.8, seller=True) | ruled(OF_THE_SALE, ["packages"], chance=0.7), WHICH
)
def test_item_prices_under_caps_and_groups(market, which):
    assert_item_prices(market, efficient(market, "walrasian", prices=which), which)


def package_price_set(market, packages):
    """For bidders of one agent each, where the highest bid wins."""
    menus = [
        {
            one: brute_rules.amount(market, bidder, one)
            for one in (NOTHING, *packages)
            if one <= market.supply and brute_rules.within_caps(market, bidder, one)
        }
        for bidder in market.bidders
    ]
    costs = {
        sale: reserve_of(market, Bundle.total(sale)) for sale in brute_force._sales(packages, market.supply)
    }
    sales = {
        tuple(sorted(map(packages.index, sale))): cost for sale, cost in costs.items() if cost is not None
    }

    def sale_of(won):
        return tuple(sorted(packages.index(one) for one in won if one))

    def given_up(sale):
        return Counter({packages[place]: -copies for place, copies in Counter(sale).items()})

    possible = (won for won in itertools.product(*menus) if sale_of(won) in sales)
    won = max(possible, key=lambda won: sum(map(dict.get, menus, won)) - sales[sale_of(won)])
    found = brute_force.PriceSet(packages, [0] * len(packages))
    for menu, bundle in zip(menus, won, strict=True):
        found.prefer(
            Counter([bundle]), menu[bundle], [(Counter([one]), worth) for one, worth in menu.items()]
        )
        found.revenue += found.vector(Counter([bundle]))
    found.prefer(
        given_up(sale_of(won)), -sales[sale_of(won)], [(given_up(s), -cost) for s, cost in sales.items()]
    )
    return found


@FEW
@given(
    ruled(("reserves", "groups", "caps"), ["packages", "single-minded", "units"], goods=2, chance=0.8), WHICH
)
def test_package_prices_under_caps_and_groups(market, which):
    bidders = (
        replace(one, valuation=Packages(one.valuation.agents[:1])) if one.valuation.agents else one
        for one in market.bidders
    )
    market = replace(market, bidders=tuple(bidders))
    outcome, packages = efficient(market, "package-equilibrium", prices=which), brute_force.offered(market)
    price_set = package_price_set(market, packages)
    # What cannot be sold has its floor from steps that are never reached.
    assume(all(reserve_of(market, one) is not None for one in packages))
    price_set.floors = [reserve_of(market, one) for one in packages]
    assert [price for _, price in outcome.prices] == pytest.approx(price_set.select(which) or [], abs=1e-5)


@FEW
@given(SEEDS)
def test_caps_and_groups_beside_packaging_costs(rng):
    market = random_market(rng, ["packages", "units"], graph=True, goods=2, bidders=2)
    cap = Cap("Cap", {name: rng.randint(1, 2) for name in market.names}, rng.randint(1, 4))
    group = Group("All", market.names, sorted(rng.randint(0, 2) for _ in range(3)))
    market, agents = (
        replace(market, caps=[cap], groups=[group]),
        list(brute_force._agents(market, bool(market.packaging))),
    )

    def welfare(absent=None):
        menus = [(index, menu) for index, menu in agents if index != absent]
        for won in brute_force._shares([menu for _, menu in menus], market.supply):
            holdings = (
                Bundle.total(b for (at, _), b in zip(menus, won, strict=True) if at == one) for one in (0, 1)
            )
            cost, units = brute_force.sale_cost(market, won), Bundle.total(won).size
            if cost is not None and units <= 3 and all(cap.counted(one) <= cap.limit for one in holdings):
                yield (
                    sum(menu[b] for (_, menu), b in zip(menus, won, strict=True))
                    - cost
                    - group.cost.total(units)
                )

    outcome, best = solvers.solve(market, "vcg"), max(welfare())
    assert outcome.welfare == best and all(check.passed for check in outcome.checks)
    assert [award.surplus for award in outcome.bidders] == [best - max(welfare(one)) for one in (0, 1)]


FOR_SUBSTITUTES = ruled(OF_THE_SALE, SUBSTITUTES, chance=0.6, seller=True)


@FEW
@given(FOR_SUBSTITUTES, st.sampled_from(["up", "down"]), st.sampled_from(["steepest", "primal-dual"]))
def test_a_tatonnement_ends_at_the_extreme_prices(market, direction, rule):
    outcome = efficient(market, "tatonnement", direction=direction, rule=rule)
    assert outcome.assured
    if direction == "up":
        assert_item_prices(market, outcome, "lowest")


@FEW
@given(FOR_SUBSTITUTES)
def test_kelso_and_crawford_reach_the_best_allocation(market):
    assert efficient(market, "kelso-crawford").assured


POOLS = (
    ruled(OF_THE_SALE, SUBSTITUTES, goods=1, units=4, chance=0.6, seller=True)
    | ruled(("reserves", "groups", "caps"), ["falling-units"], chance=0.7)
    | ruled(("groups", "caps"), SUBSTITUTES, goods=2, chance=0.9, costs=False)
)


@FEW
@given(POOLS, st.sampled_from(["iterative-vickrey", "clinching", "universal-prices", "uniform-clock"]))
def test_a_pool_under_the_rules(market, mechanism):
    outcome = efficient(market, mechanism)
    if mechanism != "uniform-clock":
        assert gains(market, outcome) == vickrey_gains(*losses_without_groups(market))


@FEW
@given(ruled(goods=2))
def test_universal_prices_give_vickrey_payments_under_any_rules(market):
    outcome = efficient(market, "universal-prices", form="general")
    assert gains(market, outcome) == vickrey_gains(*losses_without_groups(market))


@FEW
@given(
    ruled(OF_THE_SALE, goods=2, chance=0.4, seller=True),
    st.sampled_from(["tatonnement", "kelso-crawford", "clinching", "iterative-vickrey", "ascending-package"]),
)
def test_an_auction_outside_its_assumptions_still_keeps_the_rules(market, mechanism):
    outcome = solved(market, mechanism)
    assert not outcome.assured or brute_rules.gain(market, outcome) == brute_rules.best_gain(market)


@FEW
@given(
    SEEDS, st.sampled_from(["welfare", "revenue"]), st.sampled_from(["exact", "exact", "general", "greedy"])
)
def test_lots_are_sold_above_their_reserves_as_if_the_seller_bid_those(rng, objective, method):
    market = random_market(rng, goods=2, costs=False, capacity=False)
    reserves = {name: Fraction(rng.randint(0, 4)) for name in market.names}
    reserved = replace(
        market, goods=[replace(good, reserve=Cost(reserves[good.name])) for good in market.goods]
    )
    outcome = solved(reserved, "bundling", objective=objective, method=method)
    assert all(award.payment >= award.goods.price(reserves) for award in outcome.bidders)
    assert outcome.details["best_welfare"] in (None, brute_rules.best_gain(reserved))
    assert all(check.passed for check in outcome.checks)


def shown(table):
    return [table.columns, *table.rows]


def test_a_procurement_is_explained_in_what_suppliers_are_paid():
    bids = {"P": Packages({"A": 60}), "Q": Packages({"B": 30}), "R": Packages({"A + B": 110})}
    market = Market(
        [Good("A", reserve=100), Good("B", reserve=50)], bids, wins="lowest", units={"money": "£k"}
    )
    vcg, core = solvers.solve(market, "vcg"), solvers.solve(market, "core", weights="reserve")

    assert [row[1:] for row in vcg.tables[0].rows] == [(60, 60, 40, 80), (30, 60, 40, 50)]
    # Together they can be paid 110. P's ceiling is twice Q's, so it bears two thirds of the cut of 20.
    assert shown(core.tables[0])[:2] == [
        ("Winner", "Bid (£k)", "Ceiling (£k)", "VCG (£k)", "Cut (£k)", "Is paid (£k)"),
        ("P", 60, 100, 80, Fraction(40, 3), Fraction(200, 3)),
    ]
    assert core.details["coalitions"] == [{"members": ["R"], "payers": ["P", "Q"], "amount": 110}]
    assert "£20k less than under VCG" in core.verdict
    assert solvers.solve(market, "walrasian").details["ranges"] == [[60, 80], [30, 50]]


def test_conditions_that_conflict_are_stated_in_a_procurements_own_prices():
    bids = {"P": Packages({"A + B": 17}), "Q": Packages({"A": 8, "B": 8})}
    outcome = solvers.solve(Market([Good(name, reserve=10) for name in "AB"], bids, wins="lowest"))

    assert {one["requires"] for one in outcome.details["conflict"]} == {
        "p(A + B) ≥ 17",
        "p(A) ≤ 8",
        "p(B) ≤ 8",
        "p(A + B) ≤ p(A) + p(B)",
    }


@pytest.mark.parametrize("mechanism", ["product-mix", "walrasian", "tatonnement"])
def test_vertical_supply(mechanism):
    bids = [({"S": 10}, 4), ({"W": 25}, 3), ({"S": 8, "W": 20}, 4), ({"W": 16}, 3), ({"S": 4}, 3)]
    market = Market(
        [Good("S", 16), Good("W", reserve=[(4, 5), (4, 11)], supply=8)],
        {
            f"Bank {at}": Dots([{"values": values, "weight": units}])
            for at, (values, units) in enumerate(bids)
        },
        groups=[Group("Both", ["S", "W"], reserve=[(8, 0), (4, 6), (4, 12)])],
        lot=0.5,
    )
    outcome = solved(market, mechanism)

    assert (outcome.item_prices, brute_rules.gain(market, outcome)) == ({"S": 6, "W": 17}, 124)


@pytest.mark.parametrize(
    ("mechanism", "cause"),
    [
        ("product-mix", "caps"),
        ("tatonnement", "Low bands is neither"),
        ("kelso-crawford", "Low bands is neither"),
        ("clinching", "Low bands is neither"),
        ("ascending-package", "caps"),
    ],
)
def test_a_cap_beyond_a_mechanisms_theory_is_refused_by_name(mechanism, cause):
    bids = {"P": Dots([{"values": dict.fromkeys("ABC", 5), "weight": 3}])}
    market = Market(dict.fromkeys("ABC", 1), bids, caps=[Cap("Low bands", {"A": 1, "B": 2}, 2)])
    with pytest.raises(NotApplicable, match=cause) as refusal:
        solvers.solve(market, mechanism)
    assert solvers.solve(market, refusal.value.use).sold.size == 2


@pytest.mark.parametrize("mechanism", ["universal-prices", "bundling"])
def test_workings_that_are_not_divided_say_so_once(mechanism):
    bids = {"Ash": Packages({"A + B": 9000}), "Birch": Packages({"A": 4000})}
    market = Market({"A": 1, "B": 1}, bids, units=solvers.Notation(money="€k", per=1000))
    tables = solvers.solve(market, mechanism, verify=True).tables
    assert {table.note.count("not divided by 1,000") for table in tables} == {1}
