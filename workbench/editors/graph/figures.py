"""The cost function graph as a picture for reports."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from solvers.market import Market
from solvers.market.graph import CostGraph
from solvers.outcome import Outcome
from workbench.editors.canvas.drawing import MARGIN
from workbench.editors.canvas.painting import Artist
from workbench.editors.graph.cards import draw_graph
from workbench.editors.graph.words import HOW_COSTS_ADD, SaleWords
from workbench.widgets.figure import SIZE, Figure
from workbench.widgets.theme import LIGHT

_MOST_DRAWN = 300
_TALLEST = 640


def figures(market: Market, outcome: Outcome | None) -> list[Figure]:
    """None for a market without packaging costs, or with too many to read."""
    if not market.packaging or len(market.goods) + len(market.packaging) > _MOST_DRAWN:
        return []
    return [graph_figure(CostGraph(market), outcome)]


def graph_figure(graph: CostGraph, outcome: Outcome | None) -> Figure:
    drawing = draw_graph(graph, SaleWords(graph, outcome), (SIZE[0] - 2 * MARGIN, _TALLEST))
    bounds = drawing.bounds
    zoom = min(1.15, SIZE[0] / bounds.width(), _TALLEST / bounds.height())

    def draw(painter: QPainter, box: QRectF) -> None:
        painter.translate(box.center())
        painter.scale(zoom, zoom)
        painter.translate(-bounds.center())
        Artist(painter, drawing, LIGHT, zoom).paint()

    caption = HOW_COSTS_ADD
    if outcome:
        caption += " What is sold has its buyer's colour and name."
    if any(card.used for card in drawing.cards.values()):
        caption += " A bar along the foot of a box shows how much of its supply or limit is sold."
    return Figure("The seller's cost graph", caption, draw, (SIZE[0], round(bounds.height() * zoom)))
