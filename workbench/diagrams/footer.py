"""What stands under a diagram: its legend, and the prices that are held."""

import math
from fractions import Fraction

from PySide6.QtCore import QPointF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QSlider, QWidget

from solvers.errors import InputError
from solvers.geometry.chart import Chart
from solvers.geometry.framing import snapping_step
from solvers.geometry.plane_chart import PlaneChart
from solvers.money import format_money, parse_money
from workbench.diagrams import words
from workbench.diagrams.legend import legend_of
from workbench.diagrams.surface import look_of
from workbench.state.bench import Bench
from workbench.widgets.choice import Choice
from workbench.widgets.layouts import column, row
from workbench.widgets.legend import Legend
from workbench.widgets.text import Label, button, set_role, tip
from workbench.widgets.theme import colours

_SLOTS = 2
_MOST_DIGITS = 18


class LegendStrip(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._chart: Chart | None = None
        self.legend: Legend | None = None
        self.setAccessibleName("Legend")

    def show_chart(self, chart: Chart | None) -> None:
        self._chart = chart
        look = look_of(self, self._bench.selection.picked, self._bench.market.bidders)
        self.legend = legend_of(chart, look, self.width() - 20) if chart else None
        if self.legend:
            self.setFixedHeight(round(self.legend.height) + 8)
            self.setAccessibleDescription(", ".join(self.legend.titles))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.show_chart(self._chart)

    def paintEvent(self, _: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().surface))
            if self.legend:
                self.legend.paint(painter, QPointF(10, 2), colours())


class _Slot(QWidget):
    """A slider and a field for one held price, which can be chosen if there are more prices than slots."""

    held = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self._chart: PlaneChart | None = None
        self._step, self._name = Fraction(1), ""
        self.which = Choice("Held price", lambda: self._show(self.which.value), 9)
        self.label, self.parts = Label(), Label(role="muted")
        self.slider, self.field = QSlider(Qt.Orientation.Horizontal), QLineEdit()
        self.field.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.slider.valueChanged.connect(lambda count: self.held.emit(self._name, count * self._step))
        self.field.editingFinished.connect(self._typed)
        self.setLayout(row(self.label, (self.which, 2), (self.slider, 3), self.parts, self.field))

    def show_chart(self, chart: PlaneChart, indices: list[int], names: list[str]) -> None:
        self._chart, space = chart, chart.plane.space
        shown = next((index for index in indices if space.names[index] == self._name), indices[0])
        self.which.offer(((index, names[index]) for index in indices), shown)
        self.which.setVisible(len(indices) > 1)
        self.label.setVisible(len(indices) == 1)
        self._show(shown)

    def _show(self, index: int) -> None:
        assert self._chart
        plane = self._chart.plane
        self._name, offset, name = (
            plane.space.names[index],
            plane.offsets[index],
            words.name_of(plane.space, index),
        )
        moving = words.axis_part(plane, index)
        self.label.setText(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, 170))
        self.parts.setText((f"{moving} +" if len(moving) < 17 else "its goods +") if moving else "")
        about = f"Price of {name}" + (f", above {moving}" if moving else "")
        for control in (self.slider, self.field):
            control.setAccessibleName(about)
            control.setToolTip(tip(about))
        if not self.field.isModified():
            self.field.setText(format_money(plane.stated_offset(index, offset), grouped=True))
            self.field.setCursorPosition(0)
            set_role(self.field, "")
        if not self.slider.isSliderDown():
            digits = min(max(7, len(self.field.text())), _MOST_DIGITS)
            self.field.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * (digits + 2)))
            reach = max(plane.space.ceiling * Fraction(11, 10), abs(offset)) or Fraction(10)
            self._step = snapping_step(plane.space.step, float(reach) / 600)
            with QSignalBlocker(self.slider):
                most = math.ceil(reach / self._step)
                self.slider.setRange(min(-most // 2, math.floor(offset / self._step)) if moving else 0, most)
                self.slider.setValue(round(offset / self._step))

    def _typed(self) -> None:
        if not (self._chart and self.field.isModified()):
            return
        plane = self._chart.plane
        try:
            amount = plane.stated_offset(self.which.value, parse_money(self.field.text()))
            if amount < 0 and not self.parts.text():
                lowest = plane.space.market.terms.lowest
                raise InputError(f"a price cannot be {'above the ceiling' if lowest else 'negative'}")
        except InputError as error:
            set_role(self.field, "bad")
            self.field.setToolTip(tip(f"{self.field.accessibleName()}: {error}"))
            return
        self.field.setModified(False)
        self.held.emit(self._name, amount)


class HeldPrices(QWidget):
    held = Signal(str, object)
    """A price's name, and its offset."""
    released = Signal()
    """They should all return to the result."""

    def __init__(self) -> None:
        super().__init__()
        self._slots, grid = [_Slot() for _ in range(_SLOTS)], QGridLayout()
        grid.setHorizontalSpacing(18)
        for place, slot in enumerate(self._slots):
            slot.held.connect(self.held)
            grid.addWidget(slot, 0, place)
        self._heading = Label(role="muted")
        self._back = button("Reset", self.released.emit, "link")
        self.linked = QCheckBox("Packages move with their goods")
        self.linked.setToolTip(
            tip("Hold each package's premium or discount over the goods on the axes, and not its price.")
        )
        self.setLayout(column(row(self._heading, self._back, None, self.linked), grid, margin=0, spacing=2))
        self.setContentsMargins(10, 2, 10, 6)
        self._heading.setMinimumHeight(self._back.sizeHint().height())

    def show_chart(self, chart: PlaneChart, names: list[str]) -> None:
        """With the names of all the chart's prices."""
        plane, subject = chart.plane, chart.request.subject
        held = [index for index in range(len(plane.offsets)) if index not in (plane.x, plane.y)]
        groups = [[index] for index in held] if len(held) <= _SLOTS else [held]
        for place, slot in enumerate(self._slots):
            slot.setVisible(place < len(groups))
            if place < len(groups):
                slot.show_chart(chart, groups[place], names)
        source = (
            "as in this round"
            if subject.awards(chart.request.round) is None and subject.last_round > 0
            else "at the result"
        )
        source = source if chart.price else "at estimates"
        self._heading.setText(f"Other prices, held {source if chart.on_plane else 'by hand'}")
        self._back.setVisible(not chart.on_plane)
        self.linked.setVisible(len(plane.offsets) > len(plane.space.market.goods) and bool(plane.axes.goods))
