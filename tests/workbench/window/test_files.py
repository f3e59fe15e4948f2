import errno
import os

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

import solvers
from tests.markets import case
from tests.workbench.user import (
    choose,
    click,
    named,
    open_file,
    press,
    set_cost,
    settle,
    start_market,
    type_text,
    words,
)

pytestmark = pytest.mark.x11


def test_an_opened_file_is_solved_and_named_in_the_title(window, project, answers):
    answers.append(project)
    choose(window, "File", "Open")
    settle(window.bench, window)

    assert [price for _, price in window.bench.outcome.prices] == [4, 5, 9]
    assert window.windowTitle().startswith("land.market.json")
    assert not window.isWindowModified()


def test_an_edit_marks_the_window_until_it_is_saved_or_undone(opened, project):
    set_cost(opened.bench, 3)
    assert opened.isWindowModified()
    press("Ctrl+Z")
    assert not opened.isWindowModified()
    press("Ctrl+Shift+Z", "Ctrl+S")

    assert not opened.isWindowModified()
    assert solvers.load(project) == opened.bench.market != case("packaging-costs")


def test_work_can_be_saved_while_the_gallery_hides_it(opened, project):
    set_cost(opened.bench, 3)
    press("Ctrl+E", "Ctrl+S")

    assert not (opened.at_desk or opened.isWindowModified())
    assert solvers.load(project) == opened.bench.market != case("packaging-costs")


def test_saving_takes_in_the_cell_that_is_still_being_typed(opened, project):
    opened.bench.place_requested.emit(("goods", 0, "name"))
    type_text("Field")
    press("Ctrl+S")

    assert solvers.load(project).names == ("Field", "B")


@pytest.mark.parametrize(
    ("answer", "saved", "closed"),
    [("Save", True, True), ("Don't save", False, True), ("Cancel", False, False)],
)
def test_closing_asks_about_unsaved_work(opened, project, answers, answer, saved, closed):
    set_cost(opened.bench, 3)
    answers.append(answer)

    assert opened.close() == closed
    assert (solvers.load(project) == opened.bench.market) == saved


def test_a_cancelled_save_of_an_untitled_market_keeps_it_open(window, answers):
    start_market(window, answers)
    press("Ctrl+G")
    start_market(window, answers, "Blank", "Save", None)

    assert window.bench.market.goods


def test_a_bad_file_leaves_the_open_market_as_it_was(opened, tmp_path, answers):
    (tmp_path / "bad.market.json").write_text('{"format": "auction-workbench", "version": 99}')
    before = opened.bench.market
    answers.append("OK")
    open_file(opened, tmp_path / "bad.market.json")

    assert "bad.market.json" in answers.seen[0]
    assert "newer version" in answers.seen[0]
    assert opened.bench.market is before


def test_an_edit_made_while_a_file_loads_is_not_lost_unasked(opened, project, answers):
    opened.files.open(project)
    set_cost(opened.bench, 3)
    edited = opened.bench.market
    answers.append("Cancel")
    settle(opened.bench, opened.files)

    assert opened.bench.market is edited


def test_a_change_on_disk_is_noticed_even_with_the_same_size_and_time(opened, project, tmp_path, answers):
    stat, theirs = project.stat(), project.read_text().replace("North", "Polar")
    project.write_text(theirs)
    os.utime(project, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    set_cost(opened.bench, 3)
    answers.extend(["Save as", tmp_path / "mine.market.json"])
    press("Ctrl+S")

    assert "has changed on disk" in answers.seen[0]
    assert project.read_text() == theirs
    assert solvers.load(tmp_path / "mine.market.json") == opened.bench.market


def test_a_full_disk_leaves_the_old_file_whole_and_the_market_open(opened, project, answers, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = project.read_bytes()
    set_cost(opened.bench, 3)
    monkeypatch.setattr(os, "fsync", full)
    answers.extend(["Save", "Cancel"])

    assert not opened.close()
    assert "No space left on device" in answers.seen[1]
    assert project.read_bytes() == before
    assert opened.isWindowModified()


def test_a_dropped_cats_file_opens_and_is_never_saved_over(window, tmp_path, answers):
    path, data = tmp_path / "bids.txt", QMimeData()
    path.write_text("goods 2\nbids 2\ndummy 0\n0 5 0 #\n1 7 0 1 #\n")
    data.setUrls([QUrl.fromLocalFile(str(path))])
    mouse = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *mouse))
    settle(window.bench, window)
    answers.append(tmp_path / "bids.market.json")
    press("Ctrl+S")

    assert window.bench.outcome.welfare == 7
    assert path.read_text().startswith("goods 2")
    assert solvers.load(tmp_path / "bids.market.json") == window.bench.market


def test_an_unknown_key_is_warned_of_and_survives_a_save(window, project):
    project.write_text(project.read_text().replace('"version": 1,', '"version": 1, "lot number": 7,'))
    open_file(window, project)
    set_cost(window.bench, 3)
    press("Ctrl+S")

    assert "lot number" in words(window.notices)
    assert '"lot number": 7' in project.read_text()


def test_a_recent_file_is_one_click_away_on_the_gallery(opened, answers):
    start_market(opened, answers)
    choose(opened, "File", "Examples")
    click(named(opened.gallery, "land.market.json"))
    settle(opened.bench, opened.files)

    assert opened.at_desk
    assert opened.bench.market == case("packaging-costs")
