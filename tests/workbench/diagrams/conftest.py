import pytest

from tests.workbench.diagrams.hand import Hand
from workbench.diagrams.view import PriceSpaceView


@pytest.fixture
def hand(bench, show):
    return Hand(show(PriceSpaceView(bench)))
