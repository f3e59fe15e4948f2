"""Whether bidders are content with what they win and pay."""

from collections.abc import Sequence

from solvers.checks.feasibility import verdict
from solvers.control import Control
from solvers.market import Market
from solvers.money import show_money
from solvers.outcome import Award, Check


def no_loss(awards: Sequence[Award]) -> Check:
    """Individual rationality."""
    faults = (
        f"{award.name} pays {show_money(award.payment)} for a value of {show_money(award.value)}."
        for award in awards
        if award.surplus < 0
    )
    return verdict("No bidder pays more than its value", next(faults, None))


def envy_free(market: Market, awards: Sequence[Award], control: Control | None = None) -> Check:
    claim, control = "No bidder would swap its goods and payment for another's", control or Control()
    deals = {
        (award.bundles, award.payment): award.name for award in awards if award.bundles and not award.seller
    }
    for bidder, own in zip(market.bidders, awards, strict=True):
        for (bundles, payment), name in () if own.seller else deals.items():
            control.check()
            if name != own.name and bidder.valuation.value_of(bundles) - payment > own.surplus:
                return verdict(
                    claim, f"{own.name} would rather have what {name} wins, for {show_money(payment)}."
                )
    return verdict(claim, None)


def bids_paid(awards: Sequence[Award]) -> Check:
    faults = (
        f"{award.name} bid {show_money(award.value)} and pays {show_money(award.payment)}."
        for award in awards
        if not award.seller and award.surplus
    )
    return verdict("Each winner pays what it bid", next(faults, None))
