import random
from dataclasses import replace
from fractions import Fraction

import pytest

from solvers import Good, Market, solve
from solvers.control import Control
from solvers.geometry import ladder
from solvers.geometry.crossing import crossings
from solvers.geometry.standing import BidStanding
from solvers.market.languages import Dots
from solvers.market.languages.dots import Dot
from solvers.market.rules import Cap, Group
from solvers.market.validation import problems


def dots(*bids):
    return Dots.of(
        [Dot({good: Fraction(price) for good, price in prices.items()}, units) for units, prices in bids]
    )


BILL = Market(
    {"Bill": 1000},
    {
        "Retail": Dots.of([Dot({}, 100, noncompetitive="Bill")]),
        "A": dots((300, {"Bill": "4.00"})),
        "B": dots((400, {"Bill": "4.01"})),
        "C": dots((200, {"Bill": "4.02"})),
        "D": dots((250, {"Bill": "4.02"})),
        "E": dots((300, {"Bill": "4.03"})),
    },
    wins="lowest",
    caps=[Cap("Share", {"Bill": 1}, share=0.35)],
)
VERTICAL = Market(
    [Good("S", 16), Good("W", reserve=[(4, 5), (4, 11)])],
    {"P": dots((4, {"S": 10}), (3, {"W": 25}), (4, {"S": 8, "W": 20}), (3, {"W": 16}), (3, {"S": 4}))},
    groups=[Group("Both", ["S", "W"], reserve=[(8, 0), (4, 6), (4, 12)])],
)


def charted(market):
    return crossings(market, solve(market, "tender"), Control())


def test_a_bill_tender_is_ranked_within_its_caps():
    (chart,) = charted(BILL)
    assert chart.blocks.units.tolist() == [100, 300, 350, 111, 139, 89, 111, 300]
    assert chart.blocks.prices.tolist()[1:] == [4, 4.01, 4.02, 4.02, 4.02, 4.02, 4.03]
    assert chart.uncapped.units.sum() == 1550 and [one[:3] for one in chart.supply] == [(0, 1000, None)]
    window = chart.window()
    assert 3.99 < window.bottom < 4 and 4.03 < window.top < 4.04


@pytest.mark.parametrize(
    ("wins", "best", "seen"),
    [("lowest", 96, True), ("lowest", 1, False), ("highest", 114, True), ("highest", 900, False)],
)
def test_a_small_best_bid_is_in_view_unless_it_would_flatten_the_rest(wins, best, seen):
    bids = dots((5, {"Bill": best}), (80, {"Bill": 100}), (80, {"Bill": 110}))
    (chart,) = charted(Market({"Bill": 100}, {"A": bids}, wins=wins))
    window = chart.window()
    assert (window.bottom < best < window.top) == seen


def test_a_paired_bid_and_a_group_are_seen_from_each_good():
    strong, weak = charted(VERTICAL)
    # At 6 and 17 the paired bid gains 2 from S and 3 from W. So 4 of S and 7 of W are sold.
    assert strong.blocks.prices.tolist() == [10, 5, 4] and weak.blocks.prices.tolist() == [25, 18, 16]
    assert [one[:3] for one in strong.supply] == [(0, 1, 0), (1, 5, 6), (5, 9, 12)]
    assert [one[:3] for one in weak.supply] == [(0, 4, 5), (4, 8, 17)]
    assert strong.supply[1].priced_by == (("groups", 0, "reserve"), 1)


@pytest.mark.parametrize("wins", ["highest", "lowest"])
def test_the_curves_cross_at_the_clearing_price_and_edits_keep_the_market_valid(wins):
    dice, sign = random.Random(5), -1 if wins == "lowest" else 1
    for _ in range(25):
        goods = [
            Good(name, reserve=[(3, 10 - sign * 6), (4, 10 + sign * dice.randint(-5, 3))]) for name in "AB"
        ]
        bids = [
            (dice.randint(1, 4), {good: dice.randint(2, 18) for good in dice.choice(["A", "B", "AB"])})
            for _ in range(7)
        ]
        group = Group("Both", ["A", "B"], reserve=[(dice.randint(1, 6), 0), (5, 2)])
        market = Market(goods, {"P": dots(*bids[:4]), "Q": dots(*bids[4:])}, wins=wins, groups=[group])
        for chart in charted(market):
            gains, won = (
                sign * (chart.blocks.prices - float(chart.price)),
                chart.blocks.standings == BidStanding.WINNING,
            )
            assert (
                (gains[won] >= 0).all()
                and (gains[~won] <= 0).all()
                and chart.blocks.units[won].sum() == chart.sold
            )
            for stretch in chart.supply:
                margin = sign * (chart.price - stretch.price)
                assert (margin >= 0 or stretch.start >= chart.sold) and (
                    margin <= 0 or stretch.end <= chart.sold
                )
                change = Fraction(dice.randint(-20, 20))
                assert not problems(ladder.repriced(market, stretch.priced_by, change))
                assert not problems(ladder.lengthened(market, stretch.ended_by, change))
                assert not problems(ladder.stepped(market, chart.index, stretch, stretch.start + 1, change))


def test_a_ceiling_is_set_and_split():
    (stretch,) = ladder.supply_of(BILL, 0, {})
    capped = ladder.stepped(BILL, 0, stretch, 500, Fraction(5))
    split = ladder.stepped(capped, 0, ladder.supply_of(capped, 0, {})[0], 600, Fraction(4))
    assert split == replace(BILL, goods=[Good("Bill", reserve=[(600, 5), (400, 4)])])


def test_a_non_competitive_win_of_another_good_leaves_a_capped_bid_its_room():
    bids = Dots.of([Dot({"A": Fraction(9)}, 1), Dot({}, 1, noncompetitive="B")])
    sample = Market({"A": 1, "B": 2}, {"P": bids}, caps=[Cap("Both", {"A": 1, "B": 1}, 1)])
    blocks = crossings(sample, solve(sample, "tender"), Control())[0].blocks
    assert (blocks.units.tolist(), blocks.standings.tolist()) == ([1], [BidStanding.WINNING])
