"""The diagrams of a result, recorded on the GUI thread so that any thread can set them in a report."""

import importlib
from dataclasses import dataclass

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPainter, QPicture

from solvers.market import Market
from solvers.outcome import Outcome
from workbench.widgets.figure import Figure, Size, light_colours

_SOURCES = (
    "workbench.diagrams.figures",
    "workbench.editors.graph.figures",
    "workbench.views.lots.figures",
    "workbench.views.rounds.figures",
)


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    size: Size
    data: bytes
    """A recording of the painting for a PDF, SVG for a web page, or PNG for a workbook."""


def pictures(market: Market, outcome: Outcome, kind: str) -> list[Picture]:
    """`kind` is "pdf", "html" or "xlsx"."""
    with light_colours():
        figures = [one for name in _SOURCES for one in importlib.import_module(name).figures(market, outcome)]
        return [Picture(one.title, one.caption, one.size, _data(one, kind)) for one in figures]


def _data(figure: Figure, kind: str) -> bytes:
    if kind == "html":
        return figure.svg().encode()
    if kind == "xlsx":
        return figure.png()
    recording, buffer = QPicture(), QBuffer()
    with QPainter(recording) as painter:
        figure.paint(painter)
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    recording.save(buffer)
    return bytes(buffer.data().data())


def replay(picture: Picture, painter: QPainter) -> None:
    """Paints a picture that was made for a PDF, from (0, 0) to its size."""
    recording, buffer = QPicture(), QBuffer()
    buffer.setData(picture.data)
    buffer.open(QBuffer.OpenModeFlag.ReadOnly)
    recording.load(buffer)
    # Playing a picture scales it by the device's resolution.
    undo = recording.logicalDpiX() / painter.device().logicalDpiX()
    painter.scale(undo, undo)
    recording.play(painter)
