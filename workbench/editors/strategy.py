"""How a bidder turns its values into bids."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from solvers.market import Market, Strategy
from solvers.market.problem import Path
from solvers.market.tuples import put
from solvers.mechanisms.wording import listed
from solvers.money import parse_money, show_money
from workbench.editors.fields import AmountField
from workbench.state.bench import Bench
from workbench.widgets.layouts import column, row
from workbench.widgets.text import Label, button

_HINTS = {
    "factor": "It bids this multiple of its values: 0.8 for a fifth less",
    "deduction": "What it keeps back on each unit",
    "budget": "No bid of its is for more",
    "least": "It shades no bid below this",
}


class StrategyForm(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._index = bench, 0
        self.fields = {
            key: AmountField(
                bench, key.title(), partial(self._write, key), blank="none", hint=hint, above=True
            )
            for key, hint in _HINTS.items()
        }
        self.meaning = Label(role="muted", wrap=True)
        self.share = button("Use for all", self._share)
        self.share.setToolTip("Give every bidder this strategy")
        fields = row(*((field, 1) for field in self.fields.values()))
        self.setLayout(column(fields, row((self.meaning, 1), self.share), spacing=2))

    def show_bidder(self, index: int) -> None:
        market, self._index = self._bench.market, index
        strategy = market.bidders[index].strategy
        for key, field in self.fields.items():
            field.show_number(("bidders", index, "strategy", key), getattr(strategy, key))
        self.fields["least"].setVisible(bool(strategy.least))
        self.fields["budget"].setVisible(not market.lowest_wins or strategy.budget is not None)
        self.meaning.setText(_meaning(market, strategy))
        self.share.setEnabled(any(one.strategy != strategy for one in market.bidders if not one.seller))

    def go_to(self, path: Path) -> None:
        self.fields.get(str(path[-1]), self.fields["factor"]).setFocus(Qt.FocusReason.TabFocusReason)

    def _write(self, key: str, text: str) -> None:
        market = self._bench.market
        # A field reports its text when it loses the focus, which may be because its bidder has gone.
        for bidder in market.bidders[self._index : self._index + 1]:
            percent = key == "factor" and text.endswith("%")
            amount = parse_money(text[:-1]) / 100 if percent else parse_money(text) if text else None
            entry: dict[str, Any] = {key: amount}
            changed = replace(bidder, strategy=replace(bidder.strategy, **entry))
            bidders = put(market.bidders, self._index, changed)
            self._bench.document.edit(f"change {key} of {bidder.name}", replace(market, bidders=bidders))

    def _share(self) -> None:
        market = self._bench.market
        strategy = market.bidders[self._index].strategy
        bidders = tuple(one if one.seller else replace(one, strategy=strategy) for one in market.bidders)
        self._bench.document.edit("give all one strategy", replace(market, bidders=bidders))
        own = (one for one in market.bidders if not (one.seller or one.strategy.sincere))
        if names := [one.name for one in own if one.strategy != strategy]:
            self._bench.notified.emit(
                f"Replaced the strategy and budget of {listed(names, 3)}. Undo restores them."
            )


def _meaning(market: Market, strategy: Strategy) -> str:
    truth = "cost" if market.lowest_wins else "value"
    if strategy.sincere:
        return f"It bids its true {truth}s."
    factor = f"{show_money(strategy.factor)} × " * (strategy.factor != 1)
    sign = "+" if market.lowest_wins else "−"
    deduction = f" {sign} {show_money(strategy.deduction)} a unit" * bool(strategy.deduction)
    budget = "" if strategy.budget is None else f", up to {show_money(strategy.budget)}"
    least = f", but it shades no bid below {show_money(strategy.least)}" * bool(strategy.least)
    return f"Below are its true {truth}s. It bids {factor}{truth}{deduction}{budget}{least}."
