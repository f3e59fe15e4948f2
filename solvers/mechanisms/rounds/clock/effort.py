"""What three auctions of the same pool ask of the bidders (Lahaie and Lubin 2025, Table 2)."""

from typing import Any, NamedTuple

from solvers.mechanisms.rounds.clock.auction import Clocks
from solvers.mechanisms.rounds.clock.settlement import Sale
from solvers.outcome import Table

COMPARISON = "Rounds and queries"


class Effort(NamedTuple):
    rounds: int
    queries: int
    """Requests to one bidder for its demand at one set of prices."""


def one_path(clocks: Clocks) -> Effort:
    rounds = abs(clocks.stops[None]) + 1
    return Effort(rounds, rounds * len(clocks.bidders))


def envelope(clocks: Clocks) -> Effort:
    return Effort(clocks.count, clocks.count * len(clocks.bidders))


def all_paths(clocks: Clocks) -> Effort:
    queries = ((abs(stop) + 1) * clocks.members(economy) for economy, stop in clocks.stops.items())
    return Effort(clocks.count, sum(queries))


def effort_tables(sale: Sale, clocks: Clocks) -> tuple[Table, ...]:
    """For clocks that ran in every economy, which shows how each of the three auctions would go."""
    formats = (
        ("One path", *one_path(clocks), "Uniform"),
        ("Envelope", *envelope(clocks), "Vickrey"),
        (f"{len(clocks.stops):,} paths", *all_paths(clocks), "Vickrey"),
    )
    economies = tuple(
        (sale.economy_name(economy), clocks.dial.price(stop), abs(stop) + 1)
        for economy, stop in clocks.stops.items()
    )
    return (
        Table(
            COMPARISON,
            ("Auction", "Rounds", "Queries", "Payments"),
            formats,
            "A query asks one bidder for its demand once. One path finds only the uniform price. Vickrey "
            "payments need a path without each bidder as well, or the envelope, which serves them all with "
            "one query.",
        ),
        Table(
            "Economies",
            ("Economy", "Price", "Clears in round"),
            economies,
            "The clock price at which the units would sell to everyone, and to everyone but one bidder.",
        ),
    )


def economy_details(sale: Sale, clocks: Clocks) -> list[dict[str, Any]]:
    names = [bidder.name for bidder in sale.market.bidders]
    return [
        {
            "without": None if out is None else names[out],
            "price": clocks.dial.price(stop),
            "rounds": abs(stop) + 1,
        }
        for out, stop in clocks.stops.items()
    ]
