"""A line in which a bundle is typed, with a list in which its goods are ticked."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTableView,
    QWidget,
)

from solvers.errors import InputError
from solvers.market import NOTHING, Bundle, Market
from solvers.market.bundle import parse_bundle, spell_bundle
from solvers.money import format_money
from workbench.state.bench import Bench
from workbench.widgets.actions import action, tool_button
from workbench.widgets.icons import icon
from workbench.widgets.layouts import column, row
from workbench.widgets.sheet import Column
from workbench.widgets.text import button

_MOST_ROWS = 10
_ALL = "all"


def goods_column(bench: Bench, title: str, hint: str, *, counted: bool) -> Column:
    """For the goods that a rule is about, which `goods_cell` shows and `typed_goods` reads."""

    def entry(parent: QWidget) -> BundleEntry:
        return BundleEntry(
            parent, bench.market.names, counted=counted, read=partial(typed_goods, bench.market)
        )

    return Column(title, editable=True, tip=f"{hint}. Type A + B or '{_ALL}', or tick them", editor=entry)


def goods_cell(market: Market, goods: Bundle) -> Bundle | str:
    everything = len(goods) > 1 and goods == Bundle.of(*market.names) and _ALL not in market.order
    return _ALL if everything else goods


def typed_goods(market: Market, text: str) -> Bundle:
    everything = text.casefold() in ("", _ALL) and text not in market.order
    return Bundle.of(*market.names) if everything else parse_bundle(text, market.names, decimals=True)


class BundleEntry(QLineEdit):
    def __init__(
        self,
        parent: QWidget | None = None,
        names: Sequence[str] = (),
        *,
        counted: bool = True,
        read: Callable[[str], Bundle] | None = None,
    ) -> None:
        """If it is not `counted`, a name is either in or out. `read` is for text that is no plain bundle."""
        super().__init__(parent)
        self.names, self._counted, self._read = names, counted, read
        self.ticks: TickList | None = None
        opener = self.addAction(icon("format-list-checks"), QLineEdit.ActionPosition.TrailingPosition)
        opener.setText("Tick from a list (Alt+Down)")
        opener.triggered.connect(self.offer_list)

    def offer_list(self) -> None:
        try:
            bundle = (
                self._read(self.text())
                if self._read and self.text()
                else parse_bundle(self.text(), self.names)
            )
        except InputError:
            bundle = NOTHING
        self.ticks = TickList(self, self.names, bundle, self._counted)
        self.ticks.changed.connect(self._spell)
        self.ticks.done.connect(self._enter)
        self.ticks.resize(max(190, self.width()), self.ticks.sizeHint().height())
        corner, screen = self.mapToGlobal(QPoint(0, self.height())), self.screen().availableGeometry()
        if corner.y() + self.ticks.height() > screen.bottom():
            corner -= QPoint(0, self.height() + self.ticks.height())
        self.ticks.move(min(corner.x(), screen.right() - self.ticks.width()), corner.y())
        self.ticks.show()
        self.ticks.list.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self.offer_list()
        else:
            super().keyPressEvent(event)

    def _spell(self, bundle: Bundle) -> None:
        order = {name: index for index, name in enumerate(self.names)}
        self.setText(spell_bundle(bundle, order) if bundle else "")
        self.setModified(True)

    def _enter(self) -> None:
        # As a key, since a table takes its editor's entry by watching for one. Tab leads on to the value.
        in_table = (parent := self.parentWidget()) and isinstance(parent.parentWidget(), QTableView)
        key = Qt.Key.Key_Tab if in_table else Qt.Key.Key_Return
        self.setFocus()
        press = QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(self, press)


class TickList(QFrame):
    changed = Signal(object)
    done = Signal()

    def __init__(self, parent: QWidget, names: Sequence[str], bundle: Bundle, counted: bool) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setProperty("role", "card")
        self._names, self._bundle = names, bundle
        self.list = QListWidget()
        self.list.setAccessibleName("Tick what belongs")
        for index in range(len(names)):
            item = QListWidgetItem(self.list)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
            self._show(index)
        self.list.setCurrentRow(0)
        self.list.setFixedHeight(max(0, self.list.sizeHintForRow(0)) * min(len(names), _MOST_ROWS) + 6)
        self.list.itemClicked.connect(self._toggle)
        self.list.installEventFilter(self)
        self.done_button = button("Done", self._finish, "primary")
        counters = (
            [
                action(self, "One unit fewer (−)", lambda: self._add(-1), "minus", keys="-"),
                action(self, "One more unit (+)", lambda: self._add(1), "plus", keys="+"),
            ]
            if counted
            else []
        )
        self.setLayout(column(self.list, row(*map(tool_button, counters), None, self.done_button), margin=6))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                self._finish()
                return True
            if event.key() == Qt.Key.Key_Space:
                self._toggle()
                return True
        return False

    def _finish(self) -> None:
        self.close()
        self.done.emit()

    def _toggle(self) -> None:
        if self._names:
            self._add(-self._bundle[self._names[self.list.currentRow()]] or 1)

    def _add(self, units: int) -> None:
        if self._names:
            name = self._names[index := self.list.currentRow()]
            self._bundle += Bundle({name: max(units, -self._bundle[name])})
            self._show(index)
            self.changed.emit(self._bundle)

    def _show(self, index: int) -> None:
        name, item = self._names[index], self.list.item(index)
        units = self._bundle[name]
        item.setText(name if units in (0, 1) else f"{format_money(units)} × {name}")
        item.setCheckState(Qt.CheckState.Checked if units else Qt.CheckState.Unchecked)
