import json

from tests.markets import CASES
from workbench.cli.main import main


def diagnosed(capsys, name, *words, status=0):
    assert main(["diagnose", str(CASES / f"{name}.market.json"), "--time-limit", "600", *words]) == status
    return capsys.readouterr()


def test_it_says_what_clears_how_to_run_it_and_who_is_the_obstacle(capsys):
    text = diagnosed(capsys, "three-pairs").out
    assert "One price per good cannot clear this market, but package prices can" in text
    assert "Package prices (solve -m package-equilibrium)" in text
    assert "North: sees the goods as complements" in text


def test_json_is_one_object_with_the_counterexamples(capsys):
    (line,) = diagnosed(capsys, "bundling-two-thirds", "--json").out.splitlines()
    data = json.loads(line)
    assert [(route["clears"], route["welfare"]) for route in data["routes"]] == [
        (False, None),
        (False, None),
        (True, 2.1),
    ]
    assert data["bidders"][0]["properties"]["subadditive"]["bundles"] == [{"A": 1}, {"B": 1}]


def test_an_invalid_market_is_bad_input_that_names_the_file(capsys):
    assert (
        "invalid-negative-bid.market.json: Bidder" in diagnosed(capsys, "invalid-negative-bid", status=2).err
    )
