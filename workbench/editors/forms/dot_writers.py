"""Dialogs that write dot bids: those for a minimum quantity, and random ones."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from solvers.errors import InputError
from solvers.market import Market
from solvers.market.dot_lists.generator import random_dots
from solvers.market.dot_lists.minimum import Want, at_least
from solvers.market.languages import Dots
from solvers.market.languages.dots.generator import generator_fault
from solvers.money import ZERO, format_money, parse_money, parse_whole
from solvers.outcome import Cell, Table
from workbench.editors.rows import at_cell, money, whole
from workbench.widgets.layouts import Part, column, row
from workbench.widgets.sheet import Changes, Column, Sheet, SheetModel, TableSheet
from workbench.widgets.text import Label, button, sentence, tip

_Number = TypeVar("_Number")
_MOST_BIDS = 1_000_000


class BidWriter(QDialog):
    """Says as the user types what is wrong, and can be accepted only when nothing is."""

    def __init__(self, parent: QWidget, market: Market) -> None:
        super().__init__(parent)
        self._market = market
        self._form = QFormLayout()
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.refusal = Label(role="bad", wrap=True)
        self._add = button("Add bids", self.accept, "primary")
        self._add.setDefault(True)

    def bids(self) -> Dots:
        raise NotImplementedError

    def _verify(self) -> None:
        """Raise `InputError` unless `bids` would succeed."""
        raise NotImplementedError

    def _field(self, title: str, number: Fraction | int, hint: str) -> QLineEdit:
        entry = QLineEdit(format_money(number), alignment=Qt.AlignmentFlag.AlignRight)
        entry.setAccessibleName(title)
        entry.setToolTip(tip(hint))
        entry.textChanged.connect(self._review)
        self._form.addRow(title, entry)
        return entry

    def _arrange(self, title: str, purpose: str, *parts: Part) -> None:
        self.setWindowTitle(title)
        buttons = row(None, button("Cancel", self.reject), self._add)
        self.setLayout(
            column(Label(purpose, wrap=True), *parts, self.refusal, buttons, margin=16, spacing=10)
        )
        self.setMinimumWidth(440)
        self._review()

    def _review(self) -> None:
        try:
            self._verify()
            self.refusal.clear()
        except InputError as error:
            self.refusal.setText(sentence(str(error)))
        self._add.setEnabled(not self.refusal.text())


def _read(entry: QLineEdit, parse: Callable[[str], _Number]) -> _Number:
    try:
        return parse(entry.text())
    except InputError as error:
        raise InputError(f"{entry.accessibleName()}: {error}") from None


class _Wants(SheetModel):
    def __init__(self, wants: list[Want]) -> None:
        super().__init__()
        self.wants = wants
        self.reload()

    def columns(self) -> Sequence[Column]:
        return (
            Column("Good"),
            Column("Units", True, True, "How many it wants at an ordinary price; 0 if this good will not do"),
            Column("At up to", True, True, "The ordinary price for each unit"),
        )

    def count(self) -> int:
        return len(self.wants)

    def cell(self, row: int, column: int) -> Cell:
        return self.wants[row][column]

    def faint(self, row: int, column: int) -> bool:
        return not self.wants[row].units

    def write(self, changes: Changes) -> None:
        wants = list(self.wants)
        for (at, column_at), text in changes.items():
            with at_cell(self, changes, at, column_at):
                want = wants[at]
                wants[at] = (
                    want._replace(units=whole(text)) if column_at == 1 else want._replace(value=money(text))
                )
        self.wants = wants


class MinimumWriter(BidWriter):
    def __init__(self, parent: QWidget, market: Market, present: Dots) -> None:
        super().__init__(parent, market)
        highest = present.table(market.names, present.scale).max(axis=0, initial=0).tolist()
        wants = [
            Want(good.name, max(1, good.supply // 2), Fraction(ticks, present.scale) or good.cost.first + 1)
            for good, ticks in zip(market.goods, highest, strict=True)
        ]
        wants[2:] = [Want(want.good, 0, ZERO) for want in wants[2:]]
        self._wants = _Wants(wants)
        self._wants.reloaded.connect(self._review)
        self.sheet = Sheet(self._wants, "Ordinary bids", most_rows=5)
        self.preview = TableSheet("The bids to add", most_rows=5)
        least = max(1, min(want.units for want in wants[:2]) // 2)
        self._minimum = self._field("At least", least, "The units that it must have, of any of these goods")
        top = 3 * max(want.value for want in wants)
        self._highest = self._field("Highest bid allowed", top, "What stands for “whatever the price”")
        self._arrange(
            "Bid for a minimum quantity",
            "For a bidder who must not leave empty-handed. If prices are too high for all its ordinary bids, "
            "it still buys the minimum, of whichever good is the least overpriced.",
            Label("Ordinary bids", "heading"),
            self.sheet,
            self._form,
            Label("The bids to add", "heading"),
            self.preview,
            None,
        )
        self.sheet.go_to(0, 1)

    def bids(self) -> Dots:
        wants = [want for want in self._wants.wants if want.units]
        return at_least(_read(self._minimum, parse_whole), wants, _read(self._highest, parse_money))

    def _verify(self) -> None:
        self.preview.setEnabled(False)
        bids = self.bids()
        purposes = [*["Ordinary bid"] * (bids.count - 2), "Buys the minimum", "Cancels it if one wins"]
        rows = tuple(
            (purpose, bid.weight, *(bid.values.get(good) for good in bids.goods))
            for bid, purpose in zip(map(bids.bid, range(bids.count)), purposes, strict=True)
        )
        self.preview.show_table(Table("", ("Purpose", "Units", *bids.goods), rows), self._market)
        self.preview.setEnabled(True)


class RandomWriter(BidWriter):
    def __init__(self, parent: QWidget, market: Market, present: Dots) -> None:
        super().__init__(parent, market)
        seed = present.count + len(market.bidders)
        self._entries = [
            self._field("Positive bids", 20, "Three of them go with each negative bid"),
            self._field(
                "Negative bids", 2 if len(market.goods) > 1 else 0, "Each cancels part of three others"
            ),
            self._field("Highest value", 100, "Values are whole numbers from 0 to this"),
            self._field("Largest quantity", 10, "Quantities are from 1 to this"),
            self._field("Seed", seed, "The same seed gives the same bids"),
        ]
        self._present = present.count
        self._arrange(
            "Add random bids",
            "Each negative bid comes with three positive ones that it partly cancels, so the list is valid.",
            self._form,
            None,
        )
        self._entries[0].selectAll()

    def _numbers(self) -> list[int]:
        return [_read(entry, parse_whole) for entry in self._entries]

    def bids(self) -> Dots:
        *sizes, seed = self._numbers()
        return random_dots(np.random.default_rng(seed), self._market.names, *sizes)

    def _verify(self) -> None:
        positive, negative, top, most_weight, seed = self._numbers()
        if fault := generator_fault(len(self._market.goods), positive, negative, top, most_weight):
            raise InputError(fault)
        if seed < 0:
            raise InputError("the seed cannot be negative")
        if not positive:
            raise InputError("ask for at least one bid")
        if self._present + positive + negative > _MOST_BIDS:
            raise InputError(f"that would give the bidder more than {_MOST_BIDS:,} bids")
