"""How an auction in rounds ends. It runs outside its assumptions too, and then says which of them fail."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from solvers.checks.buying import in_users_words
from solvers.checks.properties import Answer, participants
from solvers.control import Control
from solvers.market import Bidder, Bundle, Market
from solvers.market.seller import Seller
from solvers.mechanisms.rounds.pace import Pace
from solvers.mechanisms.wording import counted, listed, stands_for, winners_sentence
from solvers.money import ZERO, show_money
from solvers.outcome import Award, Outcome, Price, Round, Table, sale_of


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


def item_awards(market: Market, won: Sequence[Bundle], posted: Sequence[Price]) -> tuple[Award, ...]:
    """Winners pay one price per good."""
    prices = {name: price for name, (_, price) in zip(market.names, posted, strict=True)}
    return tuple(
        award(bidder, bundle, bundle.price(prices))
        for bidder, bundle in zip(market.bidders, won, strict=True)
    )


def award(bidder: Bidder, bundle: Bundle, bill: Fraction, value: Fraction | None = None) -> Award:
    """The seller, and a bidder who wins nothing, pay no bill. Give the `value` where it is known."""
    if not bundle:
        return Award(bidder.name, seller=bidder.seller)
    value = bidder.valuation.value(bundle) if value is None else value
    return Award(bidder.name, (bundle,), value, ZERO if bidder.seller else bill, bidder.seller)


def ended(
    market: Market,
    awards: tuple[Award, ...],
    rounds: Sequence[Round],
    pace: Pace,
    *,
    unmet: tuple[str, ...],
    success: str,
    details: Mapping[str, Any],
    tables: tuple[Table, ...] = (),
    certificates: tuple[object, ...] = (),
) -> Outcome:
    """The outcome, at the last round's prices. With any assumption `unmet`, the auction promises nothing.

    The `tables` are in the user's terms. The `details` are not, and stand apart if that could mislead.
    """
    terms, success = market.terms, in_users_words(success, market)
    loss = "is paid {} less than it bid" if terms.lowest else "pays {} more than its value"
    overpaid = tuple(
        f"{one.name} {loss.format(show_money(terms.total(-one.surplus)))}, which the last step passed."
        for one in awards
        if one.surplus < 0 and pace.slack and not unmet
    )
    return Outcome(
        bidders=awards,
        cost=Seller(market).cost(sale_of(awards)),
        prices=rounds[-1].prices,
        rounds=rounds,
        verdict=f"The auction ends after {counted(len(rounds), 'round')}. "
        + winners_sentence(awards, market.words.bidder),
        success=success if pace.exact else f"{success.removesuffix('.')}, as nearly as the increment allows.",
        tables=tuple(replace(table, note=(table.note + stands_for(market)).strip()) for table in tables),
        details={"as_solved": details} if terms.lowest or terms.lot != 1 else details,
        warnings=unmet + pace.warnings + overpaid,
        options={"increment": pace.increment * pace.parts},
        certificates=certificates,
        assured=not unmet,
        slack=pace.slack,
    )
