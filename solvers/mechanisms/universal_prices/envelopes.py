"""Program (6): each bidder's price is the lower envelope of one line for each of its economies."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate

from solvers.checks.envy import no_loss
from solvers.checks.feasibility import feasible
from solvers.checks.pooled import EconomyLine
from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.mechanisms.rounds.clock.auction import Dial, Economy
from solvers.mechanisms.rounds.clock.settlement import Sale
from solvers.money import ZERO, common_step
from solvers.optimise.linear import LinearProgram
from solvers.outcome import Outcome, Table

MOST_ROWS = 20_000


def _solve(sale: Sale, control: Control) -> tuple[dict[Economy, EconomyLine], dict[Economy, Fraction]]:
    """Each economy's line, and its seller's profit at that line's slope. Of all solutions, the cheapest.

    Only the corners of a bidder's values need rows. Its gain π is the same in every economy at an optimum, so
    it is one variable. With cost steps, the seller's profit takes the place of K·p.
    """
    program, bidders, stock = LinearProgram(control), range(len(sale.schedules)), sale.pool.stock
    gains = [program.variable() for _ in bidders]
    slopes = {economy: program.variable(sale.pool.floor) for economy in sale.economies}
    profits = {economy: program.variable() for economy in sale.economies}
    offsets = {
        economy: {i: program.variable() for i in bidders if i != economy} for economy in sale.economies
    }
    for bidder, schedule in enumerate(sale.schedules):
        for size, worth, _ in schedule.corners:
            price = program.variable()
            program.row({gains[bidder]: 1, price: 1}, lower=worth)
            for economy, own in offsets.items():
                if bidder in own:
                    program.row({price: 1, slopes[economy]: -size, own[bidder]: -1}, upper=0)
    sizes, costs = (
        accumulate(units for _, _, units in stock),
        accumulate(cost * units for cost, _, units in stock),
    )
    for size, cost in zip(sizes, costs, strict=True):
        for economy in sale.economies:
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


def solve_pool(sale: Sale, control: Control) -> Outcome:
    market, pool = sale.market, sale.pool
    rows = len(sale.economies) * sum(len(schedule.corners) for schedule in sale.schedules)
    if rows > MOST_ROWS:
        raise NotApplicable(
            f"The linear program would have {rows:,} rows, and the limit is {MOST_ROWS:,}. "
            "For the same prices at any size, use iterative-vickrey."
        )
    control.report("Solving the linear program")
    lines, profits = _solve(sale, control)
    main = lines[None]
    sizes = sale.sizes_at(Dial(main.price, common_step([main.price, *market.amounts()]), pool.floor), 0)
    revenues = {economy: sum(line.offsets.values(), profits[economy]) for economy, line in lines.items()}
    bills = [size * main.price for size in sizes]
    for bidder, revenue in revenues.items():
        if bidder is not None:
            # Formula (3): the best revenue without the bidder, less what the others' bundles bring in now.
            bills[bidder] = revenue - (revenues[None] - main.offsets[bidder] - bills[bidder])
    awards, witness = sale.awards(sizes, bills), sale.welfare(control)
    cost = sale.cost(awards)
    return Outcome(
        bidders=awards,
        cost=cost,
        prices=pool.prices(main.price),
        checks=(
            feasible(market, awards, cost),
            witness.universal(lines, pool.floor),
            *witness.vickrey(awards),
            no_loss(awards),
        ),
        tables=_tables(sale, lines, revenues),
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
    sale: Sale, lines: Mapping[Economy, EconomyLine], revenues: Mapping[Economy, Fraction]
) -> tuple[Table, ...]:
    economies = tuple(
        (sale.economy_name(economy), line.price, revenues[economy]) for economy, line in lines.items()
    )
    quotes = []
    for index, (bidder, schedule) in enumerate(zip(sale.market.bidders, sale.schedules, strict=True)):
        own = [line for line in lines.values() if index in line.offsets]
        for size, worth, bundle in schedule.corners[1:]:
            premium = sale.pool.premium(bundle)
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
