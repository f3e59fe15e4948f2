"""The result at a glance: the verdict, the totals and the prices."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from solvers import summary
from solvers.market import Market
from solvers.money import show_money
from solvers.outcome import Outcome
from workbench.widgets.layouts import column, row
from workbench.widgets.notice import Sign
from workbench.widgets.text import Label, scaled, tip

_MOST_PRICES = 6


class Headline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._sign, self.verdict = Sign(22), Label(wrap=True, size=1.08)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.totals = [_Total() for _ in range(3)]
        self.prices, self.seller = Label(wrap=True), Label(role="muted", wrap=True)
        card = QFrame()
        card.setProperty("role", "card")
        self._figures = row(*self.totals, spacing=12)
        card.setLayout(column(self._figures, self.prices, self.seller, margin=10))
        self.setLayout(column(row(column(self._sign, None), (self.verdict, 1), spacing=8), card, spacing=10))

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        self._sign.show_icon(*_sign(outcome))
        doubt = "A check failed, so do not rely on this result. " if outcome.faulty else ""
        self.verdict.setText(doubt + outcome.verdict)
        totals = summary.totals(market, outcome)
        for index, widget in enumerate(self.totals):
            self._figures.setStretch(index, max(7, len(totals[index].text)))
            widget.show_total(totals[index])
        self.seller.setText(
            ", ".join(_unbroken(f"{one.title} {one.text}") for one in totals[3:]).capitalize()
        )
        self.seller.setVisible(outcome.profit != outcome.revenue)
        self.prices.setVisible(0 < len(outcome.prices) <= _MOST_PRICES)
        prices = (
            f"{market.spell(bundle)} at {show_money(price)}"
            for bundle, price in outcome.prices[:_MOST_PRICES]
        )
        self.prices.setText("Prices: " + ", ".join(map(_unbroken, prices)))


def _unbroken(phrase: str) -> str:
    """A short phrase stays on one line, so that a name is beside its number."""
    return phrase.replace(" ", "\xa0") if len(phrase) < 30 else phrase


def _sign(outcome: Outcome) -> tuple[str, str, str]:
    if outcome.faulty:
        return "alert-circle", "bad", "A check failed"
    if outcome.status == "stopped":
        return "stop-circle", "warning", "Stopped"
    if outcome.status == "no-equilibrium":
        return "scale-unbalanced", "warning", "No equilibrium"
    if any(check.passed is False for check in outcome.checks):
        return "alert", "warning", "Solved, outside its assumptions"
    return "check-circle", "good", "Solved"


class _Total(QWidget):
    """A title over a number, which shrinks before it would be cut."""

    def __init__(self) -> None:
        super().__init__()
        self.title, self.number = Label(role="muted"), Label()
        self.number.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(column(self.title, (self.number, 1), spacing=0))

    def show_total(self, total: summary.Total) -> None:
        self.title.setText(total.title)
        self.number.setText(total.text)
        self.setToolTip(tip(f"{total.text}\n{total.meaning}"))
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        fonts = [scaled(self.font(), size / 10, bold=True) for size in range(16, 6, -1)]
        text = self.number.text()
        fitting = (font for font in fonts if QFontMetrics(font).horizontalAdvance(text) <= self.width() - 4)
        self.number.setFont(next(fitting, fonts[-1]))
        self.number.setMinimumHeight(QFontMetrics(fonts[0]).height())
