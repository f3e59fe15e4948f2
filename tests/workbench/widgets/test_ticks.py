import pytest

from workbench.widgets.ticks import ticks


@pytest.mark.parametrize(
    ("low", "high", "most", "whole", "labels"),
    [
        (0, 2, 4, False, "0 0.5 1 1.5 2"),
        (0, 2, 4, True, "0 1 2"),
        (0.1, 0.3, 2, False, "0.1 0.2 0.3"),
        (-1200, 2500, 4, False, "−1,000 0 1,000 2,000"),
        (0, 0.0002, 2, False, "0 0.0001 0.0002"),
        (0, 2e20, 2, False, "0 1e+20 2e+20"),
    ],
)
def test_ticks_are_round_and_written_as_money_is(low, high, most, whole, labels):
    assert [text for _, text in ticks(low, high, most, whole=whole)] == labels.split()
