"""Whether one price per package clears the market (Finster 2025, section 2.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import starmap

from solvers.checks.buying import Mirrored
from solvers.checks.enumeration import Enumeration, TooManySteps
from solvers.checks.feasibility import cap_fault, verdict
from solvers.checks.item_prices import BIDDERS_CLAIM, SELLER_CLAIM, prices_paid, regret, shortfall, to_within
from solvers.control import Control
from solvers.market import NOTHING, Bidder, Bundle, Market
from solvers.market.offer import bundle_count
from solvers.market.package_conversion import bundle_values
from solvers.market.seller import Seller
from solvers.money import ZERO
from solvers.optimise.solver import Infeasible, Solver
from solvers.outcome import Award, Check, sale_of

PackagePrices = Mapping[Bundle, Fraction]


def package_equilibrium(
    market: Market,
    awards: Sequence[Award],
    prices: PackagePrices,
    control: Control | None = None,
    slack: Fraction = ZERO,
) -> tuple[Check, ...]:
    """The packages on offer are those priced. With `feasible`, these also prove the allocation efficient."""
    control = control or Control()
    for bundle in sale_of(awards):
        if bundle not in prices:
            claim = Mirrored("Everything sold has a price", "Everything accepted has a {price}")
            return (verdict(claim, f"{market.spell(bundle)} has none."),)
    seller = Seller(market)
    bills = [sum((prices[bundle] for bundle in award.bundles), ZERO) for award in awards]
    floors = {package: seller.stand_alone_cost(package) for package in prices}
    within = {package: price for package, price in prices.items() if package <= market.supply}
    profit = sum(bills, -seller.cost(sale_of(awards)))
    return (
        prices_paid(market, awards, bills, prices, floors, slack),
        verdict(
            BIDDERS_CLAIM, _bidders_fault(market, awards, bills, within, control, slack), to_within(slack)
        ),
        _seller_content(market, profit, within, control, slack),
    )


def _bidders_fault(
    market: Market,
    awards: Sequence[Award],
    bills: Sequence[Fraction],
    prices: PackagePrices,
    control: Control,
    slack: Fraction,
) -> str | None:
    by_price = sorted(prices, key=prices.__getitem__)

    @cache
    def with_units(good: str, units: int) -> list[Bundle]:
        return [package for package in by_price if package[good] >= units]

    @cache
    def cheapest_holding(bundle: Bundle) -> Bundle | None:
        candidates = min(starmap(with_units, bundle.items()), key=len, default=by_price)
        return next((package for package in candidates if bundle <= package), None)

    def cheapest_allowed(bidder: Bidder, bundle: Bundle) -> Bundle | None:
        if not (cheapest := cheapest_holding(bundle)) or not cap_fault(market, bidder, cheapest):
            return cheapest
        return next((one for one in by_price if bundle <= one and not cap_fault(market, bidder, one)), None)

    for bidder, award, bill in zip(market.bidders, awards, bills, strict=True):
        control.check()
        bids = bidder.valuation
        menus: list[list[tuple[Bundle | None, Fraction]]]
        if bids.agents is not None:
            menus = [
                [(cheapest_allowed(bidder, bid.bundle), bid.value) for bid in agent] for agent in bids.agents
            ]
        elif len(prices) == bundle_count(market.supply):
            menus = [list(bundle_values(bids, market.supply, control).items())]
        else:
            menus = [[(package, bids.value(package)) for package in prices]]
        best, better = ZERO, list[Bundle]()
        for menu in menus:
            gains = [
                (value - prices[package], package)
                for package, value in menu
                if package and not cap_fault(market, bidder, package)
            ]
            gain, package = max([(ZERO, NOTHING), *gains], key=lambda choice: choice[0])
            best, better = best + gain, [*better, package] if package else better
        if best - (award.value - bill) > slack * max(award.goods.size, Bundle.total(better).size):
            return regret(market, bidder.name, award.value - bill, better, best)
    return None


def _seller_content(
    market: Market, profit: Fraction, prices: PackagePrices, control: Control, slack: Fraction
) -> Check:
    evidence, seller = Mirrored("Every sale was tried.", "Every choice was tried."), Seller(market)
    try:
        best = Enumeration(replace(market, bidders=()), prices.values()).best_profit(prices)
    except TooManySteps:
        try:
            best = Solver(seller.sale_program(prices)[0], control).solve(above=profit).objective
        except Infeasible:
            best = profit
        evidence = Mirrored(
            "Her best sale was found afresh, with a model of its own.",
            "Its best choice was found afresh, with a model of its own.",
        )
    return verdict(SELLER_CLAIM, shortfall(profit, best, slack * seller.room), to_within(slack) or evidence)
