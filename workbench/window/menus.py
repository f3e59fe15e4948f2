"""The menu bar. A menu is filled as it opens, from the parts whose commands it lists."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSettings
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QPlainTextEdit, QWidget

from workbench.help.browser import open_help, tell_about
from workbench.views.catalogue import TABS
from workbench.widgets.actions import action, refill
from workbench.widgets.sheet import Sheet
from workbench.widgets.text import caption
from workbench.widgets.theme import theme
from workbench.window import recent
from workbench.window.picker import fill_mechanism_menu

if TYPE_CHECKING:
    from workbench.window.main import MainWindow

Groups = Sequence[Sequence[QAction]]
"""A menu's entries, with a line between groups."""

_Key = QKeySequence.StandardKey
_Role = QAction.MenuRole
_THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
_TABLE_COMMANDS = (
    {"cut": "Cu&t", "copy": "&Copy", "paste": "&Paste", "delete": "&Delete", "delete rows": "Delete ro&ws"},
    {"sweep": "&Sweep this number", "copy table": "Copy w&hole table", "export": "Save table as CS&V…"},
)


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self._need_market: list[QAction] = [window.present, window.controls.run, window.controls.live]
        self._saving = [
            self._command("&Save", window.files.saving.save, _Key.Save),
            self._command("Save &as…", window.files.saving.save_as, "Ctrl+Shift+S"),
        ]
        self._quit = self._command("&Quit", QApplication.closeAllWindows, "Ctrl+Q")
        self._about = self._command("&About Auction Workbench", partial(tell_about, window))
        self._quit.setMenuRole(_Role.QuitRole)
        self._about.setMenuRole(_Role.AboutRole)
        # macOS moves these to the application's own menu, which may be opened before theirs.
        at_once = {"&File": [self._quit], "&Help": [self._about]}
        for title, groups in (
            ("&File", self._file()),
            ("&Edit", self._edit()),
            ("&Market", self._market()),
            ("&Run", self._run()),
            ("&View", self._view()),
            ("&Help", self._help()),
        ):
            menu = window.menuBar().addMenu(title)
            menu.aboutToShow.connect(lambda menu=menu, groups=groups: refill(menu, *groups()))
            # It also hides a menu that is empty, so each has at least a line.
            refill(menu, at_once.get(title, []))
        self.follow()

    def follow(self) -> None:
        """Grey out, on the gallery, what only an open market gives a meaning."""
        window = self._window
        for command in self._need_market:
            command.setEnabled(window.at_desk)
        for command in self._saving:  # The market behind the gallery may have unsaved work.
            command.setEnabled(window.begun)
        if window.at_desk:
            window.addActions([*window.importing.menu_actions(), *window.reporting.menu_actions()])

    def _command(self, text: str, act: Callable[[], object], keys: str | _Key = "") -> QAction:
        return action(self._window, text, act, keys=keys)

    def _on_market(self, text: str, act: Callable[[], object], keys: str | _Key = "") -> QAction:
        self._need_market.append(self._command(text, act, keys))
        return self._need_market[-1]

    def _submenu(self, title: str, fill: Callable[[QMenu], object]) -> QAction:
        menu = QMenu(title, self._window)
        menu.aboutToShow.connect(lambda: fill(menu))
        return menu.menuAction()

    def _file(self) -> Callable[[], Groups]:
        window, files = self._window, self._window.files
        opening = [
            self._command("&New market…", files.new, _Key.New),
            self._command("&Open…", files.choose_and_open, _Key.Open),
            self._submenu("Open &recent", self._fill_recent),
            window.show_gallery,
        ]
        closing = [
            self._command("New &window", window.opened, "Ctrl+Shift+N"),
            self._command("&Close window", window.close, "Ctrl+W"),
            self._quit,
        ]

        def groups() -> Groups:
            reports = window.reporting.menu_actions() if window.at_desk else []
            return opening, self._saving, window.importing.menu_actions(), reports, closing

        return groups

    def _fill_recent(self, menu: QMenu) -> None:
        refill(menu)
        for path in (paths := recent.recent_files()):
            action(menu, caption(f"{path.name} – {path.parent}"), partial(self._window.files.open, path))
        menu.addSeparator()
        action(menu, "Clear the list", partial(recent.set_recent_files, [])).setEnabled(bool(paths))

    def _edit(self) -> Callable[[], Groups]:
        # The keys belong to the table or field that has the focus, and these entries pass the command on.
        relays = [
            {
                name: action(self._window, text, partial(self._relay, name), while_typing=True)
                for name, text in group.items()
            }
            for group in _TABLE_COMMANDS
        ]
        # On macOS, the keys of a native file dialog's fields work through entries with these names.
        for name in ("cut", "copy", "paste"):
            relays[0][name].setMenuRole(_Role.TextHeuristicRole)

        def groups() -> Groups:
            available = self._focused_commands()
            for group in relays:
                for name, relay in group.items():
                    relay.setEnabled(name in available)
            controls = self._window.controls
            return [controls.undo, controls.redo], *(list(group.values()) for group in relays)

        return groups

    def _focused_commands(self) -> dict[str, Callable[[], object]]:
        widget: QWidget | None = self._window.focusWidget()
        if isinstance(widget, QLineEdit | QPlainTextEdit):
            return {"cut": widget.cut, "copy": widget.copy, "paste": widget.paste}
        while widget:
            if isinstance(widget, Sheet):
                return {name: widget.commands[name].trigger for name in widget.available()}
            widget = widget.parentWidget()
        return {}

    def _relay(self, name: str) -> None:
        if command := self._focused_commands().get(name):
            command()

    def _market(self) -> Callable[[], Groups]:
        window = self._window
        own = [self._on_market("List &problems", window.status.list_problems, "F8")]
        return lambda: (window.desk.panel.menu_actions() if window.at_desk else [], own)

    def _run(self) -> Callable[[], Groups]:
        window, controls = self._window, self._window.controls
        mechanism = self._submenu("&Mechanism", lambda menu: fill_mechanism_menu(menu, window.bench))
        self._need_market.append(mechanism)
        options = self._on_market("&Options", lambda: window.toolbar.options.reach())
        return lambda: ([controls.run, controls.stop, controls.live], [mechanism, options])

    def _view(self) -> Callable[[], Groups]:
        window = self._window
        tabs = [
            self._on_market(
                tab.title, partial(window.bench.view_requested.emit, name), tab.key and f"Ctrl+{tab.key}"
            )
            for name, tab in TABS.items()
        ]
        showing = [
            self._on_market("&Save this view…", lambda: window.desk.save_view(), "Ctrl+D"),
            self._on_market("Saved &views…", lambda: window.desk.arrange_views()),
            window.present,
            window.anonymous.command,
        ]
        self._need_market.append(window.anonymous.command)
        sides: QAction = self._on_market(
            "S&ide panes", lambda: window.desk.show_sides(sides.isChecked()), "F9"
        )
        sides.setCheckable(True)
        sides.setChecked(True)
        window.bench.place_requested.connect(lambda: None if sides.isChecked() else sides.trigger())
        rest = [
            sides,
            self._on_market("&Next pane", lambda: window.desk.focus_next_pane(), "F6"),
            self._submenu("&Appearance", _fill_themes),
        ]
        return lambda: (tabs, window.desk.tabs.view.menu_actions() if window.at_desk else [], showing, rest)

    def _help(self) -> Callable[[], Groups]:
        window = self._window

        def read(topic: str = "") -> None:
            open_help(window, topic or window.bench.solving.question.mechanism, window.bench.market)

        topics = [
            self._command("&Getting started", partial(read, "start"), "F1"),
            self._on_market("This &mechanism", read),
            self._command("&Terms", partial(read, "terms")),
            self._command("&Keyboard", partial(read, "keyboard")),
        ]
        return lambda: (topics, [self._about])


def _fill_themes(menu: QMenu) -> None:
    def use(choice: str) -> None:
        QSettings().setValue("theme", choice)
        theme().use(choice)

    refill(menu)
    group = menu.findChild(QActionGroup) or QActionGroup(menu)
    for choice, text in _THEMES.items():
        entry = group.addAction(action(menu, text, partial(use, choice)))
        entry.setCheckable(True)
        entry.setChecked(choice == QSettings().value("theme", "system"))
