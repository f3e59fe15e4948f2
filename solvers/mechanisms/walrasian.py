"""One price per good (Fichtl 2023, chapter 2), for any mix of bid languages."""

from dataclasses import replace

from solvers.checks.conditions import Buyer, extreme_revenue
from solvers.checks.efficiency import efficient as most_welfare
from solvers.checks.feasibility import feasible
from solvers.checks.fractional import fractions_do_better
from solvers.checks.item_prices import item_equilibrium
from solvers.control import Control, Stopped
from solvers.market import Bundle, Market
from solvers.mechanisms import product_mix
from solvers.mechanisms.clearing.buyers import buyer_name, buyers_of
from solvers.mechanisms.clearing.division import best_fractions
from solvers.mechanisms.clearing.items import item_conditions
from solvers.mechanisms.clearing.price_set import NoPrices, PriceSet
from solvers.mechanisms.clearing.ranges import RANGES, with_ranges
from solvers.mechanisms.entry import PRICES, Mechanism, Options, needs_package_prices, not_linear_in_money
from solvers.mechanisms.unfinished import stopped_outcome
from solvers.mechanisms.wording import winners_sentence
from solvers.money import show_money
from solvers.outcome import Award, Outcome, Price, Table
from solvers.welfare import Allocation, efficient

MOST_RANGES_UNASKED = 64


def run(market: Market, options: Options, control: Control) -> Outcome:
    if product_mix.suits(market):
        return product_mix.MECHANISM.run(market, {"prices": options["prices"], "algorithm": "auto"}, control)
    allocation = efficient(market, control)
    if not allocation.optimal:
        return stopped_outcome(market, allocation)
    try:
        return _priced(market, allocation, options, control)
    except Stopped:
        return stopped_outcome(market, allocation)


def _priced(market: Market, allocation: Allocation, options: Options, control: Control) -> Outcome:
    control.report("Finding prices")
    buyers, highest = buyers_of(market, allocation), options["prices"] == "highest"
    conditions = item_conditions(market, allocation, buyers, control)
    price_set = PriceSet(conditions, control)
    awards = tuple(
        replace(award, bundles=(award.goods,)) if award.bundles else award for award in allocation.awards
    )
    sold = Bundle.total(award.goods for award in awards if not award.seller)
    try:
        amounts, proof = price_set.select(
            {market.order[good]: units for good, units in sold.items()}, highest=highest
        )
    except NoPrices:
        return _unpriced(market, awards, allocation, buyers, control)
    prices, posted = (
        tuple(map(Price, conditions.bundles, amounts)),
        dict(zip(market.names, amounts, strict=True)),
    )
    awards = tuple(
        award if award.seller else replace(award, payment=award.goods.price(posted)) for award in awards
    )
    control.report("Checking the result")
    checks = (
        feasible(market, awards, allocation.cost),
        *item_equilibrium(market, awards, posted, control),
        extreme_revenue(market, awards, buyers, proof, highest=highest, by_item=True),
    )
    verdict = f"The market clears. {winners_sentence(awards)}"
    outcome = Outcome(bidders=awards, cost=allocation.cost, prices=prices, checks=checks, verdict=verdict)
    wanted = options["ranges"] or price_set.lattice or len(prices) <= MOST_RANGES_UNASKED
    return with_ranges(outcome, price_set) if wanted else outcome


def _unpriced(
    market: Market, awards: tuple[Award, ...], allocation: Allocation, buyers: list[Buyer], control: Control
) -> Outcome:
    relaxation, shares = best_fractions(market, buyers, control)
    gap = relaxation - allocation.welfare
    rows = tuple(
        (buyer_name(market, buyer), buyer.holds, fraction, buyer.value(market, buyer.holds))
        for buyer, fraction in shares
    )
    note = (
        f"These shares fit the supply and give welfare {show_money(relaxation)}, which is {show_money(gap)} "
        "more than whole goods can (the integrality gap). At clearing prices everyone would already have "
        "their best choice, and no sharing could do better."
    )
    return Outcome(
        status="no-equilibrium",
        bidders=awards,
        cost=allocation.cost,
        checks=(
            feasible(market, awards, allocation.cost),
            most_welfare(market, awards, allocation.bound),
            fractions_do_better(market, awards, shares),
        ),
        verdict=(
            "No prices on single goods clear this market: at any prices, someone would rather trade "
            "differently. The allocation shown is the best one."
        ),
        tables=(
            Table(
                "A division that beats every allocation", ("Bidder", "Bundle", "Share", "Value"), rows, note
            ),
        ),
        details={
            "relaxation": relaxation,
            "gap": gap,
            "fractional": [dict(zip(("name", "bundle", "share", "value"), row, strict=True)) for row in rows],
        },
    )


MECHANISM = Mechanism(
    name="walrasian",
    title="Item prices (Walrasian)",
    family="Clearing prices",
    rank=2,
    summary="One price for each good that clears the market, or proof that there is none.",
    explanation=(
        "Each good has one price, and a bundle costs the sum of its goods. The prices clear the market when "
        "every bidder wins what it would choose at them and the seller sells what earns her most. Such "
        "prices always exist when bidders see the goods as substitutes. When goods are worth more together "
        "there may be none; it then shows a way of dividing the goods that beats every real allocation, "
        "which is the proof."
    ),
    source="Fichtl 2023, Algorithms for Computing Equilibria in Auctions, chapter 2",
    options=(PRICES, RANGES),
    why_not=lambda market: not_linear_in_money(market) or needs_package_prices(market),
    run=run,
)
