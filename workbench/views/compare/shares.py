"""Who gets the surplus: one bar for each way in which the mechanisms share it out."""

from fractions import Fraction
from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent, QPicture
from PySide6.QtWidgets import QWidget

from solvers.market.anonymity import by_alias
from solvers.market.notation import heading
from solvers.mechanisms.wording import listed
from solvers.studies.compare import Comparison, SurplusSplit
from solvers.studies.contender import Contender
from workbench.widgets.figure import Figure, figure_font, light_colours, playing
from workbench.widgets.legend import Key, Legend, bold
from workbench.widgets.text import tip
from workbench.widgets.theme import colours, wash

TITLE = "Who gets the surplus"
_MOST_BIDDERS = 8
"""More would share colours, so they are shown as one."""
_MARGIN = 8
_NAMES_SHARE = 0.6
"""The most of the width that the names may take."""
_MOST_FITTED = 14
_NARROWEST = 72
"""The percentage of its width to which a long name is condensed before it is cut."""
_ELIDE = Qt.TextElideMode.ElideMiddle
_Align = Qt.AlignmentFlag


def parts(comparison: Comparison, split: SurplusSplit) -> list[tuple[Key, Fraction]]:
    """The seller's profit, the bidders' gains, and the welfare that is lost."""
    bidders, words = comparison.market.bidders, comparison.market.words
    palette = colours().among(bidders)
    if len(bidders) > _MOST_BIDDERS or comparison.market.discreet:
        gains = [(f"{words.bidder.capitalize()}s", palette.accent, sum(split.gains, Fraction()))]
    else:
        gains = [(bidders[at].name, palette.nth(at), gain) for at, gain in enumerate(split.gains)]
    shares = (words.seller.capitalize(), palette.muted, split.profit), *by_alias(gains, lambda one: one[0])
    found = [(Key(name, QBrush(QColor(colour))), amount) for name, colour, amount in shares]
    welfare = sum(amount for _, amount in found)
    lost = Fraction() if comparison.best is None else max(Fraction(), comparison.best - welfare)
    return [*found, (Key("Lost", QBrush(wash(palette.bad, 0.7), Qt.BrushStyle.BDiagPattern)), lost)]


def _legend(comparison: Comparison, font: QFont, width: float) -> Legend:
    bars = (parts(comparison, split) for split in comparison.splits)
    keys = [column[0][0] for column in zip(*bars, strict=True) if any(amount for _, amount in column)]
    return Legend(keys, font, width, heading(TITLE, comparison.market.notation.money), most_rows=2)


def _row_boxes(box: QRectF, font: QFont, comparison: Comparison) -> list[QRectF]:
    line, count = QFontMetricsF(font).height(), len(comparison.splits)
    top = box.top() + _legend(comparison, font, box.width()).height + 0.4 * line
    height = min(3.4 * line, (box.bottom() - top) / max(1, count))
    return [QRectF(box.left(), top + index * height, box.width(), height) for index in range(count)]


def _paint(
    painter: QPainter, box: QRectF, font: QFont, comparison: Comparison, chosen: Contender | None
) -> None:
    bars = [parts(comparison, split) for split in comparison.splits]
    metrics, total = QFontMetricsF(font), comparison.market.notation.show_total
    _legend(comparison, font, box.width()).paint(painter, box.topLeft(), colours())
    if not bars:
        painter.setPen(QColor(colours().muted))
        painter.drawText(box, _Align.AlignCenter, "A bar appears here for each result.")
    low = min((sum(amount for _, amount in bar if amount < 0) for bar in bars), default=0)
    high = max((sum(amount for _, amount in bar if amount > 0) for bar in bars), default=0)
    needs = (
        metrics.horizontalAdvance(comparison.marked_title(one) + " + 99 more" * bool(split.contenders[1:]))
        for split in comparison.splits
        for one in split.contenders
    )
    names_width = min(max(needs, default=0) + 12, box.width() * _NAMES_SHARE)
    scale = (box.width() - names_width) / (float(high - low) or 1)
    for split, bar, row in zip(comparison.splits, bars, _row_boxes(box, font, comparison), strict=True):
        if chosen in split.contenders:
            painter.fillRect(row.adjusted(-4, 0, 4, 0), QColor(colours().highlight))
        names = map(comparison.marked_title, sorted(split.contenders, key=lambda one: one != chosen))
        _paint_names(painter, QRectF(row.left(), row.top(), names_width - 8, row.height()), font, *names)
        thickness = min(row.height() - 3, 2 * metrics.height())
        zero = row.left() + names_width - float(low) * scale
        ends = [zero, zero]
        for key, amount in bar:
            width, side = float(amount) * scale, amount > 0
            piece = QRectF(ends[side], row.center().y() - thickness / 2, width, thickness).normalized()
            ends[side] += width
            if amount:
                _paint_piece(painter, piece, font, key, total(amount, unit=False))
        if low:
            painter.setPen(QColor(colours().text))
            painter.drawLine(QPointF(zero, row.top()), QPointF(zero, row.bottom()))


def _paint_names(painter: QPainter, box: QRectF, font: QFont, first: str, *others: str) -> None:
    metrics = QFontMetricsF(font)
    stacked = bool(others) and box.height() >= 2 * metrics.height()
    more = f" + {len(others)} more" if others and not stacked else ""
    rise = metrics.height() / 2 * stacked
    painter.setPen(QColor(colours().text))
    used = _write(painter, box.adjusted(0, -rise, -metrics.horizontalAdvance(more), -rise), font, first)
    painter.setPen(QColor(colours().muted))
    if stacked:
        _write(
            painter,
            box.translated(0, rise),
            font,
            f"and {f'{len(others)} more' if others[1:] else others[0]}",
        )
    else:
        _write(painter, box.adjusted(used, 0, 8, 0), font, more)


def _write(painter: QPainter, box: QRectF, font: QFont, text: str) -> float:
    """On one line. Returns its width."""
    font = QFont(font)
    if (need := QFontMetricsF(font).horizontalAdvance(text)) > box.width():
        font.setStretch(max(_NARROWEST, int(96 * box.width() / need)))
    metrics = QFontMetricsF(font)
    painter.setFont(font)
    painter.drawText(box, _Align.AlignVCenter, text := metrics.elidedText(text, _ELIDE, box.width()))
    return metrics.horizontalAdvance(text)


def _paint_piece(painter: QPainter, box: QRectF, font: QFont, key: Key, amount: str) -> None:
    assert isinstance(key.look, QBrush)
    painter.fillRect(box.adjusted(0, 0, -min(1, box.width() / 2), 0), key.look)
    colour, metrics = key.look.color(), QFontMetricsF(bold(font))
    light = 0.3 * colour.redF() + 0.59 * colour.greenF() + 0.11 * colour.blueF() > 0.52
    solid = key.look.style() == Qt.BrushStyle.SolidPattern
    painter.setPen(QColor(("#10151c" if light else "#ffffff") if solid else colours().text))
    painter.setFont(bold(font))
    fitting = (
        text
        for text in (f"{key.title}: {amount}", amount)
        if metrics.horizontalAdvance(text) < box.width() - 6
    )
    if box.height() >= metrics.ascent():
        painter.drawText(box, _Align.AlignCenter, next(fitting, ""))


class SharesChart(QWidget):
    picked = Signal(object)
    """The user clicked the bar of this `Contender`."""

    def __init__(self) -> None:
        super().__init__()
        self.comparison: Comparison | None = None
        self._chosen: Contender | None = None
        self.setAccessibleName(TITLE)
        self.setMouseTracking(True)

    def show_comparison(self, comparison: Comparison, chosen: Contender | None) -> None:
        self.comparison, self._chosen = comparison, chosen
        self.setAccessibleDescription("\n".join(map(self._in_words, comparison.splits)))
        self.updateGeometry()
        self.update()

    def figure(self) -> Figure | None:
        if not (comparison := self.comparison):
            return None

        size, picture = (760, 72 + 36 * len(comparison.splits)), QPicture()
        # Recorded now, since the theme may be changed only on this thread.
        with light_colours(), QPainter(picture) as painter:
            _paint(painter, QRectF(0, 0, *size).adjusted(12, 12, -12, -12), figure_font(), comparison, None)
        return Figure(TITLE, f"{comparison.verdict} {comparison.footnote}".strip(), playing(picture), size)

    def minimumSizeHint(self) -> QSize:
        return self._size(1.15)

    def sizeHint(self) -> QSize:
        return self._size(1.25)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().surface))
            painter.setPen(QColor(colours().line))
            painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))
            painter.setOpacity(1 if self.isEnabled() else 0.4)
            if self.comparison:
                _paint(painter, self._box(), self.font(), self.comparison, self._chosen)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        split = self._split_at(event.position())
        self.setToolTip(tip(self._in_words(split)) if split else "")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        split = self._split_at(event.position())
        if split and event.button() == Qt.MouseButton.LeftButton and self._chosen not in split.contenders:
            self.picked.emit(split.contenders[0])

    def _size(self, lines_a_bar: float) -> QSize:
        if not self.comparison:
            return QSize(200, 0)
        key = _legend(self.comparison, self.font(), max(400, self._box().width())).height
        lines = 0.4 + lines_a_bar * min(len(self.comparison.splits), _MOST_FITTED)
        return QSize(200, round(key + lines * self.fontMetrics().height()) + 2 * _MARGIN)

    def _box(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)

    def _split_at(self, point: QPointF) -> SurplusSplit | None:
        if not self.comparison:
            return None
        rows = zip(self.comparison.splits, _row_boxes(self._box(), self.font(), self.comparison), strict=True)
        return next((split for split, row in rows if row.contains(point)), None)

    def _in_words(self, split: SurplusSplit) -> str:
        assert self.comparison
        total = partial(self.comparison.market.notation.show_total, exact=True)
        names = map(self.comparison.title, split.contenders)
        shares = (f"{key.title} {total(amount)}" for key, amount in parts(self.comparison, split) if amount)
        return f"{listed(list(names), 20)}: {', '.join(shares) or 'no surplus'}"
