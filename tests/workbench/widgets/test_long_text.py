"""Long names, large numbers and many bidders."""

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QBrush, QFont, QImage, QPainter
from PySide6.QtWidgets import QWidget

from workbench.reports.pdf.pages import Type
from workbench.views.studies.controls import NumberField
from workbench.widgets.choice import Choice
from workbench.widgets.layouts import row
from workbench.widgets.legend import Key, Legend
from workbench.widgets.theme import DARK, LIGHT

LONG = "Route 12 Harbourside to the Royal Infirmary"


@pytest.mark.parametrize("colours", [LIGHT, DARK], ids=["light", "dark"])
def test_sixteen_bidders_have_a_colour_each(colours):
    assert len({colours.nth(index) for index in range(16)} - set(colours.inks)) == 16


def test_a_legend_cuts_a_name_only_to_save_a_row():
    class Recorder(QPainter):
        def drawText(self, *arguments):
            drawn.append(arguments[-1])

    for width, whole in ((2000, True), (150, False)):
        drawn, image = [], QImage(10, 10, QImage.Format.Format_RGB32)
        with Recorder(image) as painter:
            Legend([Key(LONG, QBrush())] * 2, QFont(), width).paint(painter, QPointF(), LIGHT)
        assert (LONG in drawn) == whole


def test_a_field_widens_to_its_number_and_a_choice_shows_that_it_is_cut(show, application):
    holder, field, choice = QWidget(), NumberField("To", lambda: None), Choice("Vary", lambda: None)
    holder.setLayout(row(field, (choice, 1)))
    choice.offer([(1, LONG), (2, "Oak")], 1)
    show(holder, 320, 40)
    field.suggest("7,800,000,000")
    application.processEvents()
    assert field.width() > field.fontMetrics().horizontalAdvance("7,800,000,000")
    assert choice.face().currentText.startswith("Route") and choice.face().currentText.endswith("…")
    choice.pick(2)
    assert choice.face().currentText == "Oak"


def test_a_printed_package_breaks_between_its_goods():
    style, package = Type(11), f"{LONG} + Route 27 Park and Ride"
    assert style.lines(package, style.widths[f"{LONG} + Route 27 "]) == [
        f"{LONG} +",
        "Route 27 Park and Ride",
    ]
    assert style.lines(package, style.widths[LONG] * 0.9)[-1] == "Route 27 Park and Ride"
