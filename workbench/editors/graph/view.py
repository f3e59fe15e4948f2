"""The Cost graph tab."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QStackedWidget, QTabWidget, QToolButton

from solvers.market import Bundle, Market
from solvers.market.edits import add_good
from solvers.market.graph import CostGraph, Escape, packages_bid_on
from solvers.market.model import Position
from solvers.market.problem import Path
from workbench.editors.canvas.canvas import Canvas
from workbench.editors.canvas.drawing import MARGIN
from workbench.editors.controls import stacked
from workbench.editors.graph.cards import draw_graph, guests
from workbench.editors.graph.commands import GraphCommands
from workbench.editors.graph.figures import graph_figure
from workbench.editors.graph.inspector import Inspector
from workbench.editors.graph.new_package import NewPackage
from workbench.editors.graph.notices import Guide, MissingLinks
from workbench.editors.graph.table import COST, PackagesModel
from workbench.editors.graph.words import SaleWords
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.views.base import View
from workbench.widgets.actions import action, tool_button
from workbench.widgets.empty import OrEmpty
from workbench.widgets.figure import Figure, export_actions
from workbench.widgets.icons import icon
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.pane import identical
from workbench.widgets.sheet import Sheet

_ZOOM_STEP = 1.25
_SIDE_BY_SIDE = 1040
"""From this width on, the table stands beside the graph and not beneath it."""


def _examine(market: Market) -> tuple[list[Escape], list[Bundle]]:
    """The packages that lack a link, and those that bidders name."""
    return CostGraph(market).escapes(), packages_bid_on(market) if market.in_packages else []


class CostGraphView(View):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._graph = CostGraph(Market())
        self._escapes: list[Escape] = []
        self._bid_on: list[Bundle] = []
        self._sales = SaleWords(self._graph, None)
        self._examined: Market | None = None
        self._bundles: dict[Path, Bundle] = {}
        self._drawn: tuple[object, ...] = ()
        self._package: Bundle | None = None
        self.finder = JobRunner(self)
        self.canvas = Canvas("Cost graph", self._link_fault)
        self.commands = GraphCommands(bench, self.canvas)
        self.inspector, self.missing = Inspector(bench, self.commands), MissingLinks(bench, self.commands)
        self._guide, self._rows = Guide(), PackagesModel(bench)
        self.table = Sheet(self._rows, "All packages")
        self.new_package = NewPackage(bench)
        self._make_actions()
        self._lay_out()
        self.canvas.picked.connect(self._canvas_picked)
        self.canvas.moved.connect(self.commands.move)
        self.canvas.joined.connect(self.commands.link)
        self.canvas.activated.connect(self._activate)
        self.canvas.typed.connect(self._type_cost)
        self.canvas.resized.connect(self._draw)
        self.table.rows_picked.connect(self._table_picked)
        self.new_package.added.connect(self._ask_cost)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.canvas.customContextMenuRequested.connect(self._offer_menu)
        self.new_package.closed.connect(self.canvas.setFocus)
        bench.place_requested.connect(self.go_to)

    def _make_actions(self) -> None:
        canvas, commands = self.canvas, self.commands

        def command(text: str, act: Callable[[], object], icon_name: str, keys: str) -> QAction:
            made = action(canvas, text, act, icon_name, keys=keys, local=True)
            made.setToolTip(f"{text} ({made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
            return made

        self.fill_menu = QMenu("Fill in", self)
        self.fill_menu.setIcon(icon("graph-outline"))
        for bid_on, scope in ((False, "every combination of goods"), (True, "the packages bid on")):
            for complete, kind in ((False, "Star"), (True, "Complete")):
                fill = partial(commands.fill, complete=complete, bid_on=bid_on)
                self.fill_menu.addAction(action(self, f"{kind} graph of {scope}", fill))
            self.fill_menu.addSeparator()
        self._editing = [
            command("Add package", self._begin_package, "plus", "P"),
            command("Link selected", commands.link_selected, "arrow-bottom-right", "L"),
            command("Delete selected", commands.delete_selected, "delete-outline", "Del"),
            self.fill_menu.menuAction(),
            command("Tidy", commands.tidy, "sitemap-outline", "T"),
            command("Select all", lambda: canvas.select(canvas.drawing.cards), "", "Ctrl+A"),
        ]
        for made in self._editing[1:3]:
            made.setIconText(made.text().split()[0])
        self._editing[2].setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        self._viewing = [
            command("Zoom out", lambda: canvas.zoom_by(1 / _ZOOM_STEP), "magnify-minus-outline", "Ctrl+-"),
            command("Zoom in", lambda: canvas.zoom_by(_ZOOM_STEP), "magnify-plus-outline", "Ctrl++"),
            command("Fit to view", canvas.fit, "fit-to-screen-outline", "Home"),
            *export_actions(self, self.figure),
        ]

    def _lay_out(self) -> None:
        add, link, delete, fill, tidy = (tool_button(one, labelled=True) for one in self._editing[:5])
        fill.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._tools = boxed(
            row(add, link, delete, fill, tidy, None, *map(tool_button, self._viewing[:3]), spacing=2)
        )
        self._selected, self.pages = QStackedWidget(), QTabWidget()
        self._selected.addWidget(self._guide)
        self._selected.addWidget(self.inspector)
        self.pages.tabBar().setAccessibleName("Details of the graph")
        for page, title in (
            (self.table, "All packages"),
            (self._selected, "Steps and links"),
            (self.missing, ""),
        ):
            self.pages.addTab(page, title)
        self._splitter = splitter = stacked((self.canvas, 375), (self.pages, 190))
        self.page = OrEmpty(boxed(column(self._tools, self.new_package, (splitter, 1), margin=6, spacing=4)))
        self.setLayout(column(self.page))
        self.setFocusProxy(self.canvas)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        beside = self.width() >= _SIDE_BY_SIDE
        way = Qt.Orientation.Horizontal if beside else Qt.Orientation.Vertical
        if way != self._splitter.orientation():
            self._splitter.setOrientation(way)
            self._splitter.setSizes([3750, 2700 if beside else 1900])

    def menu_actions(self) -> list[QAction]:
        return [*self._editing, *self._viewing] if self.canvas.editable else self._viewing

    def present(self) -> None:
        self.canvas.editable = False
        for command in self._editing:
            command.setEnabled(False)
        for widget in (self._tools, self.pages):
            widget.hide()

    def state(self) -> dict[str, str]:
        return (
            {"selected": self.bench.market.spell(self._package)}
            if self.canvas.selected and self._package
            else {}
        )

    def restore(self, state: Mapping[str, str]) -> None:
        graph = CostGraph(self.bench.market)
        named = (
            bundle for place, bundle in graph.bundles.items() if graph.name(place) == state.get("selected")
        )
        self.bench.selection.pick(package=next(named, None))

    def go_to(self, path: Path) -> None:
        """Show a place in the graph. Other places are the market panel's."""
        if path[:1] == ("packaging",) and self.isVisible() and path[:2] in self._graph.vertices:
            self.canvas.select([path[:2]])
            self.canvas.reveal(path[:2])
            self.pages.setCurrentWidget(self._selected)
            self.inspector.go_to(path)

    def refresh(self) -> None:
        market = self.bench.market
        if not market.goods and not market.packaging:
            message = "The graph shows what each good and package costs the seller. It starts from the goods."
            self.page.show_empty("Nothing to sell yet", message, ("Add a good", self._add_good))
            return
        self.page.show_content()
        if not (self._examined and self._examined.same_economics(market)):
            self._examined = market
            self.finder.follow(lambda _: _examine(market), partial(self._found, market))
        self._redraw()
        package = self.bench.selection.picked.package
        if package != self._package:
            self._package = package
            self.canvas.selected = tuple(at for at, bundle in self._bundles.items() if bundle == package)[:1]
            self._select_row()
        self._show_selection()

    def _redraw(self) -> None:
        bench, old = self.bench, self._graph.market
        market, outcome = bench.market, bench.outcome
        drawn = (
            market.goods,
            market.packaging,
            market.groups,
            market.sale,
            market.wins,
            outcome,
            bench.solving.problems,
            self._escapes,
            self._bid_on,
        )
        if identical(drawn, self._drawn):
            return
        self._graph = CostGraph(market)
        if any(part not in self._graph.places for escape in self._escapes for part in escape.parts):
            self._escapes = []
        # Places are numbered, so an edit can leave a selected one standing for something else.
        before, self._bundles = self._bundles, self._graph.bundles | guests(self._graph, self._escapes)
        places = {bundle: place for place, bundle in reversed(self._bundles.items())}
        kept = [
            at if self._bundles.get(at) == before.get(at) else places.get(before.get(at, Bundle()), ())
            for at in self.canvas.selected
            if at in before or old.packaging == market.packaging
        ]
        self.canvas.selected, self._drawn = tuple(kept), drawn
        self._sales = SaleWords(self._graph, outcome)
        self._rows.show_graph(self._graph, self._sales, self._bid_on)
        self._draw()

    def _draw(self) -> None:
        canvas = self.canvas
        room = max(99, canvas.width() / canvas.life_size - 2 * MARGIN), canvas.height() / canvas.life_size
        canvas.show_drawing(draw_graph(self._graph, self._sales, room, self._escapes, self.bench.problem_at))

    def _found(self, market: Market, found: tuple[list[Escape], list[Bundle]]) -> None:
        if market.same_economics(self.bench.market) and found != (self._escapes, self._bid_on):
            self._escapes, self._bid_on = found
            self.refresh()

    def _show_selection(self) -> None:
        canvas, graph = self.canvas, self._graph
        cards = canvas.selected_cards
        reached = [at for card in cards for at in graph.reached(self._bundles[card])]
        canvas.lit = frozenset([*cards, *reached] if any(card[0] != "goods" for card in cards) else ())
        canvas.update()
        if len(cards) == 1 and cards[0] in graph.vertices:
            self.inspector.show_vertex(graph, cards[0], self._escapes)
            self._selected.setCurrentWidget(self.inspector)
        else:
            self._guide.explain(graph)
            self._selected.setCurrentWidget(self._guide)
        self.missing.show_escapes(graph, self._escapes, self._package if cards else None)
        page = self.pages.indexOf(self.missing)
        self.pages.setTabText(page, f"Missing links ({len(self._escapes):,})")
        self.pages.setTabIcon(page, icon("alert", "warning"))
        if not self._escapes and self.pages.currentIndex() == page:
            self.pages.setCurrentWidget(self.table)
        self.pages.setTabVisible(page, bool(self._escapes))

    def _select_row(self) -> None:
        row = self._rows.row_of(self._package)
        self.table.select_rows([] if row is None else [row])
        self.table.grid.scrollTo(self.table.grid.currentIndex())

    def _table_picked(self, rows: tuple[int, ...]) -> None:
        chosen = [self._rows.rows[row][1] for row in rows]
        self._package = chosen[-1] if chosen else None
        self.canvas.selected = tuple(at for at, bundle in self._bundles.items() if bundle in chosen)
        self.bench.selection.pick(package=self._package)
        self._show_selection()

    def _ask_cost(self, package: Bundle, *, edit: bool = False) -> None:
        """Put the cursor on the package's cost."""
        if (row := self._rows.row_of(package)) is not None:
            self.pages.setCurrentWidget(self.table)
            self.table.go_to(row, COST, edit=edit)

    def _type_cost(self, place: Path, text: str) -> None:
        self._ask_cost(self._bundles[place], edit=True)
        if isinstance(editor := self.focusWidget(), QLineEdit):
            editor.insert(text)

    def _canvas_picked(self) -> None:
        cards = self.canvas.selected_cards
        self._package = self._bundles[cards[-1]] if cards else None
        self.bench.selection.pick(package=self._package)
        self._select_row()
        self._show_selection()

    def _link_fault(self, source: Path, target: Path) -> str | None:
        if outside := [place for place in (source, target) if place not in self._graph.vertices]:
            return f"{self.bench.market.spell(self._bundles[outside[0]])} is not in the graph; add it first"
        return self._graph.link_fault(source, target)

    def _activate(self, place: Path | None, position: Position) -> None:
        if place in self._graph.vertices:
            self.canvas.select([place])
            self._ask_cost(self._bundles[place])
        else:
            self._begin_package(None if place else position)

    def _begin_package(self, position: Position | None = None) -> None:
        """Starting from the goods of whatever is selected, if they make a new package."""
        chosen = [self._bundles[card] for card in self.canvas.selected_cards]
        union = Bundle({good: max(one[good] for one in chosen) for bundle in chosen for good in bundle})
        positions = {place: card.centre for place, card in self.canvas.drawing.cards.items()}
        self.new_package.begin(Bundle() if union in self._graph.places else union, position, positions)

    def _add_good(self) -> None:
        self.bench.document.edit("add good", add_good(self.bench.market))
        self.bench.place_requested.emit(("goods", 0, "name"))

    def figure(self) -> Figure:
        return graph_figure(self._graph, self.bench.outcome)

    def _offer_menu(self, point: QPoint) -> None:
        menu, cards = QMenu(self), self.canvas.selected_cards
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self.canvas.editable and len(cards) == 1 and (vertex := self._graph.vertices.get(cards[0])):
            path = (*cards[0], "cost", 0, "cost") if vertex.cost.steps else (*cards[0], "cost")
            text = "Sweep its first cost step" if vertex.cost.steps else "Sweep its cost"
            action(menu, text, lambda: self.bench.sweep_requested.emit(path))
        for group in (self._editing * self.canvas.editable, self._viewing):
            menu.addSeparator()
            menu.addActions(group)
        menu.popup(self.canvas.mapToGlobal(point))
