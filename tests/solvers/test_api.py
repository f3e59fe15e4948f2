"""What a script can do with the public names alone."""

import doctest
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import solvers
from solvers import (
    Additive,
    Assignment,
    Bidder,
    Dots,
    Good,
    InputError,
    Market,
    Matroid,
    Node,
    Packages,
    Reports,
    Units,
)
from solvers.market.workspace import Workspace
from tests.markets import EVERY_RULE


@pytest.mark.parametrize("name", ["", *solvers.__all__])
def test_every_public_name_has_a_docstring_whose_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public, runner = getattr(solvers, name) if name else solvers, doctest.DocTestRunner()
    assert public.__doc__
    for test in doctest.DocTestFinder(recurse=bool(name)).find(public):
        runner.run(test)
    assert runner.failures == 0


USE = {"name": "x", "good": "A", "value": 2.1, "units": 2}
EDGES = {"kind": "graphic", "edges": {"A": ["p", "q"]}}


@pytest.mark.parametrize(
    ("bids", "keys"),
    [
        (Units((2.1, "1/3", Decimal("0.1"))), {"marginals": ["21/10", "1/3", "1/10"]}),
        (Units(np.array([2.1, 1])), {"marginals": ["21/10", 1]}),
        (Units(np.array([2.1, 1], dtype=np.float32)), {"marginals": ["21/10", 1]}),
        (Units(pd.Series([2.1, 1])), {"marginals": ["21/10", 1]}),
        (Additive(pd.Series({"A": 2.1}), np.int64(3)), {"values": {"A": "21/10"}, "budget": 3}),
        (Matroid({"A": 1}, 2), {"values": {"A": 1}, "matroid": {"kind": "uniform", "rank": 2}}),
        (Matroid({"A": 1}, EDGES), {"values": {"A": 1}, "matroid": EDGES}),
        (Assignment([USE]), {"variables": [USE | {"value": "21/10"}]}),
        (Reports([6, 5, 9.1], (2, 1, 4)), {"v": [6, 5, "91/10"], "z": [2, 1, 4]}),
        (Dots([({"A": 2.1}, 2)]), {"bids": [{"values": {"A": "21/10"}, "weight": 2}]}),
        (Dots([[{"A": 0.1 + 0.2}, 1]]), {"bids": [{"values": {"A": "0.30000000000000004"}, "weight": 1}]}),
        (Dots([({"A": Fraction(1, 3)}, 2.0)]), {"bids": [{"values": {"A": "1/3"}, "weight": 2}]}),
        (
            Packages({"A + 2*700 MHz": 2.1}),
            {"agents": [[{"bundle": {"A": 1, "700 MHz": 2}, "value": "2.1"}]]},
        ),
        (Packages([{("A", "A"): 1}, []]), {"agents": [[{"bundle": {"A": 2}, "value": 1}], []]}),
    ],
)
def test_plain_values_make_the_market_that_the_file_spells(bids, keys, tmp_path):
    built = Market([Good("A", cost=[(1, 0.1), 2]), Good("700 MHz", 2, "3")], {"North": bids}, capacity=3.0)
    steps = [{"units": 1, "cost": "1/10"}, {"units": 1, "cost": 2}]
    goods = [{"name": "A", "supply": 2, "cost": steps}, {"name": "700 MHz", "supply": 2, "cost": 3}]
    bidders = [{"name": "North", "language": bids.language, **keys}]
    assert built == solvers.from_dict({"goods": goods, "bidders": bidders, "capacity": 3})
    solvers.save(built, tmp_path / "built.market.json")
    assert solvers.load(tmp_path / "built.market.json") == built == pickle.loads(pickle.dumps(built))
    assert solvers.solve(built).status == "solved"


def test_finsters_example_can_be_typed():
    goods = [Good("A", cost=[1, 2]), Good("B", cost="1; 2")]
    market = Market(goods, {"Both": Packages([{"A + B": 9}] * 2)}, [Node(("A", "B"), [-1, 0])])
    assert solvers.solve(market).cost == 1 + 4


LOOP = []
LOOP.append(LOOP)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Good(3), "a good's name: expected text, found 3"),
        (lambda: Good("A", "few"), "Good A, supply: 'few' is not a number"),
        (lambda: Good("A", reserve=[(1, "x")]), r"Good A, reserve\[0\].cost: 'x' is not a number"),
        (lambda: Market(wins="least"), "wins: 'least' is not one of highest, lowest"),
        (lambda: Market(caps=[Good("A")]), r"caps\[0\]: expected an object, found a Good"),
        (lambda: Bidder("N", Units(), strategy={"shade": 1}), "Bidder N, strategy.shade: unknown key"),
        (lambda: Good("A", True), "Good A, supply: expected a number, found true"),
        (lambda: Good("A", cost="ten"), "Good A, cost: 'ten' is not a number"),
        (lambda: Good("A", cost=[(1, 2, 3)]), r"cost\[0\].cost: expected a number, found a list"),
        (lambda: Good("A", position="top"), "position: expected a list"),
        (lambda: Node(7), "bundle: expected an object"),
        (lambda: Node("A + B + C", links="A + B"), "links: expected a list"),
        (lambda: Bidder("North", {"A": 3}), "Bidder North: expected bids in a language"),
        (lambda: Bidder("North", Units(), "yes"), "seller: expected true or false"),
        (lambda: Units([1, float("nan")]), r"marginals\[1\]: 'NaN' is not a number"),
        (lambda: Units("84"), "marginals: expected a list"),
        (lambda: Units([1j]), "found a complex"),
        (lambda: Units(LOOP), "nested more than"),
        (lambda: Additive({1: 2}), "values: expected a name in quotes, found 1"),
        (lambda: Additive([1, 2]), "values: expected an object"),
        (lambda: Matroid({"A": 1}, {"kind": "free"}), "matroid.kind: 'free' is not"),
        (lambda: Assignment([{"name": "x"}]), r"variables\[0\]: 'good' is missing"),
        (lambda: Assignment([USE | {"unit": 2}]), r"variables\[0\].unit: unknown key"),
        (lambda: Reports([1, 2]), "v: a report has three prices"),
        (lambda: Dots([({"A": True}, 1)]), r"bids\[0\].values.A: expected a number"),
        (lambda: Dots({"A": 3}), "bids: expected a list"),
        (lambda: Dots(values={"A": 3}), "no argument 'values'"),
        (lambda: Packages({"A": "x"}), r"agents\[0\]\['A'\]: 'x' is not a number"),
        (lambda: Packages(3), "agents: expected a list"),
        (lambda: Market(["A"]), r"goods\[0\]: expected a Good"),
        (lambda: Market(capacity="all"), "capacity: 'all' is not a number"),
        (lambda: Market(title=None), "title: expected text"),
        (lambda: solvers.from_dict([]), "top level: expected an object"),
        (lambda: solvers.from_dict({"goods": []}), "'bidders' is missing"),
        (lambda: solvers.from_dict({"version": 99}), "a newer version"),
        (lambda: solvers.solve("a.json"), "market: give a Market, as from load"),
        (lambda: solvers.solve(Market(), 3), "mechanism: expected a name"),
        (lambda: solvers.solve(Market(), time_limit="soon"), "time_limit: 'soon' is not"),
        (lambda: solvers.solve(Market(), time_limit=float("nan")), "time_limit: 'nan' is not"),
        (lambda: solvers.load(None), "path: give the path of a file"),
        (lambda: solvers.load("a.csv", bids=3), "bids: give the path of a file"),
        (lambda: solvers.load("a.csv", assume="lots=separate"), "assume: give answers by their keys"),
        (lambda: solvers.sweep(Market({"A": 1}), "A supply"), "try goods.A.supply,"),
        (lambda: solvers.simulate(Market(), markets=3), "runs is the number of markets"),
        (lambda: solvers.gsvm("a"), "seed: 'a' is not"),
        (lambda: solvers.srvm(1.5), "seed: .* whole number"),
        (lambda: solvers.Bundle("A + 2*B"), "give units by good"),
        (lambda: solvers.save("a.json", Market()), "a Market and then a path"),
        (lambda: solvers.solve(Market({"A": 1}, {"N": Packages({"B": 1})})), "no good named 'B'"),
    ],
)
def test_a_bad_argument_is_an_input_error_with_its_place(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_saving_under_another_formats_name_warns_and_still_writes_the_project(tmp_path):
    market = solvers.Market({"A": 2})
    with pytest.warns(UserWarning, match=r"x\.CSV: this is a project file in JSON, not a \.csv file"):
        solvers.save(market, tmp_path / "x.CSV")
    assert solvers.load(tmp_path / "x.CSV") == market


def test_a_mistyped_key_is_a_warning():
    with pytest.warns(UserWarning, match="capcity: unknown key"):
        solvers.from_dict({"goods": [], "bidders": [], "capcity": 3})


def test_a_notebook_shows_a_market_briefly_and_its_names_as_text():
    market = Market({"<i>": 1}, {"<b>": Dots([({"<i>": 1234.5}, 1)] * 500)}, title="<u>")
    page = market._repr_html_()
    assert "<td>&lt;b&gt;</td><td>1</td><td>1,234.5</td>" in page
    assert "<i>" not in page and "<u>" not in page and page.count("<tr>") < 40
    assert len(repr(market)) < 80 and len(repr(market.bidders)) < 250
    assert "<td>Share</td><td>A + 0.5 B</td><td>2.625</td>" in solvers.load(EVERY_RULE)._repr_html_()
    shading = replace(market.bidders[0], strategy=solvers.Strategy(factor=0.8))
    page = replace(market, bidders=(shading,), lot=5)._repr_html_()
    assert "Lot: 5" in page and "<td>&lt;b&gt;</td><td>0.8</td>" in page


def test_no_part_of_the_project_makes_a_result_stale():
    market = solvers.load(EVERY_RULE)
    moved = [replace(good, position=(1, 2)) for good in market.goods]
    assert market.same_economics(
        replace(market, goods=moved, title="T", notes="N", workspace=Workspace("vcg"))
    )
