"""An allotted tender as an outcome: its prices, its payments and its verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from solvers.control import Control
from solvers.market import Bundle
from solvers.market.seller import Seller
from solvers.mechanisms.ledger import Ledger, Taken
from solvers.mechanisms.ledger.reasons import percent
from solvers.mechanisms.tender.allotment import TenderAllotment
from solvers.mechanisms.wording import at_prices, listed, winners_sentence
from solvers.money import ZERO, common_scale, in_proportion
from solvers.optimise.whole import Whole, products, totals
from solvers.outcome import Award, Outcome, Price


def charged(allotment: TenderAllotment, rule: str, control: Control, *, as_bid: bool) -> Outcome:
    """`rule` sets the uniform price: "stop-out", "lowest" or "highest"."""
    market, units = allotment.bids.market, allotment.allotted.units
    clearing, allotted = allotment.clearing_prices(highest=rule == "highest"), allotment.allotted
    taken = allotment.bids, units, allotted.weights, clearing, allotted.ties, allotment.rounded_up
    ledger = Ledger(market, partial(Taken, *taken))
    prices = _stop_outs(ledger) if rule == "stop-out" else clearing
    averages = [price if mean is None else mean for mean, price in zip(ledger.averages, prices, strict=True)]
    awards = tuple(_awards(allotment, averages, None if as_bid else prices))
    outcome = Outcome(
        bidders=awards,
        cost=Seller(market).goods_cost(Bundle(zip(market.names, units.sum(axis=0).tolist(), strict=True))),
        prices=tuple(map(Price, map(Bundle.of, market.names), prices)),
        certificates=(allotment.allotted,),
    )
    if control.bare:
        return outcome
    winners = winners_sentence(awards, market.words.bidder)
    return replace(
        outcome,
        verdict=" ".join([*_verdict(ledger, prices, as_bid=as_bid), winners]),
        details={"price": rule, **ledger.details(), "total": ledger.total},
        warnings=tuple(_warnings(ledger)),
    )


def _stop_outs(ledger: Ledger) -> list[Fraction]:
    """With no accepted bid it is the floor, or with no ceiling the highest price that was bid."""
    terms, scale = ledger.market.terms, ledger.taken.bids.scale
    highest = {good: terms.plain_price(good, price) for good, price in terms.open_ended.items()}
    unset = Seller(ledger.market).floors | highest
    pairs = zip(ledger.stop_outs, unset.values(), strict=True)
    return [floor if ticks is None else Fraction(ticks, scale) for ticks, floor in pairs]


def _awards(
    allotment: TenderAllotment, averages: Sequence[Fraction], prices: Sequence[Fraction] | None
) -> Iterator[Award]:
    """Non-competitive lots count as bid at the average. With no `prices`, each pays what it bid."""
    bids, units = allotment.bids, allotment.allotted.units
    market, shape = bids.market, (len(bids.market.bidders), units.shape[1])
    won, first = (totals(bids.owners, part, shape) for part in (units, units * ~bids.named))
    ticks = totals(bids.owners, np.sum(products(units, bids.values), axis=1), shape[0])
    values = _bills(np.column_stack([ticks, first]), [Fraction(1, bids.scale), *averages])
    payments = values if prices is None else _bills(won, prices)
    rows = zip(*won.T.tolist(), strict=True)
    for bidder, lots, value, payment in zip(market.bidders, rows, values, payments, strict=True):
        bundles = (Bundle(zip(market.names, lots, strict=True)),) if any(lots) else ()
        yield Award(bidder.name, bundles, value, ZERO if bidder.seller else payment, bidder.seller)


def _bills(counts: Whole, prices: Sequence[Fraction]) -> list[Fraction]:
    """What each row of counts comes to."""
    scale, ticks = common_scale(prices), np.array(in_proportion(*prices), dtype=object)
    return [Fraction(bill, scale) for bill in (counts.astype(object) @ ticks).tolist()]


def _verdict(ledger: Ledger, prices: Sequence[Fraction], *, as_bid: bool) -> Iterator[str]:
    market, total = ledger.market, ledger.total
    if not total["allotted"]:
        return
    amount = market.notation.show_quantity
    how = _as_bid(ledger) if as_bid else at_prices(market, prices)
    text = f"The tender allots {amount(total['allotted'])} of {amount(total['bid'])} bid"
    yield f"{text}, {how}." if how else f"{text}."
    first = ledger.statistics[0]
    if len(prices) == 1 and (first["scaled"] or 100) < 100:
        stop_out = market.notation.show_price(first["stop_out"])
        yield f"Bids at {stop_out} are scaled to {percent(first['scaled'] / 100)}."
    gaps = {one["good"]: ledger.offered.get(one["good"], 0) - one["allotted"] for one in ledger.statistics}
    if short := {good: amount(gap) for good, gap in gaps.items() if gap > 0}:
        each = listed([f"{good} by {gap}" for good, gap in short.items()], 3)
        by = f": {each}" if prices[1:] else f" by {short[first['good']]}"
        yield f"It falls short of the {market.words.supply}{by}."


def _as_bid(ledger: Ledger) -> str:
    """With the stop-outs of several goods. That of one stands among the totals."""
    market, own = ledger.market, f"each bid at its own {ledger.market.words.price}"
    if not market.goods[1:] or None in ledger.stop_outs or not (at := at_prices(market, _stop_outs(ledger))):
        return own
    return f"{own}, {'up' if market.stated.lowest_wins else 'down'} to {at.removeprefix('at ')}"


def _warnings(ledger: Ledger) -> Iterator[str]:
    for entry in ledger.statistics:
        if entry["allotted"] and entry["stop_out"] is None:
            which = f" for {entry['good']}" * (not ledger.market.unnamed)
            yield (
                f"No competitive bid{which} is accepted and there is no ceiling, so nothing "
                f"sets the {ledger.market.words.price}. The highest that was bid stands in, or 0 if none was."
            )
