"""For each good, the bids ranked against its supply curve, in the user's own prices and quantities."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.geometry.demand import Floats
from solvers.geometry.framing import window_around
from solvers.geometry.ladder import Stretch, supply_of
from solvers.geometry.shapes import Window
from solvers.geometry.standing import BidStanding
from solvers.market import Bidder, Bundle, Market
from solvers.market.languages import Dots
from solvers.market.rules import Cap
from solvers.market.shading import bids_of
from solvers.market.validation import require_valid
from solvers.money import Quantity
from solvers.outcome import Award, Outcome

_HAIR = 1e-9
"""A smaller share of a quantity is a rounding error."""
POOLED = 3
"""How many bidders share a step, where individual bids may not be shown."""


def why_not(market: Market) -> str | None:
    """Why the market has no curve for each good."""
    if market.packaging:
        return "the seller's costs are for packages, so a good has no supply curve of its own"
    for bidder in market.bidders:
        if not isinstance(bidder.valuation, Dots):
            return f"{bidder.name}'s bids are not quantities at a price, which can be ranked"
        if bidder.valuation.has_negative_bids:
            return f"{bidder.name} has negative bids, which cannot be ranked"
    return None


class Blocks(NamedTuple):
    """A row for each bid, the best first. Once there is a result, its won and lost parts have one each."""

    units: Floats
    prices: Floats
    """Up to which it takes this good, at the other goods' prices. Infinite for a non-competitive bid."""
    values: Floats
    """What that price would be without its bidder's strategy."""
    owners: NDArray[np.intp]
    rows: NDArray[np.intp]
    standings: NDArray[np.intp]

    def where(self, chosen: NDArray[Any]) -> "Blocks":
        return Blocks(*(column[chosen] for column in self))


@dataclass(frozen=True, eq=False)
class Crossing:
    """Where the demand for one good meets its supply."""

    market: Market
    index: int
    blocks: Blocks
    """Within the bidders' caps."""
    uncapped: Blocks | None
    """None unless a cap cuts a bid."""
    supply: list[Stretch]
    price: Fraction | None
    sold: Quantity | None
    paired: bool
    """Whether some bid for this good names another too."""

    @property
    def good(self) -> str:
        return self.market.names[self.index]

    @cached_property
    def ends(self) -> Floats:
        """Of the blocks, along the quantity axis."""
        return np.cumsum(self.blocks.units)

    @property
    def offered(self) -> float:
        return float(self.supply[-1].end) if self.supply else 0.0

    @cached_property
    def _meeting(self) -> float:
        """The quantity at which the curves cross."""
        sign = -1 if self.market.lowest_wins else 1
        reached = [0.0]
        for stretch in self.supply:
            least = -np.inf if stretch.price is None else sign * float(stretch.price)
            reached.append(
                min(float(stretch.end), self.blocks.units[sign * self.blocks.prices >= least].sum())
            )
        return max(reached)

    def window(self, *, whole: bool = False) -> Window:
        """Around the crossing, without bids and steps that are far from it; or else around everything."""
        prices, ends, meeting = self.blocks.prices, self.ends, self._meeting
        right = max(self.offered, (self.uncapped or self.blocks).units.sum()) or 1.0
        right = right if whole else min(right, 2 * meeting or right)
        near = np.isfinite(prices) & (
            whole | (ends > 0.1 * meeting) & (ends - self.blocks.units < 0.9 * right)
        )
        shown = [
            *prices[near],
            *self.blocks.values[near],
            *([] if self.price is None else [float(self.price)]),
        ]
        steps = [float(one.price) for one in self.supply if one.price is not None and one.start < right]
        if shown:
            # A floor of 0 under bids around 99 would flatten them.
            low, high = min(shown), max(shown)
            reach = high - low or abs(high)
            steps = [price for price in steps if (whole and price) or low - reach <= price <= high + reach]
            # The best bids are left out only if they too would flatten the rest.
            best = prices[ends <= 0.1 * meeting]
            shown.extend(best[(low - reach / 2 <= best) & (best <= high + reach / 2)])
        shown = [*shown, *steps] or [0.0]
        low, high = min(shown), max(shown)
        margin = 0.16 * (high - low) or 0.05 * abs(high) or 1
        return window_around(0, low - margin if low else -margin / 4, 1.06 * right, high + margin)


def crossings(market: Market, outcome: Outcome | None, control: Control) -> list[Crossing]:
    """Raises `InputError` for an invalid market, and `NotApplicable` for one whose bids cannot be ranked.

    The outcome may be that of an earlier market with the same goods and bidders.
    """
    if reason := why_not(market):
        raise NotApplicable(reason)
    require_valid(market)
    prices = outcome.item_prices if outcome else {}
    solved = outcome if outcome and outcome.status == "solved" else None
    parts: list[list[tuple[Blocks, Blocks]]] = [[] for _ in market.goods]
    paired = np.zeros(len(market.goods), bool)
    for owner, bidder in enumerate(market.bidders):
        control.check()
        award = solved.bidders[owner] if solved else None
        for index, blocks, is_paired in _ranked(market, owner, prices):
            within = _within(blocks, _room(market, bidder, market.names[index], award))
            parts[index].append(
                (blocks, _parted(within, award.goods[market.names[index]]) if award else within)
            )
            paired[index] |= is_paired
    sold = Bundle.total(award.goods for award in solved.bidders) if solved else Bundle()
    found = []
    for index, good in enumerate(market.names):
        uncapped, blocks = (_merged(market, [pair[side] for pair in parts[index]]) for side in (0, 1))
        cut = blocks.units.sum() < (1 - _HAIR) * uncapped.units.sum()
        if market.discreet:
            uncapped, blocks = _pooled(market, uncapped), _pooled(market, blocks)
        supply, units = supply_of(market, index, sold), solved.sold[good] if solved else None
        found.append(
            Crossing(
                market,
                index,
                blocks,
                uncapped if cut else None,
                supply,
                prices.get(good),
                units,
                bool(paired[index]),
            )
        )
    return found


def _ranked(market: Market, owner: int, prices: Mapping[str, Fraction]) -> Iterator[tuple[int, Blocks, bool]]:
    """One bidder's bids for each good. A bid that gains from another good gives that up to take this one."""
    bidder, sign = market.bidders[owner], -1 if market.lowest_wins else 1
    values, bids = bidder.valuation, bids_of(market, bidder, budget=False)
    assert isinstance(values, Dots) and isinstance(bids, Dots)
    true, table = (one.table(market.names, one.scale).astype(float) / one.scale for one in (values, bids))
    named, units = bids.named(market.names), bids.weights.astype(float) / bids.weight_scale
    posted = np.array([float(prices.get(good, sign * np.inf)) for good in market.names])
    gains = np.where(named, np.maximum(sign * (table - posted), 0), 0)
    unpriced = np.array(bids.noncompetitive or [""] * bids.count, dtype=object)
    for index, good in enumerate(market.names):
        first = unpriced == good
        if len(rows := np.flatnonzero((named[:, index] | first) & (units > 0))):
            forgone = sign * np.delete(gains[rows], index, axis=1).max(axis=1, initial=0)
            # Rounded, so that bids that tie exactly still do.
            price, value = (
                np.where(first[rows], sign * np.inf, (one[rows, index] - forgone).round(12))
                for one in (table, true)
            )
            blocks = Blocks(units[rows], price, value, np.full(len(rows), owner), rows, np.zeros_like(rows))
            yield (
                index,
                blocks.where(np.argsort(-sign * price, kind="stable")),
                bool((named[rows].sum(axis=1) > 1).any()),
            )


def _room(market: Market, bidder: Bidder, good: str, award: Award | None) -> float:
    """How much of the good its caps allow, beside what it wins of the others."""
    assert isinstance(bidder.valuation, Dots)
    won = bidder.valuation.competitive(award.goods) if award else Bundle()
    others = {name: units for name, units in won.items() if name != good}
    caps = [cap for cap in market.caps if cap.covers(bidder.name) and not bidder.seller]
    if bidder.eligibility is not None:
        caps.append(
            Cap("", Bundle((one.name, one.points) for one in market.goods), Fraction(bidder.eligibility))
        )
    left = (
        (cap.room(bidder.name, market.supplies) - cap.counted(others)) / cap.weights[good]
        for cap in caps
        if cap.weights[good]
    )
    return min((max(0.0, float(units // market.lot * market.lot)) for units in left), default=np.inf)


def _first(units: Floats, most: float) -> Floats:
    """How much of each lies within the first so many units."""
    taken: Floats = np.clip(most - (np.cumsum(units) - units), 0, units)
    return np.where(taken < _HAIR * units, 0, np.where(taken > (1 - _HAIR) * units, units, taken))


def _within(blocks: Blocks, room: float) -> Blocks:
    """Non-competitive bids stand outside the caps."""
    outside = blocks.units[np.isinf(blocks.prices)].sum()
    return blocks._replace(units=_first(blocks.units, outside + room))


def _parted(blocks: Blocks, won: Quantity) -> Blocks:
    """A bidder's winnings go to its best bids."""
    taken = _first(blocks.units, float(won))
    parts = (
        blocks._replace(units=units, standings=np.full(len(units), standing))
        for units, standing in ((taken, BidStanding.WINNING), (blocks.units - taken, BidStanding.LOSING))
    )
    return Blocks(*map(np.concatenate, zip(*parts, strict=True)))


def _merged(market: Market, parts: list[Blocks]) -> Blocks:
    nothing = [np.zeros(0)] * 3 + [np.zeros(0, np.intp)] * 3
    blocks = Blocks(*map(np.concatenate, zip(nothing, *parts, strict=True)))
    order = np.lexsort((blocks.standings, blocks.prices if market.lowest_wins else -blocks.prices))
    return blocks.where(order[blocks.units[order] > 0])


def _pooled(market: Market, blocks: Blocks) -> Blocks:
    """Neighbours joined at their mean price. What won, what lost and what has no price stay apart."""
    kept = np.array([bidder.seller for bidder in market.bidders], bool)[blocks.owners]
    kinds = 4 * blocks.standings + 2 * np.isinf(blocks.prices) + kept
    pools = [blocks.where(np.zeros(0, np.intp))]
    for kind in np.unique(kinds):
        own, starts, owners = blocks.where(kinds == kind), [0], set[int]()
        prices = own.prices.tolist()
        for row, owner in enumerate(own.owners.tolist()):
            if len(owners) >= POOLED and prices[row] != prices[row - 1]:
                starts.append(row)
                owners = set()
            owners.add(owner)
        starts = starts if len(owners) >= POOLED else starts[:-1] or starts
        units = np.add.reduceat(own.units, starts)
        means = (np.add.reduceat(own.units * own.prices, starts) / units).round(12)
        pools.append(own.where(np.array(starts))._replace(units=units, prices=means, values=means))
    return _merged(market, pools)
