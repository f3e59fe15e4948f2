from dataclasses import replace
from fractions import Fraction

import pytest

from solvers.errors import InputError
from solvers.market import Bidder, Cost, Good, Market, Step
from solvers.market.languages import Packages, Units
from solvers.market.validation import problems, require_valid
from tests.markets import case, cost, market, node, packages


def test_a_sound_market_has_no_problems():
    assert problems(case("linked-packages")) == []


def test_an_empty_market_says_what_to_do():
    assert [str(one) for one in problems(Market())] == ["Goods: there is nothing to sell; add a good"]


def test_every_problem_is_listed_with_its_place():
    broken = Market(
        (Good("A", 2, cost([3, 1])), Good("B", -1), Good(" "), Good("C", 3, cost([-1])), Good("C")),
        (
            Bidder("North", packages({"A": 1}, {"AZ": 2, "A": -1}), seller=True),
            Bidder("North", Units((Fraction(1), Fraction(-2))), seller=True),
        ),
        (node("A"), node("AA", -9), node("AA", -9), node("AZ"), node("AC", links=["AA", "AC"])),
        capacity=-1,
    )
    assert {problem.path: problem.place for problem in problems(broken)} == {
        ("capacity",): "Capacity",
        ("goods", 0, "cost", 1, "cost"): "Good A, cost step 2",
        ("goods", 1, "supply"): "Good B",
        ("goods", 2, "name"): "Good 3",
        ("goods", 3, "cost"): "Good C",
        ("goods", 4, "name"): "Good 5",
        ("packaging", 0, "bundle"): "Package A",
        ("packaging", 1, "cost"): "Package 2 A",
        ("packaging", 2, "bundle"): "Package 2 A",
        ("packaging", 3, "bundle"): "Package A + Z",
        ("packaging", 4, "links", 0): "Package A + C, link 1",
        ("packaging", 4, "links", 1): "Package A + C, link 2",
        ("bidders", 1, "name"): "Bidder 2",
        ("bidders", 1, "seller"): "Bidder North",
        ("bidders", 0, "agents", 1, 0, "bundle"): "Bidder North, agent 2, bid 1",
        ("bidders", 0, "agents", 1, 1, "value"): "Bidder North, agent 2, bid 2",
        ("bidders", 1, "marginals", 1): "Bidder North, unit 2",
    }


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ([node("ABC", links=["AB"])], "Package A + B + C, link 1: A + B is not in the graph"),
        ([node("AB", links=["BC"]), node("BC")], "Package A + B, link 1: B + C is not a part of A + B"),
        ([node("AB", [2, 1])], "Package A + B, cost step 2: the cost falls from 2 to 1; it may only rise"),
        (
            [node("AB", -2), node("ABC", -2, ["AB"])],
            "Package A + B + C: sold alone it would cost −1; a discount cannot exceed the other costs",
        ),
    ],
)
def test_a_faulty_graph_is_explained(graph, message):
    found = problems(market("ABC", costs=dict.fromkeys("ABC", 1), packaging=graph))
    assert [str(problem) for problem in found] == [message]


def test_a_discount_is_judged_with_the_steps_that_its_units_take():
    assert not problems(market("AA", costs={"A": [1, 3]}, packaging=[node("AA", -4)]))
    assert problems(market("AA", costs={"A": [1, 3]}, packaging=[node("AA", -5)]))


def test_steps_must_cover_the_supply_and_cannot_be_negative():
    good = Good("A", 1, Cost(steps=(Step(3, Fraction(1)), Step(-1, Fraction(2)))))
    assert [str(problem) for problem in problems(Market((good,)))] == [
        "Good A: its cost steps cover 2 units, but its supply is 1",
        "Good A, cost step 2: the units cannot be negative",
    ]


def test_what_exceeds_the_supply_is_only_a_warning():
    warnings = require_valid(market("A", packages({"AA": 5}), packaging=[node("AA")]))
    assert [warning.place for warning in warnings] == ["Package 2 A", "Bidder P1, bid 1"]


def test_a_long_list_of_problems_is_cut_short():
    crowd = replace(market("A"), bidders=(Bidder("", Packages()),) * 25)
    with pytest.raises(InputError, match=r"Bidder 20: it needs a name\n… and 5 more problems$"):
        require_valid(crowd)
