"""What the goods and the groups share: a table with columns of supply curves, and one curve beneath it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from solvers.market import NOTHING, Cost, Good, Group, Market
from solvers.market.costs import parse_cost, spell_cost
from solvers.market.problem import Path
from solvers.mechanisms.wording import counted, listed
from solvers.money import show_money
from solvers.outcome import Cell
from workbench.editors.controls import ListAndDetail
from workbench.editors.rows import KeyedModel, start_afresh
from workbench.state.bench import Bench
from workbench.widgets.empty import OrEmpty
from workbench.widgets.layouts import boxed, column, tab_after
from workbench.widgets.pane import Pane
from workbench.widgets.sheet import Column, Sheet
from workbench.widgets.text import Label, capitalised

if TYPE_CHECKING:
    from workbench.editors.cost_editor import CostEditor

CURVES = "reserve", "cost"
_LONGEST_STEPS = 14
"""Steps that take more characters are summed up. The table beneath has them all."""
_TYPING = "Type 3 for every unit, 1; 2; 4 for one unit each, or 10 at 1; 5 at 2."


def curve_word(market: Market, kind: object, key: object) -> str:
    """What the "cost" or "reserve" of "goods" or "groups" is called. A group's comes off a ceiling."""
    if key == "cost":
        return "cost"
    return "reduction" if kind == "groups" and market.lowest_wins else market.words.reserve


def curve_meaning(market: Market, kind: str, key: str) -> str:
    words = market.words
    if key == "cost":
        return f"What the {words.seller} gives up by selling. It counts against welfare."
    if kind == "groups":
        effect = "comes off" if market.lowest_wins else "is added to"
        return f"It {effect} each {words.good}'s own. Past the last step, no more is allotted."
    return f"No bid {'above' if market.lowest_wins else 'below'} it is accepted."


def curve_column(market: Market, kind: str, key: str) -> Column:
    title = capitalised(curve_word(market, kind, key))
    return Column(title, True, True, f"{curve_meaning(market, kind, key)} {_TYPING}", show=_in_brief)


def _in_brief(cell: Cell) -> str | None:
    if not isinstance(cell, str) or len(cell) <= _LONGEST_STEPS:
        return None
    curve = parse_cost(cell)
    return f"{cost_range(curve)}, {counted(len(curve.amounts), 'step')}"


def cost_range(curve: Cost, sign: int = 1) -> str:
    """ "5 to 14" from its first step to its last, or "5" if they are equal."""
    amounts = curve.amounts or (curve.flat,)
    return " to ".join(show_money(sign * amount) for amount in dict.fromkeys((amounts[0], amounts[-1])))


def curve_cell(curve: Cost | None) -> Cell:
    return None if curve is None else curve.flat if curve.steps is None else spell_cost(curve)


def typed_curve(key: str, text: str) -> Cost | None:
    return parse_cost(text) if text or key == "cost" else None


def edit_supplies(bench: Bench, step: str, edited: Market, gesture: object = None) -> None:
    """Make the edit, and say so if a smaller supply has cut steps off a good's cost or reserve."""
    cut = [
        f"{curve_word(edited, 'goods', key)} of {new.name}"
        for old, new in zip(bench.market.goods, edited.goods, strict=False)
        for key in CURVES
        if (before := getattr(old, key)) and (after := getattr(new, key)) and after.steps
        if new.supply < old.supply
        and after == before.fitted(new.supply)
        and len(after.steps) < len(before.amounts)
    ]
    bench.document.edit(step, edited, gesture)
    if cut:
        bench.notified.emit(f"Steps past the new supply left the {listed(cut)}. Undo restores them.")


class CurvesPage(Pane):
    kind: str
    """The market's field that it lists."""

    def __init__(self, bench: Bench, model: KeyedModel, name: str, *starts: QWidget) -> None:
        """`starts` are other ways to begin than adding a row."""
        super().__init__(bench)
        self.index, self._key = 0, ""
        """Whose curve is shown, and which."""
        self._model = model
        self.sheet = Sheet(model, name)
        self.sheet.rows_picked.connect(self.pick)
        self.heading, self.meaning = Label(role="heading", wrap=True), Label(role="muted", wrap=True)
        self.costs: CostEditor | None = None
        self._beneath = column(self.heading, self.meaning, spacing=4)
        self.detail = OrEmpty(boxed(self._beneath), *starts)
        self._last_above: QWidget = self.sheet.grid
        bench.document.opened.connect(self._forget)

    def lay_out(self, above: QWidget, last: QWidget) -> None:
        """`above` holds the sheet, and Tab leaves it from `last`."""
        self._last_above = last
        self.setLayout(column(ListAndDetail(self.sheet, above, self.detail), margin=6))

    def show_nothing(self) -> None:
        """Say how to begin."""
        raise NotImplementedError

    def pick(self, rows: Sequence[int]) -> None:
        if len(rows) == 1:
            self.index, key = rows[0], self._model.keys[self.sheet.grid.currentIndex().column()]
            self._key = key if key in CURVES else self._key
            self.show_curve()

    def go_to(self, path: Path) -> None:
        match path:
            case (_, int(index), *rest) if index < self._model.size:
                self.sheet.go_to(index, self._model.column_of(rest[0] if rest else ""))
                self.pick((index,))
                if rest[1:] and rest[0] in CURVES and self.costs:
                    self.costs.go_to(path)
            case _:
                self.sheet.go_to(self._model.size)

    def show_curve(self) -> None:
        market, outcome = self.bench.market, self.bench.outcome
        items: Sequence[Good | Group] = getattr(market, self.kind)
        self.index = max(0, min(self.index, len(items) - 1))
        keys = [key for key in CURVES if key in self._model.keys]
        self.detail.setVisible(bool(keys or not items))
        if not (items and keys):
            self.show_nothing()
            return
        if self.costs is None:
            # Its chart brings in the plotting library, which the start of the window can do without.
            from workbench.editors.cost_editor import CostEditor

            self.costs = CostEditor(self.bench)
            self._beneath.addWidget(self.costs, 1)
            tab_after(self._last_above, self.costs)
        self.detail.show_content()
        item, key = items[self.index], self._key if self._key in keys else keys[0]
        word = f"the {market.words.seller}'s cost" if key == "cost" else curve_word(market, self.kind, key)
        self.heading.setText(capitalised(f"{word} of {item.name}"))
        unset = getattr(item, key) is None and "cost" not in keys
        self.meaning.setText(curve_meaning(market, self.kind, key) + " None is set." * unset)
        self.meaning.setVisible(len(keys) > 1 or key != "cost")
        goods = item.goods if isinstance(item, Group) else (item.name,)
        sold = outcome.sold if outcome else NOTHING
        extent = sum(market.supply[good] for good in goods) if isinstance(item, Group) else item.supply
        self.costs.show_curve(
            (self.kind, self.index, key), item.name, extent, sum(map(sold.__getitem__, goods))
        )

    def _forget(self) -> None:
        self.index, self._key = 0, ""
        start_afresh(self)
