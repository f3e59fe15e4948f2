"""run every mechanism that applies, side by side; or compare scenarios"""

import argparse
from dataclasses import replace

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.result_json import json_line
from solvers.files.table_text import save_csv
from solvers.market import Market
from solvers.mechanisms.wording import listed
from solvers.outcome import Outcome
from solvers.studies.compare import COLUMNS, MARK, Comparison, Entry, compare
from solvers.studies.contender import Contender, lineup
from solvers.studies.contrast import common_contender, contrast, lined_up
from solvers.studies.lines import Line
from workbench.cli import inputs, studies
from workbench.cli.status import BAD_INPUT, FAULT, STOPPED, gravest, status_of
from workbench.cli.terminal import print_json, print_table, progress, say, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a project or any importable file")
    studies.add_contenders(parser, "all that apply")
    inputs.add_verify(parser)
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--variants", action="store_true", help="also run each choice of each option")
    what.add_argument(
        "--scenarios",
        nargs="*",
        metavar="NAME",
        help="compare these scenarios, or else all, under one mechanism",
    )
    parser.add_argument("--json", action="store_true", help="print one object on one line per mechanism")
    parser.add_argument("--csv", metavar="OUT", help="also write the table to this file")
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.file is None:
        # Given after the names of scenarios, it is taken for one more.
        if not arguments.scenarios:
            raise InputError("name the FILE to compare")
        arguments.file = arguments.scenarios.pop()
    chosen = studies.chosen_contenders(arguments)
    studies.check_csv(arguments)
    market = inputs.read_market(arguments.file, arguments)
    with inputs.in_file(arguments.file):
        if arguments.scenarios is not None:
            return _compare_scenarios(market, chosen, arguments)
        comparison = _comparison(market, chosen, arguments)
    for warning in comparison.warnings:
        warn(f"{arguments.file}: {warning}")
    refused = comparison.refusals if chosen or not comparison.entries else ()
    for contender, refusal in refused:
        warn(f"{arguments.file}: {contender.name} does not apply. {refusal.reason}", "error")
    statuses = [*map(_status, comparison.entries), *(BAD_INPUT for _ in refused)]
    if arguments.json:
        statuses += _print_json(comparison, arguments.time_limit)
    elif comparison.entries:
        _print_comparison(market.title or arguments.file, comparison)
    if arguments.csv:
        rows = ((*entry.cells, entry.state or "Solved", entry.note) for entry in comparison.entries)
        save_csv(arguments.csv, [(*COLUMNS, "Status", "Note"), *rows])
    return gravest(statuses)


def _comparison(market: Market, chosen: tuple[Contender, ...], arguments: argparse.Namespace) -> Comparison:
    with progress() as control:
        contenders = lineup(chosen, arguments.variants)
        return studies.latest(compare(market, contenders, control, arguments.time_limit, arguments.verify))


def _status(entry: Entry) -> int:
    return status_of(entry.outcome) if entry.outcome else FAULT if entry.failure else STOPPED


def _print_json(comparison: Comparison, time_limit: float) -> list[int]:
    """The exit status of each object. After Ctrl+C, those that remain get little time for their rounds."""
    statuses, control = [], Control()
    for entry in comparison.entries:
        if not entry.outcome:
            warn(entry.note or f"{entry.contender} was not finished", "error" if entry.failure else "warning")
            continue
        control = control if control.cancelled else Control(time_limit - entry.outcome.seconds)
        statuses.append(print_json(entry.outcome, control, {"comparison": entry.figures}))
    return statuses


def _print_comparison(title: str, comparison: Comparison) -> None:
    say(title, style="bold")
    say(comparison.verdict)
    table = comparison.table
    rows = (
        (str(entry.contender) + f" {MARK}" * (not entry.truthful) + " *" * bool(entry.note), *cells[1:])
        for entry, cells in zip(comparison.entries, table.rows, strict=True)
    )
    advice = " The command 'equilibrium' lets bidders adapt." * bool(table.note)
    print_table(replace(table, rows=tuple(rows), note=table.note + advice))
    if noted := [entry for entry in comparison.entries if entry.note or entry.state]:
        say("")
        for entry in noted:
            say(f"* {entry.contender}: {entry.note or entry.state}")
    if names := dict.fromkeys(contender.name for contender, _ in comparison.refusals):
        say("")
        say(f"Not applicable: {', '.join(names)}. The command 'mechanisms FILE' says why.", style="dim")


def _compare_scenarios(market: Market, chosen: tuple[Contender, ...], arguments: argparse.Namespace) -> int:
    if len(chosen) > 1:
        raise InputError("scenarios are compared under one mechanism")
    markets = lined_up(market, arguments.scenarios)
    contender = chosen[0] if chosen else common_contender(market, markets)
    with progress() as control:
        *_, found = contrast(markets, contender, control, arguments.time_limit, arguments.verify)
    outcomes = [outcome for outcome in found.outcomes if isinstance(outcome, Outcome)]
    if len(outcomes) < len(markets):
        raise InputError(found.troubles)
    statuses = list(map(status_of, outcomes))
    if arguments.json:
        data = {
            "scenarios": found.names,
            "inputs": [_entry(line) for line in found.input_lines],
            "results": [_entry(line) | {"key": line.key} for line in found.lines],
        }
        print(json_line(data).removesuffix("}"), end=', "outcomes": [')
        control = Control(arguments.time_limit)
        for number, outcome in enumerate(outcomes, 1):
            statuses.append(print_json(outcome, control, end=", " if outcomes[number:] else "]}\n"))
    else:
        say(listed(found.names, len(found.names)), style="bold")
        say(found.verdict)
        for table in (found.results, found.input_table(), found.awards):
            if table.rows:
                print_table(table)
    if arguments.csv:
        parts = {"Input": found.input_lines, "Result": found.lines}
        tables = (found.table(title, lines, exact=True) for title, lines in parts.items())
        save_csv(arguments.csv, [row for table in tables for row in (table.columns, *table.rows)])
    return gravest(statuses)


def _entry(line: Line) -> dict[str, object]:
    values = line.cells
    return {"what": line.what} | (
        {"values": values} if values[2:] else {"before": values[0], "after": values[1]}
    )
