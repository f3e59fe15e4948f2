"""The best competitive bundling equilibrium, for welfare or for revenue."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from solvers.control import Stopped
from solvers.errors import NotApplicable
from solvers.mechanisms.bundling.construction import Objective, sell_out
from solvers.mechanisms.bundling.demand import Lot
from solvers.mechanisms.bundling.kinds import Kinds
from solvers.mechanisms.bundling.methods import METHODS
from solvers.mechanisms.bundling.oracle import LotSale, Oracle
from solvers.mechanisms.bundling.search import LotSearch
from solvers.money import ZERO

MOST_BUNDLES = 16_384
"""The most bundles, counting alike those that differ only in identical units, that the search can hold."""
_MOST_VALUES = 2**23
_QUICK_BUNDLES, _QUICK_SLOW_BUNDLES, _QUICK_LOTS = 1024, 16, 8
"""Within these the search ends too soon to gain from a start."""
_MOST_HOSTS = 4


class BestFound(NamedTuple):
    """The best equilibrium that was found, and how much better any could be."""

    sale: LotSale
    bound: Fraction | None
    """No equilibrium has more of the objective. It is the sale's own if that is proved best."""
    optimum: Fraction | None
    """The best welfare of any allocation, if the search worked it out."""
    limit: str
    """Why there was no search, if the market is too large for one."""


def best_equilibrium(oracle: Oracle, objective: Objective) -> BestFound:
    """Stopped, or in a market too large to search, it gives the best so far."""
    score = oracle.welfare if objective == "welfare" else oracle.revenue
    best, kinds, search = oracle.grand_lot, Kinds(oracle.market), None
    most = min(MOST_BUNDLES, _MOST_VALUES // len(oracle.everyone))
    limit = f"the goods make more than {most:,} different bundles" if kinds.bundle_count > most else ""

    def ceiling() -> Fraction | None:
        if search:
            return search.bound
        return oracle.known_optimum.bound if oracle.known_optimum else None

    # The starts only speed the search, so it goes on if the solver gives up on them.
    with suppress(Stopped, NotApplicable):
        for sale in () if _is_quick(oracle, kinds) and not limit else _starts(oracle):
            if score(best := max(best, sale, key=score)) == ceiling():
                break
    with suppress(Stopped):
        if not limit and score(best) != ceiling():
            search = LotSearch(oracle, kinds, objective)
            for sale in search.improvements(score(best)):
                best = sale
    return BestFound(best, ceiling(), search.optimum if search else None, limit)


def _is_quick(oracle: Oracle, kinds: Kinds) -> bool:
    slow = any(bidder.valuation.slow_to_value for bidder in oracle.market.bidders)
    few_lots = min(len(oracle.everyone), oracle.supply.size) <= _QUICK_LOTS
    return few_lots and kinds.bundle_count <= (_QUICK_SLOW_BUNDLES if slow else _QUICK_BUNDLES)


def _starts(oracle: Oracle) -> Iterator[LotSale]:
    """Good equilibria that take no search: the best allocation if it has prices, then the constructions."""
    if not (holdings := oracle.best_holdings):
        return
    oracle.control.report("Pricing the best allocation")
    leftovers = oracle.completed(holdings, min(holdings)) != holdings
    for host in list(holdings)[: _MOST_HOSTS if leftovers else 1]:
        if sale := oracle.supported(oracle.completed(holdings, host)):
            yield sale
    free = [Lot(goods, ZERO) for goods in oracle.completed(holdings, min(holdings)).values()]
    yield oracle.dearest(sell_out(oracle, free))
    for name, method in METHODS.items():
        # Package prices exist only where the best allocation has lot prices, which has been tried.
        if name != "package-prices" and not method.why_not(oracle.market):
            oracle.control.report("Trying the constructions")
            yield oracle.dearest(method.build(oracle).sale)
