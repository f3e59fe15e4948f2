"""Whether priced lots are a competitive bundling equilibrium (Dobzinski et al. 2014, section 1)."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from solvers.checks import enumeration
from solvers.checks.case import Case
from solvers.checks.feasibility import verdict
from solvers.checks.item_prices import regret
from solvers.checks.optimum import Basis, Optimum, best_welfare
from solvers.control import Control
from solvers.market import Bidder, Bundle, Market
from solvers.market.languages import Additive, Valuation
from solvers.market.seller import Seller
from solvers.money import ZERO, common_scale, show_money
from solvers.optimise.linear import Infeasible, LinearProgram
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver
from solvers.outcome import Award, Check, Price, sale_of

MOST_SETS = 32
"""The most sets of lots that are tried one by one. Beyond that a program finds the best."""
MOST_ALLOCATIONS_AGAIN = 100_000
"""The most ways to share out the goods that are tried when the user asks to check again."""

_STEPS_PER_ALLOCATION, _STEPS_PER_PROGRAM = 100, 1000
_SECONDS_AFTER_STOP = 1
_SOLD = "Every unit is in a lot, and every lot is sold at its price"
_CONTENT = "No bidder would rather buy other lots"

_Lots = tuple[Price, ...]
_Values = Sequence[Callable[[Bundle], Fraction]]


class Guarantee(NamedTuple):
    """A certificate: the share of the best welfare that a theorem promises for the welfare or the revenue."""

    share: Fraction
    of: str
    theorem: str


def show_share(share: Fraction) -> str:
    """Rounded down, so that "100%" and "at least" stay true."""
    places = 1 if share >= Fraction(1, 100) or not share else len(str(int(1 / share))) - 1
    return f"{show_money(Fraction(int(share * 100 * 10**places), 10**places))}%"


def with_keeper(market: Market) -> Market:
    """The market with no reserves, and instead a last bidder: the seller, who bids them to keep her goods."""
    reserves = Seller(market).floors
    if not any(reserves.values()):
        return market
    keeper = Bidder("The seller", Additive(tuple(reserves.items())), seller=True)
    return replace(market.with_costs(lambda _: ZERO), bidders=(*market.bidders, keeper))


def _kept(case: Case) -> tuple[Market, tuple[Award, ...]]:
    """The market `with_keeper`, and the awards with hers, which is all that is unsold as one lot."""
    market = with_keeper(case.market)
    if market is case.market:
        return market, case.awards
    keeper, unsold = market.bidders[-1], market.supply - Bundle.total(award.goods for award in case.awards)
    kept = Award(keeper.name, (unsold,) if unsold else (), keeper.valuation.value(unsold), seller=True)
    return market, (*case.awards, kept)


def _reserved(market: Market) -> Fraction:
    """By how much welfare is greater if unsold goods count at their reserves."""
    return market.supply.price(Seller(market).floors)


def lot_prices(case: Case) -> Iterator[Check]:
    """The priced lots clear the market. Lots that were found before a stop are still checked, briefly."""
    (market, awards), lots = _kept(case), case.outcome.prices
    claim = _SOLD if market is case.market else f"{_SOLD} or kept for its reserve"
    yield verdict(claim, _sale_fault(market, awards, lots))
    yield _content(
        market, awards, lots, Control(_SECONDS_AFTER_STOP) if case.control.stopped else case.control
    )


def share_of_best(case: Case) -> Iterator[Check]:
    """The best welfare is as stated, and any `Guarantee` of a share of it is met. Certificate: `Optimum`."""
    outcome, stated = case.outcome, case.certificate(Optimum)
    if outcome.status == "stopped" or not stated or not (known := best_welfare(case, [None])):
        return
    (best,), basis = known
    claim, evidence = f"The best possible welfare is {show_money(stated.welfare)}", basis.evidence
    if (most := max(best, outcome.welfare)) != stated.welfare:
        yield verdict(claim, f"An allocation gives {show_money(most)}.")
    else:
        yield verdict(claim, None, evidence, by_solver=basis is Basis.SOLVER)
    if guarantee := case.certificate(Guarantee):
        share, of, theorem = guarantee
        # What the seller keeps counts at its price, as in the theorem, where she is one more bidder.
        reserved = _reserved(case.market)
        reached = (
            outcome.welfare + reserved
            if of == "welfare"
            else sum((lot.price for lot in outcome.prices), ZERO)
        )
        best += reserved
        evidence = (
            f"The promise for this market is {show_share(share)}: it reaches {show_money(reached)}, "
            f"and the best welfare is {show_money(best)}."
        ) + " Both count unsold goods at their reserves." * bool(reserved)
        claim, met = (
            f"The {of} reaches the share of the best welfare that {theorem} promises",
            reached >= share * best,
        )
        yield Check(claim, met, evidence, by_solver=met and basis is Basis.SOLVER)


def best_lots(case: Case) -> Iterator[Check]:
    """No bundling equilibrium has more welfare or, by the option `objective`, more revenue."""
    market, outcome, reserved = with_keeper(case.market), case.outcome, _reserved(case.market)
    objective = outcome.options.get("objective", "welfare")
    claim = f"No other lots clear the market with more {objective}"
    reached = outcome.welfare + reserved if objective == "welfare" else outcome.revenue
    if outcome.status == "stopped":
        return
    if (
        (known := best_welfare(case, [None]))
        and known[0] == [reached - reserved]
        and known[1] is not Basis.SOLVER
    ):
        yield verdict(claim, None, f"It equals the best possible welfare. {known[1].evidence}")
        return
    most = MOST_ALLOCATIONS_AGAIN if case.resolve else enumeration.MOST_STEPS // _STEPS_PER_ALLOCATION
    if (
        math.prod(math.comb(units + len(market.bidders) - 1, units) for units in market.supply.values())
        > most
    ):
        limit = f"There are more than {most:,} ways to share out the goods, too many to try again."
        yield verdict(claim, None, limit if case.resolve else "", by_solver=True)
        return
    values = [cache(bidder.valuation.value) for bidder in market.bidders]
    rivals = []
    for shares in _allocations(market.supply, len(values)):
        case.control.check()
        held = [value(share) for value, share in zip(values, shares, strict=True)]
        if sum(held) > reached and not _buys_out(values, shares, held):
            rivals.append((shares, held))
    if len(rivals) * _STEPS_PER_PROGRAM > enumeration.MOST_STEPS and not case.resolve:
        yield verdict(claim, None, by_solver=True)
        return
    for shares, held in rivals:
        case.control.check()
        if (revenue := _most_revenue(market, values, shares, held)) is None:
            continue
        if (better := sum(held, ZERO) if objective == "welfare" else revenue) > reached:
            lots = " and ".join(map(market.spell, filter(None, shares)))
            yield verdict(claim, f"The lots {lots} clear it with {show_money(better - reached)} more.")
            return
    yield verdict(claim, None, "Every way to share out the goods as lots was tried.")


def _allocations(left: Bundle, bidders: int) -> Iterator[tuple[Bundle, ...]]:
    """One lot for each winner loses nothing, since a winner's lots can be merged at their summed price."""
    for counts in itertools.product(*(_splits(units, bidders) for units in left.values())):
        yield tuple(
            Bundle(zip(left, (split[one] for split in counts), strict=True)) for one in range(bidders)
        )


def _splits(units: int, bidders: int) -> Iterator[list[int]]:
    for cuts in itertools.combinations_with_replacement(range(units + 1), bidders - 1):
        yield [end - start for start, end in itertools.pairwise((0, *cuts, units))]


def _buys_out(values: _Values, shares: Sequence[Bundle], held: Sequence[Fraction]) -> bool:
    """Whether one bidder could profitably buy another out. Then no prices hold, as for most allocations."""
    return any(
        shares[other] and values[one](shares[one] + shares[other]) > held[one] + held[other]
        for one, other in itertools.permutations(range(len(shares)), 2)
    )


def _most_revenue(
    market: Market, values: _Values, shares: Sequence[Bundle], held: Sequence[Fraction]
) -> Fraction | None:
    """Over the prices at which everyone is content with these shares as lots; None if there are none."""
    program, owners = LinearProgram(), [owner for owner, share in enumerate(shares) if share]
    prices = {owner: program.variable(0, held[owner]) for owner in owners}
    try:
        for size in range(1, len(owners) + 1):
            for others in itertools.combinations(owners, size):
                goods = Bundle.total(shares[owner] for owner in others)
                for bidder, value in enumerate(values):
                    if others != (bidder,):
                        terms = {prices[owner]: (owner == bidder) - (owner in others) for owner in owners}
                        program.row(terms, upper=held[bidder] - value(goods))
        return program.maximise(
            {prices[one]: 1 for one in owners if not market.bidders[one].seller}
        ).objective
    except Infeasible:
        return None


def _sale_fault(market: Market, awards: Sequence[Award], lots: Sequence[Price]) -> str | None:
    if (bundled := Bundle.total(lot.bundle for lot in lots)) != market.supply:
        return f"The lots hold {market.spell(bundled)}, but the supply is {market.spell(market.supply)}."
    if sale_of(awards) != Counter(lot.bundle for lot in lots):
        return "The winners do not hold each lot exactly once."
    prices = dict(lots)
    for bundle, price in lots:
        if price < 0 or price != prices[bundle]:
            return f"{market.spell(bundle)} has a negative price, or two prices."
    for award in awards:
        if not award.seller and award.payment != (bill := _bill(award, lots)):
            return f"{award.name} pays {show_money(award.payment)} for lots priced at {show_money(bill)}."
    return None


def _bill(award: Award, lots: Sequence[Price]) -> Fraction:
    return sum((price for bundle in award.bundles if (price := dict(lots).get(bundle))), ZERO)


def _content(market: Market, awards: Sequence[Award], lots: Sequence[Price], control: Control) -> Check:
    stock = Counter(lots)
    listed = math.prod(copies + 1 for copies in stock.values()) <= MOST_SETS
    for bidder, award in zip(market.bidders, awards, strict=True):
        control.check()
        if listed:
            best = max(_every_set(stock), key=lambda chosen: _gain(bidder.valuation, chosen))
        else:
            best = _best_set(bidder.valuation, stock, control)
        gain, most = award.value - _bill(award, lots), _gain(bidder.valuation, best)
        if most > gain:
            return verdict(_CONTENT, regret(market, award.name, gain, [lot.bundle for lot in best], most))
    evidence = (
        "Every set of lots was tried." if listed else "Each bidder's best set of lots was found by a program."
    )
    return verdict(_CONTENT, None, evidence)


def _gain(valuation: Valuation, chosen: _Lots) -> Fraction:
    return valuation.value(Bundle.total(lot.bundle for lot in chosen)) - sum(lot.price for lot in chosen)


def _every_set(stock: Counter[Price]) -> list[_Lots]:
    counts = itertools.product(*(range(copies + 1) for copies in stock.values()))
    return [tuple(Counter(dict(zip(stock, taken, strict=True))).elements()) for taken in counts]


def _best_set(valuation: Valuation, stock: Counter[Price], control: Control) -> _Lots:
    program = Program(common_scale([*valuation.amounts(), *(lot.price for lot in stock)]))
    uses = valuation.formulate(program, Bundle.total(lot.bundle for lot in stock.elements())).units
    bought = {lot: program.variable(-lot.price, upper=copies) for lot, copies in stock.items()}
    for good, terms in uses.items():
        supplied = {variable: -lot.bundle[good] for lot, variable in bought.items() if good in lot.bundle}
        program.row(terms | supplied, upper=0)
    solution = Solver(program, control).solve()
    chosen = Counter({lot: int(solution.values[variable]) for lot, variable in bought.items()})
    return tuple(chosen.elements())
