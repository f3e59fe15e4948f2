import json
import subprocess
import sys
from dataclasses import replace

import pytest

import solvers
from solvers.market.workspace import Workspace
from solvers.mechanisms.run import run
from solvers.outcome import Check
from tests.markets import CASES, case
from workbench.cli.main import main
from workbench.examples import NAMES

EXAMPLE = str(CASES / "packaging-costs.market.json")


def printed(capsys, *words, status=0):
    assert main(words) == status
    return capsys.readouterr()


def test_solve_prints_the_verdict_and_readable_tables(capsys):
    lines = [line.split() for line in printed(capsys, "solve", EXAMPLE).out.splitlines()]

    assert lines[1][:3] == ["The", "market", "clears."]
    assert ["North", "B", "5", "5", "0"] in lines
    assert ["A", "+", "B", "9", "1"] in lines


@pytest.mark.parametrize(
    ("saved", "words", "advice"),
    [
        ("vcg", [], "this runs package-equilibrium, but the project is saved with vcg; for that, add -m vcg"),
        ("vcg", ["-m", "core"], None),
        ("package-equilibrium", [], "for those, add -o prices=highest"),
        ("package-equilibrium", ["-o", "prices=lowest"], None),
    ],
)
def test_solve_says_how_to_run_what_the_project_is_saved_with(capsys, tmp_path, saved, words, advice):
    workspace = Workspace(saved, () if saved == "vcg" else (("prices", "highest"),))
    solvers.save(replace(case("packaging-costs"), workspace=workspace), path := tmp_path / "in.json")

    err = printed(capsys, "solve", str(path), *words).err

    assert err.endswith(f"{advice}\n") if advice else not err


def test_a_rule_for_a_file_is_not_taken_in_silence_without_one(capsys):
    err = printed(capsys, "simulate", "--random", "dots", "-n", "1", "--cores", "1", "--cap", "1").err
    assert "--cap is for reading a FILE" in err


def test_json_gives_one_object_a_file_in_order(capsys):
    out = printed(capsys, "solve", EXAMPLE, str(CASES / "no-package-prices.market.json"), "--json").out
    first, second = map(json.loads, out.splitlines())

    assert (first["mechanism"], first["options"]) == ("package-equilibrium", {"prices": "lowest"})
    assert [first[key] for key in ("status", "welfare", "revenue", "cost")] == ["solved", 16, 18, 5]
    assert first["bidders"][0].items() >= {"name": "North", "bundles": [{"B": 1}], "payment": 5}.items()
    assert first["prices"][2] == {"bundle": {"A": 1, "B": 1}, "price": 9}
    assert all(check["passed"] for check in first["checks"])
    assert (second["status"], second["welfare"], second["prices"]) == ("no-equilibrium", 24, [])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.json"], "missing.json: cannot be read"),
        ([EXAMPLE, "-m", "vgc"], "did you mean vcg?"),
        ([EXAMPLE, "-m", "walrasian"], "use package-equilibrium"),
        ([EXAMPLE, "-o", "prices=middle"], "'middle' is not one of lowest, highest"),
        ([EXAMPLE, "-o", "speed=9"], "has no option 'speed'"),
        ([EXAMPLE, "-o", "prices"], "write it as KEY=VALUE"),
        ([EXAMPLE, "--scenario", "Boom"], "no scenario named 'Boom'"),
        ([str(CASES / "invalid-negative-bid.market.json")], "invalid-negative-bid.market.json: Bidder"),
    ],
)
def test_bad_input_is_named_and_gives_status_2(capsys, words, message):
    out, err = printed(capsys, "solve", *words, status=2)

    assert message in err
    assert not out


def test_a_bad_file_does_not_keep_the_others_from_being_solved(capsys):
    assert (
        json.loads(printed(capsys, "solve", "missing.json", EXAMPLE, "--json", status=2).out)["welfare"] == 16
    )


def test_a_time_limit_gives_status_3(capsys):
    out = printed(capsys, "solve", EXAMPLE, "--time-limit", "0", "--json", status=3).out

    assert json.loads(out)["status"] == "stopped"


@pytest.mark.parametrize(("promised", "status"), [(True, 1), (False, 0)])
def test_only_a_check_that_should_hold_gives_status_1(capsys, monkeypatch, promised, status):
    failed = (Check("Prices clear", False, promised=promised),)
    monkeypatch.setattr(
        "workbench.cli.inputs.run", lambda *given, **more: replace(run(*given, **more), checks=failed)
    )

    assert "Failed" in printed(capsys, "solve", EXAMPLE, status=status).out


def test_markup_and_escapes_in_a_name_are_printed_as_text(capsys, tmp_path):
    market = case("local-local-global")
    bidder = replace(market.bidders[0], name="[bold]x[/]\x1b[2J")
    solvers.save(replace(market, bidders=(bidder,)), tmp_path / "m.json")
    out = printed(capsys, "solve", str(tmp_path / "m.json")).out

    assert "[bold]x[/]" in out
    assert "\x1b" not in out


def test_mechanisms_says_which_apply_and_why_not(capsys):
    listed = json.loads(printed(capsys, "mechanisms", EXAMPLE, "--json").out)
    entries = {entry["name"]: entry for entry in listed["mechanisms"]}

    assert len(entries) == 20
    assert entries["vcg"]["applies"]
    assert "package-equilibrium" in entries["walrasian"]["why_not"]
    assert "-o prices=lowest|highest" in printed(capsys, "mechanisms").out


def test_copying_the_examples_never_overwrites_a_changed_one(capsys, tmp_path):
    (tmp_path / "four-units.market.json").write_text("mine")

    assert "left as it is" in printed(capsys, "examples", "--copy", str(tmp_path)).err
    assert (tmp_path / "four-units.market.json").read_text() == "mine"
    assert len(list(tmp_path.iterdir())) == len(NAMES)


def test_neither_the_library_nor_solve_loads_qt():
    script = f"import sys, solvers; from workbench.cli.main import main; main(['solve', {EXAMPLE!r}]);"
    script += "sys.exit('PySide6' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_verify_solves_again_what_rested_on_the_solvers_word(capsys, tmp_path, command):
    goods = "ABCDEFGHIJKLMNOPQRST"
    rows = (*(f"Local {good},{good},2" for good in goods), f"Global,{' + '.join(goods)},21")
    (tmp_path / "bids.csv").write_text("\n".join(("Bidder,Bundle,Value", *rows)))
    words = command, str(tmp_path / "bids.csv"), "-m", "core", "--json"
    plain, verified = (json.loads(printed(capsys, *words, *flag).out) for flag in ((), ("--verify",)))

    assert any(check["by_solver"] for check in plain["checks"])
    assert all(check["passed"] and not check["by_solver"] for check in verified["checks"])
    assert plain["revenue"] == verified["revenue"] == 21
