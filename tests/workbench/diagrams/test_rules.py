"""Price space, Lots and Diagnosis under the rules of a sale."""

from dataclasses import replace
from fractions import Fraction

from solvers import Additive, Bidder, Good, Market, Notation, Packages, solve
from solvers.control import Control
from solvers.diagnosis import diagnose
from solvers.geometry.readout import read
from solvers.geometry.shapes import point, vertex
from solvers.market.rules import Cap, Strategy
from tests.markets import case
from tests.solvers.geometry.test_crossing import BILL, VERTICAL, dots
from tests.workbench.diagrams.hand import written
from tests.workbench.user import words
from workbench.diagrams.figures import figures
from workbench.views.lots.figures import figures as lots_figures

HALF = Strategy(factor=Fraction(1, 2))
ROUTES = Market(
    [Good("A", reserve=10), Good("B", reserve=20)],
    {"P": dots((1, {"A": 4, "B": 15})), "Q": dots((1, {"A": 7})), "R": dots((1, {"B": 12}))},
    wins="lowest",
    units=Notation(price="£"),
)


def corners(chart):
    return {point(corner) for part in chart.clearing for corner in part}


def test_groups_and_reserves_set_the_clearing_prices(hand):
    hand.open(VERTICAL, "tender")
    # The group's second step prices S, and W's second step adds 11.
    assert corners(hand.chart) == {(6, 17)} and {"Prices 6 and 17", "Reserve"} <= set(hand.reads)


def test_a_cap_limits_demand_and_lots_are_counted_in_the_users_units(hand):
    bidders = {"P": dots((2, {"A": 9}), (2, {"B": 5})), "Q": dots((1, {"A": 1}), (3, {"B": 2}))}
    cap = Cap("All", {"A": 1, "B": 1}, 2, bidders=["P"])
    hand.open(Market({"A": 2, "B": 2}, bidders, caps=[cap], lot=0.5, units=Notation("bp", "£m")), "tender")
    # P takes A until it is 4 dearer than B, and Q is rationed in B at 2.
    assert corners(hand.chart) == {(1, 2), (6, 2)}
    assert hand.chart.demand.only(0).units(vertex(Fraction(7), Fraction(1))) == (0, 4)
    hand.hover(0, 5)
    assert hand.card == ["P", "5 bp for B", "Quantity £2m", "Losing"]


def test_where_the_lowest_wins_the_axes_fall_and_a_drag_sets_the_price_asked(hand):
    hand.open(ROUTES, "tender")
    assert {"Price of A (£), falling from the ceiling", "Prices £7 and £18"} <= set(hand.reads)
    hand.hover(6, 5)
    assert hand.card[:3] == ["P", "£4 for A", "£15 for B"]
    hand.drag((3, 0), (4, 0))
    assert hand.bench.market.bidders[1].valuation == dots((1, {"A": 6}))


def test_a_strategy_shows_the_bid_and_the_value(hand):
    shading = Bidder("P", dots((1, {"A": 8, "B": 4})), strategy=HALF)
    hand.open(Market({"A": 1, "B": 1}, [shading, Bidder("Q", dots((1, {"A": 3})))]))
    marks = hand.chart.marks
    assert (marks.places[0].tolist(), marks.values[0].tolist()) == (
        [4, 2],
        [8, 4],
    ) and "True value" in hand.reads
    hand.hover(4, 2)
    assert hand.card[1:5] == ["Bids 4 for A", "Bids 2 for B", "True value 8 for A", "True value 4 for B"]
    hand.drag((4, 2), (5, 2))
    assert hand.bench.market.bidders[0].valuation == dots((1, {"A": 9, "B": 4}))


def test_what_has_no_place_in_price_space_says_so(hand):
    hand.open(BILL)
    assert "non-competitive bid names no price" in words(hand.view)
    assert figures(replace(BILL, bidders=BILL.bidders[1:]), None) == []


def test_sixty_bids_lose_their_labels_until_zoomed_or_pointed_at(hand):
    ladders = {
        f"Bank {n}": dots(*((100, {good: 1 + (n + k) % 9}) for good in "AB" for k in range(3)))
        for n in range(10)
    }
    hand.open(Market({"A": 1500, "B": 1500}, ladders))
    counted = {text for text in hand.reads if "Bank" in text or "00" in text}
    assert counted == {"demand for 1,500 A", "demand for 1,500 B"}
    hand.hover(5, 0)
    assert "Also here" in hand.card and len(hand.card) == 7
    hand.hover(8.5, 8.5)
    assert "In all: 300 A + 300 B" in hand.card
    hand.view.restore({"window": "7 7 10 10"})
    hand.rest()
    assert "300 A + 300 B" in hand.reads


def test_lots_under_a_strategy_show_bids_beside_values():
    start = case("bundling-two-thirds")
    market = replace(start, bidders=[replace(one, strategy=HALF) for one in start.bidders])
    texts = written(lots_figures(market, solve(market, "bundling"))[0])
    assert "Values it at 2.1, bid 1.05" in texts and "Bids for these lots" in texts


def test_diagnosis_keeps_reserves_apart_from_the_best_welfare():
    found = diagnose(Market([Good("A", 2, reserve=5)], {"P": Packages({"A": 9}), "Q": Packages({"A": 3})}))
    assert (found.routes[0].welfare, found.best_welfare) == (9, 12)
    assert found.routes[0].verdict.endswith("counting reserves as costs.")
    assert diagnose(BILL).best_welfare is None


def test_no_theorem_holds_under_a_cap_with_unequal_weights():
    market = Market({"A": 2, "B": 2}, {"P": dots((2, {"A": 9}), (2, {"B": 5}))})
    promises = [
        diagnose(replace(market, caps=[Cap("Bands", {"A": weight, "B": 1}, 2)])).routes[0].guarantee.holds
        for weight in (1, 2)
    ]
    assert promises[0] is True and not promises[1]


def test_capped_dot_bids_are_drawn_at_package_prices(hand):
    capped = Bidder("North", dots((1, {"A": 9}), (3, {"B": 20})), eligibility=2)
    hand.open(Market({"A": 2, "B": 3}, [capped, Bidder("South", dots((1, {"A": 4})))]), "package-equilibrium")
    assert hand.chart.price and len(hand.chart.marks.rows) == 3


def test_at_package_prices_a_bid_for_more_than_the_supply_does_not_raise_the_clearing_range(hand):
    bids = {"North": dots((2, {"A": 19})), "South": dots((1, {"A": 15}))}
    hand.open(Market({"A": 1}, bids), "package-equilibrium")
    assert (hand.chart.price, hand.chart.clearing) == (15, [(15, 19)])


def test_a_package_past_a_bidders_cap_does_not_tempt_it(hand):
    # Nobody may buy A + B, so its price need not keep anyone out.
    bids = {
        "North": Additive({"A": 9, "B": 2}),
        "South": Additive({"A": 8, "B": 2}),
        "East": Additive({"B": 1}),
    }
    market = Market({"A": 1, "B": 1}, bids, caps=[Cap("One each", {"A": 1, "B": 1}, 1)])
    hand.open(market, "package-equilibrium")
    assert hand.chart.price == (7, 1)
    assert read(hand.chart, *hand.chart.price, [], Control()).clears
