"""Edits of the market that are made in a diagram."""

from dataclasses import dataclass, field
from fractions import Fraction

from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.curves import tread_at
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.shapes import Point
from solvers.market import Market
from solvers.market.edits import add_bidder, with_bids
from solvers.market.languages import Dots, Packages, Valuation
from solvers.market.languages.marks import Kind, Mark
from solvers.money import ZERO
from workbench.state.bench import Bench

Flat = PlaneChart | CurveChart


@dataclass(frozen=True, eq=False)
class Grip:
    """A mark that is being moved. All its moves start from the same market, and make one undo step."""

    market: Market = field(repr=False)
    chart: Flat = field(repr=False)
    owner: int
    values: Valuation = field(repr=False)
    """The bidder's true values, as the diagram would draw them."""
    mark: Mark

    def target(self, shift: tuple[float, float], steps: Point) -> Point:
        """The mark's place after the shift, on the grid. A coordinate that hardly moved stays put."""
        place = []
        for old, change, step in zip((self.mark.x, self.mark.y), map(Fraction, shift), steps, strict=True):
            # A package's mark may stand between the points of the grid while its value is on them.
            origin = old if self.mark.kind == Kind.PACKAGE or abs(change) < step / 2 else ZERO
            place.append(origin + round((old + change - origin) / step) * step)
        return tuple(place)

    def values_at(self, to: Point) -> Valuation:
        """With the mark as near to the point as it can go."""
        mark, (x, y) = self.mark, (max(price, ZERO) for price in to)
        if isinstance(self.chart, CurveChart):
            return self.values.with_value(self.market.names[0], mark.rows, y)
        axes = self.chart.plane.axes
        if not isinstance(self.values, Dots):
            return self.values.moved(axes, mark, *to)
        # A dot on an axis is no bid for the other good.
        ends = zip(axes.goods, (mark.x, mark.y), (x, y), strict=True)
        return self.values.edited(
            {(mark.rows[0], good): new or None for good, old, new in ends if new != old}, {}
        )


class Editor:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._latest: Market | None = None
        """As the last move left it."""

    def _fits(self, chart: Flat) -> bool:
        """Whether the chart, which may be an edit or two behind, still has the market's goods and bidders."""
        drawn, market = chart.request.subject.stated, self._bench.market
        return (drawn.names, drawn.wins) == (market.names, market.wins) and [
            one.name for one in drawn.bidders
        ] == [one.name for one in market.bidders]

    def grip(self, chart: Flat, owner: int, row: int) -> Grip | None:
        market = self._bench.market
        if not self._fits(chart) or owner in chart.request.subject.left_out:
            return None
        bidder = market.bidders[owner]
        values = _mirrored(chart, bidder.valuation)
        mark = mark_of(chart, values, row)
        if bidder.name in chart.request.subject.market.terms.tabled:
            reason = "its strategy makes its bids a table of packages"
        elif _mirrored(chart, values) != bidder.valuation or (mark and min(mark.x, mark.y) < 0):
            reason = "it has a bid above the ceiling"
        else:
            self._bench.selection.pick(bidder=owner, bids=mark.rows if mark else ())
            return mark and Grip(market, chart, owner, values, mark)
        self._bench.selection.pick(bidder=owner, bids=())
        self._bench.notified.emit(f"Edit {bidder.name} in its form: {reason}.")
        return None

    def overtaken(self, grip: Grip) -> bool:
        """Whether something else, such as Undo, has edited the market since the mark was gripped."""
        return self._bench.market is not grip.market and self._bench.market is not self._latest

    def move(self, grip: Grip, to: Point) -> tuple[Valuation, Mark | None]:
        """Returns the values and the mark as they then are."""
        chart, bidder, rows, values = grip.chart, grip.market.bidders[grip.owner], grip.mark.rows, grip.values
        if not self._fits(chart):
            return values, None
        if to != (grip.mark.x, grip.mark.y):
            values = grip.values_at(to)
        mark = mark_of(chart, values, grip.values.row_after(rows, values))
        market = with_bids(self._bench.market, grip.owner, _mirrored(chart, values))
        self._bench.document.edit(f"move a bid of {bidder.name}", market, grip)
        self._latest = self._bench.market
        self._bench.selection.pick(bids=mark.rows if mark else ())
        return values, mark

    def add(self, chart: Flat, at: Point) -> None:
        """For the selected bidder, or else the first, whose form the window then shows, or a new one."""
        bench, space = self._bench, chart.request.subject.space
        if not self._fits(chart):
            return
        market, owner = bench.market, bench.selection.picked.bidder or 0
        if not market.bidders:
            market = add_bidder(market, Packages() if market.packaging else Dots())
        bidder = market.bidders[owner]
        axes = (chart.plane.x, chart.plane.y) if isinstance(chart, PlaneChart) else (0,)
        pairs = zip(axes, at[-len(axes) :], strict=True)
        if not (
            values := {space.priced[index]: space.stated(index, value) for index, value in pairs if value > 0}
        ):
            return
        if result := bidder.valuation.added(values):
            bench.document.edit(f"add a bid of {bidder.name}", with_bids(market, owner, result[0]))
            bench.selection.pick(bidder=owner, bids=(result[1],))
            bench.notified.emit(f"Added a bid of {bidder.name}.")
        else:
            bench.notified.emit(
                f"{bidder.name}'s bid language has no such bid. Select another bidder, or use its form."
            )

    def remove(self) -> None:
        """The selected bids."""
        bench, picked = self._bench, self._bench.selection.picked
        if picked.bidder is None or not picked.bids:
            return
        bidder = bench.market.bidders[picked.bidder]
        if (bids := bidder.valuation.removed(picked.bids)) is None:
            bench.notified.emit(f"{bidder.name}'s points cannot be removed one by one. Use its form.")
            return
        bench.selection.pick(bids=())
        bench.document.edit(f"remove a bid of {bidder.name}", with_bids(bench.market, picked.bidder, bids))


def _mirrored(chart: Flat, bids: Valuation) -> Valuation:
    """Between the user's bids and those drawn, which where the lowest wins are savings on the ceilings."""
    ceilings = chart.request.subject.market.terms.ceilings
    return bids if ceilings is None else bids.mirrored(ceilings) or bids


def mark_of(chart: Flat, bids: Valuation, row: int) -> Mark | None:
    if isinstance(chart, PlaneChart):
        return bids.mark_at(chart.plane.axes, row)
    return tread_at(bids, chart.request.subject.market.names[0], row)
