"""The rounds of a tâtonnement, told by asking the parties again."""

from bisect import bisect_right
from collections.abc import Sequence

from solvers.market import Bundle
from solvers.mechanisms.rounds.log import PricePath, RoundLog, item_prices
from solvers.mechanisms.tatonnement.auction import Walk
from solvers.mechanisms.tatonnement.reports import PriceVector, Reports
from solvers.mechanisms.wording import counted, listed
from solvers.money import show_money
from solvers.outcome import Round


class WalkRounds(RoundLog):
    def __init__(self, walk: Walk, won: Sequence[Bundle], cleared: bool) -> None:
        self._walk, self._won, self._cleared = walk, won, cleared

    def __len__(self) -> int:
        return self._walk.count

    def paths(self) -> list[PricePath]:
        return [
            PricePath.through(Bundle.of(name), ((leg.first, leg.prices[good]) for leg in self._walk.legs))
            for good, name in enumerate(self._walk.parties.market.names)
        ]

    def written_out(self, index: int) -> Round:
        walk, parties, market = self._walk, self._walk.parties, self._walk.parties.market
        leg = walk.legs[bisect_right(walk.legs, index, key=lambda leg: leg.first) - 1]
        if index == len(self) - 1:
            sold = Bundle.total(self._won)
            story = (
                "Ties can be broken so that bidders want just what the seller offers, so the auction ends."
                if self._cleared
                else "No further move would help, so the auction ends, though the market has not cleared."
            )
            demands = tuple((bundle,) for bundle in self._won)
            return Round(item_prices(market, leg.prices), story, demands, (sold,) if sold else ())
        prices, following = (leg.after(index - leg.first + ahead, walk.increment) for ahead in (0, 1))
        *wanted, kept = (parties.bundle(one.least(leg.direction)) for one in Reports(parties, prices).sets)
        offered = market.supply - kept
        rising, falling = (
            [name for name, move in zip(market.names, leg.direction, strict=True) if move == way]
            for way in (1, -1)
        )
        return Round(
            item_prices(market, prices),
            self._story(Bundle.total(wanted), offered, rising, falling, following),
            tuple((bundle,) for bundle in wanted),
            (offered,) if offered else (),
            tuple(map(Bundle.of, rising)),
            {"under_demanded": list(map(Bundle.of, falling))},
        )

    def _story(
        self, wanted: Bundle, offered: Bundle, rising: list[str], falling: list[str], following: PriceVector
    ) -> str:
        step = show_money(self._walk.increment)
        if rising and falling:
            excess = wanted - offered
            gap = sum(excess[good] for good in rising) - sum(excess[good] for good in falling)
            return (
                f"However ties are broken, bidders want too much of {listed(rising)} or too little of "
                f"{listed(falling)}, by {counted(gap, 'unit')} in all. So prices rise by {step} for "
                f"{listed(rising)} and fall for {listed(falling)}."
            )
        goods, bound, verb = (rising, "least", "rise") if rising else (falling, "most", "fall")
        move = f"their prices {verb} by {step}"
        if len(goods) == 1:
            move = f"its price {verb}s to {show_money(following[self._walk.parties.market.order[goods[0]]])}"
        demand, supply = (sum(bundle[good] for good in goods) for bundle in (wanted, offered))
        return (
            f"Bidders want at {bound} {counted(demand, 'unit')} of {listed(goods)} and the seller offers "
            f"{supply:,}, so {move}."
        )
