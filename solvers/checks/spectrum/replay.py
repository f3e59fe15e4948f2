"""An auction's record, and the rules that the three formats have in common."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from solvers.checks.case import Case
from solvers.checks.feasibility import cap_fault, verdict
from solvers.market import Bidder, Bundle
from solvers.market.bundle import NOTHING
from solvers.market.languages.base import Prices
from solvers.market.rules import Move
from solvers.money import ZERO, Quantity, show_money
from solvers.outcome import Check

PRICES_CLAIM = "Prices opened and rose by the rules"
LIMITS_CLAIM = "Every bidder kept within its caps and the activity rule"
RESULT_CLAIM = "Winners get and pay what the record gives"


def first(claim: str, faults: Iterable[str]) -> Check:
    return verdict(claim, next(iter(faults), None))


class Replay:
    """Rounds are counted from 0 here, and from 1 in what is said of them."""

    def __init__(self, case: Case) -> None:
        self.case, self.market, self.options = case, case.market, case.outcome.options
        self.rounds = list(case.outcome.rounds)
        self.prices = [
            {good: price for bundle, price in one.prices for good in bundle} for one in self.rounds
        ]
        self.demands = [[Bundle.total(bundles) for bundles in one.demands] for one in self.rounds]
        self.reserves = {good.name: good.cost.first for good in self.market.goods}
        self.opening = {good.name: max(good.opening or ZERO, good.cost.first) for good in self.market.goods}
        self._points = {good.name: good.points for good in self.market.goods}
        self._recorded: dict[str, dict[int | None, list[Move]]] = {}
        for bidder in self.market.bidders:
            if seat := bidder.seat(case.outcome.mechanism):
                rounds = self._recorded[bidder.name] = {}
                for move in seat.moves:
                    rounds.setdefault(move.round, []).append(move)
        self.limits = [[bidder.eligibility for bidder in self.market.bidders]]
        """By round and bidder."""
        for demands in self.demands:
            used = zip(map(self.points, demands), self.limits[-1], strict=False)
            fallen = [points if limit is None else min(points, limit) for points, limit in used]
            self.limits.append(self.limits[0] if self.options["activity"] == "none" else list(fallen))

    @property
    def gap(self) -> Check | None:
        """A failed check, if the record is not even whole."""
        whole = self.rounds and all(
            tuple(prices) == self.market.names and len(demands) == len(self.market.bidders)
            for prices, demands in zip(self.prices, self.demands, strict=True)
        )
        return None if whole else verdict(RESULT_CLAIM, "The record lacks a round, a price or a bidder.")

    def points(self, bundle: Bundle) -> Quantity:
        return sum(self._points[good] * count for good, count in bundle.items())

    def next_price(self, good: str, price: Fraction) -> Fraction:
        own, increment = self.market.goods[self.market.order[good]].step, self.options["increment"]
        higher = price + price * (self.options["step"] if own is None else own) / 100
        rounded: Fraction = max(higher + -higher % increment, price + increment)
        return rounded

    def over(self, demands: Sequence[Bundle]) -> set[str]:
        """The goods in excess demand."""
        return {good for good, units in Bundle.total(demands).items() if units > self.market.supply[good]}

    def allowed(self, bidder: Bidder, bundle: Bundle, limit: Quantity | None) -> bool:
        market = self.market
        return (
            bundle <= market.supply
            and all(units > 0 for units in bundle.values())
            and (limit is None or self.points(bundle) <= limit)
            and not cap_fault(market, bidder, bundle)
        )

    def each_demand(self) -> Iterator[tuple[int, int, Bidder, Bundle]]:
        """With its round, and its bidder's index."""
        for at, demands in enumerate(self.demands):
            self.case.control.check()
            for index, bidder in enumerate(self.market.bidders):
                yield at, index, bidder, demands[index]

    def before(self, at: int, index: int) -> Bundle:
        return self.demands[at - 1][index] if at else NOTHING

    def moves(self, bidder: Bidder, at: int | None) -> list[Move] | None:
        """What was recorded for it in a round, or the supplementary one. None if it is simulated."""
        rounds = self._recorded.get(bidder.name)
        return None if rounds is None else rounds.get(None if at is None else at + 1, [])

    def limit_faults(self) -> Iterator[str]:
        for at, index, bidder, bundle in self.each_demand():
            if bundle != self.before(at, index) and not self.allowed(bidder, bundle, self.limits[at][index]):
                yield f"In round {at + 1:,} {bidder.name} may not have {self.market.spell(bundle)}."

    def price_faults(self, when: str, stated: Prices, due: Prices) -> Iterator[str]:
        for good, price in due.items():
            if stated.get(good) != price:
                yield f"{when} {good} should be at {show_money(price)}, and is not."

    def result_faults(
        self, won: Sequence[Bundle], bills: Sequence[Fraction], prices: Prices
    ) -> Iterator[str]:
        yield from self.price_faults("At the end", self.case.outcome.item_prices, prices)
        for award, bundle, bill in zip(self.case.awards, won, bills, strict=True):
            if (award.goods, award.payment) != (bundle, bill):
                yield f"{award.name} should win {self.market.spell(bundle)} and pay {show_money(bill)}."


def named(moves: Iterable[Move]) -> Bundle:
    return Bundle(pair for move in moves for pair in move.quantities)
