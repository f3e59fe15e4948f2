import pytest

from tests.workbench.user import settle
from workbench.editors.graph.view import CostGraphView
from workbench.editors.panel import MarketPanel


@pytest.fixture
def panel_on(bench, show):
    """The panel on a market, with a bidder picked if one is given. Nothing is solved unless a test asks."""

    def panel_on(market, bidder=None):
        bench.solving.set_live(False)
        panel = show(MarketPanel(bench), 320, 630)
        bench.document.open(market)
        bench.selection.pick(bidder=bidder)
        settle(bench)
        return panel

    return panel_on


@pytest.fixture
def form_on(panel_on):
    return lambda market, bidder=0: panel_on(market, bidder).bidders.form


@pytest.fixture
def graph_on(bench, show):
    def graph_on(market):
        bench.solving.set_live(False)
        bench.document.open(market)
        view = show(CostGraphView(bench))
        settle(bench, view)
        return view

    return graph_on
