"""Rounds are told in the user's own prices and quantities. The figures are worked by hand."""

import pickle

import pytest

from solvers import Dots, Good, Market, solve
from solvers.checks.promises import VICKREY_CLAIM
from solvers.control import Control
from solvers.mechanisms.rounds.log import price_paths
from solvers.mechanisms.rounds.tables import history_table, round_summary, round_tables

OFFERS = {name: Dots([({"Coal": cost}, 200)]) for name, cost in (("Ash", 4), ("Birch", 7))}
COAL = Market([Good("Coal", 200, reserve=10)], OFFERS, wins="lowest", lot=100)
FIRST = (
    "At a price of 10, suppliers offer at least 400 units and the buyer wants 200, so the price falls to 9."
)


@pytest.mark.parametrize(
    ("name", "story"),
    [
        ("uniform-clock", FIRST),
        ("clinching", FIRST),
        ("iterative-vickrey", FIRST),
        (
            "tatonnement",
            "Suppliers offer at least 400 units of Coal and the buyer wants 200, so its price falls",
        ),
        ("kelso-crawford", "Ash bids 10 for Coal. Birch bids 9 for Coal and undercuts Ash."),
    ],
)
def test_a_buyer_reads_costs_that_fall_from_the_ceiling(name, story):
    outcome = solve(COAL, name, increment=1)
    first, (path,) = outcome.rounds[0], price_paths(outcome.rounds)
    demands, prices = round_tables(COAL, first)

    assert first.story.startswith(story)
    assert demands.columns[:2] == ("Supplier", "Offers")
    assert prices.rows[0][1] == 10 and prices.rows[0][-1].startswith("▼")
    assert round_summary(COAL, first).endswith("Over-supplied: Coal.")
    assert (path.prices[0], path.prices[-1]) == (10, 7)
    assert "Buyer wants" in history_table(COAL, outcome.rounds, Control()).columns
    assert not any("ceiling" in table.note for table in (*first.tables, *outcome.tables))


def test_the_tables_and_the_verdict_of_a_procurement_are_in_its_terms():
    clinching, envelope = (solve(COAL, name, increment=1) for name in ("clinching", "iterative-vickrey"))

    assert clinching.tables[0].rows == ((4, "Ash", 200, 7),)
    assert envelope.tables[1].rows == (("Everyone", 7, 4), ("Without Ash", 10, 1), ("Without Birch", 10, 1))
    assert clinching.verdict.endswith("Each winner is paid its bid, plus the saving that it brings.")


def test_a_starting_price_is_a_cost_and_no_saving():
    outcome = solve(COAL, "uniform-clock", start=2, increment=1)

    assert [one.prices[0].price for one in outcome.rounds] == [2, 3, 4]
    assert outcome.rounds[0].story.endswith("so the price rises to 3.")


def test_a_claim_keeps_its_counterpart_in_another_process():
    assert pickle.loads(pickle.dumps(VICKREY_CLAIM)).buying == VICKREY_CLAIM.buying
