"""The rounds of a pool's clocks, and what they ask of the bidders. Each is told by asking them again."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, runtime_checkable

from solvers.market import Bundle
from solvers.mechanisms.rounds.log import HasEconomies, PricePath, RoundLog
from solvers.mechanisms.rounds.pool import DemandCurve
from solvers.mechanisms.rounds.pool_clock import Clocks, Economy, PoolAuction
from solvers.mechanisms.rounds.tables import demand_table, price_table
from solvers.mechanisms.wording import listed
from solvers.outcome import Round, Table


class PriceLine(NamedTuple):
    """What one economy would charge a bidder for k units: slope × k + intercept."""

    economy: Economy
    slope: float
    intercept: float


class Envelope(NamedTuple):
    """One panel of Lahaie and Lubin's Figure 1. Prices are shifted so that the bidder's best gain is zero."""

    sizes: Sequence[int]
    worths: Sequence[float]
    """The corners of its value curve, net of premiums."""
    lines: Sequence[PriceLine]
    demanded: Sequence[tuple[int, float]]
    """The size and worth of the bundles that it reports."""

    @classmethod
    def of(cls, curve: DemandCurve, lines: Sequence[PriceLine], reported: Iterable[int]) -> "Envelope":
        demanded = [(size, float(curve.worth(size))) for size in dict.fromkeys(reported)]
        return cls(curve.sizes, [float(corner.worth) for corner in curve.corners], lines, demanded)


@runtime_checkable
class HasEnvelopes(HasEconomies, Protocol):
    """Rounds in which a bidder is quoted the lower envelope of those economies' lines."""

    def envelope(self, index: int, bidder: int) -> Envelope: ...


def on_clock(auction: PoolAuction, one: Round, offered: int) -> Round:
    """The round as a clock shows it: the seller offers so many units, and a demand is a range."""
    market, voice = auction.market, auction.voice

    def spell(ends: Sequence[Bundle]) -> str:
        goods = list(Bundle.total(ends))
        if len(goods) != 1:
            return " to ".join(map(voice.spell, ends))
        sizes = " to ".join(voice.count(bundle.size) for bundle in ends)
        return sizes if len(market.goods) == 1 else f"{sizes} {goods[0]}"

    demands = replace(demand_table(market, one, spell), note=voice.units(offered))
    tables = demands, price_table(market, one, any_mix=len(market.supply) > 1)
    return replace(one, details={"offered": offered}, tables=tables)


def with_economies(
    auction: PoolAuction, one: Round, prices: Mapping[Economy, Fraction], states: Sequence[str]
) -> Round:
    """The round with each economy's price and state, which are shown in place of the goods' prices."""
    bidders, voice, economies, rows = auction.market.bidders, auction.voice, [], []
    labels = {"cleared": "✓ Cleared", "steady": "Steady"}
    for state, way in (("rising", voice.up), ("falling", voice.down)):
        labels[state] = f"{way.arrow} {way.state.capitalize()}"
    for (out, price), state in zip(prices.items(), states, strict=True):
        economies.append(
            {"without": None if out is None else bidders[out].name, "price": price, "state": state}
        )
        rows.append((auction.economy_name(out), auction.pool.stated(price), labels[state]))
    tips = (
        f"The main economy has every {voice.words.bidder}, and each marginal economy lacks one",
        f"The clock price: that of {auction.pool.lead}",
        f"An economy has cleared when its {voice.bidders_want} just what {voice.seller_offers}",
    )
    table = Table("Economies", ("Economy", "Price", "State"), tuple(rows), "", tuple(prices), tips)
    return replace(one, details={**one.details, "economies": economies}, tables=(one.tables[0], table))


class ClockRounds(RoundLog):
    """One price path."""

    def __init__(self, auction: PoolAuction, clocks: Clocks) -> None:
        self.auction, self.clocks = auction, clocks

    def __len__(self) -> int:
        return self.clocks.count

    def paths(self) -> list[PricePath]:
        pool, clocks = self.auction.pool, self.clocks
        costs = (clocks.grid.level_above(cost) for cost in pool.costs.values())
        bends = (abs(level - back) for level in costs for back in (0, 1))
        quotes = {index: pool.prices(self._price(None, index)) for index in self._bends(None, bends)}
        return [
            PricePath.through(bundle, ((index, prices[column].price) for index, prices in quotes.items()))
            for column, (bundle, _) in enumerate(quotes[0])
        ]

    def _bends(self, economy: Economy, others: Iterable[int] = ()) -> list[int]:
        """The step down to the floor may be a short one."""
        stop = abs(self.clocks.stops[economy])
        return sorted(
            index for index in {0, stop - 1, stop, len(self) - 1, *others} if 0 <= index < len(self)
        )

    def _price(self, economy: Economy, index: int) -> Fraction:
        return self.clocks.grid.price(self.clocks.level(economy, index))

    def _reports(self, index: int) -> list[tuple[int, int]]:
        level = self.clocks.level(None, index)
        return [(bidder.least(level), bidder.greatest(level)) for bidder in self.clocks.bidders]

    def written_out(self, index: int) -> Round:
        clocks, level = self.clocks, self.clocks.level(None, index)
        demands = tuple(
            tuple(curve.bundle(size) for size in dict.fromkeys(sizes))
            for curve, sizes in zip(self.auction.curves, self._reports(index), strict=True)
        )
        least = [bidder.least(level) for bidder in clocks.bidders]
        wanted = Bundle.total(one.bundle(size) for one, size in zip(self.auction.curves, least, strict=True))
        offered = self.auction.pool.cheapest(clocks.supply.greatest(level))
        one = Round(
            self.auction.pool.prices(clocks.grid.price(level)),
            self._story(index),
            demands,
            (offered,) if offered else (),
            tuple(Bundle.of(good) for good in self.auction.market.names if good in wanted)
            if level < clocks.stops[None]
            else (),
        )
        return on_clock(self.auction, one, clocks.supply.greatest(level))

    def _story(self, index: int) -> str:
        clocks, level, stop = self.clocks, self.clocks.level(None, index), self.clocks.stops[None]
        voice, spell, price = self.auction.voice, self.auction.spell_clock, self.auction.voice.words.price
        least = sum(bidder.least(level) for bidder in clocks.bidders)
        greatest = sum(bidder.greatest(level) for bidder in clocks.bidders)
        following = self._price(None, index + 1)
        if level < stop:
            wanted, result = (
                f"at least {voice.units(least)}",
                f"{price} {voice.up.verb}s to {spell(following)}",
            )
        elif level > stop:
            wanted = f"at most {voice.units(greatest)}"
            result = f"{price} {voice.down.verb}s to {spell(following)}"
        else:
            wanted = f"from {voice.count(least)} to " * (least < greatest) + voice.units(greatest)
            result = "market clears"
        return (
            f"At a {price} of {spell(clocks.grid.price(level))}, {voice.bidders_want} {wanted} and "
            f"{voice.seller_offers} {voice.count(clocks.supply.greatest(level))}, so the {result}."
        )


class ParallelRounds(ClockRounds):
    """A path for every economy. The demands shown are those on the main economy's path."""

    def economy_paths(self) -> Mapping[Economy, PricePath]:
        return {
            economy: PricePath.through(
                Bundle(), ((at, self._price(economy, at)) for at in self._bends(economy))
            )
            for economy in self.clocks.stops
        }

    def _state(self, economy: Economy, index: int) -> str:
        stop = self.clocks.stops[economy]
        return "cleared" if abs(stop) <= index else "rising" if stop > 0 else "falling"

    def economy_prices(self, index: int) -> Mapping[Economy, Fraction]:
        return {economy: self._price(economy, index) for economy in self.clocks.stops}

    def written_out(self, index: int) -> Round:
        states = [self._state(economy, index) for economy in self.clocks.stops]
        return with_economies(self.auction, super().written_out(index), self.economy_prices(index), states)

    def _story(self, index: int) -> str:
        stops, bidders = self.clocks.stops, self.auction.market.bidders
        if abs(stops[None]) >= index:
            story = super()._story(index)
        else:
            story = f"The market has cleared at {self.auction.spell_clock(self._price(None, index))}."
        marginal = {out: abs(stop) for out, stop in stops.items() if out is not None}
        if cleared := [bidders[out].name for out, stop in marginal.items() if stop == index]:
            subject = (
                "The economy without {} clears" if len(cleared) == 1 else "The economies without {} clear"
            )
            story += f" {subject.format(listed(cleared, 4))}."
        if index == len(self) - 1:
            return f"{story} Every economy has now cleared, which settles the payments."
        if (waiting := sum(stop > index for stop in marginal.values())) and abs(stops[None]) <= index:
            moving = f"{self.auction.voice.words.price} goes on {self.auction.voice.down.state}"
            story += f" To find the payments, the {moving} in {waiting:,} of the other economies."
        return story


class EnvelopeRounds(ParallelRounds):
    """Each bidder answers once a round, to the lower envelope of its economies' lines."""

    def _reports(self, index: int) -> list[tuple[int, int]]:
        clocks = self.clocks
        lowest = sorted(clocks.stops, key=clocks.stops.__getitem__)[:2]
        return [
            (
                bidder.least(clocks.level(None, index)),
                bidder.greatest(clocks.level(next(out for out in lowest if out != own), index)),
            )
            for own, bidder in enumerate(clocks.bidders)
        ]

    def envelope(self, index: int, bidder: int) -> Envelope:
        curve, proxy, lines = self.auction.curves[bidder], self.clocks.bidders[bidder], []
        for economy in self.clocks.stops:
            if economy != bidder:
                price, size = self._price(economy, index), proxy.least(self.clocks.level(economy, index))
                lines.append(PriceLine(economy, float(price), float(curve.worth(size) - price * size)))
        return Envelope.of(curve, lines, self._reports(index)[bidder])


COMPARISON = "Rounds and queries"


class Effort(NamedTuple):
    """What an auction asks of its bidders (Lahaie and Lubin 2025, Table 2)."""

    rounds: int
    queries: int
    """Requests to one bidder for its demand at one set of prices."""


def one_path(clocks: Clocks) -> Effort:
    rounds = abs(clocks.stops[None]) + 1
    return Effort(rounds, rounds * len(clocks.bidders))


def envelope_effort(clocks: Clocks) -> Effort:
    return Effort(clocks.count, clocks.count * len(clocks.bidders))


def all_paths(clocks: Clocks) -> Effort:
    queries = ((abs(stop) + 1) * clocks.members(economy) for economy, stop in clocks.stops.items())
    return Effort(clocks.count, sum(queries))


def effort_tables(auction: PoolAuction, clocks: Clocks) -> tuple[Table, ...]:
    """For clocks that ran in every economy, which shows how each of the three auctions would go."""
    formats = (
        ("One path", *one_path(clocks), "Uniform"),
        ("Envelope", *envelope_effort(clocks), "Vickrey"),
        (f"{len(clocks.stops):,} paths", *all_paths(clocks), "Vickrey"),
    )
    economies = tuple(
        (auction.economy_name(economy), auction.pool.stated(clocks.grid.price(stop)), abs(stop) + 1)
        for economy, stop in clocks.stops.items()
    )
    return (
        Table(
            COMPARISON,
            ("Auction", "Rounds", "Queries", "Payments"),
            formats,
            "A query asks one bidder for its demand once. One path finds only the uniform price. Vickrey "
            "payments need a path without each bidder as well, or the envelope, which serves them all with "
            "one query.",
        ),
        Table(
            "Economies",
            ("Economy", "Price", "Clears in round"),
            economies,
            "The clock price that clears the market with everyone, and with everyone but one.",
        ),
    )


def economy_details(auction: PoolAuction, clocks: Clocks) -> list[dict[str, Any]]:
    names = [bidder.name for bidder in auction.market.bidders]
    return [
        {
            "without": None if out is None else names[out],
            "price": clocks.grid.price(stop),
            "rounds": abs(stop) + 1,
        }
        for out, stop in clocks.stops.items()
    ]
