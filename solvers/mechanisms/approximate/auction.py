"""Run the process, settle what it leaves open, and tell the story."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solvers.checks.feasibility import verdict
from solvers.checks.properties import participants
from solvers.control import Control, Stopped
from solvers.errors import NotApplicable
from solvers.market import Bundle, Market
from solvers.market.languages import Reports
from solvers.market.seller import Seller
from solvers.mechanisms.approximate import checks
from solvers.mechanisms.approximate.parties import Chooser, Option, Pair, Supplier, choosers, whole
from solvers.mechanisms.approximate.process import Stage, ascend
from solvers.mechanisms.approximate.search import Corners, as_prices, assignment
from solvers.mechanisms.approximate.story import Narrator
from solvers.mechanisms.entry import Options
from solvers.mechanisms.wording import winners_sentence
from solvers.money import ZERO
from solvers.outcome import Award, Check, Outcome, Round, Table

MOST_CHECKED = 20_000_000
MOST_SEARCHED = 2_000_000_000
"""Utilities compared, to confirm that prices are the lowest, and to find some where the process fails."""
_MOST_CONFIRMED = 60_000
_MOST_WARNINGS = 5
_VALUE = (
    "A bidder who gives reports has no fixed value: the value shown is its first report for what it wins."
)


def run(market: Market, options: Options, control: Control) -> Outcome:
    bidders, seller, narrator = choosers(market, control), Supplier(market), Narrator(market)
    faults = dict(_complements(market, control))
    rounds: list[Round] = []
    nobody = tuple(Award(bidder.name, seller=bidder.seller) for bidder in market.bidders)
    try:
        for stage in ascend(bidders, seller, control):
            rounds.append(narrator.round(stage))
        outcome = _settle(
            market, bidders, seller, stage, rounds, control, substitutes=not faults
        ) or _no_equilibrium(market, Corners(bidders, seller), nobody, control)
    except Stopped:
        words = f"Stopped after {len(rounds):,} rounds, before the market cleared."
        outcome = Outcome(status="stopped", bidders=nobody, verdict=words, details={"bound": None})
    test = tuple(
        (one.name, "no" if one.name in faults else "yes", faults.get(one.name)) for one in market.bidders
    )
    warnings = [f"{name} does not see the goods as substitutes. {reason}" for name, reason in faults.items()]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS - 1 :] = [f"Nor do {len(warnings) - _MOST_WARNINGS + 1:,} more bidders."]
    note = "If all see the goods as substitutes, the rounds end at the lowest prices that clear the market."
    return replace(
        outcome,
        rounds=tuple(rounds),
        tables=(Table("Substitutes", ("Bidder", "Substitutes", "Why not"), test, note),),
        details={
            **outcome.details,
            "complements": list(faults),
            "queries": len(market.bidders) * len(rounds),
        },
        warnings=tuple(warnings),
    )


def _complements(market: Market, control: Control) -> Iterator[tuple[str, str]]:
    """The bidders who fail the substitutes test, each with the reason."""
    for bidder in market.bidders:
        if not isinstance(bids := bidder.valuation, Reports):
            for _, profile in participants(replace(market, bidders=(bidder,)), control):
                if profile.strong_substitutes.holds is False:
                    yield bidder.name, profile.strong_substitutes.detail
        elif len(market.supply) == 2 and (reason := bids.complements()):
            yield bidder.name, f"It {reason}."


def _settle(
    market: Market,
    bidders: Sequence[Chooser],
    seller: Supplier,
    last: Stage,
    rounds: list[Round],
    control: Control,
    *,
    substitutes: bool,
) -> Outcome | None:
    """The equilibrium, if there is one. If the process ended elsewhere, one more round leads to it."""
    prices = last.prices
    chosen = assignment(bidders, seller, prices)
    corners = Corners(bidders, seller, None if chosen is None else prices)
    if chosen is None:
        if corners.work > MOST_SEARCHED:
            raise NotApplicable(
                "the rounds ended where the market does not clear, as they can without substitutes, and "
                "there are too many bidders to search all other prices"
            )
        control.report("Searching for prices that clear the market")
        if not (found := corners.clearing(control)):
            rounds[-1] = Narrator(market).round(last, clears=False)
            return None
    else:
        found = corners.clearing(control) if corners.work <= MOST_CHECKED else []
    if chosen is None or (not substitutes and found and found[0] != prices):
        rounds[-1] = Narrator(market).round(last, clears=chosen is not None)
        prices, at = found[0], whole(*found[0], 1)
        rounds.append(Narrator(market).searched(prices, [bidder.demand(at) for bidder in bidders]))
        chosen = assignment(bidders, seller, prices)
    assert chosen is not None
    posted = dict(zip(market.names, prices, strict=True))
    awards = _awards(market, bidders, chosen, prices)
    cost = Seller(market).goods_cost(Bundle.total(option.bundle for option in chosen))
    return Outcome(
        bidders=awards,
        cost=cost,
        prices=rounds[-1].prices,
        checks=(*checks.equilibrium(market, awards, cost, posted), _lowest(market, found, prices)),
        verdict=f"The market clears at {Narrator(market).at(prices)}. {winners_sentence(awards)} {_VALUE}",
        details={"searched": prices != last.prices},
    )


def _lowest(market: Market, clearing: Sequence[Pair], prices: Pair) -> Check:
    if not clearing:
        return Check(
            checks.LOWEST_CLAIM, None, "Too many bidders to try every corner of their lines of indifference."
        )
    lower = [
        other for other in clearing if other != prices and other[0] <= prices[0] and other[1] <= prices[1]
    ]
    fault = f"It also clears at {Narrator(market).at(lower[0])}." if lower else None
    return verdict(checks.LOWEST_CLAIM, fault, "Every lower corner of the lines of indifference was tried.")


def _awards(
    market: Market, bidders: Sequence[Chooser], chosen: Sequence[Option], prices: Pair
) -> tuple[Award, ...]:
    won: list[list[Option]] = [[] for _ in market.bidders]
    for chooser, option in zip(bidders, chosen, strict=True):
        won[chooser.bidder].append(option)
    awards = []
    for bidder, options in zip(market.bidders, won, strict=True):
        goods, value = Bundle.total(one.bundle for one in options), sum((one.value for one in options), ZERO)
        payment = ZERO if bidder.seller else goods.price(dict(zip(market.names, prices, strict=True)))
        awards.append(Award(bidder.name, (goods,) if goods else (), value, payment, bidder.seller))
    return tuple(awards)


def _no_equilibrium(market: Market, corners: Corners, nobody: tuple[Award, ...], control: Control) -> Outcome:
    details: dict[str, object] = {"proof": "no corner of the lines of indifference clears the market"}
    if market.languages == {"reports"} and corners.work <= _MOST_CONFIRMED:
        points = sorted({as_prices(point) for batch in corners.points(control) for point in batch.tolist()})
        check, details["corners"] = checks.none_clears(market, points, control), points
    else:
        check = Check(
            checks.NONE_CLAIM, None, "The search was exact, but is too large to confirm a second way."
        )
    return Outcome(
        status="no-equilibrium",
        bidders=nobody,
        checks=(check,),
        verdict=(
            "No prices clear the market. Wherever they stand, bidders want more than is on offer, or a good "
            "that the seller wants to sell is left over."
        ),
        details=details,
    )
