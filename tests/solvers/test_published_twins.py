"""Twins of the tests on other tools' files, which skip wherever those files are absent.

Each is a file of the same format and kind. Its figures are worked by hand, or found here by SciPy.
"""

import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import solvers
from solvers import Bundle
from solvers.market.value_models import gsvm
from solvers.mechanisms.registry import find

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "in").write_text(text)
        return solvers.load(tmp_path / "in", **options)

    return load


def solved(market, name=None, **options):
    outcome = solvers.solve(market, name, **options)
    assert not outcome.faulty
    return outcome


def cats(goods, bids, dummies=0):
    lines = (f"{at}\t{value}\t{' '.join(map(str, own))}\t#" for at, (value, *own) in enumerate(bids))
    return "\n".join([f"goods {goods}\nbids {len(bids)}\ndummy {dummies}\n", *lines])


def paid(outcome):
    return [award.payment for award in outcome.bidders if award.bundles]


SINGLES = [(value, good) for value in (30, 12) for good in range(3)]


@pytest.mark.parametrize(
    ("text", "welfare", "vcg", "core"),
    [
        # The locals must pay 90, and share equally what VCG leaves of that.
        (cats(2, [(70, 0), (50, 1), (90, 0, 1)]), 120, [40, 20], [55, 35]),
        # a + b ≥ 41 and a + c ≥ 37 cost least with c = 12, and a = 25 is then nearest to VCG.
        (cats(3, [*SINGLES, (41, 0, 1), (37, 0, 2)]), 90, [12, 12, 12], [25, 16, 12]),
        (cats(4, [*((26, good) for good in range(4)), (26, 0, 1), (14, 2, 3)]), 104, [0] * 4, [13, 13, 7, 7]),
        ("Bidder,Bid,Item_1,Item_2,Item_3\nN,90,0,0,1\nN,115,0,1,1\nS,130,1,1,0", 220, [0, 25], [0, 25]),
    ],
    ids=["two locals", "two blocking bids", "no VCG revenue", "a column for each good"],
)
def test_small_files_of_package_bids_give_the_payments_worked_by_hand(load, text, welfare, vcg, core):
    market = load(text)
    assert solved(market, "pay-as-bid").welfare == welfare
    assert [paid(solved(market, name)) for name in ("vcg", "core")] == [vcg, core]


def packed(values, uses, whole=True):
    """The most that the bids are worth if each row of `uses` serves one of them, and the share of each."""
    found = linprog(
        -values, uses, np.ones(len(uses)), bounds=(0, 1), integrality=whole, options={"mip_rel_gap": 0}
    )
    return -found.fun, found.x


def generated(goods, bidders):
    """A CATS file with three bids a bidder, their values, and which goods and dummy goods each uses."""
    rng, bids = random.Random(goods), []
    for bidder, _ in itertools.product(range(bidders), range(3)):
        wanted = rng.sample(range(goods), rng.randint(2, 5))
        bids.append((round(len(wanted) ** 1.2 * rng.uniform(40, 60), 4), *wanted, goods + bidder))
    values = np.array([bid[0] for bid in bids])
    uses = np.array([[row in bid[1:] for bid in bids] for row in range(goods + bidders)], dtype=float)
    return cats(goods, bids, bidders), values, uses


def test_a_larger_cats_file_has_the_welfare_and_a_vcg_payment_that_scipy_finds(load):
    text, values, uses = generated(28, 24)
    outcome = solved(load(text), "vcg")
    winner, award = next((at, award) for at, award in enumerate(outcome.bidders) if award.bundles)
    welfare, without = (packed(worth, uses)[0] for worth in (values, values * (1 - uses[28 + winner])))

    assert [float(outcome.welfare), float(award.surplus)] == pytest.approx(
        [welfare, welfare - without], abs=1e-5
    )


def test_a_generated_cats_file_has_the_figures_that_scipy_finds(load):
    text, values, uses = generated(12, 15)
    owns, (welfare, chosen) = uses[12:], packed(values, uses)
    won, winners = owns @ (values * chosen.round()), np.flatnonzero(owns @ chosen.round())
    vcg = np.array([packed(values * (1 - owns[one]), uses)[0] - welfare + won[one] for one in winners])
    # Day and Raghavan 2007: the least revenue, by adding the constraint of the group that blocks most.
    core, outsiders, floors = vcg, [], []
    while True:
        offer, taken = packed(values - (won[winners] - core) @ owns[winners], uses)
        if offer < core.sum() + 1e-6:
            break
        inside = owns[winners] @ taken.round()
        outsiders.append(inside - 1)
        floors.append(core @ inside - offer)
        core = linprog(np.ones(len(vcg)), outsiders, floors, bounds=np.c_[vcg, won[winners]]).x

    market = load(text)
    vickrey, relaxation = solved(market, "vcg"), solved(market, "walrasian").details["relaxation"]

    assert list(map(float, [vickrey.welfare, *paid(vickrey)])) == pytest.approx([welfare, *vcg], abs=1e-5)
    assert float(solved(market, "core").revenue) == pytest.approx(core.sum(), abs=1e-5) and floors
    assert float(relaxation) == pytest.approx(packed(values, uses, whole=False)[0]) and relaxation > welfare


@pytest.mark.parametrize(("supply", "pairs"), [((0, 1), 1), ((1, 1), 1), ((1, 0), 100)])
def test_a_product_mix_file_with_negative_bids_gives_the_least_prices_of_a_search(load, supply, pairs):
    """Each pair of goods has bidders of its own, so it has the prices that it would have alone."""
    lists = [[(1, (2, 6)), (1, (5, 1)), (-1, (5, 6)), (1, (8, 9))], [(1, (3, 2))]]

    def lyapunov(prices):
        gains = (weight * max(0, *np.subtract(bid, prices)) for own in lists for weight, bid in own)
        return sum(gains) + np.dot(prices, supply)

    least = list(min(itertools.product(range(10), repeat=2), key=lyapunov))
    bidlists = [
        [
            {"weight": weight, "vector": [0, 0] * at + [*bid] + [0, 0] * (pairs - at - 1)}
            for weight, bid in own
        ]
        for at in range(pairs)
        for own in lists
    ]
    market = load(json.dumps({"supply": supply * pairs, "bidlists": bidlists}))
    (option,) = (one for one in find("product-mix").options if one.name == "algorithm")

    for algorithm, _ in option.choices:
        assert [price for _, price in solved(market, algorithm=algorithm).prices] == least * pairs


def test_a_table_of_goods_named_by_number_has_zeros_for_no_bid(load):
    text = "buyer,quantity,1,2,3\nOak,3000,0.8,0.8,0.55\nOak,500,0.7,0,0\nYew,2000,0,0,0.65\n"
    with pytest.warns(UserWarning, match="each 0 is read as no bid"):
        oak, yew = (bidder.valuation for bidder in load(text, supply="1=5,2=5,3=5").bidders)
    assert (oak.count, yew.bid(0).weight, yew.bid(0).values) == (2, 2000, {"3": Fraction("0.65")})


def test_recorded_clock_bids_give_the_rounds_worked_by_hand(load):
    """Each price stops where a cut ends its excess demand, and Yew's later cuts would leave lots unsold."""
    rows = """round,bidder,product,quantity,price
        1,Oak,1,3,100 1,Oak,2,2,50 1,Yew,1,3,100 1,Yew,2,2,50
        2,Oak,1,3,120 2,Oak,2,1,54 2,Yew,1,3,120 2,Yew,2,2,60
        3,Oak,1,1,130 3,Oak,2,1,54 3,Yew,1,2,140 3,Yew,2,1,60"""
    outcome = solved(load("\n".join(rows.split()), supply="1=4,2=3"))
    table = [
        (
            [price for _, price in one.prices],
            [[Bundle.total(own)[good] for good in "12"] for own in one.demands],
        )
        for one in outcome.rounds[1:]
    ]

    assert table == [([120, 54], [[3, 1], [3, 2]]), ([130, 54], [[1, 1], [3, 2]])]
    assert paid(outcome) == [130 + 54, 3 * 130 + 2 * 54]
    assert "refused" in outcome.rounds[-1].details["notes"][1]


@pytest.mark.parametrize("supplementary", ["none", "raised", "best"])
def test_the_cca_on_gsvm_picks_the_best_of_the_bids_that_each_rule_makes(supplementary):
    """The clock's own bids are taken as they are, since the tests of the auction replay those in floats."""
    market = gsvm(102)
    market = replace(market, goods=[replace(good, opening=14) for good in market.goods])
    options = {"activity": "none", "step": 10, "increment": "1e-9", "payment": "pay-as-bid"}
    outcome = solved(market, "cca", supplementary=supplementary, **options)
    prices = [{min(good): price for good, price in one.prices} for one in outcome.rounds]
    bids = []
    for at, bidder in enumerate(market.bidders):
        worth = {bid.bundle: bid.value for bid in bidder.valuation.agents[0]}
        own = {Bundle.total(one.demands[at]): row for one, row in zip(outcome.rounds, prices, strict=True)}
        amounts = {bundle: bundle.price(row) for bundle, row in own.items() if bundle}
        if supplementary != "none":
            extra = sorted(worth, key=lambda bundle: bundle.price(prices[-1]) - worth[bundle])[:100]
            amounts = {bundle: worth[bundle] for bundle in [*amounts, *extra * (supplementary == "best")]}
        bids += [(float(amount), {bidder.name, *bundle}) for bundle, amount in amounts.items()]
    rows = [*market.names, *(bidder.name for bidder in market.bidders)]
    uses = np.array([[row in taken for _, taken in bids] for row in rows], dtype=float)

    assert float(outcome.revenue) == pytest.approx(packed(np.array([bid for bid, _ in bids]), uses)[0])
