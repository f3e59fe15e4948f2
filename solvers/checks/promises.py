"""What a mechanism can promise, each as the checks that test it, and the testing of a whole outcome.

A check works out what it claims from the market. It may use a certificate, but never believes one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from solvers.checks import conditions, core
from solvers.checks.bounds import reserve_weights
from solvers.checks.buying import Mirrored
from solvers.checks.case import Case
from solvers.checks.enumeration import LIMIT, Enumeration, TooManySteps
from solvers.checks.feasibility import CAPS_CLAIM, FEASIBLE_CLAIM, Delivery, caps_fault, roster_fault, verdict
from solvers.checks.fractional import Division, fractions_do_better
from solvers.checks.item_prices import item_equilibrium
from solvers.checks.optimum import Basis, Optimum, Unsound, best_welfare
from solvers.checks.package_prices import package_equilibrium
from solvers.control import Control, Stopped
from solvers.market.seller import Seller
from solvers.money import ZERO, show_money
from solvers.outcome import Check

EFFICIENT_CLAIM = "No other allocation has more welfare"
VICKREY_CLAIM = Mirrored(
    "Each winner pays the harm that it does to the others",
    "Each winner is paid its bid, plus the saving that it brings",
)
CORE_CLAIM = Mirrored(
    "No group of bidders can offer the seller a better deal",
    "No group of {bidder}s can offer the {seller} a better deal",
)
UNFINISHED = Check("The mechanism's other promises hold", None, "The work was stopped first.")
_NO_PROOF = "The mechanism gave no proof of it."
_SECONDS_AFTER_STOP = 0.25
"""A result is still checked after a stop, if that does not hold it up."""


def tested(case: Case) -> tuple[Check, ...]:
    """Nothing more is tested of an outcome that is not `deliverable`, or was stopped short of any prices."""
    outcome = case.outcome
    if fault := roster_fault(case.market, case.awards):
        return (verdict(FEASIBLE_CLAIM, fault),)
    if case.control.stopped:
        case = replace(case, control=Control(_SECONDS_AFTER_STOP), resolve=None)
    try:
        checks = list(case.test(deliverable))
    except Stopped:
        return (Check(FEASIBLE_CLAIM, None, UNFINISHED.detail),)
    if not all(check.passed for check in checks) or (outcome.status == "stopped" and not outcome.prices):
        return tuple(checks)
    try:
        for promise in case.promises:
            found = case.test(promise)
            checks += found if outcome.assured else (replace(one, promised=False) for one in found)
    except Stopped:
        checks.append(UNFINISHED)
    return tuple(checks)


def deliverable(case: Case) -> Iterator[Check]:
    delivery, cost = Delivery(case.market, case.control), case.outcome.cost
    fault = delivery.sale_fault(case.awards)
    if not fault and cost != (true := delivery.cost(case.awards)):
        fault = f"The sale costs the seller {show_money(true)}, not {show_money(cost)}."
    yield verdict(FEASIBLE_CLAIM, fault)
    if case.market.caps:
        yield verdict(CAPS_CLAIM, caps_fault(case.market, [award.goods for award in case.awards]))


def efficient(case: Case) -> Iterator[Check]:
    """Certificate: `Optimum`. Prices that clear the market need none, by the first welfare theorem."""
    clearing = [one for one in (item_prices, package_prices) if one in case.promises and case.outcome.prices]
    if clearing and all(check.passed for check in case.test(clearing[0])):
        return
    try:
        known = best_welfare(case, [None])
    except Unsound as flaw:
        yield verdict(EFFICIENT_CLAIM, str(flaw))
        return
    if not known:
        yield Check(EFFICIENT_CLAIM, None, LIMIT)
        return
    (best,), basis = known
    welfare = Delivery(case.market).welfare(case.awards)
    fault = f"Its welfare is {show_money(welfare)}; the best is {show_money(best)}."
    yield _judged(case, EFFICIENT_CLAIM, abs(best - welfare), fault, basis)


def vickrey(case: Case) -> Iterator[Check]:
    """Certificates: an `Optimum` without each winner."""
    yield _vickrey(case, VICKREY_CLAIM, {index: award.payment for index, award in enumerate(case.awards)})


def _vickrey(case: Case, claim: str, payments: Mapping[int, Fraction]) -> Check:
    awards, winners = case.awards, case.outcome.winners
    try:
        known = best_welfare(case, winners)
    except Unsound as flaw:
        return verdict(claim, str(flaw))
    if not known:
        return Check(claim, None, LIMIT)
    (without, basis), welfare = known, Delivery(case.market).welfare(awards)
    harms = {one: alone - (welfare - awards[one].value) for one, alone in zip(winners, without, strict=True)}
    harms |= {one: max(harms[one], bound) for one, bound in case.bounds.items()}
    miss, fault = ZERO, ""
    for index, award in enumerate(awards):
        paid, harm = payments.get(index, ZERO), harms.get(index, ZERO)
        if abs(paid - harm) > miss:
            miss = abs(paid - harm)
            fault = f"{award.name} pays {show_money(paid)}, but costs the others {show_money(harm)}."
    return _judged(case, claim, miss, fault, basis)


def in_core(case: Case) -> Iterator[Check]:
    """A group's offer is the welfare that it can make with the seller, less what its members now gain.

    Without enumeration or a fresh solve, only the allocations in `Optimum` certificates can be tried.
    """
    awards, delivery = case.awards, Delivery(case.market)
    gains = {index: award.surplus for index, award in enumerate(awards) if not award.seller}
    if loser := next((award for award in awards if award.surplus < 0), None):
        yield verdict(CORE_CLAIM, f"{loser.name} pays more than its value, and would walk away.")
        return
    profit = delivery.welfare(awards) - sum(gains.values())
    try:
        best, basis = Enumeration(case.market, gains.values()).best(gains), Basis.ENUMERATION
    except TooManySteps:
        if case.resolve:
            best, basis = case.resolve(fees=gains), Basis.AGAIN
        else:
            best, basis = ZERO, Basis.SOLVER
            for rival in filter(None, (one.awards for one in case.certificates(Optimum))):
                fees = sum(gain for index, gain in gains.items() if rival[index].bundles)
                best = max(best, delivery.welfare(rival) - fees)
    fault = f"The seller makes {show_money(profit)}, and a group could offer her {show_money(best)}."
    yield _judged(case, CORE_CLAIM, best - profit, fault, basis)


def least_in_core_nearest_vickrey(case: Case) -> Iterator[Check]:
    """Certificates: `CorePoint`, and an `Optimum` without each winner."""
    if not (point := case.certificate(core.CorePoint)):
        yield verdict(core.LEAST_CLAIM, _NO_PROOF)
        return
    yield core.least_revenue(case, point.least)
    yield _vickrey(case, "The VCG payments that it starts from are right", point.vickrey)
    by_reserve = case.outcome.options.get("weights") == "reserve"
    weights = reserve_weights(case.market, case.awards, case.bounds) if by_reserve else {}
    yield core.nearest_to_vickrey(case, point, weights)


def pays_bid(case: Case) -> Iterator[Check]:
    faults = (
        f"{award.name} bid {show_money(award.value)} and pays {show_money(award.payment)}."
        for award in case.awards
        if not award.seller and award.surplus
    )
    claim = Mirrored("Each winner pays what it bid", "Each winner is paid what it bid")
    yield verdict(claim, next(faults, None))


def individually_rational(case: Case) -> Iterator[Check]:
    faults = (
        f"{award.name} pays {show_money(award.payment)} for a value of {show_money(award.value)}."
        for award in case.awards
        if award.surplus < 0
    )
    claim = Mirrored("No bidder pays more than its value", "No {bidder} is paid less than it bid")
    yield verdict(claim, next(faults, None))


def item_prices(case: Case) -> Iterator[Check]:
    """One price per good clears the market. Certificate, if the outcome is that none can: `Division`."""
    market, outcome = case.market, case.outcome
    if outcome.status == "no-equilibrium":
        yield fractions_do_better(market, case.awards, (case.certificate(Division) or Division(())).shares)
        return
    prices = outcome.item_prices
    if unpriced := next((good for good in market.names if good not in prices), None):
        yield verdict("Every good has a price", f"{unpriced} has none.")
        return
    yield from item_equilibrium(market, case.awards, prices, case.control, outcome.slack)


def package_prices(case: Case) -> Iterator[Check]:
    """One price per package clears the market. Certificate, if the outcome is that none can: `PriceProof`."""
    market, outcome = case.market, case.outcome
    if outcome.status == "no-equilibrium":
        yield conditions.no_prices(market, case.awards, *_price_proof(case))
        return
    yield from package_equilibrium(market, case.awards, dict(outcome.prices), case.control, outcome.slack)


def extreme_prices(case: Case) -> Iterator[Check]:
    """They are the lowest that clear, or by the option `prices` the highest. Certificate: `PriceProof`."""
    if case.outcome.prices:
        highest, by_item = case.outcome.options.get("prices") == "highest", item_prices in case.promises
        yield conditions.extreme_revenue(
            case.market, case.awards, *_price_proof(case), highest=highest, by_item=by_item
        )


def _price_proof(case: Case) -> conditions.PriceProof:
    return case.certificate(conditions.PriceProof) or conditions.PriceProof((), ())


def _judged(case: Case, claim: str, miss: Fraction, fault: str, basis: Basis) -> Check:
    """A coarse increment may misplace every unit by a step, on the buyer's side and on the seller's."""
    allowed = 2 * case.outcome.slack * Seller(case.market).room
    if miss > allowed:
        return verdict(claim, fault)
    within = f" It holds to within {show_money(miss)}, as the increment allows." if miss > 0 else ""
    return verdict(claim, None, (basis.evidence + within).strip(), by_solver=basis is Basis.SOLVER)
