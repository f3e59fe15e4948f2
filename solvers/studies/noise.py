"""Random markets near a given one."""

import hashlib
import statistics
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from solvers.errors import InputError
from solvers.files.project import project_text
from solvers.market import Market
from solvers.market.languages import Dots, Reports, Units, Valuation
from solvers.money import common_step, format_money
from solvers.studies.generators import Dice

USUAL_SPREAD = Fraction(20)
_LEAST_STEPS = 5
"""A typical value can move at least this many steps each way."""


@dataclass(frozen=True)
class Noise:
    """Each value moves on its own, uniformly, by up to `spread` percent. Costs and quantities stay."""

    market: Market
    spread: Fraction = USUAL_SPREAD

    def __post_init__(self) -> None:
        if not 0 <= self.spread <= 100:
            raise InputError("the noise must be from 0 to 100 percent")

    @property
    def title(self) -> str:
        return f"values moved by up to {format_money(self.spread)}%"

    def settings(self) -> dict[str, str]:
        return {"noise": format_money(self.spread), "market": self._fingerprint}

    @cached_property
    def _fingerprint(self) -> str:
        market = self.market
        goods = tuple(replace(good, position=None) for good in market.goods)
        nodes = tuple(replace(node, position=None) for node in market.packaging)
        text = project_text(Market(goods, market.bidders, nodes, market.capacity))
        return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:12]

    @cached_property
    def step(self) -> Fraction:
        """Values stay on a grid, as coarse as will do: a finer one multiplies an auction's rounds."""
        step = common_step(self.market.amounts())
        sizes = [size for bidder in self.market.bidders for size in _typical(bidder.valuation) if size]
        reach = statistics.median_low(sizes) * self.spread / 100 if sizes else 0
        while reach and step * _LEAST_STEPS > reach:
            step /= 10
        return step

    def specimen(self) -> Market:
        return self.market

    def draw(self, dice: Dice) -> Market:
        bidders = (
            bidder if bidder.seller else replace(bidder, valuation=self._shaken(bidder.valuation, dice))
            for bidder in self.market.bidders
        )
        return replace(self.market, bidders=tuple(bidders))

    def _shaken(self, bids: Valuation, dice: Dice) -> Valuation:
        def moved(amount: Fraction) -> Fraction:
            shift = amount * self.spread / 100 * Fraction(dice.uniform(-1, 1))
            return amount + round(shift / self.step) * self.step

        match bids:
            case Dots() if (bids.weights < 0).any():
                # A negative bid is valid only while it lines up with the positive ones, so all move as one.
                factor = 1 + self.spread / 100 * Fraction(int(dice.randint(-20, 21)), 20)
                return bids.revalued(lambda amount: amount * factor)
            case Dots():
                return self._shaken_dots(bids, dice)
            case Units() if bids.diminishing:
                return Units(tuple(sorted(map(moved, bids.marginals), reverse=True)))
            case Reports(v, z):
                a, b, ab = map(moved, v)
                gaps = (max(moved(high - low), self.step) for high, low in zip(v, z, strict=True))
                za, zb, zab = (high - gap for high, gap in zip((a, b, ab), gaps, strict=True))
                return replace(bids, v=(a, b, ab), z=(za, zb, zab))
        return bids.revalued(moved)

    def _shaken_dots(self, bids: Dots, dice: Dice) -> Dots:
        per_tick = 1 / (self.step * bids.scale)
        steps = bids.ticks.astype(object) * per_tick.numerator // per_tick.denominator
        shifts = np.rint(steps.astype(float) * float(self.spread / 100) * dice.uniform(-1, 1, steps.shape))
        moved = np.maximum(0, steps + np.frompyfunc(int, 1, 1)(shifts))
        return Dots.from_ticks(bids.goods, moved * self.step.numerator, self.step.denominator, bids.weights)


def _typical(bids: Valuation) -> list[Fraction]:
    if isinstance(bids, Dots):
        return [Fraction(ticks, bids.scale) for ticks in bids.ticks[:20].ravel().tolist()]
    return list(map(abs, bids.amounts()))
