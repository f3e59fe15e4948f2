"""Paints a drawing, for the screen and for figures alike."""

from collections.abc import Set

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF

from workbench.editors.canvas.drawing import Card, Drawing, Key, Line
from workbench.widgets.theme import Colours, wash

NEAR = 0.68
"""The least zoom at which a card's facts can be read. Further out it shows less, in larger type."""
TITLE_SIZE = 13
ROW_HEIGHT = 15
_CENTRED = Qt.AlignmentFlag.AlignCenter
_DIMMED = 0.35


def sized(font: QFont, size: float, *, bold: bool = False) -> QFont:
    """A font whose size is in the drawing's units, whatever the device's resolution."""
    result = QFont(font)
    result.setPixelSize(round(size))
    result.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    result.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return result


class Artist:
    """Paints in the drawing's own units, with a painter that is already scaled by `zoom`."""

    def __init__(self, painter: QPainter, drawing: Drawing, colours: Colours, zoom: float) -> None:
        self._painter, self._drawing, self._colours, self._zoom = painter, drawing, colours, zoom
        self._fonts: dict[tuple[int, bool], tuple[QFont, QFontMetricsF]] = {}
        self._font = painter.font()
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
                    self._disc(drawing.handle(key), 4.5, self._colours.surface, self._colours.accent)
        self._painter.setOpacity(1)

    def arrow(self, route: QPainterPath, colour: str, width: float, *, dashed: bool = False) -> None:
        pen = QPen(QColor(colour), width / min(1, self._zoom**0.7))
        pen.setStyle(Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        self._painter.strokePath(route, pen)
        self._head(route, pen.color(), 7 + 1.5 * width)

    def _plain_lines(self, keys: list[Key], opacity: float) -> None:
        # A pen of at most one pixel is many times quicker, which a graph of a thousand arcs needs.
        width = min(1.2, 0.99 / self._zoom) if len(keys) > 60 else 1.2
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
                    self._head(route, colour, 8)

    def _head(self, route: QPainterPath, colour: QColor, length: float) -> None:
        if self._drawing.directed and not route.isEmpty():
            tip, back = route.currentPosition(), route.angleAtPercent(1) + 180
            barbs = [tip + QLineF.fromPolar(length, back + turn).p2() for turn in (-22, 22)]
            self._painter.setPen(Qt.PenStyle.NoPen)
            self._painter.setBrush(colour)
            self._painter.drawPolygon(QPolygonF([tip, *barbs]))

    def _label(self, key: Key, line: Line, selected: bool) -> None:
        box = QRectF(0, 0, min(70, self._type(12, True)[1].horizontalAdvance(line.label) + 8), ROW_HEIGHT)
        # Off the middle, where the diagonals of a ring all cross.
        box.moveCenter(
            self._drawing.route(key).pointAtPercent(0.5 if line.bend or line.source == line.target else 0.4)
        )
        self._painter.fillRect(box, QColor(self._colours.surface))
        self._text(box, line.label, 12, self._colours.accent if selected else self._colours.text, bold=True)

    def _card(self, card: Card, box: QRectF, selected: bool, lit: bool, dimmed: bool) -> None:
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
        if self._zoom >= NEAR or not card.facts:
            self._all_facts(card, box)
        else:
            self._from_afar(card, box)
        if card.used:
            gauge = QRectF(box.left() + radius, box.bottom() - 5, (box.width() - 2 * radius) * card.used, 3)
            painter.fillRect(gauge, QColor(colours.accent))
        if card.mark:
            self._badge(card, box)

    def _all_facts(self, card: Card, box: QRectF) -> None:
        colours, inner = self._colours, box.width() - (10 if card.facts else 2)
        wraps = card.facts and self._type(TITLE_SIZE, True)[1].horizontalAdvance(card.title) > inner
        rows = [
            (text, TITLE_SIZE, colours.text, True)
            for text in (_halves(card.title) if wraps else [card.title])
        ]
        rows += [(fact, 11, colours.muted, False) for fact in card.facts]
        rows += [(card.headline, 12, colours.accent, True)] if card.headline else []
        row = QRectF(0, 0, inner, ROW_HEIGHT)
        row.moveCenter(box.center() - QPointF(0, ROW_HEIGHT * (len(rows) - 1) / 2 + bool(card.facts)))
        for text, size, colour, bold in rows:
            self._text(row, text, size, colour, bold=bold)
            row.translate(0, ROW_HEIGHT)

    def _from_afar(self, card: Card, box: QRectF) -> None:
        title, box = card.brief or card.title, box.adjusted(3, 3, -3, -3)
        size = min(12 / self._zoom, 0.6 * box.height())
        if card.headline and self._zoom > 0.35:
            size, half = min(size, 0.4 * box.height()), box.height() / 2
            self._text(
                box.adjusted(0, half, 0, 0), card.headline, 0.85 * size, self._colours.accent, shrink=True
            )
            box = box.adjusted(0, 0, 0, -half)
        self._text(box, title, size, self._colours.text, bold=True, shrink=True)

    def _badge(self, card: Card, box: QRectF) -> None:
        """A disc for a problem and a triangle for a warning, so that colour is not the only signal."""
        colour, corner = getattr(self._colours, card.mark), box.topRight() + QPointF(-3, 1)
        radius = 8 / min(1, self._zoom**0.5)
        if card.mark == "bad":
            self._disc(corner, radius, colour, colour)
        else:
            self._painter.setPen(Qt.PenStyle.NoPen)
            self._painter.setBrush(QColor(colour))
            corners = [QPointF(0, -1.25), QPointF(1.2, 0.9), QPointF(-1.2, 0.9)]
            self._painter.drawPolygon(QPolygonF([corner + one * radius for one in corners]))
        around = QRectF(corner, corner).adjusted(-radius, -radius, radius, radius)
        self._text(around, "!", 1.5 * radius, self._colours.surface, bold=True)

    def _disc(self, centre: QPointF, radius: float, fill: str, edge: str) -> None:
        self._painter.setPen(QPen(QColor(edge), 1.5))
        self._painter.setBrush(QColor(fill))
        self._painter.drawEllipse(centre, radius, radius)

    def _type(self, size: float, bold: bool) -> tuple[QFont, QFontMetricsF]:
        if (key := (round(size), bold)) not in self._fonts:
            font = sized(self._font, size, bold=bold)
            self._fonts[key] = font, QFontMetricsF(font)
        return self._fonts[key]

    def _text(
        self, box: QRectF, text: str, size: float, colour: str, *, bold: bool = False, shrink: bool = False
    ) -> None:
        if shrink and (width := self._type(size, bold)[1].horizontalAdvance(text)) > box.width():
            size = max(0.6 * size, size * box.width() / width - 1)
        font, metrics = self._type(size, bold)
        self._painter.setFont(font)
        self._painter.setPen(QColor(colour))
        shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
        self._painter.drawText(box, _CENTRED | Qt.TextFlag.TextDontClip | Qt.TextFlag.TextSingleLine, shown)


def _halves(title: str) -> list[str]:
    """The title on two rows, broken at a "+" if it has one."""
    breaks = [at for at in range(len(title)) if title.startswith(" + ", at)]
    if not breaks:
        return [title]
    cut = min(breaks, key=lambda at: abs(at + 1 - len(title) / 2))
    return [title[:cut], title[cut + 1 :]]
