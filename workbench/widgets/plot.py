"""The base of every chart."""

import html

import pyqtgraph as pg
from PySide6.QtCore import QEvent

from workbench.widgets.theme import colours, theme


class Plot(pg.PlotWidget):
    """Axes in the theme's colours and the widget's font. It neither pans nor zooms unless told to."""

    def __init__(self, name: str, x_title: str = "", y_title: str = "", **options: object) -> None:
        super().__init__(enableMenu=False, **options)
        self._titles = {"bottom": x_title, "left": y_title}
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        self.plotItem.hideButtons()
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.layout.setContentsMargins(4, 10, 14, 4)
        theme().changed.connect(self.restyle)
        Plot.restyle(self)

    def set_titles(self, x_title: str, y_title: str) -> None:
        if self._titles != (titles := {"bottom": x_title, "left": y_title}):
            self._titles = titles
            self.restyle()

    def restyle(self) -> None:
        self.setBackground(colours().surface)
        for side, title in self._titles.items():
            axis = self.plotItem.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(colours().line)
            axis.setTextPen(colours().muted)
            axis.setTickFont(self.font())
            axis.setStyle(maxTickLevel=1)
            axis.label.setFont(self.font())
            axis.setLabel(html.escape(title), color=colours().muted)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and "_titles" in vars(self):
            self.restyle()


pg.setConfigOptions(antialias=True)
