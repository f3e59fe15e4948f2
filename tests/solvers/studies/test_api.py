import itertools
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import solvers
from solvers import InputError, NotApplicable
from solvers.studies import turns
from solvers.studies.api import compare, diagnose, simulate, sweep
from tests.markets import case

FOUR_UNITS = case("four-units")
COST = "goods.Unit.cost"


@pytest.fixture(autouse=True)
def no_processes(monkeypatch):
    monkeypatch.setattr(turns, "TURN_SECONDS", 600)


def test_a_comparison_is_a_table_of_numbers_in_pandas():
    study = compare(FOUR_UNITS)
    table = pd.DataFrame(study).set_index("mechanism")

    assert table.loc["vcg", ["status", "welfare", "revenue", "in_core"]].tolist() == ["solved", 26, 13, True]
    assert (table.revenue.dtype, table.revenue.idxmax()) == (float, "pay-as-bid")
    assert "approximate" in study.refusals and "approximate" not in table.index
    assert repr(study).startswith(f"<Study of {len(table)} records: Revenue ranges from 13 to 26")
    with pytest.raises(NotApplicable, match="approximate does not apply"):
        compare(FOUR_UNITS, ["vcg", "approximate"])


def test_a_sweep_takes_a_range_or_numpy_values_and_keeps_its_keys_where_it_has_no_result():
    by_range = sweep(FOUR_UNITS, COST, start=4, stop="5", step=0.5)
    assert by_range.records == sweep(FOUR_UNITS, COST, np.linspace(5, 4, 3)).records
    assert pd.DataFrame(by_range).set_index("value").loc[4.5, ["revenue", "price[Unit]"]].tolist() == [
        18,
        4.5,
    ]

    invalid, solved = sweep(FOUR_UNITS, "goods.Unit.supply", [-1, 4])
    assert (invalid["status"], invalid["payment[A]"], list(invalid)) == ("invalid", None, list(solved))


def test_every_study_tells_its_progress_to_a_function_and_nothing_to_a_pipe(capfd):
    one = solvers.Market({"Lot": 1}, {"East": solvers.Units([5]), "West": solvers.Units([4])})
    project = solvers.with_scenario(one, "Same", one)
    for study in (
        partial(solvers.compare, one, "vcg"),
        partial(solvers.compare_scenarios, project),
        partial(solvers.sweep, one, "goods.Lot.cost", [0, 1]),
        partial(solvers.simulate, one, runs=2, cores=1),
        partial(solvers.equilibrium, one, "vcg", draws=64, cores=1),
        partial(solvers.diagnose, one),
    ):
        heard = {}
        assert study(progress=heard.__setitem__).verdict
        assert heard and all(share is None or 0 <= share <= 1 for share in heard.values())
    solvers.compare(one, "vcg")
    assert capfd.readouterr() == ("", "")
    with pytest.raises(solvers.InputError, match="progress"):
        solvers.diagnose(one, progress="yes")


def test_a_shaded_sweep_gives_the_true_gain():
    study = sweep(case("demand-reduction"), "bidders.East", [25], shade=True)
    assert [(record["value"], record["true_gain"]) for record in study] == [(25, 1.5), (100, 0)]


def test_a_simulation_has_the_rows_of_its_file_and_resumes_from_it(tmp_path):
    path, how = tmp_path / "runs.csv", {"mechanisms": ["vcg", "core"], "cores": 1}
    simulate(random="packages", units=2, runs=2, csv=path, **how)
    with pytest.raises(InputError, match="exists; add resume"):
        simulate(random="packages", csv=path)
    resumed = simulate(csv=path, resume=True, runs=3, cores=1)

    assert resumed.records == simulate(random="packages", units=2, runs=3, **how).records
    columns = ["market", "mechanism", "status", "revenue"]
    assert pd.DataFrame(resumed)[columns].values.tolist() == pd.read_csv(path)[columns].values.tolist()
    assert [good.supply for good in resumed.market(3).goods] == [2, 2, 2]
    with pytest.raises(InputError, match="there is no market 4"):
        resumed.market(4)


def test_a_diagnosis_has_a_record_for_each_property_and_names_stay_text():
    bidder = replace(FOUR_UNITS.bidders[0], name="<b>A</b>")
    study = diagnose(replace(FOUR_UNITS, bidders=(bidder,)))

    assert set(pd.DataFrame(study).part) == {"prices", "together", "bidder", "seller"}
    assert study.clears["Item prices"]
    assert "&lt;b&gt;A" in study._repr_html_() and "<b>" not in study._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compare("four-units.market.json"), "market: give a Market"),
        (lambda: compare(FOUR_UNITS, "vgc"), "did you mean vcg"),
        (lambda: compare(FOUR_UNITS, []), "mechanisms: the list is empty"),
        (lambda: compare(FOUR_UNITS, {"walrasian": {"prices": "highest"}}), "mechanisms: give a list"),
        (lambda: diagnose(FOUR_UNITS, time_limit=float("nan")), "time_limit: 'nan' is not"),
        (lambda: sweep(FOUR_UNITS, "goods.Tea.cost"), "no number named 'goods.Tea.cost'"),
        (lambda: sweep(FOUR_UNITS, COST, 5), "values: give a list"),
        (lambda: sweep(FOUR_UNITS, COST, ["ten"]), "values: 'ten' is not a number"),
        (lambda: sweep(FOUR_UNITS, COST, itertools.count()), "at most 10,001 points"),
        (lambda: sweep(FOUR_UNITS, COST, [1], stop=2), "either the values or a range"),
        (lambda: sweep(FOUR_UNITS, COST, step=1, points=2), "either a step or"),
        (lambda: sweep(FOUR_UNITS, "goods.Unit.supply", [1.5]), "1.5 is not a whole number"),
        (lambda: sweep(FOUR_UNITS, COST, [1], mechanisms="approximate"), "can run at no value"),
        (lambda: simulate(), "give either a market"),
        (lambda: simulate(random="dot", bidders=2), "no random markets of 'dot'"),
        (lambda: simulate(random="dots", bidder=2), "takes no 'bidder'"),
        (lambda: simulate(FOUR_UNITS, units=2), "units does not apply to noise"),
        (lambda: simulate(FOUR_UNITS, cores=0), "cores: '0' is not"),
        (lambda: simulate(FOUR_UNITS, runs=2.5), "runs: 2.5 is not a whole number"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
