"""An anonymous project looks the same whichever way round its bidders are, as long as no tie is broken."""

import re
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QAbstractItemView, QComboBox

import solvers
from solvers import Cap, Dots, Market, Node, Packages
from solvers.market.scenarios import add_scenario, add_view, switch_scenario
from tests.workbench.user import choose, open_solved, settle
from workbench.cli.main import main


def tender(turn):
    prices = {"Ashgrove": 97, "Birchall": 83, "Cobden": 71, "Dunmore": 60, "Elstow": 44}
    bids = {name: Dots([({"Loan": prices[name]}, 30)]) for name in turn(prices)}
    cap = Cap("Limit", {"Loan": 1}, 20, bidders=list(turn(("Ashgrove", "Birchall", "Cobden"))))
    market = Market({"Loan": 100}, bids, sale="liquidity")
    market = switch_scenario(replace(add_scenario(market, "Capped"), caps=[cap]), "Base")
    return add_view(market, "sweep", {"number": "goods.Loan.supply", "from": "35", "step": "50"}, "")


def packages(turn):
    offers = {"Ashgrove": {"A + B": 9}, "Birchall": {"C": 7}, "Cobden": {"D": 5}, "Dunmore": {"B": 1}}
    bids = {name: Packages(offers[name]) for name in turn(offers)}
    return Market(dict.fromkeys("ABCD", 1), bids, [Node("A + B", 1)])


@pytest.mark.parametrize(
    ("market", "words"),
    [
        (tender, "-m tender --show-bids --sections summary,rules,result,diagrams,scenarios,view:1,bids"),
        (packages, "-m vcg --sections summary,result,diagrams"),
    ],
)
def test_a_report(tmp_path, market, words):
    def report(turn):
        solvers.save(market(turn), project := tmp_path / "p.market.json")
        out = tmp_path / "r.html"
        assert main(["report", str(project), "--anonymous", "--out", str(out), *words.split()]) == 0
        return re.split(r"\n|(?<=</tr>)", out.read_text("utf-8"))

    assert report(list) == report(reversed)


def test_the_window(window):
    def seen(turn):
        open_solved(window.bench, tender(turn).economy)
        choose(window, "View", "Anonymous")
        other = window.anonymous.stand_in
        settle(other.bench, other)
        lists = [
            [(model.index(row, 0).data(), model.index(row, 0).data(1)) for row in range(model.rowCount())]
            for one in (*other.findChildren(QAbstractItemView), *other.findChildren(QComboBox))
            if one.isVisible() and (model := one.model())
        ]
        picked = other.bench.market.bidders[other.bench.selection.picked.bidder].name
        other.close()
        return picked, [[(text, dot and dot.pixmap(8).toImage()) for text, dot in rows] for rows in lists]

    picked, lists = seen(list)
    assert picked == "Bank 1"
    assert [f"Bank {n}" for n in range(1, 6)] in [[text for text, _ in rows[:5]] for rows in lists]
    assert (picked, lists) == seen(reversed)
