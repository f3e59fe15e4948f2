"""say which prices can clear a market and why, with the properties of its bidders and seller"""

import argparse
from collections.abc import Sequence
from typing import Any

from solvers.diagnosis import SECONDS, Diagnosis, PropertyFinding, diagnose
from solvers.files.result_json import json_line
from solvers.outcome import Table
from workbench.cli import inputs
from workbench.cli.status import DONE, FAULT
from workbench.cli.terminal import plain, print_table, progress, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a project or any importable file")
    parser.add_argument("--json", action="store_true", help="print one object on one line")
    inputs.add_time_limit(
        parser, f"seconds for each part, after which it is not checked (default {SECONDS:g})"
    )
    parser.set_defaults(time_limit=SECONDS)
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    market = inputs.read_market(arguments.file, arguments)
    with inputs.in_file(arguments.file), progress() as control:
        found = diagnose(market, control, arguments.time_limit)
    if arguments.json:
        print(json_line(_data(found)))
    else:
        _print(market.title or arguments.file, found)
    return FAULT if any(route.outcome and route.outcome.faulty for route in found.routes) else DONE


def _print(title: str, found: Diagnosis) -> None:
    say(title, style="bold")
    say(found.verdict)
    for route in found.routes:
        say("")
        say(
            plain(route.title, "bold"),
            plain(f" (solve -m {route.mechanism})" if route.applies else "", "dim"),
        )
        say(f"  {route.verdict}")
        say(f"  {route.guarantee.detail}")
    print_table(_table("All bidders together", found.together))
    for bidder in found.bidders:
        title = f"{bidder.name}: {bidder.summary[0].lower()}{bidder.summary[1:]}"
        print_table(_table(title, bidder.findings, f"Demand type: {bidder.demand_type}"))
    if found.bidders_note:
        say(found.bidders_note, style="dim")
    print_table(_table("The seller", found.seller))
    if found.dual:
        print_table(found.dual, found.market)


def _table(title: str, findings: Sequence[PropertyFinding], note: str = "") -> Table:
    rows = tuple((f"{one.claim} ({one.term})", one.word, one.answer.detail) for one in findings)
    return Table(title, ("Property", "Holds", "Why"), rows, note)


def _data(found: Diagnosis) -> dict[str, Any]:
    def properties(findings: Sequence[PropertyFinding]) -> dict[str, Any]:
        return {finding.term: finding.answer for finding in findings}

    routes = [
        {
            name: getattr(route, name)
            for name in ("title", "mechanism", "applies", "clears", "welfare", "verdict")
        }
        | {"guaranteed": route.guarantee.holds, "why": route.guarantee.detail}
        for route in found.routes
    ]
    bidders = [
        {
            "name": one.name,
            "summary": one.summary,
            "properties": properties(one.findings),
            "demand_type": one.demand_type,
        }
        for one in found.bidders
    ]
    dual = found.dual and [
        dict(zip(("bundle", "value", "cost"), row, strict=True)) for row in found.dual.rows
    ]
    return {
        "verdict": found.verdict,
        "best_welfare": found.best_welfare,
        "routes": routes,
        "together": properties(found.together),
        "bidders": bidders,
        "bidder_count": len(found.market.bidders),
        "seller": {"properties": properties(found.seller), "dual": dual},
    }
