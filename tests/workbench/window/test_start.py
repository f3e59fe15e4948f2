"""Starting a market from its kind of sale."""

import pytest
from PySide6.QtWidgets import QAbstractButton, QHeaderView, QSpinBox, QTabBar

from solvers.market.value_models import srvm
from tests.workbench.user import choose, click, named, rows, settle, start_market, type_text, words
from workbench.state.sales import SALES

pytestmark = pytest.mark.x11


def tabs(parent):
    bars = parent.findChildren(QTabBar)
    return [bar.tabText(at) for bar in bars for at in range(bar.count()) if bar.isTabVisible(at)]


def everything_said(panel):
    buttons = (one.text() for one in panel.findChildren(QAbstractButton) if one.isVisible())
    heads = (one.model().heads for one in panel.findChildren(QHeaderView) if one.isVisible())
    return " ".join([words(panel), *buttons, *(head.title for row in heads for head in row)]).casefold()


def test_a_tender_is_typed_in_its_own_words_and_allotted_under_a_cap(window, answers):
    start_market(window, answers, "Bill or bond tender")
    bench, panel = window.bench, window.desk.panel
    type_text("Bill\t1000\n")
    bench.place_requested.emit(("caps",))
    click(named(panel, "Add cap"))
    type_text("35%\n")
    for name, bids in (("A", "400\t4.00\n100\tNC\n"), ("B", "300\t4.01\n"), ("C", "500\t4.025\n")):
        choose(window, "Market", "Add bidder")
        type_text(f"{name}\n")
        click(named(panel, "Add bid"))
        type_text(bids)
    settle(bench)

    # A gets its 100 and the cap of 350, and B its 300, which leaves 250.
    assert rows(panel.bidders.form.sheet) == [["500", "4.025", "", "250"]]
    assert tabs(panel) == ["Issues", "Bidders", "Rules", "Notes"]
    picker = window.toolbar.picker
    picker.showPopup()
    listed = [picker.itemText(at) for at in range(picker.count()) if not picker.view().isRowHidden(at)]
    picker.hidePopup()
    assert listed == ["Tender", "All mechanisms…"]
    window.activateWindow()
    for page in ("goods", "bidders", "caps"):
        bench.place_requested.emit((page,))
        said = everything_said(panel)
        assert not [word for word in ("package", "bundle", "agent", "cost", "good") if word in said]


def test_every_kind_starts_with_a_real_mechanism_and_a_hidden_view_is_a_click_away(window, answers):
    for kind, sale in SALES.items():
        start_market(window, answers, sale.title)
        assert window.bench.market.sale == kind and window.toolbar.picker.currentText()
        assert window.desk.tabs.name == sale.views[0] and window.size().toTuple() == (1280, 720)

    assert "Lots" not in tabs(window.desk.tabs)
    window.desk.tabs.more.aboutToShow.emit()
    next(one for one in window.desk.tabs.more.actions() if one.text() == "Lots").trigger()
    assert window.desk.tabs.name == "lots"


def test_a_value_model_starts_from_its_seed_and_cancelling_starts_nothing(window, answers):
    def draw(dialog):
        named(dialog, "Seed", QSpinBox).setValue(7)
        click(named(dialog, "Three bands (SRVM)"))

    window.bench.solving.set_live(False)
    start_market(window, answers, draw)
    start_market(window, answers, "Cancel")
    assert window.bench.market.bidders == srvm(7).bidders
    assert tabs(window.desk.panel)[:2] == ["Bands", "Operators"]


def test_yields_imported_into_a_blank_market_bring_up_demand_and_supply(window, answers, tmp_path):
    def accept(dialog):
        settle(window.bench, dialog)
        click(named(dialog, "Import"))

    (path := tmp_path / "bills.csv").write_text(
        "On offer: 100\nDealer,Amount,Yield (%)\nAsh,60,4.01\nElm,70,4.02\n"
    )
    start_market(window, answers)
    answers.extend([path, accept])
    click(named(window.desk.panel, "Import bids"))
    assert window.bench.market.sale == "tender" and window.desk.tabs.name == "supply"
