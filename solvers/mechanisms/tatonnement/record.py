"""The rounds of a tâtonnement, told by asking the parties again."""

from bisect import bisect_right
from collections.abc import Sequence

from solvers.market import Bundle
from solvers.mechanisms.rounds.log import PricePath, RoundLog, item_prices
from solvers.mechanisms.tatonnement.auction import Walk
from solvers.mechanisms.tatonnement.reports import Reports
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
        total, offered, sentences = Bundle.total(wanted), market.supply - kept, []
        rising, falling = (
            [good for good, move in enumerate(leg.direction) if move == way] for way in (1, -1)
        )
        for goods, bound, verb in ((rising, "at least ", "rise"), (falling, "at most ", "fall")):
            if names := [market.names[good] for good in goods]:
                units = ("" if rising and falling else bound) + counted(
                    sum(map(total.__getitem__, names)), "unit"
                )
                move = f"their prices {verb} by {show_money(walk.increment)}"
                if len(goods) == 1:
                    move = f"its price {verb}s to {show_money(following[goods[0]])}"
                sentences.append(
                    f"Bidders want {units} of {listed(names)} and the seller offers "
                    f"{sum(map(offered.__getitem__, names)):,}, so {move}."
                )
        return Round(
            item_prices(market, prices),
            " ".join(sentences),
            tuple((bundle,) for bundle in wanted),
            (offered,) if offered else (),
            tuple(Bundle.of(market.names[good]) for good in rising),
            {"under_demanded": [Bundle.of(market.names[good]) for good in falling]},
        )
