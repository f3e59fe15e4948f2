"""An auction's rounds as pictures for reports and files."""

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter

from solvers.market import Market
from solvers.mechanisms.rounds.pool_record import HasEnvelopes
from solvers.outcome import Outcome
from workbench.views.rounds.axes import Ink
from workbench.views.rounds.bars import BarChart
from workbench.views.rounds.envelopes import EnvelopeChart
from workbench.views.rounds.paths import PathChart
from workbench.widgets.figure import SIZE, Figure, figure_font
from workbench.widgets.legend import Key, Legend
from workbench.widgets.theme import LIGHT

_MOST_PANEL_ROWS = 6


def figures(market: Market, outcome: Outcome | None) -> list[Figure]:
    """The price paths, and for the Vickrey auction the last round's envelopes; none without rounds."""
    if not outcome or not outcome.rounds:
        return []
    last = len(outcome.rounds) - 1
    found = [path_figure(PathChart(market, outcome), last)]
    if isinstance(outcome.rounds, HasEnvelopes) and market.bidders:
        found.append(
            envelope_figure(EnvelopeChart(market, outcome.rounds, last + 1), len(market.bidders), last)
        )
    return found


def path_figure(chart: PathChart, index: int, bidder: int | None = None) -> Figure:
    def draw(painter: QPainter, box: QRectF) -> None:
        chart.paint(Ink(painter, LIGHT), box.adjusted(12, 10, -8, -8), index, bidder)

    caption = f"Each price as of round {index + 1:,} of {chart.count:,}. {chart.caption}".strip()
    return Figure(chart.title, caption, draw, (SIZE[0], 380))


def bar_figure(chart: BarChart, caption: str) -> Figure:
    colour = LIGHT.among(chart.bidders).nth
    keys = [Key(chart.bidders[index].name, QBrush(QColor(colour(index)))) for index in chart.keyed]

    def legend() -> Legend:
        return Legend(keys, figure_font(), SIZE[0] - 20)

    beneath = round(legend().height) + 6 if keys else 0

    def draw(painter: QPainter, box: QRectF) -> None:
        chart.paint(Ink(painter, LIGHT), box.adjusted(12, 10, -8, -8 - beneath))
        legend().paint(painter, box.bottomLeft() + QPointF(12, -beneath), LIGHT)

    height = round(chart.lines * QFontMetricsF(figure_font()).height()) + 20 + beneath
    return Figure(chart.title, caption, draw, (SIZE[0], height))


def grid_figure(chart: EnvelopeChart, bidders: int, picked: int | None = None) -> Figure:
    def draw(painter: QPainter, box: QRectF) -> None:
        chart.paint_grid(Ink(painter, LIGHT), box.adjusted(12, 10, -4, -8), None, picked)

    return Figure(chart.grid_title, chart.caption, draw, (SIZE[0], 90 + 125 * min(_MOST_PANEL_ROWS, bidders)))


def envelope_figure(chart: EnvelopeChart, bidders: int, index: int, picked: int | None = None) -> Figure:
    def draw(painter: QPainter, box: QRectF) -> None:
        chart.paint(Ink(painter, LIGHT), box.adjusted(12, 10, -4, -8), index, picked)

    rows = min(_MOST_PANEL_ROWS, math.ceil(bidders / 3))
    return Figure(chart.title, f"Round {index + 1:,}. {chart.caption}", draw, (SIZE[0], 140 + 125 * rows))
