"""Lahaie and Lubin's iterative Vickrey auction: one price path that ends in Vickrey payments."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from solvers.checks.buying import Mirrored
from solvers.checks.universal import PoolWelfare
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms.entry import Mechanism, Option, Options
from solvers.mechanisms.rounds import subgradient
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, START, Pace, price_ceiling, tidy_above
from solvers.mechanisms.rounds.pool import why_no_pool
from solvers.mechanisms.rounds.pool_clock import DIMINISHING, VICKREY_PROMISES, PoolAuction
from solvers.mechanisms.rounds.pool_record import (
    EnvelopeRounds,
    economy_details,
    effort_tables,
    envelope_effort,
)
from solvers.mechanisms.rounds.scope import HONOURED
from solvers.mechanisms.wording import counted, winners_sentence
from solvers.money import ZERO, show_money
from solvers.outcome import Outcome, Table

_FINE_STEPS = 100
"""The subgradient method's default step is this many times finer than the exact increment."""


def _run(market: Market, options: Options, control: Control) -> Outcome:
    auction = PoolAuction.of(market, control)
    options = {**options, "start": auction.pool.opening(options["start"])}
    pace = Pace.of(market, options, control)
    if options["method"] == "subgradient":
        return _by_subgradient(auction, options, pace)
    pace, clocks = auction.run_clocks(auction.economies, options["start"], pace)
    awards = auction.vickrey_awards(clocks)
    lines = [
        {"price": clocks.grid.price(level), "offsets": [Fraction(x, clocks.grid.scale) for x in line.offsets]}
        for level, line in sorted(clocks.lines.items())
        if level in clocks.stops.values()
    ]
    details = {
        "queries": envelope_effort(clocks).queries,
        "economies": economy_details(auction, clocks),
        "lines": lines,
    }
    rounds = EnvelopeRounds(auction, clocks)
    return auction.vickrey_outcome(awards, rounds, pace, details, effort_tables(auction, clocks))


def _by_subgradient(auction: PoolAuction, options: Options, pace: Pace) -> Outcome:
    span = max(options["start"], price_ceiling(auction.market))
    # The method is approximate at any step, so the default need not divide the values.
    step = options["increment"] or tidy_above(max(pace.exact_step, span / 50) / _FINE_STEPS)
    pace = replace(pace, increment=step)
    pace, run = pace.hold(partial(subgradient.play, auction, options["start"]), span, len(auction.economies))
    pace = replace(pace, exact_step=pace.increment)
    awards, welfare = run.awards(), PoolWelfare(auction.market, pace.control)
    terms, words, rows, errors = auction.market.terms, auction.market.words, [], []
    for index, award in enumerate(awards):
        if not award.seller and not auction.unmet:
            due = award.value - (welfare.best() - welfare.best(index)) if award.bundles else ZERO
            paid, owed = (terms.amount(award.goods, amount) for amount in (award.payment, due))
            rows.append((award.name, paid, owed, paid - owed))
            errors.append(abs(award.payment - due))
    error = max(errors, default=None)
    columns = words.bidder.capitalize(), words.pays.capitalize(), "Vickrey", "Error"
    note = "The Vickrey payment is the one that would leave the bidder with its gain under VCG."
    tables = (Table("Error", columns, tuple(rows), note),) if rows else ()
    details = {"queries": run.count * len(awards), "error": error}
    outcome = auction.vickrey_outcome(awards, subgradient.SubgradientRounds(run), pace, details, tables)
    warning = "The subgradient method is approximate; a smaller increment comes nearer, in more rounds."
    outcome = replace(outcome, warnings=(*outcome.warnings, warning), assured=False)
    if not error:
        return outcome
    verdict = (
        f"Prices settle after {counted(run.count, 'round')}. {winners_sentence(awards, words.bidder)} "
        f"Payments are within {show_money(terms.total(error))} of Vickrey's."
    )
    return replace(outcome, verdict=verdict, success="")


MECHANISM = Mechanism(
    name="iterative-vickrey",
    title="Iterative Vickrey auction",
    family="Auctions in rounds",
    rank=50,
    summary="A clock auction that asks each bidder one question a round and ends in Vickrey payments.",
    explanation=Mirrored(
        "Vickrey payments depend on what would have happened without each bidder, so the auctioneer keeps "
        "a price for the whole market and one for the market without each bidder. Each bidder is quoted "
        "only the cheapest of these for each quantity, and says how many units it wants. That one answer "
        "moves all the prices. Use it to sell identical units, or weak and strong goods under one "
        "capacity, when bidders should have no reason to hold back their demand.",
        "Vickrey payments depend on what would have happened without each {bidder}, so the auctioneer keeps "
        "a {price} for the whole market and one for the market without each {bidder}. Each is quoted only "
        "the highest of these for each quantity, and says how many units it bids for. That one answer moves "
        "all the {price}s. Use it for identical units, when {bidder}s should have no reason to hold any "
        "back.",
    ),
    assumes=DIMINISHING,
    source="Lahaie and Lubin 2025, Algorithm 1 and section 5",
    options=(
        START,
        Option(
            "method",
            "Method",
            "The primal-dual method is exact. The subgradient method is simpler and slower, and only comes "
            "near.",
            choices=(("primal-dual", "Primal-dual"), ("subgradient", "Subgradient")),
        ),
        INCREMENT,
        MAX_ROUNDS,
    ),
    prices="items",
    promises=VICKREY_PROMISES,
    honours=HONOURED,
    limits=why_no_pool,
    instead=("vcg",),
    own_words=True,
    run=_run,
)
