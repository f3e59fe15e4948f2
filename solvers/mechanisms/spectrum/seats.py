"""Bidding in person. A seat's bids are part of the market, so solving it again replays the auction."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from solvers.errors import InputError
from solvers.market import Bundle, Market
from solvers.market.rules import Move, Seat
from solvers.market.scenarios import open_scenario, switch_scenario
from solvers.market.tuples import put
from solvers.optimise.program import Exact
from solvers.outcome import Outcome

_CLAIM = 9

Kind = Literal["bundle", "changes", "additions", "supplementary"]
Bounds = Callable[[Bundle, Sequence[Move]], tuple[Exact, Exact | None]]


@dataclass(frozen=True, kw_only=True)
class Turn:
    """A seated bidder for whom an auction waits."""

    bidder: int
    round: int | None
    """From 1. None for the supplementary round."""
    kind: Kind
    """What it bids: one bundle; changes of quantity at prices; more lots; or amounts for bundles."""
    prices: Mapping[str, Fraction]
    posted: Mapping[str, Fraction]
    """Where the price of a change may start. For the other kinds, the same as `prices`."""
    held: Bundle
    """Its last demand, or its standing bids."""
    limit: Exact | None
    """In points."""
    rules: tuple[str, ...]
    """What it may bid, in sentences."""
    suggested: tuple[Move, ...]
    """What a simulated bidder would bid here."""
    refused: str = ""
    """Why the bids recorded for this round do not stand, if there are any."""
    read: Callable[[Sequence[Move]], object] = field(repr=False, compare=False)
    bounds: Bounds | None = field(default=None, repr=False, compare=False)
    """In the supplementary round: the least and the most for a bundle, beside these other bids."""

    def refusal(self, moves: Sequence[Move]) -> str | None:
        """Why the rules do not allow these bids. None if they do."""
        try:
            self.read(moves)
        except InputError as error:
            return self.sentence(error)
        return None

    @staticmethod
    def sentence(refusal: InputError) -> str:
        return f"The rules do not allow it: {refusal}."

    def summary(self, name: str) -> dict[str, Any]:
        keys = ("round", "kind", "prices", "posted", "held", "limit", "rules", "refused")
        return {"bidder": name, **{key: getattr(self, key) for key in keys}}


def turns(outcome: Outcome) -> tuple[Turn, ...]:
    """The bidders for whom the auction waits. None once it has ended."""
    return tuple(one for one in outcome.certificates if isinstance(one, Turn))


def claim(mechanism: str) -> Callable[[Market], int]:
    """A market with seats in an auction is, above all, a market for that auction."""
    return lambda market: _CLAIM * any(bidder.seat(mechanism) for bidder in market.bidders)


def with_mechanism(market: Market, mechanism: str, options: Mapping[str, str]) -> Market:
    """With these as the project's own. Seats keep their options, so a return to their auction finds them."""
    if mechanism != market.workspace.mechanism:
        options = market.seat_options(mechanism) | dict(options)
    kept = tuple(options.items())
    if any(bidder.seat(mechanism) for bidder in market.bidders):

        def noted(seat: Seat) -> Seat:
            return replace(seat, options=kept) if seat.mechanism == mechanism else seat

        bidders = (replace(one, seats=tuple(map(noted, one.seats))) for one in market.bidders)
        market = replace(market, bidders=tuple(bidders))
    return replace(market, workspace=replace(market.workspace, mechanism=mechanism, options=kept))


def take_seat(market: Market, mechanism: str, bidder: int) -> Market:
    """From now on the auction waits for this bidder's bids, starting with its first round."""
    return market if market.bidders[bidder].seat(mechanism) else seated(market, mechanism, bidder, ())


def leave_seat(market: Market, mechanism: str, bidder: int) -> Market:
    """The bidder is simulated again, and its recorded bids are gone."""
    one = market.bidders[bidder]
    seats = tuple(seat for seat in one.seats if seat.mechanism != mechanism)
    return replace(market, bidders=put(market.bidders, bidder, replace(one, seats=seats)))


def leave_seats(project: Market, mechanism: str, scenarios: Iterable[str]) -> Market:
    """With the seated bidders simulated again in these scenarios, if they have values to bid by."""
    opened = open_scenario(project)
    for name in scenarios:
        project = switch_scenario(project, name)
        for index, bidder in enumerate(project.bidders):
            if bidder.seat(mechanism) and not bidder.only_recorded:
                project = leave_seat(project, mechanism, index)
    return switch_scenario(project, opened)


def seated(market: Market, mechanism: str, bidder: int, moves: Iterable[Move]) -> Market:
    """With these as all of the bidder's recorded bids."""
    one = leave_seat(market, mechanism, bidder).bidders[bidder]
    own = market.workspace
    options = own.options if own.mechanism == mechanism else tuple(market.seat_options(mechanism).items())
    seat = market.bidders[bidder].seat(mechanism) or Seat(mechanism, options=options)
    seat = replace(seat, moves=tuple(moves))
    return replace(market, bidders=put(market.bidders, bidder, replace(one, seats=(*one.seats, seat))))


def with_moves(market: Market, mechanism: str, turn: Turn, moves: Iterable[Move]) -> Market:
    """With the bidder's answer to its turn; no moves at all are a pass. Its moves in later rounds stay."""
    seat = market.bidders[turn.bidder].seat(mechanism) or Seat(mechanism)
    made = [replace(move, round=turn.round) for move in moves] or [Move(turn.round)]
    others = (move for move in seat.moves if move.round != turn.round)
    return seated(market, mechanism, turn.bidder, sorted((*others, *made), key=_stage))


def take_back(market: Market, mechanism: str) -> Market:
    """Without the last round in which any seat has bids."""
    seats = {at: seat for at, bidder in enumerate(market.bidders) if (seat := bidder.seat(mechanism))}
    last = max((_stage(move) for seat in seats.values() for move in seat.moves), default=None)
    for bidder, seat in seats.items():
        market = seated(market, mechanism, bidder, (move for move in seat.moves if _stage(move) != last))
    return market


def _stage(move: Move) -> tuple[bool, int]:
    return move.round is None, move.round or 0
