"""One number of a market varied over a range, under one mechanism or several."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any
from uuid import UUID, uuid4

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Bundle, Market
from solvers.market.plain import plain
from solvers.market.rules import Strategy
from solvers.market.tuples import put
from solvers.mechanisms.registry import find, natural_mechanism
from solvers.mechanisms.restating import taken_whole, true_value
from solvers.money import Quantity
from solvers.outcome import Outcome, Price
from solvers.studies.contender import TIME_LIMIT, Contender, Failure, status_of
from solvers.studies.measures import Measures, failed_checks, measures, sold_packages
from solvers.studies.numbers import Number, number_at, parse_path, with_number
from solvers.studies.ranges import sweep_values
from solvers.studies.workers import LocalCores, in_order

_ALONE_SECONDS = 2.0
"""For a sweep with less than this left to do, it is not worth starting processes."""


@dataclass(frozen=True)
class Reading:
    """One mechanism's result at one value. In a sweep that shades bids, values are the true ones."""

    status: str
    """An outcome's or a `Failure`'s."""
    note: str = ""
    """Why it is not solved, or which checks failed."""
    measures: Measures = field(default_factory=Measures)
    prices: tuple[Price, ...] = ()
    units: tuple[Quantity, ...] = ()
    """Won by each bidder."""
    payments: tuple[Fraction, ...] = ()
    gain: Fraction | None = None
    """The true gain of the bidder who shades."""
    faulty: bool = False
    sold: Bundle | None = None
    """The units that go to buyers; None unless it is solved."""
    traded: tuple[Bundle, ...] = ()
    """Those among its `prices` that are sold."""

    def amount(self, good: str) -> Quantity | None:
        return None if self.sold is None else self.sold[good]


@dataclass(frozen=True)
class Point:
    """The results at one value of the swept number."""

    value: Fraction
    readings: tuple[Reading, ...]
    """One for each contender."""


@dataclass(frozen=True)
class Sweep:
    """One number of a market, the values that it takes, and the mechanisms that run at each."""

    market: Market
    number: Number
    values: tuple[Fraction, ...]
    contenders: tuple[Contender, ...]
    shading: bool = False
    """Whether the number is only what a bidder reports, while its true values stay as in `market`."""
    time_limit: float | None = TIME_LIMIT
    key: UUID = field(default_factory=uuid4, compare=False, repr=False)
    """By which a process knows the sweep again, in each batch of points that it is sent."""

    def __post_init__(self) -> None:
        if self.shading:
            if reason := why_no_shading(self.market, self.number):
                raise InputError(reason)
            object.__setattr__(self, "values", tuple(sorted({*self.values, self.number.honest})))

    def market_at(self, value: Fraction) -> Market:
        # A limit that the market lacks shows as a number too, and must stay absent while it is left alone.
        return self.market if value == self.number.now else with_number(self.market, self.number.path, value)

    def moved(self, project: Market, value: Fraction | None) -> Market:
        """The project, which this sweep `holds`, at another value or else as it began. Its layout stays."""
        there = self.market if value is None else self.market_at(value)
        goods = zip(there.goods, project.goods, strict=True)
        nodes = zip(there.packaging, project.packaging, strict=True)
        return replace(
            project.with_economy(there),
            goods=tuple(replace(new, position=old.position) for new, old in goods),
            packaging=tuple(replace(new, position=old.position) for new, old in nodes),
        )

    def holds(self, market: Market) -> bool:
        """Whether the sweep began with this market, or passes through it."""
        return market.same_economics(self.market) or self.position(market) is not None

    def position(self, market: Market) -> Fraction | None:
        """The value at which the sweep passes through this market, if it does."""
        if market.same_economics(self.market):
            return self.number.now
        try:
            value = (
                self._percent(market)
                if self.number.scales_bids
                else number_at(market, self.number.path).value
            )
        except (InputError, IndexError):
            return None
        return value if value is not None and market.same_economics(self.market_at(value)) else None

    def _percent(self, market: Market) -> Fraction | None:
        index = int(self.number.path[1])
        before, now = (sum(map(abs, one.bidders[index].valuation.amounts())) for one in (self.market, market))
        return self.number.value * now / before if before else None

    def point(self, index: int, control: Control) -> Point:
        value = self.values[index]
        # Not `market_at`: a mechanism may tell a 0 from a blank, or have a step of its own for want of one.
        market = with_number(self.market, self.number.path, value)
        if self.shading and "strategy" not in self.number.path[2:3]:
            # The number is what the bidder reports, so its strategy must not shade that again.
            bidder = market.bidders[at := int(self.number.path[1])]
            bidder = replace(bidder, strategy=Strategy(budget=bidder.strategy.budget))
            market = replace(market, bidders=put(market.bidders, at, bidder))
        memories = _memories(self.key)
        results = (
            contender.attempt(market, self.time_limit, control.remembering(memories[contender]))
            for contender in self.contenders
        )
        return Point(value, tuple(self._reading(market, result) for result in results))

    def figures(self, value: Fraction, contender: Contender, reading: Reading) -> dict[str, Any]:
        """A reading's totals, by their keys for programs."""
        totals = {name: figure for name, figure in vars(reading.measures).items() if name != "efficiency"}
        gain = {"true_gain": reading.gain} if self.shading else {}
        return {"value": value, "mechanism": str(contender), "status": reading.status, **totals, **gain}

    def _reading(self, market: Market, outcome: Outcome | Failure) -> Reading:
        if isinstance(outcome, Failure):
            return Reading(outcome.status, outcome.reason, faulty=outcome.status == "error")
        failures = [f"Check failed: {check.name}." for check in failed_checks(outcome)]
        if outcome.status != "solved":
            return Reading(status_of(outcome), " ".join([outcome.verdict, *failures]), faulty=outcome.faulty)
        gain = None
        if self.shading:
            index = int(self.number.path[1])
            if "strategy" not in self.number.path[2:3]:
                outcome = self._in_truth(market, outcome, index)
            award = outcome.bidders[index]
            gain = outcome.profit if award.seller else award.surplus
        return Reading(
            outcome.status,
            " ".join(failures),
            measures(outcome),
            outcome.prices,
            tuple(award.goods.size for award in outcome.bidders),
            tuple(award.payment for award in outcome.bidders),
            gain,
            outcome.faulty,
            outcome.sold,
            tuple(sold_packages(outcome)),
        )

    def _in_truth(self, reported: Market, outcome: Outcome, index: int) -> Outcome:
        """With the true values of the bidder who misreports, also where they stand in for a ceiling."""
        mechanism, award, ceilings = find(outcome.mechanism), outcome.bidders[index], outcome.ceilings
        values, bids = (one.bidders[index].valuation for one in (self.market, reported))
        solved = plain(reported, mechanism.honours)
        whole = taken_whole(
            values, solved.bidders[index].valuation, (outcome.as_solved or outcome).bidders[index]
        )
        award = replace(award, value=true_value(values, lambda: bids, award, mechanism, whole=whole))
        if ceilings is not None and (tops := solved.terms.open_ended):
            true_tops = plain(self.market, mechanism.honours).terms.open_ended
            ceilings += sum((true_tops[good] - tops[good]) * outcome.sold[good] for good in tops)
        return replace(outcome, bidders=put(outcome.bidders, index, award), ceilings=ceilings)


@lru_cache(maxsize=1)
def _memories(sweep: UUID) -> defaultdict[Contender, dict[object, Any]]:
    """What this process has learnt from the sweep's other points."""
    return defaultdict(dict)


def plan_sweep(
    market: Market,
    name: str,
    chosen: tuple[Contender, ...],
    shading: bool,
    time_limit: float | None,
    **span: Any,
) -> Sweep:
    """Of the number with this name, by default under the natural mechanism. `span` is for `sweep_values`."""
    number = number_at(market, parse_path(market, name))
    chosen = chosen or (Contender(natural_mechanism(market)),)
    return Sweep(market, number, sweep_values(market, number, **span), chosen, shading, time_limit)


def require_result(sweep: Sweep, found: Sequence[Point]) -> None:
    """Raise if a finished sweep shows nothing for one of its mechanisms."""
    for index, contender in enumerate(sweep.contenders if len(found) == len(sweep.values) else ()):
        readings = [point.readings[index] for point in found]
        if all(reading.status in ("invalid", "not-applicable") for reading in readings):
            raise InputError(f"{contender.name} can run at no value of the range. {readings[0].note}")


def why_no_shading(market: Market, number: Number) -> str | None:
    if number.path[0] != "bidders":
        return "only a bidder's number can be shaded"
    if not market.bidders[int(number.path[1])].valuation.quasilinear:
        return f"{number.owner} has no values in money by which to judge a misreport"
    if number.vacant:
        return (
            f"{number.owner} does not offer that good, so it has no true cost by which to judge a misreport"
        )
    return None


def points(sweep: Sweep, control: Control, cores: int | None = None) -> Iterator[Point]:
    """In rising order. A short sweep stays on this thread, and the rest of a long one goes to the cores."""
    total = len(sweep.values)
    for done, point in enumerate(_points(replace(sweep, market=sweep.market.economy), control, cores), 1):
        yield point
        if done < total:
            control.report(f"{done:,} of {total:,} points", done / total)


def _points(sweep: Sweep, control: Control, cores: int | None) -> Iterator[Point]:
    total, spent = len(sweep.values), 0.0
    for index in range(total):
        start = time.monotonic()
        point = sweep.point(index, control)
        control.check()
        yield point
        # The first point also pays for imports, and says little of the others.
        spent += time.monotonic() - start if index else 0
        rest = range(index + 1, total)
        if cores != 1 and spent > _ALONE_SECONDS / 8 and spent / index * len(rest) > _ALONE_SECONDS:
            with LocalCores(control, cores) as workers:
                yield from in_order(sweep.point, rest, workers)
            return
