"""The clock, the combinatorial clock and the simultaneous ascending auction, with simulated bidders."""

import itertools
import operator
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import solvers
from solvers import Additive, Bidder, Bundle, Cap, Good, Market, Packages, Strategy, Units
from solvers.checks.spectrum import sincerity
from solvers.control import Control
from solvers.market.value_models import gsvm, srvm
from solvers.mechanisms.registry import find
from solvers.mechanisms.run import checked
from solvers.mechanisms.spectrum import demand
from solvers.mechanisms.spectrum.demand import BundleLimit, chooser
from solvers.mechanisms.spectrum.record import epilogue
from solvers.summary import price_phrases
from solvers.welfare import efficient
from tests import brute_force
from tests.spectrum_markets import SUPPLEMENTARY, published_efficiencies, published_run, random_award
from workbench.examples import example

FORMATS = ("clock", "cca", "smra")
each_format = pytest.mark.parametrize("name", FORMATS)


def sound(market, name, **options):
    outcome = solvers.solve(market, name, **options)
    assert [check for check in outcome.checks if not check.passed] == []
    assert outcome.status == "solved"
    return outcome


def findings(outcome):
    return {one.kind: one.amount for one in outcome.details["findings"]}


def dot(these, those):
    return sum(map(operator.mul, these, those))


def test_a_bidders_best_and_next_best_bundles_are_those_of_brute_force():
    for seed in range(40):
        rng = random.Random(seed)
        market = random_award(rng)
        bids, names = market.bidders[0].valuation, market.names
        values = {
            tuple(part[good] for good in names): brute_force.value(bids, part)
            for part in brute_force.parts(market.supply)
        }
        prices = [Fraction(rng.randint(0, 9), 3) for _ in names]
        limit = BundleLimit([Fraction(rng.randint(0, 3), 2) for _ in names], rng.randint(1, 4))
        merits = {
            units: (value - dot(prices, units), -sum(units))
            for units, value in values.items()
            if dot(limit.weights, units) <= limit.most
        }
        lean = [
            units
            for units in merits
            if any(units)
            and all(
                values[part] < values[units]
                for part in values
                if part != units and all(map(operator.le, part, units))
            )
        ]
        bidder = chooser(market, bids, Control())
        ranked = [choice.units for choice in bidder.ranked(prices, [limit])]

        assert merits[bidder.best(prices, [limit]).units] == max(merits.values()), seed
        assert sorted(ranked) == sorted(lean), seed
        assert [merits[one] for one in ranked] == sorted((merits[one] for one in lean), reverse=True), seed


@each_format
def test_random_awards_pass_the_replay(name, monkeypatch):
    for seed in range(24):
        rng = random.Random(seed)
        market, options = random_award(rng), {"step": 40, "increment": rng.choice([1, 0.5])}
        for option in find(name).options:
            if option.choices:
                options[option.name] = rng.choice(option.choices)[0]
        unlisted = seed % 4 == 0 and options.get("supplementary") != "best"
        monkeypatch.setattr(sincerity, "_FEW_BUNDLES", 0 if unlisted else 200)
        outcome = sound(market, name, verify=True, **options)

        assert all(check.settled for check in outcome.checks), seed
        assert outcome.welfare <= outcome.details["best_welfare"], seed


@pytest.mark.parametrize("step", [3, 50, 400])
def test_the_clock_sells_one_good_efficiently_at_the_lowest_clearing_price_whatever_the_step(step):
    for seed in range(6):
        rng = random.Random(seed)
        values = [
            sorted((Fraction(rng.randint(30, 99), 7) for _ in range(3)), reverse=True) for _ in range(3)
        ]
        market = Market([Good("A", 4, reserve=4)], {f"P{at}": Units(own) for at, own in enumerate(values)})
        ranked = sorted(itertools.chain(*values), reverse=True)
        outcome = sound(market, "clock", step=step)

        assert (outcome.welfare, outcome.price("A")) == (sum(ranked[:4]), ranked[4])


def test_the_clock_refuses_a_cut_that_would_leave_a_lot_unsold_and_names_the_loss():
    market = Market([Good("A", 2, reserve=1)], {"Pair": Packages({"2*A": 10}), "One": Packages({"A": 8})})
    outcome = sound(market, "clock")

    assert [(award.goods["A"], award.payment) for award in outcome.bidders] == [(1, 5), (1, 5)]
    assert findings(outcome) == {"welfare": 2, "loss": 5}
    assert outcome.rounds[-1].details["notes"][0].startswith("Its cut to 0 of A at 5 is refused")


def test_a_budget_makes_a_clock_bidder_cut_just_where_it_runs_out():
    rich, poor = Bidder("Rich", Units([20])), Bidder("Poor", Units([30, 30]), strategy=Strategy(budget=25))
    outcome = sound(Market([Good("A", 2, reserve=1)], [rich, poor]), "clock", step=60)

    assert (outcome.price("A"), outcome.sold["A"]) == (12.5, 2)


def test_the_smra_exposes_a_bidder_whom_the_cca_protects():
    market = solvers.load(example("exposure-problem").path)
    exposed, safe = sound(market, "smra"), sound(market, "cca")

    assert exposed.bidders[0].surplus == -findings(exposed)["loss"] < 0
    assert "National is left with" in exposed.verdict
    assert [(award.goods.size, award.payment) for award in safe.bidders] == [(2, 7), (0, 0)]
    assert [one.phase for one in epilogue(safe)] == ["Supplementary", "Winners", "VCG prices", "Core prices"]


def test_the_three_band_example_keeps_its_caps_and_its_formats_differ():
    market = solvers.load(example("three-band-award").path)
    outcomes = [sound(market, name) for name in FORMATS]

    assert len({outcome.revenue for outcome in outcomes}) == 3
    assert all(outcome.bidders[0].goods["700 MHz"] <= 2 for outcome in outcomes)


def test_the_entrants_of_the_three_band_example_together_match_the_pair_that_they_displace():
    market = solvers.load(example("three-band-award").path, scenario="Two small entrants")
    core, vcg = sound(market, "cca"), solvers.solve(market, "cca", payment="vcg")

    assert sum(award.payment for award in vcg.bidders[3:]) == 420
    assert sum(award.payment for award in core.bidders[3:]) == 460
    assert price_phrases(market, core) == []


@pytest.mark.parametrize("name", ["clock", "smra"])
def test_a_bidder_barred_by_its_limit_costs_welfare_and_leaves_a_lot_unsold(name):
    """Switcher starts on the small licence, and then lacks the points for the large one."""
    goods = [Good("Small", reserve=1), Good("Large", reserve=6, points=2)]
    bidders = {"Switcher": Packages({"Small": 8, "Large": 10}), "Local": Packages({"Small": 20})}
    outcome = sound(Market(goods, bidders), name)

    assert findings(outcome).keys() == {"welfare", "activity", "unsold", "barred"}
    assert findings(outcome)["activity"] == findings(outcome)["welfare"] == 10
    assert sound(Market(goods, bidders), name, activity="none").welfare == 30


def test_revealed_preference_lets_a_bidder_switch_to_what_has_become_cheaper():
    goods = [Good("Small", reserve=1), Good("Large", reserve=6, points=2)]
    market = Market(
        goods, {"Switcher": Packages({"Small": 8, "Large": 10}), "Local": Packages({"Small": 20})}
    )

    assert sound(market, "cca", supplementary="none").welfare == 20
    assert sound(market, "cca", supplementary="none", activity="revealed-preference").welfare == 30


@pytest.mark.parametrize(
    ("options", "payments"),
    [
        ({}, [17, 15]),
        ({"weights": "reserve"}, [18, 14]),
        ({"payment": "vcg"}, [14, 12]),
        ({"payment": "pay-as-bid"}, [28, 20]),
    ],
)
def test_cca_prices_are_the_sealed_ones_on_the_bids(options, payments):
    bids = [{"A": 28}, {"B": 20}, {"A + B": 32}, {"A": 14}, {"B": 12}]
    goods = [Good("A", reserve=8), Good("B", reserve=4)]
    market = Market(goods, {f"P{at}": Packages(bid) for at, bid in enumerate(bids)})

    assert [one.payment for one in sound(market, "cca", **options).bidders] == [*payments, 0, 0, 0]


@pytest.mark.parametrize(("reserves", "payment"), [("bids", 55), ("bounds", 45)])
def test_cca_reserves_count_as_bids_or_as_bounds(reserves, payment):
    bids = {"P": Packages({"A + B": 100}), "Q": Packages({"C + D": 100}), "R": Packages({"B + C": 90})}
    outcome = sound(Market([Good(name, reserve=10) for name in "ABCD"], bids), "cca", reserves=reserves)

    assert [award.payment for award in outcome.bidders] == [payment, payment, 0]


def test_cca_ties_go_to_the_most_points_and_then_by_the_seed():
    bids = {"One": Packages({"A": 9}), "Both": Packages({"A + B": 9}), "Twin": Packages({"A + B": 9})}
    market = Market({"A": 1, "B": 1}, bids)
    winners = {sound(market, "cca", seed=seed, step=50, increment=1).winners[0] for seed in range(8)}

    assert winners == {1, 2}


@each_format
def test_forty_goods_are_sold_without_listing_their_bundles(name):
    names = [f"G{number}" for number in range(40)]
    bidders = {
        f"P{side}": Additive({good: 5 + 4 * (at % 2 == side) for at, good in enumerate(names)})
        for side in (0, 1)
    }
    market = Market(
        [Good(good, reserve=4) for good in names], bidders, caps=[Cap("Half", dict.fromkeys(names, 1), 20)]
    )

    outcome = solvers.solve(market, name, **({"extra": 3} if name == "cca" else {}))
    doubts = [check.detail for check in outcome.checks if not check.passed]

    assert outcome.welfare == 40 * 9
    assert doubts == ["P0 has more than 4,096 bundles to rank."] * (name == "cca")


@each_format
def test_millions_and_pennies_take_few_rounds_at_a_round_increment(name):
    market = Market({"A": 1}, {"Ash": Units(["7300000.01"]), "Birch": Units(["5100000.37"])})
    outcome = sound(market, name)

    assert (outcome.winners, outcome.options["increment"]) == ([0], 10_000)
    assert len(outcome.rounds) < 60
    assert name == "smra" or outcome.revenue == Fraction("5100000.37")


def test_max_rounds_ends_the_ccas_clock_and_refuses_the_others():
    market = Market({"A": 1}, {"Ash": Units([70]), "Birch": Units([50])})

    assert len(sound(market, "cca", max_rounds=3).rounds) == 3
    with pytest.raises(solvers.NotApplicable, match="has not ended after 3 rounds"):
        solvers.solve(market, "smra", max_rounds=3)


def with_round(outcome, at, **changes):
    rounds = list(outcome.rounds)
    details = {key: changes.pop(key) for key in set(changes) & set(rounds[at].details)}
    rounds[at] = replace(rounds[at], **changes, details={**rounds[at].details, **details})
    return replace(outcome, rounds=rounds)


def with_bid(outcome, change):
    bids = list(outcome.details["bids"])
    at = next(at for at, bid in enumerate(bids) if bid.get("cap") is not None)
    bids[at] = bids[at] | {"amount": change(bids[at])}
    return replace(outcome, details={"bids": bids})


def dearer(one):
    return with_round(
        one, 1, prices=tuple(price._replace(price=price.price + 1) for price in one.rounds[1].prices)
    )


def greedy(one):
    return with_round(one, -1, demands=((Bundle({"A": 2, "B": 1}),), *one.rounds[-1].demands[1:]))


def reordered(one):
    at = next(
        at
        for at, played in enumerate(one.rounds)
        if at and len({c["price"] for c in played.details["changes"]}) > 1
    )
    return with_round(one, at, changes=one.rounds[at].details["changes"][::-1])


@pytest.mark.parametrize(
    ("name", "spoil", "claim"),
    [
        *((name, greedy, "activity rule") for name in FORMATS),
        *((name, lambda one: replace(one, rounds=[]), "record gives") for name in FORMATS),
        *((name, dearer, "rose by the rules") for name in ("cca", "smra")),
        ("clock", dearer, "applied in order"),
        ("clock", reordered, "applied in order"),
        ("clock", lambda one: with_round(one, -1, changes=[]), "applied in order"),
        ("smra", lambda one: with_round(one, 0, standing=one.rounds[0].details["standing"][1:]), "by rank"),
        ("smra", lambda one: replace(one, rounds=one.rounds[:-1]), "by rank"),
        ("cca", lambda one: replace(one, rounds=one.rounds[:-1]), "rose by the rules"),
        ("cca", lambda one: with_bid(one, lambda bid: bid["cap"] + 1), "reserves and caps"),
        ("cca", lambda one: with_bid(one, lambda bid: bid["amount"] - Fraction(1, 100)), "best for it"),
    ],
)
def test_the_replay_finds_a_record_that_breaks_a_rule(name, spoil, claim):
    bidders = {"Ash": Units([9, 5, 3]), "Birch": Units([8, 7, 2]), "Cedar": Packages({"A + B": 13})}
    market = Market([Good("A", 2, reserve=1), Good("B", reserve=1)], bidders)
    outcome = spoil(sound(market, name, step=100).as_solved)
    checks = checked(market, replace(outcome, checks=()), Control()).checks

    assert any(claim in check.name and check.passed is False for check in checks)


EXTRAS = Market(
    [Good(name, opening=1) for name in "ABC"],
    {
        "Ash": Additive({"A": 9, "B": 5, "C": 6.1}),
        "Birch": Packages({"A": 4, "B": 3, "A + C": 4, "B + C": 7}),
    },
)


def extras_check(outcome):
    checks = checked(EXTRAS, replace(outcome, checks=()), Control()).checks
    return next(check for check in checks if "most profitable" in check.name)


def test_the_replay_finds_too_few_and_too_many_extra_bundles():
    outcomes = [sound(EXTRAS, "cca", activity="none", extra=extra).as_solved for extra in range(9)]
    for outcome, extra in itertools.product(outcomes, range(9)):
        stated = replace(outcome, options={**outcome.options, "extra": extra})

        assert extras_check(stated).passed is (outcome.details["bids"] == outcomes[extra].details["bids"])


def test_the_replay_finds_an_extra_bundle_with_an_idle_unit_and_one_left_out():
    outcome = sound(EXTRAS, "cca", activity="none", extra=9).as_solved
    bids = outcome.details["bids"]
    more = [*bids, {"bidder": "Birch", "bundle": Bundle.of("A", "C"), "amount": 4, "round": None}]
    fewer = [bid for bid in bids if (bid["bidder"], bid["bundle"]) != ("Ash", Bundle.of("A"))]

    assert [extras_check(replace(outcome, details={"bids": one})).detail for one in (more, fewer)] == [
        "Birch bids for A + C, which is not among its best 9.",
        "Ash does not bid for A, which is among its best 9.",
    ]


def test_extra_bundles_among_too_many_to_rank_are_not_checked_until_asked_again(monkeypatch):
    monkeypatch.setattr(sincerity, "_FEW_BUNDLES", 2)
    monkeypatch.setattr(sincerity, "_MORE", 2)
    first, again = (solvers.solve(EXTRAS, "cca", verify=verify).checks for verify in (False, True))

    assert [check.detail for check in first if check.passed is None] == [
        "Ash has more than 4 bundles to rank."
    ]
    assert all(check.result == "Passed" for check in again)


def test_a_search_for_extra_bundles_that_is_cut_short_is_checked_as_far_as_it_went(monkeypatch):
    monkeypatch.setattr(demand, "_PATIENCE", 1)
    market = Market([Good("A", 3, opening=1), Good("B", 3, opening=1)], {"Ash": Units([9, 8, 0, 0.5])})

    assert "Ash makes fewer supplementary bids" in sound(market, "cca", activity="none").warnings[0]


def test_an_award_of_seven_operators_with_a_hundred_bids_each_proves_itself():
    assert all(check.result == "Passed" for check in solvers.solve(srvm(1), "cca").checks)


def test_the_best_welfare_of_an_award_with_many_tied_bids_takes_no_program(monkeypatch):
    monkeypatch.setattr("solvers.mechanisms.allotment.allocate", None)
    lots = itertools.product(range(21), repeat=2)
    bids = Packages({f"{a + 1}*A + {b + 1}*B": 2 * (a + b + 2) for a, b in lots})
    market = Market([Good(name, 60, opening=3) for name in "AB"], dict.fromkeys("PQRS", bids))

    assert sound(market, "clock").details["best_welfare"] == 2 * 120


def test_a_gsvm_seed_gives_the_instance_of_pysats():
    market = gsvm(10)

    assert market.bidders[0].valuation.value(Bundle.of("0")) == Fraction("16.741972")
    assert float(efficient(market).welfare) == pytest.approx(473.6037836413, abs=4e-6)


def test_srvm_values_have_the_models_shape():
    small, *_, primary = (bidder.valuation for bidder in srvm(3).bidders)
    one, four, five = (primary.value(Bundle({"A": lots})) for lots in (1, 4, 5))

    assert 300 * 0.75**2 <= one <= 300 * 1.25**2
    assert 4 + 3.75 * 3 / 4 <= four / one <= 4 + 4.25 * 3 / 4
    assert float((five - four) / one) == pytest.approx(0.693147, abs=1e-6)
    assert 1 < primary.value(Bundle.of("A", "B")) / (one + primary.value(Bundle.of("B"))) <= 1.2
    assert small.value(Bundle({"A": 6, "B": 14})) == 0


@pytest.mark.parametrize(("seed", "rule"), [(101, 0), (102, 1), (104, 2)])
def test_the_cca_has_the_published_efficiency(seed, rule):
    assert abs(published_run(seed, SUPPLEMENTARY[rule]) - published_efficiencies()[seed][rule]) < 1e-6


def test_the_cca_on_gsvm_makes_the_bids_of_a_plain_clock_in_floats():
    """The published settings, but for the opening prices, which are not ours to copy."""
    market = gsvm(101)
    market = replace(market, goods=[replace(good, opening=12) for good in market.goods])
    menus = [bidder.valuation.agents[0] for bidder in market.bidders]
    units = [np.array([[bid.bundle[good] for good in market.names] for bid in menu]) for menu in menus]
    values = [np.array([float(bid.value) for bid in menu]) for menu in menus]
    prices, rounds = np.full(len(market.goods), 12.0), []
    while not rounds or (rounds[-1].sum(axis=0) > 1).any():
        gains = [worth - table @ prices for worth, table in zip(values, units, strict=True)]
        rounds.append(np.array([t[g.argmax()] * (g.max() > 0) for t, g in zip(units, gains, strict=True)]))
        prices *= np.where(rounds[-1].sum(axis=0) > 1, 1.05, 1)

    options = {"activity": "none", "step": 5, "increment": "1e-9", "supplementary": "none"}
    outcome = solvers.solve(market, "cca", payment="pay-as-bid", **options)
    demands = [
        [[Bundle.total(own)[g] for g in market.names] for own in one.demands] for one in outcome.rounds
    ]

    assert demands == np.array(rounds).tolist() and len(rounds) > 10 and not outcome.faulty
    assert [float(price) for _, price in outcome.prices] == pytest.approx(prices)
