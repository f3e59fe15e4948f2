"""The form for package bids."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QAction

from solvers.errors import InputError
from solvers.market import NOTHING, Bundle
from solvers.market.bundle import parse_bundle
from solvers.market.languages.packages import Agent, PackageBid, Packages
from solvers.market.notation import heading
from solvers.market.problem import Path
from solvers.money import ZERO, decimal_places, parse_whole
from solvers.outcome import Cell
from solvers.summary import column_places, show_cell
from workbench.editors.bundle_entry import BundleEntry
from workbench.editors.forms.base import BidderForm, FormRows
from workbench.editors.rows import money, whole
from workbench.state.bench import Bench
from workbench.widgets.actions import action, tool_button
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import Column, Sheet
from workbench.widgets.text import Label

_AGENT_TIP = "Of the bids with the same number, at most one wins (XOR). Different agents add up (OR)."


class _Row(NamedTuple):
    agent: int
    position: int
    bid: PackageBid


class _Bids(FormRows[Packages, _Row]):
    """The bundle in one column or in one for each good, then the value, then any agent."""

    noun = "bid"
    goods: tuple[str, ...] = ()
    """Those with a column each; none if bundles are spelled out."""
    places = 0
    """The decimals to which the values are padded, so that their digits line up."""

    @property
    def _value_column(self) -> int:
        return len(self.goods) or 1

    def columns(self) -> Sequence[Column]:
        entry = partial(BundleEntry, names=self.form.bench.market.names)
        market, hint = self.form.bench.market, "Type its goods, as in A + 2 B, or tick them"
        self.new_row = "Add" if self.goods else "New bid, as A + 2 B"
        title, meaning = ("Value", "is worth")
        if market.lowest_wins:
            sincere = market.bidders[self.form.index].strategy.sincere
            title, meaning = ("Offer", "asks") if sincere else ("True cost", "costs")
        grid = [Column(good, True, True, f"The units of {good} in the bundle") for good in self.goods]
        return (
            *(grid or [Column("Bundle", editable=True, tip=hint, editor=entry)]),
            Column(
                heading(title, market.units.price),
                True,
                True,
                f"For the whole bundle: what it {meaning}",
                show=self._padded,
            ),
            *[Column("Agent", True, True, _AGENT_TIP)] * (len(self.form.bids.agents) > 1),
        )

    def cell(self, row: int, column: int) -> Cell:
        agent, _, bid = self.rows[row]
        if column < len(self.goods):
            return bid.bundle[self.goods[column]] or None
        return (bid.bundle or None, bid.value, agent + 1)[column - self._value_column + 1]

    def _padded(self, value: Cell) -> str | None:
        own = decimal_places(value) if isinstance(value, Fraction) else None
        return (
            None
            if own is None or own > self.places
            else show_cell(value, self.form.bench.market, self.places)
        )

    def path(self, row: int, column: int) -> Path | None:
        agent, position, _ = self.rows[row]
        if column > self._value_column:
            return None
        return self.form.place(
            "agents", agent, position, "bundle" if column < self._value_column else "value"
        )

    def faint(self, row: int, column: int) -> bool:
        return column > self._value_column and self.rows[row].position > 0

    def blank(self, rows: Sequence[_Row]) -> _Row:
        return _Row(rows[-1].agent if rows else 0, 0, PackageBid(NOTHING, ZERO))

    def edited(self, record: _Row, column: int, text: str) -> _Row:
        if column < len(self.goods):
            if (units := whole(text)) < 0:
                raise InputError("the units cannot be negative")
            bundle = Bundle({**record.bid.bundle, self.goods[column]: units})
            return record._replace(bid=replace(record.bid, bundle=bundle))
        if column == 0:
            bundle = parse_bundle(text, self.form.bench.market.names)
            return record._replace(bid=replace(record.bid, bundle=bundle))
        if column == self._value_column:
            return record._replace(bid=replace(record.bid, value=money(text)))
        if (agent := parse_whole(text or "1")) < 1:
            raise InputError("agents are numbered from 1")
        return record._replace(agent=agent - 1)

    def with_rows(self, rows: Sequence[_Row]) -> Packages:
        agents: dict[int, list[PackageBid]] = {}
        for agent, _, bid in rows:
            agents.setdefault(agent, []).append(bid)
        return Packages(tuple(tuple(agents[agent]) for agent in sorted(agents)))


class PackagesForm(BidderForm[Packages]):
    language = Packages

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._model, self._listed = _Bids(self), self.bids
        self._named: tuple[str, ...] = ()
        self._lit: tuple[int, tuple[int, ...]] = 0, ()
        self.sheet = Sheet(self._model, "Package bids", wrap=True)
        self.sheet.rows_picked.connect(self._pick)
        self.meaning = Label(role="muted", wrap=True)
        self._add_bid = action(self, "Add bid", lambda: self._begin(self._model.size), "plus")
        self._add_agent = action(self, "Add agent", self._begin_agent, "account-plus-outline")
        self._add_agent.setToolTip("Begin a list of bids that wins independently of the others")
        self._join = action(
            self, "Let at most one bid win (XOR)", lambda: self._regroup("join", [self._all()])
        )
        self._part = action(
            self, "Let every bid win on its own (OR)", lambda: self._regroup("part", zip(self._all()))
        )
        self._grid = action(self, "Show a column for each good", lambda: bench.parts.toggle("grid"), "table")
        self._grid.setIconText("Grid")
        self._grid.setCheckable(True)
        self.sheet.extra_actions = [self._join, self._part]
        *adders, grid = (
            tool_button(one, labelled=True) for one in (self._add_bid, self._add_agent, self._grid)
        )
        self.setLayout(column(self.meaning, (self.sheet, 1), row(*adders, None, grid, spacing=2), spacing=4))

    def menu_actions(self) -> list[QAction]:
        return [self._add_bid, self._add_agent, self._join, self._part, self._grid]

    def show_bids(self) -> None:
        agents = self.bids.agents
        if self.bids is not self._listed:
            self._listed = self.bids
            self._model.rows = [
                _Row(number, position, bid)
                for number, agent in enumerate(agents)
                for position, bid in enumerate(agent)
            ]
            self._model.places = column_places([bid.value for *_, bid in self._model.rows])
            self._named = tuple(dict.fromkeys(good for *_, bid in self._model.rows for good in bid.bundle))
        self._grid.setChecked(grid := "grid" in self.bench.parts)
        # A file may bid on a good that the market lacks, and those units must be there to be cleared.
        self._model.goods = tuple(dict.fromkeys((*self.bench.market.names, *self._named))) if grid else ()
        self._model.reload()
        if (picked := (self.index, self.bench.selection.picked.bids)) != self._lit:
            self._lit = picked
            self.sheet.select_rows(picked[1])
        self._join.setEnabled(len(agents) > 1)
        self._part.setEnabled(len(self._model.rows) > len(agents))
        if len(agents) > 1:
            self.meaning.setText(f"Each of its {len(agents):,} agents wins at most one bid.")
        else:
            self.meaning.setText("It wins at most one of these bids.")

    def _all(self) -> Agent:
        return tuple(bid for *_, bid in self._model.rows)

    def _regroup(self, verb: str, agents: Iterable[Agent]) -> None:
        self.change(f"{verb} bids", Packages(tuple(agents)))

    def _begin_agent(self) -> None:
        self.change("add agent", Packages((*self.bids.agents, (PackageBid(NOTHING, ZERO),))))
        self._begin(self._model.size - 1)

    def _begin(self, row: int) -> None:
        self.sheet.go_to(row, edit=True)

    def _pick(self, rows: tuple[int, ...]) -> None:
        self._lit = self.index, rows
        package = self._model.rows[rows[0]].bid.bundle if len(rows) == 1 else None
        self.bench.selection.pick(bidder=self.index, bids=rows, package=package or None)
