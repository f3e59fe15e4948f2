"""Caps on what one bidder may win, with whom each binds and what they hold already."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from solvers.errors import InputError
from solvers.market import Bidder, Bundle, Cap, Market
from solvers.market.edits import numbered, unused
from solvers.market.problem import Path
from solvers.market.tuples import put
from solvers.mechanisms.features import FEATURES
from solvers.mechanisms.wording import listed
from solvers.money import format_money, parse_money, parse_quantity, show_money
from solvers.outcome import Cell
from workbench.editors.bundle_entry import goods_cell, goods_column, typed_goods
from workbench.editors.rows import NamedRows, at_cell, start_afresh
from workbench.state.bench import Bench
from workbench.widgets.actions import action, tool_button
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import TICKED, Changes, Column, Sheet, SheetModel
from workbench.widgets.text import Label, capitalised, with_article

_WEIGHTS = "What counts towards it. Weights may differ, as in 10 × 700 MHz + 20 × 3.6 GHz"
_EACH = "each"


class _Caps(NamedRows[Cap]):
    kind, noun, new_row = "caps", "cap", "New…"
    typed_first = "limit"

    def offered(self) -> Mapping[str, Column]:
        market = self.bench.market
        plain = len(market.goods) < 2 and all(cap.weights == Bundle.of(*market.names) for cap in self.rows)
        return {
            "name": Column("Cap", editable=True),
            **({} if plain else {"weights": goods_column(self.bench, "On", _WEIGHTS, counted=True)}),
            "limit": Column(
                "At most", True, True, f"A quantity, or a share of the {market.words.supply}: 35%"
            ),
        }

    def cell(self, row: int, column: int) -> Cell:
        cap, key = self.rows[row], self.keys[column]
        if key == "weights":
            return goods_cell(self.bench.market, cap.weights)
        if key == "name":
            return cap.name
        return cap.limit if cap.share is None else f"{format_money(100 * cap.share)}%"

    def path(self, row: int, column: int) -> Path:
        key = self.keys[column]
        return "caps", row, "share" if key == "limit" and self.rows[row].share is not None else key

    def named(self, name: str) -> Cap:
        """It binds nobody until its limit is lowered."""
        return Cap(name, Bundle.of(*self.bench.market.names), share=parse_money(1))

    def entered(self, record: Cap, key: str, text: str) -> Cap:
        if key == "weights":
            return replace(record, weights=typed_goods(self.bench.market, text))
        if not text:
            raise InputError("a cap needs a limit, such as 500 or 35%; Ctrl+Delete removes the cap")
        if text.endswith("%"):
            return replace(record, limit=None, share=parse_money(text[:-1]) / 100)
        return replace(record, limit=parse_money(text), share=None)

    def written(self, changes: Changes) -> tuple[str, list[Cap]]:
        """A cap that is put on "each" becomes one for each good."""
        goods = self.bench.market.order
        each = {
            (at, column_at): ""
            for (at, column_at), text in changes.items()
            if self.keys[column_at] == "weights" and text.casefold() == _EACH and text not in goods
        }
        step, caps = super().written({**changes, **each})
        for at, _ in sorted(each, reverse=True):
            cap = caps.pop(at)
            for offset, good in enumerate(goods):
                stem = f"{cap.name} ({good})"
                name = unused(chain([stem], numbered(stem, 2)), (one.name for one in caps))
                caps.insert(at + offset, replace(cap, name=name, weights=Bundle.of(good)))
        return step, caps


class _Holdings(SheetModel):
    """One cap's bidders."""

    bench: Bench
    at = 0
    cap: Cap | None = None
    names: Sequence[str] = ()

    def show_cap(self, at: int, cap: Cap, bidders: Sequence[Bidder]) -> None:
        # A file may name a bidder that the market lacks, and that row must be there to be cleared.
        buyers = (bidder.name for bidder in bidders if not bidder.seller)
        self.at, self.cap = at, cap
        self.names = tuple(dict.fromkeys((*buyers, *(cap.bidders or ()), *cap.held)))
        self.reload()

    def columns(self) -> Sequence[Column]:
        return (
            Column(capitalised(self.bench.market.words.bidder)),
            Column(
                "Bound", editable=True, ticks=True, tip="For a set-aside, tick only those who are kept out"
            ),
            Column("Holds", True, True, "What it has already, which counts towards the limit"),
            Column("May win", True, tip="What the cap leaves it"),
        )

    def count(self) -> int:
        return len(self.names)

    def cell(self, row: int, column: int) -> Cell:
        name, cap = self.names[row], self.cap
        assert cap
        room = cap.room(name, self.bench.market.supplies) if cap.covers(name) else "any"
        return (name, TICKED * cap.covers(name), cap.held[name] or None, room)[column]

    def faint(self, row: int, column: int) -> bool:
        return column == 3

    def path(self, row: int, column: int) -> Path | None:
        return ("caps", self.at, "held", self.names[row]) if column == 2 else None

    def write(self, changes: Changes) -> None:
        market, cap = self.bench.market, self.cap
        if not cap or market.caps[self.at : self.at + 1] != (cap,):
            return
        bound, held = {name: cap.covers(name) for name in self.names}, dict(cap.held)
        for (at, column_at), text in changes.items():
            with at_cell(self, changes, at, column_at):
                if column_at == 2:
                    held[self.names[at]] = parse_quantity(text or "0")
                elif text.casefold() in (TICKED, "no", ""):
                    bound[self.names[at]] = text.casefold() == TICKED
                else:
                    raise InputError(f"'{text}' is neither {TICKED} nor no")
        bidders = cap.bidders
        if bound != {name: cap.covers(name) for name in self.names}:
            bidders = None if all(bound.values()) else tuple(filter(bound.__getitem__, self.names))
        caps = put(market.caps, self.at, replace(cap, bidders=bidders, held=Bundle(held)))
        self.bench.document.edit(f"edit cap {cap.name}", replace(market, caps=caps))


def _meaning(market: Market, cap: Cap) -> str:
    most, words = cap.most(market.supplies), market.words
    limit, hint = market.units.show_quantity(most), ""
    if set(cap.weights.values()) != {1}:
        limit = f"{show_money(most)}, by these weights"
    elif len(cap.weights) < len(market.goods):
        limit += f" of {listed(list(cap.weights), 3)}" + " together" * (len(cap.weights) > 1)
    elif market.goods[1:]:
        limit, hint = f"{limit} in all", f" To cap each {words.good} separately, type '{_EACH}' under On."
    if FEATURES["noncompetitive"].present(market):
        limit += ", besides any non-competitive bids"
    who = f"{'no' if cap.bidders is None else 'no ticked'} {words.bidder}"
    return f"{cap.name}: {who} may {'hold' if cap.held else 'win'} more than {limit}.{hint}"


class CapsForm(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._index = bench, 0
        self._caps, self._holdings = _Caps(bench), _Holdings(bench)
        self.sheet = Sheet(self._caps, "Caps", wrap=True, most_rows=5)
        self.sheet.rows_picked.connect(self._pick)
        self.holdings = Sheet(self._holdings, "Holdings", most_rows=12)
        self.add = action(self, "Add cap", self._caps.add, "plus")
        self._remove = action(self, "Remove cap", self._remove_chosen, "delete-outline")
        self.meaning = Label(role="muted", wrap=True)
        tools = row(Label("Caps", "heading"), None, tool_button(self.add, labelled=True), spacing=2)
        tools.addWidget(tool_button(self._remove))
        self.setLayout(column(tools, self.sheet, self.meaning, self.holdings, spacing=4))

    def menu_actions(self) -> list[QAction]:
        self._enable()
        return [self.add, self._remove]

    def show_caps(self) -> None:
        market = self._bench.market
        self._caps.show_rows(market.caps)
        self._index = max(0, min(self._index, len(market.caps) - 1))
        self.sheet.setVisible(bool(market.caps))
        self._enable()
        self.holdings.setVisible(bool(market.caps and market.bidders) and "held" in self._bench.parts)
        if not market.caps:
            words = market.words
            none = f"None: one {words.bidder} may win everything."
            self.meaning.setText(none if market.goods else f"Add {with_article(words.good)} first.")
            return
        cap = market.caps[self._index]
        self._holdings.show_cap(self._index, cap, market.bidders)
        self.meaning.setText(_meaning(market, cap))

    def go_to(self, path: Path) -> None:
        match path:
            case ("caps", int(index), *rest) if index < self._caps.size:
                self._pick((index,))
                if rest and rest[0] in ("held", "bidders") and self.holdings.isVisible():
                    names = self._holdings.names
                    self.holdings.go_to(
                        names.index(rest[-1]) if rest[-1] in names else 0, 1 + ("held" in rest)
                    )
                else:
                    key = "limit" if "share" in rest else rest[0] if rest else ""
                    self.sheet.go_to(index, self._caps.column_of(key))
            case _:
                self.sheet.go_to(self._caps.size)

    def _enable(self) -> None:
        self.add.setEnabled(bool(self._bench.market.goods))
        self._remove.setEnabled(self.isVisible() and bool(self._bench.market.caps))

    def _pick(self, rows: Sequence[int]) -> None:
        if len(rows) == 1 and rows[0] != self._index:
            self._index = rows[0]
            start_afresh(self.holdings)
            self.show_caps()

    def _remove_chosen(self) -> None:
        self._caps.remove(self.sheet.selected_rows() or [self._index])
