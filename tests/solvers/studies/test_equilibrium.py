"""The closed forms are Vickrey's (1961) and Goeree and Lien's (2016), at the default settings."""

import itertools
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from solvers import Cap, Dots, Good, InputError, Market, Packages, Strategy, Units
from solvers.control import Control, Stopped
from solvers.studies import contender as contender_module
from solvers.studies.api import equilibrium
from solvers.studies.equilibrium.alike import players
from solvers.studies.equilibrium.game import Draws
from solvers.studies.equilibrium.responses import ROUNDS, Responses
from solvers.studies.equilibrium.search import equilibria, plan_search
from solvers.studies.equilibrium.summary import equilibria_verdict, equilibrium_data, summary_table
from tests.markets import case, gallery

LOCALS = Market(
    {"A": 1, "B": 1},
    {"West": Packages({"A": 0.5}), "East": Packages({"B": 0.5}), "Global": Packages({"A + B": 1})},
)
uniform = partial(equilibrium, shock="bidder=100", cores=1)


def one_unit(bidders):
    return Market({"A": 1}, {f"Bidder {number}": Packages({"A": 0.5}) for number in range(bidders)})


def stages(market, control=None, **settings):
    search = plan_search(market, {"shock": "bidder=100", "draws": 64} | settings)
    return equilibria(search, control or Control(), cores=1)


@pytest.mark.parametrize("bidders", [2, 3])
def test_first_and_second_price_auctions_raise_the_same(bidders):
    study = uniform(one_unit(bidders), ["pay-as-bid", "vcg"])
    for found, factor in zip(
        study.summary.values(), (pytest.approx(1 - 1 / bidders, abs=0.05), 1), strict=True
    ):
        assert found["converged"]
        assert [one["factor"] for one in found["strategies"]] == [factor] * bidders
        assert found["revenue"] == pytest.approx((bidders - 1) / (bidders + 1), rel=0.04)
        assert found["regret"]["estimate"] <= found["regret"]["upper"] < 0.02
    assert study.records[0]["sincere_revenue"] == pytest.approx(bidders / (bidders + 1), rel=0.01)
    assert "too close in revenue to rank" in study.verdict


def test_core_prices_raise_less_than_vcg_once_the_locals_free_ride():
    study = uniform(LOCALS, ["vcg", "core"], by="deduction")
    vcg, core = study.summary.values()
    local = pytest.approx(3 - 2 * 2**0.5, abs=0.04)
    assert [one["deduction"] for one in vcg["strategies"]] == [0, 0, 0]
    assert [one["deduction"] for one in core["strategies"]] == [local, local, 0]
    assert (vcg["revenue"], core["revenue"]) == pytest.approx((7 / 12, 0.5327), rel=0.04)
    assert (vcg["efficiency"], core["efficiency"]) == pytest.approx((100, 98.04), abs=0.6)
    assert vcg["converged"] and core["converged"] and core["sincere"]["revenue"] > vcg["revenue"]
    assert "Vickrey-Clarke-Groves has the highest revenue" in study.verdict
    assert "On sincere bids Core payments would seem better" in study.verdict
    assert study.markets["core"].bidders[0].strategy.deduction == local


def test_sincere_bids_in_a_first_price_auction_show_a_large_regret_and_nothing_is_claimed(monkeypatch):
    for method in ("scan", "refine", "reconsider"):
        monkeypatch.setattr(Responses, method, lambda *_: iter([None]))
    *_, found = stages(one_unit(2), mechanisms="pay-as-bid", draws=256)
    data = equilibrium_data(found, found.entries[0])
    # Against a sincere rival, a factor f gains f(1 − f)/3, which peaks at 1/12.
    assert data["regret"]["estimate"] == pytest.approx(1 / 12, abs=0.015)
    assert data["regret"]["upper"] > data["regret"]["estimate"] and not data["converged"]
    assert equilibria_verdict(found) == "Pay as bid did not settle, so nothing is claimed for it."
    assert summary_table(found).rows[0][1:4:2] == ("Did not settle", "")


def test_suppliers_mark_their_costs_up():
    bids = {name: Packages({"Route": 10}) for name in ("North", "South")}
    sale = Market([Good("Route", reserve=40)], bids, wins="lowest")
    (found,) = equilibrium(sale, "pay-as-bid", draws=128, cores=1)
    # With costs in U[8, 12], the best bid is (cost + 12) / 2, which is 1.1 times the mean cost.
    assert 1.04 < found["factor[North]"] < 1.25
    assert found["revenue"] > found["sincere_revenue"] == pytest.approx(28 / 3, rel=0.01)


def test_stopping_keeps_the_best_so_far():
    control = Control()
    with pytest.raises(Stopped):
        for found in stages(one_unit(2), control, mechanisms="pay-as-bid vcg"):
            if found.entries[0].profile:
                control.cancel()
    first, second = (equilibrium_data(found, entry) for entry in found.entries)
    assert first["strategies"][0]["factor"] < 1 and first["sincere"]["revenue"]
    assert (first["converged"], first["revenue"], second["strategies"]) == (False, None, [])


def test_a_quick_solve_that_differs_from_the_full_one_is_a_fault(monkeypatch):
    def run(market, name, options, control, verify, true=contender_module.run):
        outcome = true(market, name, options, control)
        free = tuple(replace(award, payment=Fraction()) for award in outcome.bidders)
        return replace(outcome, bidders=free) if control.bare else outcome

    monkeypatch.setattr(contender_module, "run", run)
    monkeypatch.setattr(Responses, "scan", lambda _: iter([None]))
    monkeypatch.setattr(Responses, "refine", lambda *_: iter([None]))
    *_, found = stages(one_unit(2), mechanisms="vcg")
    assert (found.entries[0].status, found.entries[0].converged) == ("error", False)


def test_a_mechanism_that_often_finds_no_prices_is_given_up():
    *_, found = stages(case("three-pairs"), mechanisms="walrasian", shock="bidder=5")
    assert "finds no prices in 100% of the draws" in equilibria_verdict(found)


def test_a_narrow_peak_is_found_and_a_hopeless_bidder_stays_sincere():
    """Two rivals' values lie within 1%, so each should bid about 1% below its own."""
    values = np.random.RandomState(1).uniform(0.99, 1.01, (4096, 3)) * [1, 1, 0.5]

    def play(profile, moves, draws):
        def gain(player, shade):
            bids = values[draws] * [1 - (shade if at == player else own) for at, own in enumerate(profile)]
            return (bids.argmax(axis=1) == player) * (values[draws] - bids)[:, player]

        return np.column_stack([gain(*move) for move in moves])

    responses = Responses(play, 3, -0.25, 0.01 / 6)
    assert len([*responses.scan(), *responses.refine(1024)]) == ROUNDS
    assert responses.profile == (pytest.approx(0.01, abs=0.004), pytest.approx(0.01, abs=0.004), 0)


def test_bidders_share_a_strategy_only_if_nothing_tells_them_apart():
    assert players(LOCALS) == ((0, 1), (2,))
    west, east, both = LOCALS.bidders
    for changed in (
        replace(LOCALS, goods=(Good("A", reserve=0.1), Good("B"))),
        replace(LOCALS, caps=[Cap("Own", {"A": 1, "B": 1}, 1, held={"West": 1})]),
        replace(LOCALS, bidders=(replace(west, strategy=Strategy(budget=0.4)), east, both)),
        replace(LOCALS, bidders=(west, east, replace(both, valuation=Packages({"A + B": 1, "A": 0.7})))),
    ):
        assert players(changed) == ((0,), (1,), (2,))
    kept = replace(one_unit(2).bidders[0], name="Seller", valuation=Units([0.5]), seller=True)
    assert players(replace(one_unit(2), bidders=(kept, *one_unit(2).bidders))) == ((1, 2),)


@pytest.mark.parametrize(
    ("market", "given", "message"),
    [
        (LOCALS, {"shock": "bidder=101"}, "bidder shock: it must be from 0 to 100"),
        (LOCALS, {"shock": "luck=5"}, "KIND=PERCENT"),
        (LOCALS, {"by": "guile"}, "neither factor nor deduction"),
        (LOCALS, {"draws": 3}, "draws: it must be from 64"),
        (LOCALS, {"mechanisms": "product-mix"}, "product-mix"),
        (case("reports-zigzag"), {}, "no values in money"),
        (Market({"A": 1}), {}, "1 to 100 bidders"),
    ],
)
def test_what_cannot_be_searched_is_refused_at_once(market, given, message):
    with pytest.raises(InputError, match=message):
        equilibrium(market, cores=1, **given)


def first_price(bidders, seed, size=4096):
    """With values in U[0, 1], on the search's own draws but without its solves."""
    source = plan_search(one_unit(bidders), {"shock": "bidder=100"}).source

    def play(profile, moves, draws):
        values = Draws.of(source, (seed, 0), draws).points
        own, rival = values[:, 0], values[:, 1:].max(axis=1) * (1 - profile[0])
        return np.column_stack([(own * (1 - shade) > rival) * own * shade for _, shade in moves])

    responses = Responses(play, 1, -0.25, 0.08)
    list(itertools.chain(responses.scan(), responses.refine(size)))
    return responses, play


def test_first_price_factors_are_near_the_theory_over_many_seeds():
    errors = np.array([first_price(2, seed)[0].profile[0] - 1 / 2 for seed in range(30)])
    assert np.sqrt(np.mean(errors**2)) < 0.017


def test_more_draws_shrink_the_bias_of_a_lopsided_peak():
    assert first_price(2, 1, 2**20)[0].profile[0] == pytest.approx(1 / 2, abs=0.005)


def test_a_first_price_bidder_gains_nothing_if_sincere_and_never_loses_by_shading():
    responses, play = first_price(3, 1)
    (curve,) = responses.curves(play, [range(32), range(32, 64), range(64, 128)], 0.5)
    gains = dict(zip(curve.shades, curve.gains, strict=True))
    assert gains[0] == pytest.approx(0, abs=1e-12)
    assert min(gain for shade, gain in gains.items() if shade > 0) > -1e-12


def test_a_tender_in_yields_shows_the_average_yield():
    control = Control()
    found = next(
        one for one in stages(gallery("bill-tender"), control, shock="bidder=0.1") if one.entries[0].sincere
    )
    table = summary_table(found)
    assert table.columns[1] == "Average yield paid (%)"
    assert float(table.rows[0][2]) == pytest.approx(4.05, abs=0.002)


def test_a_loser_at_one_factor_may_win_at_the_next_where_yields_are_negative():
    bids = {"Ash": Dots([({"A": -10}, 1)]), "Birch": Dots([({"A": -8.5}, 1)])}
    settings = {"shock": "bidder=0", "mechanisms": "tender:pricing=pay-as-bid"}
    search = plan_search(Market({"A": 1}, bids, wins="lowest"), settings, None)
    game = search.game(search.contenders[0])
    moves = [(0, Strategy(0.8)), (0, Strategy(0.9))]
    draws = Draws.of(game.source, (1, 1), range(1))
    assert game.gains({0: Strategy(), 1: Strategy()}, moves, draws, 0, Control()) == [0, 1]
