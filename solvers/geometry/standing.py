"""Every bid's place on a plane, and how it stands at the auction's prices."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.control import Control
from solvers.geometry.demand import Floats
from solvers.geometry.space import Plane
from solvers.geometry.spots import Indices, values_in_ticks
from solvers.market.caps import limits_of
from solvers.market.languages import Dots, Valuation
from solvers.market.languages.marks import Kind, Mark
from solvers.market.languages.packages import locate
from solvers.money import ZERO, common_scale
from solvers.optimise.whole import whole_array
from solvers.outcome import Award


class BidStanding(IntEnum):
    """How a bid fares at the auction's prices."""

    UNKNOWN = 0
    WINNING = 1
    MARGINAL = 2
    """It is as well off with another good, or with nothing."""
    LOSING = 3


class Marks(NamedTuple):
    """A row for each mark."""

    places: Floats
    weights: Floats
    owners: Indices
    rows: Indices
    """The first of the bids that it stands for."""
    kinds: Indices
    standings: Indices
    values: Floats
    """Where it would stand without its bidder's strategy."""

    def of(self, *owners: int | None) -> NDArray[np.bool_]:
        """Which marks are those of these bidders."""
        found = np.zeros(len(self.owners), bool)
        for owner in set(owners) - {None}:
            found |= self.owners == owner
        return found

    def where(self, chosen: NDArray[Any]) -> "Marks":
        return Marks(*(column[chosen] for column in self))


def all_marks(
    plane: Plane,
    prices: Sequence[Fraction] | None,
    awards: Sequence[Award] | None,
    true_values: Mapping[int, Valuation],
    control: Control,
) -> Marks:
    """Standings follow the prices or, if there are none, the awards. A bid for neither axis is left out."""
    space, tables = plane.space, [np.zeros((0, 9))]
    for owner, bidder in enumerate(space.market.bidders):
        control.check()
        bids, award = bidder.valuation, awards[owner] if awards else None
        # Under a cap, a bid that gains at the prices may lose all the same.
        capped = bool(limits_of(space.market, bidder))
        if isinstance(bids, Dots):
            per_unit = None if space.by_package else prices
            table = _dots(bids, owner, plane, per_unit)
            if capped and award and per_unit and len(table):
                table[:, 6] = _under_cap(bids, space.market.names, per_unit, award)
        else:
            rows = []
            for mark in bids.marks(plane.axes):
                standing = (
                    _at_prices(bids, mark, plane, prices)
                    if prices and not (capped and award)
                    else BidStanding.UNKNOWN
                )
                standing = standing or _by_award(bids, mark, plane, award)
                rows.append((mark.x, mark.y, mark.weight, owner, mark.rows[0], mark.kind, standing))
            table = np.array(rows, float).reshape(-1, 7)
        tables.append(np.hstack([table, _places(true_values.get(owner), plane, table)]))
    table = np.concatenate(tables)
    if len(space.priced) > 2:
        table = table[table[:, [0, 1, 7, 8]].any(axis=1)]
    owners, bid_rows, kinds, standings = table[:, 3:7].astype(np.intp).T
    return Marks(table[:, :2], table[:, 2], owners, bid_rows, kinds, standings, table[:, 7:])


def _places(values: Valuation | None, plane: Plane, table: Floats) -> Floats:
    """Where the values stand whose bids are in the table."""
    if isinstance(values, Dots):
        return _dots(values, 0, plane, None)[:, :2]
    places = table[:, :2].copy()
    true = {mark.rows[0]: (mark.x, mark.y) for mark in values.marks(plane.axes)} if values else {}
    for at, row in enumerate(table[:, 4].astype(int).tolist() if true else ()):
        places[at] = true.get(row, places[at])
    return places


def _under_cap(bids: Dots, goods: Sequence[str], prices: Sequence[Fraction], award: Award) -> Floats:
    """What the bidder wins goes to the bids that gain most by it."""
    values = bids.table(goods, bids.scale) / float(bids.scale)
    gains = np.where(values > 0, values - np.array(prices, float), -np.inf)
    wanted, left = bids.weights.astype(float), np.array([award.goods[good] for good in goods], float)
    for cell in np.argsort(-gains, axis=None, kind="stable")[: (gains > -1e-9).sum()].tolist():
        row, good = divmod(cell, len(goods))
        taken = max(0, min(wanted[row], left[good]))
        wanted[row], left[good] = wanted[row] - taken, left[good] - taken
    return np.where(
        wanted == bids.weights,
        BidStanding.LOSING,
        np.where(wanted, BidStanding.MARGINAL, BidStanding.WINNING),
    )


def _dots(bids: Dots, owner: int, plane: Plane, prices: Sequence[Fraction] | None) -> Floats:
    if not (goods := plane.axes.goods):
        return np.zeros((0, 7))
    table = np.zeros((bids.count, 7))
    table[:, :2] = bids.table(goods, bids.scale) / float(bids.scale)
    table[:, 2], table[:, 3], table[:, 4] = bids.weights, owner, np.arange(bids.count)
    if prices:
        scale = common_scale([*prices, Fraction(1, bids.scale)])
        values = values_in_ticks(bids, plane.space.market.names, scale)
        gains = values - whole_array([int(price * scale) for price in prices])
        # A bid does not want a good that it values at 0, even for nothing.
        gains = np.where(values > 0, gains, -1)
        best = gains.max(axis=1)
        tied = (best == 0) | ((gains == best[:, None]).sum(axis=1) > 1)
        table[:, 6] = np.where(
            best < 0, BidStanding.LOSING, np.where(tied, BidStanding.MARGINAL, BidStanding.WINNING)
        )
    return table


def _at_prices(bids: Valuation, mark: Mark, plane: Plane, prices: Sequence[Fraction]) -> BidStanding:
    """UNKNOWN in a language whose marks do not decide alone what the bidder takes."""
    market = plane.space.market
    if not bids.quasilinear and mark.kind == Kind.DOT:
        by_name = dict(zip(market.names, prices, strict=False))
        menu = (bid for agent in bids.menus(()) for bid in agent if bid.bundle <= market.supply)
        utilities = [(bid.value - bid.bundle.price(by_name)) / bids.utility_scale(bid.bundle) for bid in menu]
        return _ranked(utilities, [])
    if bids.agents is None:
        return BidStanding.UNKNOWN
    number, place = locate(bids.agents, mark.rows[0])
    own, rivals = list[Fraction](), list[Fraction]()
    for row, bid in enumerate(bids.agents[number], mark.rows[0] - place):
        if bid.value and bid.bundle <= market.supply:
            _, price = plane.space.cheapest(bid.bundle, prices)
            (own if row in mark.rows else rivals).append(bid.value - price)
    return _ranked(own, rivals)


def _ranked(own: list[Fraction], rivals: list[Fraction]) -> BidStanding:
    gains = [*own, *rivals, ZERO]
    if max(gains) not in own:
        return BidStanding.LOSING
    return BidStanding.MARGINAL if gains.count(max(gains)) > 1 else BidStanding.WINNING


def _by_award(bids: Valuation, mark: Mark, plane: Plane, award: Award | None) -> BidStanding:
    if award is None or mark.kind >= Kind.SECOND_REPORT:
        return BidStanding.UNKNOWN
    goods = award.goods
    if bids.agents is not None:
        number, place = locate(bids.agents, mark.rows[0])
        wins = any(
            bids.agents[number][place + row - mark.rows[0]].bundle in award.bundles for row in mark.rows
        )
        wins = wins or (
            len(bids.agents[number]) == len(mark.rows) and len(bids.agents) == 1 and award.value > 0
        )
    elif bids.marginals is not None:
        wins = mark.rows[0] < goods.size
    else:
        wins = any(
            value and good in goods for good, value in zip(plane.axes.goods, (mark.x, mark.y), strict=True)
        )
    return BidStanding.WINNING if wins else BidStanding.LOSING
