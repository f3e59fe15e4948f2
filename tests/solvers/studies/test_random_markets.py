import hashlib
import statistics
from fractions import Fraction

import pytest

from solvers import Bidder, Bundle, Dots, Market, Packages, Units
from solvers.errors import InputError
from solvers.market.languages.chance import Dice
from solvers.market.validation import problems
from solvers.market.value_models import srvm
from solvers.studies.generators import Recipe, kinds
from solvers.studies.noise import Noise, Shock, Shocked, usual_shock
from solvers.studies.numbers import number_at, numbers, owners
from solvers.studies.ranges import usual_span
from solvers.studies.simulation import read_simulation
from tests.markets import case

SHAPES = [
    {},
    {"goods": 1, "bids": 1, "bidders": 1, "top": 2, "synergy": -100, "budget": 1},
    {"goods": 5, "supply": 3, "bids": 8, "reserve": 4, "packaging": 3, "negative": 2, "top": 10**9},
]


@pytest.mark.parametrize("kind", kinds())
def test_random_markets_are_valid_seeded_and_varied(kind):
    for shape in SHAPES:
        drawn = [Recipe(kind, **shape).draw(Dice(seed)) for seed in range(8)]
        assert [problem for market in drawn for problem in problems(market)] == []
        assert drawn[3] == Recipe(kind, **shape).draw(Dice(3))
    assert len(set(drawn)) == 8
    languages = {language for market in drawn for language in market.languages}
    assert len(languages) == 6 if kind == "mixed" else languages == {kind}


def test_a_recipe_shapes_its_markets():
    market = Recipe("dots", bidders=2, goods=4, supply=3, bids=9, negative=2).draw(Dice(0))
    assert [good.supply for good in market.goods] == [3] * 4
    assert [(one.valuation.count, sum(one.valuation.weights < 0)) for one in market.bidders] == [(9, 2)] * 2


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"language": "words"}, "no random markets of 'words'"),
        ({"goods": 0}, "goods must be from 1"),
        ({"language": "dots", "negative": 1}, "three positive ones"),
        ({"bidders": 10_000, "bids": 1000}, "take fewer"),
    ],
)
def test_an_impossible_recipe_is_refused(shape, message):
    with pytest.raises(InputError, match=message):
        Recipe(**shape)


@pytest.mark.parametrize(
    "name", ["mixed-languages", "liquidity-floor", "reports-negative", "linked-packages", "bundling-harmonic"]
)
@pytest.mark.parametrize("spread", [5, 100])
def test_noise_keeps_a_market_valid_and_its_seller_as_she_is(name, spread):
    market = case(name)
    drawn = [Noise(market, Fraction(spread)).draw(Dice(seed)) for seed in range(6)]
    assert [problem for one in drawn for problem in problems(one)] == []
    assert {(one.goods, one.packaging) for one in drawn} == {(market.goods, market.packaging)}
    assert len(set(drawn)) > 3
    assert Noise(market, Fraction(0)).draw(Dice(0)) == market


def test_noise_is_unbiased_within_its_bounds_and_on_a_coarse_grid():
    noise = Noise(case("four-units"), Fraction(10))
    values = [noise.draw(Dice(seed)).bidders[2].valuation.marginals[0] for seed in range(400)]
    assert Fraction("5.4") <= min(values) < 5.45 and 6.55 < max(values) <= Fraction("6.6")
    assert statistics.mean(values) == pytest.approx(6, abs=0.06)
    assert all(100 % value.denominator == 0 for value in values)


def test_equal_dot_values_move_apart():
    market = Recipe("dots", bidders=1, bids=50, top=2).draw(Dice(0))
    before, after = market.bidders[0].valuation, Noise(market).draw(Dice(0)).bidders[0].valuation
    moved = {Fraction(int(ticks), after.scale) for ticks in after.ticks[before.ticks == 2]}
    assert len(moved) > 10 and all(Fraction("1.6") <= value <= Fraction("2.4") for value in moved)
    assert not after.ticks[before.ticks == 0].any()


def digest(market):
    """Of the numbers that the first release had."""
    found = (one for owner in owners(market) for one in numbers(market, owner))
    every = [
        (one.path, one.name, str(one.value))
        for one in found
        if not {"strategy", "reserve", "lot"} & {*one.path}
    ]
    return hashlib.sha256(repr(every).encode()).hexdigest()[:8]


@pytest.mark.parametrize(
    ("kind", "shape", "released"),
    [
        ("packages", {"packaging": "5", "supply": "2"}, ("139be0f7", "a83f2b70", "3201869e7c5a")),
        ("dots", {"negative": "1", "bids": "5"}, ("45cd5aae", "0078f1b7", "96fc7f18cd82")),
        ("reports", {}, ("87b39120", "a204f5ca", "6fb7fa690c2f")),
        ("mixed", {"bidders": "30", "supply": "2"}, ("ddf9b17d", "276f7ecf", "cfdd9c6cea83")),
    ],
)
def test_a_seed_keeps_the_markets_of_the_first_release(kind, shape, released):
    """The last digest names the market in a CSV file, which could not be resumed if it changed."""
    market = read_simulation({"random": kind, "seed": "7", "reserve": "4", **shape}, None).market(2)
    noise = read_simulation({"noise": "30", "seed": "7"}, market)
    assert (digest(market), digest(noise.market(2)), noise.settings()["market"]) == released


def test_shocks_multiply_and_a_bundle_averages_its_goods_by_units():
    bidders = [
        Bidder("Whole", Packages({"A": 100, "A + 3*B": 400})),
        Bidder("Dots", Dots([({"A": 100, "B": 200}, 1)])),
        Bidder("Seller", Units([70]), seller=True),
    ]
    source = Shocked(Market({"A": 1, "B": 3}, bidders), Shock.parse("bidder=20,good=10,common=50"))
    # The bidders' factors are 1.2 and 0.8, the goods' 1.1 and 0.9, and the market's 1.25.
    whole, dots, seller = source.at([1, 0, 1, 0, 0.75], Dice(0)).bidders
    assert [bid.value for bid in whole.valuation.agents[0]] == [165, 570]
    assert (dots.valuation.bid(0).values, seller) == ({"A": 110, "B": 180}, bidders[2])
    assert "each good's value moves for all bidders alike by up to 10%" in source.sentence


def test_only_a_shock_by_bid_parts_a_bidders_values():
    market = Market({"A": 1, "B": 1}, {"One": Packages({"A": 10, "B": 10})})
    for kind, parted in (("bidder", False), ("common", False), ("bid", True)):
        drawn = [read_simulation({"shock": f"{kind}=30"}, market).market(at) for at in range(60)]
        pairs = [[one.bidders[0].valuation.value(Bundle.of(good)) for good in "AB"] for one in drawn]
        assert any(a != b for a, b in pairs) == parted
        assert 7 <= min(pairs)[0] < 7.6 and 12.4 < max(pairs)[0] <= 13


@pytest.mark.parametrize("kind", kinds())
def test_shocked_markets_are_valid(kind):
    market = Recipe(kind, bids=8, negative=2, supply=2).draw(Dice(1))
    source = Shocked(market, Shock.parse({"bidder": 100, "good": 40, "bid": 10}))
    for drawn in (source.draw(Dice(seed)) for seed in range(4)):
        assert drawn != market and not any(problem.blocking for problem in problems(drawn))


def test_a_value_models_markets_are_its_instances_by_seed():
    assert read_simulation({"random": "srvm", "mechanisms": "vcg"}, None).market(4).same_economics(srvm(5))


def test_negative_yields_are_moved_and_swept_among_themselves():
    def bills(*rates):
        return Market({"A": 1}, {str(rate): Dots([({"A": rate}, 1)]) for rate in rates}, wins="lowest")

    close = bills(-0.52, -0.51, -0.5)
    assert usual_shock(close) == Shock(Fraction(2))  # Half of 0.02, in percent of 0.52.
    for source in (Noise(close), Shocked(close, Shock(Fraction(20)))):
        drawn = {source.draw(Dice(seed)).bidders[2].valuation.bid(0).values["A"] for seed in range(9)}
        assert len(drawn) > 2 and all(Fraction("-0.6") <= rate <= Fraction("-0.4") for rate in drawn)
    for market, bounds in ((close, (-0.6, -0.4)), (bills(-0.52, -0.5, 0.3), (-0.7, 0.7))):
        span = usual_span(market, number_at(market, ("goods", 0, "reserve")))
        assert bounds[0] < span.start < -0.52 and -0.5 < span.stop < bounds[1]
