"""What the editors' tables share."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from solvers.errors import InputError
from solvers.market import Cap, Group, Market, edits
from solvers.market.notation import heading
from solvers.market.problem import Path
from solvers.market.tuples import drop
from solvers.money import Quantity, parse_money, parse_quantity, parse_whole
from workbench.editors.fields import TextField
from workbench.state.bench import Bench
from workbench.state.parts import PARTS
from workbench.widgets.sheet import Changes, Column, Sheet, SheetModel
from workbench.widgets.text import capitalised

Row = TypeVar("Row")
Rule = TypeVar("Rule", bound=Cap | Group)


def money(text: str) -> Fraction:
    """A cleared cell is 0."""
    return parse_money(text or "0")


def whole(text: str) -> int:
    return parse_whole(text or "0")


def quantity(bench: Bench, text: str) -> Quantity:
    """Whole, unless the lot size is on show. One that is no multiple of the lot is then a problem to mark."""
    number = parse_quantity(text or "0")
    if number.denominator != 1 and "lot" not in bench.parts:
        raise InputError(f"{text} is not a whole number; for decimals, choose Lot size under More")
    return number


def quantity_title(market: Market, *, unit: bool = True) -> str:
    word = market.words.quantity if market.sale else "units"
    return heading(capitalised(word), market.units.quantity * unit)


def step_name(verb: str, noun: str, count: int) -> str:
    return f"{verb} {noun}" if count == 1 else f"{verb} {count:,} {noun}s"


@contextmanager
def at_cell(model: SheetModel, changes: Changes, row: int, column: int) -> Iterator[None]:
    """An `InputError` raised inside names its cell, if that is one of several."""
    try:
        yield
    except InputError as error:
        place = f"nothing was changed: row {row + 1}, column {model.heads[column].title}"
        raise (error.within(place) if len(changes) > 1 else error) from None


def go_to_place(sheet: Sheet, path: Path) -> bool:
    """Focus the first cell at, within or around the place. Returns whether there is one."""
    model = sheet.model
    for row in range(model.size):
        for column in range(len(model.heads)):
            if (place := model.path(row, column)) and place[: len(path)] == path[: len(place)]:
                sheet.go_to(row, column)
                return True
    return False


def start_afresh(parent: QWidget) -> None:
    """Drop the selections, open editors and refusals of a form that is about to show something else."""
    for field in parent.findChildren(TextField):
        field.revert()
    for sheet in [parent] if isinstance(parent, Sheet) else parent.findChildren(Sheet):
        # Closing its editor sends the grid a Tab, which is not the user picking a row.
        with QSignalBlocker(sheet):
            sheet.grid.reset()
        sheet.refusal.hide()


class RowsModel(SheetModel, Generic[Row]):
    """A table of immutable records, one a row."""

    noun: str
    """What a row is, for the names of undo steps."""
    rows: Sequence[Row] = ()

    def show_rows(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.reload()

    def blank(self, rows: Sequence[Row]) -> Row:
        """The row that typing below these starts from."""
        raise NotImplementedError

    def edited(self, record: Row, column: int, text: str) -> Row:
        raise NotImplementedError

    def store(self, step: str, rows: Sequence[Row]) -> None:
        """Put the rows into the market, as one undo step."""
        raise NotImplementedError

    def count(self) -> int:
        return len(self.rows)

    def write(self, changes: Changes) -> None:
        self.store(*self.written(changes))

    def written(self, changes: Changes) -> tuple[str, list[Row]]:
        """The undo step's name, and the rows with these changes."""
        rows = list(self.rows)
        for (row, column), text in sorted(changes.items()):
            while row >= len(rows):
                rows.append(self.blank(rows))
            with at_cell(self, changes, row, column):
                rows[row] = self.edited(rows[row], column, text)
        added, touched = len(rows) - len(self.rows), len({row for row, _ in changes})
        return step_name("add" if added == touched else "edit", self.noun, touched), rows

    def remove(self, rows: Sequence[int]) -> None:
        self.store(step_name("remove", self.noun, len(rows)), drop(tuple(self.rows), rows))


class KeyedModel(SheetModel):
    """A table whose columns are fields of the market. One that is an optional part comes and goes with it."""

    bench: Bench
    keys: tuple[str, ...] = ()
    """Of the columns that are shown."""

    def offered(self) -> Mapping[str, Column]:
        """Every column, by its key."""
        raise NotImplementedError

    def columns(self) -> Sequence[Column]:
        offered = self.offered()
        self.keys = tuple(key for key in offered if key not in PARTS or key in self.bench.parts)
        return [offered[key] for key in self.keys]

    def column_of(self, key: object) -> int:
        """The first column stands in for one that is not shown."""
        return self.keys.index(key) if key in self.keys else 0


class NamedRows(KeyedModel, RowsModel[Rule]):
    """The market's caps or groups, each with a name of its own."""

    kind: str
    """The market's field that holds them."""
    typed_first = "name"
    """The column in which the cursor waits when one has been added."""

    def named(self, name: str) -> Rule:
        """A new one."""
        raise NotImplementedError

    def entered(self, record: Rule, key: str, text: str) -> Rule:
        """With this text in any column but the name."""
        raise NotImplementedError

    def add(self) -> None:
        self.show_rows(getattr(self.bench.market, self.kind))  # A hidden table may be behind the market.
        place = self.kind, len(self.rows), self.typed_first
        self.store(f"add {self.noun}", [*self.rows, self.blank(self.rows)])
        self.bench.place_requested.emit(place)

    def path(self, row: int, column: int) -> Path:
        return self.kind, row, self.keys[column]

    def blank(self, rows: Sequence[Rule]) -> Rule:
        names = edits.numbered(capitalised(self.noun), len(rows) + 1)
        return self.named(edits.unused(names, (row.name for row in rows)))

    def edited(self, record: Rule, column: int, text: str) -> Rule:
        if column:
            return self.entered(record, self.keys[column], text)
        return replace(record, name=edits.new_name(text, self.noun, ()))

    def store(self, step: str, rows: Sequence[Rule]) -> None:
        field: dict[str, Any] = {self.kind: tuple(rows)}
        self.bench.document.edit(step, replace(self.bench.market, **field))
