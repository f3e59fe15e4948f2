"""An auction runs outside its assumptions too. It then says which fail, and a failed check is a finding."""

from collections.abc import Iterable
from dataclasses import replace

from solvers.checks.properties import Answer, participants
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms.wording import listed
from solvers.outcome import Check


def unmet(assumption: str, answers: Iterable[tuple[str, Answer]]) -> tuple[str, ...]:
    """Warnings that name who breaks the assumption, with one counterexample, and for whom it is unknown."""
    answers = list(answers)
    warnings = []
    for holds, finding in ((False, "That fails for"), (None, "That could not be confirmed for")):
        if found := [(name, answer) for name, answer in answers if answer.holds is holds]:
            names = [name for name, _ in found]
            example = found[0][1].detail if len(found) == 1 else f"{names[0]}: {found[0][1].detail}"
            warnings.append(f"This auction assumes that {assumption}. {finding} {listed(names)}. {example}")
    return tuple(warnings)


def not_substitutes(market: Market, control: Control) -> tuple[str, ...]:
    answers = ((name, profile.strong_substitutes) for name, profile in participants(market, control))
    single = len(market.supply) == 1
    return unmet("marginal values never rise" if single else "bidders see all units as substitutes", answers)


def promised_unless(warnings: tuple[str, ...], checks: Iterable[Check]) -> tuple[Check, ...]:
    return tuple(replace(check, promised=not warnings) for check in checks)


def conclusion(checks: Iterable[Check], success: str) -> str:
    """The verdict's last sentence, which claims success only if no check says otherwise."""
    if any(check.passed is False for check in checks):
        return "The result falls short of what this auction aims at; the checks show how."
    return success
