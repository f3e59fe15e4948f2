"""Random markets near a given one. Costs, quantities and the seller's own bids stay as they are."""

import hashlib
import itertools
import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property

from solvers.errors import InputError, located
from solvers.files.project import project_text
from solvers.files.project.market import VERSION
from solvers.market import Bundle, Market
from solvers.market.languages.base import Valuation
from solvers.market.languages.chance import Dice, Shake
from solvers.market.notation import Words
from solvers.market.plain import dot_lists
from solvers.mechanisms.wording import listed
from solvers.money import ZERO, common_step, format_money, parse_money

USUAL_SPREAD = Fraction(20)
_NOISE_STEPS, _SHOCK_STEPS = 5, 100
"""A typical value can move at least this many steps each way."""
SHOCKS = {
    "bidder": "each {bidder}'s {value}s move together",
    "good": "each {good}'s {value} moves for all {bidder}s alike",
    "common": "the whole market moves",
    "bid": "each single {value} moves on its own",
}


@dataclass(frozen=True)
class Shock:
    """Percentages P, each of which gives factors drawn from U[1 − P/100, 1 + P/100]. They multiply."""

    bidder: Fraction = ZERO
    good: Fraction = ZERO
    common: Fraction = ZERO
    bid: Fraction = ZERO

    @staticmethod
    def parse(given: object) -> "Shock":
        """From "bidder=20,good=10", or a dict of the same."""
        if isinstance(given, Mapping):
            given = ",".join(f"{kind}={percent}" for kind, percent in given.items())
        found: dict[str, Fraction] = {}
        for part in str(given).split(","):
            kind, equals, percent = map(str.strip, part.partition("="))
            if not equals or kind not in SHOCKS:
                raise InputError(f"'{part}' is not KIND=PERCENT, with a kind of {', '.join(SHOCKS)}", "shock")
            with located(f"{kind} shock"):
                if kind in found:
                    raise InputError("it is given twice")
                found[kind] = parse_money(percent)
                if not 0 <= found[kind] <= 100:
                    raise InputError("it must be from 0 to 100 percent")
        return Shock(**found)

    @property
    def percents(self) -> dict[str, Fraction]:
        """Those that are not 0."""
        return {kind.name: percent for kind in fields(self) if (percent := getattr(self, kind.name))}

    def __str__(self) -> str:
        return ",".join(f"{kind}={format_money(size)}" for kind, size in self.percents.items()) or "bidder=0"

    def clause(self, words: Words) -> str:
        """What is being drawn."""
        parts = [f"{SHOCKS[kind]} by up to {format_money(size)}%" for kind, size in self.percents.items()]
        text = ("; ".join(parts) if parts[2:] else listed(parts)) or "no {value} moves"
        return text.format_map(words._asdict())

    def sentence(self, words: Words) -> str:
        if not self.percents:
            return f"No {words.value} moves, so every draw is this market."
        several = "; these multiply" * (len(self.percents) > 1)
        return f"In each draw {self.clause(words)}, evenly up or down{several}."


def huddle(market: Market) -> tuple[Fraction, Fraction] | None:
    """About the least and the greatest dot bid, if they lie as close together as a tender's do."""
    lists = dot_lists(market).values()
    amounts = [amount for bids in lists for amount in bids.typical_amounts() if amount]
    low, high = min(amounts, default=ZERO), max(amounts, default=ZERO)
    return (low, high) if 0 < high - low < max(high, -low) * USUAL_SPREAD / 100 else None


def usual_shock(market: Market) -> Shock:
    """By bidder. Among bids of 99.01 and 99.05, the usual size would leave nothing of the market."""
    low, high = sorted(map(abs, huddle(market) or (ZERO, ZERO)))
    return Shock(Fraction(f"{float(50 * (high - low) / high):.1g}") if high else USUAL_SPREAD)


@dataclass(frozen=True)
class Nearby:
    """A source of random markets that differ from this one only in the buyers' values."""

    market: Market

    def specimen(self) -> Market:
        return self.market

    @cached_property
    def _fingerprint(self) -> str:
        """It names the market in a simulation's file, which must stay resumable when the format moves on."""
        text = project_text(self.market.economics).replace(f'"version": {VERSION}', '"version": 1', 1)
        return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:12]

    def _step(self, percent: Fraction, steps: int) -> Fraction:
        """Values stay on a grid, as coarse as will do: a finer one multiplies an auction's rounds."""
        step = common_step(self.market.amounts())
        sizes = [
            abs(size) for bidder in self.market.bidders for size in bidder.valuation.typical_amounts() if size
        ]
        reach = statistics.median_low(sizes) * percent / 100 if sizes else 0
        while reach and step * steps > reach:
            step /= 10
        return step


@dataclass(frozen=True)
class Noise(Nearby):
    """Each value moves on its own, uniformly, by up to `spread` percent."""

    spread: Fraction = USUAL_SPREAD

    def __post_init__(self) -> None:
        if not 0 <= self.spread <= 100:
            raise InputError("the noise must be from 0 to 100 percent")

    @property
    def title(self) -> str:
        return f"{self.market.words.value}s moved by up to {format_money(self.spread)}%"

    def settings(self) -> dict[str, str]:
        return {"noise": format_money(self.spread), "market": self._fingerprint}

    @cached_property
    def step(self) -> Fraction:
        return self._step(self.spread, _NOISE_STEPS)

    def draw(self, dice: Dice) -> Market:
        shake = Shake(dice, self.spread / 100, self.step)
        bidders = (
            bidder if bidder.seller else replace(bidder, valuation=bidder.valuation.shaken(shake))
            for bidder in self.market.bidders
        )
        return replace(self.market, bidders=tuple(bidders))


@dataclass(frozen=True)
class Shocked(Nearby):
    """Values move by bidder, by good and with the market. A bundle takes its goods' factors, by units."""

    shock: Shock

    @property
    def title(self) -> str:
        return self.shock.clause(self.market.words)

    @property
    def sentence(self) -> str:
        return self.shock.sentence(self.market.words)

    def settings(self) -> dict[str, str]:
        return {"shock": str(self.shock), "market": self._fingerprint}

    @cached_property
    def _least(self) -> Fraction:
        return min(self.shock.percents.values(), default=ZERO)

    @cached_property
    def step(self) -> Fraction:
        return self._step(self._least, _SHOCK_STEPS)

    @property
    def dimensions(self) -> int:
        """How many uniform numbers decide a draw, apart from those for single bids."""
        shock, buyers = self.shock, sum(not bidder.seller for bidder in self.market.bidders)
        return buyers * bool(shock.bidder) + len(self.market.goods) * bool(shock.good) + bool(shock.common)

    def draw(self, dice: Dice) -> Market:
        return self.at((), dice)

    def at(self, point: Iterable[float], dice: Dice) -> Market:
        """The market at these numbers from 0 to 1. The dice give any that are missing."""
        market, shock = self.market, self.shock
        uniforms = itertools.chain(point, iter(dice.random_sample, None))

        def factor(percent: Fraction) -> float:
            return 1 + float(percent) * (next(uniforms) - 0.5) / 50 if percent else 1

        own = [1 if bidder.seller else factor(shock.bidder) for bidder in market.bidders]
        goods, common = {good: factor(shock.good) for good in market.names}, factor(shock.common)
        bidders = []
        for bidder, level in zip(market.bidders, own, strict=True):
            if not bidder.seller and self._least:
                values = self._moved(bidder.valuation, level * common, goods)
                if shock.bid:
                    values = values.shaken(Shake(dice, shock.bid / 100, self.step))
                bidder = replace(bidder, valuation=values)
            bidders.append(bidder)
        return replace(market, bidders=tuple(bidders))

    def _moved(self, values: Valuation, level: float, goods: Mapping[str, float]) -> Valuation:
        def factor(bundle: Bundle) -> float:
            """An amount that is for no good in particular moves as the whole supply does."""
            bundle = bundle or self.market.supply
            total = sum(goods[good] * units for good, units in bundle.items()) if self.shock.good else 0
            return level * total / bundle.size if total else level

        if values.rigid or not values.quasilinear:
            places = math.ceil(math.log10(100 * _SHOCK_STEPS / self._least))
            whole = max(round(Fraction(factor(Bundle())), places), Fraction(1, 10**places))
            return values.revalued(lambda amount: amount * whole)
        step, per_step = self.step, float(1 / self.step)
        return values.repriced(lambda amount, bundle: round(float(amount) * per_step * factor(bundle)) * step)
