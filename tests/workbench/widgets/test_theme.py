"""The bidders' colours, as the colour-blind see them."""

from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QColor

from workbench.widgets.theme import DARK, LIGHT

# Machado, Oliveira and Fernandes 2009, at full severity, on linear RGB.
EYES = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def xyz(colour, eye="normal"):
    """Relative to white."""
    rgb = np.array(QColor(colour).getRgbF()[:3])
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    return XYZ @ np.clip(EYES[eye] @ linear, 0, 1) / XYZ.sum(axis=1)


def lab(colour, eye):
    x, y, z = np.cbrt(xyz(colour, eye))
    return np.array([116 * y, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("look", [LIGHT, DARK], ids=["light", "dark"])
def test_the_second_eight_stand_out_from_the_rest_and_from_the_background(look):
    for eye in EYES:
        for one, other in combinations(look.series, 2):
            if other in look.series[8:]:
                assert np.linalg.norm(lab(one, eye) - lab(other, eye)) > 10, (eye, one, other)
    for colour in look.series[8:]:
        for ground in (look.surface, look.window, look.stripe):
            darker, lighter = sorted(xyz(one)[1] + 0.05 for one in (colour, ground))
            assert lighter / darker >= 3, (colour, ground)
