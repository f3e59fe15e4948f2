"""Where prices lie on the screen or the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import shiboken6
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPolygonF

from solvers.geometry.demand import Floats
from solvers.geometry.shapes import Polygon, rough


@dataclass(frozen=True)
class Frame:
    box: QRectF
    left: float
    bottom: float
    right: float
    top: float

    @property
    def per_pixel(self) -> tuple[float, float]:
        width, height = max(self.box.width(), 1), max(self.box.height(), 1)
        return (self.right - self.left) / width, (self.top - self.bottom) / height

    def pixels(self, prices: ArrayLike) -> Floats:
        top_left, per_pixel, corner = self._placing
        offsets = (np.asarray(prices, float).reshape(-1, 2) - top_left) / per_pixel
        # Qt draws nothing at all of a shape that reaches much further.
        placed: Floats = np.minimum(np.maximum(offsets, -1e7), 1e7) + corner
        return placed

    def across(self, places: Floats) -> Floats:
        """The first of the `pixels` alone."""
        return np.clip((places - self.left) / self.per_pixel[0], -1e7, 1e7) + self.box.left()

    @cached_property
    def _placing(self) -> Floats:
        across, up = self.per_pixel
        return np.array([(self.left, self.top), (across, -up), (self.box.left(), self.box.top())])

    def pinned(self, prices: Floats) -> Floats:
        """As `pixels`, but a bid of 0 for a good stays at the edge when 0 is out of view."""
        return self.pixels(np.where(prices == 0, (max(self.left, 0), max(self.bottom, 0)), prices))

    def at(self, x: float, y: float) -> QPointF:
        return QPointF(*self.pixels((x, y))[0])

    def prices(self, spot: QPointF) -> tuple[float, float]:
        across, up = self.per_pixel
        return self.left + (spot.x() - self.box.left()) * across, self.top - (spot.y() - self.box.top()) * up

    def corners(self, polygon: Polygon) -> Floats:
        return self.pixels([rough(corner) for corner in polygon])

    def all_corners(self, polygons: Sequence[Polygon]) -> list[Floats]:
        pixels = self.corners([corner for polygon in polygons for corner in polygon])
        return [pixels[start:end] for start, end in pairwise(accumulate(map(len, polygons), initial=0))]

    def holds(self, pixels: Floats) -> NDArray[np.bool_]:
        x, y, box = pixels[:, 0], pixels[:, 1], self.box.adjusted(-1, -1, 1, 1)
        return (x >= box.left()) & (x <= box.right()) & (y >= box.top()) & (y <= box.bottom())


def outline(pixels: ArrayLike) -> QPolygonF:
    """Written straight into the polygon's memory, since making each point in Python is slow."""
    points, polygon = np.asarray(pixels, float), QPolygonF()
    if points.size:
        polygon.resize(len(points))
        pointer: Any = shiboken6.VoidPtr  # Its type hints lack this form.
        memory = pointer(polygon.data(), points.nbytes, True)
        np.frombuffer(memory, float)[:] = points.ravel()
    return polygon
