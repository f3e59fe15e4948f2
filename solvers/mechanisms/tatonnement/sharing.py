"""The allocation at the last prices, chosen from what the parties report there."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from solvers.control import Control
from solvers.market import Bundle
from solvers.market.languages import Packages
from solvers.market.seller import Seller
from solvers.mechanisms.tatonnement.flow import balance
from solvers.mechanisms.tatonnement.reports import Parties, PriceVector, Reports, Vector
from solvers.money import ZERO, common_scale
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver


def share_out(
    parties: Parties, prices: PriceVector, tracks: Vector, control: Control
) -> tuple[list[Vector], bool]:
    """Each bidder's bundle, and whether that clears the market."""
    reports = Reports(parties, prices)
    won = balance(reports, tracks, control)
    if _clears(parties, reports, won):
        return won, True
    won = _best_effort(parties, reports, won, control)
    return won, _clears(parties, reports, won)


def _clears(parties: Parties, reports: Reports, won: Sequence[Vector]) -> bool:
    market, seller = parties.market, Seller(parties.market)
    sold = Bundle.total(map(parties.bundle, won))
    if not seller.can_sell({sold: 1}) or not all(
        _is_demanded(parties, reports, *one) for one in enumerate(won)
    ):
        return False
    prices = dict(zip(market.names, reports.prices, strict=True))
    offered = market.supply - parties.bundle(reports.sets[-1].least([0] * len(prices)))
    return (sold - offered).price(prices) == seller.goods_cost(sold) - seller.goods_cost(offered)


def _best_effort(
    parties: Parties, reports: Reports, tried: Sequence[Vector], control: Control
) -> list[Vector]:
    """Serve as many bidders as possible with bundles that they demand, and then make the most profit."""
    market, prices = parties.market, reports.prices
    program = Program(common_scale([parties.grain, *prices]))
    served = sum(map(Fraction.__mul__, prices, reports.supply), parties.grain)
    choices: dict[int, tuple[int, Vector]] = {}
    for bidder, menu in _menus(parties, reports, tried):
        fitting = (
            bundle
            for bundle in menu
            if all(0 <= n <= most for n, most in zip(bundle, reports.supply, strict=True))
        )
        own = {
            program.variable(sum(map(Fraction.__mul__, prices, bundle), served)): bundle for bundle in fitting
        }
        program.row(dict.fromkeys(own, 1), upper=1)
        choices |= {variable: (bidder, bundle) for variable, bundle in own.items()}
    for index, good in enumerate(market.goods):
        steps = {program.variable(-cost, upper=units): -1 for units, cost in good.cost.runs(good.supply)}
        program.row(
            steps | {at: bundle[index] for at, (_, bundle) in choices.items() if bundle[index]}, upper=0
        )
    if market.capacity is not None:
        program.row(
            {at: sum(bundle) for at, (_, bundle) in choices.items() if any(bundle)}, upper=market.capacity
        )
    values = Solver(program, control).solve().values
    won = [(0,) * len(prices)] * len(tried)
    for variable, (bidder, bundle) in choices.items():
        if values[variable]:
            won[bidder] = tuple(map(int.__add__, won[bidder], bundle))
    return won


def _is_demanded(parties: Parties, reports: Reports, bidder: int, units: Vector) -> bool:
    """The bidder's answer to "would this bundle do as well?"."""
    market, bundle = parties.market, parties.bundle(units)
    bids, prices = market.bidders[bidder].valuation, dict(zip(market.names, reports.prices, strict=True))
    return min(units, default=0) >= 0 and bids.value(bundle) - bundle.price(prices) == bids.surplus(
        prices, market.supply
    )


def _menus(parties: Parties, reports: Reports, tried: Sequence[Vector]) -> Iterator[tuple[int, list[Vector]]]:
    """Demanded bundles: all of an agent's; for another bidder some corners, and what the flow gave it."""
    market = parties.market
    prices, goods = dict(zip(market.names, reports.prices, strict=True)), range(len(market.goods))
    for index, bidder in enumerate(market.bidders):
        if isinstance(bidder.valuation, Packages):
            for agent in bidder.valuation.agents:
                gains = [((0,) * len(goods), ZERO)] + [
                    (tuple(bid.bundle[name] for name in market.names), bid.value - bid.bundle.price(prices))
                    for bid in agent
                    if bid.bundle <= market.supply
                ]
                best = max(gain for _, gain in gains)
                yield index, [bundle for bundle, gain in gains if gain == best]
            continue
        leanings = [[sign * (good == one) for good in goods] for one in goods for sign in (1, -1)]
        leanings += [[sign * bool(price) for price in reports.prices] for sign in (1, -1)]
        menu = [reports.sets[index].least(weights) for weights in leanings]
        yield (
            index,
            list(dict.fromkeys(menu + [tried[index]] * _is_demanded(parties, reports, index, tried[index]))),
        )
