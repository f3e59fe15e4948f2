"""Everything that a diagram of one price shows, ready to paint."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from solvers.control import Control
from solvers.geometry.curves import (
    Tread,
    crossing_prices,
    demand_curve,
    gains_from_trade,
    positions,
    supply_curve,
    tread_at,
)
from solvers.geometry.demand import Floats
from solvers.geometry.framing import extent, steady, window_around
from solvers.geometry.request import Request
from solvers.geometry.shapes import Window
from solvers.geometry.standing import BidStanding, Marks
from solvers.money import ZERO

_STANDINGS = (BidStanding.WINNING, BidStanding.MARGINAL, BidStanding.LOSING)


@dataclass(frozen=True, eq=False)
class CurveChart:
    """Units run across and the price up."""

    request: Request
    market_demand: list[Tread]
    supply: list[Tread]
    steps: Floats
    """A row for each step of the demand shown: first unit, last unit, price, owner and `BidStanding`."""
    marks: Marks
    price: Fraction | None
    path: Floats
    """The price in each round so far."""
    fit: Window
    window: Window
    clearing: list[tuple[Fraction, Fraction | None]] | None = None
    """The range of clearing prices if there is one; None while that is not known."""
    finished: bool = False


def curve_chart(request: Request, control: Control, before: CurveChart | None = None) -> CurveChart:
    subject, space = request.subject, request.subject.space
    if before and before.request.subject is not subject:
        before = None
    demand = (
        before.market_demand if before else demand_curve(space.market, control, by_package=space.by_package)
    )
    supply, price = supply_curve(space.market), space.read(subject.posted(request.round)).get(0)
    shown = demand if request.bidder is None else [tread for tread in demand if tread.owner == request.bidder]
    if before and (before.request.bidder, before.request.round) == (request.bidder, request.round):
        steps, marks = before.steps, before.marks
    else:
        steps, marks = _steps(request, shown, None if subject.stale else price)
    path = subject.path(0)[:, 0]
    vital = np.array(
        [space.read(subject.posted(None)).get(0, 0), *(tread.price for tread in supply[:1])], float
    )
    costs = np.array([tread.price for tread in supply], float)
    low, high = extent(np.append(steps[:, 2], marks.values[:, 1]), np.append(vital, path), costs) or (0, 10)
    offered = sum(tread.units for tread in supply)
    units = max(offered, min(steps[:, 1].max(initial=1), 4 * offered or np.inf))
    fit = window_around(0, low, units + max(0.6, 0.06 * units), high)
    window = request.window or steady(fit, request.shown)
    path = path[request.so_far]
    chart = CurveChart(request, demand, supply, steps, marks, price, path, fit, window)
    if before and before.finished:
        return replace(chart, clearing=before.clearing, finished=True)
    return finish(chart, control) if subject.knows_welfare or not subject.has_welfare else chart


def finish(chart: CurveChart, control: Control) -> CurveChart:
    """With the clearing prices, which may need the best allocation."""
    subject = chart.request.subject
    if not subject.has_welfare:
        return replace(chart, finished=True)
    low, high = crossing_prices(chart.market_demand, chart.supply)
    clears = gains_from_trade(chart.market_demand, chart.supply, low) == subject.welfare(control)
    return replace(chart, clearing=[(low, high)] if clears else [], finished=True)


def _steps(request: Request, treads: list[Tread], price: Fraction | None) -> tuple[Floats, Marks]:
    """Once the auction has ended, a step is parted into units won and units lost. Winners go first."""
    awards = request.subject.awards(request.round)
    left = [award.goods.size for award in awards or ()]
    rows = []
    above, at_least = positions(treads, price or ZERO, rising=False)
    for place, tread in enumerate(treads):
        standing = (
            BidStanding.UNKNOWN if price is None else _STANDINGS[(place >= above) + (place >= at_least)]
        )
        parts = [(tread.units, standing)]
        if awards:
            won = min(tread.units, left[tread.owner])
            left[tread.owner] -= won
            parts = [(won, BidStanding.WINNING), (tread.units - won, BidStanding.LOSING)]
        row = tread.rows[0] if tread.rows else -1
        for units, part in parts:
            if units:
                rows.append((units, float(tread.price), tread.owner, part, row, standing or part))
                row = -1
    table = np.array(rows, float).reshape(-1, 6)
    units, prices, owners, parts_won, bids, standings = table[np.lexsort((table[:, 3], -table[:, 1]))].T
    ends = np.cumsum(units)
    steps = np.stack([ends - units, ends, prices, owners, parts_won], axis=1)
    labels = np.array([owners, bids, np.zeros_like(units), standings], np.intp)
    places = np.stack([ends - units / 2, prices], axis=1)
    values, subject = places.copy(), request.subject
    for at in np.flatnonzero(np.isin(owners, list(subject.true_values)) & (bids >= 0)).tolist():
        if mark := tread_at(subject.true_values[int(owners[at])], subject.market.names[0], int(bids[at])):
            values[at, 1] = mark.y
    marks = Marks(places, np.ones_like(units), labels[0], labels[1], labels[2], labels[3], values)
    return steps, marks.where(bids >= 0)
