"""The tender on cases worked by hand, and against a search of every allotment."""

import itertools
import json
import math
import pickle
import random
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest
from scipy.optimize import linprog

import solvers
from solvers import Bidder, Cap, Dots, Good, Group, Market, NotApplicable
from solvers.files.result_json import json_line
from solvers.mechanisms.tender import levelling, sifting


def bill(**rules):
    bids = {"A": (4, 300), "B": (4.01, 400), "C": (4.02, 200), "D": (4.02, 250), "E": (4.03, 300)}
    bidders = {name: Dots([({"Bill": rate}, amount)]) for name, (rate, amount) in bids.items()}
    retail = {"N": Dots([{"noncompetitive": "Bill", "weight": 100, "reference": "N-1"}])}
    cap = Cap("Share", {"Bill": 1}, share=0.35)
    return Market({"Bill": 1000}, bidders | retail, **{"wins": "lowest", "caps": [cap], **rules})


def each_alone(goods, *bids, **rules):
    return Market(goods, {f"P{number}": Dots([bid]) for number, bid in enumerate(bids, 1)}, **rules)


def tender(market, **options):
    outcome = solvers.solve(market, "tender", **options)
    assert [check for check in outcome.checks if not check.passed] == []
    return outcome


def allotted(outcome):
    return [entry["allotted"].size for entry in outcome.details["bids"]]


def reasons(outcome):
    return [entry["reason"] for entry in outcome.details["bids"]]


FIVE = ({"S": 10}, 4), ({"W": 25}, 3), ({"S": 8, "W": 20}, 4), ({"W": 16}, 3), ({"S": 4}, 3)
STRONG_AND_WEAK = [Good("S", 6), Good("W", reserve=[(4, 5), (4, 15)])]


def test_a_bill_tender_with_a_cap_and_a_non_competitive_bid():
    outcome, average = solvers.solve(bill()), F(300 * 400 + 350 * 401 + 250 * 402, 90_000)

    assert (outcome.mechanism, outcome.faulty, outcome.price("Bill")) == ("tender", False, F("4.02"))
    assert allotted(outcome) == [300, 350, 111, 139, 0, 100]
    assert outcome.revenue == 4020
    assert outcome.details["statistics"] == [
        {"good": "Bill", "bid": 1550, "allotted": 1000, "cover": F("1.55"), "stop_out": F("4.02")}
        | {"average": average, "tail": F("4.02") - average, "scaled": F(500, 9)}
    ]
    assert reasons(outcome) == [
        "accepted in full",
        "cut to the 35% cap",
        *["scaled to 55.56% at the stop-out"] * 2,
        "above the stop-out",
        "non-competitive, filled first",
    ]
    assert json.loads(json_line(outcome))["details"]["bids"][5] == {
        "bidder": "N",
        "reference": "N-1",
        "quantity": 100,
        "allotted": {"Bill": 100},
        "reason": "non-competitive, filled first",
    }
    assert pickle.loads(pickle.dumps(outcome)) == outcome

    own = tender(bill(), pricing="pay-as-bid")
    assert own.price("Bill") == F("4.02")
    payments = [1200, F("1403.5"), F("446.22"), F("558.78"), 0, 100 * average]
    assert [award.payment for award in own.bidders] == payments


def test_rounding_up_may_pass_the_supply():
    outcome = tender(bill(lot=0.01), rounding="up")

    assert allotted(outcome)[2:4] == [F("111.12"), F("138.90")]
    assert (outcome.sold.size, outcome.details["statistics"][0]["scaled"]) == (F("1000.02"), F("55.56"))


@pytest.mark.parametrize(
    ("percent", "bid", "award"), [("80.15", 10**8, 80_150_000), ("88.27", 18_000, 15_900), ("4.65", 100, 100)]
)
def test_the_us_treasurys_examples(percent, bid, award):
    market = each_alone({"T": int(F(percent) * 10**7)}, ({"T": 1}, bid), ({"T": 1}, 10**9 - bid), lot=100)
    assert allotted(tender(market, rounding="up"))[0] == award


def test_two_goods_with_a_paired_bid():
    market = each_alone(STRONG_AND_WEAK, *FIVE)
    whole, halves = tender(market), tender(replace(market, lot=0.5))

    assert whole.item_prices == {"S": 4, "W": 16}
    assert whole.welfare - 4 * 5 - 4 * 15 == 139
    assert (allotted(whole), allotted(halves)) == ([4, 3, 4, 2, 1], [4, 3, 4, 1.5, 1.5])
    assert reasons(halves)[2:4] == [
        "took 0.5 of S and 3.5 of W, where it gains the same",
        "scaled to 50% at the stop-out",
    ]
    assert [entry["bid"] for entry in whole.details["statistics"]] == [11, 10]
    assert whole.details["total"] == {"bid": 17, "allotted": 14, "cover": F(17, 14)}


def test_vertical_supply():
    both = Group("Both", ["S", "W"], cost=[(8, 0), (4, 6), (4, 12)])
    outcome = tender(each_alone([Good("S", 16), Good("W", cost=[(4, 5), (4, 11)])], *FIVE, groups=[both]))
    assert (outcome.item_prices, outcome.welfare) == ({"S": 6, "W": 17}, 124)


def test_negative_rates_a_bid_of_zero_and_one_at_exactly_the_reserve():
    bids = ({"R": 0}, 2), ({"R": -0.5}, 2), ({"R": -0.51}, 2), ({}, 2)
    outcome = tender(each_alone([Good("R", 9, reserve=-0.5)], *bids))

    assert (allotted(outcome), outcome.revenue) == ([2, 2, 0, 0], -2)
    assert reasons(outcome)[2:] == ["below the reserve", "names no price"]


def test_non_competitive_bids_past_the_supply_share_it_and_pay_the_floor():
    first = ({"noncompetitive": "A", "weight": amount} for amount in (10, 20))
    outcome = tender(each_alone([Good("A", 10, reserve=2)], *first, ({"A": 9}, 5)), pricing="pay-as-bid")

    assert (allotted(outcome), outcome.revenue) == ([3, 7, 0], 20)
    assert reasons(outcome)[0] == "non-competitive, scaled to 33.33%"


def test_with_neither_a_ceiling_nor_an_accepted_bid_the_price_is_a_stand_in():
    outcome = tender(replace(bill(), goods=(Good("Bill", 50),)))
    assert outcome.price("Bill") == F("4.03") and "nothing sets the yield" in outcome.warnings[0]


def test_a_bid_that_a_cap_sends_to_its_second_choice():
    market = each_alone({"A": 9, "B": 9}, ({"A": 9, "B": 2}, 5), caps=[Cap("A only", {"A": 1}, 3)])
    assert reasons(tender(market)) == ["took 3 of A and 2 of B, as A is at the cap of 3"]


def test_equal_paired_bids_split_alike_under_a_cap_that_is_not_reached():
    bids = Dots([({"A": 5, "B": 5}, 4), ({"A": 1}, 50)])
    market = Market(
        [Good("A", 4, 2), Good("B", 4, 2)], {"P": bids, "Q": bids}, caps=[Cap("C", {"A": 1, "B": 1}, 7)]
    )
    assert [award.goods for award in tender(market).bidders] == [{"A": 2, "B": 2}] * 2


@pytest.mark.parametrize("capped", [["ABC"], ["A", "B", "C"], ["ABC", "A", "B", "C"]])
def test_capped_bidders_are_not_scaled_one_at_a_time(capped, monkeypatch):
    dice, sizes, flow = random.Random(1), [], levelling.any_circulation
    bidders = {
        f"P{number}": Dots(
            [(dict.fromkeys(dice.sample("ABC", dice.randint(1, 2)), 1), dice.randint(1, 99)) for _ in "1234"]
        )
        for number in range(80)
    }
    caps = [Cap(goods, dict.fromkeys(goods, 1), 20 + 20 * len(goods)) for goods in capped]
    monkeypatch.setattr(levelling, "any_circulation", lambda *given: sizes.append(given[1]) or flow(*given))

    tender(Market({"A": 800, "B": 2000, "C": 9000}, bidders, caps=caps))

    assert 0 < sum(nodes > len(bidders) for nodes in sizes) < 20


def test_settling_the_bids_far_from_the_margin_first_changes_nothing(monkeypatch):
    """On so few bids the guess is often wrong, so both ways on from it are taken."""
    dice, proved, sifted = random.Random(1), [], sifting._sifted
    monkeypatch.setattr(sifting, "_SAMPLED", 2)
    monkeypatch.setattr(sifting, "_DOUBTFUL", 10)
    monkeypatch.setattr(sifting, "_sifted", lambda *given: proved.append(best := sifted(*given)) or best)
    for size in (1, 1, 1, 1, 1, 1, 10**25):
        named = (dice.sample("ABC", dice.randint(1, 2)) for _ in range(120))
        bids = [
            ({good: dice.randint(1, 20) * size for good in goods}, dice.randint(1, 9) * size)
            for goods in named
        ]
        market = Market(
            [Good(good, reserve=[(40 * size, 0), (30 * size, dice.randint(1, 12) * size)]) for good in "ABC"],
            {f"P{number}": Dots(bids[number::30]) for number in range(30)},
            groups=[Group("Two", ["A", "B"], reserve=[(60 * size, 0), (50 * size, 2 * size)])],
            caps=[Cap("All", dict.fromkeys("ABC", 1), dice.randint(6, 20) * size)],
        )
        monkeypatch.setattr(sifting, "MANY_BIDS", 1000)
        whole = tender(market)
        monkeypatch.setattr(sifting, "MANY_BIDS", 1)
        quick = tender(market)
        assert (quick.prices, allotted(quick)) == (whole.prices, allotted(whole))
    assert 0 < len(proved) < 7


@pytest.mark.parametrize(
    ("market", "options", "advice"),
    [
        (bill(), {"price": "lowest"}, "use price=stop-out"),
        (each_alone(STRONG_AND_WEAK, *FIVE), {"rounding": "up"}, "use rounding=exact"),
        (each_alone(STRONG_AND_WEAK, *FIVE, caps=[Cap("Risk", {"S": 1, "W": 2}, 3)]), {}, "Risk is neither"),
        (Market({"A": 1}, {"P": Dots([({"A": 2}, 2), ({"A": 2}, -1)])}), {}, "use product-mix"),
    ],
)
def test_what_it_refuses(market, options, advice):
    with pytest.raises(NotApplicable, match=advice):
        solvers.solve(market, "tender", **options)


def test_numbers_past_64_bits():
    big, bids = 10**25, [({good: 10**30 + v for good, v in values.items()}, w * 10**25) for values, w in FIVE]
    goods = [Good("S", 6 * big), Good("W", reserve=[(4 * big, 5), (4 * big, 15)])]
    outcome = tender(each_alone(goods, *bids))

    assert outcome.item_prices == {"S": 10**30 + 4, "W": 10**30 + 16}
    assert allotted(outcome)[3:] == [3 * big // 2] * 2


# Against every allotment


def random_market(dice):
    names = "ABC"[: dice.choice([1, 2, 2, 3])]

    def steps(units):
        low, cut = dice.randint(-1, 1), dice.randint(1, units)
        return [(cut, low), (units - cut, low + dice.randint(0, 2))][: 1 + (cut < units)]

    def bid():
        if dice.random() < 0.12:
            return {"noncompetitive": dice.choice(names), "weight": dice.randint(1, 3)}
        return {
            good: dice.randint(0, 3) for good in dice.sample(names, dice.randint(1, min(2, len(names))))
        }, dice.randint(1, 3)

    bidders = [Bidder(f"P{at}", Dots([bid() for _ in range(count)])) for at, count in enumerate((2, 2, 1))]
    groups = [
        Group(f"G{at}", list(names[at:]), steps(dice.randint(2, 6)))
        for at in range(2)
        if names[at:] and dice.random() < 0.3
    ]
    caps = [
        Cap(f"On {goods}", dict.fromkeys(goods, 1), dice.randint(0, 3))
        for goods in (names, names[-1])
        if dice.random() < 0.4
    ]
    return Market(
        [Good(name, cost=0, reserve=steps(dice.randint(1, 5))) for name in names],
        bidders,
        groups=[replace(g, cost=0, reserve=g.cost) for g in groups],
        caps=caps,
    )


class Search:
    """The rules as they are written. An allotment is a tuple of units by good for each bid."""

    def __init__(self, market):
        self.market, self.names = market, market.names
        self.bids = [
            (at, one.valuation.bid(row))
            for at, one in enumerate(market.bidders)
            for row in range(one.valuation.count)
        ]
        self.curves = [([good.name], good.reserve) for good in market.goods]
        self.curves += [(group.goods, group.reserve) for group in market.groups]
        self.sales = {
            sale: sum(curve.total(units) for units, curve in taken)
            for sale in itertools.product(*(range(good.supply + 1) for good in market.goods))
            if (taken := [(self.count(sale, goods), curve) for goods, curve in self.curves])
            and all(units <= curve.cap for units, curve in taken)
        }

    def count(self, units, goods):
        return sum(units[self.names.index(good)] for good in goods)

    def options(self, bid, goods):
        every = itertools.product(*(range(bid.weight + 1) if name in goods else [0] for name in self.names))
        return [units for units in every if sum(units) <= bid.weight]

    def plans(self, owner):
        """What its competitive bids can get within its caps: (units by bid, units in all, value)."""
        own = [bid for at, bid in self.bids if at == owner]
        for plan in itertools.product(*(self.options(bid, bid.values) for bid in own)):
            won = tuple(map(sum, zip(*plan, strict=True)))
            if all(self.count(won, cap.weights) <= cap.limit for cap in self.market.caps):
                value = sum(
                    int(bid.values[g]) * self.count(units, g)
                    for bid, units in zip(own, plan, strict=True)
                    for g in bid.values
                )
                yield plan, won, value

    def best(self, first):
        """Every allotment of the competitive bids with the greatest gain, and then the most units."""
        found = {}
        for plans in itertools.product(*map(self.plans, range(len(self.market.bidders)))):
            sale = tuple(map(sum, zip(first, *(won for _, won, _ in plans), strict=True)))
            if sale in self.sales:
                score = sum(value for *_, value in plans) - self.sales[sale], sum(sale)
                found.setdefault(score, []).append(tuple(units for plan, *_ in plans for units in plan))
        return found[max(found)]

    def first_stage(self):
        every = itertools.product(*(self.options(bid, [bid.noncompetitive]) for _, bid in self.bids))
        fitting = [plan for plan in every if tuple(map(sum, zip(*plan, strict=True))) in self.sales]
        most = max(np.sum(plan) for plan in fitting)
        return [plan for plan in fitting if np.sum(plan) == most]

    def clearing_prices(self, allotment, first):
        """Every whole price vector at which the bidders and the seller would choose the allotment."""
        sale = tuple(map(int, np.sum([*allotment, first], axis=0)))
        floors = [
            int(sum(curve.first for goods, curve in self.curves if name in goods)) for name in self.names
        ]
        grid = np.array(list(itertools.product(*(range(floor, 13) for floor in floors))))
        profits = {one: grid @ one - int(cost) for one, cost in self.sales.items()}
        clears = profits[sale] == np.max(list(profits.values()), axis=0)
        for owner in range(len(self.market.bidders)):
            gains = {plan: value - grid @ won for plan, won, value in self.plans(owner)}
            own = tuple(units for (at, _), units in zip(self.bids, allotment, strict=True) if at == owner)
            clears &= gains[own] == np.max(list(gains.values()), axis=0)
        return grid[clears]


def evenest(allotments, weights):
    """The mixture of them whose least filled share is greatest, then the next: each bid's units."""
    points = np.unique(np.sum(allotments, axis=2), axis=0).T
    shares, settled = points / np.maximum(weights, 1)[:, None], {}
    settled = {bid: row[0] for bid, row in enumerate(shares) if np.ptp(row) == 0}
    while rest := [bid for bid in range(len(weights)) if bid not in settled]:
        rows = np.column_stack([-shares, [bid in rest for bid in range(len(weights))]])
        limits = [1e-12 - settled.get(bid, 0) for bid in range(len(weights))]
        found = linprog([0] * shares.shape[1] + [-1], rows, limits, [[1] * shares.shape[1] + [0]], [1])
        settled |= {bid: -found.fun for bid in rest if found.ineqlin.marginals[bid] < -1e-9}
    return [F(settled[bid] * weight).limit_denominator(1000) for bid, weight in enumerate(weights)]


def by_remainder(allotments, exact):
    """Of those within a lot of the exact units, the totals that round up the largest remainders first."""
    order = sorted(range(len(exact)), key=lambda bid: (-(exact[bid] % 1), bid))
    totals = (list(map(sum, one)) for one in allotments)
    near = (one for one in totals if all(abs(got - due) < 1 for got, due in zip(one, exact, strict=True)))
    return max(near, key=lambda one: [one[bid] for bid in order])


def cut_to_cap(search):
    """For one good: each bid's quantity, with the worst bids cut first and equal ones in proportion."""
    weights, cap = [], min((int(cap.limit) for cap in search.market.caps), default=99)
    for owner, bid in search.bids:
        own = [other for at, other in search.bids if at == owner and other.values]
        if not bid.values:
            weights.append(0)
            continue
        room = max(0, cap - sum(other.weight for other in own if other.values["A"] > bid.values["A"]))
        equal = sum(other.weight for other in own if other.values == bid.values)
        exact = bid.weight * min(1, F(room, equal))
        earlier = bid is next(other for other in own if other.values == bid.values)
        weights.append(math.floor(exact + F(1, 2)) if earlier else math.ceil(exact - F(1, 2)))
    return weights


@pytest.mark.parametrize("seed", range(6))
def test_against_a_search_of_every_allotment(seed):
    dice = random.Random(seed)
    for _ in range(12):
        market = random_market(dice)
        search, outcome = Search(market), tender(market, price="lowest")
        got = [tuple(entry["allotted"][good] for good in market.names) for entry in outcome.details["bids"]]
        weights, nothing = [bid.weight for _, bid in search.bids], (0,) * len(market.names)
        first = tuple(
            units if bid.noncompetitive else nothing for (_, bid), units in zip(search.bids, got, strict=True)
        )
        rest = tuple(
            nothing if bid.noncompetitive else units for (_, bid), units in zip(search.bids, got, strict=True)
        )
        taken = tuple(map(sum, zip(*first, strict=True)))

        stage = search.first_stage()
        assert list(map(sum, first)) == by_remainder(stage, evenest(stage, weights)), market
        best = search.best(taken)
        assert rest in best, market
        if len(market.goods) == 1:
            weights = cut_to_cap(search)
            best = [
                one for one in best if all(units <= most for (units,), most in zip(one, weights, strict=True))
            ]
        assert list(map(sum, rest)) == by_remainder(best, evenest(best, weights)), market

        prices, bought = search.clearing_prices(rest, taken), np.sum(rest, axis=0) > 0
        assert list(outcome.item_prices.values()) == prices.min(axis=0).tolist(), market
        top = prices[(prices == prices.max(axis=0))[:, bought].all(axis=1)].min(axis=0)
        assert list(tender(market, price="highest").item_prices.values()) == top.tolist(), market
