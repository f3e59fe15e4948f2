"""Results in their readers' terms."""

import random
from dataclasses import replace
from fractions import Fraction as F

import pytest

import solvers
from solvers import Bundle, Dots, Good, Market, Notation, Packages, Strategy, summary
from solvers.mechanisms.ledger import ledger_of
from solvers.studies.measures import measures
from tests.markets import case
from tests.solvers.mechanisms.test_tender import FIVE, STRONG_AND_WEAK, each_alone


def shown(table, market):
    return [list(table.columns), *summary.show_rows(table.rows, market)]


@pytest.mark.parametrize(
    ("column", "texts"),
    [
        ([766, F(2551, 3), F(275, 3)], ["766.00", "≈850.33", "≈91.67"]),
        ([1, F(1, 3)], ["1", "1/3"]),
        ([F(1, 2), F(-1, 300)], ["0.50000", "≈−0.00333"]),
        ([F("1234.5"), F("0.1234567")], ["1,234.5000000", "0.1234567"]),
    ],
)
def test_a_column_has_one_notation(column, texts):
    assert summary.show_rows([[cell] for cell in column], Market()) == [[text] for text in texts]


def test_prices_keep_the_decimals_that_were_bid():
    market = replace(case("bill-tender"), goods=(Good("Bill", 6),))
    assert summary.totals(market, solvers.solve(market, "tender"))[0].text == "99.030"


def test_the_statistics_and_allotments_of_a_repo_carry_their_units():
    units = Notation("bp", "£m", "£k", per=10)
    market = each_alone(STRONG_AND_WEAK, *FIVE, sale="liquidity", units=units)
    statistics, allotment = (
        shown(one, market) for one in summary.result_tables(market, solvers.solve(market, "tender"))
    )

    assert statistics[0][:5] == ["Collateral set", "Bid (£m)", "Allotted (£m)", "Cover", "Stop-out (bp)"]
    # W goes to 3 at 25, 3 at 20 and 2 at 16.
    assert statistics[2:] == [
        ["W", "10", "8", "1.25", "16", "20.88", "4.88", "50.00"],
        ["Total", "17", "14", "1.21", "", "", "", ""],
    ]
    assert allotment[0] == ["Bank", "Bid (£m)", "S", "W", "Share (%)", "Pays (£k)"]
    assert (allotment[3], allotment[-1]) == (
        ["P3", "4", "1", "3", "28.6", "5.2"],
        ["Total", "17", "6", "8", "", "15.2"],
    )


def test_a_procurement_shows_each_bid_beside_its_true_gain():
    ash = solvers.Bidder("Ash", Packages({"Road": 6}), strategy=Strategy(factor=1.5))
    market = Market([Good("Road", reserve=20)], [ash], wins="lowest")
    outcome = solvers.solve(market, "pay-as-bid")

    assert shown(summary.allocation_table(market, outcome), market) == [
        ["Supplier", "Wins", "True cost", "Winning bid", "Is paid", "True gain"],
        ["Ash", "Road", "6", "9", "9", "3"],
    ]
    assert [one[:2] for one in summary.totals(market, outcome)[:2]] == [
        ("Amount spent", "9"),
        ("Saving", "11"),
    ]
    assert summary.bidder_account(market, outcome, 0).story.endswith("truly costs it 6, so it gains 3.")


@pytest.mark.parametrize(
    ("mechanism", "wins", "price"),
    [
        ("pay-as-bid", "highest", ""),
        ("package-equilibrium", "highest", "That is just its price, so winning would gain nothing. "),
        ("pay-as-bid", "lowest", ""),
    ],
)
def test_a_losing_package_bidder_is_told_what_stood_in_its_way(mechanism, wins, price):
    offer = 9 if wins == "highest" else 15
    bids = {"West": Packages({"A": 8}), "East": Packages({"B": 6}), "Both": Packages({"A + B": offer})}
    market = Market([Good(name, reserve=20 if wins == "lowest" else None) for name in "AB"], bids, wins=wins)
    why = f"{price}It needs A and B, won by West and East, whose winning bids come to 14."
    account = summary.bidder_account(market, solvers.solve(market, mechanism), 2)
    assert account == ("Wins nothing.", [(f"Bids {offer} for A + B", why)], "")


def test_a_loser_is_told_by_how_much_its_shaded_bid_fell_short():
    shy = solvers.Bidder("Shy", Packages({"A": 10}), strategy=Strategy(factor=0.5))
    market = Market([Good("A", reserve=7)], [shy])
    why = "Its price is 7, which is 2 more. No other winner has taken what it needs."
    outcome = solvers.solve(market, "package-equilibrium", prices="highest")
    assert summary.bidder_account(market, outcome, 0).bids == [("Bids 5 for A", why)]


def test_product_mix_says_why_each_bid_got_what_it_got():
    bids = ({"A": 5, "B": 9}, 2), ({"A": 3}, 4), ({"A": 2}, 1), ({"B": 1}, 1)
    market = each_alone([Good("A", 2), Good("B", 5, reserve=2)], *bids)
    table = summary.BidSheet(market, ledger_of(solvers.solve(market, "product-mix"))).table(9)

    assert [row[1:] for row in shown(table, market)[1:]] == [
        ["2", "5", "9", "2", "100.0", "took B, where it gains more"],
        ["4", "3", "", "2", "50.0", "scaled to 50% at the clearing price"],
        ["1", "2", "", "0", "0.0", "below the clearing price"],
        ["1", "", "1", "0", "0.0", "below the reserve"],
    ]


def test_the_bids_of_a_product_mix_auction_add_up_to_each_award_at_its_value():
    dice = random.Random(1)
    for _ in range(40):
        rules = dice.choice([{}, {"lot": 0.5}, {"wins": "lowest"}])
        lists = [
            Dots(
                [
                    ({good: dice.randint(0, 4) for good in dice.sample("ABC", 2)}, dice.randint(1, 3))
                    for _ in range(3)
                ]
            )
            for _ in range(3)
        ]
        goods = [Good(name, dice.randint(1, 5), reserve=dice.randint(0, 4)) for name in "ABC"]
        market = Market(goods, dict(zip("PQR", lists, strict=True)), **rules)
        outcome = solvers.solve(market, "product-mix")
        entries = iter(outcome.details["bids"])
        for bids, award in zip(lists, outcome.bidders, strict=True):
            won = [(next(entries)["allotted"], bids.bid(row)) for row in range(3)]
            assert Bundle.total(units for units, _ in won) == award.goods
            assert sum(units.price(bid.values) for units, bid in won) == award.value
            assert all(units.size <= bid.weight for units, bid in won)


def test_a_list_with_negative_bids_is_allotted_only_as_a_whole():
    market = case("negative-bid-tie")
    outcome = solvers.solve(market)
    pooled = {one.name for one in market.bidders if one.valuation.has_negative_bids}

    assert (
        {entry["bidder"] for entry in outcome.details["bids"] if entry["allotted"] is None} == pooled != set()
    )
    assert sum(entry["allotted"] for entry in outcome.details["statistics"]) == outcome.sold.size


def test_a_narrow_table_keeps_the_bid_beside_the_true_gain():
    market = Market({"A": 1}, {"East": solvers.Units([10]), "West": solvers.Units([4])})
    market = replace(
        market, bidders=tuple(replace(one, strategy=solvers.Strategy(0.5)) for one in market.bidders)
    )
    table = summary.allocation_table(market, solvers.solve(market, "vcg"), detail=1.5)
    assert (table.columns[2:], table.rows[0][2:]) == (("Bid", "Pays", "Gain"), (5, 2, 8))


@pytest.mark.parametrize("mechanism", ["tender", "product-mix"])
def test_a_good_with_no_name_is_not_named(mechanism):
    market = each_alone({"Units": 5}, ({"Units": 9}, 3), ({"Units": 7}, 4))
    outcome = solvers.solve(market, mechanism)
    steps = [row[-1] for table in outcome.tables if table.title == "Steps" for row in table.rows]
    statistics = summary.statistics_table(market, outcome), summary.statistics_by_measure(market, outcome)

    assert " at 7. " in outcome.verdict
    prices = [summary.price_table(market, outcome), *(one for one in outcome.tables if "ranges" in one.title)]
    assert "Units" not in str([outcome.verdict, steps, statistics, prices])


@pytest.mark.parametrize(
    ("unit", "amount", "text"),
    [
        ("£m", "154.514195", "≈£154.51m"),
        ("£m", "3213.9", "£3,213.9m"),
        ("£m", "-0.97785", "≈−£0.978m"),
        ("£m", "1/300", "≈£0.00333m"),
        ("£", "1234.565", "≈£1,234.57"),
        ("£ a year", "12.5", "£12.50 a year"),
        ("", "2787878.12345", "≈2,787,878.12"),
        ("", "2.125", "2.125"),
    ],
)
def test_money_reads_as_people_write_it_and_stays_exact(unit, amount, text):
    units = Notation(money=unit)
    assert (units.show_total(F(amount)), units.readable(F(amount))) == (text, F(amount))


def test_payments_are_rounded_to_pennies_but_prices_are_not():
    market = each_alone({"Bill": 3}, ({"Bill": "98.76543"}, 3))
    market = replace(market, units=Notation(money="£"))
    outcome = solvers.solve(market, "tender")
    assert "≈296.30" in shown(summary.allocation_table(market, outcome), market)[1]
    assert shown(summary.price_table(market, outcome), market)[1][1] == "98.76543"
    assert summary.totals(market, outcome)[-1].tip.endswith("Exactly 296.29629")


def test_recorded_bids_with_no_values_leave_welfare_and_gains_unknown():
    first = solvers.Move(1, {"A": 2})
    moves = {
        "Ash": [first, solvers.Move(2, {"A": 2})],
        "Birch": [first, solvers.Move(2, {"A": 0}, price=104)],
    }
    bidders = [
        solvers.Bidder(name, Packages(), seats=[solvers.Seat("clock", own)]) for name, own in moves.items()
    ]
    market = Market([Good("A", 3, reserve=100)], bidders)
    outcome = solvers.solve(market)

    assert [one.text for one in summary.totals(market, outcome)[:2]] == ["Unknown", "312"]
    assert summary.allocation_table(market, outcome).columns == ("Bidder", "Wins", "Pays")
    assert summary.bidder_account(market, outcome, 0).story == "Wins 2 A. It pays 208."
    assert (measures(outcome, F(0)).welfare, measures(outcome, F(0)).efficiency) == (None, None)
