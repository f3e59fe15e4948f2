"""The diagrams as pictures for reports, thumbnails and files."""

import contextlib

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QAction, QPainter
from PySide6.QtWidgets import QMenu, QToolButton

from solvers.control import Control, Stopped
from solvers.errors import NotApplicable
from solvers.geometry.chart import Chart, begin, finish
from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.request import Request
from solvers.geometry.solid import SolidChart
from solvers.geometry.subject import Subject
from solvers.market import Market
from solvers.mechanisms.registry import natural_mechanism
from solvers.outcome import Outcome
from workbench.diagrams import words
from workbench.diagrams.axes import DiagramAxes
from workbench.diagrams.brush import Brush, Look
from workbench.diagrams.curve_art import CurveArt
from workbench.diagrams.frame import Frame
from workbench.diagrams.legend import legend_of
from workbench.diagrams.plane_art import PlaneArt
from workbench.diagrams.solid_art import Angle, SolidArt
from workbench.widgets.figure import SIZE, Figure, Size
from workbench.widgets.icons import icon
from workbench.widgets.theme import LIGHT

_SECONDS = 3
"""For the picture, and again for its slower parts. Whatever takes longer is left out."""


def figures(market: Market, outcome: Outcome | None) -> list[Figure]:
    """The picture that the window shows first; none if the market cannot be drawn, or not in good time."""
    mechanism = outcome.mechanism if outcome else market.workspace.mechanism or natural_mechanism(market)
    try:
        chart = begin(Request(Subject(market, mechanism, outcome)), Control(_SECONDS))
    except (NotApplicable, Stopped):
        return []
    with contextlib.suppress(Stopped):
        chart = finish(chart, Control(_SECONDS))
    return [chart_figure(chart, (SIZE[0], 500) if isinstance(chart, PlaneChart) else SIZE)]


def paint_flat(painter: QPainter, chart: PlaneChart | CurveChart, frame: Frame, look: Look) -> None:
    art = (
        PlaneArt(painter, chart, frame, look)
        if isinstance(chart, PlaneChart)
        else CurveArt(painter, chart, frame, look)
    )
    art.paint()


def chart_figure(chart: Chart, size: Size, bidder: int | None = None, angle: Angle | None = None) -> Figure:
    """With its axes and legend, and with this bidder brought out."""
    look = Look(LIGHT.among(chart.request.subject.market.bidders), bidder=bidder)

    def draw(painter: QPainter, box: QRectF) -> None:
        legend = legend_of(chart, look, box.width() - 24)
        legend.paint(painter, QPointF(12, box.bottom() - legend.height - 4), look.colours)
        box = box.adjusted(0, 0, 0, -legend.height - 6)
        if isinstance(chart, SolidChart):
            SolidArt(painter, chart, box, look, angle or Angle()).paint()
        else:
            axes = DiagramAxes(box, chart.window, words.axis_titles(chart), look, words.axis_scales(chart))
            axes.paint(Brush(painter, look, box))
            paint_flat(painter, chart, axes.frame, look)

    return Figure(words.title(chart), words.caption(chart), draw, size)


def export_button(exports: list[QAction]) -> QToolButton:
    button = QToolButton()
    button.setIcon(icon("export-variant"))
    button.setAccessibleName("Copy or export the picture")
    button.setToolTip(button.accessibleName())
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(QMenu(button))
    button.menu().addActions(exports)
    return button
