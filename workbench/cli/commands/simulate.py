"""run mechanisms on many random markets, and say how often things happen"""

import argparse
import shlex
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from solvers.control import Stopped
from solvers.errors import InputError
from solvers.files.project import save
from solvers.files.result_json import json_line
from solvers.market import Market
from solvers.mechanisms.wording import counted
from solvers.studies.findings import Finding, read_finding, tallies
from solvers.studies.generators import FLAGS, PARAMETERS, Recipe, sources
from solvers.studies.noise import USUAL_SPREAD
from solvers.studies.shrink import shrink, size_of
from solvers.studies.simulate import plan_simulation, simulate
from solvers.studies.simulation import USUAL_RUNS, Results, Simulation
from solvers.studies.simulation_summary import (
    findings_table,
    means_table,
    simulation_verdict,
    summary_data,
    troubles,
)
from workbench.cli import inputs, studies
from workbench.cli.status import DONE, FAULT, STOPPED
from workbench.cli.terminal import print_table, progress, say, warn

_SHARED = ("bids", "reserve")
"""The flags that are also options for reading FILE."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a market to add shocks or noise to")
    parser.add_argument(
        "--noise", metavar="PERCENT", help=f"how far each value may move (by default {USUAL_SPREAD})"
    )
    studies.add_shock(parser, ", in place of noise: bidder=20,good=10")
    studies.add_contenders(parser, "the natural one, vcg and core")
    parser.add_argument("-n", "--runs", metavar="N", help=f"how many markets (by default {USUAL_RUNS})")
    parser.add_argument("--seed", metavar="N", help="the same seed gives the same markets (by default 1)")
    parser.add_argument("--json", action="store_true", help="print the summary as one object")
    meanings = {
        FLAGS[name]: f"{parameter.help} (by default {getattr(Recipe, name)})"
        for name, parameter in PARAMETERS.items()
    }
    shared = " ".join(f"Here --{flag} N is {meanings.pop(flag)}." for flag in _SHARED)
    recipe = parser.add_argument_group("random markets, in place of FILE", shared)
    recipe.add_argument("--random", choices=sources(), metavar="KIND", help=f"one of {', '.join(sources())}")
    for flag, meaning in meanings.items():
        recipe.add_argument(f"--{flag}", metavar="N", help=meaning)
    running = parser.add_argument_group("running")
    studies.add_place(running)
    running.add_argument(
        "--csv", type=Path, metavar="OUT", help="write each result to this file as it arrives"
    )
    running.add_argument(
        "--resume", action="store_true", help="go on where that file ends, with its settings"
    )
    keeping = parser.add_argument_group("keeping one market")
    keeping.add_argument("--market", type=int, metavar="N", help="take this market, and run no simulation")
    keeping.add_argument(
        "--shrink",
        metavar="FINDING",
        help="shrink the first market that shows it: no-equilibrium,walrasian or less-revenue,vcg,core",
    )
    keeping.add_argument("--out", metavar="PROJECT", help="where to save that market")
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if (arguments.out is None) != (arguments.market is None and arguments.shrink is None):
        raise InputError("--out goes with --market or --shrink, and they need it")
    studies.check_csv(arguments)
    inputs.check_output(arguments, arguments.out)
    simulation = _simulation(arguments)
    finding = None if arguments.shrink is None else read_finding(arguments.shrink, simulation.contenders)
    if arguments.market is not None:
        if arguments.market < 1 or arguments.market > 2**31:
            raise InputError(f"there is no market {arguments.market}; they are counted from 1")
        return _keep(simulation, arguments.market - 1, finding, arguments)
    results = _results(simulation, arguments)
    _print_results(simulation, results, arguments.json)
    if results.count < simulation.runs:
        advice = "; add --resume to go on" * bool(arguments.csv)
        warn(f"stopped after {results.count:,} of {simulation.runs:,} markets{advice}")
        return STOPPED
    status = DONE
    if finding:
        shown = finding.marks(results)[0]
        if shown.any():
            status = _keep(simulation, int(shown.argmax()), finding, arguments)
        else:
            warn(f"no market shows that {finding.title(results.market)}, so nothing was saved")
    if any(results.where(one, "fault", "error").any() for one in simulation.contenders):
        return FAULT
    unfinished = (results.where(one, "stopped", "awaiting").any() for one in simulation.contenders)
    return STOPPED if any(unfinished) else status


def _simulation(arguments: argparse.Namespace) -> Simulation:
    asked = {
        flag: getattr(arguments, flag)
        for flag in (*FLAGS.values(), "random", "noise", "shock", "runs", "seed")
    }
    asked["mechanisms"] = shlex.join(map(str, studies.chosen_contenders(arguments))) or None
    market = None
    if arguments.file:
        asked |= dict.fromkeys(_SHARED)
        market = inputs.read_market(arguments.file, arguments)
    else:
        inputs.warn_of_idle_options(arguments, *_SHARED)
    simulation = plan_simulation(asked, market, arguments.csv, arguments.resume, arguments.time_limit, "--")
    with inputs.in_file(arguments.file):
        simulation.require_sense()
    return simulation


def _results(simulation: Simulation, arguments: argparse.Namespace) -> Results:
    results = simulation.no_results()
    how = {name: getattr(arguments, name) for name in ("cores", "scheduler", "csv", "resume")}
    with progress() as control, suppress(Stopped):
        for trial in simulate(simulation, control, **how):
            results.add(trial)
    return results


def _print_results(simulation: Simulation, results: Results, as_json: bool) -> None:
    for trouble in troubles(results):
        warn(trouble)
    if as_json:
        print(json_line({"settings": simulation.settings(), **summary_data(results)}), flush=True)
    elif results.count:
        say(f"{counted(results.count, 'market')} · {simulation.title}", style="bold")
        say(simulation_verdict(results))
        print_table(means_table(results))
        if found := tallies(results):
            table = findings_table(found, results.market)
            rows = (
                (*row, one.first + 1, str(one.finding)) for row, one in zip(table.rows, found, strict=True)
            )
            print_table(replace(table, columns=(*table.columns, "First", "--shrink"), rows=tuple(rows)))


def _keep(simulation: Simulation, index: int, finding: Finding | None, arguments: argparse.Namespace) -> int:
    """Ctrl+C keeps the smallest market so far."""
    market: Market = simulation.market(index)
    status = STOPPED
    with progress() as control, suppress(Stopped):
        for smaller in shrink(market, finding, arguments.time_limit, control) if finding else ():
            market = smaller
        status = DONE
    origin = simulation.origin(index)
    contender = finding.contenders[0] if finding else simulation.contenders[0]
    title = finding.title(market) if finding else f"Market {index + 1:,}"
    save(
        contender.chosen_for(replace(market, title=title, notes=origin + " Shrunk." * bool(finding))),
        arguments.out,
    )
    if not arguments.json:
        say(f"Saved {arguments.out}: {size_of(market)}.")
    return status
