import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.errors import InputError
from solvers.market import NOTHING, Bundle
from solvers.market.bundle import parse_bundle, spell_bundle
from tests.markets import bundle

AWKWARD = ("A", "a", "2 A", "10Y gilt", "C++", "x", "x ray", "700", "Zürich <b>", "nothing at all")


def test_bundles_add_subtract_and_compare_as_multisets():
    assert bundle("AB") + bundle("B") == {"A": 1, "B": 2}
    assert bundle("ABB") - bundle("AB") == bundle("B")
    assert bundle("AB") < bundle("ABB") and not bundle("AA") <= bundle("ABB")
    assert Bundle({"A": 0}) == NOTHING and bundle("A")["B"] == 0


def test_order_does_not_tell_bundles_apart():
    assert {bundle("AB"): 1}[pickle.loads(pickle.dumps(bundle("BA")))] == 1


@pytest.mark.parametrize(
    "text", ["A + 2 B", "2B+A", "a + b + b", "ABB", "A + 2 × B", "A + 2*B", "1 A + 2 x B", " A+2 B "]
)
def test_the_ways_to_type_a_bundle(text):
    assert parse_bundle(text, ("A", "B")) == bundle("ABB")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A + C", "'C' is not a good of this market; write e.g. 'A \\+ 2 B'"),
        ("A +", "a good is missing"),
        ("-1 A", "'-1 A' is not a good"),
        ("1.5 A", "'1.5 A' is not a good"),
        ("9" * 50 + " A", "more than 40 digits"),
    ],
)
def test_a_mistyped_bundle_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_bundle(text, ("A", "B"))


def test_digits_that_run_into_a_name_are_not_a_count():
    assert parse_bundle("1 2", ("1", "2")) == bundle("2")
    with pytest.raises(InputError):
        parse_bundle("12", ("1", "2"))


def test_a_bundle_is_spelled_in_the_order_of_the_goods():
    assert spell_bundle(bundle("BBA"), {"A": 0, "B": 1}) == "A + 2 B"
    assert spell_bundle(NOTHING, {}) == "nothing"


@given(st.dictionaries(st.sampled_from(AWKWARD), st.sampled_from([1, 2, 10, 1000])))
def test_what_is_spelled_reads_back_whatever_the_names(units):
    order = {name: index for index, name in enumerate(AWKWARD)}
    assert parse_bundle(spell_bundle(Bundle(units), order), AWKWARD) == units
