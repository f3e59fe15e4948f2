"""Markets that one clock can sell."""

import random
from dataclasses import replace
from fractions import Fraction

from solvers.market import Cost
from solvers.market.languages import Units
from tests import brute_force
from tests.markets import market
from tests.strategies import SUBSTITUTES, random_market


def units(supply, *bidders, **more):
    return market("A" * supply, *(Units(tuple(map(Fraction, marginals))) for marginals in bidders), **more)


def pool(seed, kinds=SUBSTITUTES):
    """One good with any costs, goods that bidders cannot tell apart, or graded goods under a capacity."""
    rng = random.Random(seed)
    while True:
        shape = rng.choice(["one", "alike", "graded"])
        made = random_market(
            rng,
            ("falling-units",) if shape == "alike" else kinds,
            goods=1 if shape == "one" else 2,
            units=4 if shape == "one" else 2,
            seller=True,
        )
        if made.supply and shape == "graded":
            goods = tuple(replace(good, cost=Cost(good.cost.first)) for good in made.goods)
            return replace(made, goods=goods, capacity=min(made.supply.values()))
        if made.supply:
            return made


def assert_vickrey(made, outcome):
    assert outcome.welfare == brute_force.welfare(made)
    assert [None if one.seller else one.surplus for one in outcome.bidders] == brute_force.vcg_surpluses(made)
    assert not any(check.passed is False for check in outcome.checks)
