"""vary one number of a market over a range, or shade a bidder's bids"""

import argparse
from contextlib import suppress
from itertools import islice
from typing import Any

from solvers.control import Stopped
from solvers.errors import InputError
from solvers.files.result_json import json_line
from solvers.files.table_text import save_csv
from solvers.market import Market
from solvers.money import parse_money
from solvers.outcome import Table
from solvers.studies.contender import Contender
from solvers.studies.numbers import numbers, owners, spell_path
from solvers.studies.sweep import Point, Reading, Sweep, plan_sweep, points, require_result
from solvers.studies.sweep_summary import sweep_table, sweep_verdict
from workbench.cli import inputs, studies
from workbench.cli.status import DONE, FAULT, STOPPED
from workbench.cli.terminal import print_table, progress, say

_MOST_LISTED = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    amount = studies.typed(parse_money)
    parser.add_argument("file", metavar="FILE", help="a project or any importable file")
    parser.add_argument(
        "number",
        nargs="?",
        metavar="NUMBER",
        help="such as goods.A.cost or bidders.East; without it they are listed",
    )
    parser.add_argument("--from", dest="start", type=amount, metavar="X", help="the first value")
    parser.add_argument("--to", dest="stop", type=amount, metavar="X", help="the last value")
    spacing = parser.add_mutually_exclusive_group()
    spacing.add_argument("--step", type=amount, metavar="X", help="the distance between values")
    spacing.add_argument("--points", type=int, metavar="N", help="how many values")
    parser.add_argument(
        "--shade",
        action="store_true",
        help="vary only what the bidder reports, and judge it by its true values",
    )
    studies.add_contenders(parser, "the market's natural one")
    studies.add_cores(parser)
    parser.add_argument(
        "--json", action="store_true", help="print one object on one line per value and mechanism"
    )
    parser.add_argument("--csv", metavar="OUT", help="also write every price, amount and award to this file")
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    chosen = studies.chosen_contenders(arguments)
    studies.check_csv(arguments)
    market = inputs.read_market(arguments.file, arguments)
    if arguments.number is None:
        given = (arguments.start, arguments.stop, arguments.step, arguments.points, arguments.csv)
        if arguments.shade or any(one is not None for one in given):
            raise InputError(f"name the NUMBER to vary; 'sweep {arguments.file}' alone lists them")
        _list_numbers(market, arguments.json)
        return DONE
    if not chosen:
        inputs.tell_study_of_saved_choice(arguments.file, market)
    found: list[Point] = []
    with inputs.in_file(arguments.file):
        span = {name: getattr(arguments, name) for name in ("start", "stop", "step")}
        sweep = plan_sweep(
            market,
            arguments.number,
            chosen,
            arguments.shade,
            arguments.time_limit,
            count=arguments.points,
            **span,
        )
        with progress() as control, suppress(Stopped):
            for point in points(sweep, control, arguments.cores):
                found.append(point)
                for data in _data(sweep, point) if arguments.json else ():
                    print(json_line(data), flush=True)
        require_result(sweep, found)
    if not arguments.json:
        _print_sweep(sweep, found)
    if arguments.csv:
        table = sweep_table(sweep, found)
        save_csv(arguments.csv, [table.columns, *table.rows])
    readings = [reading for point in found for reading in point.readings]
    if any(reading.faulty for reading in readings):
        return FAULT
    return (
        STOPPED
        if len(found) < len(sweep.values) or any(one.status in ("stopped", "awaiting") for one in readings)
        else DONE
    )


def _list_numbers(market: Market, as_json: bool) -> None:
    every = (number for owner in owners(market) for number in numbers(market, owner))
    rows = ((spell_path(market, number.path), number.title, number.now) for number in every)
    if as_json:
        for row in rows:
            print(json_line(dict(zip(("number", "title", "value"), row, strict=True))))
        return
    shown = tuple(islice(rows, _MOST_LISTED))
    note = f"Only the first {_MOST_LISTED} are shown; --json lists all." if next(rows, None) else ""
    print_table(Table("Numbers that can be swept", ("NUMBER", "Meaning", "Now"), shown, note))


def _data(sweep: Sweep, point: Point) -> list[dict[str, Any]]:
    def of(contender: Contender, reading: Reading) -> dict[str, Any]:
        awards = zip(sweep.market.bidders, reading.units, reading.payments, strict=False)
        return {
            **sweep.figures(point.value, contender, reading),
            "bidders": [{"name": one.name, "units": units, "payment": paid} for one, units, paid in awards],
            "prices": reading.prices,
            "amounts": {good: reading.amount(good) for good in sweep.market.names},
            "note": reading.note,
        }

    return list(map(of, sweep.contenders, point.readings))


def _print_sweep(sweep: Sweep, found: list[Point]) -> None:
    say(sweep.number.title + ", with its true values kept" * sweep.shading, style="bold")
    for index, contender in enumerate(sweep.contenders):
        say(f"{contender.title_in(sweep.market)}. {sweep_verdict(sweep, found, index)}")
    print_table(sweep_table(sweep, found, full=False))
