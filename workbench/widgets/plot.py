"""The base of every chart."""

import html

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFontInfo, QPen

from workbench.widgets.theme import colours, theme
from workbench.widgets.ticks import tick_step, tick_text

_USUAL_LETTER = 14


class _Axis(pg.AxisItem):
    """Round ticks that are never crowded."""

    whole = False
    """Set for units, which have no halves."""

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        letter = QFontInfo(self.label.font()).pixelSize()
        if self.orientation == "bottom":
            most = size / (letter * max(3.2, 0.9 * len(f"{high:,.0f}" if high > 999 else f"{high:.3g}")))
        else:
            # A low chart puts its numbers closer together, rather than show only one.
            most = max(size / (3.2 * letter), min(4, size / (1.1 * letter)))
        return [(float(tick_step(abs(high - low), most, whole=self.whole)), 0)] if high != low else []

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        step = tick_step(spacing, 1)
        return [tick_text(round(value / step) * step) for value in values]


class Plot(pg.PlotWidget):
    """Axes in the theme's colours and the widget's font. It neither pans nor zooms unless told to."""

    def __init__(self, name: str, x_title: str = "", y_title: str = "") -> None:
        super().__init__(enableMenu=False, axisItems={side: _Axis(side) for side in ("bottom", "left")})
        self._titles = {"bottom": x_title, "left": y_title}
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        # Qt paints nothing behind an opaque viewport, so a dimmed plot would show whatever was there before.
        self.viewport().setAutoFillBackground(False)
        self.plotItem.hideButtons()
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.layout.setContentsMargins(4, 10, 14, 4)
        self.plotItem.sigXRangeChanged.connect(self._leave_room)
        theme().changed.connect(self.restyle)
        Plot.restyle(self)

    def _leave_room(self, _: object, ends: tuple[float, float]) -> None:
        """For half of a number at the very end of the axis, which would otherwise be dropped."""
        room = max(14, self.fontMetrics().horizontalAdvance(f"{ends[1]:,.0f}"[:17]) // 2 + 4)
        left, top, right, bottom = self.plotItem.layout.getContentsMargins()
        if room != right:
            self.plotItem.layout.setContentsMargins(left, top, room, bottom)
        self.plotItem.getAxis("bottom").style["hideOverlappingLabels"] = room

    def set_titles(self, x_title: str, y_title: str) -> None:
        if self._titles != (titles := {"bottom": x_title, "left": y_title}):
            self._titles = titles
            self.restyle()

    def pen(self, colour: str, width: float = 2, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
        """As thick as the text beside it needs: pyqtgraph counts a sharp screen's own small pixels."""
        sharpness = self.devicePixelRatioF() if self.window().isVisible() else 1
        large = max(1, QFontInfo(self.font()).pixelSize() / _USUAL_LETTER)
        made: QPen = pg.mkPen(colour, width=width * sharpness * large, style=style)
        return made

    def restyle(self) -> None:
        self.setBackground(colours().surface)
        for side, title in self._titles.items():
            axis = self.plotItem.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(colours().line)
            axis.setTextPen(colours().muted)
            axis.setTickFont(self.font())
            axis.label.setFont(self.font())
            axis.setLabel(html.escape(title), color=colours().muted)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and "_titles" in vars(self):
            self.restyle()


pg.setConfigOptions(antialias=True)
