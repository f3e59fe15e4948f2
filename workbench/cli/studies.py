"""The arguments that the commands for experiments share."""

import argparse
from fractions import Fraction
from pathlib import Path

from solvers.errors import InputError
from solvers.money import parse_money
from solvers.studies.contender import TIME_LIMIT, Contender
from workbench.cli import inputs

MOST_CORES = 1024


def add_contenders(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "-m",
        "--mechanism",
        action="append",
        default=[],
        metavar="NAME[:KEY=VALUE]",
        help=f"a mechanism with its options; repeat it for several (by default {default})",
    )
    inputs.add_time_limit(
        parser, f"the seconds that one run of a mechanism may take (by default {TIME_LIMIT:g})"
    )
    parser.set_defaults(time_limit=TIME_LIMIT)


def add_cores(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--cores", type=_cores, metavar="N", help="how many cores to use (by default all)")


def chosen_contenders(arguments: argparse.Namespace) -> tuple[Contender, ...]:
    return tuple(dict.fromkeys(map(Contender.parse, arguments.mechanism)))


def check_csv(arguments: argparse.Namespace) -> None:
    if arguments.csv and Path(arguments.csv).suffix.lower() in (".xlsx", ".xls", ".ods", ".json"):
        raise InputError(f"{arguments.csv}: --csv writes CSV, so end the name in .csv")
    inputs.check_output(arguments, arguments.csv)


def amount(text: str) -> Fraction:
    try:
        return parse_money(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _cores(text: str) -> int:
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MOST_CORES):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of cores from 1 to {MOST_CORES:,}")
    return int(text)
