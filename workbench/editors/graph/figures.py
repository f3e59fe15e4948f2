"""The cost function graph as a picture for reports."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from solvers.market import Market
from solvers.market.graph import CostGraph
from solvers.outcome import Outcome
from workbench.editors.canvas.drawing import Drawing
from workbench.editors.canvas.painting import Artist
from workbench.editors.graph.cards import draw_graph
from workbench.widgets.figure import SIZE, Figure
from workbench.widgets.theme import LIGHT

_MOST_DRAWN = 300
_TALLEST = 640


def figures(market: Market, outcome: Outcome | None) -> list[Figure]:
    """None for a market without packaging costs, or with too many to read."""
    if not market.packaging or len(market.goods) + len(market.packaging) > _MOST_DRAWN:
        return []
    return [graph_figure(draw_graph(CostGraph(market), outcome), solved=outcome is not None)]


def graph_figure(drawing: Drawing, *, solved: bool) -> Figure:
    bounds = drawing.bounds
    zoom = min(1.15, SIZE[0] / bounds.width(), _TALLEST / bounds.height())

    def draw(painter: QPainter, box: QRectF) -> None:
        painter.translate(box.center())
        painter.scale(zoom, zoom)
        painter.translate(-bounds.center())
        Artist(painter, drawing, LIGHT, zoom).paint()

    caption = (
        "Selling a package takes one cost step at the package and at everything that its arrows lead to."
    )
    if solved:
        caption += " A bar along the foot of a box shows how much of its supply or cap is used."
    return Figure("The seller's cost graph", caption, draw, (SIZE[0], round(bounds.height() * zoom)))
