import csv
import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

import solvers
from solvers.market.scenarios import add_scenario
from solvers.studies import turns
from tests import brute_force
from tests.markets import CASES, case
from workbench.cli.main import main

FOUR_UNITS = str(CASES / "four-units.market.json")
RANDOM = (
    "simulate",
    "--random",
    "packages",
    "--bidders",
    "3",
    "--seed",
    "3",
    "-m",
    "walrasian",
    "--cores",
    "1",
)


@pytest.fixture(autouse=True)
def patient(monkeypatch, tmp_path):
    monkeypatch.setattr(turns, "TURN_SECONDS", 600)
    monkeypatch.chdir(tmp_path)


def printed(capsys, *words, status=0):
    assert main(words) == status
    return capsys.readouterr()


def objects(capsys, *words):
    return list(map(json.loads, printed(capsys, *words, "--json").out.splitlines()))


def table(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_compare_prints_one_result_for_each_mechanism_that_applies(capsys):
    found = {one["mechanism"]: one for one in objects(capsys, "compare", FOUR_UNITS)}
    revenues = {"vcg": 13, "core": 13, "iterative-vickrey": 13, "uniform-clock": 16, "pay-as-bid": 26}
    assert {name: (found[name]["welfare"], found[name]["revenue"]) for name in revenues} == {
        name: (26, revenue) for name, revenue in revenues.items()
    }
    assert (
        found["vcg"]["comparison"].items() >= {"efficiency": 100, "in_core": True, "envy_free": False}.items()
    )
    assert "approximate" not in found


def test_compare_shows_a_table_with_its_flags_and_writes_it(capsys):
    words = (
        "compare",
        str(CASES / "three-pairs.market.json"),
        "-m",
        "tatonnement",
        "-m",
        "walrasian",
        "-m",
        "vcg",
    )
    out = printed(capsys, *words, "--csv", "out.csv").out
    assert ["vcg", "2", "100", "2", "0", "2", "1", "Yes", "Yes"] in [
        line.split() for line in out.splitlines()
    ]
    assert "* tatonnement: " in out
    assert [row["Status"] for row in table("out.csv")] == ["Solved", "No equilibrium", "Solved"]


def test_compare_can_try_every_choice_of_an_option(capsys):
    found = objects(capsys, "compare", FOUR_UNITS, "-m", "walrasian", "--variants")
    assert [(one["options"]["prices"], one["revenue"]) for one in found] == [("lowest", 16), ("highest", 20)]


def test_compare_sets_two_scenarios_side_by_side(capsys):
    solvers.save(replace(add_scenario(case("four-units"), "Capped"), capacity=3), "two.market.json")
    words = "compare", "--scenarios", "Base", "Capped", "two.market.json"
    (found,) = objects(capsys, *words)
    assert found["inputs"] == [{"what": "Most units sold", "before": None, "after": 3}]
    assert "welfare falls from 26 to 21" in printed(capsys, *words).out


def test_new_bids_reach_every_scenario_that_is_compared(capsys):
    week = solvers.Market({"A": 3}, {"Old": solvers.Dots([({"A": 1}, 5)])})
    for name, supply in (("Two", 2), ("One", 1)):
        week = solvers.with_scenario(week, name, replace(week, goods={"A": supply}))
    solvers.save(solvers.scenario(week, "One"), "policies.market.json")
    Path("week.csv").write_text("Bidder,Quantity,A\nNorth,1,9\nSouth,1,8\nEast,1,7\nWest,1,6\n")
    (found,) = objects(capsys, "compare", "policies.market.json", "--bids", "week.csv", "--scenarios")
    assert found["results"][0] == {"what": "Price of A", "values": [6, 7, 8], "key": "price[A]"}
    assert found["inputs"] == [{"what": "Good A: supply", "values": [3, 2, 1]}]


def test_sweep_lists_the_numbers_and_sweeps_one(capsys):
    assert "bidders.B.marginals.2" in printed(capsys, "sweep", FOUR_UNITS).out
    words = "sweep", FOUR_UNITS, "goods.Unit.supply", "--from", "1", "--to", "3", "--csv", "out.csv"
    assert [(one["value"], one["revenue"]) for one in objects(capsys, *words)] == [(1, 7), (2, 12), (3, 15)]
    assert [row["Price of Unit"] for row in table("out.csv")] == ["7", "6", "5"]


def test_sweep_says_whether_shading_pays(capsys):
    path = str(CASES / "demand-reduction.market.json")
    out = printed(
        capsys, "sweep", path, "bidders.East", "--shade", "--points", "4", "-m", "walrasian", "-m", "vcg"
    ).out
    assert "Misreporting pays: East gains 1 by bidding 50%" in out
    assert "No misreport tried pays" in out


def test_simulate_resumes_with_the_settings_of_its_file(capsys):
    (whole,) = objects(capsys, *RANDOM, "-n", "8", "--csv", "whole.csv")
    printed(capsys, *RANDOM, "-n", "3", "--csv", "part.csv")
    assert "add --resume" in printed(capsys, *RANDOM, "--csv", "part.csv", status=2).err
    assert objects(capsys, "simulate", "--csv", "part.csv", "--resume", "-n", "8", "--cores", "1") == [whole]
    assert table("part.csv")[1:] == table("whole.csv")[1:]
    assert whole["mechanisms"][0]["solved"].keys() == {"value", "low", "high", "sample"}


def test_simulate_saves_a_sampled_market_or_a_shrunk_one(capsys):
    out = printed(
        capsys,
        *RANDOM,
        "-n",
        "24",
        "--csv",
        "out.csv",
        "--shrink",
        "no-equilibrium,walrasian",
        "--out",
        "least.json",
    ).out
    assert "an equilibrium exists in" in out
    least = solvers.load("least.json")
    assert (len(least.bidders), brute_force.item_prices(least)) == (2, None)
    row = [row for row in table("out.csv") if row["status"] == "solved"][-1]
    printed(capsys, *RANDOM, "--market", row["market"], "--out", "one.json")
    assert brute_force.welfare(solvers.load("one.json")) == int(row["welfare"])


def test_simulate_adds_noise_to_a_file(capsys):
    (found,) = objects(capsys, "simulate", FOUR_UNITS, "--noise", "0", "-n", "2", "--cores", "1")
    assert [one["means"]["revenue"]["value"] for one in found["mechanisms"]] == [16, 13, 13]


@pytest.mark.skipif(os.name != "posix", reason="it sends Ctrl+C to a process group")
def test_ctrl_c_keeps_the_results_so_far(tmp_path):
    words = [
        sys.executable,
        "-m",
        "workbench",
        *RANDOM[:-1],
        "2",
        "-n",
        "1000000",
        "--csv",
        "out.csv",
        "--json",
    ]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        while run.poll() is None and not (os.path.exists("out.csv") and os.path.getsize("out.csv")):
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGINT)
        out, err = run.communicate()
    assert (run.returncode, json.loads(out)["markets"]) == (3, len(table("out.csv")))
    assert "add --resume" in err and "Traceback" not in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("compare", FOUR_UNITS, "-m", "approximate"), "approximate does not apply"),
        (("compare", FOUR_UNITS, "-m", "vgc"), "did you mean vcg"),
        (("compare", FOUR_UNITS, "--scenarios", "Base", "Other"), "no scenario named 'Other'"),
        (
            ("compare", str(CASES / "invalid-negative-bid.market.json")),
            "invalid-negative-bid.market.json: Bidder",
        ),
        (("sweep", FOUR_UNITS, "goods.X.cost"), "no number named 'goods.X.cost'"),
        (("sweep", FOUR_UNITS, "goods.0.cost", "--shade"), "only a bidder's number"),
        (("sweep", FOUR_UNITS, "goods.0.cost", "--from", "-3", "--to", "-1"), "cannot be negative"),
        (("simulate",), "either a FILE"),
        (("simulate", FOUR_UNITS, "--goods", "2"), "--goods does not apply to noise"),
        (("simulate", FOUR_UNITS, "--noise", "200"), "from 0 to 100"),
        ((*RANDOM, "-n", "many"), "runs: 'many' is not a number"),
        ((*RANDOM, "--resume"), "needs the --csv file"),
        ((*RANDOM, "--market", "1"), "--out goes with"),
        ((*RANDOM, "--csv", "nowhere/out.csv"), "there is no folder nowhere"),
    ],
)
def test_bad_input_gets_a_message(capsys, words, message):
    assert message in printed(capsys, *words, status=2).err


def test_the_highest_revenue_is_not_praised_if_it_failed_a_check(capsys):
    # North values two units at 3, and the auction has it bid 3 for each.
    words = ("compare", str(CASES / "demand-reduction.market.json"), "-m", "vcg", "-m", "sun-yang")
    assert "the most comes where a check failed." in printed(capsys, *words).out


def test_equilibrium_prints_an_object_for_each_mechanism_that_applies(capsys):
    words = "equilibrium", str(CASES / "local-local-global.market.json"), "--draws", "64", "--cores", "1"
    assert main([*words, "-m", "vcg", "-m", "product-mix", "--shock", "bidder=50", "--json"]) == 2
    out, error = capsys.readouterr()
    found = json.loads(out)
    assert [(one["factor"], one["deduction"]) for one in found["strategies"]] == [(1, 0)] * 3
    assert (found["converged"], found["regret"]["estimate"], found["efficiency"]) == (True, 0, 100)
    assert found["sincere"]["revenue"] == found["revenue"] and "product-mix" in error


def test_a_simulation_takes_noise_or_a_shock_and_resumes_with_it(capsys):
    words = "simulate", FOUR_UNITS, "-m", "vcg", "--cores", "1", "--csv", "runs.csv", "--json"
    assert main([*words, "-n", "2", "--shock", "good=10,bidder=5"]) == 0
    assert main([*words, "-n", "3", "--resume"]) == 0
    assert json.loads(capsys.readouterr().out.splitlines()[1])["settings"]["shock"] == "bidder=5,good=10"
    assert main([*words, "--resume", "--noise", "5"]) == 2
    assert "either --noise or a --shock" in capsys.readouterr().err


def test_a_sweep_says_how_to_run_what_the_project_is_saved_with(capsys, tmp_path):
    market, path = case("four-units"), str(tmp_path / "saved.market.json")
    solvers.save(replace(market, workspace=replace(market.workspace, mechanism="vcg")), path)
    for words in ([], ["-m", "core"]):
        main(["sweep", path, f"goods.{market.names[0]}.cost", "--points", "2", *words])
        assert ("saved with vcg; for that, add -m vcg" in capsys.readouterr().err) == (not words)
