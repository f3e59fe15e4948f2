"""The picture as a widget, in which bids are read and supply steps are dragged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHideEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from solvers.geometry import ladder
from solvers.geometry.crossing import Crossing
from solvers.geometry.framing import round_step
from solvers.geometry.shapes import Window
from solvers.market import Market
from solvers.money import Quantity, as_quantity
from workbench.diagrams.brush import Brush, Look
from workbench.diagrams.card import ReadoutLine, paint_card
from workbench.diagrams.surface import look_of
from workbench.state.bench import Bench
from workbench.views.supply import words
from workbench.views.supply.picture import Handle, Panel, Picture

_REACH = 7
"""How many pixels a drag may start from the supply curve."""


@dataclass(eq=False)
class _Drag:
    """All its moves start from the same market, and make one undo step."""

    panel: Panel
    handle: Handle
    start: QPointF
    origin: Market = field(repr=False)
    latest: Market = field(repr=False)


class Board(QWidget):
    gripped = Signal(bool)
    """A drag has begun or ended."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.charts: Sequence[tuple[Crossing, Window]] = ()
        self.editable, self._stale = True, False
        self.card: list[ReadoutLine] = []
        self._pointer = QPointF()
        self._drag: _Drag | None = None
        self._picture: tuple[object, Picture] | None = None
        self.setAccessibleName("Demand and supply chart")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(240, 240)

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    @property
    def _look(self) -> Look:
        return look_of(self, self._bench.selection.picked, self._bench.market.bidders)

    @property
    def picture(self) -> Picture:
        key = self.charts, QRectF(self.rect()), self._look
        if not self._picture or self._picture[0] != key:
            self._picture = key, Picture(*key)
        return self._picture[1]

    def show_charts(self, charts: Sequence[tuple[Crossing, Window]], *, stale: bool) -> None:
        self.charts, self._stale = charts, stale
        self.setAccessibleDescription("; ".join(f"{one.good}: {words.totals(one)}" for one, _ in charts))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look = self._look
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(look.colours.surface))
            if self.charts:
                self.picture.paint(painter, stale=self._stale, editable=self.editable)
            if self.card:
                paint_card(Brush(painter, look, QRectF(self.rect())), self._pointer, self.card)

    def _panel_at(self, spot: QPointF) -> Panel | None:
        panels = self.picture.panels if self.charts else []
        near = (one for one in panels if one.frame.box.adjusted(0, -_REACH, _REACH, _REACH).contains(spot))
        return next(near, None)

    def _can_edit(self, panel: Panel) -> bool:
        """The chart may be an edit behind."""
        return self.editable and panel.crossing.market.same_economics(self._bench.market)

    def _handle_at(self, panel: Panel, spot: QPointF) -> Handle | None:
        def distance(handle: Handle) -> float:
            box = QRectF(handle.line.p1(), handle.line.p2()).normalized()
            across = max(box.left() - spot.x(), 0, spot.x() - box.right())
            return math.hypot(across, max(box.top() - spot.y(), 0, spot.y() - box.bottom()))

        nearest = min(panel.handles(), key=distance, default=None)
        return nearest if nearest and distance(nearest) <= _REACH else None

    def _block_at(self, panel: Panel, spot: QPointF) -> int | None:
        (units, price), crossing = panel.frame.prices(spot), panel.crossing
        block = int(np.searchsorted(crossing.ends, units))
        if block == len(crossing.ends) or crossing.market.discreet:
            return None
        top = crossing.blocks.prices[block]
        return block if np.isinf(top) or price <= top + _REACH * panel.frame.per_pixel[1] else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        spot = event.position()
        if event.button() != Qt.MouseButton.LeftButton or not (panel := self._panel_at(spot)):
            return
        if self._can_edit(panel) and (handle := self._handle_at(panel, spot)):
            self._drag = _Drag(panel, handle, spot, self._bench.market, self._bench.market)
            self.gripped.emit(True)
        elif (block := self._block_at(panel, spot)) is not None:
            owner, row = (
                int(column[block]) for column in (panel.crossing.blocks.owners, panel.crossing.blocks.rows)
            )
            if owner < len(self._bench.market.bidders):
                self._bench.selection.pick(bidder=owner, bids=(row,))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = spot = event.position()
        if self._drag and self._bench.market is not self._drag.latest:
            self._let_go()  # Something else, such as Undo, has edited the market.
        elif self._drag:
            self._move(self._drag, spot, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        else:
            self._hover(spot)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._let_go()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        panel = self._panel_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and panel and self._can_edit(panel):
            crossing, (units, price) = panel.crossing, panel.frame.prices(event.position())
            across, up = _grid(panel, fine=False)
            at = as_quantity(round(units / across) * across)
            if stretch := next((one for one in crossing.supply if at < one.end), None):
                edited = ladder.stepped(
                    self._bench.market, crossing.index, stretch, at, round(price / up) * up
                )
                self._bench.document.edit(f"add a supply step of {crossing.good}", edited)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._drag:
            self._edit(self._drag, self._drag.origin)
            self._let_go()
        else:
            event.ignore()

    def leaveEvent(self, event: QEvent) -> None:
        self._show_card([])

    def hideEvent(self, event: QHideEvent) -> None:
        self._let_go()

    def _hover(self, spot: QPointF) -> None:
        panel = self._panel_at(spot)
        handle = panel and self._handle_at(panel, spot)
        shape = Qt.CursorShape.ArrowCursor
        if panel and handle:
            self._show_card(words.rung_card(panel.crossing.market, handle.rung))
            if self.editable:
                shape = Qt.CursorShape.SizeHorCursor if handle.sideways else Qt.CursorShape.SizeVerCursor
        elif panel and (block := self._block_at(panel, spot)) is not None:
            self._show_card(words.bid_card(panel.crossing, block))
        else:
            self._show_card([])
        self.setCursor(shape)

    def _move(self, drag: _Drag, spot: QPointF, fine: bool) -> None:
        """The step goes to a round number, unless it has hardly moved."""
        frame, (_, stretch, sideways) = drag.panel.frame, drag.handle
        axis, market = int(not sideways), drag.origin
        old, step = stretch.end if sideways else stretch.price or 0, _grid(drag.panel, fine)[axis]
        shift = Fraction(frame.prices(spot)[axis] - frame.prices(drag.start)[axis])
        if abs(shift) >= step / 2:
            change = round((old + shift) / step) * step - old
            market = (ladder.lengthened if sideways else ladder.repriced)(
                market, drag.handle.rung, Fraction(change)
            )
        self._edit(drag, market)
        self._show_card(words.rung_card(market, drag.handle.rung))

    def _edit(self, drag: _Drag, market: Market) -> None:
        self._bench.document.edit(
            f"drag a supply step of {ladder.owner_of(market, drag.handle.rung)}", market, drag
        )
        drag.latest = self._bench.market

    def _let_go(self) -> None:
        if self._drag:
            self._drag = None
            self._show_card([])
            self.gripped.emit(False)

    def _show_card(self, lines: list[ReadoutLine]) -> None:
        if lines or self.card:
            self.card = lines
            self.update()


def _grid(panel: Panel, fine: bool) -> tuple[Quantity, Fraction]:
    """The round steps in which a quantity, always in whole lots, and a price are dragged."""
    across, up = (round_step(size * (0.5 if fine else 2.5), (1, 5)) for size in panel.frame.per_pixel)
    lot = panel.crossing.market.lot
    return max(1, round(across / lot)) * lot, up
