"""The Price space tab."""

import contextlib
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QStackedWidget

from solvers.geometry.crossing import why_not
from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.request import Request
from solvers.geometry.solid import SolidChart, has_solid
from solvers.money import parse_money
from workbench.diagrams import words
from workbench.diagrams.canvas import DiagramCanvas
from workbench.diagrams.charting import Charting
from workbench.diagrams.figures import chart_figure, export_button
from workbench.diagrams.footer import HeldPrices, LegendStrip
from workbench.diagrams.settings import Settings
from workbench.diagrams.solid_art import Angle
from workbench.diagrams.turntable import Turntable
from workbench.results.standing import standing
from workbench.state.bench import Bench
from workbench.views.base import View
from workbench.widgets.actions import action, tool_button
from workbench.widgets.choice import Choice
from workbench.widgets.empty import OrEmpty
from workbench.widgets.figure import Figure, export_actions
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.text import Label, tip

_ZOOM = 1.5


class PriceSpaceView(View):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._settings, self._reframe, self._presenting = Settings(), True, False
        self._listed: object = None
        """The bidders in the list of whose demand is shown."""
        self.charting = Charting(bench, self)
        self.canvas, self.turntable = DiagramCanvas(bench), Turntable(bench)
        self.legend, self._held, self._stage = LegendStrip(bench), HeldPrices(), QStackedWidget()
        self._remarks = Label(role="muted")
        self._scope = Choice("Whose demand", self._choose_scope, 11)
        self._scope.setMaximumWidth(self.fontMetrics().averageCharWidth() * 30)
        self._axes = [
            Choice(name, partial(self._choose_axis, axis), 5)
            for axis, name in enumerate(("Price across", "Price up"))
        ]
        self._make_commands()
        self._lay_out()
        self.charting.changed.connect(self._show_chart)
        self.charting.overdue.connect(self._ask)
        self.canvas.moved.connect(self._follow_zoom)
        self.canvas.gripped.connect(self._follow_drag)
        self._held.held.connect(self._hold)
        self._held.released.connect(lambda: self._change(held={}))
        self._held.linked.clicked.connect(lambda on: self._change(linked=on, held={}))

    def _make_commands(self) -> None:
        canvas = self.canvas

        def command(text: str, act: Callable[[], object], picture: str = "", keys: str = "") -> QAction:
            return action(self._stage, text, act, picture, keys=keys, local=True)

        self._fit = command("Fit to view", self._fit_to_view, "fit-to-screen-outline", "Home")
        self._zooms = [
            command("Zoom in", lambda: canvas.zoom(_ZOOM), "magnify-plus-outline", "+"),
            command("Zoom out", lambda: canvas.zoom(1 / _ZOOM), "magnify-minus-outline", "-"),
        ]
        self._contours = command(
            "Lyapunov contours", lambda: self._change(contours=self._contours.isChecked()), "chart-bell-curve"
        )
        self._contours.setToolTip(
            tip("Contours of the Lyapunov function L, which is least at the clearing prices")
        )
        self._solid = command(
            "Three dimensions", lambda: self._change(solid=self._solid.isChecked()), "cube-outline"
        )
        self._solid.setIconText("3D")
        self._solid.setToolTip(tip("The prices of both goods and of their package. Drag to turn."))
        for switch in (self._contours, self._solid):
            switch.setCheckable(True)
        self._edits = [
            command("Add a bid", canvas.add_bid, "plus", "Insert"),
            command("Remove the selected bid", canvas.editor.remove, "minus", "Delete"),
            command("Select the next bid", lambda: canvas.pick_next(1), keys="]"),
            command("Select the previous bid", lambda: canvas.pick_next(-1), keys="["),
        ]
        self._exports = export_actions(self, self.figure)

    def _lay_out(self) -> None:
        export, self._menu = export_button(self._exports), QMenu(self)
        self._menu.addActions(self.menu_actions())
        self._solid_button = tool_button(self._solid, labelled=True)
        self._axis_row = boxed(row(Label("Axes", "muted"), (self._axes[0], 1), (self._axes[1], 1)))
        tools = self._solid_button, tool_button(self._contours), tool_button(self._fit), export
        self._tools = boxed(row((self._scope, 2), (self._axis_row, 5), None, *tools, margin=5))
        for picture in (self.canvas, self.turntable):
            self._stage.addWidget(picture)
            picture.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            picture.customContextMenuRequested.connect(self._offer_menu)
        self._remarks.setWordWrap(True)
        self._remarks.setContentsMargins(10, 3, 10, 4)
        self._held.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        parts = self._tools, (self._stage, 1), self.legend, self._remarks, self._held
        self.content = OrEmpty(boxed(column(*parts, spacing=0)))
        self.setLayout(column(self.content))
        self.setFocusProxy(self.canvas)
        for part in (self._axis_row, self._solid_button, self._held):
            part.hide()

    def menu_actions(self) -> list[QAction]:
        commands = [self._fit, *self._zooms, self._contours, self._solid]
        return [*commands, *self._edits, *self._exports]

    def state(self) -> dict[str, str]:
        state, bidder = self._settings.spelled(), self.bench.selection.picked.bidder
        if self._settings.alone and bidder is not None:
            state["bidder"] = self.bench.market.bidders[bidder].name
        if self._settings.solid:
            state["angle"] = " ".join(f"{degrees:g}" for degrees in self.turntable.angle)
        return state

    def restore(self, state: Mapping[str, str]) -> None:
        self._settings, self._reframe = Settings.read(state), True
        names = [bidder.name for bidder in self.bench.market.bidders]
        self.turntable.turn_to(*Angle())
        with contextlib.suppress(ValueError, TypeError):
            self.turntable.turn_to(
                *(float(parse_money(degrees)) for degrees in state.get("angle", "").split())
            )
        if (name := state.get("bidder", "")) in names:
            self._settings.alone = True
            self.bench.selection.pick(bidder=names.index(name))
        self._ask()

    def present(self) -> None:
        self._presenting = True
        self._tools.hide()
        self._show_chart()

    def figure(self) -> Figure | None:
        """The picture as it is shown, in light colours."""
        if chart := self.charting.chart:
            size = max(self._stage.width(), 480), max(self._stage.height() + self.legend.height(), 360)
            return chart_figure(chart, size, self.bench.selection.picked.bidder, self.turntable.angle)
        return None

    def refresh(self) -> None:
        self.canvas.show_picked(self.bench.selection.picked)
        self.turntable.update()
        self._ask()
        self._show_surroundings()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and hasattr(self, "content"):
            self.refresh()

    def _ask(self) -> None:
        settings, picked, chart = self._settings, self.bench.selection.picked, self.charting.chart
        if not self.bench.market.goods:
            self.charting.forget()
            self._show_chart()
        elif subject := self.charting.subject():
            # A picture that was drawn before the first result came was framed on estimates.
            guessed = chart is None or (subject.posted(None) and not chart.request.subject.posted(None))
            shown = chart.window if isinstance(chart, PlaneChart | CurveChart) else None
            request = Request(
                subject,
                settings.axes,
                picked.bidder if settings.alone else None,
                tuple(settings.held.items()),
                settings.linked,
                settings.contours,
                settings.solid,
                picked.round,
                self.canvas.window_shown if self.canvas.dragging else settings.window,
                None if self._reframe or guessed else shown,
            )
            self.charting.ask(
                request,
                hurried=self.canvas.dragging,
                afresh=self._reframe and bool(chart and chart.request.shown),
            )

    def _change(self, **settings: object) -> None:
        for name, value in settings.items():
            setattr(self._settings, name, value)
        self._ask()

    def _follow_drag(self, dragging: bool) -> None:
        self.bench.dragger = self if dragging else None
        if not dragging:
            self._ask()
            self._show_chart()

    def _follow_zoom(self) -> None:
        self._reframe = False
        self._change(window=self.canvas.window_shown)

    def _fit_to_view(self) -> None:
        self._reframe = True
        self.turntable.turn_to(*Angle())
        self._change(window=None)

    def _choose_scope(self) -> None:
        bidder = self._scope.value
        self._settings.alone = bidder is not None
        if bidder is not None and bidder < len(self.bench.market.bidders):
            self.bench.selection.pick(bidder=bidder)
        self._ask()

    def _choose_axis(self, axis: int) -> None:
        """Choosing the other axis's price swaps the two."""
        if isinstance(chart := self.charting.chart, PlaneChart):
            index = self._axes[axis].value
            axes, names = [chart.plane.x, chart.plane.y], chart.plane.space.names
            axes[axis], axes[1 - axis] = index, axes[axis] if index == axes[1 - axis] else axes[1 - axis]
            self._reframe = True
            self._change(axes=(names[axes[0]], names[axes[1]]), held={}, window=None)

    def _hold(self, name: str, offset: Fraction) -> None:
        self._change(held=self._settings.held | {name: offset})

    def _offer_menu(self, spot: QPoint) -> None:
        self._menu.popup(self._stage.mapToGlobal(spot))

    def _show_chart(self) -> None:
        chart, settings = self.charting.chart, self._settings
        self.turntable.chart = chart if isinstance(chart, SolidChart) else None
        if isinstance(chart, PlaneChart | CurveChart):
            asked = chart.request.window == settings.window
            self.canvas.show_chart(chart, reframe=asked and (self._reframe or settings.window is None))
            self._reframe = self._reframe and not (asked and chart.request.shown is None)
        else:
            self.canvas.clear_chart()
        picture = self.turntable if self.turntable.chart else self.canvas
        self._stage.setCurrentWidget(picture)
        self.setFocusProxy(picture)
        self.turntable.update()
        self._show_surroundings()

    def _show_surroundings(self) -> None:
        chart, market, dragging = self.charting.chart, self.bench.market, self.canvas.dragging
        if dragging:
            # Whatever changed size now would shift the diagram under the hand.
            return
        self.legend.show_chart(chart)
        self._enable_commands()
        if not market.goods:
            message = "This tab shows who wants what at every price, and which prices clear the market."
            self.content.show_empty(
                "Nothing is for sale yet",
                message,
                ("Go to the goods", lambda: self.bench.place_requested.emit(("goods",))),
            )
        elif self.charting.refusal:
            blocked = standing(self.bench) if self.bench.solving.blocked else None
            offer = blocked.offer if blocked else None
            if not (blocked or why_not(market)):
                offer = "Show demand and supply", partial(self.bench.view_requested.emit, "supply")
            self.content.show_empty(
                "Price space cannot be drawn", self.charting.refusal, None if self._presenting else offer
            )
        else:
            self.content.show_content()
        remarks = words.remarks(chart) if chart else ["Drawing…"]
        if isinstance(chart, PlaneChart) and chart.regions is None:
            remarks.append("Zoom in to see lines and regions.")
        elif isinstance(chart, PlaneChart) and chart.crowded:
            remarks.append("Point at a region to read it, or zoom in.")
        if chart and not market.bidders:
            remarks = ["Bids appear here as dots. Double-click to add the first."]
        self._remarks.setText(" ".join(remarks))
        self._remarks.setVisible(bool(remarks))
        if market.bidders is not self._listed:
            self._listed = market.bidders
            self._scope.offer([(None, "Whole market"), *enumerate(one.name for one in market.bidders)], None)
        self._scope.pick(self.bench.selection.picked.bidder if self._settings.alone else None)
        several = isinstance(chart, PlaneChart) and len(chart.plane.offsets) > 2
        self._axis_row.setVisible(several)
        self._held.setVisible(several and not self._presenting)
        if isinstance(chart, PlaneChart) and several:
            plane = chart.plane
            names = [words.name_of(plane.space, index) for index in range(len(plane.offsets))]
            self._axes[0].offer(enumerate(names), plane.x)
            self._axes[1].offer(enumerate(names), plane.y)
            self._held.linked.setChecked(self._settings.linked)
            self._held.show_chart(chart, names)

    def _enable_commands(self) -> None:
        chart = self.charting.chart
        for command in (*self._zooms, *self._edits):
            command.setEnabled(self.canvas.chart is not None)
        self._edits[1].setEnabled(self.canvas.chart is not None and bool(self.bench.selection.picked.bids))
        for command in (self._fit, *self._exports):
            command.setEnabled(chart is not None)
        self._contours.setEnabled(isinstance(chart, PlaneChart) and chart.market_demand.convex)
        self._contours.setChecked(self._settings.contours)
        self._solid.setEnabled(chart is not None and has_solid(chart.request.subject.space))
        self._solid.setChecked(isinstance(chart, SolidChart))
        self._solid_button.setVisible(self._solid.isEnabled())
