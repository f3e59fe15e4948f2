"""The menu's commands for reports, and for the market in other formats."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from solvers.market.anonymity import Veil, as_shown
from solvers.mechanisms.wording import counted
from workbench.reports.kinds import KINDS
from workbench.reports.sections import chosen, with_studies
from workbench.state.bench import Bench
from workbench.state.jobs import JobRunner
from workbench.widgets.actions import action
from workbench.widgets.dialogs import CANCEL, ask, ask_folder, ask_save_path, tell
from workbench.widgets.icons import icon
from workbench.widgets.text import sentence

if TYPE_CHECKING:
    from workbench.reports.dialog import Material
    from workbench.reports.gathering import Gatherer

_EXPORTS = {
    "xlsx": "Bid tables for &Excel…",
    "csv": "Bid tables as &CSV…",
    "cats": "C&ATS…",
    "lp": "Welfare problem as &LP…",
    "mps": "Welfare problem as &MPS…",
}


class ReportActions(QObject):
    """`runner` reports the progress of the writing."""

    def __init__(self, bench: Bench, window: QWidget) -> None:
        super().__init__(window)
        self._bench, self._window = bench, window
        self.runner = JobRunner(self)
        self._compose = action(window, "Repor&t…", self._choose, "file-eye-outline", keys="Ctrl+P")
        self._reports = _menu(window, "Save re&port", "file-document-outline")
        for kind, title in KINDS.items():
            self._reports.addAction(action(window, f"&{title}…", partial(self._report, kind)))
        self._reports.addAction(action(window, "&Allotment notices…", self._notices))
        self._exports = _menu(window, "&Export market", "export")
        for kind, text in _EXPORTS.items():
            self._exports.addAction(action(window, text, partial(self._export, kind)))
        self.runner.busy_changed.connect(self._update)
        bench.document.changed.connect(self._update)
        self._update()

    def menu_actions(self) -> list[QAction]:
        return [self._compose, self._reports.menuAction(), self._exports.menuAction()]

    def _update(self) -> None:
        # A second job would cancel the first, whose file would then never appear.
        ready = bool(self._bench.market.goods) and not self.runner.busy
        for command in (self._compose, *self._reports.actions(), *self._exports.actions()):
            command.setEnabled(ready)

    def _stem(self) -> str:
        document = self._bench.document
        return (
            document.path.name.removesuffix(".json").removesuffix(".market")
            if document.path
            else document.name
        )

    @cached_property
    def _gatherer(self) -> "Gatherer":
        from workbench.reports.gathering import Gatherer

        gatherer = Gatherer(self)
        self.runner.busy_changed.connect(lambda busy: None if busy else gatherer.cancel())
        return gatherer

    def _gather(self, gesture: object = None) -> "Material":
        """Of the market as it is now, whatever comes next. Its studies are saved as they stand."""
        bench = self._bench
        bench.document.edit("change the report", with_studies(bench.market, bench.tab_states()), gesture)
        if bench.outcome and bench.solving.result:
            self._gatherer.results.append(bench.solving.result)
        market = as_shown(bench.market)
        return self._gatherer.gather(market, chosen(market)), market.title or self._shown_stem()

    def _shown_stem(self) -> str:
        market = self._bench.market
        return Veil(market).text(self._stem()) if market.workspace.report.anonymous else self._stem()

    def _has_result(self) -> bool:
        """Or will have. If not, the user is told why."""
        if not (found := bool(self._bench.outcome or self._bench.solving.busy)):
            tell(self._window, "There is no result to report yet.", self._why_no_result())
        return found

    def _choose(self) -> None:
        from workbench.reports.dialog import NOTICES, ReportDialog

        if not self._has_result():
            return
        dialog = ReportDialog(self._window, self._bench.document, self._gather)
        dialog.wanted.connect(lambda kind: self._notices() if kind == NOTICES else self._report(kind))
        self.runner.busy_changed.connect(dialog.show_writing)
        self._bench.notified.connect(dialog.saved.say)
        window, self._window = self._window, dialog  # Questions must come up in front of it.
        dialog.exec()
        self._window = window
        self.runner.busy_changed.disconnect(dialog.show_writing)
        self._bench.notified.disconnect(dialog.saved.say)
        dialog.deleteLater()
        if not self.runner.busy:
            self._gatherer.cancel()

    def _report(self, kind: str) -> None:
        from workbench.reports.write import write_report

        name, filters = f"{self._shown_stem()}.{kind}", f"{KINDS[kind]} (*.{kind})"
        if self._has_result() and (path := ask_save_path(self._window, "Save the report", name, filters)):
            awaited, title = self._gather()
            self.runner.start(
                lambda control: write_report(awaited(control), title, path, control),
                partial(self._written, path),
                partial(self._failed, "The report was not saved."),
            )

    def _notices(self) -> None:
        from workbench.reports.notices import file_names
        from workbench.reports.write import write_notices

        if not (
            self._has_result() and (folder := ask_folder(self._window, "Choose a folder for the notices"))
        ):
            return
        market, outcome, question = self._bench.market, self._bench.outcome, self._bench.solving.question
        if earlier := sum((folder / name).exists() for name in file_names(market).values()):
            heading = f"This would replace {counted(earlier, 'notice')} in {folder.name}."
            if ask(self._window, heading, "", ["Replace", CANCEL]) == CANCEL:
                return
        title = market.title or self._stem()
        self.runner.start(
            lambda control: write_notices(market, outcome or question.solve(control), title, folder, control),
            lambda count: self._bench.notified.emit(f"Saved {counted(count, 'notice')} in {folder.name}"),
            partial(self._failed, "The notices were not saved."),
        )

    def _why_no_result(self) -> str:
        solving = self._bench.solving
        if solving.blocked:
            return f"The market has a problem. {solving.problems[0]}."
        return str(solving.refusal or "Run the market first.")

    def _export(self, kind: str) -> None:
        from solvers.files.export import FORMATS, export

        title, endings, _ = FORMATS[kind]
        filters = f"{title} ({' '.join(f'*{ending}' for ending in endings)})"
        if path := ask_save_path(self._window, "Export the market", self._stem() + endings[0], filters):
            self.runner.start(
                partial(export, self._bench.market, path, kind),
                partial(self._written, path),
                partial(self._failed, "The market was not exported."),
            )

    def _failed(self, heading: str, error: Exception) -> None:
        tell(self._window, heading, error)

    def _written(self, path: Path, losses: list[str]) -> None:
        self._bench.notified.emit(f"Saved {path.name}")
        if losses:
            lines = (f"• {sentence(loss)}" for loss in losses)
            tell(self._window, f"{path.name} is saved, but it does not hold everything.", "\n".join(lines))


def _menu(window: QWidget, title: str, icon_name: str) -> QMenu:
    menu = QMenu(title, window)
    menu.setIcon(icon(icon_name))
    return menu
