"""The one way to run a mechanism, and to check what it returns."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Real

from solvers.checks.buying import in_users_words
from solvers.checks.case import Case
from solvers.checks.feasibility import escaped_caps
from solvers.checks.promises import UNFINISHED, tested
from solvers.control import Control, Stopped
from solvers.errors import InputError, NotApplicable
from solvers.market import Market
from solvers.market.plain import plain
from solvers.market.validation import given_market, require_valid
from solvers.mechanisms.registry import find, natural_mechanism, not_applicable
from solvers.mechanisms.restating import restated, with_units_told
from solvers.mechanisms.wording import winners_sentence
from solvers.outcome import Award, Outcome
from solvers.welfare import afresh

_SHORT = "The result falls short of what this auction aims at; the checks show how."
_UNVERIFIED = "Checking again did not finish, so the checks are as they were."


def solve(
    market: Market,
    mechanism: str | None = None,
    *,
    time_limit: float | None = None,
    verify: bool = False,
    on_allocation: Callable[[Outcome], object] | None = None,
    **options: object,
) -> Outcome:
    """Run a mechanism, by default the market's natural one, and check its result.

    Raises `InputError` for an invalid market or option, and `NotApplicable` if the mechanism does not suit
    the market. After `time_limit` seconds it returns the best that it has, with status "stopped". With
    `verify`, whatever would rest on the solver's word is solved again from scratch. A mechanism that finds
    the best allocation first calls `on_allocation` with it, unpaid and unchecked, before it seeks payments.
    """
    given_market(market)
    if not isinstance(mechanism, str | None):
        raise InputError(f"expected a name such as 'vcg', found {mechanism!r:.40}", "mechanism")
    if time_limit is not None and (not isinstance(time_limit, Real) or math.isnan(time_limit)):
        raise InputError(f"'{time_limit}' is not a number of seconds", "time_limit")
    find(mechanism or natural_mechanism(market))  # The first import of the mechanisms is not on the clock.
    return run(market, mechanism, options, Control(time_limit).telling(on_allocation), verify=verify)


def run(
    market: Market, name: str | None, given: Mapping[str, object], control: Control, *, verify: bool = False
) -> Outcome:
    """`solve`, under a control that can report progress and cancel. If that is `bare`, nothing is checked."""
    mechanism = find(name or natural_mechanism(market))
    options = mechanism.read_options({**market.seat_options(mechanism.name), **given})
    warnings = tuple(map(str, require_valid(market)))
    start = time.perf_counter()
    if refused := not_applicable(mechanism, market):
        raise refused
    solved = plain(market, mechanism.honours)
    # An option left at "off" or "automatic" is not listed, unless the mechanism says what it chose.
    chosen = {key: value for key, value in options.items() if value is not None and value is not False}

    def stated(unpaid: Outcome) -> Outcome:
        return restated(market, solved, mechanism, replace(unpaid, mechanism=mechanism.name, options=chosen))

    try:
        control.check()
        outcome, found = mechanism.run(solved, options, control.relaying(stated)), True
    except Stopped:
        nobody = tuple(Award(bidder.name, seller=bidder.seller) for bidder in market.bidders)
        verdict = "Stopped before any allocation was found."
        outcome = Outcome(status="stopped", bidders=nobody, verdict=verdict, details={"bound": None})
        found = False
    outcome = replace(
        with_units_told(market, mechanism, outcome),
        mechanism=mechanism.name,
        options=chosen | dict(outcome.options),
        verdict=outcome.verdict or winners_sentence(outcome.bidders),
        warnings=warnings + outcome.warnings,
        checks=(),
        as_solved=None,
    )
    if found and not control.bare:
        outcome = replace(outcome, warnings=(*escaped_caps(solved, outcome.bidders), *outcome.warnings))
        outcome = checked(market, outcome, control, verify=verify)
    else:
        outcome = restated(market, solved, mechanism, outcome)
    return replace(outcome, seconds=time.perf_counter() - start)


def checked(market: Market, outcome: Outcome, control: Control, *, verify: bool = False) -> Outcome:
    """The outcome with the checks that its mechanism's promises call for, unless it has them already.

    With `verify`, whatever those leave unsettled is solved again from scratch.
    """
    mechanism = find(outcome.mechanism)
    solved = plain(market, mechanism.honours)
    as_solved = _checked(solved, outcome.as_solved or outcome, control, verify=verify)
    result = restated(market, solved, mechanism, as_solved)
    if (reviewed := mechanism.review(market, result, control)) is not result:
        result = replace(reviewed, as_solved=as_solved)
    if market.discreet:
        # Workings and evidence quote bids. `as_solved` keeps them, for checking again.
        checks = tuple(replace(check, detail="") for check in result.checks)
        # The price of a package that nobody gets is a losing bid.
        prices = tuple(one for one in result.prices if one.bundle.size <= 1 or one.bundle in result.sale)
        result = replace(result, tables=(), checks=checks, prices=prices, as_solved=as_solved)
    worded = (
        replace(check, name=in_users_words(check.name, market), detail=in_users_words(check.detail, market))
        for check in result.checks
    )
    return replace(result, checks=tuple(worded), seconds=outcome.seconds)


def _checked(market: Market, outcome: Outcome, control: Control, *, verify: bool) -> Outcome:
    case = Case(market, outcome, find(outcome.mechanism).promised(outcome.options), control)
    checks = outcome.checks or tested(case)
    warnings = tuple(warning for warning in outcome.warnings if warning != _UNVERIFIED)
    if verify and not all(check.settled for check in checks):
        try:
            again = tested(replace(case, resolve=partial(afresh, market=market, control=control)))
        except NotApplicable:  # The fresh model cannot hold its numbers: no reason to lose the result.
            again = (UNFINISHED,)
        if UNFINISHED in again or (control.stopped and not all(check.settled for check in again)):
            checks = (*checks, *(check for check in again if check.passed is False and check not in checks))
            warnings = (_UNVERIFIED, *warnings)
        else:
            checks = again
    verdict = outcome.verdict
    if outcome.success:
        ending = _SHORT if any(check.passed is False for check in checks) else outcome.success
        verdict = f"{verdict.removesuffix(f' {outcome.success}').removesuffix(f' {_SHORT}')} {ending}"
    return replace(outcome, checks=checks, verdict=verdict, warnings=warnings)
