from dataclasses import replace

import pytest

import solvers
from solvers import Assignment, Cap, Dots, Market, Packages
from solvers.control import Control
from solvers.files.project import project_text
from solvers.geometry.crossing import crossings
from solvers.market.anonymity import Veil, by_alias
from solvers.market.edits import rename_bidders
from solvers.market.scenarios import add_scenario, add_view, scenario_market, scenarios_of
from solvers.studies.numbers import parse_path
from tests.markets import case


def among(*names, goods=("A",), **more):
    return Market(dict.fromkeys(goods, 1), {name: Packages({goods[0]: 1}) for name in names}, **more)


@pytest.mark.parametrize(
    ("names", "text", "expected"),
    [
        (["Ashgrove Mutual plc"], "ASHGROVE  mutual PLC, or Ashgrove's", "Bidder 1, or Bidder 1's"),
        (["Ashgrove Mutual"], "AshgroveMutual_week2, ashgrove-mutual.csv", "Bidder 1_week2, Bidder 1.csv"),
        (["Fen Bank", "Fen Trust"], "Fen Trust, Fen and the Bank", "Bidder 1, [unnamed bidder] and the Bank"),
        (["Long Acre Bank"], "Long Acre took long", "Bidder 1 took long"),
        (["Quill (UK)", "O2"], "Quill (UK) beat O2", "Bidder 1 beat Bidder 2"),
        (["B", "7"], "B costs 7; bidder 7 outbid bidder B", "B costs 7; Bidder 1 outbid Bidder 2"),
        (["Bidder 2", "Bidder 1"], "Bidder 1 and Bidder 2", "Bidder A and Bidder B"),
        (["青葉銀行"], "青葉銀行の入札", " Bidder 1 の入札"),
    ],
)
def test_mentions_are_replaced_and_other_words_stay(names, text, expected):
    assert Veil(among(*names)).text(text) == expected


def test_the_numbers_do_not_follow_the_order_which_still_breaks_ties():
    names = [f"{letter}ton" for letter in "ABCDEFGHIJKL"]
    copy, reverse = (solvers.anonymous(among(*order)) for order in (names, names[::-1]))
    labels, in_order = [one.name for one in copy.bidders], [f"Bidder {n}" for n in range(1, 13)]
    assert labels != in_order and labels[::-1] == [one.name for one in reverse.bidders]
    assert solvers.solve(copy, "vcg").winners == solvers.solve(among(*names), "vcg").winners
    assert by_alias(["Sold", *labels, "Total"]) == ["Sold", *in_order, "Total"]


def test_a_good_keeps_its_name_unless_it_holds_a_bidders():
    market = among("Fen Bank", "Tarn", goods=("Fen meadow", "Tarn plot"), notes="Fen meadow, Tarn plot, Fen")
    copy = solvers.anonymous(market, notes=True)
    assert (copy.names, copy.notes) == (("Fen meadow", "Good 1"), "Fen meadow, Good 1, Bidder 1")


def test_no_name_or_reference_is_left_anywhere_in_the_project():
    bids = {
        "Ashgrove Mutual": Dots([{"values": {"A": 5}, "weight": 2, "reference": "AM-0041"}]),
        "St. Quill": Assignment([{"name": "Quill's desk", "good": "A", "value": 4, "units": 1}]),
    }
    cap = Cap("Ashgrove's cap", {"A": 1}, 2, bidders=["Ashgrove Mutual"], held={"Ashgrove Mutual": 1})
    market = Market({"A": 3}, bids, caps=[cap], title="Quill's week", notes="AM-0041 came late.")
    market = rename_bidders(add_scenario(market, "If Tarnwick buys Quill"), ["Ashgrove Mutual", "Tarnwick"])
    market = add_view(market, "sweep", {"number": "bidders.St. Quill", "bidder": "Tarnwick"}, "See Ashgrove")

    copy = solvers.anonymous(market, bids=True, notes=True)

    text = project_text(copy)
    assert [word for word in ("Ashgrove", "Quill", "Tarnwick", "AM-0041") if word in text] == []
    base, other = (scenario_market(copy, one.name) for one in scenarios_of(copy))
    (ashgrove, quill), (same, tarnwick) = ([one.name for one in each.bidders] for each in (base, other))
    assert same == ashgrove and {ashgrove, quill, tarnwick} == {"Bidder 1", "Bidder 2", "Bidder 3"}
    state = dict(copy.workspace.views[0].state)
    assert (parse_path(base, state["number"]), state["bidder"]) == (("bidders", 1), tarnwick)


@pytest.mark.parametrize("name", ["packaging-costs", "mixed-languages", "spanning-tree-matroid"])
def test_the_result_is_the_same_without_the_workings(name):
    named, hidden = (solvers.solve(one, "vcg") for one in (case(name), solvers.anonymous(case(name))))
    assert [replace(one, name="") for one in hidden.bidders] == [
        replace(one, name="") for one in named.bidders
    ]
    assert [one.result for one in hidden.checks] == [one.result for one in named.checks]
    assert named.tables and not hidden.tables and not any(one.detail for one in hidden.checks)


def test_a_demand_curve_joins_the_bids_of_three_bidders():
    prices = [20, 19, 15, 14, 13, 12, 10, 6, 5, 1]
    bids = {f"Firm {price}": Dots([({"A": price}, 1 + (price == 20))]) for price in prices}
    market = solvers.anonymous(Market({"A": 8}, bids))
    (found,) = crossings(market, solvers.solve(market), Control())
    assert found.blocks.units.tolist() == [4, 4, 3]
    assert found.blocks.prices.tolist() == [(40 + 19 + 15) / 4, (14 + 13 + 12 + 10) / 4, 4]


def test_an_unsold_package_has_no_price():
    bids = {"West": Packages({"A": 8}), "East": Packages({"B": 6}), "Both": Packages({"A + B": 9})}
    market = Market({"A": 1, "B": 1}, bids)
    assert solvers.solve(market).price({"A": 1, "B": 1}) == 9
    assert [bundle.size for bundle, _ in solvers.solve(solvers.anonymous(market)).prices] == [1, 1]
