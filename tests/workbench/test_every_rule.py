"""No part of the program passes over a rule of the sale in silence.

The fields come from the market's declarations. A new one fails here until it has a sample, and then once for
each part that neither carries it nor is listed as leaving it out.
"""

from dataclasses import fields, replace
from functools import cache

import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QTableView

import solvers
from solvers import Cap, Dots, Good, Group, Market, Node, Seat
from solvers.control import Control
from solvers.files.export import FORMATS
from solvers.files.merge import added, replaced
from solvers.files.preview import preview
from solvers.files.project import project_bytes, project_text
from solvers.market.changes import BLANKS, SETTINGS
from solvers.market.edits import remove_good, rename_bidders, rename_good, with_bidders
from solvers.market.keyed import Keyed, stored_keys
from solvers.market.plain import plain
from solvers.market.validation import problems
from solvers.mechanisms.features import FEATURES
from solvers.studies.differences import input_changes
from tests.workbench.user import settle
from workbench.editors.panel import MarketPanel
from workbench.reports import market_tables

BIDS = b"Bidder,Quantity,Apples,Pears\nAsh,4,9,8\nBirch,4,7,6\n"
BASE = Market(
    [Good("Apples", 4), Good("Pears", 4)],
    {"Ash": Dots([({"Apples": 9, "Pears": 8}, 4)]), "Birch": Dots([({"Apples": 7, "Pears": 6}, 4)])},
)
GROUP, CAP = Group("Fruit", ["Apples", "Pears"], 1), Cap("Half", {"Apples": 1, "Pears": 1}, 3)
NODES = [Node("2*Apples + Pears", 1), Node("Apples + Pears", 1)]

SAMPLES = {
    "capacity": (6, -1),
    "sale": ("tender", None),
    "wins": ("lowest", None),
    "lot": (2, 0),
    "units.price": ("bp", None),
    "units.quantity": ("MWh", None),
    "units.money": ("EUR", None),
    "units.per": (100, 0),
    "units.decimals": (3, -1),
    "goods.supply": (1, -1),
    "goods.cost": (2, -1),
    "goods.reserve": (2, [(2, 5), (2, 1)]),
    "goods.points": (2, -1),
    "goods.opening": (3, -1),
    "goods.step": (20, -1),
    "packaging": (NODES, [Node("Apples + Plums")]),
    "packaging.cost": (2, -9),
    "packaging.links": (["Apples + Pears"], ["2*Pears"]),
    "groups": ([GROUP], [Group("Empty")]),
    "groups.goods": (["Apples"], ["Plums"]),
    "groups.cost": (2, -1),
    "groups.reserve": (2, [(2, 5), (2, 1)]),
    "caps": ([CAP], [Cap("Empty")]),
    "caps.weights": ({"Apples": 2}, {"Plums": 1}),
    "caps.limit": (2, -1),
    "caps.share": (0.25, -1),
    "caps.bidders": (["Ash"], ["Elm"]),
    "caps.held": ({"Ash": 1}, {"Elm": 1}),
    "bidders.seller": (True, None),
    "bidders.strategy.factor": (0.5, -1),
    "bidders.strategy.deduction": (2, -1),
    "bidders.strategy.budget": (12, -1),
    "bidders.strategy.least": (8.5, -1),
    "bidders.eligibility": (2, -1),
    "bidders.seats": (
        [Seat("clock", [{"round": 1, "quantities": {"Apples": 2}}])],
        [Seat("clock", [{"round": 1, "quantities": {"Plums": 2}}])],
    ),
}
"""A value for each field, which names Apples or Ash if it can, and a faulty one if there is any."""


def declared():
    """Every field as a dotted key, bar names, bids, and what no result depends on."""

    def within(key, value):
        return [f"{key}.{one}" for one in stored_keys(type(value))] if isinstance(value, Keyed) else [key]

    keys = [one for key in SETTINGS for one in within(key, getattr(BASE, key))]
    for part, blank in BLANKS.items():
        own = {one.name for one in fields(blank)} - {"name", "bundle", "valuation", "position", "extra"}
        keys += [part, *(one for key in own for one in within(f"{part}.{key}", getattr(blank, key)))]
    return set(keys) - {"goods", "bidders"}


def value_at(holder, key):
    """In a list, the first record's."""
    for name in key.split("."):
        holder = getattr(holder[0] if isinstance(holder, tuple) else holder, name)
    return holder


def with_value(holder, key, value):
    if isinstance(holder, tuple):
        return with_value(holder[0], key, value), *holder[1:]
    name, _, rest = key.partition(".")
    changes = {name: with_value(getattr(holder, name), rest, value) if rest else value}
    return replace(holder, **changes, **({"limit": None} if name == "share" else {}))


def without_and_with(key):
    part, _, rest = key.partition(".")
    before = replace(BASE, **{part: SAMPLES[part][0]}) if rest and part in SAMPLES else BASE
    if key == "bidders.strategy.least":
        before = with_value(before, "bidders.strategy.deduction", 1)
    return before, with_value(before, key, SAMPLES[key][0])


def left_out(carries):
    """The fields for which `carries(key, market without it, market with it)` is false."""
    return {key for key in SAMPLES if not carries(key, *without_and_with(key))}


def unshown(show):
    """The fields that make no difference to what is shown."""
    show = cache(show)
    return left_out(lambda key, before, after: show(before) != show(after))


def read(content, context=Market()):  # noqa: B008
    return preview(content, None, {}, context, Control()).reading.project


def test_every_field_has_a_sample_that_is_valid_and_is_saved():
    assert declared() == SAMPLES.keys()
    assert not left_out(lambda key, before, after: after != before and not problems(after))
    assert not left_out(lambda key, before, after: read(project_bytes(after)) == after)


def test_a_faulty_value_is_a_problem_at_its_place():
    def refused(key, before, after):
        faulty = SAMPLES[key][1]
        found = problems(with_value(before, key, faulty)) if faulty is not None else ()
        return faulty is None or any(one.blocking and key.split(".")[-1] in one.path for one in found)

    assert not left_out(refused)


def test_a_rule_is_restated_for_the_mechanisms_or_is_a_feature_that_they_must_honour():
    def features(market):
        return {name for name, feature in FEATURES.items() if feature.present(plain(market))}

    def reaches(key, before, after):
        one, other = plain(before), plain(after)
        restated = value_at(one, key) == value_at(other, key) and one != other
        return restated or features(after) - features(before)

    for_display = {"sale", *(key for key in SAMPLES if key.startswith("units."))}
    for_auctions_in_rounds = {"goods.points", "goods.opening", "goods.step", "bidders.seats"}
    within_a_feature = {"packaging.cost", "packaging.links", "groups.goods", "groups.cost"}
    within_a_feature |= {"caps.weights", "caps.limit", "caps.bidders", "caps.held"}
    assert left_out(reaches) == {"goods.supply"} | for_display | for_auctions_in_rounds | within_a_feature


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("Apples", lambda market: rename_good(market, 0, "Figs")),
        ("Apples", lambda market: remove_good(market, 0)),
        ("Ash", lambda market: rename_bidders(market, ["Elm", "Birch"])),
        ("Ash", lambda market: with_bidders(market, market.bidders[1:])),
    ],
)
def test_no_rule_keeps_a_name_that_is_changed_or_removed(name, edit):
    assert not left_out(lambda key, before, after: name not in project_text(edit(after)))


def test_next_weeks_bids_keep_every_rule():
    def kept(key, before, after):
        return value_at(replaced(after, read(BIDS, after)), key) == value_at(after, key)

    assert left_out(kept) == {"bidders.seats"}


def test_an_imported_project_brings_every_rule():
    def brought(key, before, after):
        before = replace(before, bidders=())
        imported = read(project_bytes(after), before)
        return all(merge(before, imported).economy == after for merge in (added, replaced))

    assert not left_out(brought)


@pytest.mark.parametrize("kind", ["csv", "cats", "lp"])
def test_an_export_holds_a_rule_or_says_that_it_does_not(kind):
    def held_or_named(key, before, after):
        try:
            one, other = (FORMATS[kind].write(market, Control()) for market in (before, after))
        except solvers.InputError:
            return key == "wins"
        if kind == "csv" and not other.losses:
            return value_at(read(other.content), key) == value_at(after, key)
        # A field of something that is lost whole needs no word of its own.
        bare = FORMATS[kind].write(BASE, Control())
        return other.losses != bare.losses or other.content != one.content

    # Points count only against an eligibility, and the seller's values add to welfare as a buyer's do.
    assert left_out(held_or_named) == ({"goods.points", "bidders.seller"} if kind == "lp" else set())


def test_scenarios_that_differ_in_a_rule_are_shown_to():
    assert not left_out(lambda key, before, after: list(input_changes(before, after)))


def test_the_report_states_every_rule():
    def shown(market):
        return list(market_tables.rules(market)), market_tables.terms(market)

    in_the_result = {"units.money", "units.decimals", "bidders.seller"}
    assert unshown(shown) <= in_the_result | {"bidders.strategy.least", "bidders.seats"}


def test_the_editors_show_every_rule(bench, show):
    bench.solving.set_live(False)
    panel = show(MarketPanel(bench), 400, 700)

    def shown(market):
        bench.document.open(market)
        bench.selection.pick(bidder=0)
        texts = []
        for index in filter(panel.tabs.isTabVisible, range(panel.tabs.count())):
            panel.tabs.setCurrentIndex(index)
            settle(bench)
            texts += entries(panel.tabs.currentWidget())
        return texts

    in_their_own_tabs = {"packaging", "packaging.cost", "packaging.links", "bidders.seats"}
    assert unshown(shown) <= in_their_own_tabs


def entries(page):
    """What stands in the fields and tables that a user can see."""

    def visible(kind):
        return (widget for widget in page.findChildren(kind) if widget.isVisible())

    yield from (line.text() for line in visible(QLineEdit))
    yield from (choice.currentText() for choice in visible(QComboBox))
    yield from (box.isChecked() for box in visible(QAbstractButton))
    for model in (table.model() for table in visible(QTableView)):
        for row in range(model.rowCount()):
            yield [model.index(row, column).data() for column in range(model.columnCount())]
