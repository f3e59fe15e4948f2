"""A market's own words and units, where a general phrase would be wrong."""

from fractions import Fraction as F

import solvers
from solvers import Good, Market, Notation, Packages
from solvers.market.edits import add_bidder


def test_a_fraction_with_a_unit_is_rounded_and_marked():
    units = Notation("%", "£m", "£m a year")

    assert units.show_total(F(195, 11)) == "≈£17.73m a year"
    assert units.show_total(F(-1, 3)) == "≈−£0.333m a year"
    assert (units.show_price(F(2, 3)), Notation().show_total(F(195, 11))) == ("≈0.6667%", "195/11")


def test_a_procurement_adds_suppliers_and_buys():
    market = add_bidder(Market([Good("A", reserve=5)], wins="lowest"), Packages({"A": 6}))

    assert market.bidders[0].name == "Supplier 1"
    assert solvers.solve(market, "pay-as-bid").verdict.startswith("Nothing is bought.")


def test_a_large_rounded_price_has_no_parts_of_a_penny():
    assert Notation("£", decimals=2).show_price(F(10**9, 7)) == "≈£142,857,142.86"
