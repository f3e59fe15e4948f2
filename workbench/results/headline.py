"""The result at a glance: the verdict, the totals and the prices."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QWidget

from solvers import summary
from solvers.market import Market
from solvers.outcome import Outcome
from workbench.widgets.layouts import column, row
from workbench.widgets.notice import Sign
from workbench.widgets.text import Label, capitalised, scaled, tip

_MOST_PRICES = 6
_GAP = 12
_FORMS = [*((True, size) for size in range(16, 11, -1)), *((False, size) for size in range(12, 4, -1))]
"""Whether the totals stand side by side, and their type's size in tenths, from the most wanted."""


class Headline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._sign, self.verdict = Sign(22), Label(wrap=True, size=1.08)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._figures = _Figures()
        self.totals = self._figures.totals
        self.prices, self.others = Label(wrap=True), Label(role="muted", wrap=True)
        card = QFrame()
        card.setProperty("role", "card")
        card.setLayout(column(self._figures, self.prices, self.others, margin=10))
        self.setLayout(column(row(column(self._sign, None), (self.verdict, 1), spacing=8), card, spacing=10))

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        self._sign.show_icon(*_sign(outcome))
        doubt = "A check failed, so do not rely on this result. " if outcome.faulty else ""
        self.verdict.setText(doubt + outcome.verdict)
        totals = summary.totals(market, outcome)
        self._figures.show_totals(totals)
        others = [one for one in totals[len(self.totals) :] if not one.minor]
        self.others.setText("\N{EM SPACE} ".join(_unbroken(f"{one.title} {one.text}") for one in others))
        self.others.setToolTip(tip("\n".join(f"{one.title}: {one.tip}" for one in others)))
        self.others.setVisible(bool(others))
        prices = summary.price_phrases(market, outcome) if len(outcome.prices) <= _MOST_PRICES else []
        self.prices.setVisible(not all(_is_said(phrase, outcome.verdict) for phrase in prices))
        word = "clearing " * (outcome.options.get("pricing") == "pay-as-bid") + market.words.price
        self.prices.setText(f"{capitalised(word)}s: " + ", ".join(map(_unbroken, prices)))


def _is_said(phrase: str, verdict: str) -> bool:
    """Whether the verdict has "4 for A" already, where the phrase is "A at 4"."""
    good, _, price = phrase.rpartition(" at ")
    return f" {price} for {good}" in verdict


def _unbroken(phrase: str) -> str:
    """A short phrase stays on one line, so that a name is beside its number."""
    return phrase.replace(" ", "\xa0").replace("-", "-\N{WORD JOINER}") if len(phrase) < 30 else phrase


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


class _Total(NamedTuple):
    title: Label
    number: Label


class _Figures(QWidget):
    """Three totals side by side, or one above another where a number would otherwise be cut."""

    def __init__(self) -> None:
        super().__init__()
        self.totals = [_Total(Label(role="muted"), Label()) for _ in range(3)]
        self._form: tuple[bool, QFont] | None = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(_GAP)
        self._grid.setVerticalSpacing(0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_totals(self, totals: Sequence[summary.Total]) -> None:
        for labels, total in zip(self.totals, totals, strict=False):
            for label, text in zip(labels, (total.title, total.text), strict=True):
                label.setText(text)
                label.setToolTip(tip(total.tip))
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        titles = [self.fontMetrics().horizontalAdvance(one.title.text()) + 2 for one in self.totals]
        for beside, size in _FORMS:
            font = scaled(self.font(), size / 10, bold=True)
            numbers = [QFontMetrics(font).horizontalAdvance(one.number.text()) + 2 for one in self.totals]
            need = sum(map(max, titles, numbers)) + 2 * _GAP if beside else max(titles) + max(numbers) + _GAP
            if need <= self.width():
                break
        if self._form == (beside, font):
            return
        self._form = beside, font
        side = Qt.AlignmentFlag.AlignLeft if beside else Qt.AlignmentFlag.AlignRight
        for at, (title, number) in enumerate(self.totals):
            number.setFont(font)
            self._grid.addWidget(title, *((0, at) if beside else (at, 0)))
            self._grid.addWidget(number, *((1, at) if beside else (at, 1)))
            number.setAlignment(side | Qt.AlignmentFlag.AlignVCenter)
