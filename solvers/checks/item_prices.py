"""Whether one price per good clears the market (Fichtl 2023, Definition 2.3.1, with the seller's costs)."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from solvers.checks.buying import Mirrored
from solvers.checks.feasibility import verdict
from solvers.control import Control
from solvers.market import Bidder, Bundle, Market
from solvers.market.caps import demand_within, limits_of
from solvers.market.languages.base import Prices
from solvers.market.seller import Seller
from solvers.money import ZERO, show_money
from solvers.outcome import Award, Check

PAID_CLAIM = Mirrored(
    "Winners pay the prices, and no price is below cost",
    "Winners are paid the {price}s, and none is above its ceiling",
)
BIDDERS_CLAIM = Mirrored(
    "No bidder would rather buy something else", "No {bidder} would rather win something else"
)
SELLER_CLAIM = Mirrored(
    "The seller would not rather sell something else", "The {seller} would not rather accept something else"
)
LOWEST_CLAIM = Mirrored("No lower prices clear the market", "No higher {price}s clear the market")
LEAST_REVENUE_CLAIM = Mirrored(
    "No clearing prices give the seller less", "No clearing {price}s cost the {seller} more"
)
MOST_REVENUE_CLAIM = Mirrored(
    "No clearing prices give the seller more", "No clearing {price}s cost the {seller} less"
)


def item_equilibrium(
    market: Market,
    awards: Sequence[Award],
    prices: Prices,
    control: Control | None = None,
    slack: Fraction = ZERO,
) -> tuple[Check, ...]:
    """With `feasible`, these also prove the allocation efficient (the first welfare theorem)."""
    sold, within = Bundle.total(award.goods for award in awards), to_within(slack)
    return (
        item_prices_paid(market, awards, prices),
        verdict(BIDDERS_CLAIM, _bidders_fault(market, awards, prices, control or Control(), slack), within),
        verdict(SELLER_CLAIM, seller_fault(market, sold, prices, slack), within),
    )


def to_within(slack: Fraction) -> str:
    return f"To within {show_money(slack)} a unit, as the increment allows." if slack else ""


def item_prices_paid(market: Market, awards: Sequence[Award], prices: Prices) -> Check:
    floors = {Bundle.of(good): floor for good, floor in Seller(market).floors.items()}
    posted = {Bundle.of(good): price for good, price in prices.items()}
    return prices_paid(market, awards, [award.goods.price(prices) for award in awards], posted, floors)


def prices_paid(
    market: Market,
    awards: Sequence[Award],
    bills: Sequence[Fraction],
    prices: Mapping[Bundle, Fraction],
    floors: Mapping[Bundle, Fraction],
    slack: Fraction = ZERO,
) -> Check:
    faults = [
        f"{award.name} pays {show_money(award.payment)} for goods priced at {show_money(bill)}."
        for award, bill in zip(awards, bills, strict=True)
        if not award.seller and abs(award.payment - bill) > slack * award.goods.size
    ]
    faults += [
        f"{market.spell(bundle)} is priced at {show_money(prices[bundle])} and costs {show_money(floor)}."
        for bundle, floor in floors.items()
        if prices[bundle] < floor
    ]
    return verdict(PAID_CLAIM, faults[0] if faults else None)


def regret(market: Market, name: str, gain: Fraction, better: Sequence[Bundle], best: Fraction) -> str:
    choice = " and ".join(map(market.spell, better)) or "nothing"
    return f"{name} gains {show_money(gain)}, and would gain {show_money(best)} by buying {choice}."


def best_gain(market: Market, bidder: Bidder, prices: Prices) -> Fraction:
    """Its indirect utility, within its caps."""
    if not limits_of(market, bidder):
        return bidder.valuation.surplus(prices, market.supply)
    bundle, value = demand_within(market, bidder, prices)
    return value - bundle.price(prices)


def _bidders_fault(
    market: Market, awards: Sequence[Award], prices: Prices, control: Control, slack: Fraction
) -> str | None:
    for bidder, award in zip(market.bidders, awards, strict=True):
        control.check()
        bundle, value = demand_within(market, bidder, prices)
        best, gain = value - bundle.price(prices), award.value - award.goods.price(prices)
        if best - gain > slack * max(award.goods.size, bundle.size):
            return regret(market, bidder.name, gain, [bundle], best)
    return None


def seller_fault(market: Market, sold: Bundle, prices: Prices, slack: Fraction = ZERO) -> str | None:
    seller = Seller(market)
    return shortfall(
        sold.price(prices) - seller.goods_cost(sold), seller.best_profit(prices), slack * seller.room
    )


def shortfall(profit: Fraction, best: Fraction, allowed: Fraction = ZERO) -> str | None:
    return (
        None
        if best - profit <= allowed
        else f"She makes {show_money(profit)}, and could make {show_money(best)}."
    )
