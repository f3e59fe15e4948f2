from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from solvers import solve
from solvers.checks.pooled import EconomyLine, PoolWelfare
from solvers.checks.universal import universal_equilibrium
from solvers.control import Control
from tests.markets import case
from tests.solvers.mechanisms.rounds.pools import assert_vickrey, pool
from tests.strategies import markets


@given(st.integers(0, 2**32))
def test_envelope_prices_charge_vcg(seed):
    outcome = solve(pool(seed), "universal-prices")
    assert outcome.details["form"] == "envelope"
    assert_vickrey(pool(seed), outcome)


@given(st.one_of(markets(seller=True), markets(graph=True, seller=True)))
def test_personal_bundle_prices_charge_vcg(made):
    assert_vickrey(made, solve(made, "universal-prices", form="general"))


def test_the_program_finds_the_prices_at_which_the_auction_ends():
    outcome = solve(case("four-units"), "universal-prices")
    assert [economy["price"] for economy in outcome.details["economies"]] == [4, 1, 2, 3]
    # A's lines are 4k, 2k + 6 and 3k + 3.
    assert [row[3] for row in outcome.tables[1].rows if row[0] == "A"] == [4, 8, 12, 14]


def test_gains_that_clear_only_the_main_economy_fail_the_check():
    made = case("local-local-global")
    gains = dict(enumerate(solve(made, "universal-prices").details["gains"]))
    assert universal_equilibrium(made, gains).passed
    assert universal_equilibrium(made, gains | {0: gains[0] + 1}).passed is False


def test_a_line_that_does_not_clear_or_does_not_touch_fails_the_check():
    witness = PoolWelfare(case("four-units"), {"Unit": Fraction(0)}, True, Control())
    main = EconomyLine(4, {0: 0, 1: 0, 2: 0})
    assert witness.universal({None: main, 0: EconomyLine(1, {1: 6, 2: 3})}, 0).passed
    assert "does not clear" in witness.universal({None: main, 0: EconomyLine(3, {1: 1, 2: 1})}, 0).detail
    assert "B gains" in witness.universal({None: main, 0: EconomyLine(1, {1: 5, 2: 3})}, 0).detail
