"""The form for matroid values: the best allowed set of goods counts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QAction

from solvers.market import Bundle
from solvers.market.bundle import parse_bundle
from solvers.market.languages.matroid import Graphic, Matroid, MatroidGroup, Partition, Uniform
from solvers.market.problem import Path
from solvers.outcome import Cell
from workbench.editors.bundle_entry import BundleEntry
from workbench.editors.controls import stacked
from workbench.editors.fields import AmountField
from workbench.editors.forms.base import BidderForm, FormRows
from workbench.editors.forms.network import NetworkEditor, edges_of, with_edge
from workbench.editors.forms.values import ValuesModel
from workbench.editors.rows import go_to_place, whole
from workbench.state.bench import Bench
from workbench.widgets.choice import Choice
from workbench.widgets.layouts import column
from workbench.widgets.sheet import Column, Sheet

_KINDS = {
    Uniform: "Its best few goods count (uniform)",
    Partition: "The best of each group (partition)",
    Graphic: "Links that close no loop (graphic)",
}


class _Values(ValuesModel[Matroid]):
    """In a network, each good also has its two ends."""

    def columns(self) -> Sequence[Column]:
        ends = (Column(title, editable=True, tip="A point that the good joins") for title in ("From", "To"))
        return (*super().columns(), *(ends if isinstance(self.form.bids.matroid, Graphic) else ()))

    def cell(self, row: int, column: int) -> Cell:
        if column < 2:
            return super().cell(row, column)
        return edges_of(self.form.bids).get(self.goods[row], ("", ""))[column - 2]

    def path(self, row: int, column: int) -> Path | None:
        return (
            self.form.place("matroid", "edges", self.goods[row]) if column == 2 else super().path(row, column)
        )

    def edited(self, bids: Matroid, good: str, column: int, text: str) -> Matroid:
        if column < 2:
            return super().edited(bids, good, column, text)
        # Until its other end is typed, a new link is a loop.
        one, other = edges_of(bids).get(good, (text, text))
        return with_edge(bids, good, ((text, other) if column == 2 else (one, text)) if text else None)


class _Groups(FormRows[Matroid, MatroidGroup]):
    noun = "group"
    new_row = "New group, as A + B"

    def columns(self) -> Sequence[Column]:
        entry = partial(BundleEntry, names=self.form.bench.market.names, counted=False)
        return (
            Column("Group", editable=True, tip="Type or tick its goods", editor=entry),
            Column("At most", True, True, "How many goods of the group count: its rank"),
        )

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row].rank if column else Bundle.of(*self.rows[row].goods) or None

    def path(self, row: int, column: int) -> Path:
        return self.form.place("matroid", "groups", row, ("goods", "rank")[column])

    def blank(self, rows: Sequence[MatroidGroup]) -> MatroidGroup:
        return MatroidGroup()

    def edited(self, record: MatroidGroup, column: int, text: str) -> MatroidGroup:
        if column:
            return replace(record, rank=whole(text))
        return replace(record, goods=tuple(parse_bundle(text, self.form.bench.market.names)))

    def with_rows(self, rows: Sequence[MatroidGroup]) -> Matroid:
        bids = self.form.bids
        return replace(bids, matroid=Partition(tuple(rows), extra=bids.matroid.extra))


class MatroidForm(BidderForm[Matroid]):
    language = Matroid

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.kind = Choice("Which goods count", self._change_kind)
        self._values, self._groups = _Values(self, "Value"), _Groups(self)
        self.sheet, self.groups = Sheet(self._values, "Values"), Sheet(self._groups, "Groups")
        hint = "The rank. With 1, the bidder wants just one good: unit demand"
        self.rank = AmountField(bench, "Goods that count", self._write_rank, hint=hint)
        self.network = NetworkEditor(self)
        self.sheet.rows_picked.connect(
            lambda rows: self.network.choose([self._values.goods[at] for at in rows])
        )
        self.network.chosen.connect(
            lambda goods: self.sheet.select_rows([*map(self._values.goods.index, goods)])
        )
        parts = stacked((self.sheet, 130), (self.groups, 110), (self.network, 190))
        self.setLayout(column(self.kind, (parts, 1), self.rank, spacing=4))

    def menu_actions(self) -> list[QAction]:
        return [self.network.erase] if isinstance(self.bids.matroid, Graphic) else []

    def show_bids(self) -> None:
        matroid = self.bids.matroid
        self.kind.offer(_KINDS.items(), type(matroid))
        self._values.show_values(list(edges_of(self.bids)))
        for widget, kind in ((self.rank, Uniform), (self.groups, Partition), (self.network, Graphic)):
            widget.setVisible(isinstance(matroid, kind))
        if isinstance(matroid, Uniform):
            self.rank.show_number(self.place("matroid", "rank"), matroid.rank)
        elif isinstance(matroid, Partition):
            self._groups.show_rows(matroid.groups)
        else:
            self.network.show_edges()

    def go_to(self, path: Path) -> None:
        sheet = self.groups if path[:2] == ("matroid", "groups") else self.sheet
        if not go_to_place(sheet, self.place(*path)):
            (self.rank if self.rank.isVisible() else self.kind).setFocus()

    def _change_kind(self) -> None:
        """Where it can, the new kind starts out meaning what the old one did."""
        old, kind = self.bids.matroid, self.kind.value
        if isinstance(old, kind):
            return
        group = MatroidGroup(self.bench.market.names, old.rank if isinstance(old, Uniform) else 1)
        lost = (
            "links" if edges_of(self.bids) else "groups" if isinstance(old, Partition) and old.groups else ""
        )
        fresh = Partition((group,)) if kind is Partition else kind()
        self.change("change which goods count", replace(self.bids, matroid=fresh))
        if lost:
            self.bench.notified.emit(f"Its {lost} do not carry over. Undo restores them.")

    def _write_rank(self, text: str) -> None:
        if isinstance(matroid := self.bids.matroid, Uniform):
            self.change("change rank", replace(self.bids, matroid=replace(matroid, rank=whole(text))))
