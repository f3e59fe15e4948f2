"""Demand and supply as pictures for reports and files."""

from collections.abc import Sequence

from solvers.control import Control
from solvers.errors import InputError
from solvers.geometry.crossing import Crossing, crossings
from solvers.geometry.shapes import Window
from solvers.market import Market
from solvers.outcome import Outcome
from workbench.diagrams.brush import Look
from workbench.views.supply import words
from workbench.views.supply.picture import Picture
from workbench.widgets.figure import SIZE, Figure, Size
from workbench.widgets.theme import LIGHT

_MOST_GOODS = 12


def figures(market: Market, outcome: Outcome | None) -> list[Figure]:
    """One for each of the first goods; none if the bids cannot be ranked."""
    try:
        found = crossings(market, outcome, Control())[:_MOST_GOODS]
    except InputError:
        return []
    return [supply_figure([(one, one.window())], (SIZE[0], 380)) for one in found if len(one.ends)]


def supply_figure(charts: Sequence[tuple[Crossing, Window]], size: Size) -> Figure:
    shown = [one for one, _ in charts]
    title = "Demand and supply" + (f": {shown[0].good}" if len(shown) == 1 else "")
    look = Look(LIGHT.among(shown[0].market.bidders))
    return Figure(
        title,
        words.caption(shown),
        lambda painter, box: Picture(charts, box, look).paint(painter),
        size,
    )
