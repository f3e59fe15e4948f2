import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

import solvers
from solvers.control import Control, Stopped
from solvers.market import Bidder, Good, Market
from solvers.market.edits import rename_good
from solvers.market.languages import Dots
from solvers.market.scenarios import add_scenario, annotate_scenario, switch_scenario
from solvers.outcome import Check, Table
from tests.markets import CASES, case
from tests.solvers.files.samples import unzipped, xor
from tests.workbench.reports.readers import Page, sheets
from tests.workbench.user import choose, open_solved, settle
from workbench.cli.main import main
from workbench.examples import example
from workbench.reports import content, market_tables
from workbench.reports.gathering import Gathered
from workbench.reports.parts import RowLimits
from workbench.reports.pdf import pages
from workbench.reports.sections import chosen
from workbench.reports.write import write_report

EXAMPLE = CASES / "packaging-costs.market.json"


def gathered(market, outcome=None):
    outcome = outcome or solvers.solve(market)
    market = replace(market, workspace=replace(market.workspace, mechanism=outcome.mechanism))
    return Gathered(market, outcome, chosen(market), {}, {})


@pytest.fixture
def written(tmp_path):
    def written(kind, market, outcome=None):
        path = tmp_path / f"report.{kind}"
        write_report(gathered(market, outcome), market.title, path, Control())
        return path

    return written


@pytest.fixture
def text_of(written, lines_set):
    """What a reader finds in the report, with single spaces between its pieces."""

    def text_of(kind, market, outcome=None):
        path = written(kind, market, outcome)
        if kind == "pdf":
            return " ".join(text for text, *_ in lines_set)
        if kind == "html":
            return " ".join(" ".join(Page(path).texts).split())
        cells = (cell for rows in sheets(path).values() for row in rows for cell in row if cell != "")
        return " ".join(f"{cell:g}" if isinstance(cell, float) else cell for cell in cells)

    return text_of


every_kind = pytest.mark.parametrize("kind", ["pdf", "html", "xlsx"])


@every_kind
def test_a_report_holds_the_market_the_result_the_checks_and_the_method(text_of, kind):
    text = text_of(kind, case("packaging-costs"))
    for phrase in (
        "Two goods with a packaging discount",
        "The market clears. 3 of 4 bidders win.",
        "Welfare 16",
        "Revenue 18",
        "Value Pays Gain North " + ("0 1" if kind == "xlsx" else "B") + " 5 5 0",
        "Package Price Sold A 4 1 B 5 1 A + B 9 1",
        "The seller's cost graph",
        "Passed No bidder would rather buy something else",
        "A 2 first 1 at 1, next 1 at 2",
        "West A + B 11",
        "auction-workbench solve FILE -m package-equilibrium -o prices=lowest",
    ):
        assert phrase in text


@every_kind
def test_a_failed_check_and_a_warning_are_shown_before_any_table(text_of, kind):
    market = case("packaging-costs")
    outcome = replace(
        solvers.solve(market), checks=(Check("All is well", False, "it is not"),), warnings=("Beware",)
    )
    text = text_of(kind, market, outcome)
    assert max(text.index("1 of 1 check failed."), text.index("Beware")) < text.index("Value Pays Gain")
    assert "Failed All is well It is not." in text


@every_kind
def test_names_stay_text(text_of, tmp_path, kind):
    names = ["<script>x</script>", "=SUM(1,2)", "<r>a&amp;b</r>"]
    market = rename_good(case("packaging-costs"), 0, names[2])
    bidders = tuple(replace(one, name=name) for one, name in zip(market.bidders, names, strict=False))
    text = text_of(kind, replace(market, bidders=bidders, title=names[0], notes=names[1]))
    assert all(name in text for name in names)
    path = tmp_path / f"report.{kind}"
    assert kind != "html" or not {"script", "r"} & set(Page(path).tags)
    assert kind != "xlsx" or not any(
        b"<f>" in part for name, part in unzipped(path.read_bytes()).items() if "xml" in name
    )


def test_diagrams_are_vectors_and_a_web_page_fetches_nothing(written):
    page = Page(written("html", case("packaging-costs")))
    assert page.tags.count("svg") == 2 and not {"img", "image", "link", "script"} & set(page.tags)
    assert all(link.startswith("#") for link in page.links)
    assert b"/Subtype /Image" not in written("pdf", case("packaging-costs")).read_bytes()


def test_a_workbook_holds_numbers_as_numbers(written):
    book = sheets(written("xlsx", case("packaging-costs")))
    assert book["Prices"][1:] == [["A", 4, 1], ["B", 5, 1], ["A + B", 9, 1]]
    assert ["Welfare", 16] in book["Summary"]


@pytest.mark.parametrize(
    ("name", "mechanism", "phrase"),
    [
        ("no-package-prices", "package-equilibrium", "Revenue –"),
        ("four-units", "iterative-vickrey", "Round Unit What happened 1 0"),
        ("mixed-languages", "vcg", "Uses for goods, each with a value per unit"),
        ("spanning-tree-matroid", "vcg", "Any that close no cycle"),
        ("reports-complements", "approximate", "As good as nothing"),
    ],
)
def test_every_kind_of_market_and_result_is_reported(text_of, name, mechanism, phrase):
    assert phrase in text_of("pdf", case(name), solvers.solve(case(name), mechanism))


def test_long_and_wide_tables_lose_nothing_and_stay_within_the_margins(written, lines_set):
    bidders = tuple(Bidder(f"Firm {number}", xor(({"A": 1}, number))) for number in range(120))
    market = Market((Good("A"),), bidders, title="W" * 150)
    wide = Table("Wide", tuple(f"Column {at}" for at in range(30)), (tuple(range(10**9, 10**9 + 30)),))
    tall = Table("Tall", ("Name", "Story"), (("one", " ".join(f"w{at}" for at in range(3000))),))
    path = written("pdf", market, replace(solvers.solve(market, "vcg"), tables=(wide, tall)))

    texts = [text for text, *_ in lines_set]
    count = len(re.findall(rb"/Type /Page\b", path.read_bytes()))
    assert f"Page {count} of {count}" in texts and "Contents" in texts
    assert texts.count("Gain") == 1 + texts.count("Allocation, continued") > 2
    assert all(texts.count(bidder.name) == 2 for bidder in bidders[:-1])
    assert all(f"{number:,}" in texts for number in wide.rows[0])
    assert set(tall.rows[0][1].split()) <= set(" ".join(texts).split())
    for text, left, right, top in lines_set:
        assert left >= pages.LEFT and right <= pages.LEFT + pages.WIDTH + 1, text
        assert top < pages.BOTTOM - 10 or top == pages.BOTTOM + 30, text


@every_kind
def test_a_tenders_report_has_its_statistics_its_rules_and_every_bid_with_its_reason(text_of, kind):
    text = text_of(kind, solvers.load(example("bill-tender").path))
    for phrase in (
        "Stop-out (%)",
        "Demand and supply",
        "Who wins The lowest yields",
        "Every amount is a multiple of £0.1m",
        "35%, which is £1,400m",
        "cut to the 35% cap",
    ):
        assert phrase in text
    assert "Welfare" not in text and "T-03" in text


def test_a_table_that_is_cut_short_says_so():
    market = case("four-units")
    outcome = solvers.solve(market, "iterative-vickrey")
    report = content.compose(
        gathered(market, outcome), "", RowLimits(results=2, bids=4, rounds=3, goods=10), Control()
    )
    tables = {part.title: part for one in report.sections for part in one.parts if isinstance(part, Table)}
    assert tables["Allocation"].note == "The first 2 of 4 rows."
    assert tables["Marginal values"].note.endswith("The first 4 of 9 rows.")
    assert [row[0] for row in tables["Rounds"].rows] == [1, 2, 5]


def test_a_cancelled_report_leaves_no_file(tmp_path):
    market = case("four-units")
    with pytest.raises(Stopped):
        write_report(gathered(market), "", tmp_path / "r.pdf", Control(0))
    assert not list(tmp_path.iterdir())


def test_the_command_needs_no_display(tmp_path):
    bare = {
        key: value for key, value in os.environ.items() if "DISPLAY" not in key and key != "QT_QPA_PLATFORM"
    }
    command = [sys.executable, "-m", "workbench", "report", EXAMPLE, "-m", "vcg", "--out", tmp_path / "r.pdf"]
    done = subprocess.run(command, env=bare, capture_output=True, text=True, timeout=120)
    assert (done.returncode, (tmp_path / "r.pdf").read_bytes()[:5]) == (0, b"%PDF-"), done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["report", "--out", "r.docx"], "ends in .pdf, .html or .xlsx"),
        (["report", "--out", "none/r.html"], "there is no folder"),
        (["report", "--out", "r.pdf", "-m", "walrasian"], "does not apply"),
        (["report", "--out", "in.xlsx"], "this is the file being read"),
        (["convert", "in.xlsx"], "this is the file being read"),
        (["convert", "out.docx"], "its ending names no format"),
    ],
)
def test_the_commands_refuse_with_a_reason_and_write_nothing(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLE, "in.xlsx")
    assert main([words[0], "in.xlsx", *words[1:]]) == 2
    assert message in capsys.readouterr().err
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [
        ("in.xlsx", EXAMPLE.read_bytes())
    ]


def test_convert_takes_a_supply_and_names_what_is_lost(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bids.csv").write_text("Bidder,Quantity,A,B\nN,3,2.1,4\n")
    assert main(["convert", "bids.csv", "out.market.json", "--supply", "A=2,B=1"]) == 0
    assert (
        solvers.load("out.market.json").supply == {"A": 2, "B": 1}
        and "warning" not in capsys.readouterr().err
    )
    assert main(["convert", "out.market.json", "out.dat", "--to", "cats"]) == 0
    assert "warning: out.dat: CATS cannot hold the supply of A" in capsys.readouterr().err


def test_the_window_saves_a_report_and_an_export(window, answers, tmp_path):
    open_solved(window.bench, case("packaging-costs"))
    answers.append(tmp_path / "r.pdf")
    choose(window, "File", "Save report", "PDF")
    settle(window.bench, window)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")

    answers += [tmp_path / "bids.csv", "OK"]
    choose(window, "File", "Export market", "Bid tables as CSV")
    settle(window.bench, window)
    assert "cannot hold the packaging costs and caps (A + B)" in answers.seen[-1]
    assert solvers.load(tmp_path / "bids.csv").bidders == window.bench.market.bidders

    answers += [tmp_path / "none" / "r.html", "OK"]
    choose(window, "File", "Save report", "Web page")
    settle(window.bench, window)
    assert "The report was not saved." in answers.seen[-1]


def test_a_result_that_no_longer_matches_the_market_is_not_reported(window, answers):
    bench = window.bench
    open_solved(bench, case("packaging-costs"))
    bench.solving.set_live(False)
    bench.document.edit("limit", replace(bench.market, capacity=1))
    settle(bench)
    answers.append("OK")
    choose(window, "File", "Save report", "PDF")
    assert "Run the market first." in answers.seen[0]


def test_a_report_names_its_scenario_and_points_to_the_saved_mechanism(qapp, tmp_path, capsys):
    market = annotate_scenario(add_scenario(case("four-units"), "Stress"), "Stress", "Lenders withdraw.")
    market = switch_scenario(replace(market, workspace=replace(market.workspace, mechanism="vcg")), "Base")
    solvers.save(market, tmp_path / "in.json")

    words = ["report", str(tmp_path / "in.json"), "--scenario", "Stress", "--out", str(tmp_path / "out.html")]
    assert main(words) == 0

    text = " ".join(Page(tmp_path / "out.html").texts)
    assert "Scenario: Stress · " in text
    assert "Stress: Lenders withdraw." in text
    assert "solve FILE --scenario Stress -m walrasian" in text
    assert (
        "runs walrasian, but the project is saved with vcg; for that, add -m vcg" in capsys.readouterr().err
    )


def test_a_kind_of_sale_is_reported_under_its_saved_mechanism(qapp, tmp_path, capsys):
    market = replace(case("four-units"), sale="spectrum")
    solvers.save(replace(market, workspace=replace(market.workspace, mechanism="vcg")), tmp_path / "in.json")

    assert main(["report", str(tmp_path / "in.json"), "--out", str(tmp_path / "out.html")]) == 0

    assert "solve FILE -m vcg" in " ".join(Page(tmp_path / "out.html").texts)
    assert "saved with" not in capsys.readouterr().err


def test_a_title_from_a_file_name_that_is_no_unicode_is_written(qapp, tmp_path):
    market = case("four-units")
    write_report(gathered(market), "Z\udcfcrich", tmp_path / "out.xlsx", Control())
    assert sheets(tmp_path / "out.xlsx")["Summary"][0][0] == "Z\ufffdrich"


def test_bids_on_many_goods_keep_their_zeros_and_notes():
    bids = [
        {"values": {"A": 0, "C": 2}, "weight": 1, "reference": "T-1"},
        {"noncompetitive": "B", "weight": 1},
    ]
    (table,) = market_tables.bids(Market(dict.fromkeys("ABC", 1), {"Ash": Dots(bids)}), 10, 2)
    assert table.columns[2:] == ("Prices", "Reference", "Non-competitive")
    assert [row[2:] for row in table.rows] == [("A at 0; C at 2", "T-1", ""), ("", "", "B")]
