"""An assignment message's limits, nested as the trees that they form."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from solvers.market import Problem
from solvers.market.languages import Assignment
from solvers.market.problem import Path
from solvers.money import show_money
from workbench.widgets.icons import icon
from workbench.widgets.text import tip

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class LimitTree(QTreeWidget):
    """One tree over all uses, and one for each good with limits that cut across it."""

    opened = Signal(object)
    """A double-click or Enter on ("limits", i) or ("variables", i)."""

    def __init__(self) -> None:
        super().__init__()
        self._bids: Assignment | None = None
        self._places: list[tuple[QTreeWidgetItem, Path]] = []
        self.setAccessibleName("Tree of limits")
        self.setHeaderLabels(["Tree of limits", "At most"])
        self.headerItem().setTextAlignment(1, _RIGHT)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setExpandsOnDoubleClick(False)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.itemActivated.connect(self._open)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 70)

    def selected(self) -> list[Path]:
        return [path for item, path in self._places if item.isSelected()]

    def select(self, paths: Iterable[Path]) -> None:
        wanted = set(paths)
        for item, path in self._places:
            item.setSelected(path in wanted)

    def show_limits(self, bids: Assignment, problem_at: Callable[[Path], Problem | None]) -> None:
        if bids is not self._bids:
            self._rebuild(bids)
        for item, path in self._places:
            problem = problem_at(path)
            name = "alert-circle" if problem else "code-braces" if path[0] == "limits" else "circle-small"
            item.setIcon(0, icon(name, "bad" if problem else "muted"))
            item.setToolTip(0, tip(problem.cause if problem else item.text(0)))

    def _rebuild(self, bids: Assignment) -> None:
        old, self._bids = self._bids, bids
        alike = old and (len(old.variables), len(old.limits)) == (len(bids.variables), len(bids.limits))
        selected, scrolled = self.selected() if alike else [], self.verticalScrollBar().value()
        self._places = []
        self.clear()
        uses, families = range(len(bids.variables)), bids.families
        if families.clash:
            for index, limit in enumerate(bids.limits):
                held = [use for use in uses if bids.variables[use].name in limit.variables]
                self._grow(self.invisibleRootItem(), bids, [index], held)
        elif not families.per_good:
            self._grow(self.invisibleRootItem(), bids, families.overall, uses)
        else:
            self._grow(self._root("Over all goods"), bids, families.overall, uses)
            for good in dict.fromkeys(use.good for use in bids.variables):
                own = [use for use in uses if bids.variables[use].good == good]
                names = {bids.variables[use].name for use in own}
                if limits := [at for at in families.per_good if names & set(bids.limits[at].variables)]:
                    self._grow(self._root(f"Within {good}"), bids, limits, own)
        self.expandAll()
        self.select(selected)
        self.verticalScrollBar().setValue(scrolled)

    def _root(self, title: str) -> QTreeWidgetItem:
        root = QTreeWidgetItem(self, [title])
        root.setFlags(Qt.ItemFlag.ItemIsEnabled)
        return root

    def _grow(
        self, root: QTreeWidgetItem, bids: Assignment, limits: Sequence[int], uses: Iterable[int]
    ) -> None:
        """The limits are laminar, so taking the largest first, each hangs from the last to hold its uses."""
        holder: dict[str, QTreeWidgetItem] = {}
        for index in sorted(limits, key=lambda at: -len(set(bids.limits[at].variables))):
            limit = bids.limits[index]
            parent = holder.get(limit.variables[0], root) if limit.variables else root
            item = self._item(parent, ("limits", index), f"Limit {index + 1}", limit.units)
            holder.update(dict.fromkeys(limit.variables, item))
        for index in uses:
            use = bids.variables[index]
            text = f"{use.name}: {use.good} at {show_money(use.value)}"
            self._item(holder.get(use.name, root), ("variables", index), text, use.units)

    def _item(self, parent: QTreeWidgetItem, path: Path, text: str, units: int) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [text, f"{units:,}"])
        item.setTextAlignment(1, _RIGHT)
        self._places.append((item, path))
        return item

    def _open(self, opened: QTreeWidgetItem) -> None:
        if path := next((path for item, path in self._places if item is opened), None):
            self.opened.emit(path)
