"""The rounds of Kelso and Crawford's auction."""

from collections.abc import Sequence
from fractions import Fraction

from solvers.market import Bundle, Market
from solvers.mechanisms.kelso_crawford.auction import Bid, Contest
from solvers.mechanisms.rounds.log import PricePath, RoundLog, item_prices
from solvers.mechanisms.wording import counted, listed
from solvers.money import show_money
from solvers.outcome import Round

_MOST_TOLD = 3


class ContestRounds(RoundLog):
    """A round's prices are the standing prices as it opens. The last round's are those that winners pay."""

    def __init__(self, market: Market, contest: Contest, final: Sequence[Fraction]) -> None:
        self._market, self._contest, self._final = market, contest, final

    def __len__(self) -> int:
        return self._contest.count

    def paths(self) -> list[PricePath]:
        paths, step = [], float(self._contest.increment)
        for index, good in enumerate(self._market.goods):
            floor = float(good.cost.first)
            prices = [floor + step * max(0, turns.levels[index] - 1) for turns in self._contest.rounds[:-1]]
            paths.append(
                PricePath(Bundle.of(good.name), range(len(self)), [*prices, float(self._final[index])])
            )
        return paths

    def wanted(self, index: int) -> list[Bundle]:
        """What each bidder holds or bids for."""
        names, bundles = self._market.names, [Bundle()] * len(self._market.bidders)
        for bidder, units in zip(self._contest.bidders, self._contest.rounds[index].wanted, strict=True):
            if bidder is not None:
                bundles[bidder] += Bundle(zip(names, units, strict=True))
        return bundles

    def written_out(self, index: int) -> Round:
        market, turns = self._market, self._contest.rounds[index]
        prices = [self._price(good, max(0, level - 1)) for good, level in enumerate(turns.levels)]
        story = " ".join(map(self._told, turns.bids[:_MOST_TOLD]))
        if len(turns.bids) > _MOST_TOLD:
            story += f" And {counted(len(turns.bids) - _MOST_TOLD, 'more bid')}."
        if index == len(self) - 1:
            story = "Nobody bids again, so each bidder wins what it holds."
            if prices != list(self._final):
                story += " Prices are rounded to the nearby ones that clear the market exactly."
            prices = list(self._final)
        offered = market.supply - Bundle(zip(market.names, turns.wanted[-1], strict=True))
        contested = {bid.good for bid in turns.bids if bid.bidder is None or bid.outbid != (None,)}
        return Round(
            item_prices(market, prices),
            story,
            tuple((bundle,) for bundle in self.wanted(index)),
            (offered,) if offered else (),
            tuple(Bundle.of(market.names[good]) for good in sorted(contested)),
        )

    def _price(self, good: int, level: int) -> Fraction:
        return self._market.goods[good].cost.first + level * self._contest.increment

    def _told(self, bid: Bid) -> str:
        bidders, good = self._market.bidders, self._market.names[bid.good]
        price = show_money(self._price(bid.good, bid.level))
        rivals = listed([bidders[rival].name for rival in dict.fromkeys(bid.outbid) if rival is not None], 3)
        if bid.bidder is None:
            return f"The seller would rather keep {good} at {price}" + (
                f", and outbids {rivals}." if rivals else "."
            )
        return f"{bidders[bid.bidder].name} bids {price} for {good}" + (
            f" and outbids {rivals}." if rivals else "."
        )
