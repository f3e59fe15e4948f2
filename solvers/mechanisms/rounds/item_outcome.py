"""The checked outcome of an auction that ends with one price per good."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from solvers.checks.efficiency import efficient
from solvers.checks.feasibility import feasible
from solvers.checks.item_prices import item_equilibrium
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.seller import Seller
from solvers.mechanisms.rounds.assumptions import conclusion, promised_unless
from solvers.mechanisms.wording import counted, winners_sentence
from solvers.money import ZERO
from solvers.outcome import Award, Outcome, Round


def item_outcome(
    market: Market,
    won: Sequence[Bundle],
    rounds: Sequence[Round],
    control: Control,
    *,
    increment: Fraction,
    success: str,
    details: Mapping[str, Any],
    warnings: tuple[str, ...],
) -> Outcome:
    """Winners pay the last round's prices."""
    posted = rounds[-1].prices
    prices = {name: price for name, (_, price) in zip(market.names, posted, strict=True)}
    awards = tuple(
        Award(
            bidder.name,
            (bundle,) if bundle else (),
            bidder.valuation.value(bundle),
            ZERO if bidder.seller else bundle.price(prices),
            bidder.seller,
        )
        for bidder, bundle in zip(market.bidders, won, strict=True)
    )
    cost = Seller(market).goods_cost(Bundle.total(won))
    promises = list(item_equilibrium(market, awards, prices, control))
    if any(check.passed is False for check in promises):
        promises.append(efficient(market, awards))
    checks = (feasible(market, awards, cost), *promised_unless(warnings, promises))
    length = f"The auction ends after {counted(len(rounds), 'round')}."
    return Outcome(
        bidders=awards,
        cost=cost,
        prices=posted,
        rounds=rounds,
        checks=checks,
        verdict=f"{length} {winners_sentence(awards)} {conclusion(checks, success)}",
        details=details,
        warnings=warnings,
        options={"increment": increment},
    )
