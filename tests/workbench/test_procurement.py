"""A procurement among many suppliers, as the window and the report show it."""

import re
from dataclasses import replace

import pytest

import solvers
from solvers.checks.buying import Mirrored
from solvers.control import Control
from solvers.market import Good, Market
from solvers.market.workspace import Workspace
from solvers.mechanisms.registry import mechanisms
from solvers.studies.compare import compare
from solvers.studies.contender import Contender
from tests.workbench.reports.readers import Page
from tests.workbench.reports.test_reports import gathered
from tests.workbench.user import click_cell, open_solved, rows, words
from workbench.help.topics import topics
from workbench.reports.write import write_report
from workbench.results.tables import AllocationTable
from workbench.views.catalogue import make_view
from workbench.window.options import OptionsBar


def routes(mechanism="core"):
    """Firm 3 asks least for North, and Firm 9 for South."""
    asks = {f"Firm {n}": {"North": 10 + abs(n - 3), "South": 20 + abs(n - 9)} for n in range(1, 11)}
    return Market(
        [Good("North", reserve=30), Good("South", reserve=30)],
        {name: solvers.Packages(bids) for name, bids in asks.items()},
        wins="lowest",
        workspace=Workspace(mechanism=mechanism),
    )


def test_winners_lead_a_long_allocation_and_a_loser_asked_nothing(bench, show):
    table = show(AllocationTable(bench, wide=True), 900)
    open_solved(bench, routes())
    assert rows(table.sheet)[:3] == [
        ["Firm 3", "North", "10", "11", "1"],
        ["Firm 9", "South", "20", "21", "1"],
        ["Firm 1", "nothing", "", "0", "0"],
    ]
    click_cell(table.sheet, 1, 0)
    assert bench.selection.picked.bidder == 8
    table.sheet.select_rows([2, 8])
    table.show_outcome(bench.market, bench.outcome)
    assert list(table.sheet.selected_rows()) == [2, 8]

    open_solved(bench, solvers.anonymous(routes()))
    numbers = [int(row[0].split()[-1]) for row in rows(table.sheet)]
    assert "nothing" not in [row[1] for row in rows(table.sheet)[:2]]
    assert numbers[:2] == sorted(numbers[:2]) and numbers[2:] == sorted(numbers[2:])

    open_solved(bench, replace(routes(), bidders=routes().bidders[:4]))
    assert [row[0] for row in rows(table.sheet)] == ["Firm 1", "Firm 2", "Firm 3", "Firm 4"]


def test_options_are_in_the_words_of_the_open_market(bench, show):
    bar = show(OptionsBar(bench))
    open_solved(bench, routes())
    assert words(bar) == "Share the cut\nCeilings count"
    open_solved(bench, replace(routes(), wins="highest"))
    assert words(bar) == "Share the rise\nReserves count"


@pytest.mark.parametrize("mechanism", ["pay-as-bid", "vcg", "core"])
def test_the_report_has_no_word_of_a_sale(mechanism, tmp_path):
    market, path = routes(mechanism), tmp_path / "report.html"
    write_report(gathered(market, solvers.solve(market, mechanism)), "Routes", path, Control())
    text = " ".join(Page(path).texts)
    assert "true cost" in text
    assert [word for word in ("outbid", "seller", "revenue", "the rise", "mirrored") if word in text] == []


def test_a_comparison_speaks_of_costs():
    *_, found = compare(routes(), [Contender("pay-as-bid"), Contender("vcg")], Control())
    assert "as suppliers could gain" in found.verdict and "its true costs" in found.verdict
    assert "ask for more" in found.footnote
    assert found.meanings[-1] == "Whether no group of suppliers can offer the buyer a better deal"


def test_help_on_whatever_can_buy_has_no_word_of_a_sale():
    able = {one.name for one in mechanisms() if "lowest-wins" in one.honours}
    sale = re.compile(r"\b(?:sell\w*|sale|revenue|outbid|worth|demanded)\b|[{}]")
    found = {one.name: sale.findall(one.text) for one in topics(routes()) if one.name in able}
    assert all(isinstance(one.explanation, Mirrored) for one in mechanisms() if one.name in able)
    assert len(found) > 10 and {name: words for name, words in found.items() if words} == {}


def test_simulate_speaks_of_suppliers_and_costs(bench, show):
    open_solved(bench, routes())
    text = words(show(make_view("simulate", bench)))
    assert "By supplier %" in text and "each supplier's costs move together" in text and "bidder" not in text


@pytest.mark.parametrize(
    ("text", "title"),
    [("tender:price=highest", "lowest clearing"), ("tatonnement:direction=down", "direction: up")],
)
def test_a_study_names_an_option_by_what_it_does_here(text, title):
    """Any price from Ash's 3 to Birch's 5 clears the market."""
    offers = {name: solvers.Dots([({"Coal": cost}, 1)]) for name, cost in (("Ash", 3), ("Birch", 5))}
    market, contender = Market([Good("Coal", reserve=9)], offers, wins="lowest"), Contender.parse(text)
    assert contender.attempt(market, None, Control()).revenue == 3 and title in contender.title_in(market)
