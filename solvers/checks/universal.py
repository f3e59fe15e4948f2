"""Whether personal prices are universal equilibrium prices (Lahaie and Lubin 2025, section 2.2)."""

from collections.abc import Mapping
from fractions import Fraction

from solvers.checks.enumeration import LIMIT, Enumeration, TooLarge
from solvers.checks.feasibility import verdict
from solvers.market import Market
from solvers.money import show_money
from solvers.outcome import Check

CLAIM = "The prices clear the market, and the market without any one bidder"


def economy_name(market: Market, absent: int | None) -> str:
    return "With everyone" if absent is None else f"Without {market.bidders[absent].name}"


def universal_equilibrium(market: Market, gains: Mapping[int, Fraction]) -> Check:
    """For prices that are each bidder's values less its gain, but never negative.

    They clear an economy exactly when its members' gains and the seller's best profit add up to its welfare.
    """
    for absent in [None, *(index for index, bidder in enumerate(market.bidders) if not bidder.seller)]:
        try:
            welfare = Enumeration(market).best(absent=absent)
            profit = Enumeration(market, gains.values()).best(gains, absent)
        except TooLarge:
            return Check(CLAIM, None, LIMIT)
        claims = sum((gain for bidder, gain in gains.items() if bidder != absent), profit)
        if claims != welfare:
            return verdict(
                CLAIM,
                f"{economy_name(market, absent)}, the parties expect {show_money(claims)} in all, "
                f"but the best welfare is {show_money(welfare)}.",
            )
    return verdict(CLAIM, None, "Every allocation was tried in every economy.")
