"""The choice of mechanism, as a drop-down list and as a menu. Both derive from the registry."""

import itertools
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QActionGroup, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QListView, QMenu

from solvers.mechanisms.registry import mechanisms, natural_mechanism
from workbench.state.bench import Bench
from workbench.widgets.actions import action, refill
from workbench.widgets.text import caption, scaled, sentence, tip
from workbench.widgets.theme import colours, wash

_NAME = Qt.ItemDataRole.UserRole


class MechanismPicker(QComboBox):
    """A mechanism that does not apply is faint but can be chosen: the result then says why not.

    For a kind of sale it lists the usual few, until all are asked for.
    """

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.setAccessibleName("Mechanism")
        self._items = QStandardItemModel(self)
        for family, members in itertools.groupby(mechanisms(), lambda mechanism: mechanism.family):
            heading = QStandardItem(family)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFont(scaled(self.font(), 0.9, bold=True))
            self._items.appendRow(heading)
            for mechanism in members:
                item = QStandardItem(mechanism.title)
                item.setData(mechanism.name, _NAME)
                self._items.appendRow(item)
        self._items.appendRow(QStandardItem("All mechanisms…"))
        self._all = False
        self.setModel(self._items)
        self.setMaxVisibleItems(self.count())
        self.setPlaceholderText("Choose…")
        self.activated.connect(self._picked)
        bench.document.opened.connect(self._forget)
        bench.document.changed.connect(self._follow)
        self._follow()

    def showPopup(self) -> None:
        for mechanism in mechanisms():
            item, reason = (
                self._items.item(self.findData(mechanism.name)),
                mechanism.why_not(self._bench.market),
            )
            item.setForeground(wash(colours().muted, 0.75) if reason else wash(colours().text, 1))
            summary = mechanism.worded(self._bench.market).summary
            item.setToolTip(tip(f"Does not apply. {sentence(reason)}" if reason else summary))
        view, usual = self.view(), self._usual()
        assert isinstance(view, QListView)
        for at in range(self.count()):
            last = at == self.count() - 1
            view.setRowHidden(at, last if usual is None else not (last or self.itemData(at, _NAME) in usual))
        super().showPopup()

    def _usual(self) -> set[str] | None:
        from solvers.studies.shortlist import shortlist  # The window can start without the studies.

        market, chosen = self._bench.market, self._bench.solving.question.mechanism
        if self._all or market.sale in ("", "packages"):
            return None
        return {chosen, natural_mechanism(market), *(one.name for one in shortlist(market))}

    def _picked(self, at: int) -> None:
        if at < self.count() - 1:
            _choose(self._bench, self.currentData(_NAME))
        else:
            self._all = True
            self._follow()
            QTimer.singleShot(0, self, self.showPopup)

    def _forget(self) -> None:
        self._all = False

    def _follow(self) -> None:
        question = self._bench.solving.question
        self.setCurrentIndex(self.findData(question.mechanism))
        self.setToolTip(tip(question.entry.worded(self._bench.market).summary if question.entry else ""))


def fill_mechanism_menu(menu: QMenu, bench: Bench) -> None:
    refill(menu)
    group = menu.findChild(QActionGroup) or QActionGroup(menu)
    for _, members in itertools.groupby(mechanisms(), lambda mechanism: mechanism.family):
        menu.addSeparator()
        for mechanism in members:
            note = " (does not apply)" if mechanism.why_not(bench.market) else ""
            entry = action(menu, caption(mechanism.title) + note, partial(_choose, bench, mechanism.name))
            entry.setCheckable(True)
            entry.setChecked(mechanism.name == bench.solving.question.mechanism)
            group.addAction(entry)


def _choose(bench: Bench, name: str | None) -> None:
    if name and name != bench.solving.question.mechanism:
        bench.solving.choose(name)
