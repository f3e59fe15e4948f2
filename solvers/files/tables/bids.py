"""The bidders of a table whose columns have their roles."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.encoding.bulk import Memo, on_one_scale
from solvers.encoding.json_text import excerpt
from solvers.encoding.limits import MAX_BIDS, MAX_CELLS, MAX_GOODS, within
from solvers.files.doubts import Doubts
from solvers.files.names import folded, matching
from solvers.files.tables import headings
from solvers.files.tables.bundles import read_bundles
from solvers.files.tables.cells import stored
from solvers.files.tables.layouts import references, take_noncompetitive
from solvers.files.tables.numbers import Numbers, is_blank
from solvers.files.tables.rows import owners, rows_by_name
from solvers.files.tables.table import SourceColumn, SourceTable, tidy
from solvers.files.tables.terms import curve
from solvers.files.terms import SaleTerms
from solvers.market import Bidder, Bundle
from solvers.market.bundle import ANY_GOOD
from solvers.market.languages import Dots, Packages, Units, Valuation
from solvers.market.languages.base import PackageBid
from solvers.money import ZERO, Quantity, as_quantity
from solvers.optimise.whole import Whole, whole_array

_LIST = re.compile(r"\s*[;|]\s*|,\s+")


class TableBids(NamedTuple):
    """The bids of one table, and the goods that they name."""

    valuations: list[Valuation]
    """For each bidder, in the table's order."""
    goods: list[str]


class _Prices(NamedTuple):
    goods: list[str]
    ticks: Whole
    scale: int
    zeros: NDArray[np.bool_]
    """Where a 0 is a bid."""


class BidReader:
    """`known` are the goods named elsewhere, whose spelling the table's goods take."""

    def __init__(self, table: SourceTable, known: Sequence[str], lowest: bool, doubts: Doubts) -> None:
        self._table, self._known, self._lowest, self._doubts = table, known, lowest, doubts
        self.numbers = Numbers(table, doubts)
        if key := table.one("bidder"):
            names = owners(table, key, "bidder", doubts)
        else:
            doubts.warn(f"{table.place()} has no column headed Bidder, so each row is a bidder of its own")
            names = [f"Bidder {index + 1}" for index in range(len(table.rows))]
        self._rows = rows_by_name(names)

    def read(self, language: str) -> tuple[tuple[Bidder, ...], list[str]]:
        """The bidders, and the goods that they name."""
        table = self._table
        if language != "units" and table.short_row:
            self._doubts.warn(f"row {table.short_row:,} has fewer cells than there are headings")
        if self._lowest and language == "units":
            raise table.error(None, None, "marginal values are a buyer's, so the lowest cannot win")
        for column in table.having("reference") + table.having("type") if language != "dots" else ():
            self._doubts.warn(f"{table.place(None, column)} is left out")
        readers = {"dots": self._dots, "packages": self._packages, "grid": self._grid, "units": self._units}
        valuations, goods = readers[language]()
        owned = zip(self._rows, valuations, self._eligibilities(), strict=True)
        return tuple(Bidder(name, bids, eligibility=points) for name, bids, points in owned), goods

    def supply_curves(self, goods: Sequence[str]) -> SaleTerms:
        """The rows as the steps of the seller's costs, best first. `goods` are those of the bids."""
        table, quantity, named = self._table, self._table.having("quantity")[0], self._table.one("bundle")
        units = self.numbers.supplies(quantity, required=True)
        costs = self.numbers.amounts(table.having("value")[0], required=True).fractions()
        names = self._named_goods(named) if named else [goods[0]] * len(units)
        steps: dict[str, tuple[list[Quantity], list[Fraction]]] = {}
        for cost, count, name in sorted(zip(costs, units, names, strict=True), reverse=self._lowest):
            steps.setdefault(name, ([], []))[0].append(count)
            steps[name][1].append(cost)
        return SaleTerms(
            {name: {"supply": as_quantity(sum(own[0])), "cost": curve(*own)} for name, own in steps.items()}
        )

    def _eligibilities(self) -> Iterator[Quantity | None]:
        """A bidder's may stand in any or all of its rows."""
        column = self._table.one("eligibility")
        points = self.numbers.quantities(column) if column else []
        for name, rows in self._rows.items():
            stated = [row for row in rows if not is_blank(column.cells[row])] if column else []
            if others := [row for row in stated if points[row] != points[stated[0]]]:
                raise self._table.error(others[0], column, f"an earlier row of {name} differs")
            yield points[stated[0]] if stated else None

    def _goods(self) -> list[str]:
        """The goods that have a column each; else the only good."""
        columns = self._table.having("good")
        if not columns:
            return list(self._known) if len(self._known) == 1 else [ANY_GOOD]
        within(len(columns), MAX_GOODS, "goods")
        all_priced = all(headings.priced_good(column.heading) for column in columns)
        names: dict[str, SourceColumn] = {}
        for column in columns:
            bare, priced = headings.without_currency(column.heading), headings.priced_good(column.heading)
            found = (matching(name, self._known) for name in headings.good_names(column.heading))
            name = next(filter(None, found), priced if all_priced and priced else bare)
            if names.setdefault(name, column) is not column:
                cause = f"columns {names[name].number} and {column.number} are both the good {excerpt(name)}"
                raise self._table.error(None, None, cause)
        return list(names)

    def _dots(self) -> TableBids:
        table, quantity = self._table, self._table.one("quantity")
        unpriced = take_noncompetitive(table, self._doubts)
        weights, parts = (
            self.numbers.amounts(quantity, required=True)
            if quantity
            else (whole_array([1] * len(table.rows)), 1)
        )
        bundle = table.one("bundle")
        goods, ticks, scale, zeros = self._named_prices(bundle) if bundle else self._prices(bool(unpriced))
        wanted = [""] * len(table.rows) if unpriced else []
        for row in sorted(unpriced):
            if np.count_nonzero(zeros[row]) != 1 or ticks[row].any():
                raise table.error(row, None, "write 'non-competitive' under the one good that the bid is for")
            wanted[row], zeros[row] = goods[zeros[row].argmax()], False
        if empty := set(np.flatnonzero(~(zeros | (ticks != 0)).any(axis=1)).tolist()) - unpriced:
            self._doubts.warn("the bid has no price", table.place(min(empty)))
        if quantity and table.having("value") and weights.min() < 0:
            cause = "a negative quantity cancels other bids; to sell, add a column of Buy and Sell"
            self._doubts.warn(cause, table.place(int(weights.argmin()), quantity))
        if quantity and len(goods) == 1:
            merits = -ticks[:, 0] if self._lowest else ticks[:, 0]
            weights = self._own_amounts(quantity, weights, merits, unpriced)
        order = [index for rows in self._rows.values() for index in rows]
        ticks, weights, zeros = whole_array(ticks[order]), whole_array(weights[order]), zeros[order]
        notes = {"references": references(table, self._doubts), "noncompetitive": wanted}
        lists: list[Valuation] = []
        start, names = 0, tuple(goods)
        for rows in self._rows.values():
            own = slice(start, start := start + len(rows))
            noted: dict[str, Any] = {
                key: tuple(texts[row] for row in rows) for key, texts in notes.items() if texts
            }
            arrays = {"ticks": ticks[own], "weights": weights[own], "zeros": zeros[own]}
            lists.append(Dots(goods=names, scale=scale, weight_scale=parts, **arrays, **noted))
        return TableBids(lists, goods)

    def _prices(self, unpriced: bool) -> _Prices:
        """From each good's column, or the one of prices. If `unpriced`, some bids have none."""
        table, goods = self._table, self._goods()
        columns = table.having("good") or table.having("value")
        arrays, scale = on_one_scale(
            [self.numbers.amounts(one, required=one.role == "value") for one in columns]
        )
        ticks = np.stack(arrays, axis=1)
        zeros = ticks == 0
        blank_or_zero = zeros.sum()
        for at, column in enumerate(columns):
            cells, count = stored(column.cells), zeros[:, at].sum()
            if count and cells.count("") == count:
                zeros[:, at] = False
            elif count and cells.count("0" if cells is column.cells else 0) != count:
                rows = np.flatnonzero(zeros[:, at]).tolist()
                blank = Memo(is_blank)
                zeros[rows, at] = [not blank[column.cells[row]] for row in rows]
        unclear = columns[1:] and zeros.sum() == blank_or_zero
        told = self._doubts.answered("zeros") and "zeros" not in self._doubts.recalled
        if zeros.any() and not unpriced and (unclear or told):
            row, at = np.argwhere(zeros)[0]
            doubt, place = "no price is left empty, and some are 0", table.place(row, columns[at])
            choices = {"blank": "each 0 is read as no bid on its good", "bid": "each is a bid of 0"}
            zeros &= self._doubts.ask("zeros", doubt, choices, "blank", place) == "bid"
        return _Prices(goods, ticks, scale, zeros)

    def _own_amounts(
        self, quantity: SourceColumn, weights: Whole, merits: Whole, unpriced: set[int]
    ) -> Whole:
        """A schedule of demand gives at each price the total that is wanted there, better bids included."""
        headed = headings.plain(quantity.heading).startswith("cum") or self._doubts.answered("amounts")
        if not headed and any(len(rows) < 3 for rows in self._rows.values()):
            return weights
        steps = weights.copy()
        for rows in self._rows.values():
            best_first = sorted(set(rows) - unpriced, key=lambda row: (-merits[row], row))
            for better, row in itertools.pairwise(best_first):
                steps[row] -= weights[better]
        if not headed and (steps.min() < 0 or np.count_nonzero(steps) == len(self._rows)):
            return weights
        choices = {
            "separate": "each is read as a further bid",
            "cumulative": "each is read as the total so far",
        }
        doubt, place = "the amounts may include those of better bids", self._table.place(None, quantity)
        if self._doubts.ask("amounts", doubt, choices, None if headed else "separate", place) == "separate":
            return weights
        if steps.min() < 0:
            raise self._table.error(int(steps.argmin()), quantity, "the total is less than at a better price")
        return steps

    def _named_goods(self, column: SourceColumn) -> list[str]:
        spelled = {folded(name): name for name in self._known}
        named = {
            cell: spelled.setdefault(folded(tidy(cell)), tidy(cell)) for cell in dict.fromkeys(column.cells)
        }
        names = [named[cell] for cell in column.cells]
        if "" in names:
            raise self._table.error(names.index(""), column, "the good is missing")
        return names

    def _named_prices(self, column: SourceColumn) -> _Prices:
        """For bids that each name their one good."""
        names = self._named_goods(column)
        goods = {name: index for index, name in enumerate(dict.fromkeys(names))}
        within(len(goods), MAX_GOODS, "goods")
        within(len(goods) * len(names), MAX_CELLS, "prices, one for each bid and good,")
        prices, scale = self.numbers.amounts(self._table.having("value")[0], required=True)
        ticks = np.zeros((len(names), len(goods)), dtype=prices.dtype)
        zeros = np.zeros(ticks.shape, dtype=bool)
        cells = np.arange(len(names)), [goods[name] for name in names]
        ticks[cells], zeros[cells] = prices, prices == 0
        return _Prices(list(goods), ticks, scale, zeros)

    def _packages(self) -> TableBids:
        table, quantity = self._table, self._table.one("quantity")
        values = self.numbers.amounts(table.having("value")[0], required=True).fractions()
        if column := table.one("bundle"):
            bundles, goods = read_bundles(table, column, self._known, self._doubts)
        else:
            goods = self._goods()
            counts = [self.numbers.wholes(one, ticks=True) for one in table.having("good")]
            made = Memo[tuple[int, ...], Bundle](lambda units: Bundle(zip(goods, units, strict=True)))
            bundles = [made[units] for units in zip(*(counts or [[1] * len(values)]), strict=True)]
        if quantity:
            copies = self.numbers.wholes(quantity, required=True)
            bundles = [bundle * count for bundle, count in zip(bundles, copies, strict=True)]
        bids = list(map(PackageBid, bundles, values))
        agent = table.one("agent")
        separate = not agent and self._separate_lots(bundles)
        lists: list[Valuation] = []
        for rows in self._rows.values():
            agents: dict[object, list[int]] = {}
            label = ""
            for row in rows:
                label = (agent.cells[row].casefold() or label) if agent else ""
                agents.setdefault(bundles[row] if separate else label, []).append(row)
            menus = (self._agent(own, bids) for own in agents.values())
            lists.append(Packages(tuple(filter(None, menus))))
        return TableBids(lists, goods)

    def _separate_lots(self, bundles: Sequence[Bundle]) -> bool:
        """Bids on single items are as often for all of them as for any one."""
        if not self._doubts.answered("lots"):
            if any(len(bundle) > 1 for bundle in bundles):
                return False
            if all(len({good for row in rows for good in bundles[row]}) < 2 for rows in self._rows.values()):
                return False
        choices = {"one": "it wins one of its rows at most", "separate": "it may win each of them"}
        return self._doubts.ask("lots", "a bidder bids on several goods singly", choices, "one") == "separate"

    def _agent(self, rows: Sequence[int], bids: Sequence[PackageBid]) -> tuple[PackageBid, ...]:
        """Only what winning adds counts, so a value for no goods comes off the agent's others."""
        own = tuple(bids[row] for row in rows if bids[row].bundle)
        if len(own) == len(rows):
            return own
        empty = max((row for row in rows if not bids[row].bundle), key=lambda row: bids[row].value)
        place, base = self._table.place(empty), bids[empty].value
        choices = {"subtract": "its value comes off the bidder's other values", "ignore": "it is left out"}
        if not (base and own) or self._lowest:
            self._doubts.warn("a bid on no goods is left out", place)
        elif self._doubts.ask("nothing", "the bid is on no goods", choices, "subtract", place) == "subtract":
            return tuple(PackageBid(bid.bundle, max(bid.value - base, ZERO)) for bid in own)
        return own

    def _grid(self) -> TableBids:
        """Package bids with a column for each bundle, as papers print them. Each row is an agent."""
        table, columns = self._table, self._table.having("good")
        heads = SourceColumn(0, "headings", [headings.without_currency(column.heading) for column in columns])
        bundles, goods = read_bundles(
            SourceTable(table.sheet, [], [0] * len(columns)), heads, self._known, self._doubts
        )
        values = [self.numbers.amounts(column).fractions() for column in columns]
        agents = [
            tuple(PackageBid(bundle, value) for bundle, value in zip(bundles, row, strict=True) if value)
            for row in zip(*values, strict=True)
        ]
        owned = (filter(None, (agents[row] for row in rows)) for rows in self._rows.values())
        return TableBids([Packages(tuple(own)) for own in owned], goods)

    def _units(self) -> TableBids:
        table = self._table
        lists = self._marginals_by_row()
        if quantity := table.one("quantity"):
            copies = self.numbers.wholes(quantity, required=True)
            if min(copies, default=0) < 0:
                raise table.error(copies.index(min(copies)), quantity, "a quantity cannot be negative")
            within(sum(len(one) * count for one, count in zip(lists, copies, strict=True)), MAX_BIDS, "units")
            lists = [one * count for one, count in zip(lists, copies, strict=True)]
        unit = table.one("unit")
        numbers = self.numbers.wholes(unit, required=True) if unit else []
        marginals: list[Valuation] = []
        for name, rows in self._rows.items():
            if unit:
                rows.sort(key=numbers.__getitem__)
                for wanted, row in enumerate(rows, 1):
                    if numbers[row] != wanted:
                        raise table.error(
                            row, unit, f"{name} has unit {numbers[row]:,} where unit {wanted:,} is due"
                        )
            marginals.append(Units(tuple(value for row in rows for value in lists[row])))
        return TableBids(marginals, [])

    def _marginals_by_row(self) -> list[list[Fraction]]:
        table, columns = self._table, self._table.having("marginal")
        if len(columns) == 1 and any(_LIST.search(cell) for cell in columns[0].cells):
            return self._listed_marginals(columns[0])
        if all(headings.unit_number(column.heading) for column in columns):
            columns.sort(key=lambda column: headings.unit_number(column.heading) or 0)
        amounts = [self.numbers.amounts(one, required=len(columns) == 1).fractions() for one in columns]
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

    def _listed_marginals(self, column: SourceColumn) -> list[list[Fraction]]:
        """For cells such as "8; 5; 4"."""
        pieces = [_LIST.split(cell.strip("[]")) for cell in column.cells]
        rows = [row for row, some in zip(self._table.rows, pieces, strict=True) for _ in some]
        flat = replace(column, cells=[piece for some in pieces for piece in some])
        sheet = replace(self._table.sheet, spelling=None)
        notation = Numbers(SourceTable(sheet, [flat], rows), self._doubts)
        values = iter(notation.amounts(flat, required=True).fractions())
        return [[next(values) for _ in some] for some in pieces]
