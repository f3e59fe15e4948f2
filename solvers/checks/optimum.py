"""The greatest welfare of a market, with or without one bidder, and how surely a check can know it."""

from collections.abc import Sequence
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from solvers.checks.case import Case
from solvers.checks.enumeration import Enumeration, TooManySteps
from solvers.checks.feasibility import Delivery
from solvers.checks.item_prices import best_gain
from solvers.market.languages.base import Prices
from solvers.market.seller import Seller
from solvers.money import show_money
from solvers.outcome import Award


class Optimum(NamedTuple):
    """A certificate: the greatest welfare according to the mechanism, with whatever it has to prove that."""

    welfare: Fraction
    absent: int | None = None
    """The bidder who is left out."""
    awards: Sequence[Award] | None = None
    """An allocation that reaches it, one award a bidder. With nobody absent, the outcome's own serves."""
    prices: Prices | None = None
    """Item prices at which the parties' best gains add up to it, so that nothing exceeds it."""


class Basis(IntEnum):
    """How a figure is known, the weakest first."""

    SOLVER = 0
    AGAIN = 1
    PRICES = 2
    ENUMERATION = 3

    @property
    def evidence(self) -> str:
        return (
            "",
            "It was solved again from the bids, with nothing of the mechanism's own.",
            "Prices prove that no allocation does better.",
            "Every allocation was tried.",
        )[self]


class Unsound(Exception):
    """A certificate does not show what it is meant to. The text says why."""


def best_welfare(case: Case, absent: Sequence[int | None]) -> tuple[list[Fraction], Basis] | None:
    """The greatest welfare without each of these bidders in turn; None if nothing tells. Raises `Unsound`."""
    try:
        return Enumeration(case.market).best_without_each(absent), Basis.ENUMERATION
    except TooManySteps:
        optima = {one.absent: one for one in case.certificates(Optimum)}
    found, bases, delivery = [], [Basis.PRICES], Delivery(case.market)
    for one in absent:
        case.control.check()
        optimum = optima.get(one)
        if optimum and _proved(case, optimum, delivery):
            found.append(optimum.welfare)
        elif case.resolve:
            found.append(case.resolve(absent=one))
            bases.append(Basis.AGAIN)
        elif optimum:
            found.append(optimum.welfare)
            bases.append(Basis.SOLVER)
        else:
            return None
    return found, min(bases)


def _proved(case: Case, optimum: Optimum, delivery: Delivery) -> bool:
    """Whether it is both reached and bounded. Whichever half is offered must hold."""
    market, (welfare, absent, awards, prices) = case.market, optimum
    economy = "the market" if absent is None else f"the market without {market.bidders[absent].name}"
    claim = f"The best welfare of {economy} is given as {show_money(welfare)}"
    if awards is not None and (
        (absent is not None and awards[absent].bundles)
        or delivery.fault(awards)
        or delivery.welfare(awards) != welfare
    ):
        raise Unsound(f"{claim}, but the allocation shown for it does not give that.")
    if prices is None or market.packaging:
        return False
    members = (bidder for index, bidder in enumerate(market.bidders) if index != absent)
    gains = (best_gain(market, bidder, prices) for bidder in members)
    if (bound := sum(gains, Seller(market).best_profit(prices))) != welfare:
        raise Unsound(f"{claim}, but the prices shown for it bound it at {show_money(bound)}.")
    return awards is not None or absent is None
