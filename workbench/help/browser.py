"""The Help window, and About."""

import itertools
from importlib.metadata import version

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from solvers.market import Market
from workbench.help.topics import Topic, topics
from workbench.widgets.dialogs import tell
from workbench.widgets.layouts import column, row
from workbench.widgets.text import scaled

_NAME = Qt.ItemDataRole.UserRole


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Help")
        self._topics: dict[str, Topic] = {}
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.list, self.page = QListWidget(), QTextBrowser()
        for widget, name in ((self.search, "Search Help"), (self.list, "Topics"), (self.page, "Help text")):
            widget.setAccessibleName(name)
        self.list.setSpacing(1)
        self.page.document().setDocumentMargin(18)
        self.page.setFont(scaled(self.font(), 1.08))
        self.search.textChanged.connect(self._list_topics)
        self.list.currentItemChanged.connect(self._show_page)
        self.setLayout(row((column(self.search, self.list), 2), (self.page, 5), margin=12, spacing=10))
        self.resize(920, 620)

    def turn_to(self, name: str, market: Market) -> None:
        self._topics = {topic.name: topic for topic in topics(market)}
        self.search.clear()
        self._list_topics()
        names = [self.list.item(index).data(_NAME) for index in range(self.list.count())]
        self.list.setCurrentRow(names.index(name if name in names else "start"))

    def _list_topics(self) -> None:
        self.list.clear()
        sought = self.search.text().strip().casefold()
        found = (topic for topic in self._topics.values() if sought in topic.text.casefold())
        for group, members in itertools.groupby(found, lambda topic: topic.group):
            heading = QListWidgetItem(group, self.list)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFont(scaled(self.font(), 0.9, bold=True))
            for topic in members:
                QListWidgetItem(topic.title, self.list).setData(_NAME, topic.name)
        self.list.setCurrentRow(1)
        if not self.list.count():
            self.page.setPlainText("No topic has these words.")

    def _show_page(self, item: QListWidgetItem | None) -> None:
        if item and item.data(_NAME):
            self.page.setMarkdown(self._topics[item.data(_NAME)].text)
            self._space_paragraphs()
            self.page.find(self.search.text().strip())

    def _space_paragraphs(self) -> None:
        """Qt sets Markdown tightly, and takes no style sheet for it."""
        block = self.page.document().begin()
        while block.isValid():
            cursor, style = QTextCursor(block), block.blockFormat()
            if not cursor.currentTable():
                style.setTopMargin(16 if style.headingLevel() > 1 else 0)
                style.setBottomMargin(9)
                cursor.setBlockFormat(style)
            block = block.next()


def open_help(window: QWidget, topic: str, market: Market) -> None:
    """`topic` is a guide's name or a mechanism's."""
    browser = window.findChild(HelpWindow) or HelpWindow(window)
    browser.turn_to(topic, market)
    browser.show()
    browser.activateWindow()


def tell_about(window: QWidget) -> None:
    message = (
        "Equilibrium prices for indivisible goods, in exact arithmetic.\n\n"
        "It implements Finster (2025); Ingebretsen Carlson (2015); Dobzinski, Feldman, Talgam-Cohen and "
        "Weinstein (2014); Fichtl (2023); and Lahaie and Lubin (2025).\n\n"
        "Built with Qt, pyqtgraph, HiGHS, OR-Tools, NumPy, SciPy and networkx."
    )
    tell(window, f"Auction Workbench {version('auction-workbench')}", message)
