"""Constructions for any values (Dobzinski et al. 2014, sections 2, 4, 5 and 8)."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

from solvers.checks.properties.table import first_units
from solvers.control import Limited, Stopped
from solvers.errors import NotApplicable
from solvers.market import Bundle
from solvers.mechanisms.bundling.construction import Construction, bin_share, heaviest_bin, sell_out
from solvers.mechanisms.bundling.demand import Lot
from solvers.mechanisms.bundling.oracle import Holdings, LotSale, Oracle
from solvers.mechanisms.run import run
from solvers.mechanisms.wording import counted
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver

_MOST_SIZES = 16
_SETTLED = "Prices then rose, and lots merged, until everyone was content."


def two_bidders(oracle: Oracle) -> Construction:
    """Proposition 2.4: the efficient split has prices, or else one lot reaches two thirds of its welfare."""
    holdings = oracle.best_holdings
    if sale := oracle.supported(oracle.completed(holdings, min(holdings, default=0))):
        return Construction(
            sale, "The best allocation has prices, so its shares are the lots.", Fraction(2, 3)
        )
    story = "No prices support the best allocation, so everything is sold as one lot."
    return Construction(oracle.grand_lot, story, Fraction(2, 3))


def multi_unit(oracle: Oracle) -> Construction:
    """Theorem 4.1: half as many equal lots as there are winners of like value."""
    alike, supply = _alike(oracle, oracle.best_holdings), oracle.supply
    guarantee = bin_share(_shorter_side(oracle)) / 6
    if (count := len(alike) // 2) == 0:
        story = "One winner carries most of the best allocation's value, so everything is sold as one lot."
        return Construction(oracle.grand_lot, story, guarantee)
    price, size = min(alike.values()), supply.size // count
    cuts = [*(first_units(supply, size * number) for number in range(count)), supply]
    lots = [Lot(end - start, price) for start, end in itertools.pairwise(cuts)]
    story = (
        f"In the best allocation {len(alike):,} winners have values within a factor of two. The units were "
        f"cut into {counted(count, 'lot')}, at {show_money(price)} each. {_SETTLED}"
    )
    return Construction(sell_out(oracle, lots), story, guarantee)


def from_optimum(oracle: Oracle) -> Construction:
    """Corollary 5.2."""
    sale, story = _grouped(oracle, oracle.best_holdings)
    return Construction(sale, f"In the best allocation {story}", _grouped_share(_shorter_side(oracle)))


def from_greedy(oracle: Oracle) -> Construction:
    """Corollary 5.4: the best of one lot, and of Lemma 5.3 for each size up to the cube root of the units."""
    units = oracle.supply.size
    largest = next(size for size in itertools.count(1) if size**3 >= units)
    best = oracle.grand_lot, "No greedy allocation led to more welfare than selling everything as one lot."
    # The proof needs only the powers of two, which keeps a huge supply quick.
    powers = (2**power for power in range(largest.bit_length()))
    for size in sorted({*range(1, min(largest, _MOST_SIZES) + 1), *powers}):
        oracle.control.report("Allocating greedily", size / largest)
        if holdings := dict(_greedy(oracle, size)):
            sale, story = _grouped(oracle, holdings)
            if oracle.welfare(sale) > oracle.welfare(best[0]):
                best = sale, f"In a greedy allocation of up to {counted(2 * size - 1, 'unit')} each, {story}"
    # Some range of sizes [k, 2k) holds its share of the optimum: greedy finds it if k is small, else one lot.
    winners = {2**power: min(len(oracle.everyone), units >> power) for power in range(units.bit_length())}
    shares = [_grouped_share(n) / (2 * k) if k <= largest else Fraction(1, n) for k, n in winners.items()]
    return Construction(*best, min(shares) / len(shares))


def from_package_prices(oracle: Oracle) -> Construction:
    """Lemma 8.2: the packages sold in a package equilibrium clear the market as lots, at the same prices."""
    outcome = run(oracle.market, "package-equilibrium", {}, Limited(oracle.control, None, bare=True))
    if outcome.status == "stopped":
        raise Stopped
    if outcome.status != "solved":
        raise NotApplicable(
            "No package prices clear this market, so there are none to lift", options={"method": "exact"}
        )
    prices = dict(outcome.prices)
    bills = {
        bidder: sum(map(prices.__getitem__, won.bundles), ZERO) for bidder, won in enumerate(outcome.bidders)
    }
    holdings = {bidder: won.goods for bidder, won in enumerate(outcome.bidders) if won.bundles}
    holdings = oracle.completed(holdings, min(holdings, default=0))
    story = "The lots are the packages sold in the package equilibrium, at its lowest prices."
    return Construction({one: Lot(goods, bills[one]) for one, goods in holdings.items()}, story, Fraction(1))


def _shorter_side(oracle: Oracle) -> int:
    """The paper's μ."""
    return min(len(oracle.everyone), oracle.supply.size)


def _alike(oracle: Oracle, holdings: Holdings) -> dict[int, Fraction]:
    return heaviest_bin({bidder: oracle.value(bidder, goods) for bidder, goods in holdings.items()})


def _group_count(parts: int) -> int:
    return parts // (math.isqrt(parts - 1) + 1)


def _grouped(oracle: Oracle, holdings: Holdings) -> tuple[LotSale, str]:
    """Lemma 5.1: r parts of like value make about √r lots, each worth its price to √r bidders."""
    alike = _alike(oracle, holdings)
    count, price = _group_count(len(alike)), min(alike.values())
    parts = list(oracle.completed({bidder: holdings[bidder] for bidder in alike}, min(alike)).values())
    lots = [Lot(Bundle.total(parts[start::count]), price) for start in range(count)]
    story = (
        f"the goods of {counted(len(alike), 'winner')}, with values within a factor of two, were grouped "
        f"with the rest into {counted(count, 'lot')}, at {show_money(price)} each. {_SETTLED}"
    )
    return sell_out(oracle, lots), story


def _grouped_share(most_parts: int) -> Fraction:
    return bin_share(most_parts) * min(Fraction(_group_count(r), 2 * r) for r in range(1, most_parts + 1))


def _greedy(oracle: Oracle, size: int) -> Iterator[tuple[int, Bundle]]:
    """Lemma 5.3: again and again, the most valuable bundle of k to 2k − 1 units to a new bidder."""
    left = oracle.supply
    wishes = {bidder: _best_bundle(oracle, bidder, left, 2 * size - 1) for bidder in oracle.everyone}
    while wishes and left.size >= size:
        # A wish only loses value as goods go, so the best one needs another look only if its goods are gone.
        bidder = max(wishes, key=lambda one: oracle.value(one, wishes[one]))
        if not wishes[bidder] <= left:
            wishes[bidder] = _best_bundle(oracle, bidder, left, 2 * size - 1)
        elif not oracle.value(bidder, goods := wishes.pop(bidder)):
            return
        else:
            goods += first_units(left - goods, max(0, size - goods.size))
            left -= goods
            yield bidder, goods


def _best_bundle(oracle: Oracle, bidder: int, within: Bundle, most: int) -> Bundle:
    valuation = oracle.market.bidders[bidder].valuation
    program = Program(common_scale(valuation.amounts()))
    taken = valuation.formulate(program, within).units
    sizes: dict[int, int] = {}
    for good, terms in taken.items():
        program.row(terms, upper=within[good])
        sizes.update({variable: sizes.get(variable, 0) + count for variable, count in terms.items()})
    program.row(sizes, upper=most)
    values = Solver(program, oracle.control).solve().values
    return Bundle(
        (good, int(sum(values[variable] * count for variable, count in terms.items())))
        for good, terms in taken.items()
    )
