"""The registry's entry."""

from dataclasses import replace
from functools import partial

from solvers.control import Control
from solvers.market import Market
from solvers.market.offer import MAX_BUNDLES, bundle_count
from solvers.mechanisms.entry import Mechanism, Options, needs_package_prices, not_linear_in_money
from solvers.mechanisms.kelso_crawford.auction import play, settled
from solvers.mechanisms.kelso_crawford.parties import must_weigh_every_bundle
from solvers.mechanisms.kelso_crawford.record import ContestRounds
from solvers.mechanisms.rounds.assumptions import not_substitutes
from solvers.mechanisms.rounds.item_outcome import item_outcome
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, Pace, price_ceiling, tidy_above
from solvers.outcome import Outcome

MOST_UNITS = 100


def _why_not(market: Market) -> str | None:
    if reason := not_linear_in_money(market) or needs_package_prices(market):
        return reason
    if market.supply.size > MOST_UNITS:
        return f"Bidders take units from one another, which is too slow past {MOST_UNITS}; use tatonnement."
    for bidder in market.bidders:
        if must_weigh_every_bundle(bidder.valuation) and bundle_count(market.supply) > MAX_BUNDLES:
            return (
                f"{bidder.name} would have to weigh more than {MAX_BUNDLES:,} bundles a round; use "
                "tatonnement."
            )
    return None


def _with_fine_bids(stated: Pace, goods: int) -> Pace:
    """An increment that divides all values promises an exact result, which takes bids in parts of it.

    Every good can end one bid out, and rounding needs a threshold that is clear of them all.
    """
    needed = (goods + 2) * stated.increment / stated.exact_step
    if not stated.exact or needed <= 1:
        return stated
    parts = int(tidy_above(needed))
    return replace(stated, increment=stated.increment / parts, parts=parts)


def _run(market: Market, options: Options, control: Control) -> Outcome:
    stated = Pace.of(market, options, control)
    pace = _with_fine_bids(stated, len(market.goods))
    contest = pace.hold(partial(play, market), price_ceiling(market), market.supply.size + 1)
    levels = zip(market.goods, contest.rounds[-1].levels, strict=True)
    prices = [good.cost.first + (level - 1) * pace.increment for good, level in levels]
    if stated.exact:
        prices = settled(prices, pace.exact_step, pace.increment)
    final = [max(price, good.cost.first) for price, good in zip(prices, market.goods, strict=True)]
    rounds = ContestRounds(market, contest, final)
    return item_outcome(
        market,
        rounds.wanted(-1),
        rounds,
        control,
        increment=stated.increment,
        success="The final prices clear the market.",
        details={"queries": contest.queries, "bid_step": pace.increment},
        warnings=not_substitutes(market, control) + stated.warnings,
    )


MECHANISM = Mechanism(
    name="kelso-crawford",
    title="Kelso–Crawford auction",
    family="Auctions in rounds",
    rank=40,
    summary="Bidders take turns to outbid one another on single goods, until nobody wants to bid again.",
    explanation=(
        "All goods are on sale at once. In its turn a bidder keeps what it holds, and may take more from "
        "the others by bidding a small step above the standing price. It is the model of the simultaneous "
        "ascending auctions used for spectrum. A bid cannot be withdrawn, so a bidder who needs two goods "
        "together may be left paying for one of them."
    ),
    assumes="Bidders see all units as substitutes.",
    source="Kelso and Crawford 1982, as in Fichtl 2023, section 2.5",
    options=(INCREMENT, MAX_ROUNDS),
    why_not=_why_not,
    run=_run,
)
