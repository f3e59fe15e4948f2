"""find how bidders would shade their bids under each mechanism, and what it then raises"""

import argparse
import shlex

from solvers.files.result_json import json_line
from solvers.studies.equilibrium.search import FAMILIES, Equilibria, equilibria, plan_search
from solvers.studies.equilibrium.summary import (
    equilibria_verdict,
    equilibrium_data,
    strategies_table,
    summary_table,
)
from solvers.studies.noise import USUAL_SPREAD
from workbench.cli import inputs, studies
from workbench.cli.status import BAD_INPUT, DONE, FAULT, STOPPED, gravest
from workbench.cli.terminal import print_table, progress, say, warn

_STATUSES = {"not-applicable": BAD_INPUT, "invalid": BAD_INPUT, "error": FAULT}
_STATUSES |= {"stopped": STOPPED, "waiting": STOPPED}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a project or any importable file, with true values")
    studies.add_contenders(parser, "the sealed ones that suit this kind of sale")
    studies.add_shock(parser, f" (by default bidder={USUAL_SPREAD}, or less where bids lie close)")
    parser.add_argument(
        "--by", choices=FAMILIES, help="shade by a factor on every value (the default), or a deduction a unit"
    )
    parser.add_argument(
        "--draws",
        metavar="N",
        help="the draws to search on (by default 256 to 4,096, fewer for more bidders)",
    )
    parser.add_argument("--seed", metavar="N", help="the same seed gives the same draws (by default 1)")
    parser.add_argument("--json", action="store_true", help="print one object on one line per mechanism")
    studies.add_place(parser)
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = {name: getattr(arguments, name) for name in ("shock", "by", "draws", "seed")}
    settings["mechanisms"] = shlex.join(map(str, studies.chosen_contenders(arguments)))
    market = inputs.read_market(arguments.file, arguments)
    with inputs.in_file(arguments.file):
        search = plan_search(market, settings, arguments.time_limit)
    with progress() as control:
        stages = equilibria(search, control, cores=arguments.cores, scheduler=arguments.scheduler)
        found = studies.latest(stages)
    statuses = [_STATUSES.get(entry.status, DONE) for entry in found.entries]
    for entry, status in zip(found.entries, statuses, strict=True):
        if status in (BAD_INPUT, FAULT):
            warn(f"{arguments.file}: {entry.contender}: {entry.note}", "error")
        elif not entry.converged:
            warn(f"{entry.contender} {'was stopped' if status else 'did not settle'}; nothing is claimed")
        if arguments.json and status != BAD_INPUT:
            print(json_line(equilibrium_data(found, entry)))
    if not arguments.json and any(entry.sincere for entry in found.entries):
        _print(market.title or arguments.file, found)
    return gravest(statuses)


def _print(title: str, found: Equilibria) -> None:
    say(title, style="bold")
    say(found.search.source.sentence, style="dim")
    say(equilibria_verdict(found))
    print_table(summary_table(found))
    for entry in found.entries:
        if entry.profile:
            print_table(strategies_table(found, entry))
