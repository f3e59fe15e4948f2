"""The rules of the sale as a whole: its kind, its direction, its lot, its caps and its units."""

from dataclasses import replace
from functools import partial
from typing import Any, get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from solvers.errors import InputError
from solvers.market.notation import words_of
from solvers.market.problem import Path
from solvers.market.rules import Wins
from solvers.money import parse_money, parse_quantity, parse_whole
from workbench.editors.caps import CapsForm
from workbench.editors.fields import AmountField, TextField, align_titles, show_problem
from workbench.editors.rows import start_afresh
from workbench.state.bench import Bench
from workbench.state.sales import SALES, with_wins
from workbench.widgets.choice import Choice
from workbench.widgets.layouts import boxed, column, row, scrolling
from workbench.widgets.pane import Pane
from workbench.widgets.text import Label

_MOST_DECIMALS = 12
_LABELS = {
    "price": ("Bids in", "%, bp or £"),
    "quantity": ("Amounts in", "£m or MHz"),
    "money": ("Totals in", "£m"),
}


class RulesPage(Pane):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.sale, self.wins = (
            Choice("Kind of sale", self._choose_sale),
            Choice("Best bid", self._choose_wins),
        )
        self.sale.setToolTip("It chooses the words, fields and views, and changes no number")
        self._problem = Label(wrap=True)
        self._direction = boxed(column(_titled(self.wins), self._problem, spacing=2))
        hint = "Every quantity that is bid or allotted is a multiple of it. It may be a decimal"
        self.lot = AmountField(bench, "Lot size", self._write_lot, hint=hint)
        self.caps = CapsForm(bench)
        self.units: dict[str, TextField] = {
            key: TextField(
                bench, title, QLineEdit(placeholderText=f"such as {like}"), partial(self._write_unit, key)
            )
            for key, (title, like) in _LABELS.items()
        }
        self._per = self.units["per"] = AmountField(
            bench,
            "Divided by",
            partial(self._write_unit, "per"),
            hint="A total is shown as bid × amount ÷ this: 100 for a percentage, 10,000 for basis points",
        )
        self._decimals = self.units["decimals"] = AmountField(
            bench,
            "Decimals",
            partial(self._write_unit, "decimals"),
            blank="as bid",
            hint="The fewest in a price",
        )
        self.example = Label(role="muted", wrap=True)
        units = column(Label("Units", "heading"), *self.units.values(), self.example, spacing=4)
        general = column(_titled(self.sale), self._direction, self.lot, spacing=4)
        body = boxed(column(general, self.caps, units, None, margin=8, spacing=12))
        self._scroll = scrolling(body, "Rules")
        self._scroll.setProperty("role", "form")
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(column(self._scroll))
        align_titles(body)
        bench.document.opened.connect(self._forget)

    def refresh(self) -> None:
        market, parts = self.bench.market, self.bench.parts
        self.sale.offer(
            ((kind, sale.title if kind else "General") for kind, sale in SALES.items()), market.sale
        )
        prices = {wins: words_of(market.sale, lowest=wins == "lowest").price for wins in get_args(Wins)}
        self.wins.offer(((wins, f"The {wins} {price}") for wins, price in prices.items()), market.wins)
        show_problem(self._problem, self.bench.problem_at(("wins",)))
        self.lot.show_number(("lot",), market.lot)
        for key, widget in (("wins", self._direction), ("lot", self.lot), ("caps", self.caps)):
            widget.setVisible(key in parts)
        self.caps.show_caps()
        typed, units = market.units, market.notation
        for key in _LABELS:
            self.units[key].show_text(("units", key), getattr(typed, key))
        self._per.show_number(("units", "per"), typed.per)
        self._decimals.show_number(("units", "decimals"), typed.decimals)
        price = parse_money(4)
        sample = units.show_quantity(100), units.show_price(price), units.show_total(100 * price)
        self.example.setText("{} at {} comes to {}.".format(*sample))
        self.example.setVisible(bool(typed.money) or typed.per != 1)

    def go_to(self, path: Path) -> None:
        fields: dict[str, QWidget] = {"wins": self.wins, "lot": self.lot, **self.units}
        target = self.caps if path[0] == "caps" else fields.get(str(path[-1]), self.sale)
        if target is self.caps:
            self.caps.go_to(path)
        else:
            target.setFocus(Qt.FocusReason.TabFocusReason)
        self._scroll.ensureWidgetVisible(target)

    def _choose_sale(self) -> None:
        self.bench.document.edit("change the kind of sale", replace(self.bench.market, sale=self.sale.value))

    def _choose_wins(self) -> None:
        wins = self.wins.value
        self.bench.document.edit(f"let the {wins} bid win", with_wins(self.bench.market, wins))

    def _write_lot(self, text: str) -> None:
        if (lot := parse_quantity(text or "1")) <= 0:
            raise InputError("the lot must be above zero")
        self.bench.document.edit("change the lot", replace(self.bench.market, lot=lot))

    def _write_unit(self, key: str, text: str) -> None:
        market = self.bench.market
        entry: dict[str, Any] = {key: text}
        if key == "per":
            entry[key] = parse_money(text or "1")
            if entry[key] <= 0:
                raise InputError("it must be above zero")
        elif key == "decimals":
            entry[key] = parse_whole(text) if text else None
            if not 0 <= (entry[key] or 0) <= _MOST_DECIMALS:
                raise InputError(f"it must be from 0 to {_MOST_DECIMALS}")
        self.bench.document.edit("change the units", replace(market, units=replace(market.units, **entry)))

    def _forget(self) -> None:
        start_afresh(self)


def _titled(choice: Choice) -> QWidget:
    label = Label(choice.accessibleName())
    label.setBuddy(choice)
    return boxed(row(label, (choice, 1)))
