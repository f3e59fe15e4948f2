import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QScrollBar,
    QTabBar,
    QWidget,
)

from solvers.mechanisms.registry import mechanisms
from tests.workbench.user import choose, click, named, press, set_cost, settle, type_text
from workbench.examples import JOBS, PAPERS, example, examples
from workbench.help.browser import HelpWindow
from workbench.views.catalogue import TABS
from workbench.widgets.theme import colours

pytestmark = pytest.mark.x11


def test_the_contents_lead_to_each_group_and_the_jobs_come_before_the_papers(window):
    gallery, heights = window.gallery, []
    for subject, names in (JOBS | PAPERS).items():
        click(named(gallery, subject, QAbstractButton))
        first = named(gallery, example(names[0]).title)
        heights.append(first.parentWidget().y())

        assert first.hasFocus() and first.visibleRegion().boundingRect() == first.rect()
    assert heights == sorted(heights)

    press("Return")
    settle(window.bench, window.files)
    assert window.bench.market.title == first.accessibleName()


def test_every_example_has_a_light_and_a_dark_picture():
    for one in examples():
        light, dark = (QImage(str(one.thumbnail(dark=dark))) for dark in (False, True))
        assert light.pixelColor(0, 0).lightness() > 128 > dark.pixelColor(0, 0).lightness(), one.name


def test_the_gallery_leads_back_to_the_open_market(opened):
    set_cost(opened.bench, 3)
    press("Ctrl+E")
    assert opened.gallery.isVisible()

    click(named(opened.gallery, "Back to your market"))
    assert opened.desk.isVisible()
    assert opened.isWindowModified()


def unnamed_controls(window):
    kinds = QAbstractButton | QAbstractItemView | QAbstractSlider | QAbstractSpinBox | QComboBox | QLineEdit
    qt_own = QAbstractItemView | QAbstractSpinBox | QComboBox | QLineEdit | QTabBar
    return [
        f"{type(widget).__name__} in {type(widget.parent()).__name__}"
        for widget in window.findChildren(QWidget)
        if isinstance(widget, kinds) and widget.isVisible()
        if not isinstance(widget, QHeaderView | QScrollBar) and not isinstance(widget.parent(), qt_own)
        if not (widget.accessibleName() or (isinstance(widget, QAbstractButton) and widget.text()))
    ]


def test_every_view_fits_a_small_screen_and_names_its_controls(window):
    assert not unnamed_controls(window)
    window.gallery.tiles[0].click()
    settle(window.bench, window.files)
    for name, tab in TABS.items():
        choose(window, "View", tab.title)
        settle(window.bench, window)

        assert window.desk.tabs.name == name
        assert not unnamed_controls(window), name
        assert window.width() == 1280 and window.height() == 720, name


def test_the_keyboard_visits_each_pane_in_turn(opened):
    desk, visited = opened.desk, []
    for _ in range(3):
        press("F6")
        visited += [
            pane for pane in (desk.panel, desk.tabs, desk.results) if pane.isAncestorOf(opened.focusWidget())
        ]

    assert len(set(visited)) == 3


def test_hidden_side_panes_return_when_a_place_in_the_market_is_asked_for(opened):
    press("F9")
    assert opened.desk.tabs.width() == opened.width()

    opened.bench.place_requested.emit(("goods",))
    assert opened.desk.panel.isVisible() and opened.desk.results.isVisible()


def test_help_explains_the_chosen_mechanism_and_finds_terms(opened):
    choose(opened, "Help", "This mechanism")
    browser = opened.findChild(HelpWindow)
    assert "Finster" in browser.page.toPlainText()
    for mechanism in mechanisms():
        browser.turn_to(mechanism.name, opened.bench.market)
        assert mechanism.explanation[:40] in browser.page.toPlainText()

    browser.search.setFocus()
    type_text("strongly exchangeable")
    assert browser.list.currentItem().text() == "Terms"


def test_the_dark_look_can_be_chosen(window):
    choose(window, "View", "Appearance", "Dark")

    assert colours().dark
    assert window.grab().toImage().pixelColor(5, 400).lightness() < 60
