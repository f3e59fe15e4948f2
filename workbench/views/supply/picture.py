"""Paints the goods' demand and supply, for the screen and for figures alike."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from solvers.geometry.crossing import Blocks, Crossing
from solvers.geometry.demand import Floats
from solvers.geometry.ladder import Rung, Stretch
from solvers.geometry.shapes import Window
from solvers.geometry.standing import BidStanding
from workbench.diagrams.axes import DiagramAxes, Scale
from workbench.diagrams.brush import DASHED, DOTTED, SOLID, Brush, Look, mix
from workbench.diagrams.columns import DEPTHS, name_column, paint_columns, stairs
from workbench.diagrams.frame import Frame, outline
from workbench.diagrams.legend import Entry, bidder_entries, legend_from, line_sign, patch_sign
from workbench.views.supply import words

MOST_TOGETHER = 4
_MOST_VALUED = 400


class Handle(NamedTuple):
    """A part of the supply curve that can be dragged."""

    line: QLineF
    stretch: Stretch
    sideways: bool

    @property
    def rung(self) -> Rung:
        return self.stretch.ended_by if self.sideways else self.stretch.priced_by


class Panel(NamedTuple):
    """One good's chart."""

    crossing: Crossing
    window: Window
    box: QRectF
    axes: DiagramAxes

    @property
    def frame(self) -> Frame:
        return self.axes.frame

    def supply_corners(self) -> Floats:
        """In pixels. What is out of view lies just outside the frame."""
        frame, supply = self.frame, self.crossing.supply
        above, below = 2 * frame.top - frame.bottom, 2 * frame.bottom - frame.top
        corners = [
            (x, above if one.price is None else one.price) for one in supply for x in (one.start, one.end)
        ]
        corners.append(
            (supply[-1].end if supply else 0, below if self.crossing.market.lowest_wins else above)
        )
        box = frame.box.adjusted(-9, -9, 9, 9)
        return np.clip(
            frame.pixels(np.array(corners, float)), (box.left(), box.top()), (box.right(), box.bottom())
        )

    def handles(self) -> Iterator[Handle]:
        """Those in view: each step's end, and its level."""
        corners, box = self.supply_corners(), self.frame.box
        for number, stretch in enumerate(self.crossing.supply):
            for sideways in (True, False):
                ends = corners[2 * number + sideways :][:2]
                inside = np.clip(ends, (box.left(), box.top()), (box.right(), box.bottom()))
                if inside[0, 1 - sideways] == ends[0, 1 - sideways] and ends[0, 0] <= box.right():
                    yield Handle(QLineF(*inside.ravel()), stretch, sideways)


class Picture:
    """Laid out for one box."""

    def __init__(self, charts: Sequence[tuple[Crossing, Window]], box: QRectF, look: Look) -> None:
        self._look, self._box = look, box
        self.legend = legend_from(_entries([one for one, _ in charts], look), look, box.width() - 24)
        across = 1 + (len(charts) > 2 or (len(charts) == 2 and box.width() > 1.5 * box.height()))
        down = math.ceil(len(charts) / across)
        width, height = box.width() / across, (box.height() - self.legend.height - 8) / down
        self.panels = []
        for number, (crossing, window) in enumerate(charts):
            row, place = divmod(number, across)
            wide = box.width() if number == len(charts) - 1 and not place else width
            cell = QRectF(box.left() + place * width, box.top() + row * height, wide, height)
            market, head = crossing.market, (2.6 if wide < 36 * look.text else 1.4) * look.text + 2
            whole = market.lot == int(market.lot)
            axes = DiagramAxes(
                cell.adjusted(0, head, 0, 0),
                window,
                words.axis_titles(market),
                look,
                (Scale(whole=whole), Scale()),
                clear=6,
            )
            self.panels.append(Panel(crossing, window, cell, axes))

    def paint(self, painter: QPainter, *, stale: bool = False, editable: bool = False) -> None:
        for panel in self.panels:
            self._heading(Brush(painter, self._look, panel.box), panel)
            brush = Brush(painter, self._look, panel.frame.box)
            panel.axes.paint(brush)
            self._curves(brush, panel, stale, editable)
        corner = QPointF(self._box.left() + 12, self._box.bottom() - self.legend.height - 4)
        self.legend.paint(painter, corner, self._look.colours)

    def _heading(self, brush: Brush, panel: Panel) -> None:
        """On two lines if the panel is narrow."""
        left, middle, room = (
            panel.box.left() + 10,
            panel.box.top() + 1.2 * brush.look.text,
            panel.box.width() - 20,
        )
        totals, stacked = words.totals(panel.crossing), panel.box.width() < 36 * brush.look.text
        name = brush.shortened(
            panel.crossing.good, room if stacked else room - brush.measure([totals]).width() - 12, True
        )
        end = brush.write_from(left, middle, name, brush.colours.text, bold=True)
        brush.write_from(
            left if stacked else end + 12, middle + stacked * brush.line_height, totals, brush.colours.muted
        )

    def _curves(self, brush: Brush, panel: Panel, stale: bool, editable: bool) -> None:
        crossing, frame, colours = panel.crossing, panel.frame, brush.colours
        market, blocks = crossing.market, crossing.blocks
        brush.painter.save()
        brush.painter.setClipRect(frame.box.adjusted(-1, -1, 1, 1))
        # A non-competitive bid takes any price, so its column is as tall as the chart.
        tall = np.where(np.isinf(blocks.prices), frame.top, blocks.prices)
        steps = np.stack(
            [crossing.ends - blocks.units, crossing.ends, tall, blocks.owners, blocks.standings], axis=1
        )
        columns = paint_columns(brush, frame, steps, frame.box.bottom(), owned=not market.discreet)
        if crossing.uncapped:
            brush.ink(colours.muted, 1.2, DOTTED).drawPolyline(outline(_demand(panel, crossing.uncapped)))
        brush.ink(colours.muted, 1.6).drawPolyline(outline(_demand(panel, blocks)))
        self._values(brush, panel)
        brush.ink(colours.text, 3).drawPolyline(outline(panel.supply_corners()))
        brush.painter.restore()
        for handle in panel.handles() if editable else ():
            if handle.line.length() > 18:
                brush.ink(colours.text, 1.5, fill=colours.surface).drawEllipse(handle.line.center(), 3.5, 3.5)
        for handle in panel.handles():
            brush.block(QRectF(handle.line.p1(), handle.line.p2()).normalized().adjusted(-1, -1, 1, 1))
        if crossing.price is not None and frame.bottom <= crossing.price <= frame.top:
            colour = colours.muted if stale else colours.accent
            sold = blocks.units[blocks.standings == BidStanding.WINNING].sum()
            at = frame.at(min(sold, frame.right), float(crossing.price))
            brush.ink(colour, 1.2, DASHED).drawLine(
                QLineF(frame.box.left(), at.y(), frame.box.right(), at.y())
            )
            brush.ink(colour, 2).drawEllipse(at, 6 * brush.size, 6 * brush.size)
            brush.pill(at, words.price_label(market, crossing.price, stale=stale), colour, 10)
        for box, row, shade in columns:
            owner = 0 if market.discreet else int(blocks.owners[row])
            if np.isinf(blocks.prices[row]):
                name_column(brush, box, shade, "Non-competitive", owner)
            elif not market.discreet:
                name_column(brush, box, shade, market.bidders[owner].name, owner)

    def _values(self, brush: Brush, panel: Panel) -> None:
        """Under a strategy, a line at what each bid is truly worth."""
        blocks, ends = panel.crossing.blocks, panel.crossing.ends
        for row in np.flatnonzero(blocks.values != blocks.prices)[:_MOST_VALUED].tolist():
            line = [(ends[row] - blocks.units[row], blocks.values[row]), (ends[row], blocks.values[row])]
            brush.ink(brush.colours.nth(blocks.owners[row]), 2, DOTTED).drawPolyline(
                outline(panel.frame.pixels(line))
            )


def _demand(panel: Panel, blocks: Blocks) -> Floats:
    frame, span = panel.frame, panel.frame.top - panel.frame.bottom
    prices = np.clip(blocks.prices, frame.bottom - span, frame.top + span)
    last = frame.top + span if panel.crossing.market.lowest_wins else frame.bottom - span
    return stairs(frame, np.append(0, np.cumsum(blocks.units)), prices, last)


def _entries(crossings: Sequence[Crossing], look: Look) -> Iterator[Entry]:
    colours, market = look.colours, crossings[0].market
    if not market.discreet:
        yield from bidder_entries(market, look)
    ink = colours.accent if market.discreet else colours.text
    for standing, text in ((BidStanding.WINNING, "Allotted"), (BidStanding.LOSING, "Not allotted")):
        if any((one.blocks.standings == standing).any() for one in crossings):
            yield patch_sign(mix(colours.surface, ink, DEPTHS[standing])), text
    yield partial(line_sign, colours.muted, 1.6, SOLID), "Bids"
    if any(one.uncapped for one in crossings):
        yield partial(line_sign, colours.muted, 1.2, DOTTED), "Bids before caps"
    if not (market.discreet or all(bidder.strategy.sincere for bidder in market.bidders)):
        yield partial(line_sign, colours.nth(0), 2, DOTTED), "True value"
    yield partial(line_sign, colours.text, 3, SOLID), words.supply_name(market)
