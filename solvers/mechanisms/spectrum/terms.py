"""The terms of a sale: points, caps, opening prices and the way in which prices rise."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TypeVar

from solvers.market import Bundle, Market
from solvers.mechanisms.entry import Option, Options
from solvers.mechanisms.spectrum.demand import BundleLimit, Units, dot
from solvers.money import show_money
from solvers.optimise.program import Exact

Prices = tuple[Fraction, ...]
Number = TypeVar("Number")

DEFAULT_STEP = Fraction(10)
STEP = Option(
    "step",
    "Step, %",
    "By how many percent a price rises, unless its good has a step of its own.",
    kind="money",
    default=DEFAULT_STEP,
)
INCREMENT = Option(
    "increment",
    "Increment",
    "A price that rises is rounded up to a multiple of this, and rises by at least this much. By default a "
    "round number that is small beside the values.",
    kind="money",
    positive=True,
)
MAX_ROUNDS = Option(
    "max_rounds", "Most rounds", "The most rounds of bidding.", kind="whole", default=5000, positive=True
)
SEED = Option("seed", "Seed", "Settles the ties that the rules leave to chance.", kind="whole", default=1)
ACTIVITY = Option(
    "activity",
    "Activity rule",
    "Under points, a bidder may never bid for more points than it did in the round before.",
    choices=(("points", "Points"), ("none", "None")),
)
HONOURS = frozenset({"costs", "caps", "budgets", "eligibility"})


class AuctionTerms:
    """Of a market in which each good's reserve is its cost."""

    def __init__(self, market: Market, options: Options) -> None:
        goods, self.market = market.goods, market
        self.supply: Units = tuple(market.supply[good.name] for good in goods)
        self.nothing: Units = (0,) * len(goods)
        self.points = tuple(good.points for good in goods)
        self.reserves: Prices = tuple(good.cost.first for good in goods)
        self.opening: Prices = tuple(max(good.cost.first, good.opening or good.cost.first) for good in goods)
        self.increment: Fraction = options["increment"] or self._round_increment()
        self._growth = [1 + (options["step"] if good.step is None else good.step) / 100 for good in goods]
        self._caps = [
            [
                (
                    cap.name,
                    BundleLimit(
                        [cap.weights[good] for good in market.names], cap.room(name, market.supplies)
                    ),
                )
                for cap in market.caps
                if cap.covers(name)
            ]
            for name in (bidder.name for bidder in market.bidders)
        ]

    def _round_increment(self) -> Fraction:
        """The largest power of ten within a hundredth of the highest value and of every opening price."""
        bids = (bidder.valuation.highest_bid(per_unit=True) for bidder in self.market.bidders)
        least = min(filter(None, (max(bids, default=0), *self.opening)), default=Fraction(100))
        power = Fraction(10) ** (len(str(least.numerator)) - len(str(least.denominator)))
        return (power if power <= least else power / 10) / 100

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"{good.name} opens at its reserve, {self.price(reserve)}, as its opening price is below that."
            for good, reserve in zip(self.market.goods, self.reserves, strict=True)
            if good.opening is not None and good.opening < reserve
        )

    def raised(self, prices: Prices, goods: Iterable[int]) -> Prices:
        higher, increment = list(prices), self.increment
        for good in goods:
            stepped = math.ceil(prices[good] * self._growth[good] / increment) * increment
            higher[good] = max(stepped, prices[good] + increment)
        return tuple(higher)

    def excess(self, demands: Iterable[Units]) -> Units:
        """Demand less supply."""
        return tuple(sum(wanted) - supply for supply, *wanted in zip(self.supply, *demands, strict=True))

    def limits(self, bidder: int, points: Exact | None = None) -> list[BundleLimit]:
        """Its caps, and a limit in points if one is given."""
        caps = [limit for _, limit in self._caps[bidder]]
        return caps if points is None else [*caps, BundleLimit(self.points, points)]

    def breach(self, bidder: int, units: Units, points: Exact | None) -> str | None:
        """Why it may not have the bundle, under its caps and this limit in points."""
        for good, count, supply in zip(self.market.names, units, self.supply, strict=True):
            if count > supply:
                return f"the supply of {good} is only {supply:,}"
        for name, (weights, most) in self._caps[bidder]:
            if (counted := dot(weights, units)) > most:
                return (
                    f"{self.spell(units)} counts {show_money(counted)} towards the cap “{name}”, which "
                    f"allows it only {show_money(most)}"
                )
        if points is not None and (needed := dot(self.points, units)) > points:
            return f"{self.spell(units)} needs {spell_points(needed)}, and its limit is {show_money(points)}"
        return None

    def stated(self, bidder: int, points: Exact | None) -> list[str]:
        """Its limits, in sentences."""
        said = [] if points is None else [f"Its limit is {spell_points(points)}."]
        for name, (weights, most) in self._caps[bidder]:
            counts = {good: weight for good, weight in self.by_good(weights).items() if weight}
            if {*counts.values()} != {1}:
                each = (f"{show_money(weight)} for each {good}" for good, weight in counts.items())
                how = f", counting {', '.join(each)}"
            else:
                how = " in all" if all(weights) else f" of {' and '.join(counts)}"
            said.append(f"Under the cap “{name}” it may have at most {show_money(most)}{how}.")
        return said

    def bundle(self, units: Units) -> Bundle:
        return Bundle(zip(self.market.names, units, strict=True))

    def units(self, bundle: Mapping[str, int]) -> Units:
        return tuple(bundle[good] for good in self.market.names)

    def by_good(self, numbers: Iterable[Number]) -> dict[str, Number]:
        return dict(zip(self.market.names, numbers, strict=True))

    def price(self, price: Fraction) -> str:
        return self.market.notation.show_price(price)

    def total(self, amount: Exact) -> str:
        return self.market.notation.show_total(Fraction(amount), exact=True)

    def spell(self, units: Units) -> str:
        return self.market.spell(self.bundle(units))


def spell_points(points: Exact) -> str:
    return f"{show_money(points)} point{'s' * (points != 1)}"
