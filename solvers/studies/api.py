"""The studies as a script or a notebook calls them. Their arguments are the commands' flags."""

import itertools
import math
import os
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from numbers import Real
from pathlib import Path
from typing import Any

from solvers import diagnosis
from solvers.control import Control, Listener
from solvers.errors import InputError, located
from solvers.market import Market, scenarios
from solvers.market.fields import Amount
from solvers.market.validation import given_market
from solvers.money import parse_money, parse_whole
from solvers.outcome import Outcome, plain
from solvers.studies.compare import compare as comparisons
from solvers.studies.contender import TIME_LIMIT, Contender, lineup
from solvers.studies.contrast import common_contender, contrast, lined_up
from solvers.studies.equilibrium.game import with_strategies
from solvers.studies.equilibrium.search import equilibria, plan_search
from solvers.studies.equilibrium.summary import caveat, equilibria_verdict, equilibrium_data
from solvers.studies.generators import FLAGS
from solvers.studies.noise import Shock
from solvers.studies.progress import progress_bar, sparing
from solvers.studies.ranges import MOST_POINTS
from solvers.studies.simulate import plan_simulation
from solvers.studies.simulate import simulate as trials
from solvers.studies.simulation import ANSWERS, FIGURES
from solvers.studies.simulation_summary import simulation_verdict, summary_data, troubles
from solvers.studies.study import Adapted, Compared, Diagnosed, Record, Simulated, Study
from solvers.studies.sweep import plan_sweep, require_result
from solvers.studies.sweep import points as sweep_points
from solvers.studies.sweep_summary import price_series, sweep_verdict
from solvers.studies.workers import read_cores


def compare(
    market: Market,
    mechanisms: str | Iterable[str] | None = None,
    *,
    variants: bool = False,
    verify: bool = False,
    time_limit: float | None = TIME_LIMIT,
    progress: bool | Listener = True,
) -> Compared:
    """Run several mechanisms on one market, with a record for each.

    `mechanisms` are names, with any options as in "walrasian:prices=highest"; by default all that apply. One
    that is named and does not apply raises `NotApplicable`. `variants` adds each other choice of each option.
    `verify` is as for `solve`, and `time_limit` is the seconds for one mechanism.

    Like every study, it shows its `progress` as a bar if standard error is a terminal. Give False for none,
    or a function such as `print`, which is told what is being done and the share finished (or None).

    >>> from solvers import Market, Units, compare
    >>> market = Market({"Lot": 2}, {"East": Units([3, 2]), "West": Units([2.5])})
    >>> study = compare(market, ["walrasian", "vcg", "pay-as-bid"])
    >>> [(record["mechanism"], record["revenue"]) for record in study]
    [('walrasian', 4.0), ('vcg', 2.0), ('pay-as-bid', 5.5)]
    >>> study.outcomes["pay-as-bid"].revenue
    Fraction(11, 2)
    """
    chosen = _contenders(mechanisms)
    with _watched(progress) as control:
        *_, found = comparisons(
            given_market(market), lineup(chosen, variants), control, _seconds(time_limit), verify
        )
    for contender, refusal in found.refusals:
        if contender in chosen:
            raise refusal
    records = [
        {
            "mechanism": str(entry.contender),
            "status": entry.status,
            **entry.figures,
            "note": entry.note,
        }
        for entry in found.entries
    ]
    return Compared(
        found.verdict,
        _flat(records),
        found.warnings,
        outcomes={str(entry.contender): entry.outcome for entry in found.entries if entry.outcome},
        refusals={str(contender): refusal.reason for contender, refusal in found.refusals},
    )


def with_scenario(market: Market, name: str, variant: Market, notes: str = "") -> Market:
    """The project with a scenario of this name, in place of any that has it. The open scenario stays open.

    The scenario is the `variant`, and shares with the first scenario, the base, whatever is the same in both.
    So a later change to the base reaches it:

    >>> from dataclasses import replace
    >>> from solvers import Good, Market, Units, scenario, with_scenario
    >>> base = Market({"Lot": 2}, {"East": Units([3, 2])})
    >>> project = with_scenario(base, "Scarce", replace(base, goods=[Good("Lot", 1)]))
    >>> scenario(replace(project, bidders={"East": Units([4]), "West": Units([5])}), "Scarce")
    <Market: 1 good, 1 unit, 2 bidders (units)>
    """
    project, name = given_market(market), str(name).strip()
    opened = scenarios.open_scenario(project)
    known = name in (one.name for one in scenarios.scenarios_of(project))
    project = (scenarios.switch_scenario if known else scenarios.add_scenario)(project, name)
    if notes:
        project = scenarios.annotate_scenario(project, name, str(notes))
    return scenarios.switch_scenario(project.with_economy(given_market(variant)), opened)


def scenario(market: Market, name: str) -> Market:
    """The project with this scenario open, so that its goods, rules and bidders are the scenario's.

    >>> from solvers import Market, scenario, with_scenario
    >>> scenario(with_scenario(Market({"Lot": 2}), "More", Market({"Lot": 5})), "More").supplies
    {'Lot': 5}
    """
    return scenarios.switch_scenario(given_market(market), name)


def compare_scenarios(
    market: Market,
    names: Iterable[str] | None = None,
    mechanism: str | None = None,
    *,
    verify: bool = False,
    time_limit: float | None = TIME_LIMIT,
    progress: bool | Listener = True,
) -> Compared:
    """Run one mechanism on a project's scenarios, with a record of every number for each.

    By default all are compared, under the project's mechanism. `outcomes` and `refusals` go by scenario.

    >>> from dataclasses import replace
    >>> from solvers import Good, Market, Units, compare_scenarios, with_scenario
    >>> base = Market({"Lot": 2}, {"East": Units([3, 2]), "West": Units([2.5])})
    >>> study = compare_scenarios(with_scenario(base, "Scarce", replace(base, goods=[Good("Lot", 1)])))
    >>> [(record["scenario"], record["price[Lot]"], record["sold[Lot]"]) for record in study]
    [('Base', 2.0, 2), ('Scarce', 2.5, 1)]
    """
    markets = lined_up(given_market(market), [] if names is None else _many("names", names))
    contender = common_contender(market, markets) if mechanism is None else Contender.parse(str(mechanism))
    with _watched(progress) as control:
        *_, found = contrast(markets, contender, control, _seconds(time_limit), verify)
    results = dict(zip(markets, found.outcomes, strict=True))
    records = (
        {"scenario": name} | {line.key: line.cells[at] for line in found.lines} | {"status": result.status}
        for at, (name, result) in enumerate(results.items())
    )
    return Compared(
        found.verdict,
        _flat(records),
        outcomes={name: one for name, one in results.items() if isinstance(one, Outcome)},
        refusals={name: one.reason for name, one in results.items() if not isinstance(one, Outcome)},
    )


def sweep(
    market: Market,
    number: str,
    values: Iterable[Amount] | None = None,
    *,
    start: Amount | None = None,
    stop: Amount | None = None,
    step: Amount | None = None,
    points: int | None = None,
    mechanisms: str | Iterable[str] | None = None,
    shade: bool = False,
    cores: int | None = None,
    time_limit: float | None = TIME_LIMIT,
    progress: bool | Listener = True,
) -> Study:
    """Vary one number of a market, with a record for each value and mechanism, in rising order of value.

    `number` is named by the project file's keys: "goods.A.cost", "bidders.East.marginals.0", or
    "bidders.East" for all its bids in percent. Give its `values`, or any of `start`, `stop` and `step` or
    `points`; the rest of the range is chosen to suit the market. With `shade` only the bidder's report
    varies, and "true_gain" is what it gains by its original values. By default the natural mechanism runs.

    >>> from solvers import Market, Units, sweep
    >>> market = Market({"Lot": 1}, {"East": Units([3]), "West": Units([1])})
    >>> study = sweep(market, "goods.Lot.cost", [0, 2.1, 4], mechanisms="vcg")
    >>> [(record["value"], record["revenue"], record["units[East]"]) for record in study]
    [(0.0, 1.0, 1), (2.1, 2.1, 1), (4.0, 0.0, 0)]
    >>> study.verdict
    'Revenue peaks at 2.1, when the cost of Lot is 2.1.'
    """
    ends = {"start": start, "stop": stop, "step": step}
    planned = plan_sweep(
        given_market(market),
        str(number),
        _contenders(mechanisms),
        values=None
        if values is None
        else [_named("values", parse_money, one) for one in _many("values", values)],
        count=_named("points", parse_whole, points),
        shading=shade,
        time_limit=_seconds(time_limit),
        **{name: _named(name, parse_money, amount) for name, amount in ends.items()},
    )
    with _watched(progress) as control:
        found = list(sweep_points(planned, control, _named("cores", read_cores, cores)))
    require_result(planned, found)
    rows = [
        (point.value, *pair)
        for point in found
        for pair in zip(planned.contenders, point.readings, strict=True)
    ]
    prices = price_series([reading for *_, reading in rows])
    records = []
    for row, (value, contender, reading) in enumerate(rows):
        record = planned.figures(value, contender, reading)
        record |= {f"price[{market.spell(bundle)}]": series[row] for bundle, series in prices.items()}
        record |= {f"sold[{good}]": reading.amount(good) for good in market.names}
        for key, awarded in (("units", reading.units), ("payment", reading.payments)):
            record |= {
                f"{key}[{one.name}]": awarded[at] if awarded else None
                for at, one in enumerate(market.bidders)
            }
        records.append(record | {"note": reading.note})
    several = len(planned.contenders) > 1
    verdicts = (
        f"{one.title_in(planned.market)}. " * several + sweep_verdict(planned, found, at)
        for at, one in enumerate(planned.contenders)
    )
    return Study(" ".join(verdicts), _flat(records))


def simulate(
    market: Market | None = None,
    *,
    random: str | None = None,
    noise: Amount | None = None,
    shock: str | Mapping[str, Amount] | None = None,
    mechanisms: str | Iterable[str] | None = None,
    runs: int | None = None,
    seed: int | None = None,
    cores: int | None = None,
    scheduler: str | None = None,
    csv: str | os.PathLike[str] | None = None,
    resume: bool = False,
    time_limit: float | None = TIME_LIMIT,
    progress: bool | Listener = True,
    **shape: int,
) -> Simulated:
    """Run mechanisms on many random markets, with a record for each market and mechanism.

    Give a `market`, whose values move by a `shock` such as {"bidder": 20, "good": 10} or else each by up to
    `noise` percent (20). Or give a `random` kind such as "packages" or "gsvm", shaped by `bidders`, `goods`,
    `units`, `bids`, `top` and the command's other flags.

    `runs` markets (200) go through the natural mechanism, "vcg" and "core". The same `seed` (1) gives the
    same results on any number of `cores` (all) or on the Dask cluster at `scheduler`. With `resume`, it goes
    on where `csv` ends.

    Where one unit is sold, Vickrey's price is the second highest value:

    >>> from solvers import simulate
    >>> study = simulate(random="units", goods=1, bids=1, runs=5, mechanisms="vcg", cores=1)
    >>> values = sorted(bidder.valuation.marginals[0] for bidder in study.market(5).bidders)
    >>> study.records[4]["revenue"] == values[-2]
    True
    >>> study.summary["mechanisms"][0]["means"]["efficiency"].value
    100.0
    """
    if unknown := [name for name in shape if name not in FLAGS.values()]:
        known = f"runs is the number of markets, and random ones have {', '.join(FLAGS.values())}"
        raise InputError(f"simulate takes no '{unknown[0]}'; {known}")
    if not isinstance(csv, str | os.PathLike | None):
        raise InputError(f"give the path of a file, not {type(csv).__name__}", "csv")
    chosen, path = shlex.join(map(str, _contenders(mechanisms))), Path(csv) if csv else None
    given = {"random": random, "noise": noise, "runs": runs, "seed": seed, "mechanisms": chosen or None}
    given["shock"] = None if shock is None else str(Shock.parse(shock))
    source = None if market is None else given_market(market)
    simulation = plan_simulation(given | shape, source, path, resume, _seconds(time_limit))
    results, records = simulation.no_results(), []
    cores = _named("cores", read_cores, cores)
    with _watched(progress) as control:
        for trial in trials(simulation, control, cores=cores, scheduler=scheduler, csv=path, resume=resume):
            results.add(trial)
            for contender, row in zip(simulation.contenders, trial, strict=True):
                figures: Record = dict(zip(FIGURES, row.figures, strict=True))
                figures |= {name: bool(figures[name]) for name in ANSWERS if figures[name] is not None}
                opening = {"market": results.count, "mechanism": str(contender), "status": row.status}
                records.append({**opening, **figures, "note": row.note})
    return Simulated(
        simulation_verdict(results),
        _flat(records),
        tuple(troubles(results)),
        summary={"settings": simulation.settings(), **summary_data(results)},
        _simulation=simulation,
    )


def equilibrium(
    market: Market,
    mechanisms: str | Iterable[str] | None = None,
    *,
    shock: str | Mapping[str, Amount] | None = None,
    by: str = "factor",
    draws: int | None = None,
    seed: int | None = None,
    cores: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = TIME_LIMIT,
    progress: bool | Listener = True,
) -> Adapted:
    """Estimate strategies from which no bidder expects to gain by a change, with a record for each mechanism.

    The market holds true values, which move by a `shock` ({"bidder": 20}). Each bidder knows that, but not
    the others' draws, and shades `by` "factor" or "deduction". Trust no record that has not "converged".
    `draws` is the size of the search; `seed`, `cores` and `scheduler` are as for `simulate`.

    >>> from solvers import Market, Units, equilibrium
    >>> market = Market({"Lot": 1}, {"East": Units([5]), "West": Units([5])})
    >>> study = equilibrium(market, "vcg", draws=64, cores=1)
    >>> [(record["converged"], record["factor[East]"], record["regret"]) for record in study]
    [(True, 1.0, 0.0)]
    """
    chosen = shlex.join(map(str, _contenders(mechanisms)))
    settings = {"shock": shock, "by": by, "draws": draws, "seed": seed, "mechanisms": chosen}
    search = plan_search(given_market(market), settings, _seconds(time_limit))
    for contender in search.contenders:
        if refusal := search.game(contender).refusal():
            raise refusal
    with _watched(progress) as control:
        *_, found = equilibria(search, control, cores=_named("cores", read_cores, cores), scheduler=scheduler)
    summary, records = {}, []
    for entry in found.entries:
        summary[str(entry.contender)] = data = plain(equilibrium_data(found, entry))
        record = {key: cell for key, cell in data.items() if not isinstance(cell, dict | list)}
        record |= {f"sincere_{key}": cell for key, cell in data["sincere"].items()}
        record |= {"regret": data["regret"]["estimate"], "regret_upper": data["regret"]["upper"]}
        for index, bidder in enumerate(market.bidders):
            record[f"{by}[{bidder.name}]"] = getattr(entry.strategies.get(index), by, None)
        records.append(record)
    settled = (entry for entry in found.entries if entry.converged)
    markets = {str(entry.contender): with_strategies(market, entry.strategies) for entry in settled}
    return Adapted(
        equilibria_verdict(found), _flat(records), (caveat(found),), summary=summary, markets=markets
    )


def diagnose(
    market: Market, *, time_limit: float | None = diagnosis.SECONDS, progress: bool | Listener = True
) -> Diagnosed:
    """Say which prices can clear a market and why, with a record for each property that was examined.

    A record's "part" is "prices", "together", "bidder" or "seller", and "holds" is None if `time_limit`, the
    seconds for each part, ran out. Here A and B must each cost 2 to keep the loser out, and so would earn
    the seller more apart than the winner can pay for both, unless they are one lot:

    >>> from solvers import Market, Packages, diagnose
    >>> bidders = {"Both": Packages({"A + B": 3}), "Either": Packages({"A": 2, "B": 2})}
    >>> study = diagnose(Market({"A": 1, "B": 1}, bidders))
    >>> study.clears
    {'Item prices': False, 'Package prices': False, 'Bundling': True}
    """
    seconds = _seconds(time_limit)
    with _watched(progress) as control:
        found = diagnosis.diagnose(given_market(market), control, math.inf if seconds is None else seconds)
    rows: list[tuple[object, ...]] = [
        ("prices", None, route.title, route.clears, f"{route.verdict} {route.guarantee.detail}")
        for route in found.routes
    ]
    parts = [
        ("together", None, found.together),
        *(("bidder", one.name, one.findings) for one in found.bidders),
        ("seller", None, found.seller),
    ]
    rows += [
        (part, name, one.term, one.answer.holds, one.answer.detail)
        for part, name, findings in parts
        for one in findings
    ]
    return Diagnosed(
        found.verdict,
        _flat(dict(zip(("part", "bidder", "property", "holds", "why"), row, strict=True)) for row in rows),
        (found.bidders_note,) if found.bidders_note else (),
        clears={route.title: route.clears for route in found.routes},
        best_welfare=found.best_welfare,
    )


@contextmanager
def _watched(progress: object) -> Iterator[Control]:
    if callable(progress):
        yield Control(listener=sparing(progress))
    elif progress is True:
        with progress_bar() as listener:
            yield Control(listener=listener)
    elif progress is False or progress is None:
        yield Control()
    else:
        raise InputError(f"give True, False or a function, not {type(progress).__name__}", "progress")


def _flat(records: Iterable[Mapping[str, Any]]) -> list[Record]:
    """pandas would keep fractions as objects, which it can neither average nor plot."""
    return [
        {key: float(cell) if isinstance(cell, Fraction) else cell for key, cell in one.items()}
        for one in records
    ]


def _named(name: str, read: Callable[[Any], Any], given: object) -> Any:
    """The argument as it is read, or None for None. An error names it."""
    with located(name):
        return None if given is None else read(given)


def _many(name: str, given: object) -> list[Any]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"give a list, not {type(given).__name__}", name)
    if not (items := list(itertools.islice(given, MOST_POINTS + 1))) or any(item is None for item in items):
        raise InputError(f"the list {'holds None' if items else 'is empty'}", name)
    return items


def _contenders(given: object) -> tuple[Contender, ...]:
    names = [] if given is None else [given] if isinstance(given, str) else _many("mechanisms", given)
    return tuple(dict.fromkeys(Contender.parse(str(name)) for name in names))


def _seconds(given: object) -> float | None:
    if given is not None and not (isinstance(given, Real) and float(given) >= 0):
        raise InputError(f"'{given}' is not a number of seconds", "time_limit")
    return None if given is None else float(given)
