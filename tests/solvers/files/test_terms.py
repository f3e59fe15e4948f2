"""The rules of a sale, as desks' files and the command line give them, and as next week's bids keep them."""

from dataclasses import replace
from fractions import Fraction

import pytest

import solvers
from solvers import Bidder, Cap, Dots, Good, Group, Market, Notation, Packages, Strategy
from solvers.control import Control
from solvers.files.export import export
from solvers.files.merge import added, replaced
from solvers.files.preview import preview
from solvers.files.project import project_text
from solvers.market.edits import with_supply
from solvers.market.validation import require_valid
from tests.solvers.files.samples import DESK, bids, dots, lines, xlsx

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BIDS = "Bank,Quantity,A,B / Ash,30,18, / Birch,40,16,17"
AWARD = {
    "Bids": [
        ["Operator", "700 MHz", "2.6 GHz", "3.6 GHz", "Value (£m)"],
        ["Northwave", 2, 0, 4, 900],
        ["Northwave", 1, 2, 0, 520.5],
        ["Skylark", 1, "", 6, 700],
    ],
    "Bands": [
        ["Band", "Lots", "Reserve price (£m)", "Points", "Opening price", "Cap"],
        ["700 MHz", 6, 100, 10, 120, 2],
        ["2.6 GHz", 14, 15, 2, "", "50%"],
        ["3.6 GHz", 24, 20, 1, "", ""],
    ],
    "Caps": [
        ["Cap", "Bands", "Limit", "Applies to", "Holdings"],
        ["Low", "10 × 700 MHz + 5 × 2.6 GHz", 40, "", "northwave: 10"],
        ["Set-aside", "3.6 GHz", 4, "Northwave", ""],
    ],
    "Operators": [["Operator", "Eligibility"], ["Northwave", 30], ["Skylark", 18]],
}


def seen(content, market=Market(), **answers):  # noqa: B008
    content = lines(content).encode() if isinstance(content, str) else content
    return preview(content, None, answers, market, Control())


def next_week(market, content, **answers):
    return replaced(market, seen(content, market, **answers).reading.project)


def desk(name):
    return (DESK / f"{name}.xlsx").read_bytes()


def test_a_bill_tender_opens_whole():
    shown = seen(desk("bill-yields"))
    market, bill = shown.reading.project, "91-day Treasury bill"
    assert [(one.key, one.likely) for one in shown.questions] == [("wins", "lowest")]
    assert (market.wins, market.sale, market.goods) == ("lowest", "tender", (Good(bill, 2000),))
    assert market.units == Notation("%", "£m", "£m a year", 100)
    assert market.title == "91-day Treasury bill tender, 18 December 2026"
    assert market.bidders[0].valuation == dots([bill], (500, "3.905"), (400, "3.91"), (300, "3.925"))
    assert market.bidders[-1].valuation == Dots([{"noncompetitive": bill, "weight": 90}])


def test_a_repo_keeps_its_references_units_zeros_and_minimum_spreads():
    shown = seen(desk("repo-week-1"))
    market = shown.reading.market
    assert (shown.questions, shown.reading.unsupplied) == ((), ("Level A", "Level B", "Level C"))
    assert [good.reserve.flat for good in market.goods] == [0, 5, 15]
    assert (market.wins, market.units) == ("highest", Notation("bp", "£m", "£m a year", 10_000))
    assert sum(one.valuation.weights.sum() for one in market.bidders) == 8650
    bid = market.bidders[0].valuation.bid(3)
    assert (bid.reference, bid.weight, bid.values) == ("ILTR-004", 300, {"Level A": 0})


@pytest.fixture(scope="module")
def design():
    """The first week's repo under vertical supply, whose floors are the minimum spreads."""
    first = next_week(Market(), desk("repo-week-1"))
    groups = (
        Group("All", first.names, reserve=[(4000, 0), (2000, 3)]),
        Group("B and C", first.names[1:], reserve=[(1000, 5), (1500, 9)]),
    )
    goods = (Good("Level A", 6000), Good("Level B", 2500), Good("Level C", reserve=[(500, 10), (500, 20)]))
    caps = (Cap("Share", dict.fromkeys(first.names, 1), share=0.35),)
    return replace(first, goods=goods, groups=groups, caps=caps, lot=5)


def test_next_weeks_bids_keep_every_rule_and_take_the_new_date(design):
    assert seen(desk("repo-week-2"), design).questions == ()
    second = next_week(design, desk("repo-week-2"))
    assert sum(one.valuation.weights.sum() for one in second.bidders) == 8300
    assert replace(second, bidders=design.bidders).economy == design.economy
    assert second.title.endswith("22 December 2026")
    assert next_week(replace(design, title="My design"), desk("repo-week-2")).title == "My design"


def test_terms_that_are_as_last_week_leave_a_design_alone_and_new_ones_are_asked_about():
    week = f"{BIDS} /  / Good,Supply,Minimum rate / A,50,1 / B,50,"
    first = next_week(Market(), week + "2")
    design = replace(first, goods=(Good("A", 45, reserve=3), first.goods[1]))
    assert next_week(design, week + "2").goods == design.goods
    (question,) = (shown := seen(week + "4", design)).questions
    assert shown.reading is None and "the reserve of A and the reserve of B" in question.doubt
    assert next_week(design, week + "4", terms="ignore").goods == design.goods
    assert next_week(design, week + "4", terms="read").goods == (
        Good("A", 50, reserve=1),
        Good("B", 50, reserve=4),
    )


def test_a_new_amount_on_offer_is_taken():
    week = '"Bills. On offer: {}" / Bank,Nominal (£m),Yield / Ash,900,4.1'
    first = next_week(Market(), week.format("£2,000m"))
    assert next_week(first, week.format("GBP 2.5 billion")).goods == (Good("Bill", 2500),)
    for unclear in ("£2,500", "€2,500m", "£2.500m"):
        assert seen(week.format(unclear)).reading.unsupplied == ("Bill",)


def test_a_layouts_answers_are_saved_and_one_that_no_longer_fits_is_asked_again(tmp_path):
    week = "Bank,Vintage,Quantity,Price,Currency / Ash,2025,30,18,{} / Birch,2026,40,16,SEK"
    answers = {"column:Vintage": "ignore", "rows:Currency": "EUR"}
    solvers.save(next_week(Market(), week.format("EUR"), **answers), tmp_path / "sale.json")
    market = solvers.load(tmp_path / "sale.json")
    again = seen(week.format("EUR").replace("18", "19"), market)
    assert again.recalled and again.reading.market.bidders == (Bidder("Ash", dots(["Units"], (30, 19))),)
    assert [one.key for one in seen(week.format("NOK"), market).questions] == ["rows:Currency"]
    assert seen(week.format("NOK"), market).reading is None
    assert not seen(week.format("EUR").replace("Bank", "Bidder"), market).recalled


def test_a_bidder_keeps_its_rules_and_one_that_a_cap_names_stays():
    shaded = Strategy(factor=0.9)
    olds = (Bidder(name, dots("A", (1, 1)), strategy=shaded, eligibility=7) for name in ("Ash", "Elm", "Fir"))
    market = Market({"A": 5, "B": 5}, tuple(olds), caps=[Cap("Out", {"B": 1}, 0, bidders=["Elm"])])
    second = next_week(market, BIDS)
    assert [(one.name, one.strategy, one.eligibility, one.valuation.count) for one in second.bidders] == [
        ("Ash", shaded, 7, 1),
        ("Birch", shaded, None, 1),
        ("Elm", shaded, 7, 0),
    ]
    assert second.caps == market.caps
    require_valid(second)


def test_the_open_markets_direction_and_units_are_not_changed_unawares():
    bills = next_week(Market(), desk("bill-yields"))
    assert seen("Bank,Quantity,Rate / Ash,5,4", bills).reading.market.wins == "lowest"
    assert "quantities are in £m and the file's in £bn" in "".join(
        seen("Bank,Nominal (£bn),Yield / Ash,5,4", bills).remarks
    )
    assert seen("Bank,Quantity,Yield / Ash,5,4", replace(bills, wins="highest")).reading is None
    with pytest.raises(solvers.InputError, match="cannot join"):
        added(bills, seen(BIDS).reading.market)


def test_a_three_band_award_opens_with_its_reserves_caps_points_and_eligibility(opened):
    loaded = opened(xlsx(AWARD))
    market = loaded.market
    assert (loaded.warnings, market.sale, market.units.money) == ((), "spectrum", "£m")
    assert market.goods == (
        Good("700 MHz", 6, reserve=100, points=10, opening=120),
        Good("2.6 GHz", 14, reserve=15, points=2),
        Good("3.6 GHz", 24, reserve=20),
    )
    assert market.caps == (
        Cap("700 MHz", {"700 MHz": 1}, 2),
        Cap("2.6 GHz", {"2.6 GHz": 1}, share=0.5),
        Cap("Low", {"700 MHz": 10, "2.6 GHz": 5}, 40, held={"Northwave": 10}),
        Cap("Set-aside", {"3.6 GHz": 1}, 4, bidders=["Northwave"]),
    )
    assert market.bidders[1] == Bidder("Skylark", Packages({"700 MHz + 6 × 3.6 GHz": 700}), eligibility=18)


def test_eligibility_may_stand_beside_the_bids(opened):
    market = opened(lines("Operator,Eligibility,A,B,Value / N,30,1,1,9 / N,,1,0,5 / S,,0,1,4")).market
    assert (market.names, [one.eligibility for one in market.bidders]) == (("A", "B"), [30, None])


@pytest.mark.parametrize(
    ("text", "good"),
    [
        ("Bank,Type,Quantity,Rate / Ash,Competitive,30,18 / Elm,Non-competitive,5,", "Units"),
        ("Bank,Quantity,Rate,Competitive? / Ash,30,18,Yes / Elm,5,0,No", "Units"),
        ("Bank,Quantity,Rate,Non-competitive / Ash,30,18, / Elm,5,,x", "Units"),
        ("Bank,Quantity,Rate / Ash,30,18 / Elm,5,NC", "Units"),
        ("Rate,Ash,Elm / 18,30, / Non-competitive,,5", "Units"),
        ("Bank,Non-competitive,2.6,2.5 / Ash,,30, / Elm,5,,", "Units"),
        ("Bank,Quantity,A,B / Ash,30,18, / Elm,5,,non-competitive", "B"),
        ("Bank,Tenor,Quantity,Rate,Note / Ash,3M,30,18, / Elm,6M,5,,noncomp", "6M"),
    ],
)
def test_non_competitive_bids_are_understood_however_they_are_marked(opened, text, good):
    read = bids(opened(lines(text), "9"))
    assert read["Elm"] == Dots([{"noncompetitive": good, "weight": 5}]) and not read["Ash"].noncompetitive


def test_nc_is_a_name_where_its_bid_has_a_price(opened):
    read = bids(opened(lines("Dealer,Quantity,Rate / NC,30,18 / Non-competitive,5,"), "9"))
    assert [own.noncompetitive for own in read.values()] == [(), ("Units",)]


@pytest.mark.parametrize(
    ("rows", "assume", "values", "told"),
    [
        ("Ash,5,0,3 / Elm,5,1,", {}, {"A": 0, "B": 3}, False),
        ("Ash,5,0,3 / Elm,5,1,2", {}, {"B": 3}, True),
        ("Ash,5,0,3 / Elm,5,1,2", {"zeros": "bid"}, {"A": 0, "B": 3}, False),
        ("Ash,5,0,- / Elm,5,1,", {"zeros": "blank"}, {}, True),
    ],
)
def test_0_is_a_bid_unless_the_table_has_no_blanks(opened, rows, assume, values, told):
    loaded = opened(lines(f"Bank,Quantity,A,B / {rows}"), "9", assume=assume)
    assert (bids(loaded)["Ash"].bid(0).values, bool(loaded.warnings)) == (values, told)


def test_prices_keep_the_decimals_and_the_sign_that_were_bid(opened):
    market = opened(lines("Bank,Volume (MWh),Price / Ash,5,€99.030 / Elm,5,€99.100"), "9").market
    assert market.notation.show_price(Fraction("99.1")) == "€99.100"
    assert (market.units.quantity, market.units.money) == ("MWh", "€")


def test_decimal_quantities_set_the_lot_unless_one_was_chosen(opened):
    text = "Bidder,Quantity,Price / Ash,12.5,40 / Birch,7.3,35"
    loaded = opened(lines(text), "15")
    assert loaded.market.lot == Fraction(1, 10) and "lot is 0.1" in loaded.warnings[0]
    assert opened(lines(text), "15.25").market.lot == Fraction(1, 100)
    assert next_week(replace(loaded.market, lot=Fraction(1, 2)), text).lot == Fraction(1, 2)


@pytest.mark.parametrize(
    ("text", "reserve", "price"),
    [
        ("Bidder,Quantity,Price / Ash,12.5,40 / Birch,7.3,35", None, "35"),
        ("Bank,Volume,Rate / Ash,10,-0.31 / Birch,10,-0.36", -0.5, "-0.36"),
    ],
)
def test_decimal_quantities_and_negative_rates_go_to_tender(opened, text, reserve, price):
    opened(lines(text), "15")
    assert solvers.solve(solvers.load("in", supply=15, reserve=reserve), "tender").revenue == 15 * Fraction(
        price
    )


def test_the_rules_may_be_flags_or_a_table_of_the_sale(opened, tmp_path):
    opened(lines(BIDS), "50")
    market = solvers.load("in", supply=50, reserve={"b": -0.5}, cap="35%", lot=5)
    assert (market.goods, market.lot) == ((Good("A", 50), Good("B", 50, reserve=-0.5)), 5)
    assert market.caps == (Cap("Each bidder", {"A": 1, "B": 1}, share=0.35),)
    assert solvers.load("in", supply=50, cap={"A": 20}).caps == (Cap("A", {"A": 1}, 20),)
    sale = "Parameter,Value / Date,3 May / Amount on offer,€2bn / Maximum yield,4.5% / Cap per bidder,35%"
    loaded = opened(lines(f"{sale} /  / Bank,Nominal (€m),Yield / Ash,900,4.1"))
    assert (loaded.market.goods, loaded.market.caps[0].share) == (
        (Good("Units", 2000, reserve=4.5),),
        Fraction("0.35"),
    )
    assert "row 2: 'Date' as '3 May' is no rule" in loaded.warnings[0]


YIELDS = "Bank,Nominal (£m),Rate / Ash,10,4 / Birch,10,3"


def test_a_file_of_supply_may_say_which_bids_win(opened):
    rules = lines("Rule,Setting / Wins,lowest / Amount on offer,10 / Maximum rate,5")
    outcome = solvers.solve(opened(lines(YIELDS), supply_file=rules).market)
    assert [award.goods.size for award in outcome.bidders] == [0, 10]
    offers = "goods 1\nbids 2\n0 4 0 #\n1 3 0 #\n"
    assert opened(offers, supply_file=lines("Rule,Setting / Wins,lowest")).market.lowest_wins
    assert opened(offers, assume={"wins": "lowest"}).market.lowest_wins


def test_an_answer_that_a_project_overrules_is_owned_up_to(opened):
    project = '{"format": "auction-workbench", "version": 1, "goods": [], "bidders": []}'
    loaded = opened(project, assume={"wins": "lowest"})
    assert not loaded.market.lowest_wins
    assert "the highest bids win, so --assume wins has no effect" in loaded.warnings[0]
    assert not opened(project, assume={"wins": "highest"}).warnings


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("Good,Supply (£bn) / Bill,2", "the quantities are in £bn and £m"),
        ("Rule,Setting / Amount on offer (£bn),2", "the quantities are in £bn and £m"),
        ("Good,Supply,Maximum rate / Bill,10,5", "the highest bids win, but there is a 'Maximum rate'"),
    ],
)
def test_a_file_of_supply_must_agree_with_the_bids(refusal, rules, message):
    assert message in refusal(lines(YIELDS), supply_file=lines(rules))


def test_a_file_of_supply_means_for_a_project_what_it_means_for_a_table(opened):
    project = project_text(Market({"A": 5, "B": 5}, wins="lowest"))
    rules = lines("Good,Supply,Cost / A,7,9 /  / Rule,Setting / Amount on offer,8")
    market = opened(project, supply_file=rules).market
    assert (market.goods, market.capacity) == ((Good("A", 7, reserve=9), Good("B", 8)), 8)


def test_a_setting_that_the_user_takes_from_a_file_is_taken(tmp_path):
    design = Market({"A": 50, "B": 50}, capacity=60, lot=10)
    week = f"{BIDS} /  / Rule,Setting / Lot,1 / Capacity,40"
    for merge in (added, replaced):
        taken = merge(design, seen(week, design, terms="read").reading.project)
        kept = merge(design, seen(week, design, terms="ignore").reading.project)
        assert [(one.lot, one.capacity) for one in (taken, kept)] == [(1, 40), (10, 60)]
    solvers.save(design, tmp_path / "design.json")
    (tmp_path / "bids.csv").write_text(lines(BIDS))
    assert solvers.load(tmp_path / "design.json", bids=tmp_path / "bids.csv", lot=1).lot == 1


def test_a_designed_strategy_is_not_overwritten_unasked():
    design = Market({"A": 5, "B": 5}, [Bidder("Ash", Dots(), strategy=Strategy(0.9))])
    shown = seen(f"{BIDS} /  / Bidder,Factor / ash,0.5", design)
    assert shown.reading is None and "the strategy of ash" in shown.questions[0].doubt


def test_rules_with_no_name_all_survive_an_import():
    own, *others = (Cap("", {"A": 1}, limit) for limit in (3, 2, 1))
    imported = Market({"A": 5}, caps=[*others, own])
    assert added(Market({"A": 5}, caps=[own]), imported).caps[:3] == (own, *others)


def test_a_new_good_that_escapes_a_cap_on_all_the_old_ones_is_pointed_out():
    design = Market({"A": 50}, caps=[Cap("Each bidder", {"A": 1}, share=0.35)])
    assert "cap Each bidder counts all its goods, but will not count B" in "".join(seen(BIDS, design).remarks)


def test_recorded_bids_of_two_bidders_that_are_much_alike_get_a_warning(opened):
    loaded = opened(lines("Round,Bidder,Band,Lots,Price / 1,Oak,X,3,100 / 2,Oak.,X,3,110"), "4")
    assert any("'Oak' and 'Oak.' are much alike" in warning for warning in loaded.warnings)


def test_two_tables_cannot_both_give_the_rows_that_sell(refusal):
    table = [["Bidder", "Side", "Quantity", "Price"], ["Ash", "Buy", 5, 9], ["Mill", "Sell", 5, 2]]
    assert "two tables have rows that sell" in refusal(
        xlsx({"1": table, "2": table}), assume={"sheet": "all"}
    )


def test_a_table_leaves_out_of_its_caps_a_bidder_that_it_cannot_hold(tmp_path):
    bidders = {"Ash": dots("A", (1, 1)), "Elm": Dots()}
    market = Market({"A": 5}, bidders, caps=[Cap("Out", {"A": 1}, 0, bidders=["Elm"])])
    (loss,) = export(market, tmp_path / "out", "csv", Control())
    assert "no bids (Elm)" in loss and not require_valid(solvers.load(tmp_path / "out"))


def test_the_command_line_runs_new_bids_against_a_project(design, tmp_path):
    solvers.save(design, path := tmp_path / "design.json")
    assert solvers.load(path, bids=DESK / "repo-week-2.xlsx") == next_week(design, desk("repo-week-2"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Bank,Type,Quantity,A,B / Ash,,3,1, / Elm,Non-competitive,5,,",
            "row 3: write 'non-competitive' under",
        ),
        (f"{BIDS} /  / Cap,Goods,Limit / Low,A + C,3", "cap Low: 'C' is not a good of this market"),
        (f"{BIDS} /  / Cap,Goods,Limit,Share / Low,A,3,10%", "row 6, column Share: a cap has a limit or"),
        (f"{BIDS} /  / Cap,Limit,Held / Low,3,Ash 2", "row 6, column Held: 'Ash 2' is no holding"),
        (f"{BIDS} /  / Group,Goods,Reserve / G,all,1 / G,all,2", "row 6: G has several rows, so each needs"),
        (f"{BIDS} /  / Good,Supply,Points / A,1,2 / A,1,3", "row 7, column Points: an earlier row of A"),
        (f"{BIDS} /  / Good,Maximum rate / A,20", "the highest bids win, but there is a 'Maximum rate'"),
        ("Bank,Quantity,A (bp) / Ash,1,5 /  / Good,Minimum spread (%) / A,1", "the prices are in % and bp"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_place(refusal, text, message):
    assert message in refusal(lines(text), "9")


RULED = Market(
    (
        Good("A", cost=[(4, 1), (6, 2)], reserve=[(7, 2), (3, 4)], points=2, opening=5, step=2.5),
        Good("3.6 GHz", 7.5, reserve=-0.5),
    ),
    (
        Bidder(
            "Ash, Oak & Co",
            Dots([{"values": {"A": 0, "3.6 GHz": 3}, "weight": 2.5, "reference": "007"}]),
            eligibility=9,
        ),
        Bidder("Elm", dots(["A", "3.6 GHz"], (1, "-0.25", 2)), strategy=Strategy(0.8, 1, 50)),
    ),
    capacity=15,
    groups=[Group("Total", ["A", "3.6 GHz"], reserve=[(10, 0), (4, 3)]), Group("One", ["A"], cost=[(8, 1)])],
    caps=[
        Cap("Share", {"A": 1, "3.6 GHz": 0.5}, share=0.35, held={"Ash, Oak & Co": 1.5}),
        Cap("Out", {"A": 1}, 0, bidders=["Ash, Oak & Co"]),
    ],
    lot=0.5,
    sale="liquidity",
    units=Notation("bp", "£m", "£m a year", 10_000, 2),
)
BOUGHT = Market(
    (Good("3M", reserve=[(5, 9), (5, 8)]), Good("6M", 4)),
    {"Ash": Dots([{"noncompetitive": "6M", "weight": 2}, ({"3M": 4.1}, 3)])},
    wins="lowest",
    sale="tender",
)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("market", [RULED, BOUGHT])
def test_every_rule_is_exported_and_opens_again(tmp_path, market, kind):
    assert export(market, tmp_path / "out", kind, Control()) == []
    assert solvers.load(tmp_path / "out") == market


def test_cats_names_each_rule_that_it_lacks(opened, tmp_path):
    market = opened(xlsx(AWARD)).market
    market = replace(
        market,
        goods=tuple(with_supply(good, 1) for good in market.goods),
        bidders=(*market.bidders, Bidder("Elm", Packages({"700 MHz": 5}), strategy=Strategy(0.5))),
    )
    losses = "\n".join(export(market, tmp_path / "out", "cats", Control()))
    for phrase in ("reserve of 700 MHz", "cap 700 MHz", "strategy of Elm", "points", "eligibility", "units"):
        assert phrase in losses


def test_a_cap_that_is_a_flag_loosens_the_projects_own(tmp_path):
    caps = [Cap("", {"A": 1}, 9, bidders=["Birch"]), Cap("", {"A": 1}, share=0.35, held={"Ash": 1})]
    bidders = {"Ash": Dots([({"A": 4}, 10)]), "Birch": Dots()}
    solvers.save(Market({"A": 10}, bidders, caps=caps), path := tmp_path / "p.market.json")
    market = solvers.load(path, cap=8)
    assert market.caps == (caps[0], Cap("", {"A": 1}, 8, held={"Ash": 1}))
    assert solvers.solve(market, "tender").sold == {"A": 7}


def test_a_lot_of_1_holds_for_next_weeks_bids(tmp_path):
    solvers.save(Market({"A": 10}, {"Ash": Dots([({"A": 4}, 5)])}), path := tmp_path / "p.market.json")
    (week := tmp_path / "week.csv").write_text(lines("Bank,Quantity,A / Ash,4.5,18"))
    assert solvers.load(path, bids=week).lot == Fraction(1, 10)
    assert solvers.load(path, bids=week, lot=1).lot == 1


def test_a_file_that_cannot_say_which_bids_win_follows_the_project(tmp_path):
    design = Market([Good("G0", reserve=10)], {"Ash": Packages({"G0": 5})}, wins="lowest")
    solvers.save(design, path := tmp_path / "p.market.json")
    (week := tmp_path / "week.cats").write_text("goods 1\nbids 2\ndummy 0\n0 4 0 #\n1 7 0 #\n")
    assert [one.payment for one in solvers.solve(solvers.load(path, bids=week), "vcg").bidders] == [7, 0]
    assert solvers.load(path, bids=week, assume={"wins": "highest"}).wins == "highest"
