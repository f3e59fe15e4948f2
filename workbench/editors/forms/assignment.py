"""The form for assignment messages: uses for goods, and limits on them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget

from solvers.errors import InputError
from solvers.market import Bundle
from solvers.market.bundle import parse_bundle, spell_bundle
from solvers.market.edits import new_name, numbered, unused
from solvers.market.languages.assignment import Assignment, Limit, Variable
from solvers.market.problem import Path
from solvers.market.tuples import drop
from solvers.outcome import Cell
from workbench.editors.bundle_entry import BundleEntry
from workbench.editors.controls import stacked
from workbench.editors.forms.base import BidderForm, FormRows
from workbench.editors.forms.limit_tree import LimitTree
from workbench.editors.rows import go_to_place, money, step_name, whole
from workbench.state.bench import Bench
from workbench.widgets.actions import action, tool_button
from workbench.widgets.layouts import column
from workbench.widgets.sheet import Column, Sheet
from workbench.widgets.text import Label


def _without(bids: Assignment, uses: Sequence[int], limits: Sequence[int]) -> Assignment:
    """A limit goes too when the last of its uses does."""
    kept = drop(bids.variables, uses)
    gone = {use.name for use in bids.variables} - {use.name for use in kept}
    rest = (
        replace(limit, variables=tuple(name for name in limit.variables if name not in gone))
        for limit in drop(bids.limits, limits)
        if not limit.variables or not gone.issuperset(limit.variables)
    )
    return Assignment(kept, tuple(rest))


class _Uses(FormRows[Assignment, Variable]):
    noun = "use"
    new_row = "New use"

    def columns(self) -> Sequence[Column]:
        return (
            Column("Use", editable=True, tip="A name for one way to use a good: a variable of the message"),
            Column("Good", editable=True, choices=self.form.bench.market.names),
            Column("Value", True, True, "The value of each unit put to this use"),
            Column("Units", True, True, "The most units for this use"),
        )

    def cell(self, row: int, column: int) -> Cell:
        use = self.rows[row]
        return (use.name, use.good, use.value, use.units)[column]

    def path(self, row: int, column: int) -> Path:
        return self.form.place("variables", row, ("name", "good", "value", "units")[column])

    def blank(self, rows: Sequence[Variable]) -> Variable:
        if not (goods := self.form.bench.market.names):
            raise InputError("add a good first")
        return Variable(unused(numbered("use", len(rows) + 1), (use.name for use in rows)), goods[0])

    def edited(self, record: Variable, column: int, text: str) -> Variable:
        if column == 0:
            return replace(record, name=new_name(text, "use", ()))
        if column == 1:
            goods = parse_bundle(text, self.form.bench.market.names)
            if goods.size != 1:
                raise InputError("a use is for exactly one good")
            return replace(record, good=next(iter(goods)))
        return replace(record, value=money(text)) if column == 2 else replace(record, units=whole(text))

    def with_rows(self, rows: Sequence[Variable]) -> Assignment:
        """The limits follow a use that is renamed."""
        old, names = [use.name for use in self.rows], [use.name for use in rows]
        for index, name in enumerate(names):
            if [name] != old[index : index + 1]:
                new_name(name, "use", drop(tuple(names), [index]))
        renamed = {was: now for was, now in zip(old, names, strict=False) if old.count(was) == 1}
        limits = (
            replace(limit, variables=tuple(renamed.get(name, name) for name in limit.variables))
            for limit in self.form.bids.limits
        )
        return Assignment(tuple(rows), tuple(limits))

    def remove(self, rows: Sequence[int]) -> None:
        self.form.change(step_name("remove", self.noun, len(rows)), _without(self.form.bids, rows, ()))


class _Limits(FormRows[Assignment, Limit]):
    noun = "limit"
    new_row = "New limit"

    def columns(self) -> Sequence[Column]:
        return (
            Column(
                "On these uses",
                editable=True,
                tip="Type them with + between, or tick them",
                editor=partial(BundleEntry, names=self._names(), counted=False),
            ),
            Column("At most", True, True, "The most units for these uses together"),
        )

    def _names(self) -> list[str]:
        return [use.name for use in self.form.bids.variables]

    def cell(self, row: int, column: int) -> Cell:
        limit = self.rows[row]
        return limit.units if column else Bundle(dict.fromkeys(limit.variables, 1)) or None

    def spell(self, bundle: Bundle) -> str:
        return spell_bundle(bundle, {})

    def path(self, row: int, column: int) -> Path:
        return self.form.place("limits", row, ("variables", "units")[column])

    def blank(self, rows: Sequence[Limit]) -> Limit:
        return Limit()

    def edited(self, record: Limit, column: int, text: str) -> Limit:
        if column:
            return replace(record, units=whole(text))
        try:
            return replace(record, variables=tuple(parse_bundle(text, self._names())))
        except InputError:
            raise InputError(f"'{text}' is not a list of this bidder's uses with + between them") from None

    def with_rows(self, rows: Sequence[Limit]) -> Assignment:
        return replace(self.form.bids, limits=tuple(rows))


class AssignmentForm(BidderForm[Assignment]):
    language = Assignment

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._uses, self._limits = _Uses(self), _Limits(self)
        self.uses, self.limits = Sheet(self._uses, "Uses"), Sheet(self._limits, "Limits", numbered=True)
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Uses or limits")
        self.tabs.addTab(self.uses, "Uses")
        self.tabs.addTab(self.limits, "Limits")
        self.tree = LimitTree()
        self.tree.opened.connect(self._edit)
        self.tree.itemSelectionChanged.connect(self._enable)
        self.uses.rows_picked.connect(lambda rows: self.tree.select([("variables", row) for row in rows]))
        self.limits.rows_picked.connect(lambda rows: self.tree.select([("limits", row) for row in rows]))
        self._group = action(self, "Limit selected uses", self._limit_selected, "code-braces")
        self._group.setToolTip("Select several uses, here or in the tree, to limit their total")
        self._group.setIconText("Limit selected")
        self._delete = action(
            self.tree, "Delete from the tree", self._delete_selected, keys="Del", local=True
        )
        self.uses.extra_actions = [self._group]
        self.tree.addAction(self._group)
        self.tabs.setCornerWidget(tool_button(self._group, labelled=True))
        meaning = Label("It puts units to their best uses, within its limits.", "muted", wrap=True)
        self.setLayout(column(meaning, (stacked((self.tabs, 180), (self.tree, 150)), 1), spacing=2))

    def menu_actions(self) -> list[QAction]:
        return [self._group, self._delete]

    def show_bids(self) -> None:
        self._uses.show_rows(self.bids.variables)
        self._limits.show_rows(self.bids.limits)
        self.tree.show_limits(self.bids, lambda path: self.problem_at(*path))
        self._enable()

    def go_to(self, path: Path) -> None:
        sheet = self.limits if path[:1] == ("limits",) else self.uses
        self.tabs.setCurrentWidget(sheet)
        if not go_to_place(sheet, self.place(*path)):
            sheet.go_to(0)

    def _edit(self, path: Path) -> None:
        sheet = self.limits if path[0] == "limits" else self.uses
        self.tabs.setCurrentWidget(sheet)
        sheet.go_to(int(path[1]), len(sheet.model.heads) - 1, edit=True)

    def _enable(self) -> None:
        for command in (self._group, self._delete):
            command.setEnabled(bool(self.tree.selected()))

    def _selected(self, key: str) -> list[int]:
        return sorted({int(index) for kind, index in self.tree.selected() if kind == key})

    def _limit_selected(self) -> None:
        bids = self.bids
        names = [bids.variables[index].name for index in self._selected("variables")]
        names += [name for index in self._selected("limits") for name in bids.limits[index].variables]
        self.change("add limit", replace(bids, limits=(*bids.limits, Limit(tuple(dict.fromkeys(names))))))
        self._edit(("limits", len(bids.limits)))

    def _delete_selected(self) -> None:
        self.change(
            "delete from the tree", _without(self.bids, *map(self._selected, ("variables", "limits")))
        )
