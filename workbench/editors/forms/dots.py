"""The form for product-mix bids."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
from PySide6.QtGui import QAction

from solvers.errors import InputError
from solvers.market import Market
from solvers.market.languages import Dots
from solvers.market.languages.dots import Dot
from solvers.market.notation import heading
from solvers.market.problem import Path
from solvers.mechanisms.wording import counted, listed
from solvers.money import parse_money
from solvers.outcome import Cell, Outcome
from workbench.editors.forms.base import BidderForm
from workbench.editors.forms.dot_writers import MinimumWriter, RandomWriter
from workbench.editors.rows import at_cell, quantity, quantity_title, step_name
from workbench.state.bench import Bench
from workbench.widgets.actions import action, tool_button
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import Changes, Column, Sheet, SheetModel
from workbench.widgets.text import Label, capitalised, sentence, set_role, tip
from workbench.widgets.theme import colours

_NONCOMPETITIVE = "NC"
_UNITS = "How much the bid is for (its weight). A negative quantity cancels part of other bids"
_TAKES = "What the bid takes at the result's prices. A tied bid may get some of each, or only a part"


class _Bids(SheetModel):
    """The quantity, a price for each good, the reference, and what the bid gets. Read from the arrays."""

    new_row = "Add"
    bench: Bench

    def __init__(self, form: BidderForm[Dots]) -> None:
        super().__init__(form.bench)
        self._form = form
        self.goods: tuple[str, ...] = ()
        self._referenced = self._by_prices = False
        self._prices: dict[str, Fraction] = {}
        self._allotments: Sequence[Mapping[str, Any]] = ()
        self._bid: Callable[[int], Dot] = form.bids.bid

    def show(self, outcome: Outcome | None) -> None:
        bids, market = self._form.bids, self.bench.market
        # A file may bid on a good that the market lacks, and those values must be there to be cleared.
        strays = (good for good in bids.goods if good not in market.order and bids.named([good]).any())
        self.goods = tuple(dict.fromkeys((*market.names, *strays, *filter(None, bids.noncompetitive))))
        self._referenced, self._bid = "reference" in self.bench.parts, lru_cache(256)(bids.bid)
        sincere = market.bidders[self._form.index].strategy.sincere
        self._by_prices = sincere and not (
            market.sale or market.lowest_wins or market.caps or bids.noncompetitive
        )
        prices = outcome.prices if outcome and self._by_prices else ()
        by_item = len(prices) == len(market.goods) and all(bundle.size == 1 for bundle, _ in prices)
        self._prices = {good: price for bundle, price in prices for good in bundle} if by_item else {}
        self._allotments = (
            () if self._by_prices or not outcome else _allotments(market, outcome, self._form.index)
        )
        self.reload()

    def columns(self) -> Sequence[Column]:
        market = self.bench.market
        word = market.words.price
        # A table that names no good calls it Units, which would head the prices as it does the quantities.
        unnamed = len(self.goods) == 1 and (market.sale or self.goods[0] == quantity_title(market))
        alone = heading(capitalised(word), market.units.price) if unnamed else ""
        worst = "least" if market.lowest_wins else "most"
        hint = f"A blank is no bid, and 0 is one. Type {_NONCOMPETITIVE} for a non-competitive bid"
        return (
            Column(quantity_title(market, unit=len(self.goods) < 3), True, True, _UNITS),
            *(
                Column(
                    alone or good,
                    True,
                    True,
                    f"The {worst} that it accepts as the {word} of {good}. {hint}",
                    show=self._price,
                )
                for good in self.goods
            ),
            *[Column("Reference", editable=True, tip="It is carried into every result")] * self._referenced,
            Column("Takes", tip=_TAKES) if self._by_prices else Column("Allotted", True),
        )

    def count(self) -> int:
        return self._form.bids.count

    def hint_column(self) -> int:
        return 0

    def _good(self, column: int) -> str | None:
        return self.goods[column - 1] if 0 < column <= len(self.goods) else None

    def _is_result(self, column: int) -> bool:
        return column > len(self.goods) + self._referenced

    def cell(self, row: int, column: int) -> Cell:
        if self._is_result(column):
            if self._allotments:
                return sum(self._allotments[row]["allotted"].values())
            choices = self._choices(row)
            return "tied" if len(choices) > 1 else (choices[0] or "–") if choices else None
        if (good := self._good(column)) is None:
            bids = self._form.bids
            return "".join(bids.references[row : row + 1]) if column else bids.quantity(row)
        bid = self._bid(row)
        return _NONCOMPETITIVE if bid.noncompetitive == good else bid.values.get(good)

    def _price(self, price: Cell) -> str | None:
        return (
            self.bench.market.notation.show_price(price, unit=False) if isinstance(price, Fraction) else None
        )

    def _choices(self, row: int) -> list[str | None]:
        return self._form.bids.choices(row, self._prices) if self._prices else []

    def faint(self, row: int, column: int) -> bool:
        return self._is_result(column)

    def hint(self, row: int, column: int) -> str:
        if not self._is_result(column):
            return "Non-competitive: filled first" if self.cell(row, column) == _NONCOMPETITIVE else ""
        if self._allotments:
            return capitalised(self._allotments[row]["reason"])
        names = [good or "nothing" for good in self._choices(row)]
        if len(names) != 1:
            return f"Tied between {listed(names)} at these prices" if names else ""
        return f"{'Cancels' if self._form.bids.weights[row] < 0 else 'Takes'} {names[0]} at these prices"

    def path(self, row: int, column: int) -> Path | None:
        if (good := self._good(column)) is None:
            return None if column else self._form.place("bids", row, "weight")
        key = ("noncompetitive",) if self._bid(row).noncompetitive == good else ("values", good)
        return self._form.place("bids", row, *key)

    def ranked(self, column: int) -> list[int]:
        bids, good = self._form.bids, self._good(column)
        if self._is_result(column) and self._by_prices:
            keys = bids.first_choices(self._prices)
        elif column and not good:
            return super().ranked(column)
        else:
            keys = bids.table([good], bids.scale)[:, 0] if good else bids.weights
        order: list[int] = np.argsort(keys, kind="stable").tolist()
        return order

    def write(self, changes: Changes) -> None:
        values: dict[tuple[int, str], Fraction | None] = {}
        weights, references, noncompetitive = {}, {}, {}
        bids, units, places = self._form.bids, cache(partial(quantity, self.bench)), {0}

        @cache
        def amount(text: str) -> Fraction:
            # A spreadsheet copies a yield with its sign.
            digits = text.removesuffix("%" * (self.bench.market.units.price == "%")).strip()
            places.add(len(part) if (part := digits.partition(".")[2]).isdigit() else 0)
            return parse_money(digits)

        for (at, column_at), text in changes.items():
            try:
                if good := self._good(column_at):
                    is_price = text.upper() != _NONCOMPETITIVE
                    values[at, good] = amount(text) if text and is_price else None
                    if not is_price:
                        noncompetitive[at] = good
                    elif bids.noncompetitive[at : at + 1] == (good,):
                        noncompetitive.setdefault(at, "")
                elif column_at:
                    references[at] = text
                else:
                    weights[at] = units(text)
            except InputError:
                # Only now, since a paste may have a million cells.
                with at_cell(self, changes, at, column_at):
                    raise
        rows = {at for at, _ in changes}
        step = step_name("add" if min(rows) >= bids.count else "edit", "bid", len(rows))
        edited = bids.edited(values, weights, references=references, noncompetitive=noncompetitive)
        self._form.change(step, edited, decimals=max(places) if self.bench.market.sale else 0)

    def remove(self, rows: Sequence[int]) -> None:
        bids = self._form.bids
        self._form.bench.selection.pick(bids=())
        self._form.change(
            step_name("remove", "bid", len(rows)), bids.taking(np.delete(np.arange(bids.count), rows))
        )


class DotsForm(BidderForm[Dots]):
    language = Dots

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._model = _Bids(self)
        self._picked: tuple[int, ...] = ()
        self.sheet = Sheet(self._model, "Product-mix bids", numbered=True)
        self.sheet.rows_picked.connect(self._pick)
        self.meaning = Label(role="muted", wrap=True)
        # The table should not jump under the user's hands when a shorter message takes this one's place.
        self.meaning.setMinimumHeight(2 * self.meaning.fontMetrics().lineSpacing())
        self._commands = [
            action(self, "Add bid", lambda: self.sheet.go_to(self._model.size, edit=True), "plus"),
            action(
                self, "Bid for a minimum quantity…", lambda: self._ask(MinimumWriter), "arrow-collapse-down"
            ),
            action(self, "Add random bids…", lambda: self._ask(RandomWriter), "dice-multiple-outline"),
        ]
        self._commands[1].setIconText("At least…")
        self._commands[1].setToolTip("Write the bids for “at least this much, whatever the price”")
        self._commands[2].setIconText("Random…")
        self._commands[2].setToolTip("Add random bids, negative ones included, that are always valid")
        self.sheet.extra_actions = self._commands
        self._tools = [tool_button(command, labelled=True) for command in self._commands]
        self.setLayout(column(self.meaning, (self.sheet, 1), row(*self._tools, None, spacing=2), spacing=4))

    def menu_actions(self) -> list[QAction]:
        return self._commands

    def watched(self) -> tuple[object, ...]:
        bench, solving = self.bench, self.bench.solving
        return (
            bench.market,
            solving.outcome,
            solving.problems,
            bench.selection.picked,
            bench.parts.shown,
            colours(),
        )

    def show_bids(self) -> None:
        self._model.show(self.bench.outcome)
        picked = self.bench.selection.picked
        rows = picked.bids if picked.bidder == self.index else ()
        if rows is not self._picked:
            self._picked = rows
            self.sheet.select_rows(rows)
        if problem := self.problem_at("bids"):
            bid = problem.path[3:4]
            text = sentence(f"bid {int(bid[0]) + 1:,}: {problem.cause}" if bid else problem.cause)
            self.meaning.setText(text.partition(". ")[0].rstrip(".") + ".")
            self.meaning.setToolTip(tip(text))
            set_role(self.meaning, "bad" if problem.blocking else "warning")
        else:
            self.meaning.setText(_summary(self.bench.market, self.bids))
            self.meaning.setToolTip("")
            set_role(self.meaning, "muted")
        for command, tool in zip(self._commands[1:], self._tools[1:], strict=True):
            command.setEnabled(bool(self.bench.market.goods) and not self.bench.market.lowest_wins)
            tool.setVisible("language" in self.bench.parts)

    def go_to(self, path: Path) -> None:
        match path:
            case ["bids", int(at), "values", str(good)] if good in self._model.goods:
                self.sheet.go_to(at, self._model.goods.index(good) + 1)
            case ["bids", int(at), "noncompetitive"] if any(self.bids.noncompetitive[at : at + 1]):
                self.sheet.go_to(at, self._model.goods.index(self.bids.noncompetitive[at]) + 1)
            case ["bids", int(at), *_]:
                self.sheet.go_to(at)
            case _:
                self.sheet.go_to(0)

    def _pick(self, rows: tuple[int, ...]) -> None:
        self._picked = rows
        self.bench.selection.pick(bidder=self.index, bids=rows)

    def _ask(self, kind: type[MinimumWriter | RandomWriter]) -> None:
        writer = kind(self, self.bench.market, self.bids)
        if writer.exec():
            new, first = writer.bids(), self.bids.count
            self.change(step_name("add", "bid", new.count), self.bids.spliced(first, first, new))
            self.refresh()
            self.sheet.go_to(first)
        writer.deleteLater()


def _allotments(market: Market, outcome: Outcome, index: int) -> Sequence[Mapping[str, Any]]:
    """What the result says of each of this bidder's bids, if it speaks of every bid."""
    counts, entries = (
        [bidder.valuation.count or 0 for bidder in market.bidders],
        outcome.details.get("bids", ()),
    )
    first = sum(counts[:index])
    whole = len(entries) == sum(counts) and entries and "allotted" in entries[0]
    return entries[first : first + counts[index]] if whole else ()


def _summary(market: Market, bids: Dots) -> str:
    total = Fraction(sum(bids.weights.tolist()), bids.weight_scale)
    size = market.units.show_quantity(total) + (" unit" + "s" * (total != 1)) * (not market.units.quantity)
    opening = f"{counted(bids.count, 'bid')} for up to {size}. " if bids.count else ""
    words = market.words
    if len(market.goods) == 1 and market.sale:
        return f"{opening}For a non-competitive bid, type {_NONCOMPETITIVE} as the {words.price}."
    unit = f"{capitalised(words.price)}s are in {market.units.price}. " * bool(market.units.price)
    return f"{opening}{unit}Each bid takes the {words.good} where it gains most."
