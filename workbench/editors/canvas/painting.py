"""Paints a drawing, for the screen and for figures alike."""

from collections.abc import Set
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF

from workbench.editors.canvas.drawing import CanvasCard, CanvasLink, CardRow, Drawing, Key
from workbench.widgets.figure import figure_font
from workbench.widgets.theme import Colours, wash

ROW_HEIGHT = 14
_TYPE = 12
_CENTRED = Qt.AlignmentFlag.AlignCenter
_DIMMED = 0.35


@lru_cache(maxsize=8192)
def text_width(text: str, bold: bool = False) -> float:
    return QFontMetricsF(figure_font(_TYPE, bold=bold)).horizontalAdvance(text)


class Artist:
    """Paints in the drawing's own units, with a painter that is already scaled by `zoom`."""

    def __init__(self, painter: QPainter, drawing: Drawing, colours: Colours, zoom: float) -> None:
        self._painter, self._drawing, self._zoom = painter, drawing, zoom
        self._colours = colours.among(drawing.bidders)
        self._fonts = {bold: figure_font(_TYPE, bold=bold) for bold in (False, True)}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def paint(
        self,
        selected: Set[Key] = frozenset(),
        lit: Set[Key] = frozenset(),
        within: QRectF | None = None,
        *,
        handles: bool = False,
    ) -> None:
        """While any card is lit, the others are dimmed. A line is lit if both its ends are."""
        drawing = self._drawing
        strong = {key for key, line in drawing.lines.items() if line.source in lit and line.target in lit}
        strong |= selected & drawing.lines.keys()
        self._plain_lines([key for key in drawing.lines if key not in strong], _DIMMED if lit else 1)
        for key in strong:
            line = drawing.lines[key]
            colour = getattr(self._colours, line.mark or "accent")
            self.arrow(drawing.route(key), colour, 3 if key in selected else 1.5, dashed=line.implied)
        for key, line in drawing.lines.items():
            if line.label:
                self._label(key, line, key in selected)
        for key, box in drawing.boxes.items():
            if within is None or within.intersects(box):
                card, chosen = drawing.cards[key], key in selected
                self._card(card, box, chosen, key in lit, bool(lit) and key not in lit and not chosen)
                if handles and card.joins and card.movable:
                    self._disc(drawing.handle(key), 3.5, self._colours.surface, self._colours.accent)
        self._painter.setOpacity(1)
        tagged = [key for key, card in drawing.cards.items() if card.tag]
        for key in tagged:
            self._tag(
                drawing.cards[key],
                drawing.boxes[key],
                [drawing.boxes[other] for other in tagged if other != key],
            )

    def arrow(self, route: QPainterPath, colour: str, width: float, *, dashed: bool = False) -> None:
        pen = QPen(QColor(colour), width / min(1, self._zoom**0.7))
        pen.setStyle(Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        self._painter.strokePath(route, pen)
        self._head(route, pen.color(), 7 + 1.5 * width)

    def _plain_lines(self, keys: list[Key], opacity: float) -> None:
        # A pen of at most one pixel is many times quicker, which a graph of a thousand arcs needs.
        width = min(1.2, 0.99 / self._zoom) if len(keys) > 60 else 1.2
        # Many lines recede, so that the cards stand out.
        opacity *= 1 if len(keys) <= 20 else 0.55
        for key in keys:
            line = self._drawing.lines[key]
            if not (line.implied and self._drawing.crowded):
                colour = wash(
                    getattr(self._colours, line.mark or "muted"), opacity * (0.6 if line.implied else 1)
                )
                route = self._drawing.route(key)
                pen = QPen(colour, width, Qt.PenStyle.DashLine if line.implied else Qt.PenStyle.SolidLine)
                self._painter.strokePath(route, pen)
                if self._zoom > 0.35:
                    self._head(route, colour, 8 if len(keys) <= 20 else 6)

    def _head(self, route: QPainterPath, colour: QColor, length: float) -> None:
        if self._drawing.directed and not route.isEmpty():
            tip, back = route.currentPosition(), route.angleAtPercent(1) + 180
            barbs = [tip + QLineF.fromPolar(length, back + turn).p2() for turn in (-22, 22)]
            self._painter.setPen(Qt.PenStyle.NoPen)
            self._painter.setBrush(colour)
            self._painter.drawPolygon(QPolygonF([tip, *barbs]))

    def _label(self, key: Key, line: CanvasLink, selected: bool) -> None:
        box = QRectF(0, 0, min(70, text_width(line.label, True) + 8), ROW_HEIGHT)
        # Off the middle, where the diagonals of a ring all cross.
        box.moveCenter(
            self._drawing.route(key).pointAtPercent(0.5 if line.bend or line.source == line.target else 0.4)
        )
        self._painter.fillRect(box, QColor(self._colours.surface))
        self._text(box, line.label, self._colours.accent if selected else self._colours.text, bold=True)

    def _card(self, card: CanvasCard, box: QRectF, selected: bool, lit: bool, dimmed: bool) -> None:
        painter, colours = self._painter, self._colours
        radius = 7 if self._drawing.directed else box.height() / 2
        edge = "accent" if selected else card.mark or ("accent" if lit else "muted")
        pen = QPen(wash(getattr(colours, edge), _DIMMED if dimmed else 1), 1)
        pen.setWidthF((2.5 if selected else 1.5 if card.mark else 1) / min(1, self._zoom**0.7))
        pen.setStyle(Qt.PenStyle.DotLine if card.look == "ghost" else Qt.PenStyle.SolidLine)
        painter.setOpacity(1)
        painter.setPen(pen)
        fill = colours.highlight if lit else colours.window if card.look == "filled" else colours.surface
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(box, radius, radius)
        painter.setOpacity(0.5 if dimmed else 1)
        if len(card.owners) == 1:
            painter.setBrush(wash(colours.nth(card.owners[0]), 0.16))
            painter.drawRoundedRect(box, radius, radius)
        rows = card.rows or (CardRow(card.title, bold=True),)
        row = QRectF(0, 0, box.width() - 2, ROW_HEIGHT)
        row.moveCenter(box.center() - QPointF(0, ROW_HEIGHT * (len(rows) - 1) / 2))
        for text, colour, bold in rows:
            self._text(row, text, getattr(colours, colour), bold=bold)
            row.translate(0, ROW_HEIGHT)
        if card.used:
            gauge = QRectF(box.left() + radius, box.bottom() - 4, (box.width() - 2 * radius) * card.used, 3)
            painter.fillRect(gauge, QColor(colours.accent))
        if card.mark:
            self._badge(card, box)

    def _tag(self, card: CanvasCard, box: QRectF, others: list[QRectF]) -> None:
        """It may be wider than its card, as far as the next tag allows."""
        colours, dots = self._colours, card.owners[:5]
        beside = (other for other in others if abs(other.top() - box.top()) < ROW_HEIGHT)
        room = min([260, *(abs(other.center().x() - box.center().x()) - 2 for other in beside)])
        lead = 7 * len(dots) + 6
        tag = QRectF(0, 0, min(room, lead + text_width(card.tag) + 8), ROW_HEIGHT + 2)
        tag.moveCenter(QPointF(box.center().x(), box.top() - 4))
        bounds = self._drawing.bounds
        tag.moveLeft(max(bounds.left(), min(tag.left(), bounds.right() - tag.width())))
        self._painter.setPen(QPen(QColor(colours.muted if dots[1:] else colours.nth(dots[0])), 1.2))
        self._painter.setBrush(QColor(colours.surface))
        self._painter.drawRoundedRect(tag, tag.height() / 2, tag.height() / 2)
        for index, owner in enumerate(dots):
            centre = QPointF(tag.left() + 8 + 7 * index, tag.center().y())
            self._disc(centre, 3, colours.nth(owner), colours.nth(owner))
        self._text(tag.adjusted(lead, 0, -4, 0), card.tag, colours.text)

    def _badge(self, card: CanvasCard, box: QRectF) -> None:
        """A disc for a problem and a triangle for a warning, so that colour is not the only signal."""
        colour, corner = getattr(self._colours, card.mark), box.topRight() + QPointF(-1, -2)
        radius = 8 / min(1, self._zoom**0.5)
        if card.mark == "bad":
            self._disc(corner, radius, colour, colour)
        else:
            self._painter.setPen(Qt.PenStyle.NoPen)
            self._painter.setBrush(QColor(colour))
            corners = [QPointF(0, -1.25), QPointF(1.2, 0.9), QPointF(-1.2, 0.9)]
            self._painter.drawPolygon(QPolygonF([corner + one * radius for one in corners]))
        around = QRectF(corner, corner).adjusted(-radius, -radius, radius, radius)
        self._text(around, "!", self._colours.surface, bold=True)

    def _disc(self, centre: QPointF, radius: float, fill: str, edge: str) -> None:
        self._painter.setPen(QPen(QColor(edge), 1.5))
        self._painter.setBrush(QColor(fill))
        self._painter.drawEllipse(centre, radius, radius)

    def _text(self, box: QRectF, text: str, colour: str, *, bold: bool = False) -> None:
        self._painter.setFont(font := self._fonts[bold])
        self._painter.setPen(QColor(colour))
        if text_width(text, bold) > box.width():
            text = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideRight, box.width())
        self._painter.drawText(box, _CENTRED | Qt.TextFlag.TextDontClip | Qt.TextFlag.TextSingleLine, text)
