"""Writes its demand in each region that has room for it."""

import itertools
import re
from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF

from solvers.geometry.demand import Floats
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.regions import Region
from solvers.geometry.space import basket
from solvers.market.notation import heading
from workbench.diagrams import words
from workbench.diagrams.brush import Brush, mix

_CLEARANCE = 5
"""The pixels that stay free on each side of a label, so that two never read as one."""
_BETWEEN_TERMS = re.compile(r" (?=\+ )(?![^(]*\))")
"""The space before a plus sign, unless that is within the brackets of a package."""
_SHARES = np.array([(across, up) for across in np.linspace(0.1, 0.9, 9) for up in np.linspace(0.1, 0.9, 9)])


def label_regions(brush: Brush, chart: PlaneChart, shapes: Sequence[tuple[Region, Floats]]) -> None:
    """If names would fit too few regions, all get the bare pair of quantities, and a key says so."""
    if chart.crowded:
        return
    market, axes_only = chart.plane.space.market, words.axes_only(chart)
    areas = [_area(corners) for _, corners in shapes]
    roomy = [shapes[at] for at in np.argsort(areas)[::-1].tolist() if areas[at] > 2 * brush.line_height**2]

    def wordings(region: Region, numbers: bool) -> Iterable[list[str]]:
        return (
            [[" | ".join(words.quantity(market, units, unit=False) for units in region.units)]]
            if numbers
            else _wordings(chart, region, axes_only)
        )

    def measure(lines: list[str]) -> QSizeF:
        return brush.measure(lines) + QSizeF(2 * _CLEARANCE * brush.size, 0)

    def fitting(numbers: bool) -> int:
        return sum(
            any(_spots(corners, measure(lines)).size for lines in wordings(region, numbers))
            for region, corners in roomy[:: 1 + len(roomy) // 12]
        )

    numbers = len(roomy) > 12 and fitting(numbers=False) < 0.6 * fitting(numbers=True)
    if numbers:
        _key(brush, chart)
    colour, said = mix(brush.colours.muted, brush.colours.text, 0.35), set()
    for region, corners in roomy:
        if region.units in said:
            continue
        sizes = ((lines, measure(lines)) for lines in wordings(region, numbers))
        options = [(lines, size, _spots(corners, size)) for lines, size in sizes]
        # A label keeps off the lines if any wording can. Otherwise it hides them.
        for crossed, (lines, size, spots) in itertools.product((False, True), options):
            spots = spots if crossed else spots[brush.crossings(spots, size + QSizeF(0, 4)) == 0]
            if box := brush.claim(brush.clearest(spots, size)):
                if crossed:
                    brush.plate(box.adjusted(2, 0, -2, 0))
                brush.write(box, lines, colour)
                said.add(region.units)
                break


def _key(brush: Brush, chart: PlaneChart) -> None:
    plane, corner = chart.plane, brush.bounds.topRight() + QPointF(-4, 4)
    x, y = (
        brush.shortened(words.name_of(plane.space, index), 130 * brush.size) for index in (plane.x, plane.y)
    )
    size = brush.measure(
        lines := [
            heading(words.demand(plane.space.market), plane.space.market.notation.quantity),
            f"{x} | {y}",
        ]
    ) + QSizeF(12, 6)
    spots = (QRectF(corner + QPointF(-size.width(), down), size) for down in range(0, 400, 10))
    if box := brush.claim(spots):
        brush.ink(brush.colours.line, fill=brush.colours.surface).drawRoundedRect(box, 4, 4)
        brush.write(box, lines, brush.colours.muted)


def _wordings(chart: PlaneChart, region: Region, axes_only: bool) -> list[list[str]]:
    """Lines of text: the terms side by side, and then one above another."""
    plane = chart.plane
    if axes_only:
        on_axes = basket(zip((plane.x, plane.y), region.units, strict=True))
        first, others = words.spell(plane.space, on_axes) if on_axes else "neither", list[str]()
    else:
        first, *others = words.region_demand(chart, region)
    lines = [first, *(f"or {other}" for other in others)]
    stacked = [part for line in lines for part in _BETWEEN_TERMS.split(line)]
    return [lines, stacked] if stacked != lines else [lines]


def _area(corners: Floats) -> float:
    x, y = corners.T
    return abs(float(x[1:] @ y[:-1] - x[:-1] @ y[1:] + x[0] * y[-1] - x[-1] * y[0])) / 2


def _spots(corners: Floats, size: QSizeF) -> Floats:
    """Centres at which a box of this size lies within the polygon, the most central first."""
    low, high = corners.min(axis=0), corners.max(axis=0)
    half = np.array([size.width() / 2, size.height() / 2])
    if (high - low < 2 * half).any():
        return corners[:0]
    middle = corners.mean(axis=0)
    spots = np.vstack([middle, low + half + _SHARES * (high - low - 2 * half)])
    edges = np.concatenate([corners[1:], corners[:1]]) - corners
    inwards = edges[:, ::-1] * (1, -1) / np.maximum(np.hypot(*edges.T), 1e-9)[:, None]
    room = (spots @ inwards.T - (corners * inwards).sum(axis=1) - np.abs(inwards) @ half).min(axis=1)
    order = np.argsort(0.15 * np.hypot(*(spots - middle).T) - room)
    found: Floats = spots[order[room[order] >= 0]]
    return found
