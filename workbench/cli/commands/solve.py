"""run a mechanism on each file and print the result"""

import argparse

from solvers import summary
from solvers.errors import InputError
from solvers.market import Market
from solvers.mechanisms.ledger import ledger_of
from solvers.mechanisms.registry import find
from solvers.outcome import Outcome
from workbench.cli import inputs
from workbench.cli.status import BAD_INPUT, STOPPED, gravest, status_of
from workbench.cli.terminal import plain, print_json, print_table, say, warn

_MOST_BIDS = 200
"""`--json` and reports have the rest."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a project or any importable file")
    inputs.add_mechanism_options(parser)
    parser.add_argument("--json", action="store_true", help="print one object on one line per file")
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    statuses: list[int] = []
    for path in arguments.files:
        try:
            market = inputs.read_market(path, arguments)
            outcome, control = inputs.solve_market(path, market, arguments)
        except InputError as error:
            warn(str(error), "error")
            statuses.append(BAD_INPUT)
            continue
        if arguments.json:
            statuses.append(print_json(outcome, control))
        else:
            if statuses:
                say("")
            _print_outcome(path, market, outcome)
            statuses.append(status_of(outcome))
        if control.cancelled and len(statuses) < len(arguments.files):
            warn(f"stopped after {len(statuses):,} of {len(arguments.files):,} files")
            return gravest([*statuses, STOPPED])
    return gravest(statuses)


def _print_outcome(path: str, market: Market, outcome: Outcome) -> None:
    method = find(outcome.mechanism).worded(market).describe(outcome.options)
    say(
        plain(market.title or path, "bold"),
        plain(f" · {method} · {summary.show_duration(outcome.seconds)}", "dim"),
    )
    say(outcome.verdict)
    if outcome.awaits_bid:
        # Nothing is sold yet, and zeros would read as a result.
        say("To bid, use the command seat.", style="dim")
        return
    say(" · ".join(f"{total.title} {total.text}" for total in summary.totals(market, outcome)))
    if remedies := summary.remedies(market, outcome):
        say(f"For payments, use {' or '.join(f'-m {one.name}' for one in remedies)}.")
    tables = summary.result_tables(market, outcome)
    if ledger := ledger_of(outcome):
        tables.append(summary.BidSheet(market, ledger).table(_MOST_BIDS))
    for table in (*tables, *outcome.tables):
        print_table(table, market)
    if outcome.checks:
        print_table(summary.checks_table(outcome))
