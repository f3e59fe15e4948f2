"""Move prices, each only ever one way, until no move lowers the Lyapunov function."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.checks.case import Promise
from solvers.checks.properties import Answer, participants, two_families
from solvers.checks.rounds import highest_prices, lowest_prices
from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Bundle, Market
from solvers.market.bundle import parse_bundle
from solvers.market.caps import limits_of
from solvers.market.seller import Seller
from solvers.mechanisms.entry import Mechanism, Option, Options
from solvers.mechanisms.rounds.ending import ended, item_awards, not_substitutes, unmet
from solvers.mechanisms.rounds.log import PricePath, RoundLog, item_prices
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, Pace, price_ceiling
from solvers.mechanisms.rounds.scope import HONOURED, beyond_substitutes
from solvers.mechanisms.rounds.tables import demand_table, price_table
from solvers.mechanisms.rounds.voice import Voice
from solvers.mechanisms.tatonnement import rules
from solvers.mechanisms.tatonnement.demand import DemandSets, GridMarket, PriceVector, Vector
from solvers.mechanisms.tatonnement.rules import Rule
from solvers.mechanisms.tatonnement.sharing import share_out
from solvers.mechanisms.wording import listed
from solvers.money import show_money
from solvers.outcome import Outcome, Round


class Leg(NamedTuple):
    """Rounds in which the same prices move, for the same excess demand. The last round is a leg too."""

    first: int
    prices: PriceVector
    direction: Vector

    def after(self, rounds: int, increment: Fraction) -> PriceVector:
        return tuple(
            price + way * rounds * increment for price, way in zip(self.prices, self.direction, strict=True)
        )


@dataclass(frozen=True)
class Walk:
    """A finished auction."""

    grid: GridMarket
    legs: Sequence[Leg]

    @property
    def count(self) -> int:
        return self.legs[-1].first + 1

    @property
    def travel(self) -> int:
        return self.count - 1


def play(grid: GridMarket, tracks: Vector, rule: Rule, pace: Pace) -> Walk:
    """`tracks` is +1 for a good whose price rises from its cost, and −1 if it falls from above all bids."""
    increment, floors = grid.increment, grid.floors
    top = (price_ceiling(grid.market) // increment + 1) * increment
    prices = tuple(floor if track > 0 else top for floor, track in zip(floors, tracks, strict=True))
    legs, index = list[Leg](), 0
    while True:
        pace.begin(index + 1)
        reports = DemandSets(grid, prices)
        ways = tuple(
            track if track > 0 or price > floor else 0
            for track, price, floor in zip(tracks, prices, floors, strict=True)
        )
        direction = rule(reports, ways, pace.control)
        if (slope := reports.slope(direction)) >= 0:
            return Walk(grid, [*legs, Leg(index, prices, (0,) * len(prices))])
        legs.append(leg := Leg(index, prices, direction))
        rounds = _length(grid, leg, slope, pace)
        prices, index = leg.after(rounds, increment), index + rounds


def _length(grid: GridMarket, leg: Leg, slope: int, pace: Pace) -> int:
    """The rounds until the slope changes. So long the rule's choice stands, and it need not be made again."""

    def goes_on(rounds: int) -> bool:
        pace.control.check()
        prices = leg.after(rounds, pace.increment)
        moves = zip(prices, grid.floors, leg.direction, strict=True)
        if any(way < 0 and price <= floor for price, floor, way in moves):
            return False
        return DemandSets(grid, prices).slope(leg.direction) == slope

    low, high = 0, 1
    while goes_on(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if goes_on(middle) else (low, middle)
    return high


class WalkRounds(RoundLog):
    """A round is told by asking the parties again."""

    def __init__(self, walk: Walk, won: Sequence[Bundle], cleared: bool) -> None:
        self._walk, self._won, self._cleared = walk, won, cleared
        self._voice = Voice(walk.grid.market)

    def __len__(self) -> int:
        return self._walk.count

    def paths(self) -> list[PricePath]:
        return [
            PricePath.through(Bundle.of(name), ((leg.first, leg.prices[good]) for leg in self._walk.legs))
            for good, name in enumerate(self._walk.grid.market.names)
        ]

    def written_out(self, index: int) -> Round:
        walk, grid, market = self._walk, self._walk.grid, self._walk.grid.market
        leg = walk.legs[bisect_right(walk.legs, index, key=lambda leg: leg.first) - 1]
        if index == len(self) - 1:
            sold = Bundle.total(self._won)
            story = (
                f"Ties can be broken so that {self._voice.bidders_want} just what "
                f"{self._voice.seller_offers}, so the auction ends."
                if self._cleared
                else "No further move would help, so the auction ends, though the market has not cleared."
            )
            demands = tuple((bundle,) for bundle in self._won)
            return Round(item_prices(market, leg.prices), story, demands, (sold,) if sold else ())
        prices, following = (leg.after(index - leg.first + ahead, walk.grid.increment) for ahead in (0, 1))
        *wanted, kept = (grid.bundle(one.least(leg.direction)) for one in DemandSets(grid, prices).sets)
        offered = market.supply - kept
        rising, falling = (
            [name for name, move in zip(market.names, leg.direction, strict=True) if move == way]
            for way in (1, -1)
        )
        under = list(map(Bundle.of, falling))
        one = Round(
            item_prices(market, prices),
            self._story(Bundle.total(wanted), offered, rising, falling, following),
            tuple((bundle,) for bundle in wanted),
            (offered,) if offered else (),
            tuple(map(Bundle.of, rising)),
            {"under_demanded": under},
        )
        return replace(
            one, tables=(demand_table(market, one), price_table(market, one, under_demanded=under))
        )

    def _story(
        self, wanted: Bundle, offered: Bundle, rising: list[str], falling: list[str], following: PriceVector
    ) -> str:
        voice, step, price = self._voice, show_money(self._walk.grid.increment), self._voice.words.price
        if rising and falling:
            excess = wanted - offered
            gap = sum(excess[good] for good in rising) - sum(excess[good] for good in falling)
            return (
                f"However ties are broken, {voice.bidders_want} too much of {listed(rising)} or too little "
                f"of {listed(falling)}, by {voice.units(gap)} in all. So {price}s {voice.up.verb} by {step} "
                f"for {listed(rising)} and {voice.down.verb} for {listed(falling)}."
            )
        goods, bound, way = (rising, "least", voice.up) if rising else (falling, "most", voice.down)
        move = f"their {price}s {way.verb} by {step}"
        if len(goods) == 1:
            reached = following[self._walk.grid.market.order[goods[0]]]
            move = f"its {price} {way.verb}s to {voice.price(goods[0], reached)}"
        demand, supply = (sum(bundle[good] for good in goods) for bundle in (wanted, offered))
        return (
            f"{voice.bidders_want.capitalize()} at {bound} {voice.units(demand)} of {listed(goods)} and "
            f"{voice.seller_offers} {voice.count(supply)}, so {move}."
        )


_SUCCESS = {
    "up": Mirrored(
        "The final prices are the lowest that clear the market.",
        "The final {price}s are the highest that clear the market.",
    ),
    "down": Mirrored(
        "The final prices clear the market, and no good that is sold could be dearer.",
        "The final {price}s clear the market, and no {good} that is bought could be cheaper.",
    ),
    "double-track": "The final prices clear the market.",
}


def _named_goods(market: Market, text: str) -> set[str]:
    try:
        return set(parse_bundle(text, market.names))
    except InputError:
        try:
            return set(parse_bundle(text.replace(",", "+"), market.names))
        except InputError:
            known = listed(market.names, 12)
            cause = f"'{text}' is not a list of goods; they are {known}"
            raise InputError(cause, "option rising", path=("options", "rising")) from None


def _tracks(market: Market, options: Options, control: Control) -> tuple[Vector, tuple[str, ...]]:
    """+1 for each good whose price rises and −1 for each whose price falls, with any warnings."""
    if options["direction"] != "double-track":
        way = 1 if options["direction"] == "up" else -1
        return (way,) * len(market.goods), not_substitutes(market, control)
    chosen = _named_goods(market, options["rising"]) if options["rising"] else None
    families = two_families(list(participants(market, control)), chosen)
    falling = set(families.second) if chosen is None else set(market.names) - chosen
    answers = [("the bidders", families.answer)]

    def spans(goods: Iterable[str]) -> bool:
        return len({good in falling for good in goods if good in market.supply}) > 1

    if any(spans(pool.goods) for pool in Seller(market).pools):
        shared = "Her capacity, or a group's supply, makes goods of both families substitutes."
        answers.append(("the seller", Answer(False, shared)))
    answers += [
        (bidder.name, Answer(False, "Its cap makes goods of both families substitutes."))
        for bidder in market.bidders
        if any(spans(limit.weights) for limit in limits_of(market, bidder))
    ]
    assumption = "goods are substitutes within two families, and complements across them"
    return tuple(-1 if name in falling else 1 for name in market.names), unmet(assumption, answers)


def _run(market: Market, options: Options, control: Control) -> Outcome:
    pace = Pace.of(market, options, control)
    tracks, warnings = _tracks(market, options, control)

    def is_regular(pace: Pace) -> bool:
        """Rounding a table of package bids need not keep them substitutes."""
        return not warnings and (pace.exact or all(one.valuation.agents is None for one in market.bidders))

    def auction(pace: Pace) -> Walk:
        steepest = rules.steepest if is_regular(pace) else rules.steepest_regardless
        rule = steepest if options["rule"] == "steepest" else rules.primal_dual
        return play(GridMarket(market, pace.increment), tracks, rule, pace)

    pace, walk = pace.hold(auction, price_ceiling(market) + pace.increment)
    control.report("Sharing out the goods")
    won, cleared = share_out(walk.grid, walk.legs[-1].prices, tracks, control)
    bundles = list(map(walk.grid.bundle, won))
    details = {
        "queries": walk.count * len(market.bidders),
        "rising": [name for name, track in zip(market.names, tracks, strict=True) if track > 0],
        "falling": [name for name, track in zip(market.names, tracks, strict=True) if track < 0],
    }
    if not (warnings or pace.exact):
        warnings = _spoiled_by_rounding(walk.grid, options, control)
    rounds = WalkRounds(walk, bundles, cleared)
    return ended(
        market,
        item_awards(market, bundles, rounds[-1].prices),
        rounds,
        pace,
        unmet=warnings,
        success=_SUCCESS["double-track" if warnings or not pace.exact else options["direction"]],
        details=details,
    )


def _spoiled_by_rounding(grid: GridMarket, options: Options, control: Control) -> tuple[str, ...]:
    """The auction clears the rounded market, if there is one and it still meets the assumption."""
    if grid.grain != grid.increment:
        return ("Negative bids cannot be rounded to the increment, so prices may pass those that clear.",)
    _, warnings = _tracks(grid.market, options, control)
    return tuple(f"The bids were rounded to the increment. {warning}" for warning in warnings)


def _promises(options: Options) -> tuple[Promise, ...]:
    extreme = {"up": (lowest_prices,), "down": (highest_prices,)}.get(options["direction"], ())
    return (promises.item_prices, promises.efficient, *extreme)


MECHANISM = Mechanism(
    name="tatonnement",
    title="Tâtonnement",
    family="Auctions in rounds",
    rank=30,
    summary=Mirrored(
        "One price per good; the prices of the most over-demanded goods move until the market clears.",
        "One {price} per {good}; those with the most excess bids move until the market clears.",
    ),
    explanation=Mirrored(
        "In each round bidders name all the bundles that they like best, and the auctioneer raises the "
        "prices of the set of goods that is most over-demanded. Rising, it ends at the lowest prices that "
        "clear the market; falling, at the highest. The double track is for two families of goods that are "
        "wanted together, such as tables and chairs: one family's prices rise while the other's fall.",
        "In each round {bidder}s name all the bundles that they like best, and the auctioneer lowers the "
        "{price}s of the set of {good}s with the most excess bids. Falling, it ends at the highest {price}s "
        "that clear the market; rising, at the lowest. The double track is for two families of {good}s that "
        "go together: one family's {price}s fall while the other's rise.",
    ),
    assumes="Bidders see all units as substitutes; on the double track, only those within each family.",
    source="Ausubel 2006 and Sun and Yang 2006, as in Fichtl 2023, publication 1, section 5",
    options=(
        Option(
            "direction",
            "Direction",
            Mirrored(
                "Prices rise from the seller's costs, fall from above every bid, or do one in each of "
                "two families.",
                "They fall from the ceilings, rise from below every bid, or do one in each of two families.",
            ),
            choices=(
                ("up", Mirrored("Up", "Down")),
                ("down", Mirrored("Down", "Up")),
                ("double-track", "Double track"),
            ),
        ),
        Option(
            "rule",
            "Rule",
            "Two ways to choose the prices that move. For substitutes they choose the same.",
            choices=(("steepest", "Steepest descent"), ("primal-dual", "Primal-dual")),
        ),
        INCREMENT,
        Option(
            "rising",
            Mirrored("Rising family", "Falling family"),
            Mirrored(
                "For the double track: the goods whose prices rise, such as A, B. By default it is "
                "found from the bids.",
                "For the double track: the {good}s whose {price}s fall, such as A, B. By default it "
                "is found from the bids.",
            ),
            kind="text",
        ),
        MAX_ROUNDS,
    ),
    prices="items",
    promises=_promises,
    honours=HONOURED,
    limits=beyond_substitutes,
    own_words=True,
    run=_run,
)
