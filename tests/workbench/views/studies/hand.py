"""What a user does with the tabs for experiments."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QTabBar

from tests.workbench.user import click, named, press, settle, type_text, wait_until


def finish(view):
    wait_until(lambda: not view.working)
    settle(view.bench, view)
    return view


def pick(view, name, title):
    box = named(view, name, QComboBox)
    index = box.findText(title)
    assert index >= 0, f"{title} is not offered"
    box.setCurrentIndex(index)
    box.activated.emit(index)


def enter(view, name, text):
    named(view, name, QLineEdit).setFocus()
    press("Ctrl+A")
    type_text(f"{text}\n")


def turn_to(view, title):
    bar = view.findChild(QTabBar)
    index = [bar.tabText(at) for at in range(bar.count())].index(title)
    click(bar, bar.tabRect(index).center())


def command(view, title):
    (found,) = (one for one in view.menu_actions() if one.text().removesuffix("…") == title)
    assert found.isEnabled(), f"{title} is greyed out"
    found.trigger()
