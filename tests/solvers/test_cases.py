"""Worked markets, with answers from the papers or from brute force."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import solvers

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"), parse_float=Fraction)
OBSERVED = {
    "status": lambda outcome: outcome.status,
    "welfare": lambda outcome: outcome.welfare,
    "revenue": lambda outcome: outcome.revenue,
    "prices": lambda outcome: [price for _, price in outcome.prices],
    "payments": lambda outcome: [award.payment for award in outcome.bidders],
    "price_path": lambda outcome: [[price for _, price in round_.prices] for round_ in outcome.rounds],
    "round_count": lambda outcome: len(outcome.rounds),
}


def exact(value):
    return [exact(part) for part in value] if isinstance(value, list) else Fraction(value)


def label(case):
    options = (f"{key}={value}" for key, value in case.get("options", {}).items())
    return " ".join((case["file"].removesuffix(".market.json"), case["mechanism"], *options))


@pytest.mark.parametrize("case", EXPECTED, ids=label)
def test_a_worked_market_gives_its_known_answer_and_passes_its_checks(case):
    outcome = solvers.solve(solvers.load(CASES / case["file"]), case["mechanism"], **case.get("options", {}))

    expected = {key: value if key == "status" else exact(value) for key, value in case["expect"].items()}
    assert {key: OBSERVED[key](outcome) for key in expected} == expected
    assert outcome.checks
    assert not outcome.faulty
