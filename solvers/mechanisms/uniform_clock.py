"""The uniform-price clock auction, alone or once for every economy (Lahaie and Lubin 2025, section 6.2)."""

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms.entry import Mechanism, Option, Options
from solvers.mechanisms.rounds.ending import ended
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, START, Pace
from solvers.mechanisms.rounds.pool import why_no_pool
from solvers.mechanisms.rounds.pool_clock import DIMINISHING, VICKREY_PROMISES, PoolAuction
from solvers.mechanisms.rounds.pool_record import (
    ClockRounds,
    ParallelRounds,
    all_paths,
    economy_details,
    effort_tables,
    one_path,
)
from solvers.mechanisms.rounds.scope import HONOURED
from solvers.outcome import Outcome

_UNIFORM_PROMISES = (promises.item_prices, promises.efficient, promises.individually_rational)
_SUCCESS = Mirrored(
    "All pay the same prices, which clear the market.",
    "All are paid the same {price}s, which clear the market.",
)


def _run(market: Market, options: Options, control: Control) -> Outcome:
    auction = PoolAuction.of(market, control)
    options = {**options, "start": auction.pool.opening(options["start"])}
    pace = Pace.of(market, options, control)
    if options["paths"] == "all":
        pace, clocks = auction.run_clocks(auction.economies, options["start"], pace)
        details = {"queries": all_paths(clocks).queries, "economies": economy_details(auction, clocks)}
        awards, rounds = auction.vickrey_awards(clocks), ParallelRounds(auction, clocks)
        return auction.vickrey_outcome(awards, rounds, pace, details, effort_tables(auction, clocks))
    pace, clocks = auction.run_clocks([None], options["start"], pace)
    sizes, clock = auction.final_sizes(clocks), clocks.grid.price(clocks.stops[None])
    return ended(
        market,
        auction.awards(sizes, [size * clock for size in sizes]),
        ClockRounds(auction, clocks),
        pace,
        unmet=auction.unmet,
        success=_SUCCESS,
        details={"queries": one_path(clocks).queries},
    )


MECHANISM = Mechanism(
    name="uniform-clock",
    title="Uniform-price clock",
    family="Auctions in rounds",
    rank=60,
    summary=Mirrored(
        "One price moves until bidders want just the units on offer, and every unit sells at that price.",
        "One {price} moves until the bids just meet the {supply}, and every unit gets that {price}.",
    ),
    explanation=Mirrored(
        "The auctioneer names a price and bidders say how many units they want. The price rises while they "
        "want too many, and falls while they want too few. It is the simplest auction of many units, but a "
        "large bidder can gain by asking for less than it wants. With a path for every economy, the "
        "auction is also run without each bidder in turn, which gives Vickrey payments at the cost of many "
        "more questions.",
        "The auctioneer names a {price} and {bidder}s say how many units they bid for. It falls while they "
        "bid for too many, and rises while they bid for too few. It is the simplest auction of many units, "
        "but a large {bidder} can gain by holding some back. With a path for every economy, the auction is "
        "also run without each {bidder} in turn, which gives Vickrey payments at the cost of many more "
        "questions.",
    ),
    assumes=DIMINISHING,
    source="Lahaie and Lubin 2025, section 6.2",
    options=(
        START,
        Option(
            "paths",
            "Paths",
            "One path ends in a uniform price. A further path without each bidder gives Vickrey payments.",
            choices=(("one", "One"), ("all", "One per economy")),
        ),
        INCREMENT,
        MAX_ROUNDS,
    ),
    prices="items",
    promises=lambda options: VICKREY_PROMISES if options["paths"] == "all" else _UNIFORM_PROMISES,
    honours=HONOURED,
    limits=why_no_pool,
    instead=("tatonnement",),
    own_words=True,
    run=_run,
)
