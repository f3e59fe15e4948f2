"""For a person in a seat: what a bid comes to before it is made, and going forward or back several rounds."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

from solvers.control import Control, Limited
from solvers.market import Bundle, Market
from solvers.market.rules import Move
from solvers.mechanisms.run import run
from solvers.mechanisms.spectrum.seats import Turn, seated, turns, with_moves
from solvers.mechanisms.spectrum.terms import spell_points
from solvers.mechanisms.wording import counted
from solvers.money import show_money


def appraisal(market: Market, turn: Turn, moves: Sequence[Move]) -> str:
    """What these bids, which the rules allow, would leave the bidder with if they all went through."""
    if turn.kind == "supplementary":
        return f"{counted(len(moves), 'sealed bid')}, beside its bids in the clock."
    wanted = {} if turn.kind == "bundle" else dict(turn.held.items())
    lines = ((move.price, good, count) for move in moves for good, count in move.quantities)
    for _, good, count in sorted(lines, key=lambda one: turn.prices[one[1]] if one[0] is None else one[0]):
        if count or turn.kind != "additions":
            wanted[good] = count
    bundle, show = Bundle(wanted.items()), partial(market.notation.show_total, exact=True)
    points = sum(good.points * bundle[good.name] for good in market.goods)
    said = ["It asks for nothing."]
    if bundle:
        cost = Fraction(sum(turn.prices[good] * count for good, count in bundle.items()))
        valuation = market.bidders[turn.bidder].valuation
        worth = f" and is worth {show(valuation.value(bundle))}" if any(valuation.amounts()) else ""
        most = "" if turn.kind == "bundle" else "at most "
        said = [f"{market.spell(bundle)} costs {most}{show(cost)}{worth}."]
    if turn.limit is not None:
        said.append(f"That takes {spell_points(points)}, and its limit is {show_money(turn.limit)}.")
    return " ".join(said)


def played_on(market: Market, mechanism: str, options: Mapping[str, object], control: Control) -> Market:
    """With every seat bidding as suggested until the rounds end. Supplementary bids are left to be made."""
    while True:
        waiting = turns(run(market, mechanism, options, Limited(control, None, quiet=True, bare=True)))
        if not (waiting and waiting[0].round):
            return market
        control.report(f"Round {waiting[0].round:,}")
        before = market
        for turn in waiting:
            market = with_moves(market, mechanism, turn, turn.suggested)
        if market == before:
            return market


def back_to(market: Market, mechanism: str, number: int) -> Market:
    """Without any seat's bids from this round on."""
    for index, bidder in enumerate(market.bidders):
        if seat := bidder.seat(mechanism):
            kept = (move for move in seat.moves if move.round is not None and move.round < number)
            market = seated(market, mechanism, index, kept)
    return market
