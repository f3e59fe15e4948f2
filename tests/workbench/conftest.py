import gc

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication, QDialog

from tests.workbench.user import Answers
from workbench.state.bench import Bench
from workbench.state.jobs import cancel_jobs, wind_down
from workbench.widgets.theme import theme


@pytest.fixture(scope="session")
def application(qapp):
    qapp.setOrganizationName("auction-workbench-tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    theme().use("light")
    # A test's clicks come faster than a hand's, and none of them is meant as a double one.
    qapp.setDoubleClickInterval(1)
    return qapp


@pytest.fixture(autouse=True)
def desk(application, tmp_path_factory):
    """Fresh settings, no modal dialog left unanswered, and no thread left behind."""
    folder = tmp_path_factory.mktemp("settings")
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    # As in the application: a collection on a worker thread could destroy a widget there.
    gc.disable()
    yield
    assert wind_down(60), "a background job ignored its cancellation"
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
    if theme().colours.dark:
        theme().use("light")


@pytest.fixture(autouse=True)
def answers(monkeypatch):
    """What the user does with each modal dialog, in turn: a button's text, a path, or a function of it.

    `answers.seen` holds the text of each message box.
    """
    script = Answers()
    for kind in (QDialog, *QDialog.__subclasses__()):
        if "exec" in vars(kind) and kind.__module__.startswith("PySide6"):
            monkeypatch.setattr(kind, "exec", lambda dialog: script.answer(dialog))
    yield script
    assert not script, "a dialog that was expected never came"


@pytest.fixture
def bench(desk):
    made = Bench()
    yield made
    made.solving.shut_down()
    made.deleteLater()


@pytest.fixture
def show(qtbot):
    """Shows a widget as the active window until the test ends."""

    def show(widget, width=620, height=590, **closing):
        qtbot.addWidget(widget, **closing)
        widget.resize(width, height)
        widget.show()
        widget.activateWindow()
        qtbot.waitUntil(widget.isActiveWindow)
        return widget

    return show


@pytest.fixture
def window(show):
    """The real main window, on its gallery. `window.bench` is its bench."""
    from workbench.window.main import MainWindow

    def forget_unsaved_work(made):
        cancel_jobs(made)
        made.bench.document.mark_saved(made.bench.document.project, None)

    return show(MainWindow(), 1280, 720, before_close_func=forget_unsaved_work)
