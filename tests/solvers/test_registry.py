"""What every mechanism must do. A new one is tested here unasked."""

import json
from dataclasses import replace

import pytest

import solvers
from solvers.control import Control
from solvers.files.result_json import json_line
from solvers.market import Good, Market
from solvers.market.plain import KEEPS, plain
from solvers.market.validation import problems
from solvers.mechanisms.features import FEATURES
from solvers.mechanisms.registry import find, mechanisms, natural_mechanism, not_applicable
from solvers.mechanisms.run import run
from tests.markets import CASES
from tests.rule_samples import SAMPLES, without_and_with

LOADED = {
    path.name.removesuffix(".market.json"): solvers.load(path) for path in sorted(CASES.glob("*.market.json"))
}
MARKETS = {
    name: market for name, market in LOADED.items() if not any(one.blocking for one in problems(market))
}
MARKETS["one-good-with-a-reserve"] = Market(
    [Good("Bill", 3, reserve=2)],
    {"Ash": solvers.Dots([({"Bill": 5}, 2)]), "Birch": solvers.Dots([({"Bill": 4}, 2)])},
)

each_mechanism = pytest.mark.parametrize("mechanism", mechanisms(), ids=lambda mechanism: mechanism.name)


def outcomes(mechanism, markets, **options):
    for name, market in markets.items():
        # Supplementary bids among so many units take seconds.
        if not (mechanism.why_not(market) or (mechanism.seated and market.supply.size > 100)):
            try:
                yield name, market, solvers.solve(market, mechanism.name, **options)
            except solvers.NotApplicable:
                continue


@each_mechanism
def test_every_worked_market_gives_a_whole_and_sound_result(mechanism):
    solved = list(outcomes(mechanism, MARKETS))

    assert solved
    for name, market, outcome in solved:
        assert not outcome.faulty, name
        assert outcome.checks and outcome.verdict, name
        assert [award.name for award in outcome.bidders] == [bidder.name for bidder in market.bidders], name
        assert all(len(row) == len(table.columns) for table in outcome.tables for row in table.rows), name
        assert json.loads(json_line(outcome))["status"] in ("solved", "no-equilibrium"), name


@each_mechanism
def test_the_same_market_gives_the_same_result_with_every_choice_of_option(mechanism):
    small = dict(sorted(MARKETS.items(), key=lambda named: named[1].supply.size))
    for option in mechanism.options:
        for value, _ in option.choices:
            first, second = (next(outcomes(mechanism, small, **{option.name: value}))[2] for _ in range(2))

            assert not first.faulty, value
            assert first.options[option.name] == value
            assert json_line(replace(first, seconds=0)) == json_line(replace(second, seconds=0)), value


@each_mechanism
def test_a_refusal_names_a_mechanism_that_would_do(mechanism):
    for name, market in MARKETS.items():
        if refused := not_applicable(mechanism, market):
            assert refused.refused == mechanism.name and refused.cause, name
            assert not find(refused.use).why_not(market), name


@each_mechanism
def test_a_feature_that_a_mechanism_does_not_name_is_refused(mechanism):
    assert mechanism.honours <= FEATURES.keys() | KEEPS
    bidders = {"North": solvers.Dots([({"A": -1}, 2), {"noncompetitive": "A", "weight": 2}])}
    ruled = [Market({"A": 4}, bidders), *(without_and_with(key)[1] for key in SAMPLES)]
    for name, feature in FEATURES.items():
        market = next(market for market in (*MARKETS.values(), *ruled) if feature.present(plain(market)))
        cause = replace(mechanism, honours=frozenset(FEATURES) - {name}).why_not(market)
        assert cause.startswith(feature.unhonoured)


@pytest.mark.parametrize(
    ("name", "natural"),
    [
        ("reports-reserves", "approximate"),
        ("packaging-costs", "package-equilibrium"),
        ("local-local-global", "package-equilibrium"),
        ("liquidity-floor", "product-mix"),
        ("mixed-languages", "walrasian"),
    ],
)
def test_the_natural_mechanism_suits_the_languages_and_costs(name, natural):
    assert natural_mechanism(MARKETS[name]) == natural


@each_mechanism
def test_a_bare_run_gives_the_same_trades_without_checks(mechanism):
    _, market, whole = next(outcomes(mechanism, MARKETS))
    bare = run(market, mechanism.name, {}, Control(bare=True))

    assert (bare.status, bare.bidders, bare.prices, bare.checks) == (
        whole.status,
        whole.bidders,
        whole.prices,
        (),
    )


@each_mechanism
def test_a_market_without_bidders_or_goods_is_solved_or_refused(mechanism):
    for market in (
        Market(),
        replace(MARKETS["four-units"], bidders=()),
        replace(MARKETS["four-units"], goods=()),
    ):
        try:
            assert solvers.solve(market, mechanism.name).revenue == 0
        except solvers.InputError as error:
            assert str(error)


class Countdown(Control):
    """Stops the work when it has looked up so many times."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def stopped(self):
        self.looks -= 1
        return self.looks < 0


@each_mechanism
def test_work_that_is_stopped_at_any_point_says_so_and_fails_no_check(mechanism):
    _, market, whole = next(outcomes(mechanism, MARKETS))
    statuses = set()
    for looks in (0, 1, 2, 3, 5, 8, 13, 21, 55, 10**9):
        outcome = run(market, mechanism.name, {}, Countdown(looks))
        statuses.add(outcome.status)

        assert not outcome.faulty, looks
        assert outcome.status == "stopped" or outcome.bidders == whole.bidders, looks
    assert statuses == {"stopped", whole.status}
