import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

import solvers
from tests.workbench.user import click, named, press, set_cost, settle, type_text, wait_until, words
from workbench.reports.sections import study, with_sections
from workbench.window.faults import report_faults
from workbench.window.main import MainWindow
from workbench.window.saving import fingerprint

EDIT_FOR_EVER = """
import sys
from pathlib import Path
from PySide6.QtCore import QSettings, QTimer
from tests.workbench.user import open_file, set_cost
from workbench.launch import start_application
from workbench.window.main import MainWindow

folder, organisation, name, project = sys.argv[1:]
application = start_application()
application.setOrganizationName(organisation)
application.setApplicationName(name)
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
window = MainWindow.opened()
open_file(window, Path(project))
set_cost(window.bench, 7, good=1)
typing = QTimer(interval=20)
typing.timeout.connect(lambda: set_cost(window.bench, window.bench.document.undo_stack.count()))
typing.start()
application.exec()
"""


def drafts():
    return list((Path(QSettings().fileName()).parent / "recovery").glob("*.market.json"))


@pytest.fixture
def another_window(show):
    def forget_unsaved_work(made):
        made.bench.document.mark_saved(made.bench.document.project, None)

    return lambda: show(MainWindow(), 1280, 720, before_close_func=forget_unsaved_work)


def crash(window):
    """What the end of its process would do: free the lock, and leave the files."""
    window.files.autosave.write_now()
    window.files.autosave._draft.release()
    window.files.autosave._timer.stop()


def test_work_is_recovered_after_the_application_is_killed_in_mid_edit(project, another_window):
    names = QApplication.organizationName(), QApplication.applicationName()
    arguments = Path(QSettings().fileName()).parents[1], *names, project
    root = {"PYTHONPATH": str(Path(__file__).parents[3])}
    with subprocess.Popen(
        [sys.executable, "-c", EDIT_FOR_EVER, *arguments], env=os.environ | root
    ) as process:
        try:
            wait_until(lambda: drafts() or process.poll() is not None)
            assert process.poll() is None
            assert "Unsaved work" not in words(another_window())
        finally:
            process.kill()

    window = another_window()
    assert "Unsaved work on “Two goods with a packaging discount”" in words(window)
    click(named(window, "Recover"))
    settle(window.bench, window.files)
    assert window.bench.market.goods[1].cost.amounts == (7,)
    assert window.isWindowModified()

    press("Ctrl+S")
    assert solvers.load(project) == window.bench.market
    assert not drafts()


def test_a_change_to_a_study_in_the_report_is_unsaved_work(window, project, answers):
    document = window.bench.document
    document.open(
        with_sections(solvers.load(project), ["compare", "sweep", "simulation"]),
        project,
        fingerprint(project),
    )
    for tab in ("compare", "simulate", "sweep"):
        view = window.desk.tabs.bring_up(tab)
        settle(window.bench, view)
    assert not document.modified

    named(view, "To").setFocus()
    type_text("3")
    press("Return")
    wait_until(lambda: window.isWindowModified() and drafts())
    assert study(solvers.load(drafts()[0]), "sweep")["to"] == "3"

    answers.append("Save")
    assert window.close() and "Save the changes" in answers.seen[0]
    assert study(solvers.load(project), "sweep")["to"] == "3"


def test_the_untitled_markets_of_two_windows_are_both_recovered(another_window, answers):
    for goods in (1, 2):
        window = another_window()
        answers.append("Blank")
        window.files.new()
        press(*["Ctrl+G", "Return"] * goods)
        wait_until(lambda goods=goods: len(drafts()) == goods)
    for crashed in QApplication.topLevelWidgets():
        if isinstance(crashed, MainWindow) and crashed.isVisible():
            crash(crashed)

    recovered = []
    for _ in range(2):
        window = another_window()
        click(named(window, "Recover"))
        settle(window.bench, window.files)
        window.notices.release_drafts()
        recovered.append(len(window.bench.market.goods))
    assert sorted(recovered) == [1, 2]


def test_work_that_is_put_off_is_offered_again_until_it_is_discarded(opened, another_window, answers):
    set_cost(opened.bench, 3)
    crash(opened)
    click(named(another_window(), "Later"))
    answers.append("Discard")
    click(named(another_window(), "Discard"))

    assert not drafts()


def test_no_draft_outlives_the_undoing_of_its_edits(opened):
    set_cost(opened.bench, 3)
    wait_until(drafts)
    press("Ctrl+Z")
    wait_until(lambda: not drafts())

    assert not opened.isWindowModified()


def test_a_recovery_folder_that_cannot_be_written_is_reported(opened):
    folder = Path(QSettings().fileName()).parent
    folder.mkdir(exist_ok=True)
    (folder / "recovery").write_text("in the way")
    set_cost(opened.bench, 3)
    wait_until(opened.notices.remark.isVisible)

    assert "No recovery copy can be kept" in words(opened.notices)


def test_an_unexpected_exception_offers_its_details_and_keeps_the_work(opened, answers, monkeypatch):
    def broken(*_):
        raise ZeroDivisionError("<b>oops")

    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr("workbench.state.solving.run", broken)
    report_faults(opened.files.autosave.write_now)
    answers.append("Copy details")
    set_cost(opened.bench, 3)
    wait_until(lambda: answers.seen)

    assert "ZeroDivisionError: <b>oops" in answers.seen[0]
    assert "in broken" in QApplication.clipboard().text()
    assert solvers.load(drafts()[0]) == opened.bench.market
    assert "Out of date" in words(opened.desk.results)
