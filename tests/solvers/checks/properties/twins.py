"""Each property straight from its definition, on a table {units of each good: value}."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

from solvers.market import Bundle
from solvers.market.languages.packages import PackageBid, Packages
from tests import brute_force
from tests.markets import bundle
from tests.strategies import QUASILINEAR, random_valuation


def random_bidder(rng, supplies=("AB", "ABC", "AAB", "AABB", "AAA", "ABCC")):
    """Any language; or a table of values, often a substitutes bidder's with one entry nudged."""
    supply = bundle(rng.choice(supplies))
    valuation = random_valuation(rng, rng.choice(QUASILINEAR), supply)
    if rng.random() < 0.5:
        parts = brute_force.parts(supply)[1:]
        nudged = rng.choice(parts)
        bids = (PackageBid(part, brute_force.value(valuation, part) + (part == nudged)) for part in parts)
        valuation = Packages((tuple(bids),))
    return valuation, supply


def table(valuation, supply):
    return {point(part, supply): brute_force.value(valuation, part) for part in brute_force.parts(supply)}


def point(part, supply):
    return tuple(part[good] for good in supply)


def moved(x, less=None, more=None):
    return tuple(units - (good == less) + (good == more) for good, units in enumerate(x))


def synergies(v):
    sums = ((x, y, tuple(np.add(x, y))) for x in v for y in v)
    return [v[both] - v[x] - v[y] for x, y, both in sums if both in v]


def submodular(v):
    return all(
        v[moved(x, more=i)] - v[x] >= v[moved(y, more=i)] - v[y]
        for x, y in itertools.product(v, v)
        for i in range(len(x))
        if all(np.less_equal(x, y)) and moved(y, more=i) in v
    )


def strong_substitutes(v):
    """M♮-concavity's exchange axiom (Fichtl 2023, Definition 2.4.6)."""
    return all(
        any(
            v[moved(x, i, j)] + v[moved(y, j, i)] >= v[x] + v[y]
            for j in (None, *(j for j in range(len(x)) if x[j] < y[j]))
        )
        for x, y in itertools.product(v, v)
        for i in range(len(x))
        if x[i] > y[i]
    )


def twisted(v, second):
    top = max(v)
    return strong_substitutes(
        {tuple(top[i] - n if i in second else n for i, n in enumerate(x)): worth for x, worth in v.items()}
    )


def tie(v, x, y, worse, least=None):
    """Prices at which x and y are both demanded and the `worse` are not; None if there are none."""
    rows = [[*np.subtract(own, z), z in worse] for own in (x, y) for z in v]
    limits = [float(v[own] - v[z]) for own in (x, y) for z in v]
    result = linprog([0] * len(x) + [-1], rows, limits, bounds=[(least, None)] * len(x) + [(0, 1)])
    return result.x[:-1] if result.status == 0 and -result.fun > 1e-7 else None


def concave(v):
    return all(tie(v, x, x, ()) is not None for x in v)


def lowest_terms(step):
    first = next(units for units in step if units)
    return tuple(int(units // math.gcd(*step) * np.sign(first)) for units in step)


def demand_type(v):
    """The directions of the edges of the values' upper hull that positive prices reach."""
    found = {x for x in v if sum(x) == 1}
    for x, y in itertools.combinations(v, 2):
        if (step := lowest_terms(np.subtract(x, y))) not in found:
            off = {z for z in v if z != x and lowest_terms(np.subtract(x, z)) != step}
            if tie(v, x, y, off, least=1e-3) is not None:
                found.add(step)
    return found


def demanded(v, prices):
    gains = {x: worth - sum(n * price for n, price in zip(x, prices, strict=True)) for x, worth in v.items()}
    best = max(gains.values())
    return [x for x in v if gains[x] == best]


def strongly_exchangeable(v):
    """Fichtl 2023, publication 2, Definition 4, trying every correspondence σ."""

    def has_correspondence(x, y):
        gap = np.subtract(x, y)
        swaps = [
            (i, j)
            for i, j in itertools.product(np.flatnonzero(gap > 0), np.flatnonzero(gap < 0))
            if v[moved(x, i, j)] + v[moved(y, j, i)] >= v[x] + v[y]
        ]
        subsets = (sigma for size in range(len(swaps) + 1) for sigma in itertools.combinations(swaps, size))
        return any(
            all(1 <= sum(i in swap for swap in sigma) <= abs(gap[i]) for i in np.flatnonzero(gap))
            for sigma in subsets
        )

    return not any(
        tie(v, x, y, {z for z in v if sum(z) < sum(x)}) is not None
        for x, y in itertools.combinations(v, 2)
        if sum(x) == sum(y) and not has_correspondence(x, y)
    )


def unimodular(directions, width):
    """Every set of `width` directions has determinant 0 or ±1. The single goods must be among them."""
    return all(abs(np.linalg.det(rows)) < 1.5 for rows in itertools.combinations(directions, width))


def as_bundle(x, supply):
    return Bundle(zip(supply, x, strict=True))
