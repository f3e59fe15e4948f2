"""Bundling equilibria: the exact search, the constructions, and the diagnosis that uses them."""

import itertools
import random
from fractions import Fraction

import solvers
from solvers.diagnosis import diagnose
from solvers.market import Bidder, Bundle, Good, Market
from solvers.market.languages import Additive, Matroid, Packages, Units
from solvers.market.languages.matroid import Graphic, Uniform
from solvers.market.languages.packages import PackageBid
from solvers.market.offer import every_bundle
from tests.benchmarks.harness import Benchmark


def _market(goods, valuations):
    return Market(tuple(goods), tuple(Bidder(f"P{n + 1}", bids) for n, bids in enumerate(valuations)))


def _goods(count):
    return [Good(f"G{number + 1}") for number in range(count)]


def _weights(rng, goods):
    return tuple((good.name, Fraction(rng.randint(1, 100))) for good in goods)


def tables_market(goods, bidders, seed):
    """Every bidder bids on every bundle; some see complements and some substitutes."""
    rng, goods = random.Random(seed), _goods(goods)
    bundles = every_bundle(Bundle.of(*(good.name for good in goods)))

    def table(power):
        weights = dict(_weights(rng, goods))
        values = (
            float(bundle.price(weights)) * bundle.size**power * rng.uniform(0.8, 1.2) for bundle in bundles
        )
        return Packages((tuple(map(PackageBid, bundles, map(Fraction, map(round, values)))),))

    return _market(goods, (table(rng.uniform(-0.7, 0.05)) for _ in range(bidders)))


def budgets_market(goods, bidders, seed):
    rng, goods = random.Random(seed), _goods(goods)
    share = len(goods) / bidders
    return _market(
        goods,
        (
            Additive(_weights(rng, goods), Fraction(round(share * rng.randint(50, 120))))
            for _ in range(bidders)
        ),
    )


def packages_market(goods, bidders, seed):
    rng, goods = random.Random(seed), _goods(goods)

    def bid():
        bundle = Bundle.of(*(good.name for good in rng.sample(goods, rng.randint(1, 4))))
        return PackageBid(bundle, Fraction(rng.randint(20, 100) * bundle.size))

    return _market(goods, (Packages((tuple(bid() for _ in range(8)),)) for _ in range(bidders)))


def singles_market(goods, bidders, seed):
    """Each bidder wants a few neighbouring goods, all or nothing, so that package prices exist."""
    rng, goods = random.Random(seed), _goods(goods)
    runs = (goods[(start := rng.randrange(len(goods))) : start + rng.randint(1, 4)] for _ in range(bidders))
    bids = (
        PackageBid(Bundle.of(*(g.name for g in run)), Fraction(rng.randint(20, 100) * len(run)))
        for run in runs
    )
    return _market(goods, (Packages(((bid,),)) for bid in bids))


def units_market(units, bidders, seed):
    rng = random.Random(seed)
    marginals = ([Fraction(rng.randint(0, 100)) for _ in range(rng.randint(1, 6))] for _ in range(bidders))
    return _market([Good("Unit", units)], (Units(tuple(values)) for values in marginals))


def uniform_market(goods, bidders, seed):
    rng, goods = random.Random(seed), _goods(goods)
    return _market(goods, (Matroid(_weights(rng, goods), Uniform(rng.randint(1, 4))) for _ in range(bidders)))


def graphic_market(goods, bidders, seed):
    rng, goods = random.Random(seed), _goods(goods)
    graph = Graphic(tuple((good.name, *rng.sample("uvwxyz", 2)) for good in goods))
    return _market(goods, (Matroid(_weights(rng, goods), graph) for _ in range(bidders)))


def _solving(make, goods, bidders, **options):
    def prepare(size):
        markets = [make(goods, bidders, seed) for seed in range(size)]

        def work():
            for market in markets:
                outcome = solvers.solve(market, "bundling", **options)
                assert outcome.status == "solved" and all(check.passed for check in outcome.checks)

        return work

    return prepare


def _exact(name, make, goods, bidders, kind, objective, seconds=None):
    job = f"Exact bundling for {objective}: {goods} {kind}, {bidders} bidders; ×10 markets"
    prepare = _solving(make, goods, bidders, objective=objective)
    baseline = {"baseline": _unpruned(make, goods, bidders), "baseline_name": "valuing every allocation once"}
    return Benchmark(
        f"bundling-{name}-{objective}", job, prepare, seconds, megabytes=1000, **(baseline if seconds else {})
    )


def _unpruned(make, goods, bidders):
    """The least that a search without bounds must do, before it looks for any prices."""

    def prepare(size):
        markets = [make(goods, bidders, seed) for seed in range(size)]

        def work():
            for market in markets:
                sets = itertools.product(*([(), (name,)] for name in market.names[::-1]))
                bundles = [Bundle.of(*itertools.chain(*names)) for names in sets]
                tables = [[int(one.valuation.value(bundle)) for bundle in bundles] for one in market.bidders]
                for owners in itertools.product(range(bidders), repeat=goods):
                    masks = [0] * bidders
                    for good, owner in enumerate(owners):
                        masks[owner] |= 1 << good
                    sum(map(list.__getitem__, tables, masks))

        return work

    return prepare


def _construction(method, make, bidders, kind):
    job = f"Bundling by method={method}: 30 goods, {bidders} bidders {kind}; ×10 markets"
    return Benchmark(f"bundling-{method}", job, _solving(make, 30, bidders, method=method), 5, megabytes=1000)


def _diagnosing(size):
    markets = [packages_market(6, 10, seed) for seed in range(size)]
    return lambda: [diagnose(market) for market in markets]


BENCHMARKS = [
    Benchmark(
        "diagnosis",
        "A whole diagnosis: 6 goods, 10 bidders with 8 package bids each; ×10 markets",
        _diagnosing,
    ),
    *(
        _exact(*case, objective, seconds)
        for *case, seconds in (
            ("exact", tables_market, 8, 5, "distinct goods, every bundle bid on", 5),
            ("budgets", budgets_market, 10, 5, "distinct goods, values with budgets", None),
            ("units", units_market, 30, 10, "identical units", None),
        )
        for objective in ("welfare", "revenue")
    ),
    _construction("two-bidders", budgets_market, 2, "with budgets"),
    _construction("multi-unit", units_market, 20, "with marginal values"),
    _construction("general", packages_market, 20, "with 8 package bids each"),
    _construction("greedy", packages_market, 20, "with 8 package bids each"),
    _construction("budget-additive", budgets_market, 10, "with budgets"),
    _construction("uniform-matroid", uniform_market, 10, "who want their best few goods"),
    _construction("common-matroid", graphic_market, 4, "who want a spanning tree"),
    _construction("package-prices", singles_market, 30, "who each want one package"),
]
