"""The Sweep tab."""

import bisect
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSlider, QStackedWidget

from solvers.errors import InputError
from solvers.files.table_text import save_csv
from solvers.market.problem import Path
from solvers.outcome import Table
from solvers.studies.contender import Contender
from solvers.studies.sweep import Point, Sweep, points
from solvers.studies.sweep_summary import show_value, sweep_table, sweep_verdict
from workbench.state.bench import Bench
from workbench.views.exhibit import Exhibit
from workbench.views.studies.base import StudyView
from workbench.views.studies.controls import Pages
from workbench.views.sweep.charts import TITLES, SweepCharts
from workbench.views.sweep.prices import PriceMenu
from workbench.views.sweep.settings import SweepSettings
from workbench.widgets.actions import action, menu_button, tool_button
from workbench.widgets.dialogs import ask_save_path, tell
from workbench.widgets.empty import OrEmpty
from workbench.widgets.figure import export_actions
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.sheet import TableSheet
from workbench.widgets.stale import StaleNotice
from workbench.widgets.text import Label, capitalised
from workbench.widgets.theme import colours

_PURPOSE = (
    "This tab plots prices, amounts, welfare and revenue as one number varies. "
    "Choose the number above, or right-click it anywhere."
)


class SweepView(StudyView):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, "Sweep")
        self.swept: Sweep | None = None
        self.points: list[Point] = []
        self._asked = self._lost = False
        self._drawn: tuple[object, ...] = ()
        self._gesture = object()
        self.settings, self.charts, self.sheet = SweepSettings(), SweepCharts(), TableSheet("Sweep")
        self.pages = Pages("Plots", {"all": "Overview", **TITLES, "table": "Table"}, self.draw)
        self.prices = PriceMenu(self, self.draw)
        self._prices_button = menu_button(self.prices, labelled=True)
        self.slider, self._value = QSlider(Qt.Orientation.Horizontal), Label(role="heading")
        self.slider.setAccessibleName("Move the market along the sweep")
        self._value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._return = action(self, "Return to the starting value", self._move_back, "restore")
        self._commands = [
            self.run_action,
            self.stop_action,
            action(self, "Shade a bidder's bids", self._shade),
            self._return,
            action(self, "Save sweep as CSV…", self._export),
            *export_actions(self, lambda: self.charts.figure(self.verdict.text()), self.charts),
        ]
        self._stack = QStackedWidget()
        self._stack.addWidget(self.charts)
        self._stack.addWidget(self.sheet)
        moving = row(self._value, (self.slider, 1), tool_button(self._return))
        content = boxed(
            column(
                self.verdict, row((self.pages, 1), self._prices_button), (self._stack, 1), moving, spacing=2
            )
        )
        self.notice, self._body = StaleNotice(content), OrEmpty(content)
        footer = row((self.activity, 1), self.run_button)
        self.setLayout(column(self.settings, self.notice, (self._body, 1), footer, margin=8))
        self.settings.changed.connect(self.run)
        self.slider.sliderPressed.connect(self._new_gesture)
        self.slider.valueChanged.connect(self._move_to)
        self.charts.moved.connect(self._pointed)
        self.sheet.rows_picked.connect(self._rows_picked)

    def sweep(self, path: Path) -> None:
        """Vary the number at this place. A bidder's own place shades all its bids."""
        try:
            self.settings.choose(self.bench.market, path)
        except InputError:
            self.bench.notified.emit("That number cannot be swept. Values, costs, rules and strategies can.")
        else:
            self.run()

    def menu_actions(self) -> list[QAction]:
        return self._commands

    def state(self) -> dict[str, str]:
        return self.settings.state() | self.prices.state() | {"plot": self.pages.page}

    def restore(self, state: Mapping[str, str]) -> None:
        self.prices.restore(state)
        self.swept, self._asked = None, True
        if not self.settings.restore(self.bench.market, state):
            self._lost = True
            self.refuse(InputError("the number that was saved for this sweep cannot be varied here"))
            return
        self.run()
        for page in ("gain", "prices", "amounts"):
            self.pages.allow(page, True)
        self.pages.turn_to(state.get("plot", "all"))

    def present(self) -> None:
        super().present()
        for control in (self.settings, self.pages, self.run_button):
            control.hide()

    def exhibit(self) -> Exhibit:
        if self.refusal or not (sweep := self.swept) or not self.points:
            return Exhibit()
        first, last = (show_value(sweep, point.value) for point in (self.points[0], self.points[-1]))
        varied = f"{capitalised(sweep.number.phrase)} goes from {first} to {last}."
        finding = " ".join([varied, *self.verdict.text().split("\n")])
        if self.pages.page == "table":
            return Exhibit([replace(self._table(sweep), title=capitalised(sweep.number.phrase))], finding)
        return Exhibit([self.charts.figure("")], finding)

    def refresh(self) -> None:
        if not self._asked and self.bench.solving.slow:
            # A glance at this tab must not start dozens of long solves.
            self.settings.follow(self.bench.market)
        elif not self._asked:
            self.run()
        elif self._stale():
            self.settings.follow(self.bench.market)
            # Another sweep must not appear unasked under a saved one's caption.
            if not self._lost:
                self.run_after_edit()
        # While the slider is dragged, only the marker moves.
        if self._drawn == (False, colours()) and not self._stale():
            self._draw_position()
        else:
            self.draw()

    def begin(self) -> None:
        self._asked, self._lost, market, self._drawn = True, False, self.bench.market, ()
        self.settings.follow(market)
        number = self.settings.number
        # The slider has moved the market, but the true values and the hundred percent stay where they were.
        if self.swept and number and number.path == self.swept.number.path and self._holds():
            market = self.swept.market
        sweep = self.settings.sweep(market, Contender.chosen(self.bench.market))
        self.swept, self.points = sweep, []
        self.runner.stream(lambda control: points(sweep, control), self._arrived, self.ended, self.refuse)

    def draw(self) -> None:
        sweep, found = self.swept, list(self.points)
        if self.refusal or not sweep:
            self.mark_stale(False)
            offer = None if self.refusal else ("Sweep", self.run)
            self._body.show_empty("Nothing is swept yet", f"{self.refusal}\n\n{_PURPOSE}".strip(), offer)
            return
        stale = self._stale()
        self._drawn = stale, colours()
        self._body.show_content()
        self.mark_stale(stale)
        verdicts = [
            f"{contender.title_in(sweep.market)}. " * (len(sweep.contenders) > 1)
            + sweep_verdict(sweep, found, index)
            for index, contender in enumerate(sweep.contenders)
        ]
        if len(found) < len(sweep.values) and not self.working:
            verdicts.append(f"Stopped after {len(found):,} of {len(sweep.values):,} points.")
        self.verdict.setText("\n".join(verdicts))
        self._draw_page(sweep, found)
        self._draw_position()

    def _draw_page(self, sweep: Sweep, found: list[Point]) -> None:
        readings = [point.readings[0] for point in found]
        priced = any(one.prices for one in readings) or not any(one.status == "solved" for one in readings)
        self.pages.allow("gain", sweep.shading)
        self.pages.allow("prices", priced)
        self.pages.allow("amounts", len(sweep.market.goods) > 1)
        # What a bidder wins, beside the price, traces out its bids.
        self.pages.allow("units", not sweep.market.discreet)
        self.prices.offer(sweep.market, readings)
        page = self.pages.page
        self._stack.setCurrentIndex(page == "table")
        if page == "table":
            self.sheet.show_table(self._table(sweep), sweep.market)
        # Among single lots it matters who wins, and otherwise how much of each good is sold.
        amounts = len(sweep.market.goods) > 1 and any(good.supply > 1 for good in sweep.market.goods)
        wanted = {
            "gain": sweep.shading,
            "prices": priced,
            "amounts": amounts,
            "units": not ((amounts and priced) or sweep.market.discreet),
        }
        kinds = [page] if page in TITLES else [kind for kind in TITLES if wanted.get(kind, True)][:3]
        self._prices_button.setVisible("prices" in kinds and self.prices.has_choice and not self.presenting)
        self.charts.show_points(sweep, found, kinds, self.prices.chosen)

    def _table(self, sweep: Sweep) -> Table:
        return sweep_table(sweep, self.points, full=False, priced=self.prices.chosen)

    def _draw_position(self) -> None:
        if not (sweep := self.swept):
            return
        position = sweep.position(self.bench.market) if self._holds() else None
        self.charts.mark(position)
        widest = max((show_value(sweep, value) for value in sweep.values[-3:] + sweep.values[:3]), key=len)
        self._value.setMinimumWidth(self._value.fontMetrics().horizontalAdvance(widest + "0"))
        self._value.setText("" if position is None else show_value(sweep, position))
        self._return.setEnabled(position not in (None, sweep.number.now))
        self.slider.blockSignals(True)
        self.slider.setRange(0, len(sweep.values) - 1)
        self.slider.setValue(bisect.bisect_left(sweep.values, position or 0))
        self.slider.blockSignals(False)

    def _holds(self) -> bool:
        """Whether the open market belongs to the sweep."""
        market, sweep = self.bench.market, self.swept
        if not sweep or sweep.market.workspace.scenario != market.workspace.scenario:
            return False
        return sweep.holds(market)

    def _stale(self) -> bool:
        try:
            chosen = Contender.chosen(self.bench.market)
        except InputError:
            return True
        return bool(self.refusal) or not self.swept or self.swept.contenders[0] != chosen or not self._holds()

    def _arrived(self, point: Point) -> None:
        self.points.append(point)
        self.draw_soon()

    def _new_gesture(self) -> None:
        self._gesture = object()

    def _move_to(self, index: int) -> None:
        if self.swept:
            self._move(self.swept.values[index])

    def _move(self, value: Fraction | None) -> None:
        if self.swept and self._holds():
            step = f"change {self.swept.number.title}"
            self.bench.document.edit(step, self.swept.moved(self.bench.market, value), self._gesture)

    def _move_back(self) -> None:
        if self.swept:
            self._new_gesture()
            self._move(None)
            self._new_gesture()

    def _pointed(self, place: float, pressed: bool) -> None:
        if pressed:
            self._new_gesture()
        if self.swept:
            self._move(min(self.swept.values, key=lambda value: abs(float(value) - place)))

    def _rows_picked(self, rows: tuple[int, ...]) -> None:
        if self.swept and len(rows) == 1:
            self._move_to(rows[0] // len(self.swept.contenders))

    def _shade(self) -> None:
        if self.bench.market.bidders:
            self.sweep(("bidders", self.bench.selection.picked.bidder or 0))
        else:
            self.bench.notified.emit("There is no bidder whose bids could be shaded.")

    def _export(self) -> None:
        if self.swept and (path := ask_save_path(self, "Save sweep", "sweep.csv", "CSV (*.csv)")):
            table = sweep_table(self.swept, self.points)
            try:
                save_csv(path, [table.columns, *table.rows])
            except InputError as error:
                tell(self, "The sweep was not saved.", str(error))
