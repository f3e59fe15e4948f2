"""The checks' own search for the best welfare, in both of the ways in which it stores its tables."""

import random
from fractions import Fraction

import pytest

from solvers import Market, Packages
from solvers.checks import enumeration
from solvers.checks.enumeration import Enumeration
from tests import brute_force
from tests.strategies import random_market


@pytest.mark.parametrize("dense", [False, True])
def test_it_finds_the_welfare_of_brute_force_without_each_bidder_and_with_fees(dense, monkeypatch):
    monkeypatch.setattr(Enumeration, "_is_dense", lambda _: dense)
    monkeypatch.setattr(enumeration, "MOST_STEPS", 10**7)
    for seed in range(30):
        rng = random.Random(seed)
        market = random_market(rng, ["packages", "units"], graph=seed % 2)
        everyone = range(len(market.bidders))
        fees = {index: Fraction(rng.randint(0, 9), 2) for index in everyone}
        groups = [[index for index in everyone if mask >> index & 1] for mask in range(2 ** len(everyone))]
        welfare = {tuple(group): brute_force.welfare(market, group) for group in groups}
        absent = [None, *everyone]

        assert Enumeration(market).best_without_each(absent) == [
            welfare[tuple(index for index in everyone if index != out)] for out in absent
        ], seed
        assert Enumeration(market, fees.values()).best(fees) == max(
            worth - sum(map(fees.get, group)) for group, worth in welfare.items()
        ), seed


def test_amounts_too_large_for_machine_integers_stay_exact():
    huge = 10**18
    bids = Packages({f"{count}*A": count * huge + 1 for count in range(1, 31)})

    assert Enumeration(Market({"A": 60}, dict.fromkeys("PQRS", bids))).best() == 60 * huge + 4
