"""The one way to run a mechanism."""

import time
from collections.abc import Mapping
from dataclasses import replace

from solvers.control import Control, Stopped
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.validation import require_valid
from solvers.mechanisms.registry import find, natural_mechanism, refusal
from solvers.mechanisms.wording import winners_sentence
from solvers.outcome import Award, Outcome


def solve(
    market: Market, mechanism: str | None = None, *, time_limit: float | None = None, **options: object
) -> Outcome:
    """Run a mechanism, by default the market's natural one, and check its result.

    Raises `InputError` for an invalid market or option, and `NotApplicable` if the mechanism does not suit
    the market. After `time_limit` seconds it returns the best that it has, with status "stopped".
    """
    find(mechanism or natural_mechanism(market))  # The first import of the mechanisms is not on the clock.
    return run(market, mechanism, options, Control(time_limit))


def run(market: Market, name: str | None, given: Mapping[str, object], control: Control) -> Outcome:
    """`solve`, under a control that can report progress and cancel."""
    mechanism = find(name or natural_mechanism(market))
    options = mechanism.read_options(given)
    warnings = tuple(map(str, require_valid(market)))
    if reason := refusal(mechanism, market):
        raise NotApplicable(f"{mechanism.name} does not apply. {reason}")
    start = time.perf_counter()
    try:
        control.check()
        outcome = mechanism.run(market, options, control)
    except Stopped:
        nobody = tuple(Award(bidder.name, seller=bidder.seller) for bidder in market.bidders)
        verdict = "Stopped before any allocation was found."
        outcome = Outcome(status="stopped", bidders=nobody, verdict=verdict, details={"bound": None})
    # An option left at "off" or "automatic" is not listed, unless the mechanism says what it chose.
    chosen = {key: value for key, value in options.items() if value is not None and value is not False}
    return replace(
        outcome,
        mechanism=mechanism.name,
        options=chosen | dict(outcome.options),
        verdict=outcome.verdict or winners_sentence(outcome.bidders),
        warnings=warnings + outcome.warnings,
        seconds=time.perf_counter() - start,
    )
