"""Every good and package as a row, with its cost to edit and its sale to read."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from solvers.errors import InputError
from solvers.market import Bundle, Cost, Good, Market, Step, graph_edits
from solvers.market.bundle import parse_bundle
from solvers.market.costs import parse_cost, spell_cost
from solvers.market.edits import with_cost, with_supply
from solvers.market.graph import CostGraph
from solvers.market.problem import Path
from solvers.market.tuples import put
from solvers.money import parse_quantity, parse_whole
from solvers.outcome import Cell
from workbench.editors.bundle_entry import BundleEntry
from workbench.editors.curves import edit_supplies
from workbench.editors.graph.words import SaleWords
from workbench.editors.rows import at_cell, step_name
from workbench.state.bench import Bench
from workbench.widgets.sheet import Changes, Column, SheetModel
from workbench.widgets.theme import colours

PACKAGE, COST, LIMIT, IN_ALL, PRICE, SOLD_TO = range(6)


class PackagesModel(SheetModel):
    """The goods, the graph's packages, and then those outside it, which a cost or limit brings in."""

    new_row = "New package"
    bench: Bench

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._graph = CostGraph(Market())
        self._sales = SaleWords(self._graph, None)
        self.rows: list[tuple[Path, Bundle]] = []
        """A package outside the graph has an empty place."""

    def show_graph(self, graph: CostGraph, sales: SaleWords, bid_on: Iterable[Bundle]) -> None:
        before = [self.rows[self.source_row(shown)][1] for shown in range(self.size)]
        old, new = self._graph.market, graph.market
        stay = self._writing or (old.goods, old.packaging) == (new.goods, new.packaging)
        ranks = {key: rank for rank, row in enumerate(self.rows) for key in row if key}
        self._graph, self._sales = graph, sales
        others = (one for one in dict.fromkeys([*bid_on, *sales.buyers]) if one not in graph.places)
        self.rows = sorted(graph.bundles.items(), key=lambda pair: (pair[0][0], pair[1].size))
        self.rows += [((), bundle) for bundle in others]
        if stay:  # Typing moves no row, so that Tab and Enter lead where they seemed to.
            self.rows.sort(key=lambda row: ranks.get(row[1], ranks.get(row[0], len(ranks))))
        self.reload()
        self._follow(before)

    def _follow(self, before: Sequence[Bundle]) -> None:
        """The cursor and an open editor follow their package's row, so that no key edits another."""
        now = {self.rows[self.source_row(shown)][1]: shown for shown in range(self.size)}
        if moves := {old: now[one] for old, one in enumerate(before) if now.get(one, old) != old}:
            self.layoutAboutToBeChanged.emit()
            held = [index for index in self.persistentIndexList() if index.row() in moves]
            self.changePersistentIndexList(held, [self.index(moves[at.row()], at.column()) for at in held])
            self.layoutChanged.emit()

    def row_of(self, package: Bundle | None) -> int | None:
        return next((row for row, (_, bundle) in enumerate(self.rows) if bundle == package), None)

    def columns(self) -> Sequence[Column]:
        cost = "What a good costs, or a package adds; below 0 for a saving. Steps are written 2 at 1; 3 at 5"
        return (
            Column("Package", editable=True, editor=partial(BundleEntry, names=self._graph.market.names)),
            Column("Cost", True, True, cost),
            Column("Limit", True, True, "The most that can be sold; blank for a package without a limit"),
            Column(
                "Full cost",
                True,
                tip="What one costs in all, with its goods and the packages that it links to",
            ),
            Column("Price", True),
            Column("Sold to", tip="Who wins the package, or the good whether alone or in a package"),
        )

    def count(self) -> int:
        return len(self.rows)

    def cell(self, row: int, column: int) -> Cell:
        (place, bundle), graph = self.rows[row], self._graph
        if column == COST and place:
            cost = graph.vertices[place].cost
            return spell_cost(cost) if len(cost.amounts) > 1 else cost.first
        if column == LIMIT and place:
            return graph.limit(place)
        if column == IN_ALL:
            return graph.seller.stand_alone_cost(bundle)
        if column == SOLD_TO:
            return self._sales.sold_to(bundle)
        return bundle if column == PACKAGE else self._sales.prices.get(bundle) if column == PRICE else None

    def path(self, row: int, column: int) -> Path | None:
        place = self.rows[row][0]
        if place and column == COST:
            return (*place, "cost", 0, "cost") if self._steps(place) == 1 else (*place, "cost")
        return (*place, "bundle") if column == PACKAGE and place[:1] == ("packaging",) else None

    def _steps(self, place: Path) -> int:
        return len(self._graph.vertices[place].cost.steps or ())

    def colour(self, row: int) -> str | None:
        buyers = list(self._sales.buyers.get(self.rows[row][1], ()))
        palette = colours().among(self._graph.market.bidders)
        return palette.nth(buyers[0]) if len(buyers) == 1 else palette.muted if buyers else palette.line

    def faint(self, row: int, column: int) -> bool:
        return not self.rows[row][0]

    def hint(self, row: int, column: int) -> str:
        outside = not self.rows[row][0] and column in (COST, LIMIT)
        return "It costs just what its goods do. Type here to add it to the graph." if outside else ""

    def write(self, changes: Changes) -> None:
        market, named = self.bench.market, None
        bundles = {row: self.rows[row][1] for row, _ in changes if row < len(self.rows)}
        for (row, column), text in sorted(changes.items()):
            with at_cell(self, changes, row, column):
                if column == PACKAGE:
                    named = parse_bundle(text, market.names)
                    market, bundles[row] = _renamed(market, bundles.get(row), named), named
                elif row not in bundles:
                    raise InputError("name the package first, as in A + 2 B")
                elif text or bundles[row] in CostGraph(market).places:
                    market, place = _entered(market, bundles[row])
                    market = (_with_cost if column == COST else _with_limit)(market, place, text)
        what = market.spell(*bundles.values()) if len(bundles) == 1 else f"{len(bundles):,} packages"
        edit_supplies(self.bench, f"edit {what}", market)
        if named:
            self.bench.selection.pick(package=named)

    def remove(self, rows: Sequence[int]) -> None:
        places = {place for row in rows if (place := self.rows[row][0])[:1] == ("packaging",)}
        if not places:
            raise InputError("only a package of the graph can be deleted here")
        edited = graph_edits.remove(self.bench.market, places)
        self.bench.document.edit(step_name("delete", "package", len(places)), edited)


def _entered(market: Market, package: Bundle) -> tuple[Market, Path]:
    """With the package in the graph, and its place there."""
    if place := CostGraph(market).places.get(package):
        return market, place
    return graph_edits.add_package(market, package), ("packaging", len(market.packaging))


def _renamed(market: Market, old: Bundle | None, new: Bundle) -> Market:
    place = CostGraph(market).places.get(old) if old else None
    if place is None or old == new:
        return _entered(market, new)[0]
    if place[0] == "goods":
        raise InputError("a good is renamed under Goods")
    return graph_edits.change_package(market, int(place[1]), new)


def _with_cost(market: Market, place: Path, text: str) -> Market:
    """One amount keeps a package's limit."""
    vertex, cost = CostGraph(market).vertices[place], parse_cost(text)
    if cost.steps is None and vertex.cost.cap is not None and not isinstance(vertex, Good):
        cost = Cost(steps=(Step(vertex.cost.cap, cost.flat),))
    return with_cost(market, place, cost)


def _with_limit(market: Market, place: Path, text: str) -> Market:
    vertex = CostGraph(market).vertices[place]
    if isinstance(vertex, Good):
        good = with_supply(vertex, parse_quantity(text))
        return replace(market, goods=put(market.goods, int(place[1]), good))
    cost = vertex.cost
    if text:
        limit = parse_whole(text)
        return with_cost(
            market,
            place,
            cost.fitted(limit) if cost.steps and limit > 0 else Cost(steps=(Step(limit, cost.first),)),
        )
    if len(set(cost.amounts)) > 1:
        raise InputError("a cost in steps ends at a limit; give it one cost first")
    return with_cost(market, place, Cost(cost.first))
