"""A user of the Price space tab, who thinks in prices."""

import xml.etree.ElementTree as ElementTree

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QComboBox

from tests.workbench.user import named, press, settle, wait_until

_LEFT, _NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton


def written(figure):
    """Every line of text in the picture."""
    texts = ElementTree.fromstring(figure.svg()).iter("{http://www.w3.org/2000/svg}text")
    return [text.text for text in texts]


class Hand:
    def __init__(self, view):
        self.view, self.bench, self.canvas = view, view.bench, view.canvas

    @property
    def chart(self):
        return self.view.charting.chart

    @property
    def reads(self):
        return written(self.view.figure())

    @property
    def card(self):
        return [line.text for line in self.canvas.card]

    def rest(self):
        wait_until(lambda: self.bench.solving.settled and self.view.charting.settled)
        settle(self.bench, self.view)
        QApplication.processEvents()

    def open(self, market, mechanism=None):
        self.bench.document.open(market)
        if mechanism:
            self.bench.solving.choose(mechanism)
        self.rest()

    def send(self, kind, at, button=_NONE, held=_NONE, keys=Qt.KeyboardModifier.NoModifier):
        canvas = self.canvas
        spot = QPointF(canvas.mapFromScene(canvas.box.mapToScene(canvas.frame.at(*at))))
        event = QMouseEvent(kind, spot, canvas.viewport().mapToGlobal(spot), button, held, keys)
        QApplication.sendEvent(canvas.viewport(), event)

    def hover(self, *at):
        self.send(QEvent.Type.MouseMove, at)
        self.rest()

    def hold(self, *at):
        self.send(QEvent.Type.MouseButtonPress, at, _LEFT, _LEFT)

    def pull(self, *at, keys=Qt.KeyboardModifier.NoModifier):
        self.send(QEvent.Type.MouseMove, at, held=_LEFT, keys=keys)

    def let_go(self, *at):
        self.send(QEvent.Type.MouseButtonRelease, at, _LEFT)
        self.rest()

    def drag(self, start, *stops, **keys):
        self.hold(*start)
        for stop in stops:
            self.pull(*stop, **keys)
            self.rest()
        self.let_go(*(stops or [start])[-1])

    def double_click(self, *at):
        self.drag(at)
        self.send(QEvent.Type.MouseButtonDblClick, at, _LEFT, _LEFT)
        self.let_go(*at)

    def press(self, *chords):
        press(*chords)
        self.rest()

    def choose(self, name, text):
        box = named(self.view, name, QComboBox)
        box.setCurrentIndex(box.findText(text))
        box.activated.emit(box.currentIndex())
        self.rest()

    def command(self, text):
        next(one for one in self.view.menu_actions() if one.text() == text).trigger()
        self.rest()
