"""Paints a diagram of two prices."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from solvers.geometry.demand import Floats
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.shapes import Polygon
from solvers.market.languages.marks import Kind
from workbench.diagrams import words
from workbench.diagrams.brush import DASHED, DOTTED, SOLID, Brush, Look, mix
from workbench.diagrams.dots import Scatter
from workbench.diagrams.frame import Frame, outline
from workbench.diagrams.region_labels import label_regions
from workbench.widgets.theme import Colours, wash

_TINTS = {False: ("#3d9df2", "#f7799b"), True: ("#2f8df0", "#e0608c")}
"""For demand along each axis, in light and dark. Where both are demanded they blend to violet."""
_DEEPEST = 0.2
_BANDS = 6
_MOST_TETHERED = 24
_MOST_COSTS = 20
_MOST_STROKES = 200
_MOST_OWN_STROKES = 45


def tint(colours: Colours, across: float, up: float) -> QColor:
    """For these shares of the greatest demand in view."""
    first, second = _TINTS[colours.dark]
    return mix(mix(colours.surface, second, _DEEPEST * up), first, _DEEPEST * across)


def clearing_fill(colours: Colours, shadow: bool = False) -> QColor:
    """Almost opaque, or the tints beneath would turn it grey."""
    return wash(mix(colours.surface, "#22b573", 0.2 if shadow else 0.42).name(), 0.65 if shadow else 0.88)


def _bends(line: Floats) -> Floats:
    """Its ends, and only those points between at which it turns. A wide pen is slow at every joint."""
    turns = np.abs(np.diff(line, 2, axis=0)).max(axis=1) > 1e-6
    kept: Floats = line[np.concatenate([[True], turns, [True]])]
    return kept


class PlaneArt:
    def __init__(self, painter: QPainter, chart: PlaneChart, frame: Frame, look: Look) -> None:
        self._chart, self._frame, self._look, self._colours = chart, frame, look, look.colours
        self._brush = Brush(painter, look, frame.box)
        self._subject = chart.request.subject
        self._tags: list[tuple[Floats, str, str]] = []
        self._outlined = chart.crowded or len(chart.strokes.owners) > _MOST_STROKES
        """Whether the lines are too many to colour one by one, so that the regions' grey edges stand in."""

    def paint(self) -> None:
        chart, frame, brush = self._chart, self._frame, self._brush
        regions = chart.regions or []
        shapes = list(zip(regions, frame.all_corners([region.corners for region in regions]), strict=True))
        brush.painter.save()
        brush.painter.setClipRect(frame.box.adjusted(-1, -1, 1, 1))
        units = np.array([region.units for region in regions], float).reshape(-1, 2)
        shares = np.clip(units / units.max(axis=0, initial=2), 0, 1).tolist()
        brush.painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._outlined and bool(regions))
        for (_, corners), share in zip(shapes, shares, strict=True):
            fill = tint(self._colours, *share)
            edge = mix(fill, self._colours.muted, 0.14 if chart.crowded else 0.5) if self._outlined else None
            brush.ink(edge, fill=fill).drawPolygon(outline(corners))
        for axis in (1, 0) if chart.regions is None else ():
            self._shade(axis)
        self._costs()
        brush.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._contours()
        self._clearing(fill=True)
        self._lines()
        for axis in (1, 0) if chart.crowded else ():
            self._balance(axis)
        self._clearing(fill=False)
        brush.path(frame.pixels(chart.path))
        brush.painter.restore()
        scatter = Scatter(chart, frame, self._look)
        self._tethers(scatter)
        scatter.paint(brush)
        self._faults()
        self._price()
        if scatter.out_of_view and chart.request.window is None:
            text = f"{scatter.out_of_view:,} more out of view"
            brush.tag([frame.box.topRight(), frame.box.bottomRight()], 3, text, self._colours.muted)
        for spots, text, colour in self._tags:
            brush.tag((QPointF(x, y) for x, y in spots.tolist()), 3, text, colour)
        scatter.name(brush)
        label_regions(brush, chart, shapes)

    def _tag_along(self, corners: Floats, text: str, colour: str) -> None:
        """Asks for words beside the line through these pixels, as near to its end as there is room."""
        lengths = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(corners, axis=0).T))])
        steps = np.linspace(0.95, 0.05, 10) * lengths[-1]
        self._tags.append(
            (np.stack([np.interp(steps, lengths, axis) for axis in corners.T], axis=1), text, colour)
        )

    def _shade(self, axis: int) -> None:
        """Steps of the tint, each a strip between two levels of demand."""
        bands, colour = self._chart.bands[axis], _TINTS[self._colours.dark][axis]
        levels = np.linspace(bands.units[:, -1].min(), bands.units[:, 0].max(), _BANDS, endpoint=False)
        edges = bands.edges([*levels, np.inf])
        edges = self._frame.pixels(edges[..., ::-1] if axis else edges).reshape(edges.shape)
        for depth, (outer, inner) in enumerate(pairwise(edges), 1):
            fill = wash(colour, _DEEPEST * depth / _BANDS)
            self._brush.ink(None, fill=fill).drawPolygon(outline(np.concatenate([outer, inner[::-1]])))

    def _balance(self, axis: int) -> None:
        """The curve along which just the units that are sold are demanded."""
        chart, bands = self._chart, self._chart.bands[axis]
        space, index = chart.plane.space, (chart.plane.x, chart.plane.y)[axis]
        if chart.request.bidder is not None or not chart.plane.counts_goods:
            return
        units = chart.sold[space.market.names[index]]
        (curve,) = bands.edges([units - 0.5])
        curve = curve[(curve[:, 0] > bands.prices[0]) & (curve[:, 0] < bands.prices[-1])]
        if len(curve) > 1:
            pixels = _bends(self._frame.pixels(curve[:, ::-1] if axis else curve))
            self._brush.ink(self._colours.muted, 1.6).drawPolyline(outline(pixels))
            self._brush.avoid_along(pixels)
            side = "offers of" if words.procuring(space.market) else "demand for"
            self._tag_along(pixels, f"{side} {words.spell(space, ((index, units),))}", self._colours.text)

    def _costs(self) -> None:
        """Veils the prices below the seller's cost, and draws where her supply grows."""
        chart, frame, brush = self._chart, self._frame, self._brush
        box, floors = frame.box, chart.plane.space.floors
        (corner,) = frame.pixels((float(floors[chart.plane.x]), float(floors[chart.plane.y])))
        x, y = np.clip(corner, (box.left(), box.top()), (box.right(), box.bottom())).tolist()
        brush.ink(None, fill=wash(self._colours.muted, 0.08)).drawRects(
            [QRectF(box.topLeft(), QPointF(x, box.bottom())), QRectF(QPointF(x, y), box.bottomRight())]
        )
        for axis, costs in enumerate(chart.costs):
            for cost in costs[:_MOST_COSTS]:
                ends = np.array(
                    [(cost, frame.bottom), (cost, frame.top)]
                    if axis == 0
                    else [(frame.left, cost), (frame.right, cost)],
                    float,
                )
                brush.ink(wash(self._colours.muted, 0.75), 1, DASHED).drawPolyline(
                    outline(frame.pixels(ends))
                )
                brush.avoid(frame.pixels(ends))

    def _contours(self) -> None:
        market = self._subject.market
        for level, polygon in self._chart.contours:
            corners = self._frame.corners(polygon)
            self._brush.ink(self._colours.text, 1.2, DOTTED)
            edges = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
            middles, inner = edges.mean(axis=1), self._frame.box.adjusted(2, 2, -2, -2)
            edges = edges[[inner.contains(x, y) for x, y in middles.tolist()]]
            if len(edges):
                self._brush.painter.drawLines([QLineF(*edge) for edge in edges.reshape(-1, 4).tolist()])
                longest = np.argsort(-np.hypot(*(edges[:, 0] - edges[:, 1]).T))[:6]
                self._tags.append(
                    (
                        edges[longest].mean(axis=1),
                        f"L = {market.notation.show_total(market.terms.total(level))}",
                        self._colours.text,
                    )
                )

    def _lines(self) -> None:
        chart, brush, colours = self._chart, self._brush, self._colours
        ends, weights, owners = chart.strokes
        own = owners == (-1 if self._look.bidder is None else self._look.bidder)
        shown = (own & (own.sum() <= _MOST_OWN_STROKES)) | (weights < 0) | (not self._outlined)
        widths = np.interp(
            np.sqrt(np.abs(weights) / max(np.abs(weights).max(initial=1), 3)), [0.3, 1], [1.1, 2.2]
        )
        crowd = float(np.interp(shown.sum(), [20, 90], [0, 0.4])) if chart.regions else 0.3
        rows = np.flatnonzero(shown)[np.argsort(own[shown], kind="stable")][-_MOST_STROKES:]
        for row, (x, y, u, v) in zip(
            rows.tolist(), self._frame.pixels(ends[rows]).reshape(-1, 4).tolist(), strict=True
        ):
            if weights[row] < 0:
                brush.ink(colours.bad, 2.5, DASHED)
            elif own[row] and chart.regions:
                brush.ink(colours.nth(owners[row]), widths[row] + 0.7)
            else:
                brush.ink(wash(colours.nth(owners[row]), 0.85 - crowd), widths[row] * (1 - crowd))
            brush.painter.drawLine(QLineF(x, y, u, v))
        brush.avoid(self._frame.pixels(ends[rows]))
        self._reported_lines()
        for lot in chart.lots:
            brush.ink(colours.text, 2).drawPolyline(outline(corners := self._frame.corners(lot.ends)))
            brush.avoid(corners)
            market = self._subject.market
            name = market.spell(market.terms.bundle(lot.bundle))
            self._tag_along(
                corners,
                f"{name} sells for {words.package_price(market, lot.bundle, lot.price)}",
                colours.text,
            )

    def _tethers(self, scatter: Scatter) -> None:
        """Other bids can move a dot's lines away from it. A thread then leads to their corner."""
        marks, (ends, _, owners) = scatter.marks, self._chart.strokes
        if len(marks.rows) > _MOST_TETHERED or self._chart.crowded or self._subject.market.caps:
            return
        for place, owner in zip(
            marks.places[marks.kinds == Kind.DOT], marks.owners[marks.kinds == Kind.DOT], strict=True
        ):
            corners = ends[owners == owner].reshape(-1, 2)
            across, up = (corners - place).T
            slack = 1e-9 * float(self._chart.window.right)
            in_line = np.abs([across, up, across - up]).min(axis=0) < slack
            gaps = np.where(in_line, np.maximum(abs(across), abs(up)), np.inf)
            painter = self._brush.ink(self._colours.nth(owner), 1.2, DOTTED)
            for corner in np.unique(corners[in_line & (gaps < gaps.min(initial=np.inf) + slack)], axis=0):
                pixels = self._frame.pixels([place, corner])
                if self._frame.holds(pixels).all():
                    painter.drawPolyline(outline(pixels))
                    self._brush.avoid(pixels)

    def _reported_lines(self) -> None:
        """Joins the selected bidder's reported points in the pairs that fix its lines."""
        marks, owner = self._chart.marks, self._chart.request.bidder
        owner = self._look.bidder if owner is None else owner
        if owner is not None and (marks.kinds[marks.of(owner)] == Kind.SECOND_REPORT.value).any():
            own = marks.where(marks.of(owner))
            pairs = np.hstack(np.split(self._frame.pixels(own.places), 2)).tolist()
            self._brush.avoid(np.array(pairs))
            self._brush.ink(self._colours.nth(owner), 1.2, DOTTED).drawLines(
                [QLineF(*pair) for pair in pairs]
            )

    def _clearing(self, fill: bool) -> None:
        chart = self._chart
        if fill and chart.shadow and chart.shows_shadow:
            self._part(chart.shadow, clearing_fill(self._colours, shadow=True), 9)
            if len(chart.shadow) > 1:
                self._border(chart.shadow, 1.2, DASHED)
        for part in chart.clearing or ():
            if fill:
                self._part(part, clearing_fill(self._colours), 10)
            elif len(part) > 1 and (len(part) == 2 or len(chart.clearing or ()) == 1):
                self._border(part, 2.2, SOLID)

    def _border(self, part: Polygon, width: float, style: Qt.PenStyle) -> None:
        corners = self._frame.corners([*part, part[0]])
        self._brush.ink(self._colours.good, width, style).drawPolygon(outline(corners[:-1]))
        self._brush.avoid_along(corners)

    def _part(self, part: Polygon, colour: QColor, width: float) -> None:
        """A segment or a point is given some width, so that it can be seen."""
        corners = outline(self._frame.corners(part))
        if len(part) > 2:
            self._brush.ink(None, fill=colour).drawPolygon(corners)
            self._brush.spare(corners)
        elif len(part) == 2:
            self._brush.ink(colour, width).drawPolyline(corners)
        else:
            radius = 1.5 * width * self._brush.size
            self._brush.ink(None, fill=colour).drawEllipse(corners.first(), radius, radius)

    def _faults(self) -> None:
        chart, brush, plane = self._chart, self._brush, self._chart.plane
        for fault in self._subject.faults[:20]:
            bad = (chart.marks.owners == fault.bidder) & (chart.marks.rows == fault.row)
            for x, y in self._frame.pinned(chart.marks.places[bad]).tolist():
                if self._frame.box.contains(x, y):
                    brush.ink(self._colours.bad, 2).drawEllipse(
                        QPointF(x, y), 15 * brush.size, 15 * brush.size
                    )
                    brush.pill(QPointF(x, y), "Invalid bid", self._colours.bad, 16)
            at = self._frame.at(
                *(float(fault.prices.get(plane.space.names[index], 0)) for index in (plane.x, plane.y))
            )
            if chart.request.bidder in (None, fault.bidder) and self._frame.box.contains(at):
                for way in (QPointF(5, 5) * brush.size, QPointF(5, -5) * brush.size):
                    brush.ink(self._colours.bad, 2.5).drawLine(QLineF(at - way, at + way))
                brush.reserve(at, 6 * brush.size)
                brush.tag([at], 8 * brush.size, "fails here", self._colours.bad)

    def _price(self) -> None:
        chart, brush, box = self._chart, self._brush, self._frame.box
        if chart.price is None or not box.adjusted(-1, -1, 1, 1).contains(
            at := self._frame.at(*map(float, chart.price))
        ):
            return
        colour = self._colours.text if chart.on_plane and not self._subject.stale else self._colours.muted
        guides = [QPointF(box.left(), at.y()), at, QPointF(at.x(), box.bottom())]
        brush.ink(wash(colour, 0.55), 1, DOTTED).drawPolyline(QPolygonF(guides))
        brush.avoid(np.array([(end.x(), end.y(), at.x(), at.y()) for end in guides[::2]]))
        brush.pin(at, colour)
        brush.pill(at, words.price_label(chart, chart.price), colour)
