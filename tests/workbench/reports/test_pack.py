import re
import zipfile
from dataclasses import replace

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QComboBox, QLabel, QWidget

import solvers
from solvers import Cap, Dots, Market, Packages
from solvers.checks import enumeration
from solvers.control import Control
from solvers.market.scenarios import add_scenario, add_view, annotate_scenario, switch_scenario, with_views
from tests.markets import case
from tests.solvers.files.samples import unzipped
from tests.workbench.reports.readers import Page, sheets
from tests.workbench.user import choose, click, named, open_solved, settle, wait_until
from workbench.cli.main import main
from workbench.examples import example
from workbench.reports import gathering
from workbench.reports.gathering import Gatherer
from workbench.reports.sections import chosen, study, with_sections, with_studies, with_switches
from workbench.views.catalogue import TABS

BIDS = {
    "Ashgrove Mutual": [(97.31, 40, "AM-0041"), (41.77, 10, "AM-0042")],
    "Quillon Bank": [(83.19, 30, "QB-7001")],
    "Tarnwick Trust": [(71.53, 20, "TT-0555"), (33.91, 10, "TT-0556")],
    "Vexley Savings": [(60, 30, "VS-9000"), (27.43, 10, "VS-9001")],
}
"""Of 100 on offer, the first three win 90 and Vexley the last 10, all at 60. Anonymous, they are
Banks 2, 4, 1 and 3."""
NAMES = re.compile("ashgrove|quillon|tarnwick|vexley|AM-004|QB-700|TT-055|VS-900", re.IGNORECASE)
PRICES = re.compile(r"(?<!\d)(97\.31|41\.77|83\.19|71\.53|33\.91|27\.43)(?!\d)")


def tender():
    bids = {
        name: Dots(
            [{"values": {"Loan": price}, "weight": size, "reference": ref} for price, size, ref in own]
        )
        for name, own in BIDS.items()
    }
    market = Market(
        {"Loan": 100}, bids, sale="liquidity", title="Ashgrove's review", notes="QB-7001 was late."
    )
    market = replace(market, workspace=replace(market.workspace, mechanism="tender"))
    cap = Cap("On Ashgrove", {"Loan": 1}, 20, bidders=["Ashgrove Mutual"])
    market = replace(add_scenario(market, "Tarnwick's plan"), caps=[cap])
    market = add_view(market, "supply", {"picked bidder": "Quillon Bank"}, "Where VEXLEY SAVINGS stands")
    market = add_view(switch_scenario(market, "Base"), "prices", {"bidder": "Quillon Bank"}, "Quillon alone")
    settings = {"number": "goods.Loan.supply", "from": "90", "to": "100", "step": "10"}
    return add_view(market, "sweep", settings, "Less for Vexley")


@pytest.fixture
def report(tmp_path):
    def report(market, out, *words):
        solvers.save(market, tmp_path / "Quillon.market.json")
        status = main(["report", str(tmp_path / "Quillon.market.json"), "--out", str(tmp_path / out), *words])
        return tmp_path / out if status == 0 else None

    return report


def headings(path):
    return re.findall("<h2>(.*)</h2>", path.read_text("utf-8"))


def visible(path):
    return " ".join(" ".join(Page(path).texts).split())


def test_sections_come_in_the_order_asked_and_the_last_are_appendices(report):
    path = report(tender(), "r.html", "--sections", "checks,view:3,rules,bids,method")
    assert headings(path) == [
        "Checks",
        "Less for Vexley",
        "The rules",
        "Appendix A: The bids",
        "Appendix B: How the result was computed",
    ]
    # 90 go at 71.53, and 100 at 60.
    assert "peaks at 6,437.7" in visible(path) and "The tender allots" not in visible(path)


@pytest.mark.parametrize(
    ("sections", "message"),
    [("result,bid", "'bid' is not a section"), ("view:4", "has 3 saved"), (",", "at least one")],
)
def test_a_wrong_section_is_refused(report, capsys, sections, message):
    assert not report(tender(), "r.html", "--sections", sections)
    assert message in capsys.readouterr().err


def test_the_choice_is_saved_and_follows_a_view_that_moves(tmp_path):
    market = with_sections(tender(), ["view:3", "sweep", "view:1"])
    market = with_studies(market, {"sweep": {"step": "5"}, "simulate": {"runs": "9"}})
    solvers.save(with_views(market, market.workspace.views[:0:-1]), tmp_path / "p.json")
    opened = solvers.load(tmp_path / "p.json")
    assert chosen(opened) == ["view:1", "sweep"]
    assert (study(opened, "sweep"), study(opened, "simulate")) == ({"step": "5"}, {})


def test_a_saved_view_keeps_its_scenario_and_its_axes(report):
    market = add_view(case("packaging-costs"), "prices", {"window": "700 800 760 860"}, "Far out")
    assert {"720", "840"} <= set(Page(report(market, "r.html", "--sections", "view:1")).texts)
    assert "Scenario: Tarnwick's plan · Uniform price tender" in visible(
        report(tender(), "r.html", "--sections", "view:1")
    )


def test_a_procurement_is_told_in_the_buyers_words_without_price_space(report):
    text = visible(report(solvers.load(example("procurement").path), "r.html"))
    assert "highest payments that no group of rivals would undercut" in text and "outbid" not in text
    assert "Supplier Agent Bundle Asks (£k a year)" in text and "price space" not in text


def test_the_contents_give_a_long_caption_whole(report, lines_set):
    caption = "Where the demand of every bank meets the supply, and what the dearest of them would have paid"
    report(
        add_view(tender(), "supply", {}, caption), "r.pdf", "--sections", "summary,rules,view:4,bids,checks"
    )
    texts = [text for text, *_ in lines_set]
    assert caption in " ".join(texts[texts.index("Contents") :])


def test_a_view_that_cannot_be_rebuilt_is_named_and_left_out(report, capsys):
    market = tender()
    lost = (
        replace(market.workspace.views[0], mechanism="sun-yang"),
        replace(market.workspace.views[2], tab="new"),
    )
    assert headings(report(with_views(market, lost), "r.html", "--sections", "views,rules")) == ["The rules"]
    assert capsys.readouterr().err.count("is left out") == 2
    assert not report(with_views(market, lost), "none.html", "--sections", "views")


def test_a_search_for_equilibria_is_rebuilt_from_its_settings(report):
    QSettings().setValue("simulate/cores", 1)
    bids = {name: Packages({"A": 10}) for name in ("West", "East")}
    settings = {"compare": {"mechanisms": "vcg", "draws": "64", "shock": "bidder=50"}}
    text = visible(
        report(with_studies(with_sections(Market({"A": 1}, bids), ["equilibrium"]), settings), "r.html")
    )
    # Bidding one's value is dominant in a second-price auction.
    assert "When bidders adapt, the revenue under Vickrey" in text and "West 1 0" in text


def test_page_one_sums_up_the_result_and_the_policies(report, lines_set):
    report(tender(), "r.pdf", "--sections", "summary,scenarios")
    texts = [text for text, *_ in lines_set]
    first = " ".join(texts[: texts.index("How each differs from Base")])
    assert "The tender allots 100 of 150 bid" in first and "4 banks bid." in first
    assert "Revenue 6,000 6,000" in first and "Change" not in first
    assert lines_set[texts.index("How each differs from Base")][-1] < 200  # The next page opens with it.


def test_an_anonymous_pack_holds_no_name_reference_or_bid(report, lines_set, capsys):
    QSettings().setValue("simulate/cores", 1)
    studies = {"simulate": {"runs": "2", "mechanisms": "tender"}}
    every = (
        "summary rules result statistics diagrams scenarios compare simulation workings bids checks method"
    )
    market = with_studies(with_sections(tender(), [*every.split(), "view:1", "view:2", "view:3"]), studies)
    market = with_switches(replace(market, title=""), anonymous=True, bids=False)

    page = report(market, "r.html")
    pdf = report(market, "r.pdf", "--sections", "summary,rules,result,view:1,bids").read_bytes()
    book = report(market, "r.xlsx", "--sections", "summary,rules,result,scenarios,bids")

    parts = [part.decode() for name, part in unzipped(book.read_bytes()).items() if "xml" in name]
    title = pdf[pdf.index(b"/Title") :][:200].replace(b"\0", b"").decode("latin-1")
    lines, messages = " ".join(text for text, *_ in lines_set), capsys.readouterr().err
    assert not NAMES.findall(" ".join([page.read_text("utf-8"), *parts, title, lines, messages]))
    assert not PRICES.findall(" ".join([visible(page), *parts, lines]))
    assert "Bank 4" in title and "Where Bank 3 stands" in lines and "“Bank 4 alone” is left out" in messages
    assert {"Simulation", "Mechanisms compared", "Less for Bank 3"} <= set(headings(page))


def test_individual_bids_come_back_when_asked_but_not_the_names(report):
    path = report(tender(), "r.html", "--anonymous", "--show-bids", "--sections", "bids,view:2")
    assert len(set(PRICES.findall(visible(path)))) == 6 and "Bank 4 alone" in headings(path)
    assert not NAMES.findall(path.read_text("utf-8"))


def test_an_anonymous_table_is_in_the_order_of_the_numbers(report):
    _, *rows = sheets(report(tender(), "r.xlsx", "--anonymous", "--sections", "result"))["Allotment"]
    assert [row[:2] for row in rows[:4]] == [["Bank 1", 20], ["Bank 2", 40], ["Bank 3", 10], ["Bank 4", 30]]


def test_anonymous_rounds_are_prices_alone(report):
    path = report(
        case("four-units"), "r.xlsx", "--anonymous", "-m", "iterative-vickrey", "--sections", "rounds"
    )
    assert sheets(path)["Prices round by round"][:3] == [["Round", "Unit"], [1, 0], [2, 1]]


def test_a_view_that_is_withheld_says_what_stands_in_for_it(report):
    market = case("four-units")
    market = replace(market, workspace=replace(market.workspace, mechanism="iterative-vickrey", views=()))
    for page in ("board", "prices"):
        market = add_view(market, "rounds", {"page": page}, page)
    path = report(market, "r.html", "--anonymous", "--sections", "views")
    assert path.read_text(encoding="utf-8").count("stand in for it") == 1


def test_no_list_of_anonymous_bidders_is_in_the_projects_order(report):
    bids = {name: Packages({name: 5}) for name in "ABCDEF"}
    market = add_scenario(
        Market(dict.fromkeys(bids, 1), {f"Firm {name}": bid for name, bid in bids.items()}), "Keen"
    )
    keen = (
        replace(one, valuation=Packages({good: 7})) for one, good in zip(market.bidders, bids, strict=True)
    )
    path = report(
        replace(market, bidders=tuple(keen)), "r.html", "--anonymous", "--sections", "summary,scenarios"
    )
    before, after = visible(path).split("changes to Bidder 1, Bidder 2 and 4 more")
    numbers = "".join(re.findall(r"Bidder (\d)", before + after))
    assert set(numbers.split("123456")) == {""} and len(numbers) >= 18


def test_holdings_do_not_tell_who_an_anonymous_bidder_is(report):
    cap = Cap("All", {"Loan": 1}, 90, held={"Quillon Bank": 7, "Vexley Savings": 12})
    path = report(replace(tender(), caps=[cap]), "r.xlsx", "--anonymous", "--sections", "rules")
    assert sheets(path)["Caps"][1][-1] == "12; 7"


def test_diagrams_do_not_repeat_a_view_of_all_the_goods(report):
    market = Market({"A": 1, "B": 1}, {"N": Dots([({"A": 3}, 2), ({"B": 2}, 2)])}, sale="liquidity")
    for project, repeats in ((market, True), (add_view(market, "supply", {}, "Both"), False)):
        text = report(project, "r.html", "--sections", "diagrams,views").read_text(encoding="utf-8")
        assert ("Demand and supply: A" in text) == repeats


def test_a_notice_holds_its_own_bidders_bids_and_no_others(report, lines_set, tmp_path):
    report(tender(), "r.html", "--anonymous", "--sections", "result", "--notices", str(tmp_path / "out"))
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [f"Notice to {n}.pdf" for n in BIDS]
    notices = " ".join(text for text, *_ in lines_set).split("ALLOTMENT NOTICE")[1:]
    for (name, own), text, won in zip(BIDS.items(), notices, (40, 30, 20, 10), strict=True):
        assert f"You are allotted {won} × Loan. You pay {60 * won:,}." in text
        assert {one.lower() for one in NAMES.findall(text)} == {
            name.split()[0].lower(),
            own[0][2][:6].lower(),
        }
        assert set(PRICES.findall(text)) == {str(price) for price, *_ in own} - {"60"}


def test_no_notice_is_written_without_a_final_result(report, tmp_path, capsys):
    assert not report(case("no-package-prices"), "r.html", "--notices", str(tmp_path / "out"))
    assert "not final" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_workbook_has_the_allotment_as_numbers_with_totals(report):
    header, *rows = sheets(report(case("packaging-costs"), "r.xlsx", "--sections", "result"))["Allocation"]
    assert header[:3] == ["Bidder", "A", "B"] and rows[0][:3] == ["North", 0, 1]
    assert rows[-1][:3] == ["Total", 2, 2] and rows[-1][header.index("Pays")] == 18


def test_the_dialog_edits_the_project_previews_it_and_saves_it(window, answers, tmp_path):
    before = with_sections(tender(), ["summary", "result", "checks"])
    open_solved(window.bench, before)
    settings = {"number": "goods.Loan.supply", "from": "90", "to": "110", "step": "10"}
    window.desk.tabs.bring_up("sweep").restore(settings)

    def compose(dialog):
        (item,) = dialog.sections.findItems("Sweep", Qt.MatchFlag.MatchExactly)
        item.setCheckState(Qt.CheckState.Checked)
        dialog.sections.setCurrentItem(dialog.sections.findItems("The result", Qt.MatchFlag.MatchExactly)[0])
        for _ in range(8):
            click(named(dialog, "Move down", QAbstractButton))
        dialog.anonymous.click()
        wait_until(lambda: not dialog.runner.busy)
        assert list(dialog.preview.pages.starts) == ["summary", "sweep", "result", "checks"]
        for kind, name in (("Web page", "r.html"), ("PDF", "r.pdf")):
            click(named(dialog, kind, QAbstractButton))
            wait_until(lambda: not window.reporting.runner.busy)
            assert (
                dialog.isVisible() and (tmp_path / name).exists() and dialog.saved.text() == f"Saved {name}"
            )
        dialog.reject()

    answers += [compose, tmp_path / "r.html", tmp_path / "r.pdf"]
    choose(window, "File", "Report")
    settle(window.bench, window)

    assert headings(tmp_path / "r.html") == ["Sweep", "The result", "Appendix A: Checks"]
    assert not NAMES.findall((tmp_path / "r.html").read_text("utf-8"))
    saved = window.bench.market
    assert study(saved, "sweep").items() >= settings.items()
    window.bench.document.undo_stack.undo()
    assert window.bench.market == before
    open_solved(window.bench, saved)
    assert window.desk.tabs.bring_up("sweep").state()["to"] == "110"


def test_saving_keeps_the_settings_of_the_reports_studies(window, tmp_path):
    window.bench.document.open(with_sections(tender(), ["sweep"]), tmp_path / "p.json")
    settings = {"number": "goods.Loan.supply", "from": "90", "to": "110", "step": "10"}
    window.desk.tabs.bring_up("sweep").restore(settings)
    choose(window, "File", "Save")
    assert study(solvers.load(tmp_path / "p.json"), "sweep").items() >= settings.items()
    assert not (window.bench.document.modified or window.bench.document.undo_stack.count())


def on_screen(window):
    """The words of every label, list and table that can be seen."""
    texts = [window.windowTitle()]
    for one in (one for one in window.findChildren(QWidget) if one.isVisible()):
        texts += [one.text()] if isinstance(one, QLabel | QAbstractButton) else []
        if isinstance(one, QAbstractItemView | QComboBox) and (model := one.model()):
            cells = (
                (row, at) for row in range(model.rowCount()) for at in range(40) if model.hasIndex(row, at)
            )
            texts += (str(model.index(*cell).data()) for cell in cells)
    return " ".join(texts)


def test_the_anonymous_window_shows_no_name_or_bid_and_gives_the_project_back(window):
    open_solved(window.bench, market := tender())
    assert NAMES.findall(on_screen(window))
    choose(window, "View", "Anonymous")
    other = window.anonymous.stand_in
    assert not window.isVisible()
    for tab in TABS.keys() - {"sweep", "simulate"}:
        other.desk.tabs.bring_up(tab)
        other.bench.selection.pick(bidder=1)
        settle(other.bench, other)
        assert not NAMES.findall(text := on_screen(other)) and not PRICES.findall(text) and "Bank 4" in text
    click(named(other, "Back to the names", QAbstractButton))
    assert window.isVisible() and window.bench.market is market


def test_present_is_anonymous_if_the_report_is(window):
    open_solved(window.bench, market := with_switches(tender(), anonymous=True, bids=False))
    window.present.trigger()
    stage = window.stage
    for index in (0, 1):
        stage.go_to(index)
        settle(stage.bench, stage)
        assert not NAMES.findall(on_screen(stage))
    assert stage.caption.text() == "Bank 4 alone"
    stage.anonymous.trigger()
    assert stage.caption.text() == "Quillon alone"
    stage.anonymous.trigger()
    assert stage.close() and window.bench.market is market


def test_a_market_that_cannot_be_solved_ends_the_gathering_with_its_cause():
    market = tender()
    refused = replace(market, workspace=replace(market.workspace, mechanism="nonesuch"))
    with pytest.raises(solvers.InputError, match="nonesuch"):
        Gatherer().gather_now(refused, ["result"], Control(20))


@pytest.mark.parametrize(
    ("seconds", "said"), [(60, "All 4 checks passed."), (0, "2 claims rest on the solver's word.")]
)
def test_a_report_checks_again_and_says_what_then_holds(report, monkeypatch, seconds, said):
    monkeypatch.setattr(enumeration, "MOST_STEPS", 0)
    monkeypatch.setattr(gathering, "_CHECK_SECONDS", seconds)
    text = visible(report(case("local-local-global"), "r.html", "-m", "vcg", "--sections", "summary,checks"))
    assert said in text
    assert ("Checking again did not finish" in text) == ("Solver's word" in text) == (not seconds)


def test_many_changed_bids_are_counted(report):
    def bidders(values):
        return Market(
            {"A": 12}, {"Ann": Packages([[{"bundle": {"A": n}, "value": v} for n, v in values.items()]])}
        )

    base = bidders({n: 10 * n for n in range(1, 9)})
    other = bidders({1: 10, 2: 21, 3: 31, 4: 41, 5: 51, 9: 90})
    market = replace(add_scenario(base, "Other"), bidders=other.bidders)
    text = visible(report(market, "r.html", "-m", "vcg", "--sections", "scenarios"))
    assert "Bids: 1 added, 4 changed, 3 removed" in text


def test_a_section_with_nothing_to_show_is_unticked_until_it_has(window, answers):
    open_solved(window.bench, with_sections(tender(), ["result", "bids", "rounds"]))
    seen = []

    def look(dialog):
        for _ in range(3):
            wait_until(lambda: not dialog.runner.busy)
            items = map(dialog.sections.item, range(dialog.sections.count()))
            seen.append([one.text() for one in items if one.checkState() == Qt.CheckState.Checked])
            dialog.anonymous.click()
        dialog.sections.item(0).setCheckState(Qt.CheckState.Checked)
        dialog.reject()

    answers.append(look)
    choose(window, "File", "Report")
    assert seen == [["The result", "The bids"], ["The result"], ["The result", "The bids"]]
    assert chosen(window.bench.market) == ["summary", "result", "bids", "rounds"]


def bills():
    """Under pay as bid, 1m averages 3.5 and stops out at 4. All of North's 6m is accepted at 5."""
    bids = {
        "North": Dots([({"1m": 3}, 40), ({"6m": 5}, 10)]),
        "South": Dots([({"1m": 4}, 90)]),
        "Retail": Dots([{"weight": 20, "noncompetitive": "1m"}]),
    }
    units = solvers.Notation("%", "£m", "£m a year", 100, 2)
    market = Market({"1m": 100, "6m": 10}, bids, sale="tender", wins="lowest", units=units)
    chosen = replace(market.workspace, mechanism="tender", options=(("pricing", "pay-as-bid"),))
    less = add_scenario(replace(market, workspace=chosen), "Less")
    return switch_scenario(replace(less, goods={"1m": 60, "6m": 10}), "Base")


def test_a_notice_under_pay_as_bid_gives_the_yields_that_its_bidder_gets(report, lines_set, tmp_path):
    report(bills(), "r.html", "--sections", "result", "--notices", str(tmp_path / "out"))
    north, south, retail = " ".join(text for text, *_ in lines_set).split("ALLOTMENT NOTICE")[1:]
    assert "1m 40 3.00 1.2 6m 10 5.00 0.5" in north and "4.00% for 1m and 5.00% for 6m" in north
    assert "is 4.00% for 1m." in south and "3.50" not in south + north
    assert "at the average yield accepted: 3.50% for 1m." in retail and "Scenario" not in retail


def test_a_notice_of_another_scenario_names_it(report, lines_set, tmp_path):
    report(
        switch_scenario(bills(), "Less"), "r.html", "--sections", "result", "--notices", str(tmp_path / "o")
    )
    assert " ".join(text for text, *_ in lines_set).count("Scenario: Less") == 3


def test_a_study_that_a_saved_view_shows_is_printed_once(report):
    market = add_view(add_view(bills(), "scenarios", {}, "A smaller offer"), "compare", {}, "")
    path = report(market, "r.html", "--sections", "scenarios,views")
    assert headings(path) == ["A smaller offer", "Mechanisms compared"]
    assert headings(report(market, "r.html", "--sections", "scenarios")) == ["Policies compared"]


def test_a_workbook_keeps_each_rows_decimals_and_cuts_names_between_words(report):
    path = report(bills(), "r.xlsx", "--sections", "scenarios")
    results = "Results under Pay as bid tender"
    assert {results, "What each bidder is paid"} <= sheets(path).keys()
    with zipfile.ZipFile(path) as book:
        sheet = book.read(f"xl/worksheets/sheet{list(sheets(path)).index(results) + 1}.xml")
    styles = {value: style for style, value in re.findall(r'r="B\d+" s="(\d+)"><v>([^<]+)', sheet.decode())}
    assert styles["100"] == styles["10"] != styles["4"]


@pytest.mark.parametrize(
    ("saved", "flags", "shown"),
    [
        (False, "--show-bids", False),
        (False, "--show-notes", True),
        (True, "", True),
        (True, "--anonymous", False),
    ],
)
def test_an_anonymous_report_has_notes_only_by_choice(report, saved, flags, shown):
    market = annotate_scenario(tender(), "Tarnwick's plan", "Quillon would go to 460")
    market = with_switches(market, anonymous=True, bids=False, notes=saved)
    text = visible(report(market, "r.html", "--sections", "rules,scenarios", *flags.split()))
    assert ("was late" in text, "Bank 4 would go to 460" in text) == (shown, shown)
    assert not NAMES.search(text)
