"""The bidders of a table whose columns have their roles."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solvers.files.bulk import Memo, on_one_scale
from solvers.files.doubts import Doubts, excerpt
from solvers.files.limits import MAX_BIDS, MAX_CELLS, MAX_GOODS, within
from solvers.files.supply import matching
from solvers.files.tables import headings
from solvers.files.tables.bundles import read_bundles
from solvers.files.tables.numbers import Notation, is_blank
from solvers.files.tables.rows import owners
from solvers.files.tables.table import Column, Table, tidy
from solvers.market import Bidder, Bundle
from solvers.market.languages import Dots, Packages, Units
from solvers.market.languages.packages import PackageBid
from solvers.mechanisms.wording import listed
from solvers.optimise.whole import Whole, whole_array

ANY_GOOD = "Units"
"""The one good of a market whose tables name none."""

_LIST = re.compile(r"\s*[;|]\s*|,\s+")


class Bids(NamedTuple):
    bidders: list[Bidder]
    goods: list[str]


class BidReader:
    """`known` are the goods named elsewhere, whose spelling the table's goods take."""

    def __init__(self, table: Table, known: Sequence[str], doubts: Doubts) -> None:
        self._table, self._known, self._doubts = table, known, doubts
        self._notation = Notation(table, doubts)
        if key := table.one("bidder"):
            names = owners(table, key, "bidder", doubts)
        else:
            doubts.warn(f"{table.place()} has no column headed Bidder, so each row is a bidder of its own")
            names = [f"Bidder {index + 1}" for index in range(len(table.rows))]
        self._rows: dict[str, list[int]] = {}
        for index, name in enumerate(names):
            self._rows.setdefault(name, []).append(index)

    def read(self, language: str) -> Bids:
        if language != "units" and self._table.short_row:
            self._doubts.warn(f"row {self._table.short_row:,} has fewer cells than there are headings")
        readers = {"dots": self._dots, "packages": self._packages, "grid": self._grid, "units": self._units}
        return readers[language]()

    def _goods(self) -> list[str]:
        """The goods that have a column each; else the only good."""
        columns = self._table.having("good")
        if not columns:
            return list(self._known) if len(self._known) == 1 else [ANY_GOOD]
        within(len(columns), MAX_GOODS, "goods")
        if len(kinds := {headings.currency_of(column.heading) for column in columns} - {""}) > 1:
            raise self._table.error(
                None, None, f"the columns are in {listed(sorted(kinds))}; use one unit of money"
            )
        all_priced = all(headings.priced_good(column.heading) for column in columns)
        names: dict[str, Column] = {}
        for column in columns:
            bare, priced = headings.without_currency(column.heading), headings.priced_good(column.heading)
            found = (matching(name, self._known) for name in (column.heading, bare, priced) if name)
            name = next(filter(None, found), priced if all_priced and priced else bare)
            if names.setdefault(name, column) is not column:
                cause = f"columns {names[name].number} and {column.number} are both the good {excerpt(name)}"
                raise self._table.error(None, None, cause)
        return list(names)

    def _dots(self) -> Bids:
        table, quantity = self._table, self._table.one("quantity")
        weights = whole_array(
            self._notation.wholes(quantity, required=True) if quantity else [1] * len(table.rows)
        )
        if bundle := table.one("bundle"):
            goods, ticks, scale = self._named_prices(bundle)
        else:
            goods, columns = self._goods(), table.having("good")
            parts = [
                self._notation.amounts(one, required=not columns) for one in columns or table.having("value")
            ]
            arrays, scale = on_one_scale(parts)
            ticks = np.stack(arrays, axis=1)
        if (empty := np.flatnonzero((ticks == 0).all(axis=1))).size:
            self._doubts.warn(f"{table.place(int(empty[0]))}: the bid has no price above 0")
        order = [index for rows in self._rows.values() for index in rows]
        ticks, weights, names = whole_array(ticks[order]), whole_array(weights[order]), tuple(goods)
        bidders, start = [], 0
        for name, rows in self._rows.items():
            end = start + len(rows)
            bidders.append(Bidder(name, Dots(names, ticks[start:end], scale, weights[start:end])))
            start = end
        return Bids(bidders, goods)

    def _named_prices(self, column: Column) -> tuple[list[str], Whole, int]:
        """For bids that each name their one good."""
        spelled = {name.casefold(): name for name in self._known}
        names = [spelled.setdefault(tidy(cell).casefold(), tidy(cell)) for cell in column.cells]
        goods = {name: index for index, name in enumerate(dict.fromkeys(names))}
        if "" in goods:
            raise self._table.error(names.index(""), column, "the good is missing")
        within(len(goods), MAX_GOODS, "goods")
        within(len(goods) * len(names), MAX_CELLS, "prices, one for each bid and good,")
        prices, scale = self._notation.amounts(self._table.having("value")[0], required=True)
        ticks = np.zeros((len(names), len(goods)), dtype=prices.dtype)
        ticks[np.arange(len(names)), [goods[name] for name in names]] = prices
        return list(goods), ticks, scale

    def _packages(self) -> Bids:
        table, quantity = self._table, self._table.one("quantity")
        values = self._notation.amounts(table.having("value")[0], required=True).fractions()
        if column := table.one("bundle"):
            bundles, goods = read_bundles(table, column, self._known, self._doubts)
        else:
            goods = self._goods()
            counts = [self._notation.wholes(one, ticks=True) for one in table.having("good")]
            made = Memo[tuple[int, ...], Bundle](lambda units: Bundle(zip(goods, units, strict=True)))
            bundles = [made[units] for units in zip(*(counts or [[1] * len(values)]), strict=True)]
        if quantity:
            copies = self._notation.wholes(quantity, required=True)
            bundles = [bundle * count for bundle, count in zip(bundles, copies, strict=True)]
        bids = list(map(PackageBid, bundles, values))
        agent = table.one("agent")
        bidders = []
        for name, rows in self._rows.items():
            agents: dict[str, list[PackageBid]] = {}
            label = ""
            for row in rows:
                label = (agent.cells[row].casefold() or label) if agent else ""
                if bundles[row]:
                    agents.setdefault(label, []).append(bids[row])
                else:
                    self._doubts.warn(f"{table.place(row)}: a bid on no goods is left out")
            bidders.append(Bidder(name, Packages(tuple(map(tuple, agents.values())))))
        return Bids(bidders, goods)

    def _grid(self) -> Bids:
        """Package bids with a column for each bundle, as papers print them. Each row is an agent."""
        table, columns = self._table, self._table.having("good")
        heads = Column(0, "headings", [headings.without_currency(column.heading) for column in columns])
        bundles, goods = read_bundles(
            Table(table.sheet, [], [0] * len(columns)), heads, self._known, self._doubts
        )
        values = [self._notation.amounts(column).fractions() for column in columns]
        agents = [
            tuple(PackageBid(bundle, value) for bundle, value in zip(bundles, row, strict=True) if value)
            for row in zip(*values, strict=True)
        ]
        owned = ((name, filter(None, (agents[row] for row in rows))) for name, rows in self._rows.items())
        return Bids([Bidder(name, Packages(tuple(own))) for name, own in owned], goods)

    def _units(self) -> Bids:
        table = self._table
        lists = self._marginals_by_row()
        if quantity := table.one("quantity"):
            copies = self._notation.wholes(quantity, required=True)
            if min(copies, default=0) < 0:
                raise table.error(copies.index(min(copies)), quantity, "a quantity cannot be negative")
            within(sum(len(one) * count for one, count in zip(lists, copies, strict=True)), MAX_BIDS, "units")
            lists = [one * count for one, count in zip(lists, copies, strict=True)]
        unit = table.one("unit")
        numbers = self._notation.wholes(unit, required=True) if unit else []
        bidders = []
        for name, rows in self._rows.items():
            if unit:
                rows.sort(key=numbers.__getitem__)
                for wanted, row in enumerate(rows, 1):
                    if numbers[row] != wanted:
                        raise table.error(
                            row, unit, f"{name} has unit {numbers[row]:,} where unit {wanted:,} is due"
                        )
            bidders.append(Bidder(name, Units(tuple(value for row in rows for value in lists[row]))))
        return Bids(bidders, [])

    def _marginals_by_row(self) -> list[list[Fraction]]:
        table, columns = self._table, self._table.having("marginal")
        if len(columns) == 1 and any(_LIST.search(cell) for cell in columns[0].cells):
            return self._listed_marginals(columns[0])
        if all(headings.unit_number(column.heading) for column in columns):
            columns.sort(key=lambda column: headings.unit_number(column.heading) or 0)
        amounts = [self._notation.amounts(one, required=len(columns) == 1).fractions() for one in columns]
        lists = []
        for row, values in enumerate(zip(*amounts, strict=True)):
            count = len(values)
            while count and not values[count - 1] and is_blank(columns[count - 1].cells[row]):
                count -= 1
            for column, value in zip(columns[:count], values, strict=False):
                if not value and is_blank(column.cells[row]):
                    raise table.error(row, column, "a value is missing before later ones; write 0 if it is 0")
            lists.append(list(values[:count]))
        return lists

    def _listed_marginals(self, column: Column) -> list[list[Fraction]]:
        """For cells such as "8; 5; 4"."""
        pieces = [_LIST.split(cell.strip("[]")) for cell in column.cells]
        rows = [row for row, some in zip(self._table.rows, pieces, strict=True) for _ in some]
        flat = replace(column, cells=[piece for some in pieces for piece in some])
        sheet = replace(self._table.sheet, spelling=None)
        notation = Notation(Table(sheet, [flat], rows), self._doubts)
        values = iter(notation.amounts(flat, required=True).fractions())
        return [[next(values) for _ in some] for some in pieces]
