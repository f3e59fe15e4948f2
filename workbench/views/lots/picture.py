"""A bundling equilibrium as a picture: a box of goods for each lot, and then the welfare."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from solvers.checks.bundling import show_share
from solvers.market import Bundle, Market
from solvers.market.anonymity import by_alias
from solvers.market.plain import plain
from solvers.mechanisms.registry import find
from solvers.mechanisms.restating import noted
from solvers.mechanisms.wording import counted
from solvers.money import ZERO
from solvers.outcome import Award, Outcome
from workbench.widgets.theme import Colours, wash

MOST_LOTS = 60
_MOST_CHIPS = 16
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class SoldLot(NamedTuple):
    goods: Bundle
    price: Fraction
    winner: int


class Box(NamedTuple):
    lot: SoldLot
    frame: QRectF
    chips: list[tuple[str, QRectF]]


def has_lots(outcome: Outcome | None) -> bool:
    return outcome is not None and find(outcome.mechanism).prices == "lots" and bool(outcome.prices)


def story_of(market: Market, outcome: Outcome) -> str:
    """How the lots were found."""
    return noted(plain(market), (outcome.as_solved or outcome).details["story"])


class LotsPicture:
    """Laid out for one width and font. It needs no widget, so that reports can paint it on any thread."""

    def __init__(
        self, market: Market, outcome: Outcome, width: float, font: QFont, most: int = MOST_LOTS
    ) -> None:
        self._market, self._outcome, self._width = market, outcome, width
        self._font, self._bold = font, QFont(font)
        self._bold.setWeight(QFont.Weight.DemiBold)
        self._line = line = QFontMetricsF(font).height()
        self._pad = 0.65 * line
        self.boxes = list(self._laid_out(list(_lots(outcome))[:most]))
        self._hidden = len(outcome.prices) - len(self.boxes)
        self._bars_top = self.boxes[-1].frame.bottom() + line * (2.2 if self._hidden else 1)
        self.height = math.ceil(self._bars_top + 5.4 * line)

    def describe(self, lot: SoldLot) -> str:
        award = self._outcome.bidders[lot.winner]
        return (
            f"{self._market.spell(lot.goods)} at {self._money(lot.price)}, "
            f"{'kept by' if award.seller else 'sold to'} {award.name}, who values it at "
            f"{self._money(award.value)}{self._bid(award)}."
        )

    def _money(self, amount: Fraction) -> str:
        return self._market.notation.show_total(amount, exact=True)

    def _bid(self, award: Award) -> str:
        return "" if award.bid is None else f", bid {self._money(award.bid)}"

    def _laid_out(self, lots: list[SoldLot]) -> Iterator[Box]:
        line, pad = self._line, self._pad
        rows = math.ceil(len(lots) / max(1, int((self._width + pad) // (10 * line + pad))))
        across, top = math.ceil(len(lots) / rows), 0.0
        width = (self._width - (across - 1) * pad) / across
        for start in range(0, len(lots), across):
            row = [
                (
                    lot,
                    left := place * (width + pad),
                    self._chips(lot, left + pad, top + 2 * pad + line, width - 2 * pad),
                )
                for place, lot in enumerate(lots[start : start + across])
            ]
            bottom = max(chips[-1][1].bottom() for _, _, chips in row) + 3 * pad + 2 * line
            for lot, left, chips in row:
                yield Box(lot, QRectF(left, top, width, bottom - top), chips)
            top = bottom + pad

    def _chips(self, lot: SoldLot, left: float, top: float, room: float) -> list[tuple[str, QRectF]]:
        goods = sorted(lot.goods, key=self._market.order.__getitem__)
        names = [good if lot.goods[good] == 1 else f"{lot.goods[good]:,} × {good}" for good in goods]
        if len(names) > _MOST_CHIPS:
            names[_MOST_CHIPS - 1 :] = [f"and {len(names) - _MOST_CHIPS + 1:,} more"]
        metrics, height, gap = QFontMetricsF(self._font), 1.7 * self._line, 0.3 * self._line
        chips, x = [], 0.0
        for name in names:
            width = min(room, max(height, metrics.horizontalAdvance(name) + self._line))
            if x + width > room:
                x, top = 0, top + height + gap
            chips.append((name, QRectF(left + x, top, width, height)))
            x += width + gap
        return chips

    def paint(self, painter: QPainter, colours: Colours, picked: int | None = None) -> None:
        colours = colours.among(self._outcome.bidders)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for number, box in enumerate(self.boxes, 1):
            self._paint_box(painter, colours, number, box, picked=box.lot.winner == picked)
        if self._hidden:
            place = QRectF(0, self._bars_top - 1.8 * self._line, self._width, self._line)
            self._write(painter, place, f"… and {counted(self._hidden, 'more lot')}", colours.muted)
        self._paint_bars(painter, colours)

    def _paint_box(self, painter: QPainter, colours: Colours, number: int, box: Box, *, picked: bool) -> None:
        line, pad, colour = self._line, self._pad, colours.nth(box.lot.winner)
        painter.setPen(QPen(QColor(colour), 3 if picked else 1.25))
        painter.setBrush(wash(colour, 0.16 if picked else 0.07))
        painter.drawRoundedRect(box.frame, 7, 7)
        inner = box.frame.adjusted(pad, pad, -pad, -pad)
        head, title = QRectF(inner.left(), inner.top(), inner.width(), line), f"Lot {number}"
        self._write(painter, head, title, colours.muted)
        head.setLeft(head.left() + QFontMetricsF(self._font).horizontalAdvance(title) + pad)
        self._write(painter, head, f"Price {self._money(box.lot.price)}", colours.text, _RIGHT, bold=True)
        for name, chip in box.chips:
            painter.setPen(QPen(QColor(colours.line), 1))
            painter.setBrush(QColor(colours.surface))
            painter.drawRoundedRect(chip, 4, 4)
            self._write(painter, chip.adjusted(2, 0, -2, 0), name, colours.text, Qt.AlignmentFlag.AlignCenter)
        award = self._outcome.bidders[box.lot.winner]
        who = QRectF(inner.left(), inner.bottom() - 2 * line, inner.width(), line)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QPointF(who.left() + 0.3 * line, who.center().y()), 0.3 * line, 0.3 * line)
        self._write(painter, who.adjusted(0.9 * line, 0, 0, 0), award.name, colours.text, bold=True)
        verb = "Keeps it; worth" if award.seller else "Values it at"
        worth = f"{verb} {self._money(award.value)}{self._bid(award)}"
        self._write(painter, who.translated(0, line), worth, colours.muted)

    def _paint_bars(self, painter: QPainter, colours: Colours) -> None:
        """The winners' values end to end, above the best welfare of any allocation.

        Under strategies the mechanism knows only the bids, so both bars are of those.
        """
        outcome, line = self._outcome.as_solved or self._outcome, self._line
        shaded = any(award.bid is not None for award in self._outcome.bidders)
        share, best, bound = (outcome.details[key] for key in ("share", "best_welfare", "welfare_bound"))
        lot_size = self._market.lot  # As solved, totals are divided by it.
        reached = self._money(outcome.welfare * lot_size)
        if share is not None:
            reached += f"  ({'' if best is not None else 'at least '}{show_share(share)})"
        values = [(colours.nth(lot.winner), outcome.bidders[lot.winner].value) for lot in _lots(outcome)]
        most = (
            "not known" if bound is None else f"{'at most ' * (best is None)}{self._money(bound * lot_size)}"
        )
        rows = (
            ("Bids for these lots" if shaded else "Welfare with these lots", reached, values),
            (
                f"Best {'bids' if shaded else 'welfare'} of any allocation",
                most,
                [(colours.muted, bound or ZERO)],
            ),
        )
        for index, (title, amount, parts) in enumerate(rows):
            place = QRectF(0, self._bars_top + 2.8 * line * index, self._width, line)
            self._write(painter, place, amount, colours.text, _RIGHT, bold=True)
            room = QFontMetricsF(self._bold).horizontalAdvance(amount) + line
            self._write(painter, place.adjusted(0, 0, -room, 0), title, colours.text)
            bar = place.translated(0, 1.25 * line)
            painter.fillRect(bar, wash(colours.line, 0.5))
            for colour, value in parts:
                bar.setWidth(self._width * float(value / (bound or outcome.welfare or 1)))
                painter.fillRect(bar.adjusted(0, 0, -min(1.5, bar.width() / 2), 0), QColor(colour))
                bar.moveLeft(bar.right())

    def _write(
        self,
        painter: QPainter,
        place: QRectF,
        text: str,
        colour: str,
        align: Qt.AlignmentFlag = _LEFT,
        *,
        bold: bool = False,
    ) -> None:
        font = self._bold if bold else self._font
        painter.setFont(font)
        painter.setPen(QColor(colour))
        shown = QFontMetricsF(font).elidedText(
            " ".join(text.splitlines()), Qt.TextElideMode.ElideRight, place.width()
        )
        painter.drawText(place, align, shown)


def _lots(outcome: Outcome) -> Iterator[SoldLot]:
    """In the order of the prices. Identical lots go to their winners in the market's order."""
    winners: dict[Bundle, list[int]] = {}
    for index, award in by_alias(enumerate(outcome.bidders), lambda entry: entry[1].name):
        for goods in award.bundles:
            winners.setdefault(goods, []).append(index)
    return (SoldLot(goods, price, winners[goods].pop(0)) for goods, price in outcome.prices)
