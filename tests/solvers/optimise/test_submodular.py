import itertools
import random

from hypothesis import given
from hypothesis import strategies as st

from solvers.optimise.submodular import minimise


@given(st.integers(0, 2**32).map(random.Random), st.sampled_from([1, 10**25]))
def test_it_finds_the_smallest_and_the_largest_minimiser(rng, size_of_some_terms):
    size = rng.randint(0, 7)
    covered = [
        (set(rng.sample(range(size), rng.randint(0, size))), rng.choice([1, 2, size_of_some_terms]))
        for _ in range(5)
    ]
    gains = [rng.choice([0, 1, 2, size_of_some_terms]) for _ in range(size)]

    def function(chosen):
        return 7 + sum(cost for group, cost in covered if group & chosen) - sum(gains[one] for one in chosen)

    subsets = [frozenset(s) for count in range(size + 1) for s in itertools.combinations(range(size), count)]
    least = min(map(function, subsets))
    best = [subset for subset in subsets if function(subset) == least]

    assert minimise(size, function) == (best[0], least)
    assert minimise(size, function, largest=True) == (best[-1], least)
