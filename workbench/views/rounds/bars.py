"""One step of a regulator's auction as bars: demand against supply, or payments against bids."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor

from solvers.market import Bidder, Bundle, Market
from solvers.market.anonymity import by_alias
from solvers.market.notation import heading
from solvers.mechanisms.spectrum.phases import CORE_PHASE, VCG_PHASE
from solvers.outcome import Round
from solvers.summary import column_places, show_cell
from workbench.views.rounds.axes import Align, Ink
from workbench.widgets.theme import wash

_ROW = 1.35
"""In lines of text."""
_MOST_BARS = 8


class BarPart(NamedTuple):
    size: float
    bidder: int
    pale: bool = False


class Bar(NamedTuple):
    name: str
    figure: str
    parts: Sequence[BarPart]
    mark: float
    remark: str = ""
    urgent: bool = False


class BarChart(NamedTuple):
    title: str
    key: str
    """How to read it, in one line."""
    bars: Sequence[Bar]
    reach: float
    """The size that fills the width."""
    bidders: Sequence[Bidder]
    keyed: Sequence[int] = ()
    """Whose the colours are, where the bars' names do not say."""

    @property
    def lines(self) -> float:
        return _ROW * (len(self.bars) + 1)

    def paint(self, ink: Ink, bounds: QRectF, picked: int | None = None) -> None:
        em, colours, advance = ink.em, ink.colours.among(self.bidders), ink.metrics.horizontalAdvance
        texts = ((bar.name, bar.figure, bar.remark) for bar in self.bars)
        names, figures, remarks = (max(map(advance, part)) + em / 2 for part in zip(*texts, strict=True))
        names = min(names, bounds.width() / 3)
        left, right = bounds.left() + names + figures + em / 2, bounds.right() - remarks - em / 3
        width = max(0, right - left)
        ink.write(bounds.left(), bounds.top() + em / 2, bounds.width(), self.key, colours.muted)
        for place, bar in enumerate(self.bars):
            middle = bounds.top() + (place + 1.5) * _ROW * em
            ink.write(bounds.left(), middle, names, bar.name, colours.text)
            ink.write(bounds.left() + names, middle, figures, bar.figure, colours.text, Align.AlignRight)
            colour = colours.warning if bar.urgent else colours.text
            ink.write(right, middle, remarks, bar.remark, colour, Align.AlignRight)
            start = left
            for size, bidder, pale in bar.parts:
                box = QRectF(start, middle - 0.4 * em, width * size / self.reach, 0.8 * em)
                own = colours.nth(bidder)
                ink.pen(colours.surface).setBrush(wash(own, 0.4) if pale else QColor(own))
                ink.painter.drawRect(box.adjusted(0, -2, 0, 2) if bidder == picked else box)
                start = box.right()
            mark = left + width * bar.mark / self.reach
            ink.pen(colours.text, 2).drawLine(QLineF(mark, middle - 0.6 * em, mark, middle + 0.6 * em))


def bar_chart(market: Market, one: Round, first: Round) -> BarChart | None:
    """None if the step has nothing to draw, or too much. The `first` round sets the scale of demand."""
    chart = _demand(market, one, first) if one.prices else _payments(market, one)
    return chart if chart and 0 < len(chart.bars) <= _MOST_BARS else None


def _figures(market: Market, amounts: Sequence[Fraction]) -> list[str]:
    """In one notation, as in a table's column."""
    places = column_places(amounts)
    return [show_cell(amount, market, places) for amount in amounts]


def _demand(market: Market, one: Round, first: Round) -> BarChart:
    bars, reach = [], 1
    for good, price in zip(market.names, _figures(market, [price for _, price in one.prices]), strict=True):
        wants = (BarPart(Bundle.total(bundles)[good], bidder) for bidder, bundles in enumerate(one.demands))
        parts = by_alias((part for part in wants if part.size), lambda part: market.bidders[part.bidder].name)
        supply, excess = market.supply[good], one.details["excess"][good]
        reach = max(reach, supply + max(0, excess, first.details["excess"][good]))
        gap = f"{excess:,} over" if excess > 0 else f"{-excess:,} spare" if excess else "met"
        remark = f"{supply + excess:,} for {supply:,}: {gap}" + " ▲" * (Bundle.of(good) in one.over_demanded)
        bars.append(Bar(good, price, parts, supply, remark, excess > 0))
    title = "Price of a new bid" if "standing" in one.details else "Price"
    key = f"{heading(title, market.units.price)}, and demand by bidder. The line is the supply; ▲ rises."
    present = sorted({part.bidder for bar in bars for part in bar.parts})
    return BarChart("Demand against supply", key, bars, reach, market.bidders, present)


def _payments(market: Market, one: Round) -> BarChart | None:
    if one.phase not in (VCG_PHASE, CORE_PHASE):
        return None
    table = one.tables[0]
    amounts = [[Fraction(cell) for cell in row if isinstance(cell, int | Fraction)] for row in table.rows]
    bars, paid = [], _figures(market, [row[-1] for row in amounts])
    for bidder, (bid, vickrey, *core), figure in zip(table.subjects, amounts, paid, strict=True):
        assert isinstance(bidder, int)
        parts = [
            BarPart(float(vickrey), bidder),
            *(BarPart(float(extra), bidder, True) for extra in core[:1]),
        ]
        bars.append(Bar(market.bidders[bidder].name, figure, parts, float(bid)))
    price = "Core price: VCG plus the pale extra" if one.phase == CORE_PHASE else "VCG price"
    key = f"{heading(price, market.units.money)}. The line is the bid."
    bars = by_alias(bars, lambda bar: bar.name)
    return BarChart(table.title, key, bars, max(bar.mark for bar in bars) or 1, market.bidders)
