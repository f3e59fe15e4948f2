"""A sweep's plots, one above the other along the swept number."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QFrame

from solvers.market import Bundle
from solvers.market.anonymity import by_alias
from solvers.market.notation import heading
from solvers.studies.measures import UNSOLVED, for_readers, price_unit, sold_word, title_of
from solvers.studies.sweep import Point, Reading, Sweep
from solvers.studies.sweep_summary import (
    amount_series,
    prices_that_matter,
    prices_word,
    shown_prices,
    stretches,
    total_series,
)
from solvers.summary.statistics import has_payments
from workbench.views.studies.chart import Chart
from workbench.widgets.figure import Figure, plot_figure
from workbench.widgets.layouts import column
from workbench.widgets.legend import Key
from workbench.widgets.text import capitalised
from workbench.widgets.theme import colours, wash

TITLES = {
    "gain": "True gain",
    "prices": "Prices",
    "amounts": "Amounts",
    "units": "Units won",
    "totals": "Totals",
}
MOST_LINES = 8
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)
_Series = Sequence[Fraction | int | None]


def _floats(series: _Series) -> Any:
    return np.array([np.nan if one is None else float(one) for one in series])


def _totals(sweep: Sweep, amounts: Iterable[Fraction | None]) -> _Series:
    return [amount and sweep.market.notation.in_money(amount) for amount in amounts]


def _where_sold(bundle: Bundle, prices: _Series, readings: Sequence[Reading]) -> _Series:
    """What is never sold keeps its line, since it is drawn only if it is ticked or nothing sells."""
    sold = [bundle in reading.traded for reading in readings]
    return [price if paid or not any(sold) else None for price, paid in zip(prices, sold, strict=True)]


class SweepChart(Chart):
    moved = Signal(float, bool)
    """The user points at this value, and whether the button has just gone down."""

    def __init__(self, kind: str) -> None:
        super().__init__(TITLES[kind])
        self.kind = kind
        self.lines: dict[str, _Series] = {}
        self.gaps: list[tuple[str, float, float]] = []
        self._keys: list[Key] = []
        self._in_prices = False
        self._priced: Sequence[Bundle] = ()
        self._marker = pg.InfiniteLine()
        self.setCursor(Qt.CursorShape.SplitHCursor)

    def show_points(
        self, sweep: Sweep, points: Sequence[Point], priced: Sequence[Bundle], *, lowest: bool
    ) -> None:
        """The lowest plot numbers the axis for all. With nothing `priced` it has the prices that matter."""
        self.clear()
        self._priced = priced
        self.lines, self._keys = {}, []
        values = _floats(sweep.values)
        edges = np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])
        self._x, self._edges = values[: len(points)], edges[: len(points) + 1]
        readings = [[point.readings[index] for point in points] for index in range(len(sweep.contenders))]
        draw = {
            "gain": self._gain,
            "prices": self._prices,
            "amounts": self._amounts,
            "units": self._units,
            "totals": self._totals,
        }
        name, notation = draw[self.kind](sweep, readings), sweep.market.notation
        counts = self.kind in ("amounts", "units")
        self._in_prices = self.kind == "prices" or (self.kind == "totals" and not has_payments(sweep.market))
        unit = notation.quantity if counts else notation.price if self._in_prices else notation.money
        if self.kind == "prices":
            unit, _ = price_unit(sweep.market, (bundle for one in readings[0] for bundle, _ in one.prices))
        self._shade_gaps(points)
        self.set_heading(heading(name, unit), self._keys)
        title = heading(capitalised(sweep.number.phrase), sweep.number.unit)
        self.set_titles(title * lowest, "")
        self.getAxis("left").whole = counts and isinstance(sweep.market.lot, int)
        self.getAxis("bottom").showLabel(lowest)
        self.getAxis("bottom").setStyle(showValues=lowest)
        self.getAxis("bottom").whole = isinstance(sweep.number.grain, int)
        self.setXRange(values[0], values[-1], padding=0.01)
        self.setYRange(*self._extent(), padding=0.08)
        self._marker.setPen(self._pen(colours().text, width=1))
        self._marker.setZValue(10)
        self.addItem(self._marker, ignoreBounds=True)

    def mark(self, value: Fraction | None) -> None:
        self._marker.setVisible(value is not None)
        self._marker.setValue(float(value or 0))

    def axis_width(self) -> int:
        low, high = self._extent()
        widest = max(len(f"{end:,.{3 * (low > 0)}f}") for end in (low, high))
        return int(self.fontMetrics().horizontalAdvance("0" * min(16, max(4, widest + 1))) + 4)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._point_at(event, True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(event, False)

    def _point_at(self, event: QMouseEvent, pressed: bool) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            place = self.plotItem.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
            self.moved.emit(place.x(), pressed)

    def _extent(self) -> tuple[float, float]:
        columns = [_floats(series) for series in self.lines.values()]
        figures = np.array(columns if columns and len(self._x) else [[0.0]])
        prices, known = figures[~np.isnan(figures)], np.nan_to_num(figures)
        # A tender's yields move in their second decimal, which an axis from 0 would hide.
        if self._in_prices and len(prices) and 0 < np.ptp(prices) < prices.max() / 5:
            return float(prices.min()), float(prices.max())
        low, high = min(0, known.min()), max(0, (known.sum(axis=0) if self.kind == "units" else known).max())
        return float(low), float(high if high > low else low + 1)

    def _pen(self, colour: str, dash: int = 0, width: float = 2) -> QPen:
        return self.pen(colour, width, _DASHES[dash % len(_DASHES)])

    def _line(self, title: str, series: _Series, pen: QPen) -> None:
        heights = _floats(series)
        self.lines[title] = series
        self._keys.append(Key(title, pen))
        known = np.pad(~np.isnan(heights), 1)
        if known.any():
            self.addItem(pg.PlotCurveItem(self._x, heights, pen=pen, connect="finite"))
        if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
            self.addItem(
                pg.ScatterPlotItem(self._x[alone], heights[alone], size=5, pen=None, brush=pen.color())
            )

    def _gain(self, sweep: Sweep, readings: list[list[Reading]]) -> str:
        for index, (contender, own) in enumerate(zip(sweep.contenders, readings, strict=True)):
            self._line(
                contender.title_in(sweep.market),
                _totals(sweep, (one.gain for one in own)),
                self._pen(colours().ink(index), index, 2.5),
            )
        honest = self._pen(colours().muted, 2, 1.5)
        self.addItem(pg.InfiniteLine(float(sweep.number.honest), pen=honest), ignoreBounds=True)
        self._keys.append(Key("Honest", honest))
        return "True gain"

    def _prices(self, sweep: Sweep, readings: list[list[Reading]]) -> str:
        (series, _), word = shown_prices(sweep.market, readings[0]), prices_word(sweep.market, readings[0])
        shown = [one for one in self._priced if one in series] or prices_that_matter(readings[0], MOST_LINES)
        self._good_lines(sweep, {one: _where_sold(one, series[one], readings[0]) for one in shown})
        return f"{word}s" if len(shown) == len(series) else f"{len(shown)} of {len(series):,} {word.lower()}s"

    def _amounts(self, sweep: Sweep, readings: list[list[Reading]]) -> str:
        market = sweep.market
        series = amount_series(market, readings[0], MOST_LINES)
        self._good_lines(sweep, {Bundle.of(good): amounts for good, amounts in series.items()})
        some = f", {len(series)} of {len(market.goods):,} {market.words.good}s" * (
            len(series) < len(market.goods)
        )
        return sold_word(market).capitalize() + some

    def _good_lines(self, sweep: Sweep, series: Mapping[Bundle, _Series]) -> None:
        """Among few goods, each looks the same in every plot."""
        goods = list(map(Bundle.of, sweep.market.names))
        order = goods if len(goods) <= MOST_LINES and series.keys() <= set(goods) else list(series)
        for bundle, heights in series.items():
            index = order.index(bundle)
            self._line(sweep.market.spell(bundle), heights, self._pen(colours().ink(index), index))

    def _units(self, sweep: Sweep, readings: list[list[Reading]]) -> str:
        bidders = sweep.market.bidders
        units = np.zeros((len(self._x), len(bidders)))
        for at, reading in enumerate(readings[0]):
            units[at] = reading.units or 0
        winners = by_alias(np.flatnonzero(units.any(axis=0)).tolist(), lambda index: bidders[index].name)
        named, colour_of = winners, colours().among(bidders).nth
        if len(winners) > min(MOST_LINES, len(set(map(colour_of, winners)))):
            # Those whose winnings change matter most. Only one bidder of each colour can be told apart.
            kept: dict[str, int] = {}
            for index in sorted(winners, key=lambda index: -np.ptp(units[:, index])):
                if len(kept) < MOST_LINES - 3:
                    kept.setdefault(colour_of(index), index)
            named = [index for index in winners if index in kept.values()]
        layers = [(bidders[index].name, colour_of(index), units[:, index]) for index in named]
        if others := [index for index in winners if index not in named]:
            layers.append((f"{len(others):,} others", colours().line, units[:, others].sum(axis=1)))
        floor = np.zeros(len(self._x))
        for name, colour, won in layers:
            self._add_layer(floor, won, colour)
            self.lines[name] = [Fraction(f"{count:.15g}") for count in won]
            self._keys.append(Key(name, QBrush(QColor(colour))))
            floor = floor + won
        return "Units won"

    def _add_layer(self, floor: Any, won: Any, colour: str) -> None:
        starts = np.flatnonzero(np.r_[True, (np.diff(floor) != 0) | (np.diff(won) != 0)])
        ends = np.r_[starts[1:], len(won)]
        sides = {"x0": self._edges[starts], "x1": self._edges[ends]}
        pen = pg.mkPen(colour, width=0.6)
        some = won[starts] > 0
        bars = {
            key: array[some] for key, array in (sides | {"y0": floor[starts], "height": won[starts]}).items()
        }
        self.addItem(pg.BarGraphItem(**bars, brush=QColor(colour), pen=pen))

    def _totals(self, sweep: Sweep, readings: list[list[Reading]]) -> str:
        for index, (contender, own) in enumerate(zip(sweep.contenders, readings, strict=True)):
            for name in for_readers(sweep.market, "welfare", "revenue"):
                series, title = (
                    total_series(sweep.market, own, name),
                    title_of(sweep.market, name, unit=False),
                )
                welfare = name == "welfare"
                if not index:
                    self._line(title, series, self._pen(colours().ink(2 * welfare), 2 * welfare))
                elif not welfare or series != self.lines["Welfare"]:
                    pen = self._pen(colours().ink(3 if welfare else 1), 1)
                    self._line(f"{title}, {contender.title_in(sweep.market)}", series, pen)
        return "Totals" if has_payments(sweep.market) else "All winners"

    def _shade_gaps(self, points: Sequence[Point]) -> None:
        self.gaps = [
            (one.status, self._edges[one.first], self._edges[one.last + 1]) for one in stretches(points, 0)
        ]
        brushes = {
            status: QBrush(wash(colours().warning if status == "no-equilibrium" else colours().muted, 0.22))
            for status, _, _ in self.gaps
        }
        for status, *ends in self.gaps:
            region = pg.LinearRegionItem(ends, brush=brushes[status], pen=pg.mkPen(None), movable=False)
            region.setZValue(-10)
            self.addItem(region, ignoreBounds=True)
        self._keys += [Key(UNSOLVED[status], brush) for status, brush in brushes.items()]


class SweepCharts(QFrame):
    moved = Signal(float, bool)

    def __init__(self) -> None:
        super().__init__()
        self.charts = {kind: SweepChart(kind) for kind in TITLES}
        self._builders: list[Callable[[], SweepChart]] = []
        self._title = ""
        self.setLayout(column(*((chart, 10) for chart in self.charts.values()), spacing=0))
        for chart in self.charts.values():
            chart.moved.connect(self.moved)

    def show_points(
        self, sweep: Sweep, points: Sequence[Point], kinds: Sequence[str], priced: Sequence[Bundle]
    ) -> None:
        layout: Any = self.layout()
        for kind, chart in self.charts.items():
            chart.setVisible(kind in kinds)
            if kind in kinds:
                chart.show_points(sweep, points, priced, lowest=kind == kinds[-1])
                layout.setStretchFactor(chart, 13 if kind in ("gain", kinds[-1]) else 10)
        width = max(self.charts[kind].axis_width() for kind in kinds)
        for kind in kinds:
            self.charts[kind].getAxis("left").setWidth(width)
        self._title = capitalised(sweep.number.phrase)
        self._builders = [
            partial(_built, kind, sweep, points, priced, kind == kinds[-1], width) for kind in kinds
        ]

    def mark(self, value: Fraction | None) -> None:
        for chart in self.charts.values():
            chart.mark(value)

    def figure(self, caption: str) -> Figure | None:
        if not self._builders:
            return None
        width, height = 720, 440 if len(self._builders) == 1 else 210
        parts = [plot_figure("", "", build, (width, height)) for build in self._builders]

        def draw(painter: QPainter, _: QRectF) -> None:
            for index, part in enumerate(parts):
                part.paint(painter, QRectF(0, index * height, width, height))

        return Figure(self._title, caption, draw, (width, height * len(parts)))


def _built(
    kind: str, sweep: Sweep, points: Sequence[Point], priced: Sequence[Bundle], lowest: bool, width: int
) -> SweepChart:
    chart = SweepChart(kind)
    chart.show_points(sweep, points, priced, lowest=lowest)
    chart.getAxis("left").setWidth(width)
    chart.mark(None)
    return chart
