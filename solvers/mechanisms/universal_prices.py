"""Universal equilibrium prices by linear programming (Lahaie and Lubin 2025, section 3 and Appendix B).

They clear the market, and the market without any one bidder. For a pool of units each bidder's price is the
lower envelope of one line for each of its economies. In any other market every bundle has a personal price.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from solvers.checks.buying import Mirrored
from solvers.checks.optimum import Optimum
from solvers.checks.universal import EconomyLine, Gains, Pooled, universal_prices
from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.caps import limits_of
from solvers.market.offer import too_many_bundles
from solvers.market.seller import Seller
from solvers.mechanisms.allotment import Allotment, allot_then
from solvers.mechanisms.entry import Mechanism, Option, Options
from solvers.mechanisms.features import COST_GRAPH
from solvers.mechanisms.rounds.pool import why_no_pool
from solvers.mechanisms.rounds.pool_clock import VICKREY_PROMISES, Economy, PoolAuction, PriceGrid
from solvers.money import ZERO, common_step
from solvers.optimise.linear import LinearProgram
from solvers.outcome import Award, Cell, Outcome, Table, sale_of
from solvers.welfare import Allocation
from solvers.welfare.allocation import sale_cost
from solvers.welfare.coalitions import better_offers
from solvers.welfare.program import WelfareProgram

MOST_ROWS = 20_000
MOST_BIDDERS = 40
"""For the general program."""


def _lines_and_profits(
    auction: PoolAuction, control: Control
) -> tuple[dict[Economy, EconomyLine], dict[Economy, Fraction]]:
    """Program (6): each economy's line, and its seller's profit at that slope. It takes the cheapest.

    Only the corners of a bidder's values need rows. Its gain π is the same in every economy at an optimum, so
    it is one variable. With cost steps, the seller's profit takes the place of K·p.
    """
    program, bidders, stock = LinearProgram(control), range(len(auction.curves)), auction.pool.stock
    gains = [program.variable() for _ in bidders]
    slopes = {economy: program.variable(auction.pool.floor) for economy in auction.economies}
    profits = {economy: program.variable() for economy in auction.economies}
    offsets = {
        economy: {i: program.variable() for i in bidders if i != economy} for economy in auction.economies
    }
    for bidder, curve in enumerate(auction.curves):
        for size, worth, _ in curve.corners:
            price = program.variable()
            program.row({gains[bidder]: 1, price: 1}, lower=worth)
            for economy, own in offsets.items():
                if bidder in own:
                    program.row({price: 1, slopes[economy]: -size, own[bidder]: -1}, upper=0)
    sizes = accumulate(offer.units for offer in stock)
    costs = accumulate(offer.cost * offer.units for offer in stock)
    for size, cost in zip(sizes, costs, strict=True):
        for economy in auction.economies:
            program.row({profits[economy]: 1, slopes[economy]: -size}, lower=-cost)
    total = dict.fromkeys([*profits.values(), *(one for own in offsets.values() for one in own.values())], 1)
    total |= {gains[bidder]: sum(bidder in own for own in offsets.values()) for bidder in bidders}
    for objective in (total, dict.fromkeys(slopes.values(), 1), dict.fromkeys(gains, -1)):
        program.keep_optimal(optimum := program.minimise(objective))
    values = list(map(Fraction, optimum.values))
    lines = {
        economy: EconomyLine(values[slopes[economy]], {bidder: values[at] for bidder, at in own.items()})
        for economy, own in offsets.items()
    }
    return lines, {economy: values[at] for economy, at in profits.items()}


def solve_pool(auction: PoolAuction, control: Control) -> Outcome:
    market, pool = auction.market, auction.pool
    rows = len(auction.economies) * sum(len(curve.corners) for curve in auction.curves)
    if rows > MOST_ROWS:
        raise NotApplicable(
            f"The linear program would have {rows:,} rows, and the limit is {MOST_ROWS:,}",
            use="iterative-vickrey",
        )
    control.report("Solving the linear program")
    lines, profits = _lines_and_profits(auction, control)
    main = lines[None]
    sizes = auction.sizes_at(
        PriceGrid(main.price, common_step([main.price, *market.amounts()]), pool.floor), 0
    )
    revenues = {economy: sum(line.offsets.values(), profits[economy]) for economy, line in lines.items()}
    bills = [size * main.price for size in sizes]
    for bidder, revenue in revenues.items():
        if bidder is not None:
            # Formula (3): the best revenue without the bidder, less what the others' bundles bring in now.
            bills[bidder] = revenue - (revenues[None] - main.offsets[bidder] - bills[bidder])
    awards = auction.awards(sizes, bills)
    return Outcome(
        bidders=awards,
        cost=Seller(market).cost(sale_of(awards)),
        prices=pool.prices(main.price),
        certificates=(Pooled(lines),),
        tables=_tables(auction, lines, revenues),
        details={
            "form": "envelope",
            "economies": [
                {
                    "without": None if economy is None else market.bidders[economy].name,
                    "price": line.price,
                    "offsets": [line.offsets.get(bidder) for bidder in range(len(awards))],
                    "profit": revenues[economy],
                }
                for economy, line in lines.items()
            ],
        },
    )


def _tables(
    auction: PoolAuction, lines: Mapping[Economy, EconomyLine], revenues: Mapping[Economy, Fraction]
) -> tuple[Table, ...]:
    economies = tuple(
        (auction.economy_name(economy), line.price, revenues[economy]) for economy, line in lines.items()
    )
    quotes = []
    for index, (bidder, curve) in enumerate(zip(auction.market.bidders, auction.curves, strict=True)):
        own = [line for line in lines.values() if index in line.offsets]
        for size, worth, bundle in curve.corners[1:]:
            premium = auction.pool.premium(bundle)
            price = min((size * line.price + line.offsets[index] for line in own), default=ZERO)
            quotes.append((bidder.name, bundle, worth + premium, price + premium))
    return (
        Table(
            "Economies",
            ("Economy", "Price", "Seller's best profit"),
            economies,
            "A winner pays the seller's best profit without it, less what she makes from the others now.",
        ),
        Table(
            "Personal prices",
            ("Bidder", "Bundle", "Value", "Price"),
            tuple(quotes),
            "Each is the lowest that any of the bidder's economies asks for the bundle.",
        ),
    )


def _gains_and_profits(
    market: Market, welfare: WelfareProgram, best: Allocation, control: Control
) -> tuple[dict[int, Fraction], dict[Economy, Fraction]]:
    """Appendix B: the winners' gains, as large as they can be, and the seller's best profit in each economy.

    Given the gains π, the least prices allowed are ρ(x) = max(0, v(x) − π). That leaves π and each economy's
    profit μ, with a row for each allocation, added as the seller finds those that would pay her more.
    A loser gains nothing at any equilibrium, and the economy without it is cleared by the same allocation.
    """
    program = LinearProgram(control)
    gains = {winner: program.variable(0, 0) for winner in best.winners}
    economies: list[Economy] = [None, *gains]
    profits = {economy: program.variable() for economy in economies}

    def add_rows(awards: tuple[Award, ...]) -> None:
        worth = sum((award.value for award in awards), -sale_cost(market, awards))
        served = {winner: gain for winner, gain in gains.items() if awards[winner].bundles}
        for economy, profit in profits.items():
            if economy not in served:
                program.row(dict.fromkeys([profit, *served.values()], 1), lower=worth)

    def optimise(objective: Mapping[int, int]) -> Sequence[int | Fraction]:
        while True:
            control.report("Looking for a better sale in each economy")
            optimum, rows = program.minimise(objective), program.rows
            values = list(optimum.values)
            asked = {winner: Fraction(values[gain]) for winner, gain in gains.items()}
            for economy, profit in profits.items():
                barred = {} if economy is None else {economy: best.welfare + 1}
                for auction in better_offers(welfare, asked | barred, Fraction(values[profit]), control):
                    add_rows(welfare.awards(auction))
            if rows == program.rows:
                program.row(objective, upper=optimum.objective)
                return values

    add_rows(best.awards)
    # Prices equal to values are always optimal, so the least total is found soonest with no gains at all.
    optimise(dict.fromkeys(profits.values(), 1) | dict.fromkeys(gains.values(), len(gains)))
    for gain in gains.values():
        program.bound(gain, 0, best.welfare)
    values = optimise(dict.fromkeys(gains.values(), -1))
    return (
        {winner: Fraction(values[gain]) for winner, gain in gains.items()},
        {economy: Fraction(values[profit]) for economy, profit in profits.items()},
    )


def _charge_in_general(allotment: Allotment) -> Outcome:
    market, best = allotment.market, allotment.allocation
    gains, profits = _gains_and_profits(market, allotment.welfare, best, allotment.control)
    prices = [award.value - gains.get(index, ZERO) for index, award in enumerate(best.awards)]
    awards = list(best.awards)
    for winner in gains:
        # Formula (3).
        from_others = sum(prices, -prices[winner] - best.cost)
        awards[winner] = replace(awards[winner], payment=profits[winner] - from_others)
    without = [Optimum(sum(gains.values(), profits[winner] - gains[winner]), winner) for winner in gains]
    names = {economy: None if economy is None else market.bidders[economy].name for economy in profits}
    economies = Table(
        "Economies",
        ("Economy", "Seller's best profit"),
        tuple(
            (f"Without {names[at]}" if names[at] else "Everyone", profit) for at, profit in profits.items()
        ),
        "A winner pays the seller's best profit without it, less what she makes from the others now.",
    )
    return Outcome(
        bidders=tuple(awards),
        cost=best.cost,
        certificates=(Gains(gains), *without),
        tables=(economies, _price_table(market, awards, gains)),
        details={
            "form": "general",
            "gains": [gains.get(index, ZERO) for index in range(len(awards))],
            "economies": [
                {"without": names[economy], "profit": profit} for economy, profit in profits.items()
            ],
        },
    )


def _price_table(market: Market, awards: Sequence[Award], gains: Mapping[int, Fraction]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for index, (bidder, award) in enumerate(zip(market.bidders, awards, strict=True)):
        values = {award.goods: award.value} if award.bundles else {}
        bids = bidder.valuation
        bundles = (bid.bundle for agent in bids.agents or () for bid in agent if bid.bundle <= market.supply)
        limits = limits_of(market, bidder)
        allowed = (bundle for bundle in bundles if all(limit.allows(bundle) for limit in limits))
        values = {bundle: bids.value_of([bundle]) for bundle in allowed} | values
        if not bidder.seller:
            gain = gains.get(index, ZERO)
            rows += [
                (bidder.name, bundle, value, max(ZERO, value - gain)) for bundle, value in values.items()
            ]
    note = (
        "For the bundles won or bid on. Any bundle's price is its value less one fixed gain for that bidder."
    )
    return Table("Personal prices", ("Bidder", "Bundle", "Value", "Price"), tuple(rows), note)


def _too_large(market: Market) -> str | None:
    if len(market.bidders) > MOST_BIDDERS:
        return f"Personal prices for every bundle are limited to {MOST_BIDDERS} bidders"
    if reason := too_many_bundles(market):
        return f"Every bundle needs a personal price, so {reason}"
    return None


def _is_pool(market: Market) -> bool:
    return not (market.packaging or why_no_pool(market))


def _run(market: Market, options: Options, control: Control) -> Outcome:
    pooled = options["form"] == "auto" and _is_pool(market)
    if pooled and not (auction := PoolAuction.of(market, control)).unmet:
        outcome = solve_pool(auction, control)
    elif reason := _too_large(market):
        raise NotApplicable(reason, use="vcg")
    else:
        outcome = allot_then(_charge_in_general, market, control, by_program=True)
    success = (
        "Personal prices clear the market with and without each bidder, and Vickrey payments follow from "
        "those prices alone."
    )
    return replace(outcome, success=success) if outcome.status == "solved" else outcome


MECHANISM = Mechanism(
    name="universal-prices",
    title="Universal prices",
    family="Clearing prices",
    rank=60,
    summary=(
        "Personal prices that clear the market with and without each bidder, and the VCG payments they imply."
    ),
    explanation=Mirrored(
        "Ordinary clearing prices show who should win, but not what each winner costs the others. Prices "
        "that would also clear the market without any one bidder do show it: a winner pays the revenue "
        "that the seller could make without it, less what she makes from the others now. Such prices "
        "always exist if each bidder may have its own. They are where the iterative Vickrey auction ends.",
        "Ordinary clearing {price}s show who should win, but not what each winner saves the {seller}. Those "
        "that would also clear the market without any one {bidder} do show it: a winner is paid what it "
        "asked, plus the saving that would be lost without it. They always exist if each {bidder} may have "
        "its own, and are where the iterative Vickrey auction ends.",
    ),
    source="Lahaie and Lubin 2025, section 3 and Appendix B",
    options=(
        Option(
            "form",
            "Form",
            "A pool of units has simple prices, made of one line for each economy. Otherwise each bundle "
            "has one.",
            choices=(("auto", "Simplest"), ("general", "Every bundle")),
        ),
    ),
    prices="personal",
    promises=(universal_prices, *VICKREY_PROMISES),
    honours=COST_GRAPH | {"groups", "caps", "lowest-wins", "lot"},
    limits=lambda market: None if _is_pool(market) else _too_large(market),
    instead=("vcg",),
    run=_run,
)
