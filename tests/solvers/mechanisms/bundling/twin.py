"""Bundling equilibria straight from the definition."""

import itertools

from scipy.optimize import linprog

from solvers.market import Bundle
from tests.brute_force import parts, value


def subsets(items):
    return itertools.chain(*(itertools.combinations(items, size) for size in range(len(items) + 1)))


def assert_equilibrium(market, outcome):
    assert [check.passed for check in outcome.checks] == [True] * len(outcome.checks)
    assert Bundle.total(lot for lot, _ in outcome.prices) == market.supply
    assert Bundle.total(award.goods for award in outcome.bidders) == market.supply
    for bidder, award in zip(market.bidders, outcome.bidders, strict=True):
        bill = sum(dict(outcome.prices)[lot] for lot in award.bundles)
        assert award.payment == (0 if bidder.seller else bill)
        assert award.value == value(bidder.valuation, award.goods)
        for lots in subsets(outcome.prices):
            worth = value(bidder.valuation, Bundle.total(lot for lot, _ in lots))
            assert worth - sum(price for _, price in lots) <= award.value - bill


def _shares(count, left):
    if count == 1:
        yield (left,)
    else:
        yield from ((part, *rest) for part in parts(left) for rest in _shares(count - 1, left - part))


def _most_revenue(market, shares):
    """By linear program, over the prices that support these shares as lots; None if there are none."""
    owners = [owner for owner, share in enumerate(shares) if share]
    rows, limits = [], []
    for index, bidder in enumerate(market.bidders):
        for others in subsets(owners):
            rows.append([(owner == index) - (owner in others) for owner in owners])
            union = Bundle.total(shares[owner] for owner in others)
            limits.append(float(value(bidder.valuation, shares[index]) - value(bidder.valuation, union)))
    result = linprog([-(not market.bidders[owner].seller) for owner in owners], rows, limits)
    return -result.fun if result.status == 0 else None


def best(market):
    """The most welfare and the most revenue of any bundling equilibrium."""
    if not market.supply:
        return 0, 0
    found, welfare, revenue = [], None, 0
    for shares in _shares(len(market.bidders), market.supply):
        values = (
            value(bidder.valuation, share) for bidder, share in zip(market.bidders, shares, strict=True)
        )
        found.append((sum(values), shares))
    seen = {}
    for total, shares in sorted(found, key=lambda pair: -pair[0]):
        # Only the best way to hand out given lots can have prices (the first welfare theorem).
        if seen.setdefault(frozenset((lot, shares.count(lot)) for lot in shares), total) > total:
            continue
        if (welfare is None or total > revenue) and (most := _most_revenue(market, shares)) is not None:
            welfare, revenue = total if welfare is None else welfare, max(revenue, most)
    return welfare, revenue
