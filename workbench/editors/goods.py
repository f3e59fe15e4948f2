"""The goods on sale: their supply, reserves, costs and points, and the limit on the total sold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtGui import QAction

from solvers.market import Bundle, Market, edits
from solvers.market.notation import heading
from solvers.market.problem import Path
from solvers.market.tuples import put
from solvers.money import parse_money, parse_quantity
from solvers.outcome import Cell
from workbench.editors.controls import import_button, separator
from workbench.editors.curves import CURVES, CurvesPage, curve_cell, curve_column, edit_supplies, typed_curve
from workbench.editors.fields import AmountField
from workbench.editors.rows import KeyedModel, at_cell, quantity, step_name
from workbench.state.bench import Bench
from workbench.widgets.actions import action, tool_button
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.sheet import Changes, Column
from workbench.widgets.text import capitalised, with_article


class _Goods(KeyedModel):
    new_row = "New…"

    def offered(self) -> Mapping[str, Column]:
        market = self.bench.market
        words, good = market.words, market.words.good
        supply = capitalised(words.supply.split()[0])
        return {
            "name": Column(capitalised(good), editable=True, tip="A new name reaches every bid and rule"),
            "supply": Column(heading(supply, market.units.quantity), True, True, f"The {words.supply}"),
            **{key: curve_column(market, "goods", key) for key in CURVES},
            "points": Column("Points", True, True, "What each unit counts against a bidder's eligibility"),
            "opening": Column(
                "Opening", True, True, f"The first round's price; blank for the {words.reserve}"
            ),
            "step": Column(
                "Step %", True, True, "How fast its price rises; blank for the auction's own step"
            ),
        }

    def count(self) -> int:
        return len(self.bench.market.goods)

    def cell(self, row: int, column: int) -> Cell:
        key = self.keys[column]
        value: Any = getattr(self.bench.market.goods[row], key)
        return curve_cell(value) if key in CURVES else value

    def path(self, row: int, column: int) -> Path:
        return "goods", row, self.keys[column]

    def write(self, changes: Changes) -> None:
        market, before = self.bench.market, self.count()
        for (index, at), text in sorted(changes.items()):
            with at_cell(self, changes, index, at):
                while index >= len(market.goods):
                    market = _with_new_good(market, changes.get((len(market.goods), 0), ""))
                if index < before or text:
                    market = self._edited(market, index, self.keys[at], text)
                if self.keys[at] in CURVES and (typed := changes.get((index, 1))):
                    # Steps pasted beside a supply that they contradict are a problem to show, not to hide.
                    good = replace(market.goods[index], supply=quantity(self.bench, typed))
                    market = replace(market, goods=put(market.goods, index, good))
        if added := len(market.goods) - before:
            step = step_name("add", market.words.good, added)
        elif len(changes) == 1:
            step = f"change {self.keys[at]} of {self.bench.market.names[index]}"
        else:
            step = f"edit {market.words.good}s"
        edit_supplies(self.bench, step, market)

    def _edited(self, market: Market, index: int, key: str, text: str) -> Market:
        good = market.goods[index]
        if key == "name":
            return edits.rename_good(market, index, text)
        if key in CURVES:
            return edits.with_cost(market, ("goods", index, key), typed_curve(key, text))
        if key == "supply":
            good = edits.with_supply(good, quantity(self.bench, text))
        elif key == "points":
            good = replace(good, points=parse_quantity(text or "1"))
        else:
            price: dict[str, Any] = {
                key: parse_money(text.removesuffix("%" * (key == "step"))) if text else None
            }
            good = replace(good, **price)
        return replace(market, goods=put(market.goods, index, good))

    def remove(self, rows: Sequence[int]) -> None:
        market = self.bench.market
        what = market.names[rows[0]] if len(rows) == 1 else f"{len(rows):,} {market.words.good}s"
        for index in sorted(rows, reverse=True):
            market = edits.remove_good(market, index)
        others = replace(market, goods=self.bench.market.goods) != self.bench.market
        self.bench.document.edit(f"remove {what}", market)
        if others:
            self.bench.notified.emit(
                f"Removed {what}, with the bids and rules concerned. Undo restores them."
            )


def _with_new_good(market: Market, name: str = "") -> Market:
    """A cap or a group that reads "all" takes it in."""
    grown, everything = edits.add_good(market, name), Bundle.of(*market.names)
    if len(everything) < 2:
        return grown
    weights = Bundle.of(*grown.names)
    caps = (replace(cap, weights=weights) if cap.weights == everything else cap for cap in market.caps)
    groups = (
        replace(group, goods=grown.names) if Bundle.of(*group.goods) == everything else group
        for group in market.groups
    )
    return replace(grown, caps=tuple(caps), groups=tuple(groups))


class GoodsPage(CurvesPage):
    kind = "goods"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, _Goods(bench), "Goods", import_button(bench))
        self._package: Bundle | None = None
        self.add = action(self, "Add good", self._add, "plus", keys="Ctrl+G")
        self._remove = action(self, "Remove good", self._remove_chosen, "delete-outline")
        self._up = action(self, "Move good up", lambda: self._move(-1), "arrow-up")
        self._down = action(self, "Move good down", lambda: self._move(1), "arrow-down")
        self._end = separator(self)
        self.sheet.extra_actions = [self._up, self._down]
        self.capacity = AmountField(
            bench, "Most units sold in all", self._write_capacity, blank="no limit", hint="The capacity K"
        )
        buttons = map(tool_button, (self._up, self._down, self._remove))
        tools = row(tool_button(self.add, labelled=True), None, *buttons, spacing=2)
        self.lay_out(boxed(column(tools, (self.sheet, 1), self.capacity, spacing=4)), self.capacity.entry)

    def menu_actions(self) -> list[QAction]:
        self._enable()
        return [self.add, self._remove, self._up, self._down, self._end]

    def refresh(self) -> None:
        market, package = self.bench.market, self.bench.selection.picked.package
        self.capacity.setVisible("capacity" in self.bench.parts)
        self.capacity.show_number(("capacity",), market.capacity)
        self.sheet.model.reload()
        if package != self._package:
            self._package = package
            if package and package.size == 1 and (name := next(iter(package))) in market.order:
                self.index = market.order[name]
                self.sheet.select_rows([self.index])
        self.show_curve()
        self._enable()

    def go_to(self, path: Path) -> None:
        if path == ("capacity",):
            self.capacity.setFocus()
        else:
            super().go_to(path)

    def show_nothing(self) -> None:
        words = self.bench.market.words
        message = f"Type a name and the {words.supply}, or start from a spreadsheet of bids."
        self.detail.show_empty(
            f"No {words.good}s yet", message, (f"Add {with_article(words.good)}", self._add)
        )

    def pick(self, rows: Sequence[int]) -> None:
        super().pick(rows)
        if len(rows) == 1:
            self._package = Bundle.of(self.bench.market.names[rows[0]])
            self._enable()
            self.bench.selection.pick(package=self._package)

    def _enable(self) -> None:
        """Only a good that can be seen is removed or moved."""
        count, good = len(self.bench.market.goods) if self.isVisible() else 0, self.bench.market.words.good
        self.add.setText(f"Add {good}")
        for command, text, possible in (
            (self._remove, f"Remove {good}", self.index < count),
            (self._up, f"Move {good} up", 0 < self.index < count),
            (self._down, f"Move {good} down", self.index < count - 1),
        ):
            command.setText(text)
            command.setEnabled(possible)

    def _add(self) -> None:
        market = _with_new_good(self.bench.market)
        self.bench.document.edit(f"add {market.words.good}", market)
        self.bench.place_requested.emit(("goods", len(market.goods) - 1, "name"))

    def _remove_chosen(self) -> None:
        self.sheet.model.remove(self.sheet.selected_rows() or [self.index])

    def _move(self, by: int) -> None:
        goods, index = list(self.bench.market.goods), self.index
        goods.insert(index + by, good := goods.pop(index))
        self.bench.document.edit(f"move {good.name}", replace(self.bench.market, goods=tuple(goods)))
        self.go_to(("goods", index + by))

    def _write_capacity(self, text: str) -> None:
        capacity = quantity(self.bench, text) if text else None
        self.bench.document.edit("change capacity", replace(self.bench.market, capacity=capacity))

    def _forget(self) -> None:
        super()._forget()
        self._package = None
