"""No part of the program passes over a rule of the sale in silence.

The fields come from the market's declarations. A new one fails here until it has a sample, and then once for
each part that neither carries it nor is listed as leaving it out.
"""

from dataclasses import fields, replace
from functools import cache

import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QTableView

import solvers
from solvers import Market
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
from tests.rule_samples import BASE, SAMPLES, value_at, with_value, without_and_with
from tests.workbench.user import settle
from workbench.editors.panel import MarketPanel
from workbench.reports import market_tables

BIDS = b"Bidder,Quantity,Apples,Pears\nAsh,4,9,8\nBirch,4,7,6\n"


def declared():
    """Every field as a dotted key, bar names, bids, and what no result depends on."""

    def within(key, value):
        return [f"{key}.{one}" for one in stored_keys(type(value))] if isinstance(value, Keyed) else [key]

    keys = [one for key in SETTINGS for one in within(key, getattr(BASE, key))]
    for part, blank in BLANKS.items():
        own = {one.name for one in fields(blank)} - {"name", "bundle", "valuation", "position", "extra"}
        keys += [part, *(one for key in own for one in within(f"{part}.{key}", getattr(blank, key)))]
    return set(keys) - {"goods", "bidders"}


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


def test_another_rule_makes_a_result_stale_and_is_shown_as_a_difference():
    assert not left_out(lambda key, before, after: not before.same_economics(after))
    assert not left_out(lambda key, before, after: before.with_economy(after) == after)
    assert not left_out(lambda key, before, after: list(input_changes(before, after)))


def test_the_report_states_every_rule():
    def shown(market):
        return list(market_tables.rules(market)), market_tables.terms(market)

    in_the_result = {"units.money", "units.decimals", "bidders.seller"}
    assert unshown(shown) <= in_the_result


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
