"""The lots as a picture for reports and files."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from solvers.market import Market
from solvers.outcome import Outcome
from workbench.views.lots.picture import LotsPicture, has_lots, story_of
from workbench.widgets.figure import SIZE, Figure, figure_font
from workbench.widgets.theme import LIGHT

_MARGIN = 12
_MOST_LOTS = 18
"""About a page."""


def figures(market: Market, outcome: Outcome | None) -> list[Figure]:
    """None unless the outcome is a bundling equilibrium."""
    if outcome is None or not has_lots(outcome):
        return []
    picture = LotsPicture(market, outcome, SIZE[0] - 2 * _MARGIN, figure_font(13), _MOST_LOTS)

    def draw(painter: QPainter, _: QRectF) -> None:
        painter.translate(_MARGIN, _MARGIN)
        picture.paint(painter, LIGHT)

    caption = f"Each box is a lot, sold whole at its price. {story_of(market, outcome)}"
    return [Figure("Lots", caption, draw, (SIZE[0], picture.height + 2 * _MARGIN))]
