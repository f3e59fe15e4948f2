"""Whether payments are those of Vickrey, Clarke and Groves."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from solvers.checks.efficiency import welfare_of
from solvers.checks.enumeration import LIMIT, Enumeration, TooLarge
from solvers.checks.feasibility import verdict
from solvers.market import Market
from solvers.money import ZERO, show_money
from solvers.outcome import Award, Check

_CLAIM = "Each winner pays the harm that it does to the others"


def vickrey_payments(
    market: Market, awards: Sequence[Award], without: Mapping[int, Fraction] | None = None
) -> Check:
    """A market too large to enumerate is held to `without`: a solver's welfare without each winner."""
    winners = [index for index, award in enumerate(awards) if award.bundles and not award.seller]
    try:
        enumeration = Enumeration(market)
        without, by_solver = {index: enumeration.best(absent=index) for index in winners}, False
    except TooLarge:
        if without is None:
            return Check(_CLAIM, None, LIMIT)
        by_solver = True
    welfare = welfare_of(market, awards)
    for index, award in enumerate(awards):
        harm = without[index] - (welfare - award.value) if award.bundles and not award.seller else ZERO
        if award.payment != harm:
            fault = f"{award.name} pays {show_money(award.payment)}, but costs the others {show_money(harm)}."
            return verdict(_CLAIM, fault, by_solver=by_solver)
    evidence = "The market was solved again" if by_solver else "Every allocation was tried"
    return verdict(_CLAIM, None, f"{evidence} without each winner.", by_solver=by_solver)


def within_clearing_bills(awards: Sequence[Award], cleared: Sequence[Award]) -> Check:
    """Clearing prices bound the welfare without each bidder, and so its payment, however that was found."""
    faults = (
        f"{award.name} pays {show_money(award.payment)} for goods priced at {show_money(billed.payment)}."
        for award, billed in zip(awards, cleared, strict=True)
        if not 0 <= award.payment <= billed.payment
    )
    return verdict("Each payment lies between nothing and the bill at clearing prices", next(faults, None))
