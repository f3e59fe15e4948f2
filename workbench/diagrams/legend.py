"""The key to a diagram: only what is in it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from solvers.geometry.chart import Chart
from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.solid import SolidChart
from solvers.geometry.standing import BidStanding
from solvers.market import Market
from solvers.market.languages.marks import Kind
from workbench.diagrams import words
from workbench.diagrams.brush import DASHED, DOTTED, SOLID, Brush, Look, mix
from workbench.diagrams.columns import DEPTHS
from workbench.diagrams.plane_art import clearing_fill, tint
from workbench.diagrams.solid_art import face_colour
from workbench.widgets.figure import figure_font
from workbench.widgets.legend import Key, Legend
from workbench.widgets.text import capitalised
from workbench.widgets.theme import wash

Sign = Callable[[Brush, QPointF], object]
Entry = tuple[Sign, str]

_MOST_BIDDERS = 8
_STANDINGS = {BidStanding.WINNING: "Winning", BidStanding.MARGINAL: "Marginal", BidStanding.LOSING: "Losing"}
_KINDS = {
    Kind.PACKAGE: "Package bid",
    Kind.SECOND_REPORT: "Second report",
    Kind.PAIR_REPORT: "Report for the pair",
}


def legend_of(chart: Chart, look: Look, width: float) -> Legend:
    return legend_from(_entries(chart, look), look, width)


def legend_from(entries: Iterable[Entry], look: Look, width: float) -> Legend:
    def paint(sign: Sign, painter: QPainter, at: QPointF) -> None:
        sign(Brush(painter, look, QRectF()), at)

    keys = (Key(title, partial(paint, sign)) for sign, title in entries)
    return Legend(keys, figure_font(look.text), width)


def _dot(colour: str, **how: int) -> Sign:
    return lambda brush, at: brush.dot(at, 4.5 * brush.size, colour, **how)  # type: ignore[arg-type]


def line_sign(colour: str, width: float, style: Qt.PenStyle, brush: Brush, at: QPointF) -> None:
    reach = QPointF(6 * brush.size, 0)
    brush.ink(colour, width, style).drawLine(QLineF(at - reach, at + reach))


def patch_sign(fill: QColor, edge: str | None = None, style: Qt.PenStyle = SOLID) -> Sign:
    def paint(brush: Brush, at: QPointF) -> None:
        side = 5.5 * brush.size
        brush.ink(edge, 1.2, style, fill).drawRect(QRectF(at, at).adjusted(-side, -side, side, side))

    return paint


def bidder_entries(market: Market, look: Look, only: int | None = None) -> Iterator[Entry]:
    """Of many bidders, just the selected one."""
    owners = range(len(market.bidders)) if only is None else [only]
    if len(owners) > _MOST_BIDDERS:
        owners = [] if look.bidder is None or look.bidder >= len(market.bidders) else [look.bidder]
    for owner in owners:
        yield _dot(look.colours.nth(owner)), market.bidders[owner].name


def _entries(chart: Chart, look: Look) -> Iterator[Entry]:
    colours = look.colours
    yield from bidder_entries(chart.request.subject.market, look, chart.request.bidder)
    if isinstance(chart, SolidChart):
        yield from _solid_entries(chart, look)
    else:
        yield from (
            _curve_entries(chart, look) if isinstance(chart, CurveChart) else _plane_entries(chart, look)
        )
    if chart.request.subject.true_values and not isinstance(chart, SolidChart):
        yield (lambda brush, at: brush.ring(at, colours.muted)), "True value"
    if chart.clearing:
        yield patch_sign(clearing_fill(colours), colours.good), "Clearing prices"
    if isinstance(chart, PlaneChart) and chart.shows_shadow:
        yield (
            patch_sign(clearing_fill(colours, shadow=True), colours.good, DASHED),
            "Clearing if other prices move",
        )
    if len(chart.path) > 1:
        yield partial(line_sign, colours.text, 2, SOLID), "Price path"


def _curve_entries(chart: CurveChart, look: Look) -> Iterator[Entry]:
    colours, market = look.colours, chart.request.subject.market
    for standing, text in _STANDINGS.items():
        if (chart.steps[:, 4] == standing).any():
            yield patch_sign(mix(colours.surface, colours.text, DEPTHS[standing])), text
    yield partial(line_sign, colours.muted, 1.4, SOLID), words.demand(market)
    yield partial(line_sign, colours.text, 3, SOLID), capitalised(market.words.supply)


def _plane_entries(chart: PlaneChart, look: Look) -> Iterator[Entry]:
    colours, marks, plane = look.colours, chart.marks, chart.plane
    stated = chart.request.subject.stated
    for standing, text in _STANDINGS.items():
        if (marks.standings == standing).any():
            yield _dot(colours.muted, standing=standing), text
    if (marks.weights < 0).any():
        yield _dot(colours.muted, negative=True), "Negative"
    for kind, text in _KINDS.items():
        own = marks.of(look.bidder, chart.request.bidder) if kind == Kind.PAIR_REPORT else True
        if ((marks.kinds == kind) & own).any():
            yield _dot(colours.muted, kind=kind), text
    if chart.crowded:
        side = "Offers of" if words.procuring(stated) else "Demand for"
        for index, shares in ((plane.x, (1, 0)), (plane.y, (0, 1))):
            yield (
                patch_sign(tint(colours, *shares)),
                f"{side} {words.name_of(plane.space, index)}",
            )
    if any(chart.costs):
        reserves = stated.has_reserves or stated.lowest_wins
        yield (
            partial(line_sign, colours.muted, 1, DASHED),
            capitalised(stated.words.reserve) if reserves else "Seller's cost",
        )
    if chart.contours:
        yield partial(line_sign, colours.text, 1.2, DOTTED), "Lyapunov function L"
    if (chart.strokes.weights < 0).any():
        yield partial(line_sign, colours.bad, 2.5, DASHED), "Demand rises with price"


def _solid_entries(chart: SolidChart, look: Look) -> Iterator[Entry]:
    names = [words.name_of(chart.request.subject.space, index) for index in range(3)]
    for between in ((0, 1), (0, 2), (1, 2), (None, 0)):
        colour = face_colour(look.colours, between)
        text = "Buy or not" if between[0] is None else f"{names[between[0]]} or {names[between[1]]}"
        yield patch_sign(wash(colour, 0.3), colour), text
